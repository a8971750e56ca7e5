"""A running unit stays within its limits, and any other gives nothing."""

from __future__ import annotations

import numpy as np

from engine.model.wording import mw, span
from engine.rules.facts import Facts, Violation, amount


def check(facts: Facts) -> list[Violation]:
    low_mw, high_mw = np.array([(u.p_min_mw, u.p_max_mw) for u in facts.case.units]).T
    outputs_mw, running = facts.outputs_mw, facts.running
    return facts.breaches(
        "limit", np.maximum(low_mw * running - outputs_mw, outputs_mw - high_mw * running)
    )


def describe(facts: Facts, violation: Violation) -> str:
    unit, _, output_mw = facts.culprit(violation)
    start = f"{unit.name} at {mw(output_mw)} is"
    if not unit.online:
        return f"{start} off line, and should be at 0 MW."
    return (
        f"{start} {amount(violation)} outside its limits of {span(unit.p_min_mw, unit.p_max_mw)}."
    )
