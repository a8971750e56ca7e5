"""Runs a solver, and audits what it claims. Every `Result` is made here."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.model.case import Case
from engine.model.energy.shedding import shed_places
from engine.results import stand_ins
from engine.results.diagnosis import diagnose
from engine.results.network.congestion import wasteful_links_text
from engine.results.prices import marginal_prices
from engine.results.result import Prices, Result
from engine.rules.audit import DEFAULT_TOLERANCE_MW, SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.solvers.formulation.model import Schedule
from engine.solvers.outcome import Outcome, Progress, StopFlag, meets_bound
from engine.solvers.programs.program import BackEndError
from engine.solvers.settings import Settings

CHECKED = "audit"
"""The `solver` of a dispatch that came from outside."""


def solve(
    case: Case,
    settings: Settings | None = None,
    progress: Progress | None = None,
    stop: StopFlag | None = None,
) -> Result:
    """Dispatch a case. `progress` gets a `Frame` now and then; setting `stop` ends the run."""
    return _run(case, settings or Settings(), progress, stop, None)


def solve_near(
    case: Case, settings: Settings, known: Audit | None, stop: StopFlag | None = None
) -> Result:
    """`solve`, starting from a dispatch of a case with the same units."""
    is_alike = known is not None and known.outputs_mw.shape == (case.periods, len(case.units))
    if known is not None:
        is_alike &= np.array_equal(shed_places(case), shed_places(known.facts.case))
        is_alike &= len(case.links) == len(known.facts.case.links)
    return _run(case, settings, None, stop, known if is_alike else None)


def prove(
    result: Result,
    time_limit_s: float | None = None,
    progress: Progress | None = None,
    stop: StopFlag | None = None,
    *,
    gap_percent: float = 0.0,
) -> Result:
    """The same result with the exact solver's verdict: its bound, status and `proof`."""
    if result.proof is not None and result.status == "optimal":
        return result
    audit = result.audit
    is_sound = audit is not None and not audit.violations
    settings = Settings(solver="exact", time_limit_s=time_limit_s, gap_percent=gap_percent)
    proof = _run(result.case, settings, progress, stop, audit if is_sound else None)
    notes = tuple(dict.fromkeys(result.notes + proof.notes))
    proven = replace(result, proof=proof, lower_bound=proof.lower_bound, notes=notes)
    if audit is None and proof.status == "infeasible":
        return replace(proven, status=proof.status, reasons=proof.reasons)
    if audit and is_sound and meets_bound(audit.cost, proof.lower_bound):
        return replace(proven, status="optimal")
    return proven


def check(
    case: Case,
    outputs_mw: ArrayLike,
    tolerance_mw: float = DEFAULT_TOLERANCE_MW,
    running: ArrayLike | None = None,
    *,
    stored_mwh: ArrayLike | None = None,
    shed_mw: ArrayLike | None = None,
    link_flows_mw: ArrayLike | None = None,
) -> Result:
    """Audit a dispatch from anywhere. It is `infeasible` if it breaks a rule."""
    audit = audit_dispatch(
        case,
        outputs_mw,
        tolerance_mw,
        running,
        stored_mwh=stored_mwh,
        shed_mw=shed_mw,
        link_flows_mw=link_flows_mw,
    )
    if audit.violations:
        return Result(case=case, status="infeasible", solver=CHECKED, audit=audit)
    result = Result(case=case, status="feasible", solver=CHECKED, audit=audit)
    try:
        return replace(result, prices=_prices(case, audit))
    except BackEndError as error:
        return replace(result, notes=(f"There are no prices: {error}.",))


def _prices(case: Case, audit: Audit) -> tuple[Prices, ...]:
    if case.shed_price is not None or case.links:
        outputs_mw, running, _ = stand_ins.schedule_with_stand_ins(audit, slice(None))
        case = stand_ins.with_stand_ins(case)
        stored_mwh = np.full(outputs_mw.shape, np.nan)
        stored_mwh[:, : audit.outputs_mw.shape[1]] = audit.stored_mwh
        audit = audit_dispatch(case, outputs_mw, running=running, stored_mwh=stored_mwh)
    return marginal_prices(case, audit)


