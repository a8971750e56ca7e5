"""Each line's limit:  |Σ shift factor × output + circulating flow| ≤ limit.

A factor is for a MW that goes to the loads, so the balance's price is that of energy. Few lines
bind, so a line gets a row for a period only once it is full there. Leaving rows out only relaxes.
"""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Flags, Floats
from engine.solvers.formulation.model import NO_TIES, Model, Ties

LINES_AT_A_TIME = 60
"""For each period, on average."""
SLACK_MW = 2e-8


def newly_full(case: Case, periods: slice, outputs_mw: Floats, known: Flags, share: float) -> Flags:
    """For each period and line, whether it is among the fullest of those that are not `known`, and
    carry more than a share of their limit.
    """
    is_full = np.zeros_like(known)
    if case.has_line_limits:
        limits_mw = case.network.grid.limits_mw
        over_mw = np.abs(case.network.flows_mw(outputs_mw, periods)) - limits_mw - SLACK_MW
        loading = 1 + over_mw / limits_mw.clip(1e-3, 1e12)
        full = np.flatnonzero((loading > share) & ~known)
        fullest_first = full[np.argsort(-loading.flat[full], kind="stable")]
        is_full.flat[fullest_first[: LINES_AT_A_TIME * len(known)]] = True
    return is_full


def add(model: Model, wanted: Flags, fault_price: float | None) -> Ties:
    """The rows are in the order of `wanted.nonzero()`."""
    case, (periods, lines) = model.case, wanted.nonzero()
    if not len(lines):
        return NO_TIES
    network, at = case.network, periods + model.periods.start
    distinct, places = np.unique(lines, return_inverse=True)
    of_loads = network.load_factors(distinct.tolist())[places, at]
    weights = network.unit_factors(distinct.tolist())[places] - of_loads[:, None]
    circulating_mw = network.idle_flows_mw[at, lines] + of_loads * case.demands_mw[at]
    limits_mw = network.grid.limits_mw[lines]
    rows = model.weighted_sums(
        periods, weights, -limits_mw - circulating_mw, limits_mw - circulating_mw
    )
    return model.soften(periods, rows, fault_price)
