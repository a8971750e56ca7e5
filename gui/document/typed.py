"""What is typed into a cell or a box. Text that cannot be read is kept, to be marked."""

from __future__ import annotations

import contextlib
import re
from datetime import datetime, time, timedelta

from engine.errors import InputError
from engine.files.tables.cells.equation import looks_like_equation, parse_equation
from engine.files.tables.cells.numbers import Cell, to_number, to_switch
from engine.files.tables.cells.times import to_date, to_stamp
from engine.files.tables.headers.measures import tidied
from engine.model.clock import Clock, iso_text
from engine.schema.cost_curve import COST_KEYS
from engine.schema.fields import Field, Share, Switch, Text
from engine.schema.series import Pins


def typed_number(text: str, decimal: str | None = None) -> Cell:
    """The number, or the text as it was typed."""
    try:
        value = to_number(text.strip(), decimal or "point?")
    except InputError:
        return text
    return text if isinstance(value, float) and abs(value) == float("inf") else value


def typed_hours(text: str, decimal: str | None = None) -> Cell:
    """A length of time, which may be typed as 0.25 or as 00:15."""
    if clock := re.fullmatch(r"\s*([-−]?)(\d{1,4}):([0-5]\d)\s*", text):
        return (-1 if clock[1] else 1) * (int(clock[2]) + int(clock[3]) / 60)
    return typed_number(text, decimal)


def typed_share(text: str, decimal: str | None = None) -> Cell:
    """A share, which may be typed as 0.92 or as 92%."""
    if not text.strip().endswith("%"):
        return typed_number(text, decimal)
    percent = typed_number(text.strip().removesuffix("%"), decimal)
    return tidied(percent / 100) if isinstance(percent, float) else text


def typed_cells(field: Field, text: str, decimal: str | None = None) -> dict[str, Cell]:
    """By the keys of their columns. An equation in any term of a cost fills all of them."""
    if field.column in COST_KEYS and looks_like_equation(text):
        with contextlib.suppress(InputError):  # It then stays as typed, and is marked.
            terms = parse_equation(text, decimal)
            return {key: term or None for key, term in zip(COST_KEYS, terms, strict=False)}
    return {field.column: _typed_cell(field, text, decimal)}


def _typed_cell(field: Field, text: str, decimal: str | None) -> Cell:
    if isinstance(field, Text):
        return text.strip() or None
    if isinstance(field, Switch) or (isinstance(field, Pins) and field.are_switches):
        return to_switch(text.strip() or None, field.default)
    if field.measure == "min":
        text = re.sub(r"(?i)(?<=[\d ])min(utes?|s)?\s*$", "", text)
    if isinstance(field, Share):
        return typed_share(text, decimal)
    return typed_hours(text, decimal) if field.measure == "h" else typed_number(text, decimal)


def typed_start(text: str, clock: Clock) -> str | None:
    """As the case file has it, or else as it was typed. A bare time keeps the clock's day."""
    text = text.strip()
    stamp = to_stamp(text)
    if stamp is None or stamp.offset_minutes is not None or (stamp.seconds or 0) > 86_400:
        return text or None
    days = {to_date(stamp.date, day_first=first) for first in (True, False)} - {None}
    if not stamp.date:
        days = {(clock.time(0) or datetime.now()).date()}
    if len(days) != 1 or (day := days.pop()) is None:  # 01/02/2026 could be either month.
        return text
    return iso_text(datetime.combine(day, time()) + timedelta(seconds=stamp.seconds or 0))


def typed_end(text: str, begins: Cell, clock: Clock) -> str | None:
    """Likewise, of something that `begins`. A bare date is its last whole day, and a bare time
    is the first such after its beginning.
    """
    try:
        beginning = datetime.fromisoformat(str(begins)).replace(tzinfo=None)
    except ValueError:
        beginning = None
    typed = typed_start(text, Clock(iso_text(beginning), 1.0) if beginning else clock)
    stamp = to_stamp(text)
    if stamp is None or stamp.offset_minutes is not None:
        return typed
    try:
        end = datetime.fromisoformat(typed or "")
    except ValueError:
        return typed
    is_past = not stamp.date and beginning is not None and end < beginning
    return iso_text(end + timedelta(days=stamp.seconds is None or is_past))
