"""The load and the reserve over a window of a profile's periods."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from engine import limits
from engine.errors import InputError
from engine.files.reading import ProfilePreview, Question, Reading, is_long_profile
from engine.files.tables.cells.numbers import to_number
from engine.files.tables.cells.sheet import Row
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.figures import Figure, FigureReader
from engine.files.tables.headers.measures import tidied
from engine.files.tables.series.roles import Series
from engine.files.tables.series.timeline import Timeline, values_over
from engine.model.clock import Clock
from engine.wording import count, figure

Loads = list[tuple[str, list[float]]]
"""The parts of a load in MW, each with its header."""


@dataclass(frozen=True)
class Window:
    """The periods that the case has."""

    periods: range
    period_hours: float
    start_time: str | None = None
    timeline: Timeline | None = None
    """Of the profile that it was taken from."""


def window_of(series: Series, period_hours: float | None, reading: Reading) -> Window:
    """The periods that --from and --periods choose. Asks if the profile is too long to take."""
    timeline = series.timeline
    answers = reading.answers
    hours = timeline.period_hours or period_hours or 1.0
    if is_long_profile(timeline.length, hours):
        reading.profile = cache(lambda: _preview(series, hours))
    first = 0 if answers.start is None else timeline.find(answers.start, reading)
    left = timeline.length - first
    if answers.periods is not None and answers.periods > left:
        raise InputError(
            f"The profile has only {count(left, 'period')} from {timeline.label(first)}."
        )
    wanted = answers.periods or left
    if wanted > limits.PERIODS and len(timeline.rows) > limits.PERIODS:
        raise Question(
            f"The profile has {left:,} periods, from {timeline.label(first)} to "
            f"{timeline.label(timeline.length - 1)}, and the limit is {limits.PERIODS:,}. "
            f"Which window of periods is wanted?",
            "periods",
        )
    if wanted > limits.PERIODS:
        gap = next(n for n in range(first, timeline.length) if n not in timeline.rows)
        raise InputError(
            f"In the profile, {timeline.label(gap)} is missing, and most periods after it."
        )
    return Window(range(first, first + wanted), hours, timeline.start_time(first), timeline)


def notice_lost_clock(window: Window, reading: Reading) -> None:
    """For a case with no start time. A start needs a date, and none is made up."""
    timeline = window.timeline
    if timeline and (wall := timeline.wall(window.periods.start)):
        begins = f"{wall - timeline.lead:%H:%M}"
        reading.notice(
            f"The profile's times set no date, so the periods are numbered, and period 1 begins "
            f"at {begins}. To see times instead, type {begins} under “Starts at” in the window."
        )


def refuse_too_large(window: Window, units: int) -> None:
    """Before a series is made for each unit, which would take long."""
    periods = len(window.periods)
    if periods * units > limits.UNIT_PERIODS:
        raise InputError(
            f"{count(units, 'unit')} over {periods:,} periods is past the limit of "
            f"{limits.UNIT_PERIODS:,} units × periods. Take at most "
            f"{limits.UNIT_PERIODS // units:,} periods."
        )


def _preview(series: Series, period_hours: float) -> ProfilePreview:
    timeline = series.timeline
    decimal = series.block.sheet.decimal or "point"
    loads = [math.nan] * min(timeline.length, limits.PROFILE_PERIODS)
    for period, rows in timeline.rows.items():
        cells = [to_number(rows[0][column.position], decimal) for column in series.loads]
        if period < len(loads) and all(isinstance(cell, float) for cell in cells):
            loads[period] = sum(cell for cell in cells if isinstance(cell, float))
    return ProfilePreview(Clock(timeline.start_time(0), period_hours), loads, timeline.first_number)


def column_values(
    series: Series,
    column: Column,
    window: Window,
    whole_mw: Sequence[float],
    reading: Reading,
    convert: Callable[[Figure, Row], float] | None = None,
) -> list[float]:
    """In MW. A share is one of that period's `whole_mw`. `convert` is for rows of other lengths."""
    reader = FigureReader(column, reading)
    shares = set()

    def read(row: Row) -> float | str:
        series.block.refuse_overlong(row)
        value = reader.read(row)
        if not isinstance(value, Figure):
            return row.text(column.position)
        shares.add(bool(value.basis.rating))
        return convert(value, row) if convert else value.converted(window.period_hours, 1.0)

    values = values_over(series.timeline, window.periods, read, column.title, reading)
    if len(shares) > 1:
        raise InputError(f"In the profile, {column.title} mixes shares with MW.")
    if shares == {True}:
        return [tidied(value * whole) for value, whole in zip(values, whole_mw, strict=True)]
    return values


def parts_of_load(tables: list[Series], window: Window, reading: Reading) -> Loads:
    """Each column that counts towards the load."""
    return [
        (one.header, column_values(table, one, same_window(table, window, reading), (), reading))
        for table in tables
        for one in table.loads
    ]


def loads_of(series: Series, loads: Loads, window: Window, reading: Reading) -> dict[str, Any]:
    """The demand, the reserve and the clock, under a case file's keys."""
    parts = [loads_mw for _, loads_mw in loads]
    demand_mw = parts[0]
    if len(parts) > 1:
        demand_mw = [tidied(sum(one)) for one in zip(*parts, strict=True)]
    data: dict[str, Any] = {"demand_mw": demand_mw}
    if series.reserve is not None:
        data["reserve_mw"] = column_values(series, series.reserve, window, demand_mw, reading)
    if series.timeline.period_hours:
        data["period_hours"] = window.period_hours
    return data | ({"start_time": window.start_time} if window.start_time else {})


def same_window(series: Series, window: Window, reading: Reading) -> Window:
    """The periods of a table that go with the load's."""
    timeline = series.timeline
    if timeline is window.timeline:
        return window
    size = len(window.periods)
    subject = series.block.sheet.file or series.block.sheet.name or "The table of availability"
    if timeline.period_hours and not math.isclose(timeline.period_hours, window.period_hours):
        raise InputError(
            f"{subject} has periods of {figure(timeline.period_hours)} h, but the load's "
            f"are of {figure(window.period_hours)} h."
        )
    if timeline.is_dated and window.start_time:
        first = timeline.find(window.start_time, reading)
    elif window.timeline and timeline.length == window.timeline.length:
        first = window.periods.start
    elif timeline.length == size:
        first = 0
    elif reading.answers.start is not None:
        first = timeline.find(reading.answers.start, reading)
    else:
        first = timeline.length
    if first + size > timeline.length:
        raise InputError(
            f"{subject} has {count(timeline.length, 'period')}, which do not line up with "
            f"the load's {size:,}."
        )
    return replace(window, periods=range(first, first + size))
