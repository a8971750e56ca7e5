"""Exports of the result and of the case."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QWidget

from engine import Result, save_case, save_report
from engine.files.reports.operating_sheet import save_operating_sheet
from engine.files.storage import write_bytes
from engine.files.tables.writing import Rows, save_table
from engine.model.case import Case
from engine.results.operating.pages import Span, replanned_text
from engine.studies.tripping import periods_held
from gui.document.document import Document
from gui.document.solving import Solving
from gui.widgets import dialogs
from gui.widgets.blocks import commit_typing
from gui.widgets.waiting import wait_for

MOST_ROWS_UNANNOUNCED = 20_000
SEMICOLONS = "CSV with semicolons and decimal commas (*.csv)"
_TABLE_KINDS = ("CSV (*.csv)", SEMICOLONS, "Workbook (*.xlsx)")


def ask_for_table(parent: QWidget, title: str, name: str) -> tuple[Path, bool] | None:
    """A path, and whether to use semicolons. They come first where the spreadsheet expects them."""
    kinds = sorted(
        _TABLE_KINDS, key=lambda kind: kind != SEMICOLONS or QLocale().decimalPoint() != ","
    )
    chosen = dialogs.file_to_save(parent, title, name, *kinds)
    return chosen and (chosen[0], chosen[1] == SEMICOLONS)


def export_table(parent: QWidget, title: str, name: str, rows: Rows) -> None:
    """Ask where and in which form to save some rows, and show any failure in a dialog."""
    if chosen := ask_for_table(parent, title, name):
        with dialogs.reporting(parent):
            save_table(chosen[0], rows, semicolons=chosen[1])


def export_report(window: QWidget, document: Document, solving: Solving) -> str:
    """Each export returns a line for the status bar."""
    result = solving.result
    if result and (
        chosen := ask_for_table(window, "Export the report", f"{document.title} report")
    ):
        with dialogs.reporting(window):
            # The proof may have come in while the dialog was open.
            save = partial(save_report, solving.result or result, chosen[0], semicolons=chosen[1])
            rows = result.case.periods * len(result.case.units)
            if rows > MOST_ROWS_UNANNOUNCED:
                wait_for(window, f"Writing {rows:,} rows…", save)
            else:
                save()
            return _wrote(chosen[0], solving)
    return ""


def _wrote(path: Path, solving: Solving) -> str:
    if solving.is_out_of_date:
        return f"Wrote {path}. It describes the case as it was solved, before your edit."
    return f"Wrote {path}."


def periods_past(document: Document, result: Result) -> int:
    """How many of a result's first periods are held as they ran."""
    return periods_held(result.case, document.trip_record.still_in(result.case))


def sheet_name(title: str, case: Case, pages: Sequence[Span], held: int) -> str:
    """For a PDF, such as `Island 2027-07-14 operating sheet re-planned from 1400`.

    It names its day once, and a re-plan's is not that of the morning's sheet.
    """
    page = pages[0]
    day = (case.clock.iso(page.first) or page.title).partition("T")[0]
    is_named = len(pages) > 1 or day in title or page.title in title
    replanned = replanned_text(case, page, held).replace(":", "")
    return " ".join(filter(None, [title, "" if is_named else day, "operating sheet", replanned]))


def export_operating_sheet(window: QWidget, document: Document, solving: Solving) -> str:
    """Ask where to save the sheet of the whole run. Returns a line for the status bar."""
    result = solving.result
    name = f"{document.title} operating sheet"
    if result and (chosen := ask_for_table(window, "Export the operating sheet", name)):
        with dialogs.reporting(window):
            result = solving.result or result
            save_operating_sheet(result, *chosen, held=periods_past(document, result))
            return _wrote(chosen[0], solving)
    return ""


def export_sheet_pdf(
    window: QWidget, document: Document, result: Result, pages: Sequence[Span]
) -> str:
    """Ask where to save some pages of the sheet, to print. Returns a line for the status bar."""
    from gui.files.printing import sheet_pdf

    held = periods_past(document, result)
    name = sheet_name(document.title, result.case, pages, held)
    if chosen := dialogs.file_to_save(window, "Save the sheet to print", name, "PDF (*.pdf)"):
        with dialogs.reporting(window):
            write_bytes(chosen[0], sheet_pdf(result, pages, held))
            return f"Wrote {chosen[0]}."
    return ""


def export_pdf(window: QWidget, document: Document, solving: Solving) -> str:
    """Ask where to save the report with its plots. Returns a line for the status bar."""
    from gui.files.printing import report_pdf  # The window should not wait for it to open.

    result = solving.result
    if result and (
        chosen := dialogs.file_to_save(window, "Export as PDF", document.title, "PDF (*.pdf)")
    ):
        with dialogs.reporting(window):
            result = solving.result or result
            held = periods_past(document, result)
            content = report_pdf(result, document.period, solving.runs, held)
            write_bytes(chosen[0], content)
            return _wrote(chosen[0], solving)
    return ""


def export_workbook(window: QWidget, document: Document) -> str:
    """Ask where to save the case, not its result. Returns a line for the status bar."""
    commit_typing()
    case = document.case
    if case and (
        chosen := dialogs.file_to_save(
            window, "Export the case", document.title, "Workbook (*.xlsx)"
        )
    ):
        with dialogs.reporting(window):
            save_case(case, chosen[0])
            no_plan = " A workbook holds no plan: Save keeps that." if document.plan else ""
            return f"Wrote {chosen[0]}.{no_plan}"
    return ""
