"""A case as the plain data of its file."""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from typing import Any

from engine.model.case import Case
from engine.model.network.parts import FILE_KEYS
from engine.model.unit import BUDGET_KEYS, SERIES_KEYS, START_KEYS

FORMAT_2_CASE_KEYS = ("start_time", "currency", "reserve_within_ramp")
SENTENCE_KEYS = ("sources", "left_out")
FORMAT_2_UNIT_KEYS = frozenset(("fuel", "bus", "zones_off_mw", *SERIES_KEYS, *START_KEYS))
FORMAT_3_CASE_KEYS = ("left_out", "shed_price", "pollutants", "links", "secure_against")
FORMAT_3_UNIT_KEYS = frozenset(("extra_price", "stop_cost", *BUDGET_KEYS, "emissions", "storage"))


def format_of(data: dict[str, Any]) -> int:
    """The oldest format that holds a case, so that older releases can open whatever they can."""
    if any(key in data for key in FORMAT_3_CASE_KEYS):
        return 3
    if any(FORMAT_3_UNIT_KEYS & unit.keys() for unit in data["units"]):
        return 3
    if any("emergency_limit_mw" in line for line in data.get("lines", ())):
        return 3
    is_newer = any(key in data for key in (*FORMAT_2_CASE_KEYS, "buses"))
    return 2 if is_newer or any(FORMAT_2_UNIT_KEYS & unit.keys() for unit in data["units"]) else 1


def case_to_dict(case: Case) -> dict[str, Any]:
    """The case laid out as in its file, without what is at its default."""
    data: dict[str, Any] = {"format": 1}
    if case.name:
        data["name"] = case.name
    data["demand_mw"] = plain(case.demand_mw)
    if case.reserve_mw != 0:
        data["reserve_mw"] = plain(case.reserve_mw)
    if case.period_hours != 1:
        data["period_hours"] = plain(case.period_hours)
    for key in FORMAT_2_CASE_KEYS:
        if getattr(case, key) != getattr(Case, key):
            data[key] = getattr(case, key)
    if case.shed_price is not None:
        data["shed_price"] = plain(case.shed_price)
    if case.pollutants:
        data["pollutants"] = _by_name(plain(case.pollutants), "name")
    data["units"] = plain(case.units)
    for unit in data["units"]:
        if "emissions" in unit:
            unit["emissions"] = _by_name(unit["emissions"], "pollutant")
        for key in ("extra_price", "inflow_mw"):
            if len(set(series := holder_of(unit, key).get(key, ()))) == 1:
                holder_of(unit, key)[key] = series[0]
    if case.buses:
        data |= {"buses": plain(case.buses), "lines": plain(case.lines)}
    for key in ("links", "secure_against"):
        if value := getattr(case, key):
            data[key] = plain(value)
    if case.loss is not None:
        loss = case.loss
        data["loss"] = {"B": loss.b_per_mw.tolist(), "B0": loss.b0.tolist(), "B00": loss.b00_mw}
    for key in SENTENCE_KEYS:
        if sentences := getattr(case, key):
            data[key] = list(sentences)
    data["format"] = format_of(data)
    return data


def _by_name(records: list[dict[str, Any]], key: str) -> dict[str, Any]:
    return {record.pop(key): record for record in records}


def holder_of(unit: dict[str, Any], series_key: str) -> dict[str, Any]:
    """The part of a unit's data that holds one of its series. A unit with no store has none."""
    if series_key != "inflow_mw":
        return unit
    return unit["storage"] if isinstance(unit.get("storage"), dict) else {}


def plain(value: Any) -> Any:
    """Dataclasses, tuples and whole numbers as JSON has them."""
    if is_dataclass(value):
        items = ((field, getattr(value, field.name)) for field in fields(value))
        return {
            FILE_KEYS.get(field.name, field.name): plain(item)
            for field, item in items
            if item != field.default
        }
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def without_nulls(data: Any) -> Any:
    """A key that is null is one that is not given."""
    if isinstance(data, dict):
        return {key: without_nulls(value) for key, value in data.items() if value is not None}
    is_nested = isinstance(data, list | tuple) and data and isinstance(data[0], dict | list | tuple)
    return (
        list(map(without_nulls, data))
        if is_nested
        else list(data)
        if isinstance(data, tuple)
        else data
    )
