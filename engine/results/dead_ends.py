"""Looks for a dead end before the period that the diagnosis names."""

from __future__ import annotations

from bisect import bisect_left

from engine.model.case import Case
from engine.results.diagnosis import diagnose
from engine.solvers.exact.infeasibility import is_infeasible, why_infeasible
from engine.solvers.outcome import StopFlag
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
