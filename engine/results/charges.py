"""What an output costs beyond its fuel: money that is paid, and *tolls* that are not.

A toll is the worth of what the output uses of a cap or a budget that binds.
"""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.result import Prices
from engine.rules.audit import Audit
from engine.rules.energy import given_mwh


def paid_per_mwh(case: Case, period: int, outputs_mw: Floats) -> Floats:
    """For each unit's next MW: its extra price, and the period's price of what that uses."""
    emitting = case.rates.slopes(np.arange(len(case.units)), outputs_mw)
    extra_prices = case.period_limits.extra_prices[period]
    return np.asarray(extra_prices + emitting @ case.rates.prices[period])


def _tolls(audit: Audit, prices: Prices) -> tuple[Floats, Floats]:
    """For each unit's MWh in each period, and for each pollutant and fuel that counts."""
    case = audit.facts.case
    of_units = np.zeros(audit.outputs_mw.shape)
    if not prices.budgets:
        return of_units, np.zeros(len(case.rates.counted))
    known = np.nan_to_num(np.array(prices.budgets, float))
    for price, budget in zip(known, case.budgets, strict=False):
        is_at_least = budget.is_nearer_least(given_mwh(audit.facts, budget))
        of_units[budget.periods, budget.unit] = -price if is_at_least else price
    return of_units, known[len(case.budgets) :]


def tolls_per_mwh(audit: Audit, period: int, prices: Prices) -> tuple[Floats, Floats]:
    """For each unit's next MW: by its own budget, and by the caps."""
    case = audit.facts.case
    (of_units, of_caps) = _tolls(audit, prices)
    slopes = case.rates.slopes(np.arange(len(case.units)), audit.outputs_mw[period])
    return of_units[period], slopes @ of_caps


def charges_per_h(audit: Audit, prices: Prices, outputs_mw: Floats) -> Floats:
    """For running at some outputs, with a row for each period: emissions' prices, and tolls."""
    case = audit.facts.case
    (of_units, of_caps) = _tolls(audit, prices)
    units = np.tile(np.arange(len(case.units)), len(outputs_mw))
    amounts = case.rates.at(units, outputs_mw.ravel()).reshape(*outputs_mw.shape, len(of_caps))
    for_amounts = (amounts * (case.rates.prices + of_caps)[:, None]).sum(axis=2)
    return np.asarray(for_amounts + of_units * outputs_mw)
