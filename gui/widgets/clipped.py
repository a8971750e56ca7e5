"""Sentences of unknown length, in a room of known size."""

from __future__ import annotations

from bisect import bisect_left

from PySide6.QtCore import QMimeData, QRect, QSize, Qt
from PySide6.QtGui import QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QLabel,
    QPlainTextEdit,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
)

from gui.widgets.blocks import named, set_tone, tip
from gui.widgets.direction import left_to_right, without_marks


class ClippedText(QLabel):
    """Its height is fixed, so that nothing moves when it changes. What does not fit ends in an
    ellipsis, and is whole in the tooltip."""

    def __init__(self, lines: int) -> None:
        super().__init__()
        self.said = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 3)
        self.setMinimumWidth(100)

    def say(self, text: str, tone: str = "") -> None:
        set_tone(self, tone)
        if text != self.said:
            self.said = text
            self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _overflows(self, text: str) -> bool:
        room = QRect(0, 0, self.width(), 10_000)
        needed = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, text)
        return needed.height() > self.height() or needed.width() > self.width()

    def _fit(self) -> None:
        text = self.said
        if self._overflows(text):
            end = bisect_left(range(len(text)), True, key=lambda n: self._overflows(f"{text[:n]}…"))
            text = f"{text[: max(end - 1, 0)].rstrip()}…"
        self.setText(left_to_right(text))
        self.setToolTip("" if text == self.said else tip(self.said))


class ClippedChoice(QComboBox):
    """A choice that is too long for the box ends in an ellipsis. It is whole in the list."""

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        field = self.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, self
        )
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, field.width() - 4
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)


class ReadingBox(QPlainTextEdit):
    """It can be scrolled and copied. With a `share`, it is as high as its text, up to that share of
    what it is in."""

    def __init__(self, name: str, share: float = 0.0) -> None:
        super().__init__()
        named(self, name)
        self._share = share
        self.setReadOnly(True)
        self.setTabChangesFocus(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumHeight(self.fontMetrics().lineSpacing() + 8)
        if share:
            self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        self.textChanged.connect(self._fit)

    def setPlainText(self, text: str) -> None:
        super().setPlainText(left_to_right(text))

    def createMimeDataFromSelection(self) -> QMimeData:
        # Qt must make the object: one of Python's, left on the clipboard, crashes the exit.
        copied = super().createMimeDataFromSelection()
        text = without_marks(copied.text())
        copied.clear()
        copied.setText(text)
        return copied

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def sizeHint(self) -> QSize:
        return QSize(200, self.maximumHeight()) if self._share else super().sizeHint()

    def _fit(self) -> None:
        margins = round(2 * self.document().documentMargin())
        room = QRect(0, 0, self.width() - margins - self.verticalScrollBar().sizeHint().width(), 1)
        text = self.toPlainText()[:5000]
        metrics = self.fontMetrics()
        lines = (
            metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, text).height()
            / metrics.lineSpacing()
        )
        line = metrics.lineSpacing() + 1
        if self._share and (outer := self.parentWidget()) is not None:
            most = max(int(self._share * outer.height() / line), 2)
            self.setMaximumHeight(min(max(round(lines), 1), most) * line + margins + 2)
