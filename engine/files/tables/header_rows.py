"""Headers that stand over several rows, folded into one."""

from __future__ import annotations

from dataclasses import replace

from engine.files.tables.cells.numbers import Cell, looks_numeric
from engine.files.tables.cells.sheet import Row, Sheet
from engine.files.tables.cells.times import to_stamp
from engine.files.tables.headers.heading import heading_of, is_time_header, key_of
from engine.files.tables.headers.measures import parse_measure


def with_headers_folded(sheet: Sheet) -> Sheet:
    """A row such as `MW, MW, $/h`, or `Min, Max, Up, Down`, joins the header above it."""
    rows: list[Row] = []
    for row in sheet.rows:
        if len(rows) == 1 and set(row.filled) == {"-"}:
            continue  # A row of measures in which there are none.
        are_words = rows and not any(map(looks_numeric, reversed(rows[-1].cells + row.cells)))
        if are_words and (cells := _with_measures(rows[-1], row) or _with_parts(rows[-1], row)):
            rows[-1] = Row(rows[-1].line, cells)
        else:
            rows.append(row)
    return replace(sheet, rows=rows)


def _with_measures(above: Row, row: Row) -> list[Cell] | None:
    own = {n: text for n, text in enumerate(row.texts) if text not in ("", "-", above[n])}
    words = [text for text in own.values() if not _looks_like_measure(text)]
    is_under_header = len(above.filled) >= len(own) - 1 and any(
        key_of(cell) or is_time_header(cell) for cell in above.cells
    )
    is_header = sum(key_of(text) is not None for text in words) > 1
    if not is_under_header or is_header or 2 * len(words) >= len(own):
        return None
    return [
        _with_measure(str(cell), own[n].strip("()[]")) if cell and n in own else cell
        for n, cell in enumerate(above.cells)
    ]


def _is_date(text: str) -> bool:
    return bool((stamp := to_stamp(text)) and stamp.date)


def _looks_like_measure(text: str) -> bool:
    if _is_date(text):  # The strokes of 15/03/2027 are no "per".
        return False
    return text[0] in "([" or "/" in text or bool((one := parse_measure(text)) and one.dimension)


def _with_measure(header: str, measure: str) -> str:
    return header if header.endswith((f"({measure})", f"[{measure}]")) else f"{header} ({measure})"


def _with_parts(above: Row, row: Row) -> list[Cell] | None:
    """A group's header spans the empty cells after it. None unless the two say more than one."""
    if len(row.filled) < 2 or len(above.cells) < 2:
        return None
    if len(above.filled) >= len(row.filled) and any(map(_is_date, row.texts)):
        return None  # An entry, such as an outage, under a header that is whole.
    cells: list[Cell] = []
    group = ""
    for position in range(max(len(above.cells), len(row.cells))):
        own = row.text(position)
        group = above.text(position) or (group if own else "")
        both = own if own == group else f"{group} {own}".strip()
        is_one_field = key_of(both) and heading_of(both).measure != own
        says_enough = key_of(own) and not is_one_field and row.cells.count(own) == 1
        cells.append(own if says_enough or is_time_header(own) else both or None)
    return cells if _told(cells) > max(_told(above.cells), _told(row.cells)) else None


def _told(headers: list[Cell]) -> int:
    """How many fields and measures they name, and how many columns they tell apart."""
    known = {heading for heading in map(heading_of, headers) if heading.key}
    return len(known) + sum(bool(one.measure) for one in known) + len(set(headers) - {None})
