"""The running units hold enough spinning reserve (equations 5 and 6)."""

from __future__ import annotations

import numpy as np

from engine.model.ranges import Floats
from engine.model.wording import mw
from engine.rules.facts import Facts, Violation, amount


def held_mw(facts: Facts) -> Floats:
    high_mw, cap_mw = np.array([(u.p_max_mw, u.reserve_cap_mw) for u in facts.case.units]).T
    return np.clip(high_mw - facts.outputs_mw, 0, cap_mw)


def check(facts: Facts) -> list[Violation]:
    return facts.system_breaches("reserve", facts.case.reserves_mw - held_mw(facts).sum(axis=1))


def describe(facts: Facts, violation: Violation) -> str:
    required_mw = facts.case.reserves_mw[violation.period]
    return f"Reserve is {amount(violation)} short of the {mw(required_mw)} required."
