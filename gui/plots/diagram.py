"""The network as a diagram: buses coloured by price, and lines by loading, with arrows."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
)
from PySide6.QtWidgets import QToolTip, QWidget

from engine.model.case import Case
from engine.model.ranges import Floats
from engine.model.wording import figure, money, mw
from engine.studies.layout import buses_to_show, places
from gui.plots.pictures import offer_picture
from gui.widgets.blocks import named, tip
from gui.widgets.theme import LIGHT, theme

# Red, green and blue, from the lowest price through the middle to the highest. Dark text reads on
# all.
_PRICE_CHANNELS = ((143, 242, 245), (193, 239, 154), (247, 230, 60))


class Diagram(QWidget):
    bus_picked = Signal(int)
    line_picked = Signal(int, QPoint)

    def __init__(self) -> None:
        super().__init__()
        named(self, "Network diagram")
        self.setMinimumSize(160, 100)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.selected: int | None = None
        self._case: Case | None = None
        self._flows_mw: Floats | None = None
        self._prices: Sequence[float] = ()
        self._places: dict[int, Floats] = {}
        self._lines: list[tuple[int, int, int, int]] = []
        offer_picture(self, "Network diagram", lambda: self.grab().toImage())

    def show_network(
        self, case: Case, flows_mw: Floats | None, prices: Sequence[float] = ()
    ) -> None:
        self._case, self._flows_mw, self._prices = case, flows_mw, prices
        shown = buses_to_show(case, flows_mw)
        order, parallel = {bus: n for n, bus in enumerate(shown)}, Counter[tuple[int, int]]()
        self._lines = []
        for index, (first, second) in enumerate(case.network.grid.ends.tolist()):
            if first in order and second in order:
                pair = order[min(first, second)], order[max(first, second)]
                self._lines.append((index, first, second, parallel[pair]))
                parallel[pair] += 1
        self._places = dict(zip(shown, places(len(shown), tuple(parallel)), strict=True))
        self.update()

    @property
    def _radius(self) -> float:
        return min(
            max(0.16 * math.sqrt(self.width() * self.height() / max(len(self._places), 1)), 3.5), 15
        )

    def point(self, bus: int) -> QPointF:
        edge, (x, y) = self._radius + 16, self._places[bus]
        return QPointF(
            edge + x * (self.width() - 2 * edge), edge - 10 + y * (self.height() - 2 * edge - 4)
        )

    def _segment(self, first: int, second: int, twin: int) -> QLineF:
        segment = QLineF(self.point(first), self.point(second))
        normal = (
            QLineF(self.point(min(first, second)), self.point(max(first, second)))
            .normalVector()
            .unitVector()
        )
        return segment.translated(
            QPointF(normal.dx(), normal.dy()) * 5 * ((twin + 1) // 2) * (-1) ** twin
        )

    def _price_colour(self, bus: int) -> QColor:
        if not self._prices:
            return QColor(theme.colours.line)
        low, high = self._price_range
        share = (
            min(max((self._prices[bus] - low) / (high - low), 0), 1) if high - low > 0.005 else 0.0
        )
        return QColor(
            *(round(np.interp(share, (0, 0.5, 1), channel)) for channel in _PRICE_CHANNELS)
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.colours.surface))
            if self._case is None:
                return
            prices = [self._prices[bus] for bus in self._places] if self._prices else [0.0]
            self._price_range = min(prices), max(prices)
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * (0.85 if self._radius > 9 else 0.62))
            painter.setFont(font)
            for index, *ends in self._lines:
                self._paint_line(painter, self._case, index, self._segment(*ends))
            fed = set(self._case.network.unit_buses.tolist())
            for bus in self._places:
                self._paint_bus(painter, self._case, bus, has_units=bus in fed)
            font.setPointSizeF(self.font().pointSizeF() * 0.85)
            painter.setFont(font)
            key = "Square: has units. Double line: full."
            if self._prices:
                key += (
                    f" Blue {min(prices):,.2f} to orange "
                    f"{money(max(prices), self._case.in_currency('$/MWh'))}."
                )
            if len(self._places) < len(self._case.buses):
                key = f"Near the fullest lines. {key}"
            painter.setPen(QColor(theme.colours.muted))
            painter.drawText(self.rect().adjusted(6, 0, 0, -1), Qt.AlignmentFlag.AlignBottom, key)

    def _paint_line(self, painter: QPainter, case: Case, index: int, segment: QLineF) -> None:
        colours, line = theme.colours, case.lines[index]
        flow_mw = 0.0 if self._flows_mw is None else float(self._flows_mw[index])
        loading = abs(flow_mw) / max(line.limit_mw, 1e-9) if line.limit_mw is not None else 0.0
        colour = QColor(
            colours.bad if loading > 0.999 else colours.zone if loading > 0.8 else colours.muted
        )
        style = Qt.PenStyle.SolidLine if line.online else Qt.PenStyle.DotLine
        painter.setPen(QPen(colour, 6 if loading > 0.999 else 1 + 1.2 * loading, style))
        painter.drawLine(segment)
        if loading > 0.999:
            painter.setPen(QPen(QColor(colours.surface), 2))
            painter.drawLine(segment)
        if abs(flow_mw) > 0.05 and segment.length() > 2 * self._radius + 10:
            size = 7 if loading > 0.999 else min(2 + self._radius / 3, 5)
            along = QPointF(segment.dx(), segment.dy()) * math.copysign(
                size / segment.length(), flow_mw
            )
            across, middle = QPointF(-along.y(), along.x()), segment.center()
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            painter.drawPolygon(
                QPolygonF([middle + along, middle - along + across, middle - along - across])
            )
            if len(self._lines) <= 12 or (loading > 0.999 and segment.length() > 60):
                painter.setPen(QColor(colours.bad if loading > 0.999 else colours.text))
                text = f"{line.name[:12]}: {figure(abs(flow_mw), 0)}"
                aside = across / (size if across.y() > 0 else -size)
                aside = QPointF(
                    aside.x() * (painter.fontMetrics().horizontalAdvance(text) / 2 + 10),
                    aside.y() * (self._radius + 4),
                )
                painter.drawText(
                    QRectF(middle + aside, middle + aside),
                    Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip,
                    text,
                )

    def _paint_bus(self, painter: QPainter, case: Case, bus: int, *, has_units: bool) -> None:
        colours, at, radius, name = (
            theme.colours,
            self.point(bus),
            self._radius,
            case.buses[bus].name,
        )
        box = QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius)
        is_selected = bus == self.selected
        painter.setPen(
            QPen(QColor(colours.accent if is_selected else colours.muted), 3 if is_selected else 1)
        )
        painter.setBrush(self._price_colour(bus))
        corner = 2 if has_units else radius
        painter.drawRoundedRect(box, corner, corner)
        centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
        fits = painter.fontMetrics().horizontalAdvance(name) <= 2 * radius + 2
        if fits:
            painter.setPen(QColor(LIGHT.text if self._prices else colours.text))
            painter.drawText(box, centred, name)
        below = [name[:14]] * (not fits and (radius > 8 or is_selected))
        below += (
            [f"{self._prices[bus]:,.2f}"]
            if self._prices and (len(self._places) <= 12 or is_selected)
            else []
        )
        painter.setPen(QColor(colours.text))
        painter.drawText(box.translated(0, radius + 8), centred, "  ".join(below))

    def _nearest(self, at: QPointF) -> tuple[int | None, int | None]:
        """A bus, or else a line."""
        buses = [(QLineF(at, self.point(bus)).length() - self._radius, bus) for bus in self._places]
        if buses and min(buses)[0] < 3:
            return min(buses)[1], None
        segments = ((self._segment(*ends), index) for index, *ends in self._lines)
        detours = [
            (QLineF(at, s.p1()).length() + QLineF(at, s.p2()).length() - s.length(), n)
            for s, n in segments
        ]
        return None, min(detours)[1] if detours and min(detours)[0] < 1.5 else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        bus, line = self._nearest(event.position())
        if event.button() == Qt.MouseButton.LeftButton and bus is not None:
            self.bus_picked.emit(bus)
        elif event.button() == Qt.MouseButton.LeftButton and line is not None:
            self.line_picked.emit(line, event.globalPosition().toPoint())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step, shown = (
            {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key()),
            list(self._places),
        )
        if step and shown:
            self.bus_picked.emit(
                shown[
                    (shown.index(self.selected) + step) % len(shown)
                    if self.selected in shown
                    else 0
                ]
            )
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent) or self._case is None:
            return super().event(event)
        (bus, index), text = self._nearest(QPointF(event.pos())), ""
        if bus is not None:
            text = f"Bus {self._case.buses[bus].name}" + (
                f": {self._prices[bus]:,.2f}" if self._prices else ""
            )
        elif index is not None:
            line, flow_mw = (
                self._case.lines[index],
                0 if self._flows_mw is None else self._flows_mw[index],
            )
            text = f"{line.name}: {mw(abs(flow_mw), 1)}" + (
                "" if line.limit_mw is None else f" of {mw(line.limit_mw, 1)}"
            )
        QToolTip.showText(event.globalPos(), tip(text), self)
        return True
