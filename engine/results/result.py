"""An audited answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.model.case import Case
from engine.model.energy.rates import Counted
from engine.ranges import Floats, with_nulls
from engine.rules.audit import Audit
from engine.solvers.outcome import Frame, proof_tolerance


class OutagePrice(NamedTuple):
    """Two lines by their positions, and what a MW more of the first's emergency limit saves."""

    line: int
    lost: int
    price: float


@dataclass(frozen=True)
class Prices:
    """$/MWh for one more MW of load, one less, and one more of reserve; None if unobtainable."""

    energy_up: float | None
    energy_down: float | None
    reserve: float | None
    buses: tuple[float, ...] = ()
    """NaN on an island that has no price, as nothing there could give a MW more or less."""
    lines: tuple[tuple[int, float], ...] = ()
    """Each full line with a price: its position, and what a MW more of its limit would save."""
    stored: tuple[float | None, ...] = ()
    """For each of the case's stores, what a MWh more in it is worth."""
    budgets: tuple[float | None, ...] = ()
    """What a MWh less in each of the case's budgets would cost, and then one less under each
    cap of its rates. For a least energy it is a MWh more. They are the same in every period.
    """
    outages: tuple[OutagePrice, ...] = ()
    reserves: tuple[float | None, ...] = ()
    """For each of the case's `reserves`, what asking for a MW more would cost."""


