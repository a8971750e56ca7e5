"""Finds the tables of our own report again, and reads the figures of its buses and links."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.files.reading import Reading
from engine.files.tables.blocks import is_note, is_total
from engine.files.tables.cells.numbers import Cell, infer_decimal, looks_numeric
from engine.files.tables.cells.sheet import Row, Sheet
from engine.files.tables.names import NameFinder
from engine.ranges import Floats
from engine.results.operating.sheet import SHED_LABEL, TOTALS
from engine.schema.place import Place
from engine.wording import listing, quoted

# Each table is known by its column of names, its periods, and these columns.
_KINDS = {
    "unit": {"output_mw"},
    "link": {"from", "flow_mw"},
    "line": {"from", "flow_mw"},
    "lost": {"fills"},
    "bus": {"load_mw", "price_per_mwh"},
}
_COLUMNS_READ = {"link": "flow_mw", "bus": "shed_mw"}
_SYSTEM_TITLE = re.compile(r", (MWh?|.+/MWh)$")
_TEXT_TITLES = {*_KINDS, "from", "to", "fills", "case", "currency", "left_out"}


def titles_of(header: Row) -> list[str]:
    """As we write them: `flow_mw` also for Flow (MW), and for flow_mw (MW)."""
    worded = (re.findall(r"[^\W_]+", text.casefold()) for text in header.texts)
    return ["_".join(dict.fromkeys(words)) for words in worded]


def kind_headed_by(row: Row) -> str | None:
    """Which of the report's tables a row is the header of, if any."""
    if any(map(looks_numeric, row.cells)) or "period" not in (titles := titles_of(row)):
        return None
    if titles[1:2] == ["period"] and _COLUMNS_READ.get(titles[0]) in titles:
        return titles[0]  # Typed by hand, with no more than is needed.
    return next((kind for kind, others in _KINDS.items() if {kind, *others} <= {*titles}), None)


def split_tables(sheets: list[Sheet], reading: Reading) -> dict[str, Sheet]:
    """Each table by its kind, from the first sheet that has one. Under `unit` are the outputs,
    which in a file that is no report of ours are the first sheet, up to any other table.
    """
    if _is_operating_sheet(sheets[0]):
        return {"unit": _as_report(sheets[0])}
    tables: dict[str, Sheet] = {}
    for sheet in reversed(sheets):
        tables |= _tables_in(sheet, reading)
    (_, loose), *headed = _parts(sheets[0])
    has_figures = any(looks_numeric(cell) for row in loose for cell in row.cells)
    if "unit" not in tables or (has_figures and "unit" not in dict(headed)):
        tables["unit"] = replace(sheets[0], rows=loose)
    return tables


def _is_operating_sheet(sheet: Sheet) -> bool:
    titles = sheet.rows[0].texts if sheet.rows else []
    return len(titles) > 3 and (titles[0], *titles[-2:]) == ("Unit", *TOTALS)


def _as_report(sheet: Sheet) -> Sheet:
    """An operating sheet's outputs and shed load, with a row for each unit and period.

    The system's rows are those that have a measure in their title, and no figure under Starts.
    """
    header, *rows = sheet.rows
    starts_column = len(header.cells) - 1
    system = {
        row.text(0): row
        for row in rows
        if row[starts_column] is None and _SYSTEM_TITLE.search(row.text(0))
    }
    shed = system.get(f"{SHED_LABEL}, MW", Row(0, []))
    report = [Row(header.line, ["unit", "period", "output_mw", "time", "shed_mw"])]
    for row in rows:
        if system.get(row.text(0)) is not row and not is_note(row):
            report += [
                Row(row.line, [row[0], float(n), row[n], header[n], shed[n] or 0.0])
                for n in range(1, starts_column - 1)
            ]
    return replace(sheet, rows=report)


def _tables_in(sheet: Sheet, reading: Reading) -> dict[str, Sheet]:
    found: dict[str, list[Row]] = {}
    for kind, (header, *rows) in _parts(sheet)[1:]:
        table = found.setdefault(kind, [header])  # A header may come again, on a new page.
        if titles_of(table[0]) != titles_of(header):
            raise InputError(f"{sheet.where(header)} heads the same table again, but differently.")
        table += rows
    if found and reading.answers.decimal is None:
        # A name such as 1,5 says nothing of the decimal mark.
        figures = (cell for rows in found.values() for cell in _figure_cells(rows))
        otherwise = sheet.decimal_otherwise if "unit" in found else sheet.decimal
        sheet = replace(sheet, decimal=infer_decimal(figures, otherwise))
    return {kind: replace(sheet, rows=rows) for kind, rows in found.items()}


def _parts(sheet: Sheet) -> list[tuple[str, list[Row]]]:
    """The first has no kind, and holds whatever comes before the first header."""
    parts: list[tuple[str, list[Row]]] = [("", [])]
    for row in sheet.rows:
        if kind := kind_headed_by(row):
            parts.append((kind, []))
        parts[-1][1].append(row)
    return parts


def _figure_cells(rows: list[Row]) -> Iterator[Cell]:
    columns = [n for n, title in enumerate(titles_of(rows[0])) if title not in _TEXT_TITLES]
    return (row[column] for row in rows[1:] for column in columns)


def figure_in(sheet: Sheet, row: Row, titles: list[str], title: str) -> float:
    """NaN if the cell is empty."""
    if (cell := sheet.number(row, titles.index(title))) is None:
        return np.nan
    place = Place([], sheet.where(row))
    value = place.number(cell, title)
    place.refuse_if_faulty()
    return value


def period_in(sheet: Sheet, row: Row, column: int, periods: int) -> int:
    """Counted from 0."""
    period = sheet.number(row, column)
    if not isinstance(period, float) or period not in range(1, periods + 1):
        raise InputError(f"{sheet.where(row)}: the period must be from 1 to {periods}.")
    return int(period) - 1


def column_by_name(
    table: Sheet | None, title: str, names: list[str], periods: int, reading: Reading
) -> Floats | None:
    """A figure for each period and bus, or link. None if the report has no such column."""
    if table is None or not names or title not in (titles := titles_of(table.rows[0])):
        return None
    kind = kind_headed_by(table.rows[0]) or ""
    finder = NameFinder(names)
    figures = np.full((periods, len(names)), np.nan)
    for row in table.rows[1:]:
        name = row.text(titles.index(kind))
        where = table.where(row)
        index = finder.find(name)
        if index is None and (is_note(row) or is_total(name)):
            continue
        if index is None:
            raise InputError(f"{where}: the case has no {kind} {quoted(name)}.")
        if any(map(looks_numeric, row.cells[len(titles) :])):
            raise InputError(f"{where} has more cells than the header.")
        period = period_in(table, row, titles.index("period"), periods)
        if not np.isnan(figures[period, index]):
            raise InputError(f"{where}: {quoted(name)} appears twice.")
        figures[period, index] = figure_in(table, row, titles, title)
    if lacking := [quoted(names[n]) for n in np.flatnonzero(np.isnan(figures).any(axis=0))]:
        reading.warn(f"The dispatch lacks a {title} for {listing(lacking)}. It is taken as 0.")
    return np.nan_to_num(figures)
