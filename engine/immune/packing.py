"""Packs a case, whose units are all on line, into the search's arrays."""

from __future__ import annotations

from bisect import bisect_right
from typing import Any

import numpy as np

from engine.case import ROUNDING_MW, Case, CostPiece, Unit
from engine.immune import layout
from engine.immune.layout import Fleet, Pool, Workspace
from engine.immune.multipliers import Multipliers


def pack_fleet(case: Case) -> Fleet:
    units: list[tuple[Any, ...]] = []
    corners: list[tuple[Any, ...]] = []
    for index, unit in enumerate(case.units):
        start_mw = unit.window_mw(unit.p_prev_mw)
        range_mw = start_mw if case.periods == 1 else (unit.p_min_mw, unit.p_max_mw)
        first = len(corners)
        corners += _corners(unit, *range_mw)
        reserve = (unit.p_max_mw, unit.reserve_cap_mw, unit.knee_mw)
        b0 = case.loss.b0[index] if case.loss else 0.0
        units.append((*range_mw, *start_mw, *unit.ramps_mw, *reserve, b0, first, len(corners) - 1))
    periods = np.zeros(case.periods, layout.PERIOD)
    periods["demand_mw"] = case.demands_mw + (case.loss.b00_mw if case.loss else 0.0)
    periods["reserve_mw"] = case.reserves_mw
    loss_b = np.ascontiguousarray(case.loss.symmetric_b) if case.loss else np.zeros((0, 0))
    return Fleet(np.array(units, layout.UNIT), np.array(corners, layout.CORNER), periods, loss_b)


def _corners(unit: Unit, low_mw: float, high_mw: float) -> list[tuple[Any, ...]]:
    curve = unit.curve
    starts_mw = [piece.from_mw for piece in curve]
    points = {unit.knee_mw, *starts_mw}
    points.update(edge for zone in unit.zones_mw for edge in zone)
    points.update(cusp for piece in curve for cusp in piece.cusps_mw())
    inside = (point for point in points if low_mw + ROUNDING_MW < point < high_mw - ROUNDING_MW)
    points_mw = sorted({low_mw, high_mw, *inside})

    def piece_at(output_mw: float) -> CostPiece:
        return curve[max(bisect_right(starts_mw, output_mw) - 1, 0)]

    def zone_at(output_mw: float) -> tuple[float, float] | None:
        for zone in unit.zones_mw:
            if zone[0] + ROUNDING_MW < output_mw < zone[1] - ROUNDING_MW:
                return zone
        return None

    rows = []
    below: tuple[float, float] | None = None  # Cost and slope at the top of an open stretch.
    for here_mw, next_mw in zip(points_mw, [*points_mw[1:], high_mw], strict=True):
        middle_mw = (here_mw + next_mw) / 2
        piece, zone = piece_at(middle_mw), zone_at(middle_mw)
        cost_above = cost = piece.cost_at(here_mw)
        if len(curve) > 1:
            sides = (piece_at(here_mw - ROUNDING_MW), piece_at(here_mw + ROUNDING_MW))
            cost = min(side.cost_at(here_mw) for side in sides)
        no_jump = cost + 1e-9 * (1 + abs(cost))
        rows.append((
            here_mw, cost, *piece.cubic, piece.signed_ripple(middle_mw), piece.ripple[1],
            piece.from_mw, *(zone or (0.0, 0.0)),
            piece.slope(here_mw, middle_mw), below[1] if below else 0.0,
            zone_at(here_mw) is None, zone is not None,
            next_mw > here_mw and zone is None and cost_above <= no_jump,
            below is not None and below[0] <= no_jump,
        ))  # fmt: skip
        below = None if zone else (piece.cost_at(next_mw), piece.slope(next_mw, middle_mw))
    return rows


def typical_price(fleet: Fleet) -> float:
    """The size of an incremental cost in this fleet, in $/MWh, to scale tolerances by."""
    corners = fleet.corners
    slopes = np.abs(corners["c1"] + 2 * corners["c2"] * corners["mw"])
    return max(float(slopes.mean()), 1e-3)


def new_pool(fleet: Fleet, antibodies: int, seed: int, multipliers: Multipliers) -> Pool:
    slots = layout.FIRST_ANTIBODY + antibodies
    run = np.zeros(1, layout.RUN)
    run["antibodies"] = antibodies
    run["leader"] = layout.FIRST_ANTIBODY
    run["best_cost"] = np.inf
    run["price_scale"] = typical_price(fleet)
    run["has_losses"] = fleet.loss_b.size > 0
    run["has_smooth_units"] = (fleet.corners["can_rise"] & (fleet.corners["ripple"] == 0)).any()
    run["heat"] = np.abs(fleet.corners["ripple"]).mean()
    return Pool(
        genes=np.zeros((slots, len(fleet.periods), len(fleet.units)), layout.GENE),
        totals=np.zeros((slots, len(fleet.periods)), layout.TOTAL),
        ages=np.zeros(slots, np.int64),
        values=np.zeros(slots),
        shifts=multipliers.shifts,
        penalties=multipliers.penalties,
        run=run,
        random=np.array([seed % 2**64], np.uint64),
    )


def new_workspace(fleet: Fleet) -> Workspace:
    size = len(fleet.units)
    stages = min(size, layout.EXCHANGE_UNITS) + 1
    return Workspace(
        arms=np.zeros(2 * size, layout.ARM),
        options=np.zeros(len(fleet.corners), layout.OPTION),
        survey=np.zeros(size, layout.SURVEY),
        contested=np.arange(size, dtype=np.int64),
        core=np.zeros(stages, np.int64),
        exchange=np.zeros((stages, layout.EXCHANGE_WIDTH), layout.EXCHANGE_STATE),
        trade=np.zeros((layout.TRADE_PERIODS, layout.TRADE_WIDTH), layout.TRADE_STATE),
        trade_sizes=np.zeros(layout.TRADE_PERIODS, np.int64),
        unsettled=np.zeros(size, np.bool_),
        splice=np.zeros((len(fleet.periods), 2), np.int64),
    )
