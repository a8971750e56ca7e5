"""A sheet of meters as one shape of table, whether its units are across, down, or in a list."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

from engine.errors import InputError
from engine.files.meters.names import MeterNames, measure_in
from engine.files.tables.blocks import is_total
from engine.files.tables.cells.numbers import Cell, looks_numeric
from engine.files.tables.cells.sheet import Row, Sheet
from engine.files.tables.cells.times import to_stamp
from engine.files.tables.headers.heading import is_time_header
from engine.files.tables.names import from_text
from engine.wording import quoted

HEAD_ROWS = 30
NAME_COLUMNS = 8
_COUNTED = re.compile(r"(?i)(?:hour|hr?|he|period|t)?[ _]?(\d{1,5})(?:[.,]0+)?")
_DAY_NUMBER = re.compile(r"[45]\d{4}([.,]\d+)?")
_DAY_ZERO = datetime(1899, 12, 30)
_DEMAND = re.compile(r"(?i)demand|load|total")
_OUTPUT = re.compile(r"(?i)output|power|generation|value|reading|actual|energy")


@dataclass(frozen=True)
class MeterTable:
    """Each row is a time. Its cells are those that tell the time, and then one for each title."""

    sheet: Sheet
    time_headers: list[str]
    titles: list[str]
    measures: list[str | None]
    """For each title, if the sheet states one."""


def units_named(sheet: Sheet, names: MeterNames) -> int:
    """The most that any one row or column names."""
    return max(_header_row(sheet, names)[1], _name_column(sheet, names)[1])


def meter_table(sheet: Sheet, names: MeterNames) -> MeterTable:
    """For a sheet that names a unit."""
    top, across = _header_row(sheet, names)
    column, down = _name_column(sheet, names)
    if across >= down:
        return _units_across(sheet, top, names)
    named = [row for row in sheet.rows if names.match(row.text(column))]
    if min(Counter(row.text(column) for row in named).values()) > 1:
        return _listed(sheet, column, sheet.rows.index(named[0]))
    return _units_down(sheet, column, sheet.rows.index(named[0]))


def _count_named(texts: list[str], names: MeterNames) -> int:
    """A bare number may be a unit's name, but is more often a reading."""
    matches = ((names.match(text), looks_numeric(text)) for text in set(texts))
    found = {(match.unit, is_number) for match, is_number in matches if match}
    return sum(1 if is_number else 2 for _, is_number in found)


def _header_row(sheet: Sheet, names: MeterNames) -> tuple[int, int]:
    counts = [_count_named(row.texts, names) for row in sheet.rows[:HEAD_ROWS]]
    return counts.index(max(counts)), max(counts)


def _name_column(sheet: Sheet, names: MeterNames) -> tuple[int, int]:
    columns = ([row.text(column) for row in sheet.rows] for column in range(NAME_COLUMNS))
    counts = [_count_named(texts, names) for texts in columns]
    return counts.index(max(counts)), max(counts)


def time_text(cell: Cell) -> str:
    """A cell of a time. A spreadsheet's day number, such as 46582.25, is written out."""
    text = from_text(str(cell))
    if _DAY_NUMBER.fullmatch(text):
        minutes = round(float(text.replace(",", ".")) * 24 * 60)
        return str(_DAY_ZERO + timedelta(minutes=minutes))
    return text


def _is_time(cell: Cell) -> bool:
    text = time_text(cell)
    return cell is not None and bool(to_stamp(text) or _COUNTED.fullmatch(text))


def _stated_measure(texts: list[str]) -> str | None:
    return next(filter(None, map(measure_in, texts)), None)


def _titles_above(rows: list[Row]) -> list[str]:
    """From the nearest, such as `Generation in kWh`."""
    return [text for row in reversed(rows) if len(row.filled) <= 2 for text in row.texts]


def _time_columns(header: Row, body: list[Row], others: list[int]) -> list[int]:
    """Of some columns, those with dates or times, or headed as times. Or else a running number."""

    def tells_time(column: int) -> bool:
        cells = [row[column] for row in body[:5] if row[column] is not None]
        is_headed = is_time_header(header.text(column)) and any(map(_is_time, cells))
        return is_headed or any(to_stamp(from_text(str(cell))) for cell in cells)

    if found := list(filter(tells_time, others)):
        return found
    is_running = 0 in others and len(body) > 1 and all(_is_time(row[0]) for row in body[:2])
    return [0] if is_running and not is_total(header.text(0)) else []


