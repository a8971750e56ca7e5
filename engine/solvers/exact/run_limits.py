"""Which cap, budget or store makes a case infeasible, where it could be served without them all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from engine.model.case import Case
from engine.model.energy.rates import Counted
from engine.model.energy.shedding import with_shedding_as_units
from engine.model.shortage import hard_rules, with_reserve_released
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.schema.fuel import Fuel
from engine.solvers.cleanest import cleanest, costed_by_fuel
from engine.solvers.exact.refinement import Proof
from engine.solvers.outcome import meets_bound
from engine.solvers.trace import Trace
from engine.wording import listing, mwh, quantity, rounded_up

SECONDS_A_CAUSE = 10.0


def limit_to_blame(case: Case, trace: Trace, can_be_served: Callable[[Case], bool]) -> str:
    for capped in case.caps:
        if can_be_served(case.with_cap(capped, None)):
            return _least_cap(case, capped, trace)
    if hard_rules(case) and can_be_served(with_reserve_released(case, 0.0)):
        return _reserve_out_of_reach(case, trace)
    if case.budgets and can_be_served(case.without_budgets()):
        names = [case.units[n].name for n in case.budgeted_units]
        alone = [
            case.units[n].name
            for n in case.budgeted_units
            if can_be_served(case.with_unit(n, min_energy_mwh=None, max_energy_mwh=None))
        ]
        if alone:
            return (
                f"The load cannot be served within the energy budget of {', or of '.join(alone)}."
            )
        return f"The load cannot be served within the energy budgets of {listing(names)}."
    if case.stores and can_be_served(case.with_all_units(storage=None)):
        return _dry_stores(case, trace)
    text = "The caps, budgets and stores cannot all be kept."
    return text if trace.is_set() else f"{text} Dropping one kind would not mend it."


def _best(case: Case, trace: Trace) -> tuple[Audit | None, bool]:
    """The cheapest dispatch that is found in a short time, and whether it is proven."""
    proof = Proof(case, Trace(SECONDS_A_CAUSE, None, trace))
    proof.run()
    return proof.best, proof.best is not None and meets_bound(proof.best.cost, proof.lower_bound)


def _least_cap(case: Case, capped: Counted, trace: Trace) -> str:
    name = capped.name
    measure = capped.measure
    text = f"The cap of {quantity(capped.cap or 0, measure)} on {name} cannot be met."
    is_proven = False

    def solve(costed: Case) -> Audit | None:
        nonlocal is_proven
        best, is_proven = _best(costed, trace)
        return best

    is_fuel = isinstance(capped, Fuel)
    best = solve(costed_by_fuel(case, name)) if is_fuel else cleanest(case, name, solve)
    if best is None:
        return text
    amount = float(best.fuel_burnt[name].sum()) if is_fuel else best.emissions[name]
    least = quantity(rounded_up(amount, 6), measure)
    if is_proven:
        return f"{text} The least cap that can be met is {least}."
    if is_fuel:
        return f"{text} No dispatch that was found burns under {least}."
    return f"{text} The cleanest dispatch that was found emits {least}."


def _reserve_out_of_reach(case: Case, trace: Trace) -> str:
    """Release as little as can be, and see which rules are then short."""
    limited = [
        case.units[index].name for index in dict.fromkeys([*case.stores, *case.budgeted_units])
    ]
    within = f"the energy limits of {listing(limited)}" if limited else "the caps"
    text = f"The load can be served, but the reserve cannot also be held within {within}."
    best, is_proven = _best(with_reserve_released(case.without_costs(), 1.0), trace)
    shortages = []
    for holding in best.holdings if best else ():
        periods = (holding.short_mw > DEFAULT_TOLERANCE_MW).nonzero()[0].tolist()
        if holding.rule.shortage_price and periods:
            name = f"“{holding.rule.name}”" if holding.rule.name else "the reserve"
            size = mwh(holding.short_mw.sum() * case.period_hours, 1)
            shortages.append(f"{name} is {size} short{_as_when(case, periods[0], periods[-1])}")
    if not shortages:
        return text
    return f"{text} {'At best' if is_proven else 'In the best plan found'}, {'; '.join(shortages)}."


def _as_when(case: Case, first: int, last: int) -> str:
    when = case.clock.when(last) if first == last else case.clock.during(first, last)
    return f", as {when}" if case.is_schedule else ""


def _dry_stores(case: Case, trace: Trace) -> str:
    """Shed as little as can be, and see which stores have nothing left when that happens.

    The reserve is released first, so that none of that load is shed to keep it.
    """
    size = len(case.units)
    hours = case.period_hours
    released = with_reserve_released(case.without_costs(), 0.0)
    best, is_proven = _best(with_shedding_as_units(replace(released, shed_price=1.0)), trace)
    names = [case.units[index].name for index in case.stores]
    if (
        best is None
        or (shed_mw := best.outputs_mw[:, size:].sum(axis=1)).max() <= DEFAULT_TOLERANCE_MW
    ):
        return (
            f"No dispatch keeps the level of {listing(names)} within its limits. A store that is "
            "full cannot take a surplus, and one that must be filled needs spare output."
        )
    first, last = (shed_mw > DEFAULT_TOLERANCE_MW).nonzero()[0][[0, -1]].tolist()
    dry = [
        case.units[index].name
        for index, storage in case.stores.items()
        if (best.stored_mwh[:, index] - storage.floors_mwh(case.periods))[first:].min() < 1e-3
    ] or names
    return (
        f"{listing(dry)} {'runs' if len(dry) == 1 else 'run'} dry. "
        f"{'At best' if is_proven else 'In the best plan found'}, {mwh(shed_mw.sum() * hours, 1)} "
        f"of load cannot be served{_as_when(case, first, last)}."
    )
