"""Two runs on one clock: which periods of each fall at the same time.

Time is counted in seconds from the start of the first. Unless both have a clock, they are taken to
start together.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import NamedTuple

from engine.model.case import Case
from engine.model.clock import Clock
from engine.wording import figure


class Span(NamedTuple):
    """A length of time. It is empty if it does not end after it starts."""

    start_s: int
    end_s: int

    @property
    def seconds(self) -> int:
        return max(self.end_s - self.start_s, 0)

    def within(self, other: Span) -> Span:
        return Span(max(self.start_s, other.start_s), min(self.end_s, other.end_s))


class Timeline:
    """When each period of one run begins and ends."""

    def __init__(self, clock: Clock, periods: int, start_s: int = 0) -> None:
        # A period of under a second still takes one, so that no period is empty.
        self.edges_s = [start_s + max(clock.seconds(n), n) for n in range(periods + 1)]
        self.whole = Span(self.edges_s[0], self.edges_s[-1])

    def span(self, period: int) -> Span:
        """Past the end of the run, that of its last period."""
        period = min(period, len(self.edges_s) - 2)
        return Span(self.edges_s[period], self.edges_s[period + 1])

    def period_at(self, second: int) -> int | None:
        """None outside the run."""
        is_inside = self.whole.start_s <= second < self.whole.end_s
        return bisect_right(self.edges_s, second) - 1 if is_inside else None

    def periods_until(self, second: int) -> float:
        """How many periods of the run have passed by then, with a fraction of the one under way."""
        if (period := self.period_at(second)) is None:
            return 0 if second < self.whole.start_s else len(self.edges_s) - 1
        span = self.span(period)
        return period + (second - span.start_s) / span.seconds

    def shares(self, span: Span) -> dict[int, float]:
        """The share of a span that each period takes. Empty unless the run covers all of it."""
        first = self.period_at(span.start_s)
        if first is None or not span.seconds or span.end_s > self.whole.end_s:
            return {}
        periods = range(first, bisect_left(self.edges_s, span.end_s))
        return {n: self.span(n).within(span).seconds / span.seconds for n in periods}


class Pairing:
    """The timelines of two cases, and the span that they share."""

    def __init__(self, first: Case, second: Case) -> None:
        self._cases = first, second
        self.timelines = (
            Timeline(first.clock, first.periods),
            Timeline(second.clock, second.periods, second.clock.seconds_after(first.clock)),
        )
        self.shared = self.timelines[0].whole.within(self.timelines[1].whole)

    @property
    def is_row_for_row(self) -> bool:
        return self.timelines[0].edges_s == self.timelines[1].edges_s

    @property
    def covers_same_time(self) -> bool:
        return self.timelines[0].whole == self.timelines[1].whole

    def span_of(self, side: int, period: int) -> Span:
        """A period of the first (0) or the second (1). If they share a part of it, that part."""
        span = self.timelines[side].span(period)
        return span.within(self.shared) if span.within(self.shared).seconds else span

    def pieces(self) -> list[Span]:
        """All the time that either covers, cut wherever a period of either begins or ends."""
        edges_s = sorted({*self.timelines[0].edges_s, *self.timelines[1].edges_s})
        pieces = (Span(*ends) for ends in pairwise(edges_s))
        return [one for one in pieces if self.periods_at(one.start_s) != (None, None)]

    def periods_at(self, second: int) -> tuple[int | None, int | None]:
        return self.timelines[0].period_at(second), self.timelines[1].period_at(second)

    def clock_at(self, second: int) -> Clock:
        """Its first period begins then, by the first case's clock, or else by the second's."""
        start_time = self._cases[0].start_time or self._cases[1].start_time
        return Clock(Clock(start_time, 1 / 3600).iso(second), 1.0)

    def moment_text(self, second: int) -> str:
        """Such as `15 Jun 06:00`, or `hour 6`."""
        clock = self.clock_at(second)
        return clock.short(0) if clock.start_time else f"hour {figure(second / 3600)}"

    def span_text(self, span: Span) -> str:
        return f"{self.moment_text(span.start_s)} to {self.moment_text(span.end_s)}"

    def remarks(self, names: tuple[str, str]) -> list[str]:
        """What was assumed to pair them, and what does not overlap."""
        remarks = self._assumptions(names)
        if not self.shared.seconds:
            first, second = (case.clock.iso(0) for case in self._cases)
            starts = f"“{names[0]}” starts at {first}, and “{names[1]}” at {second}"
            return [*remarks, f"They have no time in common: {starts}."]
        for name, timeline in zip(names, self.timelines, strict=True):
            before = Span(timeline.whole.start_s, self.shared.start_s)
            after = Span(self.shared.end_s, timeline.whole.end_s)
            if alone := [self.span_text(span) for span in (before, after) if span.seconds]:
                remarks.append(f"Only “{name}” covers {', and '.join(alone)}.")
        return remarks

    def _assumptions(self, names: tuple[str, str]) -> list[str]:
        first, second = (case.clock.time(0) for case in self._cases)
        if (first is None) != (second is None):
            name = names[0] if first is None else names[1]
            return [f"“{name}” has no clock, so the two are taken to start together."]
        if first is None or second is None or first.utcoffset() == second.utcoffset():
            return []
        if first.tzinfo is None or second.tzinfo is None:
            name = names[0] if first.tzinfo is None else names[1]
            return [f"“{name}” has no offset from UTC, so both are taken to be in local time."]
        return [f"Their offsets from UTC differ. Times are those of “{names[0]}”."]
