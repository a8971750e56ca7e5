"""Plain causes of infeasibility in a case with starts, or with limits that vary. Each is a
proof.
"""

from __future__ import annotations

import numpy as np

from engine.model.case import Case
from engine.model.reach import Reach, periods_owed, reach_of
from engine.ranges import Floats
from engine.rules.reserve import held_at_mw
from engine.solvers.outcome import StopFlag, raise_if_stopped
from engine.wording import figure, listing, mw


def commitment_faults(case: Case, tolerance_mw: float, stop: StopFlag | None) -> tuple[str, ...]:
    reach = reach_of(case)
    least_mw, most_mw = reach.given_mw
    for period in range(case.periods):
        raise_if_stopped(stop)
        stranded = np.flatnonzero(~reach.can_run[period] & ~reach.can_rest[period]).tolist()
        reasons = [_stranded(case, reach, period, index) for index in stranded[:20]]
        if not reasons and case.more_always_serves_more(least_mw[period], most_mw[period]):
            demand_mw = float(case.demands_mw[period])
            if (short_mw := demand_mw - case.served_mw(most_mw[period])) > tolerance_mw:
                reasons = [_too_little(case, period, most_mw[period], short_mw)]
            elif (over_mw := case.served_mw(least_mw[period]) - demand_mw) > tolerance_mw:
                reasons = [_too_much(case, period, least_mw[period], over_mw)]
            else:
                reasons = _reserve_faults(case, reach, period, tolerance_mw)
        if reasons:
            return tuple(
                f"{case.clock.title(period)}: " * case.is_schedule + one for one in reasons
            )
    return ()


def _stranded(case: Case, reach: Reach, period: int, index: int) -> str:
    unit = case.units[index]
    table = case.period_limits
    cell = (period, index)
    owed_on, owed_off = (period < owed[index] for owed in periods_owed(case))
    if table.must_rest[cell]:
        why = f"minimum up time of {figure(unit.min_up_hours)} h" if owed_on else "stop cap"
        return f"{unit.name} is pinned off, but its {why} keeps it on."
    if not np.isnan(table.pinned_mw[cell]):
        return f"{unit.name} cannot reach its pin at {mw(table.pinned_mw[cell])} in time."
    if owed_off:
        return (
            f"{unit.name} must give {mw(table.low_mw[cell])}, but its minimum down time of "
            f"{figure(unit.min_down_hours)} h keeps it off."
        )
    if not (reach.can_run[period - 1, index] if period else (unit.hours_before or 1) > 0):
        return (
            f"{unit.name} must give {mw(table.low_mw[cell])}, but can start at no more than "
            f"{mw(unit.edge_caps_mw[0])}."
        )
    low_mw, high_mw = (
        float(ends[period - 1, index]) if period else unit.p_prev_mw or 0.0
        for ends in (reach.low_mw, reach.high_mw)
    )
    down_mw, up_mw = unit.ramps_mw
    if (over_mw := low_mw - down_mw - table.high_mw[cell]) > 0:
        return (
            f"{unit.name} can ramp down only to {mw(low_mw - down_mw)}, which is "
            f"{mw(over_mw)} above the {mw(table.high_mw[cell])} available."
        )
    return (
        f"{unit.name} can ramp up only to {mw(high_mw + up_mw)}, which is "
        f"{mw(table.low_mw[cell] - high_mw - up_mw)} under the {mw(table.low_mw[cell])} "
        f"that it must give."
    )


def _shares(case: Case, parts: dict[str, Floats]) -> list[str]:
    """Each cause that counts, with its MW and its units."""
    named = ((text, part_mw, np.flatnonzero(part_mw > 1e-6)) for text, part_mw in parts.items())
    return [
        f"{mw(part_mw[owners].sum())} {text} ({listing([case.units[n].name for n in owners], 3)})"
        for text, part_mw, owners in named
        if len(owners)
    ]


def _too_little(case: Case, period: int, most_mw: Floats, short_mw: float) -> str:
    table = case.period_limits
    demand_mw = float(case.demands_mw[period])
    available_mw = table.high_mw[period] * ~table.is_out[period]
    is_owed = period < periods_owed(case)[1]
    is_pinned = table.must_rest[period]
    held_mw = available_mw - most_mw
    causes = _shares(
        case,
        {
            "is not available": np.array([unit.p_max_mw for unit in case.units]) - available_mw,
            "is kept off by minimum down times": held_mw * is_owed,
            "is pinned off": held_mw * (is_pinned & ~is_owed),
            "is beyond ramps and start caps": held_mw * ~(is_pinned | is_owed),
        },
    )
    text = (
        f"Demand of {mw(demand_mw)} is {mw(short_mw)} above the {mw(demand_mw - short_mw)} "
        f"that the units can give{' after losses' * bool(case.loss)}."
    )
    return f"{text} Of their other capacity, {'; '.join(causes)}." if causes else text


def _too_much(case: Case, period: int, least_mw: Floats, over_mw: float) -> str:
    table = case.period_limits
    demand_mw = float(case.demands_mw[period])
    floor_mw = np.minimum(table.low_mw[period], least_mw)
    is_owed = (period < periods_owed(case)[0]) & ~table.must_run[period]
    must_mw = floor_mw * (table.must_run[period] | is_owed)
    causes = _shares(
        case,
        {
            "cannot stop, or is required": must_mw * ~is_owed,
            "is kept on by minimum up times": must_mw * is_owed,
            "cannot ramp down in time": least_mw - must_mw,
        },
    )
    text = (
        f"Demand of {mw(demand_mw)} is {mw(over_mw)} below the {mw(demand_mw + over_mw)} that "
        f"must run"
    )
    return f"{text}: {'; '.join(causes)}." if causes else f"{text}."


def _reserve_faults(case: Case, reach: Reach, period: int, tolerance_mw: float) -> list[str]:
    required_mw = float(case.reserves_mw[period])
    demand_mw = float(case.demands_mw[period])
    if required_mw <= 0:
        return []
    can_run = reach.can_run[period]
    tops_mw = case.period_limits.high_mw[period]
    held_mw = held_at_mw(reach.low_mw[period], tops_mw, case.figures.reserve_cap_mw)
    most_mw = float(held_mw @ can_run)
    if case.loss is None:
        both_mw = np.minimum(tops_mw, reach.high_mw[period] + held_mw) * can_run
        most_mw = min(
            most_mw,
            float(np.where(reach.can_rest[period], np.maximum(both_mw, 0), both_mw).sum())
            - demand_mw,
        )
    if required_mw - most_mw <= tolerance_mw:
        return []
    return [
        f"Reserve of {mw(required_mw)} is {mw(required_mw - most_mw)} out of reach: at a "
        f"demand of {mw(demand_mw)} the units can hold at most {mw(most_mw)}."
    ]
