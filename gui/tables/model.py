"""One table of the draft as an item model."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from engine.files.tables.cells.numbers import Cell
from engine.model.fields import COST_KEYS, FIELDS
from engine.model.unit import SERIES_KEYS
from engine.model.wording import exact_text
from gui.document import edits
from gui.document.document import Document
from gui.document.draft import COLUMNS, OWNED, Draft, Mark, Table
from gui.widgets.blocks import tip
from gui.widgets.theme import theme, tint

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
_SWITCH_KEYS = ("online", "can_stop", "applies")


class DraftModel(QAbstractTableModel):
    def __init__(self, document: Document, table: str) -> None:
        super().__init__(document)
        self.document, self.table = document, table
        self._take_draft()
        document.changed.connect(self._refresh)

    def _take_draft(self) -> None:
        self._draft = self.document.draft
        self._rows = self._shown_rows(self._draft)
        self._names = self._draft.names_by_key
        self._marks: dict[tuple[int, int], list[Mark]] = {}
        for mark in self.document.marks:
            if mark.table == self.table:
                self._marks.setdefault((mark.row, mark.column), []).append(mark)

    def _shown_rows(self, draft: Draft) -> Table:
        return draft.table(self.table)

    def _shape(self, draft: Draft) -> object:
        return len(draft.table(self.table))

    def cell(self, row: int, column: int) -> Cell:
        return self._rows[row][column] if self.has_cell(row, column) else None

    def _refresh(self) -> None:
        if self._shape(self.document.draft) != self._shape(self._draft):
            self.beginResetModel()
            self._take_draft()
            self.endResetModel()
            return
        was, was_rows, was_marks = self._draft, self._rows, self._marks
        self._take_draft()
        rows, columns = self.rowCount() - 1, self.columnCount() - 1
        is_plain = (
            self.table == "units"
            and was.currency == self._draft.currency
            and was_marks == self._marks
        )
        changed = (
            [n for n, row in enumerate(self._rows) if row is not was_rows[n]] if is_plain else []
        )
        if len(changed) == 1:  # Qt repaints the whole table for any more than one cell.
            for column in range(columns + 1):
                self.dataChanged.emit(index := self.index(changed[0], column), index)
        elif self._rows:
            self.dataChanged.emit(self.index(0, 0), self.index(rows, columns))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, rows)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns)

    def key(self, column: int) -> str:
        return COLUMNS[self.table][column] if self.table in COLUMNS else self.table

    def unit_name(self, row: int) -> str:
        """The unit that a row belongs to, if any."""
        if self.table == "loss":
            return str(self._draft.units[row][0] or "") if row < len(self._draft.units) else ""
        return self.text(row, 0) if self.table in ("units", *OWNED) else ""

    def has_cell(self, row: int, column: int) -> bool:
        return 0 <= row < len(self._rows) and column < min(len(self._rows[row]), self.columnCount())

    def text(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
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
        is_switch = self.key(index.column()) in _SWITCH_KEYS
        editing = Qt.ItemFlag.ItemIsUserCheckable if is_switch else Qt.ItemFlag.ItemIsEditable
        return super().flags(index) | editing

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if self.table == "loss" and role == Role.DisplayRole:
            extra = section - len(self._draft.units)
            return self.unit_name(section) if extra < 0 else "B00 (MW)" if extra else "B0"
        if self.table == "loss" or orientation == Qt.Orientation.Vertical:
            if role == Role.DisplayRole and self.table in ("periods", *SERIES_KEYS):
                case = self.document.last_sound_case
                return case.clock.short(section) if case else section + 1
            return section + 1 if role == Role.DisplayRole else None
        field = FIELDS[self.key(section)]
        if role == Role.DisplayRole:
            return f"{field.label}\n{field.unit.replace('$', self._draft.currency)}".strip()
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
        is_switch = self.key(column) in _SWITCH_KEYS
        if role == Role.EditRole:
            return self.text(row, column)
        if role == Role.DisplayRole:
            text = f"{cell:.10g}" if isinstance(cell, float) else self.text(row, column)
            return f"⚠ {text}" if marks else None if is_switch else text
        if role == Role.CheckStateRole and is_switch:
            return Qt.CheckState.Checked if cell is True else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole and self.key(column) not in edits.TEXT_COLUMNS:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if marks and role == Role.ToolTipRole:
            return tip("\n".join(mark.message for mark in marks))
        if marks and role == Role.BackgroundRole:
            return tint(theme.colours.zone if marks[0].is_notice else theme.colours.bad, 60)
        if self.table in ("units", "lines") and self._rows[row][1] is False:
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


class SeriesModel(DraftModel):
    """A series such as availability, with the periods down and its units across."""

    def _shown_rows(self, draft: Draft) -> Table:
        return tuple(zip(*draft.table(self.table), strict=True))[1:]

    def _shape(self, draft: Draft) -> object:
        return len(draft.periods), len(draft.table(self.table))

    def unit_name(self, row: int) -> str:
        return ""

    def owner(self, column: int) -> str:
        return self._names[self._draft.table(self.table)[column][0]]

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._draft.table(self.table))

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return self.owner(section) if section < self.columnCount() else None
        return super().headerData(section, orientation, role)

    def type_into(
        self, texts: dict[tuple[int, int], str], description: str, decimal: str | None = None
    ) -> None:
        super().type_into(
            {(c, r + 1): text for (r, c), text in texts.items()}, description, decimal
        )
