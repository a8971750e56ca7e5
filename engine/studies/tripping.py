"""A unit trips, or comes back, in the course of a run. What came before has happened, and is held.

Holding is done with pins, so the run stays one case, with one audit and one cost. Outputs and
states then fix the stores' levels, and all that counts against budgets and caps. A case does not
say who made a pin, so a `TripRecord` does. Any pin that is not in it is the user's.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Set
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from engine.model.case import Case
from engine.model.clock import Clock, iso_text
from engine.model.unit import Unit
from engine.results.stores import levels_from_start_mwh
from engine.rules.audit import Audit
from engine.schema.outage import Outage
from engine.studies.easing import LIMIT_NAMES, eased, limit_mwh, with_limit
from engine.studies.what_if import allowed_near
from engine.wording import listing, mwh

PIN_KEYS = ("pinned_on", "pinned_mw")


class Pin(NamedTuple):
    unit: str
    key: str
    period: int
    value: float | bool


class Easing(NamedTuple):
    unit: str
    key: str
    asked_mwh: float | None
    eased_mwh: float | None


@dataclass(frozen=True)
class TripRecord:
    """What trips have written into a case, and a later one may take back."""

    pins: frozenset[Pin] = frozenset()
    easings: frozenset[Easing] = frozenset()

    def still_in(self, case: Case) -> TripRecord:
        """What the user has since changed is theirs."""
        if not (self.pins or self.easings):
            return self
        units = {unit.name: unit for unit in case.units}
        easings = (
            one
            for one in self.easings
            if one.unit in units and limit_mwh(units[one.unit], one.key) == one.eased_mwh
        )
        return TripRecord(self.pins & _pins(case), frozenset(easings))


class Switching(NamedTuple):
    """The case after a trip or a return, and sentences on what else that changed."""

    case: Case
    record: TripRecord
    news: tuple[str, ...] = ()


def switched(case: Case, index: int, record: TripRecord) -> Switching:
    """Off line for the whole run, or on line again. Nothing is held any longer."""
    case = _without(case, record.pins).with_unit(index, online=not case.units[index].online)
    return Switching(case, record.still_in(case), _staying_news(case, index, 0))


def can_trip(case: Case, index: int, period: int) -> bool:
    """Whether it has anything left to lose from a period on, and can stand at 0 MW."""
    unit = case.units[index]
    if not unit.online or (unit.p_max_mw < 0 and not unit.can_stop and case.start_time is None):
        return False
    return not all(_is_down(case, index, n) for n in range(period, case.periods))


def can_return(case: Case, index: int, period: int) -> bool:
    """Whether it is down, and otherwise whole. The night of a solar farm is no outage."""
    unit = case.units[index]
    return unit.online and bool(_outages_at(case, unit, period) or _is_zeroed_firm(unit, period))


def with_trip(
    case: Case, index: int, period: int, audit: Audit | None, record: TripRecord
) -> Switching:
    """The unit is out from a period on. `audit` is the dispatch to hold before that."""
    case, record = held(case, period, audit, record)
    tripped = with_outage(case, index, period)
    switching = with_limits_in_reach(tripped, index, record)
    news = (
        *lost_pins_news(case, tripped, index),
        *switching.news,
        *_staying_news(tripped, index, period),
    )
    return switching._replace(news=news)


def with_return(
    case: Case, index: int, period: int, audit: Audit | None, record: TripRecord
) -> Switching:
    """The outage that the unit is in ends at a period. Any later one stays."""
    case, record = held(case, period, audit, record)
    return with_limits_in_reach(with_outage_moved(case, index, period, period), index, record)


def with_outage(case: Case, index: int, period: int, until: float | None = None) -> Case:
    """Out from a period, for good or until so many periods from the case's start.

    It is kept by date, so that it goes on into the next day. With no clock it is written as zeros
    in what is available.
    """
    unit = case.units[index]
    during = _periods_until(case, period, until)
    changes: dict[str, Any] = {
        key: _with_pins(getattr(unit, key), case.periods, during, None) for key in PIN_KEYS
    }
    if (begins := case.clock.iso(period)) is not None:
        ends = None if until is None else _time_at(case, until)
        adjoining = next((o for o in unit.outages if o == Outage(o.from_time, begins)), None)
        others = (one for one in unit.outages if one is not adjoining)
        outage = Outage(adjoining.from_time if adjoining else begins, ends)
        return case.with_unit(index, outages=(*others, outage), **changes)
    available_mw = unit.available_mw or (unit.p_max_mw,) * case.periods
    changes["available_mw"] = _filled(available_mw, during, 0.0)
    if unit.p_min_mw < 0:  # What is available does not limit what it takes in.
        key, pin = ("pinned_on", False) if unit.p_max_mw < 0 else ("pinned_mw", 0.0)
        changes[key] = _with_pins(getattr(unit, key), case.periods, during, pin)
        changes["required_mw"] = unit.required_mw and _filled(unit.required_mw, during, 0.0)
    return case.with_unit(index, **changes)


def with_outage_moved(case: Case, index: int, period: int, until: float) -> Case:
    """The outage that a unit is in at a period now ends so many periods from the case's start."""
    unit = case.units[index]
    if ending := _outages_at(case, unit, period):
        ends = _time_at(case, until)
        outages = [one for one in unit.outages if one not in ending]
        for one in ending:
            if Clock(ends, 1.0).seconds_after(Clock(one.from_time, 1.0)) > 0:
                outages.insert(unit.outages.index(one), replace(one, to_time=ends))
        during = _periods_until(case, period, until)
        pins = {key: _with_pins(getattr(unit, key), case.periods, during, None) for key in PIN_KEYS}
        case = case.with_unit(index, outages=tuple(outages), **pins)
    if _is_zeroed_firm(unit, period):
        case = _without_zeros(case, index, period)
        if until > period and not ending:
            case = with_outage(case, index, period, until)
    return case


