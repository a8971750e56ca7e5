"""One table of the draft as an item model."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFont

from engine.files.tables.cells.numbers import Cell
from engine.model.fields import COST_KEYS, EXP_KEYS, FIELDS
from engine.model.unit import SERIES_KEYS
from engine.model.wording import count, exact_text
from gui.document import edits
from gui.document.document import Document, Selection
from gui.document.draft import COLUMNS, JOINING, NAMED, OWNED, Draft, Mark, Row, Table, is_blank
from gui.tables.rows import RIGHT, ROOT, Index, Role, RowsModel, Value
from gui.widgets.blocks import tip
from gui.widgets.theme import theme, tint

_FUELS = ("Biomass", "Coal", "Gas", "Hydro", "Nuclear", "Oil", "Solar", "Wind")
_POLLUTANTS = ("CO2", "NOx", "SO2")
_EQUATION = " You can also type a whole equation here, such as 225 + 8.4P + 0.0025P^2."


class DraftModel(RowsModel):
    """A table that can grow ends in a *spare* row, which joins the draft once it is typed in."""

    typed = Signal(list, list)
    """Into these rows and columns."""

    def __init__(self, document: Document, table: str, *, can_grow: bool = True) -> None:
        super().__init__()
        self.document, self.table = document, table
        self.can_grow = can_grow and table in COLUMNS
        self._is_typing = False
        self._take_draft()
        self.arrange()
        document.changed.connect(self._refresh)

    def _take_draft(self) -> None:
        self._draft = self.document.draft
        self._rows = self._shown_rows(self._draft)
        self._names = self._draft.names_by_key
        self._pieces = self._draft.rows_by_unit("pieces") if self.table == "units" else {}
        self._marks: dict[tuple[int, int], list[Mark]] = {}
        for mark in self.document.marks:
            if mark.table == self.table:
                self._marks.setdefault((mark.row, mark.column), []).append(mark)

    def _shown_rows(self, draft: Draft) -> Table:
        return draft.table(self.table)

    def size(self) -> int:
        return len(self._rows)

    @property
    def _length(self) -> int:
        """With the spare row, which an empty last row makes needless."""
        if self.can_grow and not (self._rows and self._is_empty(self._rows[-1])):
            return len(self._rows) + 1
        return len(self._rows)

    def _is_empty(self, cells: Row) -> bool:
        """A period may be begun with its reserve."""
        return is_blank(self.table, cells) and not (self.table == "periods" and cells[1])

    def arrange(self) -> None:
        last = [self._length - 1] if self.can_grow else []
        self.beginResetModel()
        self.order = self.arranged(range(self._length - len(last))) + last
        self.endResetModel()

    def _refresh(self) -> None:
        was, was_rows, was_marks = self._draft, self._rows, self._marks
        was_length, was_width = self._length, self.columnCount()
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
            last_position, last_column = len(self.order) - 1, self.columnCount() - 1
            self.dataChanged.emit(self.index(0, 0), self.index(last_position, last_column))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, last_position)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last_column)

    def _only_change(self, was: Draft, was_rows: Table, was_marks: object) -> int | None:
        """The one unit's row that must be drawn again, if that is all."""
        is_alike = (was.currency, was.pieces) == (self._draft.currency, self._draft.pieces)
        if self.table != "units" or not is_alike or was_marks != self._marks:
            return None
        pairs = enumerate(zip(self._rows, was_rows, strict=False))
        changed = [row for row, (now, before) in pairs if now is not before]
        return changed[0] if len(changed) == 1 and len(self._rows) == len(was_rows) else None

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

    def key(self, column: int) -> str:
        return COLUMNS[self.table][column] if self.table in COLUMNS else self.table

    def is_switch(self, column: int) -> bool:
        return self.key(column) in edits.TICKS

    def subject(self, row: int) -> Selection:
        """The unit, bus or line that a row is about. Its name is empty if there is none."""
        if self.table == "loss":
            units = self._draft.units
            return Selection("units", str(units[row][0] or "") if 0 <= row < len(units) else "")
        if self.table in (*NAMED, *OWNED):
            return Selection(self.table if self.table in NAMED else "units", self.text(row, 0))
        return Selection()

    def choices(self, column: int) -> list[str]:
        """What a cell is chosen from, if it is."""
        key, draft = self.key(column), self._draft
        if key == "unit":
            return [name for name in self._names.values() if name]
        if key in ("bus", "from", "to") and self.table != "buses":
            return [str(name) for name, _ in draft.buses if name]
        if key == "pollutant":
            known = (row[0] for row in draft.pollutants if row[0])
            return list(dict.fromkeys((*map(str, known), *_POLLUTANTS)))
        if key == "fuel":
            own = {
                str(fuel) for fuel in (*draft.column(key), *(r[-1] for r in draft.pieces)) if fuel
            }
            taken = {fuel.casefold() for fuel in own}
            return sorted(own) + [fuel for fuel in _FUELS if fuel.casefold() not in taken]
        return []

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
        return exact_text(cell) if isinstance(cell, float) else str(cell or "")

    def value(self, row: int, column: int) -> Value:
        cell = self.cell(row, column)
        return cell if isinstance(cell, float) else self.text(row, column)

    def shown(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
        text = f"{cell:.10g}" if isinstance(cell, float) else self.text(row, column)
        if (row, column) in self._marks:
            return f"⚠ {text}"
        if pieces := self._pieces_for(row, column):
            return count(pieces, "piece")
        return "" if self.is_switch(column) else text

    def _pieces_for(self, row: int, column: int) -> int:
        """How many cost pieces stand in for an empty cost cell."""
        if not self._pieces or row >= len(self._rows) or self.key(column) not in COST_KEYS:
            return 0
        cells = self._rows[row]
        return len(self._pieces.get(cells[-1], ())) if cells[column] is None else 0

    def columnCount(self, parent: Index = ROOT) -> int:
        if self.table == "loss":
            return len(self._rows[0]) if self._rows else 0
        return len(COLUMNS[self.table])

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid() or not self.has_cell(self.order[index.row()], index.column()):
            return Qt.ItemFlag.NoItemFlags
        is_switch = self.is_switch(index.column())
        editing = Qt.ItemFlag.ItemIsUserCheckable if is_switch else Qt.ItemFlag.ItemIsEditable
        return super().flags(index) | editing

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if self.table == "loss":
            extra = section - len(self._draft.units)
            name = self.subject(section).name if extra < 0 else ("B0", "B00 (MW)")[extra > 0]
            return name if role == Role.DisplayRole else None
        if orientation == Qt.Orientation.Vertical:
            return self._row_header(self.order[section]) if role == Role.DisplayRole else None
        field = FIELDS[self.key(section)]
        if role == Role.DisplayRole:
            is_crowded = self.table in ("units", "pieces", "emissions")
            is_broken = is_crowded and field.key not in EXP_KEYS
            words = field.label.replace(" ", "\n") if is_broken else field.label
            measure = field.unit.replace("$", self._draft.currency)
            return f"{words}\n{measure}".strip() + self.sort_mark(section)
        if role == Role.ToolTipRole:
            empty = f" Empty means {field.default}." if field.default else ""
            return tip(field.help + empty + (_EQUATION if field.key in COST_KEYS else ""))
        return None

    def _row_header(self, row: int) -> str:
        if row >= len(self._rows):
            return "+"
        is_period = self.table in ("periods", *SERIES_KEYS)
        return self._draft.clock.short(row) if is_period else str(row + 1)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = self.order[index.row()], index.column()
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
            return None if self.key(column) in edits.TEXT_COLUMNS else RIGHT
        if role in (Role.ForegroundRole, Role.FontRole):
            is_off = self.table in ("units", *JOINING) and self._rows[row][1] is False
            if not (is_off or self._pieces_for(row, column)):
                return None
            italic = QFont()
            italic.setItalic(True)
            return italic if role == Role.FontRole else QColor(theme.colours.muted)
        marks = self._marks.get((row, column))
        if marks and role == Role.BackgroundRole:
            return tint(theme.colours.zone if marks[0].is_notice else theme.colours.bad, 60)
        if marks and role == Role.ToolTipRole:
            return tip("\n".join(mark.message for mark in marks))
        if role == Role.ToolTipRole and self._pieces_for(row, column):
            return tip("This unit's cost is in the Cost pieces tab.")
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        row, column = self.order[index.row()], index.column()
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

    def _with_texts(self, texts: dict[tuple[int, int], str], decimal: str | None) -> Draft:
        return edits.with_texts(self._draft, self.table, texts, decimal)


class SeriesModel(DraftModel):
    """A series such as availability, with the periods down and its units across."""

    def _shown_rows(self, draft: Draft) -> Table:
        return tuple(zip(*draft.table(self.table), strict=True))[1:]

    def subject(self, row: int) -> Selection:
        return Selection()

    def owner(self, column: int) -> str:
        return self._names[self._draft.table(self.table)[column][0]]

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._draft.table(self.table))

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            is_there = section < self.columnCount()
            return self.owner(section) + self.sort_mark(section) if is_there else None
        return super().headerData(section, orientation, role)

    def _with_texts(self, texts: dict[tuple[int, int], str], decimal: str | None) -> Draft:
        turned = {(column, row + 1): text for (row, column), text in texts.items()}
        return super()._with_texts(turned, decimal)
