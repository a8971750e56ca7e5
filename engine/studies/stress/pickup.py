"""A unit trips as a period begins. Can the others that run pick up what it gave?

Each moves from its output in the period before, within its ramp, its state of charge and what is
left of its budget. Reserve is there to be spent on this, so none need be left afterwards.

Most trips are settled by a dispatch that is written down at once, and audited: the others share
the loss by their room, or all stand at their tops. The exact solver gets the rest.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from engine.model.case import Case
from engine.model.unit import Unit
from engine.ranges import ROUNDING_MW, Floats, Range
from engine.results.stores import levels_from_start_mwh
from engine.rules.audit import Audit, audit_dispatch
from engine.solvers.outcome import StopFlag
from engine.studies.stress.findings import Finding, unless_negligible
from engine.studies.stress.redispatch import FAULT_PRICE, best_redispatch, without_reserve
from engine.studies.unpinning import with_units_freed

LOSS_ROUNDS = 20


class Pickup:
    """One period of a plan, as a case by itself in which any unit can be tripped."""

    def __init__(self, plan: Audit, period: int) -> None:
        self.case = _period_alone(plan, period)
        self._planned_mw = plan.outputs_mw[period] * plan.running[period]
        self._link_flows_mw = plan.facts.link_flows_mw[period]
        reaches = [_reach_mw(self.case, index) for index in range(len(self.case.units))]
        self._tops_mw = np.array([reach[-1][1] for reach in reaches])
        self._ranges_mw = np.array(list(map(_nearest, reaches, self._planned_mw))).T

    def after_trip(self, index: int, stop: StopFlag | None = None) -> Finding:
        """The least that is lost if a unit, by its position, trips."""
        tripped = self.case.with_unit(index, online=False)
        remains = np.arange(len(tripped.units)) != index
        if self._passes(tripped, self._shared_mw(*self._ranges_mw * remains)):
            return Finding()
        if tripped.loss is None and not tripped.is_networked:
            tops_mw = self._tops_mw * remains
            unserved_mw = float(tripped.demands_mw[0] - tops_mw.sum())
            if unserved_mw > 0 and self._passes(tripped, tops_mw, unserved_mw):
                return Finding(unserved_mw=unless_negligible(unserved_mw))
        return best_redispatch(tripped, stop)[0]

    def _shared_mw(self, low_mw: Floats, high_mw: Floats) -> Floats:
        """Each takes a part of the mismatch in proportion to its room, and crosses no zone."""
        case = self.case
        outputs_mw = self._planned_mw.clip(low_mw, high_mw)
        link_loss_mw = self._link_flows_mw @ [1 - link.efficiency for link in case.links]
        for _ in range(LOSS_ROUNDS if case.loss else 1):
            wanted_mw = case.demands_mw[0] + link_loss_mw - case.served_mw(outputs_mw)
            room_mw = (high_mw if wanted_mw > 0 else low_mw) - outputs_mw
            share = abs(wanted_mw) / max(abs(room_mw.sum()), ROUNDING_MW)
            outputs_mw = outputs_mw + min(share, 1.0) * room_mw
        return outputs_mw

    def _passes(self, case: Case, outputs_mw: Floats, unserved_mw: float = 0.0) -> bool:
        shed_mw = [unserved_mw] if unserved_mw else None
        audit = audit_dispatch(case, outputs_mw, shed_mw=shed_mw, link_flows_mw=self._link_flows_mw)
        return not audit.violations


def _period_alone(plan: Audit, period: int) -> Case:
    """The network need not be secure against a second contingency."""
    case = with_units_freed(plan.facts.case.cut(period, period + 1)).without_total_limits()
    case = without_reserve(case).without_security().without_costs()
    left_mwh = _budgets_left_mwh(plan, period)
    units = (
        _as_it_stands(unit, plan, period, index, left_mwh.get(index, math.inf))
        for index, unit in enumerate(case.units)
    )
    return replace(case, units=tuple(units), shed_price=FAULT_PRICE)


def _budgets_left_mwh(plan: Audit, period: int) -> dict[int, float]:
    case = plan.facts.case
    return {
        budget.unit: budget.most_mwh
        + budget.kept_mwh
        - plan.outputs_mw[budget.first : period, budget.unit].sum() * case.period_hours
        for budget in case.budgets
        if budget.first <= period < budget.end
    }


def _as_it_stands(unit: Unit, plan: Audit, period: int, index: int, left_mwh: float) -> Unit:
    """A unit that runs can neither stop, nor give more than its start cap or its budget allow."""
    facts = plan.facts
    if not plan.running[period, index]:
        return replace(unit, online=False)
    most_mw = min(
        facts.case.period_limits.high_mw[period, index],
        unit.edge_caps_mw[0] if facts.starts[period, index] else math.inf,
        max(left_mwh / facts.case.period_hours, plan.outputs_mw[period, index], unit.p_min_mw),
    )
    storage = unit.storage and replace(
        unit.storage,
        initial_mwh=float(levels_from_start_mwh(plan, index)[period]),
        final_mwh=unit.storage.min_mwh,
    )
    before_mw = float(facts.before_mw[period, index])
    return replace(
        unit,
        can_stop=False,
        p_prev_mw=None if math.isnan(before_mw) else before_mw,
        available_mw=(float(most_mw),),
        storage=storage,
    )


def _reach_mw(case: Case, index: int) -> list[Range]:
    """The allowed ranges that a unit can reach in a case of one period, in rising order."""
    unit = case.units[index]
    limits = case.period_limits
    if limits.is_out[0, index]:
        return [(0.0, 0.0)]
    low_mw, high_mw = unit.first_window_mw
    low_mw = max(low_mw, limits.low_mw[0, index])
    high_mw = min(high_mw, limits.high_mw[0, index])
    if (storage := unit.storage) is not None:
        hours = case.period_hours
        kept_mwh = storage.opening_mwh * storage.share_kept(hours)
        spare_mw = (kept_mwh - storage.min_mwh) / hours + storage.inflows_mw(1)[0]
        room_mw = (storage.capacity_mwh - kept_mwh) / hours
        high_mw = min(high_mw, spare_mw * storage.discharge_efficiency)
        low_mw = max(low_mw, -room_mw / storage.charge_efficiency)
    return unit.allowed_mw((low_mw, high_mw)) or [(low_mw, low_mw)]


def _nearest(ranges: list[Range], output_mw: float) -> Range:
    return min(ranges, key=lambda one: max(one[0] - output_mw, output_mw - one[1]))
