"""Gives each row of a table of outages and derates to the unit that it names."""

from __future__ import annotations

import datetime as dt
import math
import re
from typing import Any

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block, is_note, is_total
from engine.files.tables.cells.numbers import is_empty
from engine.files.tables.cells.sheet import Row
from engine.files.tables.cells.times import Stamp, to_date, to_stamp
from engine.files.tables.columns.assigning import plain_columns
from engine.files.tables.columns.column import Column, headed_columns, with_answers
from engine.files.tables.columns.figures import FigureReader, converted
from engine.files.tables.headers.catalogue import fit
from engine.files.tables.headers.measures import tidied
from engine.files.tables.headers.words import raw_words
from engine.files.tables.kinds import KINDS
from engine.files.tables.names import NameFinder
from engine.files.tables.series.days import DAY_S
from engine.files.tables.series.local_time import LocalTime
from engine.files.tables.vocabulary import meanings
from engine.model.clock import iso_text
from engine.wording import quoted

Data = dict[str, Any]
LONGEST_HOURS = 1e6
_SAYS_UTC = re.compile(r"(?i)(?<![a-z])utc(?!\s*[-+−a-z])")
_START_KEYS = ("out_from", "out_day")
_END_KEYS = ("out_to", "back_on")
_AMOUNT_KEYS = ("available_mw", "lost_mw")


def attach_outages(block: Block, units: list[Data], local: LocalTime, reading: Reading) -> None:
    """A row with no figure takes its unit out altogether."""
    _ask_what_figures_are(block, reading)
    columns = plain_columns(block, reading)
    named = next(column for column in columns if column.key == "name")
    finder = NameFinder([str(unit.get("name")) for unit in units])
    times = _Times(block, columns, local, reading)
    index = None
    for row in block.rows:
        name = row.text(named.position)
        is_remark = is_total(name) or (len(row.filled) == 1 and is_note(row))
        if is_remark and finder.find(name) is None:
            continue
        index = finder.find(name) if name else index  # An empty name carries on the unit above.
        if index is None:
            raise InputError(f"{block.sheet.where(row)}: no unit is called {quoted(name)}.")
        block.refuse_overlong(row)
        unit = units[index]
        outage = times.of(row) | _amount(block, row, columns, unit, reading)
        unit["outages"] = [*unit.get("outages", ()), outage]


def _ask_what_figures_are(block: Block, reading: Reading) -> None:
    """A derate of 5 MW may be to 5 MW, or by 5 MW."""
    columns = with_answers(headed_columns(block), reading)
    if any(column.key in _AMOUNT_KEYS for column in columns):
        return
    for column in columns:
        is_spare = column.key not in KINDS["outages"].keys and not column.is_answered
        is_power = fit(column.measure or column.header, "lost_mw") or _says_derate(column.header)
        if is_spare and column.values.are_figures and (is_power or column.key == "p_max_mw"):
            choices = {
                column.answer("available_mw"): "what the unit can still give",
                column.answer("lost_mw"): "what the unit loses",
            }
            text = f"In {block.name}, what does {column.title} hold?"
            raise Question(text, "column", choices | column.offer_to_skip)


def _says_derate(text: str) -> bool:
    return any(meanings("outages").get(word) == "derate" for word in raw_words(text))


def _amount(block: Block, row: Row, columns: list[Column], unit: Data, reading: Reading) -> Data:
    rating_mw = unit["p_max_mw"] if isinstance(unit.get("p_max_mw"), int | float) else math.nan
    for key in _AMOUNT_KEYS:
        for column in (column for column in columns if column.key == key):
            amount_mw = converted(FigureReader(column, reading).read(row), 1.0, rating_mw)
            if key == "lost_mw" and isinstance(amount_mw, float):
                return {"available_mw": max(tidied(rating_mw - amount_mw), 0.0)}
            if amount_mw is not None:
                return {"available_mw": amount_mw}
    read = {column.position for column in columns}
    if any(_says_derate(text) for place, text in enumerate(row.texts) if place not in read):
        raise InputError(
            f"{block.sheet.where(row)} is a derate, but does not say what the unit can still give. "
            'Put that under "Available (MW)".'
        )
    return {}


