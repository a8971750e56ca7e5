"""Many seeds of each method, side by side."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox

from engine.model.case import Case
from engine.results.result import Result
from engine.studies.trials import MOST_RUNS, Summary, run_trials, summarise, trial_rows, variants
from engine.wording import figure
from gui.dispatch.studies.study import Study
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import Work
from gui.files.exports import export_table
from gui.plots.canvas import RIGHT_MARGIN, Canvas, dots
from gui.plots.method_colours import method_colour
from gui.plots.ticks import Tick, log_ticks, thinned_ticks
from gui.tables.figures import FiguresView
from gui.tables.rows import Value
from gui.widgets.blocks import button, column, named, spin_box
from gui.widgets.flow import Flow

ZERO_DECADE = -3
"""On the logarithmic axis of cost, this stands for no more than the best."""
_COLUMNS = (
    ("Method", None, ""),
    ("Found", None, "Runs that found a dispatch."),
    ("Hits, %", 0, "Runs within a cent of the proven optimum, or else of the best run of all."),
    ("Best", 2, ""),
    ("Mean", 2, ""),
    ("Worst", 2, ""),
    ("Deviation", 3, "The sample standard deviation of the cost."),
    ("Median\ntime, s", 2, "The median time of a run."),
    (
        "Median time\nto best, ms",
        1,
        "The median time until a run was within a cent of its final cost.",
    ),
)


class Trials(Study):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(document, solving, "Run trials", "Solve with many seeds, on all cores.")
        self._solving = solving
        self.trials: dict[str, list[Result]] = {}
        self._total = 0
        self.canvas = Canvas("Trials", self._draw)
        self.cost_plot = self.canvas.add_plot(0, 0, "Cost above the best, $", "")
        self.canvas.currency = lambda: self.case.cost_unit if self.case else "$"
        self.time_plot = self.canvas.add_plot(0, 1, "Time to its best, ms", "")
        self.time_plot.hideAxis("left")
        # The last figure of one axis and the first of the next may each overhang its end.
        self.canvas.ci.layout.setHorizontalSpacing(2 * RIGHT_MARGIN + 8)
        self.canvas.ci.layout.setColumnStretchFactor(0, 3)
        self.canvas.ci.layout.setColumnStretchFactor(1, 2)
        self.cost_plot.getAxis("bottom").choices = _cost_ticks
        self.time_plot.getAxis("bottom").choices = partial(log_ticks, describe="{:,g}".format)
        for plot in (self.cost_plot, self.time_plot):
            plot.getAxis("bottom").least_step = 1
            plot.setMouseEnabled(False, False)
            plot.hideButtons()
            plot.invertY()
        self.table = FiguresView("Summary of the trials", _COLUMNS, "")
        self.runs = spin_box("Seeds", 1, MOST_RUNS, 20)
        self.runs.setSuffix(" seeds")
        self.compare = named(
            QCheckBox("Compare methods"),
            "Compare methods",
            "IIA-MU, each of its operations switched off, and IA-MU.",
        )
        self.compare.setChecked(True)
        self.export = button("Export…", self._export, "Save every run as a table.")
        controls = Flow(
            self.runs, self.compare, *self.buttons, self.export, *self.progress, margin=5
        )
        self.setLayout(column(controls, (self.canvas, 1), (self.table, 2), spacing=0))
        self.worker.progressed.connect(self._add)
        for signal in (document.changed, solving.studies_changed):
            signal.connect(self.canvas.refresh)
        self.clear()

    def begin(self, case: Case) -> Work:
        chosen = self._solving.settings
        runs = self.runs.value()
        methods = variants(chosen, case) if self.compare.isChecked() else [chosen]
        self._total = runs * len(methods)

        def work(report: Callable[[tuple[str, Result]], None], stop: threading.Event) -> None:
            for settings in methods:

                def pass_on(result: Result, method: str = settings.label) -> None:
                    report((method, result))

                run_trials(case, settings, runs, pass_on, stop)

        return work

    def clear(self) -> None:
        self.trials = {}
        self._refresh()

    def _add(self, report: tuple[str, Result]) -> None:
        self.trials.setdefault(report[0], []).append(report[1])
        done = sum(map(len, self.trials.values()))
        self.show_progress(done, self._total)
        if done % (1 + self._total // 200) == 0 or done == self._total:
            self._refresh()

    @property
    def _target(self) -> float | None:
        known = self._solving.result
        runs = [run for runs in self.trials.values() for run in runs]
        runs += [known.cheaper or known] if known and known.case == self.case else []
        return min(
            (r.cost for r in runs if r.cost is not None and r.status != "infeasible"), default=None
        )

    def _refresh(self) -> None:
        target = self._target
        summaries = {method: summarise(runs, target) for method, runs in self.trials.items()}
        self.table.show_rows([_summary_row(method, one) for method, one in summaries.items()])
        self.table.setVisible(bool(summaries))
        rows_height = len(summaries) * self.table.verticalHeader().defaultSectionSize()
        self.table.setMaximumHeight(
            rows_height + self.table.horizontalHeader().sizeHint().height() + 16
        )
        self.export.setEnabled(bool(summaries))
        self.canvas.refresh()

    def _draw(self) -> None:
        target = self._target
        if not self.trials or target is None:
            idle = self.invitation("Press Run trials to compare the methods over many seeds.")
            self.canvas.when_empty = "No run has found a dispatch." if self.trials else idle
            return
        for number, (method, runs) in enumerate(self.trials.items()):
            found = [
                (run.cost - target, run.seconds_to_best or 0)
                for run in runs
                if run.cost is not None
            ]
            heights = number + 0.6 * (np.arange(len(found)) * 0.618 % 1 - 0.5)
            above, seconds = np.array(found).reshape(-1, 2).T
            colour = method_colour(method)
            dots(self.cost_plot, np.log10(np.maximum(above, 10.0**ZERO_DECADE)), heights, colour, 5)
            dots(self.time_plot, np.log10(np.maximum(1000 * seconds, 0.1)), heights, colour, 5)
        methods = self.cost_plot.getAxis("left")
        methods.setTicks([list(enumerate(self.trials))])
        methods.setWidth(
            max(map(self.fontMetrics().horizontalAdvance, self.trials), default=0) + 16
        )
        self.cost_plot.setXRange(
            ZERO_DECADE, max(self.cost_plot.vb.childrenBounds()[0] or [0], default=0) + 1
        )
        for plot in (self.cost_plot, self.time_plot):
            plot.setYRange(-0.6, len(self.trials) - 0.4)

    def _export(self) -> None:
        ordered = {
            m: sorted(runs, key=lambda run: run.seed or 0) for m, runs in self.trials.items()
        }
        export_table(
            self, "Export the trials", f"{self.document.title} trials", trial_rows(ordered)
        )


def _cost_ticks(_: float, high: float) -> Iterator[Sequence[Tick]]:
    """Counted from 0, so that the hits have their figure however few ticks fit."""
    decades = range(ZERO_DECADE + 1, math.floor(high) + 1)
    ticks = [Tick(decade, figure(10.0**decade, 2)) for decade in decades]
    return thinned_ticks([Tick(ZERO_DECADE, "0"), *ticks])


def _summary_row(method: str, one: Summary) -> tuple[Value, ...]:
    hits = one.hit_rate and 100 * one.hit_rate
    times = one.median_seconds, one.median_seconds_to_best and 1000 * one.median_seconds_to_best
    costs = one.best, one.mean, one.worst, one.std
    return (method, f"{one.found} of {one.runs}", hits, *costs, *times)
