"""Reads a load profile, as a row or a column, with or without times and reserves."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import Any

from engine.files.reading import Reading
from engine.files.tables.blocks import is_note, is_total, without_measure_rows
from engine.files.tables.headers import key_of, megawatts_per
from engine.files.tables.numbers import looks_numeric
from engine.files.tables.sheets import Row, Sheet
from engine.model import limits
from engine.model.errors import InputError
from engine.model.wording import quoted

_CLOCK = re.compile(r"(?i)(\d{1,2}):(\d\d)(?::\d\d)?\s*([ap]m)?")
_TIME_HEADER = re.compile(r"(?i)(hours?|hr|h|t|time\w*|period|date\w*|interval|step)\b")


def read_profile(sheet: Sheet, reading: Reading) -> dict[str, Any]:
    """`demand_mw`, and `reserve_mw` and `period_hours` if the table gives them."""
    rows = [row for row in without_measure_rows(sheet).rows if not is_total(str(row.filled[0]))]
    first = next((n for n, row in enumerate(rows) if _has_data(row)), None)
    if first is None:
        raise InputError("The load profile holds no numbers.")
    body = [row for row in rows[first:] if _has_data(row) or not is_note(row)]
    width = max(len(row.cells) for row in body)
    if max(width - 1, len(body)) > limits.PERIODS:
        raise InputError(f"The load profile is past the limit of {limits.PERIODS} periods.")
    header = rows[first - 1] if first else Row(0, [])
    is_labelled = any(key_of(row[0]) == "demand_mw" for row in body)
    if is_labelled or (
        width > len(body) and not any(key_of(c) == "demand_mw" for c in header.cells[1:])
    ):
        lines = [Row(n + 1, list(c)) for n, c in enumerate(zip_longest(*(r.cells for r in body)))]
        has_labels = not _has_data(lines[0])
        header, body = (lines[0], lines[1:]) if has_labels else (Row(0, []), lines)
        sheet = replace(sheet, name="")
    series = [
        n for n in range(max(len(row.cells) for row in body)) if any(r[n] is not None for r in body)
    ]
    times = [column for column in series if _is_time(sheet, header, body, column, len(series))]
    data: dict[str, Any] = {}
    unnamed = []
    for column in [column for column in series if column not in times]:
        key = {"reserve_max_mw": "reserve_mw"}.get(
            key_of(header[column]) or "", key_of(header[column])
        )
        if key in ("demand_mw", "reserve_mw") and key not in data:
            data[key] = _values(sheet, header, body, column)
        else:
            unnamed.append(column)
    if "demand_mw" not in data:
        if (
            not unnamed
            or len(unnamed) > 2
            or (len(unnamed) == 2 and any(header[n] for n in unnamed))
        ):
            raise InputError('It is not clear which figures are the load. Head them "Demand".')
        data["demand_mw"] = _values(sheet, header, body, unnamed.pop(0))
        if unnamed:
            data["reserve_mw"] = _values(sheet, header, body, unnamed.pop(0))
            if any(r > d / 2 for r, d in zip(data["reserve_mw"], data["demand_mw"], strict=True)):
                raise InputError('There are two series. Head them "Demand" and "Reserve".')
            reading.notice("The second series is read as the reserve required.")
    for column in unnamed:
        reading.notice(f"Left out of the profile: {quoted(header.text(column))}.")
    for column in times:
        if hours := _period_hours([row.text(column) for row in body]):
            data["period_hours"] = hours
    return data


def _has_data(row: Row) -> bool:
    return any(
        looks_numeric(cell) or (len(row.cells) > 1 and _CLOCK.search(str(cell)))
        for cell in row.cells
    )


def _is_time(sheet: Sheet, header: Row, body: list[Row], column: int, series: int) -> bool:
    if series == 1 or key_of(header[column]) in ("demand_mw", "reserve_mw", "reserve_max_mw"):
        return False
    if _TIME_HEADER.match(header.text(column)) or not any(looks_numeric(r[column]) for r in body):
        return True
    cells = [sheet.number(row, column) for row in body]
    return len(body) > 1 and any(cells == list(range(n, n + len(body))) for n in (0, 1))


def _values(sheet: Sheet, header: Row, body: list[Row], column: int) -> list[float]:
    scale = megawatts_per(header.text(column))
    if scale is None:
        raise InputError(f"{quoted(header.text(column))} must be in MW.")
    values = []
    for period, row in enumerate(body, start=1):
        value = sheet.number(row, column)
        if not isinstance(value, float):
            raise InputError(
                f"Period {period} of the profile needs a number, not {quoted(row.text(column))}."
            )
        values.append(value * scale)
    return values


def _period_hours(times: list[str]) -> float | None:
    clocks = [_CLOCK.search(time) for time in times]
    minutes = [
        60 * (int(c[1]) % 12 + 12 * (c[3].lower() == "pm") if c[3] else int(c[1])) + int(c[2])
        for c in clocks
        if c
    ]
    steps = {(after - before) % (24 * 60) for before, after in pairwise(minutes)}
    if len(steps) > 1:
        raise InputError("The profile's times are not evenly spaced. Is a period missing?")
    return (steps.pop() or 24 * 60) / 60 if steps else None
