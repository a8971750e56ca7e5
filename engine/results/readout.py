"""A result in the user's terms: its verdict, its faults, and what holds each unit where it is."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.model.case import Case
from engine.model.unit import Unit
from engine.ranges import Flags, Floats
from engine.results.accounts import unit_prices_in
from engine.results.charges import (
    budget_tolls_per_mwh,
    paid_per_mwh,
    running_costs_per_h,
    tolls_per_mwh,
)
from engine.results.margin import NEAR_MW, slopes_at
from engine.results.network.shares import LEAST_PRICE, holds
from engine.results.operating.orders import out_of_service
from engine.results.reserve.holds import held_by_reserve
from engine.results.reserve.shortage import short_mwh
from engine.results.result import NO_PRICES, Prices, Result
from engine.results.stores import level_word, store_reason
from engine.results.totals import shed_mwh
from engine.rules.audit import Audit
from engine.rules.costs import costs_per_h
from engine.rules.facts import Violation
from engine.solvers.outcome import proof_tolerance
from engine.wording import as_subject, decimals_in, figure, money, mw, mwh, significant, span

NEAR_ENOUGH = 0.001
"""A gap of this share of the cost is within what fuel prices and forecasts are known to."""
FREE = "free to follow the load"
NOT_AVAILABLE = "off, not available"
"""As of sun at night. It is not "out", which means out of service."""
AT_LIMIT_MW = 10 * NEAR_MW
REMEMBERED_OUTPUTS = 20_000
"""Over a long run, a unit comes back to the same few outputs."""


@dataclass(frozen=True)
class UnitLine:
    """One unit in one period, as a row of the dispatch's table."""

    name: str
    output_mw: float
    cost_per_h: float
    """With the price of what it emits."""
    incremental_cost: float | None
    reserve_mw: float
    held_by: str


class UnitColumns(NamedTuple):
    """The same table by column, with a cell for each unit."""

    names: list[str]
    outputs_mw: list[float]
    costs_per_h: list[float]
    """Without the price of what they emit, for which a report has a column of its own."""
    incremental_costs: list[float | None]
    reserves_mw: list[float]
    held_by: list[str]


def unit_lines(audit: Audit, period: int = 0, prices: Prices = NO_PRICES) -> list[UnitLine]:
    """The table of one period's dispatch, in the order of the case's units."""
    columns = UnitTables(audit).columns(period, prices)
    columns = columns._replace(costs_per_h=running_costs_per_h(audit, period).tolist())
    return [UnitLine(*cells) for cells in zip(*columns, strict=True)]


