"""The commitment chart: units down, time across, and what holds each unit on or off."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QKeyEvent, QPainterPath, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsPathItem, QScrollBar

from engine.ranges import Flags
from engine.results.accounts import merit_order
from engine.results.states import Why, states_of
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.plots.canvas import CLOCK_LINES, Canvas, dots
from gui.plots.legend import filled, marked
from gui.plots.schedule import NAME_LETTERS, set_on_clock
from gui.widgets.direction import left_to_right
from gui.widgets.theme import theme

TALLEST_ROW_LINES = 1.8
FEW_UNITS = 12
THINNEST_ROW_PIXELS = 7
LEGIBLE_SCREEN_PIXELS = 8
"""The smallest type for a name, in the screen's own pixels."""
LEGEND_LINES = 1.8
"""One row of keys, and the margins."""
MOST_MARKED_PERIODS = 800
"""With more on show, the marks of starts and pins would hide the cells."""
Cell = tuple[int, int]
"""A period, and a unit's position in the case."""


class CommitmentChart(Canvas):
    """A small fleet's rows and names shrink before they scroll. A click only selects."""

    pointed = Signal(object)
    """The `Cell` under the pointer, or None."""
    rows_changed = Signal()

    def __init__(self, document: Document, solving: Solving) -> None:
        self.shown: list[int] = []
        super().__init__("Commitment chart", self._draw_chart)
        self._document = document
        self._solving = solving
        self.answer: Answer | None = None
        self.shows_all = False
        """Or only the units that start or stop."""
        self._followed: tuple[str, int, int] | None = None
        """The name and the place last scrolled to, and how many rows there was room for."""
        self._marks: list[Any] = []
        self.plot = self.add_plot(0, 0, "", "")
        self.plot.showGrid(y=False)
        self.plot.invertY(True)
        self.plot.getAxis("left").is_of_rows = True
        self.plot.getAxis("left").describe = self._name_at
        self.plot.getAxis("left").setStyle(tickLength=0)
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.scroll_bar.valueChanged.connect(self._fit_rows)
        self.plot.vb.sigResized.connect(self._fit_rows)
        self.plot.sigXRangeChanged.connect(self._offer_marks)
        self.scene().sigMouseMoved.connect(lambda at: self.pointed.emit(self.cell_at(at)))
        self.scene().sigMouseClicked.connect(self._pick)
        for signal in (solving.changed, document.selection_changed, document.period_selected):
            signal.connect(self.refresh)

    def _name_at(self, place: float) -> str:
        if self.answer is None or not 0 <= round(place) < len(self.shown):
            return ""
        metrics = self.fontMetrics()
        name = self.answer.case.units[self.shown[round(place)]].name
        most = metrics.horizontalAdvance("0" * NAME_LETTERS)
        return left_to_right(metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, most))

    def cell_at(self, position: QPointF) -> Cell | None:
        if self.answer is None or not self.plot.vb.sceneBoundingRect().contains(position):
            return None
        point = self.plot.vb.mapSceneToView(position)
        period = round(point.x()) - 1
        place = round(point.y())
        is_inside = 0 <= period < self.answer.case.periods and 0 <= place < len(self.shown)
        return (period, self.shown[place]) if is_inside else None

    def _pick(self, click: Any) -> None:
        if self.answer is not None and (cell := self.cell_at(click.scenePos())):
            self._document.select("units", self.answer.case.units[cell[1]].name)
            self._document.select_period(cell[0])

    def _selected_place(self) -> int | None:
        units = self.answer.case.units if self.answer else ()
        name = self._document.selected("units")
        return next((place for place, n in enumerate(self.shown) if units[n].name == name), None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        across = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key())
        down = {Qt.Key.Key_Up.value: -1, Qt.Key.Key_Down.value: 1}.get(event.key())
        if across:
            self._document.select_period(self._document.period + across)
        elif down and self.answer is not None and self.shown:
            place = self._selected_place()
            place = 0 if place is None else min(max(place + down, 0), len(self.shown) - 1)
            self._document.select("units", self.answer.case.units[self.shown[place]].name)
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            self.scroll_bar.setValue(self.scroll_bar.value() - round(event.angleDelta().y() / 40))

    @property
    def _least_row_height(self) -> float:
        if len(self.shown) > FEW_UNITS:
            return self.fontMetrics().height()
        return max(THINNEST_ROW_PIXELS, 1 + LEGIBLE_SCREEN_PIXELS / self.devicePixelRatioF())

    def is_cramped_in(self, height: float) -> bool:
        """Whether a small fleet would have to scroll, with the clock beneath it."""
        margins = (LEGEND_LINES + CLOCK_LINES) * self.fontMetrics().height()
        rows = len(self.shown)
        return rows <= FEW_UNITS and height < margins + rows * self._least_row_height

    def _lines_for_plots(self) -> float:
        """The legend shrinks to a line before the rows of a small fleet do."""
        rows = len(self.shown) if len(self.shown) <= FEW_UNITS else 0
        return max(super()._lines_for_plots(), rows + CLOCK_LINES)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if "plot" in vars(self):  # pyqtgraph calls this before we are set up.
            self._offer_clock()

    def _offer_clock(self) -> None:
        """The stack above has the same one."""
        self.plot.showAxis("bottom", not self.is_cramped_in(self.height()))

    def _fit_names(self, row_height: float) -> None:
        font = self.font()
        pixels = max(int(row_height) - 1, 1)  # A pixel is left for the tails of letters.
        if pixels < self.fontInfo().pixelSize():
            font.setPixelSize(pixels)
        self.plot.getAxis("left").setTickFont(font)

    def _fit_rows(self) -> None:
        area = self.plot.vb.sceneBoundingRect().toRect()
        bar = self.scroll_bar
        lines = area.height() / self.fontMetrics().height()
        most_rows = int(area.height() / self._least_row_height)
        room = max(min(most_rows, len(self.shown)), lines / TALLEST_ROW_LINES, 1)
        self._fit_names(area.height() / room)
        bar.setPageStep(int(room))
        bar.setRange(0, max(len(self.shown) - int(room), 0))
        bar.setGeometry(area.right() + 3, area.top(), bar.sizeHint().width(), area.height())
        bar.setVisible(bar.maximum() > 0)
        self._follow_selection()
        self.plot.setYRange(bar.value() - 0.5, bar.value() + room - 0.5, padding=0)

    def _follow_selection(self) -> None:
        """Only when it, its row or the room changes, so that the user can scroll away from it."""
        bar = self.scroll_bar
        if (place := self._selected_place()) is None:
            self._followed = None
        elif (
            wanted := (self._document.selected("units"), place, bar.pageStep())
        ) != self._followed:
            self._followed = wanted
            bar.setValue(min(max(bar.value(), place - bar.pageStep() + 1), place))

    def _offer_marks(self) -> None:
        low, high = self.plot.viewRange()[0]
        for marks in self._marks:
            marks.setVisible(high - low <= MOST_MARKED_PERIODS)

    def _rows(self, answer: Answer) -> list[int]:
        case = answer.case
        facts = answer.audit.facts
        stoppable = [n for n in merit_order(case) if case.units[n].can_stop]
        changes = (facts.running != facts.ran_before).any(axis=0)
        chosen = self._document.selected("units")
        return [
            n
            for n in stoppable
            if self.shows_all
            or changes[n]
            or case.units[n].pinned_on
            or case.units[n].name == chosen
        ]

    def _draw_chart(self) -> None:
        standing = self._solving.standing
        clock_range = self.plot.viewRange()[0]
        self.answer = answer = standing.answer(self._document.period)
        self.shown = [] if answer is None else self._rows(answer)
        self.rows_changed.emit()
        if answer is None or not self.shown:
            self.when_empty = standing.absence("which units run when") or "No unit starts or stops."
            self.scroll_bar.hide()
            return
        self._draw_cells(answer)
        set_on_clock(self, self.plot, answer, self._document)
        self.plot.setXRange(*clock_range, padding=0)
        self.plot.getAxis("left").picture = None  # The names may be others, at the same places.
        self._offer_clock()
        self._fit_rows()
        self._offer_marks()
        if (place := self._selected_place()) is not None:
            self._draw_selection(answer, place)

    def _draw_cells(self, answer: Answer) -> None:
        audit = answer.audit
        colours = theme.colours
        shown = self.shown
        states = states_of(answer.result, audit)
        why = states.why[:, shown]
        begins_down_time = states.begins_down_time[:, shown] & (why > Why.MIN_DOWN)
        running = audit.running[:, shown]
        kinds = {
            "earns its cost": (why == Why.EARNS, colours.accent),
            "needed for load or reserve": (np.isin(why, (Why.LOAD, Why.RESERVE)), colours.good),
            "waits for a peak": (why == Why.COMING_PEAK, colours.series[5]),
            "minimum up time": (why == Why.MIN_UP, colours.series[3]),
            "on, for another reason": (running, colours.allowed),
            "minimum down time": ((why == Why.MIN_DOWN) | begins_down_time, colours.line),
            "off": (~running, colours.window),
        }
        kind = np.argmax([cells for cells, _ in kinds.values()], axis=0)
        palette = np.array([QColor(colour).getRgb() for _, colour in kinds.values()], np.uint8)
        image = pg.ImageItem(palette[kind], axisOrder="col-major", levels=(0, 255))
        image.setRect(0.5, -0.5, len(why), len(shown))
        self.plot.addItem(image)
        between = np.repeat(np.arange(len(shown)) + 0.5, 2)
        across = np.tile([0.5, len(why) + 0.5], len(shown))
        self.plot.plot(across, between, connect="pairs", pen=colours.surface, antialias=False)
        for number, (text, (_, colour)) in enumerate(kinds.items()):
            if (kind == number).any():
                self.keys.append(filled(text, colour, colours.line))
        self._hatch_outages(why == Why.OUT)
        marks = (("start", audit.facts.starts[:, shown], "t2"), ("pinned", why == Why.PINNED, "x"))
        self._marks = []
        for text, cells, symbol in marks:
            periods, places = np.nonzero(cells)
            if len(periods):
                drawn = dots(self.plot, periods + 1, places, colours.text, 9, symbol)
                drawn.setPen(colours.surface)  # So that it shows on a cell of any colour.
                self._marks.append(drawn)
                self.keys.append(marked(text, colours.text, symbol))

    def _hatch_outages(self, is_out: Flags) -> None:
        """In grey, since any colour would look like a unit that runs."""
        if not is_out.any():
            return
        edges = np.diff(is_out.T.astype(int), prepend=0, append=0)
        spells = QPainterPath()
        for (place, start), (_, end) in zip(
            np.argwhere(edges > 0), np.argwhere(edges < 0), strict=True
        ):
            spells.addRect(start + 0.5, place - 0.5, end - start, 1)
        hatch = QBrush(QColor(theme.colours.muted), Qt.BrushStyle.BDiagPattern)
        item = QGraphicsPathItem(spells)
        item.setBrush(hatch)
        item.setPen(Qt.PenStyle.NoPen)
        self.plot.addItem(item)
        self.keys.append(filled("not available", hatch, theme.colours.line))

    def _draw_selection(self, answer: Answer, place: int) -> None:
        x = np.array([0, 1, 1, 0, 0]) * answer.case.periods + 0.5
        y = np.array([0, 0, 1, 1, 0]) + place - 0.5
        self.plot.plot(x, y, pen=theme.colours.text)
