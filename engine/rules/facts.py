"""What the rules look at, and what they find."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.model.case import Case
from engine.model.ranges import Floats
from engine.model.unit import Unit
from engine.model.wording import mw


@dataclass(frozen=True)
class Violation:
    """A broken rule, whose `kind` is one of `audit.RULES`. Periods count from 0."""

    kind: str
    unit: str | None
    period: int
    mw: float


@dataclass(frozen=True, eq=False)
class Facts:
    """A dispatch under audit. Arrays have a row for each period and a column for each unit."""

    case: Case
    outputs_mw: Floats
    running: NDArray[np.bool_]
    tolerance_mw: float

    def breaches(
        self, kind: str, excess_mw: Floats, units: Sequence[int] | None = None
    ) -> list[Violation]:
        """Each excess over the tolerance. `units` owns the columns, which are all by default."""
        found = []
        for period, column in np.argwhere(excess_mw > self.tolerance_mw).tolist():
            name = self.case.units[column if units is None else units[column]].name
            found.append(Violation(kind, name, period, float(excess_mw[period, column])))
        return found

    def system_breaches(self, kind: str, excess_mw: Floats) -> list[Violation]:
        periods = np.flatnonzero(excess_mw > self.tolerance_mw).tolist()
        return [Violation(kind, None, period, float(excess_mw[period])) for period in periods]

    def culprit(self, violation: Violation) -> tuple[Unit, int, float]:
        """The unit that breaks a rule, its position and its output."""
        index = [unit.name for unit in self.case.units].index(violation.unit or "")
        return self.case.units[index], index, float(self.outputs_mw[violation.period, index])


def amount(violation: Violation) -> str:
    return mw(violation.mw, 1 if violation.mw > 1 else 3)
