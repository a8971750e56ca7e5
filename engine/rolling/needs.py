"""What each period cannot do without, of the energy that outlasts a window.

The outlook sees no lines, reserve, ramps or minimum outputs, so it may spend water that a later day
needs only for those. A run in which that energy is unlimited but very dear shows what is needed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.model.case import Case
from engine.model.energy.rates import Counted
from engine.ranges import Floats
from engine.rolling.offers import is_short, overriding_price, with_extra_prices, with_price_added
from engine.rules.audit import Audit
from engine.schema.fuel import Fuel

MARGIN = 1 + 1e-5
"""So that rounding in the earlier windows leaves a need whole."""


@dataclass(frozen=True, eq=False)
class Needs:
    """Each array has a row for each period."""

    outputs_mw: Floats
    """From each unit that has a reservoir or a budget."""
    stored_mwh: Floats
    """In each unit's reservoir, above its least, to back the reserve that it must hold."""
    amounts: Floats
    """Of each pollutant and fuel with a cap, in the columns of the case's `rates`."""

    def since(self, period: int) -> Needs:
        return Needs(self.outputs_mw[period:], self.stored_mwh[period:], self.amounts[period:])


def may_have_needs(case: Case) -> bool:
    """Whether it has a reservoir, a budget or a cap."""
    return bool(_limited_units(case) or case.caps)


def with_energy_unlimited_but_dear(case: Case) -> Case:
    """Its reservoirs, budgets and caps are drawn on only to avoid shedding load or reserve."""
    sacrifices = [case.shed_price, *(one.rule.shortage_price for one in case.requirements)]
    price = overriding_price(case)
    price = min([price, *(one / 2 for one in sacrifices if one and one > price)])
    unlimited = case.without_total_limits()
    for index in _reservoirs(case):
        unlimited = unlimited.with_unit(index, storage=None)
    for index in _limited_units(case):
        dear = with_extra_prices(case.units[index], np.full(case.periods, price))
        least_mw = max(dear.p_min_mw, 0.0)  # Or that price would pay it to pump.
        unlimited = unlimited.with_unit(index, extra_price=dear.extra_price, p_min_mw=least_mw)
    for counted, per_mwh in zip(case.rates.counted, case.rates.per_mwh, strict=True):
        if counted.cap is not None:
            unlimited = with_price_added(unlimited, counted, price / per_mwh)
    return unlimited


def needs_of(case: Case, sparing: Audit) -> Needs:
    """`sparing` is a dispatch of the case `with_energy_unlimited_but_dear`."""
    outputs_mw = np.zeros(sparing.outputs_mw.shape)
    limited = _limited_units(case)
    outputs_mw[:, limited] = sparing.outputs_mw[:, limited]
    stored_mwh = np.zeros(outputs_mw.shape)
    upward = [one for one in sparing.holdings if one.rule.kind == "up"]
    for index in _reservoirs(case):
        for holding in upward:
            reserve_mw = holding.unit_mw[:, index] - holding.spare_mw.clip(0)
            backing_mwh = reserve_mw / case.stores[index].discharge_efficiency
            stored_mwh[:, index] = np.maximum(stored_mwh[:, index], backing_mwh)
    amounts = np.zeros(case.rates.prices.shape)
    for column, counted in enumerate(case.rates.counted):
        if counted.cap is not None:
            amounts[:, column] = _used(sparing, counted)
    return Needs(MARGIN * outputs_mw, MARGIN * stored_mwh, MARGIN * amounts)


def _used(audit: Audit, counted: Counted) -> Floats:
    used = audit.fuel_burnt if isinstance(counted, Fuel) else audit.facts.emitted
    return np.asarray(used[counted.name].sum(axis=1))


def _reservoirs(case: Case) -> list[int]:
    return [index for index, one in case.stores.items() if not is_short(case.units[index], one)]


def _limited_units(case: Case) -> list[int]:
    return sorted({*_reservoirs(case), *case.budgeted_units})
