"""What each unit earns and pays over a run, at the marginal prices, and what is curtailed."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.model.case import Case
from engine.model.plant_kinds import follows_weather
from engine.model.technology import technology_of
from engine.model.unit import Unit
from engine.ranges import Flags, Floats
from engine.results.reserve.figures import payments_per_h, reserve_prices
from engine.results.result import Prices, Result
from engine.rules.audit import Audit
from engine.rules.reserve import title_of
from engine.wording import count, significant

MERIT_BANDS = 6


@dataclass(frozen=True)
class Account:
    name: str
    energy_mwh: float
    starts: int
    revenue: float | None
    """For energy and from each reserve rule. None if the result has no prices."""
    cost: float
    """Fuel, starts, stops and the price of what it emits."""
    shortfall: float | None
    """The part of its cost that its revenue leaves unpaid, over the periods that have a price."""
    spilled_mwh: float
    """Wind and sun that are curtailed. The name is a released key."""

    @property
    def earnings(self) -> float | None:
        return None if self.revenue is None else self.revenue - self.cost


def _energy_price(prices: Prices) -> float | None:
    """Where no unit can rise, the last MW sets it."""
    return prices.energy_down if prices.energy_up is None else prices.energy_up


def energy_prices(result: Result) -> Floats:
    """For each period; NaN if it has none."""
    return np.array([_energy_price(result.prices_in(n)) for n in range(result.case.periods)], float)


def unit_prices_in(result: Result, period: int) -> Floats:
    """The price of energy where each unit stands; 0 where there is none."""
    prices = result.prices_in(period)
    if prices.buses:
        return np.asarray(np.nan_to_num(prices.buses)[result.case.network.unit_buses])
    return np.full(len(result.case.units), _energy_price(prices) or 0.0)


def unit_prices(result: Result) -> Floats:
    """Those, with a row for each period."""
    return np.array([unit_prices_in(result, period) for period in range(result.case.periods)])


def _is_priced(result: Result) -> Flags:
    """Whether energy has a price where each unit stands. Shaped like the outputs."""
    case = result.case
    is_priced = np.empty((case.periods, len(case.units)), bool)
    for period in range(case.periods):
        prices = result.prices_in(period)
        if prices.buses:
            is_priced[period] = ~np.isnan(prices.buses)[case.network.unit_buses]
        else:
            is_priced[period] = _energy_price(prices) is not None
    return is_priced


def revenues_per_h(result: Result, audit: Audit) -> Floats:
    delivered_mw = audit.outputs_mw * result.case.delivery(audit.outputs_mw)
    return np.asarray(unit_prices(result) * delivered_mw + payments_per_h(result, audit))


def is_weather(unit: Unit) -> bool:
    """Whether what it could give and does not is curtailed."""
    return unit.available_mw is not None and follows_weather(unit)


def curtailed_mw(audit: Audit) -> Floats:
    """What wind and sun could give and do not. Shaped like the outputs."""
    case = audit.facts.case
    is_curtailable = (
        np.array([is_weather(unit) for unit in case.units]) & ~case.period_limits.is_out
    )
    return np.asarray(
        np.maximum(case.period_limits.high_mw - audit.outputs_mw, 0.0) * is_curtailable
    )


def accounts(result: Result) -> list[Account]:
    """One for each unit, over the whole run. Empty if there is no dispatch."""
    return [] if result.audit is None else list(_accounts(result, result.audit))


@lru_cache(maxsize=1)
def _accounts(result: Result, audit: Audit) -> list[Account]:
    """The window asks again whenever another period is selected."""
    case = result.case
    earned_per_h = revenues_per_h(result, audit)
    energy_mwh, revenues, fuel, curtailed_mwh = (
        rates.sum(axis=0) * case.period_hours
        for rates in (
            audit.outputs_mw,
            earned_per_h,
            audit.unit_costs_per_h,
            curtailed_mw(audit),
        )
    )
    others = audit.unit_start_costs + audit.unit_stop_costs + audit.unit_emission_costs
    costs = fuel + others.sum(axis=0)
    starts = audit.facts.starts.sum(axis=0)
    unpaid = (audit.unit_costs_per_h - earned_per_h) * case.period_hours + others
    shortfalls = np.maximum(unpaid.sum(axis=0, where=_is_priced(result)), 0.0)
    return [
        Account(
            name=unit.name,
            energy_mwh=float(energy_mwh[index]),
            starts=int(starts[index]),
            revenue=float(revenues[index]) if result.prices else None,
            cost=float(costs[index]),
            shortfall=float(shortfalls[index]) if result.prices else None,
            spilled_mwh=float(curtailed_mwh[index]),
        )
        for index, unit in enumerate(case.units)
    ]


def unpriced_texts(result: Result) -> list[str]:
    """Which prices cannot be found, and why."""
    case = result.case
    lines = []

    def when(periods: list[int]) -> str:
        if not case.is_schedule:
            return ""
        return f" in {count(len(periods), 'period')}, from {case.clock.name(periods[0])}"

    prices = list(enumerate(result.prices))
    stuck = [n for n, one in prices if one.energy_up is None and one.energy_down is None]
    if stuck := [n for n in stuck if not result.prices[n].buses]:
        lines.append(
            f"Energy has no price{when(stuck)}, as no unit can move. Revenues count nothing for "
            "it, and nor do shortfalls."
        )
    for requirement, known in zip(case.requirements, reserve_prices(result), strict=True):
        if result.prices and (
            full := np.flatnonzero(np.isnan(known) & requirement.is_asked).tolist()
        ):
            lines.append(
                f"{title_of(requirement.rule)} has no price{when(full)}, as the running units can "
                "hold no more."
            )
    if unknown := [n for n, one in prices if None in one.stored]:
        lines.append(
            f"What a store holds has no worth{when(unknown)}, as no unit can make up for a MWh "
            "more or less in it."
        )
    return lines


def average_cost(unit: Unit) -> float:
    """In $/MWh, at full output."""
    extra = sum(unit.extra_price) / len(unit.extra_price) if unit.extra_price else 0.0
    return unit.curve[-1].cost_at(unit.p_max_mw) / max(abs(unit.p_max_mw), 1e-9) + extra


def merit_order(case: Case) -> list[int]:
    """The units on line, from the cheapest at full output. Stores come last."""
    return sorted(case.online, key=lambda n: (n in case.stores, average_cost(case.units[n])))


def fuel_names(case: Case) -> list[str]:
    """Each unit's fuel, or else its technology. Empty for a store, or where neither is known."""
    spellings = {unit.fuel.casefold(): unit.fuel for unit in case.units}
    names = []
    for unit in case.units:
        if unit.fuel or unit.storage or not (technology := technology_of(unit)):
            names.append(unit.fuel)
        else:
            names.append(spellings.get(technology.value.casefold(), technology.value))
    return names


