"""The times of periods. A clock keeps the offset that it starts with."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from datetime import datetime, timedelta

# Written out, since strftime follows the system's language and the rest of a message does not.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class Clock:
    """Turns a case's periods into times, and into the titles that users see."""

    start_time: str | None
    period_hours: float

    def time(self, period: float) -> datetime | None:
        """When a period begins, counting from 0. None if periods are only numbered."""
        if self.start_time is None:
            return None
        elapsed = timedelta(seconds=self.seconds(period))
        return datetime.fromisoformat(self.start_time) + elapsed

    def seconds(self, period: float) -> int:
        """From the start until a period begins."""
        return round(3600 * period * self.period_hours)

    def seconds_after(self, other: Clock) -> int:
        """How much later it starts than another; 0 unless both have a start."""
        ours = self.time(0)
        theirs = other.time(0)
        return 0 if ours is None or theirs is None else seconds_between(theirs, ours)

    def periods_begun_before(self, seconds: float) -> int:
        """How many begin before some seconds from the start have passed."""
        return max(math.ceil((seconds - 0.5) / 3600 / self.period_hours), 0)

    def overlapping(self, begins: str, ends: str | None) -> slice:
        """The periods that overlap a span of time at all. With no clock, none does."""
        if (start := self.time(0)) is None:
            return slice(0, 0)
        begins_s = seconds_between(start, datetime.fromisoformat(begins))
        first = max(self.periods_begun_before(begins_s + 1) - 1, 0)
        if ends is None:
            return slice(first, None)
        ends_s = seconds_between(start, datetime.fromisoformat(ends))
        return slice(first, self.periods_begun_before(ends_s))

    def iso(self, period: int) -> str | None:
        time = self.time(period)
        return None if time is None else iso_text(time)

    def short(self, period: float) -> str:
        """Such as `15 Jun 06:00`, or `7`."""
        time = self.time(period)
        return str(period + 1) if time is None else f"{day_text(time)} {time:%H:%M}"

    def time_of_day(self, period: int) -> str:
        """Where the day goes without saying: `06:00`, or `7`."""
        time = self.time(period)
        return self.short(period) if time is None else f"{time:%H:%M}"

    def dated(self, period: int) -> str:
        """With the year and any offset, such as `15 Jun 2026 06:00 +0200`; or `7`."""
        time = self.time(period)
        if time is None:
            return self.short(period)
        return f"{day_text(time)} {time:%Y %H:%M %z}".rstrip()

    def name(self, period: int) -> str:
        """For within a sentence: `15 Jun 06:00`, or `period 7`."""
        return self.short(period) if self.start_time else f"period {period + 1}"

    def when(self, period: int) -> str:
        """Such as `at 15 Jun 06:00`, or `in period 7`."""
        return f"{'at' if self.start_time else 'in'} {self.name(period)}"

    def during(self, first: int, last: int) -> str:
        """Such as `in the periods from 15 Jun 06:00 to 15 Jun 08:00`, or `in periods 7 to 9`."""
        periods = "the periods from" if self.start_time else "periods"
        return f"in {periods} {self.short(first)} to {self.short(last)}"

    def label(self, period: int) -> str:
        """Such as `15 Jun 06:00`, or `Period 7`."""
        return self.short(period) if self.start_time else self.title(period)

    def title(self, period: int) -> str:
        """Such as `Period 7 (15 Jun 06:00)`."""
        return f"Period {period + 1}" + (f" ({self.short(period)})" if self.start_time else "")


def seconds_between(earlier: datetime, later: datetime) -> int:
    """Where only one has an offset from UTC, both are taken to show the same local time."""
    if earlier.tzinfo is None or later.tzinfo is None:
        earlier = earlier.replace(tzinfo=None)
        later = later.replace(tzinfo=None)
    return round((later - earlier).total_seconds())


def month_text(time: datetime) -> str:
    """Such as "Jul 2027"."""
    return f"{_MONTHS[time.month - 1]} {time.year}"


def day_text(time: datetime) -> str:
    """Such as "14 Jul", in English whatever the locale."""
    return f"{time.day} {_MONTHS[time.month - 1]}"


def iso_text(time: datetime) -> str:
    """As a case file holds a time: with seconds only if there are some."""
    return time.isoformat(timespec="seconds" if time.second else "minutes")


def unchecked_clock(start_time: object, period_hours: object, periods: int) -> Clock:
    """From values that may be faulty. If they are, its periods are only numbered."""
    if not isinstance(start_time, str | None):
        return Clock(None, 1.0)
    if isinstance(period_hours, int | float) and period_hours > 0:
        with contextlib.suppress(ValueError, OverflowError):
            clock = Clock(start_time, period_hours)
            clock.time(periods)
            return clock
    return Clock(None, 1.0)
