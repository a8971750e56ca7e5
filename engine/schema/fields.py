"""The kinds of field that hold one value, or a few that belong together."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass
from datetime import datetime
from typing import Any, ClassVar, cast

from engine import limits
from engine.schema.place import Place
from engine.wording import quoted

LARGEST = 1e300
"""Of the numbers that a cell can hold."""
Values = Mapping[str, Any]
"""A row's fields that are already read, by their attributes."""


@dataclass(frozen=True, eq=False)
class Field:
    """A declaration. Each kind of field says how its value is read, written and changed."""

    label: str
    measure: str = ""
    help: str = ""
    _: KW_ONLY
    empty: str = ""
    """What it means to leave it out."""
    since: int = 1
    """The format of the case file that brought it."""
    subject: str = ""
    """The page of the window, and the part of the manual, that it shares with others."""
    of: str = ""
    """For a name, or a list of names, the key of the rows that it names."""
    limits_run_total: bool = False
    """Whether it limits a sum over the whole run, and so means nothing for a part of the run."""
    is_rare: bool = False
    """Whether its column is hidden until it is used."""
    shown_before: str = ""
    """The key of a column that comes after it, though it is declared earlier."""
    formerly: tuple[str, ...] = ()
    """Labels that it has had in workbooks."""
    in_workbook: str = ""
    """Its label in a workbook, if a release wrote another than the window now shows."""
    key: str = ""
    """In the case file. It is the attribute's name, unless it is given."""
    column: str = ""
    """In a table. It is the key, unless it is given."""
    attribute: str = ""
    default: Any = None
    """These two come from the class: see `rows.fields_of`."""

    is_by_period: ClassVar[bool] = False

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

    @property
    def is_money(self) -> bool:
        return self.measure.startswith("$")

    @property
    def labels(self) -> tuple[str, ...]:
        """All that the window or a workbook has called it."""
        return (self.label, *filter(None, [self.in_workbook]), *self.formerly)

    @property
    def header(self) -> str:
        """As a workbook has it."""
        label = self.in_workbook or self.label
        return f"{label} ({self.measure})" if self.measure else label

    def is_headed(self, header: str) -> bool:
        """Whether a header is one that we write for it, or once wrote, in any currency."""
        label, _, measure = header.partition(" (")
        is_in_measure = self.is_money or measure.rstrip(")") == self.measure
        return label in self.labels and is_in_measure

    @property
    def sheet(self) -> str:
        """The name of its sheet in a workbook, which cannot hold a stroke."""
        return self.label if "/" in self.measure else self.header

    @property
    def columns(self) -> tuple[Field, ...]:
        """Those that it has in its row's table. There are none if it has a table of its own."""
        return (self,)

    def read(self, value: object, place: Place, row: Values) -> Any:
        """From the case file's data. Faults are reported, and some harmless value is returned."""
        raise NotImplementedError

    def written(self, value: Any) -> Any:
        """As the case file's data."""
        return plain(value)

    def fits(self, value: object, periods: int) -> bool:
        """Whether some data has the shape of its cells, whatever may be wrong in them."""
        return is_cell(value)

    def format_of(self, value: Any) -> int:
        """The oldest that holds some data."""
        return self.since

    def cut(self, value: Any, periods: slice) -> Any:
        """The value, or its data, for only some periods."""
        return value

    def with_money_times(self, value: Any, factor: float) -> Any:
        return times(value, factor) if self.is_money else value


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Field):
    """One finite figure. Its least value may depend on the rest of its row."""

    least: float | Callable[[Values], float] = -math.inf
    is_whole: bool = False
    """Whether a fraction is refused, as for a count."""
    called: str = ""
    """In a sentence, if its label will not do."""

    def least_in(self, row: Values) -> float:
        return self.least(row) if callable(self.least) else self.least

    def read(self, value: object, place: Place, row: Values) -> Any:
        name = place.name(self.key, self.called or self.label.lower())
        return place.number(
            value, self.column, self.least_in(row), name=name, is_whole=self.is_whole
        )


class Share(Number):
    """From 0 to 1. It may be typed as a percentage."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Field):
    """Free text of a limited length."""

    most: int = limits.TEXT_LENGTH
    is_stripped: bool = True
    choices: tuple[str, ...] = ()
    """Usual values, to offer beside those that the case already has."""

    def read(self, value: object, place: Place, row: Values) -> Any:
        text = place.text(value, self.key, self.most)
        text = text.strip() if self.is_stripped else text
        return text if text or self.is_required else self.default

    def fits(self, value: object, periods: int) -> bool:
        return isinstance(value, str)


class Name(Text):
    """It may be written as a whole number, as a bus's often is."""

    def read(self, value: object, place: Place, row: Values) -> Any:
        return place.label(value, self.key)


class Time(Text):
    """A date and time, as ISO 8601 writes them, perhaps with an offset."""

    def read(self, value: object, place: Place, row: Values) -> Any:
        try:
            datetime.fromisoformat(text := value.strip() if isinstance(value, str) else "")
        except ValueError:
            name = place.name(self.key, f"“{self.label}”")
            if value not in (None, ""):
                wanted = "a date and time such as 2026-06-15 06:00"
                place.report(self.column, f"{name} must be {wanted}, not {quoted(value)}.")
            elif self.is_required:
                place.report(self.column, f"{name} is missing.")
            return "" if self.is_required else self.default
        return text


