"""A review in words: the costs and the largest reasons first, and then what qualifies them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.model.plant_kinds import follows_weather
from engine.rules.audit import Audit
from engine.rules.facts import Violation
from engine.rules.reserve import title_of
from engine.studies.review.as_run import lacks_flows
from engine.studies.review.breaches import real_shortages_mw, real_violations
from engine.studies.review.reasons import Reason
from engine.studies.review.reviewing import Review
from engine.studies.spans import DAY_HOURS, spans_of, spans_text
from engine.wording import count, decimals_in, figure, fixed, listing, mw, mwh

MOST_REASONS = 3
MOST_BREACHES = 20
NEGLIGIBLE_SHARE = 1e-4
"""Of the run's cost. Meters cannot tell a difference of less."""
PRICE_SPREAD = 0.25
"""Between the units that follow the load, as a share of the average price."""


class UnitLine(NamedTuple):
    """A unit over the whole run. The best plan's figures are None if there is none."""

    unit: str
    actual_mwh: float
    best_mwh: float | None
    actual_starts: int
    best_starts: int | None
    actual_cost: float
    best_cost: float | None


def review_lines(review: Review, notices: Sequence[str] = ()) -> list[str]:
    """All that there is to say, in sections. `notices` are those of reading the meters."""
    breaches = breach_lines(review)
    if len(breaches) > MOST_BREACHES:
        breaches[MOST_BREACHES:] = [f"And {len(breaches) - MOST_BREACHES:,} more."]
    reasons = [f"• {one.text}: {_money(review, one.cost)}" for one in main_reasons(review)]
    return [
        lead_text(review),
        *reasons,
        *_section("Reserve:", reserve_lines(review)),
        *_section("Rules broken by more than rounding:", breaches),
        *_section("How the meters were read:", notices),
        *_section("How it was compared:", basis_lines(review)),
    ]


def lead_text(review: Review) -> str:
    """What the run cost, and what it could have cost."""
    case = review.case
    run = "day" if round(case.periods * case.period_hours) == DAY_HOURS else "run"
    cost = f"The {run} cost {_money(review, review.actual_cost)}."
    if review.best_cost is None:
        verb = "exists" if review.best.status == "infeasible" else "was found"
        why = " ".join([*review.best.reasons, *review.best.notes])
        return f"{cost} No plan {verb} that serves the same load within the rules. {why}".strip()
    difference = _difference(review)
    best = _money(review, review.best_cost)
    if _is_negligible(review, difference):
        return f"{cost} The best plan found costs {best}: the same, as far as meters can tell."
    if difference > 0:
        share = f" ({figure(100 * difference / review.actual_cost, 1)}%)"
        share = share if review.best_cost > 0 else ""
        return (
            f"{cost} It could have cost {best}, which is {_money(review, difference)} less{share}."
        )
    more = f"{cost} The best plan found costs {best}, which is {_money(review, -difference)} more."
    if excuses := _excuses(review):
        return f"{more} The real {run} was cheaper, but it {listing(excuses)}."
    return f"{more} The real {run} broke no rule by more than rounding."


def main_reasons(review: Review) -> list[Reason]:
    """The largest, and then the rest as one. As rounded here, they add up to the difference."""
    if review.best_cost is None or _is_negligible(review, difference := _difference(review)):
        return []
    ranked = review.reasons if difference > 0 else review.reasons[::-1]
    largest = [
        Reason(one.text, _rounded(review, one.cost))
        for one in ranked[:MOST_REASONS]
        if one.cost * difference > 0 and not _is_negligible(review, one.cost)
    ]
    rest = _rounded(review, difference - sum(one.cost for one in largest))
    text = "Everything else" if rest * difference > 0 else "Everything else, which offsets these"
    return [*largest, Reason(text, rest)] if rest else largest


def reserve_lines(review: Review) -> list[str]:
    """Each reserve that either the real run or the best plan leaves short."""
    case = review.actual.facts.case
    actual_mw = real_shortages_mw(review.actual, review.meters)
    best = review.best.audit
    best_mw = None if best is None else real_shortages_mw(best, review.meters)
    lines = []
    for position, holding in enumerate(review.actual.holdings):
        short_mw = actual_mw[position]
        best_mwh = 0.0 if best_mw is None else best_mw[position].sum() * case.period_hours
        text = "held"
        if short_mw.any():
            when = spans_text(case, spans_of(short_mw > 0))
            energy = mwh(short_mw.sum() * case.period_hours, 1)
            text = f"up to {mw(short_mw.max(), 1)} short {when}, or {energy} in all"
        elif not best_mwh:
            continue
        in_best = f"leaves it {mwh(best_mwh, 1)} short" if best_mwh else "holds it"
        in_best = "" if best_mw is None else f" The best plan {in_best}."
        lines.append(f"{title_of(holding.rule)} was {text}.{in_best}")
    return lines


def breach_lines(review: Review) -> list[str]:
    """One for each rule and unit, at its worst. The reserves have `reserve_lines`."""
    groups: dict[tuple[str | None, ...], list[Violation]] = defaultdict(list)
    for one in real_violations(review.actual, review.meters):
        if one.kind != "reserve":
            groups[one.kind, one.unit, one.line, one.pollutant, one.fuel].append(one)
    lines = []
    for group in groups.values():
        text = review.actual.describe(max(group, key=lambda one: one.mw or 0.0))
        others = len({one.period for one in group}) - 1
        lines.append(f"{text} So too in {count(others, 'other period')}." if others else text)
    return lines


