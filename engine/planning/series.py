"""Every figure that a case has for each period, whichever of its rows holds it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from engine.model.case import Case
from engine.schema.fields import Field
from engine.schema.rows import Nested, fields_of
from engine.schema.series import Pins, UnitSeries

Row = TypeVar("Row")
Address = tuple[str, ...]
"""Keys and names, such as `("units", "Falls", "storage", "inflow_mw")`."""


class Series(NamedTuple):
    """A field that may have a figure for each period, in one row."""

    address: Address
    field: Field
    row: Any

    @property
    def value(self) -> Any:
        """A tuple, one figure for all periods, or None."""
        return getattr(self.row, self.field.attribute)

    def listed(self, periods: int) -> tuple[Any, ...]:
        """With a figure for each period, however it was given."""
        value = self.value
        if value is None and isinstance(self.field, UnitSeries):
            value = self.field.empty_in(vars(self.row))
        return value if isinstance(value, tuple) else (value,) * periods


def series_in(row: Any, address: Address = ()) -> Iterator[Series]:
    """A row's own, and those of the rows that it holds."""
    for field in fields_of(type(row)).values():
        here = (*address, field.key)
        if field.is_by_period:
            yield Series(here, field, row)
        elif isinstance(field, Nested) and (held := getattr(row, field.attribute)):
            for one in held if isinstance(held, tuple) else [held]:
                yield from series_in(one, _address_of(one, here))


def with_series(row: Row, change: Callable[[Series], Any], address: Address = ()) -> Row:
    """With the value that `change` gives for each of `series_in`."""
    changes: dict[str, Any] = {}
    for field in fields_of(type(row)).values():
        here = (*address, field.key)
        changed = value = getattr(row, field.attribute)
        if field.is_by_period:
            changed = change(Series(here, field, row))
        elif isinstance(field, Nested) and isinstance(value, tuple):
            changed = tuple(with_series(one, change, _address_of(one, here)) for one in value)
        elif isinstance(field, Nested) and value:
            changed = with_series(value, change, _address_of(value, here))
        if changed is not value:
            changes[field.attribute] = changed
    whole: Any = row
    changed_row: Row = replace(whole, **changes) if changes else row
    return changed_row


def _address_of(row: Any, of_table: Address) -> Address:
    return (*of_table, row.name) if hasattr(row, "name") else of_table


def with_periods(row: Row, sources: Sequence[int]) -> Row:
    """A row whose series, and those of the rows that it holds, are of these periods in turn."""

    def rearranged(series: Series) -> Any:
        value = series.value
        return tuple(value[period] for period in sources) if isinstance(value, tuple) else value

    return with_series(row, rearranged)


def with_past_of(case: Case, earlier: Case, period: int) -> Case:
    """Before a period, loads, limits and pins are as an earlier state of the same case had them.

    An edit of a price stands, since it can break no rule.
    """
    known = {one.address: one for one in series_in(earlier)}

    def mended(series: Series) -> Any:
        old = known.get(series.address)
        if old is None or series.field.is_money:
            return series.value
        figures = series.listed(case.periods)
        past = old.listed(case.periods)[:period]
        if isinstance(series.field, Pins):  # One that has been cleared stays so.
            past = tuple(
                was if was == now else None for was, now in zip(past, figures, strict=False)
            )
        elif None in (past[0], figures[0]):
            return series.value
        return series.value if past == figures[:period] else (*past, *figures[period:])

    return with_series(case, mended) if period else case
