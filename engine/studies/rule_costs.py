"""What each rule costs, found by solving again without it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from engine.model.case import Case
from engine.results.network.tables import link_flows
from engine.results.result import Result
from engine.rules.reserve import title_of
from engine.solvers.outcome import StopFlag
from engine.studies.best_known import best_known

MOST_LINES = 12


@dataclass(frozen=True)
class RuleCost:
    """What one rule adds to the cost, found by solving the case `without` it."""

    rule: str
    cost: float | None
    """What dropping the rule would save; None if either case has no dispatch."""
    is_proven: bool
    without: Result


def rule_costs(result: Result, stop: StopFlag | None = None) -> list[RuleCost]:
    """What the zones, the losses, security, and each reserve, cap, budget and line cost."""
    case = result.case
    best = result.cheaper or result
    relaxed = {}
    if any(unit.zones_mw for unit in case.units if unit.online):
        relaxed["Zones"] = case.without_zones()
    relaxed |= _without_reserves(case)
    if case.loss is not None:
        relaxed["Losses"] = replace(case, loss=None)
    for capped in case.caps:
        relaxed[f"The cap on {capped.name}"] = case.with_cap(capped, None)
    for index in case.budgeted_units:
        freed = case.with_unit(index, min_energy_mwh=None, max_energy_mwh=None)
        relaxed[f"The energy budget of {case.units[index].name}"] = freed
    if case.is_networked:
        relaxed |= _without_parts_of_network(best)
    costs = []
    for rule, easier in relaxed.items():
        without = best_known(easier, stop)
        if stop is not None and stop.is_set():
            break
        saving = None if best.cost is None or without.cost is None else best.cost - without.cost
        costs.append(RuleCost(rule, saving, best.status == without.status == "optimal", without))
    return costs


def _without_reserves(case: Case) -> dict[str, Case]:
    """Each rule, and then all of them: one MW can serve several, so each alone may cost little."""
    relaxed = {
        title_of(requirement.rule): case.without_requirement(position)
        for position, requirement in enumerate(case.requirements)
        if requirement.is_asked.any()
    }
    if len(relaxed) > 1:
        relaxed["All the reserve rules"] = replace(case.without_requirement(0), reserves=())
    return relaxed


def _without_parts_of_network(result: Result) -> dict[str, Case]:
    """All of it, its security, and then the limits whose prices are worth the most."""
    case = result.case
    lines = result.case.lines
    relaxed = {"The whole network" if case.has_islands else "All the lines": case.without_network()}
    if case.contingencies:
        relaxed = {"N-1 security": case.without_security()} | relaxed
    now: Counter[int] = Counter()
    after_contingency: Counter[int] = Counter()
    for prices in result.prices:
        for n, price in prices.lines:
            now[n] += round(1000 * price * (lines[n].limit_mw or 1))
        for n, lost, price in prices.outages:
            after_contingency[lost] += round(1000 * price * (lines[n].contingency_limit_mw or 1))
    for lost, _ in after_contingency.most_common(MOST_LINES // 2):
        others = tuple(lines[n].name for n in case.contingencies_listed if n != lost)
        relaxed[f"Guarding against the outage of {lines[lost].name}"] = replace(
            case, secure_against=others
        )
    for n, _ in now.most_common(MOST_LINES):
        relaxed[f"The limit of {lines[n].name}"] = case.with_line(n, limit_mw=None)
    priced = (
        link_flows(result.audit, period, prices)
        for period, prices in enumerate(result.prices)
        if result.audit
    )
    full = {n for flows in priced for n, flow in enumerate(flows) if flow.price}
    for n in sorted(full)[:MOST_LINES]:
        link = case.links[n]
        any_mw = 2 * float(np.abs(case.demands_mw).max())
        low_mw = min(link.min_mw, -any_mw) if link.min_mw < 0 else link.min_mw
        eased = case.with_link(n, min_mw=low_mw, max_mw=max(link.max_mw, any_mw))
        relaxed[f"The limit of the link {link.name}"] = eased
    return relaxed
