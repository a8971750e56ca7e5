"""The kinds of field that have a value for each period."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from engine import limits
from engine.schema.fields import LARGEST, Field, Number, Values, is_cell, is_list, is_number, plain
from engine.schema.place import Place
from engine.wording import count

PERIODS = "periods"
"""The table of the case's own series."""


def _is_series(value: object, periods: int) -> bool:
    """Whether it has a cell for each period. Most have only figures, which is quick to see."""
    if not isinstance(value, list) or len(value) != periods:
        return False
    are_figures = set(map(type, value)) <= {float, int}
    return (are_figures and all(abs(one) < LARGEST for one in value)) or all(map(is_cell, value))


class ByPeriod(Number):
    is_by_period = True

    def cut(self, value: Any, periods: slice) -> Any:
        return value[periods] if isinstance(value, list | tuple) else value

    def fits(self, value: object, periods: int) -> bool:
        return is_cell(value) or _is_series(value, periods)

    def figures(
        self, entries: Sequence[Any], row: Values, place_of: Callable[[int], Place]
    ) -> tuple[float, ...]:
        """Naming each period would be slow, so only a doubtful entry is read at its place."""
        lowest = max(self.least_in(row), -limits.POWER_MW)
        highest = limits.POWER_MW
        plain_types = () if self.is_whole else (float, int)
        return tuple(
            [
                float(entry)
                if type(entry) in plain_types and lowest <= entry <= highest
                else Number.read(self, entry, place_of(period), row)
                for period, entry in enumerate(entries)
            ]
        )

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
        if not isinstance(value, list | tuple):
            return super().read(value, place.within(PERIODS, 0), row)
        if value:
            self.has_each_period(value, place)
        else:
            place.report(self.key, f"{self.key} is an empty list.")
        return self.figures(
            value[: limits.PERIODS], row, lambda n: place.within(PERIODS, n, f"Period {n + 1}")
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class CellSeries(ByPeriod):
    """One cell of its row, which may list a figure for each period."""

    list_since: int = 1
    """The format from which it may be a list, if it was once only a number."""

    def format_of(self, value: Any) -> int:
        return max(self.since, self.list_since if isinstance(value, list | tuple) else 1)

    def read(self, value: object, place: Place, row: Values) -> Any:
        if not isinstance(value, list | tuple):
            return super().read(value, place, row)
        if not self.has_each_period(value, place):
            return self.default
        return self.figures(
            value, row, lambda n: place.within(place.part, place.item, f"period {n + 1}")
        )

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
        figures = self.figures(self._entries(value, place), row, lambda n: self.at(place, n))
        return figures if figures and (any(figures) or not self.is_added) else None

    def written(self, value: Any) -> Any:
        return plain(value[0] if self.is_added and len(set(value)) == 1 else value)

    def fits(self, value: object, periods: int) -> bool:
        return (self.is_added and is_cell(value)) or _is_series(value, periods)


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
