"""The dispatch problem: immutable units, losses and loads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.model.clock import Clock
from engine.model.network import Bus, Line, Loss, Network
from engine.model.ranges import Flags, Floats, Range
from engine.model.timetable import Figures, Timetable, figures_of, timetable_of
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
    start_time: str | None = None
    currency: str = "$"
    reserve_within_ramp: bool = False
    buses: tuple[Bus, ...] = ()
    lines: tuple[Line, ...] = ()
    left_out: tuple[str, ...] = ()
    """Sentences on what its source held that would change the answer."""

    @cached_property
    def network(self) -> Network:
        """For a case that has buses."""
        return Network(self.buses, self.lines, [unit.bus for unit in self.units], self.demands_mw)

    @cached_property
    def has_line_limits(self) -> bool:
        return any(line.online and line.limit_mw is not None for line in self.lines)

    @property
    def is_classic(self) -> bool:
        """Whether it is the paper's problem, in which all units run and feed one bus."""
        return not (self.is_timetabled or self.has_line_limits)

    def without_network(self) -> Case:
        return replace(
            self, buses=(), lines=(), units=tuple(replace(u, bus="") for u in self.units)
        )

    def with_line(self, index: int, **changes: Any) -> Case:
        line = replace(self.lines[index], **changes)
        return replace(self, lines=(*self.lines[:index], line, *self.lines[index + 1 :]))

    @cached_property
    def figures(self) -> Figures:
        return figures_of(self.units)

    @cached_property
    def timetable(self) -> Timetable:
        return timetable_of(self.units, self.periods)

    @property
    def clock(self) -> Clock:
        return Clock(self.start_time, self.period_hours)

    @property
    def has_starts(self) -> bool:
        return any(unit.can_stop and unit.online for unit in self.units)

    @cached_property
    def is_timetabled(self) -> bool:
        """Whether what a unit can give depends on the period, or on the periods beside it."""
        varies = any(u.online and (u.available_mw or u.required_mw) for u in self.units)
        varies |= self.periods > 1 and any(unit.pinned_mw for unit in self.units)
        return varies or self.has_starts or self.reserve_within_ramp

    def in_currency(self, text: str) -> str:
        """A text of ours, such as `$/MWh`, in the case's money."""
        return text.replace("$", self.currency)

    @property
    def is_hourly(self) -> bool:
        """Whether the cost is that of one hour, and so also a rate."""
        return not self.is_schedule and self.period_hours == 1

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
        return self.in_currency("$/h" if self.is_hourly else "$")

    @property
    def has_ripples(self) -> bool:
        return any(piece.ripple[0] for unit in self.units for piece in unit.curve)

    @property
    def subspaces(self) -> int:
        """How many ways there are to choose an allowed range for every unit (equation 8)."""
        return math.prod(unit.ranges for unit in self.units if unit.online and unit.zones_mw)

    def delivery(self, outputs_mw: Floats) -> Floats:
        """The share of each unit's next MW that reaches the load."""
        if self.loss is None:
            return np.ones_like(outputs_mw)
        return np.asarray(1 - 2 * outputs_mw @ self.loss.symmetric_b - self.loss.b0)

    def served_mw(self, outputs_mw: Floats) -> float:
        """The load that one period's outputs serve."""
        return float(outputs_mw.sum() - (self.loss.total_mw(outputs_mw) if self.loss else 0.0))

    def more_always_serves_more(self, low_mw: Floats, high_mw: Floats) -> bool:
        if self.loss is None:
            return True
        b = self.loss.symmetric_b
        return bool((2 * np.maximum(b * low_mw, b * high_mw).sum(axis=1) + self.loss.b0 < 1).all())

    def windows_mw(self, outputs_mw: Floats, running: Flags, period: int) -> list[Range]:
        """How far each unit can move in one period of a schedule while the others stand."""
        table, after = self.timetable, min(period + 1, self.periods - 1)
        windows_mw = []
        for index, unit in enumerate(self.units):
            ran = running[period - 1, index] if period else (unit.hours_before or 1) > 0
            before_mw = outputs_mw[period - 1, index] if period else unit.p_prev_mw
            goes_on = after > period and running[after, index]
            low_mw, high_mw = unit.window_mw(
                before_mw if ran else None, outputs_mw[after, index] if goes_on else None
            )
            if self.is_timetabled:
                start_mw, stop_mw = unit.edge_caps_mw
                stops = after > period and not goes_on and not table.is_out[after, index]
                caps_mw = (math.inf if ran else start_mw, stop_mw if stops else math.inf)
                low_mw = max(low_mw, table.low_mw[period, index])
                high_mw = min(high_mw, table.high_mw[period, index], *caps_mw)
            windows_mw.append((float(low_mw), float(high_mw)))
        return windows_mw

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

    @property
    def pinned(self) -> list[str]:
        """The names of the units with pins."""
        return [unit.name for unit in self.units if unit.pinned_on or unit.pinned_mw]

    def without_pins(self) -> Case:
        units = (
            replace(u, pinned_on=None, pinned_mw=None) if u.pinned_on or u.pinned_mw else u
            for u in self.units
        )
        return replace(self, units=tuple(units))

    def with_unit(self, index: int, **changes: Any) -> Case:
        unit = replace(self.units[index], **changes)
        return replace(self, units=(*self.units[:index], unit, *self.units[index + 1 :]))

    def stretch(self, first: int, end: int, before_mw: Floats | None = None) -> Case:
        """Periods `first` up to `end` as a case of their own, starting from `before_mw`."""
        units = tuple(unit.stretch(first, end) for unit in self.units)
        if before_mw is not None:
            units = tuple(
                unit.after(float(output_mw), self.period_hours)
                for unit, output_mw in zip(units, before_mw, strict=True)
            )
        return replace(
            self,
            units=units,
            start_time=self.clock.iso(first),
            buses=tuple(
                replace(b, load_mw=b.load_mw[first:end]) if isinstance(b.load_mw, tuple) else b
                for b in self.buses
            ),
            demand_mw=tuple(self.demands_mw[first:end].tolist()),
            reserve_mw=tuple(self.reserves_mw[first:end].tolist()),
        )

    def first_period(self) -> Case:
        """The first period as a single dispatch."""
        demand_mw, reserve_mw = float(self.demands_mw[0]), float(self.reserves_mw[0])
        return replace(self.stretch(0, 1), demand_mw=demand_mw, reserve_mw=reserve_mw)
