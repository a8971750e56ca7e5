"""The table of a long run's totals, by month, by week or by day."""

from __future__ import annotations

from PySide6.QtCore import QLocale, QModelIndex, Signal
from PySide6.QtWidgets import QApplication

from engine.files.tables.writing import Rows, delimited
from engine.results.long_run.table import TotalsTable, grain_of, spreadsheet_rows, totals_table
from engine.schema.unit import DAY, MONTH, WEEK
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.files.exports import export_table
from gui.tables.figures import Column, FiguresView
from gui.tables.long_run_columns import totals_grid
from gui.widgets.blocks import button, choice_box

_GRAINS = {MONTH: "By month", WEEK: "By week", DAY: "By day"}
_ROW_PADDING = 3
"""Less than in other tables, so that twelve months and their total fit on a small screen."""


class TotalsPanel(AnswerPanel):
    """The grain follows the length of the run, until the user chooses one."""

    is_of_whole_run = True
    day_wanted = Signal(int)
    """The first period of a row that was double-clicked."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Totals", "the totals", document, solving)
        self.table: TotalsTable | None = None
        self._chosen_grain: str | None = None
        self.view = FiguresView("Totals of the run", [Column("Month")])
        row_height = self.view.fontMetrics().height() + _ROW_PADDING
        self.view.verticalHeader().setMinimumSectionSize(row_height)
        self.view.verticalHeader().setDefaultSectionSize(row_height)
        self.grain = choice_box("How to total", _GRAINS)
        self.copy = button("Copy", self._copy, "Copy the whole table, with its headings.")
        self.export = button("Export…", self._export, "Save the table as CSV or as a workbook.")
        self.lay_out(self.view, self.grain, self.copy, self.export)
        self.grain.activated.connect(self._choose)
        self.view.doubleClicked.connect(self._open_row)
        document.replaced.connect(self._forget_grain)

    def _forget_grain(self) -> None:
        self._chosen_grain = None

    def _choose(self) -> None:
        self._chosen_grain = self.grain.currentData()
        if self.answer is not None:
            self.show_answer(self.answer)

    def show_answer(self, answer: Answer) -> None:
        per = self._chosen_grain or grain_of(answer.case)
        self.grain.setCurrentIndex(self.grain.findData(per))
        self.table = totals_table(answer.audit, per)
        columns, rows = totals_grid(self.table, answer.case.clock)
        self._set_columns(columns)
        *blocks, whole = rows
        self.view.show_rows([whole, *blocks])  # At the foot it would be out of sight.
        self._enable()

    def _set_columns(self, columns: list[Column]) -> None:
        figures = self.view.figures
        if columns != figures.columns:
            self.view.unsort()
            self.view.show_rows([])
            figures.beginResetModel()
            figures.columns = columns
            figures.endResetModel()

    def show_absence(self, reason: str) -> None:
        self.table = None
        self.view.show_rows([], reason)
        self._enable()

    def show_selection(self) -> None:
        """No row stands for one unit."""

    def _enable(self) -> None:
        for control in (self.grain, self.copy, self.export):
            control.setEnabled(self.table is not None)

    def _open_row(self, index: QModelIndex) -> None:
        row = self.view.figures.order[index.row()] - 1
        if self.table is not None and row >= 0:
            self.day_wanted.emit(self.table.blocks[row].first)

    def _cells(self) -> Rows:
        if self.table is None or self.answer is None:
            return []
        return spreadsheet_rows(self.table, self.answer.case.clock)

    def _copy(self) -> None:
        QApplication.clipboard().setText(delimited(self._cells(), "\t", QLocale().decimalPoint()))
        self.document.said.emit("Copied the totals.")

    def _export(self) -> None:
        name = f"{self.document.title} by {self.grain.currentData()}"
        export_table(self, "Export the totals", name, self._cells())
