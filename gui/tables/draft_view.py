"""The view of an editable table, which is typed into as a spreadsheet is."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication

from engine.errors import InputError
from engine.files.tables.cells.numbers import infer_decimal
from engine.schema.reserve import UnitList
from engine.wording import listing
from gui.document.scaling import scaled_text
from gui.tables.cells import CellDelegate, Chooser, Editor, arrow_box, paint_arrow
from gui.tables.model import DraftModel
from gui.tables.pasting import Grid, grid_of
from gui.tables.scale_dialog import ScaleDialog
from gui.tables.view import ENTER_KEYS, TableView
from gui.widgets import dialogs
from gui.widgets.blocks import action, commit_typing

Key = Qt.Key
Modifier = Qt.KeyboardModifier
_TAB_KEYS = (Key.Key_Tab, Key.Key_Backtab)


class DraftView(TableView):
    """A table of the case that takes keys and pastes as a spreadsheet does."""

    pasted_whole_table = Signal(str)
    """Text with headers, or a shape, that the importer should read."""
    picker_wanted = Signal(int, int)
    """For the cell at this row of the data, and this column."""

    def __init__(self, name: str, model: DraftModel, when_empty: str, *, imports: bool) -> None:
        """Unless it `imports`, whatever is pasted goes straight into its cells."""
        super().__init__(name, model, when_empty)
        self._imports = imports
        self._model = model
        self._run_column: int | None = None
        """Where the present run of Tabs began."""
        self._is_overtyping = False
        """Whether the open editor was begun by typing, so that left and right leave it."""
        self.has_names = model.has_names
        self.can_sort = model.can_sort
        self.selects_columns = model.selects_columns
        self.setTabKeyNavigation(True)
        self.setItemDelegate(CellDelegate(self, model, self._take_editors_key))
        commands = {
            "Cut\tCtrl+X": self.cut,
            "Paste\tCtrl+V": self.paste,
            "Fill down\tCtrl+D": self.fill_down,
            "Scale by a percentage…\tCtrl+%": self.scale,
        }
        self.addActions([action(self, text, slot) for text, slot in commands.items()])
        model.typed.connect(lambda rows, columns: self.fit_columns(columns, rows))

    def _selected(self) -> list[tuple[int, int]]:
        """Each selected cell, by its row in the data and its column."""
        order = self._model.order
        cells = (index for index in self.selectedIndexes() if not self.isIndexHidden(index))
        return [(order[index.row()], index.column()) for index in cells]

    def go_to(self, row: int, column: int) -> None:
        """Begin typing afresh, at a row of the data."""
        self._run_column = None
        self.show_row(row, column)
        self.setFocus()

    def clear_cells(self) -> None:
        self._model.type_into(dict.fromkeys(self._selected(), ""), "clearing")

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def fill_down(self) -> None:
        """From the top of the selection, or from the row above if only one is selected."""
        model = self._model
        (positions, _) = self.selected_cells()
        if not positions or positions == [0]:
            return
        is_one = len(positions) == 1
        source = model.order[positions[0] - 1 if is_one else positions[0]]
        cells = (at for at in self._selected() if is_one or at[0] < model.size())
        model.type_into({at: model.text(source, at[1]) for at in cells}, "filling down", "point")

    def scale(self) -> None:
        """Ask for a percentage, and change each selected figure by it."""
        commit_typing()
        model = self._model

        def scaled(at: tuple[int, int], factor: float) -> str:
            return scaled_text(model.field(at[1]), model.cell(*at), factor) or ""

        cells = [at for at in self._selected() if scaled(at, 1.0)]
        if not cells:
            dialogs.ask(self, "Select the figures to scale. Names and empty cells are left alone.")
            return
        columns = listing([model.column_name(n) for n in sorted({at[1] for at in cells})])
        place = f"{columns}: {model.rows_text(sorted({at[0] for at in cells}))}"
        dialog = ScaleDialog(self, place, len(cells), partial(scaled, cells[0]))
        if dialog.exec() and (factor := dialog.factor) is not None:
            model.type_into({at: scaled(at, factor) for at in cells}, "scaling", "point")
        dialog.deleteLater()

    def paste(self) -> None:
        model = self._model
        text = QApplication.clipboard().text()
        index = self.currentIndex()
        with dialogs.reporting(self, "Nothing was pasted."):
            if not (grid := grid_of(text)):
                return
            at_first_cell = max(index.row(), index.column()) <= 0
            if self._imports and model.is_whole_table(grid, at_first_cell=at_first_cell):
                self.pasted_whole_table.emit(text)
            else:
                texts = self._destinations(grid)
                model.type_into(texts, "pasting", infer_decimal(texts.values()))

    def _destinations(self, grid: Grid) -> dict[tuple[int, int], str]:
        model = self._model
        (positions, columns) = self.selected_cells()
        if len(grid) == len(grid[0]) == 1 and positions:  # One value fills the selection.
            is_one = len(positions) == 1
            return {at: grid[0][0] for at in self._selected() if is_one or at[0] < model.size()}
        top, left = (positions[0], columns[0]) if positions else (model.rowCount() - 1, 0)
        end = max(max(model.order, default=-1) + 1, model.size())  # Past any hidden rows.
        rows = [*model.order[max(top, 0) :], *range(end, end + len(grid))]
        width = model.columnCount() + max(map(len, grid))
        columns = [column for column in range(left, width) if not self.isColumnHidden(column)]
        texts = {
            (row, column): text
            for row, cells in zip(rows, grid, strict=False)
            for column, text in zip(columns, cells, strict=False)
            if text or column < model.columnCount()
        }
        if not all(model.has_cell(*at) for at in texts):
            raise InputError("The block runs past the edge of the table. Start it further in.")
        return texts

    def _typed_columns(self, position: int) -> list[int]:
        """Those that Tab stops at in one row."""
        model = self._model
        row = self._model.order[position]
        return [
            column
            for column in range(model.columnCount())
            if model.has_cell(row, column)
            and not (model.is_switch(column) or self.isColumnHidden(column))
        ]

    def _step_across(self, way: int) -> None:
        position = self.currentIndex().row()
        column = self.currentIndex().column()
        if self._run_column is None:
            self._run_column = column
        ahead = [n for n in self._typed_columns(position)[::way] if (n - column) * way > 0]
        if not ahead and 0 <= position + way < self._model.rowCount():
            position += way
            ahead = self._typed_columns(position)[::way]
            self._run_column = min(ahead)
        if ahead:
            self._move_to(position, ahead[0])

    def _step_down(self, way: int) -> None:
        index = self.currentIndex()
        model = self._model
        column = index.column() if self._run_column is None else self._run_column
        position = min(max(index.row() + way, 0), model.rowCount() - 1)
        self._run_column = None
        self._move_to(position, column if model.has_cell(model.order[position], column) else 0)

    def _move_to(self, position: int, column: int) -> None:
        self.show_row(self._model.order[position], column)

    def _take_editors_key(self, editor: Editor, event: QKeyEvent) -> bool:
        leaving = [*_TAB_KEYS, *ENTER_KEYS, Key.Key_Up, Key.Key_Down]
        if self._is_overtyping:
            leaving += [Key.Key_Left, Key.Key_Right]
        if event.key() not in leaving or event.modifiers() & Modifier.AltModifier:
            return False
        index = self.currentIndex()
        text = editor.text()
        self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        self._model.setData(index, text)
        self.keyPressEvent(event)
        return True

    def _open_list(self) -> None:
        if self._model.has_picker(column := self.currentIndex().column()):
            self.picker_wanted.emit(self.current_row, column)
            return
        self.edit(self.currentIndex())
        if isinstance(chooser := QApplication.focusWidget(), Chooser):
            chooser.showPopup()

    @property
    def _has_list(self) -> bool:
        index = self.currentIndex()
        if not index.isValid():
            return False
        return self._model.has_picker(index.column()) or bool(self._model.choices(index.column()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        modifiers = event.modifiers()
        way = -1 if key == Key.Key_Backtab or modifiers & Modifier.ShiftModifier else 1
        if key == Key.Key_F6 or (key in _TAB_KEYS and not self._model.rowCount()):
            self.setTabKeyNavigation(False)
            self.focusNextPrevChild(way > 0)
            self.setTabKeyNavigation(True)
            return
        if key in _TAB_KEYS and modifiers & Modifier.ControlModifier:
            event.ignore()  # It is for the tabs around the table.
            return
        if not self.currentIndex().isValid() and self._model.rowCount() and event.text().strip():
            self._move_to(0, 0)
        if key in _TAB_KEYS and self.currentIndex().isValid():
            self._step_across(way)
        elif key in ENTER_KEYS and self.currentIndex().isValid():
            self._step_down(way)
        elif command := self._command_for(event):
            command()
        elif self.state() != TableView.State.EditingState:
            self._type_or_move(event)

    def _command_for(self, event: QKeyEvent) -> Callable[[], object] | None:
        key = event.key()
        modifiers = event.modifiers()
        if event.matches(QKeySequence.StandardKey.Paste):
            return self.paste
        if event.matches(QKeySequence.StandardKey.Cut):
            return self.cut
        if key == Key.Key_D and modifiers == Modifier.ControlModifier:
            return self.fill_down
        is_percent = key == Key.Key_Percent or (
            key == Key.Key_5 and modifiers & Modifier.ShiftModifier
        )
        if is_percent and modifiers & Modifier.ControlModifier:
            return self.scale
        if key in (Key.Key_Delete, Key.Key_Backspace):
            return self.clear_cells
        if key == Key.Key_Down and modifiers & Modifier.AltModifier and self._has_list:
            return self._open_list
        return None

    def _type_or_move(self, event: QKeyEvent) -> None:
        was = self.currentIndex()
        self._is_overtyping = bool(event.text())
        super().keyPressEvent(event)
        if self.currentIndex() != was:
            self._run_column = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._run_column = None
        self._is_overtyping = False
        arrow = arrow_box(self.visualRect(self.currentIndex()))
        if self._has_list and arrow.contains(event.position().toPoint()):
            self._open_list()
        else:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Units are sooner ticked than typed. F2 still edits their names."""
        index = self.indexAt(event.position().toPoint())
        is_current = index.isValid() and index == self.currentIndex()
        if is_current and isinstance(self._model.field(index.column()), UnitList):
            self._open_list()
        else:
            super().mouseDoubleClickEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.hasFocus() and self._has_list:
            with QPainter(self.viewport()) as painter:
                paint_arrow(painter, self.visualRect(self.currentIndex()))
