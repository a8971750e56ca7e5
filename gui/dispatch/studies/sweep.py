"""Cost and price against load, with the loads that cannot be served shaded."""

from __future__ import annotations

from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor

from engine import limits
from engine.model.case import Case
from engine.model.shortage import may_fall_short
from engine.studies.sweep import SweepPoint, sweep, sweep_range_mw
from gui.dispatch.studies.study import Study
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import Work
from gui.plots.canvas import Canvas, line, rule, shade
from gui.plots.legend import filled, stroked
from gui.widgets.blocks import column, label, spin_box
from gui.widgets.figure_box import FigureBox
from gui.widgets.flow import Flow
from gui.widgets.theme import theme


class Sweep(Study):
    takes_long_case = True  # It solves only the first period.

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(document, solving, "Sweep", "Solve at each of these loads.")
        self.points: list[SweepPoint] = []
        self.canvas = Canvas("Demand sweep", self._draw)
        self.canvas.currency = lambda: document.draft.currency
        self.cost_plot = self.canvas.add_plot(0, 0, "Demand, MW", "Cost, $/h")
        self.price_plot = self.canvas.add_plot(0, 1, "Demand, MW", "Price, $/MWh")
        self.ends = [FigureBox(name, decimals=0) for name in ("Lowest load", "Highest load")]
        for box in self.ends:
            box.setRange(-limits.POWER_MW / 100, limits.POWER_MW / 100)
        self.count = spin_box("Number of loads", 2, 1000, 60)
        self.count.setSuffix(" loads")
        controls = Flow(
            self.ends[0], label("to"), self.ends[1], self.count, *self.controls, margin=5
        )
        self.setLayout(column(controls, (self.canvas, 1), spacing=0))
        for signal in (document.changed, solving.studies_changed):
            signal.connect(self.canvas.refresh)
        self._total = 0
        self._step_mw = 0.0
        self.worker.progressed.connect(self._add)
        document.replaced.connect(self._suggest_range)
        document.changed.connect(self._suggest_if_unset)
        self._suggest_range()

    def _suggest_range(self) -> None:
        case = self.document.case
        for box, end_mw in zip(self.ends, sweep_range_mw(case) if case else (0, 0), strict=True):
            box.setValue(end_mw)

    def _suggest_if_unset(self) -> None:
        if self.ends[0].value() == self.ends[1].value():
            self._suggest_range()

    def begin(self, case: Case) -> Work:
        low_mw, high_mw = sorted(box.value() for box in self.ends)
        total = self._total = self.count.value()
        self._step_mw = (high_mw - low_mw) / (total - 1)
        return lambda report, stop: sweep(case, (low_mw, high_mw), total, report, stop)

    def clear(self) -> None:
        self.points = []
        self.canvas.refresh()

    def _add(self, point: SweepPoint) -> None:
        self.points.append(point)
        self.show_progress(len(self.points), self._total)
        self.canvas.refresh()

    def _draw(self) -> None:
        if not self.points or self.case is None:
            case = self.document.case
            may_be_short = case is not None and may_fall_short(case)
            self.canvas.when_empty = self.invitation(
                "Press Sweep to see how cost and price follow the load.\nLoads that are proven "
                "unservable are marked in red, and those with no dispatch found in grey."
                + (
                    "\nThose that leave a reserve short are marked in amber."
                    if may_be_short
                    else ""
                )
            )
            return
        colours = theme.colours
        loads_mw = [point.demand_mw for point in self.points]
        line(self.cost_plot, loads_mw, [point.cost_per_h for point in self.points], colours.accent)
        line(self.price_plot, loads_mw, [point.price for point in self.points], colours.accent)
        self.canvas.keys.append(stroked("the case's demand", colours.text, 1, Qt.PenStyle.DashLine))
        self._mark_failures()
        for plot in (self.cost_plot, self.price_plot):
            rule(plot, self.case.demands_mw[0], colours.text)
            plot.setXRange(loads_mw[0], loads_mw[0] + self._step_mw * (self._total - 1))

    def _mark_failures(self) -> None:
        """A band ends at the last load that failed, as nothing is known of those beyond it."""
        keys = {}
        for failure, group in groupby(self.points, key=_failure):
            if failure is None:
                continue
            text, colour = failure
            run_mw = [point.demand_mw for point in group]
            is_band = len(run_mw) > 1
            for plot in (self.cost_plot, self.price_plot):
                if is_band:
                    shade(plot, run_mw[0], run_mw[-1], colour)
                else:
                    rule(plot, run_mw[0], colour)
            keys[text, is_band] = (
                filled(text, QBrush(QColor(colour), Qt.BrushStyle.BDiagPattern))
                if is_band
                else stroked(text, colour, 1, Qt.PenStyle.DashLine)
            )
        self.canvas.keys += keys.values()


def _failure(point: SweepPoint) -> tuple[str, str] | None:
    """Its words and its colour."""
    colours = theme.colours
    if point.is_short_of_reserve:
        return "reserve is short", colours.zone
    return {
        "infeasible": ("loads tried and proven unservable", colours.bad),
        "not_found": ("no dispatch found", colours.muted),
    }.get(point.status)
