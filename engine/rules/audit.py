"""The one plain check of a dispatch. It shares no code with any solver's model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.model.case import Case
from engine.ranges import ROUNDING_MW, Flags, Floats
from engine.rules import (
    balance,
    emissions,
    energy,
    fuel,
    limits,
    minimum_times,
    pins,
    ramps,
    reserve,
    starts,
    storage,
    zones,
)
from engine.rules.costs import costs_per_h
from engine.rules.facts import Facts, Violation, plain_phrase
from engine.rules.network import lines, links, outages
from engine.wording import as_subject, count

DEFAULT_TOLERANCE_MW = 1e-3
SOLVER_TOLERANCE_MW = 1e-6

RULES = {
    "limit": limits,
    "zone": zones,
    "ramp": ramps,
    "balance": balance,
    "reserve": reserve,
    "start": starts,
    "stop": starts,
    "min_up": minimum_times,
    "min_down": minimum_times,
    "pin": pins,
    "line": lines,
    "storage": storage,
    "energy": energy,
    "emission": emissions,
    "link": links,
    "outage": outages,
    "fuel": fuel,
}
"""For each kind of violation, the module whose `check` finds it and whose `describe` words it.

It may also have a `phrase`, for its unit's row in a table, where `plain_phrase` will not do.
The reserve's are found in its `holdings` and the fuel's in its `burning`, which the audit keeps.
"""
OF_WHOLE_RUN = ("energy", "emission", "fuel")
"""These are listed under the last period of the run, or of a budget's block."""


@dataclass(frozen=True, eq=False)
class Audit:
    """What a dispatch costs and breaks. Arrays have a row for each period."""

    facts: Facts
    unit_costs_per_h: Floats
    """With its fuel and its extra price, but not with the price of what it emits."""
    holdings: tuple[reserve.Holding, ...]
    """For each of the case's `requirements`."""
    burning: fuel.Burning
    unit_start_costs: Floats
    """With start fuel."""
    unit_stop_costs: Floats
    unit_emission_costs: Floats
    loss_mw: Floats
    surplus_mw: Floats
    violations: tuple[Violation, ...]

    @cached_property
    def cost(self) -> float:
        running_cost = self.unit_costs_per_h.sum() * self.facts.case.period_hours
        others = self.unit_stop_costs.sum() + self.unit_emission_costs.sum() + self.shed_cost
        return float(running_cost + self.start_cost + others + self.reserve_shortage_cost)

    @cached_property
    def unit_spending(self) -> Floats:
        """The money that each unit spends in each period, with its starts, stops and emissions."""
        running_costs = self.unit_costs_per_h * self.facts.case.period_hours
        switching_costs = self.unit_start_costs + self.unit_stop_costs
        return np.asarray(running_costs + self.unit_emission_costs + switching_costs)

    @property
    def period_costs(self) -> Floats:
        """What the units spend, and the prices of load that is shed and reserve that is short."""
        case = self.facts.case
        penalties_per_h = self.shed_mw * (case.shed_price or 0.0)
        for holding in self.holdings:
            penalties_per_h += holding.short_mw * (holding.rule.shortage_price or 0.0)
        return np.asarray(self.unit_spending.sum(axis=1) + penalties_per_h * case.period_hours)

    @property
    def reserve_shortage_cost(self) -> float:
        priced = (one for one in self.holdings if one.rule.shortage_price)
        cost_per_h = sum(one.short_mw.sum() * (one.rule.shortage_price or 0.0) for one in priced)
        return float(cost_per_h * self.facts.case.period_hours)

    @property
    def unit_reserves_mw(self) -> Floats:
        """Upward, with no limit of time."""
        return self.holdings[0].unit_mw

    @cached_property
    def unit_down_reserves_mw(self) -> Floats:
        return reserve.downward_mw(self.facts)

    @property
    def stored_mwh(self) -> Floats:
        """At the end of each period; NaN for a unit with no store."""
        return self.facts.stored_mwh

    @property
    def shed_mw(self) -> Floats:
        return np.asarray(self.facts.shed_mw.sum(axis=1))

    @property
    def shed_cost(self) -> float:
        case = self.facts.case
        return float(self.shed_mw.sum() * case.period_hours * (case.shed_price or 0.0))

    @property
    def emissions(self) -> dict[str, float]:
        return {name: float(amounts.sum()) for name, amounts in self.facts.emitted.items()}

    @property
    def fuel_burnt(self) -> dict[str, Floats]:
        """For each fuel, by period and unit, with start fuel."""
        return self.burning.burnt

    @cached_property
    def fuel_costs(self) -> dict[str, Floats]:
        """What that costs."""
        prices = self.burning.prices
        return {name: burnt * prices[name][:, None] for name, burnt in self.fuel_burnt.items()}

    @property
    def outputs_mw(self) -> Floats:
        return self.facts.outputs_mw

    @property
    def running(self) -> Flags:
        return self.facts.running

    @property
    def start_cost(self) -> float:
        return float(self.unit_start_costs.sum())

    def describe(self, violation: Violation) -> str:
        case = self.facts.case
        text = RULES[violation.kind].describe(self.facts, violation)
        if violation.unit is not None:  # Its sentence opens with its name.
            text = text.replace(violation.unit, as_subject(violation.unit), 1)
        if not case.is_schedule or violation.kind in OF_WHOLE_RUN:
            return text
        return f"{case.clock.title(violation.period)}: {text}"

    def phrase(self, violation: Violation) -> str:
        """A unit's violation in a few words, without the unit's name."""
        return str(getattr(RULES[violation.kind], "phrase", plain_phrase)(violation))

    @property
    def reserve_mw(self) -> Floats:
        return np.asarray(self.unit_reserves_mw.sum(axis=1))


