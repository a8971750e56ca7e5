"""The points of a drill in steps: security first, then cost.

    secure:      points = 30 + max(70 × quality − hint cost, 0)
    not secure:  points = max(20 / (1 + MW broken / 10) − hint cost, 0)
    quality = 1 / (1 + 4 × max(excess / yardstick − 0.01, 0))

The excess is what the move, and the best plan after it, cost above the best plan. The yardstick is
what the lazy answer loses. A drill's score is the mean of its steps' points.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.result import Result
from engine.rules.audit import Audit, audit_dispatch
from engine.solvers.outcome import StopFlag
from engine.training.attempt import Attempt
from engine.training.drill import Drill, standing_still
from engine.training.imbalance import audit_move
from engine.training.reference import best_after, best_plan, forecast_is_out_of_reach
from engine.training.standards import Standard, Verdict, general_verdicts
from engine.wording import figure, listing

SECURE_FLOOR = 30.0
INSECURE_CEILING = 20.0
HINT_COSTS = (0, 5, 15, 40)
FREE_SHARE = 0.01
STEEPNESS = 4.0
LEAST_YARDSTICK_SHARE = 1e-4
# Stored energy is free within a step, so there the yardstick is this share of the whole plan.
STORES_YARDSTICK_SHARE = 0.03


@dataclass(frozen=True, eq=False)
class StepScore:
    """One move's audit and points, with the best plan that it was measured against."""

    case: Case
    audit: Audit
    plan: Result
    """The best plan from where the trainee stood. It has no audit if there was none."""
    excess_per_h: float | None
    """Money lost against that plan. Infinite if the trainee has shut off a later step."""
    points: float
    points_for_hints: float
    """What hints took off."""
    is_forecast_lost: bool = False
    """Whether it is proven that no move in this step could have met the whole forecast."""
    lost_in_step: int | None = None
    """The earlier step whose move lost it. None if no move is to blame, as after a surprise."""

    @property
    def is_secure(self) -> bool:
        return not self.audit.violations

    @property
    def is_proven(self) -> bool:
        return self.plan.status in ("optimal", "infeasible")

    @property
    def best_mw(self) -> Floats | None:
        return self.plan.audit.outputs_mw[0] if self.plan.audit else None


@dataclass(frozen=True, eq=False)
class Grade:
    """The points of a drill in steps, as far as it has been played."""

    attempt: Attempt
    steps: tuple[StepScore, ...]

    @property
    def score(self) -> float:
        """Steps that were not played count as nothing."""
        return round(sum(step.points for step in self.steps) / len(self.attempt.drill.steps), 1)

    @property
    def money_lost(self) -> float:
        lost = (step.excess_per_h for step in self.steps if step.is_secure)
        hours = self.attempt.drill.case.period_hours
        return hours * sum(one for one in lost if one is not None and math.isfinite(one))

    @property
    def is_proven(self) -> bool:
        return all(step.is_proven for step in self.steps)


def score_step(attempt: Attempt, step: int, stop: StopFlag | None = None) -> StepScore:
    """Audits a move, and measures it against the best plan from where the trainee stood."""
    drill = attempt.drill
    case = attempt.case_at(step)
    audited = audit_dispatch if attempt.old_rules else audit_move
    audit = audited(case, attempt.moves[step], drill.tolerance_mw)
    plan = best_plan(drill, step, attempt.before_mw(step), stop)
    hint_cost = HINT_COSTS[attempt.hint_level(step)]
    is_lost = forecast_is_out_of_reach(drill, step, attempt.before_mw(step), stop)
    lost_in_step = _step_that_lost_forecast(attempt, step, stop) if is_lost else None
    if audit.violations:
        broken_mw = sum(violation.mw or 0.0 for violation in audit.violations)
        earned = INSECURE_CEILING / (1 + broken_mw / 10)
        spent = min(hint_cost, earned)
        return StepScore(case, audit, plan, None, earned - spent, spent, is_lost, lost_in_step)
    excess = None
    quality = 1.0  # Secure within the tolerance, where nothing is strictly secure.
    if plan.audit is not None and lost_in_step is not None and not attempt.old_rules:
        excess = math.inf
        quality = 0.0
    elif plan.audit is not None:
        excess = _excess_over(plan, audit, drill, stop)
        quality = quality_of(excess, yardstick(case, plan.audit))
    earned = (100 - SECURE_FLOOR) * quality
    spent = min(hint_cost, earned)
    points = SECURE_FLOOR + (earned - spent)
    return StepScore(case, audit, plan, excess, points, spent, is_lost, lost_in_step)


def _step_that_lost_forecast(attempt: Attempt, step: int, stop: StopFlag | None) -> int | None:
    """The last step with its forecast in reach, if its move lost one that runs past `step`."""
    drill = attempt.drill
    for earlier in reversed(range(step)):
        before_mw = attempt.before_mw(earlier)
        if forecast_is_out_of_reach(drill, earlier, before_mw, stop):
            continue
        plan = best_plan(drill, earlier, before_mw, stop)
        if earlier + plan.case.periods - 1 <= step:
            return None
        later = _plan_after(plan, np.array(attempt.moves[earlier]), drill, stop)
        return earlier if later.status == "infeasible" else None
    return None


