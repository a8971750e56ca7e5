"""Spans of consecutive periods, and how a dispatcher says them."""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.ranges import Flags
from engine.wording import listing

DAY_HOURS = 24


def spans_of(flags: Flags) -> list[range]:
    """Each run of periods that are flagged."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [range(first, end) for first, end in zip(edges[::2], edges[1::2], strict=True)]


def period_label(case: Case, period: int) -> str:
    """Such as `14:00`. In a case of over a day it is `15 Jun 14:00`, and with no clock `15`."""
    is_one_day = case.periods * case.period_hours <= DAY_HOURS
    return case.clock.time_of_day(period) if is_one_day else case.clock.short(period)


def when_text(case: Case, period: int) -> str:
    """Such as `at 14:00`, or `in period 15`."""
    return f"{'at' if case.start_time else 'in period'} {period_label(case, period)}"


def spans_text(case: Case, spans: list[range], most: int = 3) -> str:
    """Such as `14:00–17:00 and 19:00–20:00`, or `in periods 15–17 and 20`."""
    if case.start_time:
        return listing([_times_text(case, span) for span in spans], most)
    numbers = [f"{one.start + 1}–{one.stop}" if len(one) > 1 else f"{one.stop}" for one in spans]
    return f"in period{'s' if sum(map(len, spans)) > 1 else ''} {listing(numbers, most)}"


def _times_text(case: Case, span: range) -> str:
    first = period_label(case, span.start)
    end = period_label(case, span.stop)
    if end == "00:00":
        end = "24:00"
    day = first.rpartition(" ")[0]
    return f"{first}–{end.removeprefix(f'{day} ')}"
