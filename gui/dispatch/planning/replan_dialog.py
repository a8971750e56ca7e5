"""Asks what has changed since the plan was made: trips, real outputs, and the forecast."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.forecasts import read_forecast
from engine.files.reading import Reading
from engine.files.sources import Source
from engine.files.tables.cells.numbers import Cell
from engine.model.case import Case
from engine.planning.forecast import Forecast, changes_from, forecast_of
from engine.rules.audit import Audit
from engine.studies.replanning import Events, back_at_text, replanned
from engine.studies.tripping import Switching, TripRecord, can_return, can_trip
from engine.wording import fixed, quoted
from gui.dispatch.planning.back_at import BACK_AT, typed_return
from gui.dispatch.planning.case_dialog import CaseDialog, Saving
from gui.dispatch.planning.entries import EntriesModel, EntriesView
from gui.dispatch.planning.forecast_panel import ForecastPanel
from gui.tables.rows import Index, Role
from gui.widgets import dialogs
from gui.widgets.blocks import choice_box, column, label, row

TRIPS, BACK, PLANNED_MW, REAL_MW, PLANNED_MWH, REAL_MWH = range(1, 7)
_HEADERS = [
    ("Unit", ""),
    ("Trips", "It is out from this time on."),
    BACK_AT,
    ("Planned, MW", "Its output in the period before, by the plan."),
    ("Really, MW", "What it really gave in the period before, if that is not as planned."),
    ("Planned, MWh", "The state of charge at this time, by the plan."),
    ("Really, MWh", "What the store really holds, if that is not as planned."),
]


class UnitsModel(EntriesModel):
    """A row for each unit, as things stand when a period begins."""

    def __init__(self, case: Case, plan: Audit) -> None:
        self._case = case
        self._plan = plan
        self._period = 0
        self._trips: set[int] = set()
        self._known_backs: dict[int, str | None] = {}
        headers = _HEADERS if case.stores else _HEADERS[:PLANNED_MWH]
        blanks: list[Cell] = [None] * (len(_HEADERS) - 1)
        super().__init__(headers, [[unit.name, *blanks] for unit in case.units])

    def stand_at(self, period: int) -> None:
        self._period = period
        for index, cells in enumerate(self.cells):
            cells[TRIPS] = "is out" if can_return(self._case, index, period) else None
            known = back_at_text(self._case, index, period) or None
            if cells[BACK] == self._known_backs.get(index):
                cells[BACK] = known
            self._known_backs[index] = known
            is_running = self._plan.running[period - 1, index]
            output = fixed(self._plan.outputs_mw[period - 1, index], 1) if is_running else "off"
            cells[PLANNED_MW] = output if period else None
            has_level = period and index in self._case.stores
            level_mwh = self._plan.stored_mwh[period - 1, index]
            cells[PLANNED_MWH] = fixed(level_mwh, 1) if has_level else None
        self._name_times()
        self.announce()

    def _name_times(self) -> None:
        """Outputs are of the period before the chosen one, and levels are at its end."""
        clock = self._case.clock
        during = f"in period {self._period}"
        at_end = f"after period {self._period}"
        if clock.start_time is not None:
            at_end = f"at {clock.time(self._period):%H:%M}"
            during = f"{clock.time(self._period - 1):%H:%M}–{clock.time(self._period):%H:%M}"
        self.headers = _HEADERS[: len(self.headers)]
        for section in range(PLANNED_MW, len(self.headers)):
            header, explanation = _HEADERS[section]
            when = during if section < PLANNED_MWH else at_end
            self.headers[section] = (f"{header}\n{when if self._period else ''}", explanation)
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.headers) - 1)

    def _may_trip(self, index: int) -> bool:
        return self.cells[index][TRIPS] is None and can_trip(self._case, index, self._period)

    def is_editable(self, row: int, column: int) -> bool:
        if not self._case.units[row].online:
            return False
        is_real = column == REAL_MW or (column == REAL_MWH and row in self._case.stores)
        return column == BACK or (is_real and self._period > 0)

    def is_faulty(self, row: int, column: int) -> bool:
        return column in (REAL_MW, REAL_MWH) and super().is_faulty(row, column)

    def typed(self, column: int, text: str, decimal: str | None) -> Cell:
        if column == BACK:
            return text.strip() or None
        return 0.0 if text.strip().casefold() == "off" else super().typed(column, text, decimal)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if index.column() == TRIPS and self._may_trip(index.row()):
            flags |= Qt.ItemFlag.ItemIsUserCheckable
        return flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.CheckStateRole and index.column() == TRIPS and self._may_trip(index.row()):
            return Qt.CheckState.Checked if index.row() in self._trips else Qt.CheckState.Unchecked
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            self._trips ^= {index.row()}
            self.announce()
            return True
        if index.column() == BACK and str(value).strip() and self._may_trip(index.row()):
            self._trips.add(index.row())  # Only a unit that goes out can be back.
        return super().setData(index, value, role)

    def events(self, forecast: Forecast) -> Events:
        """Raises `InputError` for an entry that cannot be read."""
        return Events(
            period=self._period,
            forecast=forecast,
            trips=frozenset(filter(self._may_trip, self._trips)),
            returns=self._returns(),
            outputs_mw=self._figures(REAL_MW, "output"),
            stored_mwh=self._figures(REAL_MWH, "state of charge"),
        )

    def _returns(self) -> dict[int, float | None]:
        """Only those that are not as the case has them."""
        returns: dict[int, float | None] = {}
        for index, cells in enumerate(self.cells):
            if cells[BACK] != self._known_backs.get(index):
                text = str(cells[BACK] or "")
                until = typed_return(self._case, index, self._period, text) if text else None
                returns[index] = until
        return returns

    def _figures(self, column: int, subject: str) -> dict[int, float]:
        entered = {n: c[column] for n, c in enumerate(self.cells) if self.is_editable(n, column)}
        for index, cell in entered.items():
            if isinstance(cell, str):
                name = self.cells[index][0]
                raise InputError(f"{name}: its {subject} must be a number, not {quoted(cell)}.")
        return {index: cell for index, cell in entered.items() if isinstance(cell, float)}


class ReplanDialog(CaseDialog):
    def __init__(
        self,
        parent: QWidget,
        case: Case,
        plan: Audit,
        record: TripRecord,
        period: int,
        save: Saving | None,
    ) -> None:
        """`save` is given if the case has something to save."""
        super().__init__(parent, "Re-plan from here", "Re-plan")
        self._case = case
        self._plan = plan
        self._record = record
        self._save = save
        self.start = choice_box(
            "Re-plan from", {str(n): case.clock.label(n) for n in range(case.periods)}
        )
        self.start.setMaxVisibleItems(24)
        self._held = label(tone="muted")
        self._units = UnitsModel(case, plan)
        self.units = EntriesView("Units", self._units)
        self.forecast = ForecastPanel(case, forecast_of(case), "As planned", self._read)
        hint = "Tick a unit that trips. Leave empty whatever is as planned."
        heading = label("Units", size=1.05)
        heading.setMinimumHeight(self.forecast.paste.sizeHint().height())
        units = column(heading, (self.units, 1), label(hint, "muted", wrap=True))
        self.lay_out(
            QSize(1180 if case.stores else 1000, 560),
            row(label("Re-plan from", size=1.2), self.start, self._held, None, spacing=10),
            (row((units, 8 if case.stores else 6), (self.forecast, 5), spacing=16), 1),
        )
        self.start.setCurrentIndex(period)
        self.start.currentIndexChanged.connect(self._stand_at)
        self._stand_at(period)
        self.units.setColumnWidth(BACK, self.fontMetrics().horizontalAdvance("0" * 11))

    @property
    def period(self) -> int:
        return self.start.currentIndex()

    def _stand_at(self, period: int) -> None:
        self._units.stand_at(period)
        self.forecast.begin_at(period)
        held = "All before that is held as it ran."
        self._held.setText(held if period else "Nothing is held. Choose the time that it is now.")

    def _read(self, sources: Sequence[Source], reading: Reading) -> Forecast:
        return read_forecast(sources, self._case, self.period, reading)

    def make(self) -> Switching:
        forecast = changes_from(self._case, self.forecast.model.forecast(), self.period)
        return replanned(self._case, self._plan, self._units.events(forecast), self._record)

    def may_leave(self, made: Switching) -> bool:
        if self._save is None or made.case.periods == self._case.periods:
            return True
        question = (
            "What has happened breaks a rule of the case, so the new plan is a new case, which "
            f"begins {self._case.clock.when(self.period)}. Save the whole day first?"
        )
        choice = dialogs.ask(self, question, "Save", "Do not save", "Cancel")
        return choice == "Do not save" or (choice == "Save" and self._save.save())
