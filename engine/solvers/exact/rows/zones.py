"""Limits, zones and costs: a running unit is on one of its segments, and pays by its lines."""

from __future__ import annotations

from engine.model.unit import Unit
from engine.solvers.exact.rows.columns import Columns
from engine.solvers.exact.segments import Segment
from engine.solvers.programs.program import Program, Terms


def add(columns: Columns, period: int) -> None:
    added = [
        _add_unit(columns, _groups(segments, unit), on)
        for unit, segments, on in zip(
            columns.case.units, columns.segments[period], columns.on[period], strict=True
        )
    ]
    columns.outputs.append([output for output, _ in added])
    columns.switches.append([switches for _, switches in added])


def _groups(segments: list[Segment], unit: Unit) -> list[list[Segment]]:
    """Touching segments of a convex cost fill up in their order, and need no choice among them."""
    groups: list[list[Segment]] = []
    for segment in segments:
        if groups and groups[-1][-1].high_mw == segment.low_mw and unit.has_convex_cost:
            groups[-1].append(segment)
        else:
            groups.append([segment])
    return groups


def _add_unit(columns: Columns, groups: list[list[Segment]], on: int) -> tuple[int, list[int]]:
    """Each group has a binary switch, and each segment its own share of the output."""
    program, is_on = columns.program, on == columns.constants[1]
    ends_mw = [end for group in groups for end in (group[0].low_mw, group[-1].high_mw)] + [0.0] * (
        not is_on
    )
    output = program.column(min(ends_mw), max(ends_mw))
    switches, shares = [], [(output, -1.0)]
    for group in groups:
        switch = on if len(groups) == 1 else program.column(0, 1, whole=True)
        program.cost[switch] += _add_segment(program, group[0], switch, shares)
        for segment in group[1:]:
            _add_segment(program, segment, switch, shares)
        switches += [switch] * len(group)
        shares.append((switch, group[0].low_mw))
    if len(groups) > 1:
        program.equal([*((switch, 1) for switch in dict.fromkeys(switches)), (on, -1)])
    program.equal(shares)
    return output, switches


def _add_segment(program: Program, segment: Segment, switch: int, shares: Terms) -> float:
    """Returns the cost at its start, from which it counts so that the rows' numbers stay small."""
    (intercept, slope), *others = segment.lines()
    base, width_mw = intercept + slope * segment.low_mw, segment.high_mw - segment.low_mw
    above = program.column(0, width_mw, slope)
    if program.is_whole[switch]:
        program.at_most([(above, 1), (switch, -width_mw)])
    if others:  # The first line is in the objective, and the others add to it.
        extra = program.column(cost=1)
        for other_intercept, other_slope in others:
            offset = other_intercept + other_slope * segment.low_mw - base
            program.at_least([(extra, 1), (switch, -offset), (above, slope - other_slope)])
    shares.append((above, 1))
    return base
