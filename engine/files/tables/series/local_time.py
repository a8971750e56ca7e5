"""Puts a table's times on the case's clock, which keeps the offset that it starts with."""

from __future__ import annotations

import contextlib
import datetime as dt
from typing import NamedTuple

from engine.files.reading import Reading
from engine.files.tables.series.timeline import Timeline

LEAST_CHANGE = dt.timedelta(minutes=30)


class _Change(NamedTuple):
    """Of the clocks. A lead is how far local time is ahead of the case's clock."""

    at: dt.datetime
    """On the case's clock."""
    lead_before: dt.timedelta
    lead_after: dt.timedelta


class LocalTime:
    """Knows of a change of the clocks where the load's own times show one."""

    def __init__(self, start_time: object, load: Timeline | None, first_period: int) -> None:
        self._start: dt.datetime | None = None
        with contextlib.suppress(ValueError):  # A bad start is validation's to name.
            self._start = dt.datetime.fromisoformat(str(start_time).strip())
        self._changes = _changes_in(load, first_period) if load and load.is_dated else []

    def on_clock(self, time: dt.datetime, reading: Reading) -> dt.datetime:
        """A time with no offset is local. It stays as it is, unless the clocks have changed."""
        zone = self._start.tzinfo if self._start else None
        if time.tzinfo is not None:
            if self._start is None:
                return time
            if zone is not None:
                return time.astimezone(zone)
            reading.warn(
                "The outages' times have an offset from UTC, but the load's have none. Both are "
                "taken to show the same local time."
            )
            time = time.replace(tzinfo=None)
        moved = self._without_lead(time)
        if moved == time:
            return time
        reading.notice(
            "The case's clock does not change with the local clocks, so outages beyond the change "
            "are moved to match the load."
        )
        return moved.replace(tzinfo=zone)

    def hours_between(self, start: dt.datetime, end: dt.datetime) -> float:
        """That really pass between two local times."""
        return (self._without_lead(end) - self._without_lead(start)) / dt.timedelta(hours=1)

    def _without_lead(self, local: dt.datetime) -> dt.datetime:
        """An hour that comes twice is the first. One that is skipped is the change itself."""
        for change in reversed(self._changes):
            if local - change.lead_before >= change.at:
                return max(local - change.lead_after, change.at)
        return local - self._changes[0].lead_before if self._changes else local


def notice_one_clock(load: Timeline, periods: range, reading: Reading) -> None:
    """If the load's clocks change within the case's periods."""
    start = load.wall(periods.start)
    if start is None or not load.is_dated:
        return
    begins = start.replace(tzinfo=None) - load.lead
    ends = begins + dt.timedelta(hours=len(periods) * (load.period_hours or 1))
    change = next((one for one in _changes_in(load, periods.start) if begins < one.at < ends), None)
    if change is None:
        return
    shown = (
        "winter, times are standard time all year, so 18:00 summer time is shown as 17:00"
        if change.lead_after > change.lead_before
        else "summer, times are summer time all year, so 18:00 standard time is shown as 19:00"
    )
    reading.notice(f"The case's clock never changes for summer time. From a start in {shown}.")


def _changes_in(load: Timeline, first_period: int) -> list[_Change]:
    start = load.wall(first_period)
    if start is None or load.period_hours is None:
        return []
    changes = []
    lead_before = None
    for period, wall in sorted(load.walls.items()):
        elapsed = dt.timedelta(hours=(period - first_period) * load.period_hours)
        on_clock = start.replace(tzinfo=None) + elapsed
        lead = LEAST_CHANGE * round((wall.replace(tzinfo=None) - on_clock) / LEAST_CHANGE)
        if lead_before is not None and lead != lead_before:
            changes.append(_Change(on_clock - load.lead, lead_before, lead))
        lead_before = lead
    return changes
