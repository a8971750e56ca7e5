"""Marginal prices: what a little more load or reserve costs, with each unit in its state and range.

A price is a one-sided derivative of the whole run's least cost. To find it, take the formulation
with the states fixed and the costs made straight at the dispatch, and keep only what binds there:

    minimise  slope·d   such that  the moves d keep each binding row and bound.

`Sensitivity` then gives the cost of moving any row. So loss factors, a binding reserve, ramps,
levels, caps and full lines all count, and at a corner the price up differs from the price down.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from engine.model.case import Case
from engine.model.energy.shedding import ShedUnit
from engine.model.network.flowgates import NO_CONTINGENCY
from engine.model.network.parts import LinkUnit
from engine.ranges import Flags, Floats, Indices
from engine.results.margin import NEAR_MW, Margin, reserve_binds
from engine.results.result import OutagePrice, Prices
from engine.rules.audit import Audit
from engine.solvers.formulation import budgets
from engine.solvers.outcome import StopFlag, raise_if_stopped

SHORTEST_BLOCK = 12
DECIMALS = 6
"""Of a price of the usual size."""
MORE = 1.0
LESS = -1.0


def marginal_prices(
    audit: Audit, stop: StopFlag | None = None, periods: int | None = None
) -> tuple[Prices, ...]:
    """For each period of a feasible dispatch, or its first few. Raises `StoppedError` if asked."""
    case = audit.facts.case
    end = periods or case.periods
    is_held = _held_periods(case, audit)
    prices: list[Prices] = []
    for block in takewhile(lambda block: block.start < end, _blocks(case, audit)):
        pricer = _Pricer(case, Margin(case, audit, block, stop))
        of_budgets = pricer.budget_prices()
        for period in range(block.start, min(block.stop, end)):
            raise_if_stopped(stop)
            found = pricer.prices(period - block.start)
            if is_held[period]:
                found = Prices(
                    None, None, found.reserve, stored=found.stored, reserves=found.reserves
                )
            prices.append(replace(found, budgets=of_budgets))
    return tuple(prices)


def price_decimals(case: Case) -> int:
    """How many of a price's decimals are more than rounding."""
    return DECIMALS - round(math.log10(case.money_scale))


def _held_periods(case: Case, audit: Audit) -> Flags:
    """Those in which all that runs is pinned. Shedding that nobody uses sets no price there."""
    is_pinned = ~np.isnan(case.period_limits.pinned_mw)
    is_virtual = np.array([isinstance(unit, ShedUnit | LinkUnit) for unit in case.units], bool)
    is_shedding = np.array([isinstance(unit, ShedUnit) for unit in case.units], bool)
    sets_price = audit.running & ~is_pinned & ~is_virtual
    sets_price |= is_shedding & (audit.outputs_mw > NEAR_MW)
    return np.asarray(is_pinned.any(axis=1) & ~sets_price.any(axis=1))


def _blocks(case: Case, audit: Audit) -> Iterator[slice]:
    """Runs of periods that can be priced apart, as nothing that binds ties one to the next."""
    rise_mw = np.where(audit.running, audit.outputs_mw - audit.facts.before_mw, np.nan)
    claimed_mw = rise_mw
    if case.reserve_within_ramp:
        binds = np.asarray(reserve_binds(audit).any(axis=0))
        claimed_mw = rise_mw + audit.unit_reserves_mw * binds[:, None]
    over_mw = np.maximum(claimed_mw - case.figures.up_mw, -rise_mw - case.figures.down_mw)
    is_tied = (over_mw > -NEAR_MW).any(axis=1) | case.has_run_limits
    first = 0
    for end in np.flatnonzero(~is_tied).tolist():
        if end - first >= SHORTEST_BLOCK:
            yield slice(first, end)
            first = end
    yield slice(first, case.periods)


