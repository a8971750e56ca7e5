"""Reads a table of units, and tables of their zones and cost pieces."""

from __future__ import annotations

import math
from typing import Any

from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block, is_note, is_total
from engine.files.tables.columns import SKIP, assign_columns, resolve_letters
from engine.files.tables.flat_rows import piece_data, unit_data
from engine.files.tables.headers import megawatts_per
from engine.files.tables.names import NameFinder
from engine.files.tables.row_reader import RowReader
from engine.files.tables.sheets import Row
from engine.model import limits
from engine.model.errors import InputError, Problem, refusal
from engine.model.fields import COST_KEYS, FIELDS, UNIT_COLUMNS
from engine.model.wording import quoted

_COST_COLUMNS = (*COST_KEYS, "equation", "heat_rate")
_OWN_HEADERS = [FIELDS[key].header for key in UNIT_COLUMNS]
MOST_UNIT_ROWS = limits.UNITS + 100  # With room for notes and totals.


def read_units(block: Block, reading: Reading, period_hours: float) -> list[dict[str, Any]]:
    if len(block.rows) > MOST_UNIT_ROWS:
        raise InputError(
            f"The table has {len(block.rows):,} rows; the limit is {limits.UNITS:,} units."
        )
    keys = assign_columns(block, reading)
    reader = RowReader(block, keys, reading, period_hours)
    if "name" not in keys:
        reading.notice("The units have no names, so they are called G1, G2 and so on.")
    if "p_min_mw" not in keys:
        reading.notice("There is no column of minimum outputs, so each minimum is 0 MW.")
    units: list[dict[str, Any]] = []
    faults = []
    for row in block.rows:
        if is_note(row) or _is_total_row(block, row, keys, units):
            reading.notice(f"{block.sheet.where(row)} is a note or a total, and is left out.")
            continue
        try:
            cells = {"name": f"G{len(units) + 1}", "p_min_mw": 0.0} | reader.read(row)
        except Question:
            raise
        except InputError as error:
            faults.append(Problem(str(error)))
            continue
        units.append(unit_data(cells) | {"zones_mw": cells["zones_mw"]})
    if faults:
        raise refusal(faults)
    return units


def _is_total_row(block: Block, row: Row, keys: list[str], units: list[dict[str, Any]]) -> bool:
    """A unit may itself be called Total, so the figures have a say too."""
    label = str(row.filled[0])
    is_nameless = "name" in keys and row[keys.index("name")] is None
    is_costless = all(row[n] is None for n, key in enumerate(keys) if key in _COST_COLUMNS)
    if label.lower() in ("average", "mean") and len(units) > 1:
        return block.headers != _OWN_HEADERS
    if not (is_total(label) or is_nameless or (is_costless and "name" not in keys)):
        return False
    column = keys.index("p_max_mw")
    maximum = block.sheet.number(row, column)
    if not isinstance(maximum, float):
        return is_total(label)
    maximum *= (megawatts_per(block.headers[column]) or 1) if block.headers else 1
    maxima_mw = [unit["p_max_mw"] for unit in units if isinstance(unit.get("p_max_mw"), float)]
    if len(units) > 1 - is_costless and math.isclose(maximum, sum(maxima_mw), rel_tol=2e-3):
        return True
    # A total that was typed once may not have kept up with the rows above it.
    is_bare_label = is_total(label) and len(label.split()) == 1 and block.headers != _OWN_HEADERS
    return is_bare_label and len(units) > 1 and maximum > max(maxima_mw, default=math.inf)


def attach_rows(block: Block, units: list[dict[str, Any]], reading: Reading) -> None:
    """Give each row of a table of zones or of cost pieces to the unit that it names."""
    keys = [key or SKIP for key in block.keys]
    if block.kind == "zones":
        ends = {
            "from_mw": "low_mw",
            "p_min_mw": "low_mw",
            "to_mw": "high_mw",
            "p_max_mw": "high_mw",
        }
        keys = [ends.get(key, key) for key in keys]
        if "low_mw" in keys:  # Then a column called "zone" only numbers them.
            keys = [SKIP if key == "zones_mw" else key for key in keys]
    else:
        keys = resolve_letters(block, keys, reading)
    if "name" not in keys:
        raise InputError(f"The table of {block.kind} needs a column that names the unit.")
    first_name = keys.index("name")
    keys = [
        key if key in FIELDS and (key != "name" or n == first_name) else SKIP
        for n, key in enumerate(keys)
    ]
    reader = RowReader(block, keys, reading, 1.0)
    finder = NameFinder([str(unit.get("name")) for unit in units])
    index = None
    for row in block.rows:
        name = row.text(first_name)
        if finder.find(name) is None and (is_note(row) or is_total(name)):
            continue
        cells = reader.read(row)
        if cells["name"] is not None:  # An empty name carries on the unit above.
            index = finder.find(cells["name"])
            if (
                index is None
                and cells["name"].isdigit()
                and 0 < int(cells["name"][:9]) <= len(units)
            ):
                index = int(cells["name"][:9]) - 1
                reading.notice(f"Numbers in the table of {block.kind} count the units from 1.")
        if index is None:
            raise InputError(
                f"{block.sheet.where(row)}: no unit is called {quoted(cells['name'] or '')}."
            )
        if block.kind == "zones":
            units[index].setdefault("zones_mw", []).extend(cells["zones_mw"])
        else:
            units[index].setdefault("cost_pieces", []).append(piece_data(cells))
