"""Validation of stores, energy budgets and emissions."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from engine.model import limits
from engine.model.energy.emissions import Emission, Pollutant
from engine.model.energy.storage import STORAGE_KEYS, Storage
from engine.model.fields import RATE_KEYS
from engine.model.unit import BUDGET_KEYS, Unit
from engine.model.validation.over_time import read_figures
from engine.model.validation.place import Place
from engine.model.wording import figure, mw, mwh, quoted

LEAST_EFFICIENCY = 1e-3


def read_budgets(data: dict[str, Any], place: Place) -> dict[str, Any]:
    found = {key: place.number(data[key], key) for key in BUDGET_KEYS if data.get(key) is not None}
    least_mwh, most_mwh = (found.get(key, math.nan) for key in BUDGET_KEYS)
    if least_mwh > most_mwh:
        place.report(
            "min_energy_mwh",
            f"{place.name('min_energy_mwh')} of {mwh(least_mwh)} is above the "
            f"{place.name('max_energy_mwh')} of {mwh(most_mwh)}.",
        )
    return found


def read_storage(value: object, periods: int, unit: Unit, place: Place) -> Storage | None:
    here = place.within("stores", 0)
    data = None if value is None else here.record(value, (*STORAGE_KEYS, "inflow_mw"), "storage")
    if data is None:
        return None
    given: dict[str, Any] = {
        key: here.number(data.get(key), key, 0)
        for key in STORAGE_KEYS
        if data.get(key) is not None or key == "capacity_mwh"
    }
    inflow_mw = read_figures(data.get("inflow_mw"), "inflow_mw", periods, 0, place)
    storage = Storage(**given, inflow_mw=inflow_mw if any(inflow_mw or ()) else None)
    _check_storage(storage, here)
    if unit.p_min_mw >= 0 and not storage.inflow_mw and storage.initial_mwh is None:
        doubt = (
            f"nothing can fill its store, as it has no inflow and its minimum is "
            f"{mw(unit.p_min_mw)}. A store charges at a negative output."
        )
        place.report("p_min_mw", doubt, is_notice=True)
    return storage


def _check_storage(storage: Storage, place: Place) -> None:
    for key in ("min_mwh", "initial_mwh", "final_mwh"):
        if (level_mwh := getattr(storage, key) or 0.0) > storage.capacity_mwh:
            place.report(
                key,
                f"{place.name(key)} of {mwh(level_mwh)} is above the "
                f"{place.name('capacity_mwh')} of {mwh(storage.capacity_mwh)}.",
            )
    for key, least in (
        ("charge_efficiency", LEAST_EFFICIENCY),
        ("discharge_efficiency", LEAST_EFFICIENCY),
        ("loss_per_hour", 0.0),
    ):
        share = getattr(storage, key)
        if share > 1 or share < least:
            hint = (
                f" For {figure(share)}%, write {figure(share / 100, 6)}."
                if 1 < share <= 100
                else ""
            )
            place.report(
                key,
                f"{place.name(key)} is {figure(share)}, but must be a share from "
                f"{figure(least)} to 1.{hint}",
            )


def read_emissions(value: object, unit: Unit, place: Place) -> tuple[Emission, ...]:
    found: list[Emission] = []
    for item, (name, entry) in enumerate(_named(value, "emissions", place)):
        here = place.within("emissions", item, name)
        if _is_named(name, [one.pollutant for one in found], here):
            found.append(_emission(name, entry, unit, here))
    return tuple(found)


def _emission(name: str, value: object, unit: Unit, place: Place) -> Emission:
    data = place.record(value, ("rate", "exp", "per_start"), "an emission") or {}
    listed = place.items(data.get("rate"), "rate", len(RATE_KEYS))
    rate = [place.number(term, key) for term, key in zip(listed, RATE_KEYS, strict=False)]
    while rate and rate[-1] == 0:
        rate.pop()
    per_start = 0.0 if data.get("per_start") is None else data["per_start"]
    return Emission(
        name,
        tuple(rate),
        _exp(data.get("exp"), unit, place),
        place.number(per_start, "per_start", 0),
    )


def _exp(value: object, unit: Unit, place: Place) -> tuple[float, float] | None:
    if value is None:
        return None
    if not isinstance(value, list | tuple) or len(value) != 2:
        place.report("exp_a", "exp must be a list of two numbers, [a, b].")
        return None
    a, b = place.number(value[0], "exp_a"), place.number(value[1], "exp_b")
    if (power := max(b * unit.p_min_mw, b * unit.p_max_mw)) > limits.EXPONENT:
        place.report(
            "exp_b",
            f"b times the output comes to {figure(power)}, and the limit is {limits.EXPONENT}. "
            "Is b for each MW? One for a base of 100 MVA must be divided by 100.",
        )
    return a, b


def read_pollutants(value: object, units: tuple[Unit, ...], place: Place) -> tuple[Pollutant, ...]:
    """Those that are listed, and then any other that a unit emits."""
    emitted = dict.fromkeys(one.pollutant for unit in units for one in unit.emissions)
    found: list[Pollutant] = []
    for item, (name, entry) in enumerate(_named(value, "pollutants", place)):
        here = place.within("pollutants", item, name)
        if _is_named(name, [one.name for one in found], here):
            found.append(pollutant := _pollutant(name, entry, here))
            if pollutant.is_counted and name not in emitted:
                here.report("pollutant", "no unit emits it.", is_notice=True)
    listed = {one.name.casefold(): one for one in found}
    is_any_counted = any(one.is_counted for one in found)
    for name in emitted:
        twin = listed.setdefault(name.casefold(), Pollutant(name))
        if twin.name != name:
            fault = f"{quoted(name)} and {quoted(twin.name)} differ only in their capitals."
            _first_emitter(name, units, place).report("pollutant", fault)
        elif twin not in found and is_any_counted:
            doubt = f"{quoted(name)} is not among the pollutants, so it has no price or cap."
            _first_emitter(name, units, place).report("pollutant", doubt, is_notice=True)
    if len(listed) > limits.POLLUTANTS:
        place.report("", f"the limit is {limits.POLLUTANTS} pollutants.")
    return tuple(listed.values())


def _pollutant(name: str, value: object, place: Place) -> Pollutant:
    data = place.record(value, ("measure", "price", "cap"), "a pollutant") or {}
    pollutant = Pollutant(name, place.text(data.get("measure"), "measure", 20).strip())
    if data.get("price") is not None:
        pollutant = replace(pollutant, price=place.number(data["price"], "price", 0))
    if data.get("cap") is not None:
        pollutant = replace(pollutant, cap=place.number(data["cap"], "cap"))
    return pollutant


def _first_emitter(name: str, units: tuple[Unit, ...], place: Place) -> Place:
    return next(
        place.of(quoted(unit.name)[1:-1], index).within("emissions", item)
        for index, unit in enumerate(units)
        for item, emission in enumerate(unit.emissions)
        if emission.pollutant == name
    )


def _named(value: object, key: str, place: Place) -> list[tuple[str, object]]:
    if value is None:
        return []
    if not isinstance(value, dict):
        place.report(
            "", f"{key} must be an object with a key for each pollutant, not {quoted(value)}."
        )
    elif len(value) > limits.POLLUTANTS:
        place.report("", f"{key}: there are {len(value):,}, and the limit is {limits.POLLUTANTS}.")
    else:
        return [(place.text(name, "pollutant", 40).strip(), entry) for name, entry in value.items()]
    return []


def _is_named(name: str, earlier: list[str], place: Place) -> bool:
    if not name:
        place.report("pollutant", "a pollutant's name is missing.")
    elif name.casefold() in map(str.casefold, earlier):
        place.report("pollutant", "it is listed twice.")
    else:
        return True
    return False
