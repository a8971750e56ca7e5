"""Draws the network, for the screen and for paper."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QFontMetricsF,
    QGradient,
    QLinearGradient,
    QPainter,
    QPen,
    QPolygonF,
)

from engine.results.network.shares import LEAST_PRICE
from engine.studies.layout import closest, places
from engine.wording import decimals_in, fixed, money, mw
from gui.document.document import Selection
from gui.plots.legend import Key, Legend, filled, noted, smaller, stroked
from gui.plots.network.labels import CENTRED, Labels
from gui.plots.network.routes import legs_of
from gui.plots.network.scene import (
    BUSY_PERCENT,
    NetworkScene,
    is_full,
    is_overloaded,
    strain_percent,
)
from gui.widgets.theme import LIGHT, Colours, tint

# From the lowest LMP through the middle to the highest. Dark text reads on all.
_PRICE_COLOURS = ((143, 193, 247), (242, 239, 230), (245, 154, 60))
LARGEST_RADIUS = 14
TWIN_GAP = 6
FEW = 12
LEGEND_LINES = 2
QUIET_MARK = 0.65
"""The size of a mark that breaks no rule of the case, as a share of the usual."""


class NetworkPainter:
    """`shown` are the buses' positions in the scene. `zoom` magnifies about the area's corner,
    and `shift` then moves the picture."""

    def __init__(
        self,
        scene: NetworkScene,
        shown: Sequence[int],
        box: QRectF,
        font: QFont,
        colours: Colours,
        zoom: float = 1.0,
        shift: QPointF | None = None,
    ) -> None:
        self._scene = scene
        self._colours = colours
        self._font = smaller(font)
        self._box = box
        self._metrics = QFontMetricsF(self._font)
        self._shown = shown
        self._name_fonts = [(one, QFontMetricsF(one)) for one in (self._font, smaller(font, 0.75))]
        prices = [price for price in scene.prices if not math.isnan(price)]
        self._price_range = min(prices, default=0.0), max(prices, default=0.0)
        self._legend = Legend(self._keys(), font, box.width() - 12)
        self.area = box.adjusted(0, self._legend.height + 4, 0, 0)
        order = {bus: place for place, bus in enumerate(shown)}
        pairs = {
            index: (order[min(ends)], order[max(ends)])
            for index, ends in enumerate(scene.ends)
            if ends[0] in order and ends[1] in order
        }
        edge = 34 if len(shown) <= FEW else LARGEST_RADIUS + 3
        inner = self.area.adjusted(edge, LARGEST_RADIUS + 3, -edge, -edge)
        size = np.maximum([inner.width(), inner.height()], 1)
        # The legend grows on Solve. It must not change the page's shape, or the buses would move.
        usual_height = inner.height() + self._legend.height - LEGEND_LINES * self._metrics.height()
        aspect = size[0] / max(usual_height, 1)
        at = places(len(shown), tuple(dict.fromkeys(pairs.values())), aspect) * size
        self.radius = min(0.32 * zoom * closest(at), LARGEST_RADIUS)
        corner = self.area.topLeft()
        origin = corner + (inner.topLeft() - corner) * zoom + (shift or QPointF())
        self.points = {bus: origin + QPointF(*xy) * zoom for bus, xy in zip(shown, at, strict=True)}
        centres = np.array([(point.x(), point.y()) for point in self.points.values()])
        self.legs = {
            index: legs_of(segment, centres, self.radius + 2)
            for index, segment in self._side_by_side(pairs).items()
        }
        self.segments = {index: max(legs, key=QLineF.length) for index, legs in self.legs.items()}
        """The leg of each line that carries its arrow and its name."""
        self.mark_size = min(max(0.7 * self.radius, 5.5), 9.0 if len(shown) <= FEW else 7.0)
        if not scene.asks_for_security:
            self.mark_size *= QUIET_MARK
        self.marks = self._place_marks()
        """Where each line that an outage would overload or fill has its sign."""

    def _place_marks(self) -> dict[int, QPointF]:
        """Clear of arrows, buses and each other: on the line if it has room, or else beside it."""
        discs = [(at.x(), at.y(), self.radius) for at in self.points.values()]
        for index, segment in self.segments.items():
            discs.append((segment.center().x(), segment.center().y(), self._arrow_size(index)))
        taken = np.array(discs)
        marks: dict[int, QPointF] = {}
        for index in (n for n in self._scene.contingencies if n in self.segments):
            spots = self._spots_for_mark(index)
            rooms = [
                (np.hypot(taken[:, 0] - at.x(), taken[:, 1] - at.y()) - taken[:, 2]).min()
                for at in spots
            ]
            marks[index] = at = spots[np.minimum(rooms, self.mark_size).argmax()]
            taken = np.vstack([taken, (at.x(), at.y(), self.mark_size)])
        return marks

    def _spots_for_mark(self, index: int) -> list[QPointF]:
        """The best first."""
        segment = self.segments[index]
        if not (arrow_size := self._arrow_size(index)):
            return [segment.pointAt(share) for share in (0.5, 0.3, 0.7)]
        step = arrow_size + self.mark_size + 1
        share = step / segment.length()
        on_line = [segment.pointAt(one) for one in (0.3, 0.7, 0.5 - share, 0.5 + share)]
        return on_line + [segment.center() + _across(segment) * step * side for side in (-1, 1)]

    def _arrow_size(self, index: int) -> float:
        """Zero for a line that has no flow, or no room for an arrow."""
        line = self._scene.lines[index]
        if abs(line.flow_mw or 0) <= 0.05 or self.segments[index].length() <= 2 * self.radius + 10:
            return 0.0
        _, width = self._stroke(index)
        return min(1.5 + self.radius / 5, 4) + 0.8 * width

    def _stroke(self, index: int) -> tuple[str, float]:
        """A line's colour and width."""
        line = self._scene.lines[index]
        if is_full(line):
            return self._colours.bad, 4.0
        if strain_percent(line) > BUSY_PERCENT:
            return self._colours.zone, 2.0
        return self._colours.muted, 2.0 if line.is_link else 1.0

    def _side_by_side(self, pairs: dict[int, tuple[int, int]]) -> dict[int, QLineF]:
        """Parallel circuits each get a stroke of their own."""
        circuits = Counter(pairs.values())
        seen = Counter[tuple[int, int]]()
        segments = {}
        for index, pair in pairs.items():
            first, second = self._scene.ends[index]
            segment = QLineF(self.points[first], self.points[second])
            gap = min(TWIN_GAP, 2 * self.radius / circuits[pair])
            aside = gap * (seen[pair] - (circuits[pair] - 1) / 2) * (1 if first < second else -1)
            segments[index] = segment.translated(_across(segment) * aside)
            seen[pair] += 1
        return segments

    def _keys(self) -> list[Key]:
        scene = self._scene
        colours = self._colours

        def bus_key(text: str, *, has_units: bool) -> Key:
            def paint(painter: QPainter, box: QRectF) -> None:
                painter.setPen(QColor(colours.muted))
                painter.setBrush(QColor(colours.line))
                _draw_bus(painter, box.center(), 0.6 * box.height(), has_units=has_units)

            return Key(text, paint)

        def paint_arrow(painter: QPainter, box: QRectF) -> None:
            across = QLineF(box.left(), box.center().y(), box.right(), box.center().y())
            _draw_arrow(painter, across, 4, QColor(colours.muted))

        keys = [bus_key("bus", has_units=False), bus_key("with units", has_units=True)]
        keys += self._lmp_keys()
        keys.append(stroked("line", colours.muted, 1))
        if any(line.is_link for line in scene.lines):
            keys.append(stroked("link", colours.muted, 2, Qt.PenStyle.DashLine))
        if scene.has_flows:
            keys.append(Key("flow", paint_arrow))
            keys.append(stroked(f"over {BUSY_PERCENT}%", colours.zone, 2))
            keys.append(stroked("full or over" if scene.lost else "full", colours.bad, 4))
        keys += self._contingency_keys()
        if any(line.flow_mw is None for line in scene.lines):
            text = "out" if scene.lost else "switched out"
            keys.append(stroked(text, colours.muted, 1.5, Qt.PenStyle.DotLine))
        if scene.lost:
            keys.insert(0, noted(f"After the outage of {scene.lost[:30]}:"))
        if len(self._shown) < len(scene.buses):
            text = f"{len(self._shown)} of {len(scene.buses):,} buses: choose any in the tables"
            keys.append(noted(text))
        return keys

    def _contingency_keys(self) -> list[Key]:
        def key(text: str, *, is_overload: bool) -> Key:
            def paint(painter: QPainter, box: QRectF) -> None:
                size = 0.7 * box.height()
                self._paint_mark(painter, box.center(), size, is_overload=is_overload)

            return Key(text, paint)

        worst = self._scene.contingencies.values()
        keys = []
        if any(one.over_mw for one in worst):
            keys.append(key("overloads after an outage", is_overload=True))
        if any(not one.over_mw for one in worst):
            keys.append(key("full after an outage", is_overload=False))
        if self._scene.has_untried_outages:
            keys.append(noted("only guarded outages are marked"))
        return keys

    def _lmp_keys(self) -> list[Key]:
        scene = self._scene
        low, high = self._price_range
        dearest = money(high, f"{scene.currency}/MWh", scene.money_scale)
        if high - low >= LEAST_PRICE * scene.money_scale:
            gradient = QLinearGradient(0, 0, 1, 0)
            gradient.setCoordinateMode(QGradient.CoordinateMode.ObjectMode)
            for place, channels in enumerate(_PRICE_COLOURS):
                gradient.setColorAt(place / 2, QColor(*channels))
            cheapest = fixed(low, decimals_in(scene.money_scale))
            return [filled(f"LMP {cheapest} to {dearest}", QBrush(gradient))]
        return [filled(f"every LMP {dearest}", QColor(*_PRICE_COLOURS[0]))] if scene.prices else []

    def paint(self, painter: QPainter, selection: Selection, victim: str = "") -> None:
        """`victim` is a line that the outage of the selected one would overload."""
        scene = self._scene
        colours = self._colours
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._legend.paint(painter, self._box.topLeft() + QPointF(6, 2), colours.muted)
        painter.save()
        painter.setClipRect(self.area)
        halos = {Selection("lines", victim): colours.bad, selection: colours.accent}
        for index, legs in self.legs.items():
            if (subject := scene.subject(index)).name and subject in halos:
                painter.setPen(QPen(tint(halos[subject], 150), 13))
                painter.drawLines(legs)
            self._paint_line(painter, index)
        painter.setFont(self._font)
        labels = Labels(painter, self.area, colours, self.legs)
        unnamed = [n for n in self.points if not self._paint_bus(painter, n, selection, labels)]
        for index, at in reversed(self.marks.items()):  # The worst ends on top.
            size = self.mark_size
            is_overload = bool(scene.contingencies[index].over_mw)
            self._paint_mark(painter, at, size, is_overload=is_overload)
            labels.take(QRectF(at, at).adjusted(-size, -size, size, size))
        self._label(labels, unnamed, selection, set(halos))
        painter.restore()

    def _label(
        self, labels: Labels, unnamed: list[int], selection: Selection, marked: set[Selection]
    ) -> None:
        """What matters most chooses its place first."""
        buses = self._scene.buses
        lines = self._scene.lines
        chosen = [n for n in self.points if ("buses", buses[n]) == selection]
        others = [n for n in self.points if n not in chosen]
        notable = [n for n in self.segments if self._scene.subject(n) in marked]
        full = (n for n in self.segments if is_full(lines[n]) and n not in notable)
        notable += sorted(full, key=lambda n: -(lines[n].price or 0))
        notable += [n for n in self.marks if n not in notable][:FEW]
        for index in notable:
            labels.keep_clear(self.segments[index])
        self._label_lines(labels, notable, is_notable=True)
        self._label_buses(labels, chosen, unnamed, priced=True)
        self._label_buses(labels, others, unnamed, priced=len(self.points) <= FEW)
        self._label_lines(labels, [n for n in self.segments if n not in notable], is_notable=False)

    def _paint_mark(
        self, painter: QPainter, at: QPointF, size: float, *, is_overload: bool
    ) -> None:
        """Red is kept for the limits that the case must keep."""
        colours = self._colours
        ink = colours.bad if self._scene.asks_for_security else colours.zone
        _draw_mark(painter, at, size, ink, colours.surface, is_overload=is_overload)

    def _paint_line(self, painter: QPainter, index: int) -> None:
        line = self._scene.lines[index]
        segment = self.segments[index]
        colour, width = self._stroke(index)
        if line.flow_mw is None:
            painter.setPen(QPen(QColor(colour), 1.5, Qt.PenStyle.DotLine))
        elif line.is_link:
            pen = QPen(QColor(colour), width, Qt.PenStyle.DashLine)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            painter.setPen(pen)
        else:
            painter.setPen(QPen(QColor(colour), width))
        painter.drawLines(self.legs[index])
        if arrow_size := self._arrow_size(index):
            flow = segment if (line.flow_mw or 0) > 0 else QLineF(segment.p2(), segment.p1())
            _draw_arrow(painter, flow, arrow_size, QColor(colour))

    def _paint_bus(self, painter: QPainter, bus: int, selection: Selection, labels: Labels) -> bool:
        """Whether its name fitted inside it."""
        scene = self._scene
        colours = self._colours
        at = self.points[bus]
        radius = self.radius
        name = scene.buses[bus]
        box = QRectF(at, at).adjusted(-radius, -radius, radius, radius)
        is_selected = selection == ("buses", name)
        painter.setPen(
            QPen(QColor(colours.accent if is_selected else colours.muted), 3 if is_selected else 1)
        )
        painter.setBrush(self._price_colour(bus))
        _draw_bus(painter, at, radius, has_units=name in scene.with_units)
        labels.take(box)
        for font, metrics in self._name_fonts:
            needed = max(metrics.horizontalAdvance(name) - 1, 0.9 * metrics.height())
            if needed <= 2 * radius and self.area.contains(box):
                painter.setFont(font)
                painter.setPen(QColor(colours.text if scene.price_at(bus) is None else LIGHT.text))
                painter.drawText(box, CENTRED, name)
                painter.setFont(self._font)
                return True
        return False

    def _price_colour(self, bus: int) -> QColor:
        if (price := self._scene.price_at(bus)) is None:
            return QColor(self._colours.line)
        low, high = self._price_range
        share = (
            (price - low) / (high - low)
            if high - low >= LEAST_PRICE * self._scene.money_scale
            else 0
        )
        channels = zip(*_PRICE_COLOURS, strict=True)
        return QColor(*(round(np.interp(share, (0, 0.5, 1), channel)) for channel in channels))

    def _label_buses(
        self, labels: Labels, buses: Iterable[int], unnamed: list[int], *, priced: bool
    ) -> None:
        for bus in buses:
            words = [self._scene.buses[bus][:20]] if bus in unnamed else []
            if priced and (price := self._scene.price_at(bus)) is not None:
                words.append(fixed(price, 2))
            ways = (QPointF(0, 1), QPointF(0, -1), QPointF(1, 0), QPointF(-1, 0))
            spots = [(self.points[bus] + way * (self.radius + 1), way) for way in ways]
            labels.place(": ".join(words), spots, self._colours.text)

    def _label_lines(self, labels: Labels, lines: Iterable[int], *, is_notable: bool) -> None:
        """Ordinary lines are named once there is room along them, as after zooming in."""
        room = (3.5 if len(self.segments) <= 5 * FEW else 6) * self._metrics.height()
        for index in lines:
            line = self._scene.lines[index]
            segment = self.segments[index]
            texts = [line.name[:20]]
            if self._scene.has_flows and line.flow_mw is not None and len(self.segments) <= FEW:
                texts.insert(0, f"{texts[0]}: {mw(abs(line.flow_mw), 1)}")
            if self._scene.lost and is_overloaded(line):
                texts.insert(0, f"{texts[0]}, {line.loading_percent:.0f}%")
            elif not self._scene.lost and not line.is_link and line.name in self._scene.overloaded:
                texts = [f"⚠ {text}, {line.loading_percent:.0f}%" for text in texts]
            if (worst := self._scene.contingencies.get(index)) and len(self.segments) <= FEW:
                texts.insert(0, f"{texts[0]}, {fixed(worst.flow_mw, 1)} without {worst.lost[:20]}")
            if not is_notable and segment.length() < 2 * self.radius + room:
                continue
            across = _across(segment)
            spots = [
                (segment.pointAt(share) + across * aside * side, across * side)
                for aside in ((4, 8, 14, 20) if is_notable else (4,))
                for share in (0.5, 0.35, 0.65, 0.15, 0.85)
                for side in (1, -1)
            ]
            ink = self._colours.bad if is_full(line) else self._colours.muted
            any(labels.place(text, spots, ink, index) for text in texts)


