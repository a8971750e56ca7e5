"""The plots of a long run: a map of days by hours, a duration curve, and the reservoirs."""

from __future__ import annotations

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor

from engine.model.case import Case
from engine.model.clock import Clock, day_text
from engine.ranges import Floats
from engine.results.long_run.series import DayGrid, duration_curve
from engine.results.operating.pages import HOURS_IN_DAY
from engine.results.stores import levels_from_start_mwh
from engine.rules.audit import Audit
from engine.wording import fixed
from gui.plots.canvas import MOST_POINTS, Axis, Canvas, line, rule, show_clock
from gui.plots.fuel_colours import unit_colours
from gui.plots.legend import filled, stroked
from gui.plots.ticks import Tick, thinned_ticks
from gui.widgets.blocks import tip
from gui.widgets.theme import theme

SCALE_PERCENTILES = (1, 99)
"""The ends of the map's colours. A few spikes would leave all the rest one colour."""
SCALE_KEYS = 5
MOST_RESERVOIRS = 8


class Series(NamedTuple):
    """A figure for each period of a case, or for its first periods."""

    case: Case
    values: Floats
    unit: str
    decimals: int

    def text(self, value: float) -> str:
        return f"{fixed(value, self.decimals)} {self.unit}"


class SeriesCanvas(Canvas):
    """One plot of the series that it is given."""

    def __init__(self, name: str) -> None:
        super().__init__(name, self._draw_or_excuse)
        self.series: Series | None = None
        self._absence = ""
        self.plot = self.add_plot(0, 0, "", "")
        self.plot.hideButtons()
        self.plot.setMouseEnabled(x=False, y=False)
        self.scene().sigMouseMoved.connect(self._point)

    def show_series(self, series: Series | None, absence: str) -> None:
        self.series = series
        self._absence = absence
        self.refresh()

    def draw_series(self, series: Series) -> None:
        raise NotImplementedError

    def reading_at(self, series: Series, point: QPointF) -> str:
        """What the plot says at a point of its axes."""
        raise NotImplementedError

    def point_at(self, position: QPointF) -> QPointF | None:
        """A place on the canvas, as a point of the axes."""
        if self.when_empty or not self.plot.vb.sceneBoundingRect().contains(position):
            return None
        return QPointF(self.plot.vb.mapSceneToView(position))

    def _point(self, position: QPointF) -> None:
        point = self.point_at(position)
        if self.series is None or point is None:
            self.setToolTip("")
        else:
            self.setToolTip(tip(self.reading_at(self.series, point)))

    def _draw_or_excuse(self) -> None:
        if self.series is None:
            self.when_empty = self._absence
        elif np.isnan(self.series.values).all():
            self.when_empty = "This dispatch has no prices."
        else:
            self.draw_series(self.series)


class DayMap(SeriesCanvas):
    """Days across and hours down, so that the seasons and the daily peak both show."""

    picked = Signal(int)
    """The period that was clicked."""

    def __init__(self) -> None:
        super().__init__("Map of days by hours")
        self._grid = DayGrid(Clock(None, 1.0), 1)
        self.plot.showGrid(y=False)
        self.plot.invertY(True)
        hours = [Tick(hour, f"{hour:02}:00") for hour in range(0, HOURS_IN_DAY + 1, 6)]
        self.plot.getAxis("left").choices = lambda *_: thinned_ticks(hours)
        self.scene().sigMouseClicked.connect(self._pick)

    def _pick(self, click: Any) -> None:
        point = self.point_at(click.scenePos())
        if point is not None and _is_left(click):
            period = self._grid.period_at(point.x(), point.y())
            if period is not None:
                self.picked.emit(period)

    def reading_at(self, series: Series, point: QPointF) -> str:
        period = self._grid.period_at(point.x(), point.y())
        if period is None or period >= len(series.values):
            return ""
        value = series.values[period]
        reading = "no price" if np.isnan(value) else series.text(value)
        return f"{series.case.clock.label(period)}: {reading}. Click for the day's sheet."

    def draw_series(self, series: Series) -> None:
        self._grid = DayGrid(series.case.clock, series.case.periods)
        cells = self._grid.arranged(series.values)
        least = float(np.nanmin(series.values))
        most = float(np.nanmax(series.values))
        low, high = np.nanpercentile(series.values, SCALE_PERCENTILES)
        if series.text(low) == series.text(high):  # As for a unit that seldom runs.
            low = least
            high = most
        scale = pg.colormap.get("viridis")
        shares = np.nan_to_num((cells - low) / (high - low or 1.0)).clip(0, 1)
        colours = scale.map(shares, mode="byte")
        colours[np.isnan(cells)] = QColor(theme.colours.window).getRgb()
        image = pg.ImageItem(colours, axisOrder="col-major", levels=(0, 255))
        image.setRect(0, 0, len(cells), HOURS_IN_DAY)
        self.plot.addItem(image)
        self.plot.setRange(xRange=(0, len(cells)), yRange=(0, HOURS_IN_DAY), padding=0)
        _mark_days(self.plot.getAxis("bottom"), series.case.clock, len(cells))
        for share in np.linspace(0, 1, SCALE_KEYS if high > low else 1):
            text = series.text(low + share * (high - low))
            if share == 0 and text != series.text(least):
                text += " or less"
            if share == 1 and text != series.text(most):
                text += " or more"
            self.keys.append(filled(text, scale.map(share, mode="qcolor")))


