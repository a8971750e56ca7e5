"""A column's figures in the load's periods, where its table may go by the day or the month."""

from __future__ import annotations

import datetime as dt
import re
from bisect import bisect_right
from dataclasses import replace

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.cells.sheet import Row
from engine.files.tables.cells.times import to_month
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.figures import Figure
from engine.files.tables.headers.measures import YEAR_HOURS, parse_measure, tidied
from engine.files.tables.headers.words import mentions
from engine.files.tables.parts.profile import Window, column_values, same_window
from engine.files.tables.series.local_time import LocalTime
from engine.files.tables.series.roles import Series
from engine.files.tables.series.timeline import Timeline
from engine.wording import quoted

HOUR = dt.timedelta(hours=1)
_MONTH_HOURS = (28 * 24, 31 * 24)
_HOURS_NAMED = {"hour": (1, 1), "da[iy]": (24, 24), "week": (168, 168), "month": _MONTH_HOURS}
_HOURS_NAMED |= {"annual|year": (YEAR_HOURS, YEAR_HOURS + 24)}


def values_in(
    series: Series, column: Column, window: Window, whole_mw: float, reading: Reading
) -> list[float]:
    """For each of the load's periods. A share is one of `whole_mw`.

    In a table that is coarser than the load, a price or a power holds until the next, and an
    energy is spread over its day or month.
    """
    timeline = series.timeline
    if not (window.start_time and _is_held(timeline, column, window)):
        if timeline is not window.timeline:
            _refuse_unclear_dates(series, column, window)
        own = same_window(series, window, reading)
        return column_values(series, column, own, [whole_mw] * len(own.periods), reading)
    places = _places(timeline, window, window.start_time)
    used = range(min(places), max(places) + 1)
    if used.start < 0 or used.stop > timeline.length:
        starts = _starts(window, window.start_time)
        until = timeline.held_until
        last = f"{until:%Y-%m-%d %H:%M}" if until else timeline.label(timeline.length - 1)
        raise InputError(
            f"{column.title} runs from {timeline.label(0)} to {last}, which does not cover "
            f"the load's periods, from {starts[0]:%Y-%m-%d %H:%M} to "
            f"{starts[-1]:%Y-%m-%d %H:%M}."
        )
    local = LocalTime(window.start_time, window.timeline, window.periods.start)
    place_of = {id(row): place for place in used for row in timeline.rows.get(place, ())}

    def convert(figure: Figure, row: Row) -> float:
        hours = _hours_of(timeline, place_of[id(row)], local)
        return _rate(figure, hours, timeline, column, reading)

    own = replace(window, periods=used)
    values = column_values(series, column, own, [whole_mw] * len(used), reading, convert)
    return [values[place - used.start] for place in places]


def _refuse_unclear_dates(series: Series, column: Column, window: Window) -> None:
    """Where the dates, not the count of rows, keep a table from going with the load."""
    timeline = series.timeline
    if timeline.is_dated:
        if timeline.length == 1 < len(window.periods) and not timeline.held_until:
            raise InputError(
                f"{column.title} has only one date, so the time that its figure is for is not "
                "known. Add a row for the next date, or write a month as 2027-01."
            )
        return
    load_length = window.timeline.length if window.timeline else 0
    lines_up = timeline.length in (len(window.periods), load_length) and not window.start_time
    if not lines_up and (month := _month_without_year(series)):
        raise InputError(
            f"The dates beside {column.title}, such as {quoted(month)}, seem to be months with no "
            "year in full. Write them as 2027-01 or Jan 2027."
        )


def _month_without_year(series: Series) -> str | None:
    """The first row's, if each row has a month of its own, such as Jan or Jan-27."""
    block = series.block
    for position, header in enumerate(block.headers):
        texts = [row.text(position) for row in block.rows]
        months = (re.sub(r"(?<=\D)\d\d$|^\d\d(?=\W[^\W\d])", "", text) for text in texts)
        may_be_numbers = mentions(header, "month") and len(header.split()) == 1
        if len(set(texts)) == len(texts) > 0 and all(
            (may_be_numbers or re.search(r"[^\W\d]", month))
            and to_month(f"{month.strip('-/. ')} 2000")
            for month in months
        ):
            return texts[0]
    return None


def _is_held(timeline: Timeline, column: Column, window: Window) -> bool:
    if not timeline.is_dated or timeline is window.timeline:
        return False
    if timeline.held_until and (column.key == "fuel_price" or not timeline.is_even):
        return column.key == "fuel_price" or (timeline.period_hours or 0) >= window.period_hours
    return (timeline.period_hours or 0) > window.period_hours


