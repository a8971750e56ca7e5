"""The case being edited, its undo stack, and what is selected. Parts talk through its signals."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.errors import InputError
from engine.files.reports.plan import Plan, has_dispatch
from engine.files.reports.trip_record import TRIPS, read_record, record_data
from engine.model.case import Case
from engine.model.unit import Unit
from engine.model.validation.whole_case import KnownUnits
from engine.studies.tripping import TripRecord
from gui.document.draft import Draft
from gui.document.review import Mark, review


class Selection(NamedTuple):
    """One unit, bus, line or link, by its table and its name."""

    table: str = ""
    name: str = ""


class OwnFile(NamedTuple):
    """Where a case is saved, and what is known to be there."""

    path: Path | None = None
    fingerprint: str = ""
    plan: Plan | None = None


class Document(QObject):
    """The case being edited, with its undo and selection. Panels talk through its signals."""

    changed = Signal()
    about_to_be_replaced = Signal()
    replaced = Signal()
    selection_changed = Signal()
    period_selected = Signal()
    said = Signal(str)
    """A line for the status bar, on what an edit did that its table does not show."""
    retraced = Signal()
    """An edit is about to be undone or redone, so what was last said may no longer hold."""
    plan_opened = Signal(object)
    """The case came with this `Plan`, which is yet to be audited."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.draft = Draft()
        self._known_units: KnownUnits = {}
        self.case: Case | None = None
        self.marks: list[Mark] = []
        self.path: Path | None = None
        self.fingerprint = ""
        """Of the file as it was last read or written, to notice others' changes."""
        self.selection = Selection()
        self.period = 0
        self.trip_record = TripRecord()
        """It is undone with the draft, and saved with it."""
        self._latest_plan: Plan | None = None
        self._saved_plan: Plan | None = None
        self._unread_plan: Any = None
        self._unread_trips: Any = None
        """These two as its file has them, for as long as the case has problems."""

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean() or self._has_unsaved_plan

    @property
    def _has_unsaved_plan(self) -> bool:
        """Only a case with a file of its own has one, so solving an example asks for nothing."""
        return self.path is not None and self.plan not in (None, self._saved_plan)

    @property
    def plan(self) -> Plan | None:
        """What is saved with the case as it stands. One period solves too quickly to need any."""
        if self.case is None or self.case.periods == 1:
            return None
        plans = (self._latest_plan, self._saved_plan)
        return next((plan for plan in plans if plan and plan.case == self.case), None)

    @property
    def has_had_plan(self) -> bool:
        """Whether it has one, if only for the case as it stood earlier."""
        return self._latest_plan is not None or self._saved_plan is not None

    @property
    def trips_data(self) -> Any:
        """The record of its trips, as a file holds it. It is empty if there is nothing in it."""
        return record_data(self.trip_record) or self._unread_trips

    def take_plan(self, plan: Plan) -> None:
        """It is no edit, and cannot be undone, but it is something to save."""
        if plan.case.periods > 1 and not plan.is_same_as(self.plan):
            self._latest_plan = None if plan.is_same_as(self._saved_plan) else plan
            self._announce_whether_saved()

    def drop_plan(self, cause: str) -> None:
        """The plan that the case came with cannot be audited."""
        self._saved_plan = None
        self.said.emit(
            f"The saved plan no longer fits the case, so it is left out. {cause} "
            "Press Solve (F5) for a new one."
        )

    def mark_saved(self) -> None:
        """Neither the edits so far nor the plan are any longer something to save."""
        self._saved_plan = self.plan
        self.undo_stack.setClean()
        self._announce_whether_saved()

    def _announce_whether_saved(self) -> None:
        """The stack itself knows only of edits, and not of a new plan or a new name."""
        self.undo_stack.cleanChanged.emit(not self.is_modified)

    @property
    def title(self) -> str:
        return self.path.stem if self.path else self.draft.name or "Untitled"

    @property
    def sound_units(self) -> Sequence[Unit]:
        """All the units of the case; or, while it has problems, those that have none."""
        if self.case is not None:
            return self.case.units
        return [
            unit
            for _, _, unit, problems in self._known_units.values()
            if all(problem.is_notice for problem in problems)
        ]

    def start(
        self, draft: Draft, path: Path | None = None, *, modified: bool = False, plan: Any = None
    ) -> None:
        """Begin on another case. `plan` is what its file holds under that key, if anything."""
        self.about_to_be_replaced.emit()
        self.path = path
        self.selection = Selection()
        self.period = 0
        self.trip_record = TripRecord()
        self._latest_plan = None
        self._saved_plan = None
        self._unread_plan = None
        self._unread_trips = plan.get(TRIPS) if isinstance(plan, dict) else None
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        self.show_draft(draft)
        self.replaced.emit()
        self.select_period(self.trip_record.periods_past)
        self._unread_plan = plan if has_dispatch(plan) else None
        self._read_plan()
        if self._unread_plan is not None:
            self.said.emit("The saved plan will be audited once the case's problems are mended.")

    def _read_trips(self, case: Case) -> None:
        data = self._unread_trips
        self._unread_trips = None
        if data is not None:
            try:
                self.trip_record = read_record(data, case)
            except InputError as error:
                self.said.emit(f"{error} The pins that hold the past now count as your own.")

    def _read_plan(self) -> None:
        if self._unread_plan is None or self.case is None:
            return
        data = self._unread_plan
        self._unread_plan = None
        try:
            self._saved_plan = Plan.read(data, self.case)
        except InputError as error:
            self.drop_plan(str(error))
        else:
            self.plan_opened.emit(self._saved_plan)

    def edit(self, description: str, draft: Draft, trip_record: TripRecord | None = None) -> None:
        if draft != self.draft:
            self.undo_stack.push(_Swap(self, description, draft, trip_record or self.trip_record))

    def move_on(self, description: str, draft: Draft, trip_record: TripRecord) -> None:
        """An edit that makes it another day's case, which has no file yet. Undo gives it back."""
        self.undo_stack.push(_MoveOn(self, description, draft, trip_record))
        self.select_period(0)

    def exchange_file(self, other: OwnFile) -> OwnFile:
        """Take on another file, and return the one that the case had."""
        own = OwnFile(self.path, self.fingerprint, self._saved_plan)
        self.path, self.fingerprint, self._saved_plan = other
        return own

    def show_draft(self, draft: Draft) -> None:
        self.draft = draft
        self.case, self.marks = review(draft, self._known_units)
        if self.case is not None:
            self._read_trips(self.case)
            self.trip_record = self.trip_record.still_in(self.case)
        self.period = min(self.period, len(draft.periods) - 1)
        self.changed.emit()
        self._read_plan()

    def selected(self, table: str) -> str:
        """The name of what is selected, if it is of this table."""
        return self.selection.name if self.selection.table == table else ""

    def select(self, table: str, name: str) -> None:
        if (table, name) != self.selection:
            self.selection = Selection(table, name)
            self.selection_changed.emit()

    def select_period(self, period: int) -> None:
        if period != self.period and 0 <= period < len(self.draft.periods):
            self.period = period
            self.period_selected.emit()


class _Swap(QUndoCommand):
    def __init__(
        self, document: Document, description: str, after: Draft, record: TripRecord
    ) -> None:
        super().__init__(description)
        self._document = document
        self._before = document.draft
        self._after = after
        self._record_before = document.trip_record
        self._record_after = record
        self._was_undone = False

    def redo(self) -> None:
        if self._was_undone:
            self._document.retraced.emit()
        self._document.trip_record = self._record_after
        self._document.show_draft(self._after)

    def undo(self) -> None:
        self._was_undone = True
        self._document.retraced.emit()
        self._document.trip_record = self._record_before
        self._document.show_draft(self._before)


class _MoveOn(_Swap):
    """Each day keeps its own file, so that saving Tuesday never overwrites Monday."""

    _other_file = OwnFile()

    def redo(self) -> None:
        self._other_file = self._document.exchange_file(self._other_file)
        super().redo()

    def undo(self) -> None:
        self._other_file = self._document.exchange_file(self._other_file)
        super().undo()
