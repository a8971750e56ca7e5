"""One table of the draft as an item model."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFont

from engine.files.tables.cells.numbers import Cell
from engine.schema.cost_curve import COST_KEYS
from engine.schema.fields import Choice, Field, Name, Steps, Switch, Text, Time
from engine.schema.reserve import UnitList, UnitShares
from engine.schema.series import CellSeries
from engine.wording import exact_text, listing
from gui.document.document import Document, Selection
from gui.document.draft import Draft, Rows
from gui.document.review import Mark
from gui.document.tables import TABLES
from gui.document.tables.base import Table, Texts
from gui.tables.pasting import Grid, has_headers
from gui.tables.rows import RIGHT, ROOT, Index, Role, RowsModel, Value
from gui.widgets.blocks import tip
from gui.widgets.theme import theme, tint

LIST_LETTERS = 14
LONGEST_TIP = 1000
MOST_COLUMNS_ON_ONE_LINE = 8
"""A wider table breaks each header's label in two."""


def help_for(field: Field) -> str:
    """What a column holds, and how to type it."""
    sentences = [field.help]
    if isinstance(field, Steps):
        sentences.append("Write steps as 8: 4500; 14: 9000.")
    if isinstance(field, Time):
        sentences.append("Write 2027-07-14 08:00, 14 July 2027, or only 08:00.")
    if isinstance(field, CellSeries):
        sentences.append(
            "For one that varies, press the cell's ▾, or write a figure for each period: "
            "240; 255; 270."
        )
    if isinstance(field, UnitList):
        example = "Wind: 5%; Sun: 25%" if isinstance(field, UnitShares) else "G1; G2"
        sentences.append(f"Double-click to tick the units, or write {example}.")
    if field.empty:
        sentences.append(f"Empty means {field.empty}.")
    if field.column in COST_KEYS:
        sentences.append("You can also type a whole equation here, such as 225 + 8.4P + 0.0025P^2.")
    return " ".join(sentences)