def _without_zeros(case: Case, index: int, period: int) -> Case:
    """All of the unit is available, in the periods from one on in which none of it was."""
    unit = case.units[index]
    end = next((n for n in range(period, case.periods) if not _is_zeroed(unit, n)), case.periods)
    outage = range(period, end)
    available_mw = _filled(unit.available_mw or (), outage, unit.p_max_mw)
    is_whole = set(available_mw) == {unit.p_max_mw}
    case = case.with_unit(index, available_mw=None if is_whole else available_mw)
    if unit.p_min_mw >= 0:
        return case
    idle = (("pinned_on", False), ("pinned_mw", 0.0))
    return _without(case, {Pin(unit.name, key, n, pin) for key, pin in idle for n in outage})


def _periods_until(case: Case, period: int, until: float | None) -> range:
    return range(period, case.periods if until is None else min(math.ceil(until), case.periods))


def _time_at(case: Case, periods: float) -> str | None:
    time = case.clock.time(periods)
    return None if time is None else iso_text(time)


def _outages_at(case: Case, unit: Unit, period: int) -> list[Outage]:
    """Those that take it out in a period. A derate does not."""
    return [
        one
        for one in unit.outages
        if (one.available_mw <= 0 or one.available_mw < unit.p_min_mw)
        and period in range(case.periods)[case.clock.overlapping(one.from_time, one.to_time)]
    ]


def lost_pins_news(before: Case, after: Case, index: int) -> tuple[str, ...]:
    """A sentence on the pins that an outage has taken from a unit, if it has."""
    unit = before.units[index]
    lost = {*_pins_of(unit)} - {*_pins_of(after.units[index])}
    if not lost:
        return ()
    when = listing([before.clock.short(n) for n in sorted({pin.period for pin in lost})], 3)
    return (f"{unit.name} loses its pin {'at' if before.start_time else 'in period'} {when}.",)


def periods_held(case: Case, record: TripRecord) -> int:
    """How many of the first periods a trip or a new plan holds as they ran."""
    return min(max((pin.period + 1 for pin in record.pins), default=0), case.periods - 1)


def pinned_by_user(case: Case, record: TripRecord) -> list[str]:
    """The names of the units with pins other than those that hold the past."""
    return [unit.name for unit in case.units if not record.pins.issuperset(_pins_of(unit))]


def as_asked(case: Case, record: TripRecord) -> Case:
    """With the limits that trips have loosened as the user gave them."""
    positions = {unit.name: index for index, unit in enumerate(case.units)}
    for one in record.easings:
        case = with_limit(case, positions[one.unit], one.key, one.asked_mwh)
    return case


def without_pins_at(case: Case, index: int, period: int) -> Case:
    """A unit is free in one period."""
    return _without(case, {pin for pin in _pins_of(case.units[index]) if pin.period == period})


def with_all_in_reach(case: Case, indices: Iterable[int], record: TripRecord) -> Switching:
    """`with_limits_in_reach`, for each of several units."""
    news: list[str] = []
    for index in indices:
        case, record, own_news = with_limits_in_reach(case, index, record)
        news += own_news
    return Switching(case, record, tuple(news))


def with_limits_in_reach(case: Case, index: int, record: TripRecord) -> Switching:
    """It starts from what the user asked, so that a return takes back what a trip loosened."""
    before = case.units[index]
    own = {one for one in record.easings if one.unit == before.name}
    for one in own:
        case = with_limit(case, index, one.key, one.asked_mwh)
    asked = case.units[index]
    case = eased(case, index)
    after = case.units[index]
    easings = {
        Easing(after.name, key, limit_mwh(asked, key), limit_mwh(after, key))
        for key in LIMIT_NAMES
        if limit_mwh(asked, key) != limit_mwh(after, key)
    }
    record = replace(record, easings=(record.easings - own) | easings)
    return Switching(case, record, _limit_news(before, after))