class _Times:
    """Reads when each row's outage begins and ends. A date and its time may be in two columns."""

    def __init__(
        self, block: Block, columns: list[Column], local: LocalTime, reading: Reading
    ) -> None:
        self._block = block
        self._local = local
        self._reading = reading
        self._starts = [column for column in columns if column.key in _START_KEYS]
        self._ends = [column for column in columns if column.key in _END_KEYS]
        self._durations = [column for column in columns if column.key == "duration_hours"]
        texts = (row.text(c.position) for row in block.rows for c in (*self._starts, *self._ends))
        stamps = list(filter(None, map(to_stamp, texts)))
        self._day_first = _is_day_first([stamp.date for stamp in stamps if stamp.date], reading)
        # A spreadsheet keeps no difference between a date and the midnight that begins it.
        self._hides_midnight = bool(block.sheet.name) and any(stamp.seconds for stamp in stamps)

    def of(self, row: Row) -> Data:
        where = self._block.sheet.where(row)
        day, seconds = self._day_and_seconds(row, self._starts)
        if day is None:
            raise InputError(f"{where}: the outage needs the date on which it begins.")
        zone = self._zone(row, self._starts) or self._zone(row, self._ends)
        begins = self._on_clock(_moment(day, seconds or 0), zone)
        last_day, end_seconds = self._day_and_seconds(row, self._ends)
        if last_day is None and end_seconds is not None:
            ends = _moment(day, end_seconds + DAY_S * (end_seconds < (seconds or 0)))
        elif last_day is not None:
            is_timed = end_seconds is not None
            ends = _moment(last_day, end_seconds or 0) if is_timed else self._end_of(row, last_day)
        elif (lasts := self._duration(row)) is not None:
            return {"from": iso_text(begins), "to": iso_text(begins + lasts)}
        elif seconds is None and all(column.key == "out_day" for column in self._starts):
            ends = _moment(day, DAY_S)
        else:
            self._reading.warn(f"{where}: the outage has no end, so it lasts for good.")
            return {"from": iso_text(begins)}
        ends = self._on_clock(ends, self._zone(row, self._ends) or zone)
        return {"from": iso_text(begins), "to": iso_text(ends)}

    def _on_clock(self, time: dt.datetime, zone: dt.timezone | None) -> dt.datetime:
        return self._local.on_clock(time.replace(tzinfo=zone), self._reading)

    def _zone(self, row: Row, columns: list[Column]) -> dt.timezone | None:
        """The offset that a cell states, or else its header."""
        for stamp in filter(None, (to_stamp(row.text(column.position)) for column in columns)):
            if stamp.offset_minutes is not None:
                return dt.timezone(dt.timedelta(minutes=stamp.offset_minutes))
        return dt.UTC if any(_SAYS_UTC.search(column.header) for column in columns) else None

    def _duration(self, row: Row) -> dt.timedelta | None:
        for column in self._durations:
            if not column.measure:
                choices = {column.answer(column.key, one): one for one in ("hours", "days")}
                raise Question(f"What is {column.title} counted in?", "column", choices)
            hours = converted(FigureReader(column, self._reading).read(row), math.nan, math.nan)
            if isinstance(hours, float) and 0 <= hours <= LONGEST_HOURS:
                return dt.timedelta(minutes=round(60 * hours))
            if hours is not None:
                where = self._block.sheet.where(row)
                raise InputError(f"{where}: {quoted(row.text(column.position))} is no duration.")
        return None

    def _end_of(self, row: Row, day: dt.date) -> dt.datetime:
        """Of an outage that ends on a day, at no stated time."""
        column = self._ends[0]
        if column.key == "back_on":
            self._reading.notice(f"A unit is back as the day under {column.title} begins.")
            return _moment(day, 0)
        if self._hides_midnight and len(self._ends) == 1 and not column.is_answered:
            raise Question(
                f"{self._block.sheet.where(row)}: the outage ends on {day}, with no time of day. "
                "Is the unit out on that day?",
                "column",
                {
                    column.answer("out_to"): "yes, until that day ends",
                    column.answer("back_on"): "no, it is back as that day begins",
                },
            )
        self._reading.notice(f"A date with no time under {column.title} is the last whole day out.")
        return _moment(day, DAY_S)

    def _day_and_seconds(
        self, row: Row, columns: list[Column]
    ) -> tuple[dt.date | None, int | None]:
        filled = (c for c in columns if not is_empty(self._block.sheet.cell(row, c.position)))
        stamps = [self._stamp(row, row.text(column.position)) for column in filled]
        dates = (to_date(stamp.date, day_first=self._day_first) for stamp in stamps if stamp.date)
        times = [stamp.seconds for stamp in stamps if stamp.seconds is not None]
        return next(dates, None), max(times, default=None)

    def _stamp(self, row: Row, text: str) -> Stamp:
        stamp = to_stamp(text.removesuffix(" 00:00:00") if self._block.sheet.name else text)
        is_sound = stamp and (not stamp.date or to_date(stamp.date, day_first=self._day_first))
        if stamp is None or not is_sound or (stamp.seconds or 0) > DAY_S:
            raise InputError(
                f"{self._block.sheet.where(row)}: {quoted(text)} is not a date or a time, such as "
                "2027-07-14 08:00."
            )
        return stamp


def _moment(day: dt.date, seconds: int) -> dt.datetime:
    return dt.datetime.combine(day, dt.time()) + dt.timedelta(seconds=seconds)


def _is_day_first(dates: list[str], reading: Reading) -> bool:
    """Outages may be months apart, so only a day past the 12th shows the order."""
    if reading.answers.date_order:
        return reading.answers.date_order == "day-first"
    readings = [(to_date(one, day_first=True), to_date(one, day_first=False)) for one in dates]
    for day_first, month_first in readings:
        if (day_first is None) != (month_first is None):
            return month_first is None
    for text, (day_first, month_first) in zip(dates, readings, strict=True):
        if day_first != month_first:
            choices = {
                "day-first": f"{day_first:%d %B %Y}",
                "month-first": f"{month_first:%d %B %Y}",
            }
            raise Question(f"Which day is the outage's {quoted(text)}?", "date_order", choices)
    return True
