"""The course: a chapter for each skill, with a lesson, practice and a test. Its text is data."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from engine.locations import DRILLS, RESOURCES
from engine.model.case import Case
from engine.model.ranges import Range
from engine.results.result import Result
from engine.studies.comparison import outputs_by_name
from engine.studies.what_if import with_load
from engine.training.attempt import Attempt
from engine.training.drill import Drill
from engine.training.drill_file import load_drill
from engine.training.live.simulation import Simulation
from engine.training.marking import PASS_MARK, skill_scores
from engine.training.reference import optimum

TRIAL_SECONDS = 60


@dataclass(frozen=True)
class Chapter:
    skill: str
    title: str
    lesson: str
    practice: Drill
    test: Drill
    moves: str
    """What the lesson lets one move: `price`, `demand_mw`, `reserve_mw` or `lost_mw`."""
    ends: Range
    question: str
    asked_at: float
    asked_of: str = ""
    """The unit whose output the question wants."""

    @cached_property
    def case(self) -> Case:
        """The practice's system. Only the lesson on ramps has them."""
        case = self.practice.case_at(0, None)
        units = tuple(
            replace(unit, ramp_up_mw=None, ramp_down_mw=None, start_mw=None, stop_mw=None)
            for unit in case.units
        )
        return case if self.skill == "ramps" else replace(case, units=units)

    def solved_at(self, value: float) -> Result:
        key = "demand_mw" if self.moves == "price" else self.moves
        return optimum(with_load(self.case, 0, key, value))

    def frequencies_hz(self, lost_mw: float) -> list[float]:
        """Second by second after some output is lost, with nobody at the desk."""
        shift = Simulation(self.practice)
        machines, trace_hz = [plant.run_second(0) for plant in shift.plants], [shift.hz]
        for _ in range(TRIAL_SECONDS):
            shift.frequency.run_second(machines, -lost_mw, shift.load_mw)
            trace_hz.append(shift.hz)
        return trace_hz

    def answer(self) -> tuple[float, float, str]:
        """From the solver, or for frequency the simulation; with its tolerance and its measure."""
        if self.moves == "lost_mw":
            return round(self.frequencies_hz(self.asked_at)[-1], 2), 0.021, "Hz"
        return round(outputs_by_name(self.solved_at(self.asked_at), 0)[self.asked_of], 1), 2.0, "MW"


@cache
def chapters() -> tuple[Chapter, ...]:
    def made(entry: dict[str, Any]) -> Chapter:
        drills = {key: load_drill(DRILLS / f"{entry[key]}.json") for key in ("practice", "test")}
        given: dict[str, Any] = (
            entry
            | drills
            | {"ends": tuple(entry["ends"]), "lesson": " ".join(entry["lesson"].split())}
        )
        return Chapter(**given)

    return tuple(
        map(made, tomllib.loads((RESOURCES / "course.toml").read_text("utf-8"))["chapter"])
    )


def best_score(attempts: Iterable[Attempt], drill: Drill, *, as_exam: bool = False) -> float | None:
    own = (a for a in attempts if a.drill.name == drill.name and (a.exam or not as_exam))
    return max((attempt.score for attempt in own if attempt.score is not None), default=None)


def next_task(attempts: Sequence[Attempt], learnt: Collection[str]) -> tuple[Chapter, str] | None:
    """The first `lesson`, `practice` or `test` that is not yet passed."""
    for chapter in chapters():
        if (best_score(attempts, chapter.test, as_exam=True) or 0) >= PASS_MARK:
            continue
        is_practised = (best_score(attempts, chapter.practice) or 0) >= PASS_MARK
        return (
            chapter,
            "test" if is_practised else "practice" if chapter.skill in learnt else "lesson",
        )
    return None


def weakest_skill(attempts: Iterable[Attempt]) -> str:
    scores = skill_scores((a.drill, a.score) for a in attempts if a.score is not None)
    return min(scores, key=scores.__getitem__, default="")
