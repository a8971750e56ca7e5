"""A case as it stands in the tables. Unlike a `Case`, it can hold whatever was typed."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from engine.files.tables.flat_rows import as_cell, flatten, piece_data, unit_data
from engine.files.tables.numbers import Cell
from engine.model.case import Case
from engine.model.errors import Problem
from engine.model.fields import PERIOD_COLUMNS, PIECE_COLUMNS, UNIT_COLUMNS, ZONE_COLUMNS
from engine.model.validation import validate
from engine.model.wording import quoted

Table = tuple[tuple[Cell, ...], ...]
COLUMNS = {
    "units": UNIT_COLUMNS,
    "zones": ZONE_COLUMNS,
    "pieces": PIECE_COLUMNS,
    "periods": PERIOD_COLUMNS,
}
TABLES = (*COLUMNS, "loss")


@dataclass(frozen=True)
class Mark:
    """A problem, and its cell if it has one."""

    message: str
    is_notice: bool
    table: str
    row: int = -1
    column: int = -1


@dataclass(frozen=True)
class Draft:
    """Each unit's row ends in a hidden whole number, its key. Zones and pieces start with that
    key, so they follow their unit through any renaming; or with a name that no unit has.

    `loss` is empty, or has the rows of B, then B0, then B00.
    """

    name: str = ""
    sources: tuple[str, ...] = ()
    period_hours: Cell = 1.0
    units: Table = ()
    zones: Table = ()
    pieces: Table = ()
    periods: Table = ((None, 0.0),)
    loss: Table = ()

    def table(self, name: str) -> Table:
        rows: Table = getattr(self, name)
        return rows

    def with_table(self, name: str, rows: Any) -> Draft:
        changes: dict[str, Any] = {name: tuple(map(tuple, rows))}
        return replace(self, **changes)

    @property
    def names_by_key(self) -> dict[Cell, str]:
        return {row[-1]: str(row[0] or "") for row in self.units}


def draft_of(data: dict[str, Any]) -> Draft:
    units = list(enumerate(data["units"]))
    demand, reserve = data.get("demand_mw"), data.get("reserve_mw", 0)
    demands = demand if isinstance(demand, list) else [demand]
    reserves = reserve if isinstance(reserve, list) else [reserve] * len(demands)
    loss = data.get("loss")
    return Draft(
        name=data.get("name", ""),
        sources=tuple(data.get("sources", ())),
        period_hours=as_cell(data.get("period_hours", 1)),
        units=tuple((*flatten(unit, UNIT_COLUMNS), key) for key, unit in units),
        zones=tuple((key, *map(as_cell, z)) for key, u in units for z in u.get("zones_mw", ())),
        pieces=tuple(
            (key, *flatten(piece, PIECE_COLUMNS[1:]))
            for key, unit in units
            for piece in unit.get("cost_pieces", ())
        ),
        periods=tuple((as_cell(d), as_cell(r)) for d, r in zip(demands, reserves, strict=False)),
        loss=(*map(tuple, loss["B"]), tuple(loss["B0"]), (loss["B00"],)) if loss else (),
    )


def _rows_by_unit(draft: Draft, table: str) -> dict[Cell, list[int]]:
    rows = defaultdict(list)
    for position, cells in enumerate(draft.table(table)):
        if any(cell is not None for cell in cells[1:]):  # A row that is still blank does no harm.
            rows[cells[0]].append(position)
    return rows


def data_of(draft: Draft) -> dict[str, Any]:
    zones, pieces = _rows_by_unit(draft, "zones"), _rows_by_unit(draft, "pieces")
    demands, reserves = ([cells[n] for cells in draft.periods] for n in (0, 1))
    reserves = [0.0 if cell is None else cell for cell in reserves]
    data: dict[str, Any] = {
        "name": draft.name,
        "sources": list(draft.sources),
        "period_hours": draft.period_hours,
        "demand_mw": demands if len(demands) > 1 else demands[0],
        "reserve_mw": reserves if len(set(reserves)) > 1 else reserves[0],
        "units": [
            unit_data(dict(zip(UNIT_COLUMNS, cells, strict=False)))
            | {
                "zones_mw": [list(draft.zones[n][1:]) for n in zones.get(cells[-1], ())],
                "cost_pieces": [
                    piece_data(dict(zip(PIECE_COLUMNS, draft.pieces[n], strict=True)))
                    for n in pieces.get(cells[-1], ())
                ],
            }
            for cells in draft.units
        ],
    }
    if draft.loss:
        data["loss"] = {"B": draft.loss[:-2], "B0": draft.loss[-2], "B00": draft.loss[-1][0]}
    return data


def review(draft: Draft) -> tuple[Case | None, list[Mark]]:
    """The draft's case, or None if it has faults; and its faults and notices, faults first."""
    case, problems = validate(data_of(draft))
    owned = {table: _rows_by_unit(draft, table) for table in ("zones", "pieces")}
    names = draft.names_by_key
    strays = [
        Mark(f"No unit is called {quoted(owner or '')}.", False, table, row, 0)
        for table, rows_by_unit in owned.items()
        for owner, rows in rows_by_unit.items()
        if owner not in names
        for row in rows
    ]
    marks = strays + [_mark(draft, problem, owned) for problem in problems]
    return None if strays else case, sorted(marks, key=lambda mark: mark.is_notice)


def _mark(draft: Draft, problem: Problem, owned: dict[str, dict[Cell, list[int]]]) -> Mark:
    table = problem.part or ("periods" if problem.field == "period_hours" else "units")
    row = problem.item if problem.part else problem.unit
    if table in owned and problem.unit is not None:
        row = owned[table][draft.units[problem.unit][-1]][row or 0]
    if row is None:
        return Mark(problem.message, problem.is_notice, table)
    if table == "loss":
        column = int(problem.field) if problem.field.isdigit() else 0
    else:
        column = COLUMNS[table].index(problem.field) if problem.field in COLUMNS[table] else 0
    return Mark(problem.message, problem.is_notice, table, row, column)
