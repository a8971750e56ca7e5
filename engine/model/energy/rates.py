"""What the units emit and burn, as arrays: wherever that is priced by period, or capped."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import median_low
from typing import Any

import numpy as np

from engine import limits
from engine.model.unit import Unit
from engine.ranges import ROUNDING_MW, Floats, Indices, Range
from engine.schema.cost_curve import CostPiece
from engine.schema.fuel import Fuel
from engine.schema.pollutant import Emission, Pollutant

Counted = Pollutant | Fuel
MOST_OVER_MEDIAN = 4
STEEP_CAPS = 10
"""A unit that could emit this many whole caps in one period is kept from the outputs that do."""
GRID_STEPS = 64
GRID_ROUNDS = 4


def rate_at(terms: Any, outputs_mw: Any) -> Any:
    """The amount an hour at outputs P:  c0 + c1 P + c2 P² + c3 P³ + a exp(b P)."""
    c0, c1, c2, c3, a, b = terms
    return c0 + outputs_mw * (c1 + outputs_mw * (c2 + outputs_mw * c3)) + a * np.exp(b * outputs_mw)


def slope_at(terms: Any, outputs_mw: Any) -> Any:
    """The derivative of `rate_at`: the amount for one more MWh."""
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


def terms_of(counted: Counted, unit: Unit, piece: CostPiece) -> Emission:
    """What a unit emits or burns of something, on one piece of its curve."""
    if isinstance(counted, Fuel):
        rate = piece.fuel_use if piece.fuel == counted.name else ()
        per_start = unit.start_fuel if unit.fuel == counted.name else 0.0
        return Emission(counted.name, rate, None, per_start)
    own = (one for one in unit.emissions if one.pollutant == counted.name)
    return next(own, Emission(counted.name))


class Rates:
    """The solvers' view of some pollutants and fuels. Results have a column for each of them.

    `terms` has a row for each unit; or for each of its pieces, if its fuel use differs among them.
    """

    def __init__(
        self, counted: Sequence[Counted], units: Sequence[Unit], periods: int, period_hours: float
    ) -> None:
        self.counted = tuple(counted)
        self.prices = np.zeros((periods, len(counted)))
        """By period. A fuel's is what it costs above its lowest, which the curves have."""
        for column, one in enumerate(counted):
            self.prices[:, column] = one.price or 0.0
            self.prices[:, column] -= one.lowest_price if isinstance(one, Fuel) else 0.0
        self.per_start = np.zeros((len(units), len(counted)))
        self.is_curved = np.zeros(len(units), bool)
        self.bends_up = np.ones(len(units), bool)
        """For each unit, whether its fuel use is convex across its pieces."""
        self.owners = np.arange(len(units))
        self.from_mw = np.full(len(units), -math.inf)
        """For each row, its unit and the output from which it applies."""
        self.terms = np.zeros((6, len(units), 0))
        if counted:
            self._tabulate(units)
        limits_mw = np.reshape([(unit.p_min_mw, unit.p_max_mw) for unit in units], (-1, 2)).T
        self.outputs_within_caps_mw = self._within_caps_mw(limits_mw, periods, period_hours)
        """The lowest and the highest. Solvers leave out the rest, where a steep curve would swamp
        a row.
        """
        sizes_mw = np.clip(self.outputs_within_caps_mw[1], *limits_mw)
        at_full = np.abs(self.at(np.arange(len(units)), sizes_mw)) + self.per_start
        self.per_mwh = np.array(
            [
                _typical_rate(amounts, np.abs(sizes_mw), one.cap)
                for one, amounts in zip(counted, at_full.T, strict=True)
            ]
        )
        """What a MWh typically uses. It turns a tolerance, or a penalty, in MW into an amount."""

    @property
    def mean_prices(self) -> Floats:
        return np.asarray(self.prices.mean(axis=0))

    @cached_property
    def start_prices(self) -> Floats:
        """What those prices add to a start, by period and unit."""
        return self.prices @ self.per_start.T

    def _tabulate(self, units: Sequence[Unit]) -> None:
        owners = []
        from_mw = []
        terms = []
        for index, unit in enumerate(units):
            rows = [[terms_of(one, unit, piece) for one in self.counted] for piece in unit.curve]
            if rows.count(rows[0]) == len(rows):
                rows = rows[:1]
            else:
                self.bends_up[index] = all(_is_convex(unit, one) for one in zip(*rows, strict=True))
            owners += [index] * len(rows)
            from_mw += [-math.inf, *map(_edge_mw, unit.curve, unit.curve[1 : len(rows)])]
            terms += [[one.terms for one in row] for row in rows]
            self.per_start[index] = [one.per_start * unit.can_stop for one in rows[0]]
            self.is_curved[index] = len(rows) > 1 or not all(one.is_straight for one in rows[0])
        self.owners = np.array(owners, int)
        self.from_mw = np.array(from_mw)
        self.terms = np.reshape(terms, (-1, len(self.counted), 6)).transpose(2, 0, 1)

    def _within_caps_mw(self, limits_mw: Floats, periods: int, period_hours: float) -> Floats:
        found_mw = np.tile([[-math.inf], [math.inf]], limits_mw.shape[1])
        for column, pollutant in enumerate(self.counted):
            if pollutant.cap is None or isinstance(pollutant, Fuel):
                continue
            terms = self.terms[:, self.from_mw == -math.inf, column]
            taken_back = -periods * least_rate(terms, *limits_mw).clip(max=0).sum()
            most = pollutant.cap / period_hours + taken_back
            is_steep = rate_at(terms, limits_mw).max(axis=0) > STEEP_CAPS * most
            for index in np.flatnonzero(is_steep):
                # Twice the cap, so that the cap binds and never this.
                low_mw, high_mw = _outputs_under_mw(terms[:, index], limits_mw[:, index], 2 * most)
                found_mw[0, index] = max(found_mw[0, index], low_mw)
                found_mw[1, index] = min(found_mw[1, index], high_mw)
        return found_mw

    def _terms_at(self, units: Indices, outputs_mw: Floats) -> Floats:
        if len(self.owners) == len(self.is_curved):
            return self.terms[:, units]
        # Complex numbers sort by their real parts first, so one search finds every unit's row.
        keys = self.owners + 1j * self.from_mw.clip(-2 * limits.POWER_MW)
        return self.terms[:, np.searchsorted(keys, units + 1j * outputs_mw, "right") - 1]

    def at(self, units: Indices, outputs_mw: Floats) -> Floats:
        return np.asarray(rate_at(self._terms_at(units, outputs_mw), outputs_mw[:, None]))

    def slopes(self, units: Indices, outputs_mw: Floats, towards_mw: float = 0.0) -> Floats:
        """Where two pieces meet, that of the piece a little way off."""
        terms = self._terms_at(units, outputs_mw + towards_mw)
        return np.asarray(slope_at(terms, outputs_mw[:, None]))


def _edge_mw(below: CostPiece, above: CostPiece) -> float:
    """From where the upper of two pieces applies. Just where they meet, the cheaper does."""
    at_mw = above.from_mw
    return at_mw + (ROUNDING_MW if below.cost_at(at_mw) <= above.cost_at(at_mw) else -ROUNDING_MW)


def _is_convex(unit: Unit, by_piece: Sequence[Emission]) -> bool:
    pieces = (
        CostPiece(piece.from_mw, piece.to_mw, one.rate)
        for piece, one in zip(unit.curve, by_piece, strict=True)
    )
    return Unit("", unit.p_min_mw, unit.p_max_mw, cost_pieces=tuple(pieces)).has_convex_cost
