"""Arrays and ranges of MW."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Range = tuple[float, float]
ROUNDING_MW = 1e-9
"""Outputs this close are the same output: 100.1 - 50 is not quite 50.1 in binary."""


ROUNDING_HOURS = 1e-6


def merge_ranges(ranges: list[Range], *, touching: bool) -> list[Range]:
    """Sort ranges and join those that overlap, and if asked those that only touch."""
    merged: list[Range] = []
    for low, high in sorted(ranges):
        if merged and (low < merged[-1][1] or (touching and low <= merged[-1][1] + ROUNDING_MW)):
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def with_nulls(values: NDArray[Any]) -> list[Any]:
    """An array as JSON has it: lists, with None for NaN."""
    if (is_missing := np.isnan(values)).any():
        values = values.astype(object)
        values[is_missing] = None
    return list(values.tolist())
