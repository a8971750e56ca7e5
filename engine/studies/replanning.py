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

from engine.errors import InputError
from engine.model.case import Case
from engine.model.clock import seconds_between
from engine.planning.carrying import after_periods
from engine.planning.cutting import cut
from engine.planning.forecast import Forecast, with_forecast
from engine.planning.run import Run, opening_of
from engine.planning.series import series_in, with_past_of
from engine.results.operating.orders import Kind, orders_of
from engine.results.result import Result
from engine.results.run_totals import HALF_A_CENT, run_totals
from engine.rules.audit import Audit
from engine.studies import tripping
from engine.studies.next_day import name_of_day, with_tidy_opening
from engine.studies.tripping import CutOff, Switching, TripRecord
from engine.studies.tripping.readings import RealPast
from engine.wording import money, mw, mwh

FARTHEST_MOVE_HOURS = 6
"""A start that is farther from the old one is another start."""
_MOVABLE = (Kind.START, Kind.STOP, Kind.OUT, Kind.BACK)


@dataclass(frozen=True, kw_only=True)
class Events:
    """What has changed as a period begins. Units are known by their positions."""

    period: int
    forecast: Forecast = field(default_factory=dict)
    """For the periods from then on."""
    trips: frozenset[int] = frozenset()
    returns: Mapping[int, float | None] = field(default_factory=dict)
    """When a unit that trips, or is out, will be back: in periods from the case's start.
    With None it stays out."""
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


def back_at_text(case: Case, index: int, period: int) -> str:
    """When a unit that is out will be back, as `periods_until` reads it. Empty if not known."""
    until = tripping.back_at(case, index, period)
    if until is None:
        return ""
    if (time := case.clock.time(until)) is None:
        return str(round(until) + 1)
    is_within_a_day = (until - period) * case.period_hours < 24
    return f"{time:%H:%M}" if is_within_a_day else f"{time:%Y-%m-%d %H:%M}"


def replanned(case: Case, plan: Audit, events: Events, record: TripRecord) -> Switching:
    """The case to solve again. It has fewer periods if its past could not be held."""
    _check_returns(case, events)
    _check_readings(case, events)
    period = events.period
    planned = with_past_of(case, plan.facts.case, period)
    news = []
    if planned != case:
        news.append(f"Your edits to the periods before {case.clock.name(period)} are left out.")
    real = _as_it_happened(planned, plan, events) if period else None
    past = real.audit if real else None
    news += real.news if real else []
    case, record = tripping.held(past.facts.case if past else planned, period, past, record)
    case = with_forecast(case, events.forecast, period)
    case, outage_news = _with_outages(case, events)
    news += outage_news
    changed = {*events.trips, *events.returns, *events.outputs_mw, *events.stored_mwh}
    if real is not None and (fault := real.fault):
        changed |= tripping.eased_units(case, record)
        case = _rest_of(case, real.audit, period, record)
        record = TripRecord(
            cut_off=_cut_off(planned, case, record),
            release=record.release,
            longer_plan=record.longer_plan,
        )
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


def _check_returns(case: Case, events: Events) -> None:
    for index, until in events.returns.items():
        name = case.units[index].name
        if until is None:
            continue
        if index in events.trips and until <= events.period:
            raise InputError(f"{name} must be back later than it trips.")
        if until < events.period:
            raise InputError(f"{name} cannot be back before {case.clock.name(events.period)}.")
        if index not in events.trips and not tripping.can_return(case, index, events.period):
            raise InputError(f"{name} has a time to be back, but is not out, and does not trip.")


def _check_readings(case: Case, events: Events) -> None:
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


def _as_it_happened(case: Case, plan: Audit, events: Events) -> RealPast:
    past = RealPast(case, plan, events.period)
    past.take_outputs(events.outputs_mw, events.trips)
    for index, level_mwh in events.stored_mwh.items():
        past.take_level(index, level_mwh)
    return past


def _with_outages(case: Case, events: Events) -> tuple[Case, list[str]]:
    news: list[str] = []
    for index in sorted({*events.trips, *events.returns}):
        before = case
        until = events.returns.get(index)
        if index in events.trips:
            case = tripping.with_outage(case, index, events.period, until)
        else:
            case = tripping.with_outage_moved(case, index, events.period, until)
        news += tripping.lost_pins_news(before, case, index)
    return case, news


class ChangedOrder(NamedTuple):
    """Its periods are of the old plan. Either text is empty if that plan has no such order."""

    period: int
    now: str
    was: str
    moved_from: int | None = None

    @property
    def change(self) -> str:
        if self.moved_from is not None:
            return "Earlier" if self.period < self.moved_from else "Later"
        return "Changed" if self.now and self.was else "New" if self.now else "Cancelled"

    @property
    def due(self) -> int:
        """When the shift must know. An order that is put off must not go out at its old time."""
        return self.period if self.moved_from is None else min(self.period, self.moved_from)


def changed_orders(old: Result, new: Result, period: int) -> list[ChangedOrder]:
    """From a period of the old plan on, as they are due. Both plans end together."""
    was = _orders_from(old, period, 0)
    now = _orders_from(new, period, old.case.periods - new.case.periods)
    reach = max(int(FARTHEST_MOVE_HOURS / old.case.period_hours), 1)
    dropped = was.keys() - now.keys()
    changed = []
    for key, text in now.items():
        time, unit, kind = key
        origin = None
        if key not in was and kind in _MOVABLE:
            near = ((time + way * n, unit, kind) for n in range(1, reach + 1) for way in (1, -1))
            origin = next((one for one in near if one in dropped), None)
        if origin is not None:
            dropped.remove(origin)
            changed.append(ChangedOrder(time, text, was[origin], origin[0]))
        elif text != was.get(key):
            changed.append(ChangedOrder(time, text, was.get(key, "")))
    changed += [ChangedOrder(key[0], "", text) for key, text in was.items() if key in dropped]
    return sorted(changed, key=lambda one: one.due)


def _orders_from(plan: Result, period: int, lead: int) -> dict[tuple[int, str, Kind], str]:
    """By the old plan's period, unit and kind. This plan begins `lead` periods after that one."""
    orders = orders_of(plan, max(period - lead, 0), is_replanned=True)
    return {
        (one.period + lead, one.unit, one.kind): one.text
        for one in orders
        if one.period + lead >= period
    }


def cost_change_text(old: Result, new: Result) -> str:
    """A sentence on the cost of the run. It is empty unless both plans cover all of it."""
    if old.audit is None or new.audit is None or old.case.periods != new.case.periods:
        return ""
    currency = new.case.currency
    was = run_totals(old.audit)
    now = run_totals(new.audit)
    change = _against_plan(now.spent - was.spent, currency)
    if max(was.penalties, now.penalties) < HALF_A_CENT:
        return f"The whole run now costs {money(now.cost, currency)}{change}."
    sentences = [f"The money spent in the whole run is now {money(now.spent, currency)}{change}."]
    for what, before, after in (
        ("reserve that is short", was.shortage_cost, now.shortage_cost),
        ("load that is shed", was.shed_cost, now.shed_cost),
    ):
        if max(before, after) >= HALF_A_CENT:
            sentences.append(
                f"Apart from that, {what} is priced at {money(after, currency)}, against "
                f"{money(before, currency)} in the plan."
            )
    return " ".join(sentences)


def _against_plan(change: float, currency: str) -> str:
    if abs(change) < HALF_A_CENT:
        return ", as planned"
    return f": {money(abs(change), currency)} {'more' if change > 0 else 'less'} than planned"
