"""Runs a solver, and audits what it claims. Every `Result` is made here."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.model.case import Case
from engine.model.energy.shedding import shed_places
from engine.results import virtual_units
from engine.results.deadline import GRACE_SECONDS, Deadline
from engine.results.diagnosis import diagnose
from engine.results.network.congestion import wasteful_links_text
from engine.results.prices import marginal_prices
from engine.results.result import Result
from engine.rules.audit import DEFAULT_TOLERANCE_MW, SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.solvers.choosing import settings_for, why_not_searched
from engine.solvers.formulation.model import Schedule
from engine.solvers.outcome import Outcome, Progress, StopFlag, StoppedError, meets_bound
from engine.solvers.programs.program import BackEndError
from engine.solvers.settings import Settings

CHECKED = "audit"
"""The `solver` of a dispatch that came from outside."""
DIAGNOSIS_GRACE_SECONDS = 0.3
LEVELS_ASSUMED = (
    "The dispatch gives no states of charge, so the highest that it allows are taken. Lower ones "
    "may hold more downward reserve: give stored_mwh to have them counted."
)
NO_PRICES_BECAUSE = "There are no prices:"


def solve(
    case: Case,
    settings: Settings | None = None,
    progress: Progress | None = None,
    stop: StopFlag | None = None,
) -> Result:
    """Dispatch a case in one piece.

    A case with a rule that no search supports goes to the exact solver, and a note says so.
    """
    return _run(case, settings or Settings(), progress, stop, None)


def prepare_for(case: Case, settings: Settings) -> None:
    """Compile the search that a case gets, or load it. No time limit should count that."""
    if settings_for(case, settings).solver != "exact":
        from engine.solvers import searching

        searching.prepare_for(case, settings)


def solve_window(case: Case, settings: Settings, kept: int, stop: StopFlag) -> Result:
    """`solve`, with prices for only the first periods, which a rolling run keeps."""
    return _run(case, settings, None, stop, None, kept)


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
    of_proof = (note for note in proof.notes if not note.startswith(NO_PRICES_BECAUSE))
    notes = tuple(dict.fromkeys([*result.notes, *of_proof]))
    proven = replace(result, proof=proof, lower_bound=proof.lower_bound, notes=notes)
    if audit is None and proof.status == "infeasible":
        return replace(proven, status=proof.status, reasons=proof.reasons)
    if audit and is_sound and meets_bound(audit.cost, proof.lower_bound, result.case.money_scale):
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
    result = result_of(audit, Deadline(None, None))
    if case.chooses_levels and stored_mwh is None:
        return replace(result, notes=(*result.notes, LEVELS_ASSUMED))
    return result


def is_too_long_to_price(case: Case) -> bool:
    """Then only the windows of a rolling run can give its prices."""
    return case.has_run_limits and case.must_roll


def result_of(audit: Audit, deadline: Deadline, priced: int | None = None) -> Result:
    """An audited dispatch with its prices, or with a note on why it has none."""
    case = audit.facts.case
    if audit.violations:
        return Result(case=case, status="infeasible", solver=CHECKED, audit=audit)
    result = Result(case=case, status="feasible", solver=CHECKED, audit=audit)
    if is_too_long_to_price(case):
        cause = "a store, a budget or a cap ties together more periods than can be priced at once"
        return replace(result, notes=(f"{NO_PRICES_BECAUSE} {cause}.",))
    try:
        seen = virtual_units.as_prices_see(audit)
        prices = marginal_prices(seen, deadline.after(GRACE_SECONDS), priced)
        return replace(result, prices=prices)
    except BackEndError as error:
        cause = str(error)
    except StoppedError:
        cause = f"{deadline.cause} before they were found"
    return replace(result, notes=(f"{NO_PRICES_BECAUSE} {cause}.",))


def vouched_for(
    checked: Result, solver: str, seed: int | None, lower_bound: float | None
) -> Result:
    """A dispatch that has passed the audit, with what its solver found of it."""
    if checked.audit is None or checked.audit.violations:
        return checked
    is_proven = meets_bound(checked.audit.cost, lower_bound, checked.case.money_scale)
    status = "optimal" if is_proven else "feasible"
    return replace(checked, status=status, solver=solver, seed=seed, lower_bound=lower_bound)


def _run(
    case: Case,
    asked: Settings,
    progress: Progress | None,
    stop: StopFlag | None,
    start: Audit | None,
    priced: int | None = None,
) -> Result:
    settings = settings_for(case, asked)
    deadline = Deadline(settings.time_limit_s, stop)
    outcome = _call_solver(
        virtual_units.as_solvers_see(case),
        settings,
        None if progress is None else lambda frame: progress(virtual_units.own_frame(case, frame)),
        deadline,
        virtual_units.schedule_with_virtual_units(start, case.online) if start else None,
    )
    result = _with_dispatch(_claims(case, settings, outcome), outcome, deadline, priced)
    if settings.solver != asked.solver:
        result = replace(result, notes=(why_not_searched(case, asked), *result.notes))
    if result.audit is None or (proof := outcome.proof) is None:
        return result
    return replace(
        result,
        proof=replace(
            result,
            solver="exact",
            seed=None,
            frames=tuple(virtual_units.own_frame(case, frame) for frame in proof.frames),
            seconds=proof.seconds,
            seconds_to_best=proof.seconds_to_best,
        ),
    )


def _claims(case: Case, settings: Settings, outcome: Outcome) -> Result:
    """All that a solver found, but for its dispatch."""
    reasons = outcome.infeasible_because
    if reasons and case.shed_price is not None:
        reasons += ("That is so even with load shed.",)
    return Result(
        case=case,
        status="infeasible" if reasons else "not_found",
        solver=settings.solver,
        seed=None if settings.solver == "exact" else settings.seed,
        lower_bound=virtual_units.own_money(case, outcome.lower_bound),
        reasons=reasons,
        seconds=outcome.seconds,
        notes=(outcome.failure,) if outcome.failure else (),
        frames=tuple(virtual_units.own_frame(case, frame) for frame in outcome.frames),
    )


def _with_dispatch(
    claims: Result, outcome: Outcome, deadline: Deadline, priced: int | None
) -> Result:
    """The solver's dispatch joins its claims only if it passes the audit."""
    if outcome.outputs_mw is None:
        return claims
    case = claims.case
    if not np.isfinite(outcome.outputs_mw).all():
        return _refused(claims, "Some of its outputs are not numbers.")
    audit = audit_dispatch(
        case,
        virtual_units.of_own_units(case, outcome.outputs_mw),
        SOLVER_TOLERANCE_MW,
        virtual_units.of_own_units(case, outcome.running),
        stored_mwh=virtual_units.of_own_units(case, outcome.stored_mwh, np.nan),
        shed_mw=virtual_units.shed_in(case, outcome.outputs_mw),
        link_flows_mw=virtual_units.link_flows_in(case, outcome.outputs_mw),
    )
    if audit.violations:
        return _refused(claims, audit.describe(audit.violations[0]))
    checked = result_of(audit, deadline, priced)
    return replace(
        vouched_for(checked, claims.solver, claims.seed, claims.lower_bound),
        seconds=claims.seconds,
        seconds_to_best=outcome.seconds_to_best,
        frames=claims.frames,
        notes=(*claims.notes, *checked.notes, *wasteful_links_text(audit)),
    )


