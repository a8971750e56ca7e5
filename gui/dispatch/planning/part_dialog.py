"""Asks which periods of a longer case to plan."""

from __future__ import annotations

import contextlib

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.reading import ProfilePreview
from engine.model.case import Case
from engine.results.long_run.table import lasts_over_a_week
from engine.results.result import Result
from engine.studies.next_day import caps_and_budgets_left, ends_by_plan_text, part_of
from engine.studies.tripping import Switching, TripRecord
from gui.dispatch.planning.case_dialog import CaseDialog, Saving
from gui.dispatch.planning.keeping_panel import KeepingPanel
from gui.files.period_chooser import PeriodChooser
from gui.widgets.blocks import Part, label


class PartDialog(CaseDialog):
    def __init__(
        self,
        parent: QWidget,
        case: Case,
        plan: Result | None,
        record: TripRecord,
        save: Saving | None,
    ) -> None:
        """`save` is given if the whole case has something to save."""
        super().__init__(parent, "Take a day of this case", "Plan these periods")
        self._case = case
        self._plan = plan
        self._record = record
        profile = ProfilePreview(case.clock, case.demands_mw.tolist(), first_number=0)
        self.chooser = PeriodChooser(profile, starts_on_a_day=True)
        note = label(_ends_text(case, plan), "muted", wrap=True)
        self.clock_note = label(_clock_text(case), wrap=True)
        notes = [note, self.clock_note] if self.clock_note.text() else [note]
        self.keeping = KeepingPanel(case)
        self.ends = label(wrap=True)
        saves = self.offer_to_save(
            save,
            "Save the whole case first"
            if plan is None
            else "Save the whole case and its plan first",
            "These periods take its place in the window, and get a file of their own.",
        )
        self.saves.setChecked(save is not None and plan is not None)
        size = QSize(900, 530 if self.keeping.is_needed else 350)
        rest: Part = (self.keeping, 1) if self.keeping.is_needed else None
        self.lay_out(size, self.chooser, *notes, self.ends, rest, beside_buttons=saves)
        if self.keeping.is_needed or (plan and _has_ends_to_share(case)):
            self.chooser.chosen.connect(self._follow_choice)
            self._follow_choice()

    def _follow_choice(self) -> None:
        with contextlib.suppress(InputError):  # It is reported when the button is pressed.
            part, record, _ = self._part()
            plan = record.longer_plan
            if plan is not None and not plan.covers(part):
                plan = None
            self.keeping.show_case(part, plan)
            is_shared = plan is not None and plan.end < self._case.periods
            self.ends.setText(ends_by_plan_text(part, plan) if plan and is_shared else "")

    def make(self) -> Switching:
        return self.keeping.applied_to(self._part())

    def _part(self) -> Switching:
        first, periods = self.chooser.choice
        plan = self._plan if self._plan and int(first) <= self._plan.case.periods else None
        return part_of(self._case, int(first), periods, plan, self._record)


def _has_ends_to_share(case: Case) -> bool:
    return bool(case.stores or caps_and_budgets_left(case))


def _clock_text(case: Case) -> str:
    """A case does not record whether its source had clock changes, so any long one may have."""
    if case.start_time is None or not lasts_over_a_week(case.clock, case.periods):
        return ""
    return (
        "Times do not change for summer time, here or on the operating sheet. If the case begins "
        "in winter, they are standard time, so 19:00 summer time is shown as 18:00."
    )


def _ends_text(case: Case, plan: Result | None) -> str:
    if plan is None:
        text = "There is no plan, so the units and stores open as they do in the whole case."
        if _has_ends_to_share(case):
            text += (
                " Final states of charge, caps and budgets stay those of the whole run. Solve "
                "first to get the figures for these periods."
            )
        return f"{text} If the load came from a file, Next day reads on in it."
    text = "The units and stores open as the plan has them then, and Next day goes on with it."
    if plan.whole_case:
        text += (
            f" The plan ends early, so after {case.clock.name(plan.case.periods)} all is as in "
            "the whole case."
        )
    return text
