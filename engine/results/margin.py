"""The program of small moves d from a dispatch, whose duals are its prices: see `prices`.

minimise  slope·d   such that  the moves d keep each binding row and bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.model.case import Case
from engine.model.energy.shedding import ShedUnit, positive_loads_mw
from engine.model.unit import Unit
from engine.ranges import Flags, Floats, Indices
from engine.rules.audit import Audit
from engine.solvers.formulation import lines, reserve, storage
from engine.solvers.formulation.assembly import Posed, with_states_fixed
from engine.solvers.formulation.model import Ranges, Schedule, Slots
from engine.solvers.outcome import StopFlag, raise_if_stopped
from engine.solvers.programs.program import ZERO, Matrix
from engine.solvers.programs.sensitivity import Sensitivity

NEAR_MW = 1e-5
"""A limit this near binds."""
NEAR_SHARE = 1e-7
"""A budget binds within this share of all the output, as its sum has many terms."""
JUMP_SHARE = 1e-7
"""Where two cost pieces meet, a larger step between them is a jump."""


@dataclass(frozen=True)
class Slopes:
    """A unit's incremental cost in $/MWh each way, or None where it cannot go that way."""

    up: float | None
    down: float | None


def slopes_at(unit: Unit, output_mw: float, window_mw: tuple[float, float]) -> Slopes:
    """A unit's incremental costs at an output, if it must stay within a window."""
    allowed_mw = unit.allowed_mw(window_mw)

    def towards(target_mw: float) -> float | None:
        inside = any(low <= target_mw <= high for low, high in allowed_mw)
        piece = next((p for p in unit.curve if p.from_mw <= target_mw <= p.to_mw), None)
        if not inside or piece is None:
            return None
        slope = piece.slope(output_mw, target_mw)
        if unit.cost_pieces:
            cost = piece.cost_at(output_mw)
            here = [p.cost_at(output_mw) for p in unit.curve if p.from_mw <= output_mw <= p.to_mw]
            if cost - min(here, default=cost) > JUMP_SHARE * max(abs(cost), abs(slope)):
                return None  # The cost jumps, so there is no price per MW.
        return slope

    return Slopes(towards(output_mw + NEAR_MW), towards(output_mw - NEAR_MW))


def reserve_binds(audit: Audit) -> Flags:
    """By requirement and period, whether no more is held than is required."""
    return np.array([holding.spare_mw < NEAR_MW for holding in audit.holdings])


