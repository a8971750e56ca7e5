"""Reads a MATPOWER case as data. Nothing in it is run."""

from __future__ import annotations

import math
import re
from collections import Counter
from itertools import pairwise
from typing import Any

from engine.files.reading import Reading
from engine.model import limits
from engine.model.errors import InputError
from engine.model.wording import count, mw, quoted

# Columns of MATPOWER's tables, from 0.
BUS_LOAD = 2
GEN_STATUS, GEN_MAX, GEN_MIN = 7, 8, 9
COST_MODEL, COST_COUNT, COST_DATA = 0, 3, 4
PIECEWISE, POLYNOMIAL = 1, 2

_TABLES = ("bus", "gen", "gencost", "gen_name")
_COMMENT = re.compile(r"""('[^'\n]*'|"[^"\n]*")|[%#].*|(\.\.\.).*""")
_LITERAL = re.compile(
    r"""[\s;,]*(?:\w+\.)?([\w.]+)\s*=\s*"""
    r"""(\[[^\[\]]*\]|\{(?:'[^'\n]*'|[^{}'])*\})[ \t]*(?=[;,\n]|$)"""
)
_STATEMENT = re.compile(r"""[\s;,]*((?:'[^'\n]*'|[^;\n])*)""")
_CHANGES = re.compile(
    r"(?:^|[\s,\[])(?:(?:\w+\.)?(?:bus|gen|gencost)\b\s*(?:\(.*\))?|mpc|mpc\.\(.*)\s*[-+*/]?=(?!=)"
    r"|\[.*\bmpc\b.*\]\s*=|^(?:if|for|while|switch|eval\w*|run|load)\b"
)


def is_matpower(text: str) -> bool:
    return bool(
        re.search(r"(?m)^[ \t]*(?:\w+\.)?(?:gen|bus)[ \t]*=|^[ \t]*function[ \t]+mpc", text)
    )


def read_matpower(text: str, reading: Reading) -> dict[str, Any]:
    literals = _literals(text)
    for name in ("bus", "gen", "gencost"):
        if name not in literals:
            raise InputError(f"This MATPOWER case has no mpc.{name} table, which a dispatch needs.")
    gens = _matrix(*literals["gen"], GEN_MIN + 1)
    if len(gens) > limits.UNITS:
        raise InputError(f"The case has {len(gens):,} units; the limit is {limits.UNITS:,}.")
    costs = _matrix(*literals["gencost"], COST_DATA)
    if len(costs) not in (len(gens), 2 * len(gens)):
        raise InputError(f"mpc.gencost has {len(costs)} rows, but mpc.gen has {len(gens)}.")
    names = _names(literals.get("gen_name", (0, ""))[1], len(gens))
    units = [
        {"name": name, "p_min_mw": gen[GEN_MIN], "p_max_mw": gen[GEN_MAX]}
        | {"online": gen[GEN_STATUS] > 0}
        | _cost(line, cost, gen[GEN_MIN], gen[GEN_MAX])
        for name, (_, gen), (line, cost) in zip(names, gens, costs, strict=False)
    ]
    demand_mw = round(sum(bus[BUS_LOAD] for _, bus in _matrix(*literals["bus"], BUS_LOAD + 1)), 9)
    reading.notice(
        "The network is not modelled: no line limits, losses or reactive power. "
        f"The demand is the sum of the bus loads, {mw(demand_mw)}."
    )
    if len(costs) > len(gens):
        reading.notice("The costs of reactive power are left out.")
    if off := sum(not unit["online"] for unit in units):
        reading.notice(f"Off line, and kept in the table: {count(off, 'unit')}.")
    title = re.search(r"(?m)^[ \t]*function\b.*=\s*(\w+)", text)
    return {"name": title[1] if title else "", "demand_mw": demand_mw, "units": units}


