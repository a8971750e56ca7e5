"""One round of the exact solver: the relaxation, in the formulation with its choices free."""

from __future__ import annotations

import math
from array import array
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.ranges import Flags, Floats
from engine.rules.audit import Audit
from engine.solvers.exact.relaxation import Relaxation
from engine.solvers.exact.segments import OFF, Segment, segment_at
from engine.solvers.formulation import balance, lines, reserve, storage
from engine.solvers.formulation.assembly import with_states_free
from engine.solvers.formulation.model import Ranges, Schedule, Slots
from engine.solvers.outcome import StoppedError, raise_if_stopped
from engine.solvers.programs.highs import solve_with_highs
from engine.solvers.programs.linear import Simplex
from engine.solvers.programs.program import Answer, Goal, Matrix
from engine.solvers.programs.scip import solve_with_scip
from engine.solvers.trace import Trace


@dataclass(frozen=True)
class Solution:
    outputs_mw: Floats
    chosen: list[list[Segment]]
    burning: Flags
    """The cells in which a store both charges and discharges."""
    stored_mwh: Floats | None = None
    """Only where the case `chooses_levels`."""

    @cached_property
    def running(self) -> Flags:
        return np.array([[segment is not OFF for segment in row] for row in self.chosen])


@dataclass(frozen=True)
class Round:
    bound: float
    """No dispatch costs less, in the sum of $/h. Infinite if there is none at all."""
    solutions: list[Solution]
    is_cut_short: bool = False


def solve_round(
    relaxation: Relaxation,
    goal: Goal,
    trace: Trace,
    only: list[list[Segment]] | None = None,
    *,
    known: Audit | None = None,
) -> Round:
    """Minimise the relaxation; with `only`, on those segments alone."""
    case = relaxation.case
    try:
        posed = _Posed(relaxation, trace, only)
    except StoppedError:
        return Round(-math.inf, [])
    matrix = posed.model.program.take().without_empty_rows(1e-9).with_rows_scaled()
    # SCIP is the quicker from cold, if the only choices are among segments.
    suits_scip = goal.most_nodes is None and not (
        case.has_starts or case.is_networked or case.stores
    )
    if matrix.squares or (suits_scip and matrix.is_whole.any()):
        answer = solve_with_scip(matrix, goal, trace)
    else:
        if known is not None:
            matrix.start = posed.start_at(known)
        answer = solve_with_highs(matrix, goal, trace)
    if answer.bound == math.inf and not only and matrix.is_badly_scaled:
        answer = _checked_verdict(matrix, trace)
    return Round(
        answer.bound, [posed.solution(values) for values in answer.solutions], answer.is_cut_short
    )


def _checked_verdict(matrix: Matrix, trace: Trace) -> Answer:
    """A second opinion on "no solution", from SCIP's safest settings and with no costs."""
    costless = replace(matrix, offset=0.0, cost=np.zeros(len(matrix.cost)))
    answer = solve_with_scip(costless, Goal(allowed_gap=1.0), trace, only_carefully=True)
    return answer if answer.bound == math.inf else replace(answer, bound=-math.inf)


def relaxed_outputs_mw(relaxation: Relaxation, trace: Trace) -> Floats | None:
    """The solution with no whole numbers, which is quick to find."""
    try:
        model = _Posed(relaxation, trace).model
    except StoppedError:
        return None
    simplex = Simplex()
    simplex.add(model.program.take())
    if simplex.solve(trace) is None:
        return None
    return model.program.values(model.outputs, simplex.solution)


