"""What each rule costs, found by solving again without it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from engine.results.result import Result
from engine.solvers.outcome import StopFlag
from engine.studies.best_known import best_known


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
