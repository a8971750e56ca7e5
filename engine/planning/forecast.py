"""The part of a case that is forecast anew each day: load, sun and wind, inflow and prices."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.model.clock import Clock
from engine.ranges import Floats
from engine.schema.fuel import Fuel
from engine.schema.pollutant import Pollutant
from engine.schema.tables import series_of
from engine.wording import mw, mwh

_TITLES = {
    "demand_mw": "Demand, MW",
    "reserve_mw": "Reserve, MW",
    "available_mw": "{}, MW",
    "inflow_mw": "{} inflow, MW",
    "required_mw": "{} required, MW",
    "extra_price": "{} extra price, $/MWh",
}
FUEL_PRICE = "fuels"
POLLUTANT_PRICE = "pollutants"
PRICED = (FUEL_PRICE, POLLUTANT_PRICE)
_OF_UNITS = ("available_mw", "inflow_mw", "required_mw", "extra_price")


class Quantity(NamedTuple):
    """One series: its key in the case file, and whose it is, if it is not the case's own. The key
    of a fuel's or a pollutant's price is that of its table.
    """

    key: str
    owner: str = ""

    def title(self, case: Case) -> str:
        """Such as `Falls inflow, MW`."""
        if self.key not in PRICED:
            return case.in_currency(_TITLES[self.key]).format(self.owner)
        measure = _priced(case, self).measure
        return f"{self.owner} price, {case.currency}{f'/{measure}' if measure else ''}"

    def is_of(self, case: Case) -> bool:
        """Whether the case has its owner."""
        rows = getattr(case, self.key) if self.key in PRICED else case.units
        return not self.owner or any(row.name == self.owner for row in rows)


def _priced(case: Case, quantity: Quantity) -> Fuel | Pollutant:
    find = case.fuel if quantity.key == FUEL_PRICE else case.pollutant
    return find(quantity.owner)


DEMAND = Quantity("demand_mw")
RESERVE = Quantity("reserve_mw")
Forecast = dict[Quantity, Floats]
"""A figure for each period, or NaN where there is none yet."""


def forecast_of(case: Case) -> Forecast:
    """The demand, the reserve if it moves, each series that a unit has, and prices by period."""
    forecast = {DEMAND: case.demands_mw}
    if np.ptp(case.reserves_mw):
        forecast[RESERVE] = case.reserves_mw
    for key in _OF_UNITS:
        for unit in case.units:
            if (figures := series_of(unit, key)) is not None:
                forecast[Quantity(key, unit.name)] = np.array(figures, float)
    for key in PRICED:
        for row in getattr(case, key):
            if isinstance(row.price, tuple):
                forecast[Quantity(key, row.name)] = np.array(row.price, float)
    return forecast


def with_forecast(case: Case, forecast: Forecast, first: int = 0) -> Case:
    """With a forecast for the periods from `first` on. Raises `InputError` if it has a gap."""
    changes: dict[str, Any] = {}
    units = {unit.name: unit for unit in case.units}
    for quantity, figures in forecast.items():
        if (gaps := np.flatnonzero(np.isnan(figures))).size:
            when = case.clock.name(first + int(gaps[0]))
            raise InputError(f"“{quantity.title(case)}” has no figure for {when}.")
        whole = (*figures_in(case, quantity)[:first].tolist(), *figures.tolist())
        unit = units.get(quantity.owner)
        if quantity.key in PRICED:
            change = case.with_fuel if quantity.key == FUEL_PRICE else case.with_pollutant
            case = change(quantity.owner, price=whole if len(set(whole)) > 1 else whole[0])
        elif unit is None:
            changes[quantity.key] = whole
        elif quantity.key != "inflow_mw":
            series: dict[str, Any] = {quantity.key: whole}
            units[unit.name] = replace(unit, **series)
        elif unit.storage is not None:
            units[unit.name] = replace(unit, storage=replace(unit.storage, inflow_mw=whole))
    return replace(case, units=tuple(units.values()), **changes)


def demand_text(case: Case, loads_mw: Floats, first: int) -> str:
    """The energy and the peak of the loads from period `first` on. Empty if they have a gap."""
    if np.isnan(loads_mw).any():
        return ""
    peak = int(loads_mw.argmax())
    since = f" from {case.clock.name(first)}" if first else ""
    return (
        f"Demand{since}: {mwh(loads_mw.sum() * case.period_hours, 1)}, with a peak of "
        f"{mw(loads_mw[peak], 1)} {case.clock.when(first + peak)}."
    )


def overlaid(under: Forecast, over: Forecast) -> Forecast:
    """One forecast, with another's figures wherever it has none."""
    filled = {
        quantity: np.where(np.isnan(figures), under.get(quantity, figures), figures)
        for quantity, figures in over.items()
    }
    return under | filled


def changes_from(case: Case, forecast: Forecast, first: int) -> Forecast:
    """Those series of a forecast, from a period on, that are not the case's own."""
    return {
        quantity: figures
        for quantity, figures in forecast.items()
        if not np.array_equal(figures, figures_in(case, quantity)[first:])
    }


def figures_in(case: Case, quantity: Quantity) -> Floats:
    """Also of a series that the case does not list, such as a unit that is all available."""
    if quantity.key in PRICED:
        return np.full(case.periods, _priced(case, quantity).price or 0.0, float)
    if not quantity.owner:
        return case.demands_mw if quantity == DEMAND else case.reserves_mw
    unit = next(unit for unit in case.units if unit.name == quantity.owner)
    otherwise = unit.p_max_mw if quantity.key == "available_mw" else 0.0
    return np.array(series_of(unit, quantity.key) or [otherwise] * case.periods, float)


def lined_up(source: Case, case: Case, first: int = 0) -> Forecast:
    """One case's forecast for another's periods from `first` on, by clock and by name.

    Without dates, it must have as many periods as those, or as the whole case.
    """
    wanted = case.periods - first
    if source.periods > 1 and not math.isclose(source.period_hours, case.period_hours):
        raise InputError(
            f"The forecast has periods of {source.period_hours:g} h, but the case's are of "
            f"{case.period_hours:g} h."
        )
    if source.start_time is not None and case.start_time is not None:
        lead = _lead(source, Clock(case.clock.iso(first), case.period_hours), wanted)
    elif source.periods in (wanted, case.periods):
        lead = source.periods - wanted
    else:
        raise InputError(
            f"The forecast has {source.periods:,} periods, but {wanted:,} are needed, and there "
            "are no dates to match them by."
        )
    return from_period(source, case, lead, wanted)


def from_period(source: Case, case: Case, lead: int, periods: int) -> Forecast:
    """So many of one case's periods from `lead` on, for the owners that another has."""
    sources = lead + np.arange(periods)
    is_known = (sources >= 0) & (sources < source.periods)
    return {
        quantity: np.where(is_known, figures[sources.clip(0, source.periods - 1)], np.nan)
        for quantity, figures in forecast_of(source).items()
        if quantity.is_of(case)
    }


def _lead(source: Case, wanted: Clock, periods: int) -> int:
    lead_s = wanted.seconds_after(source.clock)
    lead = round(lead_s / (3600 * wanted.period_hours))
    if wanted.seconds(lead) != lead_s or not -periods < lead < source.periods:
        raise InputError(
            f"The forecast runs from {source.clock.dated(0)} to "
            f"{source.clock.dated(source.periods)}, and has none of the periods from "
            f"{wanted.dated(0)} to {wanted.dated(periods)}."
        )
    return lead
