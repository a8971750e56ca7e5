"""The units' rates of emission, as arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import median_low
from typing import Any

import numpy as np

from engine.ranges import Flags, Floats, Indices, Range
from engine.schema.pollutant import Emission, Pollutant

MOST_OVER_MEDIAN = 4
STEEP_CAPS = 10
"""A unit that could emit this many whole caps in one period is kept from the outputs that do."""
GRID_STEPS = 64
GRID_ROUNDS = 4


def rate_at(terms: Any, outputs_mw: Any) -> Any:
    """Emission an hour at outputs P:  c0 + c1 P + c2 P² + c3 P³ + a exp(b P)."""
    c0, c1, c2, c3, a, b = terms
    return c0 + outputs_mw * (c1 + outputs_mw * (c2 + outputs_mw * c3)) + a * np.exp(b * outputs_mw)


def slope_at(terms: Any, outputs_mw: Any) -> Any:
    """The derivative of `rate_at`: the emission of one more MWh."""
    _, c1, c2, c3, a, b = terms
    return c1 + outputs_mw * (2 * c2 + 3 * outputs_mw * c3) + a * b * np.exp(b * outputs_mw)


def least_rate(terms: Floats, low_mw: Floats, high_mw: Floats) -> Floats:
    """No rate between two outputs is less. Each term is taken at its own least."""
    *polynomial, a, b = terms
    outputs_mw = np.array([low_mw, high_mw, np.clip(0.0, low_mw, high_mw)])
    parts = [factor * outputs_mw**power for power, factor in enumerate(polynomial)]
    return np.asarray(sum(part.min(axis=0) for part in [*parts, a * np.exp(b * outputs_mw)]))


def _outputs_under_mw(terms: Floats, limits_mw: Floats, most: float) -> Range:
    """Outside these outputs, one unit's rate is over a figure. Reversed if it always is."""
    low_mw, high_mw = limits_mw
    for _ in range(GRID_ROUNDS):
        edges_mw = np.linspace(low_mw, high_mw, GRID_STEPS + 1)
        steps = np.flatnonzero(least_rate(terms, edges_mw[:-1], edges_mw[1:]) <= most)
        if not len(steps):
            return math.inf, -math.inf
        low_mw, high_mw = edges_mw[steps[0]], edges_mw[steps[-1] + 1]
    return low_mw, high_mw


def _typical_rate(at_full: Floats, sizes_mw: Floats, cap: float | None) -> float:
    """The fleet's mean for a MWh. It is held down, so that a steep curve cannot loosen a cap."""
    emits = (at_full > 0) & (sizes_mw > 0)
    if not emits.any():
        return 1.0
    rates = (at_full[emits] / sizes_mw[emits]).tolist()
    mean = min(at_full[emits].sum() / sizes_mw[emits].sum(), MOST_OVER_MEDIAN * median_low(rates))
    return float(mean if cap is None else min(mean, max(abs(cap), min(rates))))


class Rates:
    """The solvers' view of some pollutants. Results have a column for each of them."""

    def __init__(
        self,
        pollutants: Sequence[Pollutant],
        emissions: Sequence[Sequence[Emission]],
        limits_mw: Floats,
        can_stop: Flags,
        periods: int,
        period_hours: float,
    ) -> None:
        """`limits_mw` has a row of the units' minimums, and one of their maximums."""
        self.pollutants = tuple(pollutants)
        self.prices = np.array([one.price for one in pollutants])
        self.terms = np.zeros((6, len(emissions), len(pollutants)))
        self.per_start = np.zeros(self.terms.shape[1:])
        self.is_curved = np.zeros(len(emissions), bool)
        """For each unit."""
        columns = {one.name: column for column, one in enumerate(pollutants)}
        for index, own in enumerate(emissions):
            for emission in own:
                if (column := columns.get(emission.pollutant)) is not None:
                    self.terms[:, index, column] = emission.terms
                    self.per_start[index, column] = emission.per_start if can_stop[index] else 0.0
                    self.is_curved[index] |= not emission.is_straight
        self.outputs_within_caps_mw = self._within_caps_mw(limits_mw, periods, period_hours)
        """Two rows likewise. Solvers leave out the rest, where a steep curve would swamp a row."""
        sizes_mw = np.clip(self.outputs_within_caps_mw[1], *limits_mw)
        at_full = np.abs(rate_at(self.terms, sizes_mw[:, None])) + self.per_start
        self.per_mwh = np.array(
            [
                _typical_rate(amounts, np.abs(sizes_mw), one.cap)
                for one, amounts in zip(pollutants, at_full.T, strict=True)
            ]
        )
        """What a MWh typically emits. It turns a tolerance, or a penalty, in MW into an amount."""

    def _within_caps_mw(self, limits_mw: Floats, periods: int, period_hours: float) -> Floats:
        found_mw = np.tile([[-math.inf], [math.inf]], limits_mw.shape[1])
        for column, pollutant in enumerate(self.pollutants):
            if pollutant.cap is None:
                continue
            terms = self.terms[:, :, column]
            taken_back = -periods * least_rate(terms, *limits_mw).clip(max=0).sum()
            most = pollutant.cap / period_hours + taken_back
            is_steep = rate_at(terms, limits_mw).max(axis=0) > STEEP_CAPS * most
            for index in np.flatnonzero(is_steep):
                # Twice the cap, so that the cap binds and never this.
                low_mw, high_mw = _outputs_under_mw(terms[:, index], limits_mw[:, index], 2 * most)
                found_mw[0, index] = max(found_mw[0, index], low_mw)
                found_mw[1, index] = min(found_mw[1, index], high_mw)
        return found_mw

    def at(self, units: Indices, outputs_mw: Floats) -> Floats:
        return np.asarray(rate_at(self.terms[:, units], outputs_mw[:, None]))

    def slopes(self, units: Indices, outputs_mw: Floats) -> Floats:
        return np.asarray(slope_at(self.terms[:, units], outputs_mw[:, None]))
