"""Limits on sums over the whole run. A window gets what the rest of the run leaves it.

    least ≤ Σ output ≤ most                          over each block of a unit's energy budget
    Σ rate(output) + Σ per start × start ≤ cap       for a pollutant or a fuel with a cap

Each is counted in MW × periods: a cap as the output that would typically use as much.
"""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats
from engine.solvers.formulation.model import Model, Schedule, Ties


def scales(case: Case) -> Floats:
    """What one of a budget's units is, in MWh or of what is capped. The units' budgets come first,
    and then each pollutant and fuel that counts, whether by a cap or only by a price.
    """
    return np.append(np.ones(len(case.budgets)), case.rates.per_mwh) * case.period_hours


def limits_mw(case: Case) -> Floats:
    """The least of each, and the most."""
    caps = [(-np.inf, np.inf if one.cap is None else one.cap) for one in case.rates.counted]
    of_units = [(one.least_mwh, one.most_mwh) for one in case.budgets]
    return np.asarray(np.reshape([*of_units, *caps], (-1, 2)).T / scales(case))


def used_mw(case: Case, schedule: Schedule, but_for: slice = slice(0)) -> Floats:
    """By a schedule, in all but some of its periods."""
    on = schedule.running.copy()
    hours_before = case.figures.hours_before
    starts = on & ~np.vstack([np.where(np.isnan(hours_before), on[0], hours_before > 0), on[:-1]])
    on[but_for] = starts[but_for] = False
    given_mw = [
        schedule.outputs_mw[b.periods, b.unit] @ on[b.periods, b.unit] for b in case.budgets
    ]
    emitted = case.rates.at(on.nonzero()[1], schedule.outputs_mw[on]).sum(axis=0)
    emitted += starts.sum(axis=0) @ case.rates.per_start / case.period_hours
    return np.append(given_mw, emitted / case.rates.per_mwh)


def add(model: Model, around: Schedule | None, fault_price: float | None) -> Ties:
    case = model.case
    program = model.program
    periods = len(model.on)
    low_mw, high_mw = limits_mw(case)
    if around is not None and periods < case.periods:
        low_mw, high_mw = limits_mw(case) - used_mw(case, around, but_for=model.periods)
    rows = program.rows(len(low_mw), low=low_mw, high=high_mw)
    of_units, of_caps = np.split(rows, [len(case.budgets)])
    first = model.periods.start
    for row, budget in zip(of_units, case.budgets, strict=True):
        outputs = model.outputs[max(budget.first - first, 0) : max(budget.end - first, 0)]
        program.enter(np.full(len(outputs), row), outputs[:, budget.unit], 1)

    per_start = np.tile(case.rates.per_start / case.period_hours, (periods, 1))
    program.pay(
        model.starts.ravel(), case.rates.start_prices[model.periods].ravel() / case.period_hours
    )
    for column, counted in enumerate(case.rates.counted):
        if counted.cap is not None:
            for variables, amounts in (*model.emitters, (model.starts.ravel(), per_start)):
                weights = amounts[:, column] / case.rates.per_mwh[column]
                program.enter(np.full(len(variables), of_caps[column]), variables, weights)
    return model.soften(np.full(len(rows), periods - 1), rows, fault_price)
