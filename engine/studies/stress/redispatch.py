"""The best that a fixed commitment can do, whatever it costs. It is found in two steps:

1. minimise Σ unserved + surplus, with no reserve held;
2. with those as they are, minimise Σ reserve shortage.

So load is never shed for the sake of reserve. The exact solver takes both steps.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.model.case import Case
from engine.model.energy.shedding import with_shedding_as_units
from engine.model.shortage import asked_rules, with_shortage_prices
from engine.model.unit import VirtualUnit
from engine.ranges import Floats
from engine.results.result import Result
from engine.results.solving import solve
from engine.rules.audit import SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.schema.loss import Loss
from engine.solvers.outcome import StopFlag, StoppedError
from engine.solvers.settings import Settings
from engine.studies.stress.findings import (
    NEGLIGIBLE_MW,
    NONE_FOUND,
    Finding,
    shortages_in,
    unless_negligible,
)

FAULT_PRICE = 100.0
"""Nothing else has a cost, so any price would do."""
TIE_BREAK_PRICE = 1.0
STEP_SECONDS = 20.0


def best_redispatch(
    case: Case, stop: StopFlag | None, errors_mw: Floats | None = None
) -> list[Finding]:
    """A finding for each period. Raises `StoppedError` if it is stopped.

    `errors_mw` is what the scenario takes from each period. As far as the least total allows, a
    shortage of reserve is then kept within that, and so in the periods that cause it.
    """
    soft = _with_soft_balance(case.without_costs())
    balanced = _solved(without_reserve(soft), stop)
    if balanced.audit is None:
        return [NONE_FOUND] * case.periods
    faults_mw = balanced.audit.outputs_mw[:, len(case.units) :]
    findings = [
        Finding(
            unserved_mw=unless_negligible(row_mw.clip(min=0).sum()),
            surplus_mw=unless_negligible(-row_mw.clip(max=0).sum()),
            is_proven=balanced.status == "optimal",
        )
        for row_mw in faults_mw
    ]
    if not case.asks_for_reserve:
        return findings
    prices = {rule.name: FAULT_PRICE for rule in asked_rules(case)}
    for index, fault_mw in enumerate(faults_mw.T, start=len(case.units)):
        soft = soft.with_unit(index, pinned_mw=tuple(fault_mw.tolist()), cost=(0.0,))
    soft = with_shortage_prices(soft, prices)
    reserved = _solved(soft, stop)
    if reserved.audit is None:
        return [one if one.imbalance_mw else NONE_FOUND for one in findings]
    is_proven = balanced.status == reserved.status == "optimal"
    audit = reserved.audit
    if errors_mw is not None and any(shortages_in(audit)):
        audit = _placed_by_cause(audit, errors_mw, stop)
    return [
        finding._replace(shortages_mw=shortages, is_proven=is_proven) if shortages else finding
        for finding, shortages in zip(findings, shortages_in(audit), strict=True)
    ]


def _placed_by_cause(least: Audit, errors_mw: Floats, stop: StopFlag | None) -> Audit:
    """Each rule gets a twin that asks for the error less, so a shortage beyond it costs more."""
    case = least.facts.case
    twins = (
        replace(
            rule,
            name=f"{rule.name} beyond the error",
            mw=tuple((np.asarray(rule.mw) - errors_mw).tolist()),
            shortage_price=TIE_BREAK_PRICE,
        )
        for rule in asked_rules(case)
    )
    found = _solved(replace(case, reserves=(*case.reserves, *twins)), stop).audit
    if found is None:
        return least
    placed = audit_dispatch(
        case, found.outputs_mw, SOLVER_TOLERANCE_MW, link_flows_mw=found.facts.link_flows_mw
    )
    is_as_good = placed.cost <= least.cost + FAULT_PRICE * NEGLIGIBLE_MW * case.period_hours
    return placed if is_as_good and not placed.violations else least


def with_movable_marked(
    case: Case, findings: list[Finding], stop: StopFlag | None
) -> list[Finding]:
    """A failure is bound to its period only if it stays once nothing ties the periods together."""
    untied = case.without_run_limits().with_all_units(ramp_up_mw=None, ramp_down_mw=None)
    has_failure = any(one.has_dispatch and not one.holds for one in findings)
    if case.periods == 1 or untied == case or not has_failure:
        return findings
    pairs = list(zip(findings, best_redispatch(untied, stop), strict=True))
    moves = [found.imbalance_mw > alone.imbalance_mw + NEGLIGIBLE_MW for found, alone in pairs]
    # Where load is lost decides where reserve is short, so no shortage is bound if that may move.
    is_load_bound = not any(moves)
    marked = []
    for (found, alone), may_move in zip(pairs, moves, strict=True):
        bound_mw = alone.reserve_short_mw if is_load_bound else 0.0
        may_reserve_move = found.reserve_short_mw > bound_mw + NEGLIGIBLE_MW
        marked.append(found._replace(may_move=may_move or may_reserve_move))
    return marked


def without_reserve(case: Case) -> Case:
    """The same case, with none required."""
    return replace(case.without_requirement(0), reserves=())


def _solved(case: Case, stop: StopFlag | None) -> Result:
    result = solve(case, Settings(solver="exact", time_limit_s=STEP_SECONDS), None, stop)
    if stop is not None and stop.is_set():
        raise StoppedError
    return result


def _with_soft_balance(case: Case) -> Case:
    """Virtual units follow the case's own: they give what is unserved, and take any surplus."""
    most_mw = sum(max(unit.p_max_mw, 0.0) for unit in case.units) + np.abs(case.demands_mw).max()
    sinks = [
        VirtualUnit(
            name=f"surplus at bus {bus}" if bus else "surplus",
            p_min_mw=-float(most_mw),
            p_max_mw=0.0,
            cost=(0.0, -FAULT_PRICE),
            reserve_max_mw=0.0,
            bus=bus,
        )
        for bus in dict.fromkeys(unit.bus for unit in case.units)
    ]
    more = 0, len(sinks)
    loss = case.loss and Loss(
        np.pad(case.loss.b_per_mw, more), np.pad(case.loss.b0, more), case.loss.b00_mw
    )
    units = (*case.units, *sinks)
    return with_shedding_as_units(replace(case, units=units, loss=loss, shed_price=FAULT_PRICE))
