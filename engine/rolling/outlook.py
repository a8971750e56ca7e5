"""The outlook: one coarse linear program over the rest of a run, for what outlasts a window.

The run is cut into *stages* of a day, and each stage's periods, sorted by net load, into a few
load blocks. A small run has a stage for each period. With x the MW of an offer's step in a block,

    minimise    Σ hours × price × x
    subject to  Σ x + shed − surplus = load − Σ low                    in each block
                0 ≤ level − kept × level before + Σ drawn ≤ inflow     for each store and stage
                least ≤ Σ hours × output ≤ most                        for each budget
                Σ hours × amount ≤ cap                                 for each cap

Where the periods' `Needs` are known, they raise the lowest outputs, levels and amounts.
Every row may be missed at a high price, so there is always an outlook. It only guides: nothing in
it is shown, and it proves nothing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats, Indices
from engine.rolling.needs import Needs
from engine.rolling.offers import offers_of
from engine.solvers.outcome import StopFlag, StoppedError
from engine.solvers.programs.linear import Simplex
from engine.solvers.programs.program import ZERO, Program

MOST_COLUMNS = 40_000
FEWEST_BLOCKS = 3
STAGE_HOURS = 24
FAULT_PRICES = 30.0
"""A missed row costs this many times the dearest offer."""
MOST_SHARE_OF_SHED_PRICE = 0.5
"""Energy is valued at no more, so that no window sheds load to avoid paying for it."""
HOLDING_SHARE = 1e-5
"""Of the median price, over the whole run: of equal plans, the one that stores most wins."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """A plan for a case, whose periods it counts. Arrays by time have a row for each edge."""

    edges: Indices
    """The first period of each stage, and then the end."""
    levels_mwh: Floats
    """With a column for each store."""
    store_values: Floats
    """By stage and store: the worth of a MWh in it."""
    given_mwh: Floats
    """By each unit, since the start."""
    amounts: Floats
    """Likewise, of each pollutant and fuel that counts."""
    budget_values: Floats
    """For each budget, what a MWh more from its unit costs the rest of the run."""
    cap_values: Floats
    is_by_period: bool

    def level_mwh(self, store: int, period: int) -> float:
        """As the period begins."""
        return float(np.interp(period, self.edges, self.levels_mwh[:, store]))

    def least_store_value(self, store: int, first: int, end: int) -> float:
        overlaps = (self.edges[:-1] <= end) & (self.edges[1:] > first)
        return max(float(self.store_values[overlaps, store].min()), 0.0)

    def between(self, totals: Floats, first: int, end: int) -> float:
        """How much one column of `given_mwh` or `amounts` grows over some periods."""
        at_first, at_end = np.interp([first, end], self.edges, totals)
        return float(at_end - at_first)


def is_planned_by_period(case: Case) -> bool:
    """Whether a run is small enough for its outlook to see each period, and so a battery's day."""
    return case.periods * max(len(case.units), 10) <= MOST_COLUMNS // 4


def outlook_of(
    case: Case, needs: Needs | None, *, by_period: bool, stop: StopFlag | None
) -> Outlook:
    """Raises `StoppedError` once the flag is set."""
    return _Posed(case, needs, by_period=by_period).solved(stop)


class _Posed:
    def __init__(self, case: Case, needs: Needs | None, *, by_period: bool) -> None:
        self._case = case
        self._needs = needs
        self._offers = offers = offers_of(case, needs.outputs_mw if needs else None)
        self._is_by_period = by_period
        self._edges = _edges_of(case, by_period=by_period)
        self._blocks, self._stages = _blocks_of(case, self._edges, len(offers.units))
        self._hours = np.bincount(self._blocks) * case.period_hours
        self._program = Program()
        prices = self._means(offers.prices) / case.money_scale
        sizes = np.abs(prices[prices != 0])
        self._usual_price = float(np.median(sizes)) if len(sizes) else 1.0
        self._fault_price = FAULT_PRICES * float(sizes.max(initial=1.0))
        self._add_offers(prices)
        self._levels, self._level_rows = self._add_stores()
        self._budget_rows = self._add_budgets()
        self._cap_rows = self._add_caps()
        if needs is not None:
            self._add_needed_amounts(needs)

    def _means(self, by_period: Floats) -> Floats:
        """Over each block."""
        sums = np.zeros((len(self._hours), *by_period.shape[1:]))
        np.add.at(sums, self._blocks, by_period)
        return np.asarray((sums.T * self._case.period_hours / self._hours).T)

    def _by_stage(self, by_period: Floats) -> Floats:
        """Rates, as the total of each stage."""
        return np.add.reduceat(by_period, self._edges[:-1]) * self._case.period_hours

    def _soften(self, rows: Indices, price: float | Floats, sign: float) -> None:
        self._program.enter(rows, self._program.variables(len(rows), cost=price), sign)

    def _add_offers(self, prices: Floats) -> None:
        """A column is one step in one block, and is counted in MWh."""
        case = self._case
        most_mwh = self._means(self._offers.widths_mw) * self._hours[:, None]
        blocks, self._steps = taken = np.nonzero(most_mwh > 1e-9)
        self._column_stages = self._stages[blocks]
        self._column_units = self._offers.units[self._steps]
        self._columns = self._program.variables(len(blocks), 0.0, most_mwh[taken], prices[taken])
        wanted_mw = case.demands_mw + _likely_losses_mw(case) - self._offers.low_mw.sum(axis=1)
        wanted_mwh = self._means(wanted_mw) * self._hours
        rows = self._program.rows(len(wanted_mwh), low=wanted_mwh, high=wanted_mwh)
        self._program.enter(rows[blocks], self._columns, 1.0)
        shed_price = math.inf if case.shed_price is None else case.shed_price / case.money_scale
        self._soften(rows, min(shed_price, self._fault_price), 1.0)
        self._soften(rows, self._fault_price, -1.0)

    def _add_stores(self) -> tuple[Indices, Indices]:
        """Returns the levels by edge and store, and the rows by stage and store."""
        case = self._case
        program = self._program
        stage_hours = np.diff(self._edges) * case.period_hours
        stages = len(stage_hours)
        all_levels = np.full((stages + 1, len(case.stores)), ZERO)
        all_rows = np.zeros((stages, len(case.stores)), int)
        for number, (index, store) in enumerate(case.stores.items()):
            levels = all_levels[:, number]
            reward = HOLDING_SHARE * self._usual_price / stages
            levels[1:] = program.variables(
                stages, self._floors_mwh(index), store.capacity_mwh, -reward
            )
            levels[0] = levels[-1]
            if store.initial_mwh is not None:
                levels[0] = program.numbers(np.array([store.initial_mwh]))[0]
            low_mw = self._offers.low_mw[:, index]
            drawn_mwh = self._by_stage(store.drawn_mw(low_mw))
            inflows_mwh = self._by_stage(store.inflows_mw(case.periods))
            rows = all_rows[:, number] = program.rows(
                stages, low=-drawn_mwh, high=inflows_mwh - drawn_mwh
            )
            if levels[0] != levels[1]:  # Else it is a cycle of one stage.
                program.enter(rows, levels[1:], 1.0)
                program.enter(rows, levels[:-1], -((1 - store.loss_per_hour) ** stage_hours))
            own = np.flatnonzero(self._column_units == index)
            is_charging = self._offers.is_charging[self._steps[own]]
            draws = np.where(is_charging, store.charge_efficiency, 1 / store.discharge_efficiency)
            program.enter(rows[self._column_stages[own]], self._columns[own], draws)
            self._soften(rows, 2 * self._fault_price, -1.0)
            self._soften(rows, 2 * self._fault_price, 1.0)
            if not self._is_by_period:  # Blocks have no order, so it may cycle only once a stage.
                cycles = program.rows(stages, high=store.capacity_mwh - store.min_mwh + inflows_mwh)
                giving = own[~is_charging]
                program.enter(cycles[self._column_stages[giving]], self._columns[giving], 1.0)
        return all_levels, all_rows

    def _floors_mwh(self, index: int) -> Floats:
        """Of a store, at the end of each stage."""
        store = self._case.stores[index]
        floors_mwh = store.floors_mwh(len(self._edges) - 1)
        if self._needs is None:
            return floors_mwh
        in_stage_mwh = np.maximum.reduceat(self._needs.stored_mwh[:, index], self._edges[:-1])
        on_either_side_mwh = np.maximum(in_stage_mwh, np.append(in_stage_mwh[1:], 0.0))
        return floors_mwh.clip(store.min_mwh + on_either_side_mwh, store.capacity_mwh)

    def _add_budgets(self) -> Indices:
        case = self._case
        low_mwh = [self._offers.low_mw[b.periods, b.unit].sum() for b in case.budgets]
        ends_mwh = np.reshape([(b.least_mwh, b.most_mwh) for b in case.budgets], (-1, 2)).T
        least_mwh, most_mwh = ends_mwh - np.array(low_mwh) * case.period_hours
        rows = self._program.rows(len(case.budgets), low=least_mwh, high=most_mwh)
        row_of = np.full((case.periods, len(case.units)), -1)
        for row, budget in zip(rows, case.budgets, strict=True):
            row_of[budget.periods, budget.unit] = row
        own_rows = row_of[self._edges[self._column_stages], self._column_units]
        self._program.enter(own_rows[own_rows >= 0], self._columns[own_rows >= 0], 1.0)
        self._soften(rows, 2 * self._fault_price, -1.0)
        self._soften(rows, 2 * self._fault_price, 1.0)
        return rows

    def _add_caps(self) -> Indices:
        """Each is counted as the MWh that would typically use as much."""
        case = self._case
        rates = case.rates
        caps = np.array([math.inf if one.cap is None else one.cap for one in rates.counted])
        left = caps - self._offers.low_amounts.sum(axis=0) * case.period_hours
        rows = self._program.rows(len(caps), high=left / rates.per_mwh)
        for row, per_mwh in zip(rows, (self._offers.amounts / rates.per_mwh).T, strict=True):
            self._program.enter(np.full(len(self._steps), row), self._columns, per_mwh[self._steps])
        self._soften(rows, 2 * self._fault_price, -1.0)
        return rows

    def _add_needed_amounts(self, needs: Needs) -> None:
        """Each stage uses at least what it needs of each cap."""
        case = self._case
        offers = self._offers
        needed = np.add.reduceat(needs.amounts, self._edges[:-1])
        above_low_mwh = (needed - self._by_stage(offers.low_amounts)) / case.rates.per_mwh
        uses = offers.amounts[self._steps] / case.rates.per_mwh
        for column in np.flatnonzero(needed.any(axis=0)):
            rows = self._program.rows(len(needed), low=above_low_mwh[:, column])
            self._program.enter(rows[self._column_stages], self._columns, uses[:, column])
            self._soften(rows, self._fault_price, 1.0)

    def solved(self, stop: StopFlag | None) -> Outlook:
        case = self._case
        offers = self._offers
        simplex = Simplex()
        simplex.add(self._program.take())
        if simplex.solve(stop) is None:
            raise StoppedError
        taken_mwh = self._program.values(self._columns, simplex.solution)
        given_mwh = self._by_stage(offers.low_mw)
        np.add.at(given_mwh, (self._column_stages, self._column_units), taken_mwh)
        amounts = self._by_stage(offers.low_amounts)
        np.add.at(amounts, self._column_stages, taken_mwh[:, None] * offers.amounts[self._steps])
        values = -simplex.row_prices * case.money_scale
        if case.shed_price is not None:
            values = values.clip(max=MOST_SHARE_OF_SHED_PRICE * case.shed_price)
        return Outlook(
            edges=self._edges,
            levels_mwh=self._program.values(self._levels, simplex.solution),
            store_values=values[self._level_rows],
            given_mwh=_since_start(given_mwh),
            amounts=_since_start(amounts),
            budget_values=values[self._budget_rows],
            cap_values=values[self._cap_rows] / case.rates.per_mwh,
            is_by_period=self._is_by_period,
        )


def _likely_losses_mw(case: Case) -> Floats:
    """With all units equally loaded."""
    if case.loss is None:
        return np.zeros(case.periods)
    tops_mw = case.period_limits.reach_mw[1]
    loadings = case.demands_mw / tops_mw.sum(axis=1).clip(1e-9)
    return np.asarray(case.loss.total_mw(tops_mw * loadings.clip(0, 1)[:, None]))


def _since_start(by_stage: Floats) -> Floats:
    return np.vstack([np.zeros(by_stage.shape[1]), by_stage.cumsum(axis=0)])


def _edges_of(case: Case, *, by_period: bool) -> Indices:
    length = 1 if by_period else max(round(STAGE_HOURS / case.period_hours), 1)
    of_budgets = [budget.first for budget in case.budgets]
    return np.unique([*range(0, case.periods, length), *of_budgets, case.periods])


def _blocks_of(case: Case, edges: Indices, steps: int) -> tuple[Indices, Indices]:
    """The block of each period, and the stage of each block."""
    lengths = np.diff(edges)
    counts = np.minimum(lengths, max(MOST_COLUMNS // (len(lengths) * max(steps, 1)), FEWEST_BLOCKS))
    varying = [index for index, unit in enumerate(case.units) if unit.available_mw and unit.online]
    net_loads_mw = case.demands_mw - case.period_limits.high_mw[:, varying].sum(axis=1)
    stages = np.arange(len(lengths)).repeat(lengths)
    ranks = np.empty(case.periods, int)
    ranks[np.lexsort((net_loads_mw, stages))] = np.arange(case.periods) - edges[stages]
    blocks = (counts.cumsum() - counts)[stages] + ranks * counts[stages] // lengths[stages]
    return blocks, np.arange(len(lengths)).repeat(counts)
