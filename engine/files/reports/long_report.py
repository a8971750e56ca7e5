"""Reads a CSV report of ours that is past the limits of a table, a row at a time.

A year's report has over a million rows. Nothing is guessed here: it must be laid out as written.
"""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.files.reports.report_tables import kind_headed_by
from engine.files.tables.blocks import is_total
from engine.files.tables.cells.delimited import MOST_ROWS
from engine.files.tables.cells.numbers import to_switch
from engine.files.tables.cells.sheet import row_of
from engine.files.tables.names import NameFinder
from engine.model.case import Case
from engine.ranges import Flags, Floats
from engine.wording import count, listing, quoted

_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?unit([,;])period\1output_mw\1")
_COLUMNS_READ = {
    "unit": ("output_mw", "state", "stored_mwh", "shed_mw"),
    "bus": ("shed_mw",),
    "link": ("flow_mw",),
}


def is_long_report(beginning: bytes) -> bool:
    """From as much of a file as a table may take, and a byte more."""
    return bool(_HEADER.match(beginning)) and (
        len(beginning) > limits.FILE_BYTES
        or beginning.count(b"\n") > MOST_ROWS
        or sum(map(beginning.count, b",;\t|")) > 2 * limits.TABLE_CELLS
    )


class _Table:
    """The figures of the units, the buses or the links, by their columns' titles."""

    def __init__(self, kind: str, titles: list[str], names: Sequence[str], periods: int) -> None:
        self._kind = kind
        self._names = names
        self._width = len(titles)
        if kind not in titles or "period" not in titles:
            raise InputError("the header is not as it was written.")
        self._name_column = titles.index(kind)
        self._period_column = titles.index("period")
        finder = NameFinder(list(names))
        self._find = lru_cache(len(names) + 1)(finder.find)
        self._is_seen = np.zeros((periods, len(names)), bool)
        self._columns = {one: titles.index(one) for one in _COLUMNS_READ[kind] if one in titles}
        self.figures = {title: np.full(self._is_seen.shape, np.nan) for title in self._columns}

    def take(self, cells: list[str], decimal_mark: str) -> None:
        if len(cells) != self._width:
            raise InputError(f"it has {count(len(cells), 'cell')}, and the header {self._width}.")
        name = cells[self._name_column]
        index = self._find(name)
        if index is None:
            if is_total(name) or (name.startswith("Total") and not cells[self._period_column]):
                return
            raise InputError(f"the case has no {self._kind} {quoted(name)}.")
        number = cells[self._period_column]
        period = int(number) - 1 if number.isdecimal() and len(number) < 10 else -1
        if not 0 <= period < len(self._is_seen):
            raise InputError(f"the period must be from 1 to {len(self._is_seen)}.")
        if self._is_seen[period, index]:
            raise InputError(f"{quoted(name)} appears twice.")
        self._is_seen[period, index] = True
        for title, column in self._columns.items():
            if text := cells[column]:
                figure = _state(text) if title == "state" else _figure(text, title, decimal_mark)
                self.figures[title][period, index] = figure

    def whole(self, title: str, needed: Iterable[int]) -> Floats:
        """A column that some rows must have in every period. The others' empty cells are 0."""
        is_lacking = np.isnan(self.figures[title])
        if lacking := [index for index in needed if is_lacking[:, index].any()]:
            raise InputError(
                f"The report lacks the {title} of {listing([self._names[n] for n in lacking])}, "
                f"first in period {is_lacking[:, lacking].any(axis=1).argmax() + 1}."
            )
        return np.nan_to_num(self.figures[title])


def _figure(text: str, title: str, decimal_mark: str) -> float:
    is_other_mark = decimal_mark == "," and "." in text
    try:
        figure = math.nan if is_other_mark else float(text.replace(decimal_mark, "."))
    except ValueError:
        figure = math.nan
    if not abs(figure) <= limits.COEFFICIENT:
        raise InputError(f"{title} must be a number such as 12{decimal_mark}5, not {quoted(text)}.")
    return figure


@lru_cache(maxsize=16)
def _state(text: str) -> float:
    state = to_switch(text)
    if not isinstance(state, bool):
        raise InputError(f"the state must be on or off, not {quoted(state)}.")
    return float(state)


class LongReport:
    """The decisions in a report, in the case's order. Raises `InputError`, naming the line."""

    def __init__(self, lines: Iterable[bytes], case: Case) -> None:
        self._case = case
        self._tables: dict[str, _Table] = {}
        self.is_secure = False
        """Whether it has a table of contingencies."""
        self._read(lines)
        units = self._tables["unit"]
        self.outputs_mw = units.whole("output_mw", case.online)
        self.running: Flags | None = None
        if "state" in units.figures:
            self.running = units.whole("state", case.online) > 0
        self.stored_mwh = units.figures.get("stored_mwh")
        self.link_flows_mw = self._network_column("link", "flow_mw")
        self.shed_mw = self._network_column("bus", "shed_mw")
        if self.shed_mw is None and "shed_mw" in units.figures:
            self.shed_mw = units.whole("shed_mw", ()).max(axis=1)

    def _network_column(self, kind: str, title: str) -> Floats | None:
        table = self._tables.get(kind)
        if table is None or title not in table.figures:
            return None
        return table.whole(title, range(table.figures[title].shape[1]))

    def _read(self, lines: Iterable[bytes]) -> None:
        texts = (line.decode() for line in lines)
        line = 0
        try:
            header = next(texts).removeprefix("\ufeff")
            separator = header[len("unit")]
            decimal_mark = "," if separator == ";" else "."
            reader = csv.reader(chain([header], texts), delimiter=separator)
            table = self._begin("unit", next(reader))
            is_after_gap = False
            for cells in reader:
                line = reader.line_num
                if is_after_gap and cells and (kind := kind_headed_by(row_of(line, cells))):
                    table = self._begin(kind, cells)
                elif cells and table:
                    table.take(cells, decimal_mark)
                is_after_gap = not cells
        except InputError as error:
            raise InputError(f"Line {line}: {error}") from error
        except (UnicodeDecodeError, csv.Error) as error:
            raise InputError(f"After line {line}, the report is not CSV in UTF-8.") from error

    def _begin(self, kind: str, titles: list[str]) -> _Table | None:
        """None for a table that holds no decisions."""
        case = self._case
        self.is_secure |= kind == "lost"
        if kind in self._tables:
            raise InputError("it heads the same table again.")
        names = {
            "unit": [unit.name for unit in case.units],
            "bus": [bus.name for bus in case.buses],
            "link": [link.name for link in case.links],
        }
        if names.get(kind):
            self._tables[kind] = _Table(kind, titles, names[kind], case.periods)
        return self._tables.get(kind)
