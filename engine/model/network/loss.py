"""The loss formula, which stands in for a network."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.ranges import Floats


@dataclass(frozen=True, eq=False)
class Loss:
    """Kron's formula: loss in MW = P'BP + B0·P + B00."""

    b_per_mw: Floats
    b0: Floats
    b00_mw: float = 0.0

    def __post_init__(self) -> None:
        self.b_per_mw.setflags(write=False)
        self.b0.setflags(write=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Loss)
            and np.array_equal(self.b_per_mw, other.b_per_mw)
            and np.array_equal(self.b0, other.b0)
            and self.b00_mw == other.b00_mw
        )

    def __hash__(self) -> int:
        return hash((len(self.b0), self.b00_mw))

    @cached_property
    def symmetric_b(self) -> Floats:
        return (self.b_per_mw + self.b_per_mw.T) / 2

    def total_mw(self, outputs_mw: Floats) -> Floats:
        """The loss of one dispatch, or of each row of several."""
        quadratic_mw = ((outputs_mw @ self.b_per_mw) * outputs_mw).sum(axis=-1)
        return np.asarray(quadratic_mw + outputs_mw @ self.b0 + self.b00_mw)
