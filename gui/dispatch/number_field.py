"""A field that edits one value of the draft, and keeps whatever is typed."""

from __future__ import annotations

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from engine.files.tables.cells.numbers import Cell
from engine.model.case import Case
from engine.schema.fields import Field, Text
from engine.schema.series import PERIODS
from engine.wording import count, exact_text
from gui.document.document import Document
from gui.document.tables import PERIODS_TABLE
from gui.document.typed import typed_cells, typed_start
from gui.widgets.blocks import named, set_tone, tip
from gui.widgets.rescaling import offer_to_rescale_ramps

_WIDEST = {"start_time": "2026-06-15 00:00+00:00", "currency": "MMM", "period_hours": "0.083333"}
_PLACEHOLDERS = {"start_time": "such as 06:00", "reserve_shortage_price": "never"}
_WIDEST_LOAD = "000000.00"
_OF_THE_WINDOW = (
    QKeySequence.StandardKey.Undo,
    QKeySequence.StandardKey.Redo,
    QKeySequence.StandardKey.MoveToEndOfLine,  # Ctrl+E, on Linux.
    QKeySequence.StandardKey.DeleteEndOfLine,  # Ctrl+K.
)
"""With nothing half typed, the window's commands come before these keys of a field."""


class NumberField(QLineEdit):
    """For a setting of the case, or for the selected period's `demand_mw` or `reserve_mw`.

    A reserve that is the same in every period is edited in all of them at once.
    """

    def __init__(self, document: Document, field: Field) -> None:
        super().__init__()
        named(self, field.header)
        self._document = document
        self._field = field
        self._key = key = field.key
        self._last_hours = 1.0
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFixedWidth(
            self.fontMetrics().horizontalAdvance(_WIDEST.get(key, _WIDEST_LOAD)) + 16
        )
        self.setPlaceholderText(_PLACEHOLDERS.get(key, ""))
        self.editingFinished.connect(self._commit)
        document.changed.connect(self._refresh)
        document.period_selected.connect(self._refresh)
        self._refresh()

    def event(self, event: QEvent) -> bool:
        may_yield = event.type() == QEvent.Type.ShortcutOverride and not self.isModified()
        if may_yield and isinstance(event, QKeyEvent) and any(map(event.matches, _OF_THE_WINDOW)):
            return False
        return super().event(event)

    @property
    def _cell(self) -> tuple[int, int]:
        if self._field.is_by_period:
            return self._document.period, PERIODS_TABLE.keys.index(self._key)
        return -1, -1

    @property
    def periods(self) -> list[int]:
        """Those that a figure typed here goes to."""
        draft = self._document.draft
        (row, column) = self._cell
        if self._key != "reserve_mw":
            return [row]
        rows = sorted({row, *PERIODS_TABLE.filled_rows(draft)})
        is_level = len({draft.periods[n][column] or 0.0 for n in rows}) == 1
        return rows if is_level else [row]

    def _refresh(self) -> None:
        draft = self._document.draft
        (row, column) = self._cell
        value = draft.periods[row][column] if row >= 0 else draft.settings[self._key]
        if isinstance(hours := draft.settings["period_hours"], float) and hours > 0:
            self._last_hours = hours
        self.setText(self._text_of(value))
        self.setCursorPosition(0)  # Of a text that is too long, the start counts most.
        marks = self._document.marks
        place = self._field.subject or PERIODS, row, self._key
        faults = [mark.message for mark in marks if (mark.table, mark.row, mark.field) == place]
        set_tone(self, "bad" if faults else "")
        is_rounded = isinstance(value, float) and self.text() != exact_text(value)
        exactly = f" It is exactly {value!r}." if is_rounded else ""
        self.setToolTip(tip("\n".join(faults) or self._field.help + exactly))

    def show_trial(self, case: Case) -> None:
        """While a slider is dragged, the figure that it has reached."""
        values_mw = case.demands_mw if self._key == "demand_mw" else case.reserves_mw
        self.setText(self._text_of(float(values_mw[self._document.period])))

    def _text_of(self, value: Cell) -> str:
        """A figure loses decimals until it fits, and never a digit before the point."""
        if self._key == "start_time" and self._document.draft.clock.start_time:
            return str(value).replace("T", " ")
        if not isinstance(value, float):
            return str(value or "")
        most = len(_WIDEST.get(self._key, _WIDEST_LOAD))
        texts = [exact_text(round(value, decimals)) for decimals in range(most, -1, -1)]
        return next((text for text in texts if len(text) <= most), f"{value:.3g}")

    def _commit(self) -> None:
        if not self.isModified():  # What is shown may be rounded.
            return
        self.setModified(False)
        draft = self._document.draft
        periods = self.periods if self._field.is_by_period else []
        if periods:
            texts = {(period, self._cell[1]): self.text() for period in periods}
            draft = PERIODS_TABLE.with_texts(draft, texts)
        elif self._key == "start_time":
            draft = draft.with_settings(start_time=typed_start(self.text(), draft.clock))
        else:
            cell = typed_cells(self._field, self.text())[self._key]
            is_cleared = cell is None and isinstance(self._field, Text)
            draft = draft.with_settings(**{self._key: self._field.default if is_cleared else cell})
        old_hours = self._last_hours
        self._document.edit(f"changing the {self._field.label.lower()}", draft)
        self._refresh()
        if len(periods) > 1:
            self._document.said.emit(
                f"The reserve is set in all {count(len(periods), 'period')}. "
                "To vary it, use the Load table."
            )
        if self._key == "period_hours":
            offer_to_rescale_ramps(self.window(), self._document, old_hours)
