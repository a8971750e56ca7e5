"""An earlier run, as a later case sees it: by clock and by name."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.model.clock import Clock
from engine.ranges import Flags, Floats, Indices
from engine.results.result import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """What a result says, or its file. Arrays have a row for each period and a column for each
    unit.
    """

    clock: Clock
    names: tuple[str, ...]
    outputs_mw: Floats
    running: Flags

    @property
    def periods(self) -> int:
        return len(self.outputs_mw)

    @cached_property
    def columns(self) -> dict[str, int]:
        """The position of each unit, by its name."""
        return {name: column for column, name in enumerate(self.names)}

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
    if earlier.audit is None:
        raise InputError("The earlier result has no dispatch.")
    return Run(
        clock=earlier.case.clock,
        names=tuple(unit.name for unit in earlier.case.units),
        outputs_mw=earlier.audit.outputs_mw,
        running=earlier.audit.running,
    )
