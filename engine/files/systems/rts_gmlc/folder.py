"""The tables and the day-ahead series of an RTS-GMLC folder."""

from __future__ import annotations

import csv
import datetime as dt
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PureWindowsPath

import numpy as np

from engine.errors import InputError
from engine.files.reading import Reading
from engine.files.sources import RTS_POINTERS, Source
from engine.ranges import Floats
from engine.wording import count, quoted

DAY_AHEAD = "DAY_AHEAD"
_DATE = ["Year", "Month", "Day"]


@dataclass(frozen=True)
class Record:
    """One row of a table."""

    place: str
    cells: dict[str, str]

    def text(self, header: str) -> str:
        """The cell under a header, which the table must have."""
        if header not in self.cells:
            raise InputError(f"{self.place}: there is no column {quoted(header)}.")
        return self.cells[header]

    def number(self, header: str) -> float:
        """A cell that must be a finite number."""
        text = self.text(header)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.place}: {header} must be a number, not {quoted(text)}.")
        return value

    def items(self, header: str) -> list[str]:
        """A cell such as `(1,2,3)`."""
        return [item.strip() for item in self.text(header).strip("()").split(",")]


@dataclass(frozen=True)
class Span:
    """The periods of a file of series."""

    first_day: dt.date
    periods_a_day: int
    periods: int

    def __str__(self) -> str:
        return f"{count(self.periods, 'period')} from {self.first_day}, {self.periods_a_day} a day"


class Folder:
    """Files go by their names in any case: the pointers say HYDRO where the folder is Hydro."""

    def __init__(self, sources: Sequence[Source], reading: Reading) -> None:
        self.reading = reading
        self.span: Span | None = None
        """Known once a series has been read. All must have the same."""
        self._sources = {source.name.lower(): source for source in sources}
        self._used: set[str] = set()
        self._pointers = {
            (row.text("Category"), row.text("Object"), row.text("Parameter")): row
            for row in self.table(RTS_POINTERS)
            if row.text("Simulation") == DAY_AHEAD
        }

    def source(self, name: str) -> Source | None:
        """A file, which from now on counts as read."""
        self._used.add(name.lower())
        return self._sources.get(name.lower())

    def table(self, name: str) -> list[Record]:
        """Empty if there is no such file."""
        source = self.source(name)
        return _records(source, self.reading) if source else []

    def series(self, category: str, name: str, parameter: str, column: str = "") -> Floats | None:
        """In MW, if a pointer leads to one. It is under `column`, or else under its `name`.

        The files hold MW already, so the pointer's scaling factor is not applied.
        """
        if (pointer := self._pointers.pop((category, name, parameter), None)) is None:
            return None
        path = pointer.text("Data File")
        if (source := self.source(PureWindowsPath(path).name)) is None:
            raise InputError(
                f"{pointer.place}: {quoted(path, 100)} is missing. Open the folder that holds "
                "both SourceData and timeseries_data_files."
            )
        span, columns = source.once("series", self.reading, partial(_series, source))
        self.span = self.span or span
        if span != self.span:
            raise InputError(f"{source.name} has {span}, but other series have {self.span}.")
        for header in (name, column, ""):
            if header in columns:
                return columns[header]
        raise InputError(f"{source.name} has no column {quoted(column or name)}.")

    def leave_out_the_rest(self) -> None:
        """Names the pointers that nothing followed, and the files that nothing read."""
        ledger = self.reading.ledger
        for _, name, parameter in self._pointers:
            ledger.leave_out(quoted(f"{parameter} of {name}", 80), RTS_POINTERS)
        for name, source in self._sources.items():
            if name not in self._used:
                ledger.leave_out(source.name)


def _rows(source: Source, reading: Reading) -> tuple[list[str], dict[int, list[str]]]:
    """The header, and the rows by the numbers of their lines."""
    reader = csv.reader(io.StringIO(source.text(reading), newline=None))
    try:
        rows = {line: row for line, row in enumerate(reader, 1) if any(row)}
    except csv.Error as error:
        raise InputError(f"{source.name} cannot be read: {error}.") from error
    header = [cell.strip() for cell in rows.pop(min(rows, default=0), [])]
    if len(header) < 2:
        raise InputError(f"{source.name} needs a row of headers, with commas between them.")
    for line, row in rows.items():
        if len(row) != len(header):
            raise InputError(
                f"{source.name}, line {line}: it has {count(len(row), 'cell')}, but the header "
                f"has {len(header)}."
            )
    return header, rows


def _records(source: Source, reading: Reading) -> list[Record]:
    header, rows = _rows(source, reading)
    return [
        Record(f"{source.name}, line {line}", dict(zip(header, map(str.strip, row), strict=True)))
        for line, row in rows.items()
    ]


def _series(source: Source, reading: Reading) -> tuple[Span, dict[str, Floats]]:
    """A file has a row for each period; or one for each day, and then one series with no name."""
    header, rows = _rows(source, reading)
    if header[:3] != _DATE or len(header) < 4 or not rows:
        raise InputError(f"{source.name} needs rows under Year, Month, Day and then its series.")
    try:
        figures = np.array(list(rows.values()), float)
    except ValueError:
        figures = np.array([[math.nan]])
    if not np.isfinite(figures).all():  # The slow way names the cell.
        figures = np.array([[row.number(h) for h in header] for row in _records(source, reading)])
    if header[3] != "Period":
        first_day = _first_day(source.name, list(rows), figures[:, :3], 1)
        return Span(first_day, len(header) - 3, figures[:, 3:].size), {"": figures[:, 3:].ravel()}
    per_day = max(int(figures[:, 3].max()), 1)
    first_day = _first_day(source.name, list(rows), figures[:, :4], per_day)
    return Span(first_day, per_day, len(rows)), dict(zip(header[4:], figures.T[4:], strict=True))


def _first_day(file: str, lines: list[int], times: Floats, rows_a_day: int) -> dt.date:
    """Refuses rows that do not follow one another from the start of that day."""
    try:
        first_day = dt.date(*map(int, times[0, :3]))
        days = [first_day + dt.timedelta(n // rows_a_day) for n in range(len(lines))]
    except (ValueError, OverflowError) as error:
        raise InputError(f"{file}, line {lines[0]}: that is not a date.") from error
    for position, (day, time) in enumerate(zip(days, times.tolist(), strict=True)):
        period = position % rows_a_day + 1
        if time != [day.year, day.month, day.day, period][: len(time)]:
            due = f"period {period} of {day}" if rows_a_day > 1 else str(day)
            raise InputError(f"{file}, line {lines[position]}: {due} should come next.")
    return first_day
