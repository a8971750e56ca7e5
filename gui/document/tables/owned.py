"""The tables whose rows each belong to a unit.

A row starts with its unit's key, so it follows the unit through any renaming; or else with a name
that no unit has.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

from engine.errors import Problem
from engine.files.tables.cells.numbers import Cell
from engine.files.tables.flat_rows import as_cell, cells_of, data_in, row_of
from engine.schema import rows as schema
from engine.schema.fields import Field
from engine.schema.plain_data import periods_in
from engine.schema.rows import Data
from engine.schema.series import UnitSeries
from engine.schema.tables import CASE_TABLES, OWNER, ZONE_COLUMNS, columns_of, holder_of
from gui.document.draft import UNITS, Draft, Row, Rows
from gui.document.tables.base import Table, Texts
from gui.document.tables.fuels import with_fuels_listed
from gui.document.typed import typed_end, typed_start


class OwnedTable(Table):
    """Rows that begin with a unit's key, and so follow it through a change of name."""

    subject = UNITS
    noun = ""
    """What a row is called, if one can be typed that names no unit."""
    _telling = slice(1, None)
    """The cells, one of which must be filled for a row to count."""

    def rows_of(self, data: Data) -> Rows:
        periods = periods_in(data)
        units = enumerate(data[UNITS])
        return tuple((key, *cells) for key, unit in units for cells in self._rows_in(unit, periods))

    def _rows_in(self, unit: Data, periods: int) -> Iterable[Iterable[Cell]]:
        raise NotImplementedError

    def write(self, draft: Draft, data: Data) -> None:
        """The table of units does that, by `write_unit`."""

    def write_unit(self, rows: Rows, unit: Data) -> None:
        raise NotImplementedError

    def rows_by_unit(self, draft: Draft) -> dict[Cell, list[int]]:
        """A row that is still blank does no harm, and is left out."""
        return _cached_positions_by_unit(draft.table(self.name), self._telling.stop)

    def cell_of(self, draft: Draft, problem: Problem, unit_rows: list[int]) -> tuple[int, int]:
        if problem.unit is None:
            return super().cell_of(draft, problem, unit_rows)
        by_unit = draft.remembered((self, "by unit"), lambda: self.rows_by_unit(draft))
        key = draft.units[unit_rows[problem.unit]][-1]
        return self._cell_among(draft, by_unit[key], problem)

    def _cell_among(self, draft: Draft, rows: list[int], problem: Problem) -> tuple[int, int]:
        """`rows` are those of the problem's unit."""
        return rows[problem.item or 0], self.column_of(problem)

    def _typed(self, draft: Draft, column: int, text: str, decimal: str | None) -> dict[int, Cell]:
        if column:
            return super()._typed(draft, column, text, decimal)
        keys = draft.remembered("keys by name", lambda: _keys_by_name(draft))
        return {0: keys.get(text.strip(), text.strip() or None)}

    def with_strays_adopted(self, draft: Draft) -> Draft:
        """A row that names no unit joins the one that now has that name."""
        keys = _keys_by_name(draft)
        rows = ((keys.get(cells[0], cells[0]), *cells[1:]) for cells in draft.table(self.name))
        return draft.with_table(self.name, rows)


def _keys_by_name(draft: Draft) -> dict[Cell, Cell]:
    return {name: key for key, name in draft.names_by_key.items() if name}


def _positions_by_unit(rows: Rows, end: int | None) -> dict[Cell, list[int]]:
    positions = defaultdict(list)
    for position, cells in enumerate(rows):
        if any(cell is not None for cell in islice(cells, 1, end)):
            positions[cells[0]].append(position)
    return dict(positions)


_cached_positions_by_unit = lru_cache(maxsize=64)(_positions_by_unit)


class OwnedRowsTable(OwnedTable):
    def __init__(self, field: schema.Rows) -> None:
        super().__init__(field.table_name, field.label, (OWNER, *columns_of(field.kind)))
        self._field = field
        self.noun = field.noun

    def _rows_in(self, unit: Data, periods: int) -> Iterable[Iterable[Cell]]:
        field = self._field
        rows = field.rows_in(unit[field.key]) if field.key in unit else []
        return (row_of(cells_of(field.kind, row), self.columns[1:]) for row in rows)

    def write_unit(self, rows: Rows, unit: Data) -> None:
        cells = (dict(zip(self.keys, row, strict=True)) for row in rows)
        unit[self._field.key] = self._field.value_of([data_in(self._field.kind, c) for c in cells])


class EmissionsTable(OwnedRowsTable):
    """A pollutant that is typed gets a row for its price and cap. One that is typed over loses its
    row, if that is still empty.
    """

    def _after_typing(self, was: Draft, draft: Draft, texts: Texts) -> Draft:
        pollutants = CASE_TABLES["pollutants"]
        blank = row_of({}, columns_of(pollutants.kind))[1:]
        emitted = dict.fromkeys(row[1] for row in draft.table(self.name) if row[1] is not None)
        gone = {row[1] for row in was.table(self.name)} - emitted.keys()
        rows = [r for r in draft.table(pollutants.key) if r[0] not in gone or r[1:] != blank]
        listed = {str(row[0]).casefold() for row in rows}
        rows += [(name, *blank) for name in emitted if str(name).casefold() not in listed]
        return draft.with_table(pollutants.key, rows)


