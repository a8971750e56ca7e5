"""Edits of a draft. Each returns a new draft, with zones, pieces and losses kept in step."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from engine.files.tables.cells.equation import looks_like_equation, parse_equation
from engine.files.tables.cells.numbers import Cell, to_number, to_switch
from engine.files.tables.flat_rows import flatten
from engine.files.tables.headers.measures import tidied
from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.fields import COST_KEYS
from engine.model.unit import SERIES_KEYS
from gui.document.draft import COLUMNS, OWNED, Draft, bus_load, load_cell

TEXT_COLUMNS = ("name", "unit", "fuel", "bus", "line", "from", "to")
_SWITCHES = {"online": True, "applies": True, "can_stop": False, "pinned_on": None}
"""With what each is when empty."""


def typed_number(text: str, decimal: str | None = None) -> Cell:
    """The number, or the text as it was typed."""
    try:
        value = to_number(text.strip(), decimal or "point?")
    except InputError:
        return text
    return text if isinstance(value, float) and abs(value) == float("inf") else value


def with_texts(
    draft: Draft, table: str, texts: Mapping[tuple[int, int], str], decimal: str | None = None
) -> Draft:
    """Type into cells, by row and column. Rows are added as needed."""
    missing = max((row for row, _ in texts), default=-1) + 1 - len(draft.table(table))
    if missing > 0 and table != "loss":
        draft = with_new_rows(draft, table, missing)
    rows = list(draft.table(table))
    keys_by_name = {name: key for key, name in draft.names_by_key.items() if table in OWNED}
    edited: dict[int, list[Cell]] = {}
    for (row, column), text in texts.items():
        cells = edited.get(row) or edited.setdefault(row, list(rows[row]))
        key = COLUMNS[table][column] if table in COLUMNS else table
        if key in TEXT_COLUMNS:
            name = text.strip() or None
            cells[column] = keys_by_name.get(name or "", name) if key == "unit" else name
        elif key in _SWITCHES:
            cells[column] = to_switch(text.strip() or None, _SWITCHES[key])
        elif key == "loss":
            cells[column] = typed_number(text, decimal) or 0.0
        else:
            cells[column] = typed_number(text, decimal)
            if key in COST_KEYS and looks_like_equation(text):
                with contextlib.suppress(InputError):  # It then stays as typed, and is marked.
                    first = COLUMNS[table].index("c0")
                    terms = parse_equation(text, decimal)
                    cells[first : first + len(terms)] = [term or None for term in terms]
    draft = draft.with_table(table, (edited.get(row, cells) for row, cells in enumerate(rows)))
    is_renamed = table == "units" and any(column == 0 for _, column in texts)
    return _adopt_strays(draft) if is_renamed else draft


def _adopt_strays(draft: Draft) -> Draft:
    keys: dict[Cell, Cell] = {name: key for key, name in draft.names_by_key.items()}
    for table in ("zones", "pieces"):
        draft = draft.with_table(
            table, ((keys.get(r[0], r[0]), *r[1:]) for r in draft.table(table))
        )
    return draft


def _fresh(draft: Draft, stem: str, start: int) -> Iterable[str]:
    taken = set(draft.names_by_key.values())
    return (name for number in count(start) if (name := f"{stem}{number}") not in taken)


def _next_key(draft: Draft) -> int:
    return max((int(key or 0) for key in draft.names_by_key), default=-1) + 1


def _with_loss_of(draft: Draft, sources: Sequence[int | None]) -> Draft:
    """Rebuild the loss table so that each unit has the coefficients of its source, or zeros."""
    if not draft.loss or not sources:
        return replace(draft, loss=())

    def picked(row: int | None) -> list[Cell]:
        return [0.0 if row is None or n is None else draft.loss[row][n] for n in sources]

    return draft.with_table("loss", [*map(picked, sources), picked(-2), draft.loss[-1]])


def with_losses(draft: Draft, *, on: bool) -> Draft:
    size = len(draft.units)
    return draft.with_table("loss", [*[(0.0,) * size] * (size + 1), (0.0,)] if on and size else ())


def _with_periods(draft: Draft, sources: Sequence[int]) -> Draft:
    """Rebuild the periods, and every series, from some of the present ones."""
    for key in SERIES_KEYS:
        draft = draft.with_table(
            key, ((r[0], *(r[n + 1] for n in sources)) for r in draft.table(key))
        )
    loads = ((name, cell, bus_load(cell)) for name, cell in draft.buses)
    draft = draft.with_table(
        "buses",
        (
            (
                name,
                load_cell([load[n] for n in sources])
                if isinstance(load, list) and len(load) == len(draft.periods)
                else cell,
            )
            for name, cell, load in loads
        ),
    )
    return draft.with_table("periods", (draft.periods[n] for n in sources))


def with_imported(draft: Draft, role: str, imported: Draft) -> Draft:
    """Take what a file in some role brings, from a draft of the same units and perhaps more."""
    if role == "losses":
        return replace(draft, loss=imported.loss)
    known = len(draft.units)
    if extra := imported.units[known:]:
        draft = with_new_rows(draft, "units", len(extra))
        added = (
            (*new[:-1], blank[-1]) for new, blank in zip(extra, draft.units[known:], strict=True)
        )
        draft = draft.with_table("units", (*draft.units[:known], *added))
    keys = dict(zip(imported.names_by_key, draft.names_by_key, strict=True))
    if role == "zones":
        return draft.with_table("zones", ((keys[row[0]], *row[1:]) for row in imported.zones))
    if role == "profile":
        draft = replace(
            draft,
            periods=imported.periods,
            period_hours=imported.period_hours,
            start_time=imported.start_time,
        )
    blanks = (None,) * len(draft.periods)
    for series in SERIES_KEYS:
        rows = ((keys[r[0]], *(r[1:] + blanks)[: len(blanks)]) for r in imported.table(series))
        draft = draft.with_table(series, rows)
    return draft


def with_ramps_scaled(draft: Draft, factor: float) -> Draft:
    ramps = [COLUMNS["units"].index(key) for key in ("ramp_up_mw", "ramp_down_mw")]
    rows = (
        [
            tidied(c * factor) if n in ramps and isinstance(c, float) else c
            for n, c in enumerate(cells)
        ]
        for cells in draft.units
    )
    return draft.with_table("units", rows)


def with_series_cells(draft: Draft, key: str, name: str, cells: Mapping[int, Cell]) -> Draft:
    """Set some periods of a unit's series. A series that is left blank goes."""
    owner = next(one for one, known in draft.names_by_key.items() if known.strip() == name)
    if all(row[0] != owner for row in draft.table(key)):
        draft = with_new_rows(draft, key, 1, owner)
    rows = (
        (owner, *(cells.get(n, cell) for n, cell in enumerate(row[1:]))) if row[0] == owner else row
        for row in draft.table(key)
    )
    return draft.with_table(key, (r for r in rows if r[0] != owner or set(r[1:]) != {None}))


