"""A unit's output stays within its budget: over the run, or in each day, week or month."""

from __future__ import annotations

from engine.model.energy.budgets import Budget
from engine.rules.facts import Facts, Violation
from engine.wording import mwh


def given_mwh(facts: Facts, budget: Budget) -> float:
    cells = (budget.periods, budget.unit)
    return float(facts.outputs_mw[cells] @ facts.running[cells] * facts.case.period_hours)


def check(facts: Facts) -> list[Violation]:
    """Each is listed under its block's last period."""
    found = []
    for budget in facts.case.budgets:
        total_mwh = given_mwh(facts, budget)
        excess_mwh = max(budget.least_mwh - total_mwh, total_mwh - budget.most_mwh)
        if excess_mwh > facts.tolerance_mwh:
            name = facts.case.units[budget.unit].name
            found.append(Violation("energy", name, budget.end - 1, excess_mwh))
    return found


def describe(facts: Facts, violation: Violation) -> str:
    unit, index, _ = facts.culprit(violation)
    budget = next(b for b in facts.case.budgets if b.unit == index and violation.period < b.end)
    total_mwh = given_mwh(facts, budget)
    limit = (
        f"under its least of {mwh(unit.min_energy_mwh or 0)}"
        if total_mwh < budget.least_mwh
        else f"over its most of {mwh(unit.max_energy_mwh or 0)}"
    )
    if budget.kept_mwh and total_mwh >= budget.least_mwh:
        limit += f", less the {mwh(budget.kept_mwh)} kept for later"
    before_mwh = budget.before_mwh
    given = f"{mwh(total_mwh + before_mwh)}{budget.when or ' in all'}"
    if before_mwh:
        given += f", with {mwh(before_mwh)} before the run"
    return f"{unit.name} gives {given}, which is {mwh(violation.mw or 0)} {limit}."


def phrase(violation: Violation) -> str:
    return f"breaks its energy budget by {mwh(violation.mw or 0)}"
