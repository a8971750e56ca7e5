"""Which rows of a sheet of meters fall in each period of a case."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

from engine.errors import InputError
from engine.files.meters.layout import MeterTable, time_text
from engine.files.reading import Reading
from engine.files.tables.blocks import Block
from engine.files.tables.cells.numbers import Cell, looks_numeric
from engine.files.tables.cells.sheet import Row
from engine.files.tables.cells.times import to_date, to_stamp
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.values import Values
from engine.files.tables.series.timeline import Timeline, timeline_of
from engine.model.case import Case
from engine.model.clock import Clock
from engine.wording import count, figure

DAY_HOURS = 24


class Timing(NamedTuple):
    """The readings over a case's run. They are evenly spaced, and a missing one is None."""

    rows: list[Row | None]
    per_period: int


def timing_of(table: MeterTable, case: Case, reading: Reading) -> Timing:
    """By the clock where both have one, and otherwise in order."""
    timeline = _timeline(table, case, reading)
    per_period = _per_period(timeline, case)
    wanted = case.periods * per_period
    first = _first_reading(timeline, case, wanted, reading)
    steps = list(range(first, first + wanted))
    if not timeline.walls and wanted == DAY_HOURS == case.periods * case.period_hours:
        steps = _from_starting_hour(steps, table, case)
    for step in steps:
        if len(found := timeline.rows.get(step, [])) > 1:
            raise InputError(f"{table.sheet.where(found[1])}: {timeline.label(step)} comes twice.")
    if timeline.length > wanted:
        reading.notice(f"The meters run {_span_text(timeline)}. Only the case's part is taken.")
    if per_period > 1:
        reading.notice(f"Each period is the average of {per_period} readings.")
    return Timing([next(iter(timeline.rows.get(step, [])), None) for step in steps], per_period)


def _timeline(table: MeterTable, case: Case, reading: Reading) -> Timeline:
    """The importer's, as for a load profile. The case settles what the dates leave open."""
    start = case.clock.time(0)
    rows = _with_whole_times(table, start)
    block = Block("periods", table.sheet, table.time_headers, rows, name="the meters")
    columns = [
        Column(position, header, "time", Values(block, position))
        for position, header in enumerate(table.time_headers)
    ]
    order = reading.answers.date_order or _date_order(rows, len(columns), start)
    own = Reading(replace(reading.answers, date_order=order))
    try:
        timeline = timeline_of(block, columns, own)
    except InputError as error:
        raise InputError(_of_meters(str(error))) from error
    for notice in own.notices:
        reading.notice(_of_meters(notice))
    return timeline


def _of_meters(text: str) -> str:
    return text.replace("profile's", "meters'").removesuffix(" Mend it, or:")


def _with_whole_times(table: MeterTable, start: dt.datetime | None) -> list[Row]:
    """A date that is given once holds for the rows after it. One with no year has the case's."""
    size = len(table.time_headers)
    last: list[Cell] = [None] * size
    rows = []
    for row in table.sheet.rows:
        times = [_with_year(row[n], start) if row[n] is not None else last[n] for n in range(size)]
        rows.append(Row(row.line, [*times, *row.cells[size:]]))
        last = times
    return rows


def _with_year(cell: Cell, start: dt.datetime | None) -> Cell:
    text = time_text(cell)
    if looks_numeric(text):
        return cell
    stamp = to_stamp(text)
    if stamp is None or not stamp.date or _dates_of(stamp.date):
        return text
    dated = f"{stamp.date} {start.year if start else 2000}"
    return text.replace(stamp.date, dated, 1) if _dates_of(dated) else text


def _dates_of(text: str) -> list[dt.date]:
    return [date for order in (True, False) if (date := to_date(text, day_first=order))]


def _date_order(rows: list[Row], columns: int, start: dt.datetime | None) -> str | None:
    """The one in which the meters have the case's first day."""
    stamps = (to_stamp(row.text(column)) for row in rows for column in range(columns))
    texts = {stamp.date for stamp in stamps if stamp and stamp.date}
    for order, day_first in (("day-first", True), ("month-first", False)):
        dates = {to_date(text, day_first=day_first) for text in texts}
        if None not in dates and (start is None or start.date() in dates):
            return order
    return "day-first" if len(texts) == 1 and to_date(min(texts), day_first=True) else None


def _per_period(timeline: Timeline, case: Case) -> int:
    if timeline.period_hours is None:
        return 1
    ratio = case.period_hours / timeline.period_hours
    if round(ratio) < 1 or abs(ratio - round(ratio)) > 1e-6:
        raise InputError(
            f"The meters are read every {figure(60 * timeline.period_hours)} minutes, which does "
            f"not go into the case's periods of {figure(60 * case.period_hours)} minutes."
        )
    return round(ratio)


def _first_reading(timeline: Timeline, case: Case, wanted: int, reading: Reading) -> int:
    if not (case.start_time and timeline.walls):
        if timeline.length != wanted:
            hint = " Give their dates and times." if case.start_time else ""
            raise InputError(
                f"The meters have {count(timeline.length, 'reading')} for each unit, but the case "
                f"needs {wanted:,}.{hint}"
            )
        return 0
    first = _steps_until_start(timeline, case)
    if first == -1 and timeline.length % wanted == 0 and not timeline.lead:
        reading.notice("Each time is taken as the end of its reading, as the last ends the case.")
        return 0
    if first is None or first < 0 or first + wanted > timeline.length:
        raise InputError(
            f"The meters run {_span_text(timeline)}, which does not cover the case, from "
            f"{case.clock.dated(0)} to {case.clock.dated(case.periods)}."
        )
    if not timeline.is_dated and first + 2 * wanted <= timeline.length:
        reading.warn("The meters have no dates, so their first day is taken.")
    return first


def _steps_until_start(timeline: Timeline, case: Case) -> int | None:
    """From the first reading to the case's start. None if no reading would begin then."""
    step_s = round(3600 * (timeline.period_hours or case.period_hours))
    for step in sorted(timeline.walls) if timeline.is_dated else ():
        if not case.clock.seconds_after(_clock_at(timeline, step)):
            return step
    lead_s = case.clock.seconds_after(_clock_at(timeline, 0))
    if not timeline.is_dated:
        lead_s = (lead_s + step_s) % (3600 * DAY_HOURS) - step_s
    return None if lead_s % step_s else lead_s // step_s


def _clock_at(timeline: Timeline, step: int) -> Clock:
    return Clock((timeline.walls[step] - timeline.lead).isoformat(), 1.0)


def _from_starting_hour(steps: list[int], table: MeterTable, case: Case) -> list[int]:
    """Hours that run 6, 7 … 23, 0 … 5 are those of the clock, in a day that begins at 06:00."""
    start = case.clock.time(0)
    first_hours = (
        {str(start.hour), f"{start.hour:02}", str(start.hour + 1)} if start and start.hour else ()
    )
    if start and table.time_headers and table.sheet.rows[0].text(0) in first_hours:
        return steps[start.hour :] + steps[: start.hour]
    return steps


def _span_text(timeline: Timeline) -> str:
    return f"from {timeline.label(0)} to {timeline.label(timeline.length - 1)}"