def audit_dispatch(
    case: Case,
    outputs_mw: ArrayLike,
    tolerance_mw: float = DEFAULT_TOLERANCE_MW,
    running: ArrayLike | None = None,
    *,
    stored_mwh: ArrayLike | None = None,
    shed_mw: ArrayLike | None = None,
    link_flows_mw: ArrayLike | None = None,
) -> Audit:
    """Cost a dispatch and list each rule that it breaks by more than the tolerance.

    Without `running`, a unit that can stop runs where its output is not 0. Without
    `stored_mwh`, the levels are worked out. Without `link_flows_mw`, no link carries anything.
    """
    units = case.units
    outputs = np.array(outputs_mw, dtype=float, ndmin=2)
    if outputs.shape != (case.periods, len(units)) or not np.isfinite(outputs).all():
        raise InputError(
            "The dispatch needs a finite output for each unit and period. "
            f"The case has {count(len(units), 'unit')} and {count(case.periods, 'period')}."
        )
    chosen = np.abs(outputs) > ROUNDING_MW if running is None else np.array(running, bool, ndmin=2)
    if chosen.shape != outputs.shape:
        raise InputError("running must have the shape of outputs_mw.")
    is_on = (chosen | [not unit.can_stop for unit in units]) & ~case.period_limits.is_out
    facts = Facts(
        case,
        outputs,
        is_on,
        tolerance_mw,
        _stated_levels(case, stored_mwh),
        _shed_by_place(case, shed_mw),
        _stated_link_flows(case, link_flows_mw),
    )
    holdings = reserve.holdings(facts)
    burning = fuel.burning_of(facts)
    found = {reserve: reserve.shortfalls(facts, holdings), fuel: fuel.over_caps(facts, burning)}
    violations: list[Violation] = []
    for rule in dict.fromkeys(RULES.values()):
        violations += found[rule] if rule in found else rule.check(facts)
    costs = costs_per_h(units, outputs)
    for index, with_fuel in burning.costs_per_h.items():
        costs[:, index] = with_fuel
    costs += case.period_limits.extra_prices * outputs
    emission_costs = np.zeros(outputs.shape)
    for pollutant in case.pollutants:
        if pollutant.price:
            emission_costs += np.reshape(pollutant.price, (-1, 1)) * facts.emitted[pollutant.name]
    return Audit(
        facts,
        np.where(is_on, costs, 0.0),
        holdings,
        burning,
        starts.costs(facts) + burning.start_costs,
        starts.stop_costs(facts),
        emission_costs,
        balance.loss_mw(facts),
        balance.surplus_mw(facts),
        tuple(sorted(violations, key=lambda violation: violation.period)),
    )


def _stated_levels(case: Case, stored_mwh: ArrayLike | None) -> Floats | None:
    if stored_mwh is None:
        return None
    levels_mwh = np.array(stored_mwh, float, ndmin=2)
    if levels_mwh.shape != (case.periods, len(case.units)) or np.isinf(levels_mwh).any():
        raise InputError("stored_mwh must have the shape of outputs_mw.")
    for index in case.stores:
        is_missing = np.isnan(levels_mwh[:, index])
        if is_missing.any() and not is_missing.all():
            raise InputError(
                f"{case.units[index].name} has no level in period {is_missing.argmax() + 1}. "
                "Give all of its levels, or none."
            )
    return levels_mwh


def _stated_link_flows(case: Case, link_flows_mw: ArrayLike | None) -> Floats | None:
    if link_flows_mw is None:
        return None
    flows_mw = np.array(link_flows_mw, float, ndmin=2)
    if flows_mw.shape != (case.periods, len(case.links)) or not np.isfinite(flows_mw).all():
        raise InputError(
            "The dispatch needs a finite flow for each link and period. "
            f"The case has {count(len(case.links), 'link')} and {count(case.periods, 'period')}."
        )
    return flows_mw


def _shed_by_place(case: Case, shed_mw: ArrayLike | None) -> Floats | None:
    """A period's total is shared among the buses as their load is."""
    if shed_mw is None:
        return None
    given_mw = np.array(shed_mw, float)
    places = len(case.buses) or 1
    if np.isfinite(given_mw).all() and given_mw.size == case.periods * places:
        return given_mw.reshape(case.periods, places)
    if not np.isfinite(given_mw).all() or given_mw.size != case.periods:
        raise InputError("The load shed needs a figure for each period, or each period and bus.")
    loads_mw = np.maximum(case.network.loads_mw, 0.0)
    shares = loads_mw / loads_mw.sum(axis=1, keepdims=True).clip(ROUNDING_MW)
    return np.asarray(given_mw.reshape(-1, 1) * shares)
