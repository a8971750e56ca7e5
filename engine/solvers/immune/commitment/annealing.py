"""Multiplier updating around the units' paths, with a penalty that grows until the states hold.

In a *sweep* the units, one by one, lower the augmented Lagrangian. Its balance has the terms

    Σ over t of  price(t) × short(t) + penalty × short(t)² / 2,  short = demand − Σ delivery × P

and the reserves, the lines, the budgets and the stores have terms like them. After each sweep,

    price   ← price + stride × penalty × short
    penalty ← penalty × growth
"""

from __future__ import annotations

import math

from engine.solvers.immune.commitment.arrays import (
    Antibody,
    Fleet,
    Workspace,
)
from engine.solvers.immune.commitment.budgets import add_use, pulled
from engine.solvers.immune.commitment.paths.best_path import take_best_path
from engine.solvers.immune.commitment.paths.following import tally_unit
from engine.solvers.immune.commitment.paths.lines import line_price
from engine.solvers.immune.commitment.reserves import move_losses, tally_reserves
from engine.solvers.immune.commitment.stores import update_plan
from engine.solvers.immune.compiled.compiling import entry_point, kernel
from engine.solvers.immune.compiled.randomness import pick

CALM_SWEEPS = 4
# A budget feels all its periods, so its penalty is the balance's over their number, times this.
BUDGET_STIFFNESS = 0.5
SHORTEST_STRIDE = 0.1
LONGEST_STRIDE = 5.0
LENGTHENING = 1.15


@entry_point
def anneal(fleet: Fleet, antibody: Antibody, work: Workspace, sweeps: int) -> int:
    """Do some sweeps, or fewer if the antibody has been calm for long enough. Returns how many."""
    cooling = work.cooling[0]
    _tally(fleet, antibody, work)
    for sweep in range(sweeps):
        if cooling.calm_sweeps >= CALM_SWEEPS:
            return sweep
        cooling.changes = 0
        cooling.violation_mw = 0.0
        add_use(fleet, antibody, cooling.first, cooling.end, -1.0)
        _sweep(fleet, antibody, work)
        add_use(fleet, antibody, cooling.first, cooling.end, 1.0)
        _update_budgets(fleet, antibody, work)
        for number in range(len(fleet.stores)):
            update_plan(fleet, antibody, work, number)
            tally_unit(fleet, antibody, work, fleet.stores[number].unit)
            work.idle[fleet.stores[number].unit] = 0
        _update_markets(antibody, work)
        _update_reserves(fleet, antibody, work)
        _update_lines(fleet, antibody, work)
        is_calm = cooling.changes == 0 and cooling.violation_mw <= cooling.calm_mw
        cooling.calm_sweeps = cooling.calm_sweeps + 1 if is_calm else 0
        cooling.penalty *= cooling.growth
        cooling.reserve_penalty *= cooling.growth
    return sweeps


@kernel
def _sweep(fleet: Fleet, antibody: Antibody, work: Workspace) -> None:
    """The units take their best paths, in a random order."""
    cooling = work.cooling[0]
    has_paths = True
    for turn in range(len(work.order)):
        other = turn + pick(work.random, len(work.order) - turn)
        work.order[turn], work.order[other] = work.order[other], work.order[turn]
        index = work.order[turn]
        # A unit that has not moved lately is visited less often.
        odds = min(1 + work.idle[index] // 2, CALM_SWEEPS) if cooling.has_paths else 1
        if pick(work.random, odds) == 0:
            has_paths &= take_best_path(fleet, antibody, work, index)
    cooling.has_paths = has_paths


@kernel
def _update_markets(antibody: Antibody, work: Workspace) -> None:
    cooling = work.cooling[0]
    for market in antibody.markets[cooling.first : cooling.end]:
        market.stride = _stride(market.stride, market.short_mw)
        market.price += abs(market.stride) * cooling.penalty * market.short_mw
        cooling.violation_mw = max(cooling.violation_mw, abs(market.short_mw))


@kernel
def _update_reserves(fleet: Fleet, antibody: Antibody, work: Workspace) -> None:
    cooling = work.cooling[0]
    for period in range(cooling.first, cooling.end):
        move_losses(fleet.requirements, antibody.reserves[period], cooling.reserve_penalty)
        for row in range(len(fleet.requirements)):
            reserve = antibody.reserves[period, row]
            shortage_price = fleet.requirements[row].shortage_price
            reserve.stride = _stride(reserve.stride, reserve.short_mw)
            step = abs(reserve.stride) * cooling.reserve_penalty * reserve.short_mw
            reserve.price = min(max(reserve.price + step, 0.0), shortage_price)
            if reserve.price < shortage_price:
                cooling.violation_mw = max(cooling.violation_mw, reserve.short_mw)


@kernel
def _tally(fleet: Fleet, antibody: Antibody, work: Workspace) -> None:
    cooling = work.cooling[0]
    for account in antibody.accounts:
        account.used_mw = 0.0
    add_use(fleet, antibody, 0, len(antibody.markets), 1.0)
    for index in range(len(fleet.units)):
        tally_unit(fleet, antibody, work, index)
    for period in range(cooling.first, cooling.end):
        market = antibody.markets[period]
        market.short_mw = market.demand_mw
        for gene in antibody.genes[:, period]:
            market.short_mw -= gene.delivery * gene.mw
        tally_reserves(fleet, antibody, work, period)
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
def _update_lines(fleet: Fleet, antibody: Antibody, work: Workspace) -> None:
    cooling = work.cooling[0]
    for period in range(cooling.first, cooling.end):
        for line in range(len(fleet.limits_mw)):
            flow = antibody.flows[period, line]
            limit_mw = max(fleet.limits_mw[line] - antibody.markets[period].margin_mw, 0.0)
            step = line_price(flow.price, flow.mw, cooling.penalty, limit_mw) - flow.price
            flow.stride = _stride(flow.stride, step)
            flow.price += min(abs(flow.stride), 1.0) * step
            cooling.violation_mw = max(cooling.violation_mw, abs(flow.mw) - limit_mw)


@kernel
def _update_budgets(fleet: Fleet, antibody: Antibody, work: Workspace) -> None:
    for number in range(len(fleet.budgets)):
        budget = fleet.budgets[number]
        penalty = BUDGET_STIFFNESS * work.cooling[0].penalty / budget.periods
        account = antibody.accounts[number]
        account.stride = _stride(account.stride, pulled(budget, account, penalty) - account.price)
        account.price = pulled(budget, account, abs(account.stride) * penalty)
        account.toll = pulled(budget, account, penalty)