def basis_lines(review: Review) -> list[str]:
    """What the best plan was given, so that the reader can judge whether that is fair."""
    case = review.actual.facts.case
    load_mwh = case.demands_mw.sum() * case.period_hours
    forecast_mwh = review.case.demands_mw.sum() * case.period_hours
    lines = [f"Both serve the metered {mwh(load_mwh, 1)}. The forecast was {mwh(forecast_mwh, 1)}."]
    if review.trips:
        trips = listing([trip.text(case) for trip in review.trips], 10)
        lines.append(f"Taken as tripped, and so out in the best plan too: {trips}.")
    lines += _ran_while_out_lines(review)
    if farms := [unit.name for unit in review.case.units if follows_weather(unit)]:
        lines.append(f"{listing(farms, 3)} could give only what was metered.")
    if hydro := [case.units[index].name for index in review.hydro]:
        lines.append(f"{listing(hydro, 3)} may use no more water than was used.")
    ends = [f"{case.units[n].name} at {mwh(s.least_final_mwh, 1)}" for n, s in case.stores.items()]
    if ends:
        lines.append(f"Stores end where the meters leave them: {listing(ends, 3)}.")
    if lacks_flows(review.case):
        lines.append("The meters give no flows between areas, so the network is left out.")
    if review.best.audit is not None:
        proof = "is proven optimal" if review.best.status == "optimal" else "is not proven optimal"
        lines.append(f"The best plan {proof}. It knows the whole run in advance.")
    if case.asks_for_reserve:
        lines.append("The costs are money spent, with no price on reserve that was short.")
    return lines


def unit_lines(review: Review) -> list[UnitLine]:
    """In the case's order."""
    lines = []
    actual = _unit_totals(review.actual)
    best = None if review.best.audit is None else _unit_totals(review.best.audit)
    for index, unit in enumerate(review.case.units):
        actual_mwh, actual_starts, actual_cost = actual[index]
        best_mwh, best_starts, best_cost = best[index] if best else (None, None, None)
        lines.append(
            UnitLine(
                unit.name, actual_mwh, best_mwh, actual_starts, best_starts, actual_cost, best_cost
            )
        )
    return lines


def review_rows(review: Review, notices: Sequence[str] = ()) -> list[list[object]]:
    """The review as one table: its text, its reasons, its units, and both runs by period."""
    case = review.case
    rows: list[list[object]] = [[line] for line in review_lines(review, notices)]
    rows += [[], ["reason", "cost"], *([one.text, round(one.cost, 2)] for one in review.reasons)]
    rows += [[], list(UnitLine._fields)]
    rows += [[*line] for line in unit_lines(review)]
    rows += [[], ["unit", "MW", *(case.clock.iso(n) or n + 1 for n in range(case.periods))]]
    for index, unit in enumerate(case.units):
        for title, audit in (("actual", review.actual), ("best", review.best.audit)):
            if audit is not None:
                rows.append([unit.name, title, *audit.outputs_mw[:, index].round(3).tolist()])
    return rows


def _unit_totals(audit: Audit) -> list[tuple[float, int, float]]:
    """Each unit's energy, starts and cost."""
    case = audit.facts.case
    energies_mwh = audit.outputs_mw.sum(axis=0) * case.period_hours
    starts = (audit.facts.starts & case.figures.can_stop).sum(axis=0)
    costs = audit.unit_spending.sum(axis=0)
    return list(
        zip(energies_mwh.round(6).tolist(), starts.tolist(), costs.round(6).tolist(), strict=True)
    )


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return ["", title, *(f"• {line}" for line in lines)] if lines else []


def _ran_while_out_lines(review: Review) -> list[str]:
    case = review.case
    ran_while_out = case.period_limits.is_out & (review.actual.outputs_mw != 0)
    return [
        f"{case.units[index].name} ran {spans_text(case, spans_of(ran_while_out[:, index]))}, "
        "when the case has it out. The meter is believed."
        for index in np.flatnonzero(ran_while_out.any(axis=0)).tolist()
        if not follows_weather(case.units[index])
    ]


def _excuses(review: Review) -> list[str]:
    """What the real run did that the best plan may not."""
    excuses = []
    if breaches := breach_lines(review):
        excuses.append(f"broke {count(len(breaches), 'rule')}")
    if review.best.audit is not None:
        actual_mw = real_shortages_mw(review.actual, review.meters).sum(axis=1)
        best_mw = real_shortages_mw(review.best.audit, review.meters).sum(axis=1)
        if (actual_mw > best_mw + review.meters.error_mw(1)).any():
            excuses.append("held less reserve")
    return excuses


def _difference(review: Review) -> float:
    """Of the two costs as they are shown."""
    return _rounded(review, review.actual_cost) - _rounded(review, review.best_cost or 0.0)


def _is_negligible(review: Review, cost: float) -> bool:
    """Rounding puts energy on the wrong unit, which costs only the spread of their prices."""
    case = review.actual.facts.case
    misplaced = review.meters.error_mw(case.periods) / max(np.abs(case.demands_mw).sum(), 1.0)
    share = max(NEGLIGIBLE_SHARE, PRICE_SPREAD * misplaced)
    return bool(abs(_rounded(review, cost)) <= share * abs(review.actual_cost))


def _rounded(review: Review, cost: float) -> float:
    return round(cost, decimals_in(review.case.money_scale, 0))


def _money(review: Review, cost: float) -> str:
    return f"{fixed(cost, decimals_in(review.case.money_scale, 0))} {review.case.currency}"
