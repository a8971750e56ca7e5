"""The cheapest outputs for fixed states, with each unit between the zones where it stands."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from engine.model.case import Case
from engine.solvers.immune.compiled.layout import Records
from engine.solvers.immune.timetabled.arrays import FLOW, Antibody, Fleet
from engine.solvers.immune.timetabled.packing import follow_losses, typical_price
from engine.solvers.immune.timetabled.settlement import FEASIBLE_MW, Settlement
from engine.solvers.immune.timetabled.slots import Curves
from engine.solvers.outcome import StopFlag

MOST_LOSS_ROUNDS = 12


class Settler:
    def __init__(self, case: Case, fleet: Fleet, stop: StopFlag) -> None:
        self.case, self.fleet, self.stop = case, fleet, stop
        self.curves, self.price = Curves(fleet), typical_price(case)
        self.watched: list[int] = []
        self._idle_mw, self.means = np.zeros((case.periods, 0)), np.zeros(0)

    def watch_full_lines(self, antibodies: Iterable[Antibody]) -> bool:
        """Bring the lines that some antibodies fill into the Lagrangian. False if none is new."""
        if not self.case.has_line_limits:
            return False
        network, known = self.case.network, set(self.watched)
        for antibody in antibodies:
            loading_mw = np.abs(network.flows_mw(antibody.genes["mw"].T)).max(axis=0)
            full = np.flatnonzero(loading_mw > 0.999 * network.grid.limits_mw).tolist()
            self.watched += [line for line in full if line not in self.watched]
        # Counted from the units' mean, a line's term hardly pulls against the balance.
        factors = network.unit_factors(self.watched)
        means = factors.mean(axis=1)
        self._idle_mw = network.idle_flows_mw[:, self.watched] + np.outer(
            self.case.demands_mw, means
        )
        self.fleet = self.fleet._replace(
            factors=np.ascontiguousarray(factors.T - means),
            limits_mw=network.grid.limits_mw[self.watched],
        )
        self.means = means
        return len(self.watched) > len(known)

    def copy_of(self, antibody: Antibody) -> Antibody:
        """With room for every line that is now watched."""
        flows = np.zeros(self._idle_mw.shape, FLOW)
        flows[:, : antibody.flows.shape[1]] = antibody.flows
        flows["idle_mw"] = self._idle_mw
        return Antibody(antibody.genes.copy(), antibody.markets.copy(), flows)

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
            if not Settlement(self, antibody, periods, fineness).solve():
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
