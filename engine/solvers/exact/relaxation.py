"""What is known so far under the true costs and losses. It only ever gets tighter."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np

from engine.model.case import Case
from engine.model.network.flowgates import NO_CONTINGENCY
from engine.model.reach import reach_of
from engine.ranges import Flags, Floats
from engine.solvers.choosing import SHORTCUTS, supports
from engine.solvers.exact.segments import Segment, segments_of
from engine.solvers.formulation import lines
from engine.solvers.trace import Trace

FIRST_TANGENTS = 7
NEGLIGIBLE_COST = 1e-8
OUTAGE_OVERLOAD_PRICE = 0.05


class Relaxation:
    """The segments, tangents and flowgates known so far. Its least cost is a lower bound."""

    def __init__(self, case: Case, trace: Trace) -> None:
        self.case = case
        self._trace = trace
        reach = reach_of(case).within(*case.rates.outputs_within_caps_mw)
        self.can_rest = reach.can_rest
        first_segments = cache(lambda index, *window: _first_segments(case, index, *window))
        windows = zip(
            reach.can_run.tolist(), reach.low_mw.tolist(), reach.high_mw.tolist(), strict=True
        )
        self.segments: list[list[list[Segment]]] = [
            [] if trace.is_set() else list(map(first_segments, count(), *period))
            for period in windows
        ]
        """For each period and unit. Cells may share a list, so none is changed in place."""
        self.full_lines = lines.NO_KEYS
        """The keys of the lines that have rows."""
        self.may_overload = False
        # With starts each round is dear, so stores choose their way from the first.
        self.directed = np.full(reach.can_rest.shape, case.has_starts)
        self.twins = _interchangeable_units(case)
        # With B = F'F the loss is a sum of squares, and tangents under each bound it from below.
        self.loss_factors: Floats | None = None
        self.loss_points: list[list[Floats]] = [[] for _ in range(case.periods)]
        self.exact_losses = False
        if case.loss is not None:
            values, vectors = np.linalg.eigh(case.loss.symmetric_b)
            noise = 1e-13 * np.abs(values).max()
            self.exact_losses = bool(values.min() < -noise)
            if not self.exact_losses:
                self.loss_factors = (vectors[:, values > noise] * np.sqrt(values[values > noise])).T
                low_mw, high_mw = np.array([(u.p_min_mw, u.p_max_mw) for u in case.units]).T
                for period, demand_mw in enumerate(case.demands_mw):
                    loading = (demand_mw - low_mw.sum()) / max((high_mw - low_mw).sum(), 1e-9)
                    self.loss_points[period].append(low_mw + loading * (high_mw - low_mw))

    def tighten(self, outputs_mw: Floats) -> bool:
        """Make the model exact at a dispatch. False if it already was."""
        changed = self.add_full_lines(outputs_mw)
        for period, row_mw in enumerate(outputs_mw):
            if self._trace.is_set():
                break
            for index, output_mw in enumerate(row_mw.tolist()):
                if self._tighten_unit(period, index, output_mw):
                    changed = True
                    for twin in self.twins.get(index, ()):
                        self._tighten_unit(period, twin, output_mw)
            points = self.loss_points[period]
            if points and min(np.abs(row_mw - point).max() for point in points) > 1e-5:
                points.append(row_mw.copy())
                changed = True
        return changed

    def direct(self, burning: Flags) -> bool:
        """Make each store that burns energy choose its way. False if all of them already do."""
        is_new = (burning & ~self.directed).any(axis=0)
        self.directed[:, is_new] = True
        return bool(is_new.any())

    def add_full_lines(self, outputs_mw: Floats) -> bool:
        """With starts each round is dear, so a line gets its rows in all periods at once."""
        case = self.case
        full = lines.newly_full(case, slice(None), outputs_mw, self.full_lines, 0.999)
        if case.has_starts:
            full = lines.in_every_period(
                case, np.unique(lines.flowgates_of(case, full)), case.periods
            )
        self.full_lines = np.union1d(self.full_lines, full)
        return bool(len(full))

    def overload_prices(self) -> Floats | None:
        """Where lines may be overloaded, one after a loss gives way first."""
        if not (self.may_overload and len(self.full_lines)):
            return None
        flowgates = lines.flowgates_of(self.case, self.full_lines)
        is_after_contingency = (
            self.case.flowgates.lines_and_contingencies(flowgates)[1] != NO_CONTINGENCY
        )
        return np.where(is_after_contingency, OUTAGE_OVERLOAD_PRICE, 1.0)

    def _tighten_unit(self, period: int, index: int, output_mw: float) -> bool:
        changed = False
        segments = []
        for segment in self.segments[period][index]:
            if not segment.holds(output_mw) or not (
                segment.shortfall(output_mw) >= NEGLIGIBLE_COST
                or (self.case.rates.is_curved[index] and segment.understates_emissions(output_mw))
            ):
                segments.append(segment)
            elif segment.is_convex and segment.emits_convexly:
                at_mw = min(max(output_mw, segment.low_mw), segment.high_mw)
                segments.append(segment.with_tangents(at_mw))
                changed = True
            else:
                parts = segment.cut([output_mw])
                segments += parts
                changed |= len(parts) > 1
        self.segments[period][index] = segments
        return changed


def _first_segments(
    case: Case, index: int, can_run: bool, low_mw: float, high_mw: float
) -> list[Segment]:
    unit = case.units[index]
    segments = []
    for segment in segments_of(unit, (low_mw, high_mw), case.rates.counted) if can_run else ():
        if (any(segment.piece.cubic[2:]) or case.rates.is_curved[index]) and segment.is_convex:
            points_mw = np.linspace(segment.low_mw, segment.high_mw, FIRST_TANGENTS + 1)
            segments.append(segment.with_tangents(*points_mw[1:-1].tolist()))
        else:
            segments.append(segment)
    return segments


def _interchangeable_units(case: Case) -> dict[int, list[int]]:
    """For each unit, the group of those that can swap outputs at no cost."""
    if (
        case.loss is not None
        or case.periods > 1
        or case.has_starts
        or not supports(SHORTCUTS, case)
    ):
        return {}
    groups = defaultdict(list)
    for index, unit in enumerate(case.units):
        cost = unit.cost[1:]  # The constant term plays no part.
        groups[replace(unit, name="", cost=cost)].append(index)
    return {index: group for group in groups.values() if len(group) > 1 for index in group}
