"""A whole case as the plain data of its file."""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from typing import Any

from engine import limits
from engine.schema.case import PLAN, CaseFields
from engine.schema.fields import plain
from engine.schema.rows import data_of, fits_cells, oldest_format
from engine.schema.tables import NEWEST_FORMAT

# A file reads best with its title and its short values before the long lists.
_FIRST_KEYS = ("name",)
_LAST_KEYS = (
    *("fuels", "pollutants", "reserves", "units", "buses", "lines", "links", "secure_against"),
    *("loss", "sources", "left_out"),
)


def case_to_dict(case: CaseFields) -> dict[str, Any]:
    """The case laid out as in its file, without what is at its default."""
    data = data_of(case)
    if case.buses:
        data.setdefault("lines", [])
    keys = (*_FIRST_KEYS, *(key for key in data if key not in _LAST_KEYS), *_LAST_KEYS)
    return with_format({key: data[key] for key in keys if key in data})


def with_format(data: dict[str, Any]) -> dict[str, Any]:
    """A case's data, headed by the oldest format that holds it."""
    return {"format": oldest_format(CaseFields, data)} | data


def periods_in(data: dict[str, Any]) -> int:
    """As the demand has them."""
    demand = data.get("demand_mw")
    return len(demand) if isinstance(demand, list | tuple) else 1


def fits_tables(data: dict[str, Any]) -> bool:
    """If so, it can be opened in the window with nothing lost, and its problems marked."""
    units = data.get("units")
    periods = periods_in(data)
    version = data.get("format", 1)
    if not isinstance(units, list) or not 0 < periods <= limits.PERIODS:
        return False
    if version is True or version not in range(1, NEWEST_FORMAT + 1):
        return False
    held = {key: value for key, value in data.items() if key not in ("format", PLAN)}
    return (
        periods * len(units) <= limits.UNIT_PERIODS
        and fits_cells(CaseFields, held, periods)
        and ("loss" not in data or len(data["loss"]["B"]) == len(units))
    )


def without_nulls(data: Any) -> Any:
    """A key that is null is one that is not given."""
    if isinstance(data, dict):
        return {key: without_nulls(value) for key, value in data.items() if value is not None}
    if not isinstance(data, list | tuple):
        return data
    is_nested = bool(data) and isinstance(data[0], dict | list | tuple)
    return list(map(without_nulls, data) if is_nested else data)


def plain_record(value: Any) -> Any:
    """Any dataclass as JSON has it, without what is at its default. It needs no declarations."""
    if is_dataclass(value):
        items = ((field, getattr(value, field.name)) for field in fields(value))
        return {field.name: plain_record(item) for field, item in items if item != field.default}
    return list(map(plain_record, value)) if isinstance(value, tuple | list) else plain(value)
