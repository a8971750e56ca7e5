"""Draws the zone map's rows, for the screen and for paper."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF

from engine.model.wording import figure
from gui.plots.map_rows import MapRow, Scene
from gui.widgets.theme import Colours, tint

Align = Qt.AlignmentFlag
ROOMY_LINES = 3.3


@dataclass(frozen=True)
class Bar:
    """Where a unit's range lies on the screen."""

    left: float
    right: float
    y: float
    low_mw: float
    high_mw: float

    @property
    def mw_per_pixel(self) -> float:
        return (self.high_mw - self.low_mw) / max(self.right - self.left, 1)

    def x(self, output_mw: float) -> float:
        if self.high_mw == self.low_mw:
            return (self.left + self.right) / 2
        x = self.left + (output_mw - self.low_mw) / self.mw_per_pixel
        return min(max(x, self.left - 8), self.right + 8)

    def mw(self, x: float) -> float:
        return self.low_mw + (x - self.left) * self.mw_per_pixel


class MapPainter:
    def __init__(self, scene: Scene, font: QFont, colours: Colours) -> None:
        self.scene, self.colours = scene, colours
        self._font, self._small, self._bold = font, QFont(font), QFont(font)
        if font.pixelSize() > 0:
            self._small.setPixelSize(round(font.pixelSize() * 0.85))
        else:
            self._small.setPointSizeF(font.pointSizeF() * 0.85)
        self._bold.setBold(True)
        self._metrics, self._small_metrics = QFontMetricsF(font), QFontMetricsF(self._small)
        self.line = self._metrics.height()
        digit = self._metrics.horizontalAdvance("0")
        self._sample = scene.rows[:: 1 + len(scene.rows) // 400]  # Enough to size the columns by.
        longest = heapq.nlargest(12, [row.unit.name for row in self._sample], key=len)
        widest = max(map(self._metrics.horizontalAdvance, longest), default=0)
        self._name_width = min(widest, 18 * digit) + 0.8 * self.line
        self._end_width, self._value_width = 6.2 * digit, 8.4 * digit
        self._note_width = 15 * digit if any(row.note or row.warning for row in self._sample) else 0

    @property
    def look(self) -> object:
        """All but the row and its box that decides how a row is drawn."""
        return (
            self.colours,
            self.line,
            self._name_width,
            self._note_width,
            self.scene.is_faded,
            self.scene.common_mw,
        )

    def bar(self, row: MapRow, box: QRectF) -> Bar:
        left = box.left() + self._name_width + self._end_width
        right = box.right() - self._note_width - self._value_width - self._end_width
        return Bar(
            left,
            right,
            box.center().y(),
            *self.scene.common_mw or (row.unit.p_min_mw, row.unit.p_max_mw),
        )

    def _text(
        self, painter: QPainter, box: QRectF, text: str, colour: str, font: QFont, align: Align
    ) -> None:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(box, align | Align.AlignVCenter | Qt.TextFlag.TextDontClip, text)

    def paint_row(self, painter: QPainter, row: MapRow, box: QRectF) -> None:
        unit, colours, bar = row.unit, self.colours, self.bar(row, box)
        is_roomy = box.height() >= ROOMY_LINES * self.line
        half = min(box.height() * 0.26, 0.45 * self.line)
        gap = 0.6 * self.line
        name = self._metrics.elidedText(
            unit.name, Qt.TextElideMode.ElideMiddle, self._name_width - gap
        )
        ink = colours.text if unit.online and not row.state else colours.muted
        self._text(painter, box.adjusted(gap, 0, 0, 0), name, ink, self._font, Align.AlignLeft)
        value_box = box.adjusted(0, 0, -self._note_width - gap, 0)
        if not unit.online:
            painter.setPen(QPen(QColor(colours.line), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(bar.left, bar.y), QPointF(bar.right, bar.y))
            ink = colours.bad if row.is_faulty else colours.muted
            self._text(painter, value_box, "off line", ink, self._font, Align.AlignRight)
            return

        def band(low_mw: float, high_mw: float) -> QRectF:
            return QRectF(
                bar.x(low_mw), bar.y - half, max(bar.x(high_mw) - bar.x(low_mw), 1.5), 2 * half
            )

        if row.state:
            painter.fillRect(band(unit.p_min_mw, unit.p_max_mw), tint(colours.muted, 45))
            ink = colours.bad if row.is_faulty else colours.muted
            self._text(painter, value_box, row.state, ink, self._font, Align.AlignRight)
            return
        whole, clearance = band(unit.p_min_mw, unit.p_max_mw), max(gap, 2 * half)
        before, after = (
            whole.translated(-whole.width() - clearance, 0),
            whole.translated(whole.width() + clearance, 0),
        )
        self._text(
            painter, before, figure(unit.p_min_mw, 0), colours.muted, self._small, Align.AlignRight
        )
        self._text(
            painter, after, figure(unit.p_max_mw, 0), colours.muted, self._small, Align.AlignLeft
        )
        for allowed in unit.allowed_mw():
            painter.fillRect(band(*allowed), tint(colours.allowed, 70))
        for allowed in unit.allowed_mw(row.window_mw):
            painter.fillRect(band(*allowed), QColor(colours.allowed))
        if row.available_mw < unit.p_max_mw:
            missing = band(max(row.available_mw, unit.p_min_mw), unit.p_max_mw)
            painter.fillRect(missing, QColor(colours.line))
        for zone in unit.zones_off_mw:
            painter.setPen(QPen(QColor(colours.zone), 1, Qt.PenStyle.DotLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(band(*zone))
        for zone in unit.zones_mw:
            if zone[1] > max(unit.p_min_mw, bar.low_mw) and zone[0] < min(
                unit.p_max_mw, bar.high_mw
            ):
                self._zone(painter, band(max(zone[0], unit.p_min_mw), min(zone[1], unit.p_max_mw)))
        if unit.zones_mw:
            self._edge_figures(painter, row, bar, half + 0.55 * self.line if is_roomy else 0.0)
        for edge_mw, inward in zip(row.window_mw, (1, -1), strict=True):
            if unit.p_min_mw < edge_mw < min(unit.p_max_mw, row.available_mw):
                self._bracket(painter, QPointF(bar.x(edge_mw), bar.y), half * 1.4, inward)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tint(colours.series[3], 170))
        for at_mw in row.antibodies_mw:
            painter.drawEllipse(QPointF(bar.x(at_mw), bar.y), half * 0.7, half * 0.7)
        if row.best_mw is not None:
            self._diamond(painter, QPointF(bar.x(row.best_mw), bar.y), half * 1.6)
        if row.output_mw is None:
            return
        if row.reserve_mw > 0 and not self.scene.is_faded:
            held = band(row.output_mw, row.output_mw + row.reserve_mw)
            painter.fillRect(held.adjusted(0, half * 0.6, 0, -half * 0.6), QColor(colours.good))
        centre = QPointF(bar.x(row.output_mw), bar.y)
        if row.is_pinned and not row.is_faulty:
            self._pin(painter, centre, half * 1.25)
        else:
            self._marker(painter, centre, half * 1.25, is_faulty=row.is_faulty)
        ink = (
            colours.bad if row.is_faulty else colours.muted if self.scene.is_faded else colours.text
        )
        self._text(painter, value_box, f"{row.output_mw:,.1f}", ink, self._bold, Align.AlignRight)
        if is_roomy:
            above = QRectF(centre.x(), bar.y - half * 1.9 - 0.4 * self.line, 0, 0)
            self._text(
                painter,
                above,
                f"{figure(row.output_mw, 1)} MW",
                ink,
                self._small,
                Align.AlignHCenter,
            )
        self._text(
            painter,
            box.adjusted(0, 0, -gap, 0),
            row.warning or row.note,
            colours.bad if row.warning else colours.accent,
            self._font,
            Align.AlignRight,
        )

    def _edge_figures(self, painter: QPainter, row: MapRow, bar: Bar, drop: float) -> None:
        """Each edge's figure goes beside it, on the allowed stretch, wherever there is room."""
        unit, marker = row.unit, math.nan if row.output_mw is None or drop else bar.x(row.output_mw)
        for low_mw, high_mw in unit.allowed_mw():
            left, right = bar.x(low_mw) + 2, bar.x(high_mw) - 2
            for edge_mw, side in ((high_mw, -1), (low_mw, 1)):
                if (
                    edge_mw in (unit.p_min_mw, unit.p_max_mw)
                    or not bar.low_mw <= edge_mw <= bar.high_mw
                ):
                    continue
                text, at = figure(edge_mw, 1), left if side > 0 else right
                at += side * 0.45 * self.line * (abs(at - marker) < 0.4 * self.line)
                far = at + side * self._small_metrics.horizontalAdvance(text)
                if left <= far <= right and not min(at, far) - 3 < marker < max(at, far) + 3:
                    box, ink = (
                        QRectF(min(at, far), bar.y + drop, abs(far - at), 0),
                        self.colours.zone if drop else self.colours.text,
                    )
                    self._text(painter, box, text, ink, self._small, Align.AlignLeft)
                    left, right = (far + 4, right) if side > 0 else (left, far - 4)

    def _pin(self, painter: QPainter, at: QPointF, radius: float) -> None:
        painter.setPen(QPen(QColor(self.colours.surface), self.line / 11))
        painter.setBrush(QColor(self.colours.text))
        painter.drawRect(QRectF(at.x() - radius, at.y() - radius * 1.2, 2 * radius, 2.4 * radius))

    def _zone(self, painter: QPainter, box: QRectF) -> None:
        painter.fillRect(box, tint(self.colours.zone, 35))
        painter.save()
        painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
        painter.setPen(QPen(QColor(self.colours.zone), self.line / 16))
        x = box.left() - box.height()
        while x < box.right():  # A pattern brush would print coarsely.
            painter.drawLine(QPointF(x, box.bottom()), QPointF(x + box.height(), box.top()))
            x += self.line / 3
        painter.restore()

    def _bracket(self, painter: QPainter, at: QPointF, half: float, inward: int) -> None:
        painter.setPen(QPen(QColor(self.colours.muted), self.line / 12))
        lip = inward * half / 2.5
        corners = ((lip, -half), (0, -half), (0, half), (lip, half))
        painter.drawPolyline(QPolygonF([at + QPointF(x, y) for x, y in corners]))

    def _diamond(self, painter: QPainter, at: QPointF, radius: float) -> None:
        painter.setPen(QPen(QColor(self.colours.text), self.line / 11))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        corners = ((0, -radius), (radius, 0), (0, radius), (-radius, 0))
        painter.drawPolygon(QPolygonF([at + QPointF(x, y) for x, y in corners]))

    def _marker(self, painter: QPainter, at: QPointF, radius: float, *, is_faulty: bool) -> None:
        colours = self.colours
        if is_faulty:
            for colour, width in ((colours.surface, 3), (colours.bad, 5.5)):
                painter.setPen(QPen(QColor(colour), self.line / width))
                for lean in (radius, -radius):
                    painter.drawLine(at - QPointF(lean, radius), at + QPointF(lean, radius))
            return
        is_faded = self.scene.is_faded
        painter.setPen(QPen(QColor(colours.muted if is_faded else colours.surface), self.line / 11))
        painter.setBrush(QBrush(QColor(colours.surface if is_faded else colours.accent)))
        painter.drawEllipse(at, radius, radius)

    def paint_legend(self, painter: QPainter, box: QRectF) -> None:
        rows, colours, half = self._sample, self.colours, 0.28 * self.line
        entries = {
            "allowed": True,
            "prohibited zone": any(row.unit.zones_mw for row in rows),
            "ramp window": any(
                r.unit.p_min_mw < mw < min(r.unit.p_max_mw, r.available_mw)
                for r in rows
                for mw in r.window_mw
            ),
            "not available": any(row.available_mw < row.unit.p_max_mw for row in rows),
            "reserve held": any(row.reserve_mw > 0 for row in rows),
            "output, MW": any(row.output_mw is not None for row in rows),
            "breaks a rule": any(row.is_faulty for row in rows),
            "pinned": any(row.is_pinned for row in rows),
            "antibodies": any(row.antibodies_mw for row in rows),
            "ghost": any(row.best_mw is not None for row in rows),
        }
        x = box.left() + 0.6 * self.line
        for text in (text for text, is_used in entries.items() if is_used):
            swatch = QRectF(x, box.center().y() - half, 1.2 * self.line, 2 * half)
            if text == "allowed":
                painter.fillRect(swatch, QColor(colours.allowed))
            elif text == "prohibited zone":
                self._zone(painter, swatch)
            elif text == "ramp window":
                for edge, inward in ((swatch.left() + half, 1), (swatch.right() - half, -1)):
                    self._bracket(painter, QPointF(edge, swatch.center().y()), half * 1.4, inward)
            elif text == "reserve held":
                painter.fillRect(
                    swatch.adjusted(0, half * 0.6, 0, -half * 0.6), QColor(colours.good)
                )
            elif text == "not available":
                painter.fillRect(swatch, QColor(colours.line))
            elif text == "pinned":
                self._pin(painter, swatch.center(), half * 1.2)
            elif text == "antibodies":
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(tint(colours.series[3], 170))
                painter.drawEllipse(swatch.center(), half * 0.8, half * 0.8)
            elif text == "ghost":
                text = self.scene.ghost[:24]
                self._diamond(painter, swatch.center(), half * 1.5)
            else:
                self._marker(
                    painter, swatch.center(), half * 1.2, is_faulty=text == "breaks a rule"
                )
            x += 1.5 * self.line
            self._text(
                painter,
                QRectF(x, box.top(), 0, box.height()),
                text,
                colours.muted,
                self._small,
                Align.AlignLeft,
            )
            x += self._small_metrics.horizontalAdvance(text) + self.line
        if x + self._small_metrics.horizontalAdvance(self.scene.hint) + self.line < box.right():
            self._text(
                painter,
                box.adjusted(0, 0, -0.6 * self.line, 0),
                self.scene.hint,
                colours.muted,
                self._small,
                Align.AlignRight,
            )
