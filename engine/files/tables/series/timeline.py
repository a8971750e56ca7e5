"""A profile's rows in evenly spaced periods, and a window of them."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block
from engine.files.tables.cells.sheet import Row
from engine.files.tables.cells.times import to_date, to_stamp
from engine.files.tables.columns.column import Column
from engine.files.tables.series.days import DAY_S, HOUR_S, usual_step
from engine.files.tables.series.moments import Moments, moments_of
from engine.model.clock import iso_text
from engine.wording import listing, quoted

_DAY = dt.timedelta(days=1)
_WEEK = dt.timedelta(weeks=1)


@dataclass(frozen=True)
class Timeline:
    """Which rows of a profile belong to each period, and when each period is."""

    rows: dict[int, list[Row]]
    """By period, from 0. A period may have no row, or several."""
    walls: dict[int, dt.datetime]
    length: int
    period_hours: float | None
    is_dated: bool
    first_number: int = 1
    lead: dt.timedelta = dt.timedelta()
    """How long before its time a period begins, where times mark the ends."""
    held_until: dt.datetime | None = None
    """The end of the last period, where each lasts until the next one's date."""
    is_even: bool = True
    """False if those dates are not the same number of days, or of months, apart, or are too few
    to show it."""
    is_dated_by_ends: bool = False
    """Whether the table gave the ends of those periods. `walls` has their starts all the same."""

    def wall(self, period: int) -> dt.datetime | None:
        if not self.walls:
            return None
        known = period if period in self.walls else max(n for n in self.walls if n < period)
        return self.walls[known] + dt.timedelta(hours=(period - known) * (self.period_hours or 1))

    def label(self, period: int) -> str:
        wall = self.wall(period)
        if wall is None:
            return f"period {period + self.first_number}"
        return f"{wall:%Y-%m-%d %H:%M}" if self.is_dated else f"{wall:%H:%M}"

    def start_time(self, period: int) -> str | None:
        wall = self.wall(period)
        return iso_text(wall - self.lead) if wall and self.is_dated else None

    def find(self, text: str, reading: Reading) -> int:
        """The period that begins at a date or a time, or that has a number."""
        stamp = to_stamp(text)
        if stamp is None and text.strip().isdecimal() and len(text) < 10:
            period = int(text) - self.first_number
            if 0 <= period < self.length:
                return period
        elif stamp is not None:
            orders = (
                [reading.answers.date_order == "day-first"]
                if reading.answers.date_order
                else [True, False]
            )
            days = {to_date(stamp.date, day_first=order) for order in orders} - {None}
            clock = (dt.datetime.min + dt.timedelta(seconds=stamp.seconds or 0)).time()
            zone = (
                None
                if stamp.offset_minutes is None
                else dt.timezone(dt.timedelta(minutes=stamp.offset_minutes))
            )
            for period in sorted(self.walls):
                begins = self.walls[period] - self.lead
                begins = begins.astimezone(zone) if zone and begins.tzinfo else begins
                if (not stamp.date or begins.date() in days) and (
                    stamp.seconds is None or begins.time() == clock
                ):
                    return period
        raise InputError(
            f"No period begins at {quoted(text)}. The profile runs from {self.label(0)} "
            f"to {self.label(self.length - 1)}."
        )


def timeline_of(
    block: Block,
    columns: list[Column],
    reading: Reading,
    *,
    may_hold: bool = False,
    may_skip: bool = False,
) -> Timeline:
    """Rows that `may_hold` until the next need not be evenly spaced, if they are days apart.

    Unless they `may_skip` dates, as prices do at weekends, a date that they lack is missing.
    """
    moments = moments_of(block, columns, reading, may_be_months=may_hold)
    ticks = moments.ticks
    first = min(moments.ticks)
    step = usual_step(sorted(ticks)) or (HOUR_S if moments.is_timed else 1)
    if len(set(ticks)) == 1 and (moments.are_months or moments.are_weeks):
        step = DAY_S * (31 if moments.are_months else 7)
    if may_hold and moments.is_dated and step >= DAY_S:
        return _held(block, moments, step, may_skip=may_skip)
    if ticks != sorted(ticks):
        reading.notice("The profile's rows are put in the order of their times.")
    rows: dict[int, list[Row]] = {}
    walls = {}
    for position, (row, tick) in enumerate(zip(block.rows, ticks, strict=True)):
        period = round((tick - first) / step)
        if abs((tick - first) / step - period) > 0.02:
            raise InputError(
                f"{block.sheet.where(row)}: the profile's times are not evenly spaced."
            )
        rows.setdefault(period, []).append(row)
        if moments.walls:
            walls[period] = moments.walls[position]
    step_s = round(step / 60) * 60 if step > 240 else step  # Typed times can be a second out.
    lead_s = max(step_s - DAY_S, 0) if moments.are_last_days else step_s * moments.marks_ends
    return Timeline(
        rows,
        walls,
        max(rows) + 1,
        step_s / HOUR_S if moments.is_timed and len(rows) > 1 else None,
        moments.is_dated,
        int(first) if not moments.is_timed and step == 1 else 1,
        dt.timedelta(seconds=lead_s),
    )


