"""Marginal prices: what a little more load or reserve costs, with each unit in its state and range.

A linear program chooses the cheapest small movements of all units in all periods, so loss
factors, a binding reserve and ramps between periods are all counted.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Floats, Range
from engine.model.unit import Unit
from engine.results.result import Prices
from engine.rules.audit import Audit

NEAR_MW = 1e-5
FAR = 1e9
# The change that is priced, as a share of how far each unit may move.
PROBE = 1e-3
CHEAPEST_FEW = 8
# Ramps that tie more periods than this are cut, and the outputs beyond the cut stand still.
LONGEST_BLOCK = 168

Column = tuple[float, list[tuple[int, float]]]
"""A movement's cost, and its coefficient in each row that it touches."""


OnLines = list[tuple[list[int], list[list[float]]]]
"""For each period: the rows of its full lines, and each unit's shift factors on them."""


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
    movements = _Movements(case, audit)
    is_tied = (movements.at_up | movements.at_down | movements.is_lifted).any(axis=1)
    prices: list[Prices] = []
    first = 0
    for end in range(1, case.periods + 1):
        if (
            end == case.periods
            or end - first == LONGEST_BLOCK
            or (end - first > 5 and not is_tied[end])
        ):
            prices += movements.prices(range(first, end))
            first = end
    return tuple(prices)