def _limit_news(before: Unit, after: Unit) -> tuple[str, ...]:
    def in_force(unit: Unit, key: str) -> str:
        if key == "final_mwh" and unit.storage is not None:
            return mwh(unit.storage.least_final_mwh)
        return mwh(limit_mwh(unit, key) or 0.0)

    changes = [
        f"its {name} goes from {in_force(before, key)} to {in_force(after, key)}"
        for key, name in LIMIT_NAMES.items()
        if in_force(before, key) != in_force(after, key)
    ]
    return (f"To suit what {after.name} can now reach, {listing(changes)}.",) if changes else ()


def _staying_news(case: Case, index: int, period: int) -> tuple[str, ...]:
    """Pins may keep the others from making up for the unit."""
    names = [
        unit.name
        for other, unit in enumerate(case.units)
        if other != index
        and any(
            pin.period >= period and not _is_down(case, other, pin.period) for pin in _pins_of(unit)
        )
    ]
    return (f"The pins on {listing(names, 3)} stay, until you clear them.",) if names else ()


def _is_down(case: Case, index: int, period: int) -> bool:
    """Whether it can neither give nor take."""
    unit = case.units[index]
    return _is_zeroed(unit, period) or bool(_outages_at(case, unit, period))


def _is_zeroed_firm(unit: Unit, period: int) -> bool:
    return _is_zeroed(unit, period) and set(unit.available_mw or ()) <= {0.0, unit.p_max_mw}


def _is_zeroed(unit: Unit, period: int) -> bool:
    """Whether it is down by what is available, as a trip is written where there is no clock."""
    if unit.available_mw is None or unit.available_mw[period] != 0:
        return False
    is_pinned_off = unit.pinned_on is not None and unit.pinned_on[period] is False
    is_pinned_idle = unit.pinned_mw is not None and unit.pinned_mw[period] == 0
    return unit.p_min_mw >= 0 or is_pinned_off or is_pinned_idle


def _filled(series: tuple[Any, ...], periods: range, value: Any) -> tuple[Any, ...]:
    return (*series[: periods.start], *[value] * len(periods), *series[periods.stop :])


def _with_pins(
    pins: tuple[Any, ...] | None, length: int, periods: range, pin: Any
) -> tuple[Any, ...] | None:
    return _unless_empty(_filled(pins or (None,) * length, periods, pin))


def _unless_empty(pins: tuple[Any, ...]) -> tuple[Any, ...] | None:
    return pins if any(pin is not None for pin in pins) else None


def _pins_of(unit: Unit) -> list[Pin]:
    return [
        Pin(unit.name, key, period, value)
        for key in PIN_KEYS
        for period, value in enumerate(getattr(unit, key) or ())
        if value is not None
    ]


def _pins(case: Case) -> frozenset[Pin]:
    return frozenset(pin for unit in case.units for pin in _pins_of(unit))


def _without(case: Case, pins: Set[Pin]) -> Case:
    def freed(unit: Unit, key: str) -> tuple[Any, ...] | None:
        values = enumerate(getattr(unit, key) or ())
        return _unless_empty(
            tuple(None if Pin(unit.name, key, n, one) in pins else one for n, one in values)
        )

    units = (
        replace(unit, pinned_on=freed(unit, "pinned_on"), pinned_mw=freed(unit, "pinned_mw"))
        for unit in case.units
    )
    return replace(case, units=tuple(units))


def held(
    case: Case, period: int, audit: Audit | None, record: TripRecord
) -> tuple[Case, TripRecord]:
    """All is held before a period, and what an earlier trip held from then on is free again."""
    case = _without(case, {pin for pin in record.pins if pin.period >= period})
    record = record.still_in(case)
    if audit is None or not period:
        return case, record
    units = (
        _held_unit(unit, index, period, audit) if unit.online else unit
        for index, unit in enumerate(case.units)
    )
    held = replace(case, units=tuple(units))
    return held, replace(record, pins=record.pins | (_pins(held) - _pins(case)))


def _held_unit(unit: Unit, index: int, period: int, audit: Audit) -> Unit:
    case = audit.facts.case
    table = case.period_limits
    pins_on = list(unit.pinned_on or [None] * case.periods)
    pins_mw = list(unit.pinned_mw or [None] * case.periods)
    for n in range(period):
        if pins_mw[n] is not None:
            continue
        if audit.running[n, index]:
            # A solver's output may lie a hair outside a limit, and a pin may not.
            limits_mw = float(table.low_mw[n, index]), float(table.high_mw[n, index])
            pins_mw[n] = allowed_near(unit, float(audit.outputs_mw[n, index]), limits_mw)
        elif not table.is_out[n, index]:
            pins_on[n] = False
    storage = unit.storage
    if storage is not None and storage.initial_mwh is None:  # The solver chose where it began.
        level_mwh = float(levels_from_start_mwh(audit, index)[0])
        level_mwh = min(max(level_mwh, storage.min_mwh), storage.capacity_mwh)
        storage = replace(storage, initial_mwh=level_mwh, final_mwh=None)
    return replace(
        unit,
        pinned_on=_unless_empty(tuple(pins_on)),
        pinned_mw=_unless_empty(tuple(pins_mw)),
        storage=storage,
    )
