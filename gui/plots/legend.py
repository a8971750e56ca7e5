"""A legend that wraps to its width, for any plot. Its texts are never markup."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen

from gui.widgets.direction import left_to_right

Swatch = Callable[[QPainter, QRectF], None]


class Key(NamedTuple):
    """An entry of a legend: its words, and what paints the sample beside them."""

    text: str
    swatch: Swatch


def smaller(font: QFont, factor: float = 0.88) -> QFont:
    """A scaled copy of a font, whether that is sized in pixels or in points."""
    small = QFont(font)
    if font.pixelSize() > 0:
        small.setPixelSize(round(font.pixelSize() * factor))
    else:
        small.setPointSizeF(font.pointSizeF() * factor)
    return small


def filled(text: str, fill: str | QColor | QBrush, edge: str = "") -> Key:
    """A legend's key for an area."""

    def paint(painter: QPainter, box: QRectF) -> None:
        painter.setPen(QPen(QColor(edge)) if edge else QPen(Qt.PenStyle.NoPen))
        painter.setBrush(QColor(fill) if isinstance(fill, str) else fill)
        painter.drawRect(box)

    return Key(text, paint)


def layered(text: str, fills: Sequence[QBrush]) -> Key:
    """A legend's key for an area with one fill over another, such as hatching over a colour."""

    def paint(painter: QPainter, box: QRectF) -> None:
        for fill in fills:
            painter.fillRect(box, fill)

    return Key(text, paint)


def stroked(
    text: str, colour: str | QColor, width: float = 2, style: Qt.PenStyle = Qt.PenStyle.SolidLine
) -> Key:
    """A legend's key for a line."""

    def paint(painter: QPainter, box: QRectF) -> None:
        painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
        painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))

    return Key(text, paint)


def noted(text: str) -> Key:
    """Words in a legend that have no sample."""
    return Key(text, lambda *_: None)


def marked(text: str, colour: str, symbol: str) -> Key:
    """With one of pyqtgraph's symbols."""

    def paint(painter: QPainter, box: QRectF) -> None:
        painter.translate(box.center())
        drawSymbol(painter, symbol, box.height(), QPen(Qt.PenStyle.NoPen), QBrush(QColor(colour)))

    return Key(text, paint)


class Legend:
    """Keys laid out in rows that wrap at a width, for any painter to draw."""

    def __init__(self, keys: Sequence[Key], font: QFont, width: float) -> None:
        self._font = smaller(font)
        metrics = QFontMetricsF(self._font)
        self._line = line = metrics.height()
        self._placed: list[tuple[Key, QRectF]] = []
        x = y = 0.0
        for key in keys:
            text = metrics.elidedText(key.text, Qt.TextElideMode.ElideRight, width - 1.5 * line)
            needed = 1.5 * line + metrics.horizontalAdvance(text)
            if x and x + needed > width:
                x = 0.0
                y += line
            self._placed.append((key._replace(text=text), QRectF(x, y, needed, line)))
            x += needed + 0.8 * line
        self.height = y + line if keys else 0.0
        self.spare = QRectF(x, y, width - x, line)
        """What the last line leaves free."""

    def paint(self, painter: QPainter, corner: QPointF, ink: str) -> None:
        line = self._line
        for key, place in self._placed:
            box = place.translated(corner)
            painter.save()
            key.swatch(
                painter, QRectF(box.left(), box.top() + 0.18 * line, 1.2 * line, 0.64 * line)
            )
            painter.restore()
            painter.setFont(self._font)
            painter.setPen(QColor(ink))
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
            painter.drawText(box.adjusted(1.5 * line, 0, 0, 0), flags, left_to_right(key.text))
