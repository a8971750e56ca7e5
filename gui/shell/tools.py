"""The tool bar."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum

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
from gui.widgets import icons
from gui.widgets.blocks import choice_box, holder, label, named, row

GAP = 5
SEPARATOR_WIDTH = 9
MARGINS = 16
_ICON_ALONE = Qt.ToolButtonStyle.ToolButtonIconOnly
_ICON_AND_WORDS = Qt.ToolButtonStyle.ToolButtonTextBesideIcon


class Squeeze(IntEnum):
    """What the bar gives up so that all of it stays in sight. Each includes those before it."""

    NOTHING = 0
    SEPARATORS = 1
    WORDS_OF_FILES = 2
    """Open and Save, whose icons everybody knows."""
    DATES = 3
    """The time of day is left, and the count of more rules."""
    WORDS_OF_RESULTS = 4
    """Stop and Export."""
    MEASURES = 5
    WORDS_OF_EXAMPLES = 6


class Tools(QToolBar):
    table_wanted = Signal(str)

    def __init__(self, menus: Menus, document: Document, solving: Solving) -> None:
        super().__init__()
        named(self, "Tools")
        self._solving = solving
        self.setMovable(False)
        self.setIconSize(icons.SIZE)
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
        self.solver = choice_box(
            "Solver",
            SOLVER_LABELS,
            "IIA-MU is the improved immune search, and IA-MU the plain one, for comparison. "
            "The exact solver is slower, and proves its answer.",
        )
        self.solver.currentIndexChanged.connect(self._choose_solver)
        opening = _tool(menus.open, "Open", "folder-open")
        self.save = _tool(menus.save, "Save", "save")
        examples = _tool(menus.examples.menuAction(), "Examples", "library")
        examples.setText(" Examples ▾")
        examples.setMenu(menus.examples)
        examples.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        solve = _tool(menus.solve, "Solve", "play", is_primary=True)
        stop = _tool(menus.stop, "Stop", "circle-stop")
        export = _tool(menus.report, "Export", "file-output")
        self._loses_words_at = {
            opening: Squeeze.WORDS_OF_FILES,
            self.save: Squeeze.WORDS_OF_FILES,
            stop: Squeeze.WORDS_OF_RESULTS,
            export: Squeeze.WORDS_OF_RESULTS,
            examples: Squeeze.WORDS_OF_EXAMPLES,
        }
        measures = label("MW", "muted"), label("MW", "muted")
        groups: tuple[tuple[QWidget, ...], ...] = (
            (opening, self.save, examples),
            (self.captions[self.demand], self.demand, measures[0]),
            (self.captions[self.reserve], self.reserve, measures[1], self.more_rules),
            (self.solver, solve, stop),
            (export,),
        )
        for group in groups:
            if self.actions():
                self._separators.append(self.addSeparator())
            for part in group:
                added = self.addWidget(part)
                self._measures += [added] if part in measures else []
        self.switch = holder(
            row(
                _tool(menus.start, "Start page", "house"),
                _tool(menus.dispatch, "Dispatch", "gauge"),
                _tool(menus.training, "Training", "graduation-cap"),
                spacing=3,
            )
        )
        """Between the workspaces. It goes beside the menus, where a small screen has room."""
        self.switch.setObjectName("switch")
        self.switch.setContentsMargins(0, 1, 6, 0)
        menus.dispatch.toggled.connect(self.setVisible)
        self._fitted: object = None
        document.changed.connect(self._refresh)
        document.period_selected.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        draft = self._document.draft
        is_schedule = len(draft.periods) > 1
        timed = [box for box in self.captions if is_schedule and len(box.periods) == 1]
        rules = len(TABLES[RESERVES].filled_rows(draft))
        when = draft.clock.when(self._document.period)
        if self._fitted == (fitted := (self.width(), timed, rules, when)):
            return
        self._fitted = fitted
        for squeeze in Squeeze:
            self._name_period(timed, is_brief=squeeze >= Squeeze.DATES)
            self._count_rules(rules, is_brief=squeeze >= Squeeze.DATES)
            for tool, limit in self._loses_words_at.items():
                tool.setToolButtonStyle(_ICON_ALONE if squeeze >= limit else _ICON_AND_WORDS)
            left_out = self._separators if squeeze >= Squeeze.SEPARATORS else []
            left_out = left_out + (self._measures if squeeze >= Squeeze.MEASURES else [])
            if self._width_without(left_out) <= self.width():
                break
        for one in (*self._separators, *self._measures):
            one.setVisible(one not in left_out)

    def _width_without(self, left_out: list[QAction]) -> int:
        width = MARGINS
        for one in self.actions():
            if one not in left_out:
                part = self.widgetForAction(one)
                own = min(part.sizeHint().width(), part.maximumWidth())
                width += GAP + (SEPARATOR_WIDTH if one.isSeparator() else own)
        return width

    def _name_period(self, timed: list[NumberField], *, is_brief: bool) -> None:
        """A box that edits one period of several names it."""
        clock = self._document.draft.clock
        period = self._document.period
        when = clock.when(period)
        if is_brief:
            when = clock.time_of_day(period) if clock.start_time else f"#{period + 1}"
        for box, name in ((self.demand, "Demand"), (self.reserve, "Reserve")):
            self.captions[box].setText(f"{name} {when}" if box in timed else name)

    def _count_rules(self, rules: int, *, is_brief: bool) -> None:
        """So that nobody takes the one figure for all that is asked."""
        if is_brief:
            self.more_rules.setText(f"+{rules or ''}")
        else:
            self.more_rules.setText(f"+ {count(rules, 'rule')}" if rules else "More rules")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._refresh()

    def _choose_solver(self) -> None:
        self._solving.settings = replace(self._solving.settings, solver=self.solver.currentData())


def _tool(command: QAction, text: str, icon: str, *, is_primary: bool = False) -> QToolButton:
    """It follows a menu's command, but has its own words, and its own colour for the icon."""
    keys = command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made = named(QToolButton(), text)
    made.setText(f" {text}")  # Qt leaves no gap after the icon.
    made.setToolTip(command.text().replace("&", "") + (f" ({keys})" if keys else ""))
    made.setToolButtonStyle(_ICON_AND_WORDS)
    made.setIconSize(icons.SIZE)
    icons.set_icon(made, icon, "on_accent" if is_primary else "text")
    made.setProperty("tone", "primary" if is_primary else "")
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setCheckable(command.isCheckable())
    made.setAutoExclusive(command.isCheckable())
    made.setEnabled(command.isEnabled())
    made.clicked.connect(command.trigger)
    command.enabledChanged.connect(made.setEnabled)
    command.toggled.connect(made.setChecked)
    return made