def bands_mw(case: Case, outputs_mw: Floats, most: int) -> dict[str, tuple[Floats, Floats]]:
    """Output by unit; or in a large fleet by fuel, and where that is not known by merit order.

    The cheapest are first. Each has what it gives, and what it takes in, which is negative.
    """
    order = merit_order(case)
    groups = {case.units[n].name: [n] for n in order}
    if len(order) > most:
        groups = _grouped(case, outputs_mw, [n for n in order if outputs_mw[:, n].any()], most)
    given_mw = outputs_mw.clip(min=0)
    taken_mw = outputs_mw.clip(max=0)
    return {
        name: (given_mw[:, members].sum(axis=1), taken_mw[:, members].sum(axis=1))
        for name, members in groups.items()
    }


def _grouped(case: Case, outputs_mw: Floats, order: list[int], most: int) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = defaultdict(list)
    fuels = fuel_names(case)
    for index in order:
        groups[fuels[index] or ("Stores" if index in case.stores else "")].append(index)
    if len(groups) > most:  # Such fuels are one for each plant, and would group nothing.
        groups = {"": order}
    rest = groups.pop("", [])
    groups |= _by_merit(case, outputs_mw, rest, min(most - len(groups), MERIT_BANDS))
    ranks = {index: rank for rank, index in enumerate(order)}
    return dict(sorted(groups.items(), key=lambda group: ranks[group[1][len(group[1]) // 2]]))


def _by_merit(case: Case, outputs_mw: Floats, order: list[int], bands: int) -> dict[str, list[int]]:
    """Bands of the merit order with about the same energy, each named for its costs."""
    energies = np.abs(outputs_mw[:, order]).sum(axis=0)
    places = (bands * (np.cumsum(energies) - energies / 2) / (energies.sum() or 1)).astype(int)
    groups: dict[str, list[int]] = defaultdict(list)
    for place in np.unique(places):
        members = np.array(order)[places == place].tolist()
        costs = (average_cost(case.units[n]) for n in (members[0], members[-1]))
        ends = dict.fromkeys(map(significant, costs))
        groups[f"{' to '.join(ends)} {case.currency}/MWh"] += members
    return groups
