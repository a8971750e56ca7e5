"""The one plain check of a dispatch. It shares no code with any solver's model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.case import ROUNDING_MW, Case, Floats, Unit
from engine.errors import InputError

DEFAULT_TOLERANCE_MW = 1e-3
SOLVER_TOLERANCE_MW = 1e-6


@dataclass(frozen=True)
class Violation:
    """A broken rule: `balance`, `limit`, `zone`, `ramp` or `reserve`. Periods count from 0."""

    kind: str
    unit: str | None
    period: int
    mw: float


@dataclass(frozen=True, eq=False)
class Audit:
    """What a dispatch costs and breaks. Arrays have a row for each period."""

    outputs_mw: Floats
    unit_costs_per_h: Floats
    unit_reserves_mw: Floats
    loss_mw: Floats
    surplus_mw: Floats
    cost: float
    violations: tuple[Violation, ...]

    @property
    def reserve_mw(self) -> Floats:
        return np.asarray(self.unit_reserves_mw.sum(axis=1))


def cost_per_h(unit: Unit, outputs_mw: Floats) -> Floats:
    """A unit's cost at each output. Outside its limits the end pieces carry on."""
    costs = np.full(np.shape(outputs_mw), np.inf)
    curve = unit.curve
    on_curve_mw = np.clip(outputs_mw, curve[0].from_mw, curve[-1].to_mw)
    for piece in curve:
        cost = np.polyval(piece.cost[::-1], outputs_mw)
        if piece.valve:
            height, frequency = piece.valve
            cost = cost + np.abs(height * np.sin(frequency * (piece.from_mw - outputs_mw)))
        applies = (piece.from_mw - ROUNDING_MW <= on_curve_mw) & (
            on_curve_mw <= piece.to_mw + ROUNDING_MW
        )
        costs = np.where(applies, np.minimum(costs, cost), costs)
    return costs


def audit_dispatch(
    case: Case, outputs_mw: ArrayLike, tolerance_mw: float = DEFAULT_TOLERANCE_MW
) -> Audit:
    """Cost a dispatch and list each rule that it breaks by more than the tolerance."""
    outputs = np.array(outputs_mw, dtype=float, ndmin=2)
    if outputs.shape != (case.periods, len(case.units)) or not np.isfinite(outputs).all():
        raise InputError(
            f"The dispatch needs a finite output for each of {len(case.units)} units "
            f"in each of {case.periods} period(s)."
        )
    costs, reserves_mw = np.zeros_like(outputs), np.zeros_like(outputs)
    violations: list[Violation] = []

    def check(kind: str, name: str | None, excess_mw: Floats) -> None:
        violations.extend(
            Violation(kind, name, int(period), float(excess_mw[period]))
            for period in np.flatnonzero(excess_mw > tolerance_mw)
        )

    for index, unit in enumerate(case.units):
        output = outputs[:, index]
        if not unit.online:
            check("limit", unit.name, np.abs(output))
            continue
        costs[:, index] = cost_per_h(unit, output)
        reserves_mw[:, index] = np.clip(unit.p_max_mw - output, 0, unit.reserve_cap_mw)
        check("limit", unit.name, np.maximum(unit.p_min_mw - output, output - unit.p_max_mw))
        for low_mw, high_mw in unit.zones_mw:
            check("zone", unit.name, np.minimum(output - low_mw, high_mw - output))
        rise_mw = np.diff(output, prepend=output[0] if unit.p_prev_mw is None else unit.p_prev_mw)
        down_mw, up_mw = unit.ramps_mw
        check("ramp", unit.name, np.maximum(rise_mw - up_mw, -rise_mw - down_mw))

    running_mw = outputs * [unit.online for unit in case.units]
    loss_mw = case.loss.total_mw(running_mw) if case.loss else np.zeros(case.periods)
    surplus_mw = running_mw.sum(axis=1) - loss_mw - case.demands_mw
    check("balance", None, np.abs(surplus_mw))
    check("reserve", None, case.reserves_mw - reserves_mw.sum(axis=1))
    violations.sort(key=lambda violation: violation.period)
    cost = float(costs.sum() * case.period_hours)
    return Audit(outputs, costs, reserves_mw, loss_mw, surplus_mw, cost, tuple(violations))
