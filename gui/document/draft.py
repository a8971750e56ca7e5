"""A case as it stands in the tables. Unlike a `Case`, it can hold whatever was typed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from engine.files.tables.cells.numbers import Cell
from engine.model.clock import Clock, unchecked_clock
from engine.schema.series import PERIODS
from engine.schema.tables import PERIOD_COLUMNS, SETTINGS, columns_of, keys_of
from engine.schema.unit import UnitFields

Row = tuple[Cell, ...]
Rows = tuple[Row, ...]
Known = TypeVar("Known")
UNITS = "units"
_UNIT_KEYS = keys_of(columns_of(UnitFields))


def _first_settings() -> dict[str, Any]:
    return {key: setting.default for key, setting in SETTINGS.items()}


def _first_tables() -> dict[str, Rows]:
    return {PERIODS: (tuple(None if one.is_required else one.default for one in PERIOD_COLUMNS),)}


class Renaming(NamedTuple):
    """A table's names, and those by which the rest of the case knows its rows: see `names`."""

    shown: tuple[Cell, ...]
    known: tuple[Cell, ...]


@dataclass(frozen=True)
class Draft:
    """The case's settings by their keys, and its tables by their names: see `tables`."""

    settings: Mapping[str, Any] = field(default_factory=_first_settings)
    tables: Mapping[str, Rows] = field(default_factory=_first_tables)
    """Those that have any rows."""
    lists_one_period: bool = False
    """Whether its demand came as a list of one, which gives results a row for each period."""
    renamings: Mapping[str, Renaming] = field(default_factory=dict, compare=False)
    """By their tables, those that are under way. They are not saved."""

    def table(self, name: str) -> Rows:
        return self.tables.get(name, ())

    def with_table(self, name: str, rows: Iterable[Iterable[Any]]) -> Draft:
        tables = {**self.tables, name: tuple(map(tuple, rows))}
        return replace(self, tables={name: rows for name, rows in tables.items() if rows})

    def with_settings(self, **changes: Any) -> Draft:
        return replace(self, settings={**self.settings, **changes})

    @cached_property
    def _known(self) -> dict[object, Any]:
        return {}

    def remembered(self, question: object, answer: Callable[[], Known]) -> Known:
        """Something that is slow to work out, and stays true as a draft never changes."""
        if question not in self._known:
            self._known[question] = answer()
        known: Known = self._known[question]
        return known

    @property
    def units(self) -> Rows:
        """Each row ends in a hidden whole number, the unit's key."""
        return self.table(UNITS)

    @property
    def periods(self) -> Rows:
        return self.table(PERIODS)

    @property
    def name(self) -> str:
        return str(self.settings["name"])

    @property
    def currency(self) -> str:
        return str(self.settings["currency"])

    def column(self, key: str) -> list[Cell]:
        """Of the table of units."""
        position = _UNIT_KEYS.index(key)
        return [cells[position] for cells in self.units]

    @cached_property
    def names_by_key(self) -> dict[Cell, str]:
        return {row[-1]: str(row[0] or "") for row in self.units}

    @cached_property
    def clock(self) -> Clock:
        """Periods are only numbered while the start or their length cannot be read."""
        hours = self.settings["period_hours"]
        hours = SETTINGS["period_hours"].default if hours is None else hours
        return unchecked_clock(self.settings["start_time"], hours, len(self.periods))
