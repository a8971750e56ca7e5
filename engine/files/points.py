"""A cost curve through points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

# Published points are rounded, and so miss a unit's limits by a little.
ROUNDED_SHARE = 5e-3


def curve_through(
    points: Sequence[tuple[float, float]],
    low_mw: float,
    high_mw: float,
    reach_mw: float | None = None,
) -> dict[str, Any]:
    """A unit's `cost` or `cost_pieces`, from outputs that rise and their costs an hour.

    An end that is within `reach_mw` of its limit is carried on to it.
    """
    if len(points) == 1:
        return {"cost": [points[0][1]]}
    pieces: list[dict[str, Any]] = []
    for (from_mw, start), (to_mw, end) in pairwise(points):
        slope = (end - start) / (to_mw - from_mw)
        pieces.append(
            {"from_mw": from_mw, "to_mw": to_mw, "cost": [start - slope * from_mw, slope]}
        )
    if reach_mw is None:
        reach_mw = ROUNDED_SHARE * abs(high_mw)
    if math.isfinite(low_mw) and 0 < pieces[0]["from_mw"] - low_mw <= reach_mw:
        pieces[0]["from_mw"] = low_mw
    if math.isfinite(high_mw) and 0 < high_mw - pieces[-1]["to_mw"] <= reach_mw:
        pieces[-1]["to_mw"] = high_mw
    return {"cost_pieces": pieces}