class Margin:
    """The moves over some periods, which nothing that binds may tie to the others."""

    def __init__(self, case: Case, audit: Audit, periods: slice, stop: StopFlag | None) -> None:
        self.periods = periods
        self.reserve_binds = reserve_binds(audit)[:, periods]
        self._case = case
        outputs_mw = audit.outputs_mw[periods]
        ranges, filled_mw = _slots_around(case, audit, periods, stop)
        # Where none is required and none is held, the first MW of reserve still has a price.
        fixed_mw = np.array([one.fixed_mw[periods] for one in case.requirements])
        required_mw = np.where(self.reserve_binds, fixed_mw, reserve.NOT_ASKED)
        schedule = Schedule(audit.outputs_mw, audit.running, audit.stored_mwh)
        posed = with_states_fixed(case, schedule, periods, ranges, required_mw)
        model = posed.model
        self.balance_rows = posed.balance.rows
        self.reserve_rows = posed.reserve.ties.rows.reshape(required_mw.shape)
        self.level_rows = posed.levels.rows.reshape(len(outputs_mw), -1)
        self.budget_rows = posed.budgets.rows

        keys = _binding_keys(case, audit, periods)
        self._flowgates = lines.flowgates_of(case, keys)
        self._lines = lines.add(model, keys, None)
        self._is_all_shed = shed = _all_shed(case, audit, periods)
        self._shed_rows = np.zeros(shed.shape, int)
        self._shed_rows[shed] = model.program.rows(
            shed.sum(), (model.outputs[shed], 1), high=outputs_mw[shed]
        )
        # A store keeps its way. One that is idle may go either way, but not both.
        is_idle = (np.abs(outputs_mw) <= NEAR_MW) & (model.discharges != ZERO)
        storage.fix_ways(model, ~is_idle, outputs_mw)
        ways = model.program.columns_of(model.discharges[is_idle]), model.charge_rows[is_idle]
        raise_if_stopped(stop)

        self._moves = _moves(posed, audit, filled_mw)
        raise_if_stopped(stop)
        in_usual_money = replace(self._moves, cost=self._moves.cost / case.money_scale)
        self._sensitivity = Sensitivity(in_usual_money, np.transpose(ways), stop)

    def duals_after(self, rows: Indices, shares: Floats) -> Floats | None:
        """As in `Sensitivity`, and in the case's own money."""
        duals = self._sensitivity.duals_after(rows, shares)
        return None if duals is None else duals * self._case.money_scale

    def is_slow_to_probe(self, rows: Indices) -> bool:
        return self._sensitivity.is_slow_to_probe(rows)

    def load_in(self, place: int) -> tuple[Indices, Floats]:
        """The rows that a period's load moves, and its share of each.

        Where all of a bus's load is shed, more load there is also more that may be.
        """
        case = self._case
        units = np.flatnonzero(self._is_all_shed[place])
        shares = np.ones(len(units))
        if case.buses:
            of_buses = case.network.shares[self.periods.start + place].clip(0)
            shares = of_buses[case.network.unit_buses[units]]
        system_rows, system_shares = self.demand_in(place)
        return np.append(system_rows, self._shed_rows[place, units]), np.append(
            system_shares, shares
        )

    def demand_in(self, place: int) -> tuple[Indices, Floats]:
        """Those that load moves at any bus: the balance, and each reserve that is a share."""
        shares = np.array([one.rule.share_of_load for one in self._case.requirements])
        follows = self.reserve_binds[:, place] & (shares > 0)
        rows = np.append(self.balance_rows[place], self.reserve_rows[follows, place])
        return rows, np.append(1.0, shares[follows])

    def flowgates_in(self, place: int) -> tuple[Indices, Indices]:
        """The flowgates that bind in one of the periods, and their rows."""
        is_here = self._lines.periods == place
        return self._flowgates[is_here], self._lines.rows[is_here]

    def is_at_most(self, row: int) -> bool:
        """Whether a row is at its upper limit."""
        return bool(self._moves.row_high[row] == 0)


def _moves(posed: Posed, audit: Audit, filled_mw: Floats) -> Matrix:
    """The posed program, as moves from the dispatch."""
    model = posed.model
    periods = posed.model.periods
    matrix = model.program.take()
    point = np.zeros(len(matrix.cost))
    point[: len(filled_mw)] = filled_mw  # The slots are the first columns.
    for variables, values in (
        *_reserve_values(posed, audit),
        (model.levels, audit.stored_mwh[periods] / model.case.period_hours),
        (model.discharges, np.maximum(audit.outputs_mw[periods], 0.0)),
    ):
        has_column = variables != ZERO
        point[model.program.columns_of(variables[has_column])] = values[has_column]
    near_mw = np.full(len(matrix.row_low), NEAR_MW)
    near_mw[posed.budgets.rows] += NEAR_SHARE * np.abs(audit.outputs_mw[periods]).sum()
    return _what_binds(matrix, point, near_mw)


def _reserve_values(posed: Posed, audit: Audit) -> Iterator[tuple[Indices, Floats]]:
    """The reserve's variables, and their values at the dispatch."""
    model = posed.model
    periods = model.periods
    yield model.up_slices.variables, model.up_slices.filled_mw(audit.unit_reserves_mw[periods])
    if len(model.down_slices.variables):
        down_mw = audit.unit_down_reserves_mw[periods]
        yield model.down_slices.variables, model.down_slices.filled_mw(down_mw)
    reserved = posed.reserve
    for holding, shortages, losses in zip(
        audit.holdings, reserved.shortages, reserved.losses, strict=True
    ):
        yield shortages, holding.short_mw[periods]
        yield losses, holding.worst_loss_mw[periods]


def _binding_keys(case: Case, audit: Audit, periods: slice) -> Indices:
    keys = lines.of_islands(case, periods.stop - periods.start)
    if not case.is_networked:
        return keys
    full = case.flowgates.binding(audit.facts.flows_mw[periods], NEAR_MW)
    return np.append(np.unique(lines.keys_at(case, *full)), keys)


def _all_shed(case: Case, audit: Audit, periods: slice) -> Flags:
    """The cells that stand for shedding, and are at the whole load of their bus."""
    is_all_shed = np.zeros(audit.running[periods].shape, bool)
    units = [n for n, unit in enumerate(case.units) if isinstance(unit, ShedUnit)]
    if units:
        places = case.network.unit_buses[units] if case.buses else [0]
        loads_mw = positive_loads_mw(case)[periods, places]
        is_all_shed[:, units] = audit.outputs_mw[periods, units] > loads_mw - NEAR_MW
    return is_all_shed


