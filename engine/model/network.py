"""What lies between the units and the load: buses and lines with DC flows, or a loss formula.

Everything comes from one sparse factorisation. No matrix of all lines by all buses is formed.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from engine.model.ranges import Floats

BASE_MVA = 100.0


@dataclass(frozen=True)
class Bus:
    name: str
    load_mw: float | tuple[float, ...] = 0.0


@dataclass(frozen=True)
class Line:
    """In a file, its ends are `from` and `to`."""

    name: str
    from_bus: str
    to_bus: str
    reactance_pu: float
    limit_mw: float | None = None
    shift_deg: float = 0.0
    online: bool = True


FILE_KEYS = {"from_bus": "from", "to_bus": "to"}


class Grid:
    """Angles count from the first bus, which takes up whatever the injections leave over."""

    def __init__(self, bus_names: tuple[str, ...], lines: tuple[Line, ...]) -> None:
        from scipy import sparse  # Slow to import, and most cases have no lines.

        self.positions = {name: index for index, name in enumerate(bus_names)}
        ends = [(self.positions[line.from_bus], self.positions[line.to_bus]) for line in lines]
        self.ends = np.array(ends, int).reshape(-1, 2)
        self.is_on = np.array([line.online for line in lines], bool)
        self.limits_mw = np.array(
            [math.inf if one.limit_mw is None or not one.online else one.limit_mw for one in lines]
        )
        susceptances = self.is_on * BASE_MVA / np.array([line.reactance_pu for line in lines])
        self._shifted_mw = susceptances * np.radians([line.shift_deg for line in lines])
        rows, shape = np.repeat(np.arange(len(lines)), 2), (len(lines), len(bus_names))
        self.incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], len(lines)), (rows, self.ends.ravel())), shape
        )
        self._flow_per_angle = sparse.diags_array(susceptances) @ self.incidence
        self._lock = threading.Lock()

    @cached_property
    def _factors(self) -> Any:
        """Raises `RuntimeError` if the reactances cancel."""
        from scipy.sparse.linalg import splu

        return splu(
            (self.incidence.T @ self._flow_per_angle).tocsc()[1:, 1:], permc_spec="MMD_AT_PLUS_A"
        )

    def _angles(self, injections_mw: Floats) -> Floats:
        """Each column is one set of injections."""
        angles = np.zeros(injections_mw.shape)
        if len(angles) > 1:
            with self._lock:
                angles[1:] = self._factors.solve(np.asfortranarray(injections_mw[1:]))
        return angles

    def flows_mw(self, injections_mw: Floats) -> Floats:
        """Both have a row for each period."""
        angles = self._angles(injections_mw.T + (self.incidence.T @ self._shifted_mw)[:, None])
        return np.asarray((self._flow_per_angle @ angles).T - self._shifted_mw)

    def shift_factors(self, lines: Sequence[int]) -> Floats:
        """For each of some lines, the flow that a MW at each bus adds."""
        return self._angles(self._flow_per_angle[list(lines)].toarray().T).T

    def transfers(self, lines: Sequence[int]) -> Floats:
        """For each of some lines, the flow on every line of a MW sent between its ends."""
        return np.asarray(
            (self._flow_per_angle @ self._angles(self.incidence[list(lines)].toarray().T)).T
        )

    def islands(self) -> list[list[int]]:
        """The groups of buses that are cut off from the largest."""
        from scipy.sparse.csgraph import connected_components

        live = abs(self.incidence[np.flatnonzero(self.is_on)])
        number, labels = connected_components(live.T @ live, directed=False)
        main = np.bincount(labels).argmax()
        return [
            np.flatnonzero(labels == one).tolist() for one in range(min(number, 21)) if one != main
        ]


@lru_cache(maxsize=4)
def grid_of(bus_names: tuple[str, ...], lines: tuple[Line, ...]) -> Grid:
    return Grid(bus_names, lines)


class Network:
    """A grid with a case's loads and units on it. Arrays have a row for each period."""

    def __init__(
        self,
        buses: Sequence[Bus],
        lines: tuple[Line, ...],
        unit_buses: Sequence[str],
        demands_mw: Floats,
    ) -> None:
        self.grid = grid_of(tuple(bus.name for bus in buses), lines)
        self.unit_buses = np.array([self.grid.positions[name] for name in unit_buses], int)
        loads_mw = bus_loads_mw(buses, len(demands_mw))
        totals_mw = loads_mw.sum(axis=1, keepdims=True)
        even = np.full(loads_mw.shape, 1 / len(buses))
        self.shares = np.divide(loads_mw, totals_mw, out=even, where=totals_mw != 0)
        self.loads_mw = self.shares * demands_mw[:, None]
        self._factors: dict[int, tuple[Floats, Floats]] = {}

    def flows_mw(
        self, outputs_mw: Floats, periods: slice = slice(None), shed_mw: Floats | float = 0.0
    ) -> Floats:
        injections_mw = shed_mw - self.loads_mw[periods]
        np.add.at(injections_mw.T, self.unit_buses, outputs_mw.T)
        return self.grid.flows_mw(injections_mw)

    @cached_property
    def idle_flows_mw(self) -> Floats:
        """With no output at all. Each unit then adds its output times its shift factor."""
        return self.flows_mw(np.zeros((len(self.loads_mw), len(self.unit_buses))))

    def factors_to_loads(self, lines: Sequence[int], period: int) -> Floats:
        """For each of some lines, the flow that a MW from each bus to the loads adds."""
        factors = self.grid.shift_factors(lines)
        return np.asarray(factors - (factors @ self.shares[period])[:, None])

    def _factors_of(self, line: int) -> tuple[Floats, Floats]:
        """One line at a time, so that a factor never depends on its company."""
        if line not in self._factors:
            factors = self.grid.shift_factors([line])[0]
            self._factors[line] = factors[self.unit_buses], self.shares @ factors
        return self._factors[line]

    def unit_factors(self, lines: Sequence[int]) -> Floats:
        """A row for each of some lines, and a column for each unit."""
        factors = [self._factors_of(line)[0] for line in lines]
        return np.array(factors).reshape(len(lines), len(self.unit_buses))

    def load_factors(self, lines: Sequence[int]) -> Floats:
        """Likewise for a MW that is spread as the load is, with a column for each period."""
        factors = [self._factors_of(line)[1] for line in lines]
        return np.array(factors).reshape(len(lines), len(self.shares))


