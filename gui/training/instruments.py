"""What stands beside the zone map in training: incremental cost curves, and the network."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.readout import paid_curve_points
from engine.results.result import Result
from engine.results.stores import drawn_per_mwh
from engine.rules.audit import Audit
from engine.studies.holding import free_count
from gui.plots.canvas import Canvas, dots, line, pen, rule
from gui.plots.fuel_colours import LINE_CONTRAST, TEXT_CONTRAST, legible, unit_colours
from gui.plots.legend import stroked
from gui.plots.network.diagram import Diagram
from gui.plots.network.scene import dispatched
from gui.widgets.blocks import column, holder, label
from gui.widgets.direction import left_to_right
from gui.widgets.theme import theme

MOST_NAMED = 8


def _curve(case: Case, index: int, plan: Result | None) -> Floats:
    points = paid_curve_points(case, 0, index)
    if index in case.stores:
        points[2] += drawn_per_mwh(plan, 0, index, points[0]) if plan else np.nan
    return points


class IncrementalCurves(Canvas):
    """Each unit's curve, with a dot where it stands."""

    price_dragged = Signal(float)

    def __init__(self) -> None:
        super().__init__("Incremental cost curves", self._draw_curves)
        self.plot = self.add_plot(0, 0, "Output, MW", "Incremental, $/MWh")
        self.plot.setMouseEnabled(False, False)
        self._case: Case | None = None
        self._outputs_mw: Floats = np.zeros(0)
        self._price: float | None = None
        self.price_line: Any = None
        self.currency = lambda: self._case.currency if self._case else "$"

    def show_outputs(
        self, case: Case, outputs_mw: Floats, price: float | None = None, plan: Result | None = None
    ) -> None:
        """With a price, there is a line to drag. A store has a curve only if a plan values it."""
        is_new = case is not self._case
        self._case = case
        self._outputs_mw = outputs_mw
        self._price = price
        if is_new:
            self._curves = [_curve(case, index, plan) for index in range(free_count(case))]
        if is_new or self._is_due:
            self.refresh()
        else:
            self._place()

    def _draw_curves(self) -> None:
        if self._case is None:
            return
        colours = theme.colours
        shades = unit_colours(self._case)
        for unit, (outputs_mw, _, slopes) in zip(self._case.units, self._curves, strict=False):
            if not (unit.online and np.isfinite(slopes).any()):
                continue
            shade = shades[unit.name]
            line(self.plot, outputs_mw, slopes, legible(shade, colours.surface, LINE_CONTRAST))
            if len(self._curves) <= MOST_NAMED:
                text = unit.name[:16] + (", at its worth" if unit.storage else "")
                ink = legible(shade, colours.surface, TEXT_CONTRAST)
                name = pg.TextItem(left_to_right(text), ink, anchor=(0 if unit.storage else 1, 1))
                name.setPos(np.nanmax(outputs_mw), slopes[np.isfinite(slopes)][-1:].sum())
                self.plot.addItem(name, ignoreBounds=True)
        self.plot.getViewBox().setDefaultPadding(0.1)
        self._dots = dots(self.plot, [], [], colours.text, 9)
        if self._price is not None:
            self.price_line = rule(self.plot, self._price, colours.good, upright=False)
            # The dots ride on the line, so a label on it would cover one at some price.
            self.keys.append(
                stroked("price: drag this line", colours.good, 1, Qt.PenStyle.DashLine)
            )
            self.price_line.setMovable(True)
            self.price_line.setHoverPen(pen(colours.good, 3))
            self.price_line.sigDragged.connect(lambda item: self.price_dragged.emit(item.value()))
        self._place()

    def _place(self) -> None:
        points = [
            (at_mw, np.interp(at_mw, outputs_mw[known], slopes[known]))
            for at_mw, (outputs_mw, _, slopes) in zip(self._outputs_mw, self._curves, strict=False)
            if at_mw and (known := np.isfinite(slopes)).any()
        ]
        self._dots.setData(pos=np.array(points).reshape(-1, 2))
        if self._price is not None:
            self.price_line.setValue(self._price)


class Instruments(QStackedWidget):
    """The diagram where there are lines, and the curves where there are none."""

    def __init__(self) -> None:
        super().__init__()
        self.curves = IncrementalCurves()
        self.diagram = Diagram()
        self.note = label(tone="muted", wrap=True)
        self.note.hide()
        self._network = holder(column((self.diagram, 1), self.note, margin=4, spacing=0))
        self.addWidget(self.curves)
        self.addWidget(self._network)

    def show_note(self, text: str) -> None:
        """Under the diagram. Once it has room it keeps it, so that the diagram does not jump."""
        self.note.setText(text)
        self.note.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.note.show()

    def show_audit(self, case: Case, audit: Audit, plan: Result | None = None) -> None:
        """With the plan that it came from, if that is no secret, there are prices too."""
        prices = plan.prices[0].buses if plan and plan.prices else ()
        self.setCurrentWidget(self._network if case.lines else self.curves)
        if case.lines:
            self.diagram.show_scene(replace(dispatched(audit, 0), prices=prices))
        else:
            self.curves.show_outputs(case, audit.outputs_mw[0], plan=plan)
