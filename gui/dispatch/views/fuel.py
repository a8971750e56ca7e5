"""The Day view's page of fuel: how much of each to order, and what it costs."""

from __future__ import annotations

from engine.results.operating.fuel import fuel_lines
from engine.results.operating.pages import span_of, title_with_hours
from engine.wording import money
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.tables.figures import FiguresView
from gui.tables.fuel_columns import FUEL_COLUMNS, fuel_table
from gui.widgets.blocks import choice_box, column, holder, label

_DETAILS = {
    "": "By fuel",
    "Unit": "By fuel and unit",
    "Day": "By fuel and day",
    "Day Unit": "By fuel, day and unit",
}
"""By the columns that each adds."""


class FuelPanel(AnswerPanel):
    """Fuel burnt and its cost, in as much detail as is asked for."""

    is_of_whole_run = True

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Fuel burnt", "how much fuel is burnt", document, solving)
        self.view = FiguresView("Fuel burnt", FUEL_COLUMNS)
        self.detail = choice_box("How much detail", _DETAILS)
        self.total = label(wrap=True)
        self.total.setContentsMargins(6, 2, 6, 4)
        self.lay_out(holder(column((self.view, 1), self.total, spacing=0)), self.detail)
        self.detail.currentIndexChanged.connect(self._choose)

    def _choose(self) -> None:
        if self.answer is not None:
            self.show_answer(self.answer)

    def show_answer(self, answer: Answer) -> None:
        detail = self.detail.currentData().split()
        lines = fuel_lines(answer.audit, by_unit="Unit" in detail, by_day="Day" in detail)
        used, _ = fuel_table(lines)
        self.view.hide_columns({one.header for one in FUEL_COLUMNS if one not in used})
        self.view.figures.currency = answer.case.currency
        self.view.show_rows(lines, "No fuel is burnt.")
        cost = money(sum(line.cost for line in lines), answer.case.cost_unit)
        whole = money(answer.audit.cost, answer.case.cost_unit)
        hours = title_with_hours(answer.case, span_of(answer.case, 0, answer.case.periods))
        when = f"{hours}. " if answer.case.start_time else ""
        self.total.setText(f"{when}Fuel costs {cost}, of {whole} in all.")

    def show_absence(self, reason: str) -> None:
        self.view.show_rows([], reason)
        self.total.setText("")

    def show_selection(self) -> None:
        """No row stands for one unit alone."""
