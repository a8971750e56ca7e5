"""A pyqtgraph canvas in the theme's colours."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QApplication

from engine.model.clock import Clock
from engine.wording import fixed
from gui.plots.legend import Key, Legend
from gui.plots.long_steps import MOST_STEPS, LongSteps
from gui.plots.pictures import offer_picture
from gui.widgets.blocks import named, paint_notice
from gui.widgets.direction import left_to_right
from gui.widgets.theme import theme, tint

Plot = Any
RIGHT_MARGIN = 16
MOST_POINTS = 2000
"""A curve with more is drawn thin, which is many times quicker."""
TICK_PIXELS = 56
TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672, 1344, 2688)


class Axis(pg.AxisItem):
    """Ticks as plain grouped numbers, as `describe` gives them, or by a clock."""

    describe: Callable[[float], str] | None = None
    clock: Clock | None = None
    fixed_ticks: Sequence[tuple[float, str]] = ()
    is_of_rows = False
    least_step = 0.0
    suffix = ""

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.fixed_ticks:
            return [(1, [place for place, _ in self.fixed_ticks])]
        if self.is_of_rows:
            low, high = sorted((low, high))
            return [(1, list(range(math.ceil(low + 0.4), math.floor(high - 0.4) + 1)))]
        if self.clock is None:
            return self._round_ticks(low, high, size)
        begins = self.clock.time(0)
        hours = self.clock.period_hours
        least = (high - low) * TICK_PIXELS / max(size, 1)
        if begins is None:
            step = next(
                (n for n in (1, 2, 4, 6, 12, 24, 48, 168) if n >= least),
                168 * math.ceil(least / 168),
            )
            return [(step, list(range(max(math.ceil(low / step), 1) * step, int(high) + 1, step)))]
        gap = next((h for h in TICK_HOURS if h >= max(least, 1) * hours), TICK_HOURS[-1]) / hours
        midnight = 0.5 - (begins.hour + begins.minute / 60) / hours
        marks = range(
            math.ceil((max(low, 0.5) - midnight) / gap), math.floor((high - midnight) / gap) + 1
        )
        return [(gap, [midnight + n * gap for n in marks[:60]])]

    def _round_ticks(self, low: float, high: float, size: float) -> Any:
        """As close as their figures allow. pyqtgraph's own can run into each other."""
        low, high = sorted((low, high))
        if not (size > 0 and math.isfinite(high - low) and high > low):
            return []
        metrics = QFontMetrics(QApplication.font())
        decade = 10.0 ** math.floor(math.log10((high - low) * metrics.height() / size))
        finer_step = max(decade, self.least_step)
        for step in (decade * factor for factor in (1, 2, 5, 10, 20, 50, 100, 200)):
            room = 1.7 * metrics.height()
            if self.orientation == "bottom":
                texts = self.tickStrings([low, high], 1, step)
                room += max(map(metrics.horizontalAdvance, texts))
            if step >= self.least_step and step * size / (high - low) >= room:
                break
            finer_step = max(step, self.least_step)
        # One figure alone gives no scale, and pyqtgraph hides those at the very ends.
        margin = (high - low) * metrics.height() / size / 2
        inside = low + margin, high - margin
        finer = _multiples(finer_step, *inside)
        if self.orientation == "left" and len(_multiples(step, *inside)) < 2 < len(finer):
            return [(finer_step, [finer[0], finer[-1]])]
        return [(step, _multiples(step, low, high))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.fixed_ticks:
            return [dict(self.fixed_ticks).get(value, "") for value in values]
        if self.clock is not None and self.clock.start_time:
            texts = (self.clock.short(value - 0.5) for value in values)
            return [text[:-6] if text.endswith("00:00") else text[-5:] for text in texts]
        decimals = max(0, int(np.ceil(-np.log10(spacing)))) if spacing else 0
        return [
            self.describe(v) if self.describe else fixed(v, decimals) + self.suffix for v in values
        ]


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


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
        self._legend = Legend(self.keys, self.font(), area.width())
        self.ci.setContentsMargins(2, area.bottom() + self._legend.height + 8, RIGHT_MARGIN, 2)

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
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.render(painter, QRectF(self.rect()))
        for one, width in widths:
            one.setWidthF(width)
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
