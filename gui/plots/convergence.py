"""The convergence plot: each run's best cost falling towards the bound."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.readout import NEAR_ENOUGH, gap_text
from engine.rules.audit import DEFAULT_TOLERANCE_MW
from engine.solvers.outcome import Frame, meets_bound
from engine.wording import duration, money
from gui.document.runs import Run
from gui.plots.canvas import Canvas, dots, line, pen, rule
from gui.plots.legend import filled, marked, noted, stroked
from gui.plots.method_colours import method_colour
from gui.plots.ticks import Tick, log_ticks
from gui.widgets.blocks import named
from gui.widgets.theme import theme, tint

# As shares of the best cost: the least and the most that the axis shows above it. A cent must not
# fill the plot, and a wild first guess must not flatten it.
LEAST_ABOVE = 0.005
MOST_ABOVE = 0.03
LEAST_VIOLATION_MW = 1e-7
LEAST_LINES_FOR_TITLE = 12
LEAST_SECONDS = 1e-4
_GAINS = {"acceleration": "t", "migration": "star", "cloning": "o", "exact step": "s"}
_RUN_STYLES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
)
_EXPLANATION = (
    "The thick line is the cheapest dispatch so far that keeps every rule. The thin one is the "
    "lowest that the median antibody has cost, "
    "with its penalties for broken rules. The wheel "
    "magnifies the cost, and a double click shows all."
)


@dataclass(frozen=True)
class Layers:
    """What is drawn besides the costs, and against what."""

    by_time: bool = False
    spread: bool = False
    breach: bool = False
    gains: bool = False


@dataclass(frozen=True)
class Progress:
    """All that the convergence plot draws, so that it needs no document."""

    runs: Sequence[Run] = ()
    cost: float | None = None
    """Of the result on show, or of the best so far."""
    bound: float | None = None
    remark: str = ""
    """Said in place of the gap while there is no bound, or in place of the plot with no runs."""
    moment: Frame | None = None
    """The one that is being replayed."""
    is_exact_solvers: bool = False
    """Whether `cost` is that of the exact solver's dispatch, which has beaten the search's."""

    @property
    def drawn_runs(self) -> list[Run]:
        """Those with a cost. The same settings give the same search, so only the latest of them."""
        runs = [run for run in self.runs if any(frame.cost is not None for frame in run.frames)]
        latest = {run.settings: run for run in runs}
        return [run for run in runs if latest[run.settings] is run]


def _costs(frames: Sequence[Frame], key: str) -> Floats:
    return np.array([getattr(frame, key) for frame in frames], float)


def _held(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Each value stands until the next."""
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]


def cost_range(runs: Sequence[Run]) -> tuple[float, float]:
    """From the runs alone, so that it stays when the bound arrives."""
    frames = [frame for run in runs for frame in run.frames]
    costs = _costs(frames, "cost")
    best = float(np.nanmin(costs))
    scale = abs(best) or 1.0
    highest = float(np.nanmax([costs, _costs(frames, "median_cost")]))
    above = min(max(highest - best, LEAST_ABOVE * scale), MOST_ABOVE * scale)
    ends = [run.frames[-1].cost for run in runs]
    above = max(above, *(1.1 * (end - best) for end in ends if end is not None), 0)
    return best - max(0.15 * above, 2.2 * NEAR_ENOUGH * scale), best + 1.05 * above


