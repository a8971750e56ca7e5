"""The orders that carry out a schedule: what the shift must do, or expect, and when."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import pairwise

import numpy as np

from engine.model.case import Case
from engine.model.clock import day_text
from engine.ranges import Flags, Floats
from engine.results.accounts import curtailed_mw, is_weather
from engine.results.operating.pages import end_text
from engine.results.operating.rounding import rounded
from engine.results.result import Result
from engine.rules.audit import Audit
from engine.schema.outage import takes_out
from engine.wording import figure, mw

LEAST_ORDERED_MW = 0.05
"""Less than this reads as 0 on the sheet, and is not worth an order."""
SLIGHT_SHARE = 0.05
"""Of a store's rating. Charging or discharging that stays within it has no order of its own."""
LONGEST_PAUSE_HOURS = 2
"""A store that rests for no longer, and then goes on the same way, stays under one order."""


class Kind(StrEnum):
    """Within a period, orders stand in this order: what adds power comes before what takes it."""

    BACK = "back"
    START = "start"
    MOVE = "move"
    DISCHARGE = "discharge"
    RELEASE = "release"
    RESTORE = "restore"
    IDLE = "idle"
    CHARGE = "charge"
    CURTAIL = "curtail"
    SHED = "shed"
    DERATE = "derate"
    STOP = "stop"
    OUT = "out"


@dataclass(frozen=True)
class Order:
    """It takes effect as its period begins. Periods count from 0."""

    period: int
    unit: str
    """The unit's name. It is empty for an order to shed or restore load."""
    kind: Kind
    text: str
    """Without the time, such as `Start Harbour 3, to 5 MW`."""


def orders_of(result: Result, held: int = 0, *, is_replanned: bool = False) -> list[Order]:
    """By time. A result with no dispatch has none.

    If the first `held` periods are past, what a store or a curtailed farm is then doing is
    ordered afresh, so that no order for an output still to come stands among the past ones.
    So is each running unit that must then move. `is_replanned` asks for those with no past too.
    A unit that goes out just then comes first, as a trip is the cause of the other orders.
    """
    audit = result.audit
    if audit is None:
        return []
    replanned_at = held if held or is_replanned else None
    orders = [
        *_starts_and_stops(audit),
        *(_moves(audit, held) if replanned_at is not None else ()),
        *_outages(audit),
        *_derates(audit),
        *_store_orders(audit, held),
        *_curtailments(audit, held),
        *_shedding(audit),
    ]
    rank = {kind: position for position, kind in enumerate(Kind)}

    def place_of(order: Order) -> tuple[int, int]:
        is_cause = order.kind == Kind.OUT and order.period == replanned_at
        return order.period, -1 if is_cause else rank[order.kind]

    return sorted(orders, key=place_of)


def _cells(is_so: Flags) -> list[list[int]]:
    return list(np.argwhere(is_so).tolist())


def _before(is_so: Flags) -> Flags:
    """The same a period earlier. Nothing is so before the first."""
    return np.concatenate([np.zeros_like(is_so[:1]), is_so[:-1]])


def _is_weather(case: Case) -> Flags:
    """For each unit. What the sun can give changes every hour, and is no news."""
    return np.array([is_weather(unit) for unit in case.units])


def out_of_service(case: Case) -> Flags:
    """For each period and unit: whether it is off line or in an outage. Night is no outage."""
    is_out = case.period_limits.is_out.copy()
    for index, unit in enumerate(case.units):
        if unit.online and is_weather(unit):
            is_out[:, index] = False
            for outage in unit.outages:
                during = case.clock.overlapping(outage.from_time, outage.to_time)
                is_out[during, index] |= takes_out(outage.available_mw, unit.p_min_mw)
    return is_out


def _starts_and_stops(audit: Audit) -> Iterator[Order]:
    case = audit.facts.case
    for period, index in _cells(audit.facts.starts & case.figures.can_stop):
        name = case.units[index].name
        text = f"Start {name}, to {_rate_text(audit.outputs_mw[period : period + 1, index])}"
        yield Order(period, name, Kind.START, text)
    for period, index in _cells(audit.facts.stops):
        name = case.units[index].name
        yield Order(period, name, Kind.STOP, f"Stop {name}")


