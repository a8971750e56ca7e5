"""Writes what the meters really read into a plan's past, so that it can be held."""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import replace
from itertools import product

import numpy as np

from engine.model.case import Case
from engine.ranges import Flags, Floats
from engine.results.operating.sheet import mw_decimals
from engine.rules.audit import Audit, audit_dispatch
from engine.rules.facts import Violation
from engine.studies.tripping.outages import can_return, with_outage, with_outage_moved
from engine.studies.tripping.pins import without_pins_at
from engine.studies.what_if import allowed_near
from engine.wording import listing, mw, mwh

MOST_PERIODS_BACK = 48
"""How far back a store's outputs are changed. Each try costs an audit."""
SHARES_TRIED = (1.0, 0.5, 0.25, 0.1)
NOTHING_MWH = 1e-7


class RealPast:
    """A plan with real outputs and states of charge in its last period that is past.

    A figure within the operating sheet's rounding is as planned. The load of a period whose
    outputs change is what they then serve.
    """

    def __init__(self, case: Case, plan: Audit, period: int) -> None:
        self._plan = plan
        self._last = period - 1
        self._rounding = 0.5 / 10 ** mw_decimals(case) + NOTHING_MWH
        self._metered: set[int] = set()
        self._unexplained: list[str] = []
        self.news: list[str] = []
        self.audit = self._audited(case, plan.outputs_mw, plan.running, plan.stored_mwh)

    @property
    def fault(self) -> str:
        """The first reason why it cannot stand in the case. Empty if it can."""
        broken = map(self.audit.describe, self._faults(self.audit))
        return next(broken, "") or next(iter(self._unexplained), "")

    def take_outputs(self, real_mw: Mapping[int, float], trips: Set[int]) -> None:
        """A store's level follows its output."""
        self._metered |= set(real_mw)
        last = self._last
        case = self.audit.facts.case
        outputs_mw = self.audit.outputs_mw.copy()
        running = self.audit.running.copy()
        levels_mwh = self.audit.stored_mwh.copy()
        for index, read_mw in real_mw.items():
            unit = case.units[index]
            is_idle_store = index in case.stores and not unit.can_stop and index not in trips
            is_running = bool(read_mw) or (is_idle_store and running[last, index])
            is_near = abs(read_mw - outputs_mw[last, index]) <= self._rounding
            has_tripped = index in trips and not read_mw
            is_as_planned = is_near and is_running == running[last, index] and not has_tripped
            allowed_mw = allowed_near(unit, read_mw, (unit.p_min_mw, unit.p_max_mw))
            is_rounded = read_mw and abs(allowed_mw - read_mw) <= self._rounding
            output_mw = allowed_mw if is_rounded else read_mw
            if output_mw != read_mw:
                is_limit = allowed_mw in (unit.p_min_mw, unit.p_max_mw)
                edge = "its limit" if is_limit else "the edge of its prohibited zone"
                taken_mw = outputs_mw[last, index] if is_as_planned else output_mw
                self.news.append(
                    f"{unit.name} reads {mw(read_mw)}, just past {edge}, and is taken as "
                    f"{mw(taken_mw)}."
                )
            if is_as_planned:
                continue
            if storage := case.stores.get(index):
                both_mw = storage.drawn_mw(np.array([outputs_mw[last, index], output_mw]))
                level_mwh = levels_mwh[last, index] - np.diff(both_mw)[0] * case.period_hours
                levels_mwh[last, index] = min(level_mwh, storage.capacity_mwh)
            outputs_mw[last, index] = output_mw
            running[last, index] = is_running
            case = _allowing(case, index, last, output_mw, trips=index in trips)
        self.audit = self._audited(case, outputs_mw, running, levels_mwh)

    def take_level(self, index: int, real_mwh: float) -> None:
        """The difference goes into the store's outputs, the latest first, as the rules allow."""
        before = self.audit
        case = before.facts.case
        if abs(real_mwh - before.stored_mwh[self._last, index]) <= self._rounding:
            return
        name = case.units[index].name
        changed = set()
        latest = self._last - (index in self._metered)
        periods = range(latest, max(latest - MOST_PERIODS_BACK, -1), -1)
        # More load may need more reserve than there was. Then another unit gives way instead.
        for keeps_load, period in product((False, True), periods):
            if self._draw_towards(index, period, real_mwh, keeps_load=keeps_load):
                changed.add(period)
            if abs(real_mwh - self.audit.stored_mwh[self._last, index]) <= NOTHING_MWH:
                times = listing([case.clock.short(n) for n in sorted(changed)], 3)
                self.news.append(
                    f"To leave {name} with {mwh(real_mwh)}, its output "
                    f"{'at' if case.start_time else 'in period'} {times} is changed, and "
                    f"{'the load or another output' if keeps_load else 'the load'} with it."
                )
                return
        levels_mwh = before.stored_mwh.copy()
        levels_mwh[self._last, index] = real_mwh
        self.audit = self._audited(case, before.outputs_mw, before.running, levels_mwh)
        # The audit may take the difference for spill, which no pin can hold.
        self._unexplained.append(f"No outputs of {name} leave it with {mwh(real_mwh)}.")

    def _draw_towards(self, index: int, period: int, real_mwh: float, *, keeps_load: bool) -> bool:
        """Whether a store's output in a period could be changed, with no more rules broken."""
        past = self.audit
        case = past.facts.case
        storage = case.stores[index]
        kept = storage.share_kept(case.period_hours) ** np.arange(self._last - period + 1)
        if not past.running[period, index] or not kept[-1]:
            return False
        since = slice(period, self._last + 1)
        levels_mwh = past.stored_mwh[since, index]
        more_mwh = (levels_mwh[-1] - real_mwh) / kept[-1]
        more_mwh = min(more_mwh, max(((levels_mwh - storage.min_mwh) / kept).min(), 0.0))
        more_mwh = max(more_mwh, min(((levels_mwh - storage.capacity_mwh) / kept).max(), 0.0))
        was_drawn_mw = float(storage.drawn_mw(past.outputs_mw[period, index]))
        table = case.period_limits
        limits_mw = float(table.low_mw[period, index]), float(table.high_mw[period, index])
        known = {_place(one) for one in self._faults(past)}
        for share in SHARES_TRIED:
            drawn_mw = was_drawn_mw + share * more_mwh / case.period_hours
            factor = storage.discharge_efficiency if drawn_mw > 0 else 1 / storage.charge_efficiency
            output_mw = allowed_near(case.units[index], round(drawn_mw * factor, 9), limits_mw)
            drawn_mw = float(storage.drawn_mw(np.array(output_mw)))
            drawn_mwh = (drawn_mw - was_drawn_mw) * case.period_hours
            if abs(drawn_mwh) <= NOTHING_MWH or drawn_mwh * more_mwh <= 0:
                return False
            outputs_mw = past.outputs_mw.copy()
            outputs_mw[period, index] = output_mw
            stored_mwh = past.stored_mwh.copy()
            stored_mwh[since, index] -= drawn_mwh * kept
            freed = without_pins_at(case, index, period)
            if keeps_load:
                rise_mw = output_mw - past.outputs_mw[period, index]
                if (other := self._giving_way(period, rise_mw)) is None:
                    continue
                outputs_mw[period, other] -= rise_mw
                freed = without_pins_at(freed, other, period)
            trial = self._audited(freed, outputs_mw, past.running, stored_mwh)
            if known.issuperset(map(_place, self._faults(trial))):
                self.audit = trial
                return True
        return False

    def _giving_way(self, period: int, rise_mw: float) -> int | None:
        """The unit with the most room to make up for a store, unless its output was read."""
        case = self.audit.facts.case
        table = case.period_limits
        edges_mw = table.low_mw[period] if rise_mw > 0 else table.high_mw[period]
        rooms_mw = np.abs(self.audit.outputs_mw[period] - edges_mw) * self.audit.running[period]
        rooms_mw[[*case.stores, *(self._metered if period == self._last else ())]] = 0.0
        return int(rooms_mw.argmax()) if rooms_mw.max() >= abs(rise_mw) else None

    def _audited(self, case: Case, outputs_mw: Floats, running: Flags, stored_mwh: Floats) -> Audit:
        plan = self._plan
        changed = np.flatnonzero((outputs_mw != plan.outputs_mw).any(axis=1))
        if len(changed):
            demands_mw = case.demands_mw.copy()
            for period in changed:
                served_mw = case.served_mw(outputs_mw[period]) + plan.shed_mw[period]
                demands_mw[period] = round(served_mw, 9)
            case = replace(case, demand_mw=tuple(demands_mw.tolist()))
        return audit_dispatch(
            case,
            outputs_mw,
            running=running,
            stored_mwh=stored_mwh,
            shed_mw=plan.facts.shed_mw,
            link_flows_mw=plan.facts.link_flows_mw,
        )

    def _faults(self, past: Audit) -> list[Violation]:
        """A stop that was planned for now is no longer bound to come, so breaks no stop cap."""
        return [
            one
            for one in past.violations
            if one.period <= self._last and (one.kind, one.period) != ("stop", self._last)
        ]


def _place(violation: Violation) -> tuple[str, int]:
    return violation.kind, violation.period


def _allowing(case: Case, index: int, period: int, output_mw: float, *, trips: bool) -> Case:
    """No pin, forecast or outage stands against what a unit really gave."""
    if trips and not output_mw:  # It has tripped already.
        return with_outage(case, index, period, period + 1)
    if output_mw and can_return(case, index, period):
        case = with_outage_moved(case, index, period, period)
    case = without_pins_at(case, index, period)
    available_mw = list(case.units[index].available_mw or ())
    if not available_mw or available_mw[period] >= output_mw:
        return case
    available_mw[period] = output_mw
    return case.with_unit(index, available_mw=tuple(available_mw))
