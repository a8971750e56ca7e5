"""The ramps from the period before. Those into the first period narrow its segments instead."""

from __future__ import annotations

import math

from engine.solvers.exact.rows.columns import Columns
from engine.solvers.programs.program import Terms


def add(columns: Columns, period: int) -> None:
    if period == 0:
        return
    program, case, (zero, one) = columns.program, columns.case, columns.constants
    for index, unit in enumerate(case.units):
        down_mw, up_mw = unit.ramps_mw
        was, on = columns.on[period - 1][index], columns.on[period][index]
        if min(down_mw, up_mw) >= unit.p_max_mw - unit.p_min_mw or zero in (was, on):
            continue
        rise: Terms = [
            (columns.outputs[period][index], 1),
            (columns.outputs[period - 1][index], -1),
        ]
        held = columns.held[period][index] if case.reserve_within_ramp else zero
        if was == on == one and held == zero:
            program.row(rise, -down_mw, up_mw)
            continue
        start, stop = columns.starts[period][index], columns.stops[period][index]
        start_mw, stop_mw = unit.edge_caps_mw
        start_mw = min(start_mw, float(case.timetable.high_mw[period, index]))
        (was_low_mw, was_high_mw), low_mw = (
            columns.ends_mw(period - 1, index),
            columns.ends_mw(period, index)[0],
        )
        if up_mw < math.inf:
            program.at_most(
                [*rise, (held, 1), (on, -up_mw), (start, up_mw - start_mw), (stop, was_low_mw)]
            )
        if down_mw < math.inf:
            last_mw = min(stop_mw, was_high_mw)
            program.at_least([*rise, (was, down_mw), (stop, last_mw - down_mw), (start, -low_mw)])
