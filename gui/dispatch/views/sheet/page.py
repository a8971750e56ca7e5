"""The operating sheet over its orders, a day at a time."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox

from engine.errors import InputError
from engine.model.case import Case
from engine.results.operating.orders import Order, orders_of
from engine.results.operating.pages import Span, pages_of, replanned_text
from engine.results.operating.sheet import blank_rows, legend_of, sheet_rows
from engine.results.reserve.unbacked import unbacked_texts
from engine.results.result import Result
from engine.results.states import states_of
from engine.wording import mw
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.dispatch.views.sheet.orders import OrderList
from gui.dispatch.views.sheet.pinning import with_typed_pins
from gui.dispatch.views.sheet.table import SheetTable, Typed
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.files import exports
from gui.widgets.blocks import action, button, choice_box, column, holder, label, menu_button
from gui.widgets.clipped import ClippedText
from gui.widgets.panels import Panel, Splitter

HINT = "To pin a cell, type an output, “on” or “off” in it. Delete frees it."
MANY_UNITS = 20
REFUSAL_MS = 15_000


class SheetPanel(AnswerPanel):
    """It shows the day of the selected period. With no dispatch it still shows the demand, the
    outages and the pins, so that a pin which left no dispatch can be taken out where it was typed.
    """

    def __init__(self, document: Document, solving: Solving, orders: OrderList) -> None:
        super().__init__("Operating sheet", "the operating sheet", document, solving)
        self.table = SheetTable()
        self.orders = orders
        self.pages: list[Span] = []
        self._shown: tuple[Case | None, Result | None] = (None, None)
        self._orders_of_run: list[Order] = []
        self._held = 0
        self._legend = ""
        self._absence = ""
        self._refusal = ""
        self._refusal_timer = QTimer(self, singleShot=True, interval=REFUSAL_MS)
        self._refusal_timer.timeout.connect(self._drop_refusal)
        self.date = label()
        self.replanned = label(tone="muted")
        self.days = choice_box("Day on show", {}, "Go to another day.")
        self.days.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.earlier = button("◂", partial(self._turn, -1), "The day before.")
        self.earlier.setAccessibleName("The day before")
        self.later = button("▸", partial(self._turn, 1), "The day after.")
        self.later.setAccessibleName("The day after")
        self.filter = self.table.new_filter()
        self.filter.setMaximumWidth(90)
        self.copy = button("Copy", self._copy, "Copy this page, to paste into a spreadsheet.")
        self.export = button("Export…", self._export, "Save the whole run as CSV or a workbook.")
        explanation = "Save the sheet and its orders as a PDF, to print."
        self.print_day = button("Print…", partial(self._print, whole_run=False), explanation)
        choices = [
            action(self, "This day…", partial(self._print, whole_run=False)),
            action(self, "Every day…", partial(self._print, whole_run=True)),
        ]
        self.print_days = menu_button("Print", choices, explanation)
        self.note = ClippedText(lines=2)
        self.warning = ClippedText(lines=2)
        self.warning.hide()
        footer = column(self.warning, self.note, spacing=0)
        footer.setContentsMargins(6, 2, 4, 0)
        self.lay_out(
            holder(column((self.table, 1), footer, spacing=0)),
            *(self.date, self.earlier, self.days, self.later, self.replanned, self.filter),
            *(self.copy, self.export, self.print_day, self.print_days),
        )
        self.days.currentIndexChanged.connect(self.show_day)
        self.table.horizontalHeader().sectionClicked.connect(self._select_column)
        self.table.selectionModel().currentChanged.connect(self._select_cell)
        self.table.typed.connect(self._pin)
        self.table.refused.connect(self._refuse)
        self.orders.currentRowChanged.connect(self._select_order)
        document.replaced.connect(self.filter.clear)
        document.changed.connect(self._drop_refusal)

    def show_day(self, day: int) -> None:
        """Turn to one of the `pages`, counted from 0, and keep the hour if it has it."""
        if 0 <= day < len(self.pages):
            page = self.pages[day]
            offset = self.document.period - self.table.sheet.page.first
            self.document.select_period(min(page.first + max(offset, 0), page.end - 1))

    def _turn(self, days: int) -> None:
        self.show_day(self.days.currentIndex() + days)

    def show_answer(self, answer: Answer) -> None:
        self._absence = ""
        self._show(answer.case, answer.result)

    def show_absence(self, reason: str) -> None:
        self._absence = reason
        self.table.when_empty = reason
        self._show(self.document.case, None)

    def _show(self, case: Case | None, result: Result | None) -> None:
        sheet = self.table.sheet
        is_new = case is not self._shown[0] or result is not self._shown[1]
        held = exports.periods_past(self.document, result) if result else 0
        is_new = is_new or held != self._held
        self._shown = case, result
        self._held = held
        if is_new or not self.pages:
            self.pages = pages_of(case) if case else []
            self._orders_of_run = orders_of(result, held) if result else []
            self._list_days()
        period = min(self.document.period, case.periods - 1) if case else self.document.period
        day = next((n for n, page in enumerate(self.pages) if period < page.end), -1)
        span = self.pages[day] if self.pages else Span(0, 0, "")
        if is_new or span != sheet.page:
            if result:
                rows = sheet_rows(result, span, held)
            else:
                rows = blank_rows(case, span) if case else []
            self._legend = legend_of(rows)
            self.table.show_page(case, span, rows, result.audit if result else None)
            unbacked = unbacked_texts(result.audit, span.periods) if result and result.audit else ()
            self.warning.say(" ".join(f"⚠ {text}" for text in unbacked), "warning")
            self.warning.setVisible(bool(unbacked))
            orders = [order for order in self._orders_of_run if order.period in span.periods]
            self.orders.show_orders(case, orders, held)
            replanned = replanned_text(case, span, held) if case else ""
            self.replanned.setText(replanned)
            self.replanned.setVisible(bool(replanned))
        self.orders.say_when_empty(self._absence or "Nothing starts or stops.")
        self._offer_controls(day)
        self.table.show_period(period)
        self.orders.follow(period)

    def _list_days(self) -> None:
        titles = [page.title for page in self.pages]
        if titles != [self.days.itemText(n) for n in range(self.days.count())]:
            with QSignalBlocker(self.days):
                self.days.clear()
                self.days.addItems(titles)

    def _offer_controls(self, day: int) -> None:
        case, result = self._shown
        has_days = len(self.pages) > 1
        with QSignalBlocker(self.days):
            self.days.setCurrentIndex(day)
        self.date.setText(self.table.sheet.page.title if case and case.start_time else "")
        for control in (self.days, self.print_days):
            control.setVisible(has_days)
        for single in (self.date, self.print_day):
            single.setVisible(not has_days)
        self.earlier.setEnabled(day > 0)
        self.later.setEnabled(day < len(self.pages) - 1)
        self.filter.setVisible(bool(self.filter.text() or (case and len(case.units) > MANY_UNITS)))
        for control in (self.copy, self.export, self.print_day, self.print_days):
            control.setEnabled(result is not None)
        self._offer_arrows()

    def _offer_arrows(self) -> None:
        """They give way before the controls take a second row: the list of days does their job."""
        arrows = (self.earlier, self.later)
        are_offered = len(self.pages) > 1 and self.title_row.has_room_for(*arrows)
        for arrow in arrows:
            arrow.setVisible(are_offered)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._offer_arrows()

    def show_selection(self) -> None:
        current = self.table.currentIndex()
        if self._refusal:
            self.note.say(self._refusal, "bad")
        elif self.answer is None:
            self.note.say(HINT if self.pages else "", "muted")
        elif current.isValid() and (faults := self.table.sheet.fault_sentences(current)):
            self.note.say(" ".join(faults), "bad")
        elif (cell := self.table.cell_at(current)) is None:
            self.note.say(f"{self._legend}\n{HINT}", "muted")
        else:
            index, period = cell
            audit = self.answer.audit
            reason = states_of(self.answer.result, audit).sentence(period, index)
            if audit.running[period, index]:
                reason = f"{mw(audit.outputs_mw[period, index])}. {reason}"
            self.note.say(f"{self._legend}\n{reason}", "muted")

    def _select_column(self, section: int) -> None:
        if (period := self.table.sheet.period_at(section)) is not None:
            self.document.select_period(period)

    def _select_cell(self) -> None:
        index = self.table.currentIndex()
        if not index.isValid() or self.table.is_placing:
            return
        row = self.table.sheet.rows[self.table.current_row]
        self._select_column(index.column())
        if row.unit is not None:
            self.document.select("units", row.label)
        self.show_selection()

    def _select_order(self, position: int) -> None:
        if position >= 0 and self.orders.hasFocus():
            order = self.orders.orders[position]
            self.document.select_period(order.period)
            if order.unit:
                self.document.select("units", order.unit)

    def _pin(self, typed: Typed) -> None:
        document = self.document
        if document.case is None:
            return
        try:
            draft = with_typed_pins(document.draft, document.case, typed)
        except InputError as error:
            self._refuse(str(error))
            return
        if draft != document.draft:
            was_solved = self.solving.result is not None or self.solving.is_searching
            document.edit("pinning" if any(typed.values()) else "clearing pins", draft)
            if was_solved:
                self.solving.solve_again()

    def _refuse(self, reason: str) -> None:
        """It stays for a while, as the click that ends the typing also selects another cell."""
        self._refusal = f"Not pinned. {reason}"
        self._refusal_timer.start()
        self.show_selection()

    def _drop_refusal(self) -> None:
        if self._refusal:
            self._refusal = ""
            self.show_selection()

    def _copy(self) -> None:
        self.table.copy_page()
        self.document.said.emit("Copied the sheet. Paste it into a spreadsheet.")

    def _export(self) -> None:
        self.document.said.emit(exports.export_operating_sheet(self, self.document, self.solving))

    def _print(self, *, whole_run: bool) -> None:
        if self.answer is not None:
            pages = self.pages if whole_run else [self.table.sheet.page]
            said = exports.export_sheet_pdf(self, self.document, self.answer.result, pages)
            self.document.said.emit(said)


class SheetPage(Splitter):
    """The sheet above, and the same day's orders below."""

    def __init__(self, document: Document, solving: Solving) -> None:
        orders = OrderList()
        sheet = SheetPanel(document, solving, orders)
        below = Panel("Orders")
        below.lay_out(orders)
        super().__init__("sheet", (sheet, 81), (below, 19), upright=True)
        self.sheet = sheet
