"""The table of units. What a unit owns, its losses and what names it follow it in each edit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from engine.errors import Problem
from engine.files.tables.cells.numbers import Cell
from engine.files.tables.flat_rows import cells_of, data_in, row_of
from engine.schema.rows import Data
from engine.schema.tables import columns_of, unit_keys
from engine.schema.unit import COMMITMENT, UnitFields
from gui.document.draft import UNITS, Draft, Row, Rows
from gui.document.tables.base import Table, Texts
from gui.document.tables.fuels import with_fuels_listed
from gui.document.tables.losses import LOSSES
from gui.document.tables.names import Names
from gui.document.tables.owned import OwnedTable


class UnitsTable(Table):
    subject = UNITS
    keys_after = 1
    is_wide = True

    def __init__(self, owned: Sequence[OwnedTable]) -> None:
        super().__init__(UNITS, "Units", columns_of(UnitFields))
        self._owned = owned
        self._names = Names(UNITS, ignores_case=False)
        self._can_stop, *self._how_it_stops = map(self.keys.index, unit_keys(COMMITMENT))
        self._last_written: dict[Cell, tuple[Row, tuple[Rows, ...], Data]] = {}
        """By a unit's key: its cells, the rows that it owns, and their data."""

    def rows_of(self, data: Data) -> Rows:
        units = enumerate(data[UNITS])
        return tuple((*row_of(cells_of(UnitFields, one), self.columns), key) for key, one in units)

    def write(self, draft: Draft, data: Data) -> None:
        tables = [(draft.table(table.name), table.rows_by_unit(draft)) for table in self._owned]
        owned = {
            key: tuple(tuple([rows[n] for n in own.get(key, ())]) for rows, own in tables)
            for key in set().union(*(own for _, own in tables))
        }
        data[UNITS] = [self._kept_data(cells, owned.get(cells[-1], ())) for cells in draft.units]

    def _kept_data(self, cells: Row, owned: tuple[Rows, ...]) -> Data:
        """The same rows give the very same object, which validation then knows.

        Rows that no edit has touched compare at once, where a hash would read every figure.
        """
        last = self._last_written.get(cells[-1])
        if last is None or last[:2] != (cells, owned):
            last = self._last_written[cells[-1]] = cells, owned, self._unit_data(cells, owned)
        return last[2]

    def _unit_data(self, cells: Row, owned: tuple[Rows, ...]) -> Data:
        unit = data_in(UnitFields, dict(zip(self.keys, cells, strict=False)))
        for table, rows in zip(self._owned, owned, strict=False):
            if rows:
                table.write_unit(rows, unit)
        if unit.keys() & {"storage", "extra_price"} and not unit.keys() & {
            "cost_pieces",
            "fuel_use",
        }:
            unit.setdefault("cost", [0.0])  # These often cost nothing else.
        return unit

    def _find_filled(self, draft: Draft) -> list[int]:
        owners = set().union(*(table.rows_by_unit(draft) for table in self._owned))
        with_rows = (row for row, cells in enumerate(draft.units) if cells[-1] in owners)
        return sorted({*super()._find_filled(draft), *with_rows})

    def without_blanks(self, draft: Draft) -> Draft:
        kept = self.filled_rows(draft)
        if len(kept) == len(draft.units):
            return draft
        return LOSSES.rebuilt(draft.with_table(UNITS, (draft.units[row] for row in kept)), kept)

    def cell_of(self, draft: Draft, problem: Problem, unit_rows: list[int]) -> tuple[int, int]:
        if problem.unit is None:
            return -1, -1
        return unit_rows[problem.unit], self.column_of(problem)

    def _after_typing(self, was: Draft, draft: Draft, texts: Texts) -> Draft:
        rows = list(draft.units)
        for row in {row for row, _ in texts if (row, self._can_stop) not in texts}:
            # Tab passes over "Can stop", without which the other columns count for nothing.
            was_told = row < len(was.units) and self._is_told_how_to_stop(was.units[row])
            if not was_told and self._is_told_how_to_stop(cells := rows[row]):
                rows[row] = (*cells[: self._can_stop], True, *cells[self._can_stop + 1 :])
        draft = draft.with_table(UNITS, rows)
        draft = with_fuels_listed(self, was, draft, sorted({row for row, _ in texts}))
        if any(column == 0 for _, column in texts):
            for table in (table for table in self._owned if table.noun):
                draft = table.with_strays_adopted(draft)
            draft = self._names.after_typing(was, draft, self.is_blank)
        return draft

    def _is_told_how_to_stop(self, cells: Row) -> bool:
        return any(cells[column] is not None for column in self._how_it_stops)

    def with_new_rows(self, draft: Draft, number: int) -> Draft:
        blank = row_of({}, self.columns)
        first_key = _next_key(draft)
        draft = LOSSES.rebuilt(draft, [*range(len(draft.units)), *[None] * number])
        return self.with_more(draft, [(*blank, first_key + n) for n in range(number)])

    def with_copies(self, draft: Draft, positions: Sequence[int]) -> Draft:
        originals = [draft.units[position] for position in positions]
        after = max(positions) + 1
        new_keys = {cells[-1]: _next_key(draft) + n for n, cells in enumerate(originals)}
        taken = set(draft.names_by_key.values())
        copies = list[Row]()
        for cells in originals:
            name = next(one for n in count(2) if (one := f"{cells[0] or ''} ({n})") not in taken)
            taken.add(name)
            copies.append((name, *cells[1:-1], new_keys[cells[-1]]))
        for table in self._owned:
            rows = (row for row in draft.table(table.name) if row[0] in new_keys)
            draft = table.with_more(draft, [(new_keys[row[0]], *row[1:]) for row in rows])
        draft = LOSSES.rebuilt(draft, [*range(after), *positions, *range(after, len(draft.units))])
        return self._names.after_copying(
            draft, self._with_inserted(draft, positions, copies), positions
        )

    def without_rows(self, draft: Draft, positions: Sequence[int]) -> Draft:
        gone = {draft.units[position][-1] for position in positions}
        for table in self._owned:
            rows = draft.table(table.name)
            draft = draft.with_table(table.name, (row for row in rows if row[0] not in gone))
        draft = LOSSES.rebuilt(draft, sorted(set(range(len(draft.units))) - set(positions)))
        return self._names.after_deleting(draft, super().without_rows(draft, positions), positions)

    def with_cells(self, draft: Draft, position: int, changes: dict[str, Cell]) -> Draft:
        """Set some of one unit's cells, by their keys."""
        rows = list(draft.units)
        *cells, unit_key = rows[position]
        rows[position] = (*map(changes.get, self.keys, cells), unit_key)
        return draft.with_table(UNITS, rows)


def _next_key(draft: Draft) -> int:
    return max((int(key or 0) for key in draft.names_by_key), default=-1) + 1
