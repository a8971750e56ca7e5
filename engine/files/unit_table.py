"""Reads a table of units, and tables of their zones and cost pieces."""

from __future__ import annotations

import math
import re
from typing import Any

from engine import limits
from engine.errors import InputError, Problem, refusal
from engine.fields import COST_KEYS, FIELDS
from engine.files.blocks import Block, is_note, is_total
from engine.files.cells import piece_data, unit_data
from engine.files.columns import SKIP, assign_columns, resolve_letters
from engine.files.equation import parse_equation
from engine.files.headers import measure_of, megawatts_per
from engine.files.names import NameFinder
from engine.files.numbers import Cell, is_empty, looks_numeric, to_switch, to_zones
from engine.files.reading import Question, Reading
from engine.files.sheets import Row
from engine.wording import quoted


def read_units(block: Block, reading: Reading, period_hours: float) -> list[dict[str, Any]]:
    if len(block.rows) > limits.UNITS + 100:
        raise InputError(
            f"The table has {len(block.rows):,} rows; the limit is {limits.UNITS:,} units."
        )
    keys = assign_columns(block, reading)
    reader = _RowReader(block, keys, reading, period_hours)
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
    is_labelled = isinstance(row.filled[0], str) and is_total(row.filled[0])
    is_nameless = "name" in keys and row[keys.index("name")] is None
    is_costless = all(
        row[column] is None
        for column, key in enumerate(keys)
        if key in (*COST_KEYS, "equation", "heat_rate")
    )
    if not (is_labelled or is_nameless or (is_costless and "name" not in keys)):
        return False
    column = keys.index("p_max_mw")
    maximum = block.sheet.number(row, column)
    if not isinstance(maximum, float) or (is_labelled and is_costless and is_nameless):
        return is_labelled
    if block.headers:
        maximum *= megawatts_per(block.headers[column]) or 1
    capacity_mw = sum(u["p_max_mw"] for u in units if isinstance(u.get("p_max_mw"), float))
    is_sum = len(units) > 1 - is_costless and math.isclose(maximum, capacity_mw, rel_tol=2e-3)
    is_bare_label = is_labelled and len(str(row.filled[0]).split()) == 1
    return is_sum or (is_bare_label and is_costless and maximum > capacity_mw / 2 > 0)


