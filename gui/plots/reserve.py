"""One reserve rule over a schedule: what is held against what is required, and its price."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.rules.reserve import Holding
from gui.document.document import Document
from gui.document.standing import Answer
from gui.plots.canvas import Canvas, dots, pen, rule, steps
from gui.plots.legend import filled, marked, stroked
from gui.plots.schedule import set_on_clock
from gui.widgets.theme import theme, tint

SHORT_MW = 0.005
"""A smaller shortage is rounding."""


def short_periods(holding: Holding) -> list[int]:
    return [int(period) for period in np.flatnonzero(holding.short_mw > SHORT_MW)]


def prices_of(answer: Answer, position: int) -> list[float | None]:
    """Of the requirement at a position among the audit's `holdings`. Empty if there are none."""
    return [(prices.reserve, *prices.reserves)[position] for prices in answer.result.prices]


class ReservePlots(Canvas):
    def __init__(self, document: Document) -> None:
        super().__init__("Reserve held and required", self._draw_rule)
        self._document = document
        self._answer: Answer | None = None
        self._position = 0
        self._absence = ""
        self.currency = lambda: document.draft.currency
        self.power_plot = self.add_plot(0, 0, "", "MW")
        self.price_plot = self.add_plot(1, 0, "", "$/MWh")
        self.price_plot.setXLink(self.power_plot)
        self._periods = 0
        self.scene().sigMouseClicked.connect(self._pick)

    def show_rule(self, answer: Answer, position: int) -> None:
        """By its position among the audit's `holdings`."""
        self._answer = answer
        self._position = position
        self.refresh()

    def show_absence(self, reason: str) -> None:
        self._answer = None
        self._absence = reason
        self.refresh()

    def _pick(self, click: Any) -> None:
        if not self.when_empty:
            point = self.power_plot.vb.mapSceneToView(click.scenePos())
            self._document.select_period(round(point.x()) - 1)

    def _draw_rule(self) -> None:
        if (answer := self._answer) is None:
            self.when_empty = self._absence
            return
        shown = self.power_plot.viewRange()[0]
        self._draw_holding(answer.audit.holdings[self._position])
        prices = prices_of(answer, self._position)
        is_priced = any(prices)
        self.show_plot(self.price_plot, 1, is_priced)
        self.power_plot.showAxis("bottom", not is_priced)
        for row, stretch in enumerate((5, 3 * is_priced)):
            self.ci.layout.setRowStretchFactor(row, stretch)
        if is_priced:
            steps(self.price_plot, prices, theme.colours.accent, 1, keeps_peaks=True)
            rule(self.price_plot, 0, theme.colours.line, upright=False)
            self.keys.append(stroked("price", theme.colours.accent, 1))
        for plot in self.labels:
            set_on_clock(self, plot, answer, self._document)
        periods = answer.case.periods
        whole = (0.5, periods + 0.5)
        self.power_plot.setXRange(*(shown if periods == self._periods else whole), padding=0)
        self._periods = periods

    def _draw_holding(self, holding: Holding) -> None:
        """A shortage is what shows of the requirement behind what is held."""
        colours = theme.colours
        plot = self.power_plot
        short = short_periods(holding)
        held_fill = tint(colours.good, 70)
        if short:
            short_fill = tint(colours.bad, 110)
            steps(plot, holding.required_mw, colours.bad, fillLevel=0, brush=short_fill, pen=None)
        for fill in (colours.surface, held_fill):
            steps(plot, holding.held_mw, colours.good, fillLevel=0, brush=fill, pen=None)
        steps(plot, holding.held_mw, colours.good, 1)
        steps(plot, holding.required_mw, colours.text, pen=pen(colours.text))
        rule(plot, 0, colours.line, upright=False)
        self.keys += [filled("held", held_fill, colours.good), stroked("required", colours.text, 1)]
        if short:  # One of a few kW has no area to be seen by.
            dots(plot, np.add(short, 1), holding.required_mw[short], colours.bad, 10, "t")
            self.keys.append(marked("short", colours.bad, "t"))
