"""The trade-off between cost and a pollutant: a row of capped solves, each started from the last.

Weighted sums of the two would miss the hollows that zones, starts and valve points make.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.model.shortage import asked_rules, may_fall_short, with_shortage_prices
from engine.results.deadline import Deadline
from engine.results.reserve.shortage import short_mwh
from engine.results.result import Result
from engine.results.solving import result_of, solve, solve_near, vouched_for
from engine.results.totals import shed_mwh
from engine.rules.audit import SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.solvers.cleanest import SHED_PRICE, cleanest
from engine.solvers.outcome import StopFlag
from engine.solvers.settings import Settings
from engine.studies.long_runs import require_one_piece
from engine.wording import listing, quoted, rounded_up

USUAL_POINTS = 20
MOST_POINTS = 200


def pollutant_named(case: Case, name: str | None) -> str:
    """The case's own spelling of a name, which may be left out if it has one pollutant."""
    names = [one.name for one in case.pollutants]
    if not names:
        raise InputError("The case has no emissions, so there is no trade-off to draw.")
    if name is None and len(names) > 1:
        raise InputError(f"The case has {listing(names, 10)}. Choose one with --pollutant.")
    found = [one for one in names if name is None or one.casefold() == name.strip().casefold()]
    if not found:
        raise InputError(
            f"No pollutant is called {quoted(name)}. The case has {listing(names, 10)}."
        )
    return found[0]


def front(
    case: Case,
    name: str,
    points: int,
    settings: Settings,
    progress: Callable[[Result], None] | None = None,
    stop: StopFlag | None = None,
) -> list[Result]:
    """From the cleanest dispatch to the cheapest. Each result's case has that point's cap.

    If there is no dispatch even without a cap, the one result says why.
    """
    require_one_piece(case, "A trade-off")
    cheapest = solve(case.with_pollutant(name, cap=None), settings, None, stop)
    if cheapest.audit is None:
        return [cheapest]

    def solve_keeping_reserve(costed: Case) -> Audit | None:
        return solve_near(_with_dear_shortages(costed, case), settings, cheapest.audit, stop).audit

    found = cleanest(case, name, solve_keeping_reserve)
    known = min(found or cheapest.audit, cheapest.audit, key=lambda one: one.emissions[name])
    results = []
    for cap in _caps(known.emissions[name], cheapest.audit.emissions[name], points):
        if stop is not None and stop.is_set():
            break
        capped = case.with_pollutant(name, cap=cap)
        result = _cheapest_of(
            solve_near(capped, settings, known, stop), [known, cheapest.audit], stop
        )
        results.append(replace(result, frames=()))
        known = result.audit or known
        if progress is not None:
            progress(results[-1])
    return results


def _with_dear_shortages(costed: Case, case: Case) -> Case:
    """So that no reserve is released to be clean. It still goes before any load does."""
    priced = [rule.name for rule in asked_rules(case) if rule.shortage_price]
    return with_shortage_prices(costed, {name: SHED_PRICE / (2 * len(priced)) for name in priced})


def _caps(least: float, most: float, points: int) -> list[float]:
    """Evenly spaced, and as round as they can be."""
    least = rounded_up(least, 9)
    most = rounded_up(most, 9)
    if least == most:
        return [most] * points
    decimals = 2 - math.floor(math.log10((most - least) / points))
    return [least, *np.linspace(least, most, points)[1:-1].round(decimals).tolist(), most]


def _cheapest_of(result: Result, others: list[Audit], stop: StopFlag | None) -> Result:
    """A dispatch that is already known stands in, if it keeps this cap and costs less."""
    for other in others:
        audit = audit_dispatch(
            result.case,
            other.outputs_mw,
            SOLVER_TOLERANCE_MW,
            other.running,
            stored_mwh=other.stored_mwh if result.case.chooses_levels else None,
            shed_mw=other.facts.shed_mw,
            link_flows_mw=other.facts.link_flows_mw,
        )
        rounding = 1e-6 * result.case.money_scale
        if not audit.violations and (result.cost is None or audit.cost < result.cost - rounding):
            priced = result_of(audit, Deadline(None, stop))
            kept = vouched_for(priced, result.solver, result.seed, result.lower_bound)
            result = replace(kept, seconds=result.seconds)
    return result


def front_rows(results: list[Result], name: str) -> list[list[object]]:
    """A cap may be met by shedding load, or by releasing reserve, so the table says how much is."""
    may_shed = any(result.case.shed_price is not None for result in results)
    units = results[0].case.units if results and results[0].case.periods == 1 else ()
    titles = ["point", "pollutant", "measure", "cap", "emissions", "cost", "cap_price", "status"]
    titles += ["shed_mwh"] if may_shed else []
    rows: list[list[object]] = [[*titles, *(f"{unit.name} (MW)" for unit in units)]]
    for number, result in enumerate(results, start=1):
        pollutant = result.case.pollutant(name)
        audit = result.audit
        row: list[object] = [number, name, pollutant.measure, pollutant.cap]
        row += [
            audit and audit.emissions[name],
            result.cost,
            result.cap_prices[name],
            result.status,
        ]
        row += [audit and shed_mwh(audit)] if may_shed else []
        rows.append(row + (audit.outputs_mw[0].tolist() if audit and units else []))
    if results and may_fall_short(results[0].case):
        shorts = [result.audit and short_mwh(result.audit) for result in results]
        width = len(rows[0])
        for cells, cell in zip(rows, ["reserve_short_mwh", *shorts], strict=True):
            cells += [*[None] * (width - len(cells)), cell]
    return rows
