"""Sentences on what a run gives up, and the price of a cap in words."""

from __future__ import annotations

from engine.model.case import Case
from engine.model.energy.rates import Counted
from engine.results.reserve.shortage import kept_by_shedding_text, shortage_texts
from engine.results.result import Result
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.wording import count, money, mw, mwh, quantity, significant

_WORDS = ("ton", "tonne", "pound", "barrel", "gallon", "litre", "liter", "therm")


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


def amount_text(amount: float, counted: Counted) -> str:
    """Such as "900 t" or "900 short tons": a symbol has no plural, but a word has."""
    measure = counted.measure
    is_plural = amount != 1 and measure.rpartition(" ")[2].lower() in _WORDS
    return quantity(amount, f"{measure}s" if is_plural else measure)


def price_unit(case: Case, counted: Counted) -> str:
    """Such as "$/t" or "$ per short ton"."""
    if not counted.measure:
        return f"{case.currency} each"
    return f"{case.currency}{' per ' if ' ' in counted.measure else '/'}{counted.measure}"


def cap_price_text(case: Case, capped: Counted, price: float) -> str:
    """A cap's price in its own measure, such as "12 $/t"."""
    return f"{significant(price, 4)} {price_unit(case, capped)}"
