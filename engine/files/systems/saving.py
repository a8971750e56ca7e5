"""Saves a case as JSON, or as a workbook that is also the template for one."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.files.json_text import to_json
from engine.files.storage import write_json
from engine.files.tables.cells.numbers import Cell
from engine.files.tables.flat_rows import cells_of, row_of
from engine.files.tables.headers.measures import parse_measure
from engine.files.tables.own_headers import period_header
from engine.files.tables.writing import save_workbook
from engine.model.case import Case
from engine.model.unit import Unit
from engine.schema.fields import Field, Sentences
from engine.schema.network import Bus
from engine.schema.plain_data import case_to_dict
from engine.schema.rows import Data
from engine.schema.rows import Rows as ListedRows
from engine.schema.series import CellSeries
from engine.schema.tables import (
    CASE_TABLES,
    OWNED_TABLES,
    OWNER,
    PERIOD_COLUMNS,
    SETTINGS,
    UNIT_SERIES,
    ZONE_COLUMNS,
    columns_of,
    series_of,
)
from engine.schema.unit import COMMITMENT, STORES

Rows = list[list[object]]
_TEMPLATE_SHEETS = ("Units", "Case", "Zones", "Cost pieces")
"""These are written even if they have no rows."""


def save_case(case: Case, path: str | PathLike[str]) -> None:
    """Write a case as `.json` or `.xlsx`, whole or not at all. Raises `InputError`."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_json(path, to_json(case_to_dict(case)))
    elif path.suffix.lower() == ".xlsx":
        save_workbook(path, dict(_sheets(case)))
    else:
        raise InputError(f"Cannot write {path}: a case is saved as .json or .xlsx.")


def _sheets(case: Case) -> dict[str, Rows]:
    data = case_to_dict(case)
    sheets = dict.fromkeys(_TEMPLATE_SHEETS, Rows()) | _unit_sheets(case, data["units"])
    sheets |= {"Case": _settings(case, data), "Periods": _periods(case), "Losses": _losses(case)}
    for key, field in UNIT_SERIES.items():
        series = {unit.name: values for unit in case.units if (values := series_of(unit, key))}
        sheets[field.sheet] = _by_period(list(series), list(series.values()))
    for table in CASE_TABLES.values():
        if table.label not in sheets and table.key in data:
            sheets[table.label] = _listed(case, table, table.rows_in(data[table.key]))
    sheets["Buses"] = _buses(case)
    return {name: rows for name, rows in sheets.items() if rows[1:] or name in _TEMPLATE_SHEETS}


def _headers(case: Case, columns: Sequence[Field]) -> list[object]:
    """In the case's currency, if the importer would know it again."""
    known = parse_measure(case.currency)
    money = case.currency if known and known.currency == case.currency and known.scale == 1 else "$"
    return [column.header.replace("$", money) for column in columns]


def _table(case: Case, columns: Sequence[Field], rows: list[dict[str, Cell]], since: int) -> Rows:
    """A column that is newer than its sheet is there only if it is used, for older releases."""
    used = set().union(*rows)
    columns = [column for column in columns if column.since <= since or column.column in used]
    body: Rows = [[*row_of(cells, columns)] for cells in rows]
    return [_headers(case, columns), *body]


def _listed(case: Case, table: ListedRows, rows: list[Data]) -> Rows:
    """A figure that varies, such as a rule's amount, has a column for each period."""
    columns = columns_of(table.kind)
    key = next((one.key for one in columns if isinstance(one, CellSeries)), "")
    series: list[list[float]] = [row[key] if isinstance(row.get(key), list) else [] for row in rows]
    cells = [
        cells_of(table.kind, row | {key: None} if figures else row)
        for row, figures in zip(rows, series, strict=True)
    ]
    headers, *body = _table(case, columns, cells, table.since)
    periods = range(max(map(len, series), default=0))
    return [
        [*headers, *map(period_header, periods)],
        *([*row, *map(float, figures)] for row, figures in zip(body, series, strict=True)),
    ]


def _unit_sheets(case: Case, units: list[Data]) -> dict[str, Rows]:
    name, *columns = columns_of(Unit)
    rows = [cells_of(Unit, unit) | {OWNER.column: unit["name"]} for unit in units]
    on_main_sheet = [column for column in columns if column.subject not in (COMMITMENT, STORES)]
    sheets = {"Units": _table(case, [name, *on_main_sheet], rows, 1), "Zones": _zones(case)}
    for title, subject, first in (("Starts", COMMITMENT, name), ("Stores", STORES, OWNER)):
        own = [column for column in columns if column.subject == subject]
        filled = [cells for cells in rows if any(column.column in cells for column in own)]
        sheets[title] = _table(case, [first, *own], filled, own[0].since)
    for table in OWNED_TABLES.values():
        owned = [
            cells_of(table.kind, row) | {OWNER.column: unit["name"]}
            for unit in units
            if table.key in unit
            for row in table.rows_in(unit[table.key])
        ]
        sheets[table.label] = _table(case, [OWNER, *columns_of(table.kind)], owned, table.since)
    return sheets


def _zones(case: Case) -> Rows:
    off = [[unit.name, *zone, False] for unit in case.units for zone in unit.zones_off_mw]
    return [
        _headers(case, ZONE_COLUMNS if off else ZONE_COLUMNS[:-1]),
        *([unit.name, *zone] for unit in case.units for zone in unit.zones_mw),
        *off,
    ]


def _settings(case: Case, data: Data) -> Rows:
    rows: Rows = [["Setting", "Value"], ["Format", data["format"]], ["Name", case.name or None]]
    for field in PERIOD_COLUMNS:
        value = getattr(case, field.attribute)
        if not isinstance(value, tuple) or not case.is_schedule:
            rows.append([field.header, value[0] if isinstance(value, tuple) else value])
    for key, setting in SETTINGS.items():
        if key != "name" and (key in data or setting.since == 1):
            rows += _setting_rows(setting, getattr(case, setting.attribute))
    return rows


def _setting_rows(field: Field, value: Any) -> Rows:
    """A list has a row for each entry."""
    if not isinstance(value, tuple):
        return [[field.header, value]]
    label = field.label if isinstance(field, Sentences) else f"{field.label} the loss of"
    return [[label, entry] for entry in value]


def _by_period(headers: Sequence[object], series: Sequence[Sequence[object]]) -> Rows:
    rows = enumerate(zip(*series, strict=True), start=1)
    return [["Period", *headers], *([number, *row] for number, row in rows)]


def _periods(case: Case) -> Rows:
    values = {field: getattr(case, field.attribute) for field in PERIOD_COLUMNS}
    series = {field: one for field, one in values.items() if isinstance(one, tuple)}
    return (
        _by_period(_headers(case, list(series)), list(series.values())) if case.is_schedule else []
    )


def _buses(case: Case) -> Rows:
    """A load that varies has a column for each period, and not one cell."""
    varies = any(isinstance(bus.load_mw, tuple) for bus in case.buses)
    periods = map(period_header, range(case.periods * varies))
    rows: Rows = [[*_headers(case, columns_of(Bus)), *periods]]
    for bus in case.buses:
        load = bus.load_mw
        rows.append([bus.name, None, *load] if isinstance(load, tuple) else [bus.name, load])
    return rows


def _losses(case: Case) -> Rows:
    if case.loss is None:
        return []
    names = [unit.name for unit in case.units]
    return [
        ["B (1/MW)", *names],
        *([name, *row] for name, row in zip(names, case.loss.b_per_mw.tolist(), strict=True)),
        ["B0", *case.loss.b0.tolist()],
        ["B00 (MW)", case.loss.b00_mw],
    ]
