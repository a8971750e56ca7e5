"""A workbook for people to read and print, whose cells still hold plain numbers and text."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

from engine.errors import InputError
from engine.files.storage import cause_of, write_bytes


class Look(NamedTuple):
    """How a cell is shown. None of it needs colour."""

    number_format: str = "General"
    is_bold: bool = False
    is_shaded: bool = False
    is_boxed: bool = False
    is_wrapped: bool = False


PLAIN = Look()
Cells = Sequence[tuple[str | float | None, Look]]


class Worksheet(NamedTuple):
    """Its first row and column stay in view, and are printed on every page."""

    widths: Sequence[float]
    rows: Iterable[Cells]


def save_formatted_workbook(path: Path, sheets: Mapping[str, Worksheet]) -> None:
    """Whole or not at all. Raises `InputError`."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    buffer = io.BytesIO()
    try:
        for name, sheet in sheets.items():
            _fill(book.create_sheet(name), sheet)
        book.save(buffer)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {cause_of(error)}. Nothing was changed.") from error
    write_bytes(path, buffer.getvalue())


def _fill(target: Any, sheet: Worksheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    target.freeze_panes = "B2"
    target.print_title_rows = "1:1"
    target.print_title_cols = "A:A"
    target.page_setup.orientation = "landscape"
    for number, width in enumerate(sheet.widths, start=1):
        target.column_dimensions[get_column_letter(number)].width = width
    styles: dict[Look, Any] = {}  # Styling each cell afresh would take five times as long.
    for row in sheet.rows:
        cells = []
        for value, look in row:
            if look not in styles:
                styles[look] = _styled(WriteOnlyCell(target), look)._style
            cell: Any = WriteOnlyCell(target, value)
            cell._style = copy(styles[look])
            if isinstance(value, str):
                cell.data_type = "s"  # Or =1+1 would be a formula.
            cells.append(cell)
        target.append(cells)
    target.close()


def _styled(cell: Any, look: Look) -> Any:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    cell.number_format = look.number_format
    cell.font = Font(name="Calibri", size=11, bold=look.is_bold)
    if look.is_shaded:
        cell.fill = PatternFill("solid", fgColor="DDDDDD")
    if look.is_boxed:
        side = Side("thin")
        cell.border = Border(left=side, right=side, top=side, bottom=side)
    if look.is_wrapped:
        cell.alignment = Alignment(horizontal="right", wrap_text=True)
    return cell
