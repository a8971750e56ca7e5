"""Redispatch: the cheapest outputs for the states that an antibody has.

    minimise    Σ slope × x + Σ shortage price × shortage + fault price × Σ faults
    subject to  P = low + Σ x,  0 ≤ x ≤ width,  over the `slots` of each unit that runs
                the balance, reserves, ramps, lines, stores and budgets

It is the formulation over a window of periods, with the states fixed and each unit kept between
the zones where it stands. That is a linear program. The rules that tie units or periods together
are soft, so states that cannot serve the load show where, and by how much. The program's duals
become the antibody's multipliers. The periods at the ends of a window stand, unless they end the
case.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats
from engine.solvers.formulation import budgets, lines, reserve, storage
from engine.solvers.formulation.assembly import Posed, with_states_fixed
from engine.solvers.formulation.model import NO_TIES, Model, Ranges, Schedule, Slots, Ties
from engine.solvers.formulation.reserve import Reserved
from engine.solvers.immune.commitment.arrays import Antibody
from engine.solvers.immune.commitment.packing import follow_losses, pack, typical_price
from engine.solvers.immune.commitment.reserve_packing import cover_rows
from engine.solvers.immune.commitment.slots import Curves
from engine.solvers.immune.commitment.watching import WatchedLines
from engine.solvers.immune.compiled.layout import Records
from engine.solvers.outcome import StopFlag
from engine.solvers.programs.linear import Simplex
from engine.solvers.programs.program import BackEndError

# A MW short costs this many typical prices, or of the dearest: it shows, but is never chosen.
FAULT_PRICES = 1e4
FAULT_DEAREST = 100.0
FEASIBLE_MW = 2e-7
MOST_LOSS_ROUNDS = 12
NEARLY_FULL = 0.98
# Up to this many units × periods, a case with stores, budgets or caps is always redispatched whole.
MOST_CELLS_TO_DISPATCH_WHOLE = 700


class Redispatcher:
    """One for each search. It holds the packed case and its scales, which all the tasks share."""

    def __init__(self, case: Case, stop: StopFlag) -> None:
        self.case = case
        self.stop = stop
        self.fleet = pack(case)
        self.curves = Curves(self.fleet, case.rates)
        self.price = typical_price(case)
        self.unit_mw = max(float(np.abs(self.fleet.cells["top_mw"]).mean()), 1e-3)
        """With `price`, the scale of the case: a typical unit's size."""
        prices = self.fleet.requirements["shortage_price"]
        self.shortage_prices = np.where(np.isfinite(prices), prices, 0.0)
        """For each row of the reserves; 0 for one that may not fall short."""
        dearest = max(
            np.abs(self.fleet.spans["c1"]).max(),
            np.abs(case.period_limits.extra_prices).max(),
            self.shortage_prices.max(),
        )
        self._cover_rows = cover_rows(case)
        self._fault_price = max(FAULT_PRICES * self.price, FAULT_DEAREST * dearest)
        self.watched = WatchedLines(case)
        if case.has_islands:
            self.fleet = self.watched.watch(case.flowgates.of_islands.tolist(), self.fleet)
        self.failure = ""
        """Why the back end last failed, if it has."""

    def watch_full_lines(self, schedules_mw: Iterable[Floats]) -> bool:
        """Bring the lines that some schedules fill into the Lagrangian. False if none is new."""
        case = self.case
        known = len(self.watched.flowgates)
        if not case.is_networked:
            return False
        for outputs_mw in schedules_mw:
            full = case.flowgates.loaded(lines.line_flows_mw(case, outputs_mw), 0.999, 0.0)[1]
            if not set(flowgates := np.unique(full).tolist()).issubset(self.watched.flowgates):
                self.fleet = self.watched.watch(flowgates, self.fleet)
        return len(self.watched.flowgates) > known

    def cost(self, antibody: Antibody, periods: slice) -> float:
        """The running and the shortages of some periods, and all the starts and stops, in $/h."""
        genes = antibody.genes[:, periods]
        rates = self.case.rates
        units, places = np.nonzero(genes["on"])
        outputs_mw = genes["mw"][genes["on"]]
        cost = self.curves.costs(units, outputs_mw).sum() + antibody.genes["paid"].sum()
        cost += np.vdot(self.case.period_limits.extra_prices[periods], genes["mw"].T)
        if rates.counted:
            cost += np.vdot(rates.at(units, outputs_mw), rates.prices[periods][places])
        return float(cost + self.shortage_costs(antibody, periods).sum())

    def shortage_costs(self, antibody: Antibody, periods: slice) -> Floats:
        """By period and row of the reserves, in $/h."""
        return np.asarray(antibody.reserves["short_mw"][periods].clip(0) * self.shortage_prices)

    def scope(self, periods: slice) -> slice:
        """What is redispatched when some periods have changed."""
        is_small = self.fleet.cells.size <= MOST_CELLS_TO_DISPATCH_WHOLE
        return slice(0, self.case.periods) if is_small and self.case.has_run_limits else periods

    def would_dispatch_alike(self, genes: Records, others: Records) -> bool:
        """Whether two antibodies have the same states, with each unit on the same span."""
        if (genes["on"] != others["on"]).any():
            return False
        at = np.nonzero(genes["on"] & ~self.fleet.units["is_convex"][:, None])
        ours, theirs = (self.curves.spans(at[0], one["mw"][at]) for one in (genes, others))
        return bool((ours == theirs).all())

    def redispatch(self, antibody: Antibody, periods: slice, slot_scale: float = 1.0) -> bool:
        """Move the outputs, and set the prices and what is still short. False if that fails.

        A smaller `slot_scale` follows curved costs more closely, near where each unit stands.
        """
        for _ in range(MOST_LOSS_ROUNDS):
            try:
                if not self._redispatch_once(antibody, periods, slot_scale):
                    return False
            except BackEndError as error:
                self.failure = str(error)
                return False
            error_mw = max(self._true_losses(antibody, periods), self._true_budgets(antibody))
            if error_mw <= FEASIBLE_MW / 10:
                break
            slot_scale /= 4
        return True

    def _true_losses(self, antibody: Antibody, periods: slice) -> float:
        """Put right what the program's tangent has left short. Returns the largest change."""
        if self.case.loss is None:
            return 0.0
        markets = antibody.markets[periods]
        genes = antibody.genes[:, periods]
        planned_mw = markets["short_mw"].copy()
        follow_losses(self.case, antibody, periods)
        markets["short_mw"] = markets["demand_mw"] - (genes["mw"] * genes["delivery"]).sum(axis=0)
        return float(np.abs(markets["short_mw"] - planned_mw).max())

    def _true_budgets(self, antibody: Antibody) -> float:
        """Likewise for the chords of a rate. Returns the largest excess that they hid."""
        if not len(accounts := antibody.accounts):
            return 0.0
        planned_mw = accounts["excess_mw"].copy()
        limits = self.fleet.budgets
        used_mw = accounts["used_mw"] = budgets.used_mw(self.case, self.schedule_of(antibody))
        excess_mw = np.maximum(used_mw - limits["high_mw"], limits["low_mw"] - used_mw)
        accounts["excess_mw"] = excess_mw.clip(0)
        return float((excess_mw - planned_mw).max())

    def schedule_of(self, antibody: Antibody) -> Schedule:
        """Its outputs are the antibody's own, and no copy."""
        outputs_mw = antibody.genes["mw"].T
        stored_mwh = None
        if self.case.stores:
            stored_mwh = np.full(outputs_mw.shape, np.nan)
            stored_mwh[:, list(self.case.stores)] = (
                antibody.plans["level"].T * self.case.period_hours
            )
        return Schedule(outputs_mw, antibody.genes["on"].T, stored_mwh)

    def _redispatch_once(self, antibody: Antibody, periods: slice, slot_scale: float) -> bool:
        case = self.case
        fault_price = self._fault_price
        schedule = self.schedule_of(antibody)
        ranges = self._ranges(antibody, periods, slot_scale)
        posed = with_states_fixed(
            case, schedule, periods, ranges, reserve.fixed_parts_mw(case, periods), fault_price
        )
        model = posed.model
        outputs_mw = schedule.outputs_mw[periods]
        simplex = Simplex(has_long_rows=(is_large := lines.are_rows_long(case)))
        keys = lines.NO_KEYS
        line_rows = NO_TIES
        full = lines.newly_full(case, periods, outputs_mw, keys, NEARLY_FULL)
        full = np.append(full, lines.of_islands(case, len(outputs_mw)))
        is_fixed = np.zeros(outputs_mw.shape, bool)
        chosen_mw = outputs_mw * ~self.fleet.units["is_convex"]
        while True:
            if len(full):
                keys = np.append(keys, full)
                line_rows = line_rows.joined(lines.add(model, full, fault_price))
            simplex.add(model.program.take())
            if simplex.solve(self.stop) is None:
                return False
            solution = simplex.solution
            found_mw = model.program.values(model.outputs, solution)
            outputs_mw[:] = found_mw.clip(model.low_mw, model.high_mw)
            if len(full := lines.newly_full(case, periods, outputs_mw, keys, 1.0)):
                continue
            if not (burning := storage.burning(model, solution) & ~is_fixed).any():
                break
            is_fixed |= (first := burning if is_large else storage.earliest(burning))
            storage.fix_ways(model, first, np.where(chosen_mw != 0, chosen_mw, outputs_mw))
        self._note_plans(antibody, model, solution)
        if _note_shortfalls(antibody, posed, solution, line_rows) <= FEASIBLE_MW:
            prices = simplex.row_prices
            energy = prices[posed.balance.rows]
            of_lines = prices[line_rows.rows]
            self.watched.set_prices(antibody, periods, energy, keys, of_lines)
            self._set_reserve_prices(antibody.reserves[periods], posed.reserve, prices)
            antibody.plans["value"].T[periods] = -prices[posed.levels.rows].reshape(
                len(outputs_mw), -1
            )
            antibody.accounts["price"] = antibody.accounts["toll"] = -prices[posed.budgets.rows]
        return True

    def _set_reserve_prices(self, reserves: Records, reserved: Reserved, prices: Floats) -> None:
        reserves["price"] = 0.0
        own_rows = reserved.ties.rows.reshape(reserved.shortages.shape).T
        reserves["price"][:, : len(reserved.shortages)] = prices[own_rows]
        for covers, rows in zip(self._cover_rows, reserved.covers, strict=True):
            reserves["price"][:, covers[:-1]] = np.where(rows == reserve.NO_ROW, 0.0, prices[rows])

    def _note_plans(self, antibody: Antibody, model: Model, solution: Floats) -> None:
        for plans, (index, store) in zip(antibody.plans, self.case.stores.items(), strict=True):
            plans["level"][model.periods] = model.program.values(model.levels[:, index], solution)
            plans["drawn_mw"] = store.drawn_mw(antibody.genes["mw"][index])

    def _ranges(self, antibody: Antibody, periods: slice, slot_scale: float) -> Ranges:
        """For each cell that runs, what it can reach without crossing a zone."""
        units, places = antibody.genes["on"][:, periods].nonzero()
        at = units, places + periods.start
        present_mw = antibody.genes["mw"][at]
        low_mw, high_mw = self.curves.reach_mw(self.curves.range_at(units, present_mw), at[1])
        for end, is_inner in (
            (periods.start, periods.start > 0),
            (periods.stop - 1, periods.stop < self.case.periods),
        ):
            if is_inner:
                stands = at[1] == end
                low_mw[stands] = high_mw[stands] = present_mw[stands]
        slots = self.curves.slots(units, present_mw, low_mw, high_mw, slot_scale)
        if self.case.loss is not None:
            bends = np.abs(self.case.loss.symmetric_b).sum(axis=1)[units]
            slots = _bent(slots, low_mw - present_mw, bends, self.price)
        emitted = self.curves.low_emitted(units, present_mw.clip(low_mw, high_mw), low_mw, slots)
        return Ranges(places, units, low_mw, np.zeros(len(units)), emitted, slots)


