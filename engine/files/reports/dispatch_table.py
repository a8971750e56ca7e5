"""Reads a dispatch from a table: names down or across, or bare outputs in the case's order."""

from __future__ import annotations

import re
from datetime import datetime
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.reports.report_tables import figure_in, kind_headed_by, period_in, titles_of
from engine.files.tables.blocks import is_note, is_total
from engine.files.tables.cells.numbers import looks_numeric, to_switch
from engine.files.tables.cells.sheet import Row, Sheet
from engine.files.tables.header_rows import with_headers_folded
from engine.files.tables.headers.heading import heading_of, key_of
from engine.files.tables.headers.measures import Measure, parse_measure
from engine.files.tables.names import NameFinder
from engine.model.case import Case
from engine.model.clock import Clock
from engine.ranges import Flags, Floats
from engine.schema.place import Place
from engine.wording import count, listing, mw, quoted

AS_OUTPUTS = "=output_mw"
"""After a header, the answer that its column holds the outputs."""
_OUTPUT = re.compile(
    r"(?i)\W*(outputs?|p|pg|power|[kmg]w|dispatch|generation|set.?point)(\W|_|mw|$)"
)
_STATE = re.compile("(?i)state|running")
_PERIOD = re.compile(r"(?i)(period|hour|t)\b\D*$")
_SUMMARY = re.compile(r"(?i)(tp|tc|loss(es)?|p_?l(oss)?|cost|demand|load|reserve)\b")
_NUMBERED = re.compile(r"(?i)(?:p|pg|unit)[ _]?(\d{1,4})(?: ?\(mw\))?")
_NOT_OUTPUTS = ("name", "p_min_mw", "p_max_mw", "p_prev_mw")


