"""What each rule costs, found by solving again without it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from engine.results.result import Result
from engine.solvers.outcome import StopFlag
from engine.studies.best_known import best_known

MOST_LINES = 12


@dataclass(frozen=True)
class RuleCost:
    rule: str
    cost: float | None
    """What dropping the rule would save; None if either case has no dispatch."""
    is_proven: bool
    without: Result


def rule_costs(result: Result, stop: StopFlag | None = None) -> list[RuleCost]:
    """What the zones, the reserve, the losses, and each cap, budget and line add to the cost."""
    case, best = result.case, result.cheaper or result
    relaxed = {}
    if any(unit.zones_mw for unit in case.units if unit.online):
        relaxed["Zones"] = case.without_zones()
    if case.reserves_mw.any():
        relaxed["Reserve"] = replace(case, reserve_mw=0.0)
    if case.loss is not None:
        relaxed["Losses"] = replace(case, loss=None)
    for pollutant in case.caps:
        relaxed[f"The cap on {pollutant.name}"] = case.with_pollutant(pollutant.name, cap=None)
    for index in case.budgets_mwh:
        freed = case.with_unit(index, min_energy_mwh=None, max_energy_mwh=None)
        relaxed[f"The energy budget of {case.units[index].name}"] = freed
    if case.has_line_limits:
        relaxed["All the lines"] = case.without_network()
        worth: Counter[int] = Counter()
        for prices in best.prices:
            worth.update(
                {
                    n: round(1000 * price * (case.lines[n].limit_mw or 1))
                    for n, price in prices.lines
                }
            )
        for index, _ in worth.most_common(MOST_LINES):
            relaxed[f"The limit of {case.lines[index].name}"] = case.with_line(index, limit_mw=None)
    costs = []
    for rule, easier in relaxed.items():
        without = best_known(easier, stop)
        if stop is not None and stop.is_set():
            break
        saving = None if best.cost is None or without.cost is None else best.cost - without.cost
        costs.append(RuleCost(rule, saving, best.status == without.status == "optimal", without))
    return costs
