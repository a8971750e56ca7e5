"""Questions that are answered by solving again: what each rule costs, and how cost follows load."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.case import Case
from engine.result import Result, StopFlag
from engine.settings import Settings
from engine.solvers import prove, solve

PROOF_SECONDS = 15.0


def best_known(case: Case, stop: StopFlag | None = None, proof_s: float = PROOF_SECONDS) -> Result:
    """The search and then the proof; whichever result is cheaper, under its own solver's name."""
    result = prove(solve(case, Settings(), None, stop), proof_s, None, stop)
    return result.cheaper or result


@dataclass(frozen=True)
class RuleCost:
    rule: str
    cost: float | None
    """What dropping the rule would save; None if either case has no dispatch."""
    is_proven: bool
    without: Result


def rule_costs(result: Result, stop: StopFlag | None = None) -> list[RuleCost]:
    """What the zones, the reserve rule and the losses each add to the best known cost."""
    case, best = result.case, result.cheaper or result
    relaxed = {}
    if any(unit.zones_mw for unit in case.units if unit.online):
        relaxed["Zones"] = case.without_zones()
    if case.reserves_mw.any():
        relaxed["Reserve"] = replace(case, reserve_mw=0.0)
    if case.loss is not None:
        relaxed["Losses"] = replace(case, loss=None)
    costs = []
    for rule, easier in relaxed.items():
        without = best_known(easier, stop)
        if stop is not None and stop.is_set():
            break
        saving = None if best.cost is None or without.cost is None else best.cost - without.cost
        costs.append(RuleCost(rule, saving, best.status == without.status == "optimal", without))
    return costs


@dataclass(frozen=True)
class SweepPoint:
    demand_mw: float
    status: str
    cost_per_h: float | None
    price: float | None


def sweep_range_mw(case: Case) -> tuple[float, float]:
    """From a little under the least that the units can give to a little over the most."""
    windows_mw = [unit.window_mw(unit.p_prev_mw) for unit in case.units if unit.online]
    low_mw, high_mw = sum(w[0] for w in windows_mw), sum(w[1] for w in windows_mw)
    margin_mw = 0.04 * abs(high_mw - low_mw) + 1
    return round(max(low_mw - margin_mw, min(low_mw, 0))), round(high_mw + margin_mw)


def sweep(
    case: Case,
    range_mw: tuple[float, float],
    points: int,
    progress: Callable[[SweepPoint], None],
    stop: StopFlag,
) -> None:
    """Solve the first period at evenly spaced loads. A load with no answer goes to the proof."""
    hour = replace(case, reserve_mw=float(case.reserves_mw[0]), period_hours=1.0)
    for demand_mw in np.linspace(*range_mw, points).tolist():
        result = solve(replace(hour, demand_mw=demand_mw), Settings(), None, stop)
        if result.status == "not_found":
            result = prove(result, PROOF_SECONDS, None, stop)
            result = result.cheaper or result
        if stop.is_set():
            return
        price = result.prices[0].energy_up if result.prices else None
        progress(SweepPoint(demand_mw, result.status, result.cost, price))
