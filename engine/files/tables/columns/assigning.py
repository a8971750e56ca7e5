"""Decides which field each column of a table of units holds, and asks where it cannot tell."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from engine.files.reading import Question, Reading
from engine.files.tables.blocks import MOST_COLUMNS, Block
from engine.files.tables.cells.numbers import is_empty, looks_numeric, to_switch
from engine.files.tables.columns.column import (
    Column,
    headed_columns,
    named_field,
    previews,
    which_counts,
    with_answers,
)
from engine.files.tables.columns.figures import is_yearly
from engine.files.tables.columns.letters import (
    ask_about_numbered_terms,
    numbers_in,
    resolve_letters,
)
from engine.files.tables.columns.shares import with_shares_known
from engine.files.tables.headers.catalogue import (
    CATALOGUE,
    IMPORT_KEYS,
    POINT_KEYS,
    REPEATABLE,
    SIZE_KEYS,
    SKIP,
    fit,
)
from engine.files.tables.headers.heading import key_of, near_miss
from engine.files.tables.headers.measures import parse_measure, tidied
from engine.files.tables.headers.words import mentions, words_of
from engine.model.errors import InputError
from engine.model.fields import COST_KEYS
from engine.model.wording import figure, listing, mw

_UNMODELLED = {
    "storage": "storage",
    "emission": "emissions, and any limit or price on them",
    "reservoir": "limits on energy",
}


def assign_columns(block: Block, reading: Reading, *, is_main: bool = True) -> list[Column]:
    """The columns that count. The main table's are also left in `reading`, for the preview."""
    columns = headed_columns(block)
    if len(columns) > MOST_COLUMNS:
        raise InputError(f"The table has {len(columns):,} columns; the limit is {MOST_COLUMNS}.")
    try:
        if is_main and reading.answers.columns is not None:
            columns = _as_listed(columns, reading.answers.columns)
        columns = with_answers(columns, reading, IMPORT_KEYS, by_number=is_main)
        if not block.headers and not any(column.is_answered for column in columns):
            raise Question("The table has no header. What does each column hold?", "columns")
        columns = _in_context(block, resolve_letters(block, columns, reading))
        columns = _without_yearly_costs(columns, reading)
        columns = _without_rivals(block, _with_one_name(block, columns))
        columns = with_shares_known(block, _with_one_size(block, columns), reading)
        _ask_about_misspellings(columns)
        ask_about_numbered_terms(block, columns)
    finally:
        columns = [c if c.key in IMPORT_KEYS else c.as_field(SKIP) for c in columns]
        if is_main:
            reading.columns = previews(block, columns)
    _note_left_out(block, [column for column in columns if column.key == SKIP], reading)
    return [column for column in columns if column.key != SKIP]


def _as_listed(columns: list[Column], names: tuple[str, ...]) -> list[Column]:
    if len(names) > len(columns):
        raise InputError(f"{len(names)} columns are named, but the table has {len(columns)}.")
    keys = [named_field(name, IMPORT_KEYS) for name in names] + [SKIP] * len(columns)
    return [replace(column, key=keys[column.position], is_answered=True) for column in columns]


