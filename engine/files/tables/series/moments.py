"""The moment of each row of a profile, from whichever columns tell it."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block
from engine.files.tables.cells.times import Stamp, to_month, to_stamp
from engine.files.tables.columns.column import Column
from engine.files.tables.headers.heading import heading_of, is_time_header
from engine.files.tables.headers.words import mentions, names_areas, raw_words
from engine.files.tables.series.days import (
    DAY_S,
    HOUR_S,
    across_clock_changes,
    ask_if_months,
    days_from_parts,
    days_of,
    order_is_open,
)
from engine.wording import figure, quoted

_PERIODS_A_DAY = (24, 48, 96, 144, 288, 1440)
_COUNTED = re.compile(r"(?i)(?:hour|hora|heure|stunde|hr?|he|period|step|t)[ _]?(\d{1,5})")


@dataclass(frozen=True)
class Moments:
    """Each list has an entry for each row, in the file's order."""

    ticks: list[float]
    """Seconds that have really passed; or, where there is no clock, the periods' numbers."""
    walls: list[dt.datetime] | None = None
    """What the clock on the wall showed."""
    is_timed: bool = False
    is_dated: bool = False
    marks_ends: bool = False
    are_last_days: bool = False
    """Whether each is a date that ends its period, which includes that day."""
    are_months: bool = False
    """Whether each names a month, and no day of it."""
    are_weeks: bool = False
    """Whether the header says that each date is a week's."""


def time_columns(columns: list[Column]) -> list[Column]:
    """A running number in the first column counts only where nothing else tells the time."""

    def tells_time(column: Column) -> bool:
        values = column.values
        if column.is_answered or column.key in ("demand_mw", "reserve_mw", "reserve_max_mw"):
            return column.key == "time"
        if not values.numbers:
            texts = map(str, values.filled[:3])
            return any(to_stamp(one) or to_month(one) or _COUNTED.fullmatch(one) for one in texts)
        if _numbers_weeks(column):
            return False
        is_count = values.are_whole and min(values.numbers) <= 24
        is_orderly = values.are_whole or values.numbers == sorted(values.numbers)
        # A mere H or T may as well be an area.
        is_likely = column is columns[0] or is_count or (is_orderly and len(column.header) > 1)
        return is_time_header(column.header) and is_likely

    if len(columns) < 2:
        return []
    first = columns[0]
    is_open = not (first.is_answered or first.key == "demand_mw" or names_areas(first.header))
    is_running = is_open and first.values.count_up and first.values.numbers[0] in (0, 1)
    return list(filter(tells_time, columns)) or [first] * (is_running or _numbers_weeks(first))


def _numbers_weeks(column: Column) -> bool:
    """Beside an hour or a date, a week's number adds nothing."""
    is_week = "week" in raw_words(column.header) and not mentions(column.header, "day", "hour")
    return is_week and is_time_header(column.header) and not column.is_answered


def are_whole_days(times: Sequence[Hashable]) -> bool:
    """Whether the times of a day come round again in turn, as they do on the next day."""
    size = len(set(times))
    is_in_turn = all(time == times[n % size] for n, time in enumerate(times))
    return size in _PERIODS_A_DAY and size < len(times) and is_in_turn


def _stamped_and_counted(
    block: Block, columns: list[Column]
) -> tuple[list[list[Stamp]], dict[str, list[float]]]:
    """The columns of dates or times; and those of plain numbers, by what they count."""
    stamped: list[list[Stamp]] = []
    counted: dict[str, list[float]] = {}
    for column in columns:
        if stamps := _stamps(block, column):
            stamped.append(stamps)
        elif numbers := _numbers(column):
            part = _part_counted(column)
            counted[column.header if part in counted else part] = numbers
    return stamped, counted


