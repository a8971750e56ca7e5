"""Grids of cells, from delimited text or from a workbook."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any

from engine.files.decoding import decode
from engine.files.reading import Reading
from engine.files.tables.numbers import Cell, infer_decimal, looks_numeric, to_number
from engine.model import limits
from engine.model.errors import InputError
from engine.model.wording import exact_text

MOST_ROWS = 2 * limits.UNITS * limits.PIECES_PER_UNIT
HEAD_ROWS = limits.UNITS + 1000


@dataclass(frozen=True)
class Row:
    """A row that is not empty. Text is trimmed, and empty cells are None."""

    line: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else None

    def text(self, column: int) -> str:
        cell = self[column]
        return exact_text(cell) if isinstance(cell, float) else "" if cell is None else str(cell)

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell is not None]


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[Row]
    decimal: str | None

    def where(self, row: Row) -> str:
        return f'Sheet "{self.name}", row {row.line}' if self.name else f"Line {row.line}"

    def number(self, row: Row, column: int) -> Cell:
        return to_number(row[column], self.decimal, f"{self.where(row)}: ")


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This workbook is in the old .xls form or has a password. Save it as .xlsx."
        )
    return content.startswith(b"PK\x03\x04")


def unpacked_bytes(workbook: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return sum(part.file_size for part in archive.infolist())


def head_sheets(content: bytes, reading: Reading) -> list[Sheet]:
    """Only the first rows of each sheet, for refusing a huge table quickly."""
    if is_workbook(content):
        return _workbook_sheets(content, reading, HEAD_ROWS)
    lines = decode(content, reading).split("\n", HEAD_ROWS)[:HEAD_ROWS]
    return [text_sheet("\n".join(lines), reading)]


def read_sheets(content: bytes, reading: Reading) -> list[Sheet]:
    if is_workbook(content):
        return _workbook_sheets(content, reading)
    return [text_sheet(decode(content, reading), reading)]


def _row(line: int, values: Any) -> Row:
    cells = [_cell(value) for value in values]
    while cells and cells[-1] is None:
        cells.pop()
    return Row(line, cells)


def _cell(value: object) -> Cell:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, float) or (isinstance(value, int) and value.bit_length() < 128):
        return float(value)
    text = str(value).strip().strip("\u200b\ufeff").strip()
    return (text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text) or None


def text_sheet(text: str, reading: Reading) -> Sheet:
    if text.count("\n") > MOST_ROWS or sum(map(text.count, ",;\t|")) > 2 * limits.TABLE_CELLS:
        raise InputError(f"The table is past the limit of {limits.TABLE_CELLS:,} cells.")
    declared = re.match(r'"?sep=(.)"?[,;\t ]*(?=\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else max("\t;|, ", key=lambda one: _fitness(text, one))
    try:
        rows = _split(text, separator, MOST_ROWS)
    except (csv.Error, ValueError) as error:
        raise InputError(f"The table cannot be read: {error}.") from error
    for row in rows:
        if any(isinstance(c, str) and c.count("\n") and c.count(separator) > 2 for c in row.cells):
            raise InputError(f"Line {row.line}: a quotation mark is opened and not closed.")
    cells = (cell for row in rows for cell in row.cells)
    otherwise = "point?" if separator in ", " else None
    return Sheet("", rows, reading.answers.decimal or infer_decimal(cells, otherwise))


def _split(text: str, separator: str, most: int) -> list[Row]:
    lines = (line.strip(" ") if separator == " " else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    for cells in islice(reader, most):
        rows.append(_row(line, cells))
        line = reader.line_num + 1
    return [row for row in rows if row.cells]


def _fitness(text: str, separator: str) -> float:
    """How well a separator splits the text into rows of one width, with numbers in them."""
    try:
        rows = _split(text[:60_000], separator, 60)
    except csv.Error:
        return -1
    widths = Counter(len(row.cells) for row in rows)
    if max(widths, default=0) <= 1:
        return 0.05 * (separator == "\t")  # One column.
    if separator == "," and _commas_are_decimal(rows):
        return 0
    split = sum(count for width, count in widths.items() if width > 1) / len(rows)
    clean = sum(
        looks_numeric(cell) or not re.search(r"[\t;|]|,.*,", str(cell))
        for row in rows
        for cell in row.cells
    ) / sum(len(row.cells) for row in rows)
    has_numbers = any(looks_numeric(cell) for row in rows for cell in row.cells)
    preference = {"\t": 1.0, ";": 0.95, "|": 0.95, ",": 0.8, " ": 0.1}[separator]
    return split * clean * preference * (1 if has_numbers else 0.3)


def _commas_are_decimal(rows: list[Row]) -> bool:
    """Whether rows split at commas were one column of numbers, and not numbered pairs."""
    figures = [row for row in rows if looks_numeric(row[0])]
    if len(figures) < 2 or any(len(row.cells) > 1 for row in rows if row not in figures):
        return False
    firsts = [row.text(0) for row in figures]
    is_numbered = any(firsts == [str(n + start) for n in range(len(firsts))] for start in (0, 1))
    lines = (",".join(map(str, row.cells)) for row in figures)
    return not is_numbered and all(re.fullmatch(r"-?\d+(\.\d{3})*(,\d+)?", line) for line in lines)


def _workbook_sheets(content: bytes, reading: Reading, most_rows: int | None = None) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if unpacked_bytes(content) > limits.FILE_BYTES:
                raise InputError(
                    f"The workbook unpacks past the limit of {limits.FILE_BYTES // 10**6} MB."
                )
            parts = (name for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in parts)
        grids = _grids(content, most_rows, saved_values=True)
        if has_formulas:
            # A formula that no spreadsheet has worked out reads as empty, and empty can mean zero.
            for name, grid in _grids(content, most_rows, saved_values=False).items():
                for line, values in grid.items():
                    saved = grids[name][line]
                    grids[name][line] = [
                        formula if value is None else value
                        for value, formula in zip(saved, values, strict=True)
                    ]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError("This is a damaged workbook, or not an .xlsx workbook.") from error
    sheets = []
    for name, grid in grids.items():
        rows = [row for line, values in grid.items() if (row := _row(line, values)).cells]
        cells = (cell for row in rows for cell in row.cells)
        sheets.append(Sheet(name, rows, reading.answers.decimal or infer_decimal(cells, "point?")))
    return [sheet for sheet in sheets if sheet.rows]


def _grids(
    content: bytes, most_rows: int | None, *, saved_values: bool
) -> dict[str, dict[int, list[Any]]]:
    import openpyxl

    grids: dict[str, dict[int, list[Any]]] = {}
    cells = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which do not matter here.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved_values)
        sheet: Any
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs write them wrongly.
            grid = grids[sheet.title] = {}
            for line, row in enumerate(islice(sheet.iter_rows(), most_rows), start=1):
                cells += len(row) + 1
                if cells > limits.TABLE_CELLS:
                    raise InputError(
                        f"The workbook is past the limit of {limits.TABLE_CELLS:,} cells."
                    )
                if row:
                    grid[line] = [
                        "" if cell.value is None and cell.data_type == "str" else cell.value
                        for cell in row
                    ]
    return grids
