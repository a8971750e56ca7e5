"""A fuel's price in each period, from a column of a profile."""

from __future__ import annotations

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
from engine.files.tables.parts.profile import Window
from engine.files.tables.series.held import values_in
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
        stated = values_in(series, column, window, 0.0, reading)
        prices = [rounded(size * price) for price in stated]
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
