"""Draws the zone map's rows, for the screen and for paper."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF

from engine.wording import count, figure, fixed
from gui.plots.legend import Key, Legend, Swatch, filled, marked, smaller, stroked
from gui.plots.map_rows import UNAVAILABLE, MapRow, Scene
from gui.widgets.direction import left_to_right
from gui.widgets.theme import Colours, tint

Align = Qt.AlignmentFlag
ROOMY_LINES = 3.3
LINES_WITH_EDGE_FIGURES = 1.9


@dataclass(frozen=True)
class Bar:
    """Where a unit's range lies on the screen."""

    left: float
    right: float
    y: float
    half: float
    """Half of its height."""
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

    def point(self, output_mw: float) -> QPointF:
        return QPointF(self.x(output_mw), self.y)

    def band(self, low_mw: float, high_mw: float) -> QRectF:
        """The box of a span of output, wide enough to be seen however short the span is."""
        left = self.x(low_mw)
        return QRectF(left, self.y - self.half, max(self.x(high_mw) - left, 1.5), 2 * self.half)


def power_text(value_mw: float) -> str:
    """Limits, edges and outputs are all rounded alike, so that none seems to pass another."""
    return figure(value_mw, 1)


def _charges(row: MapRow) -> bool:
    return row.unit.storage is not None and row.unit.p_min_mw < 0


def spread_out(
    wanted: Sequence[float], widths: Sequence[float], low: float, high: float
) -> list[float]:
    """Left ends for labels that want to be centred at rising places, such that none overlap."""
    groups: list[tuple[float, float, int]] = []  # Each one's left end, width and labels.
    for centre, width in zip(wanted, widths, strict=True):
        left = min(max(centre - width / 2, low), high - width)
        size = 1
        while groups and groups[-1][0] + groups[-1][1] > left:
            other_left, other_width, others = groups.pop()
            left = (others * other_left + size * (left - other_width)) / (others + size)
            width = width + other_width
            size = size + others
            left = min(max(left, low), high - width)
        groups.append((left, width, size))
    lefts: list[float] = []
    for left, _, size in groups:
        lefts += accumulate(widths[len(lefts) : len(lefts) + size - 1], initial=left)
    return lefts