def _across(segment: QLineF) -> QPointF:
    return QPointF(-segment.dy(), segment.dx()) / max(math.hypot(segment.dx(), segment.dy()), 1e-9)


def _draw_bus(painter: QPainter, at: QPointF, radius: float, *, has_units: bool) -> None:
    box = QRectF(at, at).adjusted(-radius, -radius, radius, radius)
    corner = 2 if has_units else radius
    painter.drawRoundedRect(box, corner, corner)


def _draw_mark(
    painter: QPainter, at: QPointF, size: float, ink: str, ground: str, *, is_overload: bool
) -> None:
    """A warning triangle for an overload after an outage, or a hollow diamond for a full line."""
    painter.save()
    painter.translate(at)
    painter.scale(size, size)
    if is_overload:
        painter.setPen(QPen(QColor(ground), 0.14))
        painter.setBrush(QColor(ink))
        painter.drawPolygon([QPointF(0, -1.15), QPointF(1.15, 0.85), QPointF(-1.15, 0.85)])
        painter.fillRect(QRectF(-0.11, -0.5, 0.22, 0.7), QColor(ground))
        painter.fillRect(QRectF(-0.11, 0.38, 0.22, 0.22), QColor(ground))
    else:
        painter.setPen(QPen(QColor(ink), 0.26))
        painter.setBrush(QColor(ground))
        painter.rotate(45)
        painter.drawRect(QRectF(-0.6, -0.6, 1.2, 1.2))
    painter.restore()


def _draw_arrow(painter: QPainter, segment: QLineF, size: float, colour: QColor) -> None:
    across = _across(segment) * size
    middle = segment.center()
    along = QPointF(across.y(), -across.x())
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(
        QPolygonF([middle + along, middle - along + across * 0.8, middle - along - across * 0.8])
    )
