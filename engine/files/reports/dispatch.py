"""Reads a dispatch to audit: JSON, our report, or a table of names and MW."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.files.decoding import decode
from engine.files.importing import is_json
from engine.files.json_text import parse_json
from engine.files.reading import Reading
from engine.files.reports.dispatch_table import DispatchTable
from engine.files.tables.names import NameFinder
from engine.files.tables.sheets import is_workbook, read_sheets
from engine.model.case import Case
from engine.model.errors import InputError
from engine.model.ranges import Floats
from engine.model.validation.place import Place


def read_dispatch(content: bytes, case: Case, reading: Reading) -> Floats:
    """Outputs in the case's order, with a row for each period."""
    text = "" if is_workbook(content) else decode(content, reading)
    if is_json(text):
        return _from_json(parse_json(text), case)
    sheets = read_sheets(content, reading)
    if not sheets or not sheets[0].rows:
        raise InputError("The dispatch is empty.")
    return DispatchTable(sheets[0], case, reading).outputs_mw()


def _from_json(data: Any, case: Case) -> Floats:
    rows = data.get("outputs_mw") if isinstance(data, dict) else data
    if not isinstance(rows, list) or not rows:
        raise InputError("The dispatch needs a list called outputs_mw.")
    rows = rows if isinstance(rows[0], list) else [rows]
    size = len(case.units)
    if len(rows) != case.periods or any(not isinstance(r, list) or len(r) != size for r in rows):
        raise InputError(f"outputs_mw needs {size} outputs for each of {case.periods} period(s).")
    place = Place([])
    outputs_mw = np.array(
        [
            [place.number(v, "outputs_mw", name=f"output {n + 1}") for n, v in enumerate(r)]
            for r in rows
        ]
    )
    place.refuse_if_faulty()
    names = data.get("units") if isinstance(data, dict) else None
    if names is None:
        return outputs_mw
    finder = NameFinder([unit.name for unit in case.units])
    order = [finder.find(str(name)) for name in names] if isinstance(names, list) else []
    if len(order) != size or set(order) != set(range(size)):
        raise InputError("The dispatch's list of units does not match the case's.")
    return np.array(outputs_mw[:, np.argsort(np.array(order))])