def moments_of(
    block: Block, columns: list[Column], reading: Reading, *, may_be_months: bool = False
) -> Moments:
    """Asks the order of day and month, if the rows `may_be_months` and read as those too."""
    stamped, counted = _stamped_and_counted(block, columns)
    if may_be_months and not stamped and (months := _months(block, columns, counted)):
        moments = _dated(months, [0.0] * len(months), [None], reading, marks_ends=False)
        return replace(moments, is_dated=True, are_months=True)
    times = [tuple(row[column.position] for column in columns) for row in block.rows]
    if are_whole_days(times) and not any(one[0].date for one in stamped):
        reading.warn(f"The times in {block.name} come round again, and are read as the next day's.")
    if any(20_000 < n < 80_000 and n % 1 for numbers in counted.values() for n in numbers[:2]):
        reading.warn(
            f"The times in {block.name} seem to be a spreadsheet's day numbers, which set neither "
            "the start nor the period's length. Format them as dates, and save the file again."
        )
    clocks = next((one for one in stamped if any(stamp.seconds for stamp in one)), None)
    days = next((days_of(block, one, reading) for one in stamped if one[0].date), None)
    days = days or days_from_parts(block, counted)
    if clocks:
        seconds = [float(stamp.seconds or 0) for stamp in clocks]
        marks_ends = _says_ends(columns) or (DAY_S in seconds and 0 not in seconds)
        if days is None:
            return _round_the_clock(seconds, marks_ends=marks_ends)
        offsets = [stamp.offset_minutes for stamp in clocks]
        moments = _dated(days, seconds, offsets, reading, marks_ends=marks_ends)
    elif days:
        if may_be_months and stamped and not counted:
            ask_if_months(block, stamped[0], reading)
        moments = _dated(days, _within_days(counted, len(days)), [None], reading, marks_ends=False)
        if stamped and not counted:
            moments = _as_headed(moments, columns[0], stamped[0][0])
    else:
        return _undated(counted, len(block.rows))
    is_open = stamped and stamped[0][0].date and order_is_open(stamped[0], reading)
    return replace(moments, is_dated=not is_open)


def _as_headed(moments: Moments, column: Column, first: Stamp) -> Moments:
    """Dates with no time of day, or with the midnight that spreadsheets add to them."""
    says_ends = _says_ends([column])
    is_midnight = first.seconds is not None and bool(re.search("(?i)time|hour", column.header))
    return replace(
        moments,
        marks_ends=says_ends and is_midnight,
        are_last_days=says_ends and not is_midnight,
        are_weeks="week" in raw_words(column.header),
    )


def _months(block: Block, columns: list[Column], counted: dict[str, list[float]]) -> list[dt.date]:
    """The first day of each row's month, if the rows give a year and a month and no more."""
    if counted.keys() == {"year", "month"}:
        return days_from_parts(block, counted | {"day": [1.0] * len(block.rows)}) or []
    if len(columns) != 1 or counted:
        return []
    stamps = [to_month(row.text(columns[0].position)) for row in block.rows]
    return [dt.date.fromisoformat(one.date) for one in stamps if one] if all(stamps) else []


def _part_counted(column: Column) -> str:
    """What a column of numbers counts: years, months, days, hours, minutes or periods."""
    for part in ("year", "month", "day", "minute"):
        if mentions(column.header, part) and not mentions(column.header, "hour"):
            return part
    measure = heading_of(column.header).measure
    if measure == "min":
        return "minute"
    is_hour = mentions(column.header, "hour", "h", "hr") or measure in ("h", "hr")
    return "hour" if is_hour else "period"


def _says_ends(columns: list[Column]) -> bool:
    if mentions(columns[0].header, "start", "from", "beginning"):
        return False
    return any(mentions(c.header, "ending", "end") or c.header == "HE" for c in columns[:2])


def _dated(
    days: list[dt.date],
    seconds: list[float],
    offsets: list[int | None],
    reading: Reading,
    *,
    marks_ends: bool,
) -> Moments:
    """`offsets` are minutes from UTC. Without them, changes of the clocks have to be inferred."""
    times = list(zip(days, seconds, strict=True))
    walls = [dt.datetime.combine(day, dt.time()) + dt.timedelta(seconds=s) for day, s in times]
    ticks = [day.toordinal() * DAY_S + s for day, s in times]
    if None in offsets:
        ticks = across_clock_changes(ticks, walls, seconds, marks_ends, reading)
    else:
        for row, offset in enumerate(offsets):
            ticks[row] -= 60 * (offset or 0)
            walls[row] = walls[row].replace(tzinfo=dt.timezone(dt.timedelta(minutes=offset or 0)))
    return Moments(ticks, walls, is_timed=True, marks_ends=marks_ends)