def _moves(audit: Audit, period: int) -> Iterator[Order]:
    """Of the units that run on into a period. Batteries, sun and wind have orders of their own."""
    case = audit.facts.case
    if period >= case.periods:
        return
    runs_on = audit.running[period] & audit.facts.ran_before[period] & ~_is_weather(case)
    for index in np.flatnonzero(runs_on).tolist():
        unit = case.units[index]
        from_mw = float(rounded(audit.facts.before_mw[period, index], 1))
        to_mw = float(rounded(audit.outputs_mw[period, index], 1))
        is_battery = index in case.stores and unit.p_min_mw < 0
        if not is_battery and abs(to_mw - from_mw) > LEAST_ORDERED_MW:
            verb = "Raise" if to_mw > from_mw else "Lower"
            text = f"{verb} {unit.name} from {figure(from_mw, 1)} to {mw(to_mw, 1)}"
            yield Order(period, unit.name, Kind.MOVE, text)


def _outages(audit: Audit) -> Iterator[Order]:
    case = audit.facts.case
    is_out = out_of_service(case) & [unit.online for unit in case.units]
    was_out = _before(is_out)
    # One that is out as the run opens goes out then only if it is known to have been running.
    ran = (np.nan_to_num(case.figures.previous_mw) != 0) | (
        case.figures.can_stop & audit.facts.ran_before[0]
    )
    was_out[0] = is_out[0] & ~ran
    for period, index in _cells(is_out & ~was_out):
        name = case.units[index].name
        was_running = audit.facts.ran_before[period, index]
        text = f"Take {name} out of service" if was_running else f"{name} goes out of service"
        if periods_out := int(np.argmin(is_out[period:, index])):
            text += f", until {case.clock.name(period + periods_out)}"
        elif end := _end_after_run(case, index):
            text += f", until {end}"
        yield Order(period, name, Kind.OUT, text)
    for period, index in _cells(was_out & ~is_out):
        unit = case.units[index]
        text = f"{unit.name} is back in service"
        if not unit.can_stop:  # Any other has an order to start, if it does.
            text += f", at {_rate_text(audit.outputs_mw[period : period + 1, index])}"
        yield Order(period, unit.name, Kind.BACK, text)


def derated(case: Case) -> Flags:
    """For each period and unit: whether it is in service, but cannot give its rating."""
    limits = case.period_limits
    ratings_mw = np.array([unit.p_max_mw for unit in case.units])
    is_lower = limits.high_mw < ratings_mw - LEAST_ORDERED_MW
    return np.asarray(~_is_weather(case) & ~limits.is_out & is_lower)


def _derates(audit: Audit) -> Iterator[Order]:
    """The beginning and the end of each. Its limit may move in between."""
    case = audit.facts.case
    limits = case.period_limits
    is_derated = derated(case)
    for index in np.flatnonzero(is_derated.any(axis=0)).tolist():
        name = case.units[index].name
        for first, end in _spells(is_derated[:, index]):
            if is_derated[first, index]:
                until = _until(case, first, end)
                if end == case.periods:
                    later = _end_after_run(case, index)
                    until = f"until {later}" if later else "to the end of the plan"
                most = _rate_text(limits.high_mw[first:end, index])
                yield Order(first, name, Kind.DERATE, f"{name} is derated to {most}, {until}")
            elif first and not limits.is_out[first, index]:
                most = mw(limits.high_mw[first, index], 1)
                yield Order(first, name, Kind.BACK, f"{name} is back to its full {most}")


def _end_after_run(case: Case, index: int) -> str:
    """When the dated outages that cover a unit's last period end. Empty if that is not known."""
    ends = [
        outage.to_time
        for outage in case.units[index].outages
        if case.periods - 1
        in np.arange(case.periods)[case.clock.overlapping(outage.from_time, outage.to_time)]
    ]
    if len(ends) != 1 or not ends[0]:
        return ""
    time = datetime.fromisoformat(ends[0])
    return f"{day_text(time)} {time:%H:%M}"


def _spells(states: Floats | Flags, cut_at: int = 0) -> list[tuple[int, int]]:
    """The first period and the end of each stretch in which a state stays the same."""
    changes = np.flatnonzero(states[1:] != states[:-1]) + 1
    return list(pairwise(sorted({0, cut_at, *changes.tolist(), len(states)})))


def _until(case: Case, first: int, end: int) -> str:
    if end == case.periods and case.start_time is None:
        return "to the end of the plan"
    return f"until {end_text(case, first, end)}"


