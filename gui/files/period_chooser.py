"""A long profile as a plot, on which the user chooses the periods to take."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QDate, QSignalBlocker, Signal
from PySide6.QtWidgets import QDateEdit, QWidget

from engine import limits
from engine.files.reading import ProfilePreview
from engine.model.clock import seconds_between
from engine.wording import count
from gui.plots.canvas import Canvas, line, pen, show_clock
from gui.widgets.blocks import button, column, label, named, row, spin_box
from gui.widgets.theme import theme, tint

MOST_TYPED = 9_999_999
"""A box drops a digit that takes it past its maximum, so too much is cut down once it is typed."""


def _date_of(time: datetime) -> QDate:
    return QDate(time.year, time.month, time.day)


class PeriodChooser(QWidget):
    chosen = Signal()

    def __init__(self, profile: ProfilePreview, *, starts_on_a_day: bool = False) -> None:
        super().__init__()
        self._profile = profile
        size = len(profile.loads)
        self._per_day = max(round(24 / profile.clock.period_hours), 1)
        self.first = spin_box("First period", 1, MOST_TYPED, 1)
        fits = size <= limits.PERIODS
        periods = size if fits and not starts_on_a_day else min(self._per_day, size)
        self.periods = spin_box("Periods", 1, MOST_TYPED, periods)
        self.day = button("A day", lambda: self._take_days(1), "From the first period chosen.")
        self.week = button("A week", lambda: self._take_days(7), "From the first period chosen.")
        self.peak = button("The peak day", self._take_peak_day, "The day of the highest load.")
        days = size * profile.clock.period_hours / 24
        self.whole = button(
            "The whole year" if round(days) in (365, 366) else "All",
            self._take_all,
            f"All {size:,} periods." if fits else f"A case has at most {limits.PERIODS:,} periods.",
        )
        self.whole.setEnabled(fits)
        self._when = label(tone="muted")
        self.date = named(QDateEdit(), "First day", "Type it, or pick it from the calendar.")
        dated = self._offer_dates()
        self.canvas = Canvas("The whole profile", self._draw)
        self.canvas.setFixedHeight(130)
        self.plot = self.canvas.add_plot(0, 0, "", "Load")
        self.plot.setMouseEnabled(y=False)
        show_clock(self.plot, profile.clock)
        self.region: Any = None
        hint = label("Click a day, or drag the band. The wheel zooms.", "muted")
        self.setLayout(
            column(
                self.canvas,
                row(hint, None, self._when),
                row(
                    label("Take"),
                    self.periods,
                    label("periods from period"),
                    self.first,
                    *dated,
                    None,
                    *[self.peak] * starts_on_a_day,
                    self.day,
                    self.week,
                    self.whole,
                ),
                spacing=2,
            )
        )
        for box in (self.first, self.periods):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._announce)
        self.canvas.scene().sigMouseClicked.connect(self._pick_day)
        self._show()

    def _offer_dates(self) -> list[QWidget]:
        """The parts of the row that only a profile with dates has."""
        clock = self._profile.clock
        first = clock.time(0)
        last = clock.time(len(self._profile.loads) - 1)
        if first is None or last is None:
            return []
        self.date.setDisplayFormat("yyyy-MM-dd")
        self.date.setCalendarPopup(True)
        self.date.setKeyboardTracking(False)
        self.date.setDateRange(_date_of(first), _date_of(last))
        self.date.dateChanged.connect(self._take_date)
        return [label("on"), self.date]

    def _take_date(self, date: QDate) -> None:
        clock = self._profile.clock
        if (start := clock.time(0)) is not None:
            midnight = datetime(date.year(), date.month(), date.day())
            self.first.setValue(clock.periods_begun_before(seconds_between(start, midnight)) + 1)

    @property
    def choice(self) -> tuple[str, int]:
        """As --from and --periods take it."""
        first = self.first.value() - 1
        periods = min(self.periods.value(), len(self._profile.loads) - first)
        return str(first + self._profile.first_number), periods

    def _draw(self) -> None:
        loads = self._profile.loads
        curve = line(self.plot, np.arange(len(loads)) + 1, loads, theme.colours.accent, 1)
        curve.setDownsampling(auto=True, method="peak")
        self.region = pg.LinearRegionItem(
            brush=tint(theme.colours.zone, 70),
            pen=pen(theme.colours.zone),
            bounds=(0.5, len(loads) + 0.5),
        )
        self.plot.addItem(self.region)
        self._show()
        self.region.sigRegionChangeFinished.connect(self._take_region)

    def _show(self) -> None:
        first = self.first.value() - 1
        clock = self._profile.clock
        end = first + self.choice[1]
        days, rest = divmod(end - first, self._per_day)
        length = "" if rest else f", {count(days, 'day')}"
        self._when.setText(
            f"{clock.short(first)} to {clock.short(end)}{length}" if clock.start_time else ""
        )
        if (time := clock.time(first)) is not None:
            with QSignalBlocker(self.date):
                self.date.setDate(_date_of(time))
        if self.region is not None:
            with QSignalBlocker(self.region):
                self.region.setRegion((first + 0.5, end + 0.5))

    def _announce(self) -> None:
        size = len(self._profile.loads)
        with QSignalBlocker(self.first), QSignalBlocker(self.periods):
            self.first.setValue(min(self.first.value(), size))
            self.periods.setValue(min(self.periods.value(), size, limits.PERIODS))
        self._show()
        self.chosen.emit()

    @property
    def _periods_into_day(self) -> int:
        begins = self._profile.clock.time(0)
        return round((begins.hour + begins.minute / 60) / 24 * self._per_day) if begins else 0

    def _take_peak_day(self) -> None:
        peak = int(np.nanargmax(self._profile.loads))
        midnight = peak - (peak + self._periods_into_day) % self._per_day
        self._choose(midnight, self._per_day + min(midnight, 0))

    def _choose(self, first: float, periods: float) -> None:
        """The pointer chooses whole days."""
        into_day = self._periods_into_day
        with QSignalBlocker(self.first), QSignalBlocker(self.periods):
            self.first.setValue(
                round((first + into_day) / self._per_day) * self._per_day - into_day + 1
            )
            self.periods.setValue(round(periods))
        self._announce()

    def _take_days(self, days: int) -> None:
        self.periods.setValue(days * self._per_day)

    def _take_all(self) -> None:
        with QSignalBlocker(self.first), QSignalBlocker(self.periods):
            self.first.setValue(1)
            self.periods.setValue(len(self._profile.loads))
        self._announce()

    def _take_region(self) -> None:
        low, high = self.region.getRegion()
        self._choose(low - 0.5, max(round((high - low) / self._per_day), 1) * self._per_day)

    def _pick_day(self, click: Any) -> None:
        at = self.plot.vb.mapSceneToView(click.scenePos()).x()
        is_whole = self.periods.value() == len(self._profile.loads)
        periods = self._per_day if is_whole else self.periods.value()
        self._choose(at - 0.5 - self._per_day / 2, periods)
