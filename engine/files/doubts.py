"""Looks over a case that tables have made, for what no engineer would believe."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from statistics import median
from typing import Any

from engine.files.reading import Reading
from engine.files.tables.headers.words import mentions
from engine.files.tables.parts.case_fuels import multiplied_out
from engine.wording import figure, listing, mw

Data = dict[str, Any]
SLOWEST_HOURS = 48
BRIEFEST_STORE_HOURS = 0.1
LEAST_PRICE_PER_MWH = 0.5
LEAST_START_COST_PER_MW = 0.5
PEAK_DOUBT = "The load peaks at"
NO_PROFILE = "Wind or sun with no profile is taken as fully available at all hours, which it is not"
_BURN_NOTHING = ("wind", "solar", "hydro", "storage", "renewable", "geothermal", "river", "ror")


def warn_of_doubts(data: Data, reading: Reading, *, of_units: bool) -> None:
    """`of_units` is False where the units are the user's own, and only the rest was imported."""
    units = [u for u in data["units"] if u.get("online", True) and _number(u, "p_max_mw") > 0]
    units = [_with_fuel_paid(unit, data) for unit in units] if of_units else units
    doubts = [*_of_load(data, units), *_of_sun(data, units)]
    if of_units:
        doubts += [
            *_of_profiles(units),
            *_of_costs(units),
            *_of_starts(units),
            *_of_ramps(data, units),
            *_of_stores(units),
        ]
    for doubt in doubts:
        reading.warn(doubt)


def lacks_profile(unit: Data, *words: str) -> bool:
    """Whether a unit in service, of a kind that `words` name, has no availability by period."""
    is_there = unit.get("online", True) and bool(unit.get("p_max_mw")) and "storage" not in unit
    return is_there and _is(unit, *words) and not isinstance(unit.get("available_mw"), list)


def _with_fuel_paid(unit: Data, data: Data) -> Data:
    price = data.get("fuels", {}).get(unit.get("fuel"), {}).get("price", 0.0)
    return multiplied_out(unit, max(price) if isinstance(price, list) else price)


def _is(unit: Data, *words: str) -> bool:
    return any(mentions(str(unit.get(key) or ""), *words) for key in ("fuel", "name"))


def _number(record: Data, key: str) -> float:
    """Text in a figure's place is validation's to name."""
    value = record.get(key)
    return value if isinstance(value, int | float) else 0.0


def _are_figures(values: object) -> bool:
    return isinstance(values, list) and all(isinstance(value, float) for value in values)


def _names(units: list[Data]) -> str:
    return listing([str(unit.get("name")) for unit in units])


def _of_profiles(units: list[Data]) -> Iterator[str]:
    if bare := [u for u in units if lacks_profile(u, "wind", "solar") and "available_mw" not in u]:
        yield f"{NO_PROFILE}: {_names(bare)}."


def _of_costs(units: list[Data]) -> Iterator[str]:
    fuelled = [unit for unit in units if "cost" in unit and not _is(unit, *_BURN_NOTHING)]
    fuelled = [unit for unit in fuelled if not (unit.get("storage") or unit.get("extra_price"))]
    if free := [unit for unit in fuelled if not any(unit["cost"][1:])]:
        yield f"These units make energy at no cost, and are not wind, sun or water: {_names(free)}."
    terms = [unit["cost"] for unit in fuelled if not any(unit["cost"][2:])]
    prices = [cost[1] for cost in terms if cost[1:] and isinstance(cost[1], float) and cost[1]]
    if prices and 0 < median(prices) < LEAST_PRICE_PER_MWH:
        yield (
            f"A MWh typically costs {figure(median(prices))}, which is very little. If the costs "
            f"are for a kWh, or in thousands, set their measure."
        )


def _of_starts(units: list[Data]) -> Iterator[str]:
    starts = [_dearest_start(unit) / unit["p_max_mw"] for unit in units if _dearest_start(unit)]
    if starts and median(starts) < LEAST_START_COST_PER_MW:
        yield (
            "Starts cost very little for units of this size. If their costs are for each MW, or "
            "in thousands or millions, set their measure."
        )


def _dearest_start(unit: Data) -> float:
    steps = unit.get("start_cost")
    cost = steps[-1][1] if isinstance(steps, list) and steps else steps
    return cost if isinstance(cost, float) else 0.0


def _of_ramps(data: Data, units: list[Data]) -> Iterator[str]:
    def hours_to_cross(unit: Data) -> float:
        ramps_mw = filter(None, (_number(unit, "ramp_up_mw"), _number(unit, "ramp_down_mw")))
        periods = (unit["p_max_mw"] - _number(unit, "p_min_mw")) / min(ramps_mw, default=1e300)
        return float(periods * (_number(data, "period_hours") or 1.0))

    if slow := [unit for unit in units if hours_to_cross(unit) > SLOWEST_HOURS]:
        yield f"These units need days to cross their range, so check the ramps: {_names(slow)}."


def _of_stores(units: list[Data]) -> Iterator[str]:
    def hours_to_empty(unit: Data) -> float:
        return _number(unit["storage"], "capacity_mwh") / float(unit["p_max_mw"])

    stores = [unit for unit in units if isinstance(unit.get("storage"), dict)]
    if brief := [unit for unit in stores if hours_to_empty(unit) < BRIEFEST_STORE_HOURS]:
        yield f"These stores would be empty within minutes, so check their energy: {_names(brief)}."


def _of_sun(data: Data, units: list[Data]) -> Iterator[str]:
    step = dt.timedelta(hours=min(abs(_number(data, "period_hours")), 24) or 1.0)
    try:
        start: dt.datetime | None = dt.datetime.fromisoformat(data.get("start_time") or "")
    except (TypeError, ValueError):
        start = None

    def shines_at_night(available_mw: Any) -> bool:
        if not _are_figures(available_mw):
            return False
        if len(available_mw) * step >= dt.timedelta(days=1):  # Whatever the clock, night must come.
            dark_mw = min(available_mw)
        elif start is not None:
            at_midnight = (v for n, v in enumerate(available_mw) if (start + n * step).hour == 0)
            dark_mw = max(at_midnight, default=0.0)
        else:
            return False
        return bool(dark_mw > 0.1 * max(available_mw))

    suns = [unit for unit in units if _is(unit, "solar")]
    if shining := [unit for unit in suns if shines_at_night(unit.get("available_mw"))]:
        yield f"The sun shines at night for {_names(shining)}. Is that column its capacity?"


def _of_load(data: Data, units: list[Data]) -> Iterator[str]:
    loads_mw: Any = data.get("demand_mw")
    if not _are_figures(loads_mw):
        return
    capacity_mw = sum(unit["p_max_mw"] for unit in units)
    peak_mw = max(loads_mw, default=0.0)
    if len(loads_mw) > 3 and loads_mw in ([*range(n, n + len(loads_mw))] for n in (0, 1)):
        yield "The load only counts the periods. Is it the right column?"
    elif capacity_mw and not capacity_mw / 100 < peak_mw < 3 * capacity_mw:
        yield (
            f"{PEAK_DOUBT} {mw(peak_mw)}, but the units can give {mw(capacity_mw)}. Is it the "
            f"right column, in the right measure?"
        )
