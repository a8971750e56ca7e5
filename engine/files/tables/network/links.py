"""Links from their tables, and what those share with tables of lines."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from engine.files.reading import Reading
from engine.files.systems.two_ways import one_way_links
from engine.files.tables.blocks import Block, is_total
from engine.files.tables.columns.accounting import account_for
from engine.files.tables.columns.column import Column, headed_columns, which_counts, with_answers
from engine.files.tables.columns.figures import settle
from engine.files.tables.columns.records import read_records
from engine.files.tables.headers.catalogue import CATALOGUE
from engine.files.tables.headers.measures import tidied
from engine.model.fields import LINK_COLUMNS

_AS_LINK_KEY = {
    "from_mw": "from",
    "to_mw": "to",
    "p_min_mw": "min_mw",
    **dict.fromkeys(("name", "line"), "link"),
    **dict.fromkeys(("p_max_mw", "total_mw", "limit_mw"), "max_mw"),
}


def links_of(blocks: list[Block], reading: Reading) -> list[dict[str, Any]]:
    rows = (cells for block in blocks for cells in _rows(block, reading))
    named = (cells | {"name": cells["name"] or f"DC{n}"} for n, cells in enumerate(rows, 1))
    return [link for cells in named for link in one_way_links(cells, reading)]


def _rows(block: Block, reading: Reading) -> Iterator[dict[str, Any]]:
    columns = with_answers(headed_columns(block), reading, LINK_COLUMNS)
    columns = [column.as_field(_AS_LINK_KEY.get(column.key, column.key)) for column in columns]
    # Whatever its header says, an efficiency's own size shows whether it is in percent.
    used = [
        replace(column, measure="") if column.key == "efficiency" else column
        for column in sorted(columns, key=lambda column: column.is_answered)
        if column.key in LINK_COLUMNS
    ]
    refuse_rivals(used, "links")
    account_for(columns, used, reading)
    if not any(column.key == "min_mw" for column in used):
        reading.warn(
            'The links have no column "Minimum (MW)", so each carries power one way only. For both '
            "ways, give it minus its maximum there."
        )
    for _, cells in joining_records(block, used, reading):
        if isinstance(efficiency := cells.get("efficiency"), float) and 2 < efficiency <= 100:
            reading.notice("The links' efficiencies are read as percent.")
            cells["efficiency"] = tidied(efficiency / 100)
        yield {"name": cells.pop("link", None), "from": None, "to": None} | cells


def refuse_rivals(used: list[Column], kind: str) -> None:
    for key in dict.fromkeys(column.key for column in used):
        rivals = [column for column in used if column.key == key]
        if len(rivals) > 1 and not any(column.is_answered for column in rivals):
            label = CATALOGUE[key].label.lower()
            raise which_counts(f"Two columns both hold the {kind}' {label}. Which counts?", rivals)


def joining_records(
    block: Block, used: list[Column], reading: Reading
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each line or link: where it is, and its cells that are filled."""
    ends = [column.position for column in used if column.key in ("from", "to")]
    rows = [
        row
        for row in block.rows
        if len(row.filled) > 1
        and not (is_total(row.text(0)) and None in map(row.__getitem__, ends))
    ]
    for record in read_records(block, used, rows, reading):
        filled = ((key, value) for key, value in record.values.items() if value is not None)
        yield record.where, {key: settle(value, 1.0, math.nan) for key, value in filled}
