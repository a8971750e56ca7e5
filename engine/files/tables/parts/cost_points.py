"""Costs that are given at points of output: offer blocks, and heat rates at points."""

from __future__ import annotations

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from engine.errors import InputError
from engine.files.points import ROUNDED_SHARE
from engine.files.reading import Reading
from engine.files.tables.columns.figures import Figure
from engine.files.tables.columns.records import Record
from engine.files.tables.headers.catalogue import POINT_KEYS
from engine.files.tables.parts.fuel import amount_of
from engine.wording import mw

Points = dict[int, Figure]
"""A figure at each point, by its number."""


class Point(NamedTuple):
    """An output, with what an hour there costs besides its fuel, and the fuel that it burns."""

    at_mw: float
    money: float
    fuel: float


def per_mwh_of(rate: Figure) -> float:
    """Heat rates are about 10 MBtu/MWh, which is 10,000 Btu/kWh."""
    return rate.value / 1000 if rate.basis.fuel == "any" and rate.value > 1000 else rate.value


def _numbered(record: Record, key: str) -> Points:
    values = sorted(record.values.get(key, {}).items())
    return {n: one for n, value in values if (one := record.checked(value, key)) is not None}


def point_outputs_mw(
    record: Record, low_mw: float, high_mw: float, reading: Reading
) -> dict[int, float]:
    """The output at each point, by its number. The maximum is NaN if only the points give it."""
    outputs_mw = {
        n: one.converted(1.0, high_mw) for n, one in _numbered(record, "point_mw").items()
    }
    while outputs_mw and not outputs_mw[max(outputs_mw)]:
        outputs_mw.popitem()  # Padding.
    figures = list(outputs_mw.values())
    if len(figures) < 2:
        return outputs_mw

    def reaches(total_mw: float) -> bool:
        return math.isclose(total_mw, high_mw, rel_tol=ROUNDED_SHARE)

    rises = all(before < after for before, after in pairwise(figures))
    base_mw = next((one for one in (0.0, low_mw) if reaches(one + sum(figures))), None)
    if rises and (reaches(figures[-1]) or base_mw is None):
        if math.isnan(high_mw):
            reading.notice("The blocks' MW rise, so each is read as where its block ends.")
        return outputs_mw
    if base_mw is None and not math.isnan(high_mw):
        raise InputError(
            f"{record.where}: the points of output neither rise nor add up to the maximum."
        )
    reading.notice("The blocks' MW are read as their widths.")
    return dict(zip(outputs_mw, list(accumulate(figures, initial=base_mw or 0.0))[1:], strict=True))


def points_of(record: Record, low_mw: float, high_mw: float, reading: Reading) -> list[Point]:
    """At outputs that rise. Empty if the row has no such points."""
    outputs_mw = point_outputs_mw(record, low_mw, high_mw, reading)
    prices, averages, increments = (_numbered(record, key) for key in POINT_KEYS[1:])
    if not outputs_mw or not prices | averages | increments:
        return []
    if increments and not averages and isinstance(rate := record.values.get("heat_rate"), Figure):
        averages = {min(outputs_mw): rate}
    first = min(outputs_mw)
    if first not in prices | averages | increments and prices | increments:
        del outputs_mw[first]  # It only says where the first block starts.
    points = _costs_at(record, outputs_mw, prices, averages, increments)
    first = min(outputs_mw, default=first)
    is_anchored = first in averages or (first in prices and prices[first].basis.is_total)
    # A whole cost at the first point leaves out 0 MW, but a lone one holds all the way down.
    if is_anchored and not (len(points) == 2 and low_mw < points[1].at_mw):
        del points[0]
    return list({point.at_mw: point for point in points}.values())


def _costs_at(
    record: Record,
    outputs_mw: dict[int, float],
    prices: Points,
    averages: Points,
    increments: Points,
) -> list[Point]:
    """At 0 MW, and at each output."""

    def burnt(rate: Figure, key: str) -> float:
        return rate.value and per_mwh_of(rate) * amount_of(record, rate.basis.fuel, key)

    constant = record.figure("c0")
    idle = record.figure("no_load_fuel")
    no_load = Point(
        0.0, constant.value if constant else 0.0, burnt(idle, "no_load_fuel") if idle else 0.0
    )
    points = [no_load]
    for number, at_mw in outputs_mw.items():
        from_mw, money, fuel = points[-1]
        price = prices.get(number)
        if price is not None and price.basis.is_total:
            money = price.value
            fuel = 0.0
        elif price is not None:
            money += price.value * (at_mw - from_mw)
        elif number in increments and (len(points) > 1 or number not in averages):
            fuel += burnt(increments[number], "point_increment") * (at_mw - from_mw)
        elif number in averages:
            key = "point_average" if "point_average" in record.columns else "heat_rate"
            money = no_load.money
            fuel = no_load.fuel + burnt(averages[number], key) * at_mw
        else:
            raise InputError(f"{record.where}: the point at {mw(at_mw)} has no price or heat rate.")
        points.append(Point(at_mw, money, fuel))
    return points