def _bent(slots: Slots, low_away_mw: Floats, bends: Floats, price: float) -> Slots:
    """The loss bends each cost too. Without that, outputs would swing from round to round."""
    away_mw = low_away_mw[slots.owners] + slots.sum_before(slots.widths_mw) + slots.widths_mw / 2
    extra = 2 * bends[slots.owners] * away_mw + 1e-6 * np.sign(away_mw)
    return slots._replace(slopes=slots.slopes + price * extra)


def _note_shortfalls(antibody: Antibody, posed: Posed, solution: Floats, line_rows: Ties) -> float:
    """Returns the largest, in MW."""
    markets = antibody.markets[posed.model.periods]
    values = posed.model.program.values
    under_mw, over_mw = faults_mw = values(posed.balance.faults, solution)
    markets["short_mw"] = under_mw - over_mw
    shortages_mw = values(posed.reserve.shortages, solution)
    lacking_mw = values(posed.reserve.ties.faults[0], solution).reshape(shortages_mw.shape)
    reserves = antibody.reserves[posed.model.periods]
    reserves["short_mw"] = 0.0
    reserves["short_mw"][:, : len(shortages_mw)] = (shortages_mw + lacking_mw).T
    markets["reserve_short_mw"] = lacking_mw.sum(axis=0)
    markets["overload_mw"] = 0.0
    if len(line_rows.rows):
        overloads_mw = values(line_rows.faults, solution).sum(axis=0)
        np.add.at(markets["overload_mw"], line_rows.periods, overloads_mw)
    if len(antibody.plans):
        off_mw = values(posed.levels.faults, solution).sum(axis=0)
        markets["level_short_mw"] = off_mw.reshape(len(markets), -1).sum(axis=1)
    if len(antibody.accounts):
        antibody.accounts["excess_mw"] = values(posed.budgets.faults, solution).sum(axis=0)
    others_mw = markets["overload_mw"] + markets["level_short_mw"]
    return float(
        max(faults_mw.max(), lacking_mw.max(), others_mw.max(), *antibody.accounts["excess_mw"])
    )
