"""The kept periods of a run's windows, joined into one dispatch with its prices."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from statistics import fmean

import numpy as np

from engine.model.case import Case
from engine.results.result import NO_PRICES, Prices
from engine.rolling.guidance import key_of
from engine.rolling.solved import Solved
from engine.rules.audit import SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.schema.unit import RUN
from engine.solvers.outcome import Reached


class Joined:
    """It grows by a window at a time. It keeps no window, so a year takes little memory."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._opened = case
        self._block_firsts: dict[int, list[int]] = defaultdict(list)
        for budget in case.budgets:
            self._block_firsts[budget.unit].append(budget.first)
        shape = (case.periods, len(case.units))
        self.periods = 0
        self._outputs_mw = np.zeros(shape)
        self._running = np.zeros(shape, bool)
        self._stored_mwh = np.full(shape, np.nan)
        self._shed_mw = np.zeros((case.periods, len(case.buses) or 1))
        self._link_flows_mw = np.zeros((case.periods, len(case.links)))
        self._energy_prices = np.full(case.periods, np.nan)
        self._prices: list[Prices] = []
        self._limit_prices: dict[int, dict[Hashable, float]] = {}
        """Of the budgets and caps, by each window's first period."""

    def add(self, solved: Solved, opened: Case) -> None:
        """In place of whatever was kept from its first period on.

        `opened` is the whole case, with a level for each store to begin at.
        """
        self._opened = opened
        window = solved.window
        kept = slice(window.first, window.kept_end)
        facts = solved.audit.facts
        for whole, part in (
            (self._outputs_mw, facts.outputs_mw),
            (self._running, facts.running),
            (self._stored_mwh, facts.stored_mwh),
            (self._shed_mw, facts.shed_mw),
            (self._link_flows_mw, facts.link_flows_mw),
        ):
            whole[kept] = part[: window.kept]
        prices = [_with_store_tolls(solved, period) for period in range(window.kept)]
        self._prices[window.first :] = prices
        self._energy_prices[kept] = np.array([one.energy_up for one in prices], float)
        earlier = {at: one for at, one in self._limit_prices.items() if at < window.first}
        self._limit_prices = earlier | {window.first: self._limit_prices_of(solved)}
        self.periods = window.kept_end

    @property
    def reached(self) -> Reached:
        done = slice(0, self.periods)
        return Reached(self.periods, self._outputs_mw[done], self._energy_prices[done])

    def audited(self, periods: int) -> Audit:
        """So many of the first periods. Unless they are all, they are a case of their own."""
        done = slice(0, periods)
        case = self._case if periods == self._case.periods else self._beginning(periods)
        is_cyclic = any(one.initial_mwh is None for one in case.stores.values())
        is_stated = case.chooses_levels or not is_cyclic
        return audit_dispatch(
            case,
            self._outputs_mw[done],
            SOLVER_TOLERANCE_MW,
            self._running[done],
            stored_mwh=self._stored_mwh[done] if is_stated else None,
            shed_mw=self._shed_mw[done],
            link_flows_mw=self._link_flows_mw[done],
        )

    def _beginning(self, periods: int) -> Case:
        """Free of what the units owe by the end of the whole run."""
        case = self._opened.cut(0, periods).with_stores_free_to_empty()
        for budget in case.budgets:
            if case.units[budget.unit].energy_per == RUN:
                case = case.with_unit(budget.unit, min_energy_mwh=None)
        return case

    def prices_for(self, case: Case) -> tuple[Prices, ...]:
        """For the whole run, or its beginning. A limit's price is the mean of its windows'."""
        prices = self._prices[: case.periods]
        found: dict[Hashable, list[float]] = defaultdict(list)
        for of_window in self._limit_prices.values():
            for key, price in of_window.items():
                found[key].append(price)
        keys = [*((one.unit, one.first) for one in case.budgets), *map(key_of, case.rates.counted)]
        budgets = tuple(fmean(found[key]) if found[key] else None for key in keys)
        return tuple(replace(one, budgets=budgets) for one in prices)

    def _limit_prices_of(self, solved: Solved) -> dict[Hashable, float]:
        """With their tolls. A budget is known by its unit, and the first period of its block."""
        guided = solved.guided
        case = guided.case
        found: dict[Hashable, float] = {}
        for budget, price in zip(case.budgets, solved.result.prices_in(0).budgets, strict=False):
            if price is not None and budget.first < solved.window.kept:
                firsts = self._block_firsts[budget.unit]
                first = firsts[bisect_right(firsts, solved.window.first + budget.first) - 1]
                toll = guided.budget_tolls.get(budget.unit, 0.0) * (budget.end == case.periods)
                found[budget.unit, first] = price + abs(toll)
        for capped in case.caps:
            if (price := solved.result.cap_price(capped)) is not None:
                found[key_of(capped)] = price + guided.cap_tolls.get(key_of(capped), 0.0)
        return found


def _with_store_tolls(solved: Solved, period: int) -> Prices:
    prices = solved.result.prices_in(period)
    if prices is NO_PRICES:
        rules = len(solved.opened.reserves)
        return replace(prices, stored=(None,) * len(solved.opened.stores), reserves=(None,) * rules)
    tolls = (solved.guided.store_tolls.get(index, 0.0) for index in solved.opened.stores)
    worths = zip(prices.stored, tolls, strict=True)
    return replace(prices, stored=tuple(w if w is None else w + toll for w, toll in worths))
