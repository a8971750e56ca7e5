"""The plan that a day was taken from, which the days after it go on following."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field, replace
from typing import Any

from engine.model.case import Case
from engine.planning.forecast import Forecast, from_period
from engine.planning.run import Run
from engine.planning.series import Series, series_in, with_series
from engine.planning.sharing import with_share_of_plan
from engine.ranges import Floats
from engine.schema.series import Pins


@dataclass(frozen=True, eq=False)
class LongerPlan:
    """A run of a whole case, and where a part of it ends. Units are matched by name."""

    whole: Case
    run: Run
    end: int
    """The period after the part's last. It places a part only where there are no dates."""
    taken_at_s: float = field(default_factory=time.time)
    """When the first part was taken. Only a forecast that is given later is newer than it."""

    @property
    def title(self) -> str:
        """For within a sentence, such as `the plan of “Island”`."""
        return f"the plan of “{self.whole.name}”" if self.whole.name else "the longer plan"

    def moved_on(self, periods: int) -> LongerPlan:
        """For a part that ends so much later."""
        return replace(self, end=self.end + periods)

    def covers(self, part: Case) -> bool:
        """Whether each of the part's periods is one of the run's."""
        first = self._first(part)
        is_alike = math.isclose(part.period_hours, self.whole.period_hours)
        is_in_step = not (part.start_time and self.whole.start_time) or (
            self.whole.clock.seconds(first) == part.clock.seconds_after(self.whole.clock)
        )
        return is_alike and is_in_step and 0 <= first <= self.run.periods - part.periods

    def _first(self, part: Case) -> int:
        if part.start_time is None or self.whole.start_time is None:
            return self.end - part.periods
        return round(part.clock.seconds_after(self.whole.clock) / (3600 * self.whole.period_hours))

    def followed_by(self, part: Case) -> Case:
        """A part that it `covers`, with the run's levels at its end and its share of each limit."""
        return with_share_of_plan(part, self.whole, self.run, self._first(part))

    def forecast_for(self, part: Case) -> Forecast:
        """The load, weather and prices that the run had in the periods of a part."""
        return from_period(self.whole, part, self._first(part), part.periods)

    def with_its_series(self, part: Case) -> Case:
        """A part that it `covers`, with each series that moves in the whole case, but for pins.

        A steady figure is a setting, which stays as the part has it.
        """
        first = self._first(part)
        moving = {
            one.address: one.value[first : first + part.periods]
            for one in series_in(self.whole)
            if isinstance(one.value, tuple) and not isinstance(one.field, Pins)
            if len(set(one.value)) > 1
        }

        def planned(series: Series) -> Any:
            return moving.get(series.address, series.value)

        return with_series(part, planned)

    def given_mwh(self, name: str, part: Case) -> Floats | None:
        """By a unit in each of the run's periods from a part's first on. None if it lacks it."""
        if (column := self.run.columns.get(name)) is None:
            return None
        facts = self.run.facts
        given_mw = facts.outputs_mw[:, column] * facts.running[:, column]
        return given_mw[self._first(part) :] * self.whole.period_hours
