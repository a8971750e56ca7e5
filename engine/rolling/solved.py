"""A window that has a dispatch, and the signs that its guidance has served it badly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.model.case import Case
from engine.results.result import Result
from engine.rolling.guidance import Guided, key_of
from engine.rolling.offers import offers_of
from engine.rolling.windows import Window
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit

STINTED_SHARE = 0.3
"""A window is stinted if more energy is worth this share of its toll, on top of that toll."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A window with a dispatch."""

    window: Window
    opened: Case
    guided: Guided
    result: Result
    audit: Audit


def cost_of_sacrifices(audit: Audit) -> float:
    """Of the load that is shed, and the reserve that is short."""
    return audit.shed_cost + audit.reserve_shortage_cost


def is_held_back(solved: Solved) -> bool:
    """Whether it sheds load, or is short of reserve, to save something for later windows."""
    case = solved.guided.case
    audit = solved.audit
    paid = [case.shed_price] if audit.shed_mw.max() > DEFAULT_TOLERANCE_MW else []
    short = (one for one in audit.holdings if one.short_mw.max() > DEFAULT_TOLERANCE_MW)
    paid += [one.rule.shortage_price for one in short]
    if not paid or not case.has_run_limits:
        return False
    prices = solved.result.prices_in(solved.window.kept - 1)
    scales = [1.0] * len(case.budgets) + case.rates.per_mwh.tolist()
    worths = [price and price * one for price, one in zip(prices.budgets, scales, strict=False)]
    least = min(price or 0.0 for price in paid)
    return any(worth is None or worth > least / 4 for worth in (*prices.stored, *worths))


def spilling_stores(solved: Solved) -> frozenset[int]:
    """Those with a toll. It falls on output alone, so it makes spilling look cheaper than it is."""
    spills_mw = solved.audit.facts.spills_mw.max(axis=0)
    tolls = solved.guided.store_tolls.items()
    return frozenset(
        index for index, toll in tolls if toll and spills_mw[index] > DEFAULT_TOLERANCE_MW
    )


def is_stinted(solved: Solved) -> bool:
    """Whether more energy is worth well over its toll, as at a peak that load blocks hide."""
    guided = solved.guided
    case = guided.case
    prices = solved.result.prices_in(solved.window.kept - 1)
    of_units = [
        (index, worth, guided.store_tolls.get(index, 0.0))
        for index, worth in zip(case.stores, prices.stored, strict=False)
    ]
    of_units += [
        (budget.unit, worth, guided.budget_tolls.get(budget.unit, 0.0))
        for budget, worth in zip(case.budgets, prices.budgets, strict=False)
        if budget.end == case.periods
    ]
    return any(
        (_worth_of_first_mwh(solved, index) if worth is None else worth) > STINTED_SHARE * toll
        for index, worth, toll in of_units
        if toll > 0
    ) or any(
        (solved.result.cap_price(cap) or 0.0)
        > STINTED_SHARE * guided.cap_tolls.get(key_of(cap), 0.0)
        > 0
        for cap in case.caps
    )


def _worth_of_first_mwh(solved: Solved, index: int) -> float:
    """From a unit that is allowed nothing, and so has no price of its own."""
    offers = offers_of(solved.guided.case)
    kept = range(solved.window.kept)
    prices = np.array([solved.result.prices_in(period).energy_up for period in kept], float)
    costs = offers.prices[kept][:, offers.units == index].min(axis=1, initial=np.inf)
    return float(np.nanmax(prices - costs, initial=0.0))
