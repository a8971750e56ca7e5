"""Limits, zones and costs: a unit is on one of its segments, and pays by that segment's lines."""

from __future__ import annotations

from engine.solvers.exact.rows.columns import Columns
from engine.solvers.exact.segments import Segment
from engine.solvers.programs.program import Program


def add(columns: Columns, period: int) -> None:
    added = [_add_unit(columns.program, segments) for segments in columns.segments[period]]
    columns.outputs.append([output for output, _ in added])
    columns.switches.append([switches for _, switches in added])


def _add_unit(program: Program, segments: list[Segment]) -> tuple[int, list[int]]:
    """Each segment has a binary switch and its own share of the output."""
    output = program.column(min(s.low_mw for s in segments), max(s.high_mw for s in segments))
    switches, shares = [], [(output, -1.0)]
    for segment in segments:
        (intercept, slope), *others = segment.lines()
        # The first line is in the objective, and the others add to it. Counting from the
        # segment's start keeps the rows' numbers small, and so their tolerances.
        base = intercept + slope * segment.low_mw
        width_mw = segment.high_mw - segment.low_mw
        alone = len(segments) == 1
        switch = program.column(alone, 1, base, whole=True)
        above = program.column(0, width_mw, slope)
        if not alone:
            program.at_most([(above, 1), (switch, -width_mw)])
        if others:
            extra = program.column(cost=1)
            for other_intercept, other_slope in others:
                offset = other_intercept + other_slope * segment.low_mw - base
                program.at_least([(extra, 1), (switch, -offset), (above, slope - other_slope)])
        switches.append(switch)
        shares += [(switch, segment.low_mw), (above, 1)]
    program.equal([(switch, 1) for switch in switches], 1)
    program.equal(shares)
    return output, switches
