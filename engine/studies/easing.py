"""What a unit owes over the whole run, loosened as far as its outage puts it out of reach.

Reach counts limits, pins and the load. Where a unit is free, ramps or lines may hold it to less.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from engine.model.case import Case
from engine.model.unit import Unit
from engine.ranges import Floats
from engine.schema.store import Storage
from engine.schema.tables import BUDGET_KEYS
from engine.schema.unit import RUN

LIMIT_NAMES = {
    "min_energy_mwh": "least energy",
    "max_energy_mwh": "most energy",
    "energy_before_mwh": "Energy before, which counts towards its budget,",
    "energy_kept_mwh": "energy kept for later",
    "min_mwh": "least level",
    "final_mwh": "final level",
}
ROUNDING_MWH = 1e-7


def limit_mwh(unit: Unit, key: str) -> float | None:
    """A figure of its budget or its store, as the case states it."""
    return getattr(unit if key in BUDGET_KEYS else unit.storage, key, None)


def with_limit(case: Case, index: int, key: str, value_mwh: float | None) -> Case:
    """Sets one of `LIMIT_NAMES`."""
    storage = case.units[index].storage
    if key in BUDGET_KEYS or storage is None:
        return case.with_unit(index, **{key: value_mwh})
    changes: dict[str, Any] = {key: value_mwh}
    return case.with_unit(index, storage=replace(storage, **changes))


def eased(case: Case, index: int) -> Case:
    """A unit's budget and its store's levels ask no more than it can reach."""
    unit = case.units[index]
    lowest_mw, highest_mw = reach_mw(case, index)
    case = _with_budget_eased(case, index, lowest_mw, highest_mw)
    if unit.storage is not None:
        storage = _eased_store(unit.storage, lowest_mw, case.period_hours)
        case = case.with_unit(index, storage=storage)
    return case


def _with_budget_eased(case: Case, index: int, lowest_mw: Floats, highest_mw: Floats) -> Case:
    """A limit for each day, week or month also holds for those to come. So the first of them is
    eased through what counts as given before it, and the limit itself only for a later one.
    """
    unit = case.units[index]
    least_mwh = unit.min_energy_mwh
    most_mwh = unit.max_energy_mwh
    before_mwh = unit.energy_before_mwh
    kept_mwh = unit.energy_kept_mwh
    for budget in reversed([one for one in case.budgets if one.unit == index]):
        lowest_mwh = float(lowest_mw[budget.periods].sum()) * case.period_hours
        highest_mwh = float(highest_mw[budget.periods].sum()) * case.period_hours
        if budget.kept_mwh:
            spare_mwh = budget.most_mwh + budget.kept_mwh - lowest_mwh
            kept_mwh = _at_most(kept_mwh, max(spare_mwh, 0.0))
        if budget.first or unit.energy_per == RUN:
            given_mwh = 0.0 if budget.first else before_mwh
            if least_mwh is not None and budget.block.is_finished:
                least_mwh = _at_most(least_mwh, given_mwh + highest_mwh)
            if most_mwh is not None:
                most_mwh = _at_least(most_mwh, given_mwh + lowest_mwh)
        else:
            if least_mwh is not None and budget.block.is_finished:
                before_mwh = _at_least(before_mwh, least_mwh - highest_mwh)
            if most_mwh is not None:
                before_mwh = _at_most(before_mwh, most_mwh - lowest_mwh)
    return case.with_unit(
        index,
        min_energy_mwh=least_mwh,
        max_energy_mwh=most_mwh,
        energy_before_mwh=before_mwh,
        energy_kept_mwh=kept_mwh,
    )


def reach_mw(case: Case, index: int) -> tuple[Floats, Floats]:
    """Its lowest and highest output in each period, with the others giving way."""
    low_mw, high_mw = case.period_limits.reach_mw
    own_mw = low_mw[:, index], high_mw[:, index]
    needed_mw = case.demands_mw - np.delete(high_mw, index, axis=1).sum(axis=1)
    room_mw = case.demands_mw - np.delete(low_mw, index, axis=1).sum(axis=1)
    return np.clip(needed_mw, *own_mw), np.clip(room_mw, *own_mw)


def _eased_store(storage: Storage, lowest_mw: Floats, hours: float) -> Storage:
    level_mwh = storage.capacity_mwh if storage.initial_mwh is None else storage.initial_mwh
    floor_mwh = storage.min_mwh
    for gain_mw in storage.inflows_mw(len(lowest_mw)) - storage.drawn_mw(lowest_mw):
        level_mwh = level_mwh * storage.share_kept(hours) + gain_mw * hours
        level_mwh = min(max(level_mwh, 0.0), storage.capacity_mwh)
        floor_mwh = _at_most(floor_mwh, level_mwh)
    final_mwh = _at_most(storage.least_final_mwh, level_mwh)
    lowered = replace(storage, min_mwh=floor_mwh)
    if lowered.least_final_mwh == final_mwh:
        return lowered
    return replace(lowered, final_mwh=final_mwh)


def _at_most(asked_mwh: float, reach_mwh: float) -> float:
    """What is out of reach is rounded down to a kWh, so that it can be read and typed."""
    reach_mwh += ROUNDING_MWH
    return asked_mwh if asked_mwh <= reach_mwh else math.floor(reach_mwh * 1000) / 1000


def _at_least(asked_mwh: float, reach_mwh: float) -> float:
    return 0.0 - _at_most(-asked_mwh, -reach_mwh)
