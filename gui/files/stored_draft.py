"""A draft on disk: in a case file, or in a recovery file, whose columns go by name."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from engine.files.systems.table_shape import fits_tables
from engine.files.tables.cells.numbers import Cell
from engine.files.tables.flat_rows import DEFAULT_CELLS, as_cell
from engine.model.errors import InputError
from engine.model.plain_data import SENTENCE_KEYS, case_to_dict, format_of, without_nulls
from engine.model.validation.whole_case import case_from_dict
from gui.document.draft import (
    COLUMNS,
    OWNED,
    OWNED_ROWS,
    TABLES,
    Draft,
    as_secured,
    data_of,
    draft_of,
)

RECOVERY_FORMAT = 4
STRAYS = "rows_of_no_unit"
# Format 1 named no columns. It had these.
_FORMAT_1_COLUMNS = {
    "units": "name online p_min_mw p_max_mw c0 c1 c2 c3 valve_e valve_f reserve_max_mw p_prev_mw "
    "ramp_up_mw ramp_down_mw",
    "zones": "unit low_mw high_mw",
    "pieces": "unit from_mw to_mw c0 c1 c2 c3 valve_e valve_f fuel",
    "periods": "demand_mw reserve_mw",
}


def stored(draft: Draft) -> dict[str, Any]:
    parts = {field.name: getattr(draft, field.name) for field in fields(draft)}
    return {"format": RECOVERY_FORMAT, "columns": COLUMNS, "draft": parts}


def restored(record: dict[str, Any]) -> Draft:
    """Raises `ValueError`, `LookupError` or `TypeError` if it is damaged, or of a later release."""
    if record["format"] == 1:
        record = record | {"columns": {t: text.split() for t, text in _FORMAT_1_COLUMNS.items()}}
    elif record["format"] not in (2, 3, RECOVERY_FORMAT):
        raise ValueError("a later format")
    sentences = {key: tuple(record["draft"].get(key, ())) for key in SENTENCE_KEYS}
    secured = as_secured(record["draft"].get("secure_against", ()))
    draft = replace(Draft(**record["draft"] | sentences), secure_against=secured)
    for table in TABLES:
        rows: Any = draft.table(table)
        if table in record["columns"]:
            names = record["columns"][table]
            if not set(names) <= set(COLUMNS[table]):
                raise ValueError("a later column")
            rows = [
                (
                    *map((DEFAULT_CELLS | dict(zip(names, row, strict=False))).get, COLUMNS[table]),
                    *row[len(names) :],
                )
                for row in rows
            ]
        draft = draft.with_table(table, rows)
    return draft


def unfinished_data(draft: Draft) -> dict[str, Any]:
    """A case with problems, as a case file that opens again with them marked."""
    data = without_nulls(data_of(draft))
    data["units"] = [
        {key: value for key, value in unit.items() if value != []} for unit in data["units"]
    ]
    data = {"format": format_of(data)} | data
    if not fits_tables(data):
        raise InputError(
            "The case is past a limit on its size, and could not be opened again. "
            "Delete some of it."
        )
    names = draft.names_by_key
    strays = {
        table: rows
        for table in OWNED
        if (rows := [list(r) for r in draft.table(table) if r[0] not in names])
    }
    return data | ({STRAYS: strays} if strays else {})


def draft_to_open(data: dict[str, Any]) -> Draft:
    """Faults in cells are marked there. Any others raise `InputError`."""
    whole = without_nulls(data)
    data = {key: value for key, value in whole.items() if key != STRAYS}
    if not (fits_tables(data) and _are_strays(strays := whole.get(STRAYS, {}))):
        return draft_of(case_to_dict(case_from_dict(whole)))
    draft = draft_of(data)
    for table, rows in strays.items():
        draft = draft.with_table(table, [*draft.table(table), *(map(as_cell, row) for row in rows)])
    return draft


def _are_strays(value: Any) -> bool:
    def is_row(table: str, row: Any) -> bool:
        is_whole = isinstance(row, list) and len(row) == len(COLUMNS[table])
        return (
            is_whole
            and isinstance(row[0], str | None)
            and all(isinstance(c, Cell | int) for c in row)
        )

    return isinstance(value, dict) and all(
        table in OWNED_ROWS and isinstance(rows, list) and all(is_row(table, row) for row in rows)
        for table, rows in value.items()
    )
