"""A running unit stays within its limits, and any other gives nothing.

The limits of a period count what is available and what is required.
"""

from __future__ import annotations

import numpy as np

from engine.rules.facts import Facts, Violation, amount
from engine.wording import mw, span


def check(facts: Facts) -> list[Violation]:
    table = facts.case.period_limits
    outputs_mw = facts.outputs_mw
    low_mw = np.where(facts.running | table.must_run, table.low_mw, 0.0)
    high_mw = np.where(facts.running, table.high_mw, 0.0)
    return facts.breaches("limit", np.maximum(low_mw - outputs_mw, outputs_mw - high_mw))


def describe(facts: Facts, violation: Violation) -> str:
    unit, index, output_mw = facts.culprit(violation)
    table = facts.case.period_limits
    cell = (violation.period, index)
    start = f"{unit.name} at {mw(output_mw)} is"
    if not (facts.running[cell] or table.must_run[cell]):
        state = "off line" if not unit.online else "out" if table.is_out[cell] else "off"
        return f"{start} {state}, and should be at 0 MW."
    if table.low_mw[cell] == table.high_mw[cell]:
        return f"{start} {amount(violation)} from the {mw(table.low_mw[cell])} that it must give."
    limits = span(table.low_mw[cell], table.high_mw[cell])
    return f"{start} {amount(violation)} outside its limits of {limits}."
