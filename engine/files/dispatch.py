"""Reads a dispatch to audit: JSON, our report, or a table of names and MW."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import Any

import numpy as np

from engine.case import Case, Floats
from engine.errors import InputError
from engine.files.blocks import is_note, is_total, without_measure_rows
from engine.files.decoding import decode
from engine.files.headers import key_of, megawatts_per
from engine.files.importing import is_json
from engine.files.json_text import parse_json
from engine.files.names import NameFinder
from engine.files.numbers import looks_numeric
from engine.files.reading import Reading
from engine.files.sheets import Row, Sheet, is_workbook, read_sheets
from engine.validation.place import Place
from engine.wording import listing, mw, quoted

_OUTPUT = re.compile(
    r"(?i)[\W_]*(outputs?|p|pg|power|[kmg]w|dispatch|generation|set.?point)(\W|_|mw|$)"
)
_PERIOD = re.compile(r"(?i)(period|hour|t)\b")
_SUMMARY = re.compile(r"(?i)(tp|tc|loss(es)?|p_?l(oss)?|cost|demand|load|reserve)\b")


def read_dispatch(content: bytes, case: Case, reading: Reading) -> Floats:
    """Outputs in the case's order, with a row for each period."""
    text = "" if is_workbook(content) else decode(content, reading)
    if is_json(text):
        return _from_json(parse_json(text), case)
    sheets = read_sheets(content, reading)
    if not sheets or not sheets[0].rows:
        raise InputError("The dispatch is empty.")
    return _Table(without_measure_rows(sheets[0]), case, reading).outputs_mw()


def _from_json(data: Any, case: Case) -> Floats:
    rows = data.get("outputs_mw") if isinstance(data, dict) else data
    if not isinstance(rows, list) or not rows:
        raise InputError("The dispatch needs a list called outputs_mw.")
    rows = rows if isinstance(rows[0], list) else [rows]
    size = len(case.units)
    if len(rows) != case.periods or any(not isinstance(r, list) or len(r) != size for r in rows):
        raise InputError(f"outputs_mw needs {size} outputs for each of {case.periods} period(s).")
    place = Place([])
    outputs_mw = np.array(
        [
            [place.number(v, "outputs_mw", name=f"output {n + 1}") for n, v in enumerate(r)]
            for r in rows
        ]
    )
    place.refuse_if_faulty()
    names = data.get("units") if isinstance(data, dict) else None
    if names is None:
        return outputs_mw
    finder = NameFinder([unit.name for unit in case.units])
    order = [finder.find(str(name)) for name in names] if isinstance(names, list) else []
    if len(order) != size or set(order) != set(range(size)):
        raise InputError("The dispatch's list of units does not match the case's.")
    return np.array(outputs_mw[:, np.argsort(np.array(order))])


