"""Asks which periods of a longer case to plan."""

from __future__ import annotations

import contextlib

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.reading import ProfilePreview
from engine.model.case import Case
from engine.results.result import Result
from engine.schema.unit import RUN
from engine.studies.next_day import part_of
from engine.studies.tripping import Switching, TripRecord
from gui.dispatch.planning.case_dialog import CaseDialog
from gui.dispatch.planning.keeping_panel import KeepingPanel
from gui.files.period_chooser import PeriodChooser
from gui.widgets.blocks import label


class PartDialog(CaseDialog):
    def __init__(
        self, parent: QWidget, case: Case, plan: Result | None, record: TripRecord
    ) -> None:
        super().__init__(parent, "Take a day of this case", "Plan these periods")
        self._case = case
        self._plan = plan
        self._record = record
        profile = ProfilePreview(case.clock, case.demands_mw.tolist(), first_number=0)
        self.chooser = PeriodChooser(profile, starts_on_a_day=True)
        text = f"{_ends_text(case, plan)} If the load came from a file, Next day reads on in it."
        note = label(text, "muted", wrap=True)
        self.keeping = KeepingPanel(case)
        if self.keeping.is_needed:
            self.lay_out(QSize(900, 460), self.chooser, note, (self.keeping, 1))
            self.chooser.chosen.connect(self._follow_choice)
            self._follow_choice()
        else:
            self.lay_out(QSize(900, 280), self.chooser, note, None)

    def _follow_choice(self) -> None:
        with contextlib.suppress(InputError):  # It is reported when the button is pressed.
            self.keeping.show_case(self._part().case)

    def make(self) -> Switching:
        return self.keeping.applied_to(self._part())

    def _part(self) -> Switching:
        first, periods = self.chooser.choice
        plan = self._plan if self._plan and int(first) <= self._plan.case.periods else None
        return part_of(self._case, int(first), periods, plan, self._record)


def _ends_text(case: Case, plan: Result | None) -> str:
    has_limits = bool(case.caps) or any(u.has_budget and u.energy_per == RUN for u in case.units)
    if plan is None:
        text = "There is no plan, so the units and stores open as they do in the whole case."
        if case.stores or has_limits:
            text += (
                " Final states of charge, caps and budgets stay those of the whole run. Solve "
                "first to get the figures for these periods."
            )
        return text
    text = "The units and stores open as the plan has them then."
    if case.stores:
        text += " Each store must end with at least what the plan leaves in it."
    if has_limits:
        text += " These periods get the plan's share of each cap and budget for the whole run."
    if plan.whole_case:
        text += (
            f" The plan ends early, so after {case.clock.name(plan.case.periods)} all is as in "
            "the whole case."
        )
    return text
