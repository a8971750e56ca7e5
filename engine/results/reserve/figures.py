"""Each reserve rule's figures: what is required, held and short, its price, and what it pays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.margin import NEAR_MW
from engine.results.result import Prices, Result
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.rules.reserve import NO_UNIT, title_of
from engine.schema.reserve import Reserve
from engine.wording import decimals_in, figure, mw


@dataclass(frozen=True)
class ReserveLine:
    """One rule in one period."""

    rule: Reserve
    required_mw: float
    held_mw: float
    short_mw: float
    price: float | None
    largest_unit: str | None
    """The unit whose outage would be the worst, if the rule covers any."""

    @property
    def label(self) -> str:
        return self.rule.name or "Reserve"

    @property
    def is_short(self) -> bool:
        return self.short_mw > DEFAULT_TOLERANCE_MW


def listed_positions(case: Case) -> list[int]:
    """Which of the `requirements` are listed one by one. None are, if it has one plain figure."""
    if not case.reserves and case.reserve_shortage_price is None:
        return []
    own = [0] if case.reserves_mw.any() else []
    return [*own, *range(1, len(case.requirements))]


def rule_prices(case: Case, prices: Prices) -> list[float | None]:
    """For each of the `requirements`."""
    return [prices.reserve, *(prices.reserves or [None] * len(case.reserves))]


def reserve_prices(result: Result) -> Floats:
    """By requirement and period; NaN where there is none."""
    case = result.case
    return np.array([rule_prices(case, result.prices_in(n)) for n in range(case.periods)], float).T


def reserve_lines(audit: Audit, period: int, prices: Prices) -> list[ReserveLine]:
    """One for each of the `listed_positions`."""
    case = audit.facts.case
    known = rule_prices(case, prices)
    lines = []
    for position in listed_positions(case):
        holding = audit.holdings[position]
        lost = holding.lost_unit[period]
        lines.append(
            ReserveLine(
                rule=holding.rule,
                required_mw=float(holding.required_mw[period]),
                held_mw=float(holding.held_mw[period]),
                short_mw=float(holding.short_mw[period]),
                price=known[position],
                largest_unit=None if lost == NO_UNIT else case.units[lost].name,
            )
        )
    return lines


def tightest(lines: list[ReserveLine]) -> ReserveLine:
    """The rule with the least to spare, among those that require anything."""
    return min(lines, key=lambda one: (one.required_mw <= 0, one.held_mw - one.required_mw))


def line_text(case: Case, line: ReserveLine) -> str:
    text = f"{title_of(line.rule)}: {mw(line.held_mw, 1)} held of {mw(line.required_mw, 1)}"
    if line.largest_unit is not None:
        text += f" to cover the loss of {line.largest_unit}"
    if line.is_short:
        text += f", so {mw(line.short_mw, 1)} short"
    if line.price is None:
        return f"{text}. It has no price."
    price = figure(line.price, decimals_in(case.money_scale, 3))
    return f"{text}. Its price is {price} {case.currency}/MWh."


def plain_reserve_phrases(audit: Audit, period: int) -> list[str]:
    """For a line on the whole system. Empty where the rules are listed one by one."""
    case = audit.facts.case
    if listed_positions(case):
        return []
    return [f"reserve {mw(audit.reserve_mw[period])} of {mw(case.reserves_mw[period])} required"]


def payments_per_h(result: Result, audit: Audit) -> Floats:
    """What all the rules pay each unit."""
    return np.asarray(_payments_by_rule(result, audit).sum(axis=0))


def _payments_by_rule(result: Result, audit: Audit) -> Floats:
    """The reserve that goes with the worst loss earns nothing. Equally bad losses share that."""
    paid = []
    prices = np.nan_to_num(reserve_prices(result))
    for requirement, holding, price in zip(
        result.case.requirements, audit.holdings, prices, strict=True
    ):
        worst_mw = holding.worst_loss_mw[:, None]
        is_worst = requirement.is_covered & (
            audit.outputs_mw + holding.unit_mw > worst_mw - NEAR_MW
        )
        is_worst &= worst_mw > 0
        forfeited = is_worst / is_worst.sum(axis=1, keepdims=True).clip(1)
        paid.append(price[:, None] * holding.unit_mw * (1 - forfeited))
    return np.array(paid)


def payments_by_name(result: Result, audit: Audit) -> list[tuple[str, float]]:
    """What each listed rule pays the units over the run, if it pays anything."""
    case = result.case
    totals = _payments_by_rule(result, audit).sum(axis=(1, 2)) * case.period_hours
    return [
        (audit.holdings[position].rule.name or "Spinning reserve", float(totals[position]))
        for position in listed_positions(case)
        if totals[position] > 0
    ]


def name_of(rule: Reserve) -> str:
    """Within a sentence."""
    return f"reserve “{rule.name}”" if rule.name else "the reserve"
