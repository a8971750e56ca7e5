"""Gives a window its share of what outlasts it: a store's energy, a budget, a cap.

The window must leave what the outlook plans for the rest of the run. It also pays a *toll* on what
it uses, a little under the outlook's value. A toll alone would hoard where costs are flat, and a
limit alone would spend its share where it is worth little.

Where that is too tight, *loose* guidance asks only what the rest cannot do without.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.model.case import Case
from engine.model.energy.budgets import Budget
from engine.model.energy.rates import Counted
from engine.model.unit import Unit
from engine.ranges import Floats, Range
from engine.rolling.offers import is_short, with_extra_prices, with_price_added
from engine.rolling.outlook import Outlook
from engine.rolling.windows import Window

TOLL_SHARE = 0.95
OVERDRAFT_SHARE = 1.1
"""Of the outlook's value, for a window that may take more than its share."""
SPARE_MWH = 1e-6


@dataclass(frozen=True)
class Terms:
    """How firmly a window is held to the outlook."""

    is_loose: bool = False
    toll_share: float = TOLL_SHARE
    untolled: frozenset[int] = frozenset()
    """The units whose stores pay no toll."""


TIGHT = Terms()
LOOSE = Terms(is_loose=True)
OVERDRAFT = Terms(is_loose=True, toll_share=OVERDRAFT_SHARE)


@dataclass(frozen=True, eq=False)
class Guided:
    """A window's case, and the tolls that its own prices leave out."""

    case: Case
    store_tolls: dict[int, float] = field(default_factory=dict)
    """By unit, for a MWh in its store."""
    budget_tolls: dict[int, float] = field(default_factory=dict)
    """By unit, for a MWh in the window's last block."""
    cap_tolls: dict[tuple[type, str], float] = field(default_factory=dict)


def key_of(capped: Counted) -> tuple[type, str]:
    """The same in every window. A fuel and a pollutant may share a name."""
    return type(capped), capped.name


