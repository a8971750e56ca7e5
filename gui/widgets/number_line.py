"""The line of text inside a box for a number."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QMouseEvent
from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QSpinBox


class NumberLine(QLineEdit):
    """A click that brings the focus selects the number, and so does any click past its end.

    Qt's own leaves the cursor after the "MW", where every digit is refused without a word.
    """

    def __init__(self, box: QSpinBox | QDoubleSpinBox) -> None:
        super().__init__(box)
        self._is_first_click = False

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._is_first_click = event.reason() == Qt.FocusReason.MouseFocusReason

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        box = self.parent()
        if isinstance(box, QSpinBox | QDoubleSpinBox) and not self.hasSelectedText():
            number_end = len(self.text().removesuffix(box.suffix()))
            if self._is_first_click or self.cursorPosition() > number_end:
                box.selectAll()
        self._is_first_click = False