def _plan_after(plan: Result, move_mw: Floats, drill: Drill, stop: StopFlag | None) -> Result:
    """As `best_after`, but a move within the tolerance of the plan may be taken to be on it."""
    later = best_after(plan, move_mw, stop)
    if later.cost is not None or plan.audit is None:
        return later
    planned_mw = plan.audit.outputs_mw[0]
    is_near = np.abs(move_mw - planned_mw) <= drill.tolerance_mw
    return best_after(plan, np.where(is_near, planned_mw, move_mw), stop)


def _excess_over(plan: Result, audit: Audit, drill: Drill, stop: StopFlag | None) -> float:
    """What a move, and the best plan after it, cost above the best plan."""
    planned_mw = plan.audit.outputs_mw[0] if plan.audit and plan.status == "optimal" else []
    if np.array_equal(audit.outputs_mw[0], planned_mw):
        return 0.0
    prices = plan.prices[0]
    # An imbalance within the tolerance is valued at the marginal price, so it earns nothing.
    cost = audit.cost - float(audit.surplus_mw[0]) * (prices.energy_up or prices.energy_down or 0)
    if plan.case.periods > 1:
        later = _plan_after(plan, audit.outputs_mw[0], drill, stop).cost
        cost += math.inf if later is None else later
    return max(cost - (plan.cost or 0.0), 0.0)


def quality_of(excess_per_h: float, yardstick_per_h: float) -> float:
    """The share of the points for cost that a secure move earns."""
    return 1 / (1 + STEEPNESS * max(excess_per_h / yardstick_per_h - FREE_SHARE, 0.0))


def yardstick(case: Case, best: Audit) -> float:
    """What the lazy answer loses: every unit at the same share of its window."""
    if case.stores:
        return max(STORES_YARDSTICK_SHARE * abs(best.cost), 1.0)
    windows_mw = [
        u.opening_window_mw if on else (0, 0)
        for u, on in zip(case.units, best.running[0], strict=True)
    ]
    low_mw, high_mw = np.array(windows_mw, dtype=float).T
    share = (best.outputs_mw[0].sum() - low_mw.sum()) / max((high_mw - low_mw).sum(), 1e-9)
    best_cost, lazy_cost = (
        float(one.unit_costs_per_h[0].sum() + one.unit_emission_costs[0].sum())
        for one in (best, audit_dispatch(case, low_mw + share * (high_mw - low_mw)))
    )
    return max(abs(lazy_cost - best_cost), LEAST_YARDSTICK_SHARE * abs(best_cost), 1.0)


def grade(attempt: Attempt, stop: StopFlag | None = None) -> Grade:
    """Scores each step that has been committed, so it serves an unfinished attempt too."""
    return Grade(attempt, tuple(score_step(attempt, step, stop) for step in range(attempt.step)))


def best_moves(drill: Drill, stop: StopFlag | None = None, horizon: int | None = None) -> Attempt:
    """With a `horizon` of 0, each step's cheapest secure move, with no thought for the next."""
    attempt = Attempt(drill=drill)
    while not attempt.is_finished:
        plan = best_plan(drill, attempt.step, attempt.before_mw(attempt.step), stop, horizon)
        attempt = attempt.with_move(
            plan.audit.outputs_mw[0]
            if plan.audit
            else standing_still(attempt.case_at(attempt.step))
        )
    return attempt


def play_best(drill: Drill, stop: StopFlag | None = None, horizon: int | None = None) -> Grade:
    """The grade of `best_moves`."""
    return grade(best_moves(drill, stop, horizon), stop)


def step_verdicts(graded: Grade) -> list[Verdict]:
    judges = {"secure": _of_security, "money": _of_money}
    own = [judges[one.kind](one, graded) for one in graded.attempt.drill.standards]
    return own + general_verdicts(graded.attempt.is_finished, graded.score)


def _of_security(standard: Standard, graded: Grade) -> Verdict:
    broken = [str(number) for number, step in enumerate(graded.steps, 1) if not step.is_secure]
    steps = "step" if len(broken) == 1 else "steps"
    finding = (
        f"A rule was broken in {steps} {listing(broken, 8)}." if broken else "None was broken."
    )
    return standard.verdict(len(broken) <= standard.limit, finding)


def _of_money(standard: Standard, graded: Grade) -> Verdict:
    """Points alone would let one ruinous step through, as each step counts the same."""
    spent = sum(step.audit.cost for step in graded.steps) * graded.attempt.drill.case.period_hours
    percent = 100 * graded.money_lost / max(abs(spent - graded.money_lost), 1.0)
    return standard.verdict(percent <= standard.limit, f"It lost {figure(percent)}%.")


def unwinnable_steps(best: Grade) -> list[str]:
    return [
        f"Step {number} cannot be won, even after best play. "
        + (" ".join(step.plan.reasons) or "No secure dispatch was found.")
        for number, step in enumerate(best.steps, start=1)
        if not step.is_secure
    ]
