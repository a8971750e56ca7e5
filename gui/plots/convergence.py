"""Convergence of the runs so far, and the slider that replays any of them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from engine.model.ranges import Floats
from engine.solvers.outcome import Frame
from gui.document.solving import Run, Solving
from gui.plots.canvas import Canvas, Legend, dots, line, rule
from gui.widgets.blocks import button, choice_box, column, label, named, row
from gui.widgets.theme import theme, tint

# Costs are drawn by the logarithm of their height above the lowest, so that late gains show.
CENT = 0.01
LEAST_VIOLATION_MW = 1e-7
REPLAY_MS = 12_000
_GAINS = {"acceleration": "t", "migration": "star", "cloning": "o"}


class Convergence(QWidget):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self.canvas = Canvas("Convergence", self._draw)
        self.cost_plot = self.canvas.add_plot(0, 0, "", "Extra cost")
        self.violation_plot = self.canvas.add_plot(1, 0, "", "Breach")
        self.legend = Legend()
        self.across = choice_box(
            "Horizontal axis", {"generation": "by generation", "seconds": "by time"}
        )
        self.across.currentIndexChanged.connect(self.canvas.refresh)
        self.canvas.addItem(self.legend, 0, 1, rowspan=2)
        self.canvas.ci.layout.setColumnStretchFactor(0, 100)
        self.violation_plot.setXLink(self.cost_plot)
        self.cost_plot.hideAxis("bottom")
        self.canvas.ci.layout.setRowStretchFactor(0, 5)
        self.canvas.ci.layout.setRowStretchFactor(1, 3)
        self.violation_plot.getAxis("left").setTicks([[(-7, "none"), (2, "100 MW")]])
        for plot in (self.cost_plot, self.violation_plot):
            plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("1,000,000.00") + 28)
        named(
            self.canvas,
            "Convergence",
            "Above: how much dearer the best dispatch so far is than the cheapest "
            "known, and the band "
            "up to the dearest antibody. Below: the most by which the leading antibody "
            "breaks a rule. "
            "Diamonds mark the outer iterations, at which the multipliers are updated.",
        )
        self.run_box = named(QComboBox(), "Run to replay")
        self.run_box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.slider = named(
            QSlider(Qt.Orientation.Horizontal), "Replay", "Drag to replay the run on the zone map."
        )
        self._moment = label(tone="muted")
        self._timer = QTimer(self)
        self._listed: object = None
        play = button("Play slowly", self._play, "Watch the antibodies move on the zone map.")
        clear = button("Clear earlier", solving.forget_earlier_runs, "Keep only the latest run.")
        self._controls = (play, self.run_box, self.slider, clear)
        controls = row(
            self.across, play, self.run_box, (self.slider, 1), self._moment, clear, margin=4
        )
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
        if self._solving.is_following:
            return  # The pointer must not wait for a plot of a run that is about to be replaced.
        solving = self._solving
        state = (
            solving.result,
            solving.is_searching,
            solving.frame,
            [id(run) for run in solving.runs],
        )
        if state == self._listed:
            return
        self._listed = state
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
        self._timer.start(min(max(REPLAY_MS // (self.slider.maximum() + 1), 20), 500))

    def _replay(self) -> None:
        run, is_at_end = self._run, self.slider.value() == self.slider.maximum()
        if is_at_end:
            self._timer.stop()
        if run is None or not run.frames:
            return
        frame = run.frames[self.slider.value()]
        is_latest = is_at_end and run is self._solving.runs[-1]
        self._moment.setText("" if is_latest else f"generation {frame.generation:,}")
        self._solving.replay(None if is_latest else frame)

    def _x(self, frames: Sequence[Frame]) -> Floats:
        if self.across.currentData() == "seconds":
            return np.log10([max(frame.seconds, 1e-5) for frame in frames])
        # A day's search counts its clones, and then its generations from 0 again.
        steps = np.diff([frame.generation for frame in frames], prepend=0)
        return np.log10(np.cumsum(np.maximum(steps, 0)) + 1)

    def _draw_run(
        self, run: Run, colour: str, floor: float, *, is_latest: bool
    ) -> list[tuple[str, str, str]]:
        x, colours, entries = self._x(run.frames), theme.colours, []
        best, worst = (
            np.array([getattr(f, key) for f in run.frames], float) for key in ("cost", "worst_cost")
        )
        y = np.log10(np.maximum(best - floor, 0) + CENT)
        if is_latest and (known := np.isfinite(best + worst)).any():
            top = np.log10(np.maximum(np.fmax(best, worst) - floor, 0) + CENT)
            edges = (
                pg.PlotCurveItem(np.repeat(x[known], 2)[1:], np.repeat(one[known], 2)[:-1])
                for one in (y, top)
            )
            self.cost_plot.addItem(pg.FillBetweenItem(*edges, brush=tint(colour, 45)))
            entries.append(
                (
                    "spread of antibodies",
                    tint(colour, 45).name(QColor.NameFormat.HexRgb) + "40",
                    "s",
                )
            )
        line(self.cost_plot, np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1], colour, 1.5)
        violations = np.log10([max(f.violation_mw, LEAST_VIOLATION_MW) for f in run.frames])
        line(self.violation_plot, x, violations, colour, 1.0)
        if not is_latest:
            return []
        for number, (gain, symbol) in enumerate(_GAINS.items()):
            if (
                gained := np.array([f.gained_by == gain for f in run.frames]) & np.isfinite(y)
            ).any():
                dots(
                    self.cost_plot,
                    x[gained],
                    y[gained],
                    theme.series(number + 2),
                    9 - 3 * (symbol == "o"),
                    symbol,
                )
                entries.append((f"gain by {gain}", theme.series(number + 2), symbol))
        ends = np.flatnonzero(np.diff([f.outer_iteration for f in run.frames], append=-1))[1:]
        dots(self.violation_plot, x[ends], violations[ends], colours.muted, 7, "d")
        return [*entries, ("outer iteration", colours.muted, "d")]

    def _draw(self) -> None:
        solving, result = self._solving, self._solving.result
        runs = [run for run in solving.runs if run.frames]
        if not runs:
            idle = "Press Solve (F5) to watch the search converge."
            self.canvas.when_empty = "Starting…" if solving.is_searching else idle
            return
        frames = [frame for run in runs for frame in run.frames]
        costs = [frame.cost for frame in frames if frame.cost is not None]
        bound = result.lower_bound if result and result.case == runs[-1].case else None
        bound = solving.proof_frame.lower_bound if solving.proof_frame else bound
        floor = min([*costs, *([] if bound is None else [bound])], default=0.0)
        entries = [(f"{n + 1}. {run.label}", theme.series(n), "-") for n, run in enumerate(runs)]
        for number, run in enumerate(runs):
            entries += self._draw_run(run, theme.series(number), floor, is_latest=run is runs[-1])
        self.legend.show_entries(entries)
        dearest = max([floor, *costs, *(frame.worst_cost or floor for frame in frames)])
        top, unit = max(np.log10(dearest - floor + CENT), 1), runs[-1].case.cost_unit
        decades = range(0, int(top) + 1, 1 + int(top) // 3)
        self.cost_plot.getAxis("left").setTicks(
            [
                [
                    (-2, "the best" if bound is None else "the bound"),
                    *((d, f"+{10**d:,} {unit}") for d in decades),
                ]
            ]
        )
        self.cost_plot.setYRange(-2.2, top + 0.2)
        self.violation_plot.setYRange(-7.5, 3.5)
        if self.across.currentData() == "seconds":
            ticks = [
                (math.log10(s), f"{s:g} s" if s >= 1 else f"{1000 * s:g} ms")
                for d in range(-4, 4)
                for s in (10.0**d, 3 * 10.0**d)
            ]
        else:
            ticks = [
                (0.0, "start"),
                *((math.log10(n + 1), f"{n:,}") for d in range(8) for n in (10**d, 3 * 10**d)),
            ]
        self.violation_plot.getAxis("bottom").setTicks([ticks[::2], ticks[1::2]])
        if (
            solving.frame is not None
            and not solving.is_searching
            and (run_shown := self._run)
            and solving.frame in run_shown.frames
        ):
            rule(
                self.cost_plot,
                self._x(run_shown.frames)[run_shown.frames.index(solving.frame)],
                theme.colours.text,
            )
