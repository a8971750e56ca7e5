"""What the full lines do to prices and to units, and the buses and lines as tables.

A bus's price is that of energy, less for each full line its price times the flow that a MW from
that bus to the loads would add to it. Each of those terms is that line's *share* of the price.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.model.ranges import Floats
from engine.model.wording import listing, money, mw
from engine.results.prices import NEAR_MW, slopes_at
from engine.results.result import Prices, Result
from engine.results.whole_run.charges import paid_per_mwh, tolls_per_mwh
from engine.rules.audit import Audit

LEAST_PRICE = 0.005
"""In $/MWh. Anything less is written as zero."""


@dataclass(frozen=True)
class Hold:
    """The full line that does most to keep a unit from where the price of energy would put it."""

    line: str
    is_down: bool


@dataclass(frozen=True)
class LineFlow:
    name: str
    from_bus: str
    to_bus: str
    flow_mw: float | None
    """None if it is switched out."""
    limit_mw: float | None
    loading_percent: float | None
    price: float | None
    """What a MW more of its limit would save in an hour."""


@dataclass(frozen=True)
class BusPrice:
    name: str
    load_mw: float
    output_mw: float
    price: float | None
    congestion: float | None
    """The part of its price that the full lines make."""
    mostly_from: str
    """The line with the largest share in that."""


def _energy_price(audit: Audit, period: int, prices: Prices) -> float:
    return float(audit.facts.case.network.shares[period] @ prices.buses)


def _shares(audit: Audit, period: int, prices: Prices) -> Floats:
    """In $/MWh, with a row for each of `prices.lines` and a column for each bus."""
    network = audit.facts.case.network
    lines, line_prices = zip(*prices.lines, strict=True)
    factors = network.factors_to_loads(lines, period)
    signed_prices = np.copysign(line_prices, audit.facts.flows_mw[period, list(lines)])
    return np.asarray(-signed_prices[:, None] * factors)


def _blame(audit: Audit, period: int, prices: Prices) -> list[tuple[float, str]]:
    """For each bus, its congestion price and the line that does most to move it that way."""
    case = audit.facts.case
    if not prices.lines:
        return [(0.0, "")] * len(case.buses)
    shares = _shares(audit, period, prices)
    totals = shares.sum(axis=0)
    largest = np.argmax(shares * np.sign(totals), axis=0)
    return [
        (total, case.lines[prices.lines[row][0]].name if abs(total) >= LEAST_PRICE else "")
        for total, row in zip(totals.tolist(), largest.tolist(), strict=True)
    ]


def holds(audit: Audit, period: int, prices: Prices) -> dict[int, Hold]:
    """By their positions, the units that would move at the price of energy, but for a line."""
    if not prices.lines:
        return {}
    case, energy = audit.facts.case, _energy_price(audit, period, prices)
    table, blame, found = case.timetable, _blame(audit, period, prices), {}
    added = paid_per_mwh(case, period, audit.outputs_mw[period]) + sum(
        tolls_per_mwh(audit, period, prices)
    )
    for index in sorted({*np.flatnonzero(audit.running[period]).tolist()} - case.stores.keys()):
        congestion, line = blame[case.network.unit_buses[index]]
        window_mw = float(table.low_mw[period, index]), float(table.high_mw[period, index])
        slopes = slopes_at(case.units[index], float(audit.outputs_mw[period, index]), window_mw)
        would_rise = slopes.up is not None and slopes.up + added[index] < energy
        would_fall = slopes.down is not None and slopes.down + added[index] > energy
        if line and (would_rise if congestion < 0 else would_fall):
            found[index] = Hold(line, congestion < 0)
    return found


def full_lines_text(result: Result, period: int, most: int = 20) -> list[str]:
    case, audit, prices = result.case, result.audit, result.prices_in(period)
    if audit is None or not case.lines or not prices.buses:
        return []
    if not prices.lines:
        return ["No line's limit raises the cost."]
    priced = sorted(prices.lines, key=lambda pair: -pair[1])
    held = holds(audit, period, prices)
    texts = [_full_line(audit, period, index, price, held) for index, price in priced[:most]]
    if len(priced) > most:
        texts.append(f"And {len(priced) - most} more.")
    return texts


def _full_line(audit: Audit, period: int, index: int, price: float, held: dict[int, Hold]) -> str:
    case = audit.facts.case
    line, per_h = case.lines[index], case.in_currency("$/h")
    twins = listing(_full_beside(audit, period, index))
    where = f"both on it and on {twins}, which is full beside it, " if twins else ""
    text = (
        f"{line.name} is full, with {_carried(audit, period, index)}. "
        f"A MW more {where}would save {money(price, per_h)}. It adds "
        f"{money(price * abs(audit.facts.flows_mw[period, index]), per_h)} to what the loads pay "
        "beyond what the units get."
    )
    effects = []
    for verb, is_down in (("holds down", True), ("pushes up", False)):
        names = [case.units[n].name for n, hold in held.items() if hold == Hold(line.name, is_down)]
        if names:
            effects.append(f"{verb} {listing(names, 4)}")
    return f"{text} It {', and '.join(effects)}." if effects else text


def _full_beside(audit: Audit, period: int, index: int) -> list[str]:
    """Parallel circuits share their flow, so raising the limit of one alone frees nothing."""
    lines = audit.facts.case.lines
    grid = audit.facts.case.network.grid
    is_parallel = (np.sort(grid.ends) == np.sort(grid.ends[index])).all(axis=1)
    is_full = np.abs(audit.facts.flows_mw[period]) >= grid.limits_mw - NEAR_MW
    return [lines[n].name for n in np.flatnonzero(is_parallel & is_full) if n != index]


def _carried(audit: Audit, period: int, index: int) -> str:
    line, flow_mw = audit.facts.case.lines[index], audit.facts.flows_mw[period, index]
    source, sink = (line.from_bus, line.to_bus) if flow_mw >= 0 else (line.to_bus, line.from_bus)
    return f"{mw(abs(flow_mw), 1)} from bus {source} to bus {sink}"


def line_text(audit: Audit, period: int, prices: Prices, index: int) -> str:
    line = audit.facts.case.lines[index]
    if not line.online:
        return f"{line.name} is switched out."
    if price := dict(prices.lines).get(index):
        return _full_line(audit, period, index, price, holds(audit, period, prices))
    if twins := _full_beside(audit, period, index):
        is_full = abs(audit.facts.flows_mw[period, index]) >= (line.limit_mw or np.inf) - NEAR_MW
        if is_full:
            return (
                f"{line.name} is full, with {_carried(audit, period, index)}. It shares its flow "
                f"with {listing(twins)}, which has the price of them all."
            )
        beside = f"It shares its flow with {listing(twins)}, which is full"
        return f"{line.name} carries {_carried(audit, period, index)}. {beside}."
    limit = "It has no limit" if line.limit_mw is None else f"Its limit is {mw(line.limit_mw, 1)}"
    return f"{line.name} carries {_carried(audit, period, index)}. {limit}."


def bus_text(audit: Audit, period: int, prices: Prices, index: int) -> str:
    case = audit.facts.case
    text = f"Bus {case.buses[index].name}: {mw(case.network.loads_mw[period, index], 1)} of load"
    if (shed_mw := audit.facts.shed_mw[period, index]) > 10 * NEAR_MW:
        text += f", of which {mw(shed_mw, 1)} is shed"
    if not prices.buses:
        return f"{text}."
    price, energy = prices.buses[index], _energy_price(audit, period, prices)
    text = f"{text}, at {money(price, case.in_currency('$/MWh'))}"
    if abs(price - energy) < LEAST_PRICE:
        return f"{text}, which no line changes."
    shares = _shares(audit, period, prices)[:, index]
    causes = [
        f"{shares[row]:+,.2f} from {case.lines[prices.lines[row][0]].name}"
        for row in np.argsort(-shares * np.sign(price - energy), kind="stable")
        if abs(shares[row]) >= LEAST_PRICE
    ]
    return (
        f"{text}: {energy:,.2f} for energy, {price - energy:+,.2f} for congestion. "
        f"Of that, {listing(causes, 3)}."
    )


def line_flows(audit: Audit, period: int, prices: Prices) -> list[LineFlow]:
    flows_mw, by_line, found = audit.facts.flows_mw[period].tolist(), dict(prices.lines), []
    for index, line in enumerate(audit.facts.case.lines):
        flow_mw = flows_mw[index] if line.online else None
        loading = None
        if flow_mw is not None and line.limit_mw is not None:
            loading = round(100 * abs(flow_mw) / max(line.limit_mw, NEAR_MW), 4)
        price = by_line.get(index, 0.0) if prices.buses and line.online else None
        ends = line.from_bus, line.to_bus
        found.append(LineFlow(line.name, *ends, flow_mw, line.limit_mw, loading, price))
    return found


def bus_prices(audit: Audit, period: int, prices: Prices) -> list[BusPrice]:
    case = audit.facts.case
    loads_mw = case.network.loads_mw[period].tolist()
    outputs_mw = np.bincount(case.network.unit_buses, audit.outputs_mw[period], len(case.buses))
    return [
        BusPrice(
            bus.name,
            loads_mw[index],
            float(outputs_mw[index]),
            prices.buses[index] if prices.buses else None,
            congestion if prices.buses else None,
            line,
        )
        for index, (bus, (congestion, line)) in enumerate(
            zip(case.buses, _blame(audit, period, prices), strict=True)
        )
    ]


def network_tables(result: Result, audit: Audit) -> dict[str, list[list[object]]]:
    case = result.case
    lines: list[list[object]] = [
        ["line", "period", "from", "to", "flow_mw", "limit_mw", "price_per_mwh"]
    ]
    buses: list[list[object]] = [["bus", "period", "load_mw", "price_per_mwh"]]
    for period in range(case.periods if case.buses else 0):
        prices = result.prices_in(period)
        flows_mw, by_line = audit.facts.flows_mw[period].round(6).tolist(), dict(prices.lines)
        lines += [
            [
                one.name,
                period + 1,
                one.from_bus,
                one.to_bus,
                flows_mw[n],
                one.limit_mw,
                by_line.get(n, 0.0),
            ]
            for n, one in enumerate(case.lines)
        ]
        loads_mw = case.network.loads_mw[period].round(6).tolist()
        buses += [
            [one.name, period + 1, loads_mw[n], prices.buses[n] if prices.buses else None]
            for n, one in enumerate(case.buses)
        ]
    if case.buses and case.shed_price is not None:
        for cells, shed_mw in zip(
            buses, ["shed_mw", *audit.facts.shed_mw.round(10).ravel().tolist()], strict=True
        ):
            cells.append(shed_mw)
    return {"Lines": lines, "Buses": buses} if case.buses else {}
