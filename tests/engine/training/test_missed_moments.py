"""The time of day of a live shift, and the moment at which each standard is missed."""

from dataclasses import replace

import pytest

from engine.training.attempt import Attempt
from engine.training.drill import Event, Live, Step
from engine.training.drill_file import bundled_drills, load_drill
from engine.training.live.judging import live_verdicts, missed_first
from engine.training.live.scoring import dearest_moments, grade_shift
from engine.training.live.simulation import Simulation
from engine.training.orders import Order
from engine.training.standards import Standard

MORNING, TRIP, STORM, RELIEF, EXPORT = (load_drill(bundled_drills()[n]) for n in range(16, 21))


def calm(drill, *standards, events=()):
    """Four minutes with no drift. The events come after two."""
    live = replace(drill.live, step_minutes=2, load_drift=0, wind_drift=0)
    steps = (drill.steps[0], Step(events))
    return replace(drill, live=live, steps=steps, standards=tuple(Standard(*s) for s in standards))


def verdicts(drill, *orders):
    return live_verdicts(grade_shift(Attempt(drill=drill, orders=orders, second=240)))


@pytest.mark.parametrize(
    ("notes", "time"),
    [
        (["It is 06:00."], "06:01:30"),
        (["19:00. The peak."], "19:01:30"),
        (["", "7:05"], "07:01:30"),
        (["23:59"], "00:00:30"),
        (["25:00", "Trip G1 at 10:00."], "14:01:30"),
    ],
)
def test_the_time_of_day_is_that_at_the_head_of_a_note(notes, time):
    drill = replace(MORNING, live=Live(), steps=tuple(Step(note=note) for note in notes))
    assert Simulation(drill).time_of_day(90) == time


def test_a_dear_moment_does_not_repeat_a_note_that_tells_only_the_time():
    attempt = Attempt(drill=calm(MORNING), orders=(Order(0, "shed", 0, 36),), second=60)
    ((_, text),) = dearest_moments(grade_shift(attempt))
    assert "It is 06:00" not in text


def test_shedding_is_missed_when_its_allowance_is_spent():
    # 36 MW is 0.01 MWh a second, so 0.5 MWh lasts 50 s. The next sample is over it.
    verdict = verdicts(calm(MORNING, ("shedding", 0.5)), Order(60, "shed", 0, 36))[0]
    assert (verdict.met, verdict.second) == (False, 60 + 50 + 5)
    assert verdict.sentence.endswith("Missed at 06:01:55.")


def test_an_overload_is_missed_when_it_has_lasted_too_long():
    drill = calm(RELIEF, ("overload", 1), events=(Event("line_trip", line="West"),))
    assert verdicts(drill)[0].second == 120 + 60


def test_recovery_and_reserve_are_missed_at_their_deadlines_and_the_earlier_leads():
    drill = calm(TRIP, ("recovery", 1), ("reserve", 0.5), events=(Event("trip", "Coal 2"),))
    drill = replace(drill, case=replace(drill.case, reserve_mw=400))
    first, second, *_ = missed_first(verdicts(drill))
    assert (first.name, second.name, second.second) == ("Reserve", "Recovery", 120 + 60)


def test_time_in_zones_is_missed_a_minute_after_the_unit_went_in():
    drill = calm(STORM, ("zones", 1))
    low_mw, high_mw = drill.case.units[1].zones_mw[0]
    drill = replace(drill, case=drill.case.with_unit(1, p_prev_mw=(low_mw + high_mw) / 2))
    drill = replace(drill, case=drill.case.with_unit(0, p_prev_mw=150))
    assert verdicts(drill)[0].second == 65


def test_the_mean_ace_is_missed_once_no_later_play_could_mend_it():
    # 15 MW for 240 s is spent in about 60 s by an ACE of 60 MW.
    verdict = verdicts(calm(EXPORT, ("interchange", 15)), Order(0, "shed", 0, 60))[0]
    assert verdict.second == pytest.approx(60, abs=15)


def test_a_standard_that_is_met_has_no_moment():
    verdict = verdicts(calm(MORNING, ("shedding", 0.5)))[0]
    assert (verdict.met, verdict.second, "Missed" in verdict.sentence) == (True, None, False)
