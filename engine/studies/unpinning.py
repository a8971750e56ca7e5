"""A pin is a choice of the plan's. A study of what the units could do takes the pins out."""

from __future__ import annotations

from dataclasses import replace

from engine.model.case import Case


def with_units_freed(case: Case) -> Case:
    """Only those stay that say that a store or a pump has tripped, as it has no other outage."""
    limits = case.period_limits
    units = list(case.units)
    for index, unit in enumerate(units):
        if unit.pinned_on or unit.pinned_mw:
            idle = [0.0 if is_down else None for is_down in limits.is_tripped_store[:, index]]
            is_tripped_pump = unit.p_max_mw < 0 and 0 in (unit.available_mw or ())
            units[index] = replace(
                unit,
                pinned_on=unit.pinned_on if is_tripped_pump else None,
                pinned_mw=tuple(idle) if 0.0 in idle else None,
            )
    return replace(case, units=tuple(units))
