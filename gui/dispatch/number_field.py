"""A field that edits one value of the draft, and keeps whatever is typed."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from engine.model.fields import FIELDS, PERIOD_COLUMNS
from engine.model.wording import exact_text
from gui.document import edits
from gui.document.document import Document
from gui.widgets.blocks import named, set_tone, tip
from gui.widgets.rescaling import offer_to_rescale_ramps

_WIDEST = {"start_time": "2026-06-15T00:00+00", "currency": "MMM"}


class NumberField(QLineEdit):
    """For a setting of the case, or for the selected period's `demand_mw` or `reserve_mw`."""

    def __init__(self, document: Document, key: str) -> None:
        super().__init__()
        named(self, FIELDS[key].header)
        self._document, self._key, self._last_hours = document, key, 1.0
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(_WIDEST.get(key, "000000.00")) + 12)
        self.editingFinished.connect(self._commit)
        document.changed.connect(self._refresh)
        document.period_selected.connect(self._refresh)
        self._refresh()

    def event(self, event: QEvent) -> bool:
        # With nothing half typed, Undo is the document's and not the field's.
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and not self.isModified():
            undo, redo = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo
            if event.matches(undo) or event.matches(redo):
                return False
        return super().event(event)

    @property
    def _cell(self) -> tuple[int, int]:
        if self._key in PERIOD_COLUMNS:
            return self._document.period, PERIOD_COLUMNS.index(self._key)
        return -1, -1

    def _refresh(self) -> None:
        draft, (row, column) = self._document.draft, self._cell
        value = draft.periods[row][column] if row >= 0 else getattr(draft, self._key)
        if isinstance(draft.period_hours, float) and draft.period_hours > 0:
            self._last_hours = draft.period_hours
        self.setText(exact_text(value) if isinstance(value, float) else str(value or ""))
        marks = self._document.marks
        faults = [
            m.message for m in marks if (m.table, m.row, m.field) == ("periods", row, self._key)
        ]
        set_tone(self, "bad" if faults else "")
        self.setToolTip(tip("\n".join(faults) or FIELDS[self._key].help))

    def _commit(self) -> None:
        draft = self._document.draft
        if self._key in PERIOD_COLUMNS:
            draft = edits.with_texts(draft, "periods", {self._cell: self.text()})
        elif self._key == "period_hours":
            draft = replace(draft, period_hours=edits.typed_number(self.text()))
        elif self._key == "currency":
            draft = replace(draft, currency=self.text().strip() or "$")
        else:
            draft = replace(draft, start_time=self.text().strip() or None)
        old_hours = self._last_hours
        self._document.edit(f"changing the {FIELDS[self._key].label.lower()}", draft)
        if self._key == "period_hours":
            offer_to_rescale_ramps(self.window(), self._document, old_hours)
