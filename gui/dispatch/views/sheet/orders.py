"""The orders of the page on show, by time."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QListWidget

from engine.files.tables.writing import delimited
from engine.model.case import Case
from engine.results.operating.orders import Order
from engine.results.operating.pages import time_on_page
from gui.widgets.blocks import SentenceDelegate, action, named, paint_notice
from gui.widgets.theme import theme


class OrderList(QListWidget):
    """One under another, so that none is cut off. Those that are past are grey."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "Orders")
        self.orders: list[Order] = []
        self._times: list[str] = []
        self._texts: list[str] = []
        self._when_empty = ""
        self.setItemDelegate(SentenceDelegate(self))
        self.setFrameShape(QListWidget.Shape.NoFrame)
        self.setWordWrap(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setStyleSheet("QListWidget::item { padding: 0 14px 0 3px; }")
        self.setMinimumHeight(2 * self.fontMetrics().height())
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction(action(self, "Copy the orders\tCtrl+C", self.copy))

    def show_orders(self, case: Case | None, orders: list[Order], held: int = 0) -> None:
        """The first `held` periods are past."""
        self.clear()
        self.orders = orders
        self._times = [time_on_page(case, order.period) for order in orders] if case else []
        self._texts = [f"Past: {one.text}" if one.period < held else one.text for one in orders]
        lines = zip(self._times, self._texts, strict=True)
        self.addItems([f"{time}  {text}" for time, text in lines])
        for position in range(sum(order.period < held for order in orders)):
            self.item(position).setForeground(QColor(theme.colours.muted))

    def say_when_empty(self, text: str) -> None:
        self._when_empty = text
        self.viewport().update()

    def follow(self, period: int) -> None:
        """Bring the next order from a period on into view."""
        coming = (n for n, order in enumerate(self.orders) if order.period >= period)
        if self.orders and not self.hasFocus():
            item = self.item(next(coming, len(self.orders) - 1))
            self.scrollToItem(item, QListWidget.ScrollHint.PositionAtTop)

    def copy(self) -> None:
        """All of them, with the time in a column of its own."""
        rows = zip(self._times, self._texts, strict=True)
        lines = (f"{time}\t{delimited([[text]])}" for time, text in rows)
        QApplication.clipboard().setText("".join(lines))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.orders:
            with QPainter(self.viewport()) as painter:
                paint_notice(painter, self.viewport().rect(), self._when_empty)
