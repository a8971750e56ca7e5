"""One unit takes its best whole path through the augmented Lagrangian, while the others stand.

This is dynamic programming over labels. A label is a way to be running at one output, and survives
only if no older run gets there as cheaply, and if it could still beat the unit's present path.
A rest is kept in the stage at which it begins.
"""

from __future__ import annotations

import math

from engine.solvers.immune.compiled.compiling import inlined, kernel
from engine.solvers.immune.compiled.layout import Record
from engine.solvers.immune.timetabled.arrays import (
    LABELS_PER_PERIOD,
    SLACK_MW,
    SLACK_PERIODS,
    Antibody,
    Bench,
    Fleet,
)
from engine.solvers.immune.timetabled.paths.levels import list_levels
from engine.solvers.immune.timetabled.paths.stages import (
    lasted_before,
    least_after,
    next_change,
    set_stages,
)
from engine.solvers.immune.timetabled.paths.terms import (
    energy_term,
    held_mw,
    reserve_term,
    start_cost,
)

ORIGIN = -1


@kernel
def take_best_path(fleet: Fleet, antibody: Antibody, bench: Bench, index: int) -> bool:
    """False if the unit has no path at all."""
    unit, run, stages = fleet.units[index], bench.run[0], bench.stages
    set_stages(fleet, antibody, bench, index)
    lasted = lasted_before(fleet, antibody, index, run.first)
    changes_at = next_change(fleet, antibody, index, run.end) if unit.can_stop else math.inf
    to_beat = (
        _present_cost(fleet, antibody, bench, index, changes_at) if run.has_paths else math.inf
    )
    to_beat -= 1e-11 * min(abs(to_beat), 1e15)
    # The first label, or the first rest, is what went before.
    before_mw = antibody.genes[index, run.first - 1].mw if run.first else unit.previous_mw
    since = math.inf if math.isnan(lasted) else abs(lasted)
    low, high = 0, 0 if lasted < 0 else 1
    origin = bench.labels[0]
    origin.mw, origin.cost, origin.began, origin.period = (
        before_mw,
        0.0,
        run.first - since,
        run.first - 1,
    )
    for period in range(run.first, run.end + 1):
        stages[period].rest_cost, stages[period].rest_began = math.inf, period
    may_stop = since + SLACK_PERIODS >= unit.min_up and not before_mw > unit.stop_mw + SLACK_MW
    if not lasted > 0 or may_stop or stages[run.first].is_out:
        stages[run.first].rest_cost, stages[run.first].rest_parent = 0.0, ORIGIN
        stages[run.first].rest_began = run.first - (0.0 if lasted > 0 else since)
    oldest = run.first
    for period in range(run.first, run.end):
        stage = stages[period]
        start, rest = math.inf, 0
        if stage.if_started < math.inf and (period == oldest or _may_pay(bench, period, to_beat)):
            start, rest = _cheapest_start(fleet, unit, bench, oldest, period, float(period))
        if start + stage.if_started >= to_beat or (period == 0 and math.isnan(lasted)):
            start = math.inf
        size = high
        if not stage.must_rest and (low < high or start < math.inf):
            size = _advance(fleet, antibody, bench, index, period, low, high, start, rest, to_beat)
        low, high = high, size
        _note_best_rest(bench, oldest, period)
        if stage.must_run:
            oldest = period + 1
    last, lowest = 0, to_beat
    for position in range(low, high):
        label = bench.labels[position]
        if label.cost < lowest and changes_at - label.began + SLACK_PERIODS >= unit.min_up:
            last, lowest = position, label.cost
    resting, rest = _cheapest_start(fleet, unit, bench, oldest, run.end, changes_at)
    if resting < lowest:
        last, lowest = -2 - rest, resting
    if lowest < to_beat:
        _follow(fleet, antibody, bench, index, last, changes_at)
    bench.idle[index] = 0 if lowest < to_beat else bench.idle[index] + 1
    return lowest < math.inf


