"""Writes a trip or a return into a unit: by date, or with no clock as zeros under Available."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from engine.model.case import Case
from engine.model.clock import Clock, iso_text
from engine.model.unit import Unit
from engine.schema.outage import Outage, takes_out
from engine.studies.tripping.pins import (
    PIN_KEYS,
    Pin,
    filled,
    pins_filled,
    unpinned,
)
from engine.wording import mw


def can_trip(case: Case, index: int, period: int) -> bool:
    """Whether it has anything left to lose from a period on, and can stand at 0 MW."""
    unit = case.units[index]
    if not unit.online or (unit.p_max_mw < 0 and not unit.can_stop and case.start_time is None):
        return False
    return not all(is_down(case, index, n) for n in range(period, case.periods))


def can_return(case: Case, index: int, period: int) -> bool:
    """Whether it is down, and otherwise whole. The night of a solar farm is no outage."""
    unit = case.units[index]
    return unit.online and bool(_outages_at(case, unit, period) or _is_zeroed_firm(unit, period))


def is_down(case: Case, index: int, period: int) -> bool:
    """Whether it can neither give nor take."""
    unit = case.units[index]
    return _is_zeroed(unit, period) or bool(_outages_at(case, unit, period))


def stays_out(case: Case, index: int, period: int) -> bool:
    """Whether it is in an outage that has a date, and no end."""
    unit = case.units[index]
    return unit.online and any(one.to_time is None for one in _outages_at(case, unit, period))


def back_at(case: Case, index: int, period: int) -> float | None:
    """When a unit that is out is back, in periods from the case's start, if that is known."""
    if not can_return(case, index, period) or stays_out(case, index, period):
        return None
    unit = case.units[index]
    if outages := _outages_at(case, unit, period):
        ends_s = (Clock(one.to_time, 1.0).seconds_after(case.clock) for one in outages)
        return max(ends_s) / (3600 * case.period_hours)
    return next((n for n in range(period, case.periods) if not _is_zeroed(unit, n)), None)


def with_outage(case: Case, index: int, period: int, until: float | None = None) -> Case:
    """Out from a period, for good or until so many periods from the case's start.

    It is kept by date, so that it goes on into the next day. With no clock it is written as zeros
    in what is available.
    """
    unit = case.units[index]
    during = _periods_until(case, period, until)
    changes: dict[str, Any] = {
        key: pins_filled(getattr(unit, key), case.periods, during, None) for key in PIN_KEYS
    }
    if (begins := case.clock.iso(period)) is not None:
        ends = None if until is None else _time_at(case, until)
        adjoining = next((o for o in unit.outages if o == Outage(o.from_time, begins)), None)
        others = (one for one in unit.outages if one is not adjoining)
        outage = Outage(adjoining.from_time if adjoining else begins, ends)
        return case.with_unit(index, outages=(*others, outage), **changes)
    available_mw = unit.available_mw or (unit.p_max_mw,) * case.periods
    changes["available_mw"] = filled(available_mw, during, 0.0)
    if unit.p_min_mw < 0:  # What is available does not limit what it takes in.
        key, pin = ("pinned_on", False) if unit.p_max_mw < 0 else ("pinned_mw", 0.0)
        changes[key] = pins_filled(getattr(unit, key), case.periods, during, pin)
        changes["required_mw"] = unit.required_mw and filled(unit.required_mw, during, 0.0)
    return case.with_unit(index, **changes)


def with_outage_moved(case: Case, index: int, period: int, until: float | None) -> Case:
    """The outage that a unit is in at a period now ends so many periods from the case's start, or
    with None has no end.
    """
    unit = case.units[index]
    if ending := _outages_at(case, unit, period):
        ends = None if until is None else _time_at(case, until)
        outages = [one for one in unit.outages if one not in ending]
        for one in ending:
            if ends is None or Clock(ends, 1.0).seconds_after(Clock(one.from_time, 1.0)) > 0:
                outages.insert(unit.outages.index(one), replace(one, to_time=ends))
        during = _periods_until(case, period, until)
        pins = {
            key: pins_filled(getattr(unit, key), case.periods, during, None) for key in PIN_KEYS
        }
        case = case.with_unit(index, outages=tuple(outages), **pins)
    if _is_zeroed_firm(unit, period):
        case = _without_zeros(case, index, period)
        if (until is None or until > period) and not ending:
            case = with_outage(case, index, period, until)
    return case


def outage_text(outage: Outage) -> str:
    """Such as `out from 14 Jul 2027 08:00, with no end`, or `derated to 40 MW from … to …`."""

    def dated(time: str) -> str:
        return Clock(time, 1.0).dated(0)

    state = f"derated to {mw(outage.available_mw)}" if outage.available_mw else "out"
    end = f" to {dated(outage.to_time)}" if outage.to_time else ", with no end"
    return f"{state} from {dated(outage.from_time)}{end}"


def _without_zeros(case: Case, index: int, period: int) -> Case:
    """All of the unit is available, in the periods from one on in which none of it was."""
    unit = case.units[index]
    end = next((n for n in range(period, case.periods) if not _is_zeroed(unit, n)), case.periods)
    outage = range(period, end)
    available_mw = filled(unit.available_mw or (), outage, unit.p_max_mw)
    is_whole = set(available_mw) == {unit.p_max_mw}
    case = case.with_unit(index, available_mw=None if is_whole else available_mw)
    if unit.p_min_mw >= 0:
        return case
    idle = (("pinned_on", False), ("pinned_mw", 0.0))
    return unpinned(case, {Pin(unit.name, key, n, pin) for key, pin in idle for n in outage})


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
        if takes_out(one.available_mw, unit.p_min_mw)
        and period in range(case.periods)[case.clock.overlapping(one.from_time, one.to_time)]
    ]


def _is_zeroed_firm(unit: Unit, period: int) -> bool:
    return _is_zeroed(unit, period) and set(unit.available_mw or ()) <= {0.0, unit.p_max_mw}


def _is_zeroed(unit: Unit, period: int) -> bool:
    """Whether it is down by what is available, as a trip is written where there is no clock."""
    if unit.available_mw is None or unit.available_mw[period] != 0:
        return False
    is_pinned_off = unit.pinned_on is not None and unit.pinned_on[period] is False
    is_pinned_idle = unit.pinned_mw is not None and unit.pinned_mw[period] == 0
    return unit.p_min_mw >= 0 or is_pinned_off or is_pinned_idle
