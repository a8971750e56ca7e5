"""Of the rules that a metered run breaks, those that rounding cannot explain."""

from __future__ import annotations

import numpy as np

from engine.ranges import Floats
from engine.rules.audit import Audit
from engine.rules.facts import Violation
from engine.studies.review.metered import METER_ERROR, Meters, is_idle_store, slacks_mw


def real_violations(actual: Audit, meters: Meters) -> list[Violation]:
    """In the order of time."""
    case = actual.facts.case
    positions = {unit.name: index for index, unit in enumerate(case.units)}
    unit_slacks_mw = slacks_mw(case, meters)
    # What was taken for a store's station load may have been a trickle of charge.
    idle_mwh = -case.period_hours * (meters.outputs_mw * is_idle_store(case, meters)).cumsum(axis=0)

    def is_real(violation: Violation) -> bool:
        if violation.mw is None:
            return True
        if violation.unit is None:
            return violation.mw > _system_slack(actual, meters, violation)
        index = positions[violation.unit]
        if violation.kind in ("storage", "energy"):
            slack_mwh = _slack_mwh(actual, meters, index, violation.period)
            return bool(violation.mw > slack_mwh + idle_mwh[violation.period, index])
        readings = 2 if violation.kind == "ramp" else 1
        is_over_slack = violation.mw > readings * unit_slacks_mw[index]
        return is_over_slack and not _is_part_of_period(actual, violation, index)

    return list(filter(is_real, actual.violations))


def real_shortages_mw(audit: Audit, meters: Meters) -> Floats:
    """For each of the case's requirements and each period. What rounding could explain is 0."""
    slack_mw = [meters.error_mw(running) for running in audit.running.sum(axis=1).tolist()]
    short_mw = np.array([holding.short_mw for holding in audit.holdings])
    return np.where(short_mw > slack_mw, short_mw, 0.0)


def _system_slack(actual: Audit, meters: Meters, violation: Violation) -> float:
    """For a cap it is in the measure of the pollutant or the fuel, and otherwise in MW."""
    if violation.pollutant is not None:
        return METER_ERROR * actual.emissions[violation.pollutant]
    if violation.fuel is not None:
        return float(METER_ERROR * actual.fuel_burnt[violation.fuel].sum())
    return meters.error_mw(int(actual.running[violation.period].sum()))


def _slack_mwh(actual: Audit, meters: Meters, index: int, period: int) -> float:
    outputs_mw = actual.outputs_mw[: period + 1, index]
    readings = int(np.count_nonzero(outputs_mw))
    slack_mw = meters.error_mw(readings) + METER_ERROR * abs(outputs_mw).sum()
    return float(slack_mw * actual.facts.case.period_hours)


def _is_part_of_period(actual: Audit, violation: Violation, index: int) -> bool:
    """A unit that starts or stops within a period averages less than its minimum over it."""
    period = violation.period
    is_under = 0 < actual.outputs_mw[period, index] < actual.facts.case.units[index].p_min_mw
    is_last = not actual.running[period : period + 2, index].all()
    is_at_edge = actual.facts.starts[period, index] or is_last
    return bool(violation.kind == "limit" and is_under and is_at_edge)