def _slots_around(
    case: Case, audit: Audit, periods: slice, stop: StopFlag | None
) -> tuple[Ranges, Floats]:
    """A MW of room each way that each unit can go, and how full each of those slots is.

    A unit whose cost is smooth there has one slot for both ways.
    """
    places, units = audit.running[periods].nonzero()
    outputs_mw = audit.outputs_mw[periods][places, units]
    slopes = _slopes_down_and_up(case, audit, periods, stop)[places, units]
    can_go = ~np.isnan(slopes)
    emitting = np.stack([case.rates.slopes(units, outputs_mw, way * NEAR_MW) for way in (-1, 1)], 1)
    is_smooth = (slopes[:, 0] == slopes[:, 1]) & (emitting[:, 0] == emitting[:, 1]).all(axis=1)
    has_slot = can_go.copy()
    has_slot[is_smooth, 1] = False
    owners, is_above = has_slot.nonzero()
    slots = Slots(owners, 1.0 + is_smooth[owners], slopes[has_slot], emitting[has_slot])
    low_emitted = case.rates.at(units, outputs_mw) - emitting[:, 0] * can_go[:, :1]
    low_mw = outputs_mw - can_go[:, 0]
    ranges = Ranges(places, units, low_mw, np.zeros(len(units)), low_emitted, slots)
    return ranges, np.where(is_above, 0.0, 1.0)


def _slopes_down_and_up(case: Case, audit: Audit, periods: slice, stop: StopFlag | None) -> Floats:
    """By period, unit and way; NaN where the unit cannot go that way."""

    @lru_cache(4 * len(case.units))  # Most units stay at a limit from one period to the next.
    def both(index: int, output_mw: float, low_mw: float, high_mw: float) -> list[float | None]:
        slopes = slopes_at(case.units[index], output_mw, (low_mw, high_mw))
        return [slopes.down, slopes.up]

    table = case.period_limits
    can_move = audit.running[periods] & np.isnan(table.pinned_mw[periods])
    is_smooth = np.array([not (u.cost_pieces or u.zones_mw or u.valve) for u in case.units], bool)
    found = _smooth_slopes(case, audit.outputs_mw[periods], periods)
    found[~(can_move & is_smooth)] = np.nan
    for place, period in enumerate(range(periods.start, periods.stop)):
        raise_if_stopped(stop)
        units = np.flatnonzero(can_move[place] & ~is_smooth)
        figures = (audit.outputs_mw, table.low_mw, table.high_mw)
        slopes = map(both, units.tolist(), *(one[period, units].tolist() for one in figures))
        found[place, units] = np.array(list(slopes), float).reshape(-1, 2)
    return found


def _smooth_slopes(case: Case, outputs_mw: Floats, periods: slice) -> Floats:
    """The same, for all cells at once. It is right for a unit whose cost is one polynomial."""
    table = case.period_limits
    _, linear, square, cube = np.reshape([unit.curve[0].cubic for unit in case.units], (-1, 4)).T
    slopes = linear + outputs_mw * (2 * square + 3 * cube * outputs_mw)
    targets_mw = outputs_mw[..., None] + [-NEAR_MW, NEAR_MW]
    is_inside = (table.low_mw[periods, :, None] <= targets_mw) & (
        targets_mw <= table.high_mw[periods, :, None]
    )
    return np.where(is_inside, slopes[..., None], np.nan)


def _what_binds(matrix: Matrix, point: Floats, near_mw: Floats) -> Matrix:
    """The program of moves from a point: a limit that binds there is 0, and the rest are gone."""
    rows = np.arange(len(matrix.row_low)).repeat(np.diff(matrix.row_starts))
    sums = np.bincount(rows, matrix.weights * point[matrix.columns], len(matrix.row_low))
    is_equal = matrix.row_low == matrix.row_high
    return replace(
        matrix,
        low=np.where(point < matrix.low + NEAR_MW, 0.0, -math.inf),
        high=np.where(point > matrix.high - NEAR_MW, 0.0, math.inf),
        row_low=np.where(is_equal | (sums < matrix.row_low + near_mw), 0.0, -math.inf),
        row_high=np.where(is_equal | (sums > matrix.row_high - near_mw), 0.0, math.inf),
    )
