"""Holds a metered run against the best plan for the same conditions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.model.case import Case
from engine.model.shortage import hard_rules
from engine.results.relief import reliefs_for
from engine.results.result import Result
from engine.results.solving import check, prove, solve
from engine.rules.audit import SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.solvers.outcome import Progress, StopFlag
from engine.solvers.settings import Settings
from engine.studies.long_runs import require_one_piece
from engine.studies.review.as_run import as_run, water_units, with_water_as_used
from engine.studies.review.metered import Meters, cleared_mw
from engine.studies.review.reasons import Reason, reasons_for
from engine.studies.review.stops import Stop

SEARCH_SECONDS = 60.0
PROOF_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class Review:
    """Costs are money spent, without the prices that a case puts on reserve that is short."""

    case: Case
    """As it was planned. The case of `actual` is as it turned out."""
    meters: Meters
    trips: tuple[Stop, ...]
    actual: Audit
    best: Result

    @property
    def actual_cost(self) -> float:
        return float(self.actual.unit_spending.sum())

    @property
    def best_cost(self) -> float | None:
        """None if no plan was found."""
        return None if self.best.audit is None else float(self.best.audit.unit_spending.sum())

    @property
    def hydro(self) -> list[int]:
        """The positions of the units that may use no more water than they did."""
        return water_units(self.case, self.actual.outputs_mw)

    @cached_property
    def reasons(self) -> list[Reason]:
        """The dearest first."""
        best = self.best.audit
        return [] if best is None else reasons_for(self.actual, best, self.hydro)


def review(
    case: Case,
    meters: Meters,
    trips: Sequence[Stop] = (),
    progress: Progress | None = None,
    stop: StopFlag | None = None,
) -> Review:
    """Cost the meters, and find the best plan. `trips` are the stops that were nobody's choice."""
    require_one_piece(case, "A review")
    outputs_mw = cleared_mw(case, meters)
    real = as_run(case, outputs_mw, trips)
    actual = audit_dispatch(real, outputs_mw)
    held = with_water_as_used(real, water_units(case, outputs_mw), outputs_mw)
    best = _best_plan(held, actual, progress, stop)
    if best.audit is None and hard_rules(real):  # As after a trip, no plan may hold the reserve.
        for relief in reliefs_for(best):
            if relief.shed_price is None:
                best = _best_plan(relief.applied_to(best.case), actual, progress, stop)
    return Review(case, meters, tuple(trips), actual, best)


def _best_plan(
    case: Case, actual: Audit, progress: Progress | None, stop: StopFlag | None
) -> Result:
    """The real run is a plan too, if it keeps every rule, so the best is never dearer than that."""
    searched = solve(case, Settings(time_limit_s=SEARCH_SECONDS), progress, stop)
    known = audit_dispatch(case, actual.outputs_mw, SOLVER_TOLERANCE_MW)
    if not known.violations and (searched.cost is None or known.cost < searched.cost):
        searched = check(case, actual.outputs_mw)
    if searched.status in ("optimal", "infeasible") or (stop is not None and stop.is_set()):
        return searched
    proven = prove(searched, PROOF_SECONDS if searched.audit else SEARCH_SECONDS, None, stop)
    return proven.cheaper or proven
