"""Text from a spreadsheet as a block of cells, and whether it is really a table to import."""

from __future__ import annotations

import csv
import io

from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.headers.heading import key_of
from engine.files.tables.names import from_text
from engine.model import limits
from engine.model.errors import InputError
from engine.model.unit import SERIES_KEYS
from gui.tables.model import DraftModel

Grid = list[list[str]]


def grid_of(text: str) -> Grid:
    if text.count("\n") > limits.UNITS * limits.ZONES_PER_UNIT or len(text) > limits.FILE_BYTES:
        raise InputError("That is more than a case can hold.")
    try:
        rows = csv.reader(io.StringIO(text.rstrip("\r\n"), newline=None), delimiter="\t")
        return [[from_text(cell) for cell in cells] or [""] for cells in rows]
    except csv.Error as error:
        raise InputError(f"The text is not a table: {error}.") from error


def is_whole_table(grid: Grid, model: DraftModel, *, at_first_cell: bool) -> bool:
    """Whether it has headers, or a shape, that the importer should read."""
    if model.table == "loss":
        return not model.rowCount() or len(grid) >= model.columnCount() > 1
    if model.table in ("buses", "lines", "links", "emissions", "pollutants"):
        return False
    if model.table in SERIES_KEYS:
        return len(grid) > 1 and any(cell and not looks_numeric(cell) for cell in grid[0])
    if model.table == "periods":
        is_list = len(grid) > 1 or len(grid[0]) > 2 or len(grid[0][0].split(",")) > 2
        return at_first_cell and is_list
    if any(sum(key_of(cell) is not None for cell in cells) > 1 for cells in grid[:5]):
        return True
    is_one_column = len(grid) > 1 and len(grid[0]) == 1
    return is_one_column and len(grid[-1][0].replace(";", ",").split(",")) > 2