class _Posed:
    """The relaxation as a program, and the way back from that program's columns."""

    def __init__(
        self, relaxation: Relaxation, trace: Trace, only: list[list[Segment]] | None = None
    ) -> None:
        """That takes seconds on a large case, so it raises `StoppedError` when asked to."""
        raise_if_stopped(trace)
        case = relaxation.case
        segments = relaxation.segments
        can_rest = relaxation.can_rest
        if only:
            segments = [[[] if one is OFF else [one] for one in row] for row in only]
            can_rest = np.array([[one is OFF for one in row] for row in only])
        self._groups: list[tuple[int, int, list[Segment]]] = []
        for period, row in enumerate(segments):
            raise_if_stopped(trace)
            for index, own in enumerate(row):
                is_convex = case.units[index].has_convex_cost and case.rates.bends_up[index]
                self._groups += [(period, index, one) for one in _grouped(own, is_convex)]
        self.model = model = with_states_free(
            case,
            self._ranges(len(case.rates.counted), trace),
            can_rest,
            reserve.fixed_parts_mw(case),
            relaxation.directed,
        )
        if case.loss is None:
            balance.add(model, np.zeros(can_rest.shape), None)
        else:
            roots = relaxation.loss_factors
            points = relaxation.loss_points
            balance.add_under_loss(model, case.loss, roots, points, exact=relaxation.exact_losses)
        lines.add(model, lines.of_islands(case, case.periods), None)
        lines.add(model, relaxation.full_lines, relaxation.overload_prices())
        if not only:
            self._order_twins(relaxation.twins)

    def _ranges(self, pollutants: int, trace: Trace) -> Ranges:
        heads = array("d")
        slots = array("d")
        for number, (period, index, group) in enumerate(self._groups):
            if not index:
                raise_if_stopped(trace)
            first = group[0]
            at_low = first.modelled_cost(first.low_mw), *first.modelled_amounts(first.low_mw)
            heads.extend((period, index, first.low_mw, *at_low))
            for segment in group:
                for slot in segment.slots:
                    slots.extend((number, *slot))
        lows = np.reshape(heads, (-1, 4 + pollutants))
        steps = np.reshape(slots, (-1, 3 + pollutants))
        filling = Slots(steps[:, 0].astype(int), steps[:, 1], steps[:, 2], steps[:, 3:])
        periods, units = lows[:, :2].T.astype(int)
        return Ranges(periods, units, lows[:, 2], lows[:, 3], lows[:, 4:], filling)

    def _order_twins(self, twins: dict[int, list[int]]) -> None:
        pairs = [
            pair for one, group in twins.items() if one == group[0] for pair in pairwise(group)
        ]
        first, second = self.model.outputs[0, np.array(pairs, int).reshape(-1, 2).T]
        self.model.program.rows(len(pairs), (first, 1), (second, -1), low=0)

    def start_at(self, known: Audit) -> dict[int, float]:
        is_placed = ~known.running
        is_in_range = []
        for period, index, group in self._groups:
            holds = any(segment.holds(known.outputs_mw[period, index]) for segment in group)
            is_in_range.append(holds and not is_placed[period, index])
            is_placed[period, index] |= holds
        return self.model.start_at(
            Schedule(known.outputs_mw, known.running), np.array(is_in_range, bool)
        )

    def solution(self, values: Floats) -> Solution:
        model = self.model
        outputs_mw = model.program.values(model.outputs, values)
        chosen = [[OFF] * len(row) for row in outputs_mw]
        for number in np.flatnonzero(model.program.values(model.switches, values) > 0.5).tolist():
            period, index, group = self._groups[number]
            output_mw = float(outputs_mw[period, index])
            chosen[period][index] = segment_at(group, output_mw) if group[1:] else group[0]
        stored_mwh = storage.levels_mwh(model, values) if model.case.chooses_levels else None
        return Solution(outputs_mw, chosen, storage.burning(model, values), stored_mwh)


def _grouped(segments: list[Segment], is_convex: bool) -> list[list[Segment]]:
    """Touching segments of a convex cost fill up in their order, and need no choice among them."""
    groups: list[list[Segment]] = []
    for segment in segments:
        touches = groups and groups[-1][-1].high_mw == segment.low_mw
        if touches and is_convex and _emit_convexly(groups[-1][-1], segment):
            groups[-1].append(segment)
        else:
            groups.append([segment])
    return groups


def _emit_convexly(*segments: Segment) -> bool:
    return all(segment.emits_convexly for segment in segments)