class _Movements:
    def __init__(self, case: Case, audit: Audit) -> None:
        self._case, self._audit, facts = case, audit, audit.facts
        table = [(*u.ramps_mw, *u.edge_caps_mw, u.reserve_cap_mw) for u in case.units]
        down_mw, up_mw, start_mw, stop_mw, self._caps_mw = np.array(table).T
        rise_mw = np.where(audit.running, audit.outputs_mw - facts.before_mw, np.nan)
        self.at_up, self.at_down = rise_mw > up_mw - NEAR_MW, -rise_mw > down_mw - NEAR_MW
        self._binds = audit.reserve_mw < case.reserves_mw + NEAR_MW
        self._tops_mw = np.minimum(
            case.timetable.high_mw,
            np.minimum(
                np.where(facts.starts, start_mw, np.inf),
                np.where(facts.stops_next, stop_mw, np.inf),
            ),
        )
        # Where the ramp limits a unit's reserve, its output before is worth something too.
        self.is_lifted = (up_mw - rise_mw < audit.unit_reserves_mw + NEAR_MW) & (self._caps_mw > 0)
        self.is_lifted &= (self._binds & (case.reserves_mw > 0))[:, None] & case.reserve_within_ramp
        self._unit_buses = case.network.unit_buses if case.buses else np.zeros(len(case.units), int)
        self._delivery = case.delivery(audit.outputs_mw)
        self._slopes = lru_cache(4096)(lambda index, *at: slopes_at(case.units[index], *at))

    def _of_unit(
        self, index: int, block: range, sides: list[Range], on_lines: OnLines
    ) -> Iterator[Column]:
        """Rows are each period's balance, then each period's reserve, then those added here."""
        audit, cap_mw = self._audit, float(self._caps_mw[index])
        ties: dict[int, list[tuple[int, float]]] = defaultdict(list)

        def tie(period: int, low: float, high: float, *, is_rise: bool = True) -> int:
            sides.append((low, high))
            ties[period].append((len(sides) - 1, 1.0))
            ties[period - 1] += [(len(sides) - 1, -1.0)] * is_rise
            return len(sides) - 1

        for period in range(block.start, min(block.stop + 1, self._case.periods)):
            at_up, at_down = self.at_up[period, index], self.at_down[period, index]
            if at_up or at_down:
                tie(period, 0.0 if at_down else -FAR, 0.0 if at_up else FAR)
        for place, period in enumerate(block):
            cell = period, index
            if not audit.running[cell]:
                continue
            output_mw, top_mw = float(audit.outputs_mw[cell]), float(self._tops_mw[cell])
            if self.is_lifted[cell]:
                rows = [len(block) + place, tie(period, -FAR, 0.0)]
                if top_mw - output_mw < audit.unit_reserves_mw[cell] + NEAR_MW:
                    rows.append(tie(period, -FAR, 0.0, is_rise=False))
                signs = (-1.0, 1.0)[: 1 + int(audit.unit_reserves_mw[cell] < cap_mw - NEAR_MW)]
                yield from ((0.0, [(row, sign) for row in rows]) for sign in signs)
        for place, period in enumerate(block):
            cell = period, index
            if not audit.running[cell] or not math.isnan(self._case.timetable.pinned_mw[cell]):
                continue
            output_mw, top_mw = float(audit.outputs_mw[cell]), float(self._tops_mw[cell])
            slopes = self._slopes(
                index, output_mw, (float(self._case.timetable.low_mw[cell]), top_mw)
            )
            for sign, slope in ((1.0, slopes.up), (-1.0, slopes.down)):
                if slope is not None:
                    entries = [(place, sign * float(self._delivery[cell]))]
                    if output_mw + sign * NEAR_MW > top_mw - cap_mw and not self.is_lifted[cell]:
                        entries.append((len(block) + place, -sign))
                    rows, factors = on_lines[place]
                    ways = [*ties[period], *zip(rows, factors[index], strict=True)]
                    yield sign * slope, entries + [(row, sign * way) for row, way in ways]

    def _full_lines(self, period: int, sides: list[Range]) -> tuple[list[int], list[int], Floats]:
        """With their new rows, and their shift factors for a MW that goes to the loads."""
        if not self._case.has_line_limits:
            return [], [], np.zeros((0, max(len(self._case.buses), 1)))
        network, flows_mw = self._case.network, self._audit.facts.flows_mw[period]
        limits_mw = network.grid.limits_mw
        lines, first = np.flatnonzero(np.abs(flows_mw) > limits_mw - NEAR_MW).tolist(), len(sides)
        sides += [
            (-FAR * bool(flows_mw[n] > NEAR_MW), FAR * bool(flows_mw[n] < -NEAR_MW)) for n in lines
        ]
        factors = network.grid.shift_factors(lines)
        return (
            lines,
            list(range(first, len(sides))),
            factors - (factors @ network.shares[period])[:, None],
        )

    def prices(self, block: range) -> list[Prices]:
        from pyscipopt import LP  # Slow to import, and the window should not wait for it.

        periods, binding = len(block), self._binds[block.start : block.stop]
        sides = [(0.0, 0.0)] * periods + [(0.0 if binds else -FAR, FAR) for binds in binding]
        runs = np.flatnonzero(self._audit.running[block.start : block.stop].any(axis=0)).tolist()
        full = [self._full_lines(period, sides) for period in block]
        on_lines = [(rows, factors[:, self._unit_buses].T.tolist()) for _, rows, factors in full]
        columns = _worth_moving(
            [c for index in runs for c in self._of_unit(index, block, sides, on_lines)], periods
        )
        if not columns:
            return [Prices(None, None, None if binds else 0.0) for binds in binding]
        program = LP()
        program.addRows([[] for _ in sides], [low for low, _ in sides], [high for _, high in sides])
        program.addCols(
            [entries for _, entries in columns],
            [cost for cost, _ in columns],
            [0.0] * len(columns),
            [1.0] * len(columns),
        )
        standing = program.solve()
        duals: dict[int, Floats] = {}

        def price(row: int, change: float) -> float | None:
            program.chgSide(row, change, change if row < periods else FAR)
            cost = program.solve()
            is_possible = program.isOptimal()
            if is_possible and row < periods and self._case.buses:
                duals.setdefault(row, np.array(program.getDual()))
            program.chgSide(row, *sides[row])
            return round(float(cost - standing) / change, 6) + 0.0 if is_possible else None

        found = [
            Prices(
                price(n, PROBE), price(n, -PROBE), price(periods + n, PROBE) if binding[n] else 0.0
            )
            for n in range(periods)
        ]
        for place, dual in duals.items():
            lines, rows, factors = full[place]
            priced = (
                (line, abs(one))
                for line, one in zip(lines, dual[rows].round(6).tolist(), strict=True)
                if one
            )
            buses = (dual[place] + dual[rows] @ factors).round(6) + 0.0
            found[place] = replace(found[place], buses=tuple(buses.tolist()), lines=tuple(priced))
        return found
