"""A generating unit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from engine.model.cost_curve import CostPiece
from engine.model.ranges import ROUNDING_MW, Range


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
