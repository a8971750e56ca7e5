"""A forecast to check, type, paste or read from a file: periods down, and series across."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.forecasts import as_forecast
from engine.files.reading import Reading
from engine.files.sources import Source
from engine.files.storage import read_bytes
from engine.files.tables.cells.numbers import Cell, looks_numeric
from engine.model.case import Case
from engine.planning.doubts import Doubt, doubts_of
from engine.planning.forecast import DEMAND, Forecast, Quantity, demand_text, figures_in
from engine.ranges import Floats
from engine.wording import count, listing, quoted
from gui.dispatch.planning.entries import EntriesModel, EntriesView
from gui.files.additions import answering
from gui.files.forecast_files import ForecastFile
from gui.tables.pasting import grid_of
from gui.tables.rows import Index, Role
from gui.widgets import dialogs
from gui.widgets.blocks import button, column, label, row, set_tone
from gui.widgets.theme import theme, tint

FORECASTS = "Forecasts (*.csv *.tsv *.txt *.xlsx *.xls *.ods *.json)"
_MOST_DOUBTS = 3
Read = Callable[[Sequence[Source], Reading], Forecast]


class ForecastModel(EntriesModel):
    """It holds all the case's periods, and shows those from `first` on."""

    def __init__(self, case: Case, forecast: Forecast) -> None:
        self.first = 0
        self.quantities: list[Quantity] = []
        self._case = case
        self._doubted: dict[int, set[int]] = {}
        """The rows, by their column."""
        times: list[list[Cell]] = [[case.clock.short(n)] for n in range(case.periods)]
        super().__init__([("Time" if case.start_time else "Period", "")], times)
        self.start_again(forecast)

    def arranged(self, rows: Iterable[int]) -> list[int]:
        return [row for row in rows if row >= self.first]

    def is_faulty(self, row: int, column: int) -> bool:
        return column > 0 and not isinstance(self.cells[row][column], float)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        is_doubted = self.order[index.row()] in self._doubted.get(index.column(), ())
        if role == Role.BackgroundRole and is_doubted:
            return tint(theme.colours.zone, 60)
        return super().data(index, role)

    def column_of(self, quantity: Quantity) -> int:
        return 1 + self.quantities.index(quantity)

    def mark(self, doubts: Sequence[Doubt]) -> None:
        self._doubted = {}
        for one in doubts:
            self._doubted.setdefault(self.column_of(one.quantity), set()).update(one.periods)

    def start_again(self, forecast: Forecast) -> None:
        """With just this forecast, which is of all the periods."""
        self.beginResetModel()
        self.quantities = []
        del self.headers[1:]
        self.cells = [cells[:1] for cells in self.cells]
        for quantity, figures in forecast.items():
            self._add_column(quantity, figures)
        self.endResetModel()

    def show_forecast(self, forecast: Forecast) -> None:
        """Of the periods on show. Where it has a gap, the cell stays as it is."""
        self.beginResetModel()
        for quantity, figures in forecast.items():
            if quantity not in self.quantities:
                self._add_column(quantity, figures_in(self._case, quantity))
            position = self.column_of(quantity)
            for cells, figure in zip(self.cells[self.first :], figures.tolist(), strict=True):
                cells[position] = cells[position] if math.isnan(figure) else figure
        self.endResetModel()

    def _add_column(self, quantity: Quantity, figures: Floats) -> None:
        self.quantities.append(quantity)
        self.headers.append((quantity.title(self._case), ""))
        for cells, figure in zip(self.cells, figures.tolist(), strict=True):
            cells.append(None if math.isnan(figure) else figure)

    def figures(self) -> Forecast:
        """Of the periods on show, with a gap for each cell that holds no figure."""
        _, *columns = zip(*self.cells[self.first :], strict=True)
        return {
            quantity: np.array([one if isinstance(one, float) else None for one in cells], float)
            for quantity, cells in zip(self.quantities, columns, strict=True)
        }

    def forecast(self) -> Forecast:
        """The same, but it raises `InputError` for a cell that holds text."""
        for position, quantity in enumerate(self.quantities, 1):
            cells = [one[position] for one in self.cells[self.first :]]
            for period, cell in enumerate(cells, self.first):
                if isinstance(cell, str):
                    where = f"“{quantity.title(self._case)}” {self._case.clock.when(period)}"
                    raise InputError(f"{where} must be a number, not {quoted(cell)}.")
        return self.figures()


