"""Live shifts and the course."""

from __future__ import annotations

from dataclasses import replace

import pytest

from engine.training.attempt import Attempt, save_attempt
from engine.training.course import chapters, next_task
from engine.training.drill_file import bundled_drills, load_drill
from engine.training.generator import make_drill
from engine.training.live.frequency import DROOP, LOAD_DAMPING, Frequency, Machine
from engine.training.live.scoring import grade_shift
from engine.training.live.simulation import Simulation
from engine.training.marking import check_drill
from tests.support import command, example

MORNING, TRIP = (load_drill(bundled_drills()[n]) for n in (16, 17))


def after(seconds, lost_mw, room_mw, inertia_s=5):
    frequency = Frequency(inertia_s, [0.0], dead_band=0)
    for _ in range(seconds):
        frequency.run_second([Machine(1000, room_mw, 0)], -lost_mw, 800)
    return frequency


def test_frequency_first_falls_at_the_rate_that_inertia_allows():
    assert after(1, 50, 0, 20).deviation == pytest.approx(-50 / (2 * 20 * 1000), rel=0.01)


def test_frequency_settles_where_droop_and_damping_meet_the_loss():
    assert after(200, 50, 200).deviation == pytest.approx(-50 / (1000 / DROOP + LOAD_DAMPING * 800))


def test_load_is_shed_only_without_reserve():
    assert (after(30, 50, 200).stages_shed, after(30, 50, 0).stages_shed) == (0, 1)


def test_a_unit_takes_time_to_start_and_then_keeps_to_its_ramp():
    shift = Simulation(TRIP)
    shift.give("start", 3)
    shift.give("set", 3, 200)
    assert shift.run_to(239).plants[3].state == "starting"
    assert shift.run_to(269).plants[3].base_mw == pytest.approx(20 + 30 * 400 / 300)


def test_a_shift_is_scored_again_from_its_orders(tmp_path):
    shift = Simulation(MORNING)
    for unit in range(3):
        shift.give("auto", unit)
    shift.run_to(900).give("trip", 2)
    shift.run_to(1800)
    attempt = Attempt(drill=MORNING, orders=tuple(shift.orders), second=1800)
    graded = grade_shift(attempt)
    assert [one.hz for one in graded.played.samples] == [one.hz for one in shift.samples]
    assert graded.reference.plants[2].state == "tripped"
    save_attempt(attempt, tmp_path / "a.json")
    ran = command("grade", tmp_path / "a.json", "--json", "--skills", tmp_path / "skills.csv")
    assert ran.json["attempts"][0]["score"] == graded.score
    assert f"(no name),{graded.score:g}" in (tmp_path / "skills.csv").read_text("utf-8")


@pytest.mark.parametrize("chapter", chapters(), ids=lambda chapter: chapter.skill)
def test_a_lesson_has_an_answer_and_its_test_teaches_its_skill(chapter):
    assert chapter.answer()[0] > 0
    assert chapter.skill in chapter.practice.taught
    assert chapter.skill in chapter.test.taught


def test_the_course_goes_from_lesson_to_practice_to_test():
    first, second = chapters()[:2]
    practised = Attempt(drill=first.practice, score=90)
    assert next_task([], []) == (first, "lesson")
    assert next_task([], [first.skill]) == (first, "practice")
    assert next_task([practised], []) == (first, "test")
    assert next_task([replace(practised, exam=True)], []) == (second, "lesson")


@pytest.mark.parametrize("name", ["kazarlis_10", "sun_and_wind_day", "five_buses"])
def test_a_drill_is_made_from_starts_wind_and_lines(name):
    score, warnings = check_drill(make_drill(example(name), 1, "easy", skill="reserve"))
    assert (score, warnings) == (100, [])
