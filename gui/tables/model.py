"""One table of the draft as an item model."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from engine.model.fields import COST_KEYS, FIELDS
from engine.model.wording import exact_text
from gui.document import edits
from gui.document.document import Document
from gui.document.draft import COLUMNS, Mark
from gui.widgets.blocks import tip
from gui.widgets.theme import theme, tint

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
_TEXT_KEYS = ("name", "unit", "fuel")


class DraftModel(QAbstractTableModel):
    def __init__(self, document: Document, table: str) -> None:
        super().__init__(document)
        self.document, self.table = document, table
        self._take_draft()
        document.changed.connect(self._refresh)

    def _take_draft(self) -> None:
        self._draft = self.document.draft
        self._rows = self._draft.table(self.table)
        self._names = self._draft.names_by_key
        self._marks: dict[tuple[int, int], list[Mark]] = {}
        for mark in self.document.marks:
            if mark.table == self.table:
                self._marks.setdefault((mark.row, mark.column), []).append(mark)

    def _refresh(self) -> None:
        if len(self.document.draft.table(self.table)) != len(self._rows):
            self.beginResetModel()
            self._take_draft()
            self.endResetModel()
            return
        self._take_draft()
        if self._rows:
            rows, columns = self.rowCount() - 1, self.columnCount() - 1
            self.dataChanged.emit(self.index(0, 0), self.index(rows, columns))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, rows)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns)

    def key(self, column: int) -> str:
        return "loss" if self.table == "loss" else COLUMNS[self.table][column]

    def unit_name(self, row: int) -> str:
        """The unit that a row belongs to, if any."""
        if self.table == "loss":
            return str(self._draft.units[row][0] or "") if row < len(self._draft.units) else ""
        return "" if self.table == "periods" else self.text(row, 0)

    def has_cell(self, row: int, column: int) -> bool:
        return 0 <= row < len(self._rows) and column < min(len(self._rows[row]), self.columnCount())

    def text(self, row: int, column: int) -> str:
        cell = self._rows[row][column] if self.has_cell(row, column) else None
        if type(cell) is int:
            return self._names[cell]
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        return exact_text(cell) if isinstance(cell, float) else str(cell or "")

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        if self.table == "loss":
            return len(self._rows[0]) if self._rows else 0
        return len(COLUMNS[self.table])

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not self.has_cell(index.row(), index.column()):
            return Qt.ItemFlag.NoItemFlags
        is_switch = self.key(index.column()) == "online"
        editing = Qt.ItemFlag.ItemIsUserCheckable if is_switch else Qt.ItemFlag.ItemIsEditable
        return super().flags(index) | editing

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if self.table == "loss" and role == Role.DisplayRole:
            extra = section - len(self._draft.units)
            return self.unit_name(section) if extra < 0 else "B00 (MW)" if extra else "B0"
        if self.table == "loss" or orientation == Qt.Orientation.Vertical:
            return section + 1 if role == Role.DisplayRole else None
        field = FIELDS[self.key(section)]
        if role == Role.DisplayRole:
            return f"{field.label}\n{field.unit}".strip()
        if role == Role.ToolTipRole:
            equation = " You can also type a whole equation here, such as 225 + 8.4P + 0.0025P^2."
            empty = f" Empty means {field.default}." if field.default else ""
            return tip(field.help + empty + equation * (field.key in COST_KEYS))
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if not self.has_cell(row, column):
            return None
        cell, marks = self._rows[row][column], self._marks.get((row, column))
        is_switch = self.key(column) == "online"
        if role == Role.EditRole:
            return self.text(row, column)
        if role == Role.DisplayRole:
            text = f"{cell:.10g}" if isinstance(cell, float) else self.text(row, column)
            return f"⚠ {text}" if marks else None if is_switch else text
        if role == Role.CheckStateRole and is_switch:
            return Qt.CheckState.Checked if cell is True else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole and self.key(column) not in _TEXT_KEYS:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if marks and role == Role.ToolTipRole:
            return tip("\n".join(mark.message for mark in marks))
        if marks and role == Role.BackgroundRole:
            return tint(theme.colours.zone if marks[0].is_notice else theme.colours.bad, 60)
        if self.table == "units" and self._rows[row][1] is False:
            if role == Role.ForegroundRole:
                return QColor(theme.colours.muted)
            if role == Role.FontRole:
                return QFont([], italic=True)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        if value != self.text(index.row(), index.column()):
            self.type_into({(index.row(), index.column()): str(value)}, "typing")
        return True

    def type_into(
        self, texts: dict[tuple[int, int], str], description: str, decimal: str | None = None
    ) -> None:
        self.document.edit(description, edits.with_texts(self._draft, self.table, texts, decimal))
