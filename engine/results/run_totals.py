"""What a dispatch adds up to, over its whole run or any span of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.ranges import Floats
from engine.results.accounts import curtailed_mw
from engine.results.reserve.shortage import shortages
from engine.rules.audit import Audit

HALF_A_CENT = 0.005


@dataclass(frozen=True)
class RunTotals:
    """Money is in the case's currency. Fuels and pollutants go by name, in their own measures."""

    cost: float
    fuel_burnt: dict[str, float]
    fuel_costs: dict[str, float]
    starts: int
    """Of units that can stop. Sunrise is no start."""
    emissions: dict[str, float]
    curtailed_mwh: float
    shed_mwh: float
    reserve_short_mwh: float
    shortage_cost: float
    shed_cost: float

    @property
    def penalties(self) -> float:
        """The prices of reserve that is short and load that is shed, which nobody is paid."""
        return self.shortage_cost + self.shed_cost

    @property
    def spent(self) -> float:
        """The rest of the cost."""
        return self.cost - self.penalties


def run_totals(audit: Audit, first: float = 0, end: float | None = None) -> RunTotals:
    """From the start of period `first` to that of period `end`; by default, of the whole run.

    Either may fall within a period, as 2.5 does. That period then counts in proportion, except
    that a start is counted whole, in the span that holds the period's beginning.
    """
    case = audit.facts.case
    end = case.periods if end is None else end
    periods = np.arange(case.periods)
    shares = (np.minimum(periods + 1, end) - np.maximum(periods, first)).clip(0)
    hours = shares * case.period_hours
    starts = audit.facts.starts & [unit.can_stop for unit in case.units]

    def by_name(amounts: dict[str, Floats]) -> dict[str, float]:
        return {name: float(shares @ one.sum(axis=1)) for name, one in amounts.items()}

    return RunTotals(
        cost=float(shares @ audit.period_costs),
        fuel_burnt=by_name(audit.fuel_burnt),
        fuel_costs=by_name(audit.fuel_costs),
        starts=int(starts[math.ceil(first) : math.ceil(end)].sum()),
        emissions=by_name(audit.facts.emitted),
        curtailed_mwh=float(hours @ curtailed_mw(audit).sum(axis=1)),
        shed_mwh=float(hours @ audit.shed_mw),
        reserve_short_mwh=float(sum(hours @ one.short_mw for one in shortages(audit))),
        shortage_cost=sum(
            float(hours @ one.short_mw) * (one.rule.shortage_price or 0.0) for one in audit.holdings
        ),
        shed_cost=float(hours @ audit.shed_mw) * (case.shed_price or 0.0),
    )
