"""The course, and each lesson's claim against its own case."""

from dataclasses import replace

import numpy as np
import pytest

from engine.results.readout import delivered_cost
from engine.studies.controls import output_at_price
from engine.training.attempt import Attempt
from engine.training.checking import best_play
from engine.training.coaching import debrief, hint
from engine.training.course import best_score, chapters, has_passed, has_passed_test, next_task
from engine.training.lazy import lazy_attempt, lazy_plays
from engine.training.marking import Marked, class_tables, mark
from engine.training.reference import optimum
from engine.training.scoring import grade, play_best, step_verdicts
from engine.training.standards import passes
from engine.training.trials import ACE, CPS1, FREQUENCY, OFF_SCHEDULE, SHED

BY_SKILL = {chapter.skill: chapter for chapter in chapters()}
# Each is worked by hand from its question.
ANSWERS = {
    "largest unit": 100 + (120 - 40),
    "incremental cost": (10.8 / 0.9 - 9) / 0.012,
    "limits": 300,
    "zones": 360 - 250,
    "reserve": 360 - (120 - 40),
    "losses": 300,
    "ramps": 330 - (160 + 70),
    "starts": 490 - 20,
    "wind": 450 - 180,
    "lines": 220,
    "storage": 470 - 150,
    "frequency": 50 * (1 - 45 / (20 * 750)),
    "area control error": (120 - 100) + 300 * (49.8 - 50),
    "CPS1": 200 - 100 * (-18 / 400) * (49.97 - 50) / 0.03**2,
    "load shedding": 50 * 700 / (757 - 50),
}


def sweep(skill, points=24):
    """The dispatches from where the slider opens to the end that the lesson points to."""
    chapter = BY_SKILL[skill]
    values = np.linspace(chapter.opens_at, chapter.ends[skill != "wind"], points).tolist()
    results = [result for value in values if (result := chapter.solved_at(value)).audit]
    return results, np.array([result.audit.outputs_mw[0] for result in results])


@pytest.mark.parametrize("chapter", chapters(), ids=lambda chapter: chapter.skill)
def test_a_question_changes_the_case_and_its_test_is_another_drill_of_its_skill(chapter):
    right, tolerance = chapter.answer()
    assert right == pytest.approx(ANSWERS[chapter.skill], abs=tolerance)
    if chapter.meters is None:
        assert right != pytest.approx(replace(chapter, asked_after=()).answer()[0], abs=tolerance)
    assert (chapter.test.case, chapter.test.steps) != (
        chapter.practice.case,
        chapter.practice.steps,
    )
    assert chapter.skill in set(chapter.practice.taught) & set(chapter.test.taught)


def test_one_price_gives_the_cheapest_sharing():
    case = BY_SKILL["incremental cost"].case
    outputs_mw = [output_at_price(unit, 10.8) for unit in case.units]
    cheapest = optimum(replace(case, demand_mw=sum(outputs_mw))).audit.outputs_mw[0]
    assert outputs_mw == pytest.approx(cheapest, abs=0.5)


def test_the_prices_slider_takes_every_unit_to_its_maximum():
    chapter = BY_SKILL["limits"]
    assert all(output_at_price(u, chapter.ends[1]) == u.p_max_mw for u in chapter.case.units)


def test_coal_waits_at_its_zone_then_jumps_and_the_others_fall_back():
    _, outputs_mw = sweep("zones", 40)
    jump = int(np.argmax(outputs_mw[:, 0] > 251))
    assert outputs_mw[jump - 3 : jump + 1, 0] == pytest.approx([250, 250, 250, 340])
    assert outputs_mw[jump, 1] < outputs_mw[jump - 1, 1]


def test_a_little_reserve_is_free_and_more_backs_off_the_cheap_unit():
    results, outputs_mw = sweep("reserve")
    assert results[2].cost == pytest.approx(results[0].cost)
    assert (results[-1].cost > results[0].cost, outputs_mw[-1, 0] < outputs_mw[0, 0]) == (
        True,
        True,
    )


def test_the_big_unit_is_backed_down_before_another_is_started():
    """Coal and Gas hold 100 and 140 MW, and Big's trip needs all 520 MW that they have."""
    (chapter,) = (one for one in chapters() if one.skill == "largest unit")
    assert chapter.solved_at(440).outputs_mw == pytest.approx([240, 160, 40, 0], abs=0.1)
    assert (chapter.solved_at(520).outputs_mw[3], chapter.solved_at(521).outputs_mw[3]) == (0, 20)


def test_remote_is_cheapest_and_yet_not_full():
    results, outputs_mw = sweep("losses", 2)
    prices = [delivered_cost(results[-1].case, outputs_mw[-1], n, rising=True) for n in range(3)]
    assert outputs_mw[-1, 0] < 400
    assert prices == pytest.approx([prices[0]] * 3, rel=0.005)


