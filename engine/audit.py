"""The one plain check of a dispatch. It shares no code with any solver's model."""

from __future__ import annotations

from collections.abc import Sequence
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


def costs_per_h(units: Sequence[Unit], outputs_mw: Floats) -> Floats:
    """Each unit's cost, with a column of outputs for each. Past its ends a curve carries on."""
    pieces = [(index, piece) for index, unit in enumerate(units) for piece in unit.curve]
    owners = [index for index, _ in pieces]
    table = [(p.from_mw, p.to_mw, *p.cubic, *(p.valve or (0, 0))) for _, p in pieces]
    from_mw, to_mw, c0, c1, c2, c3, e, f = np.array(table).T
    ends_mw = np.array([(unit.curve[0].from_mw, unit.curve[-1].to_mw) for unit in units]).T
    p, on_curve_mw = outputs_mw[:, owners], np.clip(outputs_mw, *ends_mw)[:, owners]
    costs = c0 + c1 * p + c2 * p**2 + c3 * p**3 + np.abs(e * np.sin(f * (from_mw - p)))
    applies = (from_mw - ROUNDING_MW <= on_curve_mw) & (on_curve_mw <= to_mw + ROUNDING_MW)
    firsts = np.searchsorted(owners, np.arange(len(units)))
    return np.minimum.reduceat(np.where(applies, costs, np.inf), firsts, axis=1)


def audit_dispatch(
    case: Case, outputs_mw: ArrayLike, tolerance_mw: float = DEFAULT_TOLERANCE_MW
) -> Audit:
    """Cost a dispatch and list each rule that it breaks by more than the tolerance."""
    units, outputs = case.units, np.array(outputs_mw, dtype=float, ndmin=2)
    if outputs.shape != (case.periods, len(units)) or not np.isfinite(outputs).all():
        raise InputError(
            f"The dispatch needs a finite output for each of {len(units)} units "
            f"in each of {case.periods} period(s)."
        )
    names, online = [unit.name for unit in units], np.array([unit.online for unit in units])
    table = [(u.p_min_mw, u.p_max_mw, u.reserve_cap_mw, *u.ramps_mw, u.p_prev_mw) for u in units]
    low_mw, high_mw, cap_mw, down_mw, up_mw, previous_mw = np.array(table, dtype=float).T
    violations: list[Violation] = []

    def check(kind: str, excess_mw: Floats, owners: Sequence[str | None] = (None,)) -> None:
        for period, column in np.argwhere(excess_mw > tolerance_mw).tolist():
            violations.append(
                Violation(kind, owners[column], period, float(excess_mw[period, column]))
            )

    check("limit", np.maximum(low_mw * online - outputs, outputs - high_mw * online), names)

    zoned = [index for index in case.online for _ in units[index].zones_mw]
    zones_mw = np.reshape(
        [zone for index in case.online for zone in units[index].zones_mw], (-1, 2)
    )
    depth_mw = np.minimum(outputs[:, zoned] - zones_mw[:, 0], zones_mw[:, 1] - outputs[:, zoned])
    check("zone", depth_mw, [names[index] for index in zoned])

    start_mw = np.where(np.isnan(previous_mw), outputs[0], previous_mw)
    rise_mw = np.diff(outputs, axis=0, prepend=start_mw[None]) * online
    check("ramp", np.maximum(rise_mw - up_mw, -rise_mw - down_mw), names)

    loss_mw = case.loss.total_mw(outputs * online) if case.loss else np.zeros(case.periods)
    surplus_mw = (outputs * online).sum(axis=1) - loss_mw - case.demands_mw
    check("balance", np.abs(surplus_mw)[:, None])

    reserves_mw = np.clip(high_mw - outputs, 0, cap_mw)
    check("reserve", (case.reserves_mw - reserves_mw.sum(axis=1))[:, None])

    violations.sort(key=lambda violation: violation.period)
    costs = np.where(online, costs_per_h(units, outputs), 0.0)
    cost = float(costs.sum() * case.period_hours)
    return Audit(outputs, costs, reserves_mw, loss_mw, surplus_mw, cost, tuple(violations))
