"""The orders of the page on show, by time."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QListWidget

from engine.files.tables.writing import delimited
from engine.model.case import Case
from engine.results.operating.orders import Order
from engine.results.operating.pages import time_on_page
from gui.widgets.blocks import SentenceDelegate, action, named, paint_notice


class OrderList(QListWidget):
    """They run down and then across, so that a low panel still shows most of a day's."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "Orders")
        self.orders: list[Order] = []
        self._times: list[str] = []
        self._when_empty = ""
        self.setItemDelegate(SentenceDelegate(self))
        self.setFrameShape(QListWidget.Shape.NoFrame)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setHorizontalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setStyleSheet("QListWidget::item { padding: 0 14px 0 3px; }")
        self.setMinimumHeight(2 * self.fontMetrics().height())
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction(action(self, "Copy the orders\tCtrl+C", self.copy))

    def show_orders(self, case: Case | None, orders: list[Order]) -> None:
        self.clear()
        self.orders = orders
        self._times = [time_on_page(case, order.period) for order in orders] if case else []
        lines = zip(self._times, orders, strict=True)
        self.addItems([f"{time}  {order.text}" for time, order in lines])

    def say_when_empty(self, text: str) -> None:
        self._when_empty = text
        self.viewport().update()

    def follow(self, period: int) -> None:
        """Bring the next order from a period on into view."""
        coming = (n for n, order in enumerate(self.orders) if order.period >= period)
        if self.orders and not self.hasFocus():
            self.scrollToItem(self.item(next(coming, len(self.orders) - 1)))

    def copy(self) -> None:
        """All of them, with the time in a column of its own."""
        rows = zip(self._times, (order.text for order in self.orders), strict=True)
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
