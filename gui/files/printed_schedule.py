"""A schedule on paper: the stack, and then each unit's output in each period as a shade."""

from __future__ import annotations

import math
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.accounts import bands_mw, merit_order
from engine.results.long_run.series import means
from engine.results.totals import shed_mwh
from engine.rules.audit import Audit
from engine.wording import fixed
from gui.files.paper import Paper, font_of
from gui.plots.fuel_colours import band_colours
from gui.plots.legend import Legend, filled, stroked
from gui.plots.schedule import MOST_BANDS
from gui.plots.ticks import Ruler, clock_ticks, decimals_for, round_ticks
from gui.tables.rows import LEFT, RIGHT
from gui.widgets.theme import LIGHT, tint

Align = Qt.AlignmentFlag
STACK_HEIGHT = 700
PRICE_HEIGHT = 220
ROW_HEIGHT = 36
PIXELS = 30
MARGIN = 300
LEGEND_WIDTH = 430
MOST_STEPS = 750
"""Across the page. In a longer run each step is the mean of whole days."""


def _periods_in_step(case: Case) -> int:
    if case.periods <= MOST_STEPS:
        return 1
    in_day = math.ceil(24 / case.period_hours)
    return in_day * math.ceil(case.periods / in_day / MOST_STEPS)


def print_schedule(paper: Paper, audit: Audit, prices: Floats) -> None:
    """`prices` are NaN where there are none."""
    schedule = _Schedule(paper, audit)
    has_prices = not np.isnan(prices).all()
    means_of = f", in means of {schedule.step} periods" if schedule.step > 1 else ""
    height = STACK_HEIGHT + 3 * ROW_HEIGHT + has_prices * (PRICE_HEIGHT + 2 * ROW_HEIGHT)
    paper.heading(f"Schedule{means_of}", height)
    schedule.print_stack()
    if has_prices:
        schedule.print_prices(prices)
    schedule.print_clock()
    schedule.print_loadings()


class _Scale(NamedTuple):
    """A plot's box on the page, and the values at its bottom and its top."""

    box: QRectF
    low: float
    high: float

    def y(self, value: float) -> float:
        return self.box.bottom() - self.box.height() * (value - self.low) / (self.high - self.low)


