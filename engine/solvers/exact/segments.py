"""A unit's allowed outputs as smooth segments, each with straight lines under its cost and
under what it emits and burns.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from engine.model.energy.rates import Counted, rate_at, slope_at, terms_of
from engine.model.unit import Unit
from engine.ranges import ROUNDING_MW, Range
from engine.schema.cost_curve import CostPiece
from engine.schema.fuel import Fuel
from engine.schema.pollutant import Emission

Line = tuple[float, float]
"""Intercept in $/h and slope in $/MWh."""

CLOSE_MW = 1e-6
APART_MW = 2e-5
NEGLIGIBLE_SHARE = 1e-12


@dataclass(frozen=True, eq=False)
class Segment:
    """A span with no zone, cusp, change of piece or inflection of the polynomial inside."""

    piece: CostPiece
    low_mw: float
    high_mw: float
    tangents_mw: tuple[float, ...] = ()
    emissions: tuple[Emission, ...] = ()
    """For each pollutant and fuel that counts."""

    def holds(self, output_mw: float) -> bool:
        return self.low_mw - CLOSE_MW <= output_mw <= self.high_mw + CLOSE_MW

    @property
    def middle_mw(self) -> float:
        return (self.low_mw + self.high_mw) / 2

    def bend(self, output_mw: float) -> float:
        """The second derivative of the cost."""
        ripple = self.piece.ripple_at(output_mw) * self.piece.ripple[1] ** 2
        return self._polynomial_bend(output_mw) - ripple

    def _polynomial_bend(self, output_mw: float) -> float:
        return 2 * self.piece.cubic[2] + 6 * self.piece.cubic[3] * output_mw

    @property
    def is_convex(self) -> bool:
        height, frequency = self.piece.ripple
        least = min(self._polynomial_bend(self.low_mw), self._polynomial_bend(self.high_mw))
        return least >= height * frequency**2 - 1e-15

    @cached_property
    def lines(self) -> list[Line]:
        """Lines that lie under the cost everywhere on the segment, by their slopes."""
        piece = self.piece
        low_mw = self.low_mw
        high_mw = self.high_mw
        width_mw = high_mw - low_mw
        if width_mw < ROUNDING_MW:
            return [(piece.cost_at(low_mw), 0.0)]
        chord = (piece.cost_at(high_mw) - piece.cost_at(low_mw)) / width_mw
        start, end = (piece.slope(at_mw, self.middle_mw) for at_mw in (low_mw, high_mw))
        # On one arch the cost bends up, then down, then up at most. So a chord that leaves under
        # the curve at both ends stays under it.
        if start + 1e-12 >= chord >= end - 1e-12 or self._polynomial_bend(self.middle_mw) <= 0:
            return [(piece.cost_at(low_mw) - chord * low_mw, chord)]
        points_mw = sorted({low_mw, self.middle_mw, high_mw, *self.tangents_mw})
        if self.is_convex:
            slopes = [piece.slope(at_mw, self.middle_mw) for at_mw in points_mw]
            return [
                (piece.cost_at(at_mw) - slope * at_mw, slope)
                for at_mw, slope in zip(points_mw, slopes, strict=True)
            ]
        # Otherwise: a chord under the concave ripple, plus tangents under the convex polynomial.
        ripple_slope = (piece.ripple_at(high_mw) - piece.ripple_at(low_mw)) / width_mw
        ripple_start = piece.ripple_at(low_mw) - ripple_slope * low_mw
        return [
            (
                ripple_start + piece.polynomial_at(at_mw) - piece.polynomial_slope(at_mw) * at_mw,
                ripple_slope + piece.polynomial_slope(at_mw),
            )
            for at_mw in points_mw
        ]

    @cached_property
    def slots(self) -> list[tuple[float, ...]]:
        """From left to right: a width in MW, and the slopes there of the cost and of each rate."""
        curves = [
            _steps(lines, self.low_mw, self.high_mw) for lines in (self.lines, *self.emission_lines)
        ]
        slots = []
        from_mw = self.low_mw
        for to_mw in sorted(to_mw for steps in curves for to_mw, _ in steps):
            if to_mw - from_mw > ROUNDING_MW:
                middle = ((from_mw + to_mw) / 2,)
                slopes = (
                    steps[min(bisect_left(steps, middle), len(steps) - 1)][1] for steps in curves
                )
                slots.append((to_mw - from_mw, *slopes))
                from_mw = to_mw
        return slots

    def modelled_cost(self, output_mw: float) -> float:
        return _highest(self.lines, output_mw)

    def shortfall(self, output_mw: float) -> float:
        """How far the lines are under the cost at an output, in $/h."""
        return self.piece.cost_at(output_mw) - self.modelled_cost(output_mw)

    @property
    def emits_convexly(self) -> bool:
        return all(one.least_bend(self.low_mw, self.high_mw) >= 0 for one in self.emissions)

    @cached_property
    def emission_lines(self) -> list[list[Line]]:
        """Under each rate: tangents to it, less a parabola that makes it convex if it is not."""
        low_mw = self.low_mw
        high_mw = self.high_mw
        found = []
        for emission in self.emissions:
            at_mw = np.unique([low_mw, self.middle_mw, high_mw, *self.tangents_mw])
            at_mw = at_mw[:1] if emission.is_straight else at_mw
            sag = min(emission.least_bend(low_mw, high_mw), 0.0) / 2
            amounts = rate_at(emission.terms, at_mw) + sag * (at_mw - low_mw) * (high_mw - at_mw)
            slopes = slope_at(emission.terms, at_mw) + sag * (low_mw + high_mw - 2 * at_mw)
            found.append(
                list(zip((amounts - slopes * at_mw).tolist(), slopes.tolist(), strict=True))
            )
        return found

    def modelled_amounts(self, output_mw: float) -> list[float]:
        return [_highest(lines, output_mw) for lines in self.emission_lines]

    def understates_emissions(self, output_mw: float) -> bool:
        amounts = (rate_at(one.terms, output_mw) for one in self.emissions)
        return any(
            amount - modelled > NEGLIGIBLE_SHARE * abs(amount)
            for amount, modelled in zip(amounts, self.modelled_amounts(output_mw), strict=True)
        )

    def with_tangents(self, *points_mw: float) -> Segment:
        return replace(self, tangents_mw=(*self.tangents_mw, *points_mw))

    def part(self, low_mw: float, high_mw: float) -> Segment:
        tangents_mw = tuple(at_mw for at_mw in self.tangents_mw if low_mw < at_mw < high_mw)
        return Segment(self.piece, low_mw, high_mw, tangents_mw, self.emissions)

    def cut(self, points_mw: list[float]) -> list[Segment]:
        inside = {at for at in points_mw if self.low_mw + CLOSE_MW < at < self.high_mw - CLOSE_MW}
        return [self.part(*ends) for ends in pairwise([self.low_mw, *sorted(inside), self.high_mw])]


def _highest(lines: list[Line], output_mw: float) -> float:
    return max(intercept + slope * output_mw for intercept, slope in lines)


def _steps(lines: list[Line], low_mw: float, high_mw: float) -> list[tuple[float, float]]:
    """The highest of some lines, from left to right: where each ends, and its slope."""
    steps = []
    from_mw = low_mw
    for (intercept, slope), following in zip_longest(lines, lines[1:]):
        to_mw = high_mw
        if following is not None:
            if following[1] <= slope:
                continue
            to_mw = min((intercept - following[0]) / (following[1] - slope), to_mw)
        if to_mw - from_mw > ROUNDING_MW:
            steps.append((to_mw, slope))
            from_mw = to_mw
    return steps


def segments_of(unit: Unit, window_mw: Range, counted: tuple[Counted, ...] = ()) -> list[Segment]:
    segments = []
    for piece, low_mw, high_mw in unit.smooth_spans(window_mw):
        _, _, square, cube = piece.cubic
        emissions = tuple(terms_of(one, unit, piece) for one in counted)
        whole = Segment(piece, low_mw, high_mw, (), emissions)
        segments += whole.cut([-square / (3 * cube)] if cube else [])
    has_fuel_cap = any(isinstance(one, Fuel) and one.cap is not None for one in counted)
    return _apart_at_jumps(segments) if has_fuel_cap else segments


def _apart_at_jumps(segments: list[Segment]) -> list[Segment]:
    """Where pieces meet the cheaper applies, so the dearer may not be used there to save a fuel."""
    ends_mw = [[one.low_mw, one.high_mw] for one in segments]
    for number, (below, above) in enumerate(pairwise(segments)):
        at_mw = above.low_mw
        under, over = ([rate_at(e.terms, at_mw) for e in one.emissions] for one in (below, above))
        if below.high_mw != at_mw or np.allclose(under, over, rtol=1e-9):
            continue
        if below.piece.cost_at(at_mw) <= above.piece.cost_at(at_mw):
            ends_mw[number + 1][0] += APART_MW
        else:
            ends_mw[number][1] -= APART_MW
    pairs = zip(segments, ends_mw, strict=True)
    return [one.part(low_mw, high_mw) for one, (low_mw, high_mw) in pairs if low_mw <= high_mw]


def segment_at(segments: list[Segment], output_mw: float) -> Segment:
    """The cheapest segment that holds an output, or else the nearest."""
    holding = [segment for segment in segments if segment.holds(output_mw)]
    if holding:
        return min(holding, key=lambda segment: segment.piece.cost_at(output_mw))
    return min(segments, key=lambda s: max(s.low_mw - output_mw, output_mw - s.high_mw))


OFF = Segment(CostPiece(0.0, 0.0, (0.0,)), 0.0, 0.0)
"""What a unit that does not run is on."""
