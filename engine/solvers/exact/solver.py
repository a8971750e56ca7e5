"""The exact solver's entry point."""

from __future__ import annotations

import math

from engine.model.case import Case
from engine.model.ranges import Flags, Floats
from engine.solvers.exact.infeasibility import why_infeasible
from engine.solvers.exact.refinement import Proof
from engine.solvers.outcome import Outcome, Progress, StopFlag
from engine.solvers.settings import DEFAULT_PROOF_SECONDS, Settings
from engine.solvers.trace import Trace


def solve_exactly(
    case: Case,
    settings: Settings,
    progress: Progress | None,
    stop: StopFlag | None,
    start: tuple[Floats, Flags] | None = None,
) -> Outcome:
    """The exact solver, on a case whose units are all on line, from a known dispatch if given."""
    trace = Trace(settings.time_limit_s or DEFAULT_PROOF_SECONDS, progress, stop)
    proof = Proof(case, trace, settings.gap_percent / 100)
    if start is not None:
        proof.consider(*start)
    proof.run()
    if proof.bound == math.inf:
        return Outcome(None, trace.seconds, infeasible_because=(why_infeasible(case, trace),))
    return Outcome(
        proof.best_mw,
        trace.seconds,
        trace.seconds_to_best,
        proof.lower_bound,
        frames=tuple(trace.frames),
        failure=proof.failure,
        running=proof.best.running if proof.best else None,
    )