@kernel
def _present_cost(
    fleet: Fleet, antibody: Antibody, bench: Bench, index: int, changes_at: float
) -> float:
    run, genes, cost = bench.run[0], antibody.genes[index], 0.0
    for period in range(run.first, run.end):
        gene, stage = genes[period], bench.stages[period]
        if gene.on:
            cost += gene.paid + energy_term(fleet, fleet.units[index], stage, gene.mw)
            cost += reserve_term(stage, run.reserve_penalty, gene.held_mw)
    return cost + (genes[int(changes_at)].paid if changes_at < math.inf else 0.0)


@inlined
def _may_pay(bench: Bench, period: int, to_beat: float) -> bool:
    cheapest = bench.stages[bench.stages[period - 1].best_rest].rest_cost
    return bool(cheapest + bench.stages[period].if_started < to_beat)


@inlined
def _note_best_rest(bench: Bench, oldest: int, period: int) -> None:
    best = bench.stages[period - 1].best_rest if period > oldest else period
    is_better = bench.stages[period].rest_cost <= bench.stages[best].rest_cost
    bench.stages[period].best_rest = period if is_better else best


@inlined
def _cheapest_start(
    fleet: Fleet, unit: Record, bench: Bench, oldest: int, end: int, at: float
) -> tuple[float, int]:
    """Of the rests that begin from `oldest` up to `end`, the best to start from, with the cost.

    A start at infinity is none, and costs nothing.
    """
    cheapest, chosen, first = math.inf, 0, bench.run[0].first
    cold = max(unit.min_down, fleet.steps[unit.last_step].after)
    for rest in range(end - int(end > first), oldest - 1, -1):
        is_cold = at - rest >= cold and rest < end
        best = bench.stages[rest].best_rest if is_cold else rest
        stage = bench.stages[best]
        rested = at - stage.rest_began
        if stage.rest_cost < cheapest and rested > 0 and rested + SLACK_PERIODS >= unit.min_down:
            cost = stage.rest_cost + (start_cost(fleet, unit, rested) if at < math.inf else 0.0)
            if cost < cheapest:
                cheapest, chosen = cost, best
        if is_cold:
            break
    return cheapest, chosen


@inlined
def _advance(
    fleet: Fleet, antibody: Antibody, bench: Bench, index: int, period: int,
    low: int, high: int, start: float, rest: int, to_beat: float,
) -> int:  # fmt: skip
    """Carry the labels from `low` to `high` into a period, oldest runs first, and add a start.

    Returns where the new labels end. A run that may stop afterwards begins the next stage's rest.
    """
    unit, stage, labels, run = fleet.units[index], bench.stages[period], bench.labels, bench.run[0]
    following, penalty = bench.stages[period + 1], run.reserve_penalty
    leading_mw, leading = math.nan, math.inf
    for label in labels[low:high]:
        if label.cost < leading:
            leading_mw, leading = label.mw, label.cost
    levels = bench.levels[: list_levels(fleet, antibody, bench, index, period, leading_mw)]
    can_end = period + 1 < run.end and not following.must_run
    stop_mw = math.inf if following.is_out else unit.stop_mw
    grown = period + 1 - unit.min_up + SLACK_PERIODS
    size, position, ending_mw, ending = high, low, 0.0, 0
    while position < high + int(start < math.inf):
        began = labels[position].began if position < high else float(period)
        may_end = can_end and (began <= grown or following.is_out)
        for level in levels:
            level.best = math.inf
        while True:
            is_start = position == high
            cost, parent = (start, -2 - rest) if is_start else (labels[position].cost, position)
            least_mw, most_mw, ceiling_mw = (
                -math.inf,
                unit.start_mw,
                min(stage.top_mw, unit.start_mw),
            )
            if not is_start:
                most_mw, ceiling_mw, before_mw = math.inf, stage.top_mw, labels[position].mw
                if not math.isnan(before_mw):
                    least_mw, most_mw = before_mw - unit.down_mw, before_mw + unit.up_mw
                    ceiling_mw = min(ceiling_mw, before_mw + unit.lift_mw)
            for level in levels:
                if least_mw - SLACK_MW <= level.mw <= most_mw + SLACK_MW:
                    total = (
                        cost
                        + level.cost
                        + reserve_term(stage, penalty, held_mw(unit, level.mw, ceiling_mw))
                    )
                    if total < level.best:
                        level.best, level.parent = total, parent
                    if may_end and total < following.rest_cost and level.mw <= stop_mw + SLACK_MW:
                        last_mw = held_mw(unit, level.mw, min(ceiling_mw, stop_mw))
                        total = cost + level.cost + reserve_term(stage, penalty, last_mw)
                        if total < following.rest_cost:
                            following.rest_cost, ending_mw, ending = total, level.mw, parent
            position += 1
            if position >= high or labels[position].began > max(began, grown):
                break
        to_come = least_after(unit, bench, period, began)
        for level in levels:
            is_alive = level.best < level.lowest and level.best + to_come < to_beat
            if is_alive and size - high < LABELS_PER_PERIOD - 1:
                label, level.lowest = labels[size], level.best
                label.mw, label.cost, label.began = level.mw, level.best, began
                label.period, label.parent = period, level.parent
                size += 1
    if can_end and following.rest_cost < math.inf:
        following.rest_parent = len(labels) - 1 - period  # These labels are kept from the far end.
        label = labels[following.rest_parent]
        label.mw, label.period, label.parent = ending_mw, period, ending
    return size


