"""One unit's share of the augmented Lagrangian in one period, counted from being off.

    energy term = cost(P) + bias − worth × P + stiffness × P² / 2 + charging slope × min(P, 0)

`claims` has the reserve's term.
"""

from __future__ import annotations

import math

from engine.solvers.immune.commitment.arrays import (
    SLACK_MW,
    SLACK_PERIODS,
    Fleet,
)
from engine.solvers.immune.commitment.paths.claims import Edges, least_with_claims, reserve_term
from engine.solvers.immune.compiled.compiling import inlined
from engine.solvers.immune.compiled.layout import Record, Records


@inlined
def _span_cost(span: Record, mw: float) -> float:
    cost = span.c0 + mw * (span.c1 + mw * (span.c2 + mw * span.c3))
    if span.ripple != 0:
        cost += span.ripple * abs(math.sin(span.frequency * (mw - span.origin_mw)))
    return cost


@inlined
def span_at(fleet: Fleet, unit: Record, mw: float) -> int:
    """The unit's highest span that does not start above an output."""
    low: int = unit.first
    high = unit.last
    while low < high:
        middle = (low + high + 1) >> 1
        if fleet.spans[middle].low_mw <= mw + SLACK_MW / 10:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def energy_term(fleet: Fleet, unit: Record, stage: Record, mw: float) -> float:
    """Fuel, less the worth of the output. Infinite inside a zone."""
    position = span_at(fleet, unit, mw)
    if mw > fleet.spans[position].high_mw + SLACK_MW:
        return math.inf
    cost = _span_cost(fleet.spans[position], mw)
    if position > unit.first and mw <= fleet.spans[position - 1].high_mw + SLACK_MW / 10:
        cost = min(cost, _span_cost(fleet.spans[position - 1], mw))
    cost += stage.charging_slope * min(mw, 0.0)
    return cost + stage.bias + mw * (stage.stiffness * mw / 2 - stage.worth)


@inlined
def edges_at(fleet: Fleet, unit: Record, mw: float, edges_mw: Edges) -> Edges:
    """The floor and the ceiling of the reserve at an output, once its zones are counted."""
    if not unit.zones_cut_reserve:
        return edges_mw
    return _within_range(fleet.spans[span_at(fleet, unit, mw)], edges_mw)


@inlined
def _within_range(span: Record, edges_mw: Edges) -> Edges:
    return max(edges_mw[0], span.floor_mw), min(edges_mw[1], span.roof_mw)


@inlined
def best_output(
    fleet: Fleet,
    unit: Record,
    stage: Record,
    claims: Records,
    low_mw: float,
    high_mw: float,
    ceiling_mw: float,
) -> float:
    """Within some bounds, and the stage's own. NaN if nothing there is allowed."""
    low_mw = max(low_mw, stage.low_mw)
    high_mw = min(high_mw, stage.high_mw, ceiling_mw)
    best_mw = math.nan
    lowest = math.inf
    for span in fleet.spans[unit.first : unit.last + 1]:
        from_mw = max(low_mw, span.low_mw)
        to_mw = min(high_mw, span.high_mw)
        if from_mw > to_mw + SLACK_MW:
            continue
        pull = stage.worth - span.slope
        stiffness = stage.stiffness + span.bend
        if span.high_mw <= 0:
            pull -= stage.charging_slope
        edges_mw = stage.bottom_mw, ceiling_mw
        if unit.zones_cut_reserve:
            edges_mw = _within_range(span, edges_mw)
        mw = least_with_claims(stage, claims, pull, stiffness, (from_mw, to_mw), edges_mw)
        if unit.is_convex:
            best_mw = mw
            if mw < span.high_mw:
                break
            continue
        for choice in range(1 if span.is_convex else 3):
            tried_mw = (mw, from_mw, to_mw)[choice]
            value = energy_term(fleet, unit, stage, tried_mw)
            value += reserve_term(stage, claims, tried_mw, edges_mw)
            if value < lowest:
                best_mw = tried_mw
                lowest = value
    return best_mw


@inlined
def best_of_stage(fleet: Fleet, unit: Record, stage: Record, claims: Records) -> float:
    return best_output(fleet, unit, stage, claims, -math.inf, math.inf, stage.top_mw + SLACK_MW)


@inlined
def start_cost(fleet: Fleet, unit: Record, period: int, rested: float) -> float:
    step = unit.last_step
    while step > unit.first_step and fleet.steps[step].after > rested + SLACK_PERIODS:
        step -= 1
    return float(fleet.steps[step].cost + fleet.cells[unit.index, period].start_price)
