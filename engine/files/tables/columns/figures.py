"""Reads a column's cells in its measure, and asks about a measure that does not fit."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import Any

from engine.files.reading import Question, Reading
from engine.files.tables.cells.numbers import Cell, to_number
from engine.files.tables.cells.sheet import Row
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.values import figure_and_measure
from engine.files.tables.headers.catalogue import CATALOGUE, Basis, fit, measures_for
from engine.files.tables.headers.measures import parse_measure, tidied
from engine.wording import quoted

_FUEL_KEYS = ("heat_rate", "point_average", "point_increment", "fuel_price", "no_load_fuel")


@dataclass(frozen=True, slots=True)
class Figure:
    """A number in our own measures, but for what its basis still owes."""

    value: float
    basis: Basis = Basis()  # noqa: RUF009 (it is immutable)
    written_in: str = field(default="", compare=False)
    """The measure that its header or its cell gave."""

    def converted(self, period_hours: float, rating_mw: float = math.nan) -> float:
        if not (self.basis.hours or self.basis.rating):
            return self.value
        return tidied(self.value * period_hours**self.basis.hours * rating_mw**self.basis.rating)


Value = Figure | str | bool | None
"""Text where a figure belongs is passed on, for validation to name."""


def unfit(column: Column, measure: str) -> Question:
    """The question for a measure that is unknown or wrong for the field, with some that fit."""
    usual = [
        text
        for text, basis in measures_for(column.key).items()
        if basis.fuel in ("", "btu", "joule")
    ] or list(measures_for(column.key))
    if column.key == "fuel_price":
        usual.append("$/MWh")
    if column.key.startswith("ramp"):
        usual = ["MW/period", "MW/min", "MW/h", "%/min", "%/h"]
    if "%" in usual and column.values.largest <= 1:
        usual.insert(0, "pu")
    usual = [column.in_currency(text) for text in usual]
    choices = {column.answer(column.key, text): text for text in usual[:5]}
    if ten := re.search(r"10\s*\^\s*\(?([-−]?)(\d)\b", measure):
        factor = 10 ** int(ten[2])
        scaled = f"{usual[0]}/{factor}" if ten[1] else f"{factor} {usual[0]}"
        meaning = f"{usual[0]}, once {'divided' if ten[1] else 'multiplied'} by {factor:,}"
        choices = {column.answer(column.key, scaled): meaning} | choices
    if column.key == "vom" and fit(measure, "c0"):
        choices = column.offer("c0") | choices
    fault = "is not a measure that we know" if parse_measure(measure) is None else "does not fit"
    advice = (
        "Per-unit figures must be multiplied out first. "
        if parse_measure(measure) == parse_measure("pu")
        else ""
    )
    return Question(
        f"{CATALOGUE[column.key].label} must be in {usual[0]} or the like, but "
        f"{column.title} is in {quoted(measure)}, which {fault}. {advice}What are its figures in?",
        "column",
        choices | column.offer_to_skip,
    )


class FigureReader:
    """Reads one column's cells as figures, scaled from its measure to ours."""

    def __init__(self, column: Column, reading: Reading) -> None:
        self._sheet = column.values.block.sheet
        self._column = column
        self._reading = reading
        unsaid = column.key in _FUEL_KEYS or column.key.endswith("_fuel")
        self.scale = 1.0
        self.basis = Basis(fuel="any" * unsaid)
        if column.measure and measures_for(column.key):
            self.scale, self.basis = self._fit(column.measure)

    def _fit(self, text: str) -> tuple[float, Basis]:
        column = self._column
        found = fit(text, self._column.key)
        if found is None:
            raise unfit(column, text)
        measure, basis = found
        self._reading.take_currency(measure.currency)
        if (measure.scale != 1 or basis.hours or basis.rating) and text != "pu":
            self._reading.notice(
                f"The column {column.title} is converted from {quoted(text)[1:-1]}."
            )
        return measure.scale * basis.scale, basis

    def read(self, row: Row) -> Value:
        return self.of(self._column.values.of(row))

    def of(self, cell: Cell, written: str = "") -> Value:
        """A cell may carry its own measure, as 40% does."""
        scale = self.scale
        basis = self.basis
        written_in = self._column.measure
        if isinstance(cell, str):
            digits, written = figure_and_measure(cell) or ("", "")
            number = to_number(digits, self._sheet.decimal)
            if not isinstance(number, float) or not measures_for(self._column.key):
                return cell
            cell = number
        if not isinstance(cell, float):
            return cell
        measure = parse_measure(written) if written else None
        if measure and measure.dimension == {("money", 1)} and measure.scale == 1:
            self._reading.take_currency(measure.currency)
        elif written:
            per = self._column.measure.partition("/")[2]
            is_lone_share = written == "%" and bool(per) and fit(f"%/{per}", self._column.key)
            scale, basis = self._fit(f"%/{per}" if is_lone_share else written)
            written_in = written
        return Figure(cell if scale == 1 else tidied(cell * scale), basis, written_in)


def converted(value: object, period_hours: float, rating_mw: float) -> Any:
    """A figure as a plain number, and anything else as it is."""
    return value.converted(period_hours, rating_mw) if isinstance(value, Figure) else value
