"""A unit is on, off, or at an output, where it is pinned so. No pin binds one that is out."""

from __future__ import annotations

import numpy as np

from engine.rules.facts import Facts, Violation
from engine.wording import mw


def check(facts: Facts) -> list[Violation]:
    is_out = facts.case.period_limits.is_out
    states = [
        Violation("pin", unit.name, period, abs(float(facts.outputs_mw[period, index])))
        for index, unit in enumerate(facts.case.units)
        for period, pin in enumerate(unit.pinned_on or ())
        if pin not in (None, facts.running[period, index]) and not is_out[period, index]
    ]
    return states + facts.breaches(
        "pin", np.abs(facts.outputs_mw - facts.case.period_limits.pinned_mw)
    )


def describe(facts: Facts, violation: Violation) -> str:
    unit, index, output_mw = facts.culprit(violation)
    if not np.isnan(pin_mw := facts.case.period_limits.pinned_mw[violation.period, index]):
        return f"{unit.name} is at {mw(output_mw)}, but is pinned at {mw(pin_mw)}."
    state, pin = ("on", "off") if facts.running[violation.period, index] else ("off", "on")
    return f"{unit.name} is {state}, but is pinned {pin}."
