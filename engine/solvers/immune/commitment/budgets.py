"""A budget or a cap is one more inequality of equation 10, over the run or a block of it:

    low ≤ Σ over running units and periods of use(P) + Σ over starts of per_start ≤ high
    use(P) = c0 + c1 × P + c2 × P² + c3 × P³ + a × exp(b × P)

Its multiplier is a price on a pollutant, a fuel or a unit's energy, and only tilts their costs.
"""

from __future__ import annotations

import math

from engine.solvers.immune.commitment.arrays import OWN_ENERGY, Antibody, Fleet, Workspace
from engine.solvers.immune.commitment.paths.following import starts_in
from engine.solvers.immune.compiled.compiling import inlined, kernel
from engine.solvers.immune.compiled.layout import Record


@inlined
def _rate(use: Record, mw: float) -> tuple[float, float, float]:
    """What an output uses of a budget, and the first two derivatives of that."""
    if not use.from_mw <= mw < use.to_mw:
        return 0.0, 0.0, 0.0
    curve = use.a * math.exp(use.b * mw) if use.a != 0 else 0.0
    return (
        use.c0 + mw * (use.c1 + mw * (use.c2 + mw * use.c3)) + curve,
        use.c1 + mw * (2 * use.c2 + 3 * mw * use.c3) + use.b * curve,
        2 * use.c2 + 6 * mw * use.c3 + use.b * use.b * curve,
    )


@inlined
def _budget_of(use: Record, cell: Record) -> int:
    return int(cell.budget if use.column == OWN_ENERGY else use.budget)


@inlined
def count_uses(fleet: Fleet, antibody: Antibody, work: Workspace, index: int, period: int) -> None:
    """Add the parabola that fits the unit's tolls near its present output."""
    unit = fleet.units[index]
    stage = work.stages[period]
    near_mw = min(max(antibody.genes[index, period].mw, stage.low_mw), stage.high_mw)
    for use in fleet.uses[unit.first_use : unit.end_use]:
        toll = antibody.accounts[_budget_of(use, fleet.cells[index, period])].toll
        if use.column != OWN_ENERGY:
            toll += fleet.prices[period, use.column]
        amount, slope, bend = _rate(use, near_mw)
        stiffness = max(toll * bend, 0.0)
        stage.stiffness += stiffness
        stage.worth += stiffness * near_mw - toll * slope
        stage.bias += toll * (amount - slope * near_mw) + stiffness * near_mw**2 / 2


@inlined
def start_toll(fleet: Fleet, antibody: Antibody, unit: Record) -> float:
    """What the caps add to a start. What is paid is in the start cost already."""
    toll = 0.0
    for use in fleet.uses[unit.first_use : unit.end_use]:
        toll += antibody.accounts[use.budget].toll * use.per_start
    return toll


@kernel
def add_use(fleet: Fleet, antibody: Antibody, first: int, end: int, sign: float) -> None:
    """Add what some periods use to each account, or take it away."""
    for index in range(len(fleet.units) if len(fleet.uses) else 0):
        unit = fleet.units[index]
        genes = antibody.genes[index]
        for use in fleet.uses[unit.first_use : unit.end_use]:
            for period in range(first, end):
                if genes[period].on:
                    used_mw = _rate(use, genes[period].mw)[0]
                    if starts_in(unit, genes, period):
                        used_mw += use.per_start
                    budget = _budget_of(use, fleet.cells[index, period])
                    antibody.accounts[budget].used_mw += sign * used_mw


@inlined
def pulled(budget: Record, account: Record, penalty: float) -> float:
    """The multiplier, moved by a penalty on the excess. It is above zero at the upper limit."""
    over_mw = account.used_mw - budget.high_mw + account.margin_mw
    under_mw = budget.low_mw + account.margin_mw - account.used_mw
    return max(account.price + penalty * over_mw, 0.0) + min(
        account.price - penalty * under_mw, 0.0
    )
