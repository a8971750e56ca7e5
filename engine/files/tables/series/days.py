"""The day of each row, and the days on which the clocks change."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from itertools import pairwise
from zoneinfo import ZoneInfo

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block
from engine.files.tables.cells.times import Stamp, to_date
from engine.model.clock import day_text
from engine.wording import quoted

HOUR_S = 3600
DAY_S = 86_400
# Between them, these change their clocks on the days and at the hours that most places do.
_ZONES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "America/Santiago",
    "America/Sao_Paulo",
    "America/Mexico_City",
    "Australia/Sydney",
    "Pacific/Auckland",
)


def _readings(stamps: list[Stamp], reading: Reading) -> list[list[dt.date]]:
    """The stamps' dates in each order that fits them all, the shortest span first."""
    orders = {None: (True, False), "day-first": (True,), "month-first": (False,)}
    texts = list(dict.fromkeys(stamp.date for stamp in stamps))
    found = []
    for day_first in orders[reading.answers.date_order]:
        dates = {text: date for text in texts if (date := to_date(text, day_first=day_first))}
        if len(dates) == len(texts) and dates not in found:
            found.append(dates)
    found.sort(key=lambda dates: max(dates.values()) - min(dates.values()))
    return [[dates[stamp.date] for stamp in stamps] for dates in found]


def order_is_open(stamps: list[Stamp], reading: Reading) -> bool:
    """Within one day, nothing shows whether 03/04 is in March or in April."""
    if len({stamp.date for stamp in stamps}) > 1 or len(_readings(stamps, reading)) < 2:
        return False
    reading.notice(
        f"{quoted(stamps[0].date)} could have its day or its month first, so the periods "
        f"are only numbered. --date-order settles it."
    )
    return True


def ask_if_months(block: Block, stamps: list[Stamp], reading: Reading) -> None:
    """01/01, 01/02 and 01/03 are three days, or the firsts of three months."""
    found = _readings(stamps, reading)
    if len(found) > 1 and all(date.day == 1 for date in found[1]):
        raise Question(
            f"The dates in {block.name}, such as {quoted(stamps[1].date)}, may be days of January "
            "or the firsts of months. Which comes first in them?",
            "date_order",
            {"day-first": "the day", "month-first": "the month"},
        )


def days_of(block: Block, stamps: list[Stamp], reading: Reading) -> list[dt.date]:
    if found := _readings(stamps, reading):
        return found[0]
    bad = (
        n
        for n, s in enumerate(stamps)
        if not (to_date(s.date, day_first=True) or to_date(s.date, day_first=False))
    )
    if (position := next(bad, None)) is None:
        raise InputError("The profile's dates do not all have the day and the month in one order.")
    raise InputError(
        f"{block.sheet.where(block.rows[position])}: {quoted(stamps[position].date)} is not a date."
    )


def days_from_parts(block: Block, counted: dict[str, list[float]]) -> list[dt.date] | None:
    if not counted.keys() >= {"year", "month", "day"}:
        return None
    days = []
    for row, year, month, day in zip(
        block.rows, counted["year"], counted["month"], counted["day"], strict=True
    ):
        if (date := to_date(f"{year:04.0f}-{month:.0f}-{day:.0f}", day_first=True)) is None:
            raise InputError(
                f"{block.sheet.where(row)}: there is no day {day:g} in month {month:g} of {year:g}."
            )
        days.append(date)
    return days


def across_clock_changes(
    ticks: list[float],
    walls: list[dt.datetime],
    seconds: list[float],
    marks_ends: bool,
    reading: Reading,
) -> list[float]:
    """Times without offsets skip an hour in spring, and go through one twice in autumn."""
    order = list(range(len(ticks)))[:: 1 if ticks[0] <= ticks[-1] else -1]
    step_s = usual_step([ticks[n] for n in order])
    real = list(ticks)
    shift_s = 0.0
    zones: list[ZoneInfo] = []  # Those that fit the last change.
    changed = walls[order[0]]
    for before, after in pairwise(order):
        jump_s = ticks[after] - ticks[before] - step_s
        if abs(jump_s) == HOUR_S and step_s <= HOUR_S:
            began = walls[before] - dt.timedelta(seconds=step_s if marks_ends else 0)
            # Periods that are counted through the day show the change only at its end.
            since = began if seconds[after] else began - dt.timedelta(hours=24)
            until = began + dt.timedelta(seconds=step_s + jump_s)
            fitting = _zones_that_change(since, until, jump_s)
            if jump_s < 0 and not fitting:  # Times may mark the ends without saying so.
                step = dt.timedelta(seconds=step_s)
                fitting = _zones_that_change(since - step, until - step, jump_s)
            if fitting:
                zones = fitting
                changed = until
                shift_s -= jump_s
                day = day_text(began if seconds[after] else began - dt.timedelta(hours=1))
                hours = 24 - jump_s / HOUR_S
                reading.notice(f"The clocks change on {day}, which has {hours:.0f} hours.")
        real[after] += shift_s
    last = walls[order[-1]] - dt.timedelta(days=1)
    settled = changed + dt.timedelta(days=1)
    if zones and last > settled and all(z.utcoffset(settled) != z.utcoffset(last) for z in zones):
        reading.warn(
            f"The profile's clocks change on {day_text(changed)}, but do not change back. If a row "
            "was dropped or added on the day that they should, later periods are an hour out."
        )
    return real


def _zones_that_change(before: dt.datetime, after: dt.datetime, by_s: float) -> list[ZoneInfo]:
    def changes(zone: ZoneInfo) -> bool:
        old = zone.utcoffset(before)
        new = zone.utcoffset(after.replace(fold=1))
        return old is not None and new == old + dt.timedelta(seconds=by_s)

    return list(filter(changes, map(ZoneInfo, _ZONES)))


def usual_step(ticks: list[float]) -> float:
    """The commonest step forward, and of those the shortest."""
    steps = Counter(round(after - before, 6) for before, after in pairwise(ticks) if after > before)
    return min(steps, key=lambda step: (-steps[step], step), default=0.0)
