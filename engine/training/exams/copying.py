"""Tries the cheat that needs no thought: a classmate's best outputs, and Take up the rest."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from engine.solvers.outcome import StopFlag, raise_if_stopped
from engine.studies.controls import take_up_rest
from engine.training.attempt import Attempt
from engine.training.checking import moves_pass
from engine.training.drill import Drill
from engine.training.lazy import Way, lazy_plays

MOST_PAIRS = 12


def balanced_copy_passes(source: Attempt, drill: Drill, stop: StopFlag | None) -> bool:
    """Whether the source's moves pass the drill, once any one unit has taken up the rest."""
    turns = (play for play in lazy_plays(drill) if play.way is Way.IN_TURN)
    units = list(range(len(drill.case.units)))
    for first in dict.fromkeys(play.units[0] for play in turns):
        raise_if_stopped(stop)
        if moves_pass(_balanced(source, drill, units[first:] + units[:first]), drill, stop):
            return True
    return False


def _balanced(source: Attempt, drill: Drill, order: Sequence[int]) -> Sequence[Sequence[float]]:
    """What one unit has no room for falls to the next in the order."""
    copy = Attempt(drill=drill)
    for move_mw in source.moves:
        case = copy.case_at(copy.step)
        outputs_mw = np.array(move_mw)
        for index in order:
            outputs_mw[index] = take_up_rest(case, outputs_mw, index)
            if abs(case.demands_mw[0] - case.served_mw(outputs_mw)) <= drill.tolerance_mw:
                break
        copy = copy.with_move(outputs_mw)
    return copy.moves


def copying_note(
    best_plays: Sequence[Attempt], chance: random.Random, stop: StopFlag | None
) -> str:
    """How often the cheat passes, or nothing if it never does. A large class is sampled."""
    pairs = list(permutations(best_plays, 2))
    tried = chance.sample(pairs, min(len(pairs), MOST_PAIRS))
    passed = sum(balanced_copy_passes(source, own.drill, stop) for source, own in tried)
    if not passed:
        return ""
    return (
        "Copying can pass. A classmate's best outputs, with Take up the rest to meet the load, "
        f"passed in {passed} of {len(tried)} tries. Marking may not flag it, so watch the sitting."
    )
