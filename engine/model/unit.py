"""A generating unit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from engine.ranges import ROUNDING_HOURS, ROUNDING_MW, Flags, Floats, Range
from engine.schema.cost_curve import CostPiece
from engine.schema.unit import UnitFields

LONG_HOURS = 8760.0


@dataclass(frozen=True)
class Unit(UnitFields):
    """A generating unit. Its fields are those of the case file."""

    fuel_prices: tuple[tuple[str, float], ...] = field(default=(), kw_only=True, repr=False)
    """Set by its case: the run's lowest price of each fuel that it burns. Its curve and its start
    costs count fuel at those, and the case's `rates` add whatever a period's price is above them.
    """
    last_block_mwh: Range | None = field(default=None, kw_only=True, repr=False)
    """Set by a rolling run: a window's share of an energy budget that outlasts it."""

    @property
    def has_fuel_use(self) -> bool:
        return bool(self.fuel_use) or any(piece.fuel_use for piece in self.cost_pieces)

    @property
    def fuels_burnt(self) -> tuple[str, ...]:
        """Their names. A fuel that is only a label is not among them."""
        names = [self.fuel] if self.start_fuel and self.can_stop else []
        if self.has_fuel_use:
            names += [piece.fuel for piece in self.pieces if piece.fuel_use]
        return tuple(dict.fromkeys(names))

    @property
    def has_budget(self) -> bool:
        return self.min_energy_mwh is not None or self.max_energy_mwh is not None

    @property
    def hours_before(self) -> float | None:
        """How long it has been on (+) or off (−) before the first period.

        Infinite means long; None means that it has long been as it is in the first period.
        """
        if not self.can_stop:
            return math.inf
        if self.prev_hours is not None or self.p_prev_mw is None:
            return self.prev_hours
        return math.inf if self.p_prev_mw else -math.inf

    @property
    def start_steps(self) -> tuple[tuple[float, float], ...]:
        """Hours off and the cost of a start, however it was given, with its start fuel."""
        if not self.can_stop:
            return ((0.0, 0.0),)
        steps = self.start_cost if isinstance(self.start_cost, tuple) else ((0.0, self.start_cost),)
        if not self.start_fuel:
            return steps
        return tuple((hours, cost + self.start_fuel_cost) for hours, cost in steps)

    @property
    def start_fuel_cost(self) -> float:
        return self.start_fuel * self.can_stop * dict(self.fuel_prices).get(self.fuel, 0.0)

    def cost_to_start(self, hours_off: float) -> float:
        steps = self.start_steps
        reached = [cost for hours, cost in steps if hours <= hours_off + ROUNDING_HOURS]
        return reached[-1] if reached else steps[0][1]

    @property
    def edge_caps_mw(self) -> tuple[float, float]:
        """The most output in the first period of a run, and in the last; infinite if unlimited."""
        return (
            self.start_mw if self.can_stop and self.start_mw is not None else math.inf,
            self.stop_mw if self.can_stop and self.stop_mw is not None else math.inf,
        )

    def is_out(self, available_mw: Floats) -> Flags:
        """Whether each availability is an outage."""
        return np.asarray(available_mw < self.p_min_mw if self.p_min_mw else available_mw <= 0)

    def after(self, output_mw: float, hours: float) -> Unit:
        """The unit after a first period at an output. One that can stop is off at 0."""
        storage = self.storage and self.storage.after(output_mw if self.online else 0.0, hours)
        if not self.can_stop:
            return replace(self, p_prev_mw=output_mw, storage=storage)
        sign = 1.0 if output_mw else -1.0
        lasted = LONG_HOURS if self.hours_before is None else max(sign * self.hours_before, 0.0)
        prev_hours = sign * min(lasted + hours, LONG_HOURS)
        return replace(self, p_prev_mw=output_mw, prev_hours=prev_hours, storage=storage)

    @property
    def opening_window_mw(self) -> Range:
        """Where it can run in a first period of one hour, whether it runs on or starts."""
        is_start = (self.hours_before or 0) < 0
        low_mw, high_mw = self.window_mw(None if is_start else self.p_prev_mw)
        caps_mw = (*(self.available_mw or ())[:1], self.edge_caps_mw[0] if is_start else math.inf)
        high_mw = min(high_mw, *caps_mw)
        if self.storage is not None:
            least_mw, most_mw = self.storage.hours_reach_mw
            low_mw, high_mw = (
                max(low_mw, min(least_mw, high_mw)),
                min(high_mw, max(most_mw, low_mw)),
            )
        return min(low_mw, high_mw) if self.available_mw else low_mw, high_mw

    @cached_property
    def pieces(self) -> tuple[CostPiece, ...]:
        """Its own cost as pieces, however it was given. Each says what is burnt on it."""
        pieces = self.cost_pieces or (
            CostPiece(self.p_min_mw, self.p_max_mw, self.cost, self.valve),
        )
        if not self.has_fuel_use:
            return pieces
        return tuple(
            replace(one, fuel=one.fuel or self.fuel, fuel_use=one.fuel_use or self.fuel_use)
            for one in pieces
        )

    @cached_property
    def curve(self) -> tuple[CostPiece, ...]:
        """Those pieces, with the cost of fuel added to their own."""
        if not self.has_fuel_use:
            return self.pieces
        prices = dict(self.fuel_prices)
        return tuple(_with_fuel_cost(one, prices.get(one.fuel, 0.0)) for one in self.pieces)

    def with_fuel_in_costs(self) -> Unit:
        """A unit that costs the same at its `fuel_prices`, and has no heat rate or start fuel."""
        if not self.fuels_burnt:
            return self
        pieces = tuple(replace(piece, fuel_use=()) for piece in self.curve)
        steps = self.start_steps
        return replace(
            self,
            cost=() if self.cost_pieces else pieces[0].cost,
            cost_pieces=pieces if self.cost_pieces else (),
            start_cost=steps if len(steps) > 1 else steps[0][1],
            fuel_use=(),
            start_fuel=0.0,
        )

    @cached_property
    def has_convex_cost(self) -> bool:
        """Whether the incremental cost never falls, and the cost never jumps."""
        spans = replace(self, zones_mw=()).smooth_spans() if self.zones_mw else self.smooth_spans()
        for piece, *ends_mw in spans:
            _, _, square, cube = piece.cubic
            height, frequency = piece.ripple
            if any(2 * square + 6 * cube * at_mw < height * frequency**2 for at_mw in ends_mw):
                return False
        return all(
            math.isclose(below.cost_at(at_mw), above.cost_at(at_mw), rel_tol=1e-11, abs_tol=1e-9)
            and below.slope(at_mw, at_mw - 1e-6) <= above.slope(at_mw, at_mw + 1e-6) + 1e-9
            for (below, _, at_mw), (above, _, _) in pairwise(spans)
        )

    @property
    def reserve_cap_mw(self) -> float:
        """The most reserve that the unit can give (equations 5 and 6)."""
        return 0.0 if self.zones_mw else self.reserve_cap_with_zones_mw

    @property
    def reserve_cap_with_zones_mw(self) -> float:
        """The same, in a case whose units with zones give reserve."""
        if not self.online:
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
        low_mw = self.p_min_mw
        high_mw = self.p_max_mw
        down_mw, up_mw = self.ramps_mw
        if before_mw is not None:
            low_mw = max(low_mw, before_mw - down_mw)
            high_mw = min(high_mw, before_mw + up_mw)
        if after_mw is not None:
            low_mw = max(low_mw, after_mw - up_mw)
            high_mw = min(high_mw, after_mw + down_mw)
        if 0 < low_mw - high_mw < ROUNDING_MW:
            low_mw = high_mw = min(low_mw, self.p_max_mw)
        return low_mw, high_mw

    @property
    def first_window_mw(self) -> Range:
        """Where a unit that runs on can be in the first period. May be reversed."""
        low_mw, high_mw = self.window_mw(self.p_prev_mw)
        pin_mw = self.pinned_mw[0] if self.pinned_mw else None
        return (low_mw, high_mw) if pin_mw is None else (max(low_mw, pin_mw), min(high_mw, pin_mw))

    @cached_property
    def ranges(self) -> int:
        return len(self.allowed_mw())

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

    def smooth_spans(self, window_mw: Range | None = None) -> list[tuple[CostPiece, float, float]]:
        """The allowed outputs, cut at each change of piece and each cusp, in rising order."""
        spans = []
        for allowed_low_mw, allowed_high_mw in self.allowed_mw(window_mw):
            for piece in self.curve:
                low_mw = max(allowed_low_mw, piece.from_mw)
                high_mw = min(allowed_high_mw, piece.to_mw)
                if low_mw <= high_mw + ROUNDING_MW:
                    cusps_mw = [
                        at for at in piece.cusps_mw() if low_mw + 1e-6 < at < high_mw - 1e-6
                    ]
                    ends_mw = pairwise([low_mw, *cusps_mw, max(low_mw, high_mw)])
                    spans += [(piece, *ends) for ends in ends_mw]
        return spans


def _with_fuel_cost(piece: CostPiece, price: float) -> CostPiece:
    terms = zip_longest(piece.cost, piece.fuel_use, fillvalue=0.0)
    return replace(piece, cost=tuple(cost + price * use for cost, use in terms))


@dataclass(frozen=True)
class VirtualUnit(Unit):
    """What a solver takes for a unit, such as shedding or a link. No reserve rule counts it."""
