"""Decides which field each column of a unit table holds, and asks where it cannot tell."""

from __future__ import annotations

import re
from statistics import median

from engine.files.reading import Column, Question, Reading
from engine.files.tables.blocks import Block
from engine.files.tables.headers import key_of, measure_of, near_miss
from engine.files.tables.numbers import looks_numeric
from engine.model.errors import InputError
from engine.model.fields import FIELDS, UNIT_COLUMNS
from engine.model.wording import listing, quoted

SKIP = "skip"
REPEATABLE = ("zones_mw", "low_mw", "high_mw")
IMPORT_KEYS = (*UNIT_COLUMNS, "ramp_mw", "equation", "heat_rate", "fuel_price", *REPEATABLE)
MOST_COLUMNS = 200
_TRIPLES = (("a", "b", "c"), ("alpha", "beta", "gamma"))


def assign_columns(block: Block, reading: Reading) -> list[str]:
    width = max([len(block.headers), *(len(row.cells) for row in block.rows)])
    if width > MOST_COLUMNS:
        raise InputError(f"The table has {width:,} columns; the limit is {MOST_COLUMNS}.")
    headers = (block.headers + [""] * width)[:width]
    keys = [key_of(header) or SKIP for header in headers]
    try:
        if reading.answers.columns is not None:
            keys = _as_answered(reading.answers.columns, width)
        elif not block.headers:
            raise Question("The table has no header. What does each column hold?", "columns")
        else:
            keys = resolve_letters(block, keys, reading)
            _keep_one_name(block, keys)
            _ask_about_misspellings(headers, keys)
            _ask_about_numbered_terms(block, keys)
        keys = [key if key in IMPORT_KEYS else SKIP for key in keys]
        _check_complete(keys)
    finally:
        reading.columns = [
            Column(header, tuple(row.text(n) for row in block.rows[:4]), key)
            for n, header in enumerate(headers)
            for key in [keys[n] if keys[n] in IMPORT_KEYS else SKIP]
        ]
    unused = [
        quoted(header) if header else f"column {column + 1}"
        for column, header in enumerate(headers)
        if keys[column] == SKIP and any(row[column] is not None for row in block.rows)
    ]
    if unused:
        reading.notice(f"Left out: {listing(unused, 20)}.")
    return keys


def _as_answered(names: tuple[str, ...], width: int) -> list[str]:
    if len(names) > width:
        raise InputError(f"{len(names)} columns are named, but the table has {width}.")
    keys = [SKIP if name.strip() in (SKIP, "", "-") else key_of(name) or "" for name in names]
    for name, key in zip(names, keys, strict=True):
        if key not in (*IMPORT_KEYS, SKIP):
            raise InputError(f"{quoted(name)} is no column. Use {', '.join(IMPORT_KEYS)} or skip.")
    return keys + [SKIP] * (width - len(keys))


def resolve_letters(block: Block, keys: list[str], reading: Reading) -> list[str]:
    """a, b, c mean a + bP + cP² in half the literature, and aP² + bP + c in the other half."""
    triple = next((t for t in _TRIPLES if t[1] in keys), None)
    if triple is None or "c1" in keys:
        return keys
    first, middle, last = triple
    meaning = {}
    if "d" in keys and "valve_e" in keys and "valve_f" not in keys:
        meaning = {"d": "valve_e", "valve_e": "valve_f"}
        reading.notice("Columns d and e are read as the valve ripple |d·sin(e·(minimum − P))|.")
    elif "d" in keys:
        raise Question(
            'Column "d" may be a cubic term or part of a ripple. Which is it?', "columns"
        )
    forms = {
        "constant-first": f"{first} + {middle}·P + {last}·P²",
        "quadratic-first": f"{first}·P² + {middle}·P + {last}",
    }
    order = reading.answers.cost_order
    if order is None:
        roles = [_role(block, keys.index(k)) if k in keys else "zero" for k in (first, last)]
        if roles[0] in ("constant", "zero") and roles[1] in ("quadratic", "zero"):
            order = "constant-first"
        elif roles[0] in ("quadratic", "zero") and roles[1] in ("constant", "zero"):
            order = "quadratic-first"
        else:
            raise Question(
                f"The sizes of columns {first}, {middle} and {last} do not show which is the "
                "constant and which the quadratic term. What is the cost?",
                "cost_order",
                forms,
            )
        reading.notice(f"From the size of its terms, the cost is read as {forms[order]}.")
    ends = ("c0", "c2") if order == "constant-first" else ("c2", "c0")
    meaning |= {first: ends[0], middle: "c1", last: ends[1]}
    return [meaning.get(key, key) for key in keys]


def _role(block: Block, column: int) -> str:
    measure = measure_of(block.headers[column])
    if "/" in measure:
        return "quadratic" if "2" in measure else "open" if "w" in measure else "constant"
    size = _typical_size(block, column)
    return (
        "zero" if not size else "quadratic" if size < 0.3 else "constant" if size >= 5 else "open"
    )


def _typical_size(block: Block, column: int) -> float:
    cells = (block.sheet.number(row, column) for row in block.rows)
    return median([abs(cell) for cell in cells if isinstance(cell, float) and cell] or [0.0])


def _keep_one_name(block: Block, keys: list[str]) -> None:
    """Of a running number, a plant and a name, the name is the one with distinct words."""

    def merit(column: int) -> tuple[int, bool, bool]:
        cells = [row[column] for row in block.rows]
        is_called_name = bool(re.search("(?i)name", block.headers[column]))
        return len(set(cells) - {None}), not all(map(looks_numeric, cells[:3])), is_called_name

    columns = [column for column, key in enumerate(keys) if key == "name"]
    for column in sorted(columns, key=merit, reverse=True)[1:]:
        keys[column] = SKIP


def _ask_about_misspellings(headers: list[str], keys: list[str]) -> None:
    for header, key in zip(headers, keys, strict=True):
        meant = near_miss(header) if key == SKIP else None
        if meant in IMPORT_KEYS and meant not in keys and meant != "name":
            raise Question(
                f"Is the column {quoted(header)} meant to be {FIELDS[meant].label} ({meant})?",
                "columns",
            )


def _ask_about_numbered_terms(block: Block, keys: list[str]) -> None:
    """c2 is the quadratic term to some authors, and only the second term to others."""
    for column, header in enumerate(block.headers):
        is_numbered = keys[column] in ("c2", "c3") and re.match(r"(?i)[ac]_?\d\b", header)
        if is_numbered and _typical_size(block, column) >= 1:
            raise Question(
                f"The column {quoted(header)} is very large for {FIELDS[keys[column]].label}. "
                "Which power of P does each cost column multiply?",
                "columns",
            )


def _check_complete(keys: list[str]) -> None:
    for key in IMPORT_KEYS:
        if keys.count(key) > 1 and key not in REPEATABLE:
            raise Question(f"Two columns both hold {FIELDS[key].label}. Which counts?", "columns")
    if "p_max_mw" not in keys:
        raise Question("No column is known to hold the maximum output. Which does?", "columns")
    if not {"c0", "c1", "c2", "equation", "heat_rate"} & set(keys):
        raise Question("No column is known to hold a cost. Which do?", "columns")
    if keys.count("low_mw") != keys.count("high_mw"):
        raise Question("The zones' columns do not come in pairs. Which hold them?", "columns")
    if "heat_rate" in keys and "fuel_price" not in keys:
        raise Question("A heat rate needs a fuel price. Which column holds it?", "columns")