class UnitTables:
    """The tables of a dispatch's periods. What they share is worked out once."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._names = [unit.name for unit in audit.facts.case.units]
        self._limits = _Limits(audit)
        self._is_resting = resting(audit.facts.case)
        self._faults: dict[int | None, dict[str | None, Violation]] = defaultdict(dict)
        for fault in audit.violations:
            self._faults[fault.period][fault.unit] = fault
        self._slope = lru_cache(REMEMBERED_OUTPUTS)(self._slope_at)

    def columns(self, period: int, prices: Prices) -> UnitColumns:
        audit = self._audit
        outputs_mw = audit.outputs_mw[period].tolist()
        paid = paid_per_mwh(audit.facts.case, period, audit.outputs_mw[period]).tolist()
        incremental_costs: list[float | None] = [None] * len(outputs_mw)
        for index in np.flatnonzero(audit.running[period]).tolist():
            if (slope := self._slope(index, outputs_mw[index])) is not None:
                incremental_costs[index] = slope + paid[index]
        return UnitColumns(
            names=self._names,
            outputs_mw=outputs_mw,
            costs_per_h=audit.unit_costs_per_h[period].tolist(),
            incremental_costs=incremental_costs,
            reserves_mw=audit.unit_reserves_mw[period].tolist(),
            held_by=_HeldBy(audit, period, prices, self._limits).texts(
                self._faults[period], self._is_resting[period]
            ),
        )

    def _slope_at(self, index: int, output_mw: float) -> float | None:
        unit = self._audit.facts.case.units[index]
        slopes = slopes_at(unit, output_mw, (unit.p_min_mw, unit.p_max_mw))
        return slopes.down if slopes.up is None else slopes.up


class _Limits:
    """Which of its own limits each running unit is at."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        units = audit.facts.case.units
        self._min_mw = np.array([unit.p_min_mw for unit in units], float)
        self._max_mw = np.array([unit.p_max_mw for unit in units], float)
        self._edge_caps_mw = np.reshape([unit.edge_caps_mw for unit in units], (-1, 2)).T
        self._ramps_mw = np.reshape([unit.ramps_mw for unit in units], (-1, 2)).T

    def reached_in(self, period: int) -> list[str]:
        """For each unit, the first that it is at, or else `FREE`."""
        audit = self._audit
        case = audit.facts.case
        outputs_mw = audit.outputs_mw[period]
        words = self._bounds_reached(period)
        is_free = audit.running[period] & (words == FREE)
        is_ramped = is_free & self._may_be_ramped(period)
        windows_mw = (
            case.windows_mw(audit.outputs_mw, audit.running, period) if is_ramped.any() else []
        )
        for index in np.flatnonzero(is_free).tolist():
            edges_mw = windows_mw[index] if is_ramped[index] else ()
            words[index] = _inner_limit(case.units[index], float(outputs_mw[index]), edges_mw)
        return list(words)

    def _bounds_reached(self, period: int) -> NDArray[np.object_]:
        facts = self._audit.facts
        stops = {"maximum": self._max_mw, "minimum": self._min_mw}
        if facts.case.varies_by_period:
            table = facts.case.period_limits
            start_mw, stop_mw = self._edge_caps_mw
            stops["all that is available"] = table.high_mw[period]
            stops["required output"] = table.low_mw[period]
            stops["start cap"] = np.where(facts.starts[period], start_mw, np.inf)
            stops["stop cap"] = np.where(facts.stops_next[period], stop_mw, np.inf)
        words = np.array([FREE] * len(self._min_mw), object)
        for why, at_mw in reversed(stops.items()):
            words[np.abs(at_mw - facts.outputs_mw[period]) < AT_LIMIT_MW] = why
        words[self._min_mw == self._max_mw] = "fixed output"
        return words

    def _may_be_ramped(self, period: int) -> Flags:
        """A sieve, as `windows_mw` is slow: the units that a ramp or an edge cap could hold."""
        outputs_mw = self._audit.outputs_mw
        if not period:
            return np.ones(outputs_mw.shape[1], bool)
        steps_mw = np.abs(np.diff(outputs_mw[period - 1 : period + 2], axis=0))
        to_ramps_mw = np.abs(steps_mw[:, None] - self._ramps_mw).min(axis=(0, 1))
        to_caps_mw = np.abs(outputs_mw[period] - self._edge_caps_mw).min(axis=0)
        return np.asarray(np.minimum(to_ramps_mw, to_caps_mw) < 2 * AT_LIMIT_MW)


class _HeldBy:
    """What holds each unit where it is, in one period."""

    def __init__(self, audit: Audit, period: int, prices: Prices, limits: _Limits) -> None:
        self._case = audit.facts.case
        self._audit = audit
        self._period = period
        self._holds = holds(audit, period, prices)
        self._by_reserve = held_by_reserve(audit, period, prices)
        self._own_limits = limits.reached_in(period)
        self._budget_tolls = budget_tolls_per_mwh(audit, period, prices)

    def texts(self, faults: dict[str | None, Violation], is_resting: Flags) -> list[str]:
        audit = self._audit
        period = self._period
        texts = state_words(audit, period)
        is_running = audit.running[period].tolist()
        for index, unit in enumerate(self._case.units):
            pinned_on = unit.pinned_on[period] if unit.pinned_on else None
            if fault := faults.get(unit.name):
                texts[index] = audit.phrase(fault)
            elif not is_running[index]:
                state = NOT_AVAILABLE if is_resting[index] else texts[index]
                texts[index] = "pinned off" if pinned_on is False else state
            elif unit.pinned_mw and unit.pinned_mw[period] is not None:
                texts[index] = "pinned"
            else:
                rule = self._binding_rule(index)
                texts[index] = f"{rule}, pinned on" if pinned_on else rule
        return texts

    def _binding_rule(self, index: int) -> str:
        """The unit's own limits come first, then reserve, its store or budget, and the lines."""
        rule = self._own_limits[index]
        if rule == FREE:
            rule = self._by_reserve.get(index, FREE)
        if index in self._case.stores:
            rule = _store_held_by(self._audit, self._period, index, rule)
        elif rule == FREE and self._budget_tolls[index]:
            return "energy budget"
        if rule == FREE and (hold := self._holds.get(index)):
            return f"{'held down' if hold.is_down else 'pushed up'} by line {hold.line}"
        return rule


