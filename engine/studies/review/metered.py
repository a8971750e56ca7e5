"""What the meters say, cleared of what is only rounding or a station's own load."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.model.case import Case
from engine.model.plant_kinds import follows_weather
from engine.ranges import Flags, Floats
from engine.rules.audit import DEFAULT_TOLERANCE_MW

METER_ERROR = 0.005
"""Of a unit's size: a meter of class 0.5."""
STATION_LOAD = 0.02
"""Of a unit's size. One that reads less than this, and under half its minimum, is standing."""
LARGEST_STATION_LOAD = 0.15
"""Of a unit's size. One that cannot take in power, and reads less than minus this, is misread."""


@dataclass(frozen=True, eq=False)
class Meters:
    """Outputs in the case's order, with a row for each of its periods."""

    outputs_mw: Floats
    rounding_mw: float = 0.0
    """Half of the last digit that the readings have."""

    def error_mw(self, readings: int) -> float:
        """The most that rounding is likely to put a sum of so many readings out by."""
        return self.rounding_mw * min(readings, 2 * math.sqrt(readings)) + DEFAULT_TOLERANCE_MW


def sizes_mw(case: Case) -> Floats:
    """The most that each unit can give, or take."""
    return np.array([max(unit.p_max_mw, -unit.p_min_mw) for unit in case.units], float)


def slacks_mw(case: Case, meters: Meters) -> Floats:
    """For each unit, how far a reading can be from the truth."""
    return np.maximum(meters.error_mw(1), METER_ERROR * sizes_mw(case))


def cleared_mw(case: Case, meters: Meters) -> Floats:
    """A unit that stands gives 0. A reading just past a limit or a zone's edge is put on it."""
    outputs_mw = np.where(_is_standing(case, meters), 0.0, meters.outputs_mw)
    limits = case.period_limits
    slack_mw = slacks_mw(case, meters)
    allowed_mw = outputs_mw.clip(limits.low_mw, limits.high_mw)
    for index, unit in enumerate(case.units):
        column_mw = allowed_mw[:, index]
        if follows_weather(unit):  # Its forecast is no limit.
            column_mw[:] = outputs_mw[:, index].clip(unit.p_min_mw, unit.p_max_mw)
        for low_mw, high_mw in unit.zones_mw:
            is_inside = (low_mw < column_mw) & (column_mw < high_mw)
            edges_mw = np.where(column_mw < (low_mw + high_mw) / 2, low_mw, high_mw)
            column_mw[is_inside] = edges_mw[is_inside]
    is_near = (np.abs(allowed_mw - outputs_mw) <= slack_mw) & (outputs_mw != 0)
    return np.where(is_near, allowed_mw, outputs_mw)


def _is_standing(case: Case, meters: Meters) -> Flags:
    minimums_mw = np.array([unit.p_min_mw for unit in case.units], float)
    idle_mw = np.minimum(STATION_LOAD * sizes_mw(case), minimums_mw / 2)
    is_out = case.period_limits.is_out & [not follows_weather(unit) for unit in case.units]
    is_idle_while_out = is_out & (np.abs(meters.outputs_mw) <= STATION_LOAD * sizes_mw(case))
    is_idle = (minimums_mw >= 0) & (meters.outputs_mw <= idle_mw)
    return np.asarray(is_idle | is_idle_while_out | is_idle_store(case, meters))


def is_idle_store(case: Case, meters: Meters) -> Flags:
    """For each period and unit: whether a store takes so little that it is only station load."""
    can_charge = [unit.storage is not None and unit.p_min_mw < 0 for unit in case.units]
    is_slight = (meters.outputs_mw < 0) & (meters.outputs_mw >= -STATION_LOAD * sizes_mw(case))
    return np.asarray(is_slight & can_charge)
