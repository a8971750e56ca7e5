"""The ramps from the period before. Those into the first period narrow its segments instead."""

from __future__ import annotations

import math

from engine.solvers.exact.rows.columns import Columns


def add(columns: Columns, period: int) -> None:
    if period == 0:
        return
    before, now = columns.outputs[period - 1], columns.outputs[period]
    for index, unit in enumerate(columns.case.units):
        down_mw, up_mw = unit.ramps_mw
        if min(down_mw, up_mw) < math.inf:
            columns.program.row([(now[index], 1), (before[index], -1)], -down_mw, up_mw)
