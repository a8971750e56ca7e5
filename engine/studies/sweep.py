"""How cost and price follow the load."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.model.case import Case, in_steps_of_an_hour
from engine.model.reach import reach_of
from engine.results.reserve.shortage import shortages
from engine.results.solving import prove, solve
from engine.solvers.outcome import StopFlag
from engine.solvers.settings import Settings
from engine.studies.best_known import PROOF_SECONDS


@dataclass(frozen=True)
class SweepPoint:
    """The cost and the marginal price at one demand; None where there is none."""

    demand_mw: float
    status: str
    cost_per_h: float | None
    price: float | None
    is_short_of_reserve: bool = False


def sweep_range_mw(case: Case) -> tuple[float, float]:
    """From a little under the least that the units can give to a little over the most.

    A store that charges gives less than nothing, but the load starts below 0 only if the case's is.
    """
    low_mw, high_mw = (float(ends_mw.sum()) for ends_mw in reach_of(case.first_period()).given_mw)
    margin_mw = 0.04 * abs(high_mw - low_mw) + 1
    floor_mw = min(case.demands_mw[0], 0)
    return round(max(low_mw - margin_mw, floor_mw)), round(high_mw + margin_mw)


def sweep(
    case: Case,
    range_mw: tuple[float, float],
    points: int,
    progress: Callable[[SweepPoint], None],
    stop: StopFlag,
) -> None:
    """Solve the first period at evenly spaced loads. A load with no answer goes to the proof."""
    hour = in_steps_of_an_hour(case.first_period())
    for demand_mw in np.linspace(*range_mw, points).tolist():
        result = solve(replace(hour, demand_mw=demand_mw), Settings(), None, stop)
        if result.status == "not_found":
            result = prove(result, PROOF_SECONDS, None, stop)
            result = result.cheaper or result
        if stop.is_set():
            return
        price = result.prices[0].energy_up if result.prices else None
        is_short = result.audit is not None and bool(shortages(result.audit))
        progress(SweepPoint(demand_mw, result.status, result.cost, price, is_short))
