"""The kinds of field that have a value for each period."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from engine import limits
from engine.schema.fields import Field, Number, Values, is_cell, is_list, is_number, plain
from engine.schema.place import Place
from engine.wording import count

PERIODS = "periods"
"""The table of the case's own series."""


class ByPeriod(Number):
    is_by_period = True

    def cut(self, value: Any, periods: slice) -> Any:
        return value[periods] if isinstance(value, list | tuple) else value

    def fits(self, value: object, periods: int) -> bool:
        return is_cell(value) or is_list(value, is_cell, periods, periods)

    def has_each_period(self, entries: list[Any] | tuple[Any, ...], place: Place) -> bool:
        """If not, that is reported."""
        if len(entries) != place.periods:
            subject = place.name(self.key, (place.labels or {}).get(self.column, ""))
            place.report(
                self.column,
                f"{subject} lists {count(len(entries), 'period')}, "
                f"but {place.name('demand_mw')} has {place.periods}.",
            )
        return len(entries) == place.periods


class CaseSeries(ByPeriod):
    """A column of the table of periods. It stays a number or a list, as it was given."""

    @property
    def columns(self) -> tuple[Field, ...]:
        return ()

    def read(self, value: object, place: Place, row: Values) -> Any:
        number = super().read
        if not isinstance(value, list | tuple):
            return number(value, place.within(PERIODS, 0), row)
        if value:
            self.has_each_period(value, place)
        else:
            place.report(self.key, f"{self.key} is an empty list.")
        return tuple(
            number(entry, place.within(PERIODS, period, f"Period {period + 1}"), row)
            for period, entry in enumerate(value[: limits.PERIODS])
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class CellSeries(ByPeriod):
    """One cell of its row, which may list a figure for each period."""

    list_since: int = 1
    """The format from which it may be a list, if it was once only a number."""

    def format_of(self, value: Any) -> int:
        return max(self.since, self.list_since if isinstance(value, list | tuple) else 1)

    def read(self, value: object, place: Place, row: Values) -> Any:
        number = super().read
        if not isinstance(value, list | tuple):
            return number(value, place, row)
        if not self.has_each_period(value, place):
            return self.default
        # Naming each period would be slow, so only an entry with a fault is read again by name.
        unnamed = replace(place, problems=[])
        figures = tuple(number(entry, unnamed, row) for entry in value)
        for period, figure in enumerate(figures):
            if math.isnan(figure):
                here = place.within(place.part, place.item, f"period {period + 1}")
                number(value[period], here, row)
        return figures

    def fits(self, value: object, periods: int) -> bool:
        return is_cell(value) or is_list(value, is_number, 2, limits.PERIODS)


@dataclass(frozen=True, eq=False, kw_only=True)
class UnitSeries(ByPeriod):
    """It has a table of its own, with the units across. One number stands for every period."""

    empty_like: str = ""
    """The unit's field whose figure an empty cell has. Without one, that is 0."""
    is_added: bool = False
    """Then zeros are the same as none, and a figure that never changes is written once."""

    @property
    def columns(self) -> tuple[Field, ...]:
        return ()

    def empty_in(self, unit: Values) -> Any:
        return unit.get(self.empty_like) if self.empty_like else 0.0

    def at(self, place: Place, period: int) -> Place:
        return place.within(self.key, period, f"period {period + 1}")

    def _entries(self, value: object, place: Place) -> list[Any]:
        entries = list(value) if isinstance(value, list | tuple) else [value] * place.periods
        return entries if self.has_each_period(entries, place.within(self.key, None)) else []

    def read(self, value: object, place: Place, row: Values) -> Any:
        entries = self._entries(value, place)
        number = super().read
        lowest = max(self.least_in(row), -limits.POWER_MW)
        if all(type(one) in (int, float) and lowest <= one <= limits.POWER_MW for one in entries):
            figures = tuple(map(float, entries))  # The usual case, and much the quicker.
        else:
            figures = tuple(number(one, self.at(place, n), row) for n, one in enumerate(entries))
        return figures if figures and (any(figures) or not self.is_added) else None

    def written(self, value: Any) -> Any:
        return plain(value[0] if self.is_added and len(set(value)) == 1 else value)

    def fits(self, value: object, periods: int) -> bool:
        return (self.is_added and is_cell(value)) or is_list(value, is_cell, periods, periods)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pins(UnitSeries):
    """Most periods have none. They belong to one plan, so a new period does not get them."""

    are_switches: bool = False

    def empty_in(self, unit: Values) -> Any:
        return None

    def read(self, value: object, place: Place, row: Values) -> Any:
        read_pin = Place.switch if self.are_switches else Place.number
        pins = tuple(
            pin if pin is None else read_pin(self.at(place, period), pin, self.key)
            for period, pin in enumerate(self._entries(value, place))
        )
        return pins if any(pin is not None for pin in pins) else None