def bus_loads_mw(buses: Sequence[Bus], periods: int) -> Floats:
    loads_mw = np.tile(
        [0.0 if isinstance(bus.load_mw, tuple) else bus.load_mw for bus in buses], (periods, 1)
    ).astype(float)
    for index, bus in enumerate(buses):
        if isinstance(bus.load_mw, tuple):
            loads_mw[:, index] = bus.load_mw
    return loads_mw


@dataclass(frozen=True, eq=False)
class Loss:
    """Kron's formula: loss in MW = P'BP + B0·P + B00."""

    b_per_mw: Floats
    b0: Floats
    b00_mw: float = 0.0

    def __post_init__(self) -> None:
        self.b_per_mw.setflags(write=False)
        self.b0.setflags(write=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Loss)
            and np.array_equal(self.b_per_mw, other.b_per_mw)
            and np.array_equal(self.b0, other.b0)
            and self.b00_mw == other.b00_mw
        )

    def __hash__(self) -> int:
        return hash((len(self.b0), self.b00_mw))

    @cached_property
    def symmetric_b(self) -> Floats:
        return (self.b_per_mw + self.b_per_mw.T) / 2

    def total_mw(self, outputs_mw: Floats) -> Floats:
        """The loss of one dispatch, or of each row of several."""
        quadratic_mw = ((outputs_mw @ self.b_per_mw) * outputs_mw).sum(axis=-1)
        return np.asarray(quadratic_mw + outputs_mw @ self.b0 + self.b00_mw)
