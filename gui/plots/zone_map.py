"""The zone map: a row for each unit. Only the rows in view are drawn."""

from __future__ import annotations

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from engine.model.wording import mw, span
from gui.plots.map_painter import Bar, MapPainter, MapRow, Scene
from gui.plots.pictures import offer_picture
from gui.widgets.blocks import named, tip
from gui.widgets.theme import theme

NARROWEST_COLUMN_LINES = 24
MOST_PICTURE_ROWS = 400


class ZoneMap(QAbstractScrollArea):
    unit_picked = Signal(str)

    def __init__(self, tallest_row_lines: float = 3.6) -> None:
        super().__init__()
        named(self, "Zone map")
        self._tallest_row_lines = tallest_row_lines
        self.selected = ""
        self.when_empty = "The zone map appears once the case has no faults."
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(110)
        self.show_scene(Scene())
        offer_picture(self, "Zone map", self.picture)
        theme.changed.connect(self._restyle)

    def show_scene(self, scene: Scene) -> None:
        self.scene = scene
        self._restyle()

    def select(self, name: str) -> None:
        self.selected = name
        if (position := self.selected_position) is not None:
            box, bar = self.box(position), self.verticalScrollBar()
            hidden = min(box.top() - self._legend_height, 0) + max(
                box.bottom() - self.viewport().height(), 0
            )
            bar.setValue(bar.value() + round(hidden))
        self.viewport().update()

    @property
    def selected_position(self) -> int | None:
        return next(
            (n for n, row in enumerate(self.scene.rows) if row.unit.name == self.selected), None
        )

    def _restyle(self) -> None:
        self._painter = MapPainter(self.scene, self.font(), theme.colours)
        line, size = self._painter.line, max(len(self.scene.rows), 1)
        self._legend_height = 1.4 * line
        room = self.height() - self._legend_height - 2
        fits = room / size >= 0.88 * line
        self._columns = (
            1 if fits or size <= 24 else max(1, int(self.width() / (NARROWEST_COLUMN_LINES * line)))
        )
        lines = math.ceil(size / self._columns)
        self._row_height = min(
            max(room / lines, (0.88 if fits else 1.05) * line), self._tallest_row_lines * line
        )
        bar = self.verticalScrollBar()
        bar.setRange(0, max(0, math.ceil(lines * self._row_height - room - 1)))
        bar.setPageStep(int(room))
        bar.setSingleStep(int(self._row_height))
        self.viewport().update()

    def box(self, position: int, scroll: int | None = None) -> QRectF:
        line, column = divmod(position, self._columns)
        width = self.viewport().width() / self._columns
        top = self._legend_height - (self.verticalScrollBar().value() if scroll is None else scroll)
        return QRectF(column * width, top + line * self._row_height, width, self._row_height)

    def bar(self, position: int) -> Bar:
        return self._painter.bar(self.scene.rows[position], self.box(position))

    def position_at(self, point: QPointF) -> int | None:
        line = (
            point.y() - self._legend_height + self.verticalScrollBar().value()
        ) // self._row_height
        position = int(line) * self._columns + int(
            point.x() * self._columns / self.viewport().width()
        )
        return (
            position
            if point.y() > self._legend_height and 0 <= position < len(self.scene.rows)
            else None
        )

    def _paint(self, painter: QPainter, height: float, scroll: int) -> None:
        colours, width = theme.colours, self.viewport().width()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(QRectF(0, 0, width, height), QColor(colours.surface))
        if not self.scene.rows:
            painter.setPen(QColor(colours.muted))
            painter.drawText(
                QRectF(0, 0, width, height), Qt.AlignmentFlag.AlignCenter, self.when_empty
            )
            return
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
            self._painter.paint_row(painter, row, box)
        legend = QRectF(0, 0, width, self._legend_height)
        painter.fillRect(legend, QColor(colours.surface))
        self._painter.paint_legend(painter, legend)

    def picture(self) -> QImage:
        """All the rows, or for a huge fleet some hundreds from the one at the top of the view."""
        lines = math.ceil(len(self.scene.rows) / self._columns)
        height = self._legend_height + min(lines, MOST_PICTURE_ROWS) * self._row_height
        image = QImage(2 * self.viewport().width(), int(2 * height), QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(2)
        with QPainter(image) as painter:
            self._paint(
                painter, height, self.verticalScrollBar().value() * (lines > MOST_PICTURE_ROWS)
            )
        return image

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self._paint(painter, self.viewport().height(), self.verticalScrollBar().value())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._restyle()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            position = self.position_at(QPointF(event.pos()))
            text = "" if position is None else describe(self.scene.rows[position])
            QToolTip.showText(event.globalPos(), tip(text), self)
            return True
        return super().viewportEvent(event)

    def pick(self, position: int) -> None:
        row = self.scene.rows[position]
        self.select(row.unit.name)
        self.setAccessibleDescription(describe(row))
        self.unit_picked.emit(row.unit.name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (position := self.position_at(event.position())) is not None:
            self.pick(position)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Up.value: -1, Qt.Key.Key_Down.value: 1}.get(event.key())
        if step and self.scene.rows:
            position = self.selected_position
            self.pick(
                0 if position is None else min(max(position + step, 0), len(self.scene.rows) - 1)
            )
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
    if row.best_mw is not None:
        lines.append(f"Best: {mw(row.best_mw)}")
    return "\n".join(lines + [f"Zone: {span(*zone)}" for zone in unit.zones_mw])
