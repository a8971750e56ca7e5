"""The zone map: a pyqtgraph panel with a row for each unit. Only the rows in view are drawn."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPaintEngine,
    QPainter,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QScrollBar, QToolTip, QWidget

from engine.ranges import Range
from engine.wording import mw, span
from gui.plots.canvas import Axis
from gui.plots.map_layout import MapLayout
from gui.plots.map_painter import Bar, MapPainter
from gui.plots.map_rows import LARGEST_LOSS, MapRow, Scene
from gui.plots.pictures import offer_picture
from gui.widgets import blocks
from gui.widgets.blocks import named, paint_notice, tip
from gui.widgets.theme import theme, tint

MOST_PICTURE_ROWS = 400


class _Rows(pg.GraphicsObject):
    """One item for all the rows, since an item for each zone would be slow."""

    def __init__(self, draw: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._draw = draw
        self.area = QRectF()

    def boundingRect(self) -> QRectF:
        return self.area

    def paint(self, painter: QPainter, *_: object) -> None:
        self._draw(painter)


class ZoneMap(QWidget):
    """The wheel zooms over the axis or with Ctrl, a drag along the axis pans, and 0 shows all."""

    unit_picked = Signal(str)

    def __init__(self, tallest_row_lines: float = 3.6) -> None:
        super().__init__()
        named(self, "Zone map")
        self._tallest_row_lines = tallest_row_lines
        self.selected = ""
        self.when_empty = ""
        self._view = pg.GraphicsView(background=None)
        self._scroll = QScrollBar(Qt.Orientation.Vertical)
        self._view.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._rows = _Rows(
            lambda painter: self._paint(
                painter, self.height() - self._axis_height, self._scroll.value()
            )
        )
        self._view.addItem(self._rows)
        self._drawn: dict[int, tuple[object, QPixmap]] = {}
        self._axes: list[Axis] = []
        self._zoom_mw: Range | None = None
        self._grip_mw: float | None = None
        self.setLayout(blocks.row((self._view, 1), self._scroll, spacing=0))
        self._scroll.valueChanged.connect(lambda: self._rows.update())
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(110)
        self.show_scene(Scene())
        offer_picture(self, "Zone map", self.picture)
        theme.changed.connect(self._restyle)

    def show_scene(self, scene: Scene) -> None:
        self.scene = scene
        self._restyle()

    def show_from_top(self) -> None:
        self._zoom_mw = None
        self._scroll.setValue(0)

    def zoom(self, factor: float, about_mw: float, shift_mw: float = 0.0) -> None:
        if (whole_mw := self.scene.common_mw) is None:
            return
        low_mw, high_mw = self._zoom_mw or whole_mw
        width_mw = min(max((high_mw - low_mw) / factor, 1.0), whole_mw[1] - whole_mw[0])
        low_mw = about_mw - (about_mw - low_mw) * width_mw / max(high_mw - low_mw, 1e-9) + shift_mw
        low_mw = min(max(low_mw, whole_mw[0]), whole_mw[1] - width_mw)
        self._zoom_mw = (
            (low_mw, low_mw + width_mw) if width_mw < whole_mw[1] - whole_mw[0] else None
        )
        self._restyle()

    def _place_axes(self) -> None:
        wanted = self._layout.columns if self._axis_height else 0
        while len(self._axes) < wanted:
            self._axes.append(axis := Axis("bottom", maxTickLength=4))
            axis.setStyle(maxTickLevel=1, maxTextLevel=0)
            self._view.addItem(axis)
        for number, axis in enumerate(self._axes):
            axis.setVisible(number < wanted)
            if number < wanted:
                bar = self._column_bar(number)
                place = QRectF(
                    bar.left,
                    self.height() - self._axis_height,
                    bar.right - bar.left,
                    self._axis_height,
                )
                look = (place, bar.low_mw, bar.high_mw, theme.colours.muted)
                if axis.data(0) != str(look):  # Laying an axis out again is slow.
                    axis.setData(0, str(look))
                    axis.setGeometry(place)
                    axis.setRange(bar.low_mw, bar.high_mw)
                    axis.setPen(tint(theme.colours.muted, 130))
                    axis.setTextPen(theme.colours.muted)

    def _column_bar(self, column: int) -> Bar:
        return self._painter.bar(self.scene.rows[0], self._layout.column_box(column))

    def _mw_at(self, point: QPointF) -> float:
        return self._column_bar(self._layout.column_at(point.x())).mw(point.x())

    def _is_on_axis(self, point: QPointF) -> bool:
        return bool(self._axis_height) and point.y() >= self.height() - self._axis_height

    def wheelEvent(self, event: QWheelEvent) -> None:
        with_control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if self._axis_height and (
            with_control or self._is_on_axis(event.position()) or not self._scroll.maximum()
        ):
            self.zoom(1.002 ** event.angleDelta().y(), self._mw_at(event.position()))
        else:
            self._scroll.setValue(
                self._scroll.value() - round(event.angleDelta().y() / 40 * self._layout.row_height)
            )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip_mw is not None:
            self.zoom(1, 0, self._grip_mw - self._mw_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip_mw = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._is_on_axis(event.position()):
            self.zoom(1e-9, 0)

    def select(self, name: str) -> None:
        self.selected = name
        if (position := self.selected_position) is not None:
            bar = self._scroll
            box = self._layout.box(position).translated(0, -bar.value())
            hidden = min(box.top() - self._legend_height, 0) + max(
                box.bottom() - self.height() + self._axis_height, 0
            )
            bar.setValue(bar.value() + round(hidden))
        self._rows.update()

    @property
    def selected_position(self) -> int | None:
        return next(
            (n for n, one in enumerate(self.scene.units) if one.name == self.selected), None
        )

    def _restyle(self) -> None:
        scale_mw = self.scene.common_mw and (self._zoom_mw or self.scene.common_mw)
        self._painter = drawing = MapPainter(
            replace(self.scene, common_mw=scale_mw), self.font(), theme.colours
        )
        self._axis_height = round(1.35 * drawing.line) if scale_mw and self.scene.rows else 0
        has_zones = [bool(unit.zones_mw) for unit in self.scene.units]
        bar = self._scroll
        for self._width in (self.width(), self.width() - bar.sizeHint().width()):  # noqa: B020
            self._legend = drawing.legend(self._width)
            self._legend_height = math.ceil(self._legend.height) + 3
            room = self.height() - self._legend_height - self._axis_height - 1
            self._layout = MapLayout(
                has_zones,
                QRectF(0, self._legend_height, self._width, room),
                drawing.line,
                drawing.narrowest,
                self._tallest_row_lines,
            )
            if (hidden := math.ceil(self._layout.height - room - 1)) <= 0:
                break
        bar.setRange(0, max(hidden, 0))
        bar.setPageStep(room)
        bar.setSingleStep(int(self._layout.row_height))
        bar.setVisible(hidden > 0)
        self._view.setBackground(theme.colours.surface)
        self._rows.prepareGeometryChange()
        self._rows.area = QRectF(self.rect())
        self._place_axes()
        self._rows.update()

    def box(self, position: int, scroll: int | None = None) -> QRectF:
        """Without the strip for its zones' figures."""
        box = self._layout.box(position)
        box.setHeight(self._layout.row_height)
        return box.translated(0, -(self._scroll.value() if scroll is None else scroll))

    def bar(self, position: int) -> Bar:
        return self._painter.bar(self.scene.rows[position], self.box(position))

    def position_at(self, point: QPointF) -> int | None:
        if not self.scene.rows or point.y() <= self._legend_height or self._is_on_axis(point):
            return None
        return self._layout.position_at(point + QPointF(0, self._scroll.value()))

    def _paint(
        self, painter: QPainter, height: float, scroll: int, *, is_picture: bool = False
    ) -> None:
        """A picture has neither the hint nor the selection."""
        colours = theme.colours
        area = QRectF(0, 0, self._width, height)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(area, QColor(colours.surface))
        if not self.scene.rows:
            paint_notice(painter, area.toRect(), self.when_empty)
            return
        self._painter.paint_legend(painter, self._legend, QPointF(0, 1))
        if not is_picture:
            self._painter.paint_hint(painter, self._legend, QPointF(0, 1))
        if self._axis_height:
            painter.setPen(QColor(colours.muted))
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
            painter.drawText(QRectF(0, height, self._width - 9, self._axis_height), corner, "MW")
        painter.setClipRect(area.adjusted(0, self._legend_height, 0, 0))
        is_on_screen = isinstance(painter.device(), QWidget) and (
            painter.paintEngine().type() == QPaintEngine.Type.Raster
        )
        drawn: dict[int, tuple[object, QPixmap]] = {}
        in_view = [
            (
                position,
                line,
                self.scene.rows[position],
                self._layout.box(position).translated(0, -scroll),
            )
            for position, line in self._layout.between(
                scroll + self._legend_height, scroll + height
            )
        ]
        for _, line, row, box in in_view:
            if row.unit.name == self.selected and not is_picture:
                painter.fillRect(box, QColor(colours.selected))
                if self.hasFocus():
                    painter.fillRect(box.adjusted(0, 0, 3 - box.width(), 0), QColor(colours.accent))
            elif line % 2:
                painter.fillRect(box, QColor(colours.stripe))
        for position, _, row, box in in_view:  # A low row's text reaches into the next.
            if is_on_screen:
                drawn[position] = self._stamp(position, row, box)
                painter.drawPixmap(box.topLeft().toPoint(), drawn[position][1])
            else:
                self._painter.paint_row(painter, row, self.box(position, scroll))
        self._drawn = drawn
        painter.setClipping(False)

    def _stamp(self, position: int, row: MapRow, box: QRectF) -> tuple[object, QPixmap]:
        """A row is drawn again only when it changes, and in a drag few do."""
        ratio = self.devicePixelRatioF()
        key = (replace(row), box.size(), self._layout.row_height, ratio, self._painter.look)
        if position in self._drawn and self._drawn[position][0] == key:
            return self._drawn[position]
        pixmap = QPixmap((box.size() * ratio).toSize() + QSize(1, 2))
        pixmap.setDevicePixelRatio(ratio)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._painter.paint_row(
                painter, row, QRectF(0, 0, box.width(), self._layout.row_height)
            )
        return key, pixmap

    def picture(self) -> QImage:
        """All the rows, or for a huge fleet some hundreds from the one at the top of the view."""
        most = MOST_PICTURE_ROWS * self._layout.row_height
        height = self._legend_height + min(self._layout.height, most)
        scroll = self._scroll.value() if self._layout.height > most else 0
        size = QSize(self._width, math.ceil(height) + self._axis_height)
        image = QImage(size * 2, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(2)
        image.fill(QColor(theme.colours.surface))
        with QPainter(image) as painter:
            self._paint(painter, height, scroll, is_picture=True)
            painter.setFont(self.font())
            for axis in filter(Axis.isVisible, self._axes):
                painter.save()
                painter.translate(axis.x(), height)
                axis.drawPicture(painter, *axis.generateDrawSpecs(painter))
                painter.restore()
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._restyle()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            position = self.position_at(QPointF(event.pos()))
            text = "" if position is None else describe(self.scene.rows[position])
            QToolTip.showText(event.globalPos(), tip(text), self)
            return True
        return super().event(event)

    def pick(self, position: int) -> None:
        row = self.scene.rows[position]
        self.select(row.unit.name)
        self.setAccessibleDescription(describe(row))
        self.unit_picked.emit(row.unit.name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (position := self.position_at(event.position())) is not None:
            self.pick(position)
        elif self._is_on_axis(event.position()):
            self._grip_mw = self._mw_at(event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Up.value: -1, Qt.Key.Key_Down.value: 1}.get(event.key())
        if step and self.scene.rows:
            position = self.selected_position
            self.pick(
                0 if position is None else min(max(position + step, 0), len(self.scene.rows) - 1)
            )
        elif factor := {"+": 1.5, "=": 1.5, "-": 1 / 1.5, "0": 1e-9}.get(event.text()):
            shown = self.scene.rows[self.selected_position or 0] if self.scene.rows else None
            self.zoom(factor, (shown.output_mw or shown.unit.p_min_mw) if shown else 0.0)
        else:
            super().keyPressEvent(event)


def describe(row: MapRow) -> str:
    unit = row.unit
    lines = [unit.name, f"Limits: {span(unit.p_min_mw, unit.p_max_mw)}"]
    if not unit.online:
        return "\n".join([*lines, "Off line"])
    if row.output_mw is not None:
        lines[1:1] = [f"Output: {mw(row.output_mw)}", f"Reserve held: {mw(row.reserve_mw)}"]
    if row.down_reserve_mw:
        lines.insert(3, f"Reserve down: {mw(row.down_reserve_mw)}")
    if LARGEST_LOSS in row.note:
        lines.append("It is the largest loss: the others must hold its output.")
    if row.window_mw != (unit.p_min_mw, unit.p_max_mw):
        lines.append(f"Ramp window: {span(*row.window_mw)}")
    if row.available_mw < unit.p_max_mw:
        lines.append(f"Available: {mw(row.available_mw)}")
    if row.best_mw is not None:
        lines.append(f"At the diamond: {mw(row.best_mw)}")
    return "\n".join(lines + [f"Zone: {span(*zone)}" for zone in unit.zones_mw])
