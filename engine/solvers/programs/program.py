"""A program as plain lists, which any back end can take."""

from __future__ import annotations

import math
from array import array
from dataclasses import dataclass

from engine.model.ranges import Floats

Terms = list[tuple[int, float]]
"""A linear expression: columns and their coefficients. No column appears twice."""


class BackEndError(Exception):
    """The library failed, most likely on awkward numbers."""


@dataclass(frozen=True)
class Answer:
    bound: float
    """No solution costs less. Infinite if there is none at all."""
    solutions: list[Floats]


class Program:
    """Minimise the columns' costs, with each column and each row within its bounds."""

    def __init__(self) -> None:
        self.low, self.high, self.cost = array("d"), array("d"), array("d")
        self.is_whole: list[bool] = []
        self.row_low, self.row_high = array("d"), array("d")
        self.row_starts, self.columns, self.values = array("i", [0]), array("i"), array("d")
        self.squares: list[tuple[int, list[int], Floats]] = []
        """Each says that a column equals x'Bx, for some columns x and a matrix B."""

        self.start: dict[int, float] = {}
        """Values of some whole columns in a solution that is known."""

    def column(
        self, low: float = 0.0, high: float = math.inf, cost: float = 0.0, *, whole: bool = False
    ) -> int:
        self.low.append(low)
        self.high.append(high)
        self.cost.append(cost)
        self.is_whole.append(whole and low < high)
        return len(self.cost) - 1

    def row(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        """A column that is fixed is only a number, and so may appear more than once."""
        fixed = 0.0
        for column, value in terms:
            if self.low[column] == self.high[column]:
                fixed += self.low[column] and value * self.low[column]
            elif value:
                self.columns.append(column)
                self.values.append(value)
        if len(self.columns) == self.row_starts[-1]:
            if low <= fixed <= high:
                return
            self.columns.append(self.column(0, 0))  # The back end judges how near is near enough.
            self.values.append(1)
        self.row_starts.append(len(self.columns))
        self.row_low.append(low - fixed)
        self.row_high.append(high - fixed)

    def at_most(self, terms: Terms, high: float = 0.0) -> None:
        self.row(terms, high=high)

    def at_least(self, terms: Terms, low: float = 0.0) -> None:
        self.row(terms, low=low)

    def equal(self, terms: Terms, value: float = 0.0) -> None:
        self.row(terms, value, value)
