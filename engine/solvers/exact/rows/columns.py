"""The columns that the rules' rows share."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from engine.model.case import Case
from engine.model.ranges import Flags, Range
from engine.solvers.exact.relaxation import Relaxation
from engine.solvers.exact.segments import Segment
from engine.solvers.programs.program import Program


@dataclass
class Columns:
    """Each list has a row for each period, with an entry for each unit."""

    program: Program
    relaxation: Relaxation
    segments: list[list[list[Segment]]]
    can_rest: Flags
    outputs: list[list[int]] = field(default_factory=list)
    switches: list[list[list[int]]] = field(default_factory=list)
    """One for each segment. Those of a convex stretch share theirs."""
    on: list[list[int]] = field(default_factory=list)
    starts: list[list[int]] = field(default_factory=list)
    stops: list[list[int]] = field(default_factory=list)
    held: list[list[int]] = field(default_factory=list)
    """The reserve."""

    @cached_property
    def constants(self) -> tuple[int, int]:
        """Columns that are fixed at 0 and at 1."""
        return self.program.column(0, 0), self.program.column(1, 1)

    def ends_mw(self, period: int, index: int) -> Range:
        """Of a unit's output while it runs."""
        segments = self.segments[period][index]
        return (segments[0].low_mw, segments[-1].high_mw) if segments else (0.0, 0.0)

    @property
    def case(self) -> Case:
        return self.relaxation.case