def _in_context(block: Block, columns: list[Column]) -> list[Column]:
    """Some headers mean one thing alone, and another beside certain others."""
    keys = [column.key for column in columns]
    has_points = "point_mw" in keys and (keys.count("point_mw") > 1 or "point_price" in keys)

    def meant(column: Column) -> Column:
        key, digit = (
            column.key,
            re.search(r"\d", heading_words := " ".join(words_of(column.header))),
        )
        cells = [cell for row in block.rows if (cell := row[column.position]) is not None]
        if (
            has_points
            and digit
            and key in ("p_prev_mw", *COST_KEYS)
            and heading_words.split()[0] in ("power", "cost")
            and "x" not in heading_words
        ):
            column = replace(
                column,
                key="point_mw" if key == "p_prev_mw" else "point_price",
                number=int(digit[0]),
            )
        if (
            column.key == "point_price"
            and not column.measure
            and mentions(column.header, "cost")
            and not mentions(column.header, "marginal", "incremental")
        ):
            raise Question(
                f"Is {column.title} the cost of an hour at its point, or a price up to it?",
                "column",
                {
                    column.answer(column.key, "$/h"): "the cost of an hour",
                    column.answer(column.key, "$/MWh"): "a price for each MWh",
                },
            )
        if (
            key == "equation"
            and not mentions(column.header, "equation", "curve", "function")
            and cells
            and all(looks_numeric(cell) or is_empty(cell) for cell in cells)
        ):
            return column.as_field("c1")
        if key == "name" and keys.count("name") > 1 and mentions(column.header, "units", "number"):
            counts = numbers_in(block, column)
            if (
                counts
                and counts != list(range(1, len(counts) + 1))
                and (mentions(column.header, "units") or len(set(counts)) < len(counts))
            ):
                return column.as_field("count")
        if (
            "state_hours" in keys
            and key in ("online", "prev_hours")
            and mentions(column.header, "status")
        ):
            return column.as_field("was_on")
        if (
            key == "prev_hours"
            and not column.measure
            and all(isinstance(to_switch(cell), bool) for cell in cells)
        ):
            return column.as_field("was_on")
        if key in SIZE_KEYS and _is_energy(column) and sum(one in SIZE_KEYS for one in keys) > 1:
            return column.as_field(SKIP)  # The size of a store.
        if (
            key == "zones_mw"
            and len(words_of(column.header)) == 1
            and not re.search("(?i)poz", column.header)
            and not any(re.search(r"\d\D+\d", str(c).removesuffix(".0")) for c in cells)
        ):
            return column.as_field(SKIP)  # A zone of the map, and no range of MW.
        if key == "cold_hours" and {"hot_after", "warm_after"} & set(keys):
            return column.as_field("cold_after")
        if key == SKIP and words_of(column.header)[:1] == ("power",) == words_of(
            column.header.partition("(")[0]
        ):
            return column.as_field(
                "p_prev_mw"
                if block.kind == "details"
                else SKIP
                if SIZE_KEYS & set(keys)
                else "p_max_mw"
            )
        return column.as_field(SKIP) if key in POINT_KEYS and not has_points else column

    return [column if column.is_answered else meant(column) for column in columns]


def _without_yearly_costs(columns: list[Column], reading: Reading) -> list[Column]:
    def is_owning(column: Column) -> bool:
        is_cost = column.key in ("c0", "c1", "vom", "equation", SKIP) and not column.is_answered
        return is_cost and (is_yearly(column) or mentions(column.header, "investment"))

    if owning := [column.title for column in columns if is_owning(column)]:
        reading.notice(
            f"Yearly and investment costs do not change a dispatch, and are left out: "
            f"{listing(owning)}."
        )
    return [column.as_field(SKIP) if is_owning(column) else column for column in columns]


def _with_one_name(block: Block, columns: list[Column]) -> list[Column]:
    """Of a running number, a plant and a name, the name is the one with distinct words."""

    def merit(column: Column) -> tuple[bool, int, bool, bool]:
        cells = [row[column.position] for row in block.rows]
        is_worded = not all(map(looks_numeric, cells[:3]))
        return (
            column.is_answered,
            len(set(cells) - {None}),
            is_worded,
            mentions(column.header, "name"),
        )

    others = sorted((c for c in columns if c.key == "name"), key=merit, reverse=True)[1:]
    return [column.as_field(SKIP) if column in others else column for column in columns]


