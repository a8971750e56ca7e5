"""A case and its units in a few words, to check an import by."""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.unit import Unit
from engine.rules.costs import costs_per_h
from engine.wording import count, figure, listing, mw, mwh, span


def outline(case: Case) -> str:
    """One line on a case's size: its units, its network and its periods."""
    capacity_mw = sum(unit.p_max_mw for unit in case.units if unit.online)
    text = f"{count(len(case.units), 'unit')}, with {mw(capacity_mw, 0)} on line"
    if case.buses:
        text += f", {len(case.buses):,} buses and {count(len(case.lines), 'line')}"
    if case.links:
        text += f", {count(len(case.links), 'link')}"
    if case.reserves:
        text += f", {count(len(case.reserves), 'reserve rule')}"
    if case.periods == 1:
        return text
    when = f" from {case.clock.short(0)}" if case.start_time else ""
    loads = span(round(case.demands_mw.min()), round(case.demands_mw.max()))
    return f"{text}; {case.periods:,} periods of {figure(case.period_hours)} h{when}, at {loads}"


def unit_outline(unit: Unit) -> tuple[str, float, float, float | None, str]:
    """Its name, its limits, its average cost at full output, and what else it has."""
    features = {
        "off line": not unit.online,
        count(len(unit.zones_mw), "zone"): unit.zones_mw,
        f"ramp {figure(unit.ramp_up_mw or 0, 1)}": unit.ramp_up_mw,
        f"start {figure(unit.start_steps[0][1], 0)}": unit.can_stop,
        "availability": unit.available_mw,
        f"stores {mwh(unit.storage.capacity_mwh if unit.storage else 0, 1)}": unit.storage,
        "inflow": unit.storage and unit.storage.inflow_mw,
        "moving price": unit.extra_price,
        "heat rate": unit.has_fuel_use,
        count(len(unit.outages), "outage"): unit.outages,
        "energy budget": unit.has_budget,
        listing([one.pollutant for one in unit.emissions]): unit.emissions,
        unit.fuel: unit.fuel,
    }
    at_full = float(costs_per_h([unit], np.array([[unit.p_max_mw]]))[0, 0])
    average = at_full / unit.p_max_mw if unit.p_max_mw else None
    return (
        unit.name,
        unit.p_min_mw,
        unit.p_max_mw,
        average,
        ", ".join(t for t, has in features.items() if has),
    )
