"""What a recovery file holds: a draft, whose columns go by name, and where it came from.

A cell may hold anything that can be typed. All else is checked here, as the tables rely on it.
"""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from engine.errors import InputError
from engine.files.tables.cells.numbers import Cell
from engine.files.tables.flat_rows import as_cell, empty_cell
from engine.schema.fields import Field, Number, Text, plain
from engine.schema.tables import NEWEST_FORMAT, OWNER, SETTINGS
from engine.wording import quoted
from gui.document.draft import UNITS, Draft, Row, Rows
from gui.document.review import as_setting
from gui.document.tables import OWNED, SERIES, TABLES
from gui.document.tables.base import Table
from gui.document.tables.losses import LOSSES

RECOVERY_FORMAT = NEWEST_FORMAT + 1
_COLUMNS = {name: table.keys for name, table in TABLES.items() if table.columns}
# Format 1 named no columns. It had these.
_FORMAT_1_COLUMNS = {
    "units": "name online p_min_mw p_max_mw c0 c1 c2 c3 valve_e valve_f reserve_max_mw p_prev_mw "
    "ramp_up_mw ramp_down_mw",
    "zones": "unit low_mw high_mw",
    "pieces": "unit from_mw to_mw c0 c1 c2 c3 valve_e valve_f fuel",
    "periods": "demand_mw reserve_mw",
}


class Origin(NamedTuple):
    """The case file that was being edited, if any, and its fingerprint when it was last read."""

    path: Path | None
    fingerprint: str


def stored(draft: Draft, origin: Origin) -> dict[str, Any]:
    """The record, as plain data."""
    return {
        "format": RECOVERY_FORMAT,
        "columns": _COLUMNS,
        "draft": {**draft.settings, **draft.tables, "lists_one_period": draft.lists_one_period},
        "path": str(origin.path or ""),
        "fingerprint": origin.fingerprint,
    }


class Encoder:
    """Records as JSON. The text of a series is kept for as long as no edit touches that series."""

    def __init__(self) -> None:
        self._texts: dict[int, tuple[Row, bytes]] = {}
        """By the identity of a row, which is held so that no other can take its identity."""

    def prepare(self, draft: Draft, most_cells: float = math.inf) -> bool:
        """Encode some more of a draft's series. Returns whether all are now done."""
        rows = {id(row): row for table in SERIES for row in draft.table(table.name)}
        self._texts = {key: kept for key, kept in self._texts.items() if key in rows}
        for key in rows.keys() - self._texts.keys():
            if most_cells <= 0:
                return False
            self._texts[key] = rows[key], json.dumps(rows[key]).encode()
            most_cells -= len(rows[key])
        return True

    def encoded(self, draft: Draft, origin: Origin, more: dict[str, Any]) -> Iterator[bytes]:
        """In pieces, the record that `stored` gives, with some `more` keys."""
        self.prepare(draft)
        record = stored(draft, origin) | more
        parts = record.pop("draft")
        series = {table.name: parts.pop(table.name) for table in SERIES if table.name in parts}
        yield json.dumps(record | {"draft": parts}).removesuffix("}}").encode()
        for name, rows in series.items():
            yield f', "{name}": ['.encode()
            yield b", ".join(self._texts[id(row)][1] for row in rows)
            yield b"]"
        yield b"}}"


def is_of_later_release(record: Any) -> bool:
    version = record.get("format") if isinstance(record, dict) else None
    return type(version) is int and version > RECOVERY_FORMAT


def restored(record: Any) -> tuple[Draft, Origin]:
    """Raises `InputError`, which names the part that has the wrong shape."""
    _require(isinstance(record, dict), "content")
    _require(record.get("format") in range(1, RECOVERY_FORMAT + 1), "format")
    _require(isinstance(record.get("draft"), dict), "draft")
    columns = _columns(record)
    parts = dict(record["draft"])
    lists_one_period = parts.pop("lists_one_period", False)
    _require(isinstance(lists_one_period, bool), "lists_one_period")
    draft = Draft(lists_one_period=lists_one_period)
    for key, value in parts.items():
        if key in TABLES:
            _require(_is_list_of(value, list | tuple), key)
            draft = draft.with_table(key, (_row(TABLES[key], cells, columns) for cells in value))
        else:
            _require(key in SETTINGS, key)
            draft = draft.with_settings(**{key: _setting(SETTINGS[key], value)})
    _check_tables_agree(draft)
    return draft, _origin(record)


def _require(is_sound: bool, part: str) -> None:
    if not is_sound:
        raise InputError(f"Its {quoted(part)} is missing, or has the wrong shape.")


def _is_list_of(value: Any, kind: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(one, kind) for one in value)


def _origin(record: dict[str, Any]) -> Origin:
    path = record.get("path")
    fingerprint = record.get("fingerprint")
    _require(isinstance(path, str) and "\0" not in path, "path")
    _require(isinstance(fingerprint, str | None), "fingerprint")
    return Origin(Path(record["path"]) if path else None, fingerprint or "")


def _columns(record: dict[str, Any]) -> dict[str, Any]:
    if record["format"] == 1:
        return {table: text.split() for table, text in _FORMAT_1_COLUMNS.items()}
    _require(isinstance(record.get("columns"), dict), "columns")
    for table, names in record["columns"].items():
        _require(table in _COLUMNS and _is_list_of(names, str), "columns")
        _require(len(set(names) & set(_COLUMNS[table])) == len(names), "columns")
    return dict(record["columns"])


def _setting(field: Field, value: Any) -> Any:
    if isinstance(field, Number):
        return _cell(value, field.key)
    _require(value == field.default or field.fits(plain(value), 1), field.key)
    return as_setting(value)


def _cell(value: Any, part: str) -> Cell:
    _require(isinstance(value, Cell | int), part)
    _require(type(value) is not int or abs(value) < sys.float_info.max, part)
    return as_cell(value)


def _row(table: Table, cells: Any, columns: dict[str, Any]) -> Row:
    """A unit's key stays a whole number, and every other number is a figure."""
    name = table.name
    if not table.columns:
        owners = cells[: table.keys_before]
        _require(len(owners) == table.keys_before, name)
        _require(all(type(key) is int for key in owners), name)
        return (*owners, *(_cell(cell, name) for cell in cells[table.keys_before :]))
    keys = columns.get(name, table.keys)
    hidden = tuple(cells[len(keys) :])
    _require(len(cells) == len(keys) + table.keys_after, name)
    _require(all(type(key) is int for key in hidden), name)
    by_key = dict(zip(keys, cells, strict=False))
    return (*(_column_cell(column, by_key, name) for column in table.columns), *hidden)


def _column_cell(column: Field, by_key: dict[str, Any], table: str) -> Cell:
    value = by_key.get(column.column, empty_cell(column))
    if column is OWNER and type(value) is int:
        return value
    _require(not isinstance(column, Text) or isinstance(value, str | None), table)
    return _cell(value, table)


def _check_tables_agree(draft: Draft) -> None:
    keys = draft.names_by_key
    _require(len(keys) == len(draft.units), UNITS)
    _require(bool(draft.periods), "periods")
    for name in (table.name for table in OWNED):
        owners = (row[0] for row in draft.table(name))
        _require(all(owner in keys for owner in owners if type(owner) is int), name)
    for name in (table.name for table in SERIES):
        _require(set(_widths(draft.table(name))) <= {1 + len(draft.periods)}, name)
    size = len(draft.units)
    widths = _widths(draft.table(LOSSES.name))
    _require(widths in ([], [*[size] * (size + 1), 1]), LOSSES.name)


def _widths(rows: Rows) -> list[int]:
    return [len(row) for row in rows]
