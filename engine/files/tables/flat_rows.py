"""Units and cost pieces as flat rows of cells, for tables on screen and in files."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from engine.files.tables.cells.numbers import Cell, steps_text
from engine.model.energy.storage import STORAGE_KEYS
from engine.model.fields import COST_KEYS, EXP_KEYS, OPTIONAL_MW_KEYS, RATE_KEYS, VALVE_KEYS
from engine.model.unit import BUDGET_KEYS, START_KEYS

DEFAULT_CELLS: dict[str, Any] = {"online": True, "can_stop": False, "applies": True}


def as_cell(value: Any) -> Cell:
    return float(value) if type(value) is int else value


def flatten(data: Mapping[str, Any], columns: tuple[str, ...]) -> list[Cell]:
    """A unit, a piece or an emission of the case file as a row."""
    cells = {**DEFAULT_CELLS, **data, **data.get("storage", {})}
    cells |= zip(RATE_KEYS, data.get("rate", ()), strict=False)
    cells |= zip(EXP_KEYS, data.get("exp", ()), strict=False)
    if isinstance(cells.get("start_cost"), list | tuple):
        cells["start_cost"] = steps_text(cells["start_cost"])
    cells |= zip(COST_KEYS, data.get("cost", ()), strict=False)
    cells |= zip(VALVE_KEYS, data.get("valve", ()), strict=False)
    return [as_cell(cells.get(key)) for key in columns]


def given(cells: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: cells[key] for key in keys if cells.get(key) is not None}


def _terms(
    cells: Mapping[str, Any], name: str, keys: tuple[str, ...], empty: float | None
) -> dict[str, Any]:
    """Some cells as one list, if any of them is filled."""
    filled = given(cells, keys)
    return {name: [filled.get(key, empty) for key in keys]} if filled else {}


def curve_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    return _terms(cells, "cost", COST_KEYS, 0.0) | _terms(cells, "valve", VALVE_KEYS, None)


def unit_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    """A row's cells as a unit of the case file."""
    keys = ("name", "p_min_mw", "p_max_mw", "online", "fuel", "bus", *OPTIONAL_MW_KEYS)
    data = given(cells, (*keys, *START_KEYS, *BUDGET_KEYS)) | curve_data(cells)
    return data | {"storage": storage} if (storage := given(cells, STORAGE_KEYS)) else data


def piece_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    return given(cells, ("from_mw", "to_mw", "fuel")) | curve_data(cells)


def emission_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    rate = _terms(cells, "rate", RATE_KEYS, 0.0) | _terms(cells, "exp", EXP_KEYS, None)
    return rate | given(cells, ("per_start",))
