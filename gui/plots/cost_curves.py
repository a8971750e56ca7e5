"""One unit's cost and incremental cost, with its zones and operating point, and its path."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor

from engine.model.unit import Unit
from engine.results.accounts import unit_prices
from engine.results.readout import curve_points, paid_curve_points
from gui.document.standing import Answer
from gui.plots.canvas import Canvas, dots, line, rule, shade, show_clock, steps
from gui.plots.legend import filled, marked, stroked
from gui.widgets.theme import theme


class UnitCurves(Canvas):
    def __init__(self) -> None:
        super().__init__("Cost curves", self._draw_curves)
        self._unit: Unit | None = None
        self._answer: Answer | None = None
        self.cost_plot = self.add_plot(0, 0, "", "$/h")
        self.slope_plot = self.add_plot(1, 0, "", "$/MWh")
        self.path_plot = self.add_plot(2, 0, "", "MW")
        self.slope_plot.setXLink(self.cost_plot)
        self.slope_plot.getAxis("bottom").suffix = " MW"
        self.cost_plot.hideAxis("bottom")

    def show_unit(self, unit: Unit | None, answer: Answer | None) -> None:
        """With an answer, the unit is one of its case's."""
        self._unit, self._answer = unit, answer
        self.refresh()

    def _draw_curves(self) -> None:
        unit, answer, colours = self._unit, self._answer, theme.colours
        if unit is None:
            self.when_empty = "A unit's curves appear here once it has no problems."
            return
        index = answer.case.units.index(unit) if answer else 0
        outputs_mw, costs, slopes = (
            curve_points(unit)
            if answer is None
            else paid_curve_points(answer.case, answer.period, index)
        )
        for plot, values in ((self.cost_plot, costs), (self.slope_plot, slopes)):
            line(plot, outputs_mw, values, colours.accent)
            for zone in unit.zones_mw:
                shade(plot, *zone, colours.zone)
        if unit.zones_mw:
            hatch = QBrush(QColor(colours.zone), Qt.BrushStyle.BDiagPattern)
            self.keys.append(filled("prohibited zone", hatch))
        widest = f"{abs(unit.curve[-1].cost_at(unit.p_max_mw)):,.0f}00"
        for plot in self.labels:
            plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance(widest) + 26)
        self.show_plot(self.path_plot, 2, answer is not None and answer.case.periods > 1)
        if answer is not None:
            self._draw_point(answer, index)
            if answer.case.periods > 1:
                self._draw_path(answer, index)

    def _draw_point(self, answer: Answer, index: int) -> None:
        audit, cell, colours = answer.audit, (answer.period, index), theme.colours
        if not audit.running[cell]:
            return
        outputs_mw, costs, _ = paid_curve_points(answer.case, *cell, at_mw=audit.outputs_mw[cell])
        dots(self.cost_plot, outputs_mw, costs, colours.text, 10)
        rule(self.slope_plot, audit.outputs_mw[cell], colours.text)
        self.keys.append(marked("output", colours.text, "o"))
        if answer.result.prices:
            rule(self.slope_plot, unit_prices(answer.result)[cell], colours.good, upright=False)
            self.keys.append(stroked("price", colours.good, 1, Qt.PenStyle.DashLine))

    def _draw_path(self, answer: Answer, index: int) -> None:
        plot, colours, unit = self.path_plot, theme.colours, answer.case.units[index]
        outputs_mw = answer.audit.outputs_mw[:, index]
        for zone in unit.zones_mw:
            shade(plot, *zone, colours.zone, upright=False)
        steps(plot, outputs_mw, colours.accent)
        if unit.available_mw:
            steps(plot, unit.available_mw, colours.muted, 1)
            self.keys.append(stroked("available", colours.muted, 1))
        show_clock(plot, answer.case.clock)
        rule(plot, answer.period + 1, colours.text)
        plot.setYRange(min(unit.p_min_mw, outputs_mw.min()), unit.p_max_mw)
        plot.setXRange(0.5, answer.case.periods + 0.5, padding=0)