class _ForecastView(EntriesView):
    def __init__(self, model: ForecastModel, take_table: Callable[[str], None]) -> None:
        super().__init__("Forecast", model)
        self._take_table = take_table

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A warning takes its room from the table, and must not hide the cell that it names."""
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())

    def take_text(self, text: str) -> None:
        """Bare figures go in at the current cell. With headers or times it is a table to read."""
        grid = grid_of(text)
        if not all(looks_numeric(cell) for cells in grid for cell in cells if cell):
            self._take_table(text)
            return
        sizes = (self.entries.rowCount(), self.entries.size())
        if len(grid) == 1 and len(grid[0]) in sizes and len(grid[0]) >= self.entries.columnCount():
            grid = [[cell] for cell in grid[0]]  # The hours ran across.
        if len(grid) == self.entries.size():  # Of the whole run, of which a part is past.
            grid = grid[-self.entries.rowCount() :]
        if grid:
            self.take_grid(grid)


class ForecastPanel(QWidget):
    """The table, its buttons, and lines that say where its figures are from and which to doubt."""

    def __init__(self, case: Case, usual: Forecast, usual_title: str, read: Read) -> None:
        """`usual` is the forecast that holds unless there is a new one."""
        super().__init__()
        self._case = case
        self._usual = usual
        self._usual_title = usual_title
        self._read = read
        self.file: ForecastFile | None = None
        """The one that the user has chosen, if any."""
        self.model = ForecastModel(case, usual)
        self.view = _ForecastView(self.model, self._take_table)
        self.totals = label(wrap=True)
        self.origin = label(tone="muted", wrap=True)
        self.doubts = label(tone="warning", wrap=True)
        self.paste = button("Paste", self.view.paste, "Figures, or a table with its headers.")
        self.choose = button("From a file…", self._choose_file, "A profile, or a longer case.")
        self.reset = button(usual_title, self._take_usual)
        heading = row(label("Forecast", size=1.05), None, self.paste, self.choose, self.reset)
        self.setLayout(column(heading, (self.view, 1), self.totals, self.origin, self.doubts))
        self.model.dataChanged.connect(lambda: self._say("With your own figures."))
        self.model.dataChanged.connect(self._review)
        self._take_usual()

    def begin_at(self, period: int) -> None:
        self.model.first = period
        self.model.arrange()
        self.view.show_row(period, 1)
        self._review()

    def take(self, forecast: Forecast, name: str, warnings: Sequence[str] = ()) -> None:
        """Show what a file has, and say what it lacks."""
        self.model.show_forecast(forecast)
        self._fit()
        if doubts := self._review():
            self.view.show_row(doubts[0].periods[0], self.model.column_of(doubts[0].quantity))
        lacking = [
            self.model.headers[position][0].removesuffix(", MW")
            for position, quantity in enumerate(self.model.quantities, 1)
            if quantity not in forecast
        ]
        notes = list(warnings)
        if gaps := int(np.isnan(list(forecast.values())).any(axis=0).sum()):
            notes.insert(0, f"It lacks {count(gaps, 'period')}, whose figures are unchanged.")
        if lacking:
            notes.insert(0, f"It has nothing new for {listing(lacking, 4)}.")
        self._say(" ".join([f"From {name}.", *notes]), "warning" if notes else "muted")

    def _review(self) -> list[Doubt]:
        """Add up the demand, mark the figures to doubt, and say why."""
        figures = self.model.figures()
        self.totals.setText(demand_text(self._case, figures[DEMAND], self.model.first))
        doubts = doubts_of(self._case, figures, self.model.first)
        self.model.mark(doubts)
        self.view.viewport().update()
        more = ["More are shaded."] * (len(doubts) > _MOST_DOUBTS)
        self.doubts.setText(" ".join([*(one.text for one in doubts[:_MOST_DOUBTS]), *more]))
        self.doubts.setVisible(bool(doubts))
        return doubts

    def _fit(self) -> None:
        self.view.fit_columns()
        self.view.show_row(self.model.first, 1)

    def _say(self, text: str, tone: str = "muted") -> None:
        self.origin.setText(text)
        set_tone(self.origin, tone)

    def _take_usual(self) -> None:
        self.file = None
        self.model.start_again(self._usual)
        self._fit()
        self._review()
        self._say(f"{self._usual_title}. Type or paste what is new, or take it from a file.")

    def _take_table(self, text: str) -> None:
        self._take_source(as_forecast(text.encode(errors="replace")), None)

    def _choose_file(self) -> None:
        for path in dialogs.files_to_open(self, "Choose a forecast", FORECASTS):
            with dialogs.reporting(self, f"“{path.name}” cannot be used."):
                self._take_source(as_forecast(read_bytes(path), path.name), path)

    def _take_source(self, source: Source, path: Path | None) -> None:
        forecast, reading = answering(self, partial(self._read, [source]))
        if forecast is not None:
            self.take(forecast, path.name if path else "the clipboard", reading.warnings)
            self.file = ForecastFile((path,), source.role, reading.answers) if path else self.file
