"""Buses and lines from their tables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

from engine.files.reading import Reading
from engine.files.tables.blocks import Block, is_note, is_total
from engine.files.tables.columns.column import headed_columns, which_counts, with_answers
from engine.files.tables.columns.figures import FigureReader, settle
from engine.files.tables.columns.records import read_records
from engine.files.tables.headers.measures import tidied
from engine.model.errors import InputError
from engine.model.fields import FIELDS, LINE_COLUMNS
from engine.model.wording import listing

_AS_LINE_KEY = {"from_mw": "from", "to_mw": "to", "name": "line", "p_max_mw": "limit_mw"}


def attach_network(blocks: list[Block], data: dict[str, Any], reading: Reading) -> None:
    buses = [bus for block in blocks if block.kind == "buses" for bus in _buses(block, reading)]
    lines = [line for block in blocks if block.kind == "lines" for line in _lines(block, reading)]
    if lines and not (buses or data.get("buses")):
        raise InputError('The lines need a table of buses, headed "Bus" and "Load (MW)".')
    if buses:
        named = {bus["name"] for bus in buses}
        ends = dict.fromkeys(line[end] for line in lines for end in ("from", "to"))
        if others := [end for end in ends if end and end not in named]:
            reading.notice(
                f"These buses are only in the table of lines, and have no load: {listing(others)}."
            )
        data["buses"] = buses + [{"name": name} for name in others]
        if "demand_mw" not in data and all(isinstance(bus["load_mw"], float) for bus in buses):
            data["demand_mw"] = tidied(sum(bus["load_mw"] for bus in buses))
    if lines:
        data["lines"] = [
            line | {"name": line["name"] or f"L{n}"} for n, line in enumerate(lines, 1)
        ]


def _buses(block: Block, reading: Reading) -> Iterator[dict[str, Any]]:
    """Several columns of load are its periods, as our workbook has them."""
    columns = headed_columns(block)
    periods = [c for c in columns[2:] if re.fullmatch(r"Period \d+", c.header)]
    load = next(column for column in columns if column.key == "demand_mw")
    readers = [FigureReader(block.sheet, column, reading) for column in (load, *periods)]
    for row in block.rows:
        if block.sheet.name == "Buses" or not (is_note(row) or is_total(row.text(0))):
            block.refuse_overlong(row)
            first, *rest = (settle(reader.read(row), 1.0, math.nan) for reader in readers)
            yield {
                "name": row.text(row.cells.index(row.filled[0])),
                "load_mw": rest if any(v is not None for v in rest) else first or 0.0,
            }


def _lines(block: Block, reading: Reading) -> Iterator[dict[str, Any]]:
    columns = [
        c.as_field(_AS_LINE_KEY.get(c.key, c.key))
        for c in with_answers(headed_columns(block), reading, LINE_COLUMNS)
    ]
    used = [column for column in columns if column.key in LINE_COLUMNS]
    for key in LINE_COLUMNS:
        rivals = [column for column in used if column.key == key]
        if len(rivals) > 1 and not any(column.is_answered for column in rivals):
            raise which_counts(
                f"Two columns both hold the lines' {FIELDS[key].label.lower()}. Which counts?",
                rivals,
            )
    used.sort(key=lambda column: column.is_answered)
    if others := [column.title for column in columns if column not in used and column.header]:
        reading.notice(f"Left out of the lines: {listing(others, 12)}.")
    if not any(column.key == "reactance_pu" and column.measure for column in used):
        reading.notice("The reactances are read as per unit on 100 MVA.")
    for record in read_records(
        block, used, [row for row in block.rows if len(row.filled) > 1], reading
    ):
        cells = {
            key: settle(value, 1.0, math.nan)
            for key, value in record.values.items()
            if value is not None
        }
        if cells.get("limit_mw") == 0 and block.sheet.name != "Lines":
            reading.notice("A line's limit of 0 is read as no limit.")
            del cells["limit_mw"]
        yield {"name": cells.pop("line", None), "from": None, "to": None} | cells
