"""Any supported file to the plain data of a case. The content decides the kind, not the name."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path
from typing import Any

from engine.files.decoding import decode
from engine.files.json_text import parse_json
from engine.files.reading import Question, Reading
from engine.files.storage import read_bytes
from engine.files.systems.matpower import is_matpower, read_matpower
from engine.files.tables.blocks import Block, find_blocks
from engine.files.tables.headers import key_of, megawatts_per
from engine.files.tables.loss_table import read_loss
from engine.files.tables.numbers import looks_numeric, to_number
from engine.files.tables.profile import read_profile
from engine.files.tables.sheets import HEAD_ROWS, Row, Sheet, head_sheets, is_workbook, read_sheets
from engine.files.tables.unit_table import MOST_UNIT_ROWS, attach_rows, read_units
from engine.model import limits
from engine.model.case import Case
from engine.model.errors import InputError, refusal
from engine.model.validation import validate

LARGE_WORKBOOK_BYTES = 1_000_000
_SETTINGS = {"demand_mw": "demand_mw", "reserve_mw": "reserve_mw", "reserve_max_mw": "reserve_mw",
             "period_hours": "period_hours"}  # fmt: skip


def load_case(path: str | PathLike[str], *, demand_mw: float | None = None) -> Case:
    """Read a case file, workbook, unit table or MATPOWER case. Raises `InputError`."""
    reading = Reading()
    data = read_case_data(read_bytes(Path(path)), reading)
    return finish(data if demand_mw is None else data | {"demand_mw": demand_mw}, reading)


def finish(data: dict[str, Any], reading: Reading) -> Case:
    """Validate what was read, passing on the notices."""
    case, problems = validate(data)
    if case is None:
        raise refusal(problems)
    for problem in problems[:20]:
        reading.notice(problem.message)
    return case


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(?:(?://|/\*).*\n\s*)*(?:\{|\[(?!\w+\]))", text[:2000]))


def read_case_data(content: bytes, reading: Reading) -> dict[str, Any]:
    text = "" if is_workbook(content) else decode(content, reading)
    if is_json(text):
        data = parse_json(text)
        if not isinstance(data, dict):
            raise InputError("A case file holds one object in braces, with demand_mw and units.")
        return data
    reading.is_import = True
    if is_matpower(text):
        return read_matpower(text, reading)
    if text.count("\n") > HEAD_ROWS or (not text and len(content) > LARGE_WORKBOOK_BYTES):
        _refuse_too_many_units(head_sheets(content, reading))
    return _from_sheets(read_sheets(content, reading), reading)


def _refuse_too_many_units(sheets: list[Sheet]) -> None:
    blocks = [block for sheet in sheets for block in find_blocks(sheet)]
    tables = [block for block in blocks if block.kind == "units"] or blocks
    if tables and min(len(table.rows) for table in tables) > MOST_UNIT_ROWS:
        raise InputError(f"The table has more than the limit of {limits.UNITS:,} units.")


def _from_sheets(sheets: list[Sheet], reading: Reading) -> dict[str, Any]:
    blocks = [block for sheet in sheets for block in find_blocks(sheet)]
    table = _unit_table(blocks, reading)
    data: dict[str, Any] = {}
    for block in blocks:
        if block.kind == "loose" and block is not table:
            _read_settings(block, data, reading)
        elif block.kind == "periods":
            rows = [Row(0, list(block.headers)), *block.rows]
            data |= read_profile(Sheet(block.sheet.name, rows, block.sheet.decimal), reading)
    table.rows = [row for row in table.rows if not _read_setting(table.sheet, row, data)]
    hours = data.get("period_hours")
    data["units"] = read_units(table, reading, hours if isinstance(hours, float) else 1.0)
    for block in blocks:
        if block.kind in ("zones", "pieces"):
            attach_rows(block, data["units"], reading)
        elif block.kind == "loss":
            data["loss"] = read_loss(block.sheet, block.rows, _names(data), reading)
    return data


def _names(data: dict[str, Any]) -> list[str]:
    return [str(unit.get("name")) for unit in data["units"]]


def _unit_table(blocks: list[Block], reading: Reading) -> Block:
    tables = [block for block in blocks if block.kind == "units"]
    if not tables:
        tables = [_with_any_header(b) for b in blocks if b.kind == "loose" and _figure_rows(b)]
        blocks[:] = [block for block in blocks if not any(block.sheet is t.sheet for t in tables)]
    if reading.answers.sheet is not None:
        tables = [table for table in tables if table.sheet.name == reading.answers.sheet]
    if not tables:
        raise InputError(
            "No table of units was found: the file is empty, or is no case file, unit table, "
            "workbook or MATPOWER case."
        )
    names = {table.sheet.name: table.sheet.name for table in tables}
    if len(names) < len(tables):
        raise InputError("There are two tables of units with different headers. Make them one.")
    if len(tables) > 1:
        raise Question("Several sheets hold units. Which one counts?", "sheet", names)
    return tables[0]


def _figure_rows(block: Block) -> list[int]:
    return [n for n, row in enumerate(block.rows) if sum(map(looks_numeric, row.cells)) > 1]


def _with_any_header(block: Block) -> Block:
    """A table whose header, if it has one, is in words that are not known."""
    first = _figure_rows(block)[0]
    above = block.rows[first - 1] if first else Row(0, [])
    headers = [above.text(n) for n in range(len(above.cells))] if len(above.filled) > 1 else []
    return Block("units", block.sheet, headers, block.rows[first:])


def _read_setting(sheet: Sheet, row: Row, data: dict[str, Any]) -> bool:
    """A row such as `Demand, 2650` or `Reserve: 200 MW`."""
    cells = [cell for cell in row.filled if cell != "MW"]
    if len(cells) == 1 and isinstance(cells[0], str):
        cells = [part.strip() for part in re.split("[:=]", cells[0])]
    key = _SETTINGS.get(key_of(cells[0]) or "") if len(cells) == 2 else None
    if key:
        value = to_number(cells[1], sheet.decimal, f"{sheet.where(row)}: ")
        scale = megawatts_per(str(cells[0]))
        data[key] = value * scale if isinstance(value, float) and scale else str(cells[1])
    return bool(key)


def _read_settings(block: Block, data: dict[str, Any], reading: Reading) -> None:
    sheet = block.sheet
    unread = []
    for row in block.rows:
        label = row.text(0).lower() if len(row.cells) == 2 and sheet.name else ""
        if label == "name":
            data["name"] = row.text(1)
        elif label == "source":
            data.setdefault("sources", []).append(row.text(1))
        elif label == "format":
            data["format"] = sheet.number(row, 1)
        elif not _read_setting(sheet, row, data) and any(map(looks_numeric, row.cells)):
            unread.append(row)
    if unread:
        reading.notice(
            f"{sheet.where(unread[0])} starts figures of no known kind, which are left out."
        )


def attach_file(data: dict[str, Any], kind: str, content: bytes, reading: Reading) -> None:
    """Add a separate file of `zones`, `losses` or a load `profile` to a case's data."""
    sheets = read_sheets(content, reading)
    units = data.get("units")
    if not sheets or not isinstance(units, list) or not all(isinstance(u, dict) for u in units):
        raise InputError(f"The file of {kind} is empty, or the case has no sound list of units.")
    blocks = [block for sheet in sheets for block in find_blocks(sheet)]
    wanted = {"losses": "loss", "profile": "periods"}.get(kind, kind)
    sheet = next((block.sheet for block in blocks if block.kind == wanted), sheets[0])
    if kind == "profile":
        data |= read_profile(sheet, reading)
    elif kind == "losses":
        data["loss"] = read_loss(sheet, sheet.rows, _names(data), reading)
    else:
        tables = [block for block in find_blocks(sheet, "zones") if block.kind == "zones"]
        if not tables:
            raise InputError(
                'A table of zones needs the headers "Unit", "Zone from" and "Zone to".'
            )
        for unit in units:
            unit["zones_mw"] = []
        for table in tables:
            attach_rows(table, units, reading)