def _stamps(block: Block, column: Column) -> list[Stamp]:
    stamps: list[Stamp] = []
    for row in block.rows:
        if (stamp := to_stamp(row.text(column.position))) is None:
            if stamps or any(to_stamp(other.text(column.position)) for other in block.rows[:5]):
                cell = quoted(row.text(column.position))
                text = f"{block.sheet.where(row)}: {cell} is not a date or a time. Mend it, or:"
                raise Question(text, "column", column.offer_to_skip)
            return []
        stamps.append(stamp)
    return stamps


def _numbers(column: Column) -> list[float]:
    cells = list(map(column.values.of, column.values.block.rows))
    cells = [float(one[1]) if (one := _COUNTED.fullmatch(str(cell))) else cell for cell in cells]
    numbers = [cell for cell in cells if isinstance(cell, float) and abs(cell) < 1e9]
    return numbers if len(numbers) == len(cells) else []


def _within_days(counted: dict[str, list[float]], rows: int) -> list[float]:
    """Seconds since midnight, from hours or periods that count from 0 or from 1."""
    numbers = counted.get("hour") or counted.get("period") or [0.0] * rows
    first = float(min(numbers) > 0)
    per_day = next((n for n in _PERIODS_A_DAY if max(numbers) <= n * 25 / 24), None)
    if per_day is None or min(numbers) < 0:
        raise InputError(
            f"A day has no period {figure(max(numbers) if per_day is None else min(numbers))}."
        )
    minutes = counted.get("minute", [0.0] * rows)
    if "hour" in counted and "period" in counted:
        parts = max(counted["period"])
        if 1 < parts <= 12:
            minutes = [60 * (part - 1) / parts for part in counted["period"]]
    elif "minute" in counted:
        first = float(max(numbers) == 24)
    return [
        (n - first) * DAY_S / per_day + 60 * minute
        for n, minute in zip(numbers, minutes, strict=True)
    ]


def _undated(counted: dict[str, list[float]], rows: int) -> Moments:
    if "hour" in counted and "minute" in counted:
        pairs = zip(counted["hour"], counted["minute"], strict=True)
        return _round_the_clock([HOUR_S * h + 60 * m for h, m in pairs], marks_ends=False)
    numbers = counted.get("period") or counted.get("hour") or counted.get("minute")
    times = list(zip(*counted.values(), strict=True))
    if not counted or are_whole_days(times):
        return Moments([float(number + 1) for number in range(rows)])
    if not numbers or len(counted) > 1:
        places = {time: place for place, time in enumerate(dict.fromkeys(times), start=1)}
        return Moments([float(places[time]) for time in times])
    if "minute" in counted:
        return Moments([60 * number for number in numbers], is_timed=True)
    steps = [abs(after - before) for before, after in pairwise(numbers)]
    if "hour" in counted and steps and 1 not in steps:
        return Moments([HOUR_S * number for number in numbers], is_timed=True)
    return Moments(numbers)


def _round_the_clock(seconds: list[float], *, marks_ends: bool) -> Moments:
    steps = [(after - before) % DAY_S for before, after in pairwise(seconds)]
    if sum(step > DAY_S / 2 for step in steps) > len(steps) / 2:  # The newest comes first.
        steps = [step - DAY_S if step else 0.0 for step in steps]
    ticks = list(accumulate(steps if any(steps) else [DAY_S] * len(steps), initial=seconds[0]))
    walls = [dt.datetime(2000, 1, 1) + dt.timedelta(seconds=tick) for tick in ticks]
    return Moments(ticks, walls, is_timed=True, marks_ends=marks_ends)
