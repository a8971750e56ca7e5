"""What the rules look at, and what they find."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine import limits
from engine.model.case import Case
from engine.model.energy.shedding import sheddable_mw
from engine.model.unit import Unit
from engine.ranges import Flags, Floats
from engine.rules.levels import highest_levels_mwh
from engine.wording import mw


@dataclass(frozen=True)
class Violation:
    """A broken rule, whose `kind` is one of `audit.RULES`. Periods count from 0.

    `mw` is in MWh for a store or a budget, and in its own measure for a pollutant or a fuel.
    """

    kind: str
    unit: str | None
    period: int
    mw: float | None
    hours: float | None = None
    """By how much a run, or a rest, is too short. Those have no `mw`."""
    line: str | None = None
    pollutant: str | None = None
    lost: str | None = None
    """The line whose loss overloads `line`."""
    link: str | None = None
    island: str | None = None
    """The first bus of an island that does not balance."""
    reserve: str | None = None
    """The name of a requirement that is short. The case's own `reserve_mw` has none."""
    fuel: str | None = None


@dataclass(frozen=True, eq=False)
class Facts:
    """A dispatch under audit. Arrays have a row for each period and a column for each unit."""

    case: Case
    outputs_mw: Floats
    running: Flags
    tolerance_mw: float
    stated_mwh: Floats | None = None
    """The stores' levels, if the dispatch gives them. NaN where it does not."""
    stated_shed_mw: Floats | None = None
    stated_link_flows_mw: Floats | None = None

    @property
    def tolerance_mwh(self) -> float:
        return self.tolerance_mw * max(self.case.period_hours, 1.0)

    @cached_property
    def shed_mw(self) -> Floats:
        """A column for each bus, or just one. Only what may be shed counts."""
        most_mw = sheddable_mw(self.case)
        if self.stated_shed_mw is None:
            return np.zeros_like(most_mw)
        return np.asarray(np.clip(self.stated_shed_mw, 0.0, most_mw))

    @cached_property
    def stored_mwh(self) -> Floats:
        """At the end of each period; NaN for a unit with no store."""
        levels_mwh = np.full(self.outputs_mw.shape, np.nan)
        hours = self.case.period_hours
        for index, storage in self.case.stores.items():
            if self.stated_mwh is not None and not np.isnan(self.stated_mwh[:, index]).any():
                levels_mwh[:, index] = self.stated_mwh[:, index]
            else:
                given_mw = self.outputs_mw[:, index] * self.running[:, index]
                levels_mwh[:, index] = highest_levels_mwh(
                    storage, given_mw, hours, self.tolerance_mw
                )
        return levels_mwh

    @cached_property
    def spills_mw(self) -> Floats:
        """What the stores' levels leave unaccounted for."""
        case = self.case
        spills_mw = np.zeros(self.outputs_mw.shape)
        for index, storage in case.stores.items():
            levels_mwh = self.stored_mwh[:, index]
            before_mwh = np.roll(levels_mwh, 1)
            if storage.initial_mwh is not None:
                before_mwh[0] = storage.initial_mwh
            fall_mwh = before_mwh * storage.share_kept(case.period_hours) - levels_mwh
            drawn_mw = storage.drawn_mw(self.outputs_mw[:, index] * self.running[:, index])
            inflows_mw = storage.inflows_mw(case.periods)
            spills_mw[:, index] = fall_mwh / case.period_hours + inflows_mw - drawn_mw
        return spills_mw

    @cached_property
    def emitted(self) -> dict[str, Floats]:
        """For each pollutant, the amount from each unit in each period."""
        amounts = {one.name: np.zeros(self.outputs_mw.shape) for one in self.case.pollutants}
        for index, unit in enumerate(self.case.units if amounts else ()):
            outputs_mw = self.outputs_mw[:, index]
            hours = self.case.period_hours
            for emission in unit.emissions:
                a, b = emission.exp or (0.0, 0.0)
                per_h = sum(term * outputs_mw**power for power, term in enumerate(emission.rate))
                per_h += a * np.exp(np.minimum(b * outputs_mw, 2 * limits.EXPONENT))
                starts = self.starts[:, index] * unit.can_stop
                amounts[emission.pollutant][:, index] = (
                    per_h * hours * self.running[:, index] + emission.per_start * starts
                )
        return amounts

    @cached_property
    def link_flows_mw(self) -> Floats:
        """A column for each link."""
        if self.stated_link_flows_mw is None:
            return np.zeros((self.case.periods, len(self.case.links)))
        return self.stated_link_flows_mw

    @cached_property
    def injections_mw(self) -> Floats:
        """What each bus puts into the lines."""
        network = self.case.network
        outputs_mw = self.outputs_mw * self.running
        return network.injections_mw(outputs_mw, link_flows_mw=self.link_flows_mw) + self.shed_mw

    @cached_property
    def flows_mw(self) -> Floats:
        """From the angles, and not from the shift factors that the solvers use."""
        if not self.case.buses:
            return np.zeros((len(self.outputs_mw), 0))
        return self.case.network.grid.flows_mw(self.injections_mw)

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
        return self.ran_before & ~self.running & ~self.case.period_limits.is_out

    @cached_property
    def stops_next(self) -> Flags:
        return np.vstack([self.stops[1:], np.zeros_like(self.stops[:1])])

    @cached_property
    def changes(self) -> list[tuple[int, int, float]]:
        """Each change of state: its period, its unit, and the hours that the state before
        lasted.
        """
        changes = []
        began = {}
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
    """Its size for a sentence, with more decimals if it is small."""
    size_mw = violation.mw or 0.0
    return mw(size_mw, 1 if size_mw > 1 else 3)


def plain_phrase(violation: Violation) -> str:
    """The rule by its kind, and the size of the breach if that is in MW."""
    by = "" if violation.mw is None else f" by {amount(violation)}"
    return f"breaks its {violation.kind.replace('_', ' ')}{by}"