class PiecesTable(OwnedRowsTable):
    def _after_typing(self, was: Draft, draft: Draft, texts: Texts) -> Draft:
        return with_fuels_listed(self, was, draft, sorted({row for row, _ in texts}))


class OutagesTable(OwnedRowsTable):
    """Times are typed as the case's start is. An end may lean on its row's beginning."""

    def _after_typing(self, was: Draft, draft: Draft, texts: Texts) -> Draft:
        begins = self.keys.index("out_from")
        ends = self.keys.index("out_to")
        rows = [list(cells) for cells in draft.table(self.name)]
        for row, column in sorted(texts):
            if column == begins:
                rows[row][begins] = typed_start(texts[row, column], draft.clock)
            elif column == ends:
                rows[row][ends] = typed_end(texts[row, column], rows[row][begins], draft.clock)
        return draft.with_table(self.name, rows)


class ZonesTable(OwnedTable):
    """Those that apply, and those that are off."""

    noun = "zone"
    _telling = slice(1, 3)

    def __init__(self) -> None:
        super().__init__("zones", "Zones", ZONE_COLUMNS)
        self.parts = ("zones_mw", "zones_off_mw")

    def _key_of(self, row: Row) -> str:
        return self.parts[row[-1] is False]

    def _rows_in(self, unit: Data, periods: int) -> Iterable[Iterable[Cell]]:
        for key, applies in zip(self.parts, (True, False), strict=True):
            yield from ((*map(as_cell, zone), applies) for zone in unit.get(key, ()))

    def write_unit(self, rows: Rows, unit: Data) -> None:
        for row in rows:
            unit.setdefault(self._key_of(row), []).append(list(row[self._telling]))

    def _cell_among(self, draft: Draft, rows: list[int], problem: Problem) -> tuple[int, int]:
        alike = [row for row in rows if self._key_of(draft.table(self.name)[row]) == problem.part]
        return super()._cell_among(draft, alike, problem)

    def with_zones_of(self, draft: Draft, key: Cell, unit: Data) -> Draft:
        """In place of that unit's rows."""
        rows = draft.table(self.name)
        first = next((n for n, row in enumerate(rows) if row[0] == key), len(rows))
        own = [(key, *cells) for cells in self._rows_in(unit, 0)]
        others = [row for row in rows if row[0] != key]
        return draft.with_table(self.name, [*others[:first], *own, *others[first:]])


class SeriesTable(OwnedTable):
    """After its unit's key, a row has a cell for each period."""

    can_grow = False
    keys_before = 1

    def __init__(self, field: UnitSeries) -> None:
        super().__init__(field.key, field.label, ())
        self.field = field
        self._holder = holder_of(field)

    def field_at(self, column: int) -> Field:
        return self.field

    def rows_by_unit(self, draft: Draft) -> dict[Cell, list[int]]:
        """A row's first figure settles it, where the cache would hash them all."""
        return draft.remembered(
            (self, "filled"), lambda: _positions_by_unit(draft.table(self.name), None)
        )

    def _rows_in(self, unit: Data, periods: int) -> Iterable[Iterable[Cell]]:
        holder = unit.get(self._holder, {}) if self._holder else unit
        if value := holder.get(self.name):
            yield map(as_cell, value if isinstance(value, list) else [value] * periods)

    def write_unit(self, rows: Rows, unit: Data) -> None:
        holder = unit.setdefault(self._holder, {}) if self._holder else unit
        empty = self.field.empty_in(unit)
        holder[self.name] = [empty if cell is None else cell for cell in rows[-1][1:]]

    def _cell_among(self, draft: Draft, rows: list[int], problem: Problem) -> tuple[int, int]:
        """It is shown with the periods down."""
        return problem.item or 0, rows[0]

    def with_unit(self, draft: Draft, key: Cell) -> Draft:
        return self.with_more(draft, [(key, *[None] * len(draft.periods))])

    def with_cells(self, draft: Draft, name: str, cells: Mapping[int, Any]) -> Draft:
        """Set some periods of a unit's series. A series that is left blank goes."""
        key = next(one for one, known in draft.names_by_key.items() if known.strip() == name)
        if all(row[0] != key for row in draft.table(self.name)):
            draft = self.with_unit(draft, key)
        rows = list(draft.table(self.name))
        position = [row[0] for row in rows].index(key)
        series = [cells.get(period, cell) for period, cell in enumerate(rows[position][1:])]
        is_blank = all(cell is None for cell in series)
        rows[position : position + 1] = [] if is_blank else [(key, *series)]
        return draft.with_table(self.name, rows)

    def with_periods(self, draft: Draft, sources: Sequence[int | None]) -> Draft:
        rows = (picked_periods(row, sources) for row in draft.table(self.name))
        return draft.with_table(self.name, rows)


def picked_periods(series: Row, sources: Sequence[int | None]) -> Row:
    """A series whose periods each come from a source, or are empty."""
    return (series[0], *(None if n is None else series[n + 1] for n in sources))