@dataclass(frozen=True)
class _Step:
    """From one date to the next: so many calendar months, or else a fixed time."""

    usual: dt.timedelta
    months: int = 0

    def after(self, date: dt.datetime, steps: int = 1) -> dt.datetime:
        if not self.months:
            return date + steps * self.usual
        years, month = divmod(date.month - 1 + steps * self.months, 12)
        return date.replace(year=date.year + years, month=month + 1)

    def is_shown_by(self, dates: list[dt.datetime]) -> bool:
        """Any two dates are some step apart, so an unusual step has to come twice."""
        if self.months == 1 or self.usual in (_DAY, _WEEK):
            return True
        if all((date + _DAY).day == 1 for date in dates):  # These may as well end their months.
            return False
        return sum(self.after(one) == other for one, other in pairwise(dates)) > 1


def _step_of(dates: list[dt.datetime], moments: Moments, step_s: float, *, may_skip: bool) -> _Step:
    if moments.are_months and (len(dates) == 1 or not may_skip):
        return _Step(31 * _DAY, months=1)
    if moments.are_weeks and not may_skip and step_s % _WEEK.total_seconds() == 0:
        return _Step(_WEEK)
    are_firsts = all(date.day == 1 for date in dates)
    months = usual_step([12.0 * date.year + date.month for date in dates]) if are_firsts else 0
    return _Step(dt.timedelta(seconds=step_s), int(months))


def _held(block: Block, moments: Moments, step_s: float, *, may_skip: bool) -> Timeline:
    """A period for each date. The last is of the usual length, in months if they are months.

    Where the dates end their periods, it is the first that is of the usual length.
    """
    by_date: dict[dt.datetime, list[Row]] = {}
    for row, wall in zip(block.rows, moments.walls or (), strict=True):
        edge = wall.replace(tzinfo=None) + _DAY * moments.are_last_days
        by_date.setdefault(edge, []).append(row)
    dates = sorted(by_date)
    step = _step_of(dates, moments, step_s, may_skip=may_skip)
    even = dates[:1]
    most = math.inf if moments.are_months else 1.5 * len(dates)  # Past that, gaps are the rule.
    while even[-1] < dates[-1] and len(even) < most:
        even.append(step.after(even[-1]))
    is_shown = step.is_shown_by(dates)
    if is_shown and not may_skip and by_date.keys() <= set(even):
        dates = even
    are_ends = moments.are_last_days or moments.marks_ends
    edges = [step.after(dates[0], -1), *dates] if are_ends else [*dates, step.after(dates[-1])]
    return Timeline(
        {period: by_date[date] for period, date in enumerate(dates) if date in by_date},
        dict(enumerate(edges[:-1])),
        len(dates),
        step.usual.total_seconds() / HOUR_S,
        is_dated=True,
        held_until=edges[-1],
        is_even=is_shown and dates == even,
        is_dated_by_ends=are_ends,
    )


def values_over(
    timeline: Timeline,
    periods: range,
    read: Callable[[Row], float | str],
    what: str,
    reading: Reading,
) -> list[float]:
    """A value for each period. `read` gives the cell's text where it holds no number."""
    values = []
    faults = []
    for period in periods:
        cells = [read(row) for row in timeline.rows.get(period, ())]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        values.append(sum(numbers) / len(numbers) if numbers else math.nan)
        if len(cells) != 1 or not numbers:
            fault = (
                "is missing"
                if not cells
                else "is repeated"
                if len(cells) > 1
                else f"has {quoted(cells[0]) if cells[0] else 'no value'} under {what}"
            )
            faults.append((period, fault))
    if not faults:
        return values
    named = listing(
        [f"{timeline.label(period)} {fault}" for period, fault in faults[:3]]
        + [""] * (len(faults) - 3),
        3,
    )
    known = [n for n, value in enumerate(values) if not math.isnan(value)]
    if not known:
        raise InputError(f"In the profile, {what} has no numbers: {named}.")
    if reading.answers.fill is None:
        raise Question(
            f"In the profile, {named}.",
            "fill",
            {"between": "fill gaps from their neighbours, and average repeats"},
        )
    reading.notice(f"Filled in, in the profile: {named}.")
    filled: list[float] = np.interp(range(len(values)), known, [values[n] for n in known]).tolist()
    return filled
