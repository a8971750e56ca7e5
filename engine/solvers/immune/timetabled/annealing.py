"""Multiplier updating around the units' paths, with a penalty that grows until the states hold."""

from __future__ import annotations

import math

from engine.solvers.immune.compiled.compiling import entry_point, kernel
from engine.solvers.immune.compiled.randomness import pick
from engine.solvers.immune.timetabled.arrays import (
    Antibody,
    Bench,
    Fleet,
)
from engine.solvers.immune.timetabled.paths.best_path import take_best_path, tally_unit
from engine.solvers.immune.timetabled.paths.terms import line_price

CALM_SWEEPS = 4
SHORTEST_STRIDE, LONGEST_STRIDE, LENGTHENING = 0.1, 5.0, 1.15


@entry_point
def anneal(fleet: Fleet, antibody: Antibody, bench: Bench, sweeps: int) -> int:
    """Do some sweeps, or fewer if the antibody has been calm for long enough. Returns how many."""
    run, markets = bench.run[0], antibody.markets
    _tally(fleet, antibody, bench)
    for sweep in range(sweeps):
        if run.calm_sweeps >= CALM_SWEEPS:
            return sweep
        run.changes, has_paths = 0, True
        for turn in range(len(bench.order)):
            other = turn + pick(bench.random, len(bench.order) - turn)
            bench.order[turn], bench.order[other] = bench.order[other], bench.order[turn]
            index = bench.order[turn]
            # A unit that has not moved lately is visited less often.
            odds = min(1 + bench.idle[index] // 2, CALM_SWEEPS) if run.has_paths else 1
            if pick(bench.random, odds) == 0:
                has_paths &= take_best_path(fleet, antibody, bench, index)
        run.has_paths, run.violation_mw = has_paths, 0.0
        for market in markets[run.first : run.end]:
            market.stride = _stride(market.stride, market.short_mw)
            market.reserve_stride = _stride(market.reserve_stride, market.reserve_short_mw)
            market.price += abs(market.stride) * run.penalty * market.short_mw
            market.reserve_price = max(
                market.reserve_price
                + abs(market.reserve_stride) * run.reserve_penalty * market.reserve_short_mw,
                0.0,
            )
            run.violation_mw = max(run.violation_mw, abs(market.short_mw), market.reserve_short_mw)
        _update_lines(fleet, antibody, bench)
        is_calm = run.changes == 0 and run.violation_mw <= run.calm_mw
        run.calm_sweeps = run.calm_sweeps + 1 if is_calm else 0
        run.penalty *= run.growth
        run.reserve_penalty *= run.growth
    return sweeps


@kernel
def _tally(fleet: Fleet, antibody: Antibody, bench: Bench) -> None:
    run = bench.run[0]
    for index in range(len(fleet.units)):
        tally_unit(fleet, antibody, bench, index)
    for period in range(run.first, run.end):
        market = antibody.markets[period]
        market.short_mw, market.reserve_short_mw = market.demand_mw, market.reserve_mw
        for gene in antibody.genes[:, period]:
            market.short_mw -= gene.delivery * gene.mw
            market.reserve_short_mw -= gene.held_mw
        for line in range(len(fleet.limits_mw)):
            flow = antibody.flows[period, line]
            flow.mw = flow.idle_mw
            for index in range(len(fleet.units)):
                flow.mw += fleet.factors[index, line] * antibody.genes[index, period].mw


@kernel
def _stride(stride: float, short_mw: float) -> float:
    """A multiplier's steps lengthen while its violation keeps its sign, and shorten at a turn."""
    size = abs(stride) * (LENGTHENING if stride * short_mw > 0 else 0.5)
    return math.copysign(min(max(size, SHORTEST_STRIDE), LONGEST_STRIDE), short_mw)


@kernel
def _update_lines(fleet: Fleet, antibody: Antibody, bench: Bench) -> None:
    run = bench.run[0]
    for period in range(run.first, run.end):
        for line in range(len(fleet.limits_mw)):
            flow, limit_mw = (
                antibody.flows[period, line],
                fleet.limits_mw[line] - antibody.markets[period].margin_mw,
            )
            flow.price = line_price(flow, run.penalty, limit_mw)
            run.violation_mw = max(run.violation_mw, abs(flow.mw) - limit_mw)
