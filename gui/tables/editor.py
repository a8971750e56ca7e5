"""An editable table of the case, with its buttons and its filter."""

from __future__ import annotations

import csv
import io

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from engine.files.tables.headers import key_of
from engine.files.tables.names import from_text
from engine.files.tables.numbers import infer_decimal
from engine.model import limits
from engine.model.errors import InputError
from gui.document import edits
from gui.document.document import Document
from gui.tables.model import DraftModel, Index
from gui.tables.view import TableView
from gui.widgets import dialogs
from gui.widgets.blocks import action, button, column, commit_typing, named, row

_NOUNS = {"units": "unit", "zones": "zone", "pieces": "cost piece", "periods": "period"}
_WHEN_EMPTY = {
    "units": "Add a unit, or paste a table of units from a spreadsheet.",
    "zones": "No unit has a prohibited zone.\nSelect a unit, then press Add.",
    "pieces": "A unit that burns several fuels, or has a piecewise curve, gets a row here for each "
    "stretch of output. Its own cost is then left empty.",
    "loss": "Losses are not counted.\nTick the box above, or paste a matrix here.",
    "periods": "",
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
        cell = (
            model.document.draft.table(model.table)[row][column]
            if model.has_cell(row, column)
            else None
        )
        return cell if isinstance(cell, float) else model.text(row, column)

    def clear_cells(self) -> None:
        cells = (i for i in self.selectedIndexes() if not self.isRowHidden(i.row()))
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
        texts = {
            (r, left + offset): text
            for r, cells in zip(rows, grid, strict=False)
            for offset, text in enumerate(cells)
            if text or left + offset < model.columnCount()
        }
        for r, c in texts:
            if c >= model.columnCount() or (model.table == "loss" and not model.has_cell(r, c)):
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


class TableEditor(QWidget):
    def __init__(self, document: Document, table: str, *extras: QWidget) -> None:
        super().__init__()
        self._document, self.table = document, table
        self.model = DraftModel(document, table)
        self.view = DraftView(self.model)
        self.filter = named(QLineEdit(), f"Filter {table}", "Show only units whose name has this.")
        self.filter.setPlaceholderText("Filter")
        self.filter.setMinimumWidth(60)
        self._hides_rows, self._place = False, (-1, -1)
        commands = {"Copy": self.view.copy, "Cut": self.view.cut, "Paste": self.view.paste}
        self.buttons = {}
        if table != "loss":
            noun = _NOUNS[table]
            for text, slot, explanation in (
                ("Add", self._add, f"Add a {noun}."),
                ("Duplicate", self._duplicate, f"Copy the selected {noun}s."),
                ("Delete", self._delete, f"Delete the selected {noun}s."),
                ("On/off", self._switch, "Take the selected units off line, or bring them back."),
            )[: 4 if table == "units" else 3]:
                self.buttons[text] = button(text, slot, explanation)
                self.buttons[text].setFocusPolicy(Qt.FocusPolicy.TabFocus)
                commands[text] = slot
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.view.addActions([action(self, text, slot) for text, slot in commands.items()])
        tail = None if table in ("periods", "loss") else (self.filter, 1)
        self.setLayout(
            column(row(*self.buttons.values(), *extras, tail, margin=6), self.view, spacing=0)
        )

        self.filter.textChanged.connect(self._apply_filter)
        self.model.modelAboutToBeReset.connect(self._note_place)
        self.model.modelReset.connect(self._return_to_place)
        self.view.selectionModel().selectionChanged.connect(self._enable_buttons)
        self.view.selectionModel().currentRowChanged.connect(self._announce_selection)
        document.unit_selected.connect(self._follow_selection)
        document.replaced.connect(self._on_new_case)
        self._on_new_case()

    def go_to(self, position: int, column_number: int) -> None:
        if self.view.isRowHidden(position):
            self.filter.clear()
        self.view.setCurrentIndex(self.model.index(position, column_number))
        self.view.setFocus()

    def _note_place(self) -> None:
        self._place = self.view.currentIndex().row(), self.view.currentIndex().column()

    def _return_to_place(self) -> None:
        self._apply_filter()
        if self.view.hasFocus():
            position = min(self._place[0], self.model.rowCount() - 1)
            self.view.setCurrentIndex(self.model.index(position, self._place[1]))
        self._enable_buttons()

    def _on_new_case(self) -> None:
        self.view.selectionModel().clear()
        self.filter.clear()
        if self.table == "units":
            self.view.resizeColumnsToContents()
            self.view.setColumnWidth(0, min(max(self.view.columnWidth(0), 64), 180))
        elif self.table == "pieces":
            self.view.horizontalHeader().setDefaultSectionSize(84)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        for text, one in self.buttons.items():
            one.setEnabled(text == "Add" or self.view.selectionModel().hasSelection())

    def _apply_filter(self) -> None:
        wanted = self.filter.text().casefold().strip()
        if wanted or self._hides_rows:
            for position in range(self.model.rowCount()):
                name = self.model.unit_name(position).casefold()
                self.view.setRowHidden(position, wanted not in name)
        self._hides_rows = bool(wanted)

    def _announce_selection(self, current: Index) -> None:
        if not current.isValid():
            return
        if self.table == "periods":
            self._document.select_period(current.row())
        elif name := self.model.unit_name(current.row()):
            self._document.select_unit(name)

    def _follow_selection(self) -> None:
        name, current = self._document.unit_name, self.view.currentIndex()
        if self.table == "periods" or (
            current.isValid() and self.model.unit_name(current.row()) == name
        ):
            return
        rows = (n for n in range(self.model.rowCount()) if self.model.unit_name(n) == name)
        index = self.model.index(next(rows, -1), max(current.column(), 0))
        self.view.selectionModel().setCurrentIndex(
            index, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )

    def _add(self) -> None:
        commit_typing()
        draft = self._document.draft
        names = draft.names_by_key
        key = next(
            (k for k in names if names[k] == self._document.unit_name), next(iter(names), None)
        )
        self._document.edit(
            f"adding a {_NOUNS[self.table]}", edits.with_new_rows(draft, self.table, 1, key)
        )
        self.go_to(self.model.rowCount() - 1, {"units": 2, "periods": 0}.get(self.table, 1))

    def _duplicate(self) -> None:
        if rows := self.view.selected_cells()[0]:
            self._document.edit(
                "duplicating", edits.with_copies(self._document.draft, self.table, rows)
            )
            self.go_to(rows[-1] + 1, 0)

    def _delete(self) -> None:
        if rows := self.view.selected_cells()[0]:
            self._document.edit(
                "deleting", edits.without_rows(self._document.draft, self.table, rows)
            )
            self.go_to(min(rows[0], self.model.rowCount() - 1), 0)

    def _switch(self) -> None:
        rows = self.view.selected_cells()[0]
        word = "no" if any(self.model.text(position, 1) == "yes" for position in rows) else "yes"
        self.model.type_into({(position, 1): word for position in rows}, "switching")
