"""Reads a result's file without the case that it was solved for: its clock, units and periods
are its own, and may be other than those of the case that follows it.
"""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.files.json_text import is_json, parse_json
from engine.files.reading import Reading
from engine.files.reports.dispatch import read_dispatch
from engine.files.reports.plan import Plan
from engine.files.reports.report_tables import kind_headed_by, split_tables, titles_of
from engine.files.sources import Source
from engine.files.tables.cells.sheet import Sheet
from engine.files.tables.names import NameFinder, from_text
from engine.model.case import Case
from engine.model.clock import seconds_between
from engine.model.unit import LONG_HOURS, Unit
from engine.model.validation.whole_case import case_from_dict
from engine.planning.run import CAPPED, Opening, Run, UnitOpening, opening_of
from engine.planning.series import with_periods
from engine.ranges import ROUNDING_MW
from engine.rules.audit import DEFAULT_TOLERANCE_MW, audit_dispatch
from engine.rules.facts import Facts
from engine.schema.case import PLAN
from engine.schema.place import Place
from engine.wording import listing, quoted

OPENING = "opening"


class _Outline(NamedTuple):
    names: list[str]
    periods: int
    start_time: str | None
    period_hours: float


def opening_json(case: Case) -> dict[str, Any]:
    """For a result's JSON: what a later run needs to know of the time before this one."""
    if not (case.has_starts or case.has_run_limits):
        return {}
    opening = opening_of(case)
    hours = [
        None if one.hours is None else min(max(one.hours, -LONG_HOURS), LONG_HOURS)
        for one in opening.units.values()
    ]
    return {
        OPENING: {
            "prev_hours": hours,
            "energy_before_mwh": [one.energy_mwh for one in opening.units.values()],
            "energy_per": [one.energy_per for one in opening.units.values()],
            "stored_mwh": [one.stored_mwh for one in opening.units.values()],
            "spent": opening.spent,
        }
    }


def read_run(content: bytes, case: Case, reading: Reading, opening: Opening | None = None) -> Run:
    """JSON, a report or a case that was saved with its plan. Any other table is taken to be of
    the case's own units and periods. `opening` serves if the file has none.
    """
    source = Source(content)
    data = parse_json(text) if is_json(text := source.text(reading)) else None
    if isinstance(data, dict) and "demand_mw" in data and "outputs_mw" not in data:
        return _saved_plan(data)
    outline = _json_outline(data, case) if is_json(text) else _table_outline(source, case, reading)
    finder = NameFinder([unit.name for unit in case.units])
    units = [_unit(name, case, finder, outline.periods) for name in outline.names]
    if len({unit.name for unit in units}) < len(units):
        raise InputError("The dispatch names a unit twice.")
    earlier = Case(
        units=tuple(units),
        demand_mw=(0.0,) * outline.periods,
        period_hours=outline.period_hours,
        start_time=outline.start_time,
        pollutants=tuple(replace(one, price=0.0) for one in case.pollutants),
        fuels=tuple(replace(one, price=one.lowest_price) for one in case.fuels),
    )
    # What that would note, such as another demand, is of an audit, and there is none here.
    dispatch = read_dispatch(content, earlier, Reading(reading.answers))
    running = dispatch.running
    if running is None:
        running = (np.abs(dispatch.outputs_mw) > ROUNDING_MW) | ~earlier.figures.can_stop
    levels_mwh = dispatch.stored_mwh
    if unstated := [
        earlier.units[index].name
        for index in earlier.stores
        if levels_mwh is None or np.isnan(levels_mwh[:, index]).any()
    ]:
        reading.warn(
            f"The dispatch gives no state of charge for {listing(unstated)}. It is worked out "
            "from the outputs, from the case's initial one and with no inflow."
        )
    facts = Facts(earlier, dispatch.outputs_mw, running, DEFAULT_TOLERANCE_MW, levels_mwh)
    if isinstance(data, dict) and data.get(OPENING) is not None:
        opening = _stated_opening(data[OPENING], [unit.name for unit in units])
    elif not (case.has_starts or case.has_run_limits):
        opening = opening_of(case)  # Nothing before its last period counts.
    return Run(facts=facts, opening=opening or Opening({}, {}))


