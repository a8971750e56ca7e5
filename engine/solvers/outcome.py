"""What solvers report while they run and when they end."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from engine.ranges import Flags, Floats


class StopFlag(Protocol):
    """Whatever can ask long work to end: a `threading.Event`, or a deadline."""

    def is_set(self) -> bool: ...


class StoppedError(Exception):
    """The work was stopped, and has no answer."""


def raise_if_stopped(stop: StopFlag | None) -> None:
    """For work that has nothing to give until it is whole."""
    if stop is not None and stop.is_set():
        raise StoppedError


class Reached(NamedTuple):
    """The first periods of a rolling run, which are done."""

    periods: int
    outputs_mw: Floats
    energy_prices: Floats
    """NaN where there is none."""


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
    running: Flags | None = None
    generation: int = 0
    worst_cost: float | None = None
    """Of the antibodies, by the fuel that each burns: how far the population is spread."""
    antibodies_mw: Floats | None = None
    """For a small single dispatch that is watched: a row for each antibody."""
    gained_by: str = ""
    """`cloning`, `acceleration`, `migration` or `exact step`, where this frame has a new best."""
    median_cost: float | None = None
    """Of the antibodies as the search ranks them: with the penalties for the rules they break."""
    shed_mw: Floats | None = None
    link_flows_mw: Floats | None = None
    reached: Reached | None = None
    """Only in a rolling run, whose frames have no dispatch of their own."""
    passes_done: int = 0
    """Over a rolling run, which is made again if it runs short of energy."""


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
    failure: str = ""
    """Why the solver gave up early, if it did."""
    running: Flags | None = None
    """None where no unit has a choice."""
    proof: Outcome | None = None
    """The exact solver's own, where the search's exact step has proven this one optimal."""
    stored_mwh: Floats | None = None
    """Only where the case `chooses_levels`. Else the audit works them out."""


def proof_tolerance(cost: float, money_scale: float = 1.0) -> float:
    """A cost this close to a proven bound is optimal. Within a solver, the scale is always 1."""
    return max(0.01 * money_scale, 1e-8 * abs(cost))


def meets_bound(cost: float, lower_bound: float | None, money_scale: float = 1.0) -> bool:
    """Whether a cost is near enough to its bound to be called "optimal"."""
    return lower_bound is not None and cost - lower_bound <= proof_tolerance(cost, money_scale)