def _places(timeline: Timeline, window: Window, start_time: str) -> list[int]:
    """The table's period in which each of the load's begins."""
    if timeline.held_until:
        edges = [*timeline.walls.values(), timeline.held_until]
        return [bisect_right(edges, start) - 1 for start in _starts(window, start_time)]
    hours = timeline.period_hours or 1.0
    start = dt.datetime.fromisoformat(start_time)

    def hours_since(place: int) -> float:
        begins = timeline.walls[place] - timeline.lead
        if begins.tzinfo and start.tzinfo:
            return (start - begins) / HOUR
        return (start.replace(tzinfo=None) - begins.replace(tzinfo=None)) / HOUR

    # From the nearest row, as the clocks may have changed since the first.
    nearest = min(timeline.walls, key=lambda place: abs(hours_since(place)))
    lead_hours = nearest * hours + hours_since(nearest)
    starts_hours = (lead_hours + n * window.period_hours for n in range(len(window.periods)))
    return [int(round(one, 6) // hours) for one in starts_hours]


def _starts(window: Window, start_time: str) -> list[dt.datetime]:
    """Of its periods, by the load's own clock, which may change for the summer."""
    if timeline := window.timeline:
        return [_wall(timeline.start_time(period) or start_time) for period in window.periods]
    step = dt.timedelta(hours=window.period_hours)
    return [_wall(start_time) + n * step for n in range(len(window.periods))]


def _wall(time: str) -> dt.datetime:
    return dt.datetime.fromisoformat(time).replace(tzinfo=None)


def _hours_of(timeline: Timeline, place: int, local: LocalTime) -> float:
    """Months differ, and so do the days on which the clocks change."""
    if timeline.held_until is None:
        return timeline.period_hours or 1.0
    end = timeline.walls.get(place + 1, timeline.held_until)
    return local.hours_between(timeline.walls[place], end)


def _rate(
    figure: Figure, hours: float, timeline: Timeline, column: Column, reading: Reading
) -> float:
    """Of a figure whose row lasts so many hours. The user is told how it is read."""
    step_hours = timeline.period_hours or 1.0
    per = parse_measure(re.split(r"/|(?i:per)", figure.written_in)[-1])
    is_monthly = _MONTH_HOURS[0] <= step_hours <= _MONTH_HOURS[1]
    if is_monthly and timeline.is_even and per == parse_measure("month"):
        energy_mwh = figure.value * YEAR_HOURS / 12  # It was read for a month of mean length.
    elif figure.basis.hours:
        _refuse_unclear_span(timeline, column)
        energy_mwh = figure.value
    else:
        _tell_held(figure, timeline, column, reading)
        return figure.value
    reading.notice(
        f"Each figure under {column.title} is an amount of energy, and is spread evenly "
        f"{_span_words(timeline)}."
    )
    return tidied(energy_mwh / hours)


def _span_words(timeline: Timeline) -> str:
    if timeline.is_dated_by_ends:
        return "through the period that its date ends"
    return "from its date until the next"


def _uneven_words(timeline: Timeline) -> str:
    if timeline.length == 2:
        return "are only two, and not a day, a week or a calendar month apart"
    return "are not evenly spaced"


def _refuse_unclear_span(timeline: Timeline, column: Column) -> None:
    if not timeline.is_even:
        raise InputError(
            f"{column.title} holds amounts of energy, but its dates {_uneven_words(timeline)}, so "
            "the time that each is for is not known. Date each by the first day of its week or "
            "month, or give MW."
        )
    names_other_span = any(
        re.search(rf"(?i)\b({span})(ly)?\b", column.header.replace("_", " "))
        and not least <= (timeline.period_hours or 1.0) <= most
        for span, (least, most) in _HOURS_NAMED.items()
    )
    if names_other_span and not column.is_answered:
        energy = column.measure or "MWh"
        choices = {column.answer(column.key, energy): "all the time until the next row"}
        for per, words in (("h", "an hour"), ("day", "a day"), ("week", "a week")):
            choices[column.answer(column.key, f"{energy}/{per}")] = words
        text = f"{column.title} names another span than its rows have. What is each amount for?"
        raise Question(text, "column", choices | column.offer_to_skip)


def _tell_held(figure: Figure, timeline: Timeline, column: Column, reading: Reading) -> None:
    is_power = column.key.endswith("_mw")
    if column.key == "inflow_mw" and not figure.written_in:
        meanings = {"MW": "MW, the mean flow", "MWh": "MWh in all", "GWh": "GWh in all"}
        raise Question(
            f"{column.title} has no measure, and its rows are longer than the load's periods. "
            "What are its figures in?",
            "column",
            {column.answer(column.key, one): words for one, words in meanings.items()},
        )
    holds = f"holds {_span_words(timeline)}"
    if is_power and not timeline.is_even:
        doubt = f"The dates beside {column.title} {_uneven_words(timeline)}"
        if not column.is_answered:
            raise Question(
                f"{doubt}, so the time that each figure is for is not known. If each is for one "
                "day, give every day a row. Or:",
                "column",
                {column.answer(column.key, column.measure): f"each {holds}"} | column.offer_to_skip,
            )
        reading.warn(f"{doubt}. Each figure {holds}.")
    noun = "figure" if is_power else "price"
    reading.notice(f"Each {noun} under {column.title} {holds}.")
