"""Marginal prices: what a little more load or reserve costs, with each unit in its range.

A linear program chooses the cheapest small movements of all units in all periods, so loss
factors, a binding reserve and ramps between periods are all counted.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from dataclasses import dataclass

from engine.model.case import Case
from engine.model.unit import Unit
from engine.results.result import Prices
from engine.rules.audit import Audit

NEAR_MW = 1e-5
# The change that is priced, as a share of how far each unit may move.
PROBE = 1e-3
CHEAPEST_FEW = 8

Column = tuple[float, list[tuple[int, float]]]
"""A movement's cost, and its coefficient in each row that it touches."""


@dataclass(frozen=True)
class Slopes:
    """A unit's incremental cost in $/MWh each way, or None where it cannot go that way."""

    up: float | None
    down: float | None


def slopes_at(unit: Unit, output_mw: float, window_mw: tuple[float, float]) -> Slopes:
    def towards(target_mw: float) -> float | None:
        inside = any(low <= target_mw <= high for low, high in unit.allowed_mw(window_mw))
        piece = next((p for p in unit.curve if p.from_mw <= target_mw <= p.to_mw), None)
        if not inside or piece is None:
            return None
        here = [p.cost_at(output_mw) for p in unit.curve if p.from_mw <= output_mw <= p.to_mw]
        if here and piece.cost_at(output_mw) > min(here) + 1e-4:
            return None  # The cost jumps, so there is no price per MW.
        return piece.slope(output_mw, target_mw)

    return Slopes(towards(output_mw + NEAR_MW), towards(output_mw - NEAR_MW))


def _worth_moving(columns: list[Column], periods: int) -> list[Column]:
    """Of movements that no ramp ties and that do the same job, only the cheapest few can count."""
    tied, alike = [], defaultdict(list)
    for cost, entries in columns:
        if entries[-1][0] >= 2 * periods:
            tied.append((cost, entries))
        else:
            period, delivered = entries[0]
            alike[period, delivered > 0, len(entries)].append((cost, entries))
    for group in alike.values():
        tied += heapq.nsmallest(CHEAPEST_FEW, group, lambda c: c[0] / max(abs(c[1][0][1]), 1e-9))
    return tied


def marginal_prices(case: Case, audit: Audit) -> tuple[Prices, ...]:
    """Prices for each period of a feasible dispatch."""
    from pyscipopt import LP  # Slow to import, and the window should not wait for it.

    program = LP()
    periods = case.periods
    binding = audit.reserve_mw < case.reserves_mw + NEAR_MW
    # Rows: each period's balance, then each period's reserve, then the ramps that bind.
    sides = [(0.0, 0.0)] * periods + [(0.0 if b else -1e9, 1e9) for b in binding]
    columns: list[Column] = []
    delivery = case.delivery(audit.outputs_mw)
    for index in case.online:
        unit, path_mw = case.units[index], audit.outputs_mw[:, index].tolist()
        down_mw, up_mw = unit.ramps_mw
        ramp_rows = {}
        for period in range(1, periods):
            rise_mw = path_mw[period] - path_mw[period - 1]
            at_up, at_down = rise_mw > up_mw - NEAR_MW, -rise_mw > down_mw - NEAR_MW
            if at_up or at_down:
                ramp_rows[period] = len(sides)
                sides.append((0.0 if at_down else -1e9, 0.0 if at_up else 1e9))
        for period, output_mw in enumerate(path_mw):
            slopes = slopes_at(unit, output_mw, unit.window_mw(None if period else unit.p_prev_mw))
            for sign, slope in ((1.0, slopes.up), (-1.0, slopes.down)):
                if slope is None:
                    continue
                entries = [(period, sign * float(delivery[period, index]))]
                if output_mw + sign * NEAR_MW > unit.knee_mw:
                    entries.append((periods + period, -sign))
                if period in ramp_rows:
                    entries.append((ramp_rows[period], sign))
                if period + 1 in ramp_rows:
                    entries.append((ramp_rows[period + 1], -sign))
                columns.append((sign * slope, entries))
    columns = _worth_moving(columns, periods)
    if not columns:
        return tuple(Prices(None, None, None if binds else 0.0) for binds in binding)
    program.addRows([[] for _ in sides], [low for low, _ in sides], [high for _, high in sides])
    program.addCols(
        [entries for _, entries in columns],
        [cost for cost, _ in columns],
        [0.0] * len(columns),
        [1.0] * len(columns),
    )
    standing = program.solve()

    def price(row: int, change: float) -> float | None:
        program.chgSide(row, change, change if row < periods else 1e9)
        cost = program.solve()
        is_possible = program.isOptimal()
        program.chgSide(row, *sides[row])
        return round(float(cost - standing) / change, 6) + 0.0 if is_possible else None

    return tuple(
        Prices(
            price(period, PROBE),
            price(period, -PROBE),
            price(periods + period, PROBE) if binding[period] else 0.0,
        )
        for period in range(periods)
    )
