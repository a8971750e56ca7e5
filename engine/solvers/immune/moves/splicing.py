"""The cheapest schedule that takes each period from one of several, within the ramps."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from engine.model.case import Case
from engine.model.ranges import ROUNDING_MW, Floats
from engine.rules.costs import costs_per_h


def spliced(case: Case, schedules_mw: Sequence[Floats]) -> Floats:
    """They must all be feasible, in a case whose units run throughout."""
    outputs_mw = np.stack(schedules_mw, axis=1)
    costs = np.stack([costs_per_h(case.units, one).sum(axis=1) for one in schedules_mw], axis=1)
    down_mw, up_mw = np.array([unit.ramps_mw for unit in case.units]).T + 10 * ROUNDING_MW
    totals, parents = costs[0], []
    for (before_mw, now_mw), cost in zip(pairwise(outputs_mw), costs[1:], strict=True):
        rise_mw = now_mw[:, None] - before_mw
        can_follow = ((rise_mw <= up_mw) & (-rise_mw <= down_mw)).all(axis=2) | np.eye(
            len(cost), dtype=bool
        )
        ways = np.where(can_follow, totals, np.inf)
        totals = cost + ways.min(axis=1)
        parents.append(ways.argmin(axis=1))
    path = list(
        accumulate(reversed(parents), lambda one, parent: parent[one], initial=totals.argmin())
    )
    return outputs_mw[np.arange(case.periods), path[::-1]]