def _store_held_by(audit: Audit, period: int, index: int, as_a_unit: str) -> str:
    is_waiting = abs(audit.outputs_mw[period, index]) < AT_LIMIT_MW
    if as_a_unit == "minimum" and not is_waiting:
        return "charging at its most" if audit.outputs_mw[period, index] < 0 else as_a_unit
    if as_a_unit == FREE or is_waiting:
        return level_word(audit, period, index) or ("waiting" if is_waiting else FREE)
    return as_a_unit


def resting(case: Case) -> Flags:
    """For each period and unit: whether it is in service, but the weather gives it too little."""
    return case.period_limits.is_out & ~out_of_service(case)


def state_word(audit: Audit, period: int, index: int) -> str:
    """On or off; "out" if it is unavailable then, and "off line" if it is for the whole run."""
    case = audit.facts.case
    cell = (period, index)
    return _state(case.units[index], audit.running[cell], case.period_limits.is_out[cell])


def state_words(audit: Audit, period: int) -> list[str]:
    """Likewise for each unit."""
    case = audit.facts.case
    is_out = case.period_limits.is_out[period].tolist()
    return list(map(_state, case.units, audit.running[period].tolist(), is_out))


def _state(unit: Unit, is_running: bool, is_out: bool) -> str:
    if not unit.online:
        return "off line"
    if is_running:
        return "on"
    return "out" if is_out else "off"


def _inner_limit(unit: Unit, output_mw: float, ramp_edges_mw: tuple[float, ...]) -> str:
    """What holds a unit between its bounds."""
    stops = []
    for zone in unit.zones_mw:
        stops += [(zone[0], f"below zone {span(*zone)}"), (zone[1], f"above zone {span(*zone)}")]
    stops += [(edge_mw, "ramp limit") for edge_mw in ramp_edges_mw]
    stops += [(piece.from_mw, "change of cost piece") for piece in unit.cost_pieces]
    stops += [(cusp_mw, "valve point") for piece in unit.curve for cusp_mw in piece.cusps_mw()]
    return next((why for at_mw, why in stops if abs(at_mw - output_mw) < AT_LIMIT_MW), FREE)


def verdict(result: Result) -> str:
    """The status in words. Only a proof earns "optimal" or "infeasible"."""
    audit = result.audit
    if audit is None:
        return _standing(result)
    if audit.violations:
        return "breaks the rules"
    given_up = []
    if unserved_mwh := shed_mwh(audit):
        given_up.append(f"sheds {mwh(unserved_mwh, 1)} of load")
    if lacking_mwh := short_mwh(audit):
        given_up.append(f"{mwh(lacking_mwh, 1)} short of reserve")
    if not given_up:
        return _standing(result)
    prices = "that price" if len(given_up) == 1 else "those prices"
    return f"{', and is '.join(given_up)}; at {prices}, {_standing(result)}"


def _standing(result: Result) -> str:
    if result.status == "feasible":
        found = "keeps every rule" if result.solver == "audit" else "best found"
        if result.gap is None:
            return found
        return f"{found}, at most {money(result.gap, result.case.cost_unit)} above the optimum"
    words = {"optimal": "proven optimal", "infeasible": "proven infeasible"}
    return words.get(result.status, "none found")


def gap_text(cost: float, bound: float, case: Case) -> tuple[str, bool]:
    """How far a cost can be above the optimum, and whether that is near enough to be a success."""
    gap = cost - bound
    if gap <= proof_tolerance(cost, case.money_scale):
        return "Optimal: the best cost has met the bound.", True
    saving = f"at most {money(gap, case.cost_unit)} could be saved"
    if not cost:
        return f"{saving.capitalize()}.", False
    share = gap / abs(cost)
    step = 10.0 ** (math.floor(math.log10(share)) - 1)
    percent = significant(100 * math.ceil(share / step) * step, 2)  # Up, so that it stays true.
    return f"Within {percent}% of the optimum: {saving}.", share <= NEAR_ENOUGH


