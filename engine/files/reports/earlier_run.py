"""Reads a result's file without the case that it was solved for: its clock, units and periods
are its own, and may be other than those of the case that follows it.
"""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.files.json_text import is_json, parse_json
from engine.files.reading import Reading
from engine.files.reports.dispatch import read_dispatch
from engine.files.reports.opening import OPENING, PERIOD_HOURS, opening_in_json, opening_in_report
from engine.files.reports.plan import Plan, has_dispatch
from engine.files.reports.report_tables import figure_in, kind_headed_by, split_tables, titles_of
from engine.files.reports.trip_record import TRIPS, read_record
from engine.files.sources import Source
from engine.files.tables.cells.sheet import Row, Sheet
from engine.files.tables.names import NameFinder, from_text
from engine.model.case import Case
from engine.model.clock import seconds_between
from engine.model.unit import LONG_HOURS, Unit
from engine.model.validation.whole_case import case_from_dict
from engine.planning.run import Opening, Run, UnitOpening, opening_of
from engine.planning.series import with_periods
from engine.ranges import ROUNDING_MW
from engine.rules.audit import DEFAULT_TOLERANCE_MW, audit_dispatch
from engine.rules.facts import Facts
from engine.schema.case import PLAN
from engine.schema.place import Place
from engine.studies.tripping import as_asked
from engine.wording import listing, quoted

UNKNOWN_OPENING = Opening({}, {})
"""All then counts from the run's first period."""


class _Outline(NamedTuple):
    names: list[str]
    periods: int
    start_time: str | None
    period_hours: float
    opening: Opening | None = None
    """By the names that the file has, if it says."""


def read_run(
    content: bytes, case: Case, reading: Reading, assumed: Opening = UNKNOWN_OPENING
) -> Run:
    """JSON, a report or a case that was saved with its plan. Any other table is taken to be of
    the case's own units and periods. The opening is the one `assumed` if the file has none.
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
    opening = assumed
    if (stated := outline.opening) is not None:
        own_names = dict(zip(outline.names, (unit.name for unit in units), strict=True))
        opening = stated._replace(units={own_names[n]: one for n, one in stated.units.items()})
    earlier = Case(
        units=tuple(_as_it_opened(unit, opening) for unit in units),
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
    return Run(facts=facts, opening=opening)


def _as_it_opened(unit: Unit, opening: Opening) -> Unit:
    """That decides whether it starts in the first period, and so burns and emits for a start."""
    hours = opening.units.get(unit.name, UnitOpening()).hours
    return replace(unit, prev_hours=hours, p_prev_mw=None)


def _saved_plan(data: dict[str, Any]) -> Run:
    if not has_dispatch(data.get(PLAN)):
        raise InputError("This is a case with no plan. Solve it in the window, and save it again.")
    plan = Plan.read(data[PLAN], case_from_dict(data))
    audit = audit_dispatch(plan.case, **plan.dispatch._asdict())
    record = read_record(data[PLAN][TRIPS], plan.case) if TRIPS in data[PLAN] else None
    asked = as_asked(plan.case, record) if record else plan.case
    return Run(facts=audit.facts, opening=opening_of(asked))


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
    opening = None if data.get(OPENING) is None else opening_in_json(data[OPENING], names)
    return _checked(_Outline(names, periods, start_time, hours, opening))


def _table_outline(source: Source, case: Case, reading: Reading) -> _Outline:
    sheets = source.sheets(reading)
    table = split_tables(sheets, reading)["unit"] if sheets and sheets[0].rows else None
    if table is None or not table.rows or kind_headed_by(table.rows[0]) != "unit":
        return _Outline([unit.name for unit in case.units], case.periods, None, case.period_hours)
    return _checked(_report_outline(table, case.period_hours, reading))


def _report_outline(table: Sheet, usual_hours: float, reading: Reading) -> _Outline:
    titles = titles_of(table.rows[0])
    names: dict[str, None] = {}
    first_rows: dict[str, Row] = {}
    times: dict[int, str] = {}
    for row in table.rows[1:]:
        period = table.number(row, titles.index("period"))
        if isinstance(period, float) and 1 <= period <= limits.PROFILE_PERIODS:
            name = from_text(row.text(titles.index("unit")))
            names[name] = None
            if period == 1:
                first_rows[name] = row
            times.setdefault(
                int(period), row.text(titles.index("time")) if "time" in titles else ""
            )
    if not times:
        raise InputError("The dispatch holds no outputs.")
    periods = max(times)
    hours = usual_hours
    if periods > 1 and times.get(1) and times[periods]:
        hours = seconds_between(_time(times[1]), _time(times[periods])) / 3600 / (periods - 1)
    elif PERIOD_HOURS in titles and first_rows:
        hours = figure_in(table, next(iter(first_rows.values())), titles, PERIOD_HOURS)
    elif "cost_usd_per_h" in titles:
        hours = 1.0
    elif periods == 1:
        reading.warn(
            "The dispatch does not say how long its one period lasts. It is taken to be "
            f"{hours:g} h, as the case's periods are."
        )
    opening = opening_in_report(table, first_rows)
    return _Outline(list(names), periods, times.get(1) or None, hours, opening)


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
