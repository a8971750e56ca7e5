"""What stands beside a long run's totals: its map, duration curves, units and reservoirs."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from engine.model.case import Case
from engine.results.long_run.series import fuel_outputs_mw
from engine.results.long_run.usage import usages
from engine.wording import decimals_in
from gui.dispatch.views.answer_panel import AnswerPanel
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.files.exports import export_table
from gui.plots.long_run import DayMap, DurationPlot, ReservoirPlot, Series
from gui.plots.run_so_far import RunSoFar, redraw_as_it_rolls, run_so_far
from gui.tables.figures import FiguresView
from gui.tables.long_run_columns import USAGE_COLUMNS
from gui.widgets.blocks import button, choice_box, column
from gui.widgets.tabs import Tabs

MAP = "Days by hours"
DURATION = "Duration curve"
USAGE = "Capacity factors"
RESERVOIRS = "Reservoirs"
PRICE = "price"
DEMAND = "demand"
FUEL = "fuel"
UNIT = "unit"
CHOICE_LETTERS = 16


class DetailsPanel(AnswerPanel):
    """The map and the duration curve are of one chosen figure, and fill as the run goes."""

    is_of_whole_run = True
    day_wanted = Signal(int)
    """A period that was clicked."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Through the run", "the whole run", document, solving)
        self._case: Case | None = None
        self._absence = ""
        self._is_figure_chosen = False
        self.map = DayMap()
        self.duration = DurationPlot()
        self.duration.currency = lambda: document.draft.currency
        self.usage = FiguresView("Capacity factors", USAGE_COLUMNS)
        self.reservoirs = ReservoirPlot()
        self.figure = choice_box("What to plot", {})
        self.store = choice_box("Which store", {})
        self.figure.currentIndexChanged.connect(self._keep_figure)
        document.replaced.connect(self._forget_figure)
        for box in (self.figure, self.store):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.setMinimumContentsLength(CHOICE_LETTERS)
            box.currentIndexChanged.connect(self._draw)
        self.export = button("Export…", self._export, "Save the table as CSV or as a workbook.")
        pages: dict[str, QWidget] = {
            MAP: self.map,
            DURATION: self.duration,
            USAGE: self.usage,
            RESERVOIRS: self.reservoirs,
        }
        self.tabs = Tabs(pages, corner=[self.figure, self.store, self.export, self.fill])
        self.setLayout(column(self.tabs))
        self.tabs.offer(RESERVOIRS, False)
        self.tabs.changed.connect(self._offer_controls)
        self.map.picked.connect(self.day_wanted)
        self.reservoirs.picked.connect(self.day_wanted)
        self.usage.picked.connect(self._select_unit)
        redraw_as_it_rolls(self, solving, self._draw)
        self._offer_controls()

    def _keep_figure(self) -> None:
        self._is_figure_chosen = True

    def _forget_figure(self) -> None:
        self._is_figure_chosen = False

    def _offer_controls(self) -> None:
        self.figure.setVisible(self.tabs.current in (MAP, DURATION))
        self.store.setVisible(self.tabs.current == RESERVOIRS)
        self.export.setVisible(self.tabs.current == USAGE)

    def show_answer(self, answer: Answer) -> None:
        self.usage.show_rows(usages(answer.audit))
        self._draw()

    def show_absence(self, reason: str) -> None:
        self._absence = reason
        self.usage.show_rows([], reason)
        self._draw()

    def show_selection(self) -> None:
        self.usage.follow(self.document.selected("units"))

    def _select_unit(self, row: int) -> None:
        self.document.select("units", str(self.usage.figures.rows[row][0]))

    def _export(self) -> None:
        headings = [one.header.replace("\n", " ") for one in USAGE_COLUMNS]
        name = f"{self.document.title} capacity factors"
        export_table(self, "Export the table", name, [headings, *self.usage.figures.rows])

    def _draw(self) -> None:
        if not self.isVisible():
            return
        run = run_so_far(self.solving)
        if run is not None and run.case is not self._case:
            self._list_choices(run)
        if run is not None and not self._is_figure_chosen:
            figure = DEMAND if np.isnan(run.energy_prices).all() else PRICE
            with QSignalBlocker(self.figure):
                self.figure.setCurrentIndex(self.figure.findData(figure))
        series = None if run is None else _series(run, self.figure.currentData())
        for plot in (self.map, self.duration):
            plot.show_series(series, self._absence)
        audit = self.answer.audit if self.answer else None
        self.reservoirs.show_levels(audit, self.store.currentData(), self._absence)
        self.figure.setEnabled(run is not None)
        for control in (self.store, self.export):
            control.setEnabled(audit is not None)

    def _list_choices(self, run: RunSoFar) -> None:
        case = self._case = run.case
        figures = {PRICE: "Price", DEMAND: "Demand"}
        if case.stores or any(unit.fuel for unit in case.units):
            fuels = fuel_outputs_mw(case, run.outputs_mw[:1])
            named = {unit.fuel for unit in case.units}
            figures |= {
                f"{FUEL}:{name}": f"Fuel: {name}" if name in named else name for name in fuels
            }
        figures |= {f"{UNIT}:{unit.name}": f"Unit: {unit.name}" for unit in case.units}
        _refill(self.figure, figures)
        names = [case.units[index].name for index in case.stores]
        _refill(self.store, {"": "The largest"} | {name: name for name in names})
        self.tabs.offer(RESERVOIRS, bool(names))


def _refill(box: QComboBox, choices: dict[str, str]) -> None:
    """The choice stays, if it is still on offer."""
    chosen = box.currentData()
    with QSignalBlocker(box):
        box.clear()
        for value, text in choices.items():
            box.addItem(text, value)
        box.setCurrentIndex(max(box.findData(chosen), 0))


def _series(run: RunSoFar, choice: str) -> Series:
    case = run.case
    kind, _, name = choice.partition(":")
    if kind == PRICE:
        per_mwh = case.in_currency("$/MWh")
        return Series(case, run.energy_prices, per_mwh, decimals_in(case.money_scale))
    if kind == DEMAND:
        values_mw = case.demands_mw[: len(run.outputs_mw)]
    elif kind == FUEL:
        values_mw = fuel_outputs_mw(case, run.outputs_mw)[name]
    else:
        values_mw = run.outputs_mw[:, [unit.name for unit in case.units].index(name)]
    return Series(case, values_mw, "MW", 1)
