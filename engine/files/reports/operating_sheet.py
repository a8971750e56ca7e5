"""The operating sheet as CSV, or as a workbook with its orders and fuel on further sheets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

from engine.errors import InputError
from engine.files.storage import write_bytes
from engine.files.tables.workbook_writing import (
    BOLD,
    MOST_WORKBOOK_COLUMNS,
    PLAIN,
    Cells,
    Look,
    Worksheet,
    workbook_bytes,
)
from engine.files.tables.writing import save_table
from engine.model.case import Case
from engine.results.operating.fuel import FuelLine, fuel_lines
from engine.results.operating.orders import orders_of
from engine.results.operating.pages import Span, span_of
from engine.results.operating.sheet import (
    BOLD_MARKS,
    SHADED_MARKS,
    SIGNS,
    TOTALS,
    Mark,
    SheetRow,
    sheet_rows,
)
from engine.results.result import Result

DECIMALS = 6
"""Enough for the audit to find the same cost, to the cent."""
MOST_WORKBOOK_CELLS = 2_000_000
_FUEL_WIDTHS = (18,) * len(FuelLine._fields)
_TIME = Look(is_bold=True, is_wrapped=True)
_AMOUNT = Look("#,##0.0")
_MONEY = Look("#,##0.00")

Value = str | float | None


def save_operating_sheet(
    result: Result, path: str | PathLike[str], semicolons: bool = False, held: int = 0
) -> None:
    """Write the whole run as CSV, or as a workbook if the name ends in `.xlsx`.

    A workbook marks the first `held` periods, and their orders, as past.
    """
    if result.audit is None:
        raise InputError("There is no dispatch to put on an operating sheet.")
    case = result.case
    span = span_of(case, 0, case.periods)
    if Path(path).suffix.lower() != ".xlsx":
        table = sheet_table(case, span, sheet_rows(result, span, held))
        save_table(Path(path), table, semicolons=semicolons)
        return
    columns = 1 + case.periods + len(TOTALS)
    _refuse_too_large(columns, len(case.online))  # Before the work of making its rows.
    rows = sheet_rows(result, span, held)
    _refuse_too_large(columns, len(rows))
    widest = min(max(len(row.title) for row in rows) + 2, 40)
    widths = [widest, *[11 if case.start_time else 8] * (columns - 1)]
    sheets = {
        "Operating sheet": Worksheet(widths, _formatted(case, span, rows), is_for_print=True),
        "Orders": Worksheet([18, 24, 70], _orders(result, held), is_for_print=True),
    }
    if case.fuels:
        for name, lines in (
            ("Fuel", fuel_lines(result.audit)),
            ("Fuel by day", fuel_lines(result.audit, by_day=True)),
            ("Fuel by unit", fuel_lines(result.audit, by_day=True, by_unit=True)),
        ):
            sheets[name] = Worksheet(_FUEL_WIDTHS, _fuel(case, lines), is_for_print=True)
    write_bytes(Path(path), workbook_bytes(Path(path), sheets))


def _refuse_too_large(columns: int, rows: int) -> None:
    if columns > MOST_WORKBOOK_COLUMNS or columns * rows > MOST_WORKBOOK_CELLS:
        raise InputError("That operating sheet is too large for a workbook. Save it as CSV.")


def sheet_table(case: Case, span: Span, rows: Sequence[SheetRow]) -> Iterator[list[Value]]:
    """A header, and then the rows' plain figures. Only a unit has a figure under Starts."""
    yield ["Unit", *(_time(case, period) for period in span.periods), *TOTALS]
    for row in rows:
        figures = (_rounded(row.value(column)) for column in range(len(row.values)))
        yield [row.title, *figures, _rounded(row.energy_mwh), row.starts]


def _time(case: Case, period: int) -> str | int:
    """With a space for the T, a spreadsheet takes it for a time."""
    time = case.clock.iso(period)
    return period + 1 if time is None else time.replace("T", " ")


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, DECIMALS) + 0.0


def _formatted(case: Case, span: Span, rows: Sequence[SheetRow]) -> Iterator[Cells]:
    table = sheet_table(case, span, rows)
    corner, *headings = next(table)
    yield [(corner, BOLD), *((heading, _TIME) for heading in headings)]
    for row, values in zip(rows, table, strict=True):
        marks = row.marks.tolist()
        looks = {mark: _look(Mark(mark), row.decimals) for mark in set(marks)}
        title = BOLD if row.unit is None else PLAIN
        yield list(
            zip(values, [title, *map(looks.__getitem__, marks), _AMOUNT, PLAIN], strict=True)
        )


def _look(mark: Mark, decimals: int) -> Look:
    """The signs are in the number's format, so that the cell stays a number."""
    number = "0." + "0" * (decimals + 1)
    if Mark.DERATED in mark:
        number = f'{number}"{SIGNS[Mark.DERATED]}"'
    if Mark.STARTS in mark:
        number = f'"{SIGNS[Mark.STARTS]}"{number}'
    if Mark.STOPS in mark:
        number = f'{number}"{SIGNS[Mark.STOPS]}"'
    fault = SIGNS[Mark.BREAKS_RULE] if Mark.BREAKS_RULE in mark else ""
    if fault:
        number = f'"{fault}"{number}'
    if mark & (Mark.OUT | Mark.OFF):
        sign = fault + SIGNS[Mark.OUT if Mark.OUT in mark else Mark.OFF]
        number = f'{number};-{number};"{sign}"'  # A figure that is typed over it still shows.
    return Look(
        number,
        is_bold=bool(mark & BOLD_MARKS),
        is_shaded=bool(mark & SHADED_MARKS),
        is_boxed=Mark.PINNED in mark,
    )


def _orders(result: Result, held: int) -> Iterator[Cells]:
    case = result.case
    yield [(title, BOLD) for title in ("Time" if case.start_time else "Period", "Unit", "Order")]
    for order in orders_of(result, held):
        text = f"Past: {order.text}" if order.period < held else order.text
        yield [(value, PLAIN) for value in (_time(case, order.period), order.unit, text)]


def _fuel(case: Case, lines: list[FuelLine]) -> Iterator[Cells]:
    titles = ("Fuel", "Day", "Unit", "Burnt", "Measure", case.in_currency("Cost, $"))
    yield [(title, BOLD) for title in titles]
    for line in lines:
        yield [
            (line.fuel, PLAIN),
            (line.day or "Whole run", PLAIN),
            (line.unit or "All units", PLAIN),
            (_rounded(line.burnt), _AMOUNT),
            (line.measure, PLAIN),
            (_rounded(line.cost), _MONEY),
        ]
