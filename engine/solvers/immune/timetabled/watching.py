"""The lines that have been full so far, each of which has a multiplier in every period."""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Floats
from engine.solvers.immune.timetabled.arrays import FLOW, Antibody, Fleet


class WatchedLines:
    """In the Lagrangian a line's factors count from the units' mean, so that its term hardly pulls
    against the balance. The formulation's count from the loads.
    """

    def __init__(self, case: Case) -> None:
        self._case = case
        self.lines: list[int] = []
        self._idle_mw = self._mean_less_loads = np.zeros((case.periods, 0))

    def watch(self, lines: list[int], fleet: Fleet) -> Fleet:
        """The fleet, with these lines too."""
        network = self._case.network
        self.lines = list(dict.fromkeys(self.lines + lines))
        factors = network.unit_factors(self.lines)
        means = factors.mean(axis=1)
        self._idle_mw = network.idle_flows_mw[:, self.lines] + np.outer(
            self._case.demands_mw, means
        )
        self._mean_less_loads = means - network.load_factors(self.lines).T
        return fleet._replace(
            factors=np.ascontiguousarray(factors.T - means),
            limits_mw=network.grid.limits_mw[self.lines],
        )

    def copy_of(self, antibody: Antibody) -> Antibody:
        """With room for every line that is now watched."""
        flows = np.zeros(self._idle_mw.shape, FLOW)
        flows[:, : antibody.flows.shape[1]] = antibody.flows
        flows["idle_mw"] = self._idle_mw
        return Antibody(antibody.genes.copy(), antibody.markets.copy(), flows)

    def set_prices(self, antibody: Antibody, periods: slice, energy: Floats, lines: Floats) -> None:
        """From the formulation's prices of the balance, and of every line's row."""
        known = antibody.flows.shape[1]
        watched = lines[:, self.lines[:known]]
        antibody.flows["price"][periods] = -watched
        shift = (watched * self._mean_less_loads[periods, :known]).sum(axis=1)
        antibody.markets["price"][periods] = energy + shift
