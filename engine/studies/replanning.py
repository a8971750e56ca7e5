"""Plans the rest of a run again, once events have overtaken its plan.

The past is held as a trip holds it, so the day stays one case. Where what really happened breaks
one of the case's rules, no such case could be solved. The rest of the run is then cut off as a
case of its own, which opens where the units really stand.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.model.clock import seconds_between
from engine.planning.carrying import after_periods
from engine.planning.cutting import cut
from engine.planning.forecast import Forecast, with_forecast
from engine.planning.run import Run, opening_of
from engine.planning.series import series_in, with_past_of
from engine.ranges import Floats
from engine.results.operating.orders import orders_of
from engine.results.result import Result
from engine.rules.audit import Audit, audit_dispatch
from engine.studies import tripping
from engine.studies.next_day import name_of_day, with_tidy_opening
from engine.studies.tripping import CutOff, Switching, TripRecord
from engine.wording import money, mw, mwh


@dataclass(frozen=True, kw_only=True)
class Events:
    """What has changed as a period begins. Units are known by their positions."""

    period: int
    forecast: Forecast = field(default_factory=dict)
    """For the periods from then on."""
    trips: frozenset[int] = frozenset()
    returns: Mapping[int, float] = field(default_factory=dict)
    """When a unit that trips, or is out, will be back: in periods from the case's start."""
    outputs_mw: Mapping[int, float] = field(default_factory=dict)
    """As they really were in the period before, where that is not as planned."""
    stored_mwh: Mapping[int, float] = field(default_factory=dict)
    """Likewise, at its end."""


def is_plan_of(plan: Result, case: Case) -> bool:
    """Whether it has a dispatch of the same units in the same periods, whatever else differs."""
    own = plan.case
    return (
        plan.audit is not None
        and (own.clock, own.periods) == (case.clock, case.periods)
        and [unit.name for unit in own.units] == [unit.name for unit in case.units]
        and (len(own.buses), len(own.links)) == (len(case.buses), len(case.links))
    )


def ends_alike(old: Case, new: Case) -> bool:
    """Whether a case is the whole of another's run, or the rest of it."""
    lead = old.periods - new.periods
    is_dated = old.start_time is not None and new.start_time is not None
    is_in_step = not is_dated or new.clock.seconds_after(old.clock) == old.clock.seconds(lead)
    return lead >= 0 and is_in_step and old.period_hours == new.period_hours


def period_at(case: Case, time: datetime) -> int | None:
    """The first period that has not yet begun at a time, if the run is then under way."""
    start = case.clock.time(0)
    period = case.clock.periods_begun_before(seconds_between(start, time)) if start else 0
    return period if 0 < period < case.periods else None


def periods_until(case: Case, period: int, text: str, iso: str) -> float | None:
    """From the case's start until a time that is typed as `text`, and read as `iso`.

    A time of day is the next one from a period on, and so is a bare hour. With no clock the text
    is a period's number. None if it cannot be read.
    """
    now = case.clock.time(period)
    if now is None:
        return int(text) - 1 if re.fullmatch(r"[1-9]\d{0,5}", text) else None
    if of_day := re.fullmatch(r"([01]?\d|2[0-4])(?:[:.]([0-5]\d))?", text):
        minutes = 60 * (int(of_day[1]) - now.hour) + int(of_day[2] or 0) - now.minute
        return period + minutes % 1440 / 60 / case.period_hours
    try:
        later_s = seconds_between(now, datetime.fromisoformat(iso))
    except ValueError:
        return None
    return period + later_s / 3600 / case.period_hours


