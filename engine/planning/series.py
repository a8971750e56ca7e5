"""Every figure that a case has for each period, whichever of its rows holds it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from engine.schema.rows import Nested, fields_of

Row = TypeVar("Row")


def with_periods(row: Row, sources: Sequence[int]) -> Row:
    """A row whose series, and those of the rows that it holds, are of these periods in turn."""
    changes: dict[str, Any] = {}
    for field in fields_of(type(row)).values():
        value = getattr(row, field.attribute)
        if not value:
            continue
        if field.is_by_period and isinstance(value, tuple):
            changes[field.attribute] = tuple(value[period] for period in sources)
        elif isinstance(field, Nested) and isinstance(value, tuple):
            changes[field.attribute] = tuple(with_periods(one, sources) for one in value)
        elif isinstance(field, Nested):
            changes[field.attribute] = with_periods(value, sources)
    whole: Any = row
    changed: Row = replace(whole, **changes) if changes else row
    return changed
