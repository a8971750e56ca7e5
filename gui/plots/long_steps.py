"""A level for each period of a long run, drawn only as finely as the span on show needs."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyqtgraph as pg

from engine.ranges import Floats
from engine.results.long_run.series import means

MOST_STEPS = 400
_SIZES = (1, 2, 4, 6, 12, 24, 48, 96, 192)
"""Periods to a step. Whole days are among them, as others would beat against the daily peak."""


class LongSteps(pg.PlotCurveItem):
    """Each step is the mean of its periods, so that a stack still adds up to the demand.

    With `keeps_peaks` it spans their highest and lowest instead, so that no spike is lost.
    """

    def __init__(self, values: Floats, *, keeps_peaks: bool, **options: Any) -> None:
        self._values = values
        self._keeps_peaks = keeps_peaks
        self._drawn = (0, 0, 0)
        super().__init__(connect="finite", antialias=False, **options)
        self._draw_span(0, len(values))

    def viewRangeChanged(self, *_: Any) -> None:
        if isinstance(view := self.getViewBox(), pg.ViewBox) and not view.autoRangeEnabled()[0]:
            low, high = view.viewRange()[0]
            self._draw_span(math.floor(low - 0.5), math.ceil(high - 0.5))

    def _draw_span(self, first: int, end: int) -> None:
        size = next((n for n in _SIZES if end - first <= n * MOST_STEPS), _SIZES[-1])
        first = min(max(first, 0), len(self._values) - 1) // size * size
        end = min(max(math.ceil(end / size) * size, first + size), len(self._values))
        if (first, end, size) == self._drawn:
            return
        self._drawn = (first, end, size)
        values = self._values[first:end]
        firsts = np.arange(0, len(values), size)
        edges = np.append(firsts, len(values)) + first + 0.5
        if self._keeps_peaks:
            ends = np.fmax.reduceat(values, firsts), np.fmin.reduceat(values, firsts)
            levels = np.column_stack(ends).ravel()
        else:
            levels = np.repeat(means(values, size), 2)
        self.setData(np.repeat(edges, 2)[1:-1], levels, connect="finite")
