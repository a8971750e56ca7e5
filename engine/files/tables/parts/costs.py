"""A unit's cost, from whichever columns give it."""

from __future__ import annotations

import math
from typing import Any

from engine.errors import InputError
from engine.files.points import ROUNDED_SHARE, curve_through
from engine.files.reading import Choice, Question, Reading
from engine.files.tables.columns.column import headed_columns
from engine.files.tables.columns.figures import Figure, unfit
from engine.files.tables.columns.open_columns import which_column
from engine.files.tables.columns.records import Curve, Record
from engine.files.tables.flat_rows import data_in
from engine.files.tables.headers.catalogue import BURN_NOTHING, POINT_KEYS, SKIP
from engine.files.tables.headers.measures import GJ_PER, tidied
from engine.files.tables.headers.words import mentions
from engine.files.tables.parts.case_fuels import BURNS
from engine.files.tables.parts.cost_points import Point, per_mwh_of, points_of
from engine.files.tables.parts.fuel import (
    amount_of,
    has_no_fuel,
    is_of_kind,
    money_for,
    priced_fuel,
)
from engine.schema.cost_curve import COST_KEYS, FUEL_USE_KEYS, VALVE_KEYS, CostPiece
from engine.schema.tables import COLUMNS
from engine.wording import mw


def cost_of(record: Record, low_mw: float, high_mw: float, reading: Reading) -> dict[str, Any]:
    """`cost`, `fuel_use` and `valve`, or `cost_pieces`. Empty if the row gives none."""
    extra = record.figure("vom")
    if extra and _given(record, "c1") and mentions(record.columns["c1"].header, "srmc", "total"):
        reading.notice("A short-run marginal or total cost holds the variable O&M already.")
        extra = None
    if points := points_of(record, low_mw, high_mw, reading):
        points = _down_to_minimum(record, points, low_mw, high_mw, reading)
        return _through(record, points, extra.value if extra else 0.0, low_mw, high_mw)
    cells, burnt = _polynomial(record, extra, reading)
    if all(cells[key] is None for key in COST_KEYS) and _burns_nothing(record):
        reading.notice(
            "Wind, sun, water and fuels without a price cost nothing where no cost is given."
        )
        cells["c0"] = 0.0
    return _burning(data_in(CostPiece, cells), burnt, record)


def _burning(curve: dict[str, Any], burnt: list[float], record: Record) -> dict[str, Any]:
    """A curve in money, with the terms of its fuel use."""
    if not any(burnt):
        return curve
    is_priced = record.values.get("fuel_price") is not None
    fuel = {BURNS: priced_fuel(record)} if is_priced else {}
    terms = list(map(tidied, burnt)) if is_priced else burnt
    if not any(curve.get("cost", ())):
        curve = {key: value for key, value in curve.items() if key != "cost"}
    return curve | {"fuel_use": terms} | fuel


def _down_to_minimum(
    record: Record, points: list[Point], low_mw: float, high_mw: float, reading: Reading
) -> list[Point]:
    if len(points) < 2 or not points[0].at_mw - low_mw > ROUNDED_SHARE * high_mw:
        return points
    first, second, *rest = points
    reading.notice(
        f"{record.where}: the cost's first point is at {mw(first.at_mw)}, so its first "
        f"slope is carried down to the minimum of {mw(low_mw)}."
    )
    steps = (first.at_mw - low_mw) / (second.at_mw - first.at_mw)
    money = first.money - steps * (second.money - first.money)
    fuel = first.fuel - steps * (second.fuel - first.fuel)
    return [Point(low_mw, money, fuel), second, *rest]


def _through(
    record: Record, points: list[Point], per_mwh: float, low_mw: float, high_mw: float
) -> dict[str, Any]:
    """Straight pieces between the points, each of which also costs `per_mwh`."""
    paid = curve_through([(one.at_mw, one.money) for one in points], low_mw, high_mw)
    burnt = curve_through([(one.at_mw, one.fuel) for one in points], low_mw, high_mw)
    pieces = []
    for piece, fuel in zip(*(one.get("cost_pieces", [one]) for one in (paid, burnt)), strict=True):
        constant, slope = (*piece["cost"], 0.0)[:2]
        pieces.append(_burning(piece | {"cost": [constant, slope + per_mwh]}, fuel["cost"], record))
    return {"cost_pieces": pieces} if len(points) > 1 else pieces[0]