def _rate_text(outputs_mw: Floats) -> str:
    """Such as `6 MW`, or `0.4 to 6 MW`."""
    low_mw = float(rounded(outputs_mw.min(), 1))
    high_mw = float(rounded(outputs_mw.max(), 1))
    return mw(high_mw, 1) if low_mw == high_mw else f"{figure(low_mw, 1)} to {mw(high_mw, 1)}"


def _at(outputs_mw: Floats) -> str:
    rate = _rate_text(outputs_mw)
    return f"at {rate}, as on the sheet" if np.ptp(rounded(outputs_mw, 1)) else f"at {rate}"


def _store_orders(audit: Audit, held: int) -> Iterator[Order]:
    """Each says what the store is to do until its next. A reservoir has none."""
    case = audit.facts.case
    for index in case.stores:
        unit = case.units[index]
        if unit.p_min_mw >= 0:
            continue
        outputs_mw = rounded(audit.outputs_mw[:, index], 1)
        slight_mw = SLIGHT_SHARE * max(unit.p_max_mw, -unit.p_min_mw)
        ways = _ways(outputs_mw, slight_mw, case.period_hours)
        before_mw = np.append(unit.p_prev_mw or 0.0, outputs_mw)
        for first, end in _spells(ways, held):
            spell_mw = outputs_mw[first:end]
            is_moving = before_mw[first] != 0 and audit.running[first, index]
            if not (spell_mw.any() or is_moving):
                continue
            if ways[first] and not spell_mw[0] and spell_mw.any():  # Re-planned in a pause.
                resumes = first + int(np.flatnonzero(spell_mw)[0])
                if is_moving:
                    text = f"Hold {unit.name} {_until(case, first, resumes)}, at 0 MW"
                    yield Order(first, unit.name, Kind.IDLE, text)
                first = resumes
                spell_mw = outputs_mw[first:end]
            kind, verb, rates_mw = {
                -1: (Kind.CHARGE, "Charge", -spell_mw),
                0: (Kind.IDLE, "Hold", spell_mw),
                1: (Kind.DISCHARGE, "Discharge", spell_mw),
            }[int(ways[first]) if spell_mw.any() else 0]
            text = f"{verb} {unit.name} {_until(case, first, end)}"
            if kind != Kind.IDLE or not spell_mw.any():  # Slight moves are not worth a figure.
                text += f", {_at(rates_mw)}"
            yield Order(first, unit.name, kind, text)


def _ways(outputs_mw: Floats, slight_mw: float, hours: float) -> Floats:
    """For each period, the order that a store is under: -1 to charge, 1 to discharge, or 0."""
    ways: Floats = np.sign(outputs_mw)
    for first, end in _spells(ways):
        if np.abs(outputs_mw[first:end]).max() <= slight_mw:
            ways[first:end] = 0
    for first, end in _spells(ways)[1:-1]:
        way = ways[first - 1]
        is_pause = not ways[first] and way == ways[end] and (way * outputs_mw[first:end]).min() >= 0
        if is_pause and (end - first) * hours <= LONGEST_PAUSE_HOURS:
            ways[first:end] = way
    return ways


def _curtailments(audit: Audit, held: int) -> Iterator[Order]:
    case = audit.facts.case
    is_curtailed = curtailed_mw(audit) >= LEAST_ORDERED_MW
    for index in np.flatnonzero(is_curtailed.any(axis=0)).tolist():
        name = case.units[index].name
        for first, end in _spells(is_curtailed[:, index], held):
            if is_curtailed[first, index]:
                rate = _at(audit.outputs_mw[first:end, index])
                text = f"Curtail {name} {_until(case, first, end)}, {rate}"
                yield Order(first, name, Kind.CURTAIL, text)
            elif first and is_curtailed[first - 1, index]:
                yield Order(first, name, Kind.RELEASE, f"End the curtailment of {name}")


def _shedding(audit: Audit) -> Iterator[Order]:
    """Each change in the load that is shed."""
    shed_mw = rounded(audit.shed_mw, 1)
    for period in np.flatnonzero(np.diff(shed_mw, prepend=0.0)).tolist():
        if shed_mw[period]:
            yield Order(period, "", Kind.SHED, f"Shed {mw(shed_mw[period], 1)} of load in all")
        else:
            yield Order(period, "", Kind.RESTORE, "Restore all load")
