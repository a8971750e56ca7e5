"""The outputs, and any load that is shed, add up to the demand and the loss."""

from __future__ import annotations

import numpy as np

from engine.model.ranges import Floats
from engine.rules.facts import Facts, Violation, amount


def loss_mw(facts: Facts) -> Floats:
    loss = facts.case.loss
    return loss.total_mw(facts.outputs_mw * facts.running) if loss else np.zeros(facts.case.periods)


def surplus_mw(facts: Facts) -> Floats:
    given_mw = (facts.outputs_mw * facts.running).sum(axis=1) + facts.shed_mw.sum(axis=1)
    return np.asarray(given_mw - loss_mw(facts) - facts.case.demands_mw)


def check(facts: Facts) -> list[Violation]:
    return facts.system_breaches("balance", np.abs(surplus_mw(facts)))


def describe(facts: Facts, violation: Violation) -> str:
    way = "above" if surplus_mw(facts)[violation.period] > 0 else "short of"
    and_loss = " and the loss" if facts.case.loss else ""
    text = f"Output is {amount(violation)} {way} the demand{and_loss}."
    stated_mw, period = facts.stated_shed_mw, violation.period
    if stated_mw is None or np.allclose(stated_mw[period], facts.shed_mw[period]):
        return text
    if facts.case.shed_price is None:
        return f"{text} The case lets no load be shed."
    return f"{text} No more can be shed than the load that is there."