def _given(record: Record, *keys: str) -> list[str]:
    return [key for key in keys if record.values.get(key) is not None]


def _polynomial(
    record: Record, extra: Figure | None, reading: Reading
) -> tuple[dict[str, Any], list[float]]:
    """The coefficients in money, with the variable O&M, `extra`; and those of the fuel burnt."""
    way = _other_way(record)
    cells, burnt = _coefficients(record, reading, may_be_fuel=not way)
    added = [0.0] * 4
    if way == "equation":
        added = _terms(record, way, reading)[0]
    elif way:
        burnt = [a + b for a, b in zip(burnt, _burnt(record, way, reading), strict=True)]
    elif not _given(record, *FUEL_USE_KEYS):
        added = _implied(record, reading)
    burnt = [a + b for a, b in zip(burnt, _stated_use(record), strict=True)]
    if extra is not None:
        added[1] += extra.value
        if way or _given(record, *COST_KEYS[1:]):
            reading.notice(f"{record.columns['vom'].title} is added to each unit's cost.")
    for key, term in zip(COST_KEYS, added, strict=True):
        if not isinstance(cells[key], str) and (term or (key == "c0" and (way or extra))):
            cells[key] = tidied((cells[key] or 0.0) + term) if cells[key] or extra else term
    return cells, burnt


def _stated_use(record: Record) -> list[float]:
    """The terms that have columns of fuel. With no measure, ours are in the fuel's own."""
    burnt = [0.0] * 4
    for power, key in (*enumerate(FUEL_USE_KEYS), (0, "no_load_fuel")):
        if (term := record.figure(key)) is not None:
            fuel = term.basis.fuel
            burnt[power] += term.value * (amount_of(record, fuel, key) if fuel else 1.0)
    return burnt


def _other_way(record: Record) -> str | None:
    """The one field, if any, that gives the cost in place of coefficients."""
    ways = _given(record, "equation", "heat_rate", "efficiency")
    if not ways:
        return None
    if ways == ["heat_rate", "efficiency"] and _agree(record):
        ways.pop()
    is_whole = any(isinstance(record.values[key], Curve) for key in ways)
    ways += _given(record, *(COST_KEYS if is_whole else COST_KEYS[1:]))[:1]
    if len(ways) > 1:
        raise _two_ways(record, ways)
    return ways[0]


def _burns_nothing(record: Record) -> bool:
    price = record.values.get("fuel_price")
    is_free = isinstance(price, Figure) and price.value == 0
    return is_free or is_of_kind(record, *BURN_NOTHING)


def _two_ways(record: Record, keys: list[str]) -> Question:
    columns = [record.columns[key] for key in keys]
    choices = columns[0].offer_to_skip | columns[-1].offer_to_skip
    if keys[-1] == "c1":
        choices[columns[-1].answer("vom")] = f"add {columns[-1].title} to the other"
    return Question(f"{record.where} gives its cost in two ways. Which counts?", "column", choices)


def _agree(record: Record) -> bool:
    rate = record.values["heat_rate"]
    efficiency = record.figure("efficiency")
    if not isinstance(rate, Figure) or efficiency is None:
        return False
    gigajoules = per_mwh_of(rate) * GJ_PER.get(rate.basis.fuel, GJ_PER["btu"])
    return math.isclose(gigajoules * efficiency.value, GJ_PER["thermal"], rel_tol=0.02)


def _terms(record: Record, key: str, reading: Reading) -> tuple[list[float], str]:
    """What an equation, a heat rate or an efficiency gives an hour, and its measure of fuel."""
    value = record.values[key]
    column = record.columns[key]
    if isinstance(value, Curve):
        terms = value.terms
        fuel = value.basis.fuel
    else:
        given = record.checked(value, key) or Figure(0.0)
        if given.basis.is_total:
            field = "c1" if key == "equation" else "point_average"
            raise unfit(column.as_field(field), column.measure)
        rate = per_mwh_of(given)
        fuel = given.basis.fuel
        if key == "efficiency":
            if not 0 <= given.value <= 1:
                raise InputError(f"{record.where}: the efficiency must be from 0 to 100%.")
            rate = 1 / given.value if given.value else 0.0
            fuel = "thermal"
        elif not column.measure:
            per = "kWh, in Btu or kJ" if rate != given.value else "MWh"
            reading.notice(f"A lone figure under {column.title} is read as so much per {per}.")
        terms = [0.0, rate, 0.0, 0.0]
    return list(terms), fuel


