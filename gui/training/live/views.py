"""A live shift's trends, and one of its moments on the zone map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.rules.audit import Audit
from engine.training.live.scoring import FREE_SHARE
from engine.training.live.simulation import Sample, Simulation
from gui.plots.canvas import Canvas, line, pen, rule, set_title
from gui.plots.map_rows import Scene
from gui.training.step_scene import step_scene
from gui.widgets.theme import theme


class Trends(Canvas):
    """Frequency, and the load against its forecast."""

    def __init__(self, shift: Simulation, reference: Simulation | None = None) -> None:
        super().__init__("Frequency and load", self._draw_trends)
        self._shift, self._reference = shift, reference
        self.marked_s: int | None = None
        self._hz = self.add_plot(0, 0, "", "Hz")
        self._load = self.add_plot(1, 0, "Minutes", "MW")
        self._load.setXLink(self._hz)
        for plot in (self._hz, self._load):
            plot.getAxis("left").setWidth(62)
            plot.setMouseEnabled(False, False)

    def _draw_trends(self) -> None:
        shift, colours, nominal_hz = self._shift, theme.colours, self._shift.live.nominal_hz
        samples, band_hz = shift.samples, FREE_SHARE * nominal_hz
        minutes, hz = [one.second / 60 for one in samples], [one.worst_hz for one in samples]
        for edge_hz in (nominal_hz - band_hz, nominal_hz + band_hz):
            rule(self._hz, edge_hz, colours.good, upright=False)
        if self._reference is not None:
            theirs = self._reference.samples[: len(samples)]
            line(self._hz, minutes, [one.worst_hz for one in theirs], colours.muted, 1)
            set_title(self._hz, "Blue: yours. Grey: the reference's.")
        line(self._hz, minutes, hz, colours.accent, 1)
        self._hz.setRange(
            xRange=(0, shift.duration_s / 60),
            yRange=(min(*hz, nominal_hz - 3 * band_hz), max(*hz, nominal_hz + 3 * band_hz)),
        )
        seconds = range(0, shift.duration_s + 1, shift.drill.step_s)
        line(
            self._load,
            [s / 60 for s in seconds],
            [shift.weather.forecast_mw(s) for s in seconds],
            colours.muted,
            pen=pen(colours.muted, dashed=True),
        )
        line(self._load, minutes, [one.load_mw - one.shed_mw for one in samples], colours.accent, 1)
        set_title(self._load, "Blue: load served. Dashed: forecast.")
        if any(wind_mw := shift.drill.wind_forecast_mw):
            line(
                self._load,
                [s / 60 for s in seconds],
                wind_mw + wind_mw[-1:],
                colours.good,
                pen=pen(colours.good, dashed=True),
            )
            line(self._load, minutes, [one.wind_mw for one in samples], colours.good, 1)
            set_title(self._load, "Load, wind (green), and their forecasts")
        if self.marked_s is not None:
            for plot in (self._hz, self._load):
                rule(plot, self.marked_s / 60, colours.text)


def moment_scene(
    sample: Sample, audit: Audit, ghost: str, ghosts_mw: Sequence[float], notes: Sequence[str]
) -> Scene:
    scene = step_scene(audit.facts.case, audit, np.array(ghosts_mw), notes)
    rows = [
        replace(
            one,
            state="" if state in ("on", "stopping") else state,
            best_mw=None if state != "on" and not one.best_mw else one.best_mw,
        )
        for one, state in zip(scene.rows, sample.states, strict=True)
    ]
    return Scene(rows, ghost=ghost)