class Choice(Text):
    """One of its `choices`, in any case."""

    def read(self, value: object, place: Place, row: Values) -> Any:
        text = value.strip().lower() if isinstance(value, str) else None
        if text in self.choices or text == "":
            return text or self.default
        wanted = f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
        place.report(self.column, f"{self.label.lower()} must be {wanted}, not {quoted(value)}.")
        return self.default


class Switch(Field):
    """True or false, and a tick box in a table."""

    def read(self, value: object, place: Place, row: Values) -> Any:
        return place.switch(value, self.key)

    def fits(self, value: object, periods: int) -> bool:
        return isinstance(value, bool)


@dataclass(frozen=True, eq=False, kw_only=True)
class Figures(Field):
    """A short list in the file, each of whose numbers has a column."""

    parts: tuple[Number, ...]

    @property
    def columns(self) -> tuple[Field, ...]:
        return self.parts

    def _numbers(self, value: Any, place: Place) -> list[float]:
        return [
            place.number(one, part.column, name=part.label.lower())
            for one, part in zip(value, self.parts, strict=False)
        ]

    def with_money_times(self, value: Any, factor: float) -> Any:
        pairs = zip(self.parts, value, strict=False)
        return tuple(part.with_money_times(one, factor) for part, one in pairs)


@dataclass(frozen=True, eq=False, kw_only=True)
class Polynomial(Figures):
    """Its coefficients, constant first. Zeros at the end are dropped, down to the `fewest`."""

    fewest: int = 0

    def read(self, value: object, place: Place, row: Values) -> Any:
        if not isinstance(value, list | tuple | None) or len(value or ()) > len(self.parts):
            fault = f"{self.key} must be a list of one to four numbers, constant first."
            place.report(self.parts[0].column, fault)
            return (math.nan,)
        terms = self._numbers(value or (), place)
        while len(terms) > self.fewest and terms[-1] == 0:
            terms.pop()
        return tuple(terms)

    def fits(self, value: object, periods: int) -> bool:
        return is_list(value, lambda term: term is not None and is_cell(term), 1, len(self.parts))


@dataclass(frozen=True, eq=False, kw_only=True)
class Pair(Figures):
    """Two figures that mean nothing apart, such as a valve point's terms."""

    symbols: str
    """As the manual writes the two."""

    def read(self, value: object, place: Place, row: Values) -> Any:
        if isinstance(value, list | tuple) and len(value) == 2:
            return tuple(self._numbers(value, place))
        fault = f"{self.key} must be a list of two numbers, {self.symbols}."
        place.report(self.parts[0].column, fault)
        return None

    def fits(self, value: object, periods: int) -> bool:
        return is_pair(value)


class Steps(Number):
    """A cost, or steps of hours off and cost."""

    def read(self, value: object, place: Place, row: Values) -> Any:
        if not isinstance(value, list | tuple):
            return super().read(value, place, row)
        name = place.name(self.key)
        steps = []
        for entry in place.items(value, self.key, limits.START_STEPS):
            if not isinstance(entry, list | tuple) or len(entry) != 2:
                place.report(self.key, f"{name} must be a number, or steps of hours off and cost.")
                return self.default
            hours = place.number(entry[0], self.key, 0, name=f"the hours of a step of the {name}")
            steps.append((hours, super().read(entry[1], place, row)))
        return tuple(steps) or self.default

    def fits(self, value: object, periods: int) -> bool:
        def is_step(step: object) -> bool:
            return is_list(step, is_number, 2, 2)

        return is_cell(value) or is_list(value, is_step, 1, limits.START_STEPS)

    def with_money_times(self, value: Any, factor: float) -> Any:
        if isinstance(value, tuple):
            return tuple((hours, times(cost, factor)) for hours, cost in value)
        return times(value, factor)


class Sentences(Field):
    """A list of texts that the case only carries, such as its sources."""

    MOST = 1000

    def read(self, value: object, place: Place, row: Values) -> Any:
        listed = place.items([value] if isinstance(value, str) else value, self.key, self.MOST)
        return tuple(place.text(one, self.key, 10 * limits.TEXT_LENGTH) for one in listed)

    def fits(self, value: object, periods: int) -> bool:
        return is_list(value, lambda one: isinstance(one, str), 0, self.MOST)


def part(key: str, label: str, measure: str, help: str, **more: Any) -> Number:
    """One of the numbers of some `Figures`."""
    return Number(label, measure, help, key=key, column=key, **more)


def plain(value: Any) -> Any:
    """Tuples and whole numbers as JSON has them."""
    if isinstance(value, tuple | list):
        if set(map(type, value)) == {float}:  # A series, which may be a year long.
            return [int(item) if item.is_integer() else item for item in value]
        return [plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def times(money: Any, factor: float) -> Any:
    """A figure, or a tuple of them. Rounding gives back a figure that was typed."""
    if isinstance(money, tuple):
        return tuple(times(one, factor) for one in money)
    return float(f"{money * factor:.15g}")


def is_number(value: object) -> bool:
    return type(value) in (int, float) and abs(cast(float, value)) < LARGEST


def is_cell(value: object) -> bool:
    return value is None or isinstance(value, str | bool) or is_number(value)


def is_pair(value: object) -> bool:
    return is_list(value, is_cell, 2, 2) and value != [None, None]


def is_list(value: object, test: Callable[[Any], bool], fewest: int, most: int) -> bool:
    return isinstance(value, list) and fewest <= len(value) <= most and all(map(test, value))
