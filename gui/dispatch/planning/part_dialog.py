"""Asks which periods of a longer case to plan."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.reading import ProfilePreview
from engine.model.case import Case
from engine.results.result import Result
from engine.schema.unit import RUN
from engine.studies.next_day import ends_by_plan_text, part_of
from engine.studies.tripping import Switching, TripRecord
from gui.dispatch.planning.case_dialog import CaseDialog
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
        save: Callable[[], bool] | None,
    ) -> None:
        """`save` is given if the whole case has something to save."""
        super().__init__(parent, "Take a day of this case", "Plan these periods")
        self._case = case
        self._plan = plan
        self._record = record
        profile = ProfilePreview(case.clock, case.demands_mw.tolist(), first_number=0)
        self.chooser = PeriodChooser(profile, starts_on_a_day=True)
        text = f"{_ends_text(case, plan)} If the load came from a file, Next day reads on in it."
        note = label(text, "muted", wrap=True)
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
        size = QSize(900, 500 if self.keeping.is_needed else 320)
        rest: Part = (self.keeping, 1) if self.keeping.is_needed else None
        self.lay_out(size, self.chooser, note, self.ends, rest, beside_buttons=saves)
        if self.keeping.is_needed or (plan and (case.stores or _has_run_limits(case))):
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


def _has_run_limits(case: Case) -> bool:
    return bool(case.caps) or any(u.has_budget and u.energy_per == RUN for u in case.units)


def _ends_text(case: Case, plan: Result | None) -> str:
    if plan is None:
        text = "There is no plan, so the units and stores open as they do in the whole case."
        if case.stores or _has_run_limits(case):
            text += (
                " Final states of charge, caps and budgets stay those of the whole run. Solve "
                "first to get the figures for these periods."
            )
        return text
    text = "The units and stores open as the plan has them then."
    if plan.whole_case:
        text += (
            f" The plan ends early, so after {case.clock.name(plan.case.periods)} all is as in "
            "the whole case."
        )
    return text
