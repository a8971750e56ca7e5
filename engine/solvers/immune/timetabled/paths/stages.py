"""What a unit sees in each period, and lower bounds that let most of its paths go untried."""

from __future__ import annotations

import math

from engine.solvers.immune.compiled.compiling import inlined
from engine.solvers.immune.compiled.layout import Record
from engine.solvers.immune.timetabled.arrays import (
    SLACK_MW,
    SLACK_PERIODS,
    Antibody,
    Bench,
    Fleet,
)
from engine.solvers.immune.timetabled.paths.terms import (
    LINE_STIFFNESS,
    best_output,
    energy_term,
    held_mw,
    line_price,
    reserve_term,
)


@inlined
def set_stages(fleet: Fleet, antibody: Antibody, bench: Bench, index: int) -> None:
    unit, run, genes = fleet.units[index], bench.run[0], antibody.genes[index]
    periods, penalty, so_far = len(genes), run.reserve_penalty, 0.0
    for period in range(run.first, run.end):
        stage, cell, gene, market = (
            bench.stages[period],
            fleet.cells[index, period],
            genes[period],
            antibody.markets[period],
        )
        stage.worth = gene.tilt + gene.delivery * (
            market.price + run.penalty * (market.short_mw + gene.delivery * gene.mw)
        )
        stage.stiffness, stage.bias = run.penalty * gene.delivery**2, gene.bias
        for line in range(len(fleet.limits_mw)):
            price = line_price(
                antibody.flows[period, line], run.penalty, fleet.limits_mw[line] - market.margin_mw
            )
            if price != 0:
                factor = fleet.factors[index, line]
                stiffness = LINE_STIFFNESS * run.penalty * factor**2
                stage.worth += stiffness * gene.mw - factor * price
                stage.stiffness += stiffness
        stage.reserve_worth = market.reserve_price + penalty * (
            market.reserve_short_mw + gene.held_mw
        )
        stage.low_mw, stage.high_mw, stage.top_mw = cell.low_mw, cell.high_mw, cell.top_mw
        stage.must_run, stage.must_rest, stage.is_out = cell.must_run, cell.must_rest, cell.is_out
        is_last = period + 1 == run.end < periods
        if is_last or 0 < period == run.first:
            stage.low_mw = stage.high_mw = gene.mw
            stage.must_run, stage.must_rest = gene.on, not gene.on
        if is_last and not genes[period + 1].on and not fleet.cells[index, period + 1].is_out:
            stage.top_mw = min(stage.top_mw, unit.stop_mw)
        stage.least_so_far, stage.least = so_far, math.inf
        if not stage.must_rest:
            stage.best_mw = best_output(
                fleet, unit, stage, penalty, -math.inf, math.inf, stage.top_mw + SLACK_MW
            )
            stage.must_rest = math.isnan(stage.best_mw)
        if not stage.must_rest:
            stage.least = energy_term(fleet, unit, stage, stage.best_mw)
            stage.least += reserve_term(stage, penalty, held_mw(unit, stage.best_mw, stage.top_mw))
            so_far += stage.least
    bench.stages[run.end].least_so_far = so_far
    _look_back(fleet, unit, bench)


@inlined
def _look_back(fleet: Fleet, unit: Record, bench: Bench) -> None:
    """The least cost from each period on, if there were no ramps or caps and every start were
    hot.
    """
    run, stages = bench.run[0], bench.stages
    stages[run.end].if_on = stages[run.end].if_off = 0.0
    stages[run.end].next_rest, stages[run.end].ahead_mw = run.end, math.nan
    rest = max(math.ceil(min(unit.min_down, run.end) - SLACK_PERIODS), 1)
    for period in range(run.end - 1, run.first - 1, -1):
        stage, following = stages[period], stages[period + 1]
        stage.next_rest = period if stage.must_rest else following.next_rest
        stage.if_started = math.inf
        if not stage.must_rest:
            stage.if_started = stage.least + least_after(unit, bench, period, period)
        resting = math.inf if stage.must_run else following.if_off
        stopping = math.inf if stage.must_run else stages[min(period + rest, run.end)].if_off
        stage.if_off = min(resting, fleet.steps[unit.first_step].cost + stage.if_started)
        stage.if_on = min(stage.least + following.if_on, stopping)
        stage.ahead_mw = math.nan if stage.must_rest else stage.best_mw
        if not (stage.must_rest or math.isnan(following.ahead_mw)):
            reachable_mw = max(
                min(stage.best_mw, following.ahead_mw + unit.down_mw),
                following.ahead_mw - unit.up_mw,
            )
            stage.ahead_mw = max(min(reachable_mw, stage.high_mw), stage.low_mw)


@inlined
def least_after(unit: Record, bench: Bench, period: int, began: float) -> float:
    """A lower bound on the cost after a period, for a run that is going on in it."""
    following = bench.stages[period + 1]
    free_at = math.ceil(
        max(min(began + unit.min_up - SLACK_PERIODS, following.next_rest), period + 1)
    )
    return float(
        bench.stages[free_at].least_so_far - following.least_so_far + bench.stages[free_at].if_on
    )


@inlined
def lasted_before(fleet: Fleet, antibody: Antibody, index: int, period: int) -> float:
    """How long the unit has been on (+) or off (−) when a period begins; NaN if that is open."""
    unit, genes = fleet.units[index], antibody.genes[index]
    if period == 0:
        return float(unit.before)
    sign, began = 1.0 if genes[period - 1].on else -1.0, period - 1
    long = max(unit.min_up, unit.min_down, fleet.steps[unit.last_step].after) + 1
    while began > 0 and genes[began - 1].on == genes[period - 1].on and period - began < long:
        began -= 1
    if began == 0 and not unit.before * sign < 0:
        return sign * math.inf if math.isnan(unit.before) else sign * period + unit.before
    return sign * (period - began)


@inlined
def next_change(fleet: Fleet, antibody: Antibody, index: int, end: int) -> float:
    """When the state that the unit has just before `end` next ends by choice; infinite if never."""
    genes = antibody.genes[index]
    for period in range(end, len(genes)):
        if genes[period].on != genes[end - 1].on:
            return math.inf if fleet.cells[index, period].is_out else float(period)
    return math.inf
