"""A blank in a sheet of meters is a unit that stood, or a reading that was lost."""

from __future__ import annotations

import numpy as np

from engine.model.unit import Unit
from engine.ranges import Flags, Floats
from engine.studies.spans import spans_of

LONGEST_GAP_HOURS = 3.0


def lost_readings(readings_mw: Floats, unit: Unit, hours: float, *, blanks_are_off: bool) -> Flags:
    """The blanks (NaN) between two readings at which the unit ran, if it would not have stood.

    Where the sheet leaves a unit that stands blank, that is only if it could not have stood.
    """
    is_lost = np.zeros(len(readings_mw), bool)
    for gap in spans_of(np.isnan(readings_mw)):
        around_mw = readings_mw[[n for n in (gap.start - 1, gap.stop) if 0 <= n < len(is_lost)]]
        gap_hours = len(gap) * hours
        if not around_mw.size or not around_mw.all() or gap_hours > LONGEST_GAP_HOURS:
            continue
        is_inside = around_mw.size == 2
        must_run = gap_hours < unit.min_down_hours if unit.can_stop else unit.p_min_mw > 0
        is_lost[gap.start : gap.stop] = (must_run and is_inside) or not blanks_are_off
    return is_lost


def filled_mw(readings_mw: Floats, is_lost: Flags) -> Floats:
    """What was lost lies between its neighbours, and any other blank is 0."""
    filled = np.nan_to_num(readings_mw)
    if is_lost.any():
        known = np.flatnonzero(~np.isnan(readings_mw))
        filled[is_lost] = np.interp(np.flatnonzero(is_lost), known, readings_mw[known])
    return filled
