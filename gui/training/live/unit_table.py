"""The live desk's table of units. Each row has the unit's bar from the zone map."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QTableView, QToolTip

from engine.model.unit import Unit
from engine.studies.controls import nudged, snapped
from engine.training.live.record import Sample
from engine.training.live.simulation import Simulation
from gui.plots.map_painter import Bar, MapPainter
from gui.plots.map_rows import Scene
from gui.plots.zone_map import describe
from gui.tables.rows import Index
from gui.tables.view import PADDING, TableView
from gui.training.live.scene import moment_scene
from gui.training.live.unit_rows import AGC, BAR, COLUMNS, OF_STARTS, STATE, UnitModel, unit_rows
from gui.training.play_map import SNAP_PIXELS, begins_figure, nudge_mw
from gui.widgets.blocks import tip
from gui.widgets.theme import theme

NARROWEST_BAR_LETTERS = 20
# In lines of text.
LOWEST_ROW = 1.4
TALLEST_ROW = 2.7
_CHOOSING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class _BarDelegate(QStyledItemDelegate):
    def __init__(self, table: UnitTable) -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        self._table.paint_bar(painter, self._table.figures.order[index.row()])


class UnitTable(TableView):
    """Units are known by their positions in the case, however the rows are sorted."""

    output_set = Signal(int, float)
    nudged = Signal(object)
    """The new set point of each selected unit, by its position."""
    rest_requested = Signal()
    figure_begun = Signal(str)
    """The first key of a set point that is being typed."""
    agc_clicked = Signal(int)
    selection_changed = Signal()

    def __init__(self, shift: Simulation) -> None:
        self.figures = UnitModel()
        super().__init__("Units", self.figures)
        self._shift = shift
        self.scene = Scene()
        self._dragged: int | None = None
        self._selected_before: list[int] = []
        self.figures.currency = shift.system.currency
        self.verticalHeader().hide()
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setItemDelegateForColumn(BAR, _BarDelegate(self))
        self.setMouseTracking(True)
        self.selectionModel().selectionChanged.connect(self.selection_changed)
        self.figures.modelAboutToBeReset.connect(self._note_selection)
        self.figures.modelReset.connect(lambda: self.select(self._selected_before))
        theme.changed.connect(self._restyle)
        self.show_moment(shift.present())
        self.fit_columns()
        for column, widest in ((STATE, "⚠ Tripped"), (STATE + 1, "⚠ 000.0")):
            width = self.fontMetrics().horizontalAdvance(widest) + PADDING
            self.setColumnWidth(column, max(self.columnWidth(column), width))

    def show_moment(self, sample: Sample) -> None:
        rows = unit_rows(self._shift, sample)
        set_mw = [plant.reachable_set_mw * plant.takes_set_points for plant in self._shift.plants]
        self.scene = moment_scene(sample, "set point", set_mw, [""] * len(rows))
        self._restyle()
        self.figures.show_rows(rows)
        for column in OF_STARTS:
            self.setColumnHidden(column, not any(cells[column] for cells in rows))
        self.fit_columns([n for n in range(len(COLUMNS)) if n != BAR], range(len(rows)))
        self._fit_bars()

    def _restyle(self) -> None:
        self._painter = MapPainter(self.scene, self.font(), theme.colours)

    @property
    def selected(self) -> list[int]:
        return sorted(self.figures.order[position] for position in self.selected_cells()[0])

    def pick(self, unit: int) -> None:
        self.show_row(unit)

    def select(self, units: list[int]) -> None:
        """Those that the filter hides are left out, so that none is ordered unseen."""
        selection = QItemSelection()
        for position in map(self.figures.position_of, units):
            if position >= 0:
                first = self.figures.index(position, 0)
                selection.select(first, first.siblingAtColumn(len(COLUMNS) - 1))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.selection_changed.emit()

    def _note_selection(self) -> None:
        self._selected_before = self.selected

    def height_for_all(self) -> int:
        """With the rows at their tallest."""
        rows_height = len(self.scene.rows) * round(TALLEST_ROW * self.fontMetrics().height())
        return self.horizontalHeader().sizeHint().height() + rows_height + 2

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_bars()

    def _fit_bars(self) -> None:
        """They take the width that the figures leave, and the rows share the height."""
        metrics = self.fontMetrics()
        room = self.viewport().size()
        others = self.horizontalHeader().length() - self.columnWidth(BAR)
        least = NARROWEST_BAR_LETTERS * metrics.horizontalAdvance("0")
        self.setColumnWidth(BAR, max(room.width() - others, least))
        height = room.height() // max(len(self.scene.rows), 1)
        lowest, tallest = (round(n * metrics.height()) for n in (LOWEST_ROW, TALLEST_ROW))
        self.verticalHeader().setDefaultSectionSize(min(max(height, lowest), tallest))

    def _cell(self, unit: int) -> QRectF:
        return QRectF(self.visualRect(self.figures.index(self.figures.position_of(unit), BAR)))

    def bar(self, unit: int) -> Bar:
        return self._painter.bar_alone(self.scene.rows[unit], self._cell(unit))

    def paint_bar(self, painter: QPainter, unit: int) -> None:
        painter.save()
        painter.setClipRect(self._cell(unit))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._painter.paint_bar_alone(painter, self.scene.rows[unit], self._cell(unit))
        painter.restore()

    def _unit_at(self, event: QMouseEvent | QHelpEvent, column: int) -> int | None:
        point = event.pos() if isinstance(event, QHelpEvent) else event.position().toPoint()
        index = self.indexAt(point)
        return self.figures.order[index.row()] if index.column() == column else None

    def _bar_at(self, event: QMouseEvent) -> int | None:
        unit = self._unit_at(event, BAR)
        return unit if unit is not None and self._shift.plants[unit].takes_set_points else None

    def _over_its_range(self, unit: int) -> Unit:
        """A set point may stand above what the wind gives now."""
        return replace(self.scene.rows[unit].unit, available_mw=None, can_stop=False)

    def _nudged_mw(self, unit: int, step_mw: float) -> float:
        from_mw = self._shift.plants[unit].reachable_set_mw
        return nudged(self._over_its_range(unit), from_mw, step_mw)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """With Ctrl or Shift a click only selects."""
        is_plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers() & _CHOOSING
        ticked = self._unit_at(event, AGC) if is_plain else None
        if ticked is None or ticked not in self.selected:
            super().mousePressEvent(event)
        if ticked is not None:
            self.agc_clicked.emit(ticked)
        self._dragged = self._bar_at(event) if is_plain else None
        if self._dragged is not None:
            self.pick(self._dragged)
            row = self.scene.rows[self._dragged]
            markers_x = [self.bar(self._dragged).x(p or 0) for p in (row.output_mw, row.best_mw)]
            # Taking hold of a marker must not shift it.
            if all(abs(event.position().x() - x) > SNAP_PIXELS for x in markers_x):
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged is not None:
            bar = self.bar(self._dragged)
            unit = self._over_its_range(self._dragged)
            wanted_mw = snapped(unit, bar.mw(event.position().x()), SNAP_PIXELS * bar.mw_per_pixel)
            self.output_set.emit(self._dragged, wanted_mw)
            return
        is_on_bar = self._bar_at(event) is not None
        shape = Qt.CursorShape.SizeHorCursor if is_on_bar else Qt.CursorShape.ArrowCursor
        self.viewport().setCursor(shape)
        if self._unit_at(event, AGC) is None:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragged = None
        if self._unit_at(event, AGC) is None:
            super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._unit_at(event, AGC) is not None:
            self.mousePressEvent(event)
        elif self.indexAt(event.position().toPoint()).isValid():
            self.rest_requested.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step_mw := nudge_mw(event):
            self.nudged.emit({unit: self._nudged_mw(unit, step_mw) for unit in self.selected})
        elif begins_figure(event):
            self.figure_begun.emit(event.text())
        elif event.key() == Qt.Key.Key_R:
            self.rest_requested.emit()
        elif event.key() == Qt.Key.Key_Space and self.selected:
            self.agc_clicked.emit(self.selected[0])
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """A stray letter must not change which units the next order goes to."""

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (unit := self._unit_at(event, BAR)) is not None:
            QToolTip.showText(event.globalPos(), tip(describe(self.scene.rows[unit])), self)
            return True
        return super().viewportEvent(event)
