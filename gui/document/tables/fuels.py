"""A fuel that something burns gets a row under Fuels, for its price."""

from __future__ import annotations

from collections.abc import Sequence

from engine.files.tables.cells.numbers import Cell
from engine.files.tables.flat_rows import row_of
from engine.schema.cost_curve import FUEL_USE
from engine.schema.tables import CASE_TABLES, columns_of
from gui.document.draft import Draft
from gui.document.tables.base import Table

FUELS = "fuels"
_BLANK = row_of({}, columns_of(CASE_TABLES[FUELS].kind))[1:]


def with_fuels_listed(table: Table, was: Draft, draft: Draft, rows: Sequence[int]) -> Draft:
    """After typing in some rows of a table that has fuel use. A fuel that is typed over loses its
    row, if that is still empty.
    """
    burnt = _burnt_in(table, draft, rows)
    gone = _burnt_in(table, was, rows).keys() - burnt.keys()
    if not (burnt or gone):
        return draft
    if gone:
        gone -= _burnt_in(table, draft, range(len(draft.table(table.name)))).keys()
    fuels = [row for row in draft.table(FUELS) if row[0] not in gone or row[1:] != _BLANK]
    listed = {str(row[0]).casefold() for row in fuels}
    fuels += [(name, *_BLANK) for name in burnt if str(name).casefold() not in listed]
    return draft.with_table(FUELS, fuels)


def _burnt_in(table: Table, draft: Draft, rows: Sequence[int]) -> dict[Cell, None]:
    """The fuels' names, in the order of the rows."""
    name = table.keys.index("fuel")
    uses = [n for n, column in enumerate(table.columns) if column.subject == FUEL_USE]
    all_rows = draft.table(table.name)
    present = (all_rows[row] for row in rows if row < len(all_rows))
    return {cells[name]: None for cells in present if cells[name] and any(cells[n] for n in uses)}
