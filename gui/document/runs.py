"""The runs of one case that the convergence plot draws, and the results that undo brings back."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from engine.model.case import Case
from engine.results.result import Result
from engine.solvers.outcome import Frame
from engine.solvers.settings import Settings
from engine.studies.long_runs import case_asked

MOST_FRAMES = 400
MOST_REMEMBERED = 8
MOST_UNIT_PERIODS = 3_000_000
"""In all that are remembered, so that a few years of a large fleet do not fill the memory."""


@dataclass(eq=False)
class Run:
    """One search of a case, with the frames that its curve and its replay are drawn from."""

    settings: Settings
    case: Case
    frames: list[Frame] = field(default_factory=list)
    is_rival: bool = False
    """Whether it was run only for its curve."""

    @property
    def label(self) -> str:
        settings = self.settings
        return settings.label + ("" if settings.solver == "exact" else f", seed {settings.seed}")

    @property
    def generations(self) -> list[int]:
        """So far, at each frame. A day's search counts its clones, and then from 0 again."""
        counts = [0, *(frame.generation for frame in self.frames)]
        return list(accumulate(max(after - before, 0) for before, after in pairwise(counts)))

    def add(self, frame: Frame) -> None:
        self.frames.append(frame)
        if len(self.frames) > MOST_FRAMES:
            del self.frames[1:-1:2]


def curve_rows(runs: Sequence[Run]) -> list[list[object]]:
    """A header, and a row for each point of each run's curve, to export."""
    rows: list[list[object]] = [["case", "method", "seed", "generation", "seconds", "best_cost"]]
    for run in runs:
        settings = run.settings
        rows += [
            [run.case.name, settings.label, settings.seed, generation, frame.seconds, frame.cost]
            for generation, frame in zip(run.generations, run.frames, strict=True)
            if frame.cost is not None
        ]
    return rows


class Memory:
    """The results of the last few cases that stood in the tables."""

    def __init__(self) -> None:
        self._entries: deque[tuple[Result, list[Run]]] = deque(maxlen=MOST_REMEMBERED)

    def keep(self, result: Result, runs: list[Run]) -> None:
        case = case_asked(result)
        if (known := self.recall(case)) is not None:
            self._entries.remove(known)
        self._entries.append((result, [run for run in runs if run.case == case]))
        while len(self._entries) > 2 and self._unit_periods > MOST_UNIT_PERIODS:
            self._entries.popleft()

    @property
    def _unit_periods(self) -> int:
        return sum(result.case.periods * len(result.case.units) for result, _ in self._entries)

    def recall(self, case: Case) -> tuple[Result, list[Run]] | None:
        return next((entry for entry in self._entries if case_asked(entry[0]) == case), None)
