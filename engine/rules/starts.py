"""A unit starts and stops within its caps, and pays for each start and stop."""

from __future__ import annotations

import numpy as np

from engine.ranges import Floats
from engine.rules.facts import Facts, Violation, amount
from engine.wording import mw


def check(facts: Facts) -> list[Violation]:
    start_mw, stop_mw = np.array([unit.edge_caps_mw for unit in facts.case.units]).T
    above_stop_mw = np.where(facts.stops_next, facts.outputs_mw - stop_mw, 0.0)
    # A stop in the first period is judged by the output before it.
    above_stop_mw[0] += np.where(facts.stops[0], np.nan_to_num(facts.before_mw[0] - stop_mw), 0.0)
    above_start_mw = np.where(facts.starts, facts.outputs_mw - start_mw, 0.0)
    return facts.breaches("start", above_start_mw) + facts.breaches("stop", above_stop_mw)


def describe(facts: Facts, violation: Violation) -> str:
    unit, _, _ = facts.culprit(violation)
    cap_mw = unit.edge_caps_mw[violation.kind == "stop"]
    return (
        f"{unit.name} {violation.kind}s {amount(violation)} above its {violation.kind} cap of "
        f"{mw(cap_mw)}."
    )


def costs(facts: Facts) -> Floats:
    """What each unit pays for a start in each period, without its start fuel."""
    paid = np.zeros_like(facts.outputs_mw)
    for period, index, hours in facts.changes:
        if facts.running[period, index]:
            unit = facts.case.units[index]
            paid[period, index] = unit.cost_to_start(hours) - unit.start_fuel_cost
    return paid


def stop_costs(facts: Facts) -> Floats:
    return np.asarray(facts.stops * facts.case.figures.stop_cost)
