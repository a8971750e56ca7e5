"""Holds the past as it ran, with pins."""

from __future__ import annotations

from dataclasses import replace

from engine.model.case import Case
from engine.model.unit import Unit
from engine.results.stores import levels_from_start_mwh
from engine.rules.audit import Audit
from engine.studies.tripping.pins import (
    pins_in,
    pins_of,
    unless_empty,
    unpinned,
)
from engine.studies.tripping.record import TripRecord
from engine.studies.what_if import allowed_near


def held(
    case: Case, period: int, audit: Audit | None, record: TripRecord
) -> tuple[Case, TripRecord]:
    """All is held before a period, and what an earlier trip held from then on is free again."""
    case = unpinned(case, {pin for pin in record.pins if pin.period >= period})
    record = record.still_in(case)
    if audit is None or not period:
        return case, record
    units = (
        _held_unit(unit, index, period, audit) if unit.online else unit
        for index, unit in enumerate(case.units)
    )
    held = replace(case, units=tuple(units))
    return held, replace(record, pins=record.pins | (pins_in(held) - pins_in(case)))


def _held_unit(unit: Unit, index: int, period: int, audit: Audit) -> Unit:
    case = audit.facts.case
    table = case.period_limits
    pins_on = list(unit.pinned_on or [None] * case.periods)
    pins_mw = list(unit.pinned_mw or [None] * case.periods)
    for n in range(period):
        if pins_mw[n] is not None:
            continue
        if audit.running[n, index]:
            # A solver's output may lie a hair outside a limit, and a pin may not.
            limits_mw = float(table.low_mw[n, index]), float(table.high_mw[n, index])
            pins_mw[n] = allowed_near(unit, float(audit.outputs_mw[n, index]), limits_mw)
        elif not table.is_out[n, index]:
            pins_on[n] = False
    storage = unit.storage
    if storage is not None and storage.initial_mwh is None:  # The solver chose where it began.
        level_mwh = float(levels_from_start_mwh(audit, index)[0])
        level_mwh = min(max(level_mwh, storage.min_mwh), storage.capacity_mwh)
        storage = replace(storage, initial_mwh=level_mwh, final_mwh=None)
    return replace(
        unit,
        pinned_on=unless_empty(tuple(pins_on)),
        pinned_mw=unless_empty(tuple(pins_mw)),
        storage=storage,
    )


def periods_held(case: Case, record: TripRecord) -> int:
    """How many of the first periods a trip or a new plan holds as they ran."""
    return min(record.periods_past, case.periods - 1)


def pinned_by_user(case: Case, record: TripRecord) -> list[str]:
    """The names of the units with pins other than those that hold the past."""
    return [unit.name for unit in case.units if not record.pins.issuperset(pins_of(unit))]
