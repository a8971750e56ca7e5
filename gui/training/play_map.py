"""The zone map with set-points that can be dragged and nudged."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from engine.studies.controls import nudged, snapped
from gui.plots.zone_map import ZoneMap

SNAP_PIXELS = 6
_COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


def nudge_mw(event: QKeyEvent) -> float:
    """The step that a key asks for; 0 unless it is ← or →."""
    direction = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key(), 0)
    sizes_mw = {Qt.KeyboardModifier.ShiftModifier: 10, Qt.KeyboardModifier.ControlModifier: 0.1}
    return direction * sizes_mw.get(event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier, 1)


def begins_figure(event: QKeyEvent) -> bool:
    """Whether the key is a digit, or the minus of a store that charges. Ctrl+1 is a command."""
    is_command = event.modifiers() & _COMMAND_KEYS
    return not is_command and (event.text().isdecimal() or event.text() == "-")


class PlayMap(ZoneMap):
    """A zone map on which the trainee asks for outputs, by mouse or by key."""

    output_set = Signal(int, float)
    rest_requested = Signal()
    figure_begun = Signal(str)
    """The first key of a set point that is being typed."""

    def __init__(self) -> None:
        super().__init__(tallest_row_lines=5)
        self._dragged: int | None = None
        self.when_empty = "Paused"

    def _on_bar(self, event: QMouseEvent) -> int | None:
        position = self.position_at(event.position())
        if position is None or not self.scene.rows[position].unit.online:
            return None
        bar = self.bar(position)
        return position if bar.left - 12 <= event.position().x() <= bar.right + 12 else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._dragged = self._on_bar(event)
        if self._dragged is not None:
            # Taking hold of a marker must not shift it.
            marker_x = self.bar(self._dragged).x(self.scene.rows[self._dragged].output_mw or 0)
            if abs(event.position().x() - marker_x) > 2 * SNAP_PIXELS:
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged is None or self._dragged >= len(self.scene.rows):
            shape = (
                Qt.CursorShape.ArrowCursor
                if self._on_bar(event) is None
                else Qt.CursorShape.SizeHorCursor
            )
            self.setCursor(shape)
            return
        bar = self.bar(self._dragged)
        unit = self.scene.rows[self._dragged].unit
        wanted_mw = snapped(unit, bar.mw(event.position().x()), SNAP_PIXELS * bar.mw_per_pixel)
        self.output_set.emit(self._dragged, wanted_mw)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragged = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.position_at(event.position()) is not None:
            self.rest_requested.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        position = self.selected_position
        if position is not None and (step_mw := nudge_mw(event)):
            row = self.scene.rows[position]
            self.output_set.emit(position, nudged(row.unit, row.output_mw or 0, step_mw))
        elif begins_figure(event):
            self.figure_begun.emit(event.text())
        elif event.key() == Qt.Key.Key_R:
            self.rest_requested.emit()
        else:
            super().keyPressEvent(event)
