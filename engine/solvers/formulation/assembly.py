"""The rules, put together in the two ways in which they are used. Lines are added to either."""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Flags, Floats
from engine.solvers.formulation import (
    balance,
    minimum_times,
    ramps,
    reserve,
    start_costs,
    trajectories,
    zones,
)
from engine.solvers.formulation.model import Model, Ranges, Schedule, Ties
from engine.solvers.formulation.states import model_of_states


def with_states_fixed(
    case: Case,
    schedule: Schedule,
    periods: slice,
    ranges: Ranges,
    reserves_mw: Floats,
    fault_price: float | None = None,
) -> tuple[Model, Ties, Ties]:
    """A stretch of a schedule, with one range for each cell that runs; its balance and reserve.

    With a `fault_price` those two are soft.
    """
    running = schedule.running[periods]
    model = model_of_states(case, periods, running, ~running, schedule)
    zones.add(model, ranges)
    balanced = balance.add(model, schedule.outputs_mw[periods], fault_price)
    reserved = reserve.add(model, reserves_mw, fault_price)
    ramps.add(model)
    return model, balanced, reserved


def with_states_free(case: Case, ranges: Ranges, can_rest: Flags, reserves_mw: Floats) -> Model:
    """A whole case. The caller adds the balance, by how it treats a loss."""
    can_run = np.zeros_like(can_rest)
    can_run[ranges.periods, ranges.units] = True
    model = model_of_states(case, slice(0, case.periods), can_run, can_rest, None)
    zones.add(model, ranges)
    reserve.add(model, reserves_mw, None)
    ramps.add(model)
    minimum_times.add(model)
    start_costs.add(model)
    trajectories.add(model)
    return model
