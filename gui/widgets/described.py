"""Choices that have a line of description under their name."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from gui.widgets.blocks import action, column, label
from gui.widgets.theme import theme

INSET = 12
PADDING = 5


class DescribedMenu(QMenu):
    """Its entries are Qt's own, with room left under each for the line."""

    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(title, parent)
        below = PADDING + self.fontMetrics().height()
        self.setObjectName("described")
        self.setStyleSheet(f"QMenu::item {{ padding: {PADDING}px {INSET}px {below}px; }}")

    def add_entry(self, name: str, line: str, slot: Callable[[], object]) -> None:
        entry = action(self, name.replace("&", "&&"), slot)
        entry.setWhatsThis(line)
        self.addAction(entry)
        width = self.fontMetrics().horizontalAdvance(line) + 2 * INSET + PADDING
        self.setMinimumWidth(max(self.minimumWidth(), width))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.colours.muted))
            for entry in self.actions():
                room = self.actionGeometry(entry).adjusted(INSET, 0, 0, -PADDING)
                painter.drawText(room, Qt.AlignmentFlag.AlignBottom, entry.whatsThis())


class DescribedButton(QPushButton):
    """Its name and its line wrap where it is narrow."""

    def __init__(self, name: str, line: str, slot: Callable[[], object]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAccessibleDescription(line)
        self.setProperty("tone", "entry")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._lines = column(
            label(name, "link", wrap=True), label(line, "muted", wrap=True), None, spacing=0
        )
        self._lines.setContentsMargins(8, 4, 8, 4)
        self.setLayout(self._lines)
        self.clicked.connect(lambda: slot())

    def sizeHint(self) -> QSize:
        return self._lines.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 2 * self.fontMetrics().height())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)
