"""A row of controls that carries on in another line where the window is narrow."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QLayout, QLayoutItem, QSizePolicy, QWidget


class _Box(NamedTuple):
    item: QLayoutItem
    least_width: int
    most_width: int
    height: int


def _box_of(item: QLayoutItem) -> _Box:
    hint = item.sizeHint()
    if item.expandingDirections() & Qt.Orientation.Horizontal:
        return _Box(item, item.minimumSize().width(), item.maximumSize().width(), hint.height())
    return _Box(item, hint.width(), hint.width(), hint.height())


def _narrowest(box: _Box) -> int:
    """One whose size hint is only the most that it wants can shrink, on a line of its own."""
    widget = box.item.widget()
    if widget and widget.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Maximum:
        return box.item.minimumSize().width()
    return box.least_width


class Flow(QLayout):
    """A widget that expands takes up what its line leaves over."""

    def __init__(self, *widgets: QWidget, margin: int = 0, spacing: int = 5) -> None:
        super().__init__()
        self._items: list[QLayoutItem] = []
        self._boxes: list[_Box] | None = None
        self._gap = spacing
        self._margin = margin
        self.setContentsMargins(margin, margin, margin, margin)
        for widget in widgets:
            self.addWidget(widget)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)
        self._boxes = None

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:
        self._boxes = None
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def hasHeightForWidth(self) -> bool:
        return True

    def invalidate(self) -> None:
        self._boxes = None
        super().invalidate()

    def _measured(self) -> list[_Box]:
        """Qt asks about sizes very often, as with each move of a drag."""
        if self._boxes is None:
            self._boxes = [_box_of(item) for item in self._items if not item.isEmpty()]
        return self._boxes

    def heightForWidth(self, width: int) -> int:
        lines = self._lines(width - 2 * self._margin)
        heights = [max(box.height for box in line) + self._gap for line in lines]
        return sum(heights) - self._gap + 2 * self._margin if lines else 0

    def has_room_for(self, *widgets: QWidget) -> bool:
        """Whether one line would hold everything, with these of its widgets on show."""
        others = (box for box in self._measured() if box.item.widget() not in widgets)
        widths = [*(box.least_width for box in others), *(w.sizeHint().width() for w in widgets)]
        return sum(widths) + self._gap * (len(widths) - 1) <= self.contentsRect().width()

    def minimumSize(self) -> QSize:
        boxes = self._measured()
        margins = 2 * self._margin
        width = max(map(_narrowest, boxes), default=0)
        return QSize(width + margins, max((box.height for box in boxes), default=0) + margins)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def _lines(self, width: int) -> list[list[_Box]]:
        lines: list[list[_Box]] = []
        left = -1
        for box in self._measured():
            if box.least_width > left:
                lines.append([])
                left = width
            lines[-1].append(box)
            left -= box.least_width + self._gap
        return lines

    def setGeometry(self, rect: QRect) -> None:
        super().setGeometry(rect)
        area = rect.marginsRemoved(self.contentsMargins())
        y = area.top()
        for line in self._lines(area.width()):
            height = max(box.height for box in line)
            x = area.left()
            spare = area.width() + self._gap - sum(box.least_width + self._gap for box in line)
            for box in line:
                extra = max(min(spare, box.most_width - box.least_width), 0)
                width = min(box.least_width + extra, area.width())
                box.item.setGeometry(QRect(x, y, width, height))
                x += box.least_width + extra + self._gap
                spare -= extra
            y += height + self._gap
