"""One linear program: the cheapest outputs for the states that an antibody has."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from engine.model.case import Case
from engine.model.ranges import ROUNDING_MW, Floats
from engine.solvers.immune.timetabled.arrays import Antibody, Fleet
from engine.solvers.immune.timetabled.slots import Curves
from engine.solvers.outcome import StopFlag
from engine.solvers.programs.linear import Indices, LinearProgram, Optimum

# A MW short costs this many typical prices, so that a shortfall shows but is never chosen.
FAULT_PRICES = 1e4
FEASIBLE_MW = 2e-7
LINES_AT_A_TIME = 60


class Setting(Protocol):
    case: Case
    fleet: Fleet
    stop: StopFlag
    curves: Curves
    price: float
    watched: list[int]
    means: Floats


class Settlement:
    """A cell is a unit in a period in which it runs."""

    def __init__(
        self, settler: Setting, antibody: Antibody, periods: slice, fineness: float
    ) -> None:
        self._settler, self._antibody, self._periods = settler, antibody, periods
        self._program = LinearProgram()
        self._units, self._columns = np.nonzero(antibody.genes["on"][:, periods])
        self._at = self._units, self._columns + periods.start
        self._records = settler.fleet.units[self._units]
        self._bound()
        self._slots = slots = settler.curves.slots(
            self._units, self._mw, self._low_mw, self._high_mw, fineness
        )
        slopes = slots.slopes
        if settler.case.loss is not None:
            # The loss bends the cost too. Without that, outputs would swing from round to round.
            before_mw = np.cumsum(slots.widths_mw) - slots.widths_mw
            inside_mw = before_mw - before_mw[np.searchsorted(slots.owners, slots.owners)]
            away_mw = (self._low_mw - self._mw)[slots.owners] + inside_mw + slots.widths_mw / 2
            bends = np.abs(settler.case.loss.symmetric_b).sum(axis=1)[self._units[slots.owners]]
            slopes = slopes + settler.price * (2 * bends * away_mw + 1e-6 * np.sign(away_mw))
        self._program.columns(0.0, slots.widths_mw, slopes)
        self._firsts = np.searchsorted(slots.owners, np.arange(len(self._units) + 1))
        self._faults: list[Indices] = []
        self._lines: list[tuple[Indices, Indices, Indices, Indices]] = []

    def _bound(self) -> None:
        fleet, genes, records = self._settler.fleet, self._antibody.genes, self._records
        (units, at), last, periods = self._at, genes.shape[1] - 1, self._periods
        cells, earlier, later = (
            fleet.cells[self._at],
            np.maximum(at - 1, 0),
            np.minimum(at + 1, last),
        )
        self._mw = genes["mw"][self._at]
        ran = np.where(at > 0, genes["on"][units, earlier], ~(records["before"] < 0))
        stops = (at < last) & ~genes["on"][units, later] & ~fleet.cells["is_out"][units, later]
        self._follows = ran & (at > periods.start)
        given_mw = np.where(at > 0, genes["mw"][units, earlier], records["previous_mw"])
        given_mw = np.where(ran & ~self._follows, given_mw, np.nan)
        caps_mw = np.minimum(
            np.where(ran, np.inf, records["start_mw"]), np.where(stops, records["stop_mw"], np.inf)
        )
        self._top_mw = np.fmin(np.minimum(cells["top_mw"], caps_mw), given_mw + records["lift_mw"])
        floor_mw, roof_mw = self._settler.curves.ranges_mw(units, self._mw)
        low_mw = np.fmax(np.maximum(cells["low_mw"], floor_mw), given_mw - records["down_mw"])
        high_mw = np.fmin(
            np.minimum(np.minimum(cells["high_mw"], roof_mw), caps_mw), given_mw + records["up_mw"]
        )
        stands = ((at == periods.start) & (at > 0)) | ((at == periods.stop - 1) & (at < last))
        self._low_mw = np.where(stands, self._mw, low_mw)
        self._high_mw = np.where(stands, self._mw, np.maximum(low_mw, high_mw))

    def _enter_outputs(self, rows: Indices, cells: Indices, values: Floats | float) -> None:
        """A cell's output above its least is the sum of its slots."""
        counts = self._firsts[cells + 1] - self._firsts[cells]
        slots = np.arange(counts.sum()) + np.repeat(
            self._firsts[cells] - np.cumsum(counts) + counts, counts
        )
        self._program.enter(
            np.repeat(rows, counts), slots, np.repeat(np.full(len(cells), values), counts)
        )

    def _fault_columns(self, rows: Indices, sign: float) -> Indices:
        faults = self._program.columns(
            np.zeros(len(rows)), np.inf, FAULT_PRICES * self._settler.price
        )
        self._program.enter(rows, faults, sign)
        return faults

    def _allow_fault(self, rows: Indices, sign: float) -> None:
        self._faults.append(self._fault_columns(rows, sign))

    def _by_period(self, values: Floats) -> Floats:
        return np.bincount(self._columns, values, self._periods.stop - self._periods.start).astype(
            float
        )

    def _add_balance(self) -> Indices:
        delivery = self._antibody.genes["delivery"][self._at]
        wanted_mw = self._antibody.markets["demand_mw"][self._periods] - self._by_period(
            delivery * self._low_mw
        )
        rows = self._program.rows(wanted_mw, wanted_mw)
        self._enter_outputs(rows[self._columns], np.arange(len(delivery)), delivery)
        self._allow_fault(rows, 1.0)
        self._allow_fault(rows, -1.0)
        return rows

    def _add_ramps(self) -> None:
        low_mw, high_mw, records = self._low_mw, self._high_mw, self._records
        can_bind = (high_mw - np.roll(low_mw, 1) > records["up_mw"]) | (
            np.roll(high_mw, 1) - low_mw > records["down_mw"]
        )
        is_free = (high_mw > low_mw) | np.roll(high_mw > low_mw, 1)
        cells = np.flatnonzero(self._follows & can_bind & is_free)
        rise_mw = low_mw[cells] - low_mw[cells - 1]
        rows = self._program.rows(
            -records["down_mw"][cells] - rise_mw, records["up_mw"][cells] - rise_mw
        )
        self._enter_outputs(rows, cells, 1.0)
        self._enter_outputs(rows, cells - 1, -1.0)

    def _add_reserve(self) -> Indices:
        """Most units hold just what is left under their ceiling, and need no column for it."""
        program, records, low_mw = self._program, self._records, self._low_mw
        required_mw = self._settler.case.reserves_mw[self._periods]
        room_mw = np.maximum(self._top_mw - low_mw, 0.0)
        gives = (records["cap_mw"] > 0) & (room_mw > 0) & (required_mw[self._columns] > 0)
        is_lifted = self._follows & (np.roll(low_mw, 1) + records["lift_mw"] < self._top_mw)
        is_plain = gives & ~is_lifted & (records["cap_mw"] >= room_mw - ROUNDING_MW)
        rows = program.rows(required_mw - self._by_period(room_mw * is_plain), np.inf)
        self._enter_outputs(rows[self._columns[is_plain]], np.flatnonzero(is_plain), -1.0)
        self._allow_fault(rows, 1.0)
        cells = np.flatnonzero(gives & ~is_plain)
        held = program.columns(0.0, records["cap_mw"][cells], 0.0)
        program.enter(rows[self._columns[cells]], held, 1.0)
        under_top = program.rows(-np.inf, room_mw[cells])
        program.enter(under_top, held, 1.0)
        self._enter_outputs(under_top, cells, 1.0)
        held, cells = held[is_lifted[cells]], cells[is_lifted[cells]]
        within_ramp = program.rows(
            -np.inf, records["lift_mw"][cells] - low_mw[cells] + low_mw[cells - 1]
        )
        program.enter(within_ramp, held, 1.0)
        self._enter_outputs(within_ramp, cells, 1.0)
        self._enter_outputs(within_ramp, cells - 1, -1.0)
        return rows

    def _add_full_lines(self, excess_share: float) -> bool:
        """Few lines bind, so a line gets a row for a period only once it is full there."""
        case, program = self._settler.case, self._program
        if not case.has_line_limits:
            return False
        network, outputs_mw = case.network, self._antibody.genes["mw"][:, self._periods].T
        limits_mw = network.grid.limits_mw
        excess = (
            np.abs(network.flows_mw(outputs_mw, self._periods)) - limits_mw - FEASIBLE_MW / 10
        ) / np.clip(limits_mw, 1e-3, 1e12)
        for columns, lines, _, _ in self._lines:
            excess[columns, lines] = -np.inf
        columns, lines = np.nonzero(excess > excess_share)
        worst = np.argsort(-excess[columns, lines], kind="stable")[
            : LINES_AT_A_TIME * len(outputs_mw)
        ]
        if not len(worst):
            return False
        columns, lines = columns[worst], lines[worst]
        factors, lowest_mw = network.unit_factors(lines.tolist()), np.zeros(outputs_mw.shape)
        lowest_mw[self._columns, self._units] = self._low_mw
        base_mw = network.idle_flows_mw[self._periods][columns, lines] + (
            factors * lowest_mw[columns]
        ).sum(axis=1)
        rows = program.rows(-limits_mw[lines] - base_mw, limits_mw[lines] - base_mw)
        for column in np.unique(columns):
            own, cells = np.flatnonzero(columns == column), np.flatnonzero(self._columns == column)
            values = factors[np.ix_(own, self._units[cells])].ravel()
            self._enter_outputs(np.repeat(rows[own], len(cells)), np.tile(cells, len(own)), values)
        overloads = np.array([self._fault_columns(rows, sign) for sign in (1.0, -1.0)])
        self._lines.append((columns, lines, rows, overloads))
        return True

    def _take_line_prices(self, optimum: Optimum) -> None:
        flows, settler = self._antibody.flows[self._periods], self._settler
        flows["price"] = 0.0
        places = {line: place for place, line in enumerate(settler.watched[: flows.shape[1]])}
        for columns, lines, rows, _ in self._lines:
            for column, line, price in zip(
                columns, lines.tolist(), optimum.row_prices[rows], strict=True
            ):
                if line in places:
                    flows["price"][column, places[line]] = -price
        self._antibody.markets["price"][self._periods] -= (
            flows["price"] @ settler.means[: flows.shape[1]]
        )

    def solve(self) -> bool:
        balance, reserve = self._add_balance(), self._add_reserve()
        self._add_ramps()
        owners, markets = self._slots.owners, self._antibody.markets[self._periods]
        self._add_full_lines(-0.02)
        while True:
            if (optimum := self._program.solve(self._settler.stop)) is None:
                return False
            added_mw = np.bincount(owners, optimum.values[: len(owners)], len(self._units))
            self._antibody.genes["mw"][self._at] = np.clip(
                self._low_mw + added_mw, self._low_mw, self._high_mw
            )
            if not self._add_full_lines(0.0):
                break
        under_mw, over_mw, reserve_short_mw = faults_mw = optimum.values[np.array(self._faults)]
        markets["short_mw"], markets["reserve_short_mw"] = under_mw - over_mw, reserve_short_mw
        markets["overload_mw"] = 0.0
        for columns, _, _, overloads in self._lines:
            np.add.at(markets["overload_mw"], columns, optimum.values[overloads].sum(axis=0))
        if max(faults_mw.max(), markets["overload_mw"].max()) <= FEASIBLE_MW:
            markets["price"], markets["reserve_price"] = (
                optimum.row_prices[balance],
                optimum.row_prices[reserve],
            )
            self._take_line_prices(optimum)
        return True
