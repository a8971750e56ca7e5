"""Dates and times as people type them."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass
from functools import lru_cache

from engine.files.tables.cells.numbers import tidy
from engine.files.tables.vocabulary import folded, meanings

_CLOCK = re.compile(
    r"(?:^|(?<=[\sT,_]))(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|h(\d\d)|(?= "
    r"?[ap]\.?m))\s*(?:([ap])\.?m\.?)?"
    r"(?:\s*(z|utc|gmt)|([+-]\d\d(?::?\d\d)?)$)?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(r"\s+(?:-|to|bis)\s+|(?<=:\d\d)/|(?<=Z)/")
_BARE_INTERVAL = re.compile(r"(\d{1,2}:\d\d)\s*-\s*\d{1,2}:\d\d")
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})\.?")


@dataclass(frozen=True, slots=True)
class Stamp:
    """What a cell says of a time. The date is still text, since its order may be open."""

    date: str
    seconds: int | None
    """Since midnight. 24:00 is a whole day."""
    offset_minutes: int | None = None


def to_stamp(text: str) -> Stamp | None:
    """The time in a cell, or the start of the interval in it. None if it holds neither."""
    text = _INTERVAL.split(tidy(text[:100]), maxsplit=1)[0]
    if bare := _BARE_INTERVAL.fullmatch(text):
        text = bare[1]
    clock = _CLOCK.search(text)
    if clock is None:
        return (
            Stamp(text, None)
            if to_date(text, day_first=True) or to_date(text, day_first=False)
            else None
        )
    hour = int(clock[1])
    minute = int(clock[2] or clock[4] or 0)
    if clock[5]:
        hour = hour % 12 + 12 * (clock[5].lower() == "p")
    seconds = 3600 * hour + 60 * minute + round(float((clock[3] or "0").replace(",", ".")))
    offset = 0 if clock[6] else None
    if clock[7]:
        digits = clock[7][1:].replace(":", "").ljust(4, "0")
        offset = (60 * int(digits[:2]) + int(digits[2:])) * (-1 if clock[7][0] == "-" else 1)
    if minute > 59 or abs(offset or 0) > 14 * 60:
        return None
    date = text[: clock.start()].rstrip("T ,_") or text[clock.end() :].strip(" ,")
    return Stamp(date if any(c.isdigit() for c in date) else "", seconds, offset)


def to_month(text: str) -> Stamp | None:
    """The first day of a month that is written as 2027-01, 01/2027 or Jan 2027."""
    parts = re.split(r"[-/. ]+", tidy(text[:100]))
    if len(parts) != 2:
        return None
    year, month = parts if re.fullmatch(r"\d{4}", parts[0]) else parts[::-1]
    first = f"{year}-{month}-1" if month.isdecimal() else f"1 {month} {year}"
    date = to_date(first, day_first=True) if re.fullmatch(r"\d{4}", year) else None
    return Stamp(date.isoformat(), None) if date else None


@lru_cache(maxsize=4096)
def to_date(text: str, *, day_first: bool) -> dt.date | None:
    """`day_first` decides only such as 01/02/2026."""
    text = re.sub(r"^[^\W\d]{2,10}\.?,? (?=\d+[-/.]\d+[-/.])", "", text)  # The day of the week.
    if re.fullmatch(r"(19|20)\d{6}", text):
        year = int(text[:4])
        month = int(text[4:6])
        day = int(text[6:])
    elif numeric := _NUMERIC_DATE.fullmatch(text):
        first = int(numeric[1])
        second = int(numeric[3])
        third = int(numeric[4])
        if len(numeric[1]) == 4:
            year = first
            month = second
            day = third
        else:
            day, month = (first, second) if day_first or numeric[2] == "." else (second, first)
            year = third
    else:
        names = meanings("months")
        numbers = re.findall(r"\d+", text)
        words = re.findall("[a-z]{3,}", folded(text))
        months = [one for word in words if (one := names.get(word[:4]) or names.get(word[:3]))]
        if not months or len(numbers) != 2:
            return None
        day, year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
        month = int(months[-1])
    try:
        date = dt.date(year + 2000 * (year < 100), month, day)
    except (ValueError, OverflowError):
        return None
    return date if 1900 <= date.year <= 2200 else None
