"""Where and why a case that is proven infeasible fails."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import replace

from engine.case import Case
from engine.diagnosis import diagnose
from engine.exact.refinement import Proof
from engine.result import StopFlag
from engine.settings import DEFAULT_PROOF_SECONDS, Settings
from engine.tracing import Trace
from engine.wording import mw


def earlier_dead_end(case: Case, settings: Settings, stop: StopFlag | None) -> tuple[str, ...]:
    """A schedule with a plain fault may already be out of reach in a period before that one."""
    trace = Trace(settings.time_limit_s or DEFAULT_PROOF_SECONDS, None, stop)
    periods = bisect_left(
        range(1, case.periods + 1), True, key=lambda end: bool(diagnose(case.stretch(0, end)))
    )
    if periods and _is_infeasible(case.stretch(0, periods), trace):
        return (why_infeasible(case.stretch(0, periods), trace),)
    return ()


def _is_infeasible(case: Case, trace: Trace) -> bool:
    free = tuple(replace(unit, cost=(0.0,), valve=None, cost_pieces=()) for unit in case.units)
    proof = Proof(replace(case, units=free), Trace(None, None, trace))
    proof.run(any_will_do=True)
    return proof.bound == math.inf


def why_infeasible(case: Case, trace: Trace) -> str:
    """Find the first period that cannot be reached, and the rules whose removal would mend it."""
    failed = 1 + bisect_left(
        range(1, case.periods), True, key=lambda end: _is_infeasible(case.stretch(0, end), trace)
    )
    head = case.stretch(0, failed)
    relaxed = {
        "the reserve requirement": replace(head, reserve_mw=0.0),
        "the ramp limits": replace(
            head, units=tuple(replace(u, ramp_up_mw=None, ramp_down_mw=None) for u in head.units)
        ),
        "the zones": head.without_zones(),
    }
    causes = [rule for rule, easier in relaxed.items() if not _is_infeasible(easier, trace)]
    load = f"{mw(head.demands_mw[-1])} of demand"
    if head.reserves_mw[-1]:
        load += f" with {mw(head.reserves_mw[-1])} of reserve"
    reason = f"No dispatch serves {load}, as the exact solver has proven."
    if trace.is_set():
        return f"By period {failed}: {reason}" if case.is_schedule else reason
    if case.is_schedule:
        reason = f"Period {failed} is the first that cannot be reached. {reason}"
    if causes:
        return f"{reason} It could be served without {', or without '.join(causes)}."
    return f"{reason} Dropping the reserve, the ramps or the zones alone would not mend it."
