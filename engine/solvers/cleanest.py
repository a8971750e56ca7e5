"""The cleanest dispatch: the cheapest, in a case where only what is emitted costs anything."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from engine.model.case import Case
from engine.rules.audit import Audit

CLEANEST_PRICE = 100.0
"""In $/MWh: it gives what is emitted the size of a cost, which is what tolerances are made for."""
SHED_PRICE = 1e3 * CLEANEST_PRICE
"""So that no load is shed to be clean."""
MOST_ROUNDS = 8
MUCH_DEARER = 10.0


def cleanest(case: Case, name: str, solve: Callable[[Case], Audit | None]) -> Audit | None:
    """The dispatch that emits least of a pollutant, as far as a solver can find it.

    Beside a steep curve's top, all that is worth comparing looks like nothing. So what one answer
    emits becomes a cap, which cuts that top off, and the case is solved again at a finer scale.
    """
    best = None
    costed = costed_by(case, name)
    for _ in range(MOST_ROUNDS):
        if (found := solve(costed)) is None:
            break
        best = found
        finer = costed_by(case, name, found.emissions[name] + abs(found.emissions[name]))
        is_finer = finer.rates.prices.max() > MUCH_DEARER * costed.rates.prices.max()
        if not (is_finer and case.with_pollutant(name, price=1.0).rates.is_curved.any()):
            break
        costed = finer
    return best


def costed_by(case: Case, name: str, cap: float | None = None) -> Case:
    """The case whose cheapest dispatch is its cleanest."""
    free = case.without_costs().with_pollutant(name, price=1.0, cap=cap)
    per_mwh = free.rates.per_mwh[free.rates.counted.index(free.pollutant(name))]
    priced = free.with_pollutant(name, price=float(CLEANEST_PRICE / per_mwh))
    return replace(priced, shed_price=None if case.shed_price is None else SHED_PRICE)


def costed_by_fuel(case: Case, name: str) -> Case:
    """The case whose cheapest dispatch burns least of a fuel that has a cap."""
    per_mwh = case.rates.per_mwh[case.rates.counted.index(case.fuel(name))]
    priced = case.without_costs().with_fuel(name, price=float(CLEANEST_PRICE / per_mwh), cap=None)
    return replace(priced, shed_price=None if case.shed_price is None else SHED_PRICE)