class ConvergencePlot(Canvas):
    """Each run's cost as the search goes on, against the exact solver's bound."""

    def __init__(self) -> None:
        super().__init__("Convergence", self._draw_runs)
        named(self, "Convergence", _EXPLANATION)
        self.progress = Progress()
        self.layers = Layers()
        self.currency = lambda: self.progress.runs[0].case.cost_unit if self.progress.runs else ""
        self.cost_plot = self.add_plot(0, 0, "", "$")
        self.breach_plot = self.add_plot(1, 0, "", "Breach")
        self.breach_plot.setXLink(self.cost_plot)
        self.breach_plot.setMouseEnabled(False, False)
        self.cost_plot.setMouseEnabled(x=False)
        for plot in (self.cost_plot, self.breach_plot):
            plot.hideButtons()
        self.ci.layout.setRowStretchFactor(0, 3)
        self._x_range = (0.0, 1.0)

    def show_progress(self, progress: Progress) -> None:
        self.progress = progress
        self.refresh()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not hasattr(self, "_x_range"):  # pyqtgraph calls this before we are set up.
            return
        if bool(self.labels[self.cost_plot][0]) == self._has_room_for_title:
            self._mark_axis()
        else:
            self.refresh()

    @property
    def _has_room_for_title(self) -> bool:
        return self.height() >= LEAST_LINES_FOR_TITLE * self.fontMetrics().height()

    @property
    def _is_by_time(self) -> bool:
        """The exact solver has no generations."""
        runs = self.progress.runs
        return self.layers.by_time or any(run.settings.solver == "exact" for run in runs)

    def _x(self, run: Run) -> Floats:
        """Logarithms, since most is gained in the first few generations of thousands."""
        if self._is_by_time:
            return np.log10([max(frame.seconds, LEAST_SECONDS) for frame in run.frames])
        return np.log10(np.array(run.generations, float) + 1)

    def _draw_runs(self) -> None:
        progress = self.progress
        runs = progress.drawn_runs
        if not runs:
            self.when_empty = progress.remark or " "
            return
        self._offer_breaches(runs)
        main = next((run for run in reversed(runs) if not run.is_rival), runs[-1])
        for number, run in enumerate(runs):
            method = run.settings.label
            later_runs = sum(one.settings.label == method for one in runs[number + 1 :])
            self._draw_best(run, method_colour(method), later_runs)
            if run is main:
                self._draw_population(run, method_colour(method))
        if self.layers.gains:
            self._draw_gains(main)
        if self.layers.breach and not self._shows_breaches:
            self.keys.append(noted("no breach of the rules to plot"))
        low, high = cost_range(runs)
        xs = np.concatenate([self._x(run) for run in runs])
        if progress.is_exact_solvers and progress.cost is not None:
            low = min(low, progress.cost - 0.12 * (high - progress.cost))
            self._draw_exact(xs.max(), progress.cost, runs[0].case)
        self._draw_bound(low, runs[0].case)
        self._x_range = xs.min(), max(xs.max(), xs.min() + (0.3 if self._is_by_time else 1))
        self.cost_plot.setRange(xRange=self._x_range, yRange=(low, high), padding=0)
        self.cost_plot.setXRange(*self._x_range, padding=0.015)
        width = self.fontMetrics().horizontalAdvance
        widest_breach = "10,000 MW" if self._shows_breaches else "0" * 6
        for plot in (self.cost_plot, self.breach_plot):
            plot.getAxis("left").setWidth(max(width(f"{high:,.0f}"), width(widest_breach)) + 28)
        self._mark_axis()
        for run in runs:
            if progress.moment in run.frames:
                at = self._x(run)[run.frames.index(progress.moment)]
                rule(self.cost_plot, at, theme.colours.text)

    @property
    def _shows_breaches(self) -> bool:
        return self.breach_plot in self.ci.items

    def _offer_breaches(self, runs: Sequence[Run]) -> None:
        """Their plot, if it is asked for and there are any, scaled to the decade of the worst."""
        breaches_mw = (frame.violation_mw for run in runs for frame in run.frames)
        worst_mw = max(filter(math.isfinite, breaches_mw), default=0.0)
        is_shown = self.layers.breach and worst_mw > DEFAULT_TOLERANCE_MW
        self.show_plot(self.breach_plot, 1, is_shown)
        self.ci.layout.setRowStretchFactor(1, 2 if is_shown else 0)
        self.cost_plot.showAxis("bottom", not is_shown)
        if is_shown:
            bottom = math.log10(LEAST_VIOLATION_MW)
            top = max(math.ceil(math.log10(worst_mw)), 0)
            ticks = [(bottom, "none"), (top, f"{10**top:,} MW")]
            self.breach_plot.getAxis("left").setTicks([ticks])
            self.breach_plot.setYRange(bottom, top, padding=0.12)

    def _draw_best(self, run: Run, colour: str, later_runs: int) -> None:
        """A method's latest run is solid. Earlier ones are broken, and the oldest thin too."""
        style = _RUN_STYLES[later_runs % len(_RUN_STYLES)]
        width = 2 if later_runs < len(_RUN_STYLES) else 1
        stroke = pen(colour, width)
        stroke.setStyle(style)
        x = self._x(run)
        costs = _costs(run.frames, "cost")
        line(self.cost_plot, *_held(x, costs), colour, pen=stroke)
        dots(self.cost_plot, x[-1:], costs[-1:], colour, 8)
        if self._shows_breaches:
            line(self.breach_plot, x, self._breaches(run), colour, 1)
        best = float(np.nanmin(costs))
        seconds = next(f.seconds for f in run.frames if f.cost is not None and f.cost < best + 0.01)
        reached = f"{money(best, run.case.cost_unit)} in {duration(seconds)}"
        self.keys.append(stroked(f"{run.label}: {reached}", colour, width, style))

    def _draw_exact(self, x: float, cost: float, case: Case) -> None:
        colour = theme.colours.text
        dots(self.cost_plot, np.array([x]), np.array([cost]), colour, 11, "d")
        self.keys.append(marked(f"Exact solver: {money(cost, case.cost_unit)}", colour, "d"))

    @staticmethod
    def _breaches(run: Run) -> Floats:
        return np.log10([max(frame.violation_mw, LEAST_VIOLATION_MW) for frame in run.frames])

    def _draw_population(self, run: Run, colour: str) -> None:
        x = self._x(run)
        best = _costs(run.frames, "cost")
        median = _costs(run.frames, "median_cost")
        worst = _costs(run.frames, "worst_cost")
        if np.isfinite(median).sum() > 1:
            faint = tint(colour, 130)
            # Migration scatters the antibodies again and again, which the spread shows.
            line(
                self.cost_plot,
                x,
                np.fmin.accumulate(median),
                colour,
                pen=pg.mkPen(faint, width=1.5),
            )
            self.keys.append(stroked("its population", faint, 1.5))
        if self.layers.spread and (known := np.isfinite(best + worst)).any():
            edges = (
                pg.PlotCurveItem(*_held(x[known], y[known])) for y in (best, np.fmax(best, worst))
            )
            self.cost_plot.addItem(pg.FillBetweenItem(*edges, brush=tint(colour, 40)))
            self.keys.append(filled("up to the dearest antibody", tint(colour, 40)))
        if self._shows_breaches:
            ends = np.flatnonzero(np.diff([frame.outer_iteration for frame in run.frames]))[1:]
            dots(self.breach_plot, x[ends], self._breaches(run)[ends], theme.colours.muted, 7, "d")
            self.keys.append(marked("multipliers updated", theme.colours.muted, "d"))

    def _draw_gains(self, run: Run) -> None:
        x = self._x(run)
        costs = _costs(run.frames, "cost")
        for number, (gain, symbol) in enumerate(_GAINS.items()):
            gained = np.array([frame.gained_by == gain for frame in run.frames]) & np.isfinite(
                costs
            )
            if gained.any():
                dots(self.cost_plot, x[gained], costs[gained], theme.series(number + 2), 9, symbol)
                self.keys.append(marked(f"gain by {gain}", theme.series(number + 2), symbol))

    def _draw_bound(self, lowest: float, case: Case) -> None:
        cost = self.progress.cost
        bound = self.progress.bound
        colours = theme.colours
        if cost is None or bound is None or not math.isfinite(bound):
            self.headline = self.progress.remark, colours.muted
            return
        text, is_near = gap_text(cost, bound, case)
        if self.progress.is_exact_solvers:
            text = f"The exact solver beat the search. {text}"
        self.headline = (f"✓ {text}", colours.good) if is_near else (text, colours.text)
        figure = money(bound, case.cost_unit)
        if bound < lowest:
            figure += ", below the plot"
        elif meets_bound(cost, bound, case.money_scale) and figure != money(cost, case.cost_unit):
            figure += ", met within tolerance"
        dashes = Qt.PenStyle.DashLine
        self.keys.append(stroked(f"bound: {figure}", colours.good, 1, dashes))
        rule(self.cost_plot, bound, colours.good, upright=False)
        if (near := bound + NEAR_ENOUGH * abs(cost)) > lowest:
            fill = tint(colours.good, 36)
            band = pg.LinearRegionItem(
                (bound, near), "horizontal", fill, pg.mkPen(None), movable=False
            )
            band.setZValue(-5)
            self.cost_plot.addItem(band, ignoreBounds=True)
            self.keys.append(filled(f"within {NEAR_ENOUGH:.1%}", fill))

    def _mark_axis(self) -> None:
        is_titled = self._has_room_for_title
        title = "Time" if self._is_by_time else "Generation"
        by_generation = _generation_ticks if is_titled else _named_generation_ticks
        for plot in (self.cost_plot, self.breach_plot):
            axis = plot.getAxis("bottom")
            axis.choices = _time_ticks if self._is_by_time else by_generation
            axis.picture = None
            self.labels[plot] = (title if is_titled else "", self.labels[plot][1])


def _time_ticks(low: float, high: float) -> Iterator[list[Tick]]:
    return log_ticks(low, high, duration)


def _generation_ticks(low: float, high: float) -> Iterator[list[Tick]]:
    for factors, step in (((1, 2, 5), 1), ((1, 3), 1), ((1,), 1), ((1,), 2)):
        counts = [factor * 10**decade for decade in range(0, 9, step) for factor in factors]
        ticks = [Tick(math.log10(count + 1), f"{count:,}") for count in counts]
        yield [tick for tick in ticks if low <= tick.value <= high]


def _named_generation_ticks(low: float, high: float) -> Iterator[list[Tick]]:
    """The first figure carries the axis's name, which saves a line."""
    for first, *rest in filter(None, _generation_ticks(low, high)):
        yield [first._replace(text=f"generation {first.text}"), *rest]
