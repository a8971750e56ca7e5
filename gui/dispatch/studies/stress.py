"""The periods in which the plan's commitment fails, with scenarios down and periods across."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from engine.model.case import Case
from engine.model.plant_kinds import SUN, WIND
from engine.results.result import Result
from engine.studies.spans import period_label
from engine.studies.stress.findings import Finding, Scenario, Stresses, StressTest
from engine.studies.stress.readout import (
    finding_text,
    lead_text,
    severity,
    stress_rows,
    worst_first,
    worst_period,
)
from engine.studies.stress.scenarios import stress, units_of_kind
from engine.studies.tripping import periods_held
from engine.wording import figure
from gui.dispatch.studies.study import Study
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import Work
from gui.files.exports import export_table
from gui.tables.rows import LEFT, RIGHT, ROOT, Index, Role, RowsModel, Value
from gui.tables.view import TableView
from gui.widgets.blocks import button, column, holder, label, row, tick_box, tip
from gui.widgets.clipped import ReadingBox
from gui.widgets.direction import left_to_right
from gui.widgets.figure_box import FigureBox
from gui.widgets.flow import Flow
from gui.widgets.theme import theme, tint

HOLDS = "✓"
KEY = (
    f"In MW:  −4 load lost,  +4 cannot be absorbed,  (4) reserve short,  {HOLDS} holds,  "
    "? none found that holds."
)
MAY_MOVE = "*"
MAY_MOVE_KEY = f"  {MAY_MOVE} One possible placement: it might fall in other periods instead."
WORST_COLUMN = 1
FIRST_PERIOD_COLUMN = 2
CELL_PADDING = 8


def _cell_text(finding: Finding) -> str:
    """Its form tells the kinds of failure apart, since colour alone is lost on some."""
    if finding.holds:
        return HOLDS
    doubt = (MAY_MOVE if finding.may_move else "") + ("" if finding.is_proven else "?")
    if finding.unserved_mw:
        return f"−{figure(finding.unserved_mw, 1)}{doubt}"
    if finding.surplus_mw:
        return f"+{figure(finding.surplus_mw, 1)}{doubt}"
    return f"({figure(finding.reserve_short_mw, 1)}){doubt}" if finding.shortages_mw else doubt


class StressModel(RowsModel):
    """A scenario's title, its worst period, and then each period."""

    def __init__(self) -> None:
        super().__init__()
        self.test: StressTest | None = None
        self._scenarios: list[Scenario] = []
        self._worst_periods: list[int] = []

    def show_test(self, test: StressTest | None) -> None:
        self.test = test
        self._scenarios = worst_first(test) if test else []
        self._worst_periods = [worst_period(one) for one in self._scenarios]
        self.arrange()

    def size(self) -> int:
        return len(self._scenarios)

    def columnCount(self, parent: Index = ROOT) -> int:
        return FIRST_PERIOD_COLUMN + self.test.case.periods if self.test else 0

    def period_at(self, row: int, column: int) -> int:
        """The columns before the periods stand for the worst of them."""
        period = column - FIRST_PERIOD_COLUMN
        return self._worst_periods[row] if period < 0 else period

    def worst_column(self) -> int | None:
        """That of the period which the lead is about. None if nothing fails."""
        tried = self.test.scenarios[1:] if self.test else []
        worst = [(worst_period(one), one.findings[worst_period(one)]) for one in tried]
        failures = [(period, finding) for period, finding in worst if not finding.holds]
        if not failures:
            return None
        return FIRST_PERIOD_COLUMN + max(failures, key=lambda one: severity(one[1]))[0]

    def shown(self, row: int, column: int) -> str:
        scenario = self._scenarios[row]
        if column == 0:
            return scenario.title
        finding = scenario.findings.get(self.period_at(row, column))
        return "" if finding is None else _cell_text(finding)

    def value(self, row: int, column: int) -> Value:
        return self.shown(row, column)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical or self.test is None:
            return None
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        if role != Role.DisplayRole:
            return None
        if section < FIRST_PERIOD_COLUMN:
            return ("Scenario", "Worst")[section]
        case = self.test.case
        text = period_label(case, section - FIRST_PERIOD_COLUMN)
        return "\n".join(text.removesuffix(":00" if case.period_hours >= 1 else "").rsplit(" ", 1))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = self.order[index.row()]
        column = index.column()
        if role == Role.DisplayRole:
            return left_to_right(self.shown(row, column))
        if role == Role.TextAlignmentRole:
            return RIGHT if column else LEFT
        period = self.period_at(row, column)
        finding = self._scenarios[row].findings.get(period)
        if finding is None or self.test is None:
            return None
        if role == Role.ToolTipRole:
            return tip(finding_text(self.test.case, self._scenarios[row], period))
        colours = theme.colours
        colour = colours.bad if finding.imbalance_mw else colours.zone
        if role == Role.ForegroundRole and column:
            return QColor(colours.muted if finding.holds else colour)
        if role == Role.BackgroundRole and column and not finding.holds:
            return tint(colour, 45 if finding.imbalance_mw else 22)
        return None


def _percent_box(name: str, explanation: str, percent: float) -> FigureBox:
    box = FigureBox(name, "%", f"{explanation} At 0 it is not tried.", decimals=1)
    box.setRange(0, 100)
    box.setValue(percent)
    return box


