"""The orders that carry out a schedule: what the shift must do, or expect, and when."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.model.case import Case
from engine.ranges import Flags
from engine.results.accounts import curtailed_mw, is_weather
from engine.results.result import Result
from engine.rules.audit import Audit
from engine.schema.outage import takes_out
from engine.wording import mw

LEAST_ORDERED_MW = 0.05
"""Less than this reads as 0 on the sheet, and is not worth an order."""


class Kind(StrEnum):
    """Within a period, orders stand in this order: what adds power comes before what takes it."""

    BACK = "back"
    START = "start"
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


def orders_of(result: Result) -> list[Order]:
    """By time. A result with no dispatch has none."""
    audit = result.audit
    if audit is None:
        return []
    orders = [
        *_starts_and_stops(audit),
        *_outages(audit),
        *_derates(audit),
        *_store_orders(audit),
        *_curtailments(audit),
        *_shedding(audit),
    ]
    rank = {kind: position for position, kind in enumerate(Kind)}
    return sorted(orders, key=lambda order: (order.period, rank[order.kind]))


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
        text = f"Start {name}, to {mw(audit.outputs_mw[period, index], 1)}"
        yield Order(period, name, Kind.START, text)
    for period, index in _cells(audit.facts.stops):
        name = case.units[index].name
        yield Order(period, name, Kind.STOP, f"Stop {name}")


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
        yield Order(period, name, Kind.OUT, text)
    for period, index in _cells(was_out & ~is_out):
        unit = case.units[index]
        text = f"{unit.name} is back in service"
        if not unit.can_stop:  # Any other has an order to start, if it does.
            text += f", at {mw(audit.outputs_mw[period, index], 1)}"
        yield Order(period, unit.name, Kind.BACK, text)


def _derates(audit: Audit) -> Iterator[Order]:
    """The beginning and the end of each. Its limit may move in between."""
    case = audit.facts.case
    limits = case.period_limits
    ratings_mw = np.array([unit.p_max_mw for unit in case.units])
    is_in_service = ~_is_weather(case) & ~limits.is_out
    is_derated = is_in_service & (limits.high_mw < ratings_mw - LEAST_ORDERED_MW)
    for period, index in _cells(is_in_service & (is_derated != _before(is_derated))):
        name = case.units[index].name
        most = mw(limits.high_mw[period, index], 1)
        if is_derated[period, index]:
            yield Order(period, name, Kind.DERATE, f"{name} is derated to {most}")
        else:
            yield Order(period, name, Kind.BACK, f"{name} is back to its full {most}")


def _store_orders(audit: Audit) -> Iterator[Order]:
    """Each change between charging, standing idle and discharging. A reservoir has none."""
    case = audit.facts.case
    for index in case.stores:
        unit = case.units[index]
        if unit.p_min_mw >= 0:
            continue
        outputs_mw = np.append(unit.p_prev_mw or 0.0, audit.outputs_mw[:, index])
        ways = np.sign(outputs_mw) * (np.abs(outputs_mw) >= LEAST_ORDERED_MW)
        for period in np.flatnonzero(np.diff(ways) * audit.running[:, index]).tolist():
            rate = mw(abs(outputs_mw[period + 1]), 1)
            kind, text = {
                -1: (Kind.CHARGE, f"Charge {unit.name}, at {rate}"),
                0: (Kind.IDLE, f"Hold {unit.name} at 0 MW"),
                1: (Kind.DISCHARGE, f"Discharge {unit.name}, at {rate}"),
            }[int(ways[period + 1])]
            yield Order(period, unit.name, kind, text)


def _curtailments(audit: Audit) -> Iterator[Order]:
    case = audit.facts.case
    is_curtailed = curtailed_mw(audit) >= LEAST_ORDERED_MW
    for period, index in _cells(is_curtailed != _before(is_curtailed)):
        name = case.units[index].name
        if is_curtailed[period, index]:
            text = f"Curtail {name}, to {mw(audit.outputs_mw[period, index], 1)}"
            yield Order(period, name, Kind.CURTAIL, text)
        else:
            yield Order(period, name, Kind.RELEASE, f"End the curtailment of {name}")


def _shedding(audit: Audit) -> Iterator[Order]:
    """Each change in the load that is shed."""
    shed_mw = audit.shed_mw.round(1)
    for period in np.flatnonzero(np.diff(shed_mw, prepend=0.0)).tolist():
        if shed_mw[period]:
            yield Order(period, "", Kind.SHED, f"Shed {mw(shed_mw[period], 1)} of load in all")
        else:
            yield Order(period, "", Kind.RESTORE, "Restore all load")
