"""Cost coefficients that are headed only by letters or numbers."""

from __future__ import annotations

import re
from statistics import median

from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block, is_total
from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.columns.column import Column
from engine.files.tables.headers.catalogue import SKIP, fit
from engine.model.fields import FIELDS

_TRIPLES = (("a", "b", "c"), ("alpha", "beta", "gamma"))


def resolve_letters(block: Block, columns: list[Column], reading: Reading) -> list[Column]:
    """a, b, c mean a + bP + cP² in half the literature, and aP² + bP + c in the other half."""
    keys = [column.key for column in columns]
    triple = next((t for t in _TRIPLES if t[1] in keys), None)
    if triple is None or "c1" in keys:
        return columns
    first, middle, last = triple
    meaning = {}
    if "d" in keys and "valve_e" in keys and "valve_f" not in keys:
        meaning = {"d": "valve_e", "valve_e": "valve_f"}
        reading.notice("Columns d and e are read as the valve ripple |d·sin(e·(minimum − P))|.")
    elif "d" in keys:
        fourth = columns[keys.index("d")]
        choices = {
            fourth.answer("c3"): "the cubic term",
            fourth.answer("valve_e"): "the ripple's height",
            fourth.answer(SKIP): "neither",
        }
        raise Question(
            'Column "d" may be a cubic term or part of a ripple. Which is it?', "column", choices
        )
    forms = {
        "constant-first": f"{first} + {middle}·P + {last}·P²",
        "quadratic-first": f"{first}·P² + {middle}·P + {last}",
    }
    order = reading.answers.cost_order
    if order is None:
        roles = [
            _role(block, columns[keys.index(k)]) if k in keys else "zero" for k in (first, last)
        ]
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
    return [column.as_field(meaning.get(column.key, column.key)) for column in columns]


def _role(block: Block, column: Column) -> str:
    if "/" in column.measure:
        return (
            "quadratic"
            if fit(column.measure, "c2")
            else "constant"
            if fit(column.measure, "c0")
            else "open"
        )
    size = typical_size(block, column)
    return (
        "zero" if not size else "quadratic" if size < 0.3 else "constant" if size >= 5 else "open"
    )


def numbers_in(block: Block, column: Column) -> list[float]:
    rows = (
        row
        for row in block.rows
        if looks_numeric(row[column.position]) and not is_total(row.text(0))
    )
    return [
        cell for row in rows if isinstance(cell := block.sheet.number(row, column.position), float)
    ]


def typical_size(block: Block, column: Column) -> float:
    return median([abs(number) for number in numbers_in(block, column) if number] or [0.0])


def ask_about_numbered_terms(block: Block, columns: list[Column]) -> None:
    """c2 is the quadratic term to some authors, and only the second term to others."""
    for column in columns:
        is_numbered = column.key in ("c2", "c3") and re.match(r"(?i)[ac]_?\d\b", column.header)
        if (
            is_numbered
            and not (column.is_answered or column.measure)
            and typical_size(block, column) >= 1
        ):
            raise Question(
                f"The column {column.title} is very large for {FIELDS[column.key].label}. "
                "Which power of P does each cost column multiply?",
                "columns",
            )
