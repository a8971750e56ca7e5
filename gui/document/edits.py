"""Edits of a draft. Each returns a new draft, with zones, pieces and losses kept in step."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from engine.files.tables.equation import looks_like_equation, parse_equation
from engine.files.tables.numbers import Cell, to_number, to_switch
from engine.model.errors import InputError
from engine.model.fields import COST_KEYS, UNIT_COLUMNS
from gui.document.draft import COLUMNS, Draft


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
    keys_by_name = {name: key for key, name in draft.names_by_key.items()}
    edited: dict[int, list[Cell]] = {}
    for (row, column), text in texts.items():
        cells = edited.get(row) or edited.setdefault(row, list(rows[row]))
        key = "loss" if table == "loss" else COLUMNS[table][column]
        if key in ("name", "fuel", "unit"):
            name = text.strip() or None
            cells[column] = keys_by_name.get(name or "", name) if key == "unit" else name
        elif key == "online":
            cells[column] = to_switch(text.strip() or None)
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
    return _adopt_strays(draft) if table == "units" else draft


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


def with_imported(draft: Draft, kind: str, imported: Draft) -> Draft:
    """Take `zones`, `losses` or the `profile` from a draft of the same units, and nothing else."""
    if kind == "losses":
        return replace(draft, loss=imported.loss)
    if kind == "profile":
        return replace(draft, periods=imported.periods, period_hours=imported.period_hours)
    keys = dict(zip(imported.names_by_key, draft.names_by_key, strict=True))
    return draft.with_table("zones", ((keys[row[0]], *row[1:]) for row in imported.zones))


def with_new_rows(draft: Draft, table: str, number: int = 1, unit_key: Cell = None) -> Draft:
    rows = draft.table(table)
    if table == "periods":
        return draft.with_table(table, [*rows, *[rows[-1]] * number])
    if table != "units":
        blank = (unit_key, *[None] * (len(COLUMNS[table]) - 1))
        return draft.with_table(table, [*rows, *[blank] * number])
    keys = range(_next_key(draft), _next_key(draft) + number)
    names = _fresh(draft, "G", len(rows) + 1)
    blanks = [None] * (len(UNIT_COLUMNS) - 2)
    added = [(name, True, *blanks, key) for key, name in zip(keys, names, strict=False)]
    draft = _with_loss_of(draft, [*range(len(rows)), *[None] * number])
    return draft.with_table(table, [*rows, *added])


def with_copies(draft: Draft, table: str, positions: Sequence[int]) -> Draft:
    """Copies go after the last of the rows that are copied."""
    rows, after = draft.table(table), max(positions) + 1
    copies = [rows[position] for position in positions]
    if table == "units":
        new_keys = dict(zip((cells[-1] for cells in copies), count(_next_key(draft)), strict=False))
        taken = set(draft.names_by_key.values())
        for number, cells in enumerate(copies):
            name = next(one for n in count(2) if (one := f"{cells[0] or ''} ({n})") not in taken)
            taken.add(name)
            copies[number] = (name, *cells[1:-1], new_keys[cells[-1]])
        for owned in ("zones", "pieces"):
            extra = [(new_keys[r[0]], *r[1:]) for r in draft.table(owned) if r[0] in new_keys]
            draft = draft.with_table(owned, [*draft.table(owned), *extra])
        draft = _with_loss_of(draft, [*range(after), *positions, *range(after, len(rows))])
    return draft.with_table(table, [*rows[:after], *copies, *rows[after:]])


def without_rows(draft: Draft, table: str, positions: Sequence[int]) -> Draft:
    rows = draft.table(table)
    kept = sorted(set(range(len(rows))) - set(positions))
    if table == "units":
        gone = {rows[position][-1] for position in positions}
        for owned in ("zones", "pieces"):
            draft = draft.with_table(owned, (r for r in draft.table(owned) if r[0] not in gone))
        draft = _with_loss_of(draft, kept)
    if table == "periods":
        kept = kept or [0]
    return draft.with_table(table, (rows[position] for position in kept))