class Stress(Study):
    """Tests the plan on show."""

    needs_search = False

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(
            document,
            solving,
            "Stress it",
            "Keep the plan's starts and stops, and try each scenario.",
        )
        self._plan: Result | None = None
        usual = Stresses()
        self.load_up = _percent_box("Load higher", "In every period.", usual.load_up_percent)
        self.load_down = _percent_box("Load lower", "In every period.", usual.load_down_percent)
        self.sun = _percent_box("Sun short", "Of what is available.", usual.sun_short_percent)
        self.wind = _percent_box("Wind short", "Of what is available.", usual.wind_short_percent)
        self.trips = tick_box("Trips", "Trip each unit in each period, one at a time.")
        self.trips.setChecked(usual.trips)
        self._weather = {
            SUN: holder(row(label("Sun −"), self.sun, spacing=2)),
            WIND: holder(row(label("Wind −"), self.wind, spacing=2)),
        }
        self.export = button("Export…", self._export, "Save the findings as a table.")
        self.lead = ReadingBox("The worst finding", share=0.3)
        self.model = StressModel()
        self.table = TableView("Stress test", self.model)
        self.table.can_sort = False
        self.table.horizontalHeader().setMinimumSectionSize(CELL_PADDING)
        self.table.horizontalHeader().setStyleSheet("QHeaderView::section { padding: 3px 2px; }")
        self.table.verticalHeader().hide()
        self.key = label(KEY, "muted", wrap=True)
        self.key.setContentsMargins(5, 3, 5, 3)
        load = holder(row(label("Load +"), self.load_up, label(" −"), self.load_down, spacing=2))
        controls = Flow(
            load,
            *self._weather.values(),
            self.trips,
            *self.buttons,
            self.export,
            *self.progress,
            margin=5,
        )
        self.setLayout(column(controls, self.lead, (self.table, 1), self.key, spacing=0))
        self.worker.progressed.connect(lambda steps: self.show_progress(*steps))
        self.worker.finished.connect(self._show_test)
        self.table.clicked.connect(self._select_period)
        for signal in (solving.changed, solving.studies_changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def _plan_on_show(self) -> Result | None:
        answer = self.solving.standing.answer(0)
        return answer.result if answer and not answer.audit.violations else None

    def begin(self, case: Case) -> Work:
        plan = self._plan = self._plan_on_show
        stresses = Stresses(
            load_up_percent=self.load_up.value(),
            load_down_percent=self.load_down.value(),
            sun_short_percent=self.sun.value(),
            wind_short_percent=self.wind.value(),
            trips=self.trips.isChecked(),
        )
        first = periods_held(case, self.document.trip_record)
        return lambda report, stop: (
            plan and stress(plan, stresses, lambda *steps: report(steps), stop, first_period=first)
        )

    def clear(self) -> None:
        self._plan = None
        self._show_test(None)

    def _show_test(self, test: StressTest | None) -> None:
        self.model.show_test(test)
        self.lead.setPlainText(lead_text(test) if test else "")
        self.key.setText(KEY + (MAY_MOVE_KEY if test and test.has_movable_failures else ""))
        self._fit_columns()
        self._refresh()
        if (worst := self.model.worst_column()) is not None:
            self.table.doItemsLayout()  # The scroll bar does not yet know the new widths.
            self.table.scrollTo(self.model.index(0, worst), TableView.ScrollHint.PositionAtCenter)

    def _fit_columns(self) -> None:
        """Narrower than in other tables, so that a whole day may be in sight."""
        self.table.setColumnHidden(WORST_COLUMN, False)
        self.table.fit_columns(range(min(FIRST_PERIOD_COLUMN, self.model.columnCount())))
        advance = self.table.fontMetrics().horizontalAdvance
        past = self.model.test.first_period if self.model.test else 0
        for position in range(FIRST_PERIOD_COLUMN, self.model.columnCount()):
            self.table.setColumnHidden(position, position - FIRST_PERIOD_COLUMN < past)
            header = self.model.headerData(position, Qt.Orientation.Horizontal)
            texts = [*header.split("\n"), *self.model.longest(position)]
            self.table.setColumnWidth(position, max(map(advance, texts)) + CELL_PADDING)
        # The worst period has a column of its own only where some periods are out of sight anyway.
        widths = [
            self.table.columnWidth(n) for n in range(self.model.columnCount()) if n != WORST_COLUMN
        ]
        self.table.setColumnHidden(WORST_COLUMN, sum(widths) <= self.table.viewport().width())

    def _refresh(self) -> None:
        case = self.document.case
        plan = self._plan_on_show
        for kind, part in self._weather.items():
            part.setVisible(case is not None and bool(units_of_kind(case, kind)))
        for finding in (self.lead, self.key, self.export):
            finding.setVisible(self.model.test is not None)
        self.show_state()
        if plan and self._plan and plan.audit is not self._plan.audit and not self.is_stale:
            self.status.setText("Out of date: the plan has changed.")
        self.table.when_empty = self.invitation(
            "Press Stress it to see the periods in which this plan fails, if the forecast is "
            "wrong or a unit trips."
            if plan
            else self.solving.standing.absence("how the plan bears stress")
            or "The dispatch on show breaks a rule. Press Solve (F5) for a plan to stress."
        )
        self.table.viewport().update()

    def can_run(self) -> bool:
        return super().can_run() and self._plan_on_show is not None

    def _select_period(self, index: Index) -> None:
        if not self.is_stale:
            self.document.select_period(
                self.model.period_at(self.table.current_row, index.column())
            )

    def _export(self) -> None:
        if self.model.test is not None:
            name = f"{self.document.title} stress test"
            export_table(self, "Export the stress test", name, stress_rows(self.model.test))
