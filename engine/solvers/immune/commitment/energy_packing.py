"""Packs a case's stores, budgets, pollutants and fuels into the search's arrays."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.model.case import Case
from engine.solvers.formulation import budgets
from engine.solvers.immune.commitment import arrays
from engine.solvers.immune.compiled.layout import Records, records_of

_TERMS = ("c0", "c1", "c2", "c3", "a", "b")
# An energy budget is used by the output itself.
ENERGY_USE = dict.fromkeys((*_TERMS, "per_start", "budget"), 0.0) | {
    "c1": 1.0,
    "from_mw": -math.inf,
    "to_mw": math.inf,
    "column": arrays.OWN_ENERGY,
}


def budgets_of(case: Case) -> Records:
    packed = np.zeros(len(budgets.scales(case)), arrays.BUDGET)
    packed["low_mw"], packed["high_mw"] = budgets.limits_mw(case)
    packed["periods"] = case.periods
    packed["periods"][: len(case.budgets)] = [one.end - one.first for one in case.budgets]
    return packed


def uses_of(case: Case, units: Records) -> Records:
    """Each unit is told which are its own."""
    uses: list[dict[str, float]] = []
    budgeted = set(case.budgeted_units)
    for index in range(len(units) if budgeted or case.rates.counted else 0):
        units[index]["first_use"] = len(uses)
        if index in budgeted:
            uses.append(ENERGY_USE)
        uses += _counted_uses(case, index)
        units[index]["end_use"] = len(uses)
    return records_of(arrays.USE, uses)


def _counted_uses(case: Case, index: int) -> Iterator[dict[str, float]]:
    """Of pollutants and fuels. A unit's lowest row has its starts."""
    rates = case.rates
    rows = range(*np.searchsorted(rates.owners, [index, index + 1]))
    spans_mw = pairwise([*rates.from_mw[rows], math.inf])
    for row, (from_mw, to_mw) in zip(rows, spans_mw, strict=True):
        for column, per_mwh in enumerate(rates.per_mwh):
            amounts = dict(zip(_TERMS, rates.terms[:, row, column], strict=True))
            b = amounts.pop("b")
            per_start = rates.per_start[index, column] if row == rows[0] else 0.0
            amounts["per_start"] = per_start / case.period_hours
            if any(amounts.values()):
                yield {name: amount / per_mwh for name, amount in amounts.items()} | {
                    "b": b,
                    "from_mw": from_mw,
                    "to_mw": to_mw,
                    "budget": len(case.budgets) + column,
                    "column": column,
                }


def stores_of(case: Case, units: Records) -> Records:
    """Each unit is told which is its own."""
    hours = case.period_hours
    stores = []
    for number, (index, one) in enumerate(case.stores.items()):
        units[index]["store"] = number
        stores.append(
            {
                "floor": one.min_mwh / hours,
                "roof": one.capacity_mwh / hours,
                "initial": math.nan if one.initial_mwh is None else one.initial_mwh / hours,
                "final": one.least_final_mwh / hours,
                "kept": one.share_kept(hours),
                "charging": one.charge_efficiency,
                "discharging": one.discharge_efficiency,
                "period_hours": hours,
                "unit": index,
            }
        )
    return records_of(arrays.STORE, stores)


def idle_plans(case: Case) -> Records:
    plans = np.zeros((len(case.stores), case.periods), arrays.PLAN)
    for own, storage in zip(plans, case.stores.values(), strict=True):
        own["inflow_mw"] = own["drawn_mw"] = storage.inflows_mw(case.periods)
        own["level"] = (storage.least_final_mwh + storage.capacity_mwh) / 2 / case.period_hours
    return plans
