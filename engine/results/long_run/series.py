"""A figure for each period, arranged to be seen at once: by size, by day and hour, or in means.

A run that is under way has figures for only its first periods, and these take it as it is.
"""

from __future__ import annotations

import math
from collections import defaultdict
from datetime import datetime

import numpy as np

from engine.model.calendar import UNDATED_START
from engine.model.case import Case
from engine.model.clock import Clock
from engine.ranges import Floats
from engine.results.accounts import fuel_names

SECONDS_IN_DAY = 86_400
NO_FUEL = "Other units"
ALL_UNITS = "Output"
RESERVOIRS = "Reservoirs"
DISCHARGE = "Storage discharge"
CHARGE = "Storage charge"


def fuel_outputs_mw(case: Case, outputs_mw: Floats) -> dict[str, Floats]:
    """By the units' main fuel, or else their kind. What stores take in stands apart, and last."""
    members: dict[str, list[int]] = defaultdict(list)
    is_divided = bool(case.stores) or any(unit.fuel for unit in case.units)
    charging = [index for index in case.stores if case.units[index].p_min_mw < 0]
    kinds = dict.fromkeys(case.stores, RESERVOIRS) | dict.fromkeys(charging, DISCHARGE)
    for index, fuel in enumerate(fuel_names(case)):
        name = fuel or kinds.get(index, NO_FUEL)
        members[name if is_divided else ALL_UNITS].append(index)
    given_mw = outputs_mw.copy()
    given_mw[:, charging] = outputs_mw[:, charging].clip(min=0)
    by_name = {name: given_mw[:, indices].sum(axis=1) for name, indices in members.items()}
    if charging:
        by_name[CHARGE] = (given_mw[:, charging] - outputs_mw[:, charging]).sum(axis=1)
    return by_name


def duration_curve(values: Floats, period_hours: float) -> tuple[Floats, Floats]:
    """The values from the highest down, after the hours for which each is reached or passed."""
    falling = np.sort(values[~np.isnan(values)])[::-1]
    return np.arange(1.0, len(falling) + 1) * period_hours, falling


def means(values: Floats, size: int) -> Floats:
    """Of each `size` periods, without those that are NaN. The last may be of fewer."""
    firsts = np.arange(0, len(values), size)
    counts = np.add.reduceat((~np.isnan(values)).astype(float), firsts)
    sums = np.add.reduceat(np.nan_to_num(values), firsts)
    return np.asarray(sums / np.where(counts, counts, np.nan))


class DayGrid:
    """A run's periods, with a row for each day and a column for each time of day."""

    def __init__(self, clock: Clock, periods: int) -> None:
        start = datetime.fromisoformat(clock.start_time or UNDATED_START)
        start_s = 3600 * start.hour + 60 * start.minute + start.second
        period_s = 3600 * clock.period_hours
        slots = math.ceil(SECONDS_IN_DAY / period_s - 1e-6)
        days = math.ceil((start_s + clock.seconds(periods)) / SECONDS_IN_DAY)
        middles_s = (np.arange(days * slots) + 0.5) * SECONDS_IN_DAY / slots
        found = np.floor((middles_s - start_s) / period_s).astype(int)
        self.periods = np.where((found >= 0) & (found < periods), found, -1).reshape(days, slots)
        """The period that is under way in the middle of each cell; -1 outside the run."""

    def arranged(self, values: Floats) -> Floats:
        """NaN in the cells that have no value."""
        is_known = (self.periods >= 0) & (self.periods < len(values))
        return np.asarray(np.append(values, np.nan)[np.where(is_known, self.periods, -1)])

    def period_at(self, day: float, hour: float) -> int | None:
        """Days count from 0, and hours from midnight. None outside the run."""
        days, slots = self.periods.shape
        if not (0 <= day < days and 0 <= hour < 24):
            return None
        period = int(self.periods[int(day), int(hour * slots / 24)])
        return None if period < 0 else period
