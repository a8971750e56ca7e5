"""How the sheet and its orders round, so that they agree with each other and from day to day."""

from __future__ import annotations

import numpy as np

from engine.ranges import Floats

NOISE_SHARE = 3e-4
"""Of the last digit shown. A solver's 5.5 may be 5.4999999, and the same plan once saved 5.5."""


def rounded(values: Floats | float, decimals: int) -> Floats:
    """A half goes away from zero, as in a spreadsheet, and so does what is a half but for noise."""
    nudges = np.sign(values) * NOISE_SHARE / 10**decimals
    return np.asarray(np.round(values + nudges, decimals))