NO_PRICES = Prices(None, None, None)


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """An audited answer. `status` is `optimal`, `feasible`, `infeasible` or `not_found`."""

    case: Case
    status: str
    solver: str
    seed: int | None = None
    audit: Audit | None = None
    prices: tuple[Prices, ...] = ()
    lower_bound: float | None = None
    reasons: tuple[str, ...] = ()
    seconds: float = 0.0
    seconds_to_best: float | None = None
    frames: tuple[Frame, ...] = ()
    proof: Result | None = None
    """The exact solver's own result, where it followed this one."""
    notes: tuple[str, ...] = ()
    """What went wrong on the way, such as a solver that failed."""
    windows: int | None = None
    """How many were solved, if it rolled."""
    whole_case: Case | None = None
    """If it rolled through only the first periods of a case, that case. Its own has just those."""
    kept: Result | None = None
    """If a window had no dispatch, the periods before it."""
    beaten: Result | None = None
    """If this is the exact solver's, the dearer result whose place it has taken."""

    @property
    def cost(self) -> float | None:
        return self.audit.cost if self.audit else None

    @property
    def outputs_mw(self) -> Floats | None:
        """An output for each unit, or a row of them for each period of a schedule."""
        if self.audit is None:
            return None
        return self.audit.outputs_mw if self.case.is_schedule else self.audit.outputs_mw[0]

    def prices_in(self, period: int) -> Prices:
        """A dispatch that breaks a rule has none."""
        return self.prices[period] if period < len(self.prices) else NO_PRICES

    @property
    def cap_prices(self) -> dict[str, float | None]:
        """For each pollutant, what one less under its cap would cost; None if that is not known."""
        return {one.name: self.cap_price(one) for one in self.case.pollutants}

    def cap_price(self, capped: Counted) -> float | None:
        """Likewise for one pollutant or fuel."""
        if capped.cap is None:
            return 0.0
        prices = self.prices_in(0).budgets[len(self.case.budgets) :]
        return prices[self.case.rates.counted.index(capped)] if prices else None

    @property
    def running(self) -> Any:
        """This and the next few are as in the JSON: lists, by period if the case is a schedule.

        Each is None if there is no dispatch, or if the case has no such thing.
        """
        return self.audit and self.by_period(self.audit.running)

    @property
    def marginal_price(self) -> Any:
        """The cost of one more MW of load, in $/MWh."""
        return self.audit and self.by_period([one.energy_up for one in self.prices_by_period])

    @property
    def bus_prices(self) -> Any:
        """The LMP at each bus."""
        if not (self.case.buses and self.prices):
            return None
        return self.by_period([with_nulls(np.array(one.buses)) or None for one in self.prices])

    @property
    def flows_mw(self) -> Any:
        return self.by_period(self.audit.facts.flows_mw) if self.audit and self.case.buses else None

    @property
    def link_flows_mw(self) -> Any:
        if self.audit is None or not self.case.links:
            return None
        return self.by_period(self.audit.facts.link_flows_mw)

    @property
    def stored_mwh(self) -> Any:
        """Each unit's state of charge at the period's end; None for one with no store."""
        if self.audit is None or not any(unit.storage for unit in self.case.units):
            return None
        return self.by_period(self.audit.stored_mwh)

    @property
    def stored_prices(self) -> Any:
        """Likewise, what a MWh more in each store is worth."""
        if self.audit is None or not any(unit.storage for unit in self.case.units):
            return None
        return self.by_period(self.store_worths)

    @property
    def shed_mw(self) -> Any:
        if self.audit is None or self.case.shed_price is None:
            return None
        return self.by_period(self.audit.shed_mw)

    @property
    def emissions(self) -> dict[str, float] | None:
        """For each pollutant, its total."""
        return self.audit.emissions if self.audit else None

    @property
    def fuel_used(self) -> dict[str, float] | None:
        """For each fuel, its total, with start fuel."""
        if self.audit is None:
            return None
        return {name: float(burnt.sum()) for name, burnt in self.audit.fuel_burnt.items()}

    @property
    def prices_by_period(self) -> tuple[Prices, ...]:
        """With `NO_PRICES` for each period, if there are none."""
        return self.prices or (NO_PRICES,) * self.case.periods

    @property
    def store_worths(self) -> Floats:
        """`stored_prices` as an array by period and unit, with NaN for None."""
        worths = np.full((self.case.periods, len(self.case.units)), np.nan)
        for row, prices in zip(worths, self.prices, strict=False):
            row[list(self.case.stores)] = np.array(prices.stored, float)
        return worths

    def by_period(self, values: list[Any] | NDArray[Any]) -> Any:
        """A schedule has a list, and a single dispatch its one value. None if there are none."""
        listed = values if isinstance(values, list) else with_nulls(values)
        if not listed:
            return None
        return listed if self.case.is_schedule else listed[0]

    @property
    def reserves(self) -> dict[str, dict[str, Any]] | None:
        """For each named requirement: `required_mw`, `held_mw`, `short_mw` and `price`.

        Each is a figure, or for a schedule a list of them.
        """
        if self.audit is None:
            return None
        found = {}
        for position, holding in enumerate(self.audit.holdings[1:]):
            prices = [one.reserves[position] for one in self.prices] or [None] * self.case.periods
            figures = {
                "required_mw": holding.required_mw.tolist(),
                "held_mw": holding.held_mw.tolist(),
                "short_mw": holding.short_mw.tolist(),
                "price": prices,
            }
            is_listed = self.case.is_schedule
            found[holding.rule.name] = {
                key: one if is_listed else one[0] for key, one in figures.items()
            }
        return found

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum."""
        if self.audit is None or self.audit.violations or self.lower_bound is None:
            return None
        return max(0.0, self.audit.cost - self.lower_bound)

    @property
    def is_proven_by_exact_step(self) -> bool:
        """Then its proof is part of the same run, and of its `seconds`."""
        return self.proof is not None and self.audit is not None and self.proof.audit is self.audit

    @property
    def cheaper(self) -> Result | None:
        """The exact solver's result, if it beats this one."""
        if self.proof is None or self.proof.cost is None:
            return None
        if self.cost is None or self.audit is None or self.audit.violations:
            return self.proof
        tolerance = proof_tolerance(self.cost, self.case.money_scale)
        return self.proof if self.proof.cost < self.cost - tolerance else None
