"""The table of the load. Every series follows its rows, and figures keep their hours."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from engine.errors import Problem
from engine.files.tables.cells.numbers import Cell
from engine.files.tables.flat_rows import as_cell, series_cell, series_in
from engine.schema.plain_data import periods_in
from engine.schema.rows import Data
from engine.schema.series import PERIODS, CellSeries, Pins
from engine.schema.tables import PERIOD_COLUMNS, setting_keys
from engine.studies.pairing import Timeline
from gui.document.draft import Draft, Row, Rows
from gui.document.tables.base import Table, Texts
from gui.document.tables.owned import SeriesTable, picked_periods


class PeriodsTable(Table):
    settings = setting_keys("")

    def __init__(self, series: Sequence[SeriesTable], listed: Sequence[Table]) -> None:
        super().__init__(PERIODS, "Load", PERIOD_COLUMNS)
        self._series = series
        self._listing_cells = [
            (table.name, position)
            for table in listed
            for position, column in enumerate(table.columns)
            if isinstance(column, CellSeries)
        ]
        """The columns whose cells may list a figure for each period."""

    def rows_of(self, data: Data) -> Rows:
        values = (
            data.get(one.key, None if one.is_required else one.default) for one in self.columns
        )
        series = (one if isinstance(one, list) else [one] * periods_in(data) for one in values)
        return tuple(tuple(map(as_cell, cells)) for cells in zip(*series, strict=False))

    def write(self, draft: Draft, data: Data) -> None:
        """The demand says how many periods there are. The rest are lists only if they vary."""
        demands, *others = map(list, zip(*draft.periods, strict=True))
        is_list = len(demands) > 1 or draft.lists_one_period
        data[self.keys[0]] = demands if is_list else demands[0]
        for column, cells in zip(self.columns[1:], others, strict=True):
            figures = [column.default if cell is None else cell for cell in cells]
            data[column.key] = figures if len(set(figures)) > 1 else figures[0]

    def is_blank(self, cells: Row) -> bool:
        """A period may be begun with its reserve."""
        return cells[0] is None and not any(cells[1:])

    def cell_of(self, draft: Draft, problem: Problem, unit_rows: list[int]) -> tuple[int, int]:
        return (-1, -1) if problem.item is None else (problem.item, self.column_of(problem))

    def _listed_figures(self, draft: Draft) -> Iterator[object]:
        for name, position in self._listing_cells:
            yield from (series_in(cells[position]) for cells in draft.table(name))

    def has_listing_cells(self, draft: Draft) -> bool:
        """Whether a cell of another table, such as a bus's load, has a figure for each period."""
        return any(isinstance(one, list) for one in self._listed_figures(draft))

    def _after_typing(self, was: Draft, draft: Draft, texts: Texts) -> Draft:
        """Emptied periods at the end go, unless something else still has figures for them."""
        if all(texts.values()) or self.has_listing_cells(draft):
            return draft
        if any(draft.table(table.name) for table in self._series):
            return draft
        rows = list(draft.periods)
        while len(rows) > 1 and rows[-1] in ((None,) * len(self.keys), (None, *rows[-2][1:])):
            rows.pop()
        return draft.with_table(PERIODS, rows)

    def _with_cells_picked(self, was: Draft, draft: Draft, sources: Sequence[int]) -> Draft:
        """Only those that `was` has too: a price that came with a new load is at its hours."""
        olds = {row[at] for name, at in self._listing_cells for row in was.table(name)}

        def picked(cell: Cell) -> Cell:
            figures = series_in(cell) if cell in olds else None
            if not isinstance(figures, list) or len(figures) != len(was.periods):
                return cell
            return series_cell([figures[n] for n in sources])

        for name, at in self._listing_cells:
            rows = ((*row[:at], picked(row[at]), *row[at + 1 :]) for row in draft.table(name))
            draft = draft.with_table(name, rows)
        return draft

    def _rebuilt(self, draft: Draft, sources: Sequence[int]) -> Draft:
        """The periods, and every series, from some of the present ones."""
        for table in self._series:
            draft = table.with_periods(draft, sources)
        draft = self._with_cells_picked(draft, draft, sources)
        return draft.with_table(PERIODS, (draft.periods[n] for n in sources))

    def with_new_rows(self, draft: Draft, number: int) -> Draft:
        """Reserve and availability carry on from the last period. Demand and pins do not."""
        known = range(len(draft.periods))
        draft = self._rebuilt(draft, [*known, *[known[-1]] * number])
        for table in self._series:
            if isinstance(table.field, Pins):
                draft = table.with_periods(draft, [*known, *[None] * number])
        added = [(None, *cells[1:]) for cells in draft.periods[len(known) :]]
        return draft.with_table(PERIODS, [*draft.periods[: len(known)], *added])

    def without_rows(self, draft: Draft, positions: Sequence[int]) -> Draft:
        """The clock starts at the first period that is kept."""
        kept = sorted(set(range(len(draft.periods))) - set(positions)) or [0]
        return self._rebuilt(_starting_at(draft, kept[0]), kept)

    def with_copies(self, draft: Draft, positions: Sequence[int]) -> Draft:
        """They follow the last period that is copied, unless `copies_go_first`."""
        after = max(positions) + 1
        if copies_go_first(draft, positions):
            draft = _starting_at(draft, -len(positions))
        return self._rebuilt(draft, [*range(after), *positions, *range(after, len(draft.periods))])

    def at_their_hours(self, was: Draft, imported: Draft) -> Draft:
        """After a new load profile, the series that it did not bring go back to their own hours.
        They are empty at any others. A bus's load cannot be, so it takes that of the nearest hour.
        """
        if was.clock.start_time is None or imported.clock.start_time is None:
            return imported
        first_s = was.clock.seconds_after(imported.clock)
        timeline = Timeline(was.clock, len(was.periods), first_s)
        starts_s = [imported.clock.seconds(n) for n in range(len(imported.periods))]
        sources = [timeline.period_at(start_s) for start_s in starts_s]
        blanks = (None,) * len(imported.periods)
        for name in (table.name for table in self._series):
            olds = {(*row, *blanks)[: 1 + len(blanks)]: row for row in was.table(name)}
            rows = (
                picked_periods(olds[r], sources) if r in olds else r for r in imported.table(name)
            )
            imported = imported.with_table(name, rows)
        ends = (0 if start_s < first_s else len(was.periods) - 1 for start_s in starts_s)
        nearest = [end if n is None else n for n, end in zip(sources, ends, strict=True)]
        return self._with_cells_picked(was, imported, nearest)


def _starting_at(draft: Draft, period: int) -> Draft:
    if not period or draft.clock.start_time is None:
        return draft
    return draft.with_settings(start_time=draft.clock.iso(period))


def copies_go_first(draft: Draft, positions: Sequence[int]) -> bool:
    """Copies of a clock's first periods go before them, where they push nothing to another hour."""
    are_first = max(positions) + 1 == len(positions) < len(draft.periods)
    return are_first and draft.clock.start_time is not None


def first_moved_by_copying(draft: Draft, positions: Sequence[int]) -> int | None:
    """The first period that would get another hour, if any would."""
    after = max(positions) + 1
    if draft.clock.start_time is None or after == len(draft.periods):
        return None
    return None if copies_go_first(draft, positions) else after


def first_moved_by_deleting(draft: Draft, positions: Sequence[int]) -> int | None:
    """Likewise. A clock has no gaps, so those that follow a gap close it."""
    if draft.clock.start_time is None:
        return None
    kept = sorted(set(range(len(draft.periods))) - set(positions))
    return next((period for n, period in enumerate(kept) if period != kept[0] + n), None)
