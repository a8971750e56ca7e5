"""What each full line does to the locational marginal prices (LMPs), and so to the units.

    LMP(bus) = the price of energy on its island − Σ over full lines of price × PTDF(line, bus)

The PTDF is the flow that a MW from that bus to the island's loads would add to the line. Each term
is that line's *share* of the LMP. A line that would be full in a contingency counts likewise.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.model.network.flowgates import NO_CONTINGENCY
from engine.ranges import Floats
from engine.results.charges import paid_per_mwh, tolls_per_mwh
from engine.results.margin import slopes_at
from engine.results.result import Prices
from engine.rules.audit import Audit

LEAST_PRICE = 0.005
"""In $/MWh. Anything less is written as zero."""


@dataclass(frozen=True)
class Hold:
    """The full line that does most to keep a unit from where the price of energy would put it."""

    line: str
    is_down: bool


def pair_name(line: str, lost: str) -> str:
    return f"{line} if {lost} is lost"


def energy_prices(audit: Audit, period: int, prices: Prices) -> Floats:
    """For each bus, the mean price that the loads of its island pay."""
    return audit.facts.case.network.island_means(np.array(prices.buses), period)


def shares_of_lines(audit: Audit, period: int, prices: Prices) -> tuple[list[str], Floats]:
    """The lines that have a price, and for each a row of its shares in $/MWh."""
    case = audit.facts.case
    priced = [(line, NO_CONTINGENCY, price) for line, price in prices.lines] + list(prices.outages)
    if not priced:
        return [], np.zeros((0, len(case.buses)))
    lines, contingencies, worths = map(np.array, zip(*priced, strict=True))
    flowgates = case.flowgates.after_contingency(lines, contingencies)
    factors = case.flowgates.ptdfs(flowgates)
    factors -= case.network.island_means(factors, period)
    signed = np.copysign(worths, case.flowgates.flows_mw(flowgates, audit.facts.flows_mw[period]))
    names = [line.name for line in case.lines]
    titles = [
        names[n] if k == NO_CONTINGENCY else pair_name(names[n], names[k]) for n, k, _ in priced
    ]
    return titles, -signed[:, None] * factors


def blame(audit: Audit, period: int, prices: Prices) -> list[tuple[float, str]]:
    """For each bus, its congestion price and the line that does most to move it that way."""
    names, shares = shares_of_lines(audit, period, prices)
    least = LEAST_PRICE * audit.facts.case.money_scale
    if not names:
        return [(0.0, "")] * len(audit.facts.case.buses)
    totals = shares.sum(axis=0)
    largest = np.argmax(shares * np.sign(totals), axis=0)
    return [
        (total, names[row] if abs(total) >= least else "")
        for total, row in zip(totals.tolist(), largest.tolist(), strict=True)
    ]


def holds(audit: Audit, period: int, prices: Prices) -> dict[int, Hold]:
    """By their positions, the units that would move at the price of energy, but for a line."""
    if not (prices.lines or prices.outages):
        return {}
    case = audit.facts.case
    energies = energy_prices(audit, period, prices)
    table = case.period_limits
    blamed = blame(audit, period, prices)
    found = {}
    added = paid_per_mwh(case, period, audit.outputs_mw[period]) + sum(
        tolls_per_mwh(audit, period, prices)
    )
    for index in sorted({*np.flatnonzero(audit.running[period]).tolist()} - case.stores.keys()):
        bus = case.network.unit_buses[index]
        (congestion, line) = blamed[bus]
        if not line:
            continue
        energy = energies[bus]
        window_mw = float(table.low_mw[period, index]), float(table.high_mw[period, index])
        slopes = slopes_at(case.units[index], float(audit.outputs_mw[period, index]), window_mw)
        would_rise = slopes.up is not None and slopes.up + added[index] < energy
        would_fall = slopes.down is not None and slopes.down + added[index] > energy
        if would_rise if congestion < 0 else would_fall:
            found[index] = Hold(line, congestion < 0)
    return found
