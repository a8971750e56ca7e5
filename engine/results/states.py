"""Why each unit is on or off in each period of a schedule."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache, partial

import numpy as np

from engine.model.case import Case
from engine.model.rules_used import fields_used
from engine.ranges import ROUNDING_HOURS, Floats
from engine.results.accounts import revenues_per_h, unit_prices
from engine.results.charges import charges_per_h, running_costs_per_h
from engine.results.margin import NEAR_MW
from engine.results.network.shares import LEAST_PRICE
from engine.results.readout import resting, state_word
from engine.results.reserve import commitment
from engine.results.reserve.figures import name_of, payments_per_h
from engine.results.result import NO_PRICES, Result
from engine.rules.audit import Audit
from engine.rules.costs import costs_per_h
from engine.rules.reserve import ceilings_mw
from engine.solvers.choosing import PLANNING_RULES, RESERVE_RULES, UP_TO_FORMAT_3
from engine.wording import as_subject, figure, listing, money, mw

EXPLAINED = UP_TO_FORMAT_3 | RESERVE_RULES | PLANNING_RULES
"""The rules that these reasons allow for. Under any other, none is given that weighs money."""


class Why(IntEnum):
    """Where several apply, the first counts."""

    OUT = 0
    PINNED = 1
    MUST_RUN = 2
    EARNS = 3
    LOAD = 4
    RESERVE = 5
    COMING_PEAK = 6
    MIN_UP = 7
    RAMPING_DOWN = 8
    CHEAPER_THAN_OTHERS = 9
    MIN_DOWN = 10
    NO_ROOM = 11
    TOO_DEAR = 12
    SPOILS_RESERVE = 13
    MAY_SPOIL_RESERVE = 14
    START_COST = 15
    OTHER_RULE = 16


_BY_PRICE = (Why.EARNS, Why.CHEAPER_THAN_OTHERS, Why.TOO_DEAR, Why.START_COST)
_UNPRICED = "no rule demands it, and this dispatch has no prices to judge it by"


@dataclass(frozen=True)
class Start:
    """One start of a unit, with its cost and the reason for it."""

    name: str
    period: int
    hours: float
    """How long the run lasts, within the schedule."""
    cost: float
    why: str


class States:
    """`why` has a row for each period. These are readings of one schedule: a pin tests them."""

    def __init__(self, result: Result, audit: Audit) -> None:
        case = self._case = result.case
        self._audit = audit
        self._has_prices = bool(result.prices)
        table = case.period_limits
        on = audit.running
        outputs_mw = audit.outputs_mw
        figures = [
            (u.min_up_hours, u.min_down_hours, u.edge_caps_mw[1], u.hours_before)
            for u in case.units
        ]
        up_hours, down_hours, stop_mw, before = np.array(figures, float).T
        self._lasted = lasted = np.empty(on.shape)
        hours = np.nan_to_num(np.abs(before), nan=np.inf, posinf=np.inf)
        for period, is_same in enumerate(on == audit.facts.ran_before):
            lasted[period] = np.where(is_same, hours, 0.0)
            hours = lasted[period] + case.period_hours
        room_mw = np.where(on, ceilings_mw(audit.facts) - outputs_mw, 0.0)
        self._others_mw = room_mw.sum(axis=1, keepdims=True) - room_mw
        self._if_stopped = commitment.if_stopped(audit)
        self._if_started = commitment.if_started(audit)
        self._may_be_kept_off = commitment.may_be_kept_off(audit)
        charged = partial(charges_per_h, audit, result.prices_in(0))
        self._has_tolls = any(result.prices_in(0).budgets)

        def tolls_at(at_mw: Floats) -> Floats:
            if not self._has_tolls:
                return np.zeros(on.shape)
            return charged(at_mw) - charges_per_h(audit, NO_PRICES, at_mw)

        tolls = tolls_at(outputs_mw) * on
        self._profits = revenues_per_h(result, audit) - running_costs_per_h(audit) - tolls
        self._reserve_pay = payments_per_h(result, audit)
        self._is_resting = resting(case)
        self._prices = unit_prices(result)
        full_mw = np.maximum(table.high_mw, 1e-9)
        self._averages = (costs_per_h(case.units, table.high_mw) + charged(table.high_mw)) / full_mw
        self._averages += table.extra_prices
        self._average_tolls = tolls_at(table.high_mw) / full_mw
        self.begins_down_time = ~on & (lasted == 0) & (down_hours > case.period_hours)
        """The first period after a stop. The stop was a choice, so `why` gives its reason."""
        self._load_short_mw = outputs_mw - self._others_mw
        for_load = on & (self._load_short_mw > NEAR_MW)
        for_reserve = on & (self._if_stopped.short_mw > NEAR_MW)
        self._other_rules = _other_rules(case)
        is_explained = np.array([not labels for labels in self._other_rules], bool)
        earns = is_explained & on & (self._profits > 0)
        self._is_wanted = for_load | for_reserve | earns
        wanted_later = np.zeros_like(on)
        for period in range(case.periods - 2, -1, -1):
            wanted_later[period] = on[period + 1] & (
                self._is_wanted[period + 1] | wanted_later[period + 1]
            )
        pins = [
            [pin is not None for pin in u.pinned_on or [None] * case.periods] for u in case.units
        ]
        floor_mw = (table.low_mw * on).sum(axis=1, keepdims=True)
        tests = (
            table.is_out,
            np.array(pins).T | ~np.isnan(table.pinned_mw),
            table.must_run,
            earns,
            for_load,
            for_reserve,
            is_explained & on & wanted_later,
            on & (lasted > 0) & (lasted < up_hours - ROUNDING_HOURS),
            on & (audit.facts.before_mw > stop_mw + NEAR_MW),
            is_explained & on,
            ~on & (lasted > 0) & (lasted < down_hours - ROUNDING_HOURS),
            ~on & (floor_mw + table.low_mw > case.demands_mw[:, None] + audit.loss_mw[:, None]),
            is_explained & (self._averages >= self._prices),
            ~on & (self._if_started.short_mw > NEAR_MW),
            ~on & self._may_be_kept_off.any(axis=0),
            is_explained & ~on,
            np.ones_like(on),
        )
        self.why = np.argmax(tests, axis=0)

    def sentence(self, period: int, index: int) -> str:
        case = self._case
        unit = self._case.units[index]
        cell = (period, index)
        state = "off" if self._is_resting[cell] else state_word(self._audit, period, index)
        when = f" {self._case.clock.when(period)}" if case.is_schedule else ""
        why = Why(self.why[period, index])
        because = self._because(period, index, why) if unit.online else "it is not in service"
        text = f"{as_subject(unit.name)} is {state}{when}: {because}.{self._toll_remark(cell, why)}"
        if self.begins_down_time[cell] and why != Why.OUT:
            text += f" Its minimum down time of {figure(unit.min_down_hours)} h begins here."
        return text

    def _toll_remark(self, cell: tuple[int, int], why: Why) -> str:
        if not self._has_tolls or why not in _BY_PRICE:
            return ""
        if why not in (Why.TOO_DEAR, Why.START_COST):
            return " That counts what caps and budgets add."
        case = self._case
        toll = self._average_tolls[cell]
        if abs(toll) < LEAST_PRICE * case.money_scale:
            return ""
        paid, added = (
            money(one, case.in_currency("$/MWh"), case.money_scale)
            for one in (self._averages[cell] - toll, abs(toll))
        )
        way = "add" if toll > 0 else "take off"
        return f" Its own cost is {paid}, and caps and budgets {way} {added}."

    def starts(self) -> list[Start]:
        """Every start, in order of time, with what the whole of its run is for."""
        case = self._case
        audit = self._audit
        found = []
        for period, index in np.argwhere(audit.facts.starts).tolist():
            if case.units[index].can_stop:
                periods = int(np.argmin(np.append(audit.running[period:, index], False)))
                found.append(
                    Start(
                        case.units[index].name,
                        period,
                        periods * case.period_hours,
                        float(audit.unit_start_costs[period, index]),
                        self._purpose(slice(period, period + periods), index),
                    )
                )
        return found

    def _purpose(self, run: slice, index: int) -> str:
        case = self._case

        def reason_at(offset: np.intp, why: Why) -> str:
            period = run.start + int(offset)
            return f"{self._case.clock.when(period)}, {self._because(period, index, why)}"

        for why in (Why.PINNED, Why.MUST_RUN):
            if (is_so := self.why[run, index] == why).any():
                return reason_at(is_so.argmax(), why)
        needs = {Why.LOAD: self._load_short_mw, Why.RESERVE: self._if_stopped.short_mw}
        for why, short_mw in needs.items():
            if short_mw[run, index].max() > NEAR_MW:
                return reason_at(short_mw[run, index].argmax(), why)
        if self._other_rules[index]:
            return self._because(run.start, index, Why.OTHER_RULE)
        if not self._has_prices:
            return _UNPRICED
        gain = self._profits[run, index].sum() * case.period_hours
        gain -= self._audit.unit_start_costs[run.start, index]
        if gain > 0:
            return f"the run earns {money(gain, case.currency)} more than its fuel and start cost"
        energy_mwh = self._audit.outputs_mw[run, index].sum() * case.period_hours
        return f"no cheaper way to replace its {figure(energy_mwh, 1)} MWh was found"

    def _because(self, period: int, index: int, why: Why) -> str:
        case = self._case
        unit = self._case.units[index]
        cell = (period, index)
        output_mw = self._audit.outputs_mw[cell]
        lasted = self._lasted[cell]
        currency = case.currency
        price, average = (
            money(v, f"{currency}/MWh", case.money_scale)
            for v in (self._prices[cell], self._averages[cell])
        )
        if why in _BY_PRICE and not self._has_prices:
            return _UNPRICED
        if why == Why.OTHER_RULE:
            labels = listing(self._other_rules[index])
            return f"the dispatch as a whole has it so, and {labels} may play a part"
        if why == Why.MAY_SPOIL_RESERVE:
            rule = case.requirements[self._may_be_kept_off[:, period, index].argmax()].rule
            return f"{name_of(rule)} has little to spare, and its output would take from that"
        if why == Why.COMING_PEAK:
            return self._coming_peak(period, index)
        if why in (Why.MIN_UP, Why.MIN_DOWN):
            state, way, hours = (
                ("on", "up", unit.min_up_hours)
                if why == Why.MIN_UP
                else ("off", "down", unit.min_down_hours)
            )
            return (
                f"it has been {state} for {figure(lasted)} h of its minimum {way} time of "
                f"{figure(hours)} h"
            )
        run = ""
        if unit.min_up_hours > case.period_hours:
            run = f", and a run of at least {figure(unit.min_up_hours)} h"
        with_pay = ""
        if (pay := self._reserve_pay[cell]) > 0:
            with_pay = f", counting {money(pay, f'{currency}/h')} for its reserve"
        return {
            Why.OUT: "too little of it is available",
            Why.PINNED: "it is pinned so",
            Why.MUST_RUN: "an output is required of it" if unit.can_stop else "it cannot stop",
            Why.EARNS: (
                f"at {price} it earns {money(self._profits[cell], f'{currency}/h')} more "
                f"than it costs{with_pay}"
            ),
            Why.LOAD: (
                f"the load needs it. The other running units could take only "
                f"{mw(self._others_mw[cell], 1)} of its {mw(output_mw, 1)}"
            ),
            Why.RESERVE: f"without it {self._shortfall(self._if_stopped, cell)}",
            Why.SPOILS_RESERVE: f"with it {self._shortfall(self._if_started, cell)}",
            Why.RAMPING_DOWN: "it must first ramp down to its stop cap",
            Why.CHEAPER_THAN_OTHERS: (
                f"it loses money at {price}, but no cheaper way to replace its "
                f"{mw(output_mw, 1)} was found"
            ),
            Why.NO_ROOM: (
                f"the load leaves no room for its minimum of "
                f"{mw(case.period_limits.low_mw[cell], 1)}"
            ),
            Why.TOO_DEAR: f"at full output it costs {average}, and the price is {price}",
            Why.START_COST: (
                f"it costs {average} against a price of {price}, which is too little gain "
                f"for a start of {money(unit.cost_to_start(lasted), currency)}{run}"
            ),
        }[why]

    def _shortfall(self, shortfalls: commitment.Shortfalls, cell: tuple[int, int]) -> str:
        rule = self._case.requirements[shortfalls.position[cell]].rule
        about = "about " if rule.name else ""
        return f"{name_of(rule)} would be {about}{mw(shortfalls.short_mw[cell], 1)} short"

    def _coming_peak(self, period: int, index: int) -> str:
        case = self._case
        unit = self._case.units[index]
        ahead = 1 + int(np.argmax(self._is_wanted[period + 1 :, index]))
        when = self._case.clock.when(period + ahead)
        hours = ahead * case.period_hours
        if self._audit.facts.starts[period, index]:
            return f"it starts early, as it is wanted {when}"
        if self._lasted[period, index] < unit.min_up_hours - ROUNDING_HOURS:
            return f"it is wanted {when}, and has not yet run its minimum up time"
        if hours < unit.min_down_hours:
            return (
                f"it is wanted {when}, and a stop would last at least "
                f"{figure(unit.min_down_hours)} h"
            )
        return (
            f"it is wanted {when}, and stopping till then would cost a start of "
            f"{money(unit.cost_to_start(hours), case.currency)}"
        )


def _other_rules(case: Case) -> list[list[str]]:
    """For each unit, the labels of the rules outside `EXPLAINED`: its own, and the whole case's."""
    others = {rule: f"“{label}”" for rule, label in case.rules.items() if rule not in EXPLAINED}
    if not others:
        return [[] for _ in case.units]
    found = []
    for unit in case.units:
        own = dict(fields_used([unit], "units."))
        found.append(
            [others[rule] for rule in others if rule in own or not rule.startswith("units.")]
        )
    return found


@lru_cache(maxsize=1)
def states_of(result: Result, audit: Audit) -> States:
    """Several views ask about the same result, again with every selection."""
    return States(result, audit)