class _Schedule:
    """Plots down the page, all on one clock."""

    def __init__(self, paper: Paper, audit: Audit) -> None:
        self._paper = paper
        self._audit = audit
        self._case = case = audit.facts.case
        self.step = _periods_in_step(case)
        self._left = MARGIN
        self._width = paper.width - MARGIN - LEGEND_WIDTH
        edges = np.append(np.arange(0, case.periods, self.step), case.periods)
        self._edges = self._left + self._width * edges / case.periods

    def _text(self, x: float, y: float, width: float, words: str, align: Align = LEFT) -> None:
        self._paper.write(QRectF(x, y, width, ROW_HEIGHT), words, PIXELS, align)

    def _axes(self, height: float, low: float, high: float, measure: str) -> _Scale:
        """Take room for a plot that includes 0, and draw its figures and their rules."""
        paper = self._paper
        caption = paper.take(2 * ROW_HEIGHT)
        paper.write(caption.adjusted(self._left, 0, 0, 0), measure, PIXELS, bold=True)
        low = min(low, 0.0)
        high = max(high, 0.0)
        high += 0.04 * (high - low) or 1.0
        scale = _Scale(QRectF(self._left, paper.take(height).top(), self._width, height), low, high)
        ruler = Ruler(low, high, height, lambda _: PIXELS, 1.5 * PIXELS, 0, PIXELS)
        choices = round_ticks(low, high, lambda value, step: fixed(value, decimals_for(step)))
        for value, words in ruler.choose(choices):
            y = scale.y(value)
            self._text(0, y - ROW_HEIGHT / 2, self._left - 24, words, RIGHT)
            paper.painter.setPen(QPen(QColor(LIGHT.line), 2))
            paper.painter.drawLine(QLineF(self._left - 12, y, scale.box.right(), y))
        return scale

    def _outline(self, scale: _Scale, values: Floats) -> list[QPointF]:
        xs = np.repeat(self._edges, 2)[1:-1]
        return [QPointF(x, scale.y(y)) for x, y in zip(xs, np.repeat(values, 2), strict=True)]

    def _fill(self, scale: _Scale, values: Floats, colour: str) -> None:
        ends = [QPointF(x, scale.y(0)) for x in (self._edges[-1], self._edges[0])]
        self._paper.painter.setPen(Qt.PenStyle.NoPen)
        self._paper.painter.setBrush(QColor(colour))
        self._paper.painter.drawPolygon(self._outline(scale, values) + ends)

    def _stroke(self, scale: _Scale, values: Floats, colour: str) -> None:
        """With a gap at each NaN."""
        self._paper.painter.setPen(QPen(QColor(colour), 5 if len(values) <= 200 else 2))
        points = self._outline(scale, values)
        for is_gap, run in groupby(points, key=lambda point: math.isnan(point.y())):
            if not is_gap:
                self._paper.painter.drawPolyline(list(run))

    def print_stack(self) -> None:
        """As on screen: the cheapest at the bottom, and what is taken in below the axis."""
        case = self._case
        bands = bands_mw(case, self._audit.outputs_mw, MOST_BANDS)
        colours = band_colours(case, bands)
        stepped_mw = [[means(side_mw, self.step) for side_mw in band] for band in bands.values()]
        tops_mw, lows_mw = np.cumsum(stepped_mw, axis=0).swapaxes(0, 1)
        demands_mw = means(case.demands_mw, self.step)
        with_shed_mw = tops_mw[-1] + means(self._audit.shed_mw, self.step)
        highest_mw = max(with_shed_mw.max(), demands_mw.max())
        scale = self._axes(STACK_HEIGHT, lows_mw.min(), highest_mw, "Output, MW")
        keys = [stroked("demand", LIGHT.text, 5)]
        if shed_mwh(self._audit):
            self._fill(scale, with_shed_mw, LIGHT.bad)
            keys.append(filled("load shed", LIGHT.bad))
        for name, top_mw, low_mw in reversed(list(zip(bands, tops_mw, lows_mw, strict=True))):
            self._fill(scale, top_mw, colours[name])
            self._fill(scale, low_mw, colours[name])
            keys.append(filled(name, colours[name]))
        self._stroke(scale, demands_mw, LIGHT.text)
        for number, key in enumerate(keys):  # One to a line, in the order of the stack.
            corner = scale.box.topRight() + QPointF(24, number * ROW_HEIGHT)
            legend = Legend([key], font_of(PIXELS), LEGEND_WIDTH - 24)
            legend.paint(self._paper.painter, corner, LIGHT.text)

    def print_prices(self, prices: Floats) -> None:
        stepped = means(prices, self.step)
        measure = self._case.in_currency("Marginal price, $/MWh")
        scale = self._axes(PRICE_HEIGHT, np.nanmin(stepped), np.nanmax(stepped), measure)
        self._stroke(scale, stepped, LIGHT.accent)

    def print_clock(self) -> None:
        paper = self._paper
        periods = self._case.periods
        top = paper.take(ROW_HEIGHT + 12).top()

        def extent(words: str) -> float:
            return paper.width_of([words], PIXELS)

        ruler = Ruler(0.5, periods + 0.5, self._width, extent, 2 * PIXELS, PIXELS, MARGIN)
        for value, words in ruler.choose(clock_ticks(ruler.low, ruler.high, self._case.clock)):
            x = self._left + self._width * (value - 0.5) / periods
            paper.painter.setPen(QPen(QColor(LIGHT.muted), 2))
            paper.painter.drawLine(QLineF(x, top, x, top + 10))
            self._text(x - MARGIN / 2, top + 12, MARGIN, words, Align.AlignCenter)

    def print_loadings(self) -> None:
        """A row for each unit, with the clock at the foot of each page."""
        paper = self._paper
        order = merit_order(self._case)
        paper.heading("Output of each unit", ROW_HEIGHT * (min(len(order), MOST_BANDS) + 4))
        paper.paragraph("White is off, and the darkest is the unit's maximum.", PIXELS)
        for index in order:
            if paper.room < 2 * ROW_HEIGHT + 12:
                self.print_clock()
                paper.heading("Output of each unit, continued")
            self._print_loading(index, paper.take(ROW_HEIGHT).top())
        self.print_clock()

    def _print_loading(self, index: int, y: float) -> None:
        if self._paper.is_counting:
            return
        unit = self._case.units[index]
        outputs_mw = self._audit.outputs_mw[:, index]
        loadings = np.clip(outputs_mw / (unit.p_max_mw or 1), 0, 1)
        shades = means(self._audit.running[:, index] * (50 + 205 * loadings), self.step).astype(int)
        starts = np.flatnonzero(np.diff(shades, prepend=-1)).tolist()
        for first, end in pairwise([*starts, len(shades)]):
            left = self._edges[first]
            box = QRectF(left, y, self._edges[end] - left, ROW_HEIGHT - 3)
            self._paper.painter.fillRect(box, tint(LIGHT.text, int(0.8 * shades[first])))
        self._text(0, y, self._left - 16, unit.name)
        energy = f"{fixed(outputs_mw.sum() * self._case.period_hours, 0)} MWh"
        self._text(self._edges[-1], y, LEGEND_WIDTH, energy, RIGHT)
