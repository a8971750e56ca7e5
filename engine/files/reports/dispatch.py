"""Reads a dispatch to audit: JSON, our report, or a table of names and MW."""

from __future__ import annotations

import io
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.files.json_text import is_json, parse_json
from engine.files.reading import Reading
from engine.files.reports.dispatch_table import DispatchTable
from engine.files.reports.long_report import LongReport, is_long_report
from engine.files.reports.report_tables import column_by_name, split_tables
from engine.files.sources import Source
from engine.files.storage import opened, rest_of
from engine.files.tables.names import NameFinder
from engine.model.case import Case
from engine.ranges import Flags, Floats, Indices
from engine.results.result import Result
from engine.results.solving import check
from engine.rules.audit import DEFAULT_TOLERANCE_MW
from engine.schema.case import PLAN
from engine.schema.place import Place
from engine.wording import count

_NOT_SECURE = "The report was made to be secure, but the case is not, so security is not checked."


class Dispatch(NamedTuple):
    """In the case's order, with a row for each period. None is what the file does not give."""

    outputs_mw: Floats
    running: Flags | None = None
    stored_mwh: Floats | None = None
    shed_mw: Floats | None = None
    link_flows_mw: Floats | None = None

    def checked(self, case: Case, tolerance_mw: float = DEFAULT_TOLERANCE_MW) -> Result:
        return check(
            case,
            self.outputs_mw,
            tolerance_mw,
            self.running,
            stored_mwh=self.stored_mwh,
            shed_mw=self.shed_mw,
            link_flows_mw=self.link_flows_mw,
        )


def read_dispatch(content: bytes, case: Case, reading: Reading) -> Dispatch:
    """The dispatch of a case in a result, a report or a table, as yet unaudited."""
    return _with_warnings(_read(content, case, reading), case, reading)


def load_dispatch(path: Path, case: Case, reading: Reading) -> Dispatch:
    """Likewise from a file, which may be a report of ours that is too long to hold as a table."""
    with opened(path) as file:
        beginning = file.read(limits.FILE_BYTES + 1)
        if not is_long_report(beginning):
            return read_dispatch(rest_of(file, path, beginning), case, reading)
        report = LongReport(chain(io.BytesIO(beginning + file.readline()), file), case)
    if report.is_secure and not case.secure_against:
        reading.warn(_NOT_SECURE)
    dispatch = Dispatch(
        report.outputs_mw, report.running, report.stored_mwh, report.shed_mw, report.link_flows_mw
    )
    return _with_warnings(dispatch, case, reading)


def _with_warnings(dispatch: Dispatch, case: Case, reading: Reading) -> Dispatch:
    if case.links and dispatch.link_flows_mw is None:
        reading.warn(
            "The dispatch gives no flows on the links, so they are taken to carry nothing."
        )
    shed_mw = dispatch.shed_mw
    if shed_mw is not None and shed_mw.any() and shed_mw.size < case.periods * len(case.buses):
        reading.warn(
            "The dispatch does not say at which buses load is shed, so it is shared by their load."
        )
    return dispatch


def _read(content: bytes, case: Case, reading: Reading) -> Dispatch:
    source = Source(content)
    if is_json(text := source.text(reading)):
        data = parse_json(text)
        return dispatch_from_json(data.get(PLAN, data) if isinstance(data, dict) else data, case)
    sheets = source.sheets(reading)
    if not sheets or not sheets[0].rows:
        raise InputError("The dispatch is empty.")
    tables = split_tables(sheets, reading)
    if "lost" in tables and not case.secure_against:
        reading.warn(_NOT_SECURE)
    units = DispatchTable(tables["unit"], case, reading)
    outputs_mw = units.outputs_mw()
    buses = [bus.name for bus in case.buses]
    links = [link.name for link in case.links]
    by_bus_mw = column_by_name(tables.get("bus"), "shed_mw", buses, case.periods, reading)
    return Dispatch(
        outputs_mw,
        units.running,
        units.stored_mwh,
        units.shed_mw if by_bus_mw is None else by_bus_mw,
        column_by_name(tables.get("link"), "flow_mw", links, case.periods, reading),
    )


