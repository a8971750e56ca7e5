"""Units and cost pieces as flat rows of cells, for tables on screen and in files."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from engine.files.tables.cells.numbers import Cell, steps_text
from engine.model.fields import COST_KEYS, OPTIONAL_MW_KEYS, VALVE_KEYS
from engine.model.unit import START_KEYS

DEFAULT_CELLS: dict[str, Any] = {"online": True, "can_stop": False, "applies": True}


def as_cell(value: Any) -> Cell:
    return float(value) if type(value) is int else value


def flatten(data: Mapping[str, Any], columns: tuple[str, ...]) -> list[Cell]:
    """A unit or a piece of the case file as a row."""
    cells = {**DEFAULT_CELLS, **data}
    if isinstance(cells.get("start_cost"), list | tuple):
        cells["start_cost"] = steps_text(cells["start_cost"])
    cells |= zip(COST_KEYS, data.get("cost", ()), strict=False)
    cells |= zip(VALVE_KEYS, data.get("valve", ()), strict=False)
    return [as_cell(cells.get(key)) for key in columns]


def curve_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    terms = [cells.get(key) for key in COST_KEYS]
    if any(term is not None for term in terms):
        data["cost"] = [0.0 if term is None else term for term in terms]
    valve = [cells.get(key) for key in VALVE_KEYS]
    if any(term is not None for term in valve):
        data["valve"] = valve
    return data


def unit_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    """A row's cells as a unit of the case file."""
    keys = ("name", "p_min_mw", "p_max_mw", "online", "fuel", "bus", *OPTIONAL_MW_KEYS, *START_KEYS)
    return {key: cells[key] for key in keys if cells.get(key) is not None} | curve_data(cells)


def piece_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    keys = ("from_mw", "to_mw", "fuel")
    return {key: cells[key] for key in keys if cells.get(key) is not None} | curve_data(cells)
