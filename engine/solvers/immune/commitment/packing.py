"""Packs a case, whose units are all on line, into the arrays of a schedule's search."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from engine.model.case import Case
from engine.model.energy.rates import terms_of
from engine.model.reach import reach_of
from engine.model.unit import Unit
from engine.ranges import ROUNDING_MW
from engine.schema.cost_curve import CostPiece
from engine.solvers.formulation.balance import tangent
from engine.solvers.immune.commitment import arrays
from engine.solvers.immune.commitment.arrays import Antibody, Fleet, Workspace
from engine.solvers.immune.commitment.energy_packing import (
    budgets_of,
    idle_plans,
    stores_of,
    uses_of,
)
from engine.solvers.immune.commitment.reserve_packing import (
    requirements_of,
    stakes_of,
    unpriced_reserves,
)
from engine.solvers.immune.compiled.layout import Records, records_of

USUAL_PLAN_SHARE = 1.0


def pack(case: Case) -> Fleet:
    """All that the annealing needs of a case. No line is watched yet."""
    rows = []
    spans: list[dict[str, float]] = []
    steps: list[dict[str, float]] = []
    hours = case.period_hours
    least_start_prices = case.rates.start_prices.min(axis=0).tolist()
    for index, extra in enumerate(least_start_prices):
        unit = case.units[index]
        row = _unit(case, index)
        row["first"] = len(spans)
        spans += _spans(unit)
        row["last"] = len(spans) - 1
        row["first_step"] = len(steps)
        for after, cost in unit.start_steps:
            steps.append({"after": after / hours, "cost": (cost + extra) / hours})
        row["last_step"] = len(steps) - 1
        rows.append(row)
    units = records_of(arrays.UNIT, rows)
    fleet = Fleet(
        units=units,
        spans=records_of(arrays.SPAN, spans),
        steps=records_of(arrays.STEP, steps),
        cells=_cells(case, units),
        factors=np.zeros((len(units), 0)),
        limits_mw=np.zeros(0),
        requirements=requirements_of(case),
        stakes=stakes_of(case, units),
        budgets=budgets_of(case),
        uses=uses_of(case, units),
        prices=np.ascontiguousarray(case.rates.prices * case.rates.per_mwh),
        stores=stores_of(case, units),
    )
    _mark_stores_that_choose(case, fleet)
    return fleet


def _unit(case: Case, index: int) -> dict[str, float]:
    """A unit's own figures. It is later given its stakes, its uses and any store."""
    unit = case.units[index]
    hours = case.period_hours
    down_mw, up_mw = unit.ramps_mw
    start_mw, stop_mw = unit.edge_caps_mw
    return {
        "index": index,
        "down_mw": down_mw,
        "up_mw": up_mw,
        "start_mw": start_mw,
        "stop_mw": stop_mw,
        "reserve_ramp_mw": up_mw if case.reserve_within_ramp else math.inf,
        "min_up": unit.min_up_hours / hours if unit.can_stop else 0.0,
        "min_down": unit.min_down_hours / hours if unit.can_stop else 0.0,
        "before": unit.hours_before / hours if unit.hours_before else math.nan,
        "previous_mw": math.nan if unit.p_prev_mw is None else unit.p_prev_mw,
        "stop_cost": unit.stop_cost / hours,
        "first_use": 0,
        "end_use": 0,
        "first_stake": 0,
        "end_stake": 0,
        "store": arrays.NO_STORE,
        "can_stop": unit.can_stop,
        "ramps_bind": min(down_mw, up_mw) < unit.p_max_mw - unit.p_min_mw,
        "is_convex": _is_convex(case, index),
        "zones_cut_reserve": case.zoned_units_give_reserve and bool(unit.zones_mw),
    }


def _spans(unit: Unit) -> Iterator[dict[str, float]]:
    ranges_mw = unit.allowed_mw()
    for piece, low_mw, high_mw in _cut_at_zero(unit):
        middle_mw = (low_mw + high_mw) / 2
        floor_mw, roof_mw = next(one for one in ranges_mw if middle_mw <= one[1] + ROUNDING_MW)
        c0, c1, c2, c3 = piece.cubic
        ripple, frequency = piece.ripple
        bend = 2 * c2 + 6 * c3 * middle_mw
        yield {
            "low_mw": low_mw,
            "high_mw": high_mw,
            "floor_mw": floor_mw,
            "roof_mw": roof_mw,
            "c0": c0,
            "c1": c1,
            "c2": c2,
            "c3": c3,
            "ripple": ripple,
            "frequency": frequency,
            "origin_mw": piece.from_mw,
            "slope": piece.polynomial_slope(middle_mw) - max(bend, 0) * middle_mw,
            "bend": max(bend, 0),
            "is_convex": bend >= 0 and not ripple,
        }


def _cut_at_zero(unit: Unit) -> Iterator[tuple[CostPiece, float, float]]:
    """What a store draws has a corner there."""
    for piece, low_mw, high_mw in unit.smooth_spans():
        if unit.storage and low_mw < 0 < high_mw:
            yield from ((piece, low_mw, 0.0), (piece, 0.0, high_mw))
        else:
            yield piece, low_mw, high_mw


