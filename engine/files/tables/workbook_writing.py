"""Puts a workbook together. However its cells look, they hold plain numbers and text."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

from engine.errors import InputError
from engine.files.storage import cause_of
from engine.wording import exact_text

MOST_WORKBOOK_ROWS = 1_048_576
MOST_WORKBOOK_COLUMNS = 16_384
LONGEST_CELL = 32_767
"""openpyxl would cut a longer text short without a word."""


class Look(NamedTuple):
    """How a cell is shown. None of it needs colour."""

    number_format: str = "General"
    is_bold: bool = False
    is_shaded: bool = False
    is_boxed: bool = False
    is_wrapped: bool = False


PLAIN = Look()
BOLD = Look(is_bold=True)
Cells = Sequence[tuple[object, Look]]


class Worksheet(NamedTuple):
    """Its first row stays in view."""

    widths: Sequence[float]
    rows: Iterable[Cells]
    is_for_print: bool = False
    """Then its first column stays in view too, and both are printed on every page."""


def workbook_bytes(path: Path, sheets: Mapping[str, Worksheet]) -> bytes:
    """The content for a file, which is not yet written. Raises `InputError`."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    buffer = io.BytesIO()
    try:
        for name, sheet in sheets.items():
            target = book.create_sheet(name)
            _lay_out(target, sheet)
            _fill(target, sheet.rows)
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
    return buffer.getvalue()


def _lay_out(target: Any, sheet: Worksheet) -> None:
    from openpyxl.utils import get_column_letter

    target.freeze_panes = "B2" if sheet.is_for_print else "A2"
    if sheet.is_for_print:
        target.print_title_rows = "1:1"
        target.print_title_cols = "A:A"
        target.page_setup.orientation = "landscape"
    for number, width in enumerate(sheet.widths, start=1):
        target.column_dimensions[get_column_letter(number)].width = width


def _fill(target: Any, rows: Iterable[Cells]) -> None:
    from openpyxl.cell import WriteOnlyCell

    styles: dict[Look, Any] = {}  # Styling each cell afresh would take five times as long.
    for line, row in enumerate(rows, start=1):
        cells = []
        for value, look in row:
            if isinstance(value, str) and len(value) > LONGEST_CELL:
                target.close()
                raise InputError(
                    f"Row {line} of {target.title} has more text than a workbook's cell can hold. "
                    "Use JSON."
                )
            # Left to itself openpyxl rounds the last digit, and takes =1+1 for a formula.
            shown: Any = exact_text(value) if isinstance(value, float) else value
            cell: Any = WriteOnlyCell(target, shown)
            if isinstance(value, float | str):
                cell.data_type = "n" if isinstance(value, float) else "s"
            if look != PLAIN:
                if look not in styles:
                    styles[look] = _styled(WriteOnlyCell(target), look)._style
                cell._style = copy(styles[look])
            cells.append(cell)
        target.append(cells)
    target.close()  # So that a full disk is met here, with one sheet open at most.


def _discard(book: Any) -> None:
    """openpyxl would keep its temporary files until we exit, and fail again as it closed them."""
    for sheet in book.worksheets:
        if writer := sheet._writer:
            for finish in (writer.close, writer.cleanup):
                with contextlib.suppress(OSError):
                    finish()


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
