"""What the diagram shows: from a dispatch, or else from the tables as they stand."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from engine.results.network.contingencies import (
    WorstContingency,
    can_screen_every_outage,
    worst_contingencies,
)
from engine.results.network.tables import (
    LineFlow,
    line_flows,
    line_flows_after_contingency,
    link_flows,
)
from engine.results.result import NO_PRICES, Prices
from engine.rules.audit import Audit
from engine.studies.outages import flows_after_mw
from gui.document.document import Selection
from gui.document.draft import Draft
from gui.document.tables import JOINING

FULL_PERCENT = 99.9995
BUSY_PERCENT = 80


@dataclass(frozen=True)
class NetworkScene:
    buses: Sequence[str] = ()
    with_units: frozenset[str] = frozenset()
    lines: Sequence[LineFlow] = ()
    """And then the links."""
    has_flows: bool = False
    prices: Sequence[float] = ()
    currency: str = "$"
    money_scale: float = 1.0
    lost: str = ""
    """The line after whose outage the flows are shown, if any."""
    overloaded: frozenset[str] = frozenset()
    """The lines that the audit finds over their limits."""
    contingencies: Mapping[int, WorstContingency] = field(default_factory=dict)
    """By the position of each line that an outage would overload or fill; the worst first."""
    has_untried_outages: bool = False
    """Whether the network is too large to try the outages that are not guarded."""
    asks_for_security: bool = False
    """Whether the case guards against any outage. If not, an overload after one breaks no rule."""

    def price_at(self, bus: int) -> float | None:
        return self.prices[bus] if self.prices and not math.isnan(self.prices[bus]) else None

    def subject(self, line: int) -> Selection:
        return Selection("links" if self.lines[line].is_link else "lines", self.lines[line].name)

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        positions = {name: position for position, name in enumerate(self.buses)}
        return [(positions[line.from_bus], positions[line.to_bus]) for line in self.lines]


def strain_percent(line: LineFlow) -> float:
    """A link is under none unless its limit has a price: its flow is chosen, and often idly."""
    return 0.0 if line.is_link and not line.price else line.loading_percent or 0.0


def is_full(line: LineFlow) -> bool:
    return strain_percent(line) > FULL_PERCENT


def is_overloaded(line: LineFlow) -> bool:
    return (line.loading_percent or 0) > 200 - FULL_PERCENT


def overloaded_lines(audit: Audit, period: int) -> frozenset[str]:
    return frozenset(
        one.line or "" for one in audit.violations if (one.kind, one.period) == ("line", period)
    )


def dispatched(
    audit: Audit, period: int, prices: Prices = NO_PRICES, *, with_unguarded: bool = False
) -> NetworkScene:
    """The network with one period's flows and LMPs, before any contingency.

    It marks what the guarded outages would do, and `with_unguarded` what any other would.
    """
    case = audit.facts.case
    tries_all = with_unguarded and can_screen_every_outage(case)
    worst = worst_contingencies(audit, period, prices, with_unguarded=tries_all)
    positions = {line.name: index for index, line in enumerate(case.lines)}
    is_all_guarded = len(case.contingencies_listed) == sum(line.online for line in case.lines)
    return NetworkScene(
        [bus.name for bus in case.buses],
        frozenset(unit.bus for unit in case.units),
        line_flows(audit, period, prices) + link_flows(audit, period, prices),
        True,
        prices.buses,
        case.currency,
        case.money_scale,
        overloaded=overloaded_lines(audit, period),
        contingencies={positions[one.line]: one for one in worst},
        has_untried_outages=with_unguarded and not tries_all and not is_all_guarded,
        asks_for_security=bool(case.contingencies_listed),
    )


def after_contingency(audit: Audit, period: int, lost: int) -> NetworkScene | None:
    """None if there are no such flows to show."""
    if (flows_mw := flows_after_mw(audit, period, lost)) is None:
        return None
    lines = line_flows_after_contingency(audit, lost, flows_mw) + link_flows(
        audit, period, NO_PRICES
    )
    return replace(dispatched(audit, period), lines=lines, lost=lines[lost].name, contingencies={})


def as_typed(draft: Draft) -> NetworkScene:
    """Whatever problems the case has. A line is left out only if an end of it is unknown."""
    buses = dict.fromkeys(str(name) for name, *_ in draft.table("buses") if name)
    lines = [
        LineFlow(
            str(name or ""), start, end, 0.0 if is_on else None, None, None, None, table == "links"
        )
        for table in JOINING
        for name, is_on, start, end, *_ in draft.table(table)
        if isinstance(start, str) and isinstance(end, str) and start != end
        if start in buses and end in buses
    ]
    return NetworkScene(list(buses), frozenset(map(str, draft.column("bus"))), lines)
