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
        self._highs = new_highs(
            presolve="off", solver="simplex", simplex_iteration_limit=ITERATIONS_AT_A_TIME
        )

    def columns(self, low: ArrayLike, high: ArrayLike, cost: ArrayLike) -> Indices:
        self._columns.append(block := np.array(np.broadcast_arrays(low, high, cost), float))
        self._width += block.shape[1]
        return np.arange(self._width - block.shape[1], self._width)

    def rows(self, low: ArrayLike, high: ArrayLike) -> Indices:
        self._rows.append(block := np.array(np.broadcast_arrays(low, high), float))
        self._height += block.shape[1]
        return np.arange(self._height - block.shape[1], self._height)

    def enter(self, rows: Indices, columns: Indices, values: ArrayLike) -> None:
        """Only in rows that are new since the last solve, and no entry twice."""
        self._entries.append((rows, columns, np.full(len(rows), values, float)))

    def _load(self) -> None:
        """Hand over what is new. HiGHS keeps its basis, so rows that are added cost little."""
        if self._columns:
            low, high, cost = np.hstack(self._columns)
            self._highs.addCols(
                len(cost),
                cost,
                low,
                high,
                0,
                np.zeros(len(cost), np.int32),
                np.zeros(0, np.int32),
                np.zeros(0),
            )
        low, high = np.hstack(self._rows)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(self._height - len(low), self._height))
        self._highs.addRows(
            len(low),
            low,
            high,
            len(values),
            starts.astype(np.int32),
            columns[order].astype(np.int32),
            values[order],
        )
        self._columns, self._rows, self._entries = [], [], []

    def solve(self, stop: StopFlag) -> Optimum | None:
        """None if it has no solution, or is stopped."""
        self._load()
        highs = self._highs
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
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "small_matrix_value": 1e-12,
        **options,
    }.items():
        highs.setOptionValue(name, value)
    return highs
