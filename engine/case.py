"""The dispatch problem: immutable units, losses and loads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Range = tuple[float, float]

ROUNDING_MW = 1e-9
"""Outputs this close are the same output: 100.1 - 50 is not quite 50.1 in binary."""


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


@dataclass(frozen=True)
class Unit:
    """A generating unit. Its fields are those of the case file."""

    name: str
    p_min_mw: float
    p_max_mw: float
    cost: tuple[float, ...] = ()
    valve: tuple[float, float] | None = None
    cost_pieces: tuple[CostPiece, ...] = ()
    zones_mw: tuple[Range, ...] = ()
    reserve_max_mw: float | None = None
    p_prev_mw: float | None = None
    ramp_up_mw: float | None = None
    ramp_down_mw: float | None = None
    online: bool = True

    @cached_property
    def curve(self) -> tuple[CostPiece, ...]:
        """The cost as pieces, however it was given."""
        return self.cost_pieces or (CostPiece(self.p_min_mw, self.p_max_mw, self.cost, self.valve),)

    @property
    def reserve_cap_mw(self) -> float:
        """The most reserve that the unit can give (equations 5 and 6)."""
        if self.zones_mw or not self.online:
            return 0.0
        span_mw = self.p_max_mw - self.p_min_mw
        return span_mw if self.reserve_max_mw is None else min(span_mw, self.reserve_max_mw)

    @property
    def knee_mw(self) -> float:
        """The output above which each further MW is a MW less of reserve."""
        return self.p_max_mw - self.reserve_cap_mw

    @property
    def ramps_mw(self) -> tuple[float, float]:
        """Largest fall and largest rise in a period; infinite where unlimited."""
        return (
            math.inf if self.ramp_down_mw is None else self.ramp_down_mw,
            math.inf if self.ramp_up_mw is None else self.ramp_up_mw,
        )

    def window_mw(self, before_mw: float | None, after_mw: float | None = None) -> Range:
        """Limits narrowed by the ramps from and to the neighbouring periods. May be reversed."""
        low_mw, high_mw = self.p_min_mw, self.p_max_mw
        down_mw, up_mw = self.ramps_mw
        if before_mw is not None:
            low_mw, high_mw = max(low_mw, before_mw - down_mw), min(high_mw, before_mw + up_mw)
        if after_mw is not None:
            low_mw, high_mw = max(low_mw, after_mw - up_mw), min(high_mw, after_mw + down_mw)
        if 0 < low_mw - high_mw < ROUNDING_MW:
            low_mw = high_mw = min(low_mw, self.p_max_mw)
        return low_mw, high_mw

    def allowed_mw(self, window_mw: Range | None = None) -> list[Range]:
        """The ranges of equation 7 within a window, in rising order. A range may be one point."""
        low_mw, high_mw = window_mw or (self.p_min_mw, self.p_max_mw)
        ranges = []
        for zone_low_mw, zone_high_mw in self.zones_mw:
            if low_mw <= min(zone_low_mw, high_mw) + ROUNDING_MW:
                ranges.append((min(low_mw, zone_low_mw), min(zone_low_mw, high_mw)))
            low_mw = max(low_mw, zone_high_mw)
        if low_mw <= high_mw + ROUNDING_MW:
            ranges.append((low_mw, max(low_mw, high_mw)))
        return ranges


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


@dataclass(frozen=True)
class Case:
    """Units and the load that they share. A single dispatch is a case with one period."""

    units: tuple[Unit, ...]
    demand_mw: float | tuple[float, ...]
    reserve_mw: float | tuple[float, ...] = 0.0
    period_hours: float = 1.0
    loss: Loss | None = None
    name: str = ""
    sources: tuple[str, ...] = ()

    @property
    def is_schedule(self) -> bool:
        """Whether the demand is a list, so that results have a row for each period."""
        return isinstance(self.demand_mw, tuple | list)

    @property
    def periods(self) -> int:
        return len(self.demand_mw) if isinstance(self.demand_mw, tuple | list) else 1

    @property
    def demands_mw(self) -> Floats:
        return np.array(self.demand_mw, dtype=float, ndmin=1)

    @property
    def reserves_mw(self) -> Floats:
        return np.full(self.periods, self.reserve_mw, dtype=float)

    @property
    def online(self) -> list[int]:
        """Positions of the units that are on line."""
        return [index for index, unit in enumerate(self.units) if unit.online]

    @property
    def cost_unit(self) -> str:
        return "$" if self.is_schedule or self.period_hours != 1 else "$/h"

    @property
    def has_ripples(self) -> bool:
        return any(piece.ripple[0] for unit in self.units for piece in unit.curve)

    @property
    def subspaces(self) -> int:
        """How many ways there are to choose an allowed range for every unit (equation 8)."""
        return math.prod(len(unit.allowed_mw()) for unit in self.units if unit.online)

    def delivery(self, outputs_mw: Floats) -> Floats:
        """The share of each unit's next MW that reaches the load."""
        if self.loss is None:
            return np.ones_like(outputs_mw)
        return np.asarray(1 - 2 * outputs_mw @ self.loss.symmetric_b - self.loss.b0)

    def windows_mw(self, outputs_mw: Floats, period: int) -> list[Range]:
        """How far each unit can move in one period of a schedule while the others stand."""
        last = period == self.periods - 1
        return [
            unit.window_mw(
                outputs_mw[period - 1, index] if period else unit.p_prev_mw,
                None if last else outputs_mw[period + 1, index],
            )
            for index, unit in enumerate(self.units)
        ]

    def online_only(self) -> Case:
        """The same problem without the units that are off line."""
        kept = self.online
        if len(kept) == len(self.units):
            return self
        loss = self.loss and Loss(
            self.loss.b_per_mw[np.ix_(kept, kept)], self.loss.b0[kept], self.loss.b00_mw
        )
        return replace(self, units=tuple(self.units[index] for index in kept), loss=loss)

    def without_zones(self) -> Case:
        """The same case with no zones, so that their units may also give reserve."""
        return replace(self, units=tuple(replace(unit, zones_mw=()) for unit in self.units))

    def stretch(self, first: int, end: int, before_mw: Floats | None = None) -> Case:
        """Periods `first` up to `end` as a case of their own, starting from `before_mw`."""
        units = self.units
        if before_mw is not None:
            units = tuple(
                replace(unit, p_prev_mw=float(output_mw))
                for unit, output_mw in zip(units, before_mw, strict=True)
            )
        return replace(
            self,
            units=units,
            demand_mw=tuple(self.demands_mw[first:end].tolist()),
            reserve_mw=tuple(self.reserves_mw[first:end].tolist()),
        )


def merge_ranges(ranges: list[Range], *, touching: bool) -> list[Range]:
    """Sort ranges and join those that overlap, and if asked those that only touch."""
    merged: list[Range] = []
    for low, high in sorted(ranges):
        if merged and (low < merged[-1][1] or (touching and low <= merged[-1][1] + ROUNDING_MW)):
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged
