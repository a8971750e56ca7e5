"""What solvers report while they run and when they end."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from engine.audit import Audit
from engine.case import Case, Floats


class StopFlag(Protocol):
    def is_set(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Frame:
    """A solver's state at one moment.

    `outputs_mw` is the best feasible dispatch and `cost` its cost. Until there is one, `cost` is
    None and the outputs are those of the best antibody, if any.
    """

    seconds: float
    fraction_done: float
    cost: float | None = None
    outputs_mw: Floats | None = None
    violation_mw: float = 0.0
    outer_iteration: int = 0
    lower_bound: float | None = None


Progress = Callable[[Frame], None]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solver's own claims, before the audit."""

    outputs_mw: Floats | None
    seconds: float
    seconds_to_best: float | None = None
    lower_bound: float | None = None
    infeasible_because: tuple[str, ...] = ()
    frames: tuple[Frame, ...] = ()


@dataclass(frozen=True)
class Prices:
    """$/MWh for one more MW of load, one less, and one more of reserve; None if unobtainable."""

    energy_up: float | None
    energy_down: float | None
    reserve: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """An audited answer. `status` is `optimal`, `feasible`, `infeasible` or `not_found`."""

    case: Case
    status: str
    solver: str
    seed: int | None = None
    audit: Audit | None = None
    prices: tuple[Prices, ...] = ()
    lower_bound: float | None = None
    reasons: tuple[str, ...] = ()
    seconds: float = 0.0
    seconds_to_best: float | None = None
    frames: tuple[Frame, ...] = ()
    proof: Result | None = None
    """The exact solver's own result, where it followed this one."""

    @property
    def cost(self) -> float | None:
        return self.audit.cost if self.audit else None

    @property
    def outputs_mw(self) -> Floats | None:
        """An output for each unit, or a row of them for each period of a schedule."""
        if self.audit is None:
            return None
        return self.audit.outputs_mw if self.case.is_schedule else self.audit.outputs_mw[0]

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum."""
        if self.audit is None or self.audit.violations or self.lower_bound is None:
            return None
        return max(0.0, self.audit.cost - self.lower_bound)

    @property
    def cheaper(self) -> Result | None:
        """The exact solver's result, if it beats this one."""
        if self.proof is None or self.proof.cost is None:
            return None
        if self.cost is None or self.audit is None or self.audit.violations:
            return self.proof
        return self.proof if self.proof.cost < self.cost - proof_tolerance(self.cost) else None


def proof_tolerance(cost: float) -> float:
    """A cost this close to a proven bound is optimal."""
    return max(0.01, 1e-8 * abs(cost))
