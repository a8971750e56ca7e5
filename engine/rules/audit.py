"""The one plain check of a dispatch. It shares no code with any solver's model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.ranges import Floats
from engine.rules import balance, limits, ramps, reserve, zones
from engine.rules.costs import costs_per_h
from engine.rules.facts import Facts, Violation

DEFAULT_TOLERANCE_MW = 1e-3
SOLVER_TOLERANCE_MW = 1e-6

RULES = {"limit": limits, "zone": zones, "ramp": ramps, "balance": balance, "reserve": reserve}
"""For each kind of violation, the module whose `check` finds it and whose `describe` words it."""


@dataclass(frozen=True, eq=False)
class Audit:
    """What a dispatch costs and breaks. Arrays have a row for each period."""

    facts: Facts
    unit_costs_per_h: Floats
    unit_reserves_mw: Floats
    loss_mw: Floats
    surplus_mw: Floats
    cost: float
    violations: tuple[Violation, ...]

    @property
    def outputs_mw(self) -> Floats:
        return self.facts.outputs_mw

    def describe(self, violation: Violation) -> str:
        text = RULES[violation.kind].describe(self.facts, violation)
        return f"Period {violation.period + 1}: {text}" if self.facts.case.is_schedule else text

    @property
    def reserve_mw(self) -> Floats:
        return np.asarray(self.unit_reserves_mw.sum(axis=1))


def audit_dispatch(
    case: Case, outputs_mw: ArrayLike, tolerance_mw: float = DEFAULT_TOLERANCE_MW
) -> Audit:
    """Cost a dispatch and list each rule that it breaks by more than the tolerance."""
    units, outputs = case.units, np.array(outputs_mw, dtype=float, ndmin=2)
    if outputs.shape != (case.periods, len(units)) or not np.isfinite(outputs).all():
        raise InputError(
            f"The dispatch needs a finite output for each of {len(units)} units "
            f"in each of {case.periods} period(s)."
        )
    running = np.tile([unit.online for unit in units], (case.periods, 1))
    facts = Facts(case, outputs, running, tolerance_mw)
    violations = [violation for rule in RULES.values() for violation in rule.check(facts)]
    costs = np.where(running, costs_per_h(units, outputs), 0.0)
    return Audit(
        facts,
        costs,
        reserve.held_mw(facts),
        balance.loss_mw(facts),
        balance.surplus_mw(facts),
        float(costs.sum() * case.period_hours),
        tuple(sorted(violations, key=lambda violation: violation.period)),
    )
