"""Why a store charges, discharges or waits.

If a MWh in it is worth v, then charging pays at a price under v × its charge efficiency, and
discharging at one over v / its discharge efficiency. Between the two it waits.
"""

from __future__ import annotations

import numpy as np

from engine.ranges import Floats
from engine.results.accounts import unit_prices_in
from engine.results.charges import paid_per_mwh
from engine.results.margin import slopes_at
from engine.results.reserve.figures import name_of
from engine.results.reserve.holds import holds_of
from engine.results.result import Result
from engine.rules.audit import Audit
from engine.wording import money, mw, mwh

NEAR = 1e-4
"""In MW, MWh or $/MWh."""
CENT = 0.01


def levels_from_start_mwh(audit: Audit, index: int) -> Floats:
    """Before the first period, and then after each."""
    levels_mwh = audit.stored_mwh[:, index]
    initial_mwh = audit.facts.case.stores[index].initial_mwh
    return np.append(levels_mwh[-1] if initial_mwh is None else initial_mwh, levels_mwh)


def level_word(audit: Audit, period: int, index: int) -> str:
    """Which limit of its level a store is at, if any."""
    case = audit.facts.case
    storage = case.stores[index]
    level_mwh = audit.stored_mwh[period, index]
    if level_mwh > storage.capacity_mwh - NEAR:
        return "full"
    if level_mwh < storage.min_mwh + NEAR:
        return "at its least level" if storage.min_mwh else "empty"
    if period == case.periods - 1 and level_mwh < storage.least_final_mwh + NEAR:
        return "at the level that it must end with"
    return ""


def drawn_per_mwh(result: Result, period: int, index: int, outputs_mw: Floats) -> Floats:
    """What one more MW of output takes from the worth of what is stored, at each output."""
    storage = result.case.stores[index]
    worth = result.store_worths[period, index]
    shares = np.where(outputs_mw < 0, storage.charge_efficiency, 1 / storage.discharge_efficiency)
    return np.asarray(np.nan_to_num(worth) * shares)


def store_reason(result: Result, audit: Audit, period: int, index: int) -> str:
    """What a store does in a period, and how the price explains that."""
    case = result.case
    storage = result.case.stores[index]
    output_mw = audit.outputs_mw[period, index]
    level_mwh = audit.stored_mwh[period, index]
    doing = "waits"
    if abs(output_mw) > NEAR:
        doing = f"{'gives' if output_mw > 0 else 'charges at'} {mw(abs(output_mw), 1)}"
    sentences = [
        f"{case.units[index].name} {doing}, and then holds {mwh(level_mwh, 1)} of "
        f"{mwh(storage.capacity_mwh, 1)}."
    ]
    if (spill_mw := audit.facts.spills_mw[period, index]) > 0.05:
        sentences.append(f"It spills {mw(spill_mw, 1)}.")
    if (
        result.prices
        and (worth := result.prices[period].stored[list(case.stores).index(index)]) is not None
    ):
        sentences.append(_by_price(result, audit, period, index, worth))
    return " ".join(sentences)


def _by_price(result: Result, audit: Audit, period: int, index: int, worth: float) -> str:
    case = result.case
    output_mw = audit.outputs_mw[period, index]
    storage = case.stores[index]
    per_mwh = case.in_currency("$/MWh")
    scale = case.money_scale
    cent = CENT * scale
    delivered = case.delivery(audit.outputs_mw[period])[index]
    price = unit_prices_in(result, period)[index] * delivered
    own = _own_cost_per_mwh(audit, period, index)
    buys_under = own + worth * storage.charge_efficiency
    sells_over = own + worth / storage.discharge_efficiency
    pays = f"giving pays above {money(sells_over, per_mwh, scale)}"
    if case.units[index].p_min_mw < 0:
        pays = f"charging pays below {money(buys_under, per_mwh, scale)}, and {pays}"
    text = (
        f"A MWh in it is worth {money(worth, case.currency, scale)}, so {pays}. "
        f"The price{'' if case.loss is None else ' after losses'} "
        f"is {money(price, per_mwh, scale)}"
    )
    is_at_a_loss = (output_mw < -NEAR and price > buys_under + cent) or (
        output_mw > NEAR and price < sells_over - cent
    )
    keeping_up, keeping_down = _rules_holding(audit, period, index)
    if is_at_a_loss and (rules := keeping_down if output_mw < 0 else keeping_up):
        return f"{text}, so its last MW does not pay, but {rules} needs it there."
    if is_at_a_loss:
        return (
            f"{text}, so its last MW does not pay, and another rule holds it there. These "
            "figures count only small moves, with each unit in its present state and range."
        )
    if abs(output_mw) <= NEAR and buys_under - cent <= price < sells_over - NEAR * scale:
        return f"{text}, so it waits{_until(audit, period, index)}."
    if level := level_word(audit, period, index):
        return f"{text}, and it is {level}."
    if price > sells_over + cent and output_mw < case.period_limits.high_mw[period, index] - NEAR:
        if keeping_down:
            return f"{text}, but {keeping_down} needs what it has left."
        saved = result.prices[period].energy_down
        if not case.buses and saved is not None and saved * delivered <= sells_over + cent:
            return f"{text} for a MW more of load, but no unit that can fall costs that much."
        return f"{text}, but another rule, such as the others' minimums, keeps it from giving more."
    return f"{text}."


def _rules_holding(audit: Audit, period: int, index: int) -> tuple[str, str]:
    """The name of a reserve that keeps its output up, and of one that keeps it down, if any."""
    keeping_up = ""
    keeping_down = ""
    for holding, hold in zip(audit.holdings, holds_of(audit), strict=True):
        if hold.has_less_if_lowered[period, index]:
            keeping_up = name_of(holding.rule)
        if hold.stops_rise[period, index]:
            keeping_down = name_of(holding.rule)
    return keeping_up, keeping_down


def _own_cost_per_mwh(audit: Audit, period: int, index: int) -> float:
    case = audit.facts.case
    outputs_mw = audit.outputs_mw[period]
    unit = case.units[index]
    slopes = slopes_at(unit, float(outputs_mw[index]), (unit.p_min_mw, unit.p_max_mw))
    slope = slopes.down if slopes.up is None else slopes.up
    return (slope or 0.0) + float(paid_per_mwh(case, period, outputs_mw)[index])


def _until(audit: Audit, period: int, index: int) -> str:
    later = np.flatnonzero(np.abs(audit.outputs_mw[period:, index]) > NEAR)
    if not len(later):
        return " to the end"
    clock = audit.facts.case.clock
    at = period + int(later[0])
    return f" until {clock.name(at)}"