def test_the_cheap_unit_stops_at_its_ramp_while_dearer_ones_take_over():
    _, outputs_mw = sweep("ramps")
    assert outputs_mw[0, 0] < outputs_mw[-1, 0] == pytest.approx(160 + 70)
    assert outputs_mw[-1, 2] > outputs_mw[0, 2]


def test_a_start_becomes_worth_its_cost_before_it_is_needed():
    results, outputs_mw = sweep("starts")
    first = results[int(np.argmax(outputs_mw[:, 1] > 0))]
    assert (outputs_mw[0, 1], first.audit.start_cost) == (0, 900)
    assert first.case.demand_mw < first.case.units[0].p_max_mw


def test_wind_is_curtailed_only_once_the_others_are_at_their_minimums():
    _, outputs_mw = sweep("wind")
    is_spilled = outputs_mw[:, 2] < 219.9
    assert (is_spilled[0], is_spilled[-1]) == (False, True)
    assert outputs_mw[is_spilled, 0] == pytest.approx(180)


def test_prices_part_once_a_line_is_full():
    results, _ = sweep("lines", 2)
    assert [np.ptp(result.prices[0].buses) > 1 for result in results] == [False, True]


def test_the_lake_stays_shut_until_this_hour_is_as_dear_as_the_peak():
    chapter = BY_SKILL["storage"]
    lake_mw = [chapter.solved_at(load_mw).outputs_mw[0, 2] for load_mw in (300, 430, 540)]
    assert lake_mw[:2] == pytest.approx([0, 0], abs=1e-6)
    assert lake_mw[2] > 50


@pytest.mark.parametrize("task", ["practice", "test"])
def test_spending_the_water_early_loses(task):
    early = best_play(getattr(BY_SKILL["storage"], task), horizon=0)
    assert not early.attempt.passed
    assert "The best move leaves more in" in debrief(early.graded)[0]


def test_wasting_all_the_spare_water_at_once_fails_and_careful_play_passes():
    def played(*lake_mw):
        attempt = Attempt(drill=BY_SKILL["storage"].practice)
        for given_mw in lake_mw:
            rest_mw = attempt.case_at(attempt.step).demands_mw[0] - given_mw
            attempt = attempt.with_move(
                np.array([min(rest_mw, 400), max(rest_mw - 400, 0), given_mw])
            )
        return grade(attempt)

    wasteful, careful = played(120, 0, 0, 60, 120, 0), played(0, 0, 20, 90, 150, 40)
    assert [one.name for one in step_verdicts(wasteful) if not one.met] == ["Money lost"]
    assert (passes(step_verdicts(careful)), careful.score > wasteful.score + 5) == (True, True)
    assert "the last MWh from Turbine costs 74.00 $ now" in debrief(careful)[3]


def test_governors_catch_a_small_loss_and_a_large_one_sheds_with_reserve_in_hand():
    chapter = BY_SKILL["frequency"]
    small, large = chapter.trial_at(chapter.opens_at), chapter.trial_at(200)
    assert small.reading.endswith("None is shed.")
    assert 49.7 < small.curve(FREQUENCY)[-1] < 49.95
    assert large.reading.startswith(f"{50 + 190 + 260} MW of reserve is held.")
    assert large.reading.endswith("MW of load is shed.")


def test_the_ace_shows_our_own_outage_and_not_the_neighbours():
    """Our 680 MW of governors sit out the first 0.04%, which leaves the ACE 5.4 MW under zero."""
    dead_band_mw = 680 / 0.05 * 0.0004
    theirs, both = (BY_SKILL["area control error"].trial_at(lost_mw) for lost_mw in (0, 100))
    assert theirs.curve(FREQUENCY)[-1] < 49.9
    assert theirs.curve(OFF_SCHEDULE)[-1] > 30
    assert theirs.curve(ACE)[-1] == pytest.approx(-dead_band_mw, abs=1)
    assert both.curve(ACE)[-1] == pytest.approx(-100 - dead_band_mw, abs=1)
    assert both.curve(FREQUENCY)[-1] == pytest.approx(theirs.curve(FREQUENCY)[-1], abs=0.03)


@pytest.mark.parametrize("error_mw", [-9, 0, 9])
def test_cps1_follows_the_lessons_formula(error_mw):
    """700 MW of governors at 5% droop, and 360 MW of load."""
    bias_mw_per_hz = (700 / 0.05 + 360) / 50
    trial = BY_SKILL["CPS1"].trial_at(error_mw)
    assert trial.curve(CPS1) == pytest.approx(
        [200 - 100 * error_mw / bias_mw_per_hz * (hz - 50) / 0.03**2 for hz in trial.positions]
    )


def test_shedding_too_little_leaves_the_frequency_low_or_the_relays_to_shed_a_block():
    """The units give 700 MW, of a load of 730."""
    none, little, enough = (BY_SKILL["load shedding"].trial_at(shed_mw) for shed_mw in (0, 20, 35))
    assert max(none.curve(SHED)) == pytest.approx(0.06 * 730)
    assert min(none.curve(FREQUENCY)) == pytest.approx(49, abs=0.02)
    assert little.curve(FREQUENCY)[-1] == pytest.approx(50 * 700 / 710, abs=0.01)
    assert set(enough.curve(SHED)) == {35}
    assert enough.curve(FREQUENCY)[-1] == pytest.approx(50, abs=0.05)


