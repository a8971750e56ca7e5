"""Writes rows as CSV or as a workbook, so that text stays text and numbers stay numbers."""

from __future__ import annotations

import contextlib
import io
import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

from engine import limits
from engine.errors import InputError
from engine.files.storage import cause_of, write_bytes, write_pieces
from engine.files.tables.cells.workbook import unpacked_bytes
from engine.files.tables.names import as_text
from engine.wording import exact_text

Rows = Iterable[Sequence[object]]
MOST_WORKBOOK_ROWS = 1_048_576
MOST_WORKBOOK_COLUMNS = 16_384
REMEMBERED_CELLS = 20_000
"""Most of a long report's cells repeat those of the row before, or of the period before."""
LONGEST_CELL = 32_767
"""In a workbook. openpyxl would cut a longer text short without a word."""


def _figure_text(value: float, separator: str, decimal_mark: str) -> str:
    text = exact_text(value)
    if separator == ";" and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        text += "0"  # Or 1,125 could be read as more than a thousand.
    return text.replace(".", decimal_mark)


def delimited(rows: Rows, separator: str = ",", decimal_mark: str = ".") -> str:
    """Rows as CSV text, with text guarded so that a spreadsheet takes it as text."""
    return "".join(_lines(rows, separator, decimal_mark))


def _lines(rows: Rows, separator: str, decimal_mark: str) -> Iterator[str]:
    @lru_cache(REMEMBERED_CELLS, typed=True)
    def text(cell: object) -> str:
        if isinstance(cell, float):
            return _figure_text(cell, separator, decimal_mark)
        if not isinstance(cell, str):
            return "" if cell is None else str(cell)
        # The csv module quotes only its own separator, but LibreOffice splits at any of these.
        needs_quotes = not set(cell).isdisjoint(',;\t"\r\n')
        return '"' + as_text(cell).replace('"', '""') + '"' if needs_quotes else as_text(cell)

    return (separator.join(map(text, row)) + "\r\n" for row in rows)


def save_table(path: Path, rows: Rows, *, semicolons: bool = False) -> None:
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


def save_workbook(path: Path, sheets: dict[str, Rows]) -> None:
    """Whole or not at all. Raises `InputError`."""
    from openpyxl import Workbook

    listed = {name: list(rows) for name, rows in sheets.items()}
    _refuse_too_large(listed)
    book = Workbook(write_only=True)
    buffer = io.BytesIO()
    try:
        for name, rows in listed.items():
            _add_sheet(book, name, rows)
        book.save(buffer)
    except InputError:
        _discard(book)
        raise
    except OSError as error:
        _discard(book)
        raise InputError(
            f"Cannot write {path}: {cause_of(error)}. A workbook is first put together in the "
            "system's folder for temporary files. Nothing was changed."
        ) from error
    if unpacked_bytes(buffer.getvalue()) > limits.FILE_BYTES:
        raise InputError("That is too large for a workbook that can be read back. Use JSON or CSV.")
    write_bytes(path, buffer.getvalue())


def _add_sheet(book: Any, name: str, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    bold = Font(bold=True)
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for column in "ABCDEFGHIJKLMNOP":
        sheet.column_dimensions[column].width = 21
    for line, row in enumerate(rows):
        cells = []
        for value in row:
            if isinstance(value, str) and len(value) > LONGEST_CELL:
                sheet.close()
                raise InputError(
                    f"Row {line + 1} of {name} has more text than a workbook's cell can hold. "
                    "Use JSON."
                )
            # Left to itself openpyxl rounds the last digit, and takes =1+1 for a formula.
            shown: Any = exact_text(value) if isinstance(value, float) else value
            cell = WriteOnlyCell(sheet, shown)
            if isinstance(value, float | str):
                cell.data_type = "n" if isinstance(value, float) else "s"
            if line == 0:
                cell.font = bold
            cells.append(cell)
        sheet.append(cells)
    sheet.close()  # So that a full disk is met here, with one sheet open at most.


def _discard(book: Any) -> None:
    """openpyxl would keep its temporary files until we exit, and fail again as it closed them."""
    for sheet in book.worksheets:
        if writer := sheet._writer:
            for finish in (writer.close, writer.cleanup):
                with contextlib.suppress(OSError):
                    finish()
