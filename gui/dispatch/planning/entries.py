"""A small table in a dialog, to type or paste into. Its first column names the rows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QTableView, QWidget

from engine.errors import InputError
from engine.files.tables.cells.numbers import Cell, infer_decimal
from engine.wording import count, exact_text
from gui.document.typed import typed_number
from gui.tables.pasting import Grid, grid_of
from gui.tables.rows import LEFT, RIGHT, ROOT, Index, Role, RowsModel, Value
from gui.tables.view import ENTER_KEYS, TableView
from gui.widgets import dialogs
from gui.widgets.blocks import action, tip
from gui.widgets.direction import left_to_right
from gui.widgets.theme import theme, tint

Texts = Mapping[tuple[int, int], str]
"""By row of the data, and column."""


class EntriesModel(RowsModel):
    """Cells hold figures, or text as it was typed where that is no figure."""

    def __init__(self, headers: list[tuple[str, str]], cells: list[list[Cell]]) -> None:
        """Each header has its explanation."""
        super().__init__()
        self.headers = headers
        self.cells = cells
        self.arrange()

    def is_editable(self, row: int, column: int) -> bool:
        return column > 0

    def is_faulty(self, row: int, column: int) -> bool:
        return column > 0 and isinstance(self.cells[row][column], str)

    def typed(self, column: int, text: str, decimal: str | None) -> Cell:
        return typed_number(text, decimal)

    def enter(self, texts: Texts) -> None:
        decimal = infer_decimal(texts.values())
        for (row, column), text in texts.items():
            if self.is_editable(row, column):
                self.cells[row][column] = self.typed(column, text, decimal)
        self.announce()

    def announce(self) -> None:
        """Any cell may have changed."""
        last = self.index(self.rowCount() - 1, self.columnCount() - 1)
        self.dataChanged.emit(self.index(0, 0), last)

    def size(self) -> int:
        return len(self.cells)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.headers)

    def value(self, row: int, column: int) -> Value:
        return self.cells[row][column]

    def shown(self, row: int, column: int) -> str:
        cell = self.cells[row][column]
        return exact_text(round(cell, 6)) if isinstance(cell, float) else str(cell or "")

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if index.isValid() and self.is_editable(self.order[index.row()], index.column()):
            flags |= Qt.ItemFlag.ItemIsEditable
        return flags

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        header, explanation = self.headers[section]
        if role == Role.DisplayRole:
            return left_to_right(header)
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        return tip(explanation or header) if role == Role.ToolTipRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = self.order[index.row()]
        column = index.column()
        if role == Role.DisplayRole:
            return left_to_right(self.shown(row, column))
        if role == Role.EditRole:
            return self.shown(row, column)
        if role == Role.TextAlignmentRole:
            return RIGHT if column else LEFT
        if role == Role.BackgroundRole and self.is_faulty(row, column):
            return tint(theme.colours.bad, 50)
        if role == Role.ForegroundRole and column and not self.is_editable(row, column):
            return QColor(theme.colours.muted)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.enter({(self.order[index.row()], index.column()): str(value)})
        return True


class EntriesView(TableView):
    """Enter moves down after typing, and otherwise goes to the dialog's button."""

    def __init__(self, name: str, model: EntriesModel) -> None:
        super().__init__(name, model)
        self.entries = model
        self.can_sort = False
        self.verticalHeader().hide()
        self.addAction(action(self, "Paste\tCtrl+V", self.paste))
        self.fit_columns()
        model.dataChanged.connect(lambda: self.fit_columns(rows=model.order))

    def paste(self) -> None:
        with dialogs.reporting(self, "Nothing was pasted."):
            self.take_text(QApplication.clipboard().text())

    def take_text(self, text: str) -> None:
        if grid := grid_of(text):
            self.take_grid(grid)

    def take_grid(self, grid: Grid) -> None:
        """From the current cell on. One value fills the selection."""
        order = self.entries.order
        positions, columns = self.selected_cells()
        if len(grid) == len(grid[0]) == 1 and positions:
            self.entries.enter({(order[n], c): grid[0][0] for n in positions for c in columns})
            return
        top = min(positions, default=0)
        left = max(min(columns, default=1), 1)
        room = (len(order) - top, self.entries.columnCount() - left)
        if len(grid) > room[0] or max(map(len, grid)) > room[1]:
            raise InputError(
                f"The clipboard has {count(len(grid), 'row')} by "
                f"{count(max(map(len, grid)), 'column')}, and from that cell there is room for "
                f"{room[0]} by {room[1]}."
            )
        cells = ((n, c, text) for n, texts in enumerate(grid) for c, text in enumerate(texts))
        self.entries.enter({(order[top + n], left + c): text for n, c, text in cells})

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.take_grid([[""]])
        elif event.key() not in ENTER_KEYS or self.state() != QTableView.State.EditingState:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        index = self.currentIndex()
        below = index.siblingAtRow(index.row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():
            self.setCurrentIndex(below)
