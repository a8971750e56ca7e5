"""A linear program as arrays, built in bulk and solved by HiGHS's simplex method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.model.ranges import Floats
from engine.solvers.outcome import StopFlag

Indices = NDArray[np.int64]
ITERATIONS_AT_A_TIME = 1500


@dataclass(frozen=True)
class Optimum:
    values: Floats
    row_prices: Floats


class LinearProgram:
    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[tuple[Any, ...]] = []
        self._width = self._height = 0

    def columns(self, low: ArrayLike, high: ArrayLike, cost: ArrayLike) -> Indices:
        self._columns.append(block := np.array(np.broadcast_arrays(low, high, cost), float))
        self._width += block.shape[1]
        return np.arange(self._width - block.shape[1], self._width)

    def rows(self, low: ArrayLike, high: ArrayLike) -> Indices:
        self._rows.append(block := np.array(np.broadcast_arrays(low, high), float))
        self._height += block.shape[1]
        return np.arange(self._height - block.shape[1], self._height)

    def enter(self, rows: Indices, columns: Indices, values: ArrayLike) -> None:
        """No entry may be given twice."""
        self._entries.append((rows, columns, np.full(len(rows), values, float)))

    def loaded(self) -> Any:
        """A HiGHS instance that holds the program."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], np.arange(self._width))
        (low, high, cost), (row_low, row_high) = np.hstack(self._columns), np.hstack(self._rows)
        highs = new_highs(presolve="off", solver="simplex")
        highs.passModel(
            self._width,
            self._height,
            len(values),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            cost,
            low,
            high,
            row_low,
            row_high,
            starts.astype(np.int32),
            rows[order].astype(np.int32),
            values[order],
            np.zeros(self._width, np.int32),
        )
        return highs

    def solve(self, stop: StopFlag) -> Optimum | None:
        """None if it has no solution, or is stopped."""
        highs = self.loaded()
        highs.setOptionValue("simplex_iteration_limit", ITERATIONS_AT_A_TIME)
        highs.run()
        while (
            highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit and not stop.is_set()
        ):
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        return Optimum(np.array(solution.col_value), np.array(solution.row_dual))


def new_highs(**options: object) -> Any:
    highs: Any = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs
