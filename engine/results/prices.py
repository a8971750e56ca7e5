"""Marginal prices: what a little more load or reserve costs, with each unit in its state and range.

A price is a one-sided derivative of the least cost. To find it, take the formulation with the
states fixed and the costs made straight at the dispatch, and keep only what binds there:

    minimise  slope·d   such that  d keeps each binding row and bound,  and  |d| ≤ 1 MW.

Then move one row by a small probe, and divide the change of cost by it. So loss factors, a binding
reserve, ramps and full lines all count, and at a corner the price up differs from the price down.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.model.case import Case
from engine.model.network.gates import NO_LOSS
from engine.model.ranges import Flags, Floats, Indices
from engine.model.unit import Unit
from engine.results.result import OutagePrice, Prices
from engine.rules.audit import Audit
from engine.solvers.formulation import budgets, lines, storage
from engine.solvers.formulation.assembly import with_states_fixed
from engine.solvers.formulation.model import Ranges, Schedule, Slots
from engine.solvers.programs.linear import Simplex
from engine.solvers.programs.program import ZERO, Matrix
from engine.solvers.programs.sifting import SiftingSimplex

NEAR_MW = 1e-5
"""A limit this near binds."""
NEAR_SHARE = 1e-7
"""A budget binds within this share of all the output, as its sum has many terms."""
PROBE_MW = 1e-3
MOST_STORE_PROBES = 200
# Periods are priced in blocks, cut where nothing ties them. Beyond a forced cut, outputs stand.
SHORTEST_BLOCK, LONGEST_BLOCK = 12, 168


@dataclass(frozen=True)
class Slopes:
    """A unit's incremental cost in $/MWh each way, or None where it cannot go that way."""

    up: float | None
    down: float | None


def slopes_at(unit: Unit, output_mw: float, window_mw: tuple[float, float]) -> Slopes:
    def towards(target_mw: float) -> float | None:
        inside = any(low <= target_mw <= high for low, high in unit.allowed_mw(window_mw))
        piece = next((p for p in unit.curve if p.from_mw <= target_mw <= p.to_mw), None)
        if not inside or piece is None:
            return None
        here = [p.cost_at(output_mw) for p in unit.curve if p.from_mw <= output_mw <= p.to_mw]
        if here and piece.cost_at(output_mw) > min(here) + 1e-4:
            return None  # The cost jumps, so there is no price per MW.
        return piece.slope(output_mw, target_mw)

    return Slopes(towards(output_mw + NEAR_MW), towards(output_mw - NEAR_MW))


def marginal_prices(case: Case, audit: Audit) -> tuple[Prices, ...]:
    """Prices for each period of a feasible dispatch."""
    slopes = lru_cache(4096)(lambda index, *at: slopes_at(case.units[index], *at))
    prices: list[Prices] = []
    by_block = []
    for block in _blocks(case, audit):
        margin = _Margin(case, audit, block, slopes)
        prices += margin.prices()
        by_block.append(margin.budget_prices())
    cheapest = tuple(
        min((price for price in own if price is not None), default=None)
        for own in zip(*by_block, strict=True)
    )
    return tuple(replace(one, budgets=cheapest) for one in prices) if cheapest else tuple(prices)


def _blocks(case: Case, audit: Audit) -> Iterator[slice]:
    rise_mw = np.where(audit.running, audit.outputs_mw - audit.facts.before_mw, np.nan)
    claimed_mw = rise_mw
    if case.reserve_within_ramp:
        claimed_mw = rise_mw + audit.unit_reserves_mw * _reserve_binds(case, audit)[:, None]
    over_mw = np.maximum(claimed_mw - case.figures.up_mw, -rise_mw - case.figures.down_mw)
    is_tied, first = np.count_nonzero(over_mw > -NEAR_MW, axis=1) > 0, 0
    is_tied |= case.has_run_limits
    for end in range(1, case.periods):
        if end - first == LONGEST_BLOCK or (end - first >= SHORTEST_BLOCK and not is_tied[end]):
            yield slice(first, end)
            first = end
    yield slice(first, case.periods)


def _reserve_binds(case: Case, audit: Audit) -> Flags:
    return audit.reserve_mw < case.reserves_mw + NEAR_MW


class _Margin:
    """The program of small moves, over one block and the period after it, which stands."""

    def __init__(
        self, case: Case, audit: Audit, block: slice, slopes: Callable[..., Slopes]
    ) -> None:
        self._case, self._block = case, block
        periods = slice(block.start, min(block.stop + 1, case.periods))
        held_mw = audit.unit_reserves_mw[periods]
        self._reserve_binds = _reserve_binds(case, audit)[periods]
        # Where none is required and none is held, the first MW of reserve still has a price.
        required_mw = np.maximum(case.reserves_mw[periods], NEAR_MW / 10) * self._reserve_binds
        ranges, is_filled = _moves(case, audit, periods, block.stop, slopes)
        schedule = Schedule(audit.outputs_mw, audit.running, audit.stored_mwh)
        model, self._balance, self._reserve, levels, self._budgets = with_states_fixed(
            case, schedule, periods, ranges, required_mw
        )
        self._level_rows = levels.rows.reshape(len(held_mw), -1)
        outputs_mw = audit.outputs_mw[periods]
        is_fixed = np.abs(outputs_mw) > NEAR_MW
        storage.fix_ways(model, is_fixed, outputs_mw)
        keys = lines.of_islands(case, len(held_mw))
        if case.is_networked:
            full = case.gates.binding(audit.facts.flows_mw[periods], NEAR_MW)
            keys = np.append(lines.keys_of(case, *full), keys)
        self._gates, self._lines = lines.gates_of(case, keys), lines.add(model, keys, None)

        matrix = model.program.take()
        point = np.zeros(len(matrix.cost))
        point[: len(is_filled)] = is_filled  # The slots are the first columns.
        for variables, values in (
            (model.held, held_mw),
            (model.levels, audit.stored_mwh[periods] / case.period_hours),
            (model.discharges, np.maximum(outputs_mw, 0.0)),
        ):
            has_column = variables != ZERO
            point[model.program.columns_of(variables[has_column])] = values[has_column]
        near_mw = np.full(len(matrix.row_low), NEAR_MW)
        near_mw[self._budgets.rows] += NEAR_SHARE * np.abs(audit.outputs_mw).sum()
        self._moves = _what_binds(matrix, point, near_mw)
        if lines.are_rows_long(case):
            is_active, owners = np.ones(len(point), bool), ranges.slots.owners
            is_active[: len(owners)] = np.bincount(owners)[owners] > 1  # It can go either way.
            self._simplex: Simplex = SiftingSimplex(self._moves, is_active)
        else:
            self._simplex = Simplex()
            self._simplex.add(self._moves)
        self._standing_cost = self._simplex.solve() or 0.0
        # An idle store may go either way, but not both.
        while (idle := storage.burning(model, self._simplex.solution) & ~is_fixed).any():
            is_fixed |= idle
            storage.fix_ways(model, idle, np.zeros(idle.shape))
            self._simplex.add(replace(rows := model.program.take(), row_high=0 * rows.row_high))
            self._standing_cost = self._simplex.solve() or 0.0

    def prices(self) -> Iterator[Prices]:
        worths = self._worths()
        for place in range(self._block.stop - self._block.start):
            up, duals_up = self._probe(self._balance.rows[place], PROBE_MW)
            down, duals_down = self._probe(self._balance.rows[place], -PROBE_MW)
            reserve: float | None = 0.0
            if self._reserve_binds[place]:
                reserve, _ = self._probe(self._reserve.rows[place], PROBE_MW)
            duals = duals_down if duals_up is None else duals_up
            prices = Prices(up, down, reserve, stored=tuple(worths[place]))
            yield self._with_buses(prices, place, duals) if self._case.buses else prices

    def _worths(self) -> list[list[float | None]]:
        """For each period and store. Very many are all found at once, from a MWh more in each."""
        rows = self._level_rows[: self._block.stop - self._block.start]
        if self._case.buses and rows.size > MOST_STORE_PROBES:
            for change_mw in (PROBE_MW, -PROBE_MW):
                duals = self._probe_rows(dict.fromkeys(rows.ravel().tolist(), 1.0), change_mw)[1]
                if duals is not None:
                    return list((0.0 - duals[rows].round(6)).tolist())
        return [[self._worth(row) for row in of_period] for of_period in rows]

    def _worth(self, level_row: int) -> float | None:
        """Of a MWh more in a store; or where it could not take one, of its last."""
        for change_mw in (PROBE_MW, -PROBE_MW):
            if (price := self._probe(level_row, change_mw)[0]) is not None:
                return 0.0 - price
        return None

    def budget_prices(self) -> list[float | None]:
        """What it would cost to tighten each, in its own measure."""
        found, moves = [], self._moves
        for row, scale in zip(self._budgets.rows, budgets.scales(self._case), strict=False):
            way = -1 if moves.row_high[row] < math.inf else 1
            price = self._probe(row, way * PROBE_MW)[0]
            found.append(price and way * price * self._case.period_hours / float(scale))
        return found

    def _probe(self, row: int, change_mw: float) -> tuple[float | None, Floats | None]:
        return self._probe_rows({row: 1.0}, change_mw)

    def _probe_rows(
        self, shares: dict[int, float], change_mw: float
    ) -> tuple[float | None, Floats | None]:
        """The cost for each MW of a change of which some rows get a share, and with buses the
        rows' prices after it.
        """
        low, high = self._moves.row_low, self._moves.row_high
        for row, share in shares.items():
            self._simplex.move_row(row, low[row] + share * change_mw, high[row] + share * change_mw)
        price = duals = None
        if (cost := self._simplex.solve()) is not None:
            price = round((cost - self._standing_cost) / change_mw, 6) + 0.0
            duals = self._simplex.row_prices if self._case.buses else None
        for row in shares:
            self._simplex.move_row(row, low[row], high[row])
        return price, duals

    def _with_buses(self, prices: Prices, place: int, duals: Floats | None) -> Prices:
        """A bus's price is that of energy, plus each full gate's times its factor from there."""
        case, period, is_here = self._case, self._block.start + place, self._lines.periods == place
        network, gates = case.network, self._gates[is_here]
        rows = np.append(self._balance.rows[place], self._lines.rows[is_here])
        to_loads = case.gates.bus_factors(gates)
        to_loads -= (to_loads @ network.shares[period])[:, None]
        factors = np.vstack([np.ones(len(case.buses)), to_loads])
        is_line = ~case.gates.is_island(gates)
        line_rows = self._lines.rows[is_here][is_line]
        full, lost = case.gates.lines_and_losses(gates[is_line])

        buses, worths = np.full(len(case.buses), np.nan), np.zeros(len(full))
        for island in np.flatnonzero(network.is_live):
            is_in = network.grid.islands == island
            own_loads = network.island_shares(period) * is_in
            own_duals = self._island_duals(rows, factors @ own_loads) if case.has_islands else duals
            if own_duals is not None:
                buses[is_in] = own_duals[rows] @ factors[:, is_in]
                is_own = is_in[network.grid.ends[full, 0]]
                worths[is_own] = np.abs(own_duals[line_rows[is_own]]).round(6)
        if np.isnan(buses).all():
            return prices
        found = map(OutagePrice, full.tolist(), lost.tolist(), worths.tolist())
        priced = [one for one in found if one.price]
        return replace(
            prices,
            buses=tuple((buses.round(6) + 0.0).tolist()),
            lines=tuple((one.line, one.price) for one in priced if one.lost == NO_LOSS),
            outages=tuple(one for one in priced if one.lost != NO_LOSS),
        )

    def _island_duals(self, rows: Indices, shares: Floats) -> Floats | None:
        """After a little more load on one island, or else a little less."""
        moved = dict(zip(rows.tolist(), shares.tolist(), strict=True))
        duals = self._probe_rows(moved, PROBE_MW)[1]
        return self._probe_rows(moved, -PROBE_MW)[1] if duals is None else duals


