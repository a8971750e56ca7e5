"""One round of the exact solver: the relaxation as a program."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.model.ranges import Flags, Floats
from engine.rules.audit import Audit
from engine.solvers.exact.relaxation import Relaxation
from engine.solvers.exact.rows import balance, lines, ramps, reserve, zones
from engine.solvers.exact.rows.columns import Columns
from engine.solvers.exact.rows.starts import add_states
from engine.solvers.exact.segments import OFF, Segment, segment_at
from engine.solvers.programs.highs import solve_with_highs
from engine.solvers.programs.program import Program
from engine.solvers.programs.scip import solve_with_scip
from engine.solvers.trace import Trace

RULES = (zones, balance, reserve, ramps, lines)


@dataclass(frozen=True)
class Solution:
    outputs_mw: Floats
    chosen: list[list[Segment]]

    @cached_property
    def running(self) -> Flags:
        return np.array([[segment is not OFF for segment in row] for row in self.chosen])


@dataclass(frozen=True)
class Round:
    bound: float
    """No dispatch costs less, in the sum of $/h. Infinite if there is none at all."""
    solutions: list[Solution]


def solve_round(
    relaxation: Relaxation,
    trace: Trace,
    cutoff: float,
    allowed_gap: float,
    only: list[list[Segment]] | None = None,
    *,
    known: Audit | None = None,
    gap_share: float = 0.0,
) -> Round:
    """Minimise the relaxation below a cutoff; with `only`, on those segments alone."""
    segments, can_rest = relaxation.segments, relaxation.reach.can_rest
    if only:
        segments = [[[] if one is OFF else [one] for one in row] for row in only]
        can_rest = np.array([[one is OFF for one in row] for row in only])
    columns = Columns(Program(), relaxation, segments, can_rest)
    add_states(columns)
    for period in range(relaxation.case.periods):
        for rule in RULES:
            if trace.is_set():
                return Round(-math.inf, [])
            rule.add(columns, period)
    for index, group in relaxation.twins.items():
        if index == group[0] and not only:
            for first, second in pairwise(columns.outputs[0][twin] for twin in group):
                columns.program.at_least([(first, 1), (second, -1)])
    if not relaxation.case.is_classic and not columns.program.squares:
        if known is not None:
            _start_from(columns, known)
        answer = solve_with_highs(columns.program, trace, allowed_gap, gap_share)
    else:
        answer = solve_with_scip(columns.program, trace, cutoff, allowed_gap, gap_share)
    return Round(answer.bound, [_solution(columns, values) for values in answer.solutions])


def _start_from(columns: Columns, known: Audit) -> None:
    program = columns.program
    for (period, index), is_on in np.ndenumerate(known.running):
        segments, switches = columns.segments[period][index], columns.switches[period][index]
        values = dict.fromkeys(switches, 0.0) | {columns.on[period][index]: float(is_on)}
        if is_on:
            chosen = segment_at(segments, float(known.outputs_mw[period, index]))
            values[switches[segments.index(chosen)]] = 1.0
        program.start |= {
            column: value for column, value in values.items() if program.is_whole[column]
        }


def _solution(columns: Columns, values: Floats) -> Solution:
    outputs_mw, is_set = values[np.array(columns.outputs)], (values > 0.5).tolist()

    def chosen(segments: list[Segment], switches: list[int], output_mw: float) -> Segment:
        group = [one for one, switch in zip(segments, switches, strict=True) if is_set[switch]]
        return segment_at(group, output_mw) if len(group) > 1 else group[0] if group else OFF

    periods = zip(columns.segments, columns.switches, outputs_mw.tolist(), strict=True)
    return Solution(outputs_mw, [list(map(chosen, *period)) for period in periods])
