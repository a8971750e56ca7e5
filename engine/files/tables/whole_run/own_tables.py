"""Our own tables of stores, emissions and pollutants. Their cells are taken as they stand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from engine.files.reading import Reading
from engine.files.tables.blocks import Block
from engine.files.tables.flat_rows import emission_data, given
from engine.files.tables.names import NameFinder
from engine.model.errors import InputError
from engine.model.fields import EMISSION_COLUMNS, FIELDS, POLLUTANT_COLUMNS, STORE_COLUMNS
from engine.model.wording import quoted

COLUMNS = {"storage": STORE_COLUMNS, "emissions": EMISSION_COLUMNS, "pollutants": POLLUTANT_COLUMNS}
_TEXTS = ("unit", "pollutant", "measure")


def attach_own_table(block: Block, data: dict[str, Any], reading: Reading) -> None:
    units = data["units"]
    finder = NameFinder([str(unit.get("name")) for unit in units])
    for where, cells in _rows(block, reading):
        if block.kind == "pollutants":
            entries, entry = data.setdefault("pollutants", {}), given(cells, POLLUTANT_COLUMNS[1:])
            key = cells["pollutant"]
        elif (index := finder.find(cells["unit"] or "")) is None:
            raise InputError(f"{where}: no unit is called {quoted(cells['unit'] or '')}.")
        elif block.kind == "storage":
            entries, entry, key = units[index], given(cells, STORE_COLUMNS[1:]), "storage"
        else:
            entries, entry = units[index].setdefault("emissions", {}), emission_data(cells)
            key = cells["pollutant"]
        if entries.setdefault(key or "", entry) is not entry:
            raise InputError(f"{where} gives again what an earlier row or column gave.")


def _rows(block: Block, reading: Reading) -> Iterator[tuple[str, dict[str, Any]]]:
    keys = {FIELDS[key].label: key for key in COLUMNS[block.kind]}
    places = {}
    for place, header in enumerate(block.headers):
        label, _, measure = header.partition(" (")
        key = keys.get(label)
        if key and (FIELDS[key].unit == "$" or measure.rstrip(")") == FIELDS[key].unit):
            places[key] = place
        elif any(row[place] is not None for row in block.rows):
            reading.ledger.leave_out(quoted(header), block.sheet.title)
    for row in block.rows:
        block.refuse_overlong(row)
        yield (
            block.sheet.where(row),
            {
                key: row.text(place) or None if key in _TEXTS else block.sheet.number(row, place)
                for key, place in places.items()
            },
        )
