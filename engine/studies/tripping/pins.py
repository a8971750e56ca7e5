"""A case's pins one by one, so that those of a held past can be told from the user's."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from typing import Any, NamedTuple

from engine.model.case import Case
from engine.model.unit import Unit

PIN_KEYS = ("pinned_on", "pinned_mw")


class Pin(NamedTuple):
    unit: str
    key: str
    period: int
    value: float | bool


def pins_of(unit: Unit) -> list[Pin]:
    """Of its states and of its outputs."""
    return [
        Pin(unit.name, key, period, value)
        for key in PIN_KEYS
        for period, value in enumerate(getattr(unit, key) or ())
        if value is not None
    ]


def pins_in(case: Case) -> frozenset[Pin]:
    """Of all its units."""
    return frozenset(pin for unit in case.units for pin in pins_of(unit))


def unpinned(case: Case, pins: Set[Pin]) -> Case:
    """Without just these pins."""

    def freed(unit: Unit, key: str) -> tuple[Any, ...] | None:
        values = enumerate(getattr(unit, key) or ())
        return unless_empty(
            tuple(None if Pin(unit.name, key, n, one) in pins else one for n, one in values)
        )

    units = (
        replace(unit, pinned_on=freed(unit, "pinned_on"), pinned_mw=freed(unit, "pinned_mw"))
        for unit in case.units
    )
    return replace(case, units=tuple(units))


def without_pins_at(case: Case, index: int, period: int) -> Case:
    """A unit is free in one period."""
    return unpinned(case, {pin for pin in pins_of(case.units[index]) if pin.period == period})


def pins_filled(
    pins: tuple[Any, ...] | None, length: int, periods: range, pin: Any
) -> tuple[Any, ...] | None:
    """A unit's pins of one kind, with the same one, or none, in some periods."""
    return unless_empty(filled(pins or (None,) * length, periods, pin))


def filled(series: tuple[Any, ...], periods: range, value: Any) -> tuple[Any, ...]:
    """With one value in some periods."""
    return (*series[: periods.start], *[value] * len(periods), *series[periods.stop :])


def unless_empty(pins: tuple[Any, ...]) -> tuple[Any, ...] | None:
    """None, if no period has a pin."""
    return pins if any(pin is not None for pin in pins) else None
