"""A fuel's price in each period, from a column of a profile."""

from __future__ import annotations

import datetime as dt
from bisect import bisect_right
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from engine.files.reading import Reading
from engine.files.tables.columns.accounting import subject_of
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.figures import Figure, FigureReader
from engine.files.tables.columns.records import Record
from engine.files.tables.headers.measures import GJ_PER, parse_measure
from engine.files.tables.names import loosely
from engine.files.tables.parts.fuel import TONS_DIFFER, label_of, rounded
from engine.files.tables.parts.profile import Window, column_values, same_window
from engine.files.tables.series.roles import Series
from engine.wording import quoted

Data = dict[str, Any]


def price_unpriced(records: list[Record], tables: list[Series], reading: Reading) -> None:
    """A fuel that only a profile prices is counted in that column's measure."""
    for column, fuel in (pair for series in tables for pair in series.of_fuels):
        price = FigureReader(column, reading).of(1.0)  # `give_prices` puts in the real ones.
        for record in records:
            is_burnt = loosely(label_of(record)) == loosely(fuel)
            if is_burnt and record.values.get("fuel_price") is None and isinstance(price, Figure):
                record.values["fuel_price"] = price
                record.columns = record.columns | {"fuel_price": column}


def give_prices(series: Series, data: Data, window: Window, reading: Reading) -> None:
    """They take the place of each fuel's one price."""
    for column, label in series.of_fuels:
        fuels = data.get("fuels") or {}
        name = next((one for one in fuels if loosely(one) == loosely(label)), None)
        if name is None:
            reading.ledger.leave_out(
                *subject_of(column), rule="the price of a fuel that none burns"
            )
            continue
        size = _size(column, name, str(fuels[name].get("measure", "")), reading)
        prices = [rounded(size * price) for price in _prices(series, column, window, reading)]
        price = prices if len(set(prices)) > 1 else prices[0]
        data["fuels"] = fuels | {name: fuels[name] | {"price": price}}
        reading.notice(f"{column.title} is taken as the price of {name}.")


def _size(column: Column, name: str, measure: str, reading: Reading) -> float:
    """Of the fuel's measure, in the one that the column's figures are read for."""
    priced = FigureReader(column, reading).basis.fuel
    own = parse_measure(f"{measure}_th" if measure.lower().endswith("wh") else measure)
    if priced == "any" or not measure:
        return 1.0
    if own and own.dimension == {(priced, 1)}:
        return own.scale
    heat = next((one for one in GJ_PER if own and own.dimension == {(one, 1)}), None)
    if own and heat and priced in GJ_PER:
        return own.scale * GJ_PER[heat] / GJ_PER[priced]
    mixes_tons = own and {(priced, 1), *own.dimension} == {("ton", 1), ("mass", 1)}
    advice = TONS_DIFFER if mixes_tons else "Give both its prices in one measure."
    raise InputError(
        f"{column.title} is in {column.measure}, but the fuel {quoted(name)} is counted in "
        f"{measure}. {advice}"
    )


def _prices(series: Series, column: Column, window: Window, reading: Reading) -> list[float]:
    """Fuel is often priced by the day or the month, and a price holds until the next."""
    timeline = series.timeline
    first = timeline.start_time(0)
    hours = timeline.period_hours or 0.0
    if not (first and window.start_time and (timeline.held_until or hours > window.period_hours)):
        return column_values(series, column, same_window(series, window, reading), (), reading)
    if timeline.held_until:
        edges = [*timeline.walls.values(), timeline.held_until]
        rows = [bisect_right(edges, start) - 1 for start in _starts(window, window.start_time)]
        reading.notice(f"Each price under {column.title} holds from its date until the next.")
    else:
        lead_hours = (_wall(window.start_time) - _wall(first)) / dt.timedelta(hours=1)
        starts_hours = (lead_hours + n * window.period_hours for n in range(len(window.periods)))
        rows = [int(round(start, 6) // hours) for start in starts_hours]
    used = range(min(rows), max(rows) + 1)
    if used.start < 0 or used.stop > timeline.length:
        raise InputError(
            f"{column.title} runs from {timeline.label(0)} to {timeline.label(timeline.length - 1)}"
            ", which does not cover the load's periods."
        )
    own = replace(window, periods=used, period_hours=hours)
    prices = column_values(series, column, own, (), reading)
    return [prices[row - used.start] for row in rows]


def _starts(window: Window, start_time: str) -> list[dt.datetime]:
    """Of its periods, by the load's own clock, which may change for the summer."""
    if timeline := window.timeline:
        return [_wall(timeline.start_time(period) or start_time) for period in window.periods]
    step = dt.timedelta(hours=window.period_hours)
    return [_wall(start_time) + n * step for n in range(len(window.periods))]


def _wall(time: str) -> dt.datetime:
    return dt.datetime.fromisoformat(time).replace(tzinfo=None)
