"""Checks of outages, which need the case's clock."""

from __future__ import annotations

from datetime import datetime

import numpy as np

from engine.model.case import Case
from engine.model.clock import seconds_between
from engine.model.unit import Unit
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
    if with_outages and case.start_time is None:
        place.report(
            "start_time",
            f"{place.name('start_time')} is missing, and the outages of "
            f"{quoted(with_outages[0][1].name)[1:-1]} are kept by date.",
        )
        return
    for index, unit in with_outages:
        if not unit.pinned_mw:
            continue
        table = case.period_limits
        pins_mw = table.pinned_mw[:, index]
        is_beyond = (pins_mw > table.high_mw[:, index]) | (pins_mw < table.low_mw[:, index])
        for period in np.flatnonzero(is_beyond)[:1].tolist():
            here = place.of(quoted(unit.name)[1:-1], index)
            here.within("pinned_mw", period, case.clock.name(period)).report(
                "pinned_mw",
                f"it is pinned at {mw(pins_mw[period])}, but is derated to "
                f"{mw(table.high_mw[period, index])}.",
            )
