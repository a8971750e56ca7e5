"""Convergence of the runs so far, and the slider that replays any of them."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from engine.model.wording import figure
from gui.document.solving import Run, Solving
from gui.plots.canvas import Canvas, dots, line, pen, rule
from gui.widgets.blocks import button, column, label, named, row
from gui.widgets.theme import theme

# Costs are drawn by the logarithm of their height above the lowest, so late gains show.
CENT = 0.01
LEAST_VIOLATION_MW = 1e-7
REPLAY_MS = 4000


class Convergence(QWidget):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self.canvas = Canvas("Convergence", self._draw)
        self.cost_plot = self.canvas.add_plot(0, 0, "", "Best cost")
        self.violation_plot = self.canvas.add_plot(1, 0, "", "Off by")
        self.legend = pg.LegendItem(verSpacing=-4, frame=False)
        self.canvas.addItem(self.legend, 0, 1, rowspan=2)
        self.canvas.ci.layout.setColumnStretchFactor(0, 100)
        self.violation_plot.setXLink(self.cost_plot)
        self.cost_plot.hideAxis("bottom")
        self.canvas.ci.layout.setRowStretchFactor(0, 4)
        self.canvas.ci.layout.setRowStretchFactor(1, 3)
        self.violation_plot.getAxis("bottom").describe = _time_text
        self.violation_plot.getAxis("bottom").setTickSpacing(1, 1)
        self.violation_plot.getAxis("left").setTicks([[(-7, "0"), (-2, "0.01 MW"), (2, "100 MW")]])
        for plot in (self.cost_plot, self.violation_plot):
            plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("1,000,000.00") + 28)
        named(
            self.canvas,
            "Convergence",
            "Above: the best dispatch that keeps every rule, stretched near the bottom so that the "
            "last cents show. Below: how far the leading antibody is from keeping them. Dots mark "
            "the outer iterations, at which the multipliers are updated.",
        )
        self.run_box = named(QComboBox(), "Run to replay")
        self.run_box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.slider = named(
            QSlider(Qt.Orientation.Horizontal), "Replay", "Drag to replay the run on the zone map."
        )
        self._moment = label(tone="muted")
        self._timer = QTimer(self)
        play = button("Replay", self._play, "Play the run again, slowly, on the zone map.")
        clear = button("Clear earlier", solving.forget_earlier_runs, "Keep only the latest run.")
        self._controls = (play, self.run_box, self.slider, clear)
        controls = row(play, self.run_box, (self.slider, 1), self._moment, clear, margin=4)
        self.setLayout(column((self.canvas, 1), controls, spacing=0))

        self._timer.timeout.connect(lambda: self.slider.setValue(self.slider.value() + 1))
        self.run_box.activated.connect(self._choose_run)
        self.slider.valueChanged.connect(self._replay)
        solving.changed.connect(self._list_runs)
        solving.moved.connect(self.canvas.refresh)
        self._list_runs()

    @property
    def _run(self) -> Run | None:
        return self._solving.runs[self.run_box.currentIndex()] if self._solving.runs else None

    def _list_runs(self) -> None:
        self._timer.stop()
        self.run_box.clear()
        self.run_box.addItems(
            [f"{n}. {run.label}" for n, run in enumerate(self._solving.runs, 1)] or ["No run yet"]
        )
        self.run_box.setCurrentIndex(self.run_box.count() - 1)
        self._wind_to_end()
        self.canvas.refresh()

    def _wind_to_end(self) -> None:
        frames = self._run.frames if self._run else []
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(len(frames) - 1, 0))
            self.slider.setValue(self.slider.maximum())
        self._moment.clear()
        for control in self._controls:
            control.setEnabled(bool(frames) and not self._solving.is_searching)

    def _choose_run(self) -> None:
        self._wind_to_end()
        self._replay()

    def _play(self) -> None:
        self.slider.setValue(0)
        self._timer.start(min(max(REPLAY_MS // (self.slider.maximum() + 1), 20), 400))

    def _replay(self) -> None:
        run, is_at_end = self._run, self.slider.value() == self.slider.maximum()
        if is_at_end:
            self._timer.stop()
        if run is None or not run.frames:
            return
        frame = run.frames[self.slider.value()]
        is_latest = is_at_end and run is self._solving.runs[-1]
        self._moment.setText("" if is_latest else f"outer iteration {frame.outer_iteration}")
        self._solving.replay(None if is_latest else frame)

    def _draw(self) -> None:
        solving, result = self._solving, self._solving.result
        runs = [run for run in solving.runs if run.frames]
        if not runs:
            idle = "Press Solve (F5) to watch the search converge."
            self.canvas.when_empty = "Starting…" if solving.is_searching else idle
            return
        costs = [frame.cost for run in runs for frame in run.frames if frame.cost is not None]
        bound = result.lower_bound if result and result.case == runs[-1].case else None
        bound = solving.proof_frame.lower_bound if solving.proof_frame else bound
        floor = min([*costs, *([] if bound is None else [bound])], default=0.0)
        self.legend.clear()
        self.legend.setLabelTextColor(theme.colours.text)
        for number, run in enumerate(runs):
            colour = theme.series(number)
            x = np.log10([max(frame.seconds, 1e-5) for frame in run.frames])
            y = np.log10(np.array([frame.cost for frame in run.frames], dtype=float) - floor + CENT)
            curve = line(self.cost_plot, np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1], colour, 1.5)
            self.legend.addItem(curve, f"{number + 1}. {run.label}")
            violations = np.log10([max(f.violation_mw, LEAST_VIOLATION_MW) for f in run.frames])
            line(self.violation_plot, x, violations, colour, 1.0)
            ends = np.flatnonzero(np.diff([f.outer_iteration for f in run.frames], append=-1))[1:]
            dots(self.violation_plot, x[ends], violations[ends], colour, 5)
        self.legend.setMaximumHeight(20 * (len(runs) + 1))
        top = max(np.log10(max(costs, default=floor) - floor + CENT), 1)
        decades = range(-2, int(top) + 2, 1 + int(top + 2) // 4)
        ticks = [(d, f"{floor + 10.0**d - CENT:,.2f}") for d in decades] if costs else []
        self.cost_plot.getAxis("left").setTicks([ticks])
        self.cost_plot.setYRange(-2.2, top + 0.2)
        self.violation_plot.setYRange(-7.5, 3.5)
        if bound is not None:
            height = np.log10(bound - floor + CENT)
            rule(self.cost_plot, height, theme.colours.good, upright=False)
            sample = pg.PlotDataItem(pen=pen(theme.colours.good, dashed=True))
            self.legend.addItem(sample, "proven bound")
        if solving.frame is not None and not solving.is_searching:
            rule(self.cost_plot, np.log10(max(solving.frame.seconds, 1e-5)), theme.colours.text)


def _time_text(exponent: float) -> str:
    seconds = 10.0 ** min(exponent, 9)
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"
