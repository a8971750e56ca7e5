"""The item models of the tables that are more than a plain list of rows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from engine.files.tables.cells.numbers import looks_numeric
from engine.schema.cost_curve import COST_KEYS, FUEL_USE_KEYS
from engine.schema.unit import RUN
from engine.wording import count, listing
from gui.document.document import Selection
from gui.document.draft import UNITS, Draft, Row, Rows
from gui.document.tables import PIECES
from gui.document.tables.base import Texts
from gui.tables.model import DraftModel
from gui.tables.pasting import Grid
from gui.tables.rows import ROOT, Index, Role
from gui.widgets.blocks import tip

FUEL_ONLY = "fuel only"
MEASURED_PERIODS = 200


class UnitsModel(DraftModel):
    """A unit that has cost pieces, or pays only for fuel, says so in its empty cells of cost."""

    def _take_draft(self) -> None:
        super()._take_draft()
        self._pieces = PIECES.rows_by_unit(self._draft)

    def _only_change(self, was: Draft, was_rows: Rows, was_marks: object) -> int | None:
        is_alike = was.currency == self._draft.currency and was_marks == self._marks
        if not is_alike or was.table(PIECES.name) != self._draft.table(PIECES.name):
            return None
        pairs = enumerate(zip(self._rows, was_rows, strict=False))
        changed = [row for row, (now, before) in pairs if now is not before]
        return changed[0] if len(changed) == 1 and len(self._rows) == len(was_rows) else None

    def _placeholder(self, row: int, column: int) -> str:
        if row >= len(self._rows) or self._rows[row][column] is not None:
            return ""
        key = self.table.keys[column]
        if key == "energy_per":
            return RUN if self._has_any(row, ("min_energy_mwh", "max_energy_mwh")) else ""
        pieces = self._pieces.get(self._rows[row][-1])
        if pieces and key in COST_KEYS:
            return count(len(pieces), "piece")
        return FUEL_ONLY if key == "c1" and self._has_any(row, FUEL_USE_KEYS) else ""

    def _has_any(self, row: int, keys: tuple[str, ...]) -> bool:
        return any(self._rows[row][self.table.keys.index(key)] is not None for key in keys)

    def _marking(self, row: int, column: int, role: int) -> QColor | str | None:
        marking = super()._marking(row, column, role)
        if marking is None and role == Role.ToolTipRole and self.table.keys[column] in COST_KEYS:
            if self._pieces.get(self._rows[row][-1]):
                return tip("This unit's cost is in the Cost pieces tab.")
            if self._has_any(row, FUEL_USE_KEYS):
                return tip("The cost of its fuel is added to this. See Fuels and Fuel use.")
        return marking


class PeriodsModel(DraftModel):
    """Its rows are the periods."""

    has_names = False
    selects_columns = True

    def rows_text(self, rows: list[int]) -> str:
        if len(rows) == self.size() > 1:
            return f"all {count(len(rows), 'period')}"
        name = self._draft.clock.label
        if len(rows) > 2 and rows[-1] - rows[0] == len(rows) - 1:
            return f"{name(rows[0])} to {name(rows[-1])}"
        return listing([name(row) for row in rows])

    def longest(self, column: int, rows: Iterable[int] | None = None) -> list[str]:
        """Of a long run: some periods throughout, the extremes, and those that are marked."""
        rows = range(self.size()) if rows is None else list(rows)
        if len(rows) > 2 * MEASURED_PERIODS:
            cells = self._column_cells(column)
            figures = [cell for cell in cells if isinstance(cell, float)]
            extremes = map(cells.index, [min(figures), max(figures)] if figures else [])
            marked = (row for row, at in self._marks if at == column)
            rows = [*rows[:: len(rows) // MEASURED_PERIODS], *extremes, *marked]
        return super().longest(column, rows)

    def _column_cells(self, column: int) -> Row:
        return tuple(cells[column] for cells in self._rows)

    def _row_header(self, row: int) -> str:
        return self._draft.clock.short(row) if row < len(self._rows) else "+"

    def is_whole_table(self, grid: Grid, *, at_first_cell: bool) -> bool:
        is_list = len(grid) > 1 or len(grid[0]) > 2 or len(grid[0][0].split(",")) > 2
        return at_first_cell and is_list


class SeriesModel(PeriodsModel):
    """A series such as availability, with the periods down and its units across."""

    _series: Rows | None = None
    """As the draft had them when they were last turned."""

    def _shown_rows(self, draft: Draft) -> Rows:
        series = draft.table(self.table.name)
        if series is self._series:
            return self._rows
        self._series = series
        return tuple(zip(*series, strict=True))[1:]

    def _column_cells(self, column: int) -> Row:
        return self._draft.table(self.table.name)[column][1:]

    def subject(self, row: int) -> Selection:
        return Selection()

    def owner(self, column: int) -> str:
        return self._names[self._draft.table(self.table.name)[column][0]]

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._draft.table(self.table.name))

    def column_name(self, column: int) -> str:
        return self.owner(column)

    def _column_header(self, column: int) -> str:
        return self.owner(column) + self.sort_mark(column) if column < self.columnCount() else ""

    def is_whole_table(self, grid: Grid, *, at_first_cell: bool) -> bool:
        return len(grid) > 1 and any(cell and not looks_numeric(cell) for cell in grid[0])

    def _with_texts(self, texts: Texts, decimal: str | None) -> Draft:
        turned = {(column, row + 1): text for (row, column), text in texts.items()}
        return super()._with_texts(turned, decimal)


class LossModel(DraftModel):
    """A matrix, with the units down and across."""

    has_names = False
    can_sort = False

    def subject(self, row: int) -> Selection:
        units = self._draft.units
        return Selection(UNITS, str(units[row][0] or "") if 0 <= row < len(units) else "")

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._rows[0]) if self._rows else 0

    def column_name(self, column: int) -> str:
        return str(self.headerData(column, Qt.Orientation.Horizontal))

    def rows_text(self, rows: list[int]) -> str:
        return listing([self.column_name(row) for row in rows])

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        extra = section - len(self._draft.units)
        name = self.subject(section).name if extra < 0 else ("B0", "B00 (MW)")[extra > 0]
        return name if role == Role.DisplayRole else None

    def is_whole_table(self, grid: Grid, *, at_first_cell: bool) -> bool:
        return not self.rowCount() or len(grid) >= self.columnCount() > 1
