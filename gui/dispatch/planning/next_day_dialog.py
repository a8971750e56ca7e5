"""Asks for what is new tomorrow: the forecast, and the price of fuel."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files.forecasts import CLOCK_KEPT, read_following
from engine.files.reading import Reading
from engine.files.sources import Source
from engine.files.tables.cells.numbers import Cell
from engine.model.case import Case
from engine.planning.forecast import FUEL_PRICE, Forecast, Quantity
from engine.results.operating.pages import span_of, title_with_hours
from engine.studies.next_day import NextDay, outage_texts
from engine.studies.tripping import Switching
from engine.wording import listing, quoted
from gui.dispatch.planning.back_at import BACK_AT, typed_return
from gui.dispatch.planning.case_dialog import CaseDialog, Saving
from gui.dispatch.planning.entries import EntriesModel, EntriesView
from gui.dispatch.planning.forecast_panel import ForecastPanel
from gui.dispatch.planning.keeping_panel import KeepingPanel
from gui.files.forecast_files import forecast_files, remember
from gui.widgets.blocks import Part, choice_box, column, label, row, tick_box

_AS_FORECAST = "forecast"
_MOST_NOTES = 5


class _PricesModel(EntriesModel):
    """A price that the forecast has is taken from there, unless one figure is typed over it."""

    def __init__(self, case: Case) -> None:
        self._fuels = case.fuels
        headers = [("Fuel", ""), ("Price", "For the whole of the next day."), ("", "")]
        super().__init__(
            headers,
            [
                [
                    fuel.name,
                    _AS_FORECAST if isinstance(fuel.price, tuple) else fuel.price,
                    f"{case.currency}/{fuel.measure}" if fuel.measure else case.currency,
                ]
                for fuel in case.fuels
            ],
        )

    def follow(self, quantities: Sequence[Quantity]) -> None:
        """A new forecast has come, with these series."""
        for cells, fuel in zip(self.cells, self._fuels, strict=True):
            if Quantity(FUEL_PRICE, fuel.name) in quantities:
                cells[1] = _AS_FORECAST
            elif cells[1] == _AS_FORECAST and not isinstance(fuel.price, tuple):
                cells[1] = fuel.price
        self.announce()

    def is_editable(self, row: int, column: int) -> bool:
        return column == 1

    def is_faulty(self, row: int, column: int) -> bool:
        return column == 1 and self.cells[row][1] != _AS_FORECAST and super().is_faulty(row, column)

    def prices(self) -> dict[str, float]:
        for position, (name, price, _) in enumerate(self.cells):
            if self.is_faulty(position, 1):
                raise InputError(f"The price of {name} must be a number, not {quoted(price)}.")
        return {str(name): price for name, price, _ in self.cells if isinstance(price, float)}


class _ReturnsModel(EntriesModel):
    """The units that are out with no end."""

    def __init__(self, day: NextDay) -> None:
        self._case = day.case
        self._firsts = day.out_with_no_end
        cells: list[list[Cell]] = [[day.case.units[index].name, None] for index in self._firsts]
        super().__init__([("Unit", ""), BACK_AT], cells)

    def is_faulty(self, row: int, column: int) -> bool:
        return False

    def typed(self, column: int, text: str, decimal: str | None) -> Cell:
        return text.strip() or None

    def returns(self) -> dict[int, float]:
        return {
            index: typed_return(self._case, index, first, str(text))
            for (index, first), (_, text) in zip(self._firsts.items(), self.cells, strict=True)
            if text
        }


class NextDayDialog(CaseDialog):
    def __init__(self, parent: QWidget, day: NextDay, save: Saving | None) -> None:
        """`save` is given if today has something to save."""
        super().__init__(parent, "Next day", "Plan the day")
        self._day = day
        title = "The next day"
        if day.case.start_time is not None:
            title = title_with_hours(day.case, span_of(day.case, 0, day.case.periods))
        self.forecast = ForecastPanel(day.case, day.same_as_today, "Same as today", self._read_new)
        self._prices = _PricesModel(day.case)
        self.prices = EntriesView("Fuel prices", self._prices)
        self.keeping = KeepingPanel(day.opened)
        self._returns = _ReturnsModel(day)
        self.returns = EntriesView("Units that are out with no end", self._returns)
        self.returns.horizontalHeader().setStretchLastSection(True)
        self.forecast.model.modelReset.connect(self._follow_forecast)
        self.limits = choice_box(
            "Limits for the whole run", {"renew": "Start afresh", "carry": "Keep what is left"}
        )
        saves = self.offer_to_save(
            save, "Save today's plan first", "The next day gets a file of its own."
        )
        self.follows = tick_box(
            "Follow the plan that today was taken from",
            "For each store's level at the day's end, the day's share of each cap and budget, and "
            "figures by period that are not in the forecast, such as a bus's load.",
        )
        self.follows.setChecked(True)
        self.follows.toggled.connect(self._follow_plan)
        self.ends = label(wrap=True)
        self._run_limits = QWidget()
        follows: list[Part] = [self.follows] if day.longer_plan else []
        opening = (
            "The units and stores open as today's plan leaves them, and so do the energy limits "
            "of the day, week and month. Pins are dropped."
        )
        side = self._side_parts()
        beside: list[Part] = [(column(*side, None), 2)] if side else []
        self.lay_out(
            QSize(860 if side else 620, 640),
            label(title, size=1.2),
            label(" ".join([opening, *day.endings]), "muted", wrap=True),
            *follows,
            self.ends,
            (row((self.forecast, 3), *beside, spacing=16), 1),
            beside_buttons=saves,
        )
        self._follow_plan()
        self._take_known_files()
        self.forecast.view.setFocus()

    def _side_parts(self) -> list[Part]:
        """Only those that the case has a use for."""
        parts: list[Part] = []
        if self._day.case.fuels:
            parts += [label("Fuel prices", size=1.05), (self.prices, 1)]
        if self.keeping.is_needed:
            parts.append((self.keeping, 1))
        if left := self._day.limits_left:
            text = f"Today leaves {listing(left, _MOST_NOTES)}."
            heading = label("Limits for the whole run", size=1.05)
            self._run_limits.setLayout(
                column(heading, self.limits, label(text, "muted", wrap=True))
            )
            parts.append(self._run_limits)
        if outages := outage_texts(self._day.case):
            more = ["There are more, under Outages."] * (len(outages) > _MOST_NOTES)
            text = "\n".join([*outages[:_MOST_NOTES], *more])
            parts += [label("Outages", size=1.05), label(text, wrap=True)]
        if self._returns.cells:
            parts.append((self.returns, 1))
        guesses = [] if self._day.longer_plan else self._day.guesses
        return [*parts, *(label(text, "warning", wrap=True) for text in guesses)]

    def _follow_plan(self) -> None:
        follows = self.follows.isChecked()
        plan = self._day.longer_plan if follows else None
        self.ends.setText(self._day.ends_text(follows_plan=follows))
        self.ends.setVisible(bool(self.ends.text()))
        self.keeping.show_case(self._day.opened, plan)
        self._run_limits.setVisible(plan is None and bool(self._day.limits_left))

    def _follow_forecast(self) -> None:
        self._prices.follow(self.forecast.model.quantities)
        self.prices.fit_columns()

    def _read_new(self, sources: Sequence[Source], reading: Reading) -> Forecast:
        return read_following(sources, self._day, reading, is_new=True)

    def _take_known_files(self) -> None:
        """Each series is from the latest file that has it, or else from the longer plan.

        That plan stands for the files that were given before the day was taken from it.
        """
        plan = self._day.longer_plan
        forecast: Forecast = {}
        names = []
        warnings = []
        for file in forecast_files(self._day.today):
            if plan is not None and file.given_at_s <= plan.taken_at_s:
                continue
            with contextlib.suppress(InputError):  # It has gone, or does not reach this day.
                reading = Reading(file.answers)
                found = read_following(file.sources(), self._day, reading, is_new=False)
                if fuller := self._day.with_more(forecast, found):
                    forecast = fuller
                    names.append(file.name)
                    warnings += [one for one in reading.warnings if file.role or one == CLOCK_KEPT]
        if plan and (fuller := self._day.with_more(forecast, plan.forecast_for(self._day.case))):
            forecast = fuller
            names.append(plan.title)
        if forecast:
            self.forecast.take(forecast, listing(names), warnings)

    def make(self) -> Switching:
        made = self._day.planned(
            self.forecast.model.forecast(),
            self._prices.prices(),
            renews_limits=self.limits.currentData() == "renew",
            follows_plan=self.follows.isChecked(),
            returns=self._returns.returns(),
        )
        return self.keeping.applied_to(made)

    def may_leave(self, made: Switching) -> bool:
        if not super().may_leave(made):
            return False
        if self.forecast.file is not None:
            remember((unit.name for unit in self._day.case.units), self.forecast.file)
        return True