class MapPainter:
    """Draws the zone map with a plain painter, so that the screen and the PDF share it."""

    def __init__(self, scene: Scene, font: QFont, colours: Colours) -> None:
        self.scene = scene
        self.colours = colours
        self._down_colour = colours.series[3]
        self._font = font
        self._small = smaller(font, 0.85)
        self._bold = QFont(font)
        self._bold.setBold(True)
        self._metrics = QFontMetricsF(font)
        self._small_metrics = QFontMetricsF(self._small)
        self.line = self._metrics.height()
        self._sample = scene.rows[:: 1 + len(scene.rows) // 400]  # Enough to size the columns by.
        width = self._metrics.horizontalAdvance
        units = [row.unit for row in self._sample]
        longest = heapq.nlargest(12, [unit.name for unit in units], key=len)
        self._name_width = (
            min(max(map(width, longest), default=0), 18 * width("0")) + 0.8 * self.line
        )
        ends_mw = [unit.p_min_mw for unit in units] + [unit.p_max_mw for unit in units]
        extremes = (fixed(end(ends_mw, default=0), 1) for end in (min, max))
        widest = max(*extremes, "0.04", key=len)
        self._end_width = self._small_metrics.horizontalAdvance(widest) + 0.7 * self.line
        self._value_width = QFontMetricsF(self._bold).horizontalAdvance(widest) + self.line
        # In whole steps, so that the bars do not shift as a note's figures change.
        noted = scene.rows if isinstance(scene.rows, list) else self._sample  # One may be alone.
        letters = max((len(row.warning or row.note) for row in noted), default=0)
        self._note_width = math.ceil(letters / 15) * 12 * width("0") + min(letters, 3) * width("0")

    @property
    def narrowest(self) -> float:
        """The least width of a row that leaves its bar worth looking at."""
        texts = self._name_width + 2 * self._end_width + self._value_width + self._note_width
        return texts + (12 if self.scene.common_mw else 6) * self.line

    @property
    def look(self) -> object:
        """All but the row and its box that decides how a row is drawn."""
        return (
            self.colours,
            self.line,
            self._name_width,
            self._value_width,
            self._note_width,
            self.scene.is_faded,
            self.scene.common_mw,
        )

    def bar(self, row: MapRow, box: QRectF) -> Bar:
        left = box.left() + self._name_width + self._end_width
        right = box.right() - self._note_width - self._value_width - self._end_width
        half = min(box.height() * 0.26, 0.45 * self.line)
        low_mw, high_mw = self.scene.common_mw or (row.unit.p_min_mw, row.unit.p_max_mw)
        return Bar(left, right, box.center().y(), half, low_mw, high_mw)

    def _text(
        self, painter: QPainter, box: QRectF, text: str, colour: str, font: QFont, align: Align
    ) -> None:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        flags = align | Align.AlignVCenter | Qt.TextFlag.TextDontClip
        painter.drawText(box, flags, left_to_right(text))

    def output_box(self, box: QRectF) -> QRectF:
        """The part of a row whose right edge is that of the column of outputs."""
        return box.adjusted(0, 0, -self._note_width - 0.6 * self.line, 0)

    def paint_row(self, painter: QPainter, row: MapRow, box: QRectF) -> None:
        """One unit, from the back to the front: its range, its zones and then its marks."""
        bar = self.bar(row, box)
        whole = bar.band(row.unit.p_min_mw, row.unit.p_max_mw)
        value_box = self.output_box(box)
        self._name_and_note(painter, row, box)
        if row.state or not row.unit.online:
            self._resting(painter, row, whole, value_box)
            return
        self._limit_figures(painter, row, bar, whole)
        self._running(painter, row, bar)
        reach = (bar.left - self._end_width, bar.right + self._end_width + self._value_width / 2)
        self._edge_figures(painter, row, bar, *reach)
        if row.output_mw is not None:
            self._output_figures(painter, row, bar, row.output_mw, value_box)

    def bar_alone(self, row: MapRow, cell: QRectF) -> Bar:
        """In a table's cell, whose neighbours have the name and the figures."""
        half = min(cell.height() * 0.22, 0.36 * self.line)
        lift = 0.3 * self.line if row.unit.zones_mw and self._holds_edge_figures(cell) else 0
        left = cell.left() + 0.8 * self.line
        right = cell.right() - 0.8 * self.line
        return Bar(
            left, right, cell.center().y() - lift, half, row.unit.p_min_mw, row.unit.p_max_mw
        )

    def paint_bar_alone(self, painter: QPainter, row: MapRow, cell: QRectF) -> None:
        bar = self.bar_alone(row, cell)
        if row.state or not row.unit.online:
            draw = self._hollow if row.unit.online else self._unavailable
            draw(painter, bar.band(row.unit.p_min_mw, row.unit.p_max_mw))
            self._other_outputs(painter, row, bar)
            return
        self._running(painter, row, bar)
        if self._holds_edge_figures(cell):
            self._edge_figures(painter, row, bar, cell.left(), cell.right())

    def _holds_edge_figures(self, cell: QRectF) -> bool:
        return cell.height() >= LINES_WITH_EDGE_FIGURES * self.line

    def _running(self, painter: QPainter, row: MapRow, bar: Bar) -> None:
        self._range(painter, row, bar)
        self._zones(painter, row, bar)
        self._ramp_window(painter, row, bar)
        self._other_outputs(painter, row, bar)
        if row.output_mw is not None:
            self._output_mark(painter, row, bar, row.output_mw)

    def _name_and_note(self, painter: QPainter, row: MapRow, box: QRectF) -> None:
        colours = self.colours
        gap = 0.6 * self.line
        name = self._metrics.elidedText(
            row.unit.name, Qt.TextElideMode.ElideMiddle, self._name_width - gap
        )
        ink = colours.text if row.unit.online and not row.state else colours.muted
        self._text(painter, box.adjusted(gap, 0, 0, 0), name, ink, self._font, Align.AlignLeft)
        note = row.warning or row.note
        ink = colours.bad if row.warning else colours.accent
        self._text(painter, box.adjusted(0, 0, -gap, 0), note, ink, self._font, Align.AlignRight)

    def _limit_figures(self, painter: QPainter, row: MapRow, bar: Bar, whole: QRectF) -> None:
        """Each beside its end of the bar, or beyond the cross of an output that would cover it."""
        gap = max(0.5 * self.line, 1.6 * bar.half)
        for limit_mw, end, outward, align in (
            (row.unit.p_min_mw, whole.left(), -1, Align.AlignRight),
            (row.unit.p_max_mw, whole.right(), 1, Align.AlignLeft),
        ):
            text = power_text(limit_mw)
            beyond = 0.0 if row.output_mw is None else outward * (bar.x(row.output_mw) - end)
            is_covered = 0 < beyond < self._small_metrics.horizontalAdvance(text) + 2 * gap
            box = QRectF(end + outward * (gap + (beyond if is_covered else 0)), bar.y, 0, 0)
            self._text(painter, box, text, self.colours.muted, self._small, align)

    def _range(self, painter: QPainter, row: MapRow, bar: Bar) -> None:
        """What is allowed, within reach or missing."""
        unit = row.unit
        colours = self.colours
        for allowed in unit.allowed_mw():
            painter.fillRect(bar.band(*allowed), tint(colours.allowed, 70))
        for allowed in unit.allowed_mw(row.window_mw):
            painter.fillRect(bar.band(*allowed), QColor(colours.allowed))
        if row.available_mw < unit.p_max_mw:
            missing = bar.band(max(row.available_mw, unit.p_min_mw), unit.p_max_mw)
            self._unavailable(painter, missing)

    def _zones(self, painter: QPainter, row: MapRow, bar: Bar) -> None:
        unit = row.unit
        for zone in unit.zones_off_mw:
            painter.setPen(QPen(QColor(self.colours.zone), 1, Qt.PenStyle.DotLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(bar.band(*zone))
        for from_mw, to_mw in unit.zones_mw:
            if to_mw > max(unit.p_min_mw, bar.low_mw) and from_mw < min(unit.p_max_mw, bar.high_mw):
                box = bar.band(max(from_mw, unit.p_min_mw), min(to_mw, unit.p_max_mw))
                self._zone(painter, box)
        if _charges(row):
            self._zero(painter, bar.point(0), bar.half * 1.9)

    def _ramp_window(self, painter: QPainter, row: MapRow, bar: Bar) -> None:
        for edge_mw, inward in zip(row.window_mw, (1, -1), strict=True):
            if row.unit.p_min_mw < edge_mw < min(row.unit.p_max_mw, row.available_mw):
                self._bracket(painter, bar.point(edge_mw), bar.half * 1.4, inward)

    def _other_outputs(self, painter: QPainter, row: MapRow, bar: Bar) -> None:
        """Those of the search's antibodies, and that of the result to compare with."""
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tint(self.colours.series[3], 170))
        for at_mw in row.antibodies_mw:
            painter.drawEllipse(bar.point(at_mw), bar.half * 0.7, bar.half * 0.7)
        if row.best_mw is not None:
            self._diamond(painter, bar.point(row.best_mw), bar.half * 1.6)

    def _output_mark(self, painter: QPainter, row: MapRow, bar: Bar, output_mw: float) -> None:
        inset = bar.half * 0.6
        for low_mw, high_mw, colour in (
            (output_mw, output_mw + row.reserve_mw, self.colours.good),
            (output_mw - row.down_reserve_mw, output_mw, self._down_colour),
        ):
            if high_mw > low_mw and not self.scene.is_faded:
                held = bar.band(low_mw, high_mw)
                painter.fillRect(held.adjusted(0, inset, 0, -inset), QColor(colour))
        if row.is_faulty:
            draw = self._cross
        elif row.is_pinned:
            draw = self._pin
        else:
            draw = self._marker
        draw(painter, bar.point(output_mw), bar.half * 1.25)

    def _output_figures(
        self, painter: QPainter, row: MapRow, bar: Bar, output_mw: float, value_box: QRectF
    ) -> None:
        """In the column of outputs and, where the row is tall enough, above the mark too."""
        ink = self.colours.muted if self.scene.is_faded else self.colours.text
        if row.is_faulty:
            ink = self.colours.bad
        text = power_text(output_mw)
        aligned = text if "." in text or "e" in text else f"{text}.0"
        self._text(painter, value_box, aligned, ink, self._bold, Align.AlignRight)
        if value_box.height() >= ROOMY_LINES * self.line:
            above = QRectF(bar.x(output_mw), bar.y - bar.half * 1.9 - 0.4 * self.line, 0, 0)
            self._text(painter, above, f"{text} MW", ink, self._small, Align.AlignHCenter)

    def _resting(self, painter: QPainter, row: MapRow, whole: QRectF, value_box: QRectF) -> None:
        """A unit that is off could run, and is hollow. One that cannot run is crossed out."""
        colours = self.colours
        state = row.state if row.unit.online else "off line"
        if state in (UNAVAILABLE, "off line"):
            self._unavailable(painter, whole)
        else:
            self._hollow(painter, whole)
        ink = colours.bad if row.is_faulty else colours.muted
        self._text(painter, value_box, state, ink, self._small, Align.AlignRight)

    def _hollow(self, painter: QPainter, box: QRectF) -> None:
        painter.setPen(QPen(QColor(self.colours.allowed), self.line / 14))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(box)

    def _unavailable(self, painter: QPainter, box: QRectF) -> None:
        painter.fillRect(box, QColor(self.colours.line))
        painter.setPen(QPen(QColor(self.colours.muted), self.line / 14))
        painter.drawLine(
            QPointF(box.left(), box.center().y()), QPointF(box.right(), box.center().y())
        )

    def _edge_figures(
        self, painter: QPainter, row: MapRow, bar: Bar, low: float, high: float
    ) -> None:
        """Beneath the bar, each as near to its edge as its neighbours allow."""
        edges_mw = sorted({edge for zone in row.unit.zones_mw for edge in zone})
        edges_mw = [edge for edge in edges_mw if bar.low_mw <= edge <= bar.high_mw]
        texts = [power_text(edge) for edge in edges_mw]
        widths = [self._small_metrics.horizontalAdvance(text) + self.line / 4 for text in texts]
        if sum(widths) > high - low:
            texts = [count(len(row.unit.zones_mw), "zone")]
            edges_mw = [(bar.low_mw + bar.high_mw) / 2]
            widths = [self._small_metrics.horizontalAdvance(texts[0])]
        lefts = spread_out([bar.x(edge) for edge in edges_mw], widths, low, high)
        for text, left, width in zip(texts, lefts, widths, strict=True):
            box = QRectF(left, bar.y + bar.half + 0.42 * self.line, width, 0)
            self._text(painter, box, text, self.colours.zone, self._small, Align.AlignHCenter)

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

    def _zero(self, painter: QPainter, at: QPointF, half: float) -> None:
        painter.setPen(QPen(QColor(self.colours.text), self.line / 10))
        painter.drawLine(at - QPointF(0, half), at + QPointF(0, half))

    def _diamond(self, painter: QPainter, at: QPointF, radius: float) -> None:
        painter.setPen(QPen(QColor(self.colours.text), self.line / 11))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        corners = ((0, -radius), (radius, 0), (0, radius), (-radius, 0))
        painter.drawPolygon(QPolygonF([at + QPointF(x, y) for x, y in corners]))

    def _cross(self, painter: QPainter, at: QPointF, radius: float) -> None:
        for colour, width in ((self.colours.surface, 3), (self.colours.bad, 5.5)):
            painter.setPen(QPen(QColor(colour), self.line / width))
            for lean in (radius, -radius):
                painter.drawLine(at - QPointF(lean, radius), at + QPointF(lean, radius))

    def _marker(self, painter: QPainter, at: QPointF, radius: float) -> None:
        colours = self.colours
        is_faded = self.scene.is_faded
        painter.setPen(QPen(QColor(colours.muted if is_faded else colours.surface), self.line / 11))
        painter.setBrush(QBrush(QColor(colours.surface if is_faded else colours.accent)))
        painter.drawEllipse(at, radius, radius)

    def legend(self, width: float) -> Legend:
        """Of the marks that are in use."""
        rows = self._sample
        colours = self.colours

        def at_centre(draw: Callable[[QPainter, QPointF, float], None], size: float) -> Swatch:
            return lambda painter, box: draw(painter, box.center(), size * box.height())

        def brackets(painter: QPainter, box: QRectF) -> None:
            for x, inward in (
                (box.left() + box.height() / 2, 1),
                (box.right() - box.height() / 2, -1),
            ):
                self._bracket(painter, QPointF(x, box.center().y()), 0.7 * box.height(), inward)

        def is_ramped(row: MapRow) -> bool:
            top_mw = min(row.unit.p_max_mw, row.available_mw)
            return any(row.unit.p_min_mw < edge_mw < top_mw for edge_mw in row.window_mw)

        def is_unavailable(row: MapRow) -> bool:
            return row.available_mw < row.unit.p_max_mw or not row.unit.online

        output = "output before the change" if self.scene.is_faded else "output, MW"
        has_down = any(row.down_reserve_mw > 0 for row in rows)
        upward = "reserve up" if has_down else "reserve held"
        tests: list[tuple[Key, Callable[[MapRow], object]]] = [
            (filled("allowed", colours.allowed), lambda row: True),
            (Key("prohibited zone", self._zone), lambda row: row.unit.zones_mw),
            (Key("ramp window", brackets), is_ramped),
            (Key("off", self._hollow), lambda row: row.state == "off"),
            (Key(UNAVAILABLE, self._unavailable), is_unavailable),
            (stroked(upward, colours.good, self.line / 5), lambda row: row.reserve_mw > 0),
            (stroked("reserve down", self._down_colour, self.line / 5), lambda row: has_down),
            (Key(output, at_centre(self._marker, 0.6)), lambda row: row.output_mw is not None),
            (Key("breaks a rule", at_centre(self._cross, 0.6)), lambda row: row.is_faulty),
            (Key("zero: a store charges to its left", at_centre(self._zero, 0.7)), _charges),
            (Key("pinned", at_centre(self._pin, 0.55)), lambda row: row.is_pinned),
            (marked("antibodies", colours.series[3], "o"), lambda row: row.antibodies_mw),
            (
                Key(self.scene.ghost[:24], at_centre(self._diamond, 0.7)),
                lambda row: row.best_mw is not None,
            ),
        ]
        keys = [key for key, is_used in tests if any(map(is_used, rows))]
        return Legend(keys, self._font, width - 1.2 * self.line)

    def paint_legend(self, painter: QPainter, legend: Legend, corner: QPointF) -> None:
        legend.paint(painter, corner + QPointF(0.6 * self.line, 0), self.colours.muted)

    def paint_hint(self, painter: QPainter, legend: Legend, corner: QPointF) -> None:
        """In the room that the legend leaves, if that is enough."""
        if self._small_metrics.horizontalAdvance(self.scene.hint) < legend.spare.width():
            box = legend.spare.translated(corner + QPointF(0.6 * self.line, 0))
            self._text(
                painter, box, self.scene.hint, self.colours.muted, self._small, Align.AlignRight
            )