@kernel
def _follow(
    fleet: Fleet, antibody: Antibody, bench: Bench, index: int, last: int, changes_at: float
) -> None:
    """Walk back from the last label, or rest, and make that the unit's path."""
    run, genes = bench.run[0], antibody.genes[index]
    for period in range(run.end - 1, run.first - 1, -1):
        gene, market = genes[period], antibody.markets[period]
        if last < ORIGIN and -2 - last > period:
            last = bench.stages[-2 - last].rest_parent
        is_on = last >= 0
        mw = bench.labels[last].mw if is_on else 0.0
        run.changes += int(is_on != gene.on)
        market.short_mw -= gene.delivery * (mw - gene.mw)
        for line in range(len(fleet.limits_mw)):
            antibody.flows[period, line].mw += fleet.factors[index, line] * (mw - gene.mw)
        gene.on, gene.mw = is_on, mw
        if is_on:
            last = bench.labels[last].parent
    tally_unit(fleet, antibody, bench, index)
    if changes_at < math.inf and not genes[run.end - 1].on:
        rested = -lasted_before(fleet, antibody, index, int(changes_at))
        genes[int(changes_at)].paid = start_cost(fleet, fleet.units[index], rested)


@kernel
def tally_unit(fleet: Fleet, antibody: Antibody, bench: Bench, index: int) -> None:
    """Work out a unit's reserve and start costs from its path."""
    unit, run, genes, cells = (
        fleet.units[index],
        bench.run[0],
        antibody.genes[index],
        fleet.cells[index],
    )
    for period in range(run.first, run.end):
        gene, reserve_mw = genes[period], 0.0
        gene.paid = 0.0
        if gene.on:
            ceiling_mw = cells[period].top_mw
            before_mw = genes[period - 1].mw if period else unit.previous_mw
            if not genes[period - 1].on if period else unit.before < 0:
                ceiling_mw = min(ceiling_mw, unit.start_mw)
                gene.paid = start_cost(fleet, unit, -lasted_before(fleet, antibody, index, period))
            elif not math.isnan(before_mw):
                ceiling_mw = min(ceiling_mw, before_mw + unit.lift_mw)
            if period + 1 < len(genes) and not (genes[period + 1].on or cells[period + 1].is_out):
                ceiling_mw = min(ceiling_mw, unit.stop_mw)
            reserve_mw = held_mw(unit, gene.mw, ceiling_mw)
        antibody.markets[period].reserve_short_mw -= reserve_mw - gene.held_mw
        gene.held_mw = reserve_mw
