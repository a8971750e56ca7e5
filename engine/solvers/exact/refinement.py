"""Solve the relaxation, tighten it at the solution, and repeat until bound and cost meet."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from itertools import count

from engine.model.case import Case
from engine.ranges import Flags, Floats
from engine.rules.audit import SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.solvers.choosing import PAPERS_SEARCH, SHORTCUTS, supports
from engine.solvers.exact.model import Round, Solution, relaxed_outputs_mw, solve_round
from engine.solvers.exact.polish import candidates
from engine.solvers.exact.price_bound import bound_by_prices, is_worth_bounding_by_prices
from engine.solvers.exact.pruning import pruned
from engine.solvers.exact.relaxation import Relaxation
from engine.solvers.exact.segments import OFF, Segment, segment_at
from engine.solvers.outcome import Frame, proof_tolerance
from engine.solvers.programs.program import BackEndError, Goal
from engine.solvers.trace import Trace

LOCAL_ROUNDS = 8
# A brief proof gives up on a larger matrix, on a round of more nodes, and after some rounds.
BRIEF_ENTRIES = 8000
BRIEF_NODES = 300
BRIEF_ROUNDS = 4
# The relaxation of zones alone is far tighter than that of starts, so it may be larger.
BRIEF_ENTRIES_WITHOUT_STARTS = 24_000
EARLY_LOOSENESS = 0.02
"""Early rounds need not be solved to the end: the model is about to change anyway."""


class Proof:
    """Costs here are sums of $/h, before the period's length is applied."""

    def __init__(
        self, case: Case, trace: Trace, gap_share: float = 0.0, *, is_brief: bool = False
    ) -> None:
        self._is_brief = is_brief
        self._case = case
        self._trace = trace
        self._gap_share = gap_share
        self.best: Audit | None = None
        self.best_cost = math.inf
        self.bound = -math.inf
        self._pruned_at = math.inf
        self.failure = ""

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self._case, self._trace)

    @property
    def best_mw(self) -> Floats | None:
        return self.best.outputs_mw if self.best else None

    @property
    def lower_bound(self) -> float | None:
        bound = min(self.bound, self.best_cost)
        return bound * self._case.period_hours if math.isfinite(bound) else None

    @property
    def _tolerance(self) -> float:
        hours = self._case.period_hours
        return proof_tolerance(self.best_cost * hours if self.best_mw is not None else 0) / hours

    def consider(
        self, outputs_mw: Floats, running: Flags, stored_mwh: Floats | None = None
    ) -> bool:
        audit = audit_dispatch(
            self._case, outputs_mw, SOLVER_TOLERANCE_MW / 2, running, stored_mwh=stored_mwh
        )
        cost = audit.cost / self._case.period_hours
        if audit.violations or cost >= self.best_cost:
            return False
        self.best = audit
        self.best_cost = cost
        return True

    def run(self, *, any_will_do: bool = False) -> None:
        try:
            self._refine(any_will_do=any_will_do)
        except BackEndError as error:
            self.failure = (
                f"The exact solver failed ({error}), so the proof is unfinished. "
                "Figures of very different sizes are the usual cause."
            )

    def _refine(self, *, any_will_do: bool) -> None:
        looseness = 0.0 if self._is_brief else EARLY_LOOSENESS
        if is_worth_bounding_by_prices(self._case) and not any_will_do:
            self.bound = bound_by_prices(self._case, self._trace)
            self._record()
            looseness = 0.0
            if self._is_closed:
                return
        self._prepare_relaxation()
        for _ in range(BRIEF_ROUNDS) if self._is_brief else count():
            if self._trace.is_set():
                return
            self._prune()
            found = solve_round(
                self.relaxation, self._goal(looseness), self._trace, known=self.best
            )
            has_changed = self._take_round(found)
            if self._is_closed or found.is_cut_short or (any_will_do and self.best is not None):
                return
            if not has_changed:
                if not looseness:
                    return
                looseness = 0.0

    def _prepare_relaxation(self) -> None:
        if self.best_mw is not None:
            self.relaxation.tighten(self.best_mw)
        if self._case.has_starts and self._case.is_networked and not self._is_brief:
            self._find_full_lines()

    def _goal(self, looseness: float) -> Goal:
        """For one round, which may leave open this share of the gap."""
        gap = self.best_cost - self.bound
        allowed_gap = self._tolerance / 4
        if math.isfinite(gap):
            allowed_gap = max(allowed_gap, looseness * gap)
        goal = Goal(allowed_gap, self._gap_share / 1.1, self.best_cost - self._tolerance / 4)
        if not self._is_brief:
            return goal
        entries = BRIEF_ENTRIES if self._case.has_starts else BRIEF_ENTRIES_WITHOUT_STARTS
        return replace(goal, most_nodes=BRIEF_NODES, most_entries=entries)

    def _take_round(self, found: Round) -> bool:
        """Learn from its bound and its solutions. Gives whether another round could do better."""
        case = self._case
        if found.bound == math.inf and self.best is not None:
            raise BackEndError("it found no solution where there is one")
        self.bound = max(self.bound, found.bound)
        has_changed = False
        for solution in found.solutions:
            has_changed |= self._learn_from(solution)
        if found.solutions and not self._is_closed and not self._trace.is_set():
            has_changed |= self._notice_burnt_power(found.solutions[0])
            if case.periods > 1 or case.loss or not supports(PAPERS_SEARCH, case):
                self._refine_locally(found.solutions[0])
        self._record()
        return has_changed

    def _find_full_lines(self) -> None:
        while (outputs_mw := relaxed_outputs_mw(self.relaxation, self._trace)) is not None:
            if not self.relaxation.add_full_lines(outputs_mw):
                return

    def _prune(self) -> None:
        case = self._case
        relaxation = self.relaxation
        is_convex = case.loss is None or relaxation.loss_factors is not None
        is_plain = case.periods == 1 and not (case.varies_by_period or case.rates.counted)
        is_plain &= not case.link_units and supports(SHORTCUTS, case)
        if self.best_mw is None or not (is_plain and case.has_ripples and is_convex):
            return
        if self.best_cost < self._pruned_at - self._tolerance:
            self._pruned_at = self.best_cost
            relaxation.segments[0] = pruned(
                case, relaxation.segments[0], self.best_mw[0], self.best_cost, self._trace
            )

    @property
    def _is_closed(self) -> bool:
        allowed = max(
            0.6 * self._tolerance, self._gap_share * abs(self.best_cost) if self.best else 0
        )
        return self.bound == math.inf or self.best_cost - self.bound <= allowed

    def _learn_from(self, solution: Solution) -> bool:
        changed = False
        for outputs_mw in candidates(self._case, solution):
            if self.consider(outputs_mw, solution.running, solution.stored_mwh):
                changed = True
        if changed and self.best_mw is not None:
            self.relaxation.tighten(self.best_mw)
        changed |= self.relaxation.direct(solution.burning)
        return self.relaxation.tighten(solution.outputs_mw) or changed

    def _refine_locally(self, solution: Solution) -> None:
        """With each unit held on its segment a round is only a linear program, and quick."""
        for _ in range(LOCAL_ROUNDS):
            only = [
                [
                    _successor(chosen, segments, at_mw)
                    for segments, chosen, at_mw in zip(*period, strict=True)
                ]
                for period in zip(
                    self.relaxation.segments, solution.chosen, solution.outputs_mw, strict=True
                )
            ]
            goal = Goal(self._tolerance / 10, cutoff=self.best_cost - self._tolerance / 10)
            found = solve_round(self.relaxation, goal, self._trace, only)
            if not found.solutions or not self._learn_from(solution := found.solutions[0]):
                return

    def _notice_burnt_power(self, solution: Solution) -> bool:
        """Tangents let the model lose more than the network does. If it tries, forbid that."""
        if self._case.loss is None or self.relaxation.exact_losses:
            return False
        surplus_mw = audit_dispatch(self._case, solution.outputs_mw).surplus_mw
        self.relaxation.exact_losses = bool(surplus_mw.max() > 1e-3)
        return self.relaxation.exact_losses

    def _record(self) -> None:
        cost = None if self.best_mw is None else self.best_cost * self._case.period_hours
        trace = self._trace
        trace.record(
            Frame(
                trace.seconds,
                trace.share_of_limit,
                cost,
                self.best_mw,
                lower_bound=self.lower_bound,
                running=self.best.running if self.best else None,
            )
        )


def _successor(chosen: Segment, segments: list[Segment], output_mw: float) -> Segment:
    """What a segment has become near an output, now that the relaxation is tighter."""
    if chosen is OFF:
        return OFF
    parts = [one for one in segments if one.piece is chosen.piece and chosen.holds(one.middle_mw)]
    return segment_at(parts or segments, output_mw)
