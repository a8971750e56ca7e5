"""Decides which field each column of a table of units holds, and asks where it cannot tell."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.blocks import MOST_COLUMNS, Block
from engine.files.tables.cells.numbers import is_empty, looks_numeric
from engine.files.tables.columns.accounting import (
    account_for,
    is_owning_cost,
    subject_of,
)
from engine.files.tables.columns.column import (
    Column,
    headed_columns,
    named_field,
    show,
    which_counts,
    with_answers,
    without,
)
from engine.files.tables.columns.evidence import SURE, fits_cells, weigh
from engine.files.tables.columns.letters import resolve_letters, resolve_q
from engine.files.tables.columns.open_columns import (
    Weights,
    ask_about_doubts,
    ask_for_what_is_missing,
    is_vacant,
    which_column,
)
from engine.files.tables.columns.shares import with_shares_known
from engine.files.tables.headers.catalogue import (
    CATALOGUE,
    HARMLESS,
    IMPORT_KEYS,
    POINT_KEYS,
    REPEATABLE,
    SKIP,
    TEXT_KEYS,
    fit,
)
from engine.files.tables.headers.heading import field_words, key_of
from engine.files.tables.headers.measures import tidied
from engine.files.tables.headers.words import mentions
from engine.files.tables.kinds import KINDS
from engine.wording import figure, listing, mw


def assign_columns(block: Block, reading: Reading, elsewhere: Collection[str]) -> list[Column]:
    """The columns that count in a table of units. `elsewhere` has what other tables give."""
    columns = headed_columns(block)
    if len(columns) > MOST_COLUMNS:
        raise InputError(f"The table has {len(columns):,} columns; the limit is {MOST_COLUMNS}.")
    try:
        if block.kind == "units" and reading.answers.columns is not None:
            columns = _as_listed(columns, reading.answers.columns)
        columns = with_answers(columns, reading)
        _ask_if_nothing_is_known(block, columns)
        columns = resolve_letters(columns, reading)
        columns = resolve_q(columns, reading) if block.kind == "stores" else columns
        weights = [Counter() if c.is_answered else weigh(c, columns) for c in columns]
        columns = list(map(_as_weighed, columns, weights))
        columns = _with_guesses(columns, weights, elsewhere, reading)
        ask_about_doubts(columns, weights, elsewhere)
        columns = _with_one_name(columns, reading)
        known = [column for column in columns if column.key in IMPORT_KEYS]
        columns = _with_one_size(_without_rivals(columns, reading), reading)
        columns = _without_upkeep_twice(columns, reading)
        columns = _without_unpriced_fuel(columns, elsewhere, reading)
        ask_for_what_is_missing(columns, weights, elsewhere)
        columns = with_shares_known(columns, reading)
    finally:
        show(block, columns, reading)
    account_for(columns, known, reading)
    return [column for column in columns if column.key in IMPORT_KEYS]


def plain_columns(block: Block, reading: Reading) -> list[Column]:
    """The columns that count in a table whose headers need no weighing, such as one of lines."""
    kind = KINDS[block.kind]
    columns = with_answers(headed_columns(block), reading)
    if "c2" in kind.keys:
        columns = resolve_letters(columns, reading)
    show(block, columns, reading)
    known = [column for column in columns if column.key in kind.keys]
    for needed in kind.needs:
        if all(column.key not in needed for column in known):
            text = f"In {block.name}, which column holds the {CATALOGUE[needed[0]].label.lower()}?"
            raise which_column(text, columns, needed)
    settled = _without_rivals(_with_one_name(known, reading), reading)
    used = [column for column in settled if column.key in kind.keys]
    account_for(columns, known, reading)
    return with_shares_known(used, reading)


def _ask_if_nothing_is_known(block: Block, columns: list[Column]) -> None:
    if block.kind != "units" or any(column.is_answered for column in columns):
        return
    if not any(block.headers):
        raise Question("The table has no header. What does each column hold?", "columns")
    if {column.key for column in columns} <= {SKIP, "name", "kind"} and not any(
        field_words(header) & {"capacity", "cost", "max"} for header in block.headers
    ):
        raise Question(
            f"This does not look like a table of units: no header, such as "
            f"{listing([c.title for c in columns if c.header][:3])}, names a capacity or a cost.",
            "columns",
        )


def _as_listed(columns: list[Column], names: tuple[str, ...]) -> list[Column]:
    if len(names) > len(columns):
        raise InputError(f"{len(names)} columns are named, but the table has {len(columns)}.")
    keys = [named_field(name, IMPORT_KEYS) for name in names] + [SKIP] * len(columns)
    return [replace(column, key=keys[column.position], is_answered=True) for column in columns]


def _as_weighed(column: Column, weights: Weights) -> Column:
    """For a column whose header spells a field."""
    if column.is_answered or column.key not in CATALOGUE:
        return column
    key, weight = weights.most_common(1)[0]
    is_cost = key in ("c0", "c1", "vom", "equation")
    if weight <= 0 or (is_cost and is_owning_cost(column)):
        return column.as_field(SKIP if weight <= 0 else HARMLESS)
    digits = re.search(r"\d+", column.header) if key in POINT_KEYS else None
    return replace(column, key=key, number=int(digits[0]) if digits else column.number)


def _with_guesses(
    columns: list[Column], weights: list[Weights], elsewhere: Collection[str], reading: Reading
) -> list[Column]:
    """A column takes a field that no header spells, if it is clearly the best for it."""
    columns = list(columns)
    guesses = {}
    for column in columns:
        best = weights[column.position].most_common(2)
        is_clear = best and best[0][1] >= SURE and (len(best) == 1 or best[0][1] > best[1][1])
        if is_clear and column.key not in (*IMPORT_KEYS, HARMLESS):
            guesses[column] = best[0][0]
    keys = {*elsewhere, *(column.key for column in columns)}
    counts = Counter(guesses.values())
    for column, key in guesses.items():
        has_guessed_rate = key != "heat_rate" and "heat_rate" in counts
        if counts[key] == 1 and is_vacant(key, keys | {"heat_rate"} if has_guessed_rate else keys):
            columns[column.position] = column.as_field(key)
            reading.notice(f"{column.title} is read as the {CATALOGUE[key].label.lower()}.")
    return columns


def _without_upkeep_twice(columns: list[Column], reading: Reading) -> list[Column]:
    """A linear cost may be the sum of the variable O&M and another column."""
    by_key = {column.key: column for column in columns}
    whole = by_key.get("c1")
    upkeep = by_key.get("vom")
    if whole is None or upkeep is None or upkeep.is_answered or upkeep.values.are_zero:
        return columns
    for rest in columns:
        rows = list(zip(*(c.values.by_row for c in (whole, upkeep, rest)), strict=True))
        figures = [[cell for cell in row if isinstance(cell, float)] for row in rows]
        if rest not in (whole, upkeep) and all(
            len(row) == 3 and math.isclose(row[0], row[1] + row[2], abs_tol=0.011)
            for row in figures
        ):
            reading.notice(f"{whole.title} is already {upkeep.title} plus {rest.title}.")
            reading.ledger.use(*subject_of(rest))
            return without(columns, (upkeep, rest), f"{whole.title} includes it", reading)
    return columns


def _without_unpriced_fuel(
    columns: list[Column], elsewhere: Collection[str], reading: Reading
) -> list[Column]:
    """A heat rate with no price, beside a cost for each MWh that may or may not hold the fuel."""
    keys = {*elsewhere, *(column.key for column in columns)}
    if "fuel_price" in keys or "c1" not in keys:
        return columns
    rates = [
        column
        for column in columns
        if column.key in ("heat_rate", "efficiency") or column.key.endswith("_fuel")
    ]
    for column in rates:
        reading.ledger.leave_out(
            *subject_of(column),
            rule="any cost of fuel beyond the linear cost, as no fuel has a price",
        )
    return without(columns, rates, "no fuel has a price. Choose the price's column too", reading)


def _with_one_name(columns: list[Column], reading: Reading) -> list[Column]:
    """Of a running number, a plant and a name, the name is the one with distinct words."""

    def merit(column: Column) -> tuple[bool, int, bool, bool, bool]:
        cells = column.values.filled
        is_worded = not all(map(looks_numeric, cells[:3]))
        return (
            column.is_answered,
            len(set(cells)),
            not mentions(column.header, "bidder", "seller", "supplier", "participant", "genco"),
            is_worded,
            mentions(column.header, "name"),
        )

    others = sorted((c for c in columns if c.key == "name"), key=merit, reverse=True)[1:]
    return without(columns, others, "another column holds the names", reading)


def _without_rivals(columns: list[Column], reading: Reading) -> list[Column]:
    dropped: list[Column] = []
    for key in dict.fromkeys(c.key for c in columns if c.key in KINDS[c.values.block.kind].keys):
        rivals = [column for column in columns if column.key == key]
        if len(rivals) > 1 and key not in REPEATABLE and not _are_for_different_fuels(rivals):
            kept = _one_that_counts(rivals)
            dropped += [column for column in rivals if column != kept]
            for other in rivals:
                if kept.is_answered and key not in TEXT_KEYS and _content(other) != _content(kept):
                    reading.ledger.leave_out(*subject_of(other))
    return without(columns, dropped, "another column holds that. Leave that one out", reading)


def _are_for_different_fuels(rivals: list[Column]) -> bool:
    """As heat contents by the tonne and by the gallon are, where no row has both."""
    block = rivals[0].values.block
    return (block.kind, rivals[0].key) == ("fuels", "heat_content") and all(
        sum(not is_empty(row[column.position]) for column in rivals) <= 1 for row in block.rows
    )


def _one_that_counts(rivals: list[Column]) -> Column:
    """Of columns with one field: an answered one, or the only one that says something new."""
    answered = [column for column in rivals if column.is_answered]
    if rivals[0].key in ("bus", "line", "link"):  # Such as its number, and then its name.
        return (answered or rivals)[0]
    fitting = [column for column in rivals if fits_cells(column, column.key)]
    distinct = {_content(column): column for column in reversed(answered or fitting or rivals)}
    kept = [column for content, column in distinct.items() if any(content)] or rivals[:1]
    if len(kept) > 1:
        label = CATALOGUE[rivals[0].key].label
        text = f"Two columns both hold {label}, and they differ. Which counts?"
        skips = {a: words for column in kept for a, words in column.offer_to_skip.items()}
        raise Question(text, "column", skips) if answered else which_counts(text, kept[::-1])
    return kept[0]


def _content(column: Column) -> tuple[object, ...]:
    found = fit(column.measure, column.key) if column.measure else None
    cells = column.values.by_row
    scale = found[0].scale if found else 1
    return tuple(tidied(cell * scale) if isinstance(cell, float) else cell for cell in cells)


def _with_one_size(columns: list[Column], reading: Reading) -> list[Column]:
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
        if not number and _content(each) != _content(total):
            reading.ledger.leave_out(*subject_of(total))
        if number and not each.is_answered:
            _ask_if_sizes_disagree(each, number, total)
    return without(columns, [dropped], "another column gives each unit's maximum", reading)


def _ask_if_sizes_disagree(each: Column, number: Column, total: Column) -> None:
    for size, many, whole in zip(*map(_content, (each, number, total)), strict=True):
        if not (isinstance(size, float) and isinstance(many, float) and isinstance(whole, float)):
            continue
        if not math.isclose(size * many, whole, rel_tol=0.01):
            raise Question(
                f"The table gives capacities in two ways that disagree: "
                f"{figure(many)} × {mw(size)} is not {mw(whole)}. Which counts?",
                "column",
                {
                    total.answer("p_max_mw"): f"{total.title}, with each row as one unit",
                    each.answer("p_max_mw"): f"{number.title} units of {each.title} each",
                },
            )
