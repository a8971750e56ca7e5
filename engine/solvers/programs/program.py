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

    def column(
        self, low: float = 0.0, high: float = math.inf, cost: float = 0.0, *, whole: bool = False
    ) -> int:
        self.low.append(low)
        self.high.append(high)
        self.cost.append(cost)
        self.is_whole.append(whole and low < high)
        return len(self.cost) - 1

    def row(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        for column, value in terms:
            if value:
                self.columns.append(column)
                self.values.append(value)
        self.row_starts.append(len(self.columns))
        self.row_low.append(low)
        self.row_high.append(high)

    def at_most(self, terms: Terms, high: float = 0.0) -> None:
        self.row(terms, high=high)

    def at_least(self, terms: Terms, low: float = 0.0) -> None:
        self.row(terms, low=low)

    def equal(self, terms: Terms, value: float = 0.0) -> None:
        self.row(terms, value, value)
