"""A schedule on paper: the stack, and then each unit's output in each period as a shade."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPolygonF

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.accounts import bands_mw, merit_order
from engine.results.long_run.series import means
from engine.rules.audit import Audit
from engine.wording import money, mw
from gui.files.paper import Paper
from gui.plots.band_colours import colour_numbers
from gui.widgets.theme import LIGHT, tint

Align = Qt.AlignmentFlag
STACK_HEIGHT = 700
PRICE_HEIGHT = 220
ROW_HEIGHT = 36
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
    case = audit.facts.case
    painter = paper.painter
    size = _periods_in_step(case)
    height = STACK_HEIGHT + PRICE_HEIGHT + 30 + 3 * ROW_HEIGHT
    paper.heading("Schedule" if size == 1 else f"Schedule, in means of {size} periods", height)
    area = paper.take(height)
    has_prices = not np.isnan(prices).all()
    edges = np.append(np.arange(0, case.periods, size), case.periods)
    prices = np.nan_to_num(means(prices, size))
    per_mwh = case.in_currency("$/MWh")
    top = money(prices.max(), per_mwh, case.money_scale) if has_prices else "no prices"
    margin = max(MARGIN, paper.width_of([top], 30) + 16)
    plot = area.adjusted(margin, 0, -LEGEND_WIDTH, 0)

    def text(x: float, y: float, width: float, words: str, align: Align = Align.AlignLeft) -> None:
        box = QRectF(x, y, width, ROW_HEIGHT)
        paper.write(box, words, 30, align | Align.AlignVCenter)

    def fill(values: Floats, most: float, bottom: float, height: float, colour: QColor) -> None:
        xs = np.repeat(plot.left() + plot.width() * edges / case.periods, 2)
        ys = bottom - height * np.repeat(values, 2) / max(most, 1e-9)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(
            QPolygonF([QPointF(x, y) for x, y in zip(xs, [bottom, *ys, bottom], strict=True)])
        )

    def clock(y: float) -> None:
        for period in range(0, case.periods, math.ceil(case.periods / 6)):
            text(
                plot.left() + plot.width() * period / case.periods,
                y,
                plot.width() / 6,
                case.clock.short(period),
            )

    bands = bands_mw(case, audit.outputs_mw, 12)
    numbers = colour_numbers(case, bands)
    stepped_mw = [[means(side_mw, size) for side_mw in band] for band in bands.values()]
    tops_mw, lows_mw = np.cumsum(stepped_mw, axis=0).swapaxes(0, 1)
    y = area.top() + STACK_HEIGHT
    span_mw = max(tops_mw.max() - lows_mw.min(), 1e-9)
    for number, name in reversed(list(enumerate(bands))):
        colour = LIGHT.band(numbers[name])
        for edge_mw in (tops_mw[number], lows_mw[number]):
            fill(edge_mw, span_mw, y + STACK_HEIGHT * lows_mw.min() / span_mw, STACK_HEIGHT, colour)
        at = y - (number + 1) * 1.3 * ROW_HEIGHT
        painter.fillRect(QRectF(plot.right() + 20, at + 4, 28, 28), colour)
        text(plot.right() + 60, at, LEGEND_WIDTH - 60, name)
    text(0, area.top(), margin - 16, mw(tops_mw.max(), 0), Align.AlignRight)
    text(0, y + 30, margin - 16, top, Align.AlignRight)
    fill(
        prices.clip(0),
        prices.max(),
        y := y + 30 + PRICE_HEIGHT,
        PRICE_HEIGHT,
        QColor(LIGHT.allowed),
    )
    text(plot.right() + 20, y - ROW_HEIGHT, LEGEND_WIDTH, "marginal price")
    clock(y)
    text(
        0,
        y := y + 2 * ROW_HEIGHT,
        area.width(),
        "Each unit's output: white is off, and the darkest is its maximum.",
    )
    for index in merit_order(case):
        if paper.room < ROW_HEIGHT:
            clock(paper.take(ROW_HEIGHT).top())
        y = paper.take(ROW_HEIGHT).top()
        unit = case.units[index]
        outputs_mw = audit.outputs_mw[:, index]
        width = plot.width() / case.periods
        loadings = np.clip(outputs_mw / (unit.p_max_mw or 1), 0, 1)
        shades = means(audit.running[:, index] * (50 + 205 * loadings), size).astype(int)
        starts = np.flatnonzero(np.diff(shades, prepend=-1)).tolist()
        for first, end in pairwise([*starts, len(shades)]):
            left = plot.left() + edges[first] * width
            painter.fillRect(
                QRectF(left, y, (edges[end] - edges[first]) * width, ROW_HEIGHT - 3),
                tint(LIGHT.accent, int(shades[first])),
            )
        text(0, y, margin - 16, unit.name)
        text(
            plot.right(),
            y,
            LEGEND_WIDTH,
            f"{outputs_mw.sum() * case.period_hours:,.0f} MWh",
            Align.AlignRight,
        )
