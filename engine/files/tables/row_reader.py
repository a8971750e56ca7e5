"""Reads one row of a table into cells by field, in MW and in money."""

from __future__ import annotations

import re
from typing import Any

from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block
from engine.files.tables.columns import SKIP
from engine.files.tables.equation import parse_equation
from engine.files.tables.headers import measure_of, megawatts_per
from engine.files.tables.numbers import Cell, is_empty, looks_numeric, to_switch, to_zones
from engine.files.tables.sheets import Row
from engine.model.errors import InputError
from engine.model.fields import COST_KEYS, FIELDS
from engine.model.wording import quoted


class RowReader:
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
        for key in COST_KEYS[:3]:
            is_blank = key in self._keys and cells[key] is None
            if is_blank and any(cells.get(other) for other in COST_KEYS):
                self._reading.notice(f"An empty cell under {FIELDS[key].label} is taken as 0.")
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