def replanned(case: Case, plan: Audit, events: Events, record: TripRecord) -> Switching:
    """The case to solve again. It has fewer periods if its past could not be held."""
    _check(case, events)
    period = events.period
    planned = with_past_of(case, plan.facts.case, period)
    news = []
    if planned != case:
        news.append(f"Your edits to the periods before {case.clock.name(period)} are left out.")
    past = _as_it_happened(planned, plan, events) if period else None
    case, record = tripping.held(past.facts.case if past else planned, period, past, record)
    case = with_forecast(case, events.forecast, period)
    case, outage_news = _with_outages(case, events)
    news += outage_news
    changed = {*events.trips, *events.returns, *events.outputs_mw, *events.stored_mwh}
    if past is not None and (fault := _first_fault(past, period)):
        changed |= tripping.eased_units(case, record)
        case = _rest_of(case, past, period, record)
        record = TripRecord(cut_off=_cut_off(planned, case, record))
        news.append(
            f"The plan now begins {planned.clock.when(period)}, since what came before "
            f"breaks a rule of the case, and cannot stand in it. {fault}"
        )
    switching = tripping.with_all_in_reach(case, sorted(changed), record)
    return switching._replace(news=(*news, *switching.news))


def _rest_of(case: Case, past: Audit, period: int, record: TripRecord) -> Case:
    """From a period on, opened where the units really stand, with its limits as they were asked."""
    asked = tripping.as_asked(case, record)
    run = Run(facts=past.facts, opening=opening_of(tripping.as_asked(past.facts.case, record)))
    rest = with_tidy_opening(after_periods(cut(asked, period), run, period))
    return replace(rest, name=name_of_day(rest.name, rest)) if rest.start_time else rest


def _cut_off(whole: Case, rest: Case, record: TripRecord) -> CutOff:
    """What the rest lacks of each of its series, after anything that was cut off earlier."""
    earlier = record.figures_before(whole)
    lead = whole.periods - rest.periods
    listed = {one.address for one in series_in(rest.without_pins()) if isinstance(one.value, tuple)}
    series = {
        one.address: (*earlier.get(one.address, ()), *one.listed(whole.periods)[:lead])
        for one in series_in(whole)
        if one.address in listed and None not in one.listed(1)
    }
    return CutOff(rest.start_time, rest.periods, series)


def _check(case: Case, events: Events) -> None:
    for index, until in events.returns.items():
        name = case.units[index].name
        if index in events.trips and until <= events.period:
            raise InputError(f"{name} must be back later than it trips.")
        if until < events.period:
            raise InputError(f"{name} cannot be back before {case.clock.name(events.period)}.")
        if index not in events.trips and not tripping.can_return(case, index, events.period):
            raise InputError(f"{name} has a time to be back, but is not out, and does not trip.")
    for index, output_mw in events.outputs_mw.items():
        unit = case.units[index]
        # A meter may read a little over, but not tenfold.
        if not 1.5 * min(unit.p_min_mw, 0.0) <= output_mw <= 1.5 * max(unit.p_max_mw, 0.0):
            limits = f"{mw(unit.p_min_mw)} to {mw(unit.p_max_mw)}"
            raise InputError(f"{unit.name} cannot be at {mw(output_mw)}. Its limits are {limits}.")
        if output_mw and not unit.online:
            raise InputError(f"{unit.name} is off line, so it cannot be at {mw(output_mw)}.")
    for index, level_mwh in events.stored_mwh.items():
        capacity_mwh = case.stores[index].capacity_mwh
        if not 0 <= level_mwh <= capacity_mwh:
            raise InputError(
                f"{case.units[index].name} cannot hold {mwh(level_mwh)}. Its capacity is "
                f"{mwh(capacity_mwh)}."
            )


def _as_it_happened(case: Case, plan: Audit, events: Events) -> Audit:
    """The plan, with the real outputs in the last period that is past, and the load they served."""
    last = events.period - 1
    outputs_mw = plan.outputs_mw.copy()
    running = plan.running.copy()
    for index, output_mw in events.outputs_mw.items():
        outputs_mw[last, index] = output_mw
        running[last, index] = bool(output_mw)
        case = _allowing(case, index, last, output_mw, trips=index in events.trips)
    if events.outputs_mw:
        demands_mw = case.demands_mw
        served_mw = case.served_mw(outputs_mw[last]) + plan.shed_mw[last]
        demands_mw[last] = round(served_mw, 9)
        case = replace(case, demand_mw=tuple(demands_mw.tolist()))
    return audit_dispatch(
        case,
        outputs_mw,
        running=running,
        stored_mwh=_real_levels_mwh(case, plan, events),
        shed_mw=plan.facts.shed_mw,
        link_flows_mw=plan.facts.link_flows_mw,
    )


