"""The lines that a single outage (N-1) would overload or fill, each with its worst contingency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.model.case import Case
from engine.results.result import Prices
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.rules.network.outages import overloads
from engine.wording import mw

MOST_LINES_SCREENED = 1_000
"""Trying every outage grows as the square of the lines, and is done while the user waits."""


@dataclass(frozen=True)
class WorstContingency:
    """What a line would carry after the outage that loads it most, with the outputs held."""

    line: str
    lost: str
    limit_mw: float
    """Its emergency limit, or else its usual one."""
    over_mw: float
    """0 if the dispatch keeps it just at that limit, at a cost: the contingency binds."""
    is_guarded: bool
    """Whether the case asks for security against that outage."""

    @property
    def flow_mw(self) -> float:
        return self.limit_mw + self.over_mw

    @property
    def text(self) -> str:
        """A sentence or two that name the outage and the flow after it."""
        text = f"After the outage of {self.lost} it would carry {mw(self.flow_mw, 1)}"
        if not self.over_mw:
            return f"{text}, just its limit then. That holds the dispatch back."
        text += f": {mw(self.over_mw, 1)} over its limit then of {mw(self.limit_mw, 1)}."
        return text if self.is_guarded else f"{text} The case does not guard against that outage."


def can_screen_every_outage(case: Case) -> bool:
    """Whether the network is small enough for `worst_contingencies` to try them all."""
    return len(case.lines) <= MOST_LINES_SCREENED


def worst_contingencies(
    audit: Audit, period: int, prices: Prices, *, with_unguarded: bool
) -> list[WorstContingency]:
    """The most overloaded first, and then those that bind.

    An outage that would split the network is passed over, as it has no flows with the outputs held.
    """
    case = audit.facts.case
    found = _overloads(audit, period) if with_unguarded else _violations(audit, period)
    dearest_first = sorted(prices.outages, key=lambda one: -one.price)
    found += [(one.line, one.lost, 0.0) for one in dearest_first]
    guarded = set(case.contingencies)
    worst: dict[int, WorstContingency] = {}
    for index, lost, over_mw in sorted(found, key=lambda one: -one[2]):
        if index not in worst:
            line = case.lines[index]
            limit_mw = line.contingency_limit_mw or 0.0
            lost_name = case.lines[lost].name
            worst[index] = WorstContingency(
                line.name, lost_name, limit_mw, over_mw, lost in guarded
            )
    return list(worst.values())


def _overloads(audit: Audit, period: int) -> list[tuple[int, int, float]]:
    """Each has a line, the line lost, and the MW over the limit. A batch gives a line's worst."""
    grid = audit.facts.case.network.grid
    flows_mw = audit.facts.flows_mw[period : period + 1]
    losses = np.flatnonzero(grid.is_on & ~grid.is_bridge).tolist()
    found = []
    for batch in overloads(grid, flows_mw, losses, DEFAULT_TOLERANCE_MW):
        worst_first = batch[np.argsort(-batch[:, 3], kind="stable")]
        _, firsts = np.unique(worst_first[:, 1], return_index=True)
        found += [
            (int(line), int(lost), float(over)) for _, line, lost, over in worst_first[firsts]
        ]
    return found


def _violations(audit: Audit, period: int) -> list[tuple[int, int, float]]:
    """The same, for the guarded outages, which the audit has tried already."""
    positions = {line.name: index for index, line in enumerate(audit.facts.case.lines)}
    return [
        (positions[one.line or ""], positions[one.lost or ""], one.mw or 0.0)
        for one in audit.violations
        if (one.kind, one.period) == ("outage", period)
    ]
