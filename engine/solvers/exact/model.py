"""One round of the exact solver: the relaxation as a program."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.model.ranges import Floats
from engine.solvers.exact.relaxation import Relaxation
from engine.solvers.exact.rows import balance, ramps, reserve, zones
from engine.solvers.exact.rows.columns import Columns
from engine.solvers.exact.segments import Segment
from engine.solvers.programs.program import Program
from engine.solvers.programs.scip import solve_with_scip
from engine.solvers.trace import Trace

RULES = (zones, balance, reserve, ramps)


@dataclass(frozen=True)
class Solution:
    outputs_mw: Floats
    chosen: list[list[Segment]]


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
) -> Round:
    """Minimise the relaxation below a cutoff; with `only`, on those segments alone."""
    segments = [[[one] for one in row] for row in only] if only else relaxation.segments
    columns = Columns(Program(), relaxation, segments)
    for period in range(relaxation.case.periods):
        for rule in RULES:
            if trace.is_set():
                return Round(-math.inf, [])
            rule.add(columns, period)
    for index, group in relaxation.twins.items():
        if index == group[0] and not only:
            for first, second in pairwise(columns.outputs[0][twin] for twin in group):
                columns.program.at_least([(first, 1), (second, -1)])
    answer = solve_with_scip(columns.program, trace, cutoff, allowed_gap)
    return Round(answer.bound, [_solution(columns, values) for values in answer.solutions])


def _solution(columns: Columns, values: Floats) -> Solution:
    chosen = [
        [
            segments[int(np.argmax(values[switches]))]
            for segments, switches in zip(*period, strict=True)
        ]
        for period in zip(columns.segments, columns.switches, strict=True)
    ]
    return Solution(values[np.array(columns.outputs)], chosen)
