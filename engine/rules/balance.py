"""The outputs, and any load that is shed, add up to the demand and the loss."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.model.ranges import Floats
from engine.rules.facts import Facts, Violation, amount


def loss_mw(facts: Facts) -> Floats:
    loss = facts.case.loss
    return loss.total_mw(facts.outputs_mw * facts.running) if loss else np.zeros(facts.case.periods)


def surplus_mw(facts: Facts) -> Floats:
    given_mw = (facts.outputs_mw * facts.running).sum(axis=1) + facts.shed_mw.sum(axis=1)
    return np.asarray(given_mw - loss_mw(facts) - facts.case.demands_mw)


def _unsheddable_mw(facts: Facts) -> Floats:
    """What the dispatch says that it sheds, and cannot."""
    stated_mw = facts.shed_mw if facts.stated_shed_mw is None else facts.stated_shed_mw
    return np.asarray(np.abs(stated_mw - facts.shed_mw).max(axis=1))


def check(facts: Facts) -> list[Violation]:
    return facts.system_breaches(
        "balance", np.maximum(np.abs(surplus_mw(facts)), _unsheddable_mw(facts))
    )


def describe(facts: Facts, violation: Violation) -> str:
    sentences, over_mw = [], surplus_mw(facts)[violation.period]
    if abs(over_mw) > facts.tolerance_mw:
        way, and_loss = (
            "above" if over_mw > 0 else "short of",
            " and the loss" if facts.case.loss else "",
        )
        size = amount(replace(violation, mw=float(abs(over_mw))))
        sentences.append(f"Output is {size} {way} the demand{and_loss}.")
    if _unsheddable_mw(facts)[violation.period] > facts.tolerance_mw:
        sentences.append(
            "The case lets no load be shed."
            if facts.case.shed_price is None
            else "What is shed cannot be under 0, or more than the load that is there."
        )
    return " ".join(sentences)
