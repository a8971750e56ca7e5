"""The case's name and sources, and the solvers' settings."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QLineEdit, QScrollArea

from engine.rolling.windows import USUAL_HOURS
from engine.solvers.settings import DEFAULT_PROOF_SECONDS, LARGEST_POPULATION, Settings
from gui.document.document import Document
from gui.document.solving import Solving
from gui.widgets.blocks import button, choice_box, column, holder, label, named, row, spin_box

AUTOMATIC = "automatic"
ONE_PIECE = "one piece"
WINDOWS = "windows"
_WAYS = {
    AUTOMATIC: "In windows past a week",
    ONE_PIECE: "In one piece, if the size allows",
    WINDOWS: "In these windows",
}
_YEAR_HOURS = 8784


class SettingsPanel(QScrollArea):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        named(self, "Settings")
        self._document = document
        self._solving = solving
        self.name = named(QLineEdit(), "Name of the case")
        self.name.setPlaceholderText("Its name, which heads its reports")
        self._sources = label(tone="muted", wrap=True)
        self.numbers = {
            "seed": spin_box("Seed", 0, 2**30, 1, "The same seed gives the same dispatch."),
            "time_limit_s": spin_box(
                "Time limit, s", 0, 86_400, 0, "The search keeps its best when time is up."
            ),
            "antibodies": spin_box(
                "Antibodies",
                1,
                LARGEST_POPULATION,
                1,
                "Dispatches that evolve side by side: 5 for IIA-MU and 10 for IA-MU.",
            ),
            "outer_iterations": spin_box(
                "Outer iterations", 0, 10**5, 0, "How often the multipliers are updated."
            ),
            "inner_iterations": spin_box(
                "Inner iterations", 0, 10**7, 0, "Generations between two updates."
            ),
        }
        self.switches = {
            key: named(QCheckBox(text), text, explanation)
            for key, text, explanation in (
                (
                    "stop_when_converged",
                    "Stop once converged",
                    "End when the cost has long stopped falling.",
                ),
                (
                    "acceleration",
                    "Acceleration",
                    "IIA-MU's moves to corners and to equal incremental cost.",
                ),
                (
                    "migration",
                    "Migration",
                    "IIA-MU redraws its antibodies when they have become alike.",
                ),
                (
                    "exact_step",
                    "Exact step",
                    "With unit commitment, lines or several periods, branch and bound proves a "
                    "small case, and recombines the best schedules of a larger one.",
                ),
            )
        }
        self.proves = named(
            QCheckBox("Check each answer with the exact solver"), "Check each answer"
        )
        self.proves.setChecked(True)
        self.proof_seconds = spin_box(
            "Proof's time limit, s", 1, 86_400, int(DEFAULT_PROOF_SECONDS)
        )
        self.way = choice_box(
            "Solve",
            _WAYS,
            "Windows solve a month in seconds, with no bound. One piece may be cheaper and may be "
            "proven, but a month then takes minutes.",
        )
        self.way.setSizeAdjustPolicy(
            self.way.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.step = spin_box("Step, h", 1, _YEAR_HOURS, 1, "The part of each window that is kept.")
        self.look_ahead = spin_box(
            "Look-ahead, h", 0, _YEAR_HOURS, 0, "What each window sees past its step."
        )
        self._reset_windows()
        form = self._form = QFormLayout()
        form.addRow(label("Long runs", size=1.01))
        for control in (self.way, self.step, self.look_ahead):
            form.addRow(control.accessibleName(), control)
        form.addRow(label("Search", size=1.01))
        for key, box in self.numbers.items():
            box.setSpecialValueText({"seed": "", "time_limit_s": "none"}.get(key, "automatic"))
            form.addRow(box.accessibleName(), box)
        for switch in self.switches.values():
            form.addRow(switch)
        self.paper = button(
            "Paper's settings",
            lambda: self._show(solving.settings.with_paper_budget()),
            "50 outer by 5,000 inner iterations, run to the end.",
        )
        self.defaults = button("Defaults", self._show_defaults)
        form.addRow(row(self.defaults, self.paper, None))
        form.addRow(label("Proof", size=1.01))
        form.addRow(self.proves)
        form.addRow(self.proof_seconds.accessibleName(), self.proof_seconds)
        self.setWidget(
            holder(
                column(form, label("Case", size=1.01), self.name, self._sources, None, margin=10)
            )
        )
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

        self._show(solving.settings)
        self._offer_windows()
        self.way.currentIndexChanged.connect(self._offer_windows)
        self.way.currentIndexChanged.connect(self._apply)
        for box in (*self.numbers.values(), self.proof_seconds, self.step, self.look_ahead):
            box.valueChanged.connect(self._apply)
        for switch in (*self.switches.values(), self.proves):
            switch.toggled.connect(self._apply)
        self.name.editingFinished.connect(
            lambda: document.edit("renaming", document.draft.with_settings(name=self.name.text()))
        )
        document.changed.connect(self._show_case)
        self._show_case()

    def _show_case(self) -> None:
        draft = self._document.draft
        self.name.setText(draft.name)
        self.name.setCursorPosition(0)
        self._sources.setText("\n\n".join(f"Source: {note}" for note in draft.settings["sources"]))

    def _show(self, settings: Settings) -> None:
        for key, box in self.numbers.items():
            box.setValue(int(getattr(settings, key) or 0))
        for key, switch in self.switches.items():
            switch.setChecked(getattr(settings, key))

    def _show_defaults(self) -> None:
        self._show(Settings())
        self._reset_windows()

    def _reset_windows(self) -> None:
        self.way.setCurrentIndex(self.way.findData(AUTOMATIC))
        for box, hours in zip((self.step, self.look_ahead), USUAL_HOURS, strict=True):
            box.setValue(int(hours))

    def _offer_windows(self) -> None:
        for box in (self.step, self.look_ahead):
            self._form.setRowVisible(box, self.way.currentData() == WINDOWS)

    def _apply(self) -> None:
        way = self.way.currentData()
        hours = (float(self.step.value()), float(self.look_ahead.value()))
        self._solving.rolls_past_a_week = way != ONE_PIECE
        values = {
            k: None if b.value() == b.minimum() else b.value() for k, b in self.numbers.items()
        }
        self._solving.settings = replace(
            self._solving.settings,
            seed=values["seed"] or 0,
            time_limit_s=values["time_limit_s"],
            antibodies=values["antibodies"],
            outer_iterations=values["outer_iterations"],
            inner_iterations=values["inner_iterations"],
            stop_when_converged=self.switches["stop_when_converged"].isChecked(),
            acceleration=self.switches["acceleration"].isChecked(),
            migration=self.switches["migration"].isChecked(),
            exact_step=self.switches["exact_step"].isChecked(),
            rolling_hours=hours if way == WINDOWS else None,
        )
        self._solving.proof_seconds = (
            self.proof_seconds.value() if self.proves.isChecked() else None
        )
        self._solving.studies_changed.emit()  # A long case may now be in their reach, or not.
