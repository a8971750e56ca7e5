"""The lines that have been full so far, each of which has a multiplier in every period."""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Floats
from engine.solvers.immune.compiled.layout import Records
from engine.solvers.immune.timetabled.arrays import FLOW, Antibody, Fleet

# The root mean square of a line's factors, once scaled. The balance's are all 1.
STRENGTH = 1.5
FAINTEST_FACTORS = 0.02


class WatchedLines:
    """In the Lagrangian a line's factors count from the units' mean, so that its term hardly pulls
    against the balance. They are also scaled, so that one penalty holds every line as firmly.
    """

    def __init__(self, case: Case) -> None:
        self._case = case
        self.lines: list[int] = []
        self._scales = np.zeros(0)
        self._idle_mw = self._mean_less_loads = np.zeros((case.periods, 0))

    def watch(self, lines: list[int], fleet: Fleet) -> Fleet:
        """The fleet, with these lines too."""
        network, demands_mw = self._case.network, self._case.demands_mw
        self.lines = list(dict.fromkeys(self.lines + lines))
        factors = network.unit_factors(self.lines)
        means = factors.mean(axis=1)
        self._scales = STRENGTH / factors.std(axis=1).clip(FAINTEST_FACTORS)
        idle_mw = network.idle_flows_mw[:, self.lines] + np.outer(demands_mw, means)
        self._idle_mw = self._scales * idle_mw
        self._mean_less_loads = means - network.load_factors(self.lines).T
        return fleet._replace(
            factors=np.ascontiguousarray(self._scales * (factors.T - means)),
            limits_mw=self._scales * network.grid.limits_mw[self.lines],
        )

    def copy_of(self, antibody: Antibody) -> Antibody:
        """With room for every line that is now watched."""
        flows = np.zeros(self._idle_mw.shape, FLOW)
        flows[:, : antibody.flows.shape[1]] = antibody.flows
        flows["idle_mw"] = self._idle_mw
        genes, markets, _, accounts, plans = antibody
        return Antibody(_copied(genes), markets.copy(), flows, accounts.copy(), plans.copy())

    def set_prices(self, antibody: Antibody, periods: slice, energy: Floats, lines: Floats) -> None:
        """From the formulation's prices, whose lines' factors count from the loads."""
        known = antibody.flows.shape[1]
        watched = lines[:, self.lines[:known]]
        antibody.flows["price"][periods] = -watched / self._scales[:known]
        shift = (watched * self._mean_less_loads[periods, :known]).sum(axis=1)
        antibody.markets["price"][periods] = energy + shift


def _copied(records: Records) -> Records:
    """As bytes, which is many times quicker than numpy's copy of each field."""
    return records.view(np.uint8).copy().view(records.dtype)
