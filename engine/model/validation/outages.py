"""Checks of outages, which need the case's clock."""

from __future__ import annotations

from datetime import datetime

import numpy as np

from engine.model.case import Case
from engine.model.clock import seconds_between
from engine.model.unit import Unit
from engine.model.validation.over_time import report_at
from engine.ranges import ROUNDING_MW
from engine.schema.place import Place
from engine.schema.tables import OWNED_TABLES
from engine.wording import mw, quoted


def check_outages(unit: Unit, place: Place) -> None:
    """Each ends after it begins."""
    for item, outage in enumerate(unit.outages):
        if not (outage.from_time and outage.to_time):
            continue
        times = (datetime.fromisoformat(one) for one in (outage.from_time, outage.to_time))
        if (lasts_s := seconds_between(*times)) <= 0:
            begins = outage.from_time.replace("T", " ")
            ends = outage.to_time.replace("T", " ")
            fault = f"it ends at {ends}, before it begins at {begins}."
            if not lasts_s:
                fault = f"it ends as it begins, at {begins}. A whole day ends on the next date."
            OWNED_TABLES["outages"].place_of(place, item).report("out_to", fault)


def check_outages_in_run(case: Case, place: Place) -> None:
    """Of a case that is otherwise sound."""
    with_outages = [(index, unit) for index, unit in enumerate(case.units) if unit.outages]
    if with_outages and case.start_time is None and case.periods == 1:
        waiting = "The outages are kept by date, so none applies until a load with dates is added"
        place.report(
            "start_time", f"{waiting}, or {place.name('start_time')} is set.", is_notice=True
        )
        return
    if with_outages and case.start_time is None:
        place.report(
            "start_time",
            f"{place.name('start_time')} is missing, and the outages of "
            f"{quoted(with_outages[0][1].name)[1:-1]} are kept by date.",
        )
        return
    if not with_outages:
        return
    past = _periods_settled(case)
    for index, unit in with_outages:
        here = place.of(quoted(unit.name)[1:-1], index)
        _check_pins_under_derates(case, index, here)
        if unit.online:
            _doubt_required_under_derates(case, index, here)
            _doubt_pins_in_outages(case, index, past, here)


def _check_pins_under_derates(case: Case, index: int, place: Place) -> None:
    table = case.period_limits
    pins_mw = table.pinned_mw[:, index]
    is_beyond = (pins_mw > table.high_mw[:, index]) | (pins_mw < table.low_mw[:, index])
    for period in np.flatnonzero(is_beyond)[:1].tolist():
        most = mw(table.high_mw[period, index])
        fault = f"it is pinned at {mw(pins_mw[period])}, but is derated to {most}."
        report_at(place, case.clock, "pinned_mw", period, fault)


def _doubt_required_under_derates(case: Case, index: int, place: Place) -> None:
    if (required_mw := case.units[index].required_mw) is None:
        return
    table = case.period_limits
    high_mw = table.high_mw[:, index]
    is_short = (required_mw > np.maximum(high_mw, 0) + ROUNDING_MW) & ~table.is_out[:, index]
    for period in np.flatnonzero(is_short)[:1].tolist():
        doubt = (
            f"{mw(required_mw[period])} is required, but it is derated to {mw(high_mw[period])}. "
            "The derate holds."
        )
        report_at(place, case.clock, "required_mw", period, doubt, is_notice=True)


def _doubt_pins_in_outages(case: Case, index: int, first: int, place: Place) -> None:
    """Only the first, from a period on."""
    unit = case.units[index]
    for period in (first + np.flatnonzero(case.period_limits.is_out[first:, index])).tolist():
        if unit.pinned_mw and (pin_mw := unit.pinned_mw[period]):
            key = "pinned_mw"
            pin = f"at {mw(pin_mw)}"
        elif unit.pinned_on and unit.pinned_on[period]:
            key = "pinned_on"
            pin = "on"
        else:
            continue
        doubt = f"it is pinned {pin}, but is out. The outage holds, and the pin is ignored."
        report_at(place, case.clock, key, period, doubt, is_notice=True)
        return


def _periods_settled(case: Case) -> int:
    """How many of the first have every unit pinned or out, as the past of a re-plan has.

    A run that is so to its end has no such past.
    """
    table = case.period_limits
    is_settled = (table.must_rest | ~np.isnan(table.pinned_mw)).all(axis=1)
    return int(is_settled.argmin())