def _refused(claims: Result, fault: str) -> Result:
    other = "IIA-MU" if claims.solver == "exact" else "the exact solver"
    note = (
        f"The solver's answer failed the audit, so it is not shown. {fault} That is a fault in "
        f"Dispatch Desk, and not in the case. Try {other}."
    )
    return replace(claims, notes=(*claims.notes, note))


def _call_solver(
    case: Case,
    settings: Settings,
    progress: Progress | None,
    deadline: Deadline,
    start: Schedule | None,
) -> Outcome:
    """numba and SCIP are slow to import, so each waits until it is needed."""
    try:
        reasons = diagnose(case, deadline.after(DIAGNOSIS_GRACE_SECONDS))
    except StoppedError:
        solver_name = "exact solver" if settings.solver == "exact" else "search"
        return Outcome(None, 0.0, failure=f"The {solver_name} did not begin, as {deadline.cause}.")
    if reasons and case.units and case.periods > 1 and settings.solver == "exact":
        from engine.results.dead_ends import earlier_dead_end

        reasons = earlier_dead_end(case, deadline.for_solver(case, settings), deadline) or reasons
    if reasons:
        return Outcome(None, 0.0, infeasible_because=reasons)
    if not case.units:
        return Outcome(np.zeros((case.periods, 0)), 0.0)
    if settings.solver != "exact":
        return _search(case, settings, progress, deadline, start)
    with deadline.paused():
        from engine.solvers.exact import solver
    return solver.solve_exactly(
        case, deadline.for_solver(case, settings), progress, deadline, start
    )


def _search(
    case: Case,
    settings: Settings,
    progress: Progress | None,
    deadline: Deadline,
    start: Schedule | None,
) -> Outcome:
    with deadline.paused():
        from engine.results.dead_ends import limits_to_blame
        from engine.solvers import searching

        searching.prepare_for(case, settings)
    outcome = searching.search(case, deadline.for_solver(case, settings), progress, deadline, start)
    is_unexplained = outcome.outputs_mw is None and not outcome.infeasible_because
    if is_unexplained and (case.is_networked or case.has_run_limits) and not deadline.is_set():
        reasons = limits_to_blame(case, deadline.after(GRACE_SECONDS))
        return replace(outcome, infeasible_because=reasons)
    return outcome
