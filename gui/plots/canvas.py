"""A pyqtgraph canvas in the theme's colours."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QFontMetricsF,
    QImage,
    QPainter,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QApplication

from engine.model.clock import Clock
from engine.wording import fixed
from gui.plots.legend import Key, Legend, noted
from gui.plots.long_steps import MOST_STEPS, LongSteps
from gui.plots.pictures import offer_picture
from gui.plots.ticks import Ruler, Tick, clock_ticks, decimals_for, round_ticks
from gui.widgets.blocks import named, paint_notice
from gui.widgets.direction import left_to_right
from gui.widgets.theme import theme, tint

Plot = Any
RIGHT_MARGIN = 16
MOST_POINTS = 2000
"""A curve with more is drawn thin, which is many times quicker."""
UPRIGHT_OVERHANG = 4
"""Half of the space between two plots, so that their figures cannot meet."""
LEAST_PLOT_LINES = 2.2
CLOCK_LINES = 2
FIGURE_HEIGHT = 0.8
"""Of a line of text, as pyqtgraph takes it."""


class Axis(pg.AxisItem):
    """Ticks as plain grouped numbers, as `describe` gives them, or by a clock."""

    describe: Callable[[float], str] | None = None
    clock: Clock | None = None
    choices: Callable[[float, float], Iterable[Sequence[Tick]]] | None = None
    """For any other scale: the sets of ticks between two values, from the finest."""
    is_of_rows = False
    least_step = 0.0
    suffix = ""
    _ticks: Sequence[Tick] = ()

    @property
    def _is_upright(self) -> bool:
        return bool(self.orientation == "left")

    @property
    def _overhang(self) -> int:
        return UPRIGHT_OVERHANG if self._is_upright else RIGHT_MARGIN - 2

    def _ruler(self) -> Ruler:
        length = self.geometry().height() if self._is_upright else self.geometry().width()
        low, high = sorted(self.range)
        pixel = (high - low) / max(length, 1)  # Linked plots' ends differ by less than this.
        low -= pixel
        high += pixel
        metrics = QFontMetricsF(QApplication.font())
        line = metrics.height()
        if self._is_upright:
            figure = FIGURE_HEIGHT * line
            return Ruler(low, high, length, lambda _: figure, 0.9 * line, 1, self._overhang)
        extent = metrics.horizontalAdvance
        return Ruler(low, high, length, extent, 1.5 * line, 0.5 * line, self._overhang)

    def tickValues(self, *_: float) -> Any:
        ruler = self._ruler()
        low = ruler.low
        high = ruler.high
        if not (math.isfinite(high - low) and high > low):
            return []
        if self.is_of_rows:
            rows = range(math.ceil(low + 0.4), math.floor(high - 0.4) + 1)
            self._ticks = [Tick(row, self._figure(row, 1)) for row in rows]
        elif self.choices is not None:
            self._ticks = ruler.choose(self.choices(low, high))
        elif self.clock is not None:
            self._ticks = ruler.choose(clock_ticks(low, high, self.clock))
        else:
            self._ticks = ruler.choose(round_ticks(low, high, self._figure, self.least_step))
        return [(1, np.clip([tick.value for tick in self._ticks], *sorted(self.range)).tolist())]

    def tickStrings(self, *_: Any) -> list[str]:
        return [tick.text for tick in self._ticks]

    def _figure(self, value: float, step: float) -> str:
        if self.describe:
            return self.describe(value)
        return fixed(value, decimals_for(step)) + self.suffix

    def boundingRect(self) -> QRectF:
        """pyqtgraph drops a label that leaves this, so it has room for those at the ends."""
        box = QRectF(super().boundingRect())
        return box.adjusted(0, -20, 0, 20) if self._is_upright else box.adjusted(-90, 0, 90, 0)

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        """A label at an end is moved in, clear of the next plot and of the canvas's edge."""
        specs = super().generateDrawSpecs(painter)
        ruler = self._ruler()
        for box, _, _ in specs[2] if specs else ():
            if self._is_upright:
                box.moveTop(ruler.label_start(box.center().y(), box.height()))
            else:
                box.moveLeft(ruler.label_start(box.center().x(), box.width()))
        return specs