def _units_across(sheet: Sheet, top: int, names: MeterNames) -> MeterTable:
    header = sheet.rows[top]
    below = [row for row in sheet.rows[top + 1 :] if row.cells != header.cells]
    body = [row for row in below if any(map(looks_numeric, row.cells)) or _is_time(row[0])]
    under = below[0] if below and below[0] not in body[:1] else Row(0, [])
    width = len(header.cells)
    others = [column for column in range(width) if not names.match(header.text(column))]
    times = _time_columns(header, body, others)
    meters = [column for column in range(width) if column not in times and header[column]]
    usual = _stated_measure([header.text(0)] * (0 in times) + _titles_above(sheet.rows[:top]))
    rows = []
    for row in body:
        if is_total(row.text(0)) or (times and not any(_is_time(row[n]) for n in times)):
            continue  # Such as a row of averages.
        if any(map(looks_numeric, row.cells[width:])):
            raise InputError(f"{sheet.where(row)} has more cells than the header.")
        rows.append(Row(row.line, [row[column] for column in (*times, *meters)]))
    return MeterTable(
        replace(sheet, rows=rows),
        [header.text(column) for column in times],
        [header.text(column) for column in meters],
        [_stated_measure([header.text(n), under.text(n)]) or usual for n in meters],
    )


def _units_down(sheet: Sheet, column: int, first: int) -> MeterTable:
    """A row of dates may stand over the row of times."""
    above = sheet.rows[:first]
    timed = [row for row in above if _is_time_row(row, column)]
    if not timed:
        raise InputError(
            f"{sheet.where(sheet.rows[first])}: the units need a row of times or hours above them."
        )
    header = max(reversed(timed), key=lambda row: len(set(filter(_is_time, row.cells))))
    top = above.index(header)
    periods = [n for n in range(column + 1, len(header.cells)) if _is_time(header[n])]
    dates = [row for row in above[:top][-1:] if to_stamp(row.text(periods[0]))]
    meters = [
        row
        for row in sheet.rows[top + 1 :]
        if row[column] is not None and row.cells != header.cells
    ]
    usual = _stated_measure([header.text(column), *_titles_above(above[:top])])
    rows = [Row(n + 1, [row[n] for row in (*dates, header, *meters)]) for n in periods]
    return MeterTable(
        replace(sheet, rows=rows, is_turned=True),
        ["Date"] * len(dates) + [header.text(column)],
        [row.text(column) for row in meters],
        [_stated_measure(row.texts[column : periods[0]]) or usual for row in meters],
    )


def _is_time_row(row: Row, column: int) -> bool:
    """Whole numbers are hours only if they count up, as a row of demands does not."""
    texts = [time_text(cell) for cell in row.cells[column + 1 :] if _is_time(cell)]
    numbers = [int(found[1]) for text in texts if (found := _COUNTED.fullmatch(text))]
    steps = [after - before for before, after in pairwise(numbers)]
    if numbers:
        return 2 * steps.count(1) > len(steps)
    return len(texts) > 1 and not _DEMAND.search(row.text(column))


def _listed(sheet: Sheet, column: int, first: int) -> MeterTable:
    """A row for each unit at each time, as in our report."""
    heads = [row for row in sheet.rows[:first] if not any(map(looks_numeric, row.cells))]
    header = max(reversed(heads), key=lambda row: len(row.filled), default=Row(0, []))
    start = sheet.rows.index(header) + 1 if heads else 0
    body = [row for row in sheet.rows[start:] if row[column] is not None]
    others = [n for n in range(max(len(header.cells), len(body[0].cells))) if n != column]
    times = _time_columns(header, body, others)
    if not times:
        raise InputError(f"{sheet.where(body[0])}: a list of readings needs a column of times.")
    body = [row for row in body if _is_time(row[times[-1]])]
    output = _output_column(header, body, [n for n in others if n not in times])
    by_time: dict[tuple[Cell, ...], tuple[int, dict[str, Cell]]] = {}
    for row in body:
        _, cells = by_time.setdefault(tuple(row[n] for n in times), (row.line, {}))
        if row.text(column) in cells:
            name = quoted(row.text(column))
            raise InputError(f"{sheet.where(row)}: {name} has a second reading for that time.")
        cells[row.text(column)] = row[output]
    titles = list(dict.fromkeys(row.text(column) for row in body))
    rows = [Row(line, [*time, *map(cells.get, titles)]) for time, (line, cells) in by_time.items()]
    measure = _stated_measure([header.text(output), *body[0].texts[output + 1 :][:1]])
    time_headers = [header.text(n) for n in times]
    return MeterTable(replace(sheet, rows=rows), time_headers, titles, [measure] * len(titles))


def _output_column(header: Row, body: list[Row], columns: list[int]) -> int:
    figures = [n for n in columns if any(looks_numeric(row[n]) for row in body[:HEAD_ROWS])]
    headed = [n for n in figures if _OUTPUT.search(header.text(n))]
    measured = [n for n in figures if measure_in(header.text(n))]
    for found in (figures, headed, measured):
        if len(found) == 1:
            return found[0]
    raise InputError('The list needs one column of readings. Head the right one "Output".')
