"""Asks which periods of a longer case to plan."""

from __future__ import annotations

import contextlib

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.reading import ProfilePreview
from engine.model.case import Case
from engine.results.result import Result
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
        opening = (
            "The units and stores open as the plan has them then."
            if plan
            else "There is no plan, so the units and stores open as they do in the whole case."
        )
        if plan and plan.whole_case:
            opening += (
                f" It ends early, so after {case.clock.name(plan.case.periods)} they open as they "
                "do in the whole case."
            )
        text = f"{opening} If the load came from a file, Next day reads on in it."
        note = label(text, "muted", wrap=True)
        self.keeping = KeepingPanel(case)
        if self.keeping.is_needed:
            self.lay_out(QSize(900, 440), self.chooser, note, (self.keeping, 1))
            self.chooser.chosen.connect(self._follow_choice)
            self._follow_choice()
        else:
            self.lay_out(QSize(900, 260), self.chooser, note, None)

    def _follow_choice(self) -> None:
        with contextlib.suppress(InputError):  # It is reported when the button is pressed.
            self.keeping.show_case(self._part().case)

    def make(self) -> Switching:
        return self.keeping.applied_to(self._part())

    def _part(self) -> Switching:
        first, periods = self.chooser.choice
        plan = self._plan if self._plan and int(first) <= self._plan.case.periods else None
        return part_of(self._case, int(first), periods, plan, self._record)
