"""Puts a plan through each scenario in turn."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.model.plant_kinds import SUN, WIND, kind_of
from engine.planning.carrying import after_periods
from engine.planning.commitment import with_commitment
from engine.planning.cutting import cut
from engine.planning.run import run_of
from engine.ranges import Floats
from engine.results.result import Result
from engine.rules.audit import Audit
from engine.solvers.outcome import StopFlag, StoppedError
from engine.studies.long_runs import require_one_piece
from engine.studies.stress.findings import (
    NEGLIGIBLE_MW,
    Finding,
    Scenario,
    Stresses,
    StressTest,
    shortages_in,
    unless_negligible,
)
from engine.studies.stress.pickup import Pickup
from engine.studies.stress.redispatch import best_redispatch, with_movable_marked
from engine.studies.unpinning import with_units_freed
from engine.wording import figure


def stress(
    plan: Result,
    stresses: Stresses,
    progress: Callable[[int, int], None] | None = None,
    stop: StopFlag | None = None,
    *,
    first_period: int = 0,
) -> StressTest:
    """Test a plan's commitment. `progress` gets the steps done, and their number.

    What comes before `first_period` has happened as planned, and what it used is spent.
    If it is stopped, it gives what it has found so far.
    """
    audit = plan.audit
    if audit is None or audit.violations:
        raise InputError("Only a plan that keeps every rule can be stressed. Solve the case first.")
    case = plan.case
    require_one_piece(case, "A stress test")
    forecasts = list(_forecasts(_free_to_respond(case), stresses))
    trips = _trips(audit) if stresses.trips else {}
    trip_periods = range(first_period, case.periods) if trips else range(0)
    steps = len(forecasts) + len(trip_periods)
    report = progress or (lambda done, steps: None)
    scenarios = [_as_planned(audit, first_period)]
    is_complete = False
    with contextlib.suppress(StoppedError):
        for done, (title, condition, changed) in enumerate(forecasts):
            report(done, steps)
            to_come = _still_to_come(with_commitment(changed, plan), plan, first_period)
            errors_mw = _errors_mw(case, changed)[first_period:]
            findings = with_movable_marked(to_come, best_redispatch(to_come, stop, errors_mw), stop)
            scenarios.append(Scenario(title, condition, dict(enumerate(findings, first_period))))
        for done, period in enumerate(trip_periods, len(forecasts)):
            report(done, steps)
            _try_trips(audit, period, trips, stop)
        is_complete = True
    scenarios += [one for one in trips.values() if one.findings]
    return StressTest(case, tuple(scenarios), is_complete, first_period)


def units_of_kind(case: Case, kind: str) -> list[int]:
    """The positions of the solar farms, or of the wind farms, that are on line."""
    units = enumerate(case.units)
    return [n for n, u in units if u.online and kind_of(u) == kind]


def _errors_mw(planned: Case, changed: Case) -> Floats:
    """For each period, how far the load and the sun or wind are from their forecasts."""
    farms = [*units_of_kind(planned, SUN), *units_of_kind(planned, WIND)]
    before_mw, after_mw = (
        (one.period_limits.high_mw * ~one.period_limits.is_out)[:, farms].sum(axis=1)
        for one in (planned, changed)
    )
    return np.asarray(np.abs(changed.demands_mw - planned.demands_mw) + before_mw - after_mw)


def _still_to_come(case: Case, plan: Result, first_period: int) -> Case:
    if not first_period:
        return case
    return after_periods(cut(case, first_period), run_of(plan), first_period)


def _as_planned(plan: Audit, first_period: int) -> Scenario:
    """It fails only where it chose to pay a shortage price, or to shed load."""
    findings = (
        Finding(unserved_mw=unless_negligible(shed_mw), shortages_mw=shortages)
        for shed_mw, shortages in zip(plan.shed_mw, shortages_in(plan), strict=True)
    )
    to_come = {period: one for period, one in enumerate(findings) if period >= first_period}
    return Scenario("As planned", "As planned", to_come)


def _free_to_respond(case: Case) -> Case:
    """Before load is lost, a store would be emptied, and a least energy given up."""
    return with_units_freed(case).with_stores_free_to_empty().with_all_units(min_energy_mwh=None)


def _forecasts(case: Case, stresses: Stresses) -> Iterator[tuple[str, str, Case]]:
    """Each has a title, a condition and its case, in which the error lasts the whole run."""
    for percent in (stresses.load_up_percent, -stresses.load_down_percent):
        if percent:
            change = f"{figure(abs(percent))}% {'higher' if percent > 0 else 'lower'}"
            demand_mw = tuple((case.demands_mw * (1 + percent / 100)).tolist())
            yield f"Load {change}", f"If load is {change}", replace(case, demand_mw=demand_mw)
    for kind, percent in ((SUN, stresses.sun_short_percent), (WIND, stresses.wind_short_percent)):
        if percent and (farms := units_of_kind(case, kind)):
            change = f"{figure(percent)}% short"
            weaker = _with_available_times(case, farms, 1 - percent / 100)
            yield f"{kind} {change}", f"If the {kind.lower()} falls {change}", weaker


def _with_available_times(case: Case, farms: list[int], share: float) -> Case:
    limits = case.period_limits
    available_mw = share * limits.high_mw * ~limits.is_out
    units = list(case.units)
    for index in farms:
        # The weather takes no notice of a ramp limit.
        series_mw = tuple(available_mw[:, index].tolist())
        units[index] = replace(units[index], available_mw=series_mw, ramp_down_mw=None)
    return replace(case, units=tuple(units))


def _trips(plan: Audit) -> dict[int, Scenario]:
    """By the units' positions, and as yet untried."""
    return {
        index: Scenario(f"{unit.name} trips", f"If {unit.name} trips", is_trip=True)
        for index, unit in enumerate(plan.facts.case.units)
    }


def _try_trips(plan: Audit, period: int, trips: dict[int, Scenario], stop: StopFlag | None) -> None:
    pickup = Pickup(plan, period)
    for index in np.flatnonzero(np.abs(plan.outputs_mw[period]) > NEGLIGIBLE_MW).tolist():
        if stop is not None and stop.is_set():
            raise StoppedError
        trips[index].findings[period] = pickup.after_trip(index, stop)