def _saved_plan(data: dict[str, Any]) -> Run:
    if data.get(PLAN) is None:
        raise InputError("This is a case with no plan. Solve it in the window, and save it again.")
    plan = Plan.read(data[PLAN], case_from_dict(data))
    audit = audit_dispatch(plan.case, **plan.dispatch._asdict())
    return Run(facts=audit.facts, opening=opening_of(plan.case))


def _unit(name: str, case: Case, finder: NameFinder, periods: int) -> Unit:
    """The case's unit says what it emits and burns. Its series are for other times."""
    if (index := finder.find(name)) is None:
        return Unit(name=name, p_min_mw=0.0, p_max_mw=0.0, cost=(0.0,))
    unit = case.units[index]
    return replace(
        with_periods(unit, [0] * periods),
        online=True,
        storage=unit.storage and replace(unit.storage, inflow_mw=None),
    )


def _json_outline(data: Any, case: Case) -> _Outline:
    data = data if isinstance(data, dict) else {"outputs_mw": data}
    rows = data.get("outputs_mw")
    if not isinstance(rows, list) or not rows:
        why = f" Its status is {quoted(data['status'])}." if "status" in data else ""
        raise InputError(f"There is no dispatch: it needs a list called outputs_mw.{why}")
    names = data.get("units") or [unit.name for unit in case.units]
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError("units must be a list of names.")
    place = Place([])
    hours = data.get("period_hours")
    hours = case.period_hours if hours is None else place.number(hours, "period_hours")
    place.refuse_if_faulty()
    start_time = data.get("start_time")
    periods = len(rows) if isinstance(rows[0], list) else 1
    return _checked(_Outline(names, periods, start_time, hours))


def _table_outline(source: Source, case: Case, reading: Reading) -> _Outline:
    sheets = source.sheets(reading)
    table = split_tables(sheets, reading)["unit"] if sheets and sheets[0].rows else None
    if table is None or not table.rows or kind_headed_by(table.rows[0]) != "unit":
        return _Outline([unit.name for unit in case.units], case.periods, None, case.period_hours)
    return _checked(_report_outline(table, case.period_hours))


def _report_outline(table: Sheet, usual_hours: float) -> _Outline:
    titles = titles_of(table.rows[0])
    names: dict[str, None] = {}
    times: dict[int, str] = {}
    for row in table.rows[1:]:
        period = table.number(row, titles.index("period"))
        if isinstance(period, float) and 1 <= period <= limits.PROFILE_PERIODS:
            names[from_text(row.text(titles.index("unit")))] = None
            times.setdefault(
                int(period), row.text(titles.index("time")) if "time" in titles else ""
            )
    if not times:
        raise InputError("The dispatch holds no outputs.")
    periods = max(times)
    hours = usual_hours
    if periods > 1 and times.get(1) and times[periods]:
        hours = seconds_between(_time(times[1]), _time(times[periods])) / 3600 / (periods - 1)
    return _Outline(list(names), periods, times.get(1) or None, hours)


def _time(text: object) -> datetime:
    try:
        return datetime.fromisoformat(str(text))
    except ValueError:
        raise InputError(
            f"The dispatch's time {quoted(text)} is not one such as 2026-06-15 06:00."
        ) from None


def _checked(outline: _Outline) -> _Outline:
    if not 0 < outline.period_hours * outline.periods < 1000 * LONG_HOURS:
        raise InputError(f"The dispatch's periods cannot last {outline.period_hours:g} h.")
    if len(outline.names) * outline.periods > 50 * limits.UNIT_PERIODS:
        raise InputError("The dispatch has more units and periods than a run can.")
    if outline.start_time is None:
        return outline
    return outline._replace(start_time=_time(outline.start_time).isoformat())


def _stated_opening(data: Any, names: list[str]) -> Opening:
    def figure(value: Any) -> float | None:
        if value is not None and not math.isfinite(value):
            raise ValueError
        return None if value is None else float(value)

    try:
        keys = ("prev_hours", "energy_before_mwh", "energy_per", "stored_mwh")
        rows = zip(names, *(data[key] for key in keys), strict=True)
        units = {
            name: UnitOpening(figure(hours), figure(energy) or 0.0, str(per), figure(level))
            for name, hours, energy, per, level in rows
        }
        spent = {
            kind: {name: figure(amount) or 0.0 for name, amount in data["spent"][kind].items()}
            for kind in CAPPED
        }
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise InputError(f"Its {OPENING} is not as `solve` writes it. Mend or delete it.") from None
    return Opening(units, spent)
