"""What a solver is asked to do."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from engine.errors import InputError

SOLVER_LABELS = {"iia-mu": "IIA-MU", "ia-mu": "IA-MU", "exact": "Exact solver"}
DEFAULT_PROOF_SECONDS = 60.0
LARGEST_POPULATION = 100


def _is_step_and_look_ahead(hours: object) -> bool:
    match hours:
        case (int() | float() as step, int() | float() as ahead):
            return 0 < step < math.inf and 0 <= ahead < math.inf
    return False


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A solver and its options. What is left as None is chosen to suit the case."""

    solver: str = "iia-mu"
    seed: int = 1
    time_limit_s: float | None = None
    antibodies: int | None = None
    outer_iterations: int | None = None
    inner_iterations: int | None = None
    stop_when_converged: bool = True
    acceleration: bool = True
    migration: bool = True
    gap_percent: float = 0.0
    """The exact solver may stop this close to its bound."""
    exact_step: bool = True
    """Whether IIA-MU may hand choices of states and ranges to branch and bound."""
    rolling_hours: tuple[float, float] | None = None
    """Solve in windows of a step and a look-ahead, keeping the step of each."""
    brief: bool = False
    """Whether a schedule's search is as short as suits one window of a rolling run."""

    def __post_init__(self) -> None:
        if self.solver not in SOLVER_LABELS:
            raise InputError(f"The solver must be one of {', '.join(SOLVER_LABELS)}.")
        if self.seed < 0:
            raise InputError("The seed must be a whole number from 0.")
        if self.time_limit_s is not None and not self.time_limit_s > 0:
            raise InputError("The time limit must be above zero.")
        if not 0 <= self.gap_percent <= 100:
            raise InputError("The gap must be from 0 to 100%.")
        if self.antibodies is not None and not 2 <= self.antibodies <= LARGEST_POPULATION:
            raise InputError(f"There must be 2 to {LARGEST_POPULATION} antibodies.")
        if self.rolling_hours is not None and not _is_step_and_look_ahead(self.rolling_hours):
            raise InputError("Rolling takes a step above 0 hours, and a look-ahead of 0 or more.")
        for iterations in (self.outer_iterations, self.inner_iterations):
            if iterations is not None and not 1 <= iterations <= 10**9:
                raise InputError("A number of iterations must be from 1 to a billion.")

    def with_paper_budget(self) -> Settings:
        """The paper's 50 outer by 5,000 inner iterations, run to the end."""
        return replace(
            self,
            antibodies=None,
            outer_iterations=50,
            inner_iterations=5000,
            stop_when_converged=False,
        )

    @property
    def accelerates(self) -> bool:
        return self.solver == "iia-mu" and self.acceleration

    @property
    def has_exact_step(self) -> bool:
        """A run that is to use its whole budget, as in the paper, is the search's alone."""
        return self.exact_step and self.accelerates and self.stop_when_converged

    @property
    def migrates(self) -> bool:
        return self.solver == "iia-mu" and self.migration

    @property
    def label(self) -> str:
        name = SOLVER_LABELS[self.solver]
        off = [step for step in ("acceleration", "migration") if not getattr(self, step)]
        if self.acceleration and not self.exact_step:  # Without acceleration there is none anyway.
            off.append("exact step")
        return f"{name}, no {' or '.join(off)}" if off and self.solver == "iia-mu" else name
