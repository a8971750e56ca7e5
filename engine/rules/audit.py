"""The one plain check of a dispatch. It shares no code with any solver's model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.ranges import ROUNDING_MW, Flags, Floats
from engine.rules import balance, limits, lines, minimum_times, pins, ramps, reserve, starts, zones
from engine.rules.costs import costs_per_h
from engine.rules.facts import Facts, Violation

DEFAULT_TOLERANCE_MW = 1e-3
SOLVER_TOLERANCE_MW = 1e-6

RULES = {
    "limit": limits,
    "zone": zones,
    "ramp": ramps,
    "balance": balance,
    "reserve": reserve,
    "start": starts,
    "stop": starts,
    "min_up": minimum_times,
    "min_down": minimum_times,
    "pin": pins,
    "line": lines,
}
"""For each kind of violation, the module whose `check` finds it and whose `describe` words it."""


@dataclass(frozen=True, eq=False)
class Audit:
    """What a dispatch costs and breaks. Arrays have a row for each period."""

    facts: Facts
    unit_costs_per_h: Floats
    unit_reserves_mw: Floats
    unit_start_costs: Floats
    loss_mw: Floats
    surplus_mw: Floats
    cost: float
    violations: tuple[Violation, ...]

    @property
    def outputs_mw(self) -> Floats:
        return self.facts.outputs_mw

    @property
    def running(self) -> Flags:
        return self.facts.running

    @property
    def start_cost(self) -> float:
        return float(self.unit_start_costs.sum())

    def describe(self, violation: Violation) -> str:
        case = self.facts.case
        text = RULES[violation.kind].describe(self.facts, violation)
        return f"{case.clock.title(violation.period)}: {text}" if case.is_schedule else text

    @property
    def reserve_mw(self) -> Floats:
        return np.asarray(self.unit_reserves_mw.sum(axis=1))


def audit_dispatch(
    case: Case,
    outputs_mw: ArrayLike,
    tolerance_mw: float = DEFAULT_TOLERANCE_MW,
    running: ArrayLike | None = None,
) -> Audit:
    """Cost a dispatch and list each rule that it breaks by more than the tolerance.

    Without `running`, a unit that can stop runs where its output is not 0.
    """
    units, outputs = case.units, np.array(outputs_mw, dtype=float, ndmin=2)
    if outputs.shape != (case.periods, len(units)) or not np.isfinite(outputs).all():
        raise InputError(
            f"The dispatch needs a finite output for each of {len(units)} units "
            f"in each of {case.periods} period(s)."
        )
    chosen = np.abs(outputs) > ROUNDING_MW if running is None else np.array(running, bool, ndmin=2)
    if chosen.shape != outputs.shape:
        raise InputError("running must have the shape of outputs_mw.")
    is_on = (chosen | [not unit.can_stop for unit in units]) & ~case.timetable.is_out
    facts = Facts(case, outputs, is_on, tolerance_mw)
    violations = [one for rule in dict.fromkeys(RULES.values()) for one in rule.check(facts)]
    costs, start_costs = np.where(is_on, costs_per_h(units, outputs), 0.0), starts.costs(facts)
    return Audit(
        facts,
        costs,
        reserve.held_mw(facts),
        start_costs,
        balance.loss_mw(facts),
        balance.surplus_mw(facts),
        float(costs.sum() * case.period_hours + start_costs.sum()),
        tuple(sorted(violations, key=lambda violation: violation.period)),
    )
