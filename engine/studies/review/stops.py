"""The times when a unit stood still after running. Meters do not say which were trips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.model.case import Case
from engine.model.plant_kinds import follows_weather
from engine.ranges import Flags, Floats
from engine.rules.costs import costs_per_h
from engine.studies.spans import spans_of, spans_text

PLANNED_HOURS = 2.0
"""A unit that stops this long before the plan stops it has not just been stopped early."""


class Stop(NamedTuple):
    """A unit, by its position, and the periods until it ran again."""

    unit: int
    periods: range
    looks_like_trip: bool

    def text(self, case: Case) -> str:
        """Such as `Turbine 1 14:00–24:00`."""
        return f"{case.units[self.unit].name} {spans_text(case, [self.periods])}"


def stops_in(case: Case, outputs_mw: Floats, planned: Flags | None = None) -> list[Stop]:
    """Each that no outage in the case explains, by time. `planned` is what the plan had running.

    It looks like a trip if the unit cannot stop, if the plan had it run on, or if it fell from
    high in its range as a dearer unit was started.
    """
    is_out = case.period_limits.is_out
    stops = []
    for index, unit in enumerate(case.units):
        if unit.storage or follows_weather(unit) or not (unit.can_stop or unit.p_min_mw > 0):
            continue
        for span in spans_of(outputs_mw[:, index] == 0):
            is_planned = planned is not None and _was_to_run(case, planned[:, index], span)
            ran_before = span.start > 0 or (unit.hours_before or 0) > 0
            if is_out[span.start, index] or not ran_before:
                continue
            if planned is None:
                is_planned = _was_replaced(case, outputs_mw, index, span.start)
            stops.append(Stop(index, span, is_planned or not unit.can_stop))
    return sorted(stops, key=lambda stop: stop.periods.start)


def _was_to_run(case: Case, planned: Flags, span: range) -> bool:
    ahead = max(round(PLANNED_HOURS / case.period_hours), 1)
    is_long = len(span) >= ahead or span.stop == case.periods
    return is_long and bool(planned[span.start : span.start + ahead].all())


def _was_replaced(case: Case, outputs_mw: Floats, index: int, period: int) -> bool:
    unit = case.units[index]
    if not period or outputs_mw[period - 1, index] < (unit.p_min_mw + unit.p_max_mw) / 2:
        return False
    started = (outputs_mw[period - 1] == 0) & (outputs_mw[period : period + 2] > 0).any(axis=0)
    started &= case.figures.can_stop
    tops_mw = np.array([[max(one.p_max_mw, 1.0) for one in case.units]])
    prices = (costs_per_h(case.units, tops_mw) / tops_mw)[0]
    return bool((prices[started] > prices[index]).any())
