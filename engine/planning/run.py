"""An earlier run, as a later case sees it: by clock and by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.model.clock import Clock
from engine.ranges import Indices
from engine.results.result import Result
from engine.rules.facts import Facts
from engine.schema.unit import RUN

CAPPED = ("pollutants", "fuels")
"""The case's rows that may have a cap."""


class UnitOpening(NamedTuple):
    """Where a unit stood before a run's first period. None is what is not known."""

    hours: float | None = None
    """On (+) or off (−). Infinite means long."""
    energy_mwh: float = 0.0
    """What it had given in the first block of its budget."""
    energy_per: str = RUN
    stored_mwh: float | None = None


class Opening(NamedTuple):
    """What came before a run's first period."""

    units: Mapping[str, UnitOpening]
    spent: Mapping[str, Mapping[str, float]]
    """Of the caps: for each of `CAPPED`, by name."""


def opening_of(case: Case) -> Opening:
    """As the case states it."""
    units = {
        unit.name: UnitOpening(
            unit.hours_before,
            unit.energy_before_mwh,
            unit.energy_per,
            unit.storage.initial_mwh if unit.storage else None,
        )
        for unit in case.units
    }
    spent = {
        kind: {row.name: row.spent_before for row in getattr(case, kind) if row.spent_before}
        for kind in CAPPED
    }
    return Opening(units, spent)


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """What a result says, or its file."""

    facts: Facts
    opening: Opening

    @property
    def clock(self) -> Clock:
        return self.facts.case.clock

    @property
    def periods(self) -> int:
        return self.facts.case.periods

    @cached_property
    def columns(self) -> dict[str, int]:
        """The position of each unit, by its name."""
        return {unit.name: column for column, unit in enumerate(self.facts.case.units)}

    @property
    def span_text(self) -> str:
        """Such as `from 15 Jun 2026 00:00 to 16 Jun 2026 00:00`, for a run that has a clock."""
        return f"from {self.clock.dated(0)} to {self.clock.dated(self.periods)}"

    def periods_under(self, case: Case) -> Indices:
        """For each period of a case, the run's period in which it begins; −1 if there is none.

        Unless both have a clock, they are taken to start together.
        """
        lead_s = case.clock.seconds_after(self.clock)
        begins_s = lead_s + np.round(3600 * case.period_hours * np.arange(case.periods))
        edges_s = np.round(3600 * self.clock.period_hours * np.arange(self.periods + 1))
        periods = np.searchsorted(edges_s, begins_s, side="right") - 1
        return np.where(periods < self.periods, periods, -1)


def run_of(earlier: Result | Run) -> Run:
    """Raises `InputError` for a result that has no dispatch."""
    if isinstance(earlier, Run):
        return earlier
    if not isinstance(earlier, Result):
        raise InputError(
            "The earlier plan must be a Result, as `solve` or `check` gives, and not a "
            f"{type(earlier).__name__}."
        )
    if earlier.audit is None:
        raise InputError("The earlier result has no dispatch.")
    return Run(facts=earlier.audit.facts, opening=opening_of(earlier.case))
