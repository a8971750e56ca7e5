"""From a solution of the relaxation to dispatches that meet the true balance."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats
from engine.rules.reserve import held_at_mw
from engine.solvers.choosing import SHORTCUTS, supports
from engine.solvers.exact.model import Solution
from engine.solvers.exact.segments import CLOSE_MW, Segment

NEWTON_STEPS = 12
MOST_FREE_UNITS = 1500


def candidates(case: Case, solution: Solution) -> Iterator[Floats]:
    """The solution with its balance closed, then also moved to equal incremental cost."""
    if not supports(SHORTCUTS, case):
        # The moves below may break a rule that they do not know, and the audit then refuses them.
        yield solution.outputs_mw.copy()
    outputs_mw = solution.outputs_mw.copy()
    for period, chosen in enumerate(solution.chosen):
        ends_mw = np.array([(segment.low_mw, segment.high_mw) for segment in chosen]).T
        row_mw = np.clip(outputs_mw[period], *ends_mw)
        for end_mw in ends_mw:
            row_mw = np.where(np.abs(row_mw - end_mw) < CLOSE_MW / 10, end_mw, row_mw)
        outputs_mw[period] = row_mw
    is_curved = case.loss is not None or any(
        any(p.cubic[2:]) or p.ripple[0] for u in case.units for p in u.curve
    )
    # Newton's method here knows nothing of pollutants.
    for equalise in (False, True) if is_curved and not case.rates.counted else (False,):
        for period, chosen in enumerate(solution.chosen):
            low_mw, high_mw = _room(case, outputs_mw, solution, period)
            tops_mw = np.where(solution.running[period], case.period_limits.high_mw[period], 0.0)
            if equalise:
                _equalise(case, period, outputs_mw[period], low_mw, high_mw, tops_mw, chosen)
            _close_balance(case, period, outputs_mw[period], low_mw, high_mw, tops_mw)
        yield outputs_mw.copy()


def _room(case: Case, outputs_mw: Floats, solution: Solution, period: int) -> tuple[Floats, Floats]:
    windows_mw = np.array(case.windows_mw(outputs_mw, solution.running, period))
    ends_mw = np.array([(segment.low_mw, segment.high_mw) for segment in solution.chosen[period]])
    windows_mw[~solution.running[period]] = 0.0
    # Moving one of these would upset other periods, or other islands.
    tied = [*case.stores, *case.budgeted_units, *case.link_units]
    windows_mw[tied] = outputs_mw[period, tied, None]
    return np.maximum(windows_mw[:, 0], ends_mw[:, 0]), np.minimum(windows_mw[:, 1], ends_mw[:, 1])


def _missing_mw(case: Case, period: int, row_mw: Floats) -> float:
    return float(case.demands_mw[period]) - case.served_mw(row_mw)


def _reserve(case: Case, period: int, row_mw: Floats, tops_mw: Floats) -> tuple[Floats, float]:
    """Each unit's knee, and the reserve held beyond what is required."""
    caps_mw = case.figures.reserve_cap_mw
    held_mw = held_at_mw(row_mw, tops_mw, caps_mw).sum()
    return tops_mw - caps_mw, float(held_mw - case.reserves_mw[period])


def _close_balance(
    case: Case, period: int, row_mw: Floats, low_mw: Floats, high_mw: Floats, tops_mw: Floats
) -> None:
    """Units between their bounds take up the rest first, without eating needed reserve."""
    for _ in range(NEWTON_STEPS):
        missing_mw = _missing_mw(case, period, row_mw)
        if abs(missing_mw) < 1e-9:
            return
        knees_mw, spare_mw = _reserve(case, period, row_mw, tops_mw)
        top_mw = np.minimum(high_mw, np.maximum(row_mw, knees_mw) + max(spare_mw, 0.0))
        room_mw = top_mw - row_mw if missing_mw > 0 else row_mw - low_mw
        is_free = (row_mw > low_mw + CLOSE_MW) & (row_mw < high_mw - CLOSE_MW)
        index = int(np.argmax(room_mw + 1e9 * (is_free & (room_mw > 1e-9))))
        step_mw = missing_mw / max(case.delivery(row_mw)[index], 1e-3)
        row_mw[index] += np.clip(step_mw, -max(room_mw[index], 0), max(room_mw[index], 0))


def _equalise(
    case: Case,
    period: int,
    row_mw: Floats,
    low_mw: Floats,
    high_mw: Floats,
    tops_mw: Floats,
    chosen: list[Segment],
) -> None:
    """Newton's method on the conditions of optimality, for the units that are at no bound."""
    knees_mw, spare_mw = _reserve(case, period, row_mw, tops_mw)
    reserve_binds = case.reserves_mw[period] > 0 and spare_mw < 1e-4
    above_knee = row_mw > knees_mw
    if reserve_binds:
        low_mw = np.where(above_knee, np.maximum(low_mw, knees_mw), low_mw)
        high_mw = np.where(above_knee, high_mw, np.minimum(high_mw, knees_mw))
    for _ in range(NEWTON_STEPS):
        free = np.flatnonzero((row_mw > low_mw + CLOSE_MW) & (row_mw < high_mw - CLOSE_MW))
        if not 0 < len(free) <= MOST_FREE_UNITS:
            return
        slopes = np.array([chosen[i].piece.slope(row_mw[i], chosen[i].middle_mw) for i in free])
        slopes += case.period_limits.extra_prices[period, free]
        hessian = np.diag([chosen[i].bend(row_mw[i]) + 1e-10 for i in free])
        rows = [case.delivery(row_mw)[free]]
        wanted_mw = [_missing_mw(case, period, row_mw)]
        if case.loss is not None:
            hessian += 2 * np.median(slopes / rows[0]) * case.loss.symmetric_b[np.ix_(free, free)]
        if reserve_binds and 0 < above_knee[free].sum() < len(free):
            rows.append(above_knee[free].astype(float))
            wanted_mw.append(_reserve(case, period, row_mw, tops_mw)[1])
        rules = np.array(rows)
        system = np.block([[hessian, rules.T], [rules, np.zeros((len(rows), len(rows)))]])
        try:
            steps_mw = np.linalg.solve(system, np.concatenate([-slopes, wanted_mw]))[: len(free)]
        except np.linalg.LinAlgError:
            return
        if not np.isfinite(steps_mw).all():
            return
        row_mw[free] = np.clip(row_mw[free] + steps_mw, low_mw[free], high_mw[free])
        if np.abs(steps_mw).max() < 1e-7:
            return
