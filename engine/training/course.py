"""The course: a chapter for each skill, with a lesson, practice and a test. Its text is data."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from engine.locations import DRILLS, RESOURCES
from engine.model.case import Case
from engine.ranges import Range
from engine.results.result import Result
from engine.studies.comparison import outputs_by_name
from engine.studies.controls import output_at_price
from engine.studies.what_if import with_load
from engine.training.attempt import Attempt
from engine.training.drill import Drill, Event, Live, Step, after_event
from engine.training.drill_file import editions, load_drill
from engine.training.reference import optimum
from engine.training.skills import skill_scores
from engine.training.standards import PASS_MARK
from engine.training.trials import FREQUENCY, TRIALS, Meters, Trial


class Answer(NamedTuple):
    value: float
    tolerance: float


@dataclass(frozen=True)
class Chapter:
    """One skill's lesson and question, with a drill to practise and another as its test."""

    skill: str
    title: str
    lesson: str
    practice: Drill
    test: Drill
    moves: str
    """What the lesson lets one move: `price`, `demand_mw`, `reserve_mw`, or one of `TRIALS`."""
    ends: Range
    opens_at: float
    question: str
    formula: str = ""
    """Shown on a line of its own, under the lesson."""
    asked_at: float = 0.0
    asked_after: tuple[Event, ...] = ()
    """What the question changes, so that the slider cannot answer it."""
    asked_of: str = ""
    """The unit whose output the question wants."""
    meters: Meters | None = None
    """What a question on the ACE or CPS1 gives to work from."""
    changes: tuple[Event, ...] = ()
    """How the lesson's system differs from the practice's."""
    practice_was_test: bool = False
    """If so, an exam in it from before standards still passes the chapter."""
    former_tests: tuple[Drill, ...] = ()
    """An exam that is passed in one of these passes the chapter too."""

    @cached_property
    def case(self) -> Case:
        """The practice's system. Only the lesson on ramps has them. Stores have its forecast."""
        horizon = self.practice.steps_ahead if self.practice.case.stores else 0
        case = _after(self.practice.case_at(0, None, horizon), self.changes)
        units = tuple(
            replace(unit, ramp_up_mw=None, ramp_down_mw=None, start_mw=None, stop_mw=None)
            for unit in case.units
        )
        return case if self.skill == "ramps" else replace(case, units=units)

    def solved_at(self, value: float, events: Sequence[Event] = ()) -> Result:
        return optimum(with_load(_after(self.case, events), 0, self.moves, value))

    def trial_at(self, value: float, events: Sequence[Event] = ()) -> Trial:
        """On the practice's system as its shift opens."""
        opening = Step((*self.practice.steps[0].events, *self.changes, *events))
        return TRIALS[self.moves](replace(self.practice, steps=(opening,)), value)

    @property
    def measure(self) -> str:
        """That of the question's answer."""
        return {"lost_mw": "Hz", "shed_mw": "Hz", "ace_mw": "%"}.get(self.moves, "MW")

    def answer(self) -> Answer:
        """From the solver, or in a live chapter from the model of a shift."""
        if self.meters is not None:
            nominal_hz = (self.practice.live or Live()).nominal_hz
            asked = self.meters.cps1_percent if self.measure == "%" else self.meters.ace_mw
            return Answer(round(asked(nominal_hz)), 2.0)
        if self.moves in TRIALS:
            trace_hz = self.trial_at(self.asked_at, self.asked_after).curve(FREQUENCY)
            return Answer(round(trace_hz[-1], 2), 0.031)
        if self.moves == "price":
            units = {unit.name: unit for unit in _after(self.case, self.asked_after).units}
            return Answer(round(output_at_price(units[self.asked_of], self.asked_at)), 2.0)
        result = self.solved_at(self.asked_at, self.asked_after)
        return Answer(round(outputs_by_name(result, 0)[self.asked_of], 1), 2.0)


def _after(case: Case, events: Sequence[Event]) -> Case:
    for event in events:
        case = after_event(case, event, {unit.name: unit.p_max_mw for unit in case.units})
    return case


@cache
def chapters() -> tuple[Chapter, ...]:
    """The course in the order of teaching, read once from `course.toml`."""
    course = tomllib.loads((RESOURCES / "course.toml").read_text("utf-8"))
    return tuple(map(_chapter, course["chapter"]))


def _chapter(entry: dict[str, Any]) -> Chapter:
    read: dict[str, Any] = {
        "lesson": " ".join(entry["lesson"].split()),
        "practice": _bundled(entry["practice"]),
        "test": _bundled(entry["test"]),
        "former_tests": tuple(map(_bundled, entry.get("former_tests", ()))),
        "ends": tuple(entry["ends"]),
        "asked_after": tuple(Event(**event) for event in entry.get("asked_after", ())),
        "meters": Meters(**entry["meters"]) if "meters" in entry else None,
        "changes": tuple(Event(**event) for event in entry.get("changes", ())),
    }
    return Chapter(**entry | read)


def _bundled(stem: str) -> Drill:
    return load_drill(DRILLS / f"{stem}.json")


def best_score(attempts: Iterable[Attempt], drill: Drill, *, as_exam: bool = False) -> float | None:
    """None if no attempt is scored. A copy that plays otherwise does not count."""
    exercises = [edition.exercise for edition in editions(drill)]
    scores = (
        attempt.score
        for attempt in attempts
        if attempt.score is not None and (attempt.exam or not as_exam)
        if attempt.drill.present_name == drill.present_name
        # One with no verdict is from before standards, when every drill played otherwise.
        if attempt.passed is None or attempt.drill.exercise in exercises
    )
    return max(scores, default=None)


def has_passed(attempts: Iterable[Attempt], drill: Drill, *, as_exam: bool = False) -> bool:
    """A copy that plays otherwise does not count, nor does a shift with further trips."""
    return any(
        (attempt.passed and attempt.drill.exercise == edition.exercise)
        or _is_earlier_pass(attempt, edition)
        for edition in editions(drill)
        for attempt in attempts
        if (attempt.exam or not as_exam) and not attempt.has_instructors_trips
    )


def _is_earlier_pass(attempt: Attempt, drill: Drill) -> bool:
    """From before standards. One of a live drill showed too little."""
    played = attempt.drill
    is_earlier = not (played.standards or played.live) and played.present_name == drill.present_name
    is_unedited = attempt.passed is None or played.forecast_mw == drill.forecast_mw
    return is_earlier and is_unedited and (attempt.score or 0) >= PASS_MARK


def has_passed_test(attempts: Sequence[Attempt], chapter: Chapter) -> bool:
    """Only an exam counts. An earlier pass of a practice that was then the test does too."""
    tests = (chapter.test, *chapter.former_tests)
    if any(has_passed(attempts, test, as_exam=True) for test in tests):
        return True
    exams = (attempt for attempt in attempts if attempt.exam and chapter.practice_was_test)
    return any(_is_earlier_pass(attempt, chapter.practice) for attempt in exams)


def next_task(attempts: Sequence[Attempt], learnt: Collection[str]) -> tuple[Chapter, str] | None:
    """The first `lesson`, `practice` or `test` that is not yet passed."""
    for chapter in chapters():
        if has_passed_test(attempts, chapter):
            continue
        if has_passed(attempts, chapter.practice):
            return chapter, "test"
        return chapter, "practice" if chapter.skill in learnt else "lesson"
    return None


def weakest_skill(attempts: Iterable[Attempt]) -> str:
    """What a made drill should aim at. Empty until some attempt has scored a skill."""
    scores = skill_scores(attempts)
    return min(scores, key=scores.__getitem__, default="")
