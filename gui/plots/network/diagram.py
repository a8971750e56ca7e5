"""The diagram on the screen. The wheel zooms, a drag pans, and a click selects."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from engine.studies.layout import buses_around
from engine.wording import money, mw
from gui.document.document import Selection
from gui.plots.network.painter import NetworkPainter
from gui.plots.network.scene import NetworkScene, is_full
from gui.plots.pictures import offer_picture
from gui.widgets.blocks import named, paint_notice, tip
from gui.widgets.theme import theme

MOST_ZOOM = 12.0
GRIP_PIXELS = 5
MOST_CENTRES = 25


def opening_buses(scene: NetworkScene) -> tuple[int, ...]:
    """All of a small network. Of a large one, those nearest to its lines at risk."""
    lines = scene.lines
    fullest = sorted(range(len(lines)), key=lambda n: -round(lines[n].loading_percent or 0, 1))
    centres = [n for n in fullest[:MOST_CENTRES] if is_full(lines[n])]
    centres += list(scene.contingencies)[: MOST_CENTRES - len(centres)]
    seeds = [bus for index in centres or fullest[:1] for bus in scene.ends[index]]
    return buses_around(len(scene.buses), scene.ends, seeds or [0])


class Diagram(QWidget):
    """The buses and lines as a picture, to pan, zoom and select in."""

    picked = Signal(str, str)
    """`buses`, `lines` or `links`, and a name."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "Network diagram")
        self.setMinimumSize(200, 120)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.scene = NetworkScene()
        self.selection = Selection()
        self._victim = ""
        self._shown: tuple[int, ...] = ()
        self._zoom = 1.0
        self._shift = QPointF()
        self._drawing: NetworkPainter | None = None
        self._pressed_at: QPointF | None = None
        self._is_panning = False
        offer_picture(self, "Network diagram", lambda: self.grab().toImage())
        theme.changed.connect(self._redraw)

    def show_scene(self, scene: NetworkScene) -> None:
        if scene.buses != self.scene.buses:
            self.show_all()
        self.scene = scene
        self._shown = opening_buses(scene)
        self._redraw()
        self._take_in_selection()

    def select(self, selection: Selection, victim: str = "") -> None:
        """`victim` is a line that the outage of the selected one would overload."""
        is_new = selection != self.selection
        self.selection = selection
        self._victim = victim
        self._take_in_selection()
        if is_new and (buses := self._selected_buses()):
            drawing = self.drawing
            if not all(drawing.area.contains(drawing.points[bus]) for bus in buses):
                self._move(drawing.area.center() - drawing.points[buses[0]])
        self.update()

    def _selected_buses(self) -> list[int]:
        table, name = self.selection
        if table == "buses" and name in self.scene.buses:
            return [self.scene.buses.index(name)]
        found = (n for n in range(len(self.scene.lines)) if self.scene.subject(n) == self.selection)
        return next((list(self.scene.ends[n]) for n in found), [])

    def _take_in_selection(self) -> None:
        if not set(buses := self._selected_buses()) <= set(self._shown):
            self._shown = buses_around(len(self.scene.buses), self.scene.ends, buses)
            self.show_all()

    @property
    def drawing(self) -> NetworkPainter:
        if self._drawing is None:
            box = QRectF(self.rect())
            view = (self._zoom, self._shift)
            self._drawing = NetworkPainter(
                self.scene, self._shown, box, self.font(), theme.colours, *view
            )
        return self._drawing

    def _redraw(self) -> None:
        self._drawing = None
        self.update()

    def show_all(self) -> None:
        self._zoom = 1.0
        self._shift = QPointF()
        self._redraw()

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """By default about the selection, or else the middle."""
        if not self.scene.buses:
            return
        area = self.drawing.area
        buses = self._selected_buses()
        if about is None:
            about = self.drawing.points[buses[0]] if buses else area.center()
        was = self._zoom
        self._zoom = min(max(self._zoom * factor, 1.0), MOST_ZOOM)
        self._move((about - area.topLeft() - self._shift) * (1 - self._zoom / was))

    def _move(self, by: QPointF) -> None:
        """The picture cannot be lost off an edge."""
        spare = self.drawing.area.size() * (self._zoom - 1)
        wanted = self._shift + by
        self._shift = QPointF(
            min(max(wanted.x(), -spare.width()), 0), min(max(wanted.y(), -spare.height()), 0)
        )
        self._redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._redraw()
        if self.scene.buses and self._zoom > 1:
            self._move(QPointF())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.colours.surface))
            if self.scene.buses:
                self.drawing.paint(painter, self.selection, self._victim)
            else:
                paint_notice(painter, self.rect(), "The diagram appears once there are buses.")

    def item_at(self, at: QPointF) -> tuple[str, int] | None:
        """A bus, or else a line, by its table and its position in the scene."""
        if not self.scene.buses or not self.drawing.area.contains(at):
            return None
        drawing = self.drawing
        distance, bus = min((QLineF(at, point).length(), n) for n, point in drawing.points.items())
        if distance < drawing.radius + 2:
            return "buses", bus
        for index, mark in drawing.marks.items():
            if QLineF(at, mark).length() < drawing.mark_size:
                return "lines", index
        distances = ((_distance(at, leg), n) for n, legs in drawing.legs.items() for leg in legs)
        nearest = min(distances, default=None)
        return ("lines", nearest[1]) if nearest and nearest[0] < GRIP_PIXELS else None

    def _pick(self, table: str, index: int) -> None:
        is_bus = table == "buses"
        subject = Selection(table, self.scene.buses[index]) if is_bus else self.scene.subject(index)
        self.select(subject)
        self.picked.emit(*subject)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.002 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        self._is_panning = False
        if event.button() == Qt.MouseButton.RightButton and (
            item := self.item_at(event.position())
        ):
            self._pick(*item)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None or not self.scene.buses:
            return
        moved = event.position() - self._pressed_at
        if self._is_panning or moved.manhattanLength() > GRIP_PIXELS:
            self._pressed_at = event.position()
            self._is_panning = True
            self._move(moved)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = None
        if not self._is_panning and (item := self.item_at(event.position())):
            self._pick(*item)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.item_at(event.position()) is None:
            self.show_all()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key())
        if step and self.scene.buses:
            now = self._selected_buses()
            self._pick("buses", (now[0] + step) % len(self.scene.buses) if now else 0)
        elif factor := {"+": 1.5, "=": 1.5, "-": 1 / 1.5, "0": 1 / MOST_ZOOM}.get(event.text()):
            self.zoom(factor)
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        item = self.item_at(QPointF(event.pos()))
        QToolTip.showText(event.globalPos(), tip(self._describe(*item) if item else ""), self)
        return True

    def _describe(self, table: str, index: int) -> str:
        scene = self.scene
        if table == "buses":
            price = scene.price_at(index)
            per_mwh = f"{scene.currency}/MWh"
            priced = "" if price is None else f": LMP {money(price, per_mwh, scene.money_scale)}"
            return f"Bus {scene.buses[index]}{priced}"
        line = scene.lines[index]
        if line.flow_mw is None:
            return f"{line.name}: {'on outage' if line.name == scene.lost else 'switched out'}"
        if not scene.has_flows:
            return line.name
        limit = "" if line.limit_mw is None else f" of {mw(line.limit_mw, 1)}"
        now = f"{line.name}: {mw(abs(line.flow_mw), 1)}{limit}"
        worst = scene.contingencies.get(index)
        return f"{now}. {worst.text}" if worst else now


def _distance(point: QPointF, segment: QLineF) -> float:
    along = segment.p2() - segment.p1()
    to_point = point - segment.p1()
    share = QPointF.dotProduct(along, to_point) / max(QPointF.dotProduct(along, along), 1e-9)
    return QLineF(point, segment.pointAt(min(max(share, 0), 1))).length()