def with_new_rows(draft: Draft, table: str, number: int = 1, unit_key: Cell = None) -> Draft:
    rows = draft.table(table)
    if table == "periods":
        return _with_periods(draft, [*range(len(rows)), *[len(rows) - 1] * number])
    if table in ("buses", "lines"):
        taken, stem = {cells[0] for cells in rows}, "L" * (table == "lines")
        free = (name for n in count(len(rows) + 1) if (name := f"{stem}{n}") not in taken)
        return draft.with_table(
            table,
            [
                *rows,
                *(flatten({COLUMNS[table][0]: next(free)}, COLUMNS[table]) for _ in range(number)),
            ],
        )
    if table != "units":
        width = len(draft.periods) if table in SERIES_KEYS else len(COLUMNS[table]) - 1
        blank = (unit_key, None, None, True) if table == "zones" else (unit_key, *[None] * width)
        return draft.with_table(table, [*rows, *[blank] * number])
    keys = range(_next_key(draft), _next_key(draft) + number)
    names = _fresh(draft, "G", len(rows) + 1)
    added = [
        (*flatten({"name": name}, COLUMNS[table]), key)
        for key, name in zip(keys, names, strict=False)
    ]
    draft = _with_loss_of(draft, [*range(len(rows)), *[None] * number])
    return draft.with_table(table, [*rows, *added])


