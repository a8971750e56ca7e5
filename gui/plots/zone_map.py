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
    QPainter,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QScrollBar, QToolTip, QWidget

from engine.model.ranges import Range
from engine.model.wording import mw, span
from gui.plots.canvas import Axis
from gui.plots.map_painter import Bar, MapPainter
from gui.plots.map_rows import MapRow, Scene
from gui.plots.pictures import offer_picture
from gui.widgets.blocks import named, row, tip
from gui.widgets.theme import theme, tint

NARROWEST_COLUMN_LINES = 24
MOST_PICTURE_ROWS = 400


class _Rows(pg.GraphicsObject):
    """One item for all the rows, since an item for each zone would be slow."""

    def __init__(self, draw: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._draw, self.area = draw, QRectF()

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
        self.when_empty = "The zone map appears once the case has no faults."
        self._view, self._scroll = (
            pg.GraphicsView(background=None),
            QScrollBar(Qt.Orientation.Vertical),
        )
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
        self.setLayout(row((self._view, 1), self._scroll, spacing=0))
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

    @property
    def _width(self) -> int:
        return self.width() - self._scroll.sizeHint().width() * (self._scroll.maximum() > 0)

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
        wanted = self._columns if self._axis_height else 0
        while len(self._axes) < wanted:
            self._axes.append(axis := Axis("bottom", maxTickLength=4))
            axis.setStyle(maxTickLevel=1, maxTextLevel=0)
            self._view.addItem(axis)
        for number, axis in enumerate(self._axes):
            axis.setVisible(number < wanted)
            if number < wanted:
                bar = self._painter.bar(self.scene.rows[0], self.box(number))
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

    def _mw_at(self, point: QPointF) -> float:
        column = min(int(point.x() * self._columns / self._width), self._columns - 1)
        return self._painter.bar(self.scene.rows[0], self.box(column)).mw(point.x())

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
                self._scroll.value() - round(event.angleDelta().y() / 40 * self._row_height)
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
            box, bar = self.box(position), self._scroll
            hidden = min(box.top() - self._legend_height, 0) + max(
                box.bottom() - self.height() + self._axis_height, 0
            )
            bar.setValue(bar.value() + round(hidden))
        self._rows.update()

    @property
    def selected_position(self) -> int | None:
        return next(
            (n for n, row in enumerate(self.scene.rows) if row.unit.name == self.selected), None
        )

    def _restyle(self) -> None:
        scale_mw = self.scene.common_mw and (self._zoom_mw or self.scene.common_mw)
        self._painter = MapPainter(
            replace(self.scene, common_mw=scale_mw), self.font(), theme.colours
        )
        line, size = self._painter.line, max(len(self.scene.rows), 1)
        self._legend_height = 1.4 * line
        self._axis_height = round(1.35 * line) if scale_mw and self.scene.rows else 0
        room = self.height() - self._legend_height - self._axis_height - 2
        fits = room / size >= 0.82 * line
        self._columns = (
            1 if fits or size <= 24 else max(1, int(self.width() / (NARROWEST_COLUMN_LINES * line)))
        )
        lines = math.ceil(size / self._columns)
        self._row_height = min(
            max(room / lines, (0.82 if fits else 1.05) * line), self._tallest_row_lines * line
        )
        bar = self._scroll
        bar.setRange(0, max(0, math.ceil(lines * self._row_height - room - 1)))
        bar.setPageStep(int(room))
        bar.setSingleStep(int(self._row_height))
        bar.setVisible(bar.maximum() > 0)
        self._view.setBackground(theme.colours.surface)
        self._rows.prepareGeometryChange()
        self._rows.area = QRectF(self.rect())
        self._place_axes()
        self._rows.update()

    def box(self, position: int, scroll: int | None = None) -> QRectF:
        line, column = divmod(position, self._columns)
        width = self._width / self._columns
        top = self._legend_height - (self._scroll.value() if scroll is None else scroll)
        return QRectF(column * width, top + line * self._row_height, width, self._row_height)

    def bar(self, position: int) -> Bar:
        return self._painter.bar(self.scene.rows[position], self.box(position))

    def position_at(self, point: QPointF) -> int | None:
        line = (point.y() - self._legend_height + self._scroll.value()) // self._row_height
        position = int(line) * self._columns + int(point.x() * self._columns / self._width)
        return (
            position
            if point.y() > self._legend_height
            and not self._is_on_axis(point)
            and 0 <= position < len(self.scene.rows)
            else None
        )

    def _paint(self, painter: QPainter, height: float, scroll: int) -> None:
        colours, width = theme.colours, self._width
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(QRectF(0, 0, width, height), QColor(colours.surface))
        if not self.scene.rows:
            painter.setPen(QColor(colours.muted))
            painter.drawText(
                QRectF(0, 0, width, height), Qt.AlignmentFlag.AlignCenter, self.when_empty
            )
            return
        painter.setClipRect(QRectF(0, 0, width, height))
        drawn: dict[int, tuple[object, QPixmap]] = {}
        first = int(scroll / self._row_height) * self._columns
        end = math.ceil((scroll + height) / self._row_height) * self._columns
        for position in range(first, min(end, len(self.scene.rows))):
            row, box = self.scene.rows[position], self.box(position, scroll)
            if row.unit.name == self.selected:
                painter.fillRect(box, QColor(colours.selected))
                if self.hasFocus():
                    painter.fillRect(
                        QRectF(box.left(), box.top(), 3, box.height()), QColor(colours.accent)
                    )
            elif position // self._columns % 2:
                painter.fillRect(box, QColor(colours.stripe))
            if not isinstance(painter.device(), QImage):
                drawn[position] = self._stamp(position, row, box)
                painter.drawPixmap(box.topLeft().toPoint(), drawn[position][1])
            else:
                self._painter.paint_row(painter, row, box)
        self._drawn = drawn
        legend = QRectF(0, 0, width, self._legend_height)
        painter.fillRect(legend, QColor(colours.surface))
        self._painter.paint_legend(painter, legend)
        painter.setClipping(False)
        painter.setPen(QColor(colours.muted))
        painter.drawText(
            QRectF(0, height, width - 9, self._axis_height),
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom,
            "MW" * bool(self._axis_height),
        )

    def _stamp(self, position: int, row: MapRow, box: QRectF) -> tuple[object, QPixmap]:
        """A row is drawn again only when it changes, and in a drag few do."""
        ratio = self.devicePixelRatioF()
        key = (replace(row), box.size(), ratio, self._painter.look)
        if position in self._drawn and self._drawn[position][0] == key:
            return self._drawn[position]
        pixmap = QPixmap((box.size() * ratio).toSize() + QSize(1, 2))
        pixmap.setDevicePixelRatio(ratio)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._painter.paint_row(painter, row, QRectF(QPointF(), box.size()))
        return key, pixmap

    def picture(self) -> QImage:
        """All the rows, or for a huge fleet some hundreds from the one at the top of the view."""
        lines = math.ceil(len(self.scene.rows) / self._columns)
        height = self._legend_height + min(lines, MOST_PICTURE_ROWS) * self._row_height
        image = QImage(2 * self._width, int(2 * height), QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(2)
        with QPainter(image) as painter:
            self._paint(painter, height, self._scroll.value() * (lines > MOST_PICTURE_ROWS))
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
    if row.window_mw != (unit.p_min_mw, unit.p_max_mw):
        lines.append(f"Ramp window: {span(*row.window_mw)}")
    if row.available_mw < unit.p_max_mw:
        lines.append(f"Available: {mw(row.available_mw)}")
    if row.best_mw is not None:
        lines.append(f"At the diamond: {mw(row.best_mw)}")
    return "\n".join(lines + [f"Zone: {span(*zone)}" for zone in unit.zones_mw])
