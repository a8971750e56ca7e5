"""Plots over the periods: the load profile, and a schedule's outputs, prices and paths."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF

from engine.model.case import Case
from gui.document.document import Document
from gui.document.solving import Solving
from gui.plots.canvas import Canvas, Plot, add_legend, line, pen, rule, set_title, shade
from gui.plots.cost_curves import selected_index
from gui.widgets.blocks import tip
from gui.widgets.theme import theme, tint

MOST_BANDS = 16


def steps(plot: Plot, values: Any, colour: str, width: float = 2.0, **options: Any) -> Any:
    """A level for each period, centred on its number."""
    edges = np.arange(len(values) + 1) + 0.5
    return line(
        plot,
        np.repeat(edges, 2)[1:-1],
        np.repeat(np.array(values, float), 2),
        colour,
        width,
        **options,
    )


class ProfilePlot(Canvas):
    def __init__(self, document: Document) -> None:
        super().__init__("Load profile", self._draw_profile)
        self._document = document
        self.plot = self.add_plot(0, 0, "Period", "MW")
        document.changed.connect(self.refresh)

    def _draw_profile(self) -> None:
        case = self._document.last_sound_case
        if case is None or case.periods == 1:
            self.when_empty = (
                "One period. To schedule a day, add periods, or paste a row or a column of loads "
                "into the first cell."
            )
            return
        legend = add_legend(self.plot)
        legend.addItem(steps(self.plot, case.demands_mw, theme.colours.accent), "Demand")
        legend.addItem(steps(self.plot, case.reserves_mw, theme.colours.good), "Reserve")
        legend.anchor((0, 0), (0, 0))


class SchedulePlots(Canvas):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Schedule", self._draw_schedule)
        self._document, self._solving = document, solving
        self.stack_plot = self.add_plot(0, 0, "Period", "MW")
        self.price_plot = self.add_plot(0, 1, "Period", "$/MWh")
        self.path_plot = self.add_plot(0, 2, "Period", "MW")
        for position, stretch in enumerate((4, 3, 3)):
            self.ci.layout.setColumnStretchFactor(position, stretch)
        self._bands: list[tuple[str, Any]] = []
        for signal in (solving.changed, document.unit_selected, document.period_selected):
            signal.connect(self.refresh)
        self.scene().sigMouseClicked.connect(self._pick)
        self.scene().sigMouseMoved.connect(self._hover)

    def _band_at(self, position: QPointF) -> str:
        point = self.stack_plot.vb.mapSceneToView(position)
        period = round(point.x()) - 1
        is_inside = self.stack_plot.sceneBoundingRect().contains(position)
        bands = (
            name
            for name, tops in self._bands
            if 0 <= period < len(tops) and point.y() < tops[period]
        )
        return next(bands, "") if is_inside else ""

    def _hover(self, position: QPointF) -> None:
        self.setToolTip(tip(self._band_at(position)))

    def _pick(self, click: Any) -> None:
        for plot in (self.stack_plot, self.price_plot, self.path_plot):
            if plot.sceneBoundingRect().contains(click.scenePos()):
                if name := self._band_at(click.scenePos()):
                    self._document.select_unit(name)
                self._document.select_period(
                    round(plot.vb.mapSceneToView(click.scenePos()).x()) - 1
                )

    def _draw_schedule(self) -> None:
        result, colours = self._solving.result, theme.colours
        if result is None or result.audit is None or result.case.periods == 1:
            self.when_empty = "Solve a case with several periods to see its schedule."
            return
        case, outputs_mw = result.case, result.audit.outputs_mw
        index = selected_index(self._document, case)
        self._draw_stack(case, outputs_mw)
        set_title(self.price_plot, "Marginal price")
        steps(self.price_plot, [prices.energy_up for prices in result.prices], colours.accent)
        unit = case.units[index]
        set_title(self.path_plot, f"Path of {unit.name}")
        for zone in unit.zones_mw:
            shade(self.path_plot, *zone, colours.zone, upright=False)
        steps(self.path_plot, outputs_mw[:, index], colours.accent)
        self.path_plot.setYRange(unit.p_min_mw, unit.p_max_mw)
        for plot in (self.stack_plot, self.price_plot, self.path_plot):
            rule(plot, self._document.period + 1, colours.text)

    def _draw_stack(self, case: Case, outputs_mw: Any) -> None:
        """The units that give most are at the bottom, and the rest share the top band."""
        set_title(self.stack_plot, "Outputs under the load")
        order = np.argsort(-outputs_mw.sum(axis=0), kind="stable")
        tops_mw = np.cumsum(outputs_mw[:, order], axis=1).T
        self._bands = [
            (case.units[n].name, top) for n, top in zip(order[:MOST_BANDS], tops_mw, strict=False)
        ]
        if len(order) > MOST_BANDS:
            self._bands.append(("", tops_mw[-1]))
        surface = theme.colours.surface
        for number, (name, top_mw) in reversed(list(enumerate(self._bands))):
            is_dimmed = self._document.unit_name not in ("", name)
            steps(self.stack_plot, top_mw, surface, 1, fillLevel=0, brush=surface)
            brush = tint(theme.series(number), 90 if is_dimmed else 200)
            steps(self.stack_plot, top_mw, surface, 1, fillLevel=0, brush=brush)
        steps(self.stack_plot, case.demands_mw, theme.colours.text, pen=pen(theme.colours.text, 2))
