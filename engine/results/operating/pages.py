"""A run cut into days, and into the pages of its operating sheet."""

from __future__ import annotations

from typing import NamedTuple

from engine.model.calendar import blocks_of
from engine.model.case import Case
from engine.model.clock import day_text
from engine.ranges import ROUNDING_HOURS
from engine.schema.unit import DAY

HOURS_IN_DAY = 24
LONGEST_DAILY_PERIOD_HOURS = 4
"""With longer periods, a day would be too few columns for a page."""
PERIODS_ON_PAGE = 24
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Span(NamedTuple):
    """Periods `first` up to `end`, and what they are called."""

    first: int
    end: int
    title: str

    @property
    def periods(self) -> range:
        return range(self.first, self.end)

    @property
    def rows(self) -> slice:
        """Of an array that has a row for each period."""
        return slice(self.first, self.end)


def span_of(case: Case, first: int, end: int) -> Span:
    """With a title such as `Wed 14 Jul 2027`, or `Periods 25 to 48`."""
    begins = case.clock.time(first)
    last = case.clock.time(end - 1)
    if begins is None or last is None:
        title = f"Periods {first + 1} to {end}" if end > first + 1 else f"Period {end}"
        return Span(first, end, title)
    dates = (f"{_WEEKDAYS[time.weekday()]} {day_text(time)}" for time in (begins, last))
    return Span(first, end, f"{' to '.join(dict.fromkeys(dates))} {last.year}")


def title_with_hours(case: Case, span: Span) -> str:
    """Its title; but with part of a day, such as `Wed 14 Jul 2027, 17:00–24:00`."""
    begins = case.clock.time(span.first)
    ends = case.clock.time(span.end)
    if begins is None or ends is None or f"{begins:%H:%M}" == f"{ends:%H:%M}" == "00:00":
        return span.title
    end = end_text(case, span.first, span.end)
    if " " in end:
        return f"{case.clock.name(span.first)} to {end}, {ends.year}"
    return f"{span.title}, {begins:%H:%M}–{end}"


def end_text(case: Case, first: int, end: int) -> str:
    """When some periods end: `06:00` or `24:00` on the day they begin, else `15 Jul 06:00`."""
    begins = case.clock.time(first)
    ends = case.clock.time(end)
    if begins is not None and ends is not None:
        if ends.date() == begins.date():
            return f"{ends:%H:%M}"
        if (ends.date() - begins.date()).days == 1 and f"{ends:%H:%M}" == "00:00":
            return "24:00"
    return case.clock.name(end)


def replanned_text(case: Case, span: Span, held: int) -> str:
    """Such as `re-planned from 14:00`, where the first `held` periods are past. Else empty."""
    if not held:
        return ""
    is_on_page = case.start_time and held in span.periods
    return f"re-planned from {time_on_page(case, held) if is_on_page else case.clock.name(held)}"


def days_of(case: Case) -> list[Span]:
    """Those of the calendar; or with no clock, each 24 hours from the start."""
    days = blocks_of(case.clock, case.periods, DAY)
    return [span_of(case, day.first, day.end) for day in days]


def pages_of(case: Case) -> list[Span]:
    """A day to a page. A run of up to 24 hours is one page, even if it passes midnight."""
    if case.periods * case.period_hours <= HOURS_IN_DAY + ROUNDING_HOURS:
        return [span_of(case, 0, case.periods)]
    if case.period_hours > LONGEST_DAILY_PERIOD_HOURS:
        firsts = range(0, case.periods, PERIODS_ON_PAGE)
        return [span_of(case, n, min(n + PERIODS_ON_PAGE, case.periods)) for n in firsts]
    return days_of(case)


def period_heading(case: Case, period: int) -> str:
    """As short as its page allows: `06` for whole hours, `06:15`, `14 Jul`, or the number."""
    time = case.clock.time(period)
    if time is None:
        return str(period + 1)
    if case.period_hours >= HOURS_IN_DAY:
        return day_text(time)
    is_hourly = float(case.period_hours).is_integer()
    is_short = is_hourly and case.period_hours <= LONGEST_DAILY_PERIOD_HOURS
    return time_on_page(case, period).removesuffix(":00" if is_short else "")


def time_on_page(case: Case, period: int) -> str:
    """For an order under a page that names the day: `06:00`, or `Period 7`."""
    if case.start_time is None or case.period_hours > LONGEST_DAILY_PERIOD_HOURS:
        return case.clock.label(period)
    return case.clock.time_of_day(period)
