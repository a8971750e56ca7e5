"""A case as the plain data of its file."""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from typing import Any

from engine.model.case import Case
from engine.model.validation import FORMAT_VERSION


def case_to_dict(case: Case) -> dict[str, Any]:
    """The case laid out as in its file, without what is at its default."""
    data: dict[str, Any] = {"format": FORMAT_VERSION}
    if case.name:
        data["name"] = case.name
    data["demand_mw"] = plain(case.demand_mw)
    if case.reserve_mw != 0:
        data["reserve_mw"] = plain(case.reserve_mw)
    if case.period_hours != 1:
        data["period_hours"] = plain(case.period_hours)
    data["units"] = plain(case.units)
    if case.loss is not None:
        loss = case.loss
        data["loss"] = {"B": loss.b_per_mw.tolist(), "B0": loss.b0.tolist(), "B00": loss.b00_mw}
    if case.sources:
        data["sources"] = list(case.sources)
    return data


def plain(value: Any) -> Any:
    """Dataclasses, tuples and whole numbers as JSON has them."""
    if is_dataclass(value):
        items = ((field, getattr(value, field.name)) for field in fields(value))
        return {field.name: plain(item) for field, item in items if item != field.default}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