def _literals(text: str) -> dict[str, tuple[int, str]]:
    """The line and the text of each table that is needed."""
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() == "%{"
        lines.append("" if depth else _COMMENT.sub(lambda m: m[1] or m[2] or "", line))
        depth -= depth > 0 and line.strip() == "%}"
    code = "\n".join(lines)
    tables: dict[str, tuple[int, str]] = {}
    position, line_number, counted = 0, 1, 0
    while position < len(code):
        literal = _LITERAL.match(code, position)
        found = literal or _STATEMENT.match(code, position)
        assert found is not None
        line_number += code.count("\n", counted, found.start(1))
        counted, position = found.start(1), max(found.end(), position + 1)
        if literal and literal[1] in _TABLES and literal[1] not in tables:
            tables[literal[1]] = (line_number, literal[2][1:-1])
        elif literal[1] in _TABLES if literal else _changes_tables(found[1], bool(tables)):
            raise InputError(
                f"Line {line_number} changes the case with code, which is not run, or has a table "
                f"that is not closed: {quoted(lines[line_number - 1].strip(), 60)}. "
                "Save the finished case from MATPOWER with savecase."
            )
    return tables


def _changes_tables(statement: str, has_tables: bool) -> bool:
    is_harmless = statement.startswith("function") or (
        not has_tables and re.fullmatch(r"mpc\s*=\s*struct(\(\))?\s*", statement)
    )
    return not is_harmless and bool(_CHANGES.search(statement[:500]))


def _matrix(first_line: int, body: str, least_columns: int) -> list[tuple[int, list[float]]]:
    rows = []
    carried = ""
    for line, text in enumerate(body.split("\n"), start=first_line):
        if text.rstrip().endswith("..."):
            carried += text.rstrip()[:-3] + " "
            continue
        for words in (part.replace(",", " ").split() for part in (carried + text).split(";")):
            try:
                values = [float(word) for word in words]
            except ValueError as error:
                raise InputError(
                    f"Line {line} holds code or text in a table of numbers: {quoted(text.strip())}."
                ) from error
            if values and len(values) < least_columns:
                raise InputError(
                    f"Line {line} has {len(values)} columns; it needs {least_columns}."
                )
            if values:
                rows.append((line, values))
        carried = ""
    if least_columns != COST_DATA:  # Cost rows are often left ragged.
        for line, values in rows:
            if len(values) != len(rows[0][1]):
                raise InputError(
                    f"Line {line} has {len(values)} columns, unlike the table's first."
                )
    return rows


def _names(body: str, size: int) -> list[str]:
    rows = re.findall(r"(?m)(?:^|;)[ \t]*'((?:[^'\n]|'')*)'", body)
    if len(rows) != size:
        rows = re.findall(r"'((?:[^'\n]|'')*)'", body)
    if len(rows) != size:
        return [f"G{number + 1}" for number in range(size)]
    names = [row.replace("''", "'").strip() for row in rows]
    counts = Counter(names)
    return [n if n and counts[n] == 1 else f"{n} G{i + 1}".strip() for i, n in enumerate(names)]


def _cost(line: int, row: list[float], low_mw: float, high_mw: float) -> dict[str, Any]:
    model, terms = row[COST_MODEL], row[COST_COUNT]
    needed = terms * (2 if model == PIECEWISE else 1)
    if model not in (PIECEWISE, POLYNOMIAL) or not 0 <= needed <= len(row) - COST_DATA or terms % 1:
        raise InputError(f"Line {line}: the cost's model or its number of terms is wrong.")
    data = row[COST_DATA : COST_DATA + int(needed)]
    if model == POLYNOMIAL:
        if any(data[:-4]):
            raise InputError(f"Line {line}: the cost is of a higher degree than cubic.")
        return {"cost": data[::-1][:4] or [0.0]}
    points = list(dict.fromkeys(zip(data[::2], data[1::2], strict=True)))
    if not points or any(not after[0] > before[0] for before, after in pairwise(points)):
        raise InputError(f"Line {line}: the points of a piecewise cost must rise in MW.")
    if len(points) == 1:
        return {"cost": [points[0][1]]}
    pieces: list[dict[str, Any]] = []
    for (from_mw, start), (to_mw, end) in pairwise(points):
        slope = (end - start) / (to_mw - from_mw)
        pieces.append(
            {"from_mw": from_mw, "to_mw": to_mw, "cost": [start - slope * from_mw, slope]}
        )
    if math.isfinite(low_mw + high_mw):  # MATPOWER carries the end pieces on to the limits.
        pieces[0]["from_mw"] = min(pieces[0]["from_mw"], low_mw)
        pieces[-1]["to_mw"] = max(pieces[-1]["to_mw"], high_mw)
    return {"cost_pieces": pieces}
