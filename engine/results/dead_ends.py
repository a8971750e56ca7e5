"""Short calls on the exact solver, to say better why a case cannot be served."""

from __future__ import annotations

import contextlib
from bisect import bisect_left

from engine.model.case import Case
from engine.results.diagnosis import diagnose
from engine.solvers.exact.infeasibility import is_infeasible, overloads_needed, why_infeasible
from engine.solvers.outcome import StopFlag
from engine.solvers.programs.program import BackEndError
from engine.solvers.settings import DEFAULT_PROOF_SECONDS, Settings
from engine.solvers.trace import Trace


def earlier_dead_end(case: Case, settings: Settings, stop: StopFlag | None) -> tuple[str, ...]:
    """A schedule with a plain fault may already be out of reach in a period before that one."""
    trace = Trace(settings.time_limit_s or DEFAULT_PROOF_SECONDS, None, stop)
    periods = bisect_left(
        range(1, case.periods + 1), True, key=lambda end: bool(diagnose(case.stretch(0, end)))
    )
    if periods and is_infeasible(case.stretch(0, periods), trace):
        return (why_infeasible(case.stretch(0, periods), trace),)
    return ()


def lines_to_blame(case: Case, settings: Settings, stop: StopFlag | None) -> tuple[str, ...]:
    """A short try at a proof, where the search has found nothing."""
    with contextlib.suppress(BackEndError):
        if reason := overloads_needed(
            case, Trace(min(settings.time_limit_s or 10, 10), None, stop)
        ):
            return (reason,)
    return ()
