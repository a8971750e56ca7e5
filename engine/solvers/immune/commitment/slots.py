"""Running units' costs as straight slots of output, fine near where each unit stands.

    cost(low + Σ x) ≈ cost(low) + Σ slope × x,  0 ≤ x ≤ width

A slot's slope is that of the chord across it. The slopes rise, so the slots fill in order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.model.energy.rates import Rates
from engine.ranges import ROUNDING_MW, Flags, Floats, Indices
from engine.solvers.formulation.model import Slots
from engine.solvers.immune.commitment.arrays import Fleet

NEARBY_SPANS = 8
# On a curved cost, slots end at these shares of the unit's range, each way, times a scale.
OFFSETS = np.array([0.003, 0.012, 0.05, 0.2])


class Allowed(NamedTuple):
    """The fleet's ranges that no zone cuts."""

    units: Indices
    floor_mw: Floats
    roof_mw: Floats


class Curves:
    """The fleet's cost curves, read for many units and periods at once."""

    def __init__(self, fleet: Fleet, rates: Rates) -> None:
        self._rates = rates
        self._units = fleet.units
        self._cells = fleet.cells
        self._table = {
            name: np.ascontiguousarray(fleet.spans[name]) for name in fleet.spans.dtype.names
        }
        sizes = fleet.units["last"] - fleet.units["first"] + 1
        # Complex numbers sort by their real parts first, so one search finds every unit's span.
        owners = np.repeat(np.arange(len(sizes)), sizes)
        self._keys = owners + 1j * self._table["low_mw"]
        is_curved = (
            (self._table["c2"] != 0) | (self._table["c3"] != 0) | (self._table["ripple"] != 0)
        )
        self._is_curved = np.logical_or.reduceat(is_curved, fleet.units["first"]) | rates.is_curved
        self._widths_mw = (
            self._table["high_mw"][fleet.units["last"]]
            - self._table["low_mw"][fleet.units["first"]]
        )
        floors_mw = self._table["floor_mw"]
        roofs_mw = self._table["roof_mw"]
        is_first = (np.diff(owners, prepend=-1) > 0) | (np.diff(floors_mw, prepend=0) != 0)
        self.allowed = Allowed(owners[is_first], floors_mw[is_first], roofs_mw[is_first])
        self._ranges = is_first.cumsum() - 1
        self._nearby = min(int(sizes.max()) - 1, NEARBY_SPANS)
        self._has_ripples = bool(self._table["ripple"].any())
        self.any_is_curved = bool(self._is_curved.any())

    def spans(self, units: Indices, outputs_mw: Floats) -> Indices:
        found = np.searchsorted(self._keys, units + 1j * (outputs_mw + ROUNDING_MW), "right") - 1
        return np.asarray(np.maximum(found, self._units["first"][units]))

    def _cost(self, at: Indices, mw: Floats) -> Floats:
        table = self._table
        cost = table["c0"][at] + mw * table["c1"][at]
        if self.any_is_curved:
            cost += mw**2 * (table["c2"][at] + mw * table["c3"][at])
        if self._has_ripples:
            cost += table["ripple"][at] * np.abs(
                np.sin(table["frequency"][at] * (mw - table["origin_mw"][at]))
            )
        return np.asarray(cost)

    def costs(self, units: Indices, outputs_mw: Floats) -> Floats:
        at = self.spans(units, outputs_mw)
        costs = self._cost(at, outputs_mw)
        below = np.maximum(at - 1, self._units["first"][units])
        touches = outputs_mw <= self._table["high_mw"][below] + ROUNDING_MW
        costs[touches] = np.minimum(costs[touches], self._cost(below[touches], outputs_mw[touches]))
        return costs

    def reach_mw(self, ranges: Indices, periods: Indices) -> tuple[Floats, Floats]:
        """The part of each of some `allowed` ranges that its unit can reach in a period."""
        cells = self._cells[self.allowed.units[ranges], periods]
        low_mw = np.maximum(cells["low_mw"], self.allowed.floor_mw[ranges])
        high_mw = np.minimum(cells["high_mw"], self.allowed.roof_mw[ranges])
        return low_mw, np.maximum(high_mw, low_mw)

    def range_at(self, units: Indices, outputs_mw: Floats) -> Indices:
        """Positions in `allowed`."""
        return self._ranges[self.spans(units, outputs_mw)]

    def slots(
        self, units: Indices, outputs_mw: Floats, low_mw: Floats, high_mw: Floats, slot_scale: float
    ) -> Slots:
        """Their slopes rise. Where the cost's do not, they overstate it away from the output."""
        near = self.spans(units, outputs_mw)[:, None] + np.arange(
            1 - self._nearby, self._nearby + 1
        )
        near = np.clip(near, self._units["first"][units, None], self._units["last"][units, None])
        parts = [low_mw[:, None], high_mw[:, None], self._table["low_mw"][near]]
        if self.any_is_curved:
            steps_mw = (self._widths_mw * self._is_curved)[units, None] * (OFFSETS * slot_scale)
            middles_mw = np.where(self._is_curved[units], outputs_mw, low_mw)[:, None]
            parts += [middles_mw, middles_mw - steps_mw, middles_mw + steps_mw]
        points_mw = np.sort(np.clip(np.hstack(parts), low_mw[:, None], high_mw[:, None]), axis=1)
        owners, places = np.nonzero(np.diff(points_mw) > ROUNDING_MW)
        from_mw = points_mw[owners, places]
        to_mw = points_mw[owners, places + 1]
        whose = np.tile(units[owners], 2)
        ends_mw = np.concatenate([from_mw, to_mw])
        ends = self.costs(whose, ends_mw)[:, None]
        if self._rates.counted:
            ends = np.hstack([ends, self._rates.at(whose, ends_mw)])
        slopes = (ends[len(owners) :] - ends[: len(owners)]) / (to_mw - from_mw)[:, None]
        if not self._units["is_convex"].all():
            is_above = from_mw + to_mw > 2 * outputs_mw[owners]
            for column in slopes.T:
                column[:] = _rising(column, (owners, places), is_above, points_mw.shape)
        return Slots(owners, to_mw - from_mw, slopes[:, 0], slopes[:, 1:])

    def low_emitted(
        self, units: Indices, outputs_mw: Floats, low_mw: Floats, slots: Slots
    ) -> Floats:
        """What each range emits at its low end, by slots that are true at the output."""
        if not self._rates.counted:
            return np.zeros((len(units), 0))
        emitted = self._rates.at(units, outputs_mw)
        filled_mw = (outputs_mw - low_mw)[slots.owners] - slots.sum_before(slots.widths_mw)
        np.subtract.at(
            emitted, slots.owners, filled_mw.clip(0, slots.widths_mw)[:, None] * slots.emitting
        )
        return emitted


def _rising(
    slopes: Floats, at: tuple[Indices, Indices], is_above: Flags, shape: tuple[int, ...]
) -> Floats:
    """Slopes above the output are raised, and those below it lowered, until they never fall."""
    owners, places = at
    above, below = np.full((2, *shape), [[[-np.inf]], [[np.inf]]])
    above[owners[is_above], places[is_above]] = slopes[is_above]
    below[owners[~is_above], places[~is_above]] = slopes[~is_above]
    below = np.minimum.accumulate(below[:, ::-1], axis=1)[:, ::-1]
    steepest_below = np.where(np.isfinite(below), below, -np.inf).max(axis=1, keepdims=True)
    above = np.maximum(np.maximum.accumulate(above, axis=1), steepest_below)
    return np.where(is_above, above[at], below[at])
