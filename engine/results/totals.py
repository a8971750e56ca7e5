"""Sentences on the whole run: what is given up, pollutants, fuels, budgets and stores."""

from __future__ import annotations

from engine.model.case import Case
from engine.model.energy.rates import Counted
from engine.ranges import Floats
from engine.results.reserve.shortage import kept_by_shedding_text, shortage_texts
from engine.results.reserve.unbacked import unbacked_texts
from engine.results.result import Result
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.rules.energy import given_mwh
from engine.schema.fuel import Fuel
from engine.schema.pollutant import Pollutant
from engine.wording import count, money, mw, mwh, quantity, significant

MOST_LISTED = 6


def shed_mwh(audit: Audit) -> float:
    """0 if it is too little to speak of."""
    if audit.shed_mw.max() <= DEFAULT_TOLERANCE_MW:
        return 0.0
    return float(audit.shed_mw.sum() * audit.facts.case.period_hours)


def shed_text(audit: Audit) -> str:
    """How much load is not served, when, and at what cost. Empty if all of it is served."""
    case = audit.facts.case
    worst = int(audit.shed_mw.argmax())
    if not shed_mwh(audit):
        return ""
    cost = f"That is {money(audit.shed_cost, case.cost_unit)} of the cost."
    if not case.is_schedule:
        return f"{mw(audit.shed_mw[0])} of load is not served. {cost}"
    if (periods := int((audit.shed_mw > DEFAULT_TOLERANCE_MW).sum())) > 1:
        when = f"in {count(periods, 'period')}, and at most {mw(audit.shed_mw[worst], 1)}"
    else:
        when = case.clock.when(worst)
    return f"{mwh(shed_mwh(audit), 1)} of load is not served, {when}. {cost}"


def sacrifice_texts(result: Result, audit: Audit) -> list[str]:
    """The load that is shed, and each reserve that is short. Empty if nothing is given up."""
    texts = [shed_text(audit), kept_by_shedding_text(result), *shortage_texts(audit)]
    return list(filter(None, texts))


def run_text(result: Result, audit: Audit, earnings: Floats) -> list[str]:
    """`earnings` has each unit's revenue less its cost."""
    case = result.case
    budgets = [_budget_text(result, audit, place) for place in range(len(case.budgets))]
    stores = [_store_text(result, audit, index, earnings[index]) for index in case.stores]
    if len(stores) > MOST_LISTED:
        earned = money(earnings[list(case.stores)].sum(), case.currency)
        stores = [f"At the marginal prices, the {len(stores)} stores earn {earned}."]
    return [
        *sacrifice_texts(result, audit),
        *(f"Warning: {text}" for text in unbacked_texts(audit)),
        *(pollutant_text(result, audit, one) for one in case.pollutants),
        *[fuel_text(result, audit, one) for one in case.fuels][:MOST_LISTED],
        *list(filter(None, budgets))[:MOST_LISTED],
        *stores,
    ]


def pollutant_text(result: Result, audit: Audit, pollutant: Pollutant) -> str:
    """How much is emitted, and what its price and its cap cost."""
    case = result.case
    total = audit.emissions[pollutant.name]
    measure = pollutant.measure
    text = f"{pollutant.name}: {quantity(total, measure)}{' an hour' if case.is_hourly else ''}"
    if pollutant.price:
        paid = float((audit.facts.emitted[pollutant.name].sum(axis=1) * pollutant.price).sum())
        text += f", for {money(paid, case.cost_unit)} of the cost"
    return f"{text}.{_cap_text(result, pollutant, 'emitted', 'emitting')}"


def fuel_text(result: Result, audit: Audit, fuel: Fuel) -> str:
    """How much is burnt, and what that and its cap cost."""
    case = result.case
    total = quantity(float(audit.fuel_burnt[fuel.name].sum()), fuel.measure)
    text = f"{fuel.name} burnt: {total}{' an hour' if case.is_hourly else ''}"
    if fuel.price:
        text += f", for {money(audit.fuel_costs[fuel.name].sum(), case.cost_unit)} of the cost"
    return f"{text}.{_cap_text(result, fuel, 'burnt', 'burning')}"


def _cap_text(result: Result, capped: Counted, used: str, using: str) -> str:
    if capped.cap is None:
        return ""
    text = f" Its cap is {quantity(capped.cap, capped.measure)}"
    if not result.prices:
        return f"{text}."
    if (price := result.cap_price(capped)) is None:
        return f"{text}, and none less can be {used} with the units in these states and ranges."
    if price <= 0:
        return f"{text}, and one less would cost nothing with the units in these states."
    return f"{text}, and {using} less costs {cap_price_text(result.case, capped, price)}."


def cap_price_text(case: Case, capped: Counted, price: float) -> str:
    """A cap's price in its own measure, such as "12 $ for each t"."""
    return f"{significant(price, 4)} {case.currency} for each {capped.measure or 'one'}"


def _budget_text(result: Result, audit: Audit, place: int) -> str:
    """Only one that binds is spoken of."""
    case = result.case
    budget = case.budgets[place]
    if not (result.prices and (price := result.prices[0].budgets[place])):
        return ""
    total_mwh = given_mwh(audit.facts, budget)
    limit, way = ("least", "more") if budget.is_nearer_least(total_mwh) else ("most", "less")
    name = case.units[budget.unit].name
    text = f"{name} gives {mwh(total_mwh, 1)}{budget.when}, the {limit} that it may"
    text += f" with {mwh(budget.kept_mwh, 1)} kept for later." if budget.kept_mwh else "."
    verb = "cost" if price > 0 else "save"
    return f"{text} A MWh {way} would {verb} {money(abs(price), case.currency, case.money_scale)}."


def _store_text(result: Result, audit: Audit, index: int, earned: float) -> str:
    case = result.case
    outputs_mw = audit.outputs_mw[:, index]
    taken_mwh, given_mwh, spilled_mwh = (
        one_mw.clip(0).sum() * case.period_hours
        for one_mw in (-outputs_mw, outputs_mw, audit.facts.spills_mw[:, index])
    )
    text = f"{case.units[index].name} gives {mwh(given_mwh, 1)}"
    if taken_mwh > 0.05:
        text += f" and takes in {mwh(taken_mwh, 1)}"
    if spilled_mwh > 0.05:
        text += f", and spills {mwh(spilled_mwh, 1)}"
    if not result.prices:
        return f"{text}."
    amount = money(abs(earned), case.currency)
    if earned > -0.005:
        return f"{text}. At the marginal prices it earns {amount}."
    unpaid = ", but they count no start that it saves" if case.has_starts else ""
    return f"{text}. At the marginal prices it loses {amount}{unpaid}."
