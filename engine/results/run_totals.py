"""What a dispatch adds up to, over its whole run or any span of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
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
    return totals_of_spans(audit, [(first, audit.facts.case.periods if end is None else end)])[0]


def totals_of_spans(audit: Audit, spans: Sequence[tuple[float, float]]) -> list[RunTotals]:
    """The `run_totals` of each `first` and `end`. The units are added up only once."""
    case = audit.facts.case
    periods = np.arange(case.periods)
    starts = (audit.facts.starts & [unit.can_stop for unit in case.units]).sum(axis=1)
    curtailment_mw = curtailed_mw(audit).sum(axis=1)
    shorts_mw = [one.short_mw for one in shortages(audit)]
    burnt = _of_all_units(audit.fuel_burnt)
    fuel_costs = _of_all_units(audit.fuel_costs)
    emitted = _of_all_units(audit.facts.emitted)

    def total(first: float, end: float) -> RunTotals:
        shares = (np.minimum(periods + 1, end) - np.maximum(periods, first)).clip(0)
        hours = shares * case.period_hours

        def by_name(amounts: dict[str, Floats]) -> dict[str, float]:
            return {name: float(shares @ one) for name, one in amounts.items()}

        return RunTotals(
            cost=float(shares @ audit.period_costs),
            fuel_burnt=by_name(burnt),
            fuel_costs=by_name(fuel_costs),
            starts=int(starts[math.ceil(first) : math.ceil(end)].sum()),
            emissions=by_name(emitted),
            curtailed_mwh=float(hours @ curtailment_mw),
            shed_mwh=float(hours @ audit.shed_mw),
            reserve_short_mwh=float(sum(hours @ short_mw for short_mw in shorts_mw)),
            shortage_cost=sum(
                float(hours @ one.short_mw) * (one.rule.shortage_price or 0.0)
                for one in audit.holdings
            ),
            shed_cost=float(hours @ audit.shed_mw) * (case.shed_price or 0.0),
        )

    return [total(first, end) for first, end in spans]


def _of_all_units(amounts: dict[str, Floats]) -> dict[str, Floats]:
    return {name: one.sum(axis=1) for name, one in amounts.items()}
