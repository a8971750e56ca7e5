"""One page of the operating sheet, as a table's model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from engine.model.case import Case
from engine.results.operating.pages import Span, period_heading
from engine.results.operating.sheet import FAULTY_MARKS, SIGNS, TOTALS, Mark, SheetRow, faults_of
from engine.rules.audit import Audit
from engine.wording import exact_text
from gui.tables.rows import LEFT, RIGHT, ROOT, Index, Role, RowsModel, Value
from gui.widgets.blocks import tip
from gui.widgets.direction import left_to_right
from gui.widgets.theme import theme, tint

_TOTAL_TIPS = ("The energy over this page.", "How often the unit starts on this page.")


class SheetModel(RowsModel):
    """Its columns are the names, a page's periods, and the totals."""

    def __init__(self) -> None:
        super().__init__()
        self.case: Case | None = None
        self.page = Span(0, 0, "")
        self.rows: Sequence[SheetRow] = ()
        self._audit: Audit | None = None
        self.selected_period = 0

    def show_rows(
        self, case: Case | None, span: Span, rows: Sequence[SheetRow], audit: Audit | None
    ) -> None:
        self.beginResetModel()
        self._audit = audit
        self.case = case
        self.page = span
        self.rows = rows
        self.order = self.arranged(range(len(rows)))
        self.endResetModel()

    def period_at(self, column: int) -> int | None:
        """None for the names and the totals."""
        period = self.page.first + column - 1
        return period if period in self.page.periods else None

    def column_of(self, period: int) -> int:
        return period - self.page.first + 1

    def mark_at(self, index: Index) -> Mark:
        if self.period_at(index.column()) is None:
            return Mark.NONE
        return self.rows[self.order[index.row()]].mark(index.column() - 1)

    def fault_sentences(self, index: Index) -> list[str]:
        """The rules that a cell breaks."""
        period = self.period_at(index.column())
        if self._audit is None or period is None or Mark.BREAKS_RULE not in self.mark_at(index):
            return []
        return faults_of(self._audit, self.rows[self.order[index.row()]], period)

    def size(self) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 1 + len(self.page.periods) + len(TOTALS) if self.rows else 0

    def value(self, row: int, column: int) -> Value:
        cells = self.rows[row]
        if column == 0:
            return cells.title
        if self.period_at(column) is not None:
            value = cells.value(column - 1)
        else:
            value = (cells.energy_mwh, cells.starts)[column - self.columnCount()]
        return None if value is None else round(value, 3)

    def shown(self, row: int, column: int) -> str:
        cells = self.rows[row]
        if column == 0:
            return cells.short_title
        if self.period_at(column) is None:
            return cells.total_texts()[column - self.columnCount()]
        is_pinned_on = Mark.PINNED in cells.mark(column - 1)
        return cells.text(column - 1) or ("on" if is_pinned_on else "")

    def longest(self, column: int, rows: Iterable[int] | None = None) -> list[str]:
        """The sign of a start or a stop is wider than a digit, so it counts for more."""
        texts = {self.shown(row, column) for row in (range(self.size()) if rows is None else rows)}
        return sorted(texts, key=_rough_width)[-5:]

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if not index.isValid() or self.period_at(index.column()) is None:
            return flags
        is_unit = self.rows[self.order[index.row()]].unit is not None
        return flags | Qt.ItemFlag.ItemIsEditable if is_unit else flags

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical or self.case is None:
            return None
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        if section == 0:
            heading = "Hour" if self.case.start_time else "Period"
            explanation = ""
        elif (period := self.period_at(section)) is not None:
            heading = period_heading(self.case, period)
            explanation = f"{self.case.clock.title(period)}. Click to select it in every view."
        else:
            heading = TOTALS[section - self.columnCount()]
            explanation = _TOTAL_TIPS[section - self.columnCount()]
        if role == Role.ToolTipRole:
            return tip(explanation)
        return heading if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = self.order[index.row()]
        column = index.column()
        if role == Role.DisplayRole:
            return left_to_right(self.shown(row, column))
        if role == Role.TextAlignmentRole:
            return RIGHT if column else LEFT
        if role == Role.EditRole:
            return self._text_to_edit(index)
        if role == Role.ToolTipRole and column == 0:
            return tip(self.rows[row].title)
        if role == Role.ToolTipRole and (faults := self.fault_sentences(index)):
            return tip("\n".join(faults))
        if role == Role.ForegroundRole:
            return QColor(_ink(self.mark_at(index)))
        if role == Role.BackgroundRole:
            return self._background(index)
        return None

    def _text_to_edit(self, index: Index) -> str:
        value = self.value(self.order[index.row()], index.column())
        if self.mark_at(index) & (Mark.OFF | Mark.OUT):
            return "off"
        return exact_text(value) if isinstance(value, float) else ""

    def _background(self, index: Index) -> QColor | None:
        colours = theme.colours
        mark = self.mark_at(index)
        if mark & FAULTY_MARKS:
            return tint(colours.bad, 40)
        if Mark.OUT in mark:
            return tint(colours.muted, 50)
        if self.period_at(index.column()) == self.selected_period:
            return tint(colours.accent, 22)
        if Mark.PAST in mark:
            return tint(colours.muted, 34)
        is_system = self.rows[self.order[index.row()]].unit is None
        return QColor(colours.window) if is_system else None


def _rough_width(text: str) -> float:
    wide_signs = (SIGNS[Mark.STARTS], SIGNS[Mark.STOPS], SIGNS[Mark.BREAKS_RULE])
    return len(text) + 0.5 * sum(sign in text for sign in wide_signs)


def _ink(mark: Mark) -> str:
    colours = theme.colours
    if mark & FAULTY_MARKS:
        return colours.bad
    if Mark.PAST in mark:
        return colours.muted
    if Mark.STARTS in mark:
        return colours.good
    if Mark.STOPS in mark:
        return colours.zone
    return colours.muted if mark & (Mark.OFF | Mark.OUT) else colours.text