class _Pricer:
    """Reads one block's prices off its margin. A *place* is a period's position in the block."""

    def __init__(self, case: Case, margin: Margin) -> None:
        self._case = case
        self._margin = margin
        self._decimals = price_decimals(case)
        self._worths = [self._worths_in_store(rows) for rows in margin.level_rows.T]

    def prices(self, place: int) -> Prices:
        margin = self._margin
        reserve, *reserves = (
            self._slope_of_row(row, MORE) if binds else 0.0
            for row, binds in zip(
                margin.reserve_rows[:, place], margin.reserve_binds[:, place], strict=True
            )
        )
        rows, shares = margin.load_in(place)
        prices = Prices(
            energy_up=self._slope(rows, shares, MORE),
            energy_down=self._slope(rows, shares, LESS),
            reserve=reserve,
            reserves=tuple(reserves),
            stored=tuple(worths[place] for worths in self._worths),
        )
        return self._with_buses(prices, place) if self._case.buses else prices

    def budget_prices(self) -> tuple[float | None, ...]:
        """What it would cost to tighten each, in its own measure."""
        case = self._case
        found = []
        for row, scale in zip(self._margin.budget_rows, budgets.scales(case), strict=False):
            way = LESS if self._margin.is_at_most(row) else MORE
            price = self._slope_of_row(row, way)
            found.append(price and float(way * price * case.period_hours / scale))
        return tuple(found)

    def _slope(self, rows: Indices, shares: Floats, way: float) -> float | None:
        """The rise in cost for each MW, of which some rows take their shares, going one way."""
        duals = self._margin.duals_after(rows, way * shares)
        return None if duals is None else round(float(shares @ duals), self._decimals) + 0.0

    def _slope_of_row(self, row: int, way: float) -> float | None:
        return self._slope(np.array([row]), np.ones(1), way)

    def _worths_in_store(self, level_rows: Indices) -> list[float | None]:
        """By period. On a large network, one probe adds a MWh in every period at once.

        That is the same, unless the store's own state leaves the price at its bus open.
        """
        if self._margin.is_slow_to_probe(level_rows):
            duals = self._margin.duals_after(level_rows, np.ones(len(level_rows)))
            if duals is not None:
                return list(self._rounded(-duals))
        return [self._worth(row) for row in level_rows]

    def _worth(self, level_row: int) -> float | None:
        """Of a MWh more in a store; or where it could not take one, of its last."""
        for way in (MORE, LESS):
            if (price := self._slope_of_row(level_row, way)) is not None:
                return 0.0 - price
        return None

    def _with_buses(self, prices: Prices, place: int) -> Prices:
        """An LMP is the price of energy, plus each full flowgate's times its PTDF from there."""
        case = self._case
        network = case.network
        period = self._margin.periods.start + place
        flowgates, flowgate_rows = self._margin.flowgates_in(place)
        system_rows, system_shares = self._margin.demand_in(place)
        rows = np.append(system_rows, flowgate_rows)
        to_loads = case.flowgates.ptdfs(flowgates)
        to_loads -= (to_loads @ network.shares[period])[:, None]
        factors = np.vstack([np.outer(system_shares, np.ones(len(case.buses))), to_loads])
        is_line = ~case.flowgates.is_island(flowgates)
        full, lost = case.flowgates.lines_and_contingencies(flowgates[is_line])

        buses = np.full(len(case.buses), np.nan)
        worths = np.zeros(len(full))
        loads = network.island_shares(period)
        for island in np.flatnonzero(network.is_live):
            is_in: Flags = network.grid.islands == island
            duals = self._island_duals(rows, factors[:, is_in] @ loads[is_in])
            if duals is not None:
                buses[is_in] = duals @ factors[:, is_in]
                is_own = is_in[network.grid.ends[full, 0]]
                worths[is_own] = np.abs(duals[len(system_rows) :][is_line][is_own])
        if np.isnan(buses).all():
            return prices
        found = map(OutagePrice, full.tolist(), lost.tolist(), self._rounded(worths))
        priced = [one for one in found if one.price]
        return replace(
            prices,
            buses=self._rounded(buses),
            lines=tuple((one.line, one.price) for one in priced if one.lost == NO_CONTINGENCY),
            outages=tuple(one for one in priced if one.lost != NO_CONTINGENCY),
        )

    def _island_duals(self, rows: Indices, shares: Floats) -> Floats | None:
        """After a little more load on one island, or else a little less."""
        duals = self._margin.duals_after(rows, shares)
        return self._margin.duals_after(rows, -shares) if duals is None else duals

    def _rounded(self, prices: Floats) -> tuple[float, ...]:
        return tuple((prices.round(self._decimals) + 0.0).tolist())
