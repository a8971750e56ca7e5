"""Start(t): the cheapest rest from which a unit can start. A rest is kept in the stage where it
begins.
"""

from __future__ import annotations

import math

from engine.solvers.immune.commitment.arrays import SLACK_PERIODS, Fleet, Workspace
from engine.solvers.immune.commitment.paths.terms import start_cost
from engine.solvers.immune.compiled.compiling import inlined
from engine.solvers.immune.compiled.layout import Record

# A step's parent is a label's position, or ORIGIN for what went before, or below that a rest.
ORIGIN = -1


@inlined
def rest_as_parent(period: int) -> int:
    return ORIGIN - 1 - period


@inlined
def period_of_rest(parent: int) -> int:
    return ORIGIN - 1 - parent


@inlined
def note_rest(work: Workspace, period: int) -> None:
    """Keep track of the cheapest rest that could still be going on."""
    stage = work.stages[period]
    walk = work.walk[0]
    best = work.stages[period - 1].best_rest if period > walk.oldest_rest else period
    stage.best_rest = period if stage.rest_cost <= work.stages[best].rest_cost else best
    if stage.must_run:
        walk.oldest_rest = period + 1


@inlined
def start_worth_trying(
    fleet: Fleet, unit: Record, work: Workspace, period: int
) -> tuple[float, int]:
    """Start(t) and its parent. It is infinite if it could not beat the present path."""
    stage = work.stages[period]
    walk = work.walk[0]
    least = 0.0
    if period > walk.oldest_rest:
        least = work.stages[work.stages[period - 1].best_rest].rest_cost
    elif stage.if_started < math.inf:
        least = -math.inf
    if not least + stage.if_started < walk.to_beat:
        return math.inf, ORIGIN
    cost, parent = cheapest_start(fleet, unit, work, period, float(period))
    return (cost if cost + stage.if_started < walk.to_beat else math.inf), parent


@inlined
def cheapest_start(
    fleet: Fleet, unit: Record, work: Workspace, end: int, at: float
) -> tuple[float, int]:
    """The cost and the parent of a start `at` some period, from a rest that began before `end`.

    A start at infinity is none, and costs nothing. All rests that are long enough for a cold start
    pay the same, so the cheapest stands for them all.
    """
    cheapest = math.inf
    chosen = 0
    cold = max(unit.min_down, fleet.steps[unit.last_step].after)
    latest = end - 1 if end > work.cooling[0].first else end
    for rest in range(latest, work.walk[0].oldest_rest - 1, -1):
        is_cold = at - rest >= cold and rest < end
        best = work.stages[rest].best_rest if is_cold else rest
        stage = work.stages[best]
        rested = at - stage.rest_began
        if stage.rest_cost < cheapest and rested > 0 and rested + SLACK_PERIODS >= unit.min_down:
            cost = stage.rest_cost
            if at < math.inf:
                cost += start_cost(fleet, unit, int(at), rested)
            if cost < cheapest:
                cheapest = cost
                chosen = best
        if is_cold:
            break
    return cheapest, rest_as_parent(chosen)
