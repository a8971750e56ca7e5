"""The dispatch problem: immutable units, losses and loads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.model.loss import Loss
from engine.model.ranges import Floats, Range
from engine.model.unit import Unit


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