def unit_reason(result: Result, line: UnitLine, period: int, index: int) -> str:
    """Where a running unit stands, and how its incremental cost compares with its price."""
    per_mwh = result.case.in_currency("$/MWh")
    price = unit_prices_in(result, period)[index]
    if result.audit is not None and index in result.case.stores:
        return store_reason(result, result.audit, period, index)
    text = f"{as_subject(line.name)} gives {mw(line.output_mw)}: {line.held_by}."
    if line.incremental_cost is None or result.audit is None or not result.prices:
        return text
    scale = result.case.money_scale
    tolls = (one[index] for one in tolls_per_mwh(result.audit, period, result.prices[period]))
    added = "".join(
        f" {cause} {'adds' if toll > 0 else 'takes'} {money(abs(toll), per_mwh, scale)} "
        f"{'to' if toll > 0 else 'from'} that cost."
        for cause, toll in zip(("Its energy budget", "The cap on emissions"), tolls, strict=True)
        if abs(toll) >= LEAST_PRICE * scale
    )
    text += f" Its incremental cost is {money(line.incremental_cost, per_mwh, scale)}"
    prices = result.prices[period]
    if prices.energy_up is None and prices.energy_down is None and not prices.buses:
        return f"{text}.{added}"
    name = "LMP at its bus" if result.case.buses else "price"
    return f"{text}, and the {name} is {money(price, per_mwh, scale)}.{added}"


def is_same_both_ways(prices: Prices, money_scale: float = 1.0) -> bool:
    """Whether a MW less of load saves what a MW more costs, so that one price says it all."""
    up = prices.energy_up
    down = prices.energy_down
    return up is not None and down is not None and abs(up - down) < LEAST_PRICE * money_scale


def describe_price(prices: Prices, currency: str = "$", money_scale: float = 1.0) -> str:
    """The marginal price in words: one figure, one for each way, or why there is none."""
    decimals = decimals_in(money_scale, 3)
    up = prices.energy_up
    down = prices.energy_down
    if up is None and down is None and prices.buses:
        return "none for the whole system, as an island cannot move: see the buses' LMPs"
    if up is None and down is None:
        return "none, as no unit can move within its range"
    if up is not None and is_same_both_ways(prices, money_scale):
        return f"{figure(up, decimals)} {currency}/MWh"
    more = "no unit can rise" if up is None else f"{figure(up, decimals)} {currency}/MWh up"
    return f"{more}, " + (
        "no unit can fall" if down is None else f"{figure(down, decimals)} {currency}/MWh down"
    )


def curve_points(unit: Unit) -> Floats:
    """Rows of output, cost and incremental cost to plot, with a gap of NaN between pieces."""
    points = []
    for piece in unit.curve:
        low_mw = max(piece.from_mw, unit.p_min_mw)
        high_mw = min(piece.to_mw, unit.p_max_mw)
        if low_mw <= high_mw:
            cusps_mw = [cusp_mw for cusp_mw in piece.cusps_mw() if low_mw < cusp_mw < high_mw]
            if unit.storage and low_mw < -NEAR_MW < 0 < high_mw:  # Its worth jumps at zero.
                cusps_mw = sorted([*cusps_mw, -NEAR_MW, 0.0])
            for start_mw, end_mw in pairwise([low_mw, *cusps_mw, high_mw]):
                for at_mw in np.linspace(start_mw, end_mw, 24).tolist():
                    points.append(
                        (at_mw, piece.cost_at(at_mw), piece.slope(at_mw, (start_mw + end_mw) / 2))
                    )
            points.append((high_mw, np.nan, np.nan))
    return np.array(points).T


def paid_curve_points(case: Case, period: int, index: int, at_mw: float | None = None) -> Floats:
    """Those, or just one, with the period's extra price, and its prices of pollutants and fuel."""
    unit = case.units[index]
    rates = case.rates
    points = curve_points(unit)
    if at_mw is not None:
        points = np.array([[at_mw], costs_per_h([unit], np.array([[at_mw]]))[0], [np.nan]])
    units = np.full(points.shape[1], index)
    extra = case.period_limits.extra_prices[period, index]
    points[1] += extra * points[0] + rates.at(units, points[0]) @ rates.prices[period]
    points[2] += extra + rates.slopes(units, points[0]) @ rates.prices[period]
    return points


def delivered_cost(case: Case, outputs_mw: Floats, index: int, *, rising: bool) -> float | None:
    """$/MWh at the load for a unit's next MW, or its last; None at the end of its range."""
    unit = case.units[index]
    slopes = slopes_at(unit, float(outputs_mw[index]), (unit.p_min_mw, unit.p_max_mw))
    slope = slopes.up if rising else slopes.down
    return None if slope is None else slope / float(case.delivery(outputs_mw)[index])
