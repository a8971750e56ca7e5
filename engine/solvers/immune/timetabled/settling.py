"""The cheapest outputs for fixed states, with each unit between the zones where it stands."""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.ranges import ROUNDING_MW, Floats
from engine.solvers.immune.compiled.layout import Records
from engine.solvers.immune.timetabled.arrays import Antibody, Fleet
from engine.solvers.immune.timetabled.packing import follow_losses, typical_price
from engine.solvers.immune.timetabled.slots import Curves
from engine.solvers.outcome import StopFlag
from engine.solvers.programs.linear import Indices, LinearProgram

# A MW short costs this many typical prices, so that a shortfall shows but is never chosen.
FAULT_PRICES = 1e4
FEASIBLE_MW = 2e-7
MOST_LOSS_ROUNDS = 12


class Settler:
    def __init__(self, case: Case, fleet: Fleet, stop: StopFlag) -> None:
        self.case, self.fleet, self.stop = case, fleet, stop
        self.curves, self.price = Curves(fleet), typical_price(case)

    def cost(self, antibody: Antibody, periods: slice) -> float:
        """The fuel of some periods, and all the starts, in $/h."""
        genes = antibody.genes[:, periods]
        units = np.nonzero(genes["on"])[0]
        return float(
            self.curves.costs(units, genes["mw"][genes["on"]]).sum() + antibody.genes["paid"].sum()
        )

    def would_settle_alike(self, genes: Records, others: Records) -> bool:
        """Whether two antibodies have the same states, with each unit in the same convex
        stretch.
        """
        if (genes["on"] != others["on"]).any():
            return False
        at = np.nonzero(genes["on"] & ~self.fleet.units["is_convex"][:, None])
        ours, theirs = (self.curves.stretches(at[0], one["mw"][at]) for one in (genes, others))
        return bool((ours == theirs).all())

    def settle(self, antibody: Antibody, periods: slice, fineness: float = 1.0) -> bool:
        """Move the outputs, and set the prices and what is still short. False if it is stopped."""
        markets, genes = antibody.markets[periods], antibody.genes[:, periods]
        for _ in range(MOST_LOSS_ROUNDS):
            if not _Settlement(self, antibody, periods, fineness).solve():
                return False
            if self.case.loss is None:
                break
            planned_mw = markets["short_mw"].copy()
            follow_losses(self.case, antibody, periods)
            markets["short_mw"] = markets["demand_mw"] - (genes["mw"] * genes["delivery"]).sum(
                axis=0
            )
            if np.abs(markets["short_mw"] - planned_mw).max() <= FEASIBLE_MW / 10:
                break
            fineness /= 4
        return True


class _Settlement:
    """One linear program. A cell is a unit in a period in which it runs."""

    def __init__(
        self, settler: Settler, antibody: Antibody, periods: slice, fineness: float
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

    def _allow_fault(self, rows: Indices, sign: float) -> None:
        faults = self._program.columns(
            np.zeros(len(rows)), np.inf, FAULT_PRICES * self._settler.price
        )
        self._program.enter(rows, faults, sign)
        self._faults.append(faults)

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

    def solve(self) -> bool:
        balance, reserve = self._add_balance(), self._add_reserve()
        self._add_ramps()
        optimum = self._program.solve(self._settler.stop)
        if optimum is None:
            return False
        owners, markets = self._slots.owners, self._antibody.markets[self._periods]
        added_mw = np.bincount(owners, optimum.values[: len(owners)], len(self._units))
        self._antibody.genes["mw"][self._at] = np.clip(
            self._low_mw + added_mw, self._low_mw, self._high_mw
        )
        under_mw, over_mw, reserve_short_mw = faults_mw = optimum.values[np.array(self._faults)]
        markets["short_mw"], markets["reserve_short_mw"] = under_mw - over_mw, reserve_short_mw
        if faults_mw.max() <= FEASIBLE_MW:
            markets["price"], markets["reserve_price"] = (
                optimum.row_prices[balance],
                optimum.row_prices[reserve],
            )
        return True
