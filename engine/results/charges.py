"""What an output costs beyond its fuel: money that is paid, and *tolls* that are not.

A toll is the worth of what the output uses of a cap or a budget that binds.
"""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.unit import Unit
from engine.ranges import Floats
from engine.results.result import Prices
from engine.rules.audit import Audit
from engine.rules.energy import given_mwh


def paid_per_mwh(case: Case, period: int, outputs_mw: Floats) -> Floats:
    """For each unit's next MW: its extra price, and the period's price of what that uses."""
    emitting = case.rates.slopes(np.arange(len(case.units)), outputs_mw)
    extra_prices = case.period_limits.extra_prices[period]
    return np.asarray(extra_prices + emitting @ case.rates.prices[period])


def running_costs_per_h(audit: Audit, periods: int | slice = slice(None)) -> Floats:
    """All that each unit pays to run, with the price of what it emits."""
    emitting_per_h = audit.unit_emission_costs[periods] / audit.facts.case.period_hours
    return np.asarray(audit.unit_costs_per_h[periods] + emitting_per_h)


def needs_case_prices(unit: Unit) -> bool:
    """Whether the unit's own curve may be only a part of what it costs."""
    return unit.has_fuel_use or bool(unit.emissions or unit.extra_price)


def priced_pollutants(case: Case, period: int, index: int) -> list[str]:
    """The names of those that a unit pays for in a period."""
    rates = case.rates
    amounts = rates.at(np.array([index]), np.array([case.units[index].p_max_mw]))[0]
    return [
        one.name
        for one, paid in zip(rates.counted, amounts * rates.prices[period], strict=True)
        if paid and one in case.pollutants
    ]


def _tolls(audit: Audit, prices: Prices, periods: range) -> tuple[Floats, Floats]:
    """For each unit's MWh in some periods, and for each pollutant and fuel that counts."""
    case = audit.facts.case
    of_units = np.zeros((len(periods), len(case.units)))
    if not prices.budgets:
        return of_units, np.zeros(len(case.rates.counted))
    known = np.nan_to_num(np.array(prices.budgets, float))
    for price, budget in zip(known.tolist(), case.budgets, strict=False):
        if budget.first < periods.stop and periods.start < budget.end:
            is_at_least = budget.is_nearer_least(given_mwh(audit.facts, budget))
            rows = slice(max(budget.first - periods.start, 0), budget.end - periods.start)
            of_units[rows, budget.unit] = -price if is_at_least else price
    return of_units, known[len(case.budgets) :]


def budget_tolls_per_mwh(audit: Audit, period: int, prices: Prices) -> Floats:
    """For each unit's next MW, by its own budget."""
    return np.asarray(_tolls(audit, prices, range(period, period + 1))[0][0])


def tolls_per_mwh(audit: Audit, period: int, prices: Prices) -> tuple[Floats, Floats]:
    """For each unit's next MW: by its own budget, and by the caps."""
    case = audit.facts.case
    (of_units, of_caps) = _tolls(audit, prices, range(period, period + 1))
    slopes = case.rates.slopes(np.arange(len(case.units)), audit.outputs_mw[period])
    return of_units[0], slopes @ of_caps


def charges_per_h(audit: Audit, prices: Prices, outputs_mw: Floats) -> Floats:
    """For running at some outputs, with a row for each period: emissions' prices, and tolls."""
    case = audit.facts.case
    (of_units, of_caps) = _tolls(audit, prices, range(case.periods))
    units = np.tile(np.arange(len(case.units)), len(outputs_mw))
    amounts = case.rates.at(units, outputs_mw.ravel()).reshape(*outputs_mw.shape, len(of_caps))
    for_amounts = (amounts * (case.rates.prices + of_caps)[:, None]).sum(axis=2)
    return np.asarray(for_amounts + of_units * outputs_mw)