@dataclass(frozen=True, eq=False)
class Guide:
    """The outlook for the `rest` of a run, which begins at one of its periods."""

    rest: Case
    first: int
    outlook: Outlook | None
    """None if only batteries outlast the windows, and the run is too long to plan them."""

    def guided(self, opened: Case, window: Window, terms: Terms) -> Guided:
        """`opened` is the window's case as the run so far leaves it."""
        span = slice(window.first - self.first, window.end - self.first)
        if span.stop == self.rest.periods:
            return Guided(opened)
        guided = Guided(opened)
        units = list(opened.units)
        for number, index in enumerate(opened.stores):
            final_mwh, toll = self._store_terms(number, index, span, terms)
            units[index] = _with_store_terms(units[index], opened.periods, final_mwh, toll)
            guided.store_tolls[index] = toll
        for number, whole in enumerate(self.rest.budgets):
            if whole.first < span.stop < whole.end:
                own = next(one for one in reversed(opened.budgets) if one.unit == whole.unit)
                left_mwh = self._left_mwh(whole, own, span, is_loose=terms.is_loose)
                toll = guided.budget_tolls[own.unit] = self._budget_toll(number, terms)
                tolls = np.where(np.arange(opened.periods) >= own.first, toll, 0.0)
                tolled = with_extra_prices(units[own.unit], tolls)
                units[own.unit] = replace(tolled, last_block_mwh=left_mwh)
        case = replace(opened, units=tuple(units))
        for capped in opened.caps:
            cap, toll = self._cap_terms(capped, span, terms)
            case = with_price_added(case, capped, toll).with_cap(capped, cap)
            guided.cap_tolls[key_of(capped)] = toll
        return replace(guided, case=case)

    def opening_level_mwh(self, index: int) -> float:
        """For a store that may choose where its cycle begins."""
        storage = self.rest.stores[index]
        if self.outlook is None or not self._is_planned(index):
            return max(storage.opening_mwh, storage.least_final_mwh)
        return self.outlook.level_mwh(list(self.rest.stores).index(index), 0)

    def _is_planned(self, index: int) -> bool:
        is_by_period = self.outlook is not None and self.outlook.is_by_period
        return is_by_period or not is_short(self.rest.units[index], self.rest.stores[index])

    def _store_terms(
        self, number: int, index: int, span: slice, terms: Terms
    ) -> tuple[float, float]:
        """The level to end with, and the toll."""
        storage = self.rest.stores[index]
        needed_mwh = self._needed_levels_mwh[index][span.stop]
        if self.outlook is None or not self._is_planned(index):
            return needed_mwh if terms.is_loose else max(storage.least_final_mwh, needed_mwh), 0.0
        # On one that loses some of what it takes in, a toll on its output would pay it to cycle.
        is_lossy = storage.charge_efficiency * storage.discharge_efficiency < 1
        toll = 0.0
        if index not in terms.untolled and not (is_lossy and self.rest.units[index].p_min_mw < 0):
            toll = terms.toll_share * self.outlook.least_store_value(number, span.start, span.stop)
        planned_mwh = self.outlook.level_mwh(number, span.stop) - SPARE_MWH
        return needed_mwh if terms.is_loose else max(planned_mwh, needed_mwh), toll

    @cached_property
    def _needed_levels_mwh(self) -> dict[int, list[float]]:
        """As each period begins, the least from which a store can still keep its own rules."""
        rest = self.rest
        found = {}
        for index, storage in rest.stores.items():
            drawn_mw = storage.drawn_mw(self._reach_mw[0][:, index])
            gains_mwh = (storage.inflows_mw(rest.periods) - drawn_mw) * rest.period_hours
            kept = max(storage.share_kept(rest.period_hours), 1e-9)
            levels_mwh = [storage.least_final_mwh]
            for gain_mwh in gains_mwh[::-1].tolist():
                before_mwh = (levels_mwh[-1] - gain_mwh) / kept
                levels_mwh.append(min(max(before_mwh, storage.min_mwh), storage.capacity_mwh))
            found[index] = levels_mwh[::-1]
        return found

    @property
    def _reach_mw(self) -> tuple[Floats, Floats]:
        return self.rest.period_limits.reach_mw

    def _left_mwh(self, whole: Budget, own: Budget, span: slice, *, is_loose: bool) -> Range:
        """The least and the most for the window's part, `own`, of a block that outlasts it."""
        hours = self.rest.period_hours
        later = (slice(span.stop, whole.end), whole.unit)
        least_later_mwh, most_later_mwh = (float(mw[later].sum()) * hours for mw in self._reach_mw)
        if self.outlook is not None and not is_loose:
            totals_mwh = self.outlook.given_mwh[:, whole.unit]
            planned_mwh = self.outlook.between(totals_mwh, span.stop, whole.end)
            least_later_mwh = planned_mwh - SPARE_MWH
            most_later_mwh = planned_mwh + SPARE_MWH
        unit = self.rest.units[whole.unit]
        least_mwh = -math.inf
        if whole.least_mwh > -math.inf:
            least_mwh = (unit.min_energy_mwh or 0.0) - own.before_mwh - most_later_mwh
        return least_mwh, own.most_mwh - least_later_mwh

    def _budget_toll(self, number: int, terms: Terms) -> float:
        """Negative where the unit owes a least energy."""
        value = float(self.outlook.budget_values[number]) if self.outlook else 0.0
        return value * (terms.toll_share if value > 0 else TOLL_SHARE)

    def _cap_terms(self, capped: Counted, span: slice, terms: Terms) -> tuple[float, float]:
        """The window's cap, and the toll."""
        assert self.outlook is not None
        left = float(capped.cap or 0.0)
        column = [key_of(one) for one in self.rest.rates.counted].index(key_of(capped))
        toll = terms.toll_share * max(float(self.outlook.cap_values[column]), 0.0)
        later = self.outlook.between(self.outlook.amounts[:, column], span.stop, self.rest.periods)
        return left if terms.is_loose else left - later, toll


def _with_store_terms(unit: Unit, periods: int, final_mwh: float, toll: float) -> Unit:
    assert unit.storage is not None
    tolls = np.full(periods, toll / unit.storage.discharge_efficiency)
    storage = replace(unit.storage, final_mwh=final_mwh)
    return replace(with_extra_prices(unit, tolls), storage=storage)
