"""Says what is left of each week's or month's energy, and asks how much to keep for later."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.tables.cells.numbers import Cell
from engine.model.case import Case
from engine.planning.longer_plan import LongerPlan
from engine.studies.keeping import Remainder, remainders, with_energy_kept
from engine.studies.tripping import Switching
from engine.wording import figure, fixed, quoted
from gui.dispatch.planning.entries import EntriesModel, EntriesView
from gui.widgets.blocks import column, label, tick_box

KEEP = 3
_HEADERS = [
    ("Unit", ""),
    ("Left,\nMWh", "Of its most energy for the week or the month in which this plan ends."),
    ("Days\nafter", "Those of the week or the month that remain after this plan."),
    ("Keep,\nMWh", "This plan leaves it unused. It comes back on the next day."),
]


class _KeptModel(EntriesModel):
    def __init__(self) -> None:
        self._remainders: list[Remainder] = []
        self.keeps = True
        super().__init__(_HEADERS, [])

    def show_case(self, case: Case, plan: LongerPlan | None) -> None:
        """A figure that was typed stays for as long as the suggested one does."""
        typed = {
            (one.unit, one.suggested_mwh): cells[KEEP]
            for one, cells in zip(self._remainders, self.cells, strict=True)
        }
        self._remainders = remainders(case, plan)
        self.cells = [
            [
                case.units[one.unit].name,
                fixed(one.left_mwh, 1),
                figure(one.days_after, 1),
                typed.get((one.unit, one.suggested_mwh), one.suggested_mwh),
            ]
            for one in self._remainders
        ]
        self.arrange()

    def is_editable(self, row: int, column: int) -> bool:
        return column == KEEP and self.keeps and self._remainders[row].days_after > 0

    def is_faulty(self, row: int, column: int) -> bool:
        return self.is_editable(row, column) and super().is_faulty(row, column)

    def kept_mwh(self) -> dict[int, float]:
        entered: dict[int, Cell] = {}
        for row, (one, cells) in enumerate(zip(self._remainders, self.cells, strict=True)):
            if self.is_faulty(row, KEEP):
                raise InputError(
                    f"{cells[0]}: the energy to keep must be a number, not {quoted(cells[KEEP])}."
                )
            entered[one.unit] = cells[KEEP] if self.keeps else None
        return {index: cell for index, cell in entered.items() if isinstance(cell, float)}


class KeepingPanel(QWidget):
    """For a dialog that makes a case of some days. It offers a longer plan's share, if there is
    one, or else an even share.
    """

    def __init__(self, case: Case) -> None:
        super().__init__()
        self._model = _KeptModel()
        self.view = EntriesView("Energy left for the week or month", self._model)
        self.keeps = tick_box(
            "Keep a share for the days that remain",
            "Without it, this plan may spend all that is left.",
        )
        self.keeps.setChecked(True)
        self.keeps.toggled.connect(self._follow_tick)
        heading = label("Energy left for the week or month", size=1.05)
        self.basis = label(tone="muted", wrap=True)
        self.setLayout(column(heading, self.keeps, (self.view, 1), self.basis))
        self.show_case(case, None)

    @property
    def is_needed(self) -> bool:
        return bool(self._model.cells)

    def show_case(self, case: Case, plan: LongerPlan | None) -> None:
        """The case is already opened with what has been given before it, and `plan` covers it."""
        self._model.show_case(case, plan)
        self.basis.setText(
            f"Keep leaves these periods what {plan.title} gives in them."
            if plan
            else "Keep is an even share of what is left."
        )
        self.view.fit_columns()

    def _follow_tick(self, keeps: bool) -> None:
        self._model.keeps = keeps
        self._model.announce()

    def applied_to(self, made: Switching) -> Switching:
        """Raises `InputError` for a figure that cannot be kept."""
        return with_energy_kept(made, self._model.kept_mwh())
