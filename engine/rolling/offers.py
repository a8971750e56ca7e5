"""The units as the outlook sees them: steps of output, with no starts, ramps, zones or lines."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.model.case import Case
from engine.model.energy.rates import Counted
from engine.model.unit import Unit
from engine.ranges import Flags, Floats, Indices
from engine.rules.costs import costs_per_h
from engine.schema.fuel import Fuel
from engine.schema.store import Storage

STEPS_IN_ALL = 60
MOST_STEPS_A_UNIT = 12
SHORT_STORE_HOURS = 24


@dataclass(frozen=True, eq=False)
class Offers:
    """Each unit gives its `low_mw`, and then any part of each of its steps."""

    low_mw: Floats
    """By period and unit."""
    low_amounts: Floats
    """By period: what all units then emit and burn in an hour, as in the case's `rates`."""
    units: Indices
    """For each step."""
    is_charging: Flags
    """For each step, whether it lies below zero."""
    widths_mw: Floats
    prices: Floats
    """Both by period and step."""
    amounts: Floats
    """For a MWh of each step."""


def offers_of(case: Case, needed_mw: Floats | None = None) -> Offers:
    """`needed_mw` raises the units' lowest outputs, wherever it is above zero."""
    table = case.period_limits
    low_mw, high_mw = table.reach_mw
    if needed_mw is not None:
        low_mw = np.where(needed_mw > 0, needed_mw.clip(low_mw, high_mw), low_mw)
    steps = min(max(STEPS_IN_ALL // len(case.units), 1), MOST_STEPS_A_UNIT)
    low_amounts = np.zeros(case.rates.prices.shape)
    parts = []
    for index, unit in enumerate(case.units):
        edges_mw = _edges_mw(unit, steps if _is_curved(case, index) else 1)
        runs = (edges_mw != 0) | (not unit.can_stop)
        costs = costs_per_h([unit], edges_mw[:, None])[:, 0] * runs
        amounts = case.rates.at(np.full(len(edges_mw), index), edges_mw) * runs[:, None]
        for column, at_edges in enumerate(amounts.T):
            at_low = np.interp(low_mw[:, index], edges_mw, at_edges)
            low_amounts[:, column] += at_low * ~table.must_rest[:, index]
        spans_mw = np.diff(edges_mw)
        owners = np.full(len(spans_mw), index)
        slopes = np.diff(costs) / spans_mw
        per_mwh = np.diff(amounts, axis=0) / spans_mw[:, None]
        parts.append((owners, edges_mw[:-1], edges_mw[1:], slopes, per_mwh))
    units, from_mw, to_mw, slopes, per_mwh = map(np.concatenate, zip(*parts, strict=True))
    return Offers(
        low_mw=low_mw,
        low_amounts=low_amounts,
        units=units,
        is_charging=to_mw <= 0,
        widths_mw=high_mw[:, units].clip(from_mw, to_mw) - low_mw[:, units].clip(from_mw, to_mw),
        prices=slopes + table.extra_prices[:, units] + case.rates.prices @ per_mwh.T,
        amounts=per_mwh,
    )


def is_short(unit: Unit, storage: Storage) -> bool:
    """Whether it fills and empties within a day, as a battery does, and has nothing flowing in."""
    power_mw = min(unit.p_max_mw, -unit.p_min_mw)
    usable_mwh = storage.capacity_mwh - storage.min_mwh
    return not storage.inflow_mw and usable_mwh <= SHORT_STORE_HOURS * power_mw / 2


def overriding_price(case: Case) -> float:
    """More than any unit is paid for a MWh."""
    prices = np.abs(offers_of(case).prices)
    return 2 * float(prices.max(initial=0.0)) + case.money_scale


def with_extra_prices(unit: Unit, prices: Floats) -> Unit:
    """On each MWh, by period, beside what it already pays."""
    if not prices.any():
        return unit
    return replace(unit, extra_price=tuple((prices + (unit.extra_price or 0.0)).tolist()))


def with_price_added(case: Case, counted: Counted, added: float) -> Case:
    """To that of a pollutant or a fuel."""
    prices = np.full(case.periods, counted.price or 0.0) + added
    change = case.with_fuel if isinstance(counted, Fuel) else case.with_pollutant
    return change(counted.name, price=tuple(prices.tolist()))


def _is_curved(case: Case, index: int) -> bool:
    curve = case.units[index].curve
    return bool(len(curve) > 1 or any(curve[0].cubic[2:]) or case.rates.is_curved[index])


def _edges_mw(unit: Unit, steps: int) -> Floats:
    """One that can stop has a first step from 0 to where its average cost is least."""
    edges_mw = np.linspace(unit.p_min_mw, unit.p_max_mw, steps + 1)
    if unit.can_stop and unit.p_min_mw >= 0 and unit.p_max_mw > 0:
        edges_mw = edges_mw[edges_mw > 0]
        averages = costs_per_h([unit], edges_mw[:, None])[:, 0] / edges_mw
        edges_mw = edges_mw[averages.argmin() :]
    if unit.can_stop or unit.p_min_mw < 0 < unit.p_max_mw:
        edges_mw = np.append(edges_mw, 0.0)
    return np.unique(edges_mw)
