"""A stretch of a unit's cost curve."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class CostPiece:
    """A stretch of a cost curve: a polynomial in $/h, constant first, and a valve ripple."""

    from_mw: float
    to_mw: float
    cost: tuple[float, ...]
    valve: tuple[float, float] | None = None
    fuel: str = ""

    @cached_property
    def cubic(self) -> tuple[float, ...]:
        return (*self.cost, 0.0, 0.0, 0.0, 0.0)[:4]

    @cached_property
    def ripple(self) -> tuple[float, float]:
        """Height in $/h and frequency in rad/MW; both are zero on a smooth piece."""
        if self.valve and all(self.valve):
            return abs(self.valve[0]), abs(self.valve[1])
        return 0.0, 0.0

    def cusps_mw(self) -> list[float]:
        """The outputs strictly inside the piece at which the ripple touches zero."""
        frequency = self.ripple[1]
        if not frequency:
            return []
        arch_mw = math.pi / frequency
        arches = math.ceil((self.to_mw - self.from_mw) / arch_mw - 1e-9)
        return [self.from_mw + arch * arch_mw for arch in range(1, arches)]

    def signed_ripple(self, within_mw: float) -> float:
        """The height h for which the ripple is h·sin(f·(P − from_mw)) on the arch at an output."""
        height, frequency = self.ripple
        return math.copysign(height, math.sin(frequency * (within_mw - self.from_mw)))

    def polynomial_at(self, output_mw: float) -> float:
        total = 0.0
        for coefficient in reversed(self.cost):
            total = total * output_mw + coefficient
        return total

    def ripple_at(self, output_mw: float) -> float:
        height, frequency = self.ripple
        return height * abs(math.sin(frequency * (output_mw - self.from_mw)))

    def cost_at(self, output_mw: float) -> float:
        """The solvers' view of the cost in $/h. The audit works it out for itself."""
        return self.polynomial_at(output_mw) + self.ripple_at(output_mw)

    def polynomial_slope(self, output_mw: float) -> float:
        _, linear, square, cube = self.cubic
        return linear + output_mw * (2 * square + 3 * cube * output_mw)

    def slope(self, output_mw: float, towards_mw: float) -> float:
        """Incremental cost in $/MWh, on the side of a cusp where `towards_mw` lies."""
        frequency = self.ripple[1]
        wave = frequency * math.cos(frequency * (output_mw - self.from_mw))
        return self.polynomial_slope(output_mw) + self.signed_ripple(towards_mw) * wave
