"""A schedule's outputs as a stack, with its price and its stores beneath on the same clock."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QResizeEvent, qGray

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.accounts import bands_mw, curtailed_mw, energy_prices
from engine.results.result import Result
from engine.results.stores import levels_from_start_mwh
from engine.results.totals import shed_mwh
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.wording import decimals_in, fixed
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.plots.canvas import CLOCK_LINES, Canvas, Plot, dots, line, pen, rule, show_clock, steps
from gui.plots.fuel_colours import band_colours, unit_colours
from gui.plots.legend import filled, layered, marked, noted, stroked
from gui.plots.long_steps import MOST_STEPS
from gui.plots.run_so_far import RunSoFar, redraw_as_it_rolls, run_so_far
from gui.widgets.blocks import tip
from gui.widgets.theme import LIGHT, theme

MOST_BANDS = 16
MOST_LEVELS = 4
NAME_LETTERS = 15
# The least heights, in lines of text. A lower plot's is that of its axis's title, and a gap.
STACK_LINES = 5
LOWER_PLOT_LINES = 3.5
ZOOM_HINT = "Outputs are averaged to fit. Turn the wheel to zoom in to single periods."


@lru_cache(maxsize=1)
def _largest_figure(result: Result) -> str:
    """As wide as any that an axis of MW, MWh or prices may show."""
    case = result.case
    prices = np.append(energy_prices(result), result.store_worths)
    dearest = np.abs(np.nan_to_num(prices)).max()
    held_mwh = sum(storage.capacity_mwh for storage in case.stores.values())
    price_decimals = decimals_in(case.money_scale, 0)
    texts = fixed(max(case.demands_mw.max(), held_mwh), 0), fixed(dearest, price_decimals) + "0"
    return max(texts, key=len)


def set_on_clock(canvas: Canvas, plot: Plot, answer: Answer, document: Document) -> None:
    """Every plot of the Day view gets the same margin and range, so that their hours line up."""
    case = answer.case
    width = canvas.fontMetrics().horizontalAdvance
    names = [unit.name for unit in case.units if unit.can_stop]
    longest = min(max(map(width, names), default=0), width("0" * NAME_LETTERS))
    plot.getAxis("left").setWidth(max(longest + 12, width(_largest_figure(answer.result)) + 34))
    plot.hideButtons()
    plot.setMouseEnabled(y=False)
    plot.setLimits(xMin=0.5, xMax=case.periods + 0.5, minXRange=min(4, case.periods))
    show_clock(plot, case.clock)
    rule(plot, document.period + 1, theme.colours.text)


class SchedulePlots(Canvas):
    """The stack of outputs, the price and the states of charge, on one clock.

    The stack comes first. In a low panel the legend shrinks to a line, and then the lower plots
    are put away, from the last.
    """

    def __init__(self, document: Document, solving: Solving) -> None:
        self._lower_plots: list[Plot] = []
        """Those that have something to show, whether or not there is room."""
        super().__init__("Schedule", self._draw_schedule)
        self._document = document
        self._solving = solving
        self.currency = lambda: document.draft.currency
        self.stack_plot = self.add_plot(0, 0, "", "MW")
        self.price_plot = self.add_plot(1, 0, "", "$/MWh")
        self.level_plot = self.add_plot(2, 0, "", "MWh")
        for plot in (self.price_plot, self.level_plot):
            plot.setXLink(self.stack_plot)
        self.setMinimumHeight(150)
        self._bands: list[tuple[str, Floats, Floats]] = []
        """Each one's name, its top, and its bottom below the axis."""
        self._periods = 0
        for signal in (solving.changed, document.selection_changed, document.period_selected):
            signal.connect(self.refresh)
        redraw_as_it_rolls(self, solving, self.refresh)
        self.scene().sigMouseClicked.connect(self._pick)
        self.scene().sigMouseMoved.connect(lambda at: self.setToolTip(tip(self._band_at(at))))

    def _band_at(self, position: QPointF) -> str:
        if self.when_empty or not self.stack_plot.vb.sceneBoundingRect().contains(position):
            return ""
        point = self.stack_plot.vb.mapSceneToView(position)
        period = min(max(round(point.x()) - 1, 0), self._periods - 1)
        within = (
            name
            for name, tops, lows in self._bands
            if period < len(tops) and lows[period] < point.y() < tops[period]
        )
        return next(within, "")

    @property
    def _shown_plots(self) -> list[Plot]:
        return [plot for plot in self.labels if plot in self.ci.items]

    @property
    def _plots_that_fit(self) -> list[Plot]:
        lines = self.height() / self.fontMetrics().height()
        headline_lines = 1 if self.headline[0] else 0
        legend_lines = 1
        spare_lines = lines - headline_lines - legend_lines - STACK_LINES - CLOCK_LINES
        return [self.stack_plot, *self._lower_plots[: max(int(spare_lines / LOWER_PLOT_LINES), 0)]]

    def _lines_for_plots(self) -> float:
        return STACK_LINES + LOWER_PLOT_LINES * len(self._lower_plots) + CLOCK_LINES

    def _arrange(self, *, has_prices: bool, has_stores: bool) -> None:
        """Show the plots that have something to show and room for it, with one clock below."""
        wanted = {self.price_plot: has_prices, self.level_plot: has_stores}
        self._lower_plots = [plot for plot, is_wanted in wanted.items() if is_wanted]
        shown = self._plots_that_fit
        for row, (plot, stretch) in enumerate(zip(self.labels, (5, 3, 3), strict=True)):
            self.show_plot(plot, row, plot in shown)
            self.ci.layout.setRowStretchFactor(row, stretch if plot in shown else 0)
            plot.showAxis("bottom", plot is shown[-1])
        # By the stretch factors alone, a low stack gets no more than the price.
        self.stack_plot.setMinimumHeight(STACK_LINES * self.fontMetrics().height())
        if put_away := [plot for plot in self._lower_plots if plot not in shown]:
            subject = "price" if self.price_plot in put_away else "stores"
            self.keys.insert(0, noted(f"Enlarge for the {subject}"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        is_set_up = "_periods" in vars(self)  # pyqtgraph calls this before we are.
        if is_set_up and not self.when_empty and self._plots_that_fit != self._shown_plots:
            self.refresh()

    def _pick(self, click: Any) -> None:
        for plot in self._shown_plots:
            if not self.when_empty and plot.vb.sceneBoundingRect().contains(click.scenePos()):
                name = self._band_at(click.scenePos())
                if name and name in self._document.draft.names_by_key.values():
                    self._document.select("units", name)
                self._document.select_period(
                    round(plot.vb.mapSceneToView(click.scenePos()).x()) - 1
                )

    def _draw_schedule(self) -> None:
        standing = self._solving.standing
        if (answer := standing.answer(self._document.period)) is None:
            if run := run_so_far(self._solving):
                self._draw_under_way(run)
            else:
                self.when_empty = standing.absence("what runs when")
            return
        case = answer.case
        shown = self.stack_plot.viewRange()[0]
        self._draw_stack(answer.audit)
        self._arrange(has_prices=bool(answer.result.prices), has_stores=bool(case.stores))
        if not answer.result.prices:
            self.keys.append(noted("This dispatch has no prices."))
        if self.price_plot in self._shown_plots:
            self._draw_price(energy_prices(answer.result))
            if case.stores:
                self._draw_worth(answer.result)
        if self.level_plot in self._shown_plots:
            self._draw_levels(answer.audit)
        self._add_band_keys(case)
        for plot in self._shown_plots:
            set_on_clock(self, plot, answer, self._document)
        whole = (0.5, case.periods + 0.5)
        self.stack_plot.setXRange(*(shown if case.periods == self._periods else whole), padding=0)
        self._periods = case.periods

    def _draw_under_way(self, run: RunSoFar) -> None:
        """The periods that are done, on the clock of the whole run."""
        case = run.case
        self._stack_up(case, run.outputs_mw)
        self._draw_bands(case)
        self._arrange(has_prices=bool(np.isfinite(run.energy_prices).any()), has_stores=False)
        if self.price_plot in self._shown_plots:
            self._draw_price(run.energy_prices)
        self._add_band_keys(case)
        for plot in self.labels:
            plot.enableAutoRange(x=False)  # Or the clock would end where the prices do.
            plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("0" * 11))
            plot.setLimits(xMin=0.5, xMax=case.periods + 0.5)
            plot.hideButtons()
            show_clock(plot, case.clock)
        self.stack_plot.setXRange(0.5, case.periods + 0.5, padding=0)
        self._periods = case.periods

    def _stack_up(self, case: Case, outputs_mw: Floats) -> Floats:
        """Work out the bands. Returns the top of the highest."""
        bands = bands_mw(case, outputs_mw, MOST_BANDS)
        tops_mw, lows_mw = np.cumsum(list(bands.values()), axis=0).swapaxes(0, 1)
        self._bands = list(zip(bands, tops_mw, lows_mw, strict=True))
        return np.asarray(tops_mw[-1])

    def _draw_stack(self, audit: Audit) -> None:
        """The cheapest are at the bottom, and what is taken in lies below the axis. What is shed
        or curtailed lies on top.
        """
        case = audit.facts.case
        colours = theme.colours
        plot = self.stack_plot
        given_mw = self._stack_up(case, audit.outputs_mw)
        curtailment_mw = curtailed_mw(audit).sum(axis=1)
        if curtailment_mw.max() > 0.05:
            brush = QBrush(QColor(colours.bad), Qt.BrushStyle.BDiagPattern)
            top_mw = given_mw + audit.shed_mw + curtailment_mw
            steps(plot, top_mw, colours.surface, 1, fillLevel=0, brush=brush)
            self.keys.append(filled("curtailed", brush))
        if shed_mwh(audit):
            steps(
                plot,
                given_mw + audit.shed_mw,
                colours.bad,
                1,
                fillLevel=0,
                brush=colours.bad,
                pen=None,
            )
            self.keys.append(filled("load shed", colours.bad))
        self._draw_bands(case)
        if case.periods > MOST_STEPS:
            self.headline = ZOOM_HINT, colours.muted
            shed = np.flatnonzero(audit.shed_mw > DEFAULT_TOLERANCE_MW)
            if len(shed):  # A mean would hide an hour of it.
                dots(plot, shed + 1, case.demands_mw[shed], colours.bad, 8, "t")
                self.keys.append(marked("period with load shed", colours.bad, "t"))

    def _band_brushes(self, case: Case) -> dict[str, list[QBrush]]:
        """The selected unit's colour is hatched over, so that every band keeps its own."""
        names = [name for name, _, _ in self._bands]
        fills = band_colours(case, names)
        brushes = {name: [QBrush(QColor(fills[name]))] for name in names}
        if (chosen := self._document.selected("units")) in brushes:
            is_light = qGray(QColor(fills[chosen]).rgb()) > 140
            ink = QColor(LIGHT.text if is_light else LIGHT.surface)
            brushes[chosen].append(QBrush(ink, Qt.BrushStyle.DiagCrossPattern))
        return brushes

    def _draw_bands(self, case: Case) -> None:
        colours = theme.colours
        plot = self.stack_plot
        brushes = self._band_brushes(case)
        for name, top_mw, low_mw in reversed(self._bands):
            for edge_mw in (top_mw, low_mw) if low_mw.any() else (top_mw,):
                for brush in brushes[name]:
                    steps(plot, edge_mw, colours.surface, 1, fillLevel=0, brush=brush, pen=None)
        steps(plot, case.demands_mw, colours.text, 1.5)

    def _add_band_keys(self, case: Case) -> None:
        """A short legend drops its last keys, so these follow the lines', but for the selected."""
        for name, brushes in self._band_brushes(case).items():
            is_selected = name == self._document.selected("units")
            self.keys.insert(0 if is_selected else len(self.keys), layered(name[:28], brushes))
        self.keys.append(stroked("demand", theme.colours.text))

    def _draw_price(self, prices: Floats) -> None:
        steps(self.price_plot, prices, theme.colours.accent, 1.5, keeps_peaks=True)
        self.keys.append(stroked("price", theme.colours.accent))

    def _chosen_store(self, case: Case) -> int:
        """The selected one, or else the first."""
        chosen = self._document.selected("units")
        return next((n for n in case.stores if case.units[n].name == chosen), min(case.stores))

    def _draw_worth(self, result: Result) -> None:
        store = self._chosen_store(result.case)
        colour = theme.colours.good
        dashes = pen(colour, 1.5, dashed=True)
        steps(self.price_plot, result.store_worths[:, store], colour, pen=dashes)
        text = f"worth of a MWh in {result.case.units[store].name[:20]}"
        self.keys.append(stroked(text, colour, 1.5, Qt.PenStyle.DashLine))

    def _draw_levels(self, audit: Audit) -> None:
        """Each store's, or if they are many, their sum and the chosen one's."""
        case = audit.facts.case
        colours = theme.colours
        names = {index: case.units[index].name for index in case.stores}
        inks = unit_colours(case)
        ends = np.arange(case.periods + 1) + 0.5
        if len(names) > MOST_LEVELS:
            line(
                self.level_plot,
                ends,
                sum(levels_from_start_mwh(audit, n) for n in names),
                colours.muted,
            )
            self.keys.append(stroked("state of charge, all stores", colours.muted))
        for index in names if len(names) <= MOST_LEVELS else [self._chosen_store(case)]:
            name = names[index]
            colour = inks[name]
            line(self.level_plot, ends, levels_from_start_mwh(audit, index), colour)
            self.keys.append(stroked(f"state of charge, {name[:20]}", colour))
        rule(self.level_plot, 0, colours.line, upright=False)