def dispatch_from_json(data: Any, case: Case) -> Dispatch:
    rows = data.get("outputs_mw") if isinstance(data, dict) else data
    if not isinstance(rows, list) or not rows:
        raise InputError("The dispatch needs a list called outputs_mw.")
    rows = rows if isinstance(rows[0], list) else [rows]
    size = len(case.units)
    if any(not isinstance(row, list) or len(row) != size for row in rows):
        raise InputError(f"outputs_mw needs {count(size, 'output')} in each period.")
    if len(rows) != case.periods:
        raise InputError(
            f"The dispatch has {count(len(rows), 'period')}, but the case has {case.periods}."
        )
    outputs_mw = _sound_figures([one for row in rows for one in row])
    if outputs_mw is None:
        place = Place([])
        outputs_mw = np.array(
            [
                [place.number(v, "outputs_mw", name=f"output {n + 1}") for n, v in enumerate(r)]
                for r in rows
            ]
        )
        place.refuse_if_faulty()
    outputs_mw = outputs_mw.reshape(case.periods, size)
    data = data if isinstance(data, dict) else {}
    running = _states(data.get("running"), outputs_mw.shape)
    stored_mwh = _figures(data, "stored_mwh", outputs_mw.shape, may_be_null=True)
    shed_mw = _figures(data, "shed_mw", (case.periods, 1))
    if case.buses and data.get("bus_shed_mw") is not None:
        totals_mw = shed_mw
        shed_mw = _figures(data, "bus_shed_mw", (case.periods, len(case.buses)))
        _refuse_other_totals(totals_mw, shed_mw)
    by_unit = _places(data.get("units"), case)
    return Dispatch(
        outputs_mw[:, by_unit],
        None if running is None else running[:, by_unit],
        None if stored_mwh is None else stored_mwh[:, by_unit],
        shed_mw,
        _figures(data, "link_flows_mw", (case.periods, len(case.links))) if case.links else None,
    )


def _sound_figures(values: list[Any], *, may_be_null: bool = False) -> Floats | None:
    """All at once, as a year has millions. None if any must be looked at by itself."""
    if not set(map(type, values)) <= {float, int, type(None)}:
        return None
    try:
        figures = np.array(values, float)
    except OverflowError:
        return None
    nulls = values.count(None) if may_be_null else 0
    are_sound = np.count_nonzero(np.abs(figures) <= limits.POWER_MW) + nulls == len(values)
    return figures if are_sound else None


def _refuse_other_totals(totals_mw: Floats | None, by_bus_mw: Floats | None) -> None:
    if totals_mw is not None and by_bus_mw is not None:
        differs = np.abs(totals_mw.ravel() - by_bus_mw.sum(axis=1)) > DEFAULT_TOLERANCE_MW
        if differs.any():
            raise InputError(
                f"bus_shed_mw does not add up to shed_mw in period {differs.argmax() + 1}."
            )


def _places(names: Any, case: Case) -> Indices:
    """Where each of the case's units is in the dispatch."""
    size = len(case.units)
    if names is None:
        return np.arange(size)
    finder = NameFinder([unit.name for unit in case.units])
    order = [finder.find(str(name)) for name in names] if isinstance(names, list) else []
    if len(order) != size or set(order) != set(range(size)):
        raise InputError("The dispatch's list of units does not match the case's.")
    return np.argsort(np.array(order))


def _figures(
    data: dict[str, Any], key: str, shape: tuple[int, ...], *, may_be_null: bool = False
) -> Floats | None:
    if data.get(key) is None:
        return None
    rows = data[key] if isinstance(data[key], list) else [data[key]]
    values = [one for row in rows for one in (row if isinstance(row, list) else [row])]
    is_even = all(len(row) == shape[1] for row in rows if isinstance(row, list))
    if len(values) != shape[0] * shape[1] or not is_even:
        raise InputError(
            f"{key} needs {count(shape[1], 'figure')} for each of {count(shape[0], 'period')}."
        )
    if (sound := _sound_figures(values, may_be_null=may_be_null)) is not None:
        return sound.reshape(shape)
    place = Place([])
    figures = [np.nan if one is None and may_be_null else place.number(one, key) for one in values]
    place.refuse_if_faulty()
    return np.reshape(figures, shape)


def _states(rows: Any, shape: tuple[int, ...]) -> Flags | None:
    if rows is None:
        return None
    rows = rows if isinstance(rows, list) and rows and isinstance(rows[0], list) else [rows]
    is_sound = len(rows) == shape[0] and all(
        isinstance(row, list) and len(row) == shape[1] and all(one in (0, 1) for one in row)
        for row in rows
    )
    if not is_sound:
        raise InputError("running must be true or false for each of outputs_mw.")
    return np.array(rows, bool)