def _allowing(case: Case, index: int, period: int, output_mw: float, *, trips: bool) -> Case:
    """No pin, forecast or outage stands against what a unit really gave."""
    if trips and not output_mw:  # It has tripped already.
        return tripping.with_outage(case, index, period, period + 1)
    if output_mw and tripping.can_return(case, index, period):
        case = tripping.with_outage_moved(case, index, period, period)
    case = tripping.without_pins_at(case, index, period)
    available_mw = list(case.units[index].available_mw or ())
    if not available_mw or available_mw[period] >= output_mw:
        return case
    available_mw[period] = output_mw
    return case.with_unit(index, available_mw=tuple(available_mw))


def _real_levels_mwh(case: Case, plan: Audit, events: Events) -> Floats:
    last = events.period - 1
    levels_mwh = plan.stored_mwh.copy()
    for index, storage in case.stores.items():
        planned_mw = plan.outputs_mw[last, index]
        both_mw = np.array([planned_mw, events.outputs_mw.get(index, planned_mw)])
        drawn_more_mwh = float(np.diff(storage.drawn_mw(both_mw))[0]) * case.period_hours
        level_mwh = min(levels_mwh[last, index] - drawn_more_mwh, storage.capacity_mwh)
        levels_mwh[last, index] = events.stored_mwh.get(index, level_mwh)
    return levels_mwh


def _first_fault(past: Audit, period: int) -> str:
    """A stop that was planned for now is no longer bound to come, and so breaks no stop cap."""
    faults = (
        one
        for one in past.violations
        if one.period < period and (one.kind, one.period) != ("stop", period - 1)
    )
    return next(map(past.describe, faults), "")


def _with_outages(case: Case, events: Events) -> tuple[Case, list[str]]:
    news: list[str] = []
    for index in sorted({*events.trips, *events.returns}):
        before = case
        until = events.returns.get(index)
        if index in events.trips or until is None:
            case = tripping.with_outage(case, index, events.period, until)
        else:
            case = tripping.with_outage_moved(case, index, events.period, until)
        news += tripping.lost_pins_news(before, case, index)
    return case, news


class ChangedOrder(NamedTuple):
    """Its period is of the old plan. Either text is empty if that plan has no such order."""

    period: int
    now: str
    was: str

    @property
    def change(self) -> str:
        return "Changed" if self.now and self.was else "New" if self.now else "Cancelled"


def changed_orders(old: Result, new: Result, period: int) -> list[ChangedOrder]:
    """From a period of the old plan on, by time. Both plans end together."""
    lead = old.case.periods - new.case.periods
    was = {(one.period, one.unit, one.kind): one.text for one in orders_of(old)}
    now = {(one.period + lead, one.unit, one.kind): one.text for one in orders_of(new)}
    orders = (ChangedOrder(key[0], now.get(key, ""), was.get(key, "")) for key in now | was)
    changed = (one for one in orders if one.period >= period and one.now != one.was)
    return sorted(changed, key=lambda one: one.period)


def cost_change_text(old: Result, new: Result) -> str:
    """A sentence on the cost of the run. It is empty unless both plans cover all of it."""
    if old.cost is None or new.cost is None or old.case.periods != new.case.periods:
        return ""
    currency = new.case.currency
    now = f"The whole run now costs {money(new.cost, currency)}"
    change = new.cost - old.cost
    if abs(change) < 0.005:
        return f"{now}, as planned."
    return f"{now}: {money(abs(change), currency)} {'more' if change > 0 else 'less'} than planned."