class _RowReader:
    def __init__(
        self, block: Block, keys: list[str], reading: Reading, period_hours: float
    ) -> None:
        self._block, self._keys, self._reading = block, keys, reading
        self._headers = block.headers + [""] * len(keys)
        self._scales = [self._scale(n, key, period_hours) for n, key in enumerate(keys)]

    def _scale(self, column: int, key: str, period_hours: float) -> float:
        header = self._headers[column]
        measure = measure_of(header)
        scale = megawatts_per(header) if key.endswith("_mw") else 1.0
        is_scaled = re.search(r"[x×*]10|10\^|e-\d", measure) and key != SKIP
        if scale is None or is_scaled or (key in COST_KEYS and re.search("[kg]w|p\\.?u", measure)):
            raise InputError(f"The column {quoted(header)} must be in {FIELDS[key].unit}.")
        if key.startswith("ramp") and re.search(r"/\s*min|per ?min", header.lower()):
            scale *= 60 * period_hours
        elif key.startswith("ramp") and "/h" in measure:
            scale *= period_hours
        if scale != 1:
            self._reading.notice(
                f"The column {quoted(header)} is multiplied by {scale:g} to give MW."
            )
        return scale

    def read(self, row: Row) -> dict[str, Any]:
        sheet = self._block.sheet
        self._block.refuse_overlong(row)
        cells: dict[str, Any] = {"zones_mw": []}
        ends: dict[str, list[Cell]] = {"low_mw": [], "high_mw": []}
        for column, key in enumerate(self._keys):
            if key in ("name", "fuel"):
                cells[key] = row.text(column) or None
            elif key == "online":
                cells[key] = to_switch(row[column])
            elif key == "zones_mw":
                zones = to_zones(row[column], sheet.decimal, f"{sheet.where(row)}: ")
                if zones is None:
                    raise InputError(
                        f"{sheet.where(row)}: the zones {quoted(row.text(column))} cannot be read. "
                        "Write them like 185-225; 305-335, in a cell formatted as text."
                    )
                cells[key] += [[self._scaled(end, column) for end in zone] for zone in zones]
            elif key in ("equation", "heat_rate"):
                cells[key] = self._polynomial(row, column)
            elif key in ends:
                ends[key].append(self._scaled(sheet.number(row, column), column))
            elif key in COST_KEYS and re.search("[a-zA-Z]/", row.text(column)):
                cells[key] = row[column]  # A cost that is not available is not a cost of zero.
            elif key != SKIP:
                cells[key] = self._scaled(sheet.number(row, column), column)
        pairs = zip(ends["low_mw"], ends["high_mw"], strict=False)
        cells["zones_mw"] += [list(pair) for pair in pairs if pair != (None, None)]
        for key in ("ramp_up_mw", "ramp_down_mw"):
            cells.setdefault(key, cells.get("ramp_mw"))
        self._work_out_cost(row, cells)
        if "c1" in self._keys and cells["c1"] is None and any(cells.get(key) for key in COST_KEYS):
            self._reading.notice(f"{sheet.where(row)} has no linear cost term. It is taken as 0.")
        return cells

    def _scaled(self, cell: Cell, column: int) -> Cell:
        return cell * self._scales[column] if isinstance(cell, float) else cell

    def _polynomial(self, row: Row, column: int) -> list[float] | None:
        sheet, header = self._block.sheet, self._headers[column]
        if is_empty(row[column]):
            return None
        value = sheet.number(row, column) if looks_numeric(row[column]) else None
        if isinstance(value, float) and not re.search("(?i)equation|curve|function", header):
            # Heat rates are about 10 MBtu/MWh, which is 10,000 Btu/kWh.
            per_kwh = self._keys[column] == "heat_rate" and value > 1000
            self._reading.notice(
                f"A lone figure under {quoted(header)} is read as so much per "
                + ("kWh, in Btu." if per_kwh else "MWh.")
            )
            return [0.0, value / 1000 if per_kwh else value]
        try:
            return parse_equation(row.text(column), sheet.decimal)
        except Question:
            raise
        except InputError as error:
            raise InputError(f"{sheet.where(row)}: {error}") from error

    def _work_out_cost(self, row: Row, cells: dict[str, Any]) -> None:
        where = self._block.sheet.where(row)
        typed = [cells[key] for key in ("equation", "heat_rate") if cells.get(key)]
        if len(typed) + any(cells.get(key) is not None for key in COST_KEYS) > 1:
            raise Question(f"{where} gives its cost in two ways. Which columns count?", "columns")
        cells.update(zip(COST_KEYS, typed[0] if typed else (), strict=False))
        if cells.get("heat_rate") or (not typed and cells.get("fuel_price") and self._is_heat()):
            price = cells.get("fuel_price")
            if not isinstance(price, float):
                raise InputError(f"{where}: the fuel price must be a number, not {quoted(price)}.")
            self._reading.notice("Each cost is the heat rate times the fuel price.")
            for key in (*COST_KEYS, "valve_e"):
                if isinstance(cells.get(key), float):
                    cells[key] *= price

    def _is_heat(self) -> bool:
        """Whether coefficients beside a fuel price are amounts of fuel, not of money."""
        stated = " ".join(self._headers[n] for n, key in enumerate(self._keys) if key in COST_KEYS)
        answer = self._reading.answers.fuel_price
        if answer is None and re.search(r"(?i)btu|gj|\$", stated):
            answer = "ignore" if "$" in stated else "multiply"
        if answer is None:
            raise Question(
                "The table has cost coefficients and a fuel price. What do the coefficients give?",
                "fuel_price",
                {"multiply": "fuel, to be multiplied by the price", "ignore": "money already"},
            )
        if answer == "ignore":
            self._reading.notice("The fuel price is left out, as the coefficients are in money.")
        return answer == "multiply"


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
    reader = _RowReader(block, keys, reading, 1.0)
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