def _burnt(record: Record, key: str, reading: Reading) -> list[float]:
    """The terms of the fuel use that a heat rate or an efficiency gives."""
    terms, fuel = _terms(record, key, reading)
    if not any(terms) or (record.values.get("fuel_price") is None and has_no_fuel(record)):
        return [0.0] * 4
    amount = amount_of(record, fuel, key)
    if key == "efficiency" and not (priced := record.columns["fuel_price"]).measure:
        reading.warn(f"{priced.title} has no measure, and is read as the price of a MWh of heat.")
    return [term * amount for term in terms]


def _implied(record: Record, reading: Reading) -> list[float]:
    """With nothing to say how much is burnt, a fuel cost for each MWh is the cost itself."""
    price = record.values.get("fuel_price")
    has_rates = not {"heat_rate", "efficiency", "c1", *POINT_KEYS}.isdisjoint(record.columns)
    if has_rates or not isinstance(price, Figure):
        return [0.0] * 4
    if price.basis.fuel != "thermal" and price.value:
        column = record.columns["fuel_price"]
        per_mwh = column.answer("fuel_price", column.in_currency("$/MWh"))
        raise which_column(
            f"{column.title} is a price of fuel. Which column says how much is burnt?",
            headed_columns(next(iter(record.columns.values())).values.block),
            ["heat_rate"],
            {
                Choice("column", per_mwh): "none: it is the cost of each MWh made",
                Choice("column", column.answer(SKIP)): "none: leave the price out",
            },
        )
    reading.notice(f"{record.columns['fuel_price'].title} is read as the cost of each MWh made.")
    return [0.0, price.value, 0.0, 0.0]


def _coefficients(
    record: Record, reading: Reading, *, may_be_fuel: bool
) -> tuple[dict[str, Any], list[float]]:
    """Those in money, by their keys; and the terms of those that are amounts of fuel."""
    given = {key: record.values.get(key) for key in (*COST_KEYS, *VALVE_KEYS)}
    figures = {key: value for key, value in given.items() if isinstance(value, Figure)}
    fuel = next((one.basis.fuel for one in figures.values() if one.basis.fuel), "")
    if not fuel and may_be_fuel and "c1" in figures and _are_fuel(record, reading):
        fuel = "any"
    cells: dict[str, Any] = given | {key: one.value for key, one in figures.items()}
    burnt = [0.0] * 4
    for key, one in figures.items():
        is_money = not one.basis.fuel and record.columns[key].measure
        if not fuel or (is_money and reading.answers.fuel_price != "multiply"):
            continue
        if key in COST_KEYS:
            burnt[COST_KEYS.index(key)] = one.value * amount_of(record, one.basis.fuel or fuel, key)
            cells[key] = 0.0
        elif key == "valve_e":
            reading.notice("A valve ripple is kept in money, and will not follow the fuel's price.")
            cells[key] = tidied(one.value * money_for(record, one.basis.fuel or fuel, key))
    if figures:
        _notice_empty_terms(record, reading)
    return cells, burnt


def _notice_empty_terms(record: Record, reading: Reading) -> None:
    """Our own workbook leaves empty the terms above a cost's highest."""
    for power, key in enumerate(COST_KEYS[:3]):
        is_empty = key in record.columns and not _given(record, key)
        if is_empty and (_given(record, *COST_KEYS[power:]) or not reading.is_own_workbook):
            reading.notice(f"An empty cell under {COLUMNS[key].label} is taken as 0.")


def _are_fuel(record: Record, reading: Reading) -> bool:
    """Whether coefficients beside a fuel price are amounts of fuel, not of money."""
    price = record.figure("fuel_price")
    if price is None or not price.value:
        return False
    answer = reading.answers.fuel_price
    if answer is None and any(record.columns[k].measure for k in COST_KEYS if k in record.columns):
        answer = "ignore"
    if answer is None:
        raise Question(
            "The table has cost coefficients and a fuel price. What do the coefficients give?",
            "fuel_price",
            {"multiply": "fuel, to be multiplied by the price", "ignore": "money already"},
        )
    if answer == "ignore":
        reading.notice("The fuel price is left out, as the coefficients are in money.")
    return answer == "multiply"
