"""What the rules look at, and what they find."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Flags, Floats
from engine.model.unit import Unit
from engine.model.wording import mw


@dataclass(frozen=True)
class Violation:
    """A broken rule, whose `kind` is one of `audit.RULES`. Periods count from 0."""

    kind: str
    unit: str | None
    period: int
    mw: float | None
    hours: float | None = None
    """By how much a run, or a rest, is too short. Those have no `mw`."""
    line: str | None = None


@dataclass(frozen=True, eq=False)
class Facts:
    """A dispatch under audit. Arrays have a row for each period and a column for each unit."""

    case: Case
    outputs_mw: Floats
    running: Flags
    tolerance_mw: float

    @cached_property
    def flows_mw(self) -> Floats:
        """From the angles, and not from the shift factors that the solvers use."""
        if not self.case.buses:
            return np.zeros((len(self.outputs_mw), 0))
        return self.case.network.flows_mw(self.outputs_mw * self.running)

    @cached_property
    def ran_before(self) -> Flags:
        """Whether it ran in the period before."""
        hours = np.array([unit.hours_before for unit in self.case.units], dtype=float)
        first = np.where(np.isnan(hours), self.running[0], hours > 0)
        return np.vstack([first, self.running[:-1]])

    @cached_property
    def before_mw(self) -> Floats:
        """The output in the period before; NaN where it did not run, or is not known."""
        previous_mw = np.array([unit.p_prev_mw for unit in self.case.units], dtype=float)
        return np.where(self.ran_before, np.vstack([previous_mw, self.outputs_mw[:-1]]), np.nan)

    @cached_property
    def starts(self) -> Flags:
        return self.running & ~self.ran_before

    @cached_property
    def stops(self) -> Flags:
        """Whether it is off for the first time, by choice. An outage is no stop."""
        return self.ran_before & ~self.running & ~self.case.timetable.is_out

    @cached_property
    def stops_next(self) -> Flags:
        return np.vstack([self.stops[1:], np.zeros_like(self.stops[:1])])

    @cached_property
    def changes(self) -> list[tuple[int, int, float]]:
        """Each change of state: its period, its unit, and the hours that the state before
        lasted.
        """
        changes, began = [], {}
        for period, index in np.argwhere(self.running != self.ran_before).tolist():
            if index not in began:
                began[index] = -abs(self.case.units[index].hours_before or math.inf)
            now_hours = period * self.case.period_hours
            changes.append((period, index, now_hours - began[index]))
            began[index] = now_hours
        return changes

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
    size_mw = violation.mw or 0.0
    return mw(size_mw, 1 if size_mw > 1 else 3)
