"""Validation of what a unit does over time: its availability, and its starts and stops."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from engine.model import limits
from engine.model.ranges import ROUNDING_MW
from engine.model.unit import SERIES_KEYS, START_KEYS, Unit
from engine.model.validation.place import Place
from engine.model.wording import count, mw, span


def read_series(data: dict[str, Any], periods: int, unit: Unit, place: Place) -> dict[str, Any]:
    """The unit's own keys that have a value for each period."""
    if data.keys().isdisjoint(SERIES_KEYS):
        return {}
    found: dict[str, Any] = {
        key: read_figures(data.get(key), key, periods, min(unit.p_min_mw, 0), place)
        for key in ("available_mw", "required_mw")
    }
    for key, read in (("pinned_on", Place.switch), ("pinned_mw", Place.number)):
        entries = _entries(data.get(key), key, periods, place)
        pins = [
            pin if pin is None else read(_at(place, key, n), pin, key)
            for n, pin in enumerate(entries)
        ]
        found[key] = tuple(pins) if any(pin is not None for pin in pins) else None
    prices = read_figures(data.get("extra_price"), "extra_price", periods, -math.inf, place)
    found["extra_price"] = prices if any(prices or ()) else None
    if found := {key: series for key, series in found.items() if series}:
        _check_agreement(replace(unit, **found), periods, place)
    return found


def _at(place: Place, key: str, period: int) -> Place:
    return place.within(key, period, f"period {period + 1}")


def _entries(value: object, key: str, periods: int, place: Place) -> list[Any]:
    """One value stands for all the periods. Empty if there is none, or the wrong number."""
    if value is None:
        return []
    entries = list(value) if isinstance(value, list | tuple) else [value] * periods
    if len(entries) == periods:
        return entries
    place.within(key, None).report(
        key,
        f"{place.name(key)} lists {count(len(entries), 'period')}, "
        f"but {place.name('demand_mw')} has {periods}.",
    )
    return []


def read_figures(
    value: object, key: str, periods: int, least: float, place: Place
) -> tuple[float, ...] | None:
    entries, lowest = _entries(value, key, periods, place), max(least, -limits.POWER_MW)
    if all(type(one) in (int, float) and lowest <= one <= limits.POWER_MW for one in entries):
        return tuple(map(float, entries)) or None
    return tuple(_at(place, key, n).number(entry, key, least) for n, entry in enumerate(entries))


def _check_agreement(unit: Unit, periods: int, place: Place) -> None:
    available_mw = np.array(unit.available_mw or [unit.p_max_mw] * periods)
    required_mw = np.array(unit.required_mw or [0.0] * periods)
    is_out = unit.is_out(available_mw) & (unit.available_mw is not None)
    most_mw = np.minimum(available_mw, unit.p_max_mw)
    for period in np.flatnonzero(
        (required_mw > np.maximum(most_mw, 0) + ROUNDING_MW) & ~is_out
    ).tolist():
        _at(place, "required_mw", period).report(
            "required_mw",
            f"{mw(required_mw[period])} is required, but only {mw(most_mw[period])} is available.",
        )
    for period in np.flatnonzero(available_mw > unit.p_max_mw + 1e-3)[:1].tolist():
        doubt = (
            f"{mw(available_mw[period])} is available, but its maximum of {mw(unit.p_max_mw)} "
            f"holds."
        )
        _at(place, "available_mw", period).report("available_mw", doubt, is_notice=True)
    if unit.online and is_out.all() and available_mw.any():
        doubt = f"less than its minimum of {mw(unit.p_min_mw)} is available, so it never runs."
        _at(place, "available_mw", 0).report("available_mw", doubt, is_notice=True)
    for period, pin_mw in enumerate(unit.pinned_mw or ()):
        least_mw = (
            max(unit.p_min_mw, required_mw[period]) if required_mw[period] > 0 else unit.p_min_mw
        )
        if pin_mw is None or is_out[period]:
            continue
        faults = [f"inside its zone {span(*z)}" for z in unit.zones_mw if z[0] < pin_mw < z[1]]
        faults += [f"outside its limits of {span(least_mw, most_mw[period])}"] * bool(
            pin_mw < least_mw or pin_mw > most_mw[period]
        )
        faults += ["but also pinned off"] * bool(unit.pinned_on and unit.pinned_on[period] is False)
        if faults:
            here = _at(place, "pinned_mw", period) if periods > 1 else place.within("pinned_mw", 0)
            here.report("pinned_mw", f"it is pinned at {mw(pin_mw)}, {faults[0]}.")
            break
    for period, pin in enumerate(unit.pinned_on or ()):
        if pin is True and is_out[period]:
            _at(place, "pinned_on", period).report("pinned_on", "it is pinned on, but is out.")
        elif pin is False and not is_out[period] and (required_mw[period] > 0 or not unit.can_stop):
            _at(place, "pinned_on", period).report("pinned_on", "it is pinned off, but must run.")


def read_starts(data: dict[str, Any], unit: Unit, place: Place) -> dict[str, Any]:
    given = {key: data[key] for key in START_KEYS if data.get(key) is not None}
    if not given:
        return {}
    place = place.within("starts", place.unit)
    found: dict[str, Any] = {}
    for key, value in given.items():
        if key == "can_stop":
            found[key] = place.switch(value, key)
        elif key == "start_cost" and isinstance(value, list | tuple):
            found[key] = _steps(value, place)
        else:
            least = {"prev_hours": -math.inf}.get(key, min(unit.p_min_mw, 0) * key.endswith("_mw"))
            found[key] = place.number(value, key, least)
    if not found.get("can_stop"):
        return found
    hours = found.get("prev_hours")
    if hours == 0:
        place.report(
            "prev_hours", f"{place.name('prev_hours')} of 0 is neither on (+) nor off (−)."
        )
    elif hours is not None and hours < 0 and unit.p_prev_mw:
        fault = (
            f"by its {place.name('prev_hours')} it has been off, "
            f"but its previous output is {mw(unit.p_prev_mw)}."
        )
        place.report("prev_hours", fault)
    for key, verb in (("start_mw", "start"), ("stop_mw", "stop")):
        if found.get(key, math.inf) < unit.p_min_mw:
            doubt = (
                f"its {verb} cap is under its minimum of {mw(unit.p_min_mw)}, so it cannot {verb}."
            )
            place.report(key, doubt, is_notice=True)
    return found


def _steps(value: object, place: Place) -> float | tuple[tuple[float, float], ...]:
    steps, name = [], place.name("start_cost")
    for entry in place.items(value, "start_cost", limits.START_STEPS):
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            place.report("start_cost", f"{name} must be a number, or steps of hours off and cost.")
            return 0.0
        hours = place.number(entry[0], "start_cost", 0, name=f"the hours of a step of the {name}")
        steps.append((hours, place.number(entry[1], "start_cost", 0)))
    if any(after[0] < before[0] or after[1] < before[1] for before, after in pairwise(steps)):
        place.report("start_cost", f"the steps of the {name} must not fall, in hours or in cost.")
    return tuple(steps) or 0.0
