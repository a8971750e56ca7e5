"""The rules, put together in the two ways in which they are used. Lines are added to either."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.model.case import Case
from engine.ranges import Flags, Floats
from engine.solvers.formulation import (
    balance,
    budgets,
    minimum_times,
    ramps,
    reserve,
    start_costs,
    storage,
    trajectories,
    zones,
)
from engine.solvers.formulation.model import NO_TIES, Model, Ranges, Schedule, Ties
from engine.solvers.formulation.reserve import Reserved
from engine.solvers.formulation.states import model_of_states

# Against a MW short of the balance: a store that cannot give shows as load that is not served, but
# a budget that is too tight shows as itself.
STORE_FAULT = 4.0
BUDGET_FAULT = 0.05


class Posed(NamedTuple):
    """A model with its states fixed, and the rows whose duals are prices."""

    model: Model
    balance: Ties
    reserve: Reserved
    levels: Ties
    budgets: Ties


def with_states_fixed(
    case: Case,
    schedule: Schedule,
    periods: slice,
    ranges: Ranges,
    reserves_mw: Floats,
    fault_price: float | None = None,
) -> Posed:
    """A window of a schedule, with one range for each cell that runs.

    `reserves_mw` is as in `reserve.fixed_parts_mw`.
    With a `fault_price`, the rows that it returns are soft.
    """
    running = schedule.running[periods]
    model = model_of_states(case, periods, running, ~running, schedule)
    zones.add(model, ranges)
    balanced = balance.add(model, schedule.outputs_mw[periods], fault_price)
    standing_mw = schedule.outputs_mw[periods][ranges.periods, ranges.units]
    inside_mw = standing_mw.clip(ranges.low_mw, ranges.low_mw + ranges.widths_mw)
    reserved = reserve.add(model, reserves_mw, ranges, inside_mw, fault_price)
    ramps.add(model)
    levels = budgeted = NO_TIES
    if case.stores:
        levels = storage.add(model, schedule, fault_price and STORE_FAULT * fault_price)
    if case.budgets or case.rates.counted:
        budgeted = budgets.add(model, schedule, fault_price and BUDGET_FAULT * fault_price)
    return Posed(model, balanced, reserved, levels, budgeted)


def with_states_free(
    case: Case, ranges: Ranges, can_rest: Flags, reserves_mw: Floats, directed: Flags
) -> Model:
    """A whole case. The caller adds the balance, by how it treats a loss."""
    can_run = np.zeros_like(can_rest)
    can_run[ranges.periods, ranges.units] = True
    model = model_of_states(case, slice(0, case.periods), can_run, can_rest, None)
    zones.add(model, ranges)
    reserve.add(model, reserves_mw, ranges, ranges.low_mw + ranges.widths_mw / 2, None)
    ramps.add(model)
    minimum_times.add(model)
    start_costs.add(model)
    trajectories.add(model)
    if case.stores:
        storage.add(model, None, None, directed)
    if case.budgets or case.rates.counted:
        budgets.add(model, None, None)
    return model
