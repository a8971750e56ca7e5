"""A result in the user's terms: its verdict, its faults, and what holds each unit where it is."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.model.case import Case
from engine.model.unit import Unit
from engine.ranges import Floats, Range
from engine.results.accounts import unit_prices_in
from engine.results.charges import paid_per_mwh, tolls_per_mwh
from engine.results.margin import NEAR_MW, slopes_at
from engine.results.network.shares import LEAST_PRICE, holds
from engine.results.reserve.holds import held_by_reserve
from engine.results.reserve.shortage import short_mwh
from engine.results.result import NO_PRICES, Prices, Result
from engine.results.stores import level_word, store_reason
from engine.results.totals import shed_mwh
from engine.rules.audit import Audit
from engine.rules.costs import costs_per_h
from engine.solvers.outcome import proof_tolerance
from engine.wording import decimals_in, figure, money, mw, mwh, significant, span

NEAR_ENOUGH = 0.001
"""A gap of this share of the cost is within what fuel prices and forecasts are known to."""
FREE = "free to follow the load"


@dataclass(frozen=True)
class UnitLine:
    """One unit in one period, as a row of the dispatch's table."""

    name: str
    output_mw: float
    cost_per_h: float
    incremental_cost: float | None
    reserve_mw: float
    held_by: str


def unit_lines(audit: Audit, period: int = 0, prices: Prices = NO_PRICES) -> list[UnitLine]:
    """The table of one period's dispatch, in the order of the case's units."""
    case = audit.facts.case
    held_by = _HeldBy(audit, period, prices)
    paid = paid_per_mwh(case, period, audit.outputs_mw[period]).tolist()
    lines = []
    for index, unit in enumerate(case.units):
        output_mw = float(audit.outputs_mw[period, index])
        slopes = slopes_at(unit, output_mw, (unit.p_min_mw, unit.p_max_mw))
        slope = slopes.down if slopes.up is None else slopes.up
        slope = None if slope is None else slope + paid[index]
        lines.append(
            UnitLine(
                name=unit.name,
                output_mw=output_mw,
                cost_per_h=float(audit.unit_costs_per_h[period, index]),
                incremental_cost=slope if audit.running[period, index] else None,
                reserve_mw=float(audit.unit_reserves_mw[period, index]),
                held_by=held_by.text(index),
            )
        )
    return lines


class _HeldBy:
    """What holds each unit where it is, in one period."""

    def __init__(self, audit: Audit, period: int, prices: Prices) -> None:
        case = self._case = audit.facts.case
        self._audit = audit
        self._period = period
        self._holds = holds(audit, period, prices)
        self._faults = {one.unit: one for one in audit.violations if one.period == period}
        self._by_reserve = held_by_reserve(audit, period, prices)
        self._windows_mw = case.windows_mw(audit.outputs_mw, audit.running, period)
        self._budget_tolls = tolls_per_mwh(audit, period, prices)[0]

    def text(self, index: int) -> str:
        unit = self._case.units[index]
        period = self._period
        pinned_on = unit.pinned_on[period] if unit.pinned_on else None
        if fault := self._faults.get(unit.name):
            return self._audit.phrase(fault)
        if not self._audit.running[period, index]:
            return "pinned off" if pinned_on is False else state_word(self._audit, period, index)
        if unit.pinned_mw and unit.pinned_mw[period] is not None:
            return "pinned"
        rule = self._binding_rule(index)
        return f"{rule}, pinned on" if pinned_on else rule

    def _binding_rule(self, index: int) -> str:
        """The unit's own limits come first, then reserve, its store or budget, and the lines."""
        audit = self._audit
        case = self._case
        period = self._period
        output_mw = float(audit.outputs_mw[period, index])
        stops = _stops_of_period(audit, period, index) if case.varies_by_period else []
        rule = _own_limit(case.units[index], output_mw, self._windows_mw[index], stops)
        if rule == FREE:
            rule = self._by_reserve.get(index, FREE)
        if index in case.stores:
            rule = _store_held_by(audit, period, index, rule)
        elif rule == FREE and self._budget_tolls[index]:
            return "energy budget"
        if rule == FREE and (hold := self._holds.get(index)):
            return f"{'held down' if hold.is_down else 'pushed up'} by line {hold.line}"
        return rule


def _store_held_by(audit: Audit, period: int, index: int, as_a_unit: str) -> str:
    is_waiting = abs(audit.outputs_mw[period, index]) < 10 * NEAR_MW
    if as_a_unit == "minimum" and not is_waiting:
        return "charging at its most" if audit.outputs_mw[period, index] < 0 else as_a_unit
    if as_a_unit == FREE or is_waiting:
        return level_word(audit, period, index) or ("waiting" if is_waiting else FREE)
    return as_a_unit


def state_word(audit: Audit, period: int, index: int) -> str:
    """On or off; "out" if it is unavailable then, and "off line" if it is for the whole run."""
    case = audit.facts.case
    if not case.units[index].online:
        return "off line"
    if audit.running[period, index]:
        return "on"
    return "out" if case.period_limits.is_out[period, index] else "off"


def _stops_of_period(audit: Audit, period: int, index: int) -> list[tuple[float, str]]:
    facts = audit.facts
    cell = (period, index)
    table = facts.case.period_limits
    start_mw, stop_mw = facts.case.units[index].edge_caps_mw
    stops = [
        (table.high_mw[cell], "all that is available"),
        (table.low_mw[cell], "required output"),
    ]
    if facts.starts[cell]:
        stops.append((start_mw, "start cap"))
    if facts.stops_next[cell]:
        stops.append((stop_mw, "stop cap"))
    return stops


def _own_limit(
    unit: Unit, output_mw: float, window_mw: Range, more: list[tuple[float, str]]
) -> str:
    if unit.p_min_mw == unit.p_max_mw:
        return "fixed output"
    stops = [(unit.p_max_mw, "maximum"), (unit.p_min_mw, "minimum"), *more]
    for zone in unit.zones_mw:
        stops += [(zone[0], f"below zone {span(*zone)}"), (zone[1], f"above zone {span(*zone)}")]
    stops += [(edge_mw, "ramp limit") for edge_mw in window_mw]
    stops += [(piece.from_mw, "change of cost piece") for piece in unit.cost_pieces]
    stops += [(cusp_mw, "valve point") for piece in unit.curve for cusp_mw in piece.cusps_mw()]
    return next((why for at_mw, why in stops if abs(at_mw - output_mw) < 10 * NEAR_MW), FREE)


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
    text = f"{line.name} gives {mw(line.output_mw)}: {line.held_by}."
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
