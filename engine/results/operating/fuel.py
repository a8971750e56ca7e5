"""The fuel that a dispatch burns and its cost: for each fuel, and by unit and by day."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.results.operating.pages import days_of, span_of
from engine.rules.audit import Audit


class FuelLine(NamedTuple):
    """What is burnt of one fuel, with that for starts."""

    fuel: str
    day: str | None
    """None for the whole run."""
    unit: str | None
    """None for all units."""
    burnt: float
    measure: str
    cost: float


def fuel_lines(audit: Audit, *, by_unit: bool = False, by_day: bool = False) -> list[FuelLine]:
    """In the order of the case's fuels. A unit that burns none of one has no line for it."""
    case = audit.facts.case
    spans = days_of(case) if by_day else [span_of(case, 0, case.periods)]
    lines = []
    for fuel in case.fuels:
        for span in spans:
            day = span.title if by_day else None
            burnt = audit.fuel_burnt[fuel.name][span.rows].sum(axis=0)
            costs = audit.fuel_costs[fuel.name][span.rows].sum(axis=0)
            shares: list[tuple[str | None, float, float]] = [(None, burnt.sum(), costs.sum())]
            if by_unit:
                shares = [(case.units[n].name, burnt[n], costs[n]) for n in np.flatnonzero(burnt)]
            lines += [
                FuelLine(fuel.name, day, unit, float(amount), fuel.measure, float(cost))
                for unit, amount, cost in shares
            ]
    return lines