def _is_convex(case: Case, index: int) -> bool:
    unit = case.units[index]
    rates = (terms_of(one, unit, piece) for one in case.rates.counted for piece in unit.curve)
    uses_convexly = case.rates.bends_up[index] and all(
        one.least_bend(unit.p_min_mw, unit.p_max_mw) >= 0 for one in rates
    )
    return bool(not unit.zones_mw and unit.has_convex_cost and uses_convexly)


def _mark_stores_that_choose(case: Case, fleet: Fleet) -> None:
    """Where a unit is paid to run, a store's way in each period is a choice like a zone's side."""
    if case.stores and min(fleet.spans["c1"].min(), case.period_limits.extra_prices.min()) < 0:
        is_lossy = fleet.stores["charging"] * fleet.stores["discharging"] < 1
        fleet.units["is_convex"][fleet.stores["unit"][is_lossy]] = False


def _cells(case: Case, units: Records) -> Records:
    table = case.period_limits
    reach = reach_of(case).within(*case.rates.outputs_within_caps_mw)
    low_mw = reach.low_mw.copy()
    high_mw = reach.high_mw.copy()
    must_run = ~reach.can_rest
    # A unit that must run on has to stay within a ramp of where it can be next.
    for period in range(case.periods - 2, -1, -1):
        goes_on = must_run[period + 1] & reach.can_run[period + 1]
        low_mw[period, goes_on] = np.maximum(low_mw[period], low_mw[period + 1] - units["up_mw"])[
            goes_on
        ]
        high_mw[period, goes_on] = np.minimum(
            high_mw[period], high_mw[period + 1] + units["down_mw"]
        )[goes_on]
    cells = np.zeros(table.low_mw.T.shape, arrays.CELL)
    cells["low_mw"] = low_mw.T
    cells["high_mw"] = high_mw.T
    cells["bottom_mw"] = table.low_mw.T
    cells["top_mw"] = table.high_mw.T
    cells["extra_price"] = table.extra_prices.T
    start_prices = case.rates.start_prices / case.period_hours
    cells["start_price"] = (start_prices - start_prices.min(axis=0)).T  # Its steps have the rest.
    for number, budget in enumerate(case.budgets):
        cells["budget"][budget.unit, budget.periods] = number
    cells["is_out"] = table.is_out.T
    cells["must_run"] = must_run.T
    cells["must_rest"] = ~reach.can_run.T
    return cells


def new_antibody(case: Case) -> Antibody:
    antibody = Antibody(
        genes=np.zeros((len(case.units), case.periods), arrays.GENE),
        markets=np.zeros(case.periods, arrays.MARKET),
        reserves=unpriced_reserves(case),
        flows=np.zeros((case.periods, 0), arrays.FLOW),
        accounts=np.zeros(len(case.budgets) + len(case.rates.counted), arrays.ACCOUNT),
        plans=idle_plans(case),
    )
    follow_losses(case, antibody, slice(None))
    return antibody


def follow_losses(case: Case, antibody: Antibody, periods: slice) -> None:
    """Replace the loss formula with its tangent at the present outputs."""
    delivery, wanted_mw = tangent(case, periods, antibody.genes["mw"][:, periods].T)
    antibody.genes["delivery"][:, periods] = delivery.T
    antibody.markets["demand_mw"][periods] = wanted_mw


def new_workspace(fleet: Fleet) -> Workspace:
    size, periods = fleet.cells.shape
    most_stakes = (fleet.units["end_stake"] - fleet.units["first_stake"]).max()
    cooling = np.zeros(1, arrays.COOLING)
    cooling["plan_share"] = USUAL_PLAN_SHARE
    return Workspace(
        cooling=cooling,
        walk=np.zeros(1, arrays.WALK),
        stages=np.zeros(periods + 2, arrays.STAGE),
        labels=np.empty((periods + 2) * arrays.LABELS_PER_PERIOD, arrays.LABEL),
        levels=np.zeros(arrays.MOST_LEVELS, arrays.LEVEL),
        claims=np.zeros((periods, most_stakes), arrays.CLAIM),
        given_mw=np.zeros((len(fleet.stakes), periods)),
        order=np.arange(size, dtype=np.int64),
        idle=np.zeros(size, np.int64),
        random=np.zeros(1, np.uint64),
    )


def typical_price(case: Case) -> float:
    """The average cost at full output of the unit that a merit order needs for the mean demand."""
    tops_mw = case.period_limits.high_mw.mean(axis=0)
    full_mw = np.array([unit.p_max_mw for unit in case.units])
    costs = np.array([unit.curve[-1].cost_at(unit.p_max_mw) for unit in case.units])
    costs += case.rates.at(np.arange(len(full_mw)), full_mw) @ case.rates.mean_prices
    costs += case.period_limits.extra_prices.mean(axis=0) * full_mw
    averages = np.abs(costs) / np.abs(full_mw).clip(1e-3)
    tops_mw[[*case.stores, *case.link_units]] = 0.0  # What they give must come from somewhere.
    order = np.argsort(averages)
    needed = np.searchsorted(np.cumsum(np.abs(tops_mw[order])), case.demands_mw.mean())
    dear_enough = averages[order][min(int(needed), len(order) - 1) :]
    return float(next((price for price in dear_enough if price > 1e-3 * averages.mean()), 1.0))