def _is_left(click: Any) -> bool:
    """The right button is for the plot's menu."""
    return bool(click.button() == Qt.MouseButton.LeftButton)


def _mark_days(axis: Axis, clock: Clock, days: int) -> None:
    """The first of each month; or in a run of under three, about seven days."""
    start = clock.time(0)
    marked = list(range(0, days, max(days // 7, 1)))
    if start is None:
        ticks = [Tick(day + 0.5, f"Day {day + 1}") for day in marked]
    else:
        dates = [start + timedelta(days=day) for day in range(days)]
        firsts = [day for day, date in enumerate(dates) if date.day == 1]
        marked = firsts[:: len(firsts) // 14 + 1] if len(firsts) > 3 else marked
        ticks = [Tick(day + 0.5, day_text(dates[day])) for day in marked]
    axis.choices = lambda *_: thinned_ticks(ticks)
    axis.picture = None


class DurationPlot(SeriesCanvas):
    """For how many hours a figure is at or above each level."""

    def __init__(self) -> None:
        super().__init__("Duration curve")

    def reading_at(self, series: Series, point: QPointF) -> str:
        hours, values = duration_curve(series.values, series.case.period_hours)
        place = min(int(np.searchsorted(hours, point.x())), len(hours) - 1)
        return f"At least {series.text(values[place])} for {fixed(hours[place], 0)} h."

    def draw_series(self, series: Series) -> None:
        case = series.case
        hours, values = duration_curve(series.values, case.period_hours)
        # A falling curve loses nothing by being thinned, so long as both of its ends stay.
        kept = np.unique(np.linspace(0, len(hours) - 1, MOST_POINTS - 1).round().astype(int))
        x = np.append(0, hours[kept])
        line(self.plot, x, np.append(values[0], values[kept]), theme.colours.accent)
        rule(self.plot, 0, theme.colours.line, upright=False)
        self.plot.setXRange(0, case.periods * case.period_hours, padding=0.01)
        self.labels[self.plot] = "Hours at or above", "$/MWh" if "/" in series.unit else "MW"
        self.headline = (
            f"Highest {series.text(values[0])}, mean {series.text(values.mean())}, "
            f"lowest {series.text(values[-1])}",
            theme.colours.muted,
        )


class ReservoirPlot(Canvas):
    """What each reservoir holds through the run. A case with none shows its other stores."""

    picked = Signal(int)
    """The period that was clicked."""

    def __init__(self) -> None:
        super().__init__("Reservoirs", self._draw_levels)
        self._audit: Audit | None = None
        self._chosen = ""
        self._absence = ""
        self.plot = self.add_plot(0, 0, "", "MWh")
        self.plot.hideButtons()
        self.plot.setMouseEnabled(y=False)
        self.scene().sigMouseClicked.connect(self._pick)

    def show_levels(self, audit: Audit | None, chosen: str, absence: str) -> None:
        """`chosen` names the one store to show. If it is empty, the largest are shown."""
        self._audit = audit
        self._chosen = chosen
        self._absence = absence
        self.refresh()

    def _pick(self, click: Any) -> None:
        is_inside = self.plot.vb.sceneBoundingRect().contains(click.scenePos())
        if is_inside and _is_left(click) and not self.when_empty:
            self.picked.emit(round(self.plot.vb.mapSceneToView(click.scenePos()).x()) - 1)

    def _draw_levels(self) -> None:
        if (audit := self._audit) is None:
            self.when_empty = self._absence
            return
        case = audit.facts.case
        stores = case.stores
        shown = [n for n in stores if case.units[n].name == self._chosen]
        shown = shown or [n for n in stores if stores[n].inflow_mw] or list(stores)
        shown = sorted(shown, key=lambda n: -stores[n].capacity_mwh)[:MOST_RESERVOIRS]
        ends = np.arange(case.periods + 1) + 0.5
        colours = unit_colours(case)
        for index in shown:
            colour = colours[case.units[index].name]
            line(self.plot, ends, levels_from_start_mwh(audit, index), colour)
            rule(self.plot, stores[index].capacity_mwh, colour, upright=False)
            full = fixed(stores[index].capacity_mwh, 0)
            self.keys.append(stroked(f"{case.units[index].name[:28]}, full at {full} MWh", colour))
        rule(self.plot, 0, theme.colours.line, upright=False)
        show_clock(self.plot, case.clock)
        self.plot.setLimits(xMin=0.5, xMax=case.periods + 0.5, minXRange=4)
        self.plot.setXRange(0.5, case.periods + 0.5, padding=0)
