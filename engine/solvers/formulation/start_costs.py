"""What starts cost, over a whole case.

A start costs the most that it could, less a discount for each cheaper step of its start cost:
Σ discounts ≤ start,  and  discount ≤ Σ stops that leave a rest of that step's length.
"""

from __future__ import annotations

import math
from itertools import groupby

import numpy as np

from engine.solvers.formulation.model import Model
from engine.solvers.programs.program import ZERO, runs


def add(model: Model) -> None:
    for index in np.flatnonzero((model.starts != ZERO).any(axis=0)).tolist():
        _add_unit(model, index)


def _add_unit(model: Model, index: int) -> None:
    program, unit, hours = model.program, model.case.units[index], model.case.period_hours
    periods = np.flatnonzero(model.starts[:, index] != ZERO)
    starts = model.starts[periods, index]
    rested_hours = math.inf if unit.hours_before is None else max(-unit.hours_before, 0.0)
    most = np.array([unit.cost_to_start(rested_hours + one * hours) for one in periods.tolist()])
    program.pay(starts, most / hours)
    if len(unit.start_steps) == 1:
        return
    one_discount = program.rows(len(starts), (starts, -1), high=0)
    for cost, group in groupby(range(1, len(model.on)), lambda n: unit.cost_to_start(n * hours)):
        lengths = list(group)
        may_save = (cost < most) & (periods >= lengths[0])
        discounts = program.variables(may_save.sum(), 0, 1, (cost - most[may_save]) / hours)
        program.enter(one_discount[may_save], discounts, 1)
        rows = program.rows(len(discounts), (discounts, 1), high=0)
        earliest = np.maximum(periods[may_save] - lengths[-1], 0)
        counts = periods[may_save] - lengths[0] + 1 - earliest
        program.enter(rows.repeat(counts), model.stops[runs(earliest, counts), index], -1)
