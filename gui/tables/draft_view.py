"""The view of an editable table, which takes blocks from a spreadsheet."""

from __future__ import annotations

import csv
import io

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from engine.files.tables.cells.numbers import infer_decimal, looks_numeric
from engine.files.tables.headers.heading import key_of
from engine.files.tables.names import from_text
from engine.model import limits
from engine.model.errors import InputError
from engine.model.unit import SERIES_KEYS
from gui.document.draft import COLUMNS
from gui.tables.model import DraftModel
from gui.tables.view import TableView
from gui.widgets import dialogs

_WHEN_EMPTY = {
    "units": "Add a unit, or paste a table of units from a spreadsheet.",
    "zones": "No unit has a prohibited zone.\nSelect a unit, then press Add.",
    "pieces": "A unit that burns several fuels, or has a piecewise curve, gets a row here for each "
    "stretch of output. Its own cost is then left empty.",
    "loss": "Losses are not counted.\nTick the box above, or paste a matrix here.",
    "periods": "",
    "buses": "The case is one bus.\nAdd buses, join them with lines, and give each unit its bus.",
    "lines": "Add a line, or paste a block of them.",
    "available_mw": (
        "Every unit is fully available.\nAdd a unit above, or paste a table with a column of "
        "MW or shares under each unit's name."
    ),
    "required_mw": (
        "No unit has a required output.\nAdd a unit above, or paste a table with a column of "
        "MW under each unit's name."
    ),
}


class DraftView(TableView):
    pasted_whole_table = Signal(str)
    """Text with headers, or a shape, that the importer should read."""

    def __init__(self, model: DraftModel) -> None:
        super().__init__(f"Table of {model.table}", _WHEN_EMPTY[model.table])
        self.draft_model = model
        self.setModel(model)

    def value_at(self, row: int, column: int) -> object:
        model = self.draft_model
        cell = model.cell(row, column)
        return cell if isinstance(cell, float) else model.text(row, column)

    def clear_cells(self) -> None:
        cells = (i for i in self.selectedIndexes() if not self.isIndexHidden(i))
        self.draft_model.type_into({(i.row(), i.column()): "" for i in cells}, "clearing")

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def paste(self) -> None:
        model, text = self.draft_model, QApplication.clipboard().text()
        with dialogs.reporting(self, "Nothing was pasted."):
            grid = _grid(text)
            if not grid:
                return
            if self._is_whole_table(grid):
                self.pasted_whole_table.emit(text)
                return
            texts = self._destinations(grid)
            model.type_into(texts, "pasting", infer_decimal(texts.values()))

    def _is_whole_table(self, grid: list[list[str]]) -> bool:
        model = self.draft_model
        if model.table == "loss":
            return not model.rowCount() or len(grid) >= model.columnCount() > 1
        if model.table in ("buses", "lines"):
            return False
        if model.table in SERIES_KEYS:
            return len(grid) > 1 and any(c and not looks_numeric(c) for c in grid[0])
        if model.table == "periods":
            at_top = self.currentIndex().row() <= 0 and self.currentIndex().column() <= 0
            return at_top and (len(grid) > 1 or len(grid[0]) > 2 or len(grid[0][0].split(",")) > 2)
        return any(sum(key_of(cell) is not None for cell in cells) > 1 for cells in grid[:5]) or (
            len(grid) > 1
            and len(grid[0]) == 1
            and len(grid[-1][0].replace(";", ",").split(",")) > 2
        )

    def _destinations(self, grid: list[list[str]]) -> dict[tuple[int, int], str]:
        model = self.draft_model
        rows, columns = self.selected_cells()
        if len(grid) == len(grid[0]) == 1 and rows:  # One value fills the selection.
            return {(r, c): grid[0][0] for r in rows for c in columns if model.has_cell(r, c)}
        top, left = (rows[0], columns[0]) if rows else (model.rowCount(), 0)
        rows = [r for r in range(top, model.rowCount() + len(grid)) if not self.isRowHidden(r)]
        end = model.columnCount() + max(map(len, grid))
        columns = [c for c in range(left, end) if not self.isColumnHidden(c)]
        texts = {
            (r, c): text
            for r, cells in zip(rows, grid, strict=False)
            for c, text in zip(columns, cells, strict=False)
            if text or c < model.columnCount()
        }
        for r, c in texts:
            if c >= model.columnCount() or not (model.table in COLUMNS or model.has_cell(r, c)):
                raise InputError("The block runs past the edge of the table. Start it further in.")
        return texts

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_editing = self.state() == TableView.State.EditingState
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Cut):
            self.cut()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_cells()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not is_editing:
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)


def _grid(text: str) -> list[list[str]]:
    if text.count("\n") > limits.UNITS * limits.ZONES_PER_UNIT or len(text) > limits.FILE_BYTES:
        raise InputError("That is more than a case can hold.")
    try:
        rows = csv.reader(io.StringIO(text.rstrip("\r\n"), newline=None), delimiter="\t")
        return [[from_text(cell) for cell in cells] or [""] for cells in rows]
    except csv.Error as error:
        raise InputError(f"The text is not a table: {error}.") from error
