"""One unit's cost and incremental cost, with its zones and operating point, and its path."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor

from engine.model.case import Case
from engine.model.unit import Unit
from engine.results.accounts import unit_prices
from engine.results.charges import needs_case_prices, priced_pollutants
from engine.results.readout import curve_points, paid_curve_points
from engine.results.stores import drawn_per_mwh, levels_from_start_mwh
from engine.wording import listing
from gui.document.standing import Answer
from gui.plots.canvas import Canvas, Plot, dots, line, rule, shade, show_clock, steps
from gui.plots.legend import filled, marked, stroked
from gui.widgets.theme import theme


class UnitCurves(Canvas):
    """One unit's cost and incremental cost, and its output and state of charge over the run."""

    def __init__(self) -> None:
        super().__init__("Cost curves", self._draw_curves)
        self._unit: Unit | None = None
        self._case: Case | None = None
        self._period = 0
        self._answer: Answer | None = None
        self.cost_plot = self.add_plot(0, 0, "", "$/h")
        self.slope_plot = self.add_plot(1, 0, "", "$/MWh")
        self.path_plot = self.add_plot(2, 0, "", "MW")
        self.level_plot = self.add_plot(3, 0, "", "MWh")
        self.slope_plot.getAxis("bottom").suffix = " MW"
        self.cost_plot.hideAxis("bottom")

    def show_unit(
        self, unit: Unit | None, case: Case | None, period: int, answer: Answer | None
    ) -> None:
        """The unit is one of the case's. While the tables have problems, there is no case."""
        self._unit = unit
        self._case = case
        self._period = period
        self._answer = answer
        self.refresh()

    def _draw_curves(self) -> None:
        unit = self._unit
        answer = self._answer
        if unit is None:
            self.when_empty = "A unit's curves appear here once it has no problems."
            return
        if self._case is None and needs_case_prices(unit):
            self.when_empty = (
                "This unit's cost depends on the case's prices. Its curves appear here once the "
                "case has no problems."
            )
            return
        index = self._case.units.index(unit) if self._case else 0
        is_store = answer is not None and index in answer.case.stores
        has_path = answer is not None and answer.case.periods > 1
        self._draw_costs(unit, index, is_store=is_store)
        self._align_axes(unit)
        self.show_plot(self.cost_plot, 0, not is_store)
        self.show_plot(self.path_plot, 2, has_path)
        self.show_plot(self.level_plot, 3, has_path and is_store)
        if answer is None:
            return
        self._draw_point(answer, index)
        if has_path:
            self._draw_path(answer, index)
        if has_path and is_store:
            self._draw_level(answer, index)

    def _draw_costs(self, unit: Unit, index: int, *, is_store: bool) -> None:
        answer = self._answer
        case = self._case
        colours = theme.colours
        outputs_mw, costs, slopes = (
            curve_points(unit) if case is None else paid_curve_points(case, self._period, index)
        )
        if case is not None and (priced := priced_pollutants(case, self._period, index)):
            self.keys.append(stroked(f"with the price of {listing(priced)}", colours.accent))
        if answer is not None and is_store:
            slopes = slopes + drawn_per_mwh(answer.result, answer.period, index, outputs_mw)
            self.keys.append(stroked("worth of its next MWh", colours.accent))
        for plot, values in ((self.cost_plot, costs), (self.slope_plot, slopes)):
            line(plot, outputs_mw, values, colours.accent)
            for zone in unit.zones_mw:
                shade(plot, *zone, colours.zone)
        self.slope_plot.setXLink(None if is_store else self.cost_plot)
        if is_store:
            self.slope_plot.setXRange(unit.p_min_mw, unit.p_max_mw)
        if unit.zones_mw:
            hatch = QBrush(QColor(colours.zone), Qt.BrushStyle.BDiagPattern)
            self.keys.append(filled("prohibited zone", hatch))

    def _align_axes(self, unit: Unit) -> None:
        most = unit.storage.capacity_mwh if unit.storage else 0
        widest = f"{max(abs(unit.curve[-1].cost_at(unit.p_max_mw)), most):,.0f}00"
        for plot in self.labels:
            plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance(widest) + 26)

    def _draw_point(self, answer: Answer, index: int) -> None:
        audit = answer.audit
        cell = (answer.period, index)
        colours = theme.colours
        if not audit.running[cell]:
            return
        outputs_mw, costs, _ = paid_curve_points(answer.case, *cell, at_mw=audit.outputs_mw[cell])
        rule(self.slope_plot, audit.outputs_mw[cell], colours.text)
        if index not in answer.case.stores:
            dots(self.cost_plot, outputs_mw, costs, colours.text, 10)
            self.keys.append(marked("output", colours.text, "o"))
        if answer.result.prices:
            rule(self.slope_plot, unit_prices(answer.result)[cell], colours.good, upright=False)
            self.keys.append(stroked("price", colours.good, 1, Qt.PenStyle.DashLine))

    def _draw_path(self, answer: Answer, index: int) -> None:
        plot = self.path_plot
        colours = theme.colours
        unit = answer.case.units[index]
        outputs_mw = answer.audit.outputs_mw[:, index]
        for zone in unit.zones_mw:
            shade(plot, *zone, colours.zone, upright=False)
        steps(plot, outputs_mw, colours.accent)
        if unit.available_mw or unit.outages:
            table = answer.case.period_limits
            steps(plot, np.where(table.is_out, 0.0, table.high_mw)[:, index], colours.muted, 1)
            self.keys.append(stroked("available", colours.muted, 1))
        plot.setYRange(min(unit.p_min_mw, outputs_mw.min()), unit.p_max_mw)
        _set_on_clock(plot, answer)

    def _draw_level(self, answer: Answer, index: int) -> None:
        levels_mwh = levels_from_start_mwh(answer.audit, index)
        line(self.level_plot, np.arange(len(levels_mwh)) + 0.5, levels_mwh, theme.colours.accent)
        self.level_plot.setYRange(0, answer.case.stores[index].capacity_mwh)
        _set_on_clock(self.level_plot, answer)


def _set_on_clock(plot: Plot, answer: Answer) -> None:
    show_clock(plot, answer.case.clock)
    rule(plot, answer.period + 1, theme.colours.text)
    plot.setXRange(0.5, answer.case.periods + 0.5, padding=0)