def _moves(
    case: Case, audit: Audit, periods: slice, stands_from: int, slopes: Callable[..., Slopes]
) -> tuple[Ranges, Flags]:
    """A slot of 1 MW below each output and one above, where it can go; and which are below."""
    table, (places, units) = case.timetable, audit.running[periods].nonzero()
    at = places + periods.start, units
    outputs_mw, both = audit.outputs_mw[at], np.full((len(units), 2), np.nan)
    can_move = np.isnan(table.pinned_mw[at]) & (at[0] < stands_from)
    cells = (
        part[can_move].tolist() for part in (units, outputs_mw, table.low_mw[at], table.high_mw[at])
    )
    found = (slopes(index, mw, tuple(window)) for index, mw, *window in zip(*cells, strict=True))
    both[can_move] = np.array([(one.down, one.up) for one in found], float).reshape(-1, 2)
    is_open = ~np.isnan(both)
    owners, ways = is_open.nonzero()
    emitting = case.rates.slopes(units, outputs_mw)
    slots = Slots(owners, np.ones(len(owners)), both[is_open], emitting[owners])
    low_emitted = case.rates.at(units, outputs_mw) - emitting * is_open[:, :1]
    low_mw = outputs_mw - is_open[:, 0]
    return Ranges(places, units, low_mw, np.zeros(len(units)), low_emitted, slots), ways == 0


def _what_binds(matrix: Matrix, point: Floats, near_mw: Floats) -> Matrix:
    """The program of moves from a point: a limit that binds there is 0, and the rest are gone."""
    rows = np.arange(len(matrix.row_low)).repeat(np.diff(matrix.row_starts))
    sums = np.bincount(rows, matrix.weights * point[matrix.columns], len(matrix.row_low))
    is_equal = matrix.row_low == matrix.row_high
    return replace(
        matrix,
        low=np.where(point < matrix.low + NEAR_MW, 0.0, -1.0),
        high=np.where(point > matrix.high - NEAR_MW, 0.0, 1.0),
        row_low=np.where(is_equal | (sums < matrix.row_low + near_mw), 0.0, -math.inf),
        row_high=np.where(is_equal | (sums > matrix.row_high - near_mw), 0.0, math.inf),
    )
