"""A run's periods by day, week or month. Each is in the block in which it begins."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import NamedTuple

from engine.model.clock import Clock, day_text, month_text
from engine.schema.unit import DAY, MONTH, RUN, WEEK

UNDATED_START = "2001-01-01T00:00"
"""Midnight on a Monday, 1 January: where the calendar of a case with no clock begins."""


class Block(NamedTuple):
    """The periods from `first` up to `end`."""

    first: int
    end: int
    begins: datetime
    """On the calendar, which may be before the run does."""
    is_finished: bool
    """Whether the run lasts to its end."""
    title: str
    """Such as `14 Jul`, `Week of 12 Jul`, `Jul 2027` or `Day 3`. The whole run has none."""

    @property
    def periods(self) -> slice:
        return slice(self.first, self.end)


def blocks_of(clock: Clock, periods: int, per: str) -> list[Block]:
    """`per` is `run`, `day`, `week` or `month`. Weeks begin on Monday."""
    start = datetime.fromisoformat(clock.start_time or UNDATED_START)
    if per == RUN:
        return [Block(0, periods, start, True, "")]
    blocks: list[Block] = []
    first = 0
    while first < periods:
        begins = _beginning(start + timedelta(seconds=clock.seconds(first)), per)
        ends_s = (_following(begins, per) - start).total_seconds()
        end = min(max(clock.periods_begun_before(ends_s), first + 1), periods)
        title = _title(begins, per) if clock.start_time else f"{per.title()} {len(blocks) + 1}"
        blocks.append(Block(first, end, begins, clock.seconds(end) >= ends_s, title))
        first = end
    return blocks


def block_start(clock: Clock, period: int, per: str) -> int:
    """The first period of the run, day, week or month that a period is in."""
    return blocks_of(clock, period + 1, per)[-1].first


def _beginning(time: datetime, per: str) -> datetime:
    midnight = time.replace(hour=0, minute=0, second=0, microsecond=0)
    days_in = {DAY: 0, WEEK: time.weekday(), MONTH: time.day - 1}[per]
    return midnight - timedelta(days=days_in)


def _following(begins: datetime, per: str) -> datetime:
    return _beginning(begins + timedelta(days={DAY: 1, WEEK: 7, MONTH: 31}[per]), per)


def _title(begins: datetime, per: str) -> str:
    if per == MONTH:
        return month_text(begins)
    return day_text(begins) if per == DAY else f"Week of {day_text(begins)}"
