"""The units as arrays: their fixed figures, and what each may do in each period."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.model.clock import Clock
from engine.model.unit import Unit
from engine.ranges import ROUNDING_HOURS, Flags, Floats
from engine.schema.outage import takes_out


class Figures(NamedTuple):
    """Each has an entry for each unit. What is unlimited is infinite, and what is unknown NaN."""

    down_mw: Floats
    up_mw: Floats
    start_mw: Floats
    stop_mw: Floats
    reserve_cap_mw: Floats
    min_up_hours: Floats
    min_down_hours: Floats
    hours_before: Floats
    previous_mw: Floats
    stop_cost: Floats
    can_stop: Flags


def figures_of(units: Sequence[Unit], *, zoned_give_reserve: bool) -> Figures:
    rows = [
        (*u.ramps_mw, *u.edge_caps_mw,
         u.reserve_cap_with_zones_mw if zoned_give_reserve else u.reserve_cap_mw,
         u.min_up_hours, u.min_down_hours, u.hours_before, u.p_prev_mw, u.stop_cost)
        for u in units
    ]  # fmt: skip
    columns = np.array(rows, float).reshape(-1, len(Figures._fields) - 1).T.copy()
    return Figures._make([*columns, np.array([unit.can_stop for unit in units], bool)])


@dataclass(frozen=True, eq=False)
class PeriodLimits:
    """Arrays have a row for each period and a column for each unit."""

    low_mw: Floats
    """The least output while running: the minimum, or what is required."""
    high_mw: Floats
    """The most output: the maximum, what is available, or what a derate leaves."""
    is_out: Flags
    """Off line, or in an outage. No other rule binds the unit then."""
    must_run: Flags
    must_rest: Flags
    """Out, or pinned off."""
    pinned_mw: Floats
    """NaN where there is no pin."""
    extra_prices: Floats

    @cached_property
    def reach_mw(self) -> tuple[Floats, Floats]:
        """The least and the most that each unit can give, running or not, if its ramps allow."""
        is_pinned = ~np.isnan(self.pinned_mw)
        low_mw = np.where(self.must_run, self.low_mw, self.low_mw.clip(max=0))
        high_mw = np.where(self.must_run, self.high_mw, self.high_mw.clip(min=0))
        return (
            np.where(is_pinned, self.pinned_mw, low_mw) * ~self.must_rest,
            np.where(is_pinned, self.pinned_mw, high_mw) * ~self.must_rest,
        )

    @cached_property
    def is_tripped_store(self) -> Flags:
        """With no clock to date an outage by, it has nothing available, and a pin at 0."""
        return np.asarray((self.pinned_mw == 0) & (self.high_mw <= 0) & (self.low_mw < 0))


def period_limits_of(units: Sequence[Unit], clock: Clock, periods: int) -> PeriodLimits:
    def tiled(values: list[Any]) -> Any:
        return np.tile(values, (periods, 1))

    low_mw = tiled([float(u.p_min_mw) for u in units])
    high_mw = tiled([float(u.p_max_mw) for u in units])
    is_out = tiled([not unit.online for unit in units]).astype(bool)
    must_run = tiled([not unit.can_stop for unit in units]).astype(bool)
    must_rest = np.zeros_like(is_out)
    pinned_mw = np.full(is_out.shape, np.nan)
    extra_prices = np.zeros(is_out.shape)
    for index, unit in enumerate(units):
        if unit.extra_price is not None:
            extra_prices[:, index] = unit.extra_price
        if unit.pinned_mw is not None:
            pinned_mw[:, index] = np.array(unit.pinned_mw, float)
        if unit.available_mw is not None:
            is_out[:, index] |= unit.is_out(np.array(unit.available_mw))
            high_mw[:, index] = np.clip(unit.available_mw, unit.p_min_mw, unit.p_max_mw)
        if unit.outages:
            derated_mw = _derated_mw(unit, clock, periods)
            is_out[:, index] |= takes_out(derated_mw, unit.p_min_mw)
            high_mw[:, index] = np.clip(derated_mw, unit.p_min_mw, high_mw[:, index])
            if unit.storage:
                low_mw[:, index] = np.clip(-derated_mw, unit.p_min_mw, high_mw[:, index])
        if unit.required_mw is not None:
            is_required = np.array(unit.required_mw) > 0
            must_run[:, index] |= is_required
            required_mw = np.clip(unit.required_mw, unit.p_min_mw, high_mw[:, index])
            low_mw[is_required, index] = required_mw[is_required]
        if unit.pinned_on is not None and unit.can_stop:
            must_run[:, index] |= [pin is True for pin in unit.pinned_on]
            must_rest[:, index] = [pin is False for pin in unit.pinned_on]
    pinned_mw[is_out] = np.nan
    must_run |= ~np.isnan(pinned_mw)
    return PeriodLimits(
        low_mw, high_mw, is_out, must_run & ~is_out, must_rest | is_out, pinned_mw, extra_prices
    )


def _derated_mw(unit: Unit, clock: Clock, periods: int) -> Floats:
    """The least that its outages leave it in each period; infinite where there is none."""
    derated_mw = np.full(periods, np.inf)
    for outage in unit.outages:
        during = clock.overlapping(outage.from_time, outage.to_time)
        derated_mw[during] = np.minimum(derated_mw[during], outage.available_mw)
    return derated_mw


def whole_periods(hours: float, period_hours: float, most: int) -> int:
    """The periods that it takes for some hours to pass, from 0 to `most`."""
    return math.ceil(min(max((hours - ROUNDING_HOURS) / period_hours, 0), most))
