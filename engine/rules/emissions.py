"""What the units emit over the whole run stays under each pollutant's cap."""

from __future__ import annotations

from engine.rules.facts import Facts, Violation
from engine.schema.pollutant import Pollutant
from engine.wording import quantity


def check(facts: Facts) -> list[Violation]:
    case = facts.case
    found = []
    for pollutant, per_mwh in zip(case.rates.counted, case.rates.per_mwh, strict=True):
        if not isinstance(pollutant, Pollutant) or pollutant.cap is None:
            continue
        excess = float(facts.emitted[pollutant.name].sum() - pollutant.cap)
        if excess > facts.tolerance_mwh * per_mwh:
            found.append(
                Violation("emission", None, case.periods - 1, excess, pollutant=pollutant.name)
            )
    return found


def describe(facts: Facts, violation: Violation) -> str:
    pollutant = facts.case.pollutant(violation.pollutant or "")
    excess, cap = (quantity(one or 0, pollutant.measure) for one in (violation.mw, pollutant.cap))
    return f"{pollutant.name} is {excess} over its cap of {cap}."
