"""Reads loss coefficients from a grid, in 1/MW or per unit on a stated base."""

from __future__ import annotations

import re
from typing import Any

from engine import limits
from engine.errors import InputError
from engine.files.names import NameFinder
from engine.files.numbers import looks_numeric
from engine.files.reading import Question, Reading
from engine.files.sheets import Row, Sheet
from engine.wording import quoted


def read_loss(sheet: Sheet, rows: list[Row], names: list[str], reading: Reading) -> dict[str, Any]:
    size = len(names)
    if size > limits.UNITS_WITH_LOSSES:
        raise InputError(f"The limit is {limits.UNITS_WITH_LOSSES:,} units with a loss matrix.")
    finder = NameFinder(names)
    words = [sheet.name]
    columns: list[int] | None = None
    matrix: list[tuple[int | None, list[float]]] = []
    loss: dict[str, Any] = {}
    heading = ""
    for row in rows:
        filled = [column for column, cell in enumerate(row.cells) if cell is not None]
        texts = [row.text(column) for column in filled]
        is_labelled = not looks_numeric(row[filled[0]]) or len(filled) == size + 1
        label = texts[0] if is_labelled else heading
        part = (
            re.match(r"(?i)b_?(00|0)(?![\w.])", label)
            if finder.find(label) is None or len(matrix) == size
            else None
        )
        if not matrix and columns is None and (columns := _column_order(texts, size, finder)):
            words.append(texts[0] if len(texts) > size else "")
        elif not any(looks_numeric(row[column]) for column in filled[is_labelled:]):
            words.append(heading := " ".join(texts))
        elif re.search(r"(?i)\bbase|mva", label) and is_labelled and finder.find(label) is None:
            words.append(f"base {texts[1]} MVA")
        else:
            values = [_coefficient(sheet, row, column) for column in filled[is_labelled:]]
            key = (
                f"B{part[1]}"
                if part
                else "B"
                if len(matrix) < size
                else "B00"
                if len(values) == 1 < size + ("B0" in loss)
                else "B0"
            )
            if len(values) != (1 if key == "B00" else size) or key in loss:
                raise InputError(
                    f"{sheet.where(row)} has {len(values)} loss coefficients. B needs {size} rows "
                    f"of {size}, one for each unit; then may come a row of B0, and B00."
                )
            if key == "B":
                matrix.append((finder.find(label) if is_labelled else None, values))
            else:
                loss[key] = values
    if len(matrix) != size:
        raise InputError(f"The loss matrix has {len(matrix)} rows, but there are {size} units.")
    named = [index for index, _ in matrix if index is not None]
    row_order = named if len(set(named)) == size else columns or list(range(size))
    by_unit = sorted(range(size), key=(columns or row_order).__getitem__)
    base_mva = _base_mva(" ; ".join(words), reading)
    ordered = sorted(zip(row_order, matrix, strict=True))
    return {
        "B": [[values[column] / base_mva for column in by_unit] for _, (_, values) in ordered],
        "B0": [loss.get("B0", [0.0] * size)[column] for column in by_unit],
        "B00": loss.get("B00", [0.0])[0] * base_mva,
    }


def _column_order(texts: list[str], size: int, finder: NameFinder) -> list[int] | None:
    """The unit of each column, if this row names them all or numbers them from 1."""
    if len(texts) not in (size, size + 1):
        return None
    order = [index for text in texts[-size:] if (index := finder.find(text)) is not None]
    if len(set(order)) == size:
        return order
    return list(range(size)) if texts[-size:] == [str(n + 1) for n in range(size)] else None


def _coefficient(sheet: Sheet, row: Row, column: int) -> float:
    value = sheet.number(row, column)
    if not isinstance(value, float):
        raise InputError(f"{sheet.where(row)}: {quoted(row[column])} is not a loss coefficient.")
    return value


def _base_mva(words: str, reading: Reading) -> float:
    """B in 1/MW is B per unit on a base of 1."""
    if re.search(r"(?i)[x×*]\s*(10|1e)|10\s*\^", words):
        raise InputError("The loss matrix has a scale factor in its title. Multiply it out first.")
    stated = re.search(r"(?i)(\d+(?:\.\d+)?)\s*MVA|base\D{0,10}(\d+(?:\.\d+)?)", words)
    base_mva = reading.answers.loss_base or (float(stated[1] or stated[2]) if stated else None)
    if not base_mva and re.search(r"(?i)per.?unit|\bp\.?u\b", words):
        choices = {"100": "100 MVA", "1000": "1,000 MVA", "1": "they are in 1/MW after all"}
        raise Question("The loss coefficients are per unit. On what base?", "loss_base", choices)
    if base_mva and base_mva != 1:
        reading.notice(f"The loss coefficients are read as per unit on {base_mva:g} MVA.")
    return base_mva or 1.0