def with_copies(draft: Draft, table: str, positions: Sequence[int]) -> Draft:
    """Copies go after the last of the rows that are copied."""
    rows, after = draft.table(table), max(positions) + 1
    if table == "periods":
        return _with_periods(draft, [*range(after), *positions, *range(after, len(rows))])
    copies = [rows[position] for position in positions]
    if table == "units":
        new_keys = dict(zip((cells[-1] for cells in copies), count(_next_key(draft)), strict=False))
        taken = set(draft.names_by_key.values())
        for number, cells in enumerate(copies):
            name = next(one for n in count(2) if (one := f"{cells[0] or ''} ({n})") not in taken)
            taken.add(name)
            copies[number] = (name, *cells[1:-1], new_keys[cells[-1]])
        for owned in OWNED:
            extra = [(new_keys[r[0]], *r[1:]) for r in draft.table(owned) if r[0] in new_keys]
            draft = draft.with_table(owned, [*draft.table(owned), *extra])
        draft = _with_loss_of(draft, [*range(after), *positions, *range(after, len(rows))])
    return draft.with_table(table, [*rows[:after], *copies, *rows[after:]])


def without_rows(draft: Draft, table: str, positions: Sequence[int]) -> Draft:
    rows = draft.table(table)
    kept = sorted(set(range(len(rows))) - set(positions))
    if table == "units":
        gone = {rows[position][-1] for position in positions}
        for owned in OWNED:
            draft = draft.with_table(owned, (r for r in draft.table(owned) if r[0] not in gone))
        draft = _with_loss_of(draft, kept)
    if table == "periods":
        return _with_periods(draft, kept or [0])
    return draft.with_table(table, (rows[position] for position in kept))


def with_trial(draft: Draft, was: Case, trial: Case) -> Draft:
    """Write what a hand on the map changed into the tables: loads, zones and pinned outputs."""
    if (was.demand_mw, was.reserve_mw) != (trial.demand_mw, trial.reserve_mw):
        draft = draft.with_table(
            "periods", zip(trial.demands_mw.tolist(), trial.reserves_mw.tolist(), strict=True)
        )
    for position, (old_line, line) in enumerate(zip(was.lines, trial.lines, strict=True)):
        if old_line.online != line.online:
            draft = with_texts(draft, "lines", {(position, 1): "yes" if line.online else "no"})
    for cells, old, unit in zip(draft.units, was.units, trial.units, strict=True):
        if old.pinned_mw != unit.pinned_mw:
            pins_mw = unit.pinned_mw or [None] * was.periods
            draft = with_series_cells(draft, "pinned_mw", unit.name, dict(enumerate(pins_mw)))
        if (old.zones_mw, old.zones_off_mw) != (unit.zones_mw, unit.zones_off_mw):
            at = next(
                (n for n, row in enumerate(draft.zones) if row[0] == cells[-1]), len(draft.zones)
            )
            own = [
                (cells[-1], *z, on)
                for on in (True, False)
                for z in (unit.zones_mw if on else unit.zones_off_mw)
            ]
            others = [row for row in draft.zones if row[0] != cells[-1]]
            draft = draft.with_table("zones", [*others[:at], *own, *others[at:]])
        if old.online != unit.online:
            draft = with_texts(
                draft, "units", {(draft.units.index(cells), 1): "yes" if unit.online else "no"}
            )
    return draft
