"""The spinning reserve."""

from __future__ import annotations

from engine.solvers.exact.rows.columns import Columns
from engine.solvers.programs.program import Terms


def add(columns: Columns, period: int) -> None:
    program, required_mw = columns.program, float(columns.case.reserves_mw[period])
    if required_mw <= 0:
        return
    held: Terms = [(program.column(0, 0), 1)]
    for unit, output in zip(columns.case.units, columns.outputs[period], strict=True):
        if unit.reserve_cap_mw > 0:
            held.append((program.column(0, unit.reserve_cap_mw), 1))
            program.at_most([held[-1], (output, 1)], unit.p_max_mw)
    program.at_least(held, required_mw)
