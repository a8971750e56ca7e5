"""Units and cost pieces as flat rows of cells, for tables on screen and in files."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from engine.case import CostPiece, Unit
from engine.fields import COST_KEYS, OPTIONAL_MW_KEYS, VALVE_KEYS
from engine.files.numbers import Cell


def flatten(source: Unit | CostPiece, columns: tuple[str, ...]) -> list[Cell]:
    curve = dict(zip(COST_KEYS, source.cost, strict=False))
    curve |= zip(VALVE_KEYS, source.valve or (), strict=False)
    cells = [curve.get(key, getattr(source, key, None)) for key in columns]
    return [None if cell == "" else cell for cell in cells]


def _curve(cells: Mapping[str, Any]) -> dict[str, Any]:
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
    keys = ("name", "p_min_mw", "p_max_mw", "online", *OPTIONAL_MW_KEYS)
    return {key: cells[key] for key in keys if cells.get(key) is not None} | _curve(cells)


def piece_data(cells: Mapping[str, Any]) -> dict[str, Any]:
    keys = ("from_mw", "to_mw", "fuel")
    return {key: cells[key] for key in keys if cells.get(key) is not None} | _curve(cells)
