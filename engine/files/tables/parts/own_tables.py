"""Our own tables of stores, emissions, reserve rules and the like. Nothing in them is guessed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from engine.errors import InputError
from engine.files.reading import Reading
from engine.files.tables.blocks import OWN_ROWS, Block, is_note, is_total, own_columns
from engine.files.tables.cells.numbers import is_empty, looks_numeric, to_share, to_switch
from engine.files.tables.cells.sheet import Row
from engine.files.tables.cells.unit_lists import tidied_list
from engine.files.tables.flat_rows import data_in
from engine.files.tables.kinds import KINDS
from engine.files.tables.names import NameFinder, loosely
from engine.files.tables.own_headers import (
    PERCENT,
    column_labelled,
    is_in_measure,
    label_and_measure,
    period_headed,
)
from engine.schema.fields import Choice, Field, Share, Switch, Text
from engine.schema.reserve import UnitList
from engine.schema.rows import Data, Nested, RowsByName
from engine.schema.rows import Rows as ListedRows
from engine.schema.series import CellSeries
from engine.schema.tables import OWNER
from engine.wording import quoted


def is_as_written(block: Block, reading: Reading) -> bool:
    """Whether it is one of these tables. People keep fuels and outages too, in their own ways."""
    if block.kind not in KINDS or block.kind not in OWN_ROWS:
        return block.kind in OWN_ROWS
    ours = [column.header for column in own_columns(OWN_ROWS[block.kind])]
    return reading.is_own_workbook and block.headers[:2] == ours[:2]


def attach_own_table(block: Block, data: Data, reading: Reading) -> None:
    """Give each row to the case, or to the unit that it names."""
    field = OWN_ROWS[block.kind]
    names = [str(unit.get("name")) for unit in data["units"]]
    finder = NameFinder(names)
    for where, cells in _rows(block, names, reading):
        holder = data
        if OWNER.column in cells:
            if (index := finder.find(name := cells[OWNER.column] or "")) is None:
                raise InputError(f"{where}: no unit is called {quoted(name)}.")
            holder = data["units"][index]
        if not _add(holder, field, data_in(field.kind, cells)):
            raise InputError(f"{where} gives again what an earlier row or column gave.")


def _add(holder: Data, field: Nested, row: Data) -> bool:
    """False if its place is taken."""
    if isinstance(field, RowsByName):
        name = row.pop(field.naming.key, "")
        return holder.setdefault(field.key, {}).setdefault(name, row) is row
    if isinstance(field, ListedRows):
        holder.setdefault(field.key, []).append(row)
        return True
    return holder.setdefault(field.key, row) is row


def _rows(block: Block, names: list[str], reading: Reading) -> Iterator[tuple[str, Data]]:
    columns = own_columns(OWN_ROWS[block.kind])
    series = next((one for one in columns if isinstance(one, CellSeries)), None)
    period_places = _period_places(block) if series else []
    places = _places(block, columns, period_places, reading)
    for row in block.rows:
        if _is_no_entry(block, row, reading):
            continue
        block.refuse_overlong(row)
        cells = {one: _cell(block, row, one, place, names) for one, place in places.items()}
        figures = [block.sheet.number(row, place) for place in period_places]
        if series and any(figure is not None for figure in figures):
            if cells.get(series) is not None:
                raise InputError(
                    f"{block.sheet.where(row)} has both one {series.label.lower()} and one for "
                    "each period. Empty one or the other."
                )
            cells[series] = figures
        yield block.sheet.where(row), {one.column: cell for one, cell in cells.items()}


def _is_no_entry(block: Block, row: Row, reading: Reading) -> bool:
    """Such as a remark, or a row of measures. What we wrote has none, and may have any name."""
    if reading.is_own_workbook:
        return False
    if is_total(row.text(0)):  # A rule may well be called Total reserve.
        reading.warn(
            f"{block.sheet.where(row)}: {quoted(row.text(0))} is read like any other row. "
            "Delete it if it only adds up the others."
        )
    pairs = zip(row.texts, block.headers, strict=False)
    are_measures = len(row.filled) > 1 and all(
        loosely(text.strip("()[]-")) in label_and_measure(header)[1] for text, header in pairs
    )
    return are_measures or row.texts == block.headers or (len(row.filled) == 1 and is_note(row))


def _period_places(block: Block) -> list[int]:
    """Those of the columns headed Period 1, Period 2 and so on, in that order."""
    periods = ((period_headed(header), place) for place, header in enumerate(block.headers))
    found = sorted((period, place) for period, place in periods if period is not None)
    if [period for period, _ in found] != list(range(len(found))):
        raise InputError(f"In {block.name}, the periods must be numbered from 1, each once.")
    return [place for _, place in found]


def _places(
    block: Block, columns: tuple[Field, ...], taken: list[int], reading: Reading
) -> dict[Field, int]:
    places: dict[Field, int] = {}
    for place, header in enumerate(block.headers):
        column = next((one for one in columns if one.is_headed(header)), None)
        column = column or column_labelled(header, columns)
        if column is None:
            if place not in taken and any(row[place] is not None for row in block.rows):
                reading.ledger.leave_out(quoted(header), block.sheet.title)
        elif not is_in_measure(header, column):
            wanted = quoted(column.header)
            raise InputError(f"In {block.name}, {quoted(header)} must be given as {wanted}.")
        elif places.setdefault(column, place) != place:
            raise InputError(f"In {block.name}, two columns give the {column.label.lower()}.")
    return places


def _cell(block: Block, row: Row, column: Field, place: int, names: list[str]) -> Any:
    sheet = block.sheet
    if isinstance(column, Choice) and is_empty(row[place]):
        return None
    if isinstance(column, Text):
        return row.text(place) or None
    if isinstance(column, Switch):
        return to_switch(row[place], None)
    cell = sheet.cell(row, place)
    if isinstance(column, UnitList):
        return tidied_list(column, cell, names, sheet.decimal)
    if isinstance(column, Share):
        is_percent = label_and_measure(block.headers[place])[1] == PERCENT
        text = f"{row.text(place)}%" if is_percent and looks_numeric(cell) else cell
        return to_share(text, "point" if isinstance(cell, float) else sheet.decimal)
    if isinstance(cell, str) and looks_numeric(bare := cell.removesuffix(column.measure).strip()):
        row = Row(row.line, [*row.cells[:place], bare])  # Such as 10 min.
    return sheet.number(row, place)
