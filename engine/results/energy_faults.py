"""A store or a budget that cannot be kept, whatever the other units do. Each is a proof."""

from __future__ import annotations

from engine.model.case import Case
from engine.model.energy.budgets import Budget
from engine.model.reach import reach_of
from engine.ranges import Floats
from engine.wording import figure, mwh


def run_faults(case: Case, tolerance_mwh: float) -> tuple[str, ...]:
    if not (case.stores or case.budgets):
        return ()
    least_mw, most_mw = reach_of(case).given_mw
    faults = [_store_fault(case, n, least_mw[:, n], tolerance_mwh) for n in case.stores]
    for budget in case.budgets:
        cells = (budget.periods, budget.unit)
        reach_mwh = (float(mw[cells].sum()) * case.period_hours for mw in (least_mw, most_mw))
        faults.append(_budget_fault(case, budget, *reach_mwh, tolerance_mwh=tolerance_mwh))
    return tuple(filter(None, faults))[:20]


def _budget_fault(
    case: Case, budget: Budget, low_mwh: float, high_mwh: float, *, tolerance_mwh: float
) -> str:
    unit = case.units[budget.unit]
    when = (" more" if budget.before_mwh else "") + budget.when
    if high_mwh < budget.least_mwh - tolerance_mwh:
        wanted = f"{mwh(budget.least_mwh)}{when}"
        return f"{unit.name} must give {wanted}, but can give only {mwh(high_mwh)}."
    if low_mwh > budget.most_mwh + tolerance_mwh:
        if budget.most_mwh < 0 < unit.energy_before_mwh and not budget.first:
            spent = f"{figure(unit.energy_before_mwh)} of its {mwh(unit.max_energy_mwh or 0.0)}"
            return f"{unit.name} has already given {spent}{budget.when}."
        allowed = f"{mwh(budget.most_mwh)}{when}"
        return f"{unit.name} may give {allowed}, but cannot give under {mwh(low_mwh)}."
    return ""


def _store_fault(case: Case, index: int, least_mw: Floats, tolerance_mwh: float) -> str:
    """Follow the highest level that it could have."""
    storage = case.stores[index]
    hours = case.period_hours
    name = case.units[index].name
    gains_mwh = hours * (storage.inflows_mw(case.periods) - storage.drawn_mw(least_mw))
    level_mwh = storage.capacity_mwh if storage.initial_mwh is None else storage.initial_mwh
    for period, floor_mwh in enumerate(storage.floors_mwh(case.periods).tolist()):
        level_mwh = level_mwh * storage.share_kept(hours) + gains_mwh[period]
        level_mwh = min(level_mwh, storage.capacity_mwh)
        if level_mwh >= floor_mwh - tolerance_mwh:
            continue
        if floor_mwh > storage.min_mwh:
            return (
                f"{name} must end with {mwh(floor_mwh)}, but can hold at most {mwh(level_mwh)} by "
                "then. Lower its final level."
            )
        when = f"{case.clock.title(period)}: " if case.is_schedule else ""
        return (
            f"{when}{name} runs dry. Even at its least output it would be "
            f"{mwh(floor_mwh - level_mwh)} under its least level."
        )
    return ""