def _without_rivals(block: Block, columns: list[Column]) -> list[Column]:
    """Of columns with one field, an answered one counts; or the only one that says something
    new.
    """
    dropped: list[Column] = []
    for key in dict.fromkeys(
        c.key for c in columns if c.key in IMPORT_KEYS and c.key not in REPEATABLE
    ):
        rivals = [column for column in columns if column.key == key]
        if len(rivals) == 1:
            continue
        answered = [column for column in rivals if column.is_answered]
        distinct = {_content(block, column): column for column in reversed(answered or rivals)}
        kept = [column for content, column in distinct.items() if any(content)] or rivals[:1]
        if len(kept) > 1:
            text = f"Two columns both hold {CATALOGUE[key].label}, and they differ. Which counts?"
            raise which_counts(text, kept[::-1]) if not answered else Question(text, "columns")
        dropped += [column for column in rivals if column != kept[0]]
    return [column.as_field(SKIP) if column in dropped else column for column in columns]


def _content(block: Block, column: Column) -> tuple[object, ...]:
    found = fit(column.measure, column.key) if column.measure else None
    cells = (block.sheet.number(row, column.position) for row in block.rows)
    scale = found[0].scale if found else 1
    return tuple(tidied(cell * scale) if isinstance(cell, float) else cell for cell in cells)


def _with_one_size(block: Block, columns: list[Column]) -> list[Column]:
    """A capacity may be given for each unit, for all of a row's units, or both."""
    by_key = {column.key: column for column in columns}
    each, total, number = (by_key.get(key) for key in ("p_max_mw", "total_mw", "count"))
    dropped = None
    if (
        each
        and number
        and each.is_answered
        and not number.is_answered
        and key_of(each.header) == "total_mw"
    ):
        dropped = number  # The user chose the whole row as one unit.
    elif each and total:
        dropped = total
        if number and not each.is_answered:
            for size, many, whole in zip(
                *(_content(block, c) for c in (each, number, total)), strict=True
            ):
                if (
                    isinstance(size, float)
                    and isinstance(many, float)
                    and isinstance(whole, float)
                    and not math.isclose(size * many, whole, rel_tol=0.01)
                ):
                    raise Question(
                        f"The table gives capacities in two ways that disagree: "
                        f"{figure(many)} × {mw(size)} is not {mw(whole)}. Which counts?",
                        "column",
                        {
                            total.answer("p_max_mw"): f"{total.title}, with each row as one unit",
                            each.answer("p_max_mw"): f"{number.title} units of {each.title} each",
                        },
                    )
    return [column.as_field(SKIP) if column == dropped else column for column in columns]


def _ask_about_misspellings(columns: list[Column]) -> None:
    keys = {column.key for column in columns} | {"name", "kind"}
    for column in columns:
        is_unknown = column.key == SKIP and not column.is_answered and not key_of(column.header)
        meant = near_miss(column.header) if is_unknown and not is_yearly(column) else None
        if meant in IMPORT_KEYS and meant not in keys:
            raise Question(
                f"Is the column {column.title} meant to be {CATALOGUE[meant].label} ({meant})?",
                "column",
                {column.answer(meant): "yes", column.answer(SKIP): "no: leave it out"},
            )


def _note_left_out(block: Block, columns: list[Column], reading: Reading) -> None:
    filled = [c for c in columns if any(not is_empty(row[c.position]) for row in block.rows)]
    counting = [
        c for c in filled if any(row[c.position] not in (None, 0, "0") for row in block.rows)
    ]
    for word, what in _UNMODELLED.items():
        if titles := [
            c.title
            for c in counting
            if mentions(c.header, word) or (word == "reservoir" and _limits_energy(c))
        ]:
            reading.cannot_model(f"{what} ({listing(titles, 3)}).")
    if filled:
        reading.notice(f"Left out: {listing([column.title for column in filled], 20)}.")


def _is_energy(column: Column) -> bool:
    measure = parse_measure(column.measure)
    return measure is not None and measure.dimension == {("power", 1), ("time", 1)}


def _limits_energy(column: Column) -> bool:
    is_limit = mentions(column.header, "energy") and mentions(column.header, "max", "limit")
    return is_limit or _is_energy(column)
