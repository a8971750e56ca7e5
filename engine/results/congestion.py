"""The full lines of a result in words, and its buses and lines as tables."""

from __future__ import annotations

import math

import numpy as np

from engine.model.wording import listing, money, mw
from engine.results.accounts import settlement_prices
from engine.results.prices import slopes_at
from engine.results.result import Prices, Result
from engine.rules.audit import Audit

LEAST_FACTOR = 0.05


def full_lines_text(result: Result, period: int, most: int = 20) -> list[str]:
    case, audit = result.case, result.audit
    if audit is None or not case.lines or period >= len(result.prices):
        return []
    priced = sorted(result.prices[period].lines, key=lambda pair: -pair[1])
    texts = [_full_line(result, audit, period, *pair) for pair in priced[:most]]
    return texts + [f"And {len(priced) - most} more."] * (len(priced) > most) or [
        "No line's limit raises the cost."
    ]


def _full_line(result: Result, audit: Audit, period: int, index: int, price: float) -> str:
    case, flow_mw = result.case, float(audit.facts.flows_mw[period, index])
    line, network, energy = case.lines[index], case.network, settlement_prices(result)[0][period]
    factors = network.grid.shift_factors([index])[0]
    loading = (
        math.copysign(1, flow_mw) * (factors - factors @ network.shares[period])[network.unit_buses]
    )
    held, pushed = [], []
    for n in np.argsort(-np.abs(loading), kind="stable")[:200].tolist():
        unit, output_mw = case.units[n], float(audit.outputs_mw[period, n])
        if audit.running[period, n] and abs(loading[n]) >= LEAST_FACTOR:
            slopes = slopes_at(
                unit,
                output_mw,
                (float(case.timetable.low_mw[period, n]), float(case.timetable.high_mw[period, n])),
            )
            held += [unit.name] * bool(
                loading[n] > 0 and slopes.up is not None and slopes.up < energy
            )
            pushed += [unit.name] * bool(
                loading[n] < 0 and slopes.down is not None and slopes.down > energy
            )
    ends = (line.from_bus, line.to_bus)[:: 1 if flow_mw > 0 else -1]
    text = (
        f"{line.name} is full, with {mw(abs(flow_mw), 1)} from {ends[0]} to {ends[1]}. "
        f"A MW more would save {money(price, case.in_currency('$/h'))}, "
        f"so the loads pay {money(price * abs(flow_mw), case.in_currency('$/h'))} more "
        f"than the units get."
    )
    effects = [
        f"{verb} {listing(names, 4)}"
        for verb, names in (("holds down", held), ("pushes up", pushed))
        if names
    ]
    return f"{text} It {', and '.join(effects)}." if effects else text


def bus_text(result: Result, period: int, index: int) -> str:
    case = result.case
    text = f"Bus {case.buses[index].name}: {mw(case.network.loads_mw[period, index], 1)} of load"
    if period >= len(result.prices) or not result.prices[period].buses:
        return f"{text}."
    price, energy = result.prices[period].buses[index], settlement_prices(result)[0][period]
    return (
        f"{text}, at {money(price, case.in_currency('$/MWh'))}: {energy:,.2f} for energy, "
        f"{price - energy:+,.2f} for congestion."
    )


def network_tables(result: Result, audit: Audit) -> dict[str, list[list[object]]]:
    case = result.case
    lines: list[list[object]] = [
        ["line", "period", "from", "to", "flow_mw", "limit_mw", "price_per_mwh"]
    ]
    buses: list[list[object]] = [["bus", "period", "load_mw", "price_per_mwh"]]
    for period in range(case.periods if case.buses else 0):
        prices = result.prices[period] if result.prices else Prices(None, None, None)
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
    return {"Lines": lines, "Buses": buses} if case.buses else {}
