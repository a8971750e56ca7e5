"""A unit moves no further between two periods than its ramps allow."""

from __future__ import annotations

import numpy as np

from engine.model.wording import mw
from engine.rules.facts import Facts, Violation, amount


def check(facts: Facts) -> list[Violation]:
    table = [(*unit.ramps_mw, unit.p_prev_mw) for unit in facts.case.units]
    down_mw, up_mw, previous_mw = np.array(table, dtype=float).T
    start_mw = np.where(np.isnan(previous_mw), facts.outputs_mw[0], previous_mw)
    rise_mw = np.diff(facts.outputs_mw, axis=0, prepend=start_mw[None]) * facts.running
    return facts.breaches("ramp", np.maximum(rise_mw - up_mw, -rise_mw - down_mw))


def describe(facts: Facts, violation: Violation) -> str:
    unit, _, output_mw = facts.culprit(violation)
    return f"{unit.name} at {mw(output_mw)} is {amount(violation)} beyond its ramp limit."
