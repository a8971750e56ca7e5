"""Minimum up and down times, over a whole case:  Σ recent starts ≤ on ≤ 1 − Σ recent stops.

What a unit still owes from before the first period is already in its states.
"""

from __future__ import annotations

import numpy as np

from engine.model.ranges import ROUNDING_HOURS, Floats, Indices
from engine.solvers.formulation.model import Model
from engine.solvers.programs.program import runs


def add(model: Model) -> None:
    case, program = model.case, model.program
    cells = np.broadcast_to(case.figures.can_stop, model.on.shape)
    now = np.arange(case.periods)[:, None]

    def earliest(hours: Floats) -> Indices:
        periods = np.ceil((hours - ROUNDING_HOURS) / case.period_hours).clip(1, case.periods)
        return np.asarray(np.maximum(now + 1 - periods.astype(int), 0))

    # An outage frees a unit from its run.
    last_outage = np.maximum.accumulate(now * case.timetable.is_out)
    for changes, first, sign, most in (
        (model.starts, np.maximum(earliest(case.figures.min_up_hours), last_outage), -1, 0),
        (model.stops, earliest(case.figures.min_down_hours), 1, 1),
    ):
        rows = program.rows(cells.sum(), (model.on[cells], sign), high=most)
        counts, units = (now + 1 - first)[cells], cells.nonzero()[1]
        recent = changes[runs(first[cells], counts), units.repeat(counts)]
        program.enter(rows.repeat(counts), recent, 1)
