"""The simplex method for a program with long rows, most of whose columns stay at 0.

Only some columns are *active*, and given to HiGHS. The others wait until the rows' prices show that
moving them would pay. When none would, the solution is that of the whole program.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from engine.model.ranges import Flags, Floats, Indices
from engine.solvers.outcome import StopFlag
from engine.solvers.programs.linear import Simplex
from engine.solvers.programs.program import Matrix

COLUMNS_AT_A_TIME = 1000
LEAST_GAIN = 1e-7


class SiftingSimplex(Simplex):
    def __init__(self, matrix: Matrix, is_active: Flags) -> None:
        """0 must be within the bounds of each column."""
        super().__init__(has_long_rows=True)
        is_active = is_active | (np.arange(len(is_active)) == 0)  # HiGHS needs one.
        self._columns, self._active = matrix, np.flatnonzero(is_active)
        self._weights = self._sparse(matrix)
        own = {key: getattr(matrix, key)[is_active] for key in ("cost", "low", "high")}
        super().add(replace(self._on_active(matrix), **own))

    def _sparse(self, matrix: Matrix) -> Any:
        from scipy import sparse

        shape = len(matrix.row_low), len(self._columns.cost)
        return sparse.csr_array((matrix.weights, matrix.columns, matrix.row_starts), shape)

    def _on_active(self, matrix: Matrix) -> Matrix:
        rows = self._sparse(matrix)[:, self._active]
        return replace(matrix, row_starts=rows.indptr, columns=rows.indices, weights=rows.data)

    def add(self, matrix: Matrix) -> None:
        """Only rows may be added."""
        from scipy import sparse

        self._weights = sparse.vstack([self._weights, self._sparse(matrix)], "csr")
        super().add(self._on_active(matrix))

    def solve(self, stop: StopFlag | None = None) -> float | None:
        while True:
            if (cost := super().solve(stop)) is not None:
                wanted = self._most_gainful(self._columns.cost - self.row_prices @ self._weights)
            elif stop is not None and stop.is_set():
                return None
            else:  # The ray proves that there is no solution, unless another column spoils it.
                _, has_ray, ray = self._highs.getDualRay()
                waiting = np.delete(np.arange(len(self._columns.cost)), self._active)
                wanted = self._most_gainful(-(ray @ self._weights)) if has_ray else waiting
            if not len(wanted):
                return cost
            self._activate(wanted)

    def _most_gainful(self, slopes: Floats) -> Indices:
        gains = np.abs(slopes) * np.where(slopes < 0, self._columns.high > 0, self._columns.low < 0)
        gains[self._active] = 0.0
        gainful = np.flatnonzero(gains > LEAST_GAIN)
        return gainful[np.argsort(-gains[gainful], kind="stable")[:COLUMNS_AT_A_TIME]]

    def _activate(self, columns: Indices) -> None:
        weights, whole = self._weights[:, columns].tocsc(), self._columns
        self._active = np.append(self._active, columns)
        self._highs.addCols(
            len(columns),
            *(values[columns] for values in (whole.cost, whole.low, whole.high)),
            weights.nnz,
            weights.indptr[:-1].astype(np.int32),
            weights.indices.astype(np.int32),
            weights.data,
        )

    @property
    def solution(self) -> Floats:
        values = np.zeros(len(self._columns.cost))
        values[self._active] = super().solution[: len(self._active)]
        return values