@pytest.mark.parametrize(
    ("skill", "play", "missed"),
    [
        ("area control error", "Coal on AGC", "Interchange"),
        ("CPS1", "merit order", "CPS1"),
    ],
)
def test_cheap_play_without_the_chapters_skill_misses_its_standard(skill, play, missed):
    drill = BY_SKILL[skill].test
    (lazy,) = (one for one in lazy_plays(drill) if one.name == play)
    marked = mark(lazy_attempt(lazy, drill))
    assert marked.missed[0] == missed
    assert dict(marked.attempt.skills)[skill] < 50


def test_a_pass_from_before_a_drill_named_its_new_skill_passes_that_chapter():
    chapter = BY_SKILL["load shedding"]
    released = replace(chapter.test, skills=("frequency", "starts"))
    assert has_passed_test([Attempt(drill=released, exam=True, score=90, passed=True)], chapter)


@pytest.mark.parametrize(
    ("skill", "found"),
    [
        ("frequency", set()),
        ("area control error", {"area control error"}),
        ("CPS1", {"area control error", "CPS1"}),
        ("load shedding", {"load shedding"}),
    ],
)
def test_a_drill_that_names_no_skills_is_given_those_of_its_tie_and_its_shortage(skill, found):
    taught = replace(BY_SKILL[skill].test, skills=()).taught
    assert {"area control error", "CPS1", "load shedding"}.intersection(taught) == found


def test_the_course_goes_from_lesson_to_practice_to_test_and_only_a_pass_counts():
    first, second = chapters()[:2]
    practised = Attempt(drill=first.practice, score=90, passed=True)
    tested = Attempt(drill=first.test, exam=True, score=90, passed=False)
    assert next_task([], []) == (first, "lesson")
    assert next_task([], [first.skill]) == (first, "practice")
    assert next_task([practised, tested], []) == (first, "test")
    assert next_task([replace(tested, passed=True)], []) == (second, "lesson")
    easier = replace(first.test, steps=first.test.steps[:1])
    assert next_task([replace(tested, passed=True, drill=easier)], []) == (first, "lesson")
    earlier = Attempt(drill=replace(first.practice, standards=()), exam=True, score=90)
    assert next_task([earlier], []) == (second, "lesson")


def test_an_attempt_still_counts_once_its_drill_is_reworded_and_renamed():
    drill = BY_SKILL["wind"].practice
    case = replace(drill.case, name="Spilled wind")
    released = replace(drill, name="Spilled wind", briefing="Windy.", lesson="Spill.", case=case)
    passed = Attempt(drill=released, score=90, passed=True)
    assert has_passed([passed], drill)
    assert best_score([passed], drill) == 90
    easier = replace(passed, drill=replace(drill, steps=drill.steps[:1]), score=100)
    assert best_score([passed, easier], drill) == 90
    old, new = (
        Marked(Attempt(drill=played, skills=(("wind", score),)), None, [], wrong_steps=(0,))
        for played, score in ((released, 90), (drill, 50))
    )
    by_skill, hardest = class_tables([old, new])
    assert by_skill[1] == ["(no name)", 90]
    assert [row[:4] for row in hardest[1:]] == [["Curtailed wind", 1, 2, 2]]


@pytest.mark.parametrize(
    "chapter", [one for one in chapters() if not one.test.live], ids=lambda chapter: chapter.skill
)
def test_some_step_of_a_chapters_test_turns_on_its_skill(chapter):
    assert dict(mark(play_best(chapter.test).attempt).attempt.skills)[chapter.skill] == 100


def test_leaving_a_live_shift_at_once_earns_no_skill():
    skills = mark(Attempt(drill=BY_SKILL["frequency"].test)).attempt.skills
    assert {score for _, score in skills} == {0}


def test_a_skill_is_scored_by_the_steps_that_test_it():
    """Best play of the full shift, but for one step whose reserve is not what binds."""
    best = play_best(BY_SKILL["losses"].test).attempt
    spoilt = replace(best, moves=(*best.moves[:-1], tuple(mw + 3 for mw in best.moves[-1])))
    skills = dict(mark(spoilt).attempt.skills)
    assert skills["losses"] == mark(spoilt).attempt.score < 90
    assert len(set(skills.values())) > 1


def test_a_hint_names_the_units_that_relieve_a_line():
    drill = BY_SKILL["lines"].practice
    attempt = Attempt(drill=drill, moves=((330, 20, 0),))
    text, _ = hint(attempt, np.array([440.0, 20, 0]))
    assert "Direct" in text
    assert "from Coast to City takes 0.67 MW off it" in text
