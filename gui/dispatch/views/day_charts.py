"""The Day view's charts: the stack, the price and the commitment, on one clock."""

from __future__ import annotations

from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget

from engine.results.result import Result
from engine.results.states import Start, Why, states_of
from engine.results.stores import store_reason
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.document import edits
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.plots.canvas import Plot
from gui.plots.commitment import FEW_UNITS, Cell, CommitmentChart
from gui.plots.schedule import SchedulePlots
from gui.tables.figures import Column, FiguresView
from gui.widgets.blocks import button, choice_box, column, holder, row, tip
from gui.widgets.clipped import ClippedText
from gui.widgets.panels import Panel, Splitter

HINT = "Point at a cell to see why the unit is on or off. Click one to select it."
_START_COLUMNS = (
    Column("Unit"),
    Column("Starts", None, "The first period of the run."),
    Column("For, h", 1, "How long it then runs, within the schedule."),
    Column("Cost, $", 0, "Of the start."),
    Column("Why", None, "A reading of this schedule. Pin the unit off to test it."),
)
_SHOWS = {
    "changing": "Units that start or stop",
    "all": "All that can stop",
    "starts": "List of starts, with reasons",
}
_PINS = {"Pin on": True, "Pin off": False, "Unpin": None}
LEAST_CHART_HEIGHT = 60
"""So that both charts and their tabs fit on the smallest screen."""
# The panels' heights in lines of text: for a stack with its price, and for a small fleet.
OUTPUT_LINES = 14.2
COMMITMENT_LINES = 15


