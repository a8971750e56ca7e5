"""Writes rows as CSV or as a workbook, so that text stays text and numbers stay numbers."""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from engine import limits
from engine.errors import InputError
from engine.files.storage import write_bytes, write_pieces
from engine.files.tables.cells.workbook import unpacked_bytes
from engine.files.tables.names import as_text
from engine.files.tables.workbook_writing import (
    BOLD,
    MOST_WORKBOOK_COLUMNS,
    MOST_WORKBOOK_ROWS,
    PLAIN,
    Cells,
    Worksheet,
    workbook_bytes,
)
from engine.wording import exact_text


@dataclass(frozen=True)
class RowBlock:
    """Some rows by column, which is quicker to write. Each is a list, or the one cell of all."""

    size: int
    columns: Sequence[object]

    def rows(self) -> Iterator[Sequence[object]]:
        columns = (one if isinstance(one, list) else repeat(one, self.size) for one in self.columns)
        return zip(*columns, strict=True)


Rows = Iterable[Sequence[object]]
RowsOrBlocks = Iterable[Sequence[object] | RowBlock]
REMEMBERED_CELLS = 20_000
"""Most of a long report's cells repeat those of the row before, or of the period before."""
_WIDTHS = (21,) * 16


def _figure_text(value: float, separator: str, decimal_mark: str) -> str:
    text = exact_text(value)
    if separator == ";" and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        text += "0"  # Or 1,125 could be read as more than a thousand.
    return text.replace(".", decimal_mark)


def delimited(rows: Rows, separator: str = ",", decimal_mark: str = ".") -> str:
    """Rows as CSV text, with text guarded so that a spreadsheet takes it as text."""
    return "".join(_lines(rows, separator, decimal_mark))


def _lines(rows: RowsOrBlocks, separator: str, decimal_mark: str) -> Iterator[str]:
    @lru_cache(REMEMBERED_CELLS, typed=True)
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return _figure_text(cell, separator, decimal_mark)
        if not isinstance(cell, str):
            return "" if cell is None else str(cell)
        # The csv module quotes only its own separator, but LibreOffice splits at any of these.
        needs_quotes = not set(cell).isdisjoint(',;\t"\r\n')
        return '"' + as_text(cell).replace('"', '""') + '"' if needs_quotes else as_text(cell)

    for row in rows:
        if isinstance(row, RowBlock):
            texts = [
                [*map(text, one)] if isinstance(one, list) else text(one) for one in row.columns
            ]
            lines: Iterable[Any] = RowBlock(row.size, texts).rows()
            yield "\r\n".join([*map(separator.join, lines), ""])
        else:
            yield separator.join(map(text, row)) + "\r\n"


def save_table(path: Path, rows: RowsOrBlocks, *, semicolons: bool = False) -> None:
    """CSV, written as its rows come; or a workbook if the name ends in .xlsx."""
    if path.suffix.lower() == ".xlsx":
        save_workbook(path, {"Report": rows})
    else:
        lines = _lines(rows, ";", ",") if semicolons else _lines(rows, ",", ".")
        # Excel needs the mark to show accents.
        write_pieces(path, chain([BOM_UTF8], map(str.encode, lines)))


def _refuse_too_large(sheets: Mapping[str, Sequence[Sequence[object]]]) -> None:
    for name, rows in sheets.items():
        columns = max(map(len, rows), default=0)
        if len(rows) > MOST_WORKBOOK_ROWS or columns > MOST_WORKBOOK_COLUMNS:
            raise InputError(
                f"The sheet {name} needs {len(rows):,} rows and {columns:,} columns, but a "
                f"workbook has {MOST_WORKBOOK_ROWS:,} and {MOST_WORKBOOK_COLUMNS:,}. "
                "Use JSON or CSV."
            )
    cells = sum(len(row) for rows in sheets.values() for row in rows)
    if cells > limits.TABLE_CELLS:
        raise InputError(
            f"That is too large for a workbook that can be read back: it has {cells:,} cells, and "
            f"the limit is {limits.TABLE_CELLS:,}. Use JSON or CSV."
        )


def rows_of(records: Sequence[Mapping[str, object]]) -> Rows:
    """A header from the first record's keys, and then a row for each record."""
    return [list(records[0]), *(list(record.values()) for record in records)]


def save_workbook(path: Path, sheets: Mapping[str, RowsOrBlocks]) -> None:
    """Whole or not at all. Raises `InputError`."""
    listed = {name: _listed(rows) for name, rows in sheets.items()}
    _refuse_too_large(listed)
    headed = {name: Worksheet(_WIDTHS, _with_bold_header(rows)) for name, rows in listed.items()}
    content = workbook_bytes(path, headed)
    if unpacked_bytes(content) > limits.FILE_BYTES:
        raise InputError("That is too large for a workbook that can be read back. Use JSON or CSV.")
    write_bytes(path, content)


def _listed(rows: RowsOrBlocks) -> list[Sequence[object]]:
    return [one for row in rows for one in (row.rows() if isinstance(row, RowBlock) else [row])]


def _with_bold_header(rows: Rows) -> Iterator[Cells]:
    for line, row in enumerate(rows):
        yield [(value, PLAIN if line else BOLD) for value in row]
