"""The tool bar."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QToolBar, QToolButton, QWidget

from engine.schema.reserve import RESERVES
from engine.schema.tables import COLUMNS
from engine.solvers.settings import SOLVER_LABELS
from engine.wording import count
from gui.dispatch.number_field import NumberField
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.tables import TABLES
from gui.shell.menus import Menus
from gui.widgets.blocks import choice_box, holder, label, named, row

ROOMY_DIGITS = 130
"""In a narrower bar, separators and the words for more rules would push Export out of sight."""
PERIOD_DIGITS = 14
"""What a caption grows by when it names its period on the same line."""


class Tools(QToolBar):
    table_wanted = Signal(str)

    def __init__(self, menus: Menus, document: Document, solving: Solving) -> None:
        super().__init__()
        named(self, "Tools")
        self._solving = solving
        self.setMovable(False)
        self.toggleViewAction().setVisible(False)
        self.demand = NumberField(document, COLUMNS["demand_mw"])
        self.reserve = NumberField(document, COLUMNS["reserve_mw"])
        for box in (self.demand, self.reserve):
            solving.tried.connect(box.show_trial)
        self._document = document
        self.captions = {self.demand: label("Demand"), self.reserve: label("Reserve")}
        self.more_rules = named(
            QToolButton(),
            "More reserve rules",
            "More reserve rules: the largest unit, shares of load and wind, downward reserve.",
        )
        self.more_rules.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.more_rules.clicked.connect(lambda: self.table_wanted.emit(RESERVES))
        self._separators: list[QAction] = []
        self._measures: list[QAction] = []
        document.changed.connect(self._refresh)
        document.period_selected.connect(self._refresh)
        self._refresh()
        self.solver = choice_box(
            "Solver",
            SOLVER_LABELS,
            "IIA-MU is the improved immune search, and IA-MU the plain one, for comparison. "
            "The exact solver is slower, and proves its answer.",
        )
        self.solver.currentIndexChanged.connect(self._choose_solver)
        examples = _tool(menus.examples.menuAction(), "Examples ▾")
        examples.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        measures = label("MW", "muted"), label("MW", "muted")
        groups: tuple[tuple[QWidget, ...], ...] = (
            (_tool(menus.open, "Open"), examples),
            (self.captions[self.demand], self.demand, measures[0]),
            (self.captions[self.reserve], self.reserve, measures[1], self.more_rules),
            (self.solver, _tool(menus.solve, "▶ Solve", "primary"), _tool(menus.stop, "■ Stop")),
            (_tool(menus.report, "Export"),),
        )
        for group in groups:
            if self.actions():
                self._separators.append(self.addSeparator())
            for part in group:
                added = self.addWidget(part)
                self._measures += [added] if part in measures else []
        self.switch = holder(
            row(_tool(menus.dispatch, "Dispatch"), _tool(menus.training, "Training"), spacing=3)
        )
        """Between the workspaces. It goes beside the menus, where a small screen has room."""
        self.switch.setObjectName("switch")
        self.switch.setContentsMargins(0, 1, 6, 0)
        menus.dispatch.toggled.connect(self.setVisible)

    def _refresh(self) -> None:
        """A box that edits one period of several names it."""
        draft = self._document.draft
        period = self._document.period
        is_schedule = len(draft.periods) > 1
        timed = [box for box in self.captions if is_schedule and len(box.periods) == 1]
        digits = ROOMY_DIGITS + PERIOD_DIGITS * len(timed)
        is_narrow = self.width() < digits * self.fontMetrics().horizontalAdvance("0")
        when = draft.clock.when(period)
        if is_narrow:
            when = draft.clock.time_of_day(period) if draft.clock.start_time else f"#{period + 1}"
        for measure in self._measures:  # Their room goes to the time.
            measure.setVisible(not (is_narrow and timed))
        for box, name in ((self.demand, "Demand"), (self.reserve, "Reserve")):
            self.captions[box].setText(f"{name} {when}" if box in timed else name)
        for separator in self._separators:
            separator.setVisible(not is_narrow)
        self._count_rules(is_narrow=is_narrow)

    def _count_rules(self, *, is_narrow: bool) -> None:
        """So that nobody takes the one figure for all that is asked."""
        rules = len(TABLES[RESERVES].filled_rows(self._document.draft))
        if is_narrow:
            self.more_rules.setText(f"+{rules or ''}")
        else:
            self.more_rules.setText(f"+ {count(rules, 'rule')}" if rules else "More rules")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._refresh()

    def _choose_solver(self) -> None:
        self._solving.settings = replace(self._solving.settings, solver=self.solver.currentData())


def _tool(default: QAction, text: str, tone: str = "") -> QToolButton:
    default.setIconText(text)
    keys = default.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    default.setToolTip(default.text().replace("&", "") + (f" ({keys})" if keys else ""))
    made = QToolButton()
    made.setDefaultAction(default)
    made.setAccessibleName(text.strip("▶■▾ "))
    made.setProperty("tone", tone)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made