def vouched_for(
    checked: Result, solver: str, seed: int | None, lower_bound: float | None
) -> Result:
    """A stored dispatch that has passed the audit again, with what its solver had found of it."""
    if checked.audit is None or checked.audit.violations:
        return checked
    status = "optimal" if meets_bound(checked.audit.cost, lower_bound) else "feasible"
    return replace(checked, status=status, solver=solver, seed=seed, lower_bound=lower_bound)


def _run(
    case: Case,
    settings: Settings,
    progress: Progress | None,
    stop: StopFlag | None,
    start: Audit | None,
) -> Result:
    outcome = _call_solver(
        stand_ins.with_stand_ins(case.online_only()),
        settings,
        None if progress is None else lambda frame: progress(stand_ins.own_frame(case, frame)),
        stop,
        stand_ins.schedule_with_stand_ins(start, case.online) if start else None,
    )
    reasons = outcome.infeasible_because
    if reasons and case.shed_price is not None:
        reasons += ("That is so even with load shed.",)
    result = Result(
        case=case,
        status="infeasible" if outcome.infeasible_because else "not_found",
        solver=settings.solver,
        seed=None if settings.solver == "exact" else settings.seed,
        lower_bound=outcome.lower_bound,
        reasons=reasons,
        seconds=outcome.seconds,
        notes=(outcome.failure,) if outcome.failure else (),
        frames=tuple(stand_ins.own_frame(case, frame) for frame in outcome.frames),
    )
    if outcome.outputs_mw is None:
        return result
    outputs_mw, running = (
        stand_ins.of_own_units(case, one) for one in (outcome.outputs_mw, outcome.running)
    )
    checked = check(
        case,
        outputs_mw,
        SOLVER_TOLERANCE_MW,
        running,
        shed_mw=stand_ins.shed_in(case, outcome.outputs_mw),
        link_flows_mw=stand_ins.link_flows_in(case, outcome.outputs_mw),
    )
    if checked.audit is None or checked.audit.violations:
        return result
    result = replace(
        result,
        status="optimal" if meets_bound(checked.audit.cost, outcome.lower_bound) else "feasible",
        audit=checked.audit,
        prices=checked.prices,
        notes=(*result.notes, *checked.notes, *wasteful_links_text(checked.audit)),
        seconds_to_best=outcome.seconds_to_best,
    )
    if (proof := outcome.proof) is None:
        return result
    frames = tuple(stand_ins.own_frame(case, frame) for frame in proof.frames)
    return replace(
        result,
        proof=replace(
            result,
            solver="exact",
            seed=None,
            frames=frames,
            seconds=proof.seconds,
            seconds_to_best=proof.seconds_to_best,
        ),
    )


def _call_solver(
    case: Case,
    settings: Settings,
    progress: Progress | None,
    stop: StopFlag | None,
    start: Schedule | None,
) -> Outcome:
    """numba and SCIP are slow to import, so each waits until it is needed."""
    reasons = diagnose(case)
    if not case.units:
        nothing_mw = None if reasons else np.zeros((case.periods, 0))
        return Outcome(nothing_mw, 0.0, infeasible_because=reasons)
    if reasons and case.periods > 1 and settings.solver == "exact":
        from engine.results.dead_ends import earlier_dead_end

        reasons = earlier_dead_end(case, settings, stop) or reasons
    if reasons:
        return Outcome(None, 0.0, infeasible_because=reasons)
    if settings.solver == "exact":
        from engine.solvers.exact import solver

        return solver.solve_exactly(case, settings, progress, stop, start)
    from engine.solvers.searching import search

    outcome = search(case, settings, progress, stop, start)
    is_unexplained = outcome.outputs_mw is None and not outcome.infeasible_because
    if is_unexplained and (case.is_networked or case.has_run_limits):
        from engine.results.dead_ends import limits_to_blame

        return replace(outcome, infeasible_because=limits_to_blame(case, settings, stop))
    return outcome
