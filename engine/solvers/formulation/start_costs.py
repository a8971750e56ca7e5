"""What starts cost, over a whole case.

A start costs the most that it could. Pairing it with an earlier stop saves whatever a rest of that
length is cheaper by, and each start and each stop is in one pair at most.
"""

from __future__ import annotations

import math

import numpy as np

from engine.solvers.formulation.minimum_times import in_periods
from engine.solvers.formulation.model import Model
from engine.solvers.programs.program import ZERO


def add(model: Model) -> None:
    shortest_rests = in_periods(model.case, model.case.figures.min_down_hours)
    for index in np.flatnonzero((model.starts != ZERO).any(axis=0)).tolist():
        _add_unit(model, index, shortest_rests[index])


def _add_unit(model: Model, index: int, shortest_rest: int) -> None:
    program, unit, hours = model.program, model.case.units[index], model.case.period_hours
    start_at, stop_at = (np.flatnonzero(a[:, index] != ZERO) for a in (model.starts, model.stops))
    starts, stops = model.starts[start_at, index], model.stops[stop_at, index]
    rested_hours = math.inf if unit.hours_before is None else max(-unit.hours_before, 0.0)
    most = np.array([unit.cost_to_start(rested_hours + at * hours) for at in start_at.tolist()])
    program.pay(starts, most / hours)
    if len(unit.start_steps) == 1:
        return
    rests = start_at[:, None] - stop_at
    by_rest = np.array([unit.cost_to_start(rest * hours) for rest in range(len(model.on))])
    savings = (most[:, None] - by_rest[rests.clip(0)]) * (rests >= shortest_rest)
    pairs = savings > 0
    paired = program.variables(pairs.sum(), 0, 1, -savings[pairs] / hours)
    for changes, owners in zip((starts, stops), pairs.nonzero(), strict=True):
        program.enter(program.rows(len(changes), (changes, -1), high=0)[owners], paired, 1)
