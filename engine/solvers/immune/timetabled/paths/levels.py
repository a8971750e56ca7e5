"""The few outputs at which a unit is tried in one period."""

from __future__ import annotations

import math

from engine.solvers.immune.compiled.compiling import inlined, kernel
from engine.solvers.immune.compiled.layout import Record
from engine.solvers.immune.timetabled.arrays import (
    MOST_LEVELS,
    SLACK_MW,
    Antibody,
    Bench,
    Fleet,
)
from engine.solvers.immune.timetabled.paths.terms import best_output, energy_term, stretch_at

LADDER_RUNGS = 4


@inlined
def _add(fleet: Fleet, unit: Record, bench: Bench, stage: Record, size: int, mw: float) -> int:
    if size == MOST_LEVELS or not stage.low_mw - SLACK_MW <= mw <= stage.high_mw + SLACK_MW:
        return size
    for level in bench.levels[:size]:
        if abs(level.mw - mw) < SLACK_MW / 10:
            return size
    level = bench.levels[size]
    level.mw, level.cost, level.lowest = mw, energy_term(fleet, unit, stage, mw), math.inf
    return size + int(level.cost < math.inf)


@kernel
def _best_after(
    fleet: Fleet, unit: Record, stage: Record, penalty: float, before_mw: float
) -> float:
    ceiling_mw = min(stage.top_mw, before_mw + unit.lift_mw)
    return best_output(
        fleet, unit, stage, penalty, before_mw - unit.down_mw, before_mw + unit.up_mw, ceiling_mw
    )


@inlined
def list_levels(
    fleet: Fleet, antibody: Antibody, bench: Bench, index: int, period: int, leading_mw: float
) -> int:
    """Returns how many. `leading_mw` is the output before, on the cheapest way there."""
    unit, stage, run, genes = (
        fleet.units[index],
        bench.stages[period],
        bench.run[0],
        antibody.genes[index],
    )
    penalty, top_mw = run.reserve_penalty, stage.top_mw
    size = _add(fleet, unit, bench, stage, 0, stage.best_mw)
    for cap_mw in (unit.start_mw, unit.stop_mw):
        if cap_mw < top_mw:
            capped_mw = best_output(fleet, unit, stage, penalty, -math.inf, cap_mw, cap_mw)
            size = _add(fleet, unit, bench, stage, size, capped_mw)
    if not math.isnan(leading_mw):
        size = _add(
            fleet, unit, bench, stage, size, _best_after(fleet, unit, stage, penalty, leading_mw)
        )
    if not unit.ramps_bind:
        return size
    for mw in (stage.low_mw, stage.ahead_mw, genes[period].mw if genes[period].on else math.nan):
        size = _add(fleet, unit, bench, stage, size, mw)
    low_mw, high_mw = -math.inf, math.inf
    if period > run.first and genes[period - 1].on:
        before_mw = genes[period - 1].mw
        low_mw, high_mw = before_mw - unit.down_mw, before_mw + unit.up_mw
        size = _add(
            fleet, unit, bench, stage, size, _best_after(fleet, unit, stage, penalty, before_mw)
        )
    if period + 1 < run.end and genes[period + 1].on:
        after_mw = genes[period + 1].mw
        low_mw, high_mw = max(low_mw, after_mw - unit.up_mw), min(high_mw, after_mw + unit.down_mw)
        size = _add(
            fleet,
            unit,
            bench,
            stage,
            size,
            best_output(fleet, unit, stage, penalty, low_mw, high_mw, top_mw),
        )
    if period + 1 < run.end and bench.stages[period + 1].reserve_worth > 0:
        # Standing higher now lifts the next period's ceiling.
        following = bench.stages[period + 1]
        wanted_mw = min(following.top_mw, following.best_mw + following.reserve_worth / penalty)
        if wanted_mw - unit.lift_mw > stage.best_mw:
            size = _add(fleet, unit, bench, stage, size, wanted_mw - unit.lift_mw)
    for rung in range(1, LADDER_RUNGS + 1):
        for mw in (unit.start_mw + rung * unit.up_mw, unit.stop_mw + rung * unit.down_mw):
            if mw < stage.best_mw:
                size = _add(fleet, unit, bench, stage, size, mw)
    if not unit.is_convex:
        near = stretch_at(fleet, unit, stage.best_mw if math.isnan(leading_mw) else leading_mw)
        for stretch in fleet.stretches[max(near - 1, unit.first) : min(near + 1, unit.last) + 1]:
            size = _add(fleet, unit, bench, stage, size, stretch.low_mw)
            size = _add(fleet, unit, bench, stage, size, stretch.high_mw)
    return _add(fleet, unit, bench, stage, size, stage.high_mw)
