"""Table views that copy to a spreadsheet, and a model for figures that are only read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QTableView

from engine.files.tables.writing import delimited
from gui.tables.model import ROOT, Index, Role
from gui.widgets.blocks import named, tip
from gui.widgets.theme import theme

Value = str | float | int | None


class TableView(QTableView):
    def __init__(self, name: str, when_empty: str = "") -> None:
        super().__init__()
        named(self, name)
        self.when_empty = when_empty
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)  # So that the keyboard can leave the table.
        self.setCornerButtonEnabled(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def selected_cells(self) -> tuple[list[int], list[int]]:
        """The rows and columns that the selection touches, without any that are hidden."""
        ranges = list(self.selectionModel().selection().toList())
        rows = {row for one in ranges for row in range(one.top(), one.bottom() + 1)}
        columns = {column for one in ranges for column in range(one.left(), one.right() + 1)}
        return [row for row in sorted(rows) if not self.isRowHidden(row)], [
            column for column in sorted(columns) if not self.isColumnHidden(column)
        ]

    def value_at(self, row: int, column: int) -> object:
        return self.model().index(row, column).data(Role.EditRole)

    def copy(self) -> None:
        rows, columns = self.selected_cells()
        values = [[self.value_at(row, column) for column in columns] for row in rows]
        QApplication.clipboard().setText(delimited(values, "\t", QLocale().decimalPoint()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.model() is not None and not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colours.muted)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.viewport().rect().adjusted(24, 0, -24, 0), flags, self.when_empty
                )


class FiguresModel(QAbstractTableModel):
    def __init__(self, columns: Sequence[tuple[str, int | None, str]]) -> None:
        """Each column has a header, its decimals or None for text, and an explanation."""
        super().__init__()
        self._columns, self.currency = columns, "$"
        self.rows: Sequence[Sequence[Value]] = ()

    def show_rows(self, rows: Sequence[Sequence[Value]]) -> None:
        if rows and len(rows) == len(self.rows):  # Keeps the selection and the scroll position.
            self.rows = rows
            self.dataChanged.emit(
                self.index(0, 0), self.index(len(rows) - 1, len(self._columns) - 1)
            )
            return
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._columns)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = (
            Qt.AlignmentFlag.AlignLeft
            if self._columns[column][1] is None
            else Qt.AlignmentFlag.AlignRight
        )
        return side | Qt.AlignmentFlag.AlignVCenter

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        header, _, explanation = self._columns[section]
        by_role: dict[int, Any] = {
            Role.DisplayRole: header.replace("$", self.currency),
            Role.ToolTipRole: tip(explanation),
            Role.TextAlignmentRole: self._alignment(section),
        }
        return by_role.get(role)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        value, decimals = self.rows[index.row()][index.column()], self._columns[index.column()][1]
        if role == Role.DisplayRole:
            if value is None or isinstance(value, str):
                return "–" if value is None else value
            return f"{round(value, decimals) + 0.0:,.{decimals}f}"
        if role == Role.ToolTipRole and isinstance(value, str):
            return tip(value)
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        return value if role == Role.EditRole else None


class FiguresView(TableView):
    def __init__(
        self, name: str, columns: Sequence[tuple[str, int | None, str]], when_empty: str
    ) -> None:
        super().__init__(name, when_empty)
        self.figures = FiguresModel(columns)
        self.setModel(self.figures)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.resizeColumnsToContents()

    def show_rows(self, rows: Sequence[Sequence[Value]]) -> None:
        self.figures.show_rows(rows)
        for column in range(self.figures.columnCount() - 1):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(self.columnWidth(column) + 8, 320))
