"""The flags that change a case as it is read: pins, caps, prices and security."""

from __future__ import annotations

import re
from argparse import Namespace
from typing import Any

from engine.errors import InputError
from engine.files.reading import Reading
from engine.files.tables.cells.numbers import to_number
from engine.files.tables.names import NameFinder
from engine.schema.network import ALL_LINES
from engine.wording import listing, quoted


def override(data: dict[str, Any], options: Namespace, reading: Reading) -> None:
    """Data that is not sound is left for validation to refuse."""
    if options.reserve is not None:
        data["reserve_mw"] = options.reserve
    if options.shed_price is not None:
        data["shed_price"] = options.shed_price
    if options.shortage_price is not None:
        _release_reserve(data, options.shortage_price)
    _override_network(data, options)
    units = data.get("units")
    if not isinstance(units, list) or not all(isinstance(unit, dict) for unit in units):
        return
    for text in options.pin:
        _pin(units, *_named_figure(text, "--pin takes UNIT=MW, such as G5=335"))
    for flag, key, texts in (
        ("--cap", "cap", options.cap),
        ("--emission-price", "price", options.emission_price),
    ):
        for text in texts:
            name, value = _named_figure(text, f"{flag} takes NAME={key.upper()}, such as CO2=50")
            _pollutant(data, name, flag)[key] = value
    priced = []
    for text in options.fuel_prices:
        usage = "--fuel-price takes NAME=PRICE, such as Gas=4.5, or multiply, or ignore"
        name, price = _named_figure(text, usage)
        priced.append(_price_fuel(data, name, price))
    _note_fuels_left_alone(data, priced, reading)


def _fuel_names(data: dict[str, Any]) -> list[str]:
    """Those that are listed, and those that units burn."""
    listed = data.get("fuels")
    burning = (unit for unit in data["units"] if unit.get("fuel_use") or unit.get("start_fuel"))
    burnt = (str(unit.get("fuel")) for unit in burning)
    return list(dict.fromkeys([*(listed if isinstance(listed, dict) else ()), *burnt]))


def _price_fuel(data: dict[str, Any], wanted: str, price: float) -> str:
    """Returns the fuel's name. Its entry is made if units burn it and it has none."""
    listed = data["fuels"] = data.get("fuels") or {}
    if not isinstance(listed, dict):
        return wanted
    names = _fuel_names(data)
    index = NameFinder(names).find(wanted)
    if index is None:
        known = f"The case has {listing(names, 10)}." if names else "No unit has a heat rate."
        raise InputError(f"--fuel-price: no fuel is called {quoted(wanted)}. {known}")
    entry = listed.setdefault(names[index], {})
    if isinstance(entry, dict):
        entry["price"] = price
    return names[index]


def _note_fuels_left_alone(data: dict[str, Any], priced: list[str], reading: Reading) -> None:
    """One fuel at two prices is imported as two, such as `Gas` and `Gas (B)`."""
    for name in dict.fromkeys(priced):
        alike = re.compile(rf"{re.escape(name)}\W.*", re.IGNORECASE)
        others = [one for one in _fuel_names(data) if one not in priced and alike.fullmatch(one)]
        if others:
            reading.notice(
                f"--fuel-price sets the price of {quoted(name)}, and leaves that of "
                f"{listing([quoted(one) for one in others], 5)} alone. Repeat the flag for each."
            )


def _release_reserve(data: dict[str, Any], price: float) -> None:
    """A rule that has a shortage price keeps it."""
    if data.get("reserve_mw") and data.get("reserve_shortage_price") is None:
        data["reserve_shortage_price"] = price
    rules = data.get("reserves")
    for rule in rules if isinstance(rules, list) else ():
        if isinstance(rule, dict) and rule.get("shortage_price") is None:
            rule["shortage_price"] = price


def _override_network(data: dict[str, Any], options: Namespace) -> None:
    if options.secure is not None:
        if options.ignore_lines:
            raise InputError("--secure needs the lines, which --ignore-lines leaves out.")
        data["secure_against"] = _contingencies(options.secure, data.get("lines"))
    if options.no_emergency_limits and isinstance(data.get("lines"), list):
        for line in data["lines"]:
            if isinstance(line, dict):
                line.pop("emergency_limit_mw", None)
    if options.ignore_lines:
        for key in ("buses", "lines", "links", "secure_against"):
            data.pop(key, None)


def _contingencies(texts: list[str], lines: object) -> str | list[str]:
    """A number stands for that row of a MATPOWER case, unless a line is called so."""
    if any(text.strip().casefold() == ALL_LINES for text in texts):
        return ALL_LINES
    listed = lines if isinstance(lines, list) else []
    names = [str(line.get("name")) for line in listed if isinstance(line, dict)]
    finder = NameFinder(names)
    found = []
    for name in (one.strip() for t in texts for one in ([t] if t in names else t.split(","))):
        index = finder.find(name)
        if index is None and name.isdecimal():
            index = finder.find(f"L{name}")
        if index is None:
            raise InputError(f"--secure: no line in service is called {quoted(name)}.")
        found.append(names[index])
    return found


def _named_figure(text: str, usage: str) -> tuple[str, float]:
    name, _, figure_text = text.rpartition("=")
    value = to_number(figure_text.strip(), "point")
    if not name or not isinstance(value, float):
        raise InputError(f"{usage}, and not {quoted(text)}.")
    return name.strip(), value


def _pin(units: list[dict[str, Any]], name: str, output_mw: float) -> None:
    index = NameFinder([str(unit.get("name")) for unit in units]).find(name)
    if index is None:
        raise InputError(f"--pin: no unit is called {quoted(name)}.")
    if units[index].get("online") is False:
        raise InputError(f"--pin: {quoted(name)} is off line.")
    units[index]["pinned_mw"] = output_mw


def _pollutant(data: dict[str, Any], wanted: str, flag: str) -> dict[str, Any]:
    """Its entry among the pollutants, which is made if units emit it and it has none."""
    listed = data["pollutants"] = data.get("pollutants") or {}
    holders = [listed, *(unit.get("emissions") for unit in data["units"])]
    names = list(dict.fromkeys(n for one in holders if isinstance(one, dict) for n in one))
    name = next((one for one in names if one.strip().casefold() == wanted.casefold()), None)
    if name is None:
        known = f"The case has {listing(names, 10)}." if names else "The case has no emissions."
        raise InputError(f"{flag}: no pollutant is called {quoted(wanted)}. {known}")
    entry = listed.setdefault(name, {}) if isinstance(listed, dict) else None
    return entry if isinstance(entry, dict) else {}
