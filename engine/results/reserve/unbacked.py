"""Reserve that counts by the rule, but that a unit's energy budget could not supply."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from engine.model.reserves import Requirement
from engine.ranges import Floats
from engine.results.reserve.figures import name_of
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.rules.reserve import Holding
from engine.schema.reserve import UP
from engine.wording import count, listing, mw

LEAST_SHORT_MW = 0.05
"""Less than this would read as 0."""


@lru_cache(maxsize=4)  # The window asks again for each period that is selected.
def unbacked_texts(audit: Audit, periods: range | None = None) -> tuple[str, ...]:
    """A warning for each rule that would be short without it, in some periods or in any."""
    case = audit.facts.case
    if not case.budgets:
        return ()
    backed_mw = _backed_mw(audit)
    texts = (
        _text(audit, requirement, holding, backed_mw, periods or range(case.periods))
        for requirement, holding in zip(case.requirements, audit.holdings, strict=True)
        if holding.rule.kind == UP
    )
    return tuple(filter(None, texts))


def _backed_mw(audit: Audit) -> Floats:
    """How much more each unit could give for one period. What it keeps for later is at hand."""
    case = audit.facts.case
    backed_mw = np.full(audit.outputs_mw.shape, np.inf)
    for budget in case.budgets:
        cells = budget.periods, budget.unit
        given_mw = np.cumsum(audit.outputs_mw[cells] * audit.running[cells])
        backed_mw[cells] = (budget.most_mwh + budget.kept_mwh) / case.period_hours - given_mw
    return backed_mw.clip(0)


def _text(
    audit: Audit, requirement: Requirement, holding: Holding, backed_mw: Floats, periods: range
) -> str:
    case = audit.facts.case
    real_mw = np.minimum(holding.unit_mw, backed_mw)
    lacking_mw = holding.unit_mw - real_mw
    # Reserve that would go with the worst loss was never counted.
    losses_mw = np.where(requirement.is_covered, audit.outputs_mw * audit.running + real_mw, 0.0)
    lost_mw = lacking_mw.sum(axis=1) - holding.worst_loss_mw + losses_mw.max(axis=1, initial=0.0)
    short_mw = lost_mw - holding.spare_mw
    is_short = np.minimum(short_mw, lost_mw) >= LEAST_SHORT_MW
    if not (short := [period for period in periods if is_short[period]]):
        return ""
    first = short[0]
    units = np.flatnonzero((lacking_mw[short] > DEFAULT_TOLERANCE_MW).any(axis=0))
    names = listing([case.units[index].name for index in units], 3)
    text = (
        f"{names} {'has' if len(units) == 1 else 'have'} too little energy left to give the "
        f"reserve that is counted. Without it, {name_of(holding.rule)} is "
        f"{mw(short_mw[first], 1)} short"
    )
    if case.is_schedule:
        text += f" {case.clock.when(first)}"
    if len(short) > 1:
        most = mw(short_mw[short].max(), 1)
        text += f", and by up to {most} in {count(len(short), 'period')} in all"
    return f"{text}."
