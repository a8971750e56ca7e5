"""How hard a drill is, measured by playing it, so that a class's papers can be equally hard."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from engine.solvers.outcome import StopFlag
from engine.training.checking import moves_pass
from engine.training.drill import standing_still
from engine.training.lazy import all_on_agc, lazy_attempt
from engine.training.marking import Marked, mark
from engine.training.scoring import SECURE_FLOOR, Grade, best_moves, quality_of, yardstick
from engine.training.skills import tested_by

MOVED_SHARE = 0.25
AGC_POINTS_APART = 10.0
SLIP_SHARE = 0.1
"""Of a step's yardstick. To lose this much in each step earns about the pass mark."""
SLIP_POINTS_APART = 5.0
_IN_ANY_STEP = {"incremental cost", "limits"}
"""A few MW more or less can bring these into a step, or take them out."""


@dataclass(frozen=True)
class Difficulty:
    """What best play has to do, and how a middling play fares."""

    moved_mw: float
    steps_by_skill: Counter[str] = field(default_factory=Counter)
    steps: int = 0
    needs_foresight: bool = False
    """Whether each step's cheapest move, with no thought for the next, fails."""
    agc_score: float = 0.0
    """Of a live shift, with every unit on AGC."""

    def is_like(self, other: Difficulty) -> bool:
        ours = self.steps_by_skill
        theirs = other.steps_by_skill
        steps_apart = [abs(ours[skill] - theirs[skill]) for skill in ours.keys() - _IN_ANY_STEP]
        return (
            ours.keys() == theirs.keys()
            and max(steps_apart, default=0) <= max(self.steps // 3, 1)
            and abs(self.moved_mw - other.moved_mw) <= MOVED_SHARE * other.moved_mw
            and self.needs_foresight == other.needs_foresight
            and abs(self.agc_score - other.agc_score) <= AGC_POINTS_APART
        )


def difficulty(best: Marked, stop: StopFlag | None = None) -> Difficulty:
    """Of the drill of which this is the best play."""
    drill = best.attempt.drill
    if not isinstance(best.graded, Grade):
        samples = best.graded.played.samples
        outputs_mw = [one.outputs_mw for one in samples if one.second % drill.step_s == 0]
        on_agc = mark(lazy_attempt(all_on_agc(drill), drill), stop).attempt
        return Difficulty(_moved_mw(outputs_mw), agc_score=on_agc.score or 0.0)
    opening_mw = standing_still(drill.case_at(0, None)).tolist()
    myopic = best_moves(drill, stop, horizon=0)
    return Difficulty(
        _moved_mw([opening_mw, *best.attempt.moves]),
        Counter(skill for step in best.graded.steps for skill in tested_by(step)),
        len(drill.steps),
        needs_foresight=not moves_pass(myopic.moves, drill, stop),
    )


def is_marked_alike(best: Marked, usual_yardsticks: Sequence[float]) -> bool:
    """Whether the same money, lost in each step, earns about the same mark as is usual.

    A yardstick moves far more than the costs that it comes from.
    """
    apart = [
        quality_of(SLIP_SHARE * usual, own) - quality_of(SLIP_SHARE * usual, usual)
        for own, usual in zip(yardsticks(best), usual_yardsticks, strict=True)
    ]
    return not apart or (100 - SECURE_FLOOR) * abs(fmean(apart)) <= SLIP_POINTS_APART


def yardsticks(best: Marked) -> list[float]:
    """A live shift has none."""
    steps = best.graded.steps if isinstance(best.graded, Grade) else ()
    return [yardstick(step.case, step.plan.audit or step.audit) for step in steps]


def _moved_mw(outputs_mw: Sequence[Sequence[float]]) -> float:
    return float(np.abs(np.diff(outputs_mw, axis=0)).sum())