class Canvas(pg.GraphicsLayoutWidget):
    """Calls `draw` afresh whenever it is out of date and on show.

    That sets `when_empty` if there is nothing to plot, and may set a `headline` and `keys`.
    """

    def __init__(self, name: str, draw: Callable[[], None]) -> None:
        super().__init__()
        named(self, name)
        self._draw = draw
        self._is_due = True
        self.currency: Callable[[], str] = lambda: "$"
        self.labels: dict[Plot, tuple[str, str]] = {}
        self.when_empty = ""
        self.headline: tuple[str, str] = ("", "")
        """A sentence above the plots, and its colour."""
        self.keys: list[Key] = []
        self.setAntialiasing(True)
        self.setMinimumHeight(90)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.ci.layout.setVerticalSpacing(8)
        self._make_room()
        offer_picture(self, name, self.picture)
        theme.changed.connect(self.refresh)

    def add_plot(self, row: int, column: int, bottom: str, left: str) -> Plot:
        axes = {side: Axis(side, maxTickLength=-4) for side in ("left", "bottom")}
        plot = self.addPlot(row, column, axisItems=axes, enableMenu=False)
        plot.showGrid(y=True, alpha=0.25)
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, maxTextLevel=0)
        axes["bottom"].setStyle(tickTextOffset=UPRIGHT_OVERHANG)  # Clear of the left's lowest.
        self.labels[plot] = (bottom, left)
        return plot

    def show_plot(self, plot: Plot, row: int, is_shown: bool) -> None:
        """One of a column of plots. A hidden one would still keep its room."""
        if is_shown and plot not in self.ci.items:
            self.ci.addItem(plot, row, 0)
        elif not is_shown and plot in self.ci.items:
            self.ci.removeItem(plot)

    def refresh(self) -> None:
        self._is_due = not self.isVisible()
        if self._is_due:
            return
        colours = theme.colours
        self.setBackground(colours.surface)
        for plot in self.labels:
            plot.clear()
            plot.enableAutoRange()
        self.when_empty = ""
        self.headline = ("", "")
        self.keys = []
        self.ci.setVisible(True)  # An axis that is sized while hidden gets no room.
        self._draw()
        for plot, labels in self.labels.items():
            for side, text in zip(("bottom", "left"), labels, strict=True):
                axis = plot.getAxis(side)
                axis.setPen(tint(colours.muted, 130))
                axis.setTextPen(colours.muted)
                in_currency = text.replace("$", html.escape(self.currency()))
                axis.setLabel(left_to_right(in_currency), color=colours.muted)
                axis.showLabel(bool(text))
            if least_step := plot.getAxis("bottom").least_step:
                plot.setLimits(minXRange=2 * least_step)  # So that two ticks fall within it.
        self.ci.setVisible(not self.when_empty)
        self._make_room()
        for part in (self.ci, *self.labels):  # Left to Qt, this could come after the next paint.
            part.layout.activate()
        self.viewport().update()

    def _headline_font(self) -> QFont:
        font = QFont(self.font())
        font.setBold(True)
        return font

    def _make_room(self) -> None:
        area = self.rect().adjusted(8, 2, -8, 0)
        metrics = QFontMetrics(self._headline_font())
        wrapped = metrics.boundingRect(area, Qt.TextFlag.TextWordWrap, self.headline[0])
        area.setHeight(wrapped.height() if self.headline[0] else 0)
        self._headline_box = QRectF(area)
        self._legend = self._legend_within(area.width(), self.height() - area.bottom())
        self.ci.setContentsMargins(2, area.bottom() + self._legend.height + 8, RIGHT_MARGIN, 2)

    def _lines_for_plots(self) -> float:
        """The height that the legend must leave them, in lines of text."""
        plots = [plot for plot in self.labels if plot in self.ci.items]
        clocks = sum(plot.getAxis("bottom").isVisibleTo(plot) for plot in plots)
        return float(LEAST_PLOT_LINES * len(plots) + CLOCK_LINES * clocks)

    def _legend_within(self, width: float, height: float) -> Legend:
        """In a small panel the last keys give way, so that the plots keep their scales."""
        room = height - self._lines_for_plots() * self.fontMetrics().height()
        legend = Legend(self.keys, self.font(), width)
        kept = len(self.keys)
        while kept and legend.height > room and legend.spare.top():
            kept -= 1
            more = noted(f"and {len(self.keys) - kept} more")
            legend = Legend([*self.keys[:kept], more], self.font(), width)
        return legend

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if "_legend" in vars(self):  # pyqtgraph calls this before we are set up.
            self._make_room()

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        painter.setFont(self.font())
        if self.when_empty:
            paint_notice(painter, self.rect(), self.when_empty)
            return
        self._legend.paint(painter, self._headline_box.bottomLeft(), theme.colours.muted)
        painter.setFont(self._headline_font())
        painter.setPen(QColor(self.headline[1]))
        headline = left_to_right(self.headline[0])
        painter.drawText(self._headline_box, Qt.TextFlag.TextWordWrap, headline)

    def picture(self, scale: int = 2) -> QImage:
        for _ in range(3):  # One that has just been drawn is still laying out its axes.
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            QApplication.sendPostedEvents(self.scene(), QEvent.Type.MetaCall)
        image = QImage(self.size() * scale, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(scale)
        image.fill(QColor(theme.colours.surface))
        pens = [item.pen for item in self.items() if isinstance(item, pg.InfiniteLine)]
        pens += [item.opts["pen"] for item in self.items() if isinstance(item, pg.PlotCurveItem)]
        widths = [(one, one.widthF()) for one in pens if one is not None]
        for one, width in widths:  # Pens count pixels, whatever the scale.
            one.setWidthF(width * scale / self.devicePixelRatioF())
        buttons = [plot.autoBtn for plot in self.labels if plot.autoBtn.isVisible()]
        for button in buttons:  # pyqtgraph's "A", which shows all of a plot under the pointer.
            button.hide()
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.render(painter, QRectF(self.rect()))
        for one, width in widths:
            one.setWidthF(width)
        for button in buttons:
            button.show()
        return image

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if vars(self).get("_is_due"):
            self.refresh()


def pen(colour: str, width: float = 1.0, *, dashed: bool = False) -> Any:
    """One that looks equally wide at any scaling of the screen."""
    width *= QApplication.primaryScreen().devicePixelRatio()  # pyqtgraph counts device pixels.
    return pg.mkPen(
        colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    )


def line(plot: Plot, x: Any, y: Any, colour: str, width: float = 2.0, **options: Any) -> Any:
    """A curve with gaps at None or NaN."""
    x = np.array(x, dtype=float)
    y = np.array(y, dtype=float)
    is_long = len(x) > MOST_POINTS
    options.setdefault("pen", pen(colour, 1.0 if is_long else width))
    if not np.isfinite(y).any():
        x = x[:0]
        y = y[:0]
        options.pop("stepMode", None)
    return plot.plot(x, y, connect="finite", antialias=True, **options)


def steps(
    plot: Plot,
    values: Any,
    colour: str,
    width: float = 2.0,
    *,
    keeps_peaks: bool = False,
    **options: Any,
) -> Any:
    """A level for each period, centred on its number. For a long run, see `LongSteps`."""
    values = np.array(values, float)
    if len(values) > MOST_STEPS and np.isfinite(values).any():
        options.setdefault("pen", pen(colour))  # Qt is very slow to draw a wider one.
        item = LongSteps(values, keeps_peaks=keeps_peaks, **options)
        plot.addItem(item)
        return item
    edges = np.arange(len(values) + 1) + 0.5
    return line(
        plot,
        np.repeat(edges, 2)[1:-1],
        np.repeat(values, 2),
        colour,
        width,
        **options,
    )


def dots(plot: Plot, x: Any, y: Any, colour: str, size: int = 7, symbol: str = "o") -> Any:
    """Add markers that no line joins. Their `size` is in pixels."""
    item = pg.ScatterPlotItem(
        x, y, size=size, symbol=symbol, brush=pg.mkBrush(colour), pen=None, antialias=True
    )
    plot.addItem(item)
    return item


def rule(plot: Plot, position: float, colour: str, *, upright: bool = True, text: str = "") -> Any:
    """Add a dashed line right across a plot, to mark one value."""
    options = {"color": colour, "position": 0.02, "anchors": [(0, 1), (0, 1)]}
    item = pg.InfiniteLine(
        position,
        90 if upright else 0,
        pen(colour, dashed=True),
        label=text or None,
        labelOpts=options,
    )
    plot.addItem(item)
    return item


def shade(plot: Plot, low: float, high: float, colour: str, *, upright: bool = True) -> Any:
    """Hatch a band behind the curves, without widening the axes to fit it."""
    brush = pg.mkBrush(tint(colour, 150))
    brush.setStyle(Qt.BrushStyle.BDiagPattern)
    orientation = "vertical" if upright else "horizontal"
    item = pg.LinearRegionItem(
        (low, high), orientation, brush, pg.mkPen(tint(colour, 90)), movable=False
    )
    item.setZValue(-5)
    plot.addItem(item, ignoreBounds=True)
    return item


def set_title(plot: Plot, text: str) -> None:
    """Safe for a user's text, which is cut short and never read as markup."""
    plot.setTitle(html.escape(left_to_right(text[:40])), color=theme.colours.text, size="9pt")


def show_clock(plot: Plot, clock: Clock) -> None:
    """Mark an axis, on which each period is centred on its number, with clock times if any."""
    plot.getAxis("bottom").clock = clock