class DraftModel(RowsModel):
    """A table that can grow ends in a *spare* row, which joins the draft once it is typed in."""

    typed = Signal(list, list)
    """Into these rows and columns."""
    has_names = True
    can_sort = True
    selects_columns = False

    def __init__(self, document: Document, table: Table, *, can_grow: bool = True) -> None:
        super().__init__()
        self.document = document
        self.table = table
        self.can_grow = can_grow and table.can_grow
        self._switch = table.keys.index("online") if "online" in table.keys else None
        self._is_typing = False
        self._take_draft()
        self.arrange()
        document.changed.connect(self._refresh)

    def _take_draft(self) -> None:
        self._draft = self.document.draft
        self._rows = self._shown_rows(self._draft)
        self._names = self._draft.names_by_key
        self._marks: dict[tuple[int, int], list[Mark]] = {}
        for mark in self.document.marks:
            if mark.table == self.table.name:
                self._marks.setdefault((mark.row, mark.column), []).append(mark)

    def _shown_rows(self, draft: Draft) -> Rows:
        return draft.table(self.table.name)

    def size(self) -> int:
        return len(self._rows)

    @property
    def can_switch(self) -> bool:
        """Whether its rows can be taken off line."""
        return self._switch is not None

    @property
    def _length(self) -> int:
        """With the spare row, which an empty last row makes needless."""
        if self.can_grow and not (self._rows and self.table.is_blank(self._rows[-1])):
            return len(self._rows) + 1
        return len(self._rows)

    def arrange(self) -> None:
        last = [self._length - 1] if self.can_grow else []
        self.beginResetModel()
        self.order = self.arranged(range(self._length - len(last))) + last
        self.endResetModel()

    def _refresh(self) -> None:
        was = self._draft
        was_rows = self._rows
        was_marks = self._marks
        was_length = self._length
        was_width = self.columnCount()
        self._take_draft()
        if self.columnCount() != was_width:
            self.arrange()
        elif self._length != was_length:
            self._change_length(was_length)
        elif (row := self._only_change(was, was_rows, was_marks)) is not None:
            position = self.position_of(row)
            for column in range(was_width):  # For a range, Qt would repaint the whole table.
                self.dataChanged.emit(index := self.index(position, column), index)
            return
        if self.order and self.columnCount():
            last_position = len(self.order) - 1
            last_column = self.columnCount() - 1
            self.dataChanged.emit(self.index(0, 0), self.index(last_position, last_column))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, last_position)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last_column)

    def _only_change(self, was: Draft, was_rows: Rows, was_marks: object) -> int | None:
        """The one row that must be drawn again, if that is known to be all."""
        return None

    def _change_length(self, was_length: int) -> None:
        """Rows that are being typed stay where they are, whatever the sorting and the filter. The
        spare row always comes last.
        """
        gone = was_length - self._length
        if self._is_typing and gone < 0:
            self.beginInsertRows(ROOT, len(self.order), len(self.order) - gone - 1)
            self.order += range(was_length, self._length)
            self.endInsertRows()
        elif self._is_typing and self.order[-gone - 1 :] == [*range(self._length - 1, was_length)]:
            self.beginRemoveRows(ROOT, len(self.order) - gone, len(self.order) - 1)
            del self.order[-gone:]
            self.endRemoveRows()
        else:
            self.arrange()

    def field(self, column: int) -> Field:
        return self.table.field_at(column)

    def is_switch(self, column: int) -> bool:
        return isinstance(self.field(column), Switch)

    def subject(self, row: int) -> Selection:
        """The unit, bus or line that a row is about. Its name is empty if there is none."""
        return (
            Selection(self.table.subject, self.text(row, 0)) if self.table.subject else Selection()
        )

    def has_list(self, column: int) -> bool:
        """Whether its cells are chosen from a list, though that may be empty for now."""
        field = self.field(column)
        is_own_name = not column and isinstance(field, Name) and field.of == self.table.name
        is_named = isinstance(field, Name) and field.of and not is_own_name
        return isinstance(field, Text) and bool(field.choices or is_named)

    def has_picker(self, column: int) -> bool:
        """Whether a dialog can fill its cells: with some units, or a figure for each period."""
        field = self.field(column)
        varies = isinstance(field, CellSeries) and len(self._draft.periods) > 1
        return varies or isinstance(field, UnitList)

    def choices(self, column: int) -> list[str]:
        """The names that the case already has, and then the usual ones."""
        field = self.field(column)
        if not isinstance(field, Text) or not self.has_list(column):
            return []
        if isinstance(field, Choice):
            return list(field.choices)
        if field.of and not field.choices:
            own = [str(row[0]) for row in self._draft.table(field.of) if row[0]]
        else:
            own = sorted(_typed_under(self._draft, field.column))
        taken = {name.casefold() for name in own}
        return own + [name for name in field.choices if name.casefold() not in taken]

    def is_whole_table(self, grid: Grid, *, at_first_cell: bool) -> bool:
        """Whether a pasted block has headers, or a shape, that the importer should read."""
        return has_headers(grid)

    def has_cell(self, row: int, column: int) -> bool:
        if not (row >= 0 and 0 <= column < self.columnCount()):
            return False
        return column < len(self._rows[row]) if row < len(self._rows) else self.can_grow

    def cell(self, row: int, column: int) -> Cell:
        is_there = 0 <= row < len(self._rows) and column < len(self._rows[row])
        return self._rows[row][column] if is_there else None

    def text(self, row: int, column: int) -> str:
        """As it would be typed."""
        cell = self.cell(row, column)
        if type(cell) is int:
            return self._names[cell]
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, str) and isinstance(self.field(column), Time):
            return re.sub(r"(?<=\d)T(?=\d)", " ", cell)
        return exact_text(cell) if isinstance(cell, float) else str(cell or "")

    def value(self, row: int, column: int) -> Value:
        cell = self.cell(row, column)
        return cell if isinstance(cell, float) else self.text(row, column)

    def shown(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
        text = f"{cell:.10g}" if isinstance(cell, float) else self.text(row, column)
        if (row, column) in self._marks:
            return f"⚠ {text}"
        return self._placeholder(row, column) or ("" if self.is_switch(column) else text)

    def longest(self, column: int, rows: Iterable[int] | None = None) -> list[str]:
        """A long list is read in its dialog, and must not push the other columns out of sight."""
        texts = super().longest(column, rows)
        return [text[:LIST_LETTERS] for text in texts] if self.has_picker(column) else texts

    def _placeholder(self, row: int, column: int) -> str:
        """What an empty cell shows, where it does not mean nothing."""
        field = self.field(column)
        has_meaning = isinstance(field, Choice | Time) or (
            isinstance(field, UnitList) and field.default is None
        )
        is_empty = has_meaning and self.cell(row, 0) is not None and self.cell(row, column) is None
        return field.empty if is_empty else ""

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.table.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid() or not self.has_cell(self.order[index.row()], index.column()):
            return Qt.ItemFlag.NoItemFlags
        is_switch = self.is_switch(index.column())
        editing = Qt.ItemFlag.ItemIsUserCheckable if is_switch else Qt.ItemFlag.ItemIsEditable
        return super().flags(index) | editing

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self._row_header(self.order[section]) if role == Role.DisplayRole else None
        if role == Role.DisplayRole:
            return self._column_header(section)
        return tip(help_for(self.field(section))) if role == Role.ToolTipRole else None

    def _column_header(self, column: int) -> str:
        field = self.field(column)
        is_broken = self.columnCount() > MOST_COLUMNS_ON_ONE_LINE and len(field.label) > 5
        words = _on_two_lines(field.label) if is_broken else field.label
        measure = field.measure.replace("$", self._draft.currency)
        return f"{words}\n{measure}".strip() + self.sort_mark(column)

    def column_name(self, column: int) -> str:
        """As a sentence would call it."""
        return self.field(column).label

    def rows_text(self, rows: list[int]) -> str:
        """Some rows of the data, as a sentence would call them."""
        names = (self.text(row, 0) or f"row {row + 1}" for row in rows)
        return listing(list(dict.fromkeys(names)))

    def _row_header(self, row: int) -> str:
        return str(row + 1) if row < len(self._rows) else "+"

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = self.order[index.row()]
        column = index.column()
        if role == Role.DisplayRole:
            return self.shown(row, column)
        if role == Role.EditRole:
            return self.text(row, column)
        if row >= len(self._rows) or column >= len(self._rows[row]):
            return None
        if role == Role.CheckStateRole and self.is_switch(column):
            is_on = self._rows[row][column] is True
            return Qt.CheckState.Checked if is_on else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole:
            return None if isinstance(self.field(column), Text | UnitList) else RIGHT
        if role in (Role.ForegroundRole, Role.FontRole):
            return self._muting(row, column, role)
        return self._marking(row, column, role)

    def _muting(self, row: int, column: int, role: int) -> QFont | QColor | None:
        is_off = self._switch is not None and self._rows[row][self._switch] is False
        if not (is_off or self._placeholder(row, column)):
            return None
        italic = QFont()
        italic.setItalic(True)
        return italic if role == Role.FontRole else QColor(theme.colours.muted)

    def _marking(self, row: int, column: int, role: int) -> QColor | str | None:
        marks = self._marks.get((row, column))
        if marks and role == Role.BackgroundRole:
            return tint(theme.colours.zone if marks[0].is_notice else theme.colours.bad, 60)
        if marks and role == Role.ToolTipRole:
            return tip("\n".join(mark.message for mark in marks))
        if role == Role.ToolTipRole and isinstance(self.field(column), UnitList):
            return tip(self.text(row, column)[:LONGEST_TIP])
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        row = self.order[index.row()]
        column = index.column()
        if value != self.text(row, column):
            self.type_into({(row, column): str(value)}, "typing")
        return True

    def type_into(
        self, texts: dict[tuple[int, int], str], description: str, decimal: str | None = None
    ) -> None:
        """`texts` go by row and column."""
        texts = {at: text for at, text in texts.items() if text or at[0] < len(self._rows)}
        self._is_typing = True
        try:
            self.document.edit(description, self._with_texts(texts, decimal))
        finally:
            self._is_typing = False
        self.typed.emit(list({row for row, _ in texts}), list({column for _, column in texts}))

    def _with_texts(self, texts: Texts, decimal: str | None) -> Draft:
        return self.table.with_texts(self._draft, texts, decimal)

    def switch(self, rows: list[int]) -> None:
        """Take some rows off line; or, if all of them are, bring them back."""
        if self._switch is not None:
            word = "no" if any(self.cell(row, self._switch) is True for row in rows) else "yes"
            self.type_into({(row, self._switch): word for row in rows}, "switching")


def _typed_under(draft: Draft, key: str) -> set[str]:
    """In any table that has a column with that key."""
    tables = [(one.name, one.keys.index(key)) for one in TABLES.values() if key in one.keys]
    return {str(row[column]) for name, column in tables for row in draft.table(name) if row[column]}


def _on_two_lines(label: str) -> str:
    spaces = [position for position, letter in enumerate(label) if letter == " "]
    middle = min(spaces, key=lambda position: abs(2 * position - len(label)), default=None)
    return label if middle is None else f"{label[:middle]}\n{label[middle + 1 :]}"
