"""The limits of the lines that have been full so far. The rest are left out, which only relaxes."""

from __future__ import annotations

from engine.solvers.exact.rows.columns import Columns


def add(columns: Columns, period: int) -> None:
    relaxation, program = columns.relaxation, columns.program
    if not (lines := sorted(relaxation.full_lines[period])):
        return
    network = columns.case.network
    for line, factors in zip(lines, network.unit_factors(lines).tolist(), strict=True):
        terms = list(zip(columns.outputs[period], factors, strict=True))
        if relaxation.may_overload:
            terms += [(program.column(cost=1), sign) for sign in (1, -1)]
        idle_mw, limit_mw = (
            float(network.idle_flows_mw[period, line]),
            float(network.grid.limits_mw[line]),
        )
        program.row(terms, -limit_mw - idle_mw, limit_mw - idle_mw)