class CommitmentPanel(AnswerPanel):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Unit commitment", "which units start", document, solving)
        self.chart = CommitmentChart(document, solving)
        self.starts = FiguresView("Starts", _START_COLUMNS)
        self.starts.horizontalHeader().setStretchLastSection(True)
        self._starts: list[Start] = []
        self._listed: Result | None = None
        self.shows = choice_box("What to show", _SHOWS)
        self.why = ClippedText(lines=2)
        self.pin = button(
            "Pin",
            self._flip,
            "Hold the selected unit the other way in the selected period, "
            "solve again, and see what that costs.",
        )
        self._pages = QStackedWidget()
        self._pages.setMinimumHeight(LEAST_CHART_HEIGHT)
        self.chart.setMinimumHeight(LEAST_CHART_HEIGHT)
        for page in (self.chart, self.starts):
            self._pages.addWidget(page)
        footer = row((self.why, 1), self.pin)
        footer.setContentsMargins(6, 0, 4, 2)
        self._footer = holder(footer)
        self._body = holder(column((self._pages, 1), self._footer, spacing=0))
        self._body.setMinimumHeight(LEAST_CHART_HEIGHT + self._footer.sizeHint().height())
        self.lay_out(self._body, self.shows)
        self.chart.rows_changed.connect(self._offer_footer)
        self.shows.currentIndexChanged.connect(self._choose)
        self.chart.pointed.connect(self._explain)
        self.starts.picked.connect(self._pick_start)
        document.replaced.connect(self._on_new_case)
        self._on_new_case()

    def _on_new_case(self) -> None:
        is_small = sum(map(bool, self.document.draft.column("can_stop"))) <= FEW_UNITS
        self.shows.setCurrentIndex(self.shows.findData("all" if is_small else "changing"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer_footer()

    def _offer_footer(self) -> None:
        """With no cell selected, it gives way to the rows, and a tooltip gives the reasons."""
        is_cramped = self.chart.is_cramped_in(
            self._body.height() - self._footer.sizeHint().height()
        )
        is_needed = self._shows_list or self._selected_cell is not None
        self._footer.setVisible(is_needed or not is_cramped)

    def _choose(self) -> None:
        choice = self.shows.currentData()
        self._pages.setCurrentWidget(self.starts if choice == "starts" else self.chart)
        self.chart.shows_all = choice == "all"
        self.chart.refresh()
        if self.answer is not None:
            self.show_answer(self.answer)
        self.show_selection()

    def show_answer(self, answer: Answer) -> None:
        """A year has thousands of starts, so they are listed only when wanted, and only once."""
        if not self._shows_list or answer.result is self._listed:
            return
        self._listed = answer.result
        self._starts = states_of(answer.result, answer.audit).starts()
        clock = answer.case.clock
        self.starts.figures.currency = answer.case.currency
        self.starts.show_rows(
            [
                (one.name, clock.label(one.period), one.hours, one.cost, one.why)
                for one in self._starts
            ],
            "No unit starts.",
        )

    def show_absence(self, reason: str) -> None:
        self._listed = None
        self.starts.show_rows([], reason)

    def _pick_start(self, position: int) -> None:
        start = self._starts[position]
        self.document.select("units", start.name)
        self.document.select_period(start.period)
        self.show_selection()

    @property
    def _selected_cell(self) -> Cell | None:
        if self.answer is None:
            return None
        start = self._selected_start
        period = start.period if start else self.answer.period
        name = self.document.selected("units")
        units = enumerate(self.answer.case.units)
        return next(((period, n) for n, unit in units if unit.name == name), None)

    @property
    def _selected_start(self) -> Start | None:
        is_picked = self._shows_list and self.starts.current_row >= 0
        return self._starts[self.starts.current_row] if is_picked else None

    @property
    def _shows_list(self) -> bool:
        return self._pages.currentWidget() is self.starts

    def show_selection(self) -> None:
        self.starts.follow(self.document.selected("units"))
        self._offer_footer()
        self._explain(None)
        pin = self._next_pin()
        self.pin.setVisible(pin is not None)
        if pin is not None:
            self.pin.setText(f"{pin} and solve")

    def _explain(self, cell: Cell | None) -> None:
        answer = self.answer
        cell = cell or self._selected_cell
        if answer is None:
            self.why.say("")
        elif self._shows_list:
            start = self._selected_start
            self.why.say(f"{start.name} starts because {start.why}." if start else "")
        elif cell and cell[1] in answer.case.stores and answer.audit.running[cell]:
            self.why.say(store_reason(answer.result, answer.audit, *cell))
        else:
            self.why.say(states_of(answer.result, answer.audit).sentence(*cell) if cell else HINT)
        self.chart.setToolTip(tip(self.why.said) if self._footer.isHidden() else "")

    def _next_pin(self) -> str | None:
        """Which of `_PINS` the selected cell is offered, if any."""
        if self.answer is None or (cell := self._selected_cell) is None:
            return None
        unit = self.answer.case.units[cell[1]]
        if unit.pinned_on is not None and unit.pinned_on[cell[0]] is not None:
            return "Unpin"
        why = states_of(self.answer.result, self.answer.audit).why[cell]
        if not unit.can_stop or why in (Why.OUT, Why.MUST_RUN, Why.PINNED):
            return None
        return "Pin off" if self.answer.audit.running[cell] else "Pin on"

    def _flip(self) -> None:
        if (cell := self._selected_cell) and (pin := self._next_pin()):
            name = self.document.selected("units")
            cells = {cell[0]: _PINS[pin]}
            draft = edits.PINS["pinned_on"].with_cells(self.document.draft, name, cells)
            self.document.edit("pinning", draft)
            self.solving.solve_again()


class DayCharts(Splitter):
    """What happens when: output and price above, and unit commitment below."""

    def __init__(self, document: Document, solving: Solving) -> None:
        output = Panel("Output and price")
        commitment = CommitmentPanel(document, solving)
        super().__init__("day", (output, 50), (commitment, 50), upright=True)
        self._document = document
        self.output = output
        self.commitment = commitment
        self._offered = True, True
        self._has_stores = False
        self.schedule = SchedulePlots(document, solving)
        output.lay_out(self.schedule)
        plots = self.schedule.stack_plot, commitment.chart.plot
        for one, other in (plots, plots[::-1]):
            one.sigXRangeChanged.connect(partial(_follow_clock, other))
        document.changed.connect(self._offer_panels)
        self._offer_panels()

    def _offer_panels(self) -> None:
        draft = self._document.draft
        offered = len(draft.periods) > 1, any(draft.column("can_stop"))
        if offered != self._offered:
            self._offered = offered
            for panel, is_offered in zip(self.parts, offered, strict=True):
                panel.setVisible(is_offered)
        if any(draft.column("capacity_mwh")) != self._has_stores:
            self._has_stores = not self._has_stores
            self._share_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_room()

    def _share_room(self) -> None:
        """The plot of the stores gets room only once the commitment has enough."""
        height = self.height() - self.handleWidth()
        line = self.fontMetrics().height()
        wanted = min(COMMITMENT_LINES * line, height - OUTPUT_LINES * line)
        lower = round(max(wanted, height / 3) if self._has_stores else height / 2)
        self.share_out(height - lower, lower)


def _follow_clock(plot: Plot, _: object, periods: list[float]) -> None:
    if plot.viewRange()[0] != periods:
        plot.setXRange(*periods, padding=0)
