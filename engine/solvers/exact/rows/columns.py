"""The columns that the rules' rows share."""

from __future__ import annotations

from dataclasses import dataclass, field

from engine.model.case import Case
from engine.solvers.exact.relaxation import Relaxation
from engine.solvers.exact.segments import Segment
from engine.solvers.programs.program import Program


@dataclass
class Columns:
    """Each list has a row for each period, with an entry for each unit."""

    program: Program
    relaxation: Relaxation
    segments: list[list[list[Segment]]]
    outputs: list[list[int]] = field(default_factory=list)
    switches: list[list[list[int]]] = field(default_factory=list)
    """One for each segment."""

    @property
    def case(self) -> Case:
        return self.relaxation.case