class _Table:
    def __init__(self, sheet: Sheet, case: Case, reading: Reading) -> None:
        self._sheet, self._case, self._reading = sheet, case, reading
        self._finder = NameFinder([unit.name for unit in case.units])
        self._found_mw = np.full((case.periods, len(case.units)), np.nan)

    def _unit(self, text: str) -> int | None:
        """By name, or as papers number them: P1, P2 and so on."""
        index = self._finder.find(text)
        if index is None and (
            numbered := re.fullmatch(r"(?i)(?:p|pg|unit)[ _]?(\d{1,4})(?: ?\(mw\))?", text)
        ):
            self._reading.notice("P1, P2 and so on are taken as the case's units in order.")
            return int(numbered[1]) - 1 if 0 < int(numbered[1]) <= len(self._case.units) else None
        return index

    def outputs_mw(self) -> Floats:
        rows = self._sheet.rows
        across = max(rows[:10], key=lambda row: len(self._named_in(row)))
        if len(self._named_in(across)) > max(1, len(across.filled) // 2):
            below = [
                row
                for row in rows[rows.index(across) :]
                if not is_total(row.text(0)) or row is across
            ]
            columns = list(zip_longest(*(row.cells for row in below[: self._case.periods + 2])))
            rows = [Row(across.line, list(columns[n])) for n in self._named_in(across)]
        start = next((n for n, row in enumerate(rows) if self._is_data(row)), None)
        if start is None:
            raise InputError("The dispatch holds no outputs.")
        header, body = rows[start - 1] if start else Row(0, []), rows[start:]
        name_column = self._name_column(header, body)
        if name_column is None:
            return self._in_order(body)
        self._read_named(header, body, name_column)
        for index, unit in enumerate(self._case.units):
            if not unit.online:
                self._found_mw[:, index] = np.nan_to_num(self._found_mw[:, index])
        if missing := [
            self._case.units[n].name for n in np.flatnonzero(np.isnan(self._found_mw).any(axis=0))
        ]:
            raise InputError(f"The dispatch lacks an output for {listing(missing)}.")
        return self._found_mw

    def _named_in(self, row: Row) -> list[int]:
        return [
            n
            for n, cell in enumerate(row.cells)
            if isinstance(cell, str) and not looks_numeric(cell) and self._unit(cell) is not None
        ]

    def _is_data(self, row: Row) -> bool:
        is_header = any(key_of(cell) == "name" for cell in row.cells) and not self._named_in(row)
        is_one_units = len(self._named_in(row)) == 1 and self._finder.find(row.text(0)) is not None
        return (any(map(looks_numeric, row.cells)) or is_one_units) and not is_header

    def _name_column(self, header: Row, body: list[Row]) -> int | None:
        def merit(column: int) -> tuple[int, bool]:
            named = {self._unit(row.text(column)) for row in body[:200]} - {None}
            return len(named), key_of(header[column]) == "name"

        column = max(range(min(len(body[0].cells), 30)), key=merit)
        is_wordy = not looks_numeric(body[0][column]) and body[0][column] is not None
        return column if (merit(column)[0] and len(body[0].filled) > 1) or is_wordy else None

    def _in_order(self, body: list[Row]) -> Floats:
        body = [row for row in body if not is_note(row) and not is_total(row.text(0))]
        grid = [
            [self._output(row, n) for n, c in enumerate(row.cells) if c is not None] for row in body
        ]
        periods, size = self._found_mw.shape
        if (
            all(len(row) == 2 and row[0] == n + 1 for n, row in enumerate(grid))
            and len(grid) == size > 1
        ):
            grid = [row[1:] for row in grid]
        if periods == 1 and all(len(row) == 1 for row in grid):
            grid = [[row[0] for row in grid]]
        if len(grid) != periods or any(len(row) != size for row in grid):
            raise InputError(
                f"A dispatch without names needs {size} outputs in each of {periods} period(s)."
            )
        self._reading.notice("The outputs have no names, so they are taken in the case's order.")
        return np.array(grid)

    def _read_named(self, header: Row, body: list[Row], name_column: int) -> None:
        titles = [header.text(column) for column in range(len(header.cells))]
        period_column = next(
            (n for n, t in enumerate(titles) if _PERIOD.match(t) and not re.search(r"\d", t)), None
        )
        columns = [
            n
            for n, title in enumerate(titles)
            if _OUTPUT.match(title)
            and n != name_column
            and key_of(title) not in ("p_min_mw", "p_max_mw", "p_prev_mw")
        ]
        wanted = 1 if period_column is not None else self._case.periods
        if len(columns) != wanted:
            first = max(body[:3], key=lambda row: sum(map(looks_numeric, row.cells)))
            others = [
                n
                for n, cell in enumerate(first.cells)
                if cell is not None and n not in (name_column, period_column)
            ]
            columns = [n for n in others if looks_numeric(first[n]) and key_of(header[n]) != "name"]
        if len(columns) != wanted:
            raise InputError(
                f'The dispatch has {len(columns)} columns of figures for {wanted} period(s). Head the right one "output_mw".'
            )
        for row in body:
            name = row.text(name_column)
            index = self._unit(name)
            if index is None:
                if (
                    is_total(name)
                    or _SUMMARY.match(name)
                    or is_note(row)
                    or row.cells == header.cells
                    or (not name and row is body[-1])
                ):
                    continue
                raise InputError(f"{self._sheet.where(row)}: the case has no unit {quoted(name)}.")
            if len(header.filled) > 1 and any(map(looks_numeric, row.cells[len(titles) :])):
                raise InputError(f"{self._sheet.where(row)} has more cells than the header.")
            first = 0 if period_column is None else self._period(row, period_column)
            for period, column in enumerate(columns, start=first):
                if not np.isnan(self._found_mw[period, index]):
                    raise InputError(f"{self._sheet.where(row)}: {quoted(name)} appears twice.")
                scale = megawatts_per(f"_{header.text(column)}")
                if scale is None:
                    raise InputError(f"The column {quoted(header.text(column))} must be in MW.")
                self._found_mw[period, index] = self._output(row, column) * scale
        if "demand_mw" in titles:
            made_for_mw = self._sheet.number(body[0], titles.index("demand_mw"))
            if (
                isinstance(made_for_mw, float)
                and abs(made_for_mw - self._case.demands_mw[0]) > 1e-3
            ):
                self._reading.notice(
                    f"The report was made for a demand of {mw(made_for_mw)}, but is audited "
                    f"against the case's {mw(self._case.demands_mw[0])}."
                )

    def _period(self, row: Row, column: int) -> int:
        period = self._sheet.number(row, column)
        if not isinstance(period, float) or period not in range(1, self._case.periods + 1):
            raise InputError(
                f"{self._sheet.where(row)}: the period must be from 1 to {self._case.periods}."
            )
        return int(period) - 1

    def _output(self, row: Row, column: int) -> float:
        place = Place([], self._sheet.where(row))
        output_mw = place.number(self._sheet.number(row, column), "output_mw", name="the output")
        place.refuse_if_faulty()
        return output_mw
