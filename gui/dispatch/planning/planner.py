"""The commands that move the document on in time. Each is one edit, and is then solved.

The dialogs are imported only when they are first wanted, so that the window opens sooner.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from engine.model.case import Case
from engine.results.result import Result
from engine.schema.plain_data import case_to_dict
from engine.studies.next_day import NextDay
from engine.studies.replanning import ends_alike, is_plan_of, period_at
from engine.studies.tripping import Switching, periods_held
from gui.dispatch.planning.case_dialog import Saving
from gui.document.document import Document
from gui.document.review import draft_of
from gui.document.solving import Solving
from gui.files.case_files import CaseFiles
from gui.widgets import dialogs
from gui.widgets.blocks import action, commit_typing

if TYPE_CHECKING:
    from gui.dispatch.planning.changes import ChangedOrders


class _Replan(NamedTuple):
    """The plan that was overtaken, from when, and what else the new one changed."""

    old: Result
    period: int
    news: str
    undo_index: int


class Planner(QObject):
    """Its actions are for the menu, and for buttons elsewhere."""

    moved_on = Signal(int)
    """The case has been planned anew, from this period."""

    def __init__(
        self, window: QWidget, document: Document, solving: Solving, files: CaseFiles
    ) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._solving = solving
        self._files = files
        self._replan: _Replan | None = None
        self._is_list_owed = False
        self._listed: Result | None = None
        self.changed_orders: ChangedOrders | None = None
        self.replan = self._asking("&Re-plan from here…", self._ask_what_changed, "F6")
        self.list_changes = action(window, "&Orders that differ", self._show_changes, "Shift+F6")
        self.next_day = self._asking("&Next day…", self._ask_for_next_day, "F7")
        self.take_day = self._asking("&Take a day of this case…", self._ask_for_part)
        self.actions = [self.replan, self.list_changes, self.next_day, self.take_day]
        document.about_to_be_replaced.connect(self._forget)
        document.undo_stack.indexChanged.connect(self._follow_undo)
        solving.changed.connect(self._follow_result)

    def _asking(self, text: str, ask: Callable[[], None], keys: str = "") -> QAction:
        """The plan that its dialog saves must be the one that it goes on from."""

        def ask_with_plan_held() -> None:
            with self._solving.result_held():
                ask()

        return action(self._window, text, ask_with_plan_held, keys)

    def offer(self, *, is_dispatching: bool) -> None:
        """Only a schedule can move on."""
        is_schedule = is_dispatching and len(self._document.draft.periods) > 1
        for one in self.actions:
            one.setEnabled(is_schedule)
        self.list_changes.setEnabled(is_schedule and self._new_plan is not None)

    def _plan(self, *, may_be_older: bool = False) -> Result | None:
        """The dispatch on show; or one from before the last edits, which the shift still has."""
        case = self._document.case
        result = self._solving.result
        if case is None or result is None or self._solving.is_searching:
            return None
        is_current = may_be_older or not self._solving.is_out_of_date
        return result if is_current and is_plan_of(result, case) else None

    @property
    def _saving(self) -> Saving | None:
        """What saves the case, if it has something to save."""
        path = self._document.path
        saving = Saving(self._files.save, path.name if path else "")
        return saving if self._document.is_modified else None

    def _explain_absence(self, purpose: str) -> None:
        standing = self._solving.standing
        advice = standing.absence("the plan")
        if standing.is_partial:
            advice = "The run on show ends early. Solve (F5) the whole case, or take a day of it."
        elif standing.result is not None:
            advice += " Mend the case, or undo the last edit."
        dialogs.ask(self._window, f"{purpose} needs a plan to go on from. {advice}")

    def _ask_for_next_day(self) -> None:
        from gui.dispatch.planning.next_day_dialog import NextDayDialog

        commit_typing()
        if (case := self._document.case) is not None and case.must_roll:
            dialogs.ask(
                self._window,
                f"Next day needs a shorter case than these {case.periods:,} periods. Take one "
                "with Plan > Take a day of this case.",
            )
            return
        if (plan := self._plan()) is None:
            self._explain_absence("Next day")
            return
        day = NextDay(plan, self._document.trip_record)
        if made := NextDayDialog(self._window, day, self._saving).run():
            self._take("going on to the next day", made, 0, is_other_day=True)

    def _ask_for_part(self) -> None:
        from gui.dispatch.planning.part_dialog import PartDialog

        commit_typing()
        if (case := self._document.case) is None:
            dialogs.ask(self._window, "Mend the problems under the tables first.")
            return
        standing = self._solving.standing
        plan = standing.result if standing.is_partial else self._plan()
        save = self._saving
        if made := PartDialog(self._window, case, plan, self._document.trip_record, save).run():
            self._take("taking a part of the case", made, 0, is_other_day=True)

    def _ask_what_changed(self) -> None:
        from gui.dispatch.planning.replan_dialog import ReplanDialog

        commit_typing()
        case = self._document.case
        plan = self._plan(may_be_older=True)
        if case is None or plan is None or plan.audit is None:
            self._explain_absence("Re-plan")
            return
        record = self._document.trip_record
        dialog = ReplanDialog(
            self._window, case, plan.audit, record, self._here(case), self._saving
        )
        if (made := dialog.run()) is None:
            return
        lead = case.periods - made.case.periods
        self._take("re-planning", made, dialog.period - lead, is_other_day=lead > 0)
        undo_index = self._document.undo_stack.index()
        self._replan = _Replan(plan, dialog.period, " ".join(made.news), undo_index)
        self._is_list_owed = True

    def _here(self, case: Case) -> int:
        """The period that is selected; or else the one that it is now, or that was last planned."""
        held = periods_held(case, self._document.trip_record)
        if self._document.period not in (0, held):  # A case opens at one of these by itself.
            return self._document.period
        return period_at(case, datetime.now().astimezone()) or held

    def _take(self, description: str, made: Switching, period: int, *, is_other_day: bool) -> None:
        document = self._document
        edit = document.move_on if is_other_day else document.edit
        edit(description, draft_of(case_to_dict(made.case)), made.record)
        document.select_period(period)
        self._solving.start()
        document.said.emit(" ".join(made.news))
        self.moved_on.emit(period)

    @property
    def _new_plan(self) -> Result | None:
        """The one that has followed the last re-plan, while that is not undone."""
        if self._replan is None or (plan := self._plan()) is None:
            return None
        return plan if ends_alike(self._replan.old.case, plan.case) else None

    def _follow_undo(self, index: int) -> None:
        if self._replan is not None and index < self._replan.undo_index:
            self._forget()

    def _follow_result(self) -> None:
        plan = self._new_plan
        is_open = self.changed_orders is not None and self.changed_orders.isVisible()
        if plan is not None and (self._is_list_owed or (is_open and plan is not self._listed)):
            self._show_changes()
        elif plan is None and self.changed_orders is not None:
            self.changed_orders.hide()

    def _show_changes(self) -> None:
        from gui.dispatch.planning.changes import ChangedOrders

        replan = self._replan
        if replan is None or (plan := self._new_plan) is None:
            return
        self._is_list_owed = False
        self._listed = plan
        self.changed_orders = self.changed_orders or ChangedOrders(self._window)
        self.changed_orders.show_changes(replan.old, plan, replan.period, replan.news)
        self.changed_orders.show()

    def _forget(self) -> None:
        self._replan = None
        self._listed = None
        self.list_changes.setEnabled(False)
        if self.changed_orders is not None:
            self.changed_orders.hide()