class DispatchTable:
    def __init__(self, sheet: Sheet, case: Case, reading: Reading) -> None:
        self._sheet = with_headers_folded(sheet)
        self._case = case
        self._reading = reading
        self._finder = NameFinder([unit.name for unit in case.units])
        self.running: Flags | None = None
        """The states, once the outputs have been read, if the table has a column of them."""
        self.stored_mwh: Floats | None = None
        self.shed_mw: Floats | None = None
        """Likewise, from the columns of our report."""
        self._first_rows: dict[int, Row] = {}
        """Of each period that begins a row."""
        rows = self._sheet.rows
        # In our report a unit may have any name, even one that would pass for a header.
        self._is_report = bool(rows) and kind_headed_by(rows[0]) == "unit"
        if self._is_report:
            start = 1
        else:
            rows = self._names_down(rows) if rows else rows
            start = next((n for n, row in enumerate(rows) if self._is_data(row)), len(rows))
        if start == len(rows):
            raise InputError("The dispatch holds no outputs.")
        self._header = rows[start - 1] if start else Row(0, [])
        self._body = rows[start:]
        self._titles = titles_of(self._header) if self._is_report else self._header.texts

    def outputs_mw(self) -> Floats:
        name_column = self._name_column()
        if name_column is None:
            return self._in_order()
        found_mw = self._by_name(name_column)
        units = self._case.units
        if missing := [units[n].name for n in self._case.online if np.isnan(found_mw[:, n]).any()]:
            raise InputError(f"The dispatch lacks an output for {listing(missing)}.")
        self._notice_other_times()
        self._notice_other_demand()
        return np.nan_to_num(found_mw)

    def _unit(self, text: str) -> int | None:
        """By name, or as papers number them: P1, P2 and so on."""
        index = self._finder.find(text)
        numbered = _NUMBERED.fullmatch(text)
        if index is None and numbered and 0 < int(numbered[1]) <= len(self._case.units):
            self._reading.notice("P1, P2 and so on are taken as the case's units in order.")
            return int(numbered[1]) - 1
        return index

    def _named_in(self, row: Row) -> list[int]:
        words = (n for n, c in enumerate(row.cells) if isinstance(c, str) and not looks_numeric(c))
        return [column for column in words if self._unit(row.text(column)) is not None]

    def _names_down(self, rows: list[Row]) -> list[Row]:
        """Turn a table that has the names across its top."""
        top = max(rows[:10], key=lambda row: len(self._named_in(row)))
        named = self._named_in(top)
        if len(named) <= max(1, len(top.filled) // 2):
            return rows
        below = [row for row in rows[rows.index(top) + 1 :] if not is_total(row.text(0))]
        columns = list(zip_longest(*(row.cells for row in [top, *below[: self._case.periods + 1]])))
        return [Row(top.line, list(columns[column])) for column in named]

    def _is_data(self, row: Row) -> bool:
        named = self._named_in(row)
        if not named and any(key_of(cell) == "name" for cell in row.cells):
            return False
        return named == [0] or any(map(looks_numeric, row.cells))

    def _name_column(self) -> int | None:
        def merit(column: int) -> tuple[int, bool]:
            units = {self._unit(row.text(column)) for row in self._body[:200]} - {None}
            return len(units), key_of(self._header[column]) == "name"

        first = self._body[0]
        if self._is_report and self._unit(first.text(self._titles.index("unit"))) is not None:
            return self._titles.index("unit")
        column = max(range(min(len(first.cells), 30)), key=merit)
        is_wordy = first[column] is not None and not looks_numeric(first[column])
        return column if is_wordy or (merit(column)[0] and len(first.filled) > 1) else None

    def _in_order(self) -> Floats:
        periods = self._case.periods
        size = len(self._case.units)
        grid = [
            [self._output(row, n) for n, cell in enumerate(row.cells) if cell is not None]
            for row in self._body
            if not is_note(row) and not is_total(row.text(0))
        ]
        if size > 1 and [row[:-1] for row in grid] == [[n + 1] for n in range(size)]:
            grid = [row[1:] for row in grid]
        if periods == 1 and all(len(row) == 1 for row in grid):
            grid = [[row[0] for row in grid]]
        if [len(row) for row in grid] != [size] * periods:
            each = f" in each of {periods:,} periods" if periods > 1 else ""
            raise InputError(f"A dispatch without names needs {count(size, 'output')}{each}.")
        self._reading.notice("The outputs have no names, so they are taken in the case's order.")
        return np.array(grid)

    def _output_columns(self, name_column: int, period_column: int | None) -> list[int]:
        """The one column of outputs, or one for each period."""
        if self._is_report:
            return [self._titles.index("output_mw")]
        wanted = self._case.periods if period_column is None else 1
        fullest = max(self._body[:3], key=lambda row: sum(map(looks_numeric, row.cells)))
        possible = [
            column
            for column in range(max(len(self._titles), len(fullest.cells)))
            if column not in (name_column, period_column)
            and key_of(self._header[column]) not in _NOT_OUTPUTS
        ]
        headed = [column for column in possible if _OUTPUT.match(self._header.text(column))]
        figures = [column for column in possible if looks_numeric(fullest[column])]
        titles = {self._header.text(column): column for column in figures}
        for columns in (self._chosen_columns(titles), headed, figures):
            if len(columns) == wanted:
                return columns
        if wanted == 1 and len(titles) == len(figures) > 1 and all(titles):
            raise Question(
                f"The dispatch has figures under {listing(list(titles))}. "
                "Which column holds the outputs?",
                "column",
                {title + AS_OUTPUTS: title for title in titles},
            )
        raise InputError(
            f"The dispatch needs {count(wanted, 'column')} of outputs beside the units' names, "
            f"but has {'more' if len(figures) > wanted else len(figures) or 'none'}."
        )

    def _chosen_columns(self, titles: dict[str, int]) -> list[int]:
        """Those that the user has named. If they are not there, another must not pass for them."""
        answers = self._reading.answers.column
        named = [one.removesuffix(AS_OUTPUTS) for one in answers if one.endswith(AS_OUTPUTS)]
        folded = {name.casefold() for name in named}
        chosen = [column for title, column in titles.items() if title.casefold() in folded]
        if named and not chosen:
            raise InputError(f"The dispatch has no column of figures headed {quoted(named[0])}.")
        return chosen

    def _by_name(self, name_column: int) -> Floats:
        found_mw = np.full((self._case.periods, len(self._case.units)), np.nan)
        period_column = next((n for n, t in enumerate(self._titles) if _PERIOD.match(t)), None)
        columns = self._output_columns(name_column, period_column)
        if period_column is not None:
            self._refuse_other_length(period_column)
        state_column = next((n for n, t in enumerate(self._titles) if _STATE.fullmatch(t)), None)
        if state_column is not None and len(columns) == 1:
            self.running = np.zeros(found_mw.shape, bool)
        if "stored_mwh" in self._titles and len(columns) == 1:
            self.stored_mwh = np.full(found_mw.shape, np.nan)
        if "shed_mw" in self._titles and len(columns) == 1:
            self.shed_mw = np.zeros(len(found_mw))
        for row in self._body:
            if (index := self._unit_in(row, name_column)) is None:
                continue
            first = self._period(row, period_column)
            self._first_rows.setdefault(first, row)
            for period, column in enumerate(columns, start=first):
                if not np.isnan(found_mw[period, index]):
                    name = quoted(row.text(name_column))
                    raise InputError(f"{self._sheet.where(row)}: {name} appears twice.")
                found_mw[period, index] = output_mw = self._output(row, column)
                self._take_level_and_shed(row, period, index)
                if self.running is not None and state_column is not None:
                    self.running[period, index] = self._is_running(row, state_column, output_mw)
        return found_mw

    def _refuse_other_length(self, period_column: int) -> None:
        """Only of a whole run, numbered from 1. A stray period is refused at its own line."""
        numbers = (self._sheet.number(row, period_column) for row in self._body)
        periods = {number for number in numbers if isinstance(number, float)}
        is_whole_run = bool(periods) and periods == set(range(1, len(periods) + 1))
        if is_whole_run and len(periods) != self._case.periods:
            raise InputError(
                f"The dispatch has {count(len(periods), 'period')}, but the case has "
                f"{self._case.periods}."
            )

    def _unit_in(self, row: Row, name_column: int) -> int | None:
        """None for a remark."""
        name = row.text(name_column)
        index = self._unit(name)
        if index is None:
            if self._is_remark(row, name):
                return None
            raise InputError(f"{self._sheet.where(row)}: the case has no unit {quoted(name)}.")
        if len(self._header.filled) > 1 and any(map(looks_numeric, row.cells[len(self._titles) :])):
            raise InputError(f"{self._sheet.where(row)} has more cells than the header.")
        return index

    def _is_running(self, row: Row, column: int, output_mw: float) -> bool:
        state = to_switch(row[column], bool(output_mw))
        if not isinstance(state, bool):
            where = self._sheet.where(row)
            raise InputError(f"{where}: the state must be on or off, not {quoted(state)}.")
        return state

    def _take_level_and_shed(self, row: Row, period: int, index: int) -> None:
        if self.stored_mwh is not None:
            self.stored_mwh[period, index] = figure_in(self._sheet, row, self._titles, "stored_mwh")
        if self.shed_mw is not None:
            shed_mw = figure_in(self._sheet, row, self._titles, "shed_mw")
            self.shed_mw[period] = np.fmax(self.shed_mw[period], shed_mw)

    def _is_remark(self, row: Row, name: str) -> bool:
        is_summary = is_total(name) or _SUMMARY.match(name) or (not name and row is self._body[-1])
        return bool(is_summary) or is_note(row) or row.cells == self._header.cells

    def _period(self, row: Row, column: int | None) -> int:
        return 0 if column is None else period_in(self._sheet, row, column, self._case.periods)

    def _output(self, row: Row, column: int) -> float:
        header = self._header.text(column)
        measure = _measure_of(header)
        if measure.dimension not in ({("power", 1)}, set()):
            raise InputError(f"The column {quoted(header)} must be in MW.")
        place = Place([], self._sheet.where(row))
        output = place.number(self._sheet.number(row, column), "output_mw", name="the output")
        place.refuse_if_faulty()
        return output * measure.scale

    def _notice_other_times(self) -> None:
        """At the first period that differs, which is a later one if only their lengths do."""
        titles = titles_of(self._header)
        if "time" not in titles or self._case.start_time is None:
            return
        hours = self._case.period_hours
        for period, row in sorted(self._first_rows.items()):
            try:
                time = datetime.fromisoformat(row.text(titles.index("time")))
            except ValueError:
                continue
            theirs = Clock(time.isoformat(), hours)
            ours = Clock(self._case.clock.iso(period), hours)
            if theirs.seconds_after(ours):
                self._reading.notice(
                    f"The dispatch is for other times than the case: its period {period + 1} is at "
                    f"{theirs.dated(0)}, and the case's at {ours.dated(0)}. Periods are matched by "
                    "their numbers."
                )
                return

    def _notice_other_demand(self) -> None:
        if "demand_mw" in self._titles:
            made_for_mw = self._sheet.number(self._body[0], self._titles.index("demand_mw"))
            demand_mw = self._case.demands_mw[0]
            if isinstance(made_for_mw, float) and abs(made_for_mw - demand_mw) > 1e-3:
                self._reading.notice(
                    f"The report was made for a demand of {mw(made_for_mw)}, but is audited "
                    f"against the case's {mw(demand_mw)}."
                )


@lru_cache(maxsize=256)
def _measure_of(header: str) -> Measure:
    """Any header will do for outputs, so long as the measure that it states, if any, is power."""
    stated = heading_of(f"output {header}").measure
    return (parse_measure(stated) if stated else None) or Measure(frozenset())
