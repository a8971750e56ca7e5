"""A draft as a recovery file holds it. Columns go by name, so that new ones break nothing."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from engine.files.tables.flat_rows import DEFAULT_CELLS
from gui.document.draft import COLUMNS, TABLES, Draft

RECOVERY_FORMAT = 2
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
    elif record["format"] != RECOVERY_FORMAT:
        raise ValueError("a later format")
    draft = Draft(**record["draft"] | {"sources": tuple(record["draft"]["sources"])})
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
