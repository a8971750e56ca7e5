"""Actual against best: what the meters say the run cost, and what it could have cost."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QApplication

from engine.files.meters.reader import read_meters
from engine.files.reading import Answers
from engine.files.storage import read_bytes
from engine.model.case import Case
from engine.studies.review.metered import Meters, cleared_mw
from engine.studies.review.readout import review_lines, review_rows, unit_lines
from engine.studies.review.reviewing import Review, review
from engine.studies.review.stops import Stop, stops_in
from engine.wording import decimals_in
from gui.dispatch.studies.study import Study
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import Work
from gui.files.additions import answering
from gui.files.exports import export_table
from gui.tables.figures import Column, FiguresView
from gui.widgets import dialogs
from gui.widgets.blocks import button, column, commit_typing, menu_button, tick_action
from gui.widgets.clipped import ReadingBox
from gui.widgets.flow import Flow
from gui.widgets.tabs import Tabs

METER_FILES = "Meters (*.csv *.tsv *.txt *.xlsx *.xls *.ods *.json)"
INVITATION = (
    "Open or paste a sheet of metered outputs, to see what the run cost, what it could have "
    "cost, and why.\n\nThe sheet has the units' names across or down, and times or hours the "
    "other way. Their sum is taken as the load."
)


class _Sheet(NamedTuple):
    """Kept as it came, so that it can be read again when the case has been edited."""

    content: bytes
    answers: Answers


def _columns(decimals: int) -> list[Column]:
    return [
        Column("Unit"),
        *(
            Column(f"{run}{measure}", places)
            for measure, places in ((", MWh", 1), (" starts", 0), (", $", decimals))
            for run in ("Actual", "Best")
        ),
    ]


class Actual(Study):
    """Holds the meters against the best plan for the same conditions."""

    def __init__(self, document: Document, solving: Solving) -> None:
        self._sheet: _Sheet | None = None
        super().__init__(document, solving, "Review again", "With the case and the trips as now.")
        self.review: Review | None = None
        self._meters: Meters | None = None
        self._stops: list[Stop] = []
        self._chosen: dict[tuple[str, int], bool] = {}
        """What the user has said of a stop, by its unit's name and its first period."""
        self._notices: list[str] = []
        self.open = button("Open meters…", self._open, "A table or a workbook of metered outputs.")
        self.paste = button("Paste", self._paste, "Take the meters from the clipboard.")
        self.trips = menu_button(
            "Trips", [], "Tick each stop that was a trip. The best plan cannot use the unit then."
        )
        self.trip_menu = self.trips.menu()
        self.export = button("Export…", self._export, "Save the review, with both runs by period.")
        self.text = ReadingBox("Review")
        self.units = FiguresView("Units, actual and best", _columns(0))
        self.pages = Tabs({"Findings": self.text, "By unit": self.units})
        controls = Flow(self.open, self.paste, self.trips, self.export, *self.controls, margin=5)
        self.setLayout(column(controls, (self.pages, 1), spacing=0))
        self.worker.finished.connect(self._show_review)
        self.worker.progressed.connect(
            lambda frame: self.show_progress(round(100 * frame.fraction_done), 100)
        )
        document.replaced.connect(self._drop_sheet)
        for signal in (document.changed, solving.studies_changed):
            signal.connect(self._refresh)
        self._refresh()

    def can_run(self) -> bool:
        return super().can_run() and self._sheet is not None

    def prepare(self, case: Case) -> bool:
        return self._sheet is not None and self._read(self._sheet, case)

    def begin(self, case: Case) -> Work:
        meters = self._meters
        trips = list(filter(partial(self._is_trip, case), self._stops))
        return lambda report, stop: meters and review(case, meters, trips, report, stop)

    def clear(self) -> None:
        self._show_review(None)

    def _open(self) -> None:
        if paths := dialogs.files_to_open(self, "Open meters", METER_FILES):
            with dialogs.reporting(self, "The meters cannot be read."):
                self._take(read_bytes(paths[0]))

    def _paste(self) -> None:
        self._take(QApplication.clipboard().text().encode(errors="replace"))

    def _take(self, content: bytes) -> None:
        """A sheet that is refused leaves the review on show as it was."""
        commit_typing()
        case = self.document.case
        if case is not None and self._read(_Sheet(content, Answers()), case):
            self._chosen = {}
            self.start(case)

    def _read(self, sheet: _Sheet, case: Case) -> bool:
        """Whether it could be read. The user is asked whatever the sheet leaves open."""
        with dialogs.reporting(self, "The meters cannot be read."):
            meters, reading = answering(
                self, partial(read_meters, sheet.content, case), sheet.answers
            )
            if meters is None:
                return False
            self._meters = meters
            plan = self.solving.standing.answer(0)
            planned = plan.audit.running if plan and not self.solving.standing.is_partial else None
            self._stops = stops_in(case, cleared_mw(case, meters), planned)
            self._sheet = _Sheet(sheet.content, reading.answers)
            self._notices = reading.notices
            return True
        return False

    def _is_trip(self, case: Case, stop: Stop) -> bool:
        key = case.units[stop.unit].name, stop.periods.start
        return self._chosen.get(key, stop.looks_like_trip)

    def _switch_trip(self, case: Case, stop: Stop) -> None:
        self._chosen[case.units[stop.unit].name, stop.periods.start] = not self._is_trip(case, stop)
        self.run()

    def _drop_sheet(self) -> None:
        self._sheet = None
        self._refresh()

    def _show_review(self, found: Review | None) -> None:
        self.review = found
        for old in self.trip_menu.actions():
            self.trip_menu.removeAction(old)
            old.deleteLater()  # It may still be being clicked.
        if found is not None:
            self.text.setPlainText("\n".join(review_lines(found, self._notices)))
            for stop in self._stops:
                text = stop.text(found.case).replace("&", "&&")
                tick = tick_action(self, text, partial(self._switch_trip, found.case, stop))
                tick.setChecked(stop in found.trips)
                self.trip_menu.addAction(tick)
            self.units.figures.currency = found.case.currency
            self.units.figures.columns = _columns(decimals_in(found.case.money_scale, 0))
        self.units.show_rows(unit_lines(found) if found else [])
        self._refresh()

    def _refresh(self) -> None:
        self.show_state()
        is_free = self.document.case is not None and not (self.worker.is_busy or self.why_too_long)
        for control in (self.open, self.paste, self.trips):
            control.setEnabled(is_free)
        self.trips.setVisible(bool(self.trip_menu.actions()))
        self.export.setVisible(self.review is not None)
        is_owed = self.is_stale or self.review is None or self.worker.was_stopped
        self.run_button.setVisible(self._sheet is not None and is_owed and is_free)
        self.pages.offer("By unit", self.review is not None)
        if self.review is None:
            self.text.setPlainText(self.invitation(INVITATION))

    def _export(self) -> None:
        if self.review is not None:
            rows = review_rows(self.review, self._notices)
            export_table(self, "Export the review", f"{self.document.title} review", rows)
