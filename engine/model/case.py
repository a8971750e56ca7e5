"""The dispatch problem: immutable units, losses and loads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from engine import limits
from engine.model import money
from engine.model.calendar import block_start
from engine.model.clock import Clock
from engine.model.energy.budgets import Budget, budgets_of
from engine.model.energy.rates import Counted, Rates
from engine.model.network.flowgates import Flowgates
from engine.model.network.parts import LinkUnit
from engine.model.network.placed import Network
from engine.model.period_limits import Figures, PeriodLimits, figures_of, period_limits_of
from engine.model.reserves import Requirement, requirement_of
from engine.model.rules_used import (
    MOVING_FUEL_PRICES,
    NETWORK_LIMITS,
    PINS_OVER_TIME,
    fields_used,
    without_rule,
)
from engine.model.unit import Unit
from engine.ranges import Flags, Floats, Range
from engine.schema import rows
from engine.schema.case import CaseFields
from engine.schema.fuel import Fuel
from engine.schema.loss import Loss
from engine.schema.network import ALL_LINES
from engine.schema.pollutant import Pollutant
from engine.schema.reserve import DOWN, Reserve
from engine.schema.store import Storage


@dataclass(frozen=True)
class Case(CaseFields):
    """Units and the load that they share. A single dispatch is a case with one period."""

    if TYPE_CHECKING:  # At run time, this would hide the field's declaration.
        units: tuple[Unit, ...]

    def __post_init__(self) -> None:
        """Each unit is told the prices of its fuels, so that its curve is its whole cost."""
        if self.fuels or any(unit.fuel_prices for unit in self.units):
            prices = {fuel.name: fuel.lowest_price for fuel in self.fuels}
            object.__setattr__(self, "units", tuple(_priced(u, prices) for u in self.units))

    @cached_property
    def network(self) -> Network:
        """For a case that has buses."""
        return Network(self.buses, self.lines, self.links, self.units, self.demands_mw)

    @cached_property
    def flowgates(self) -> Flowgates:
        """For a case that has buses."""
        return Flowgates(self.network, self.contingencies)

    @cached_property
    def contingencies_listed(self) -> tuple[int, ...]:
        """The positions of the lines in service that `secure_against` lists."""
        is_all = self.secure_against == ALL_LINES
        names = set(self.secure_against)
        lines = enumerate(self.lines)
        return tuple(n for n, line in lines if line.online and (is_all or line.name in names))

    @cached_property
    def contingencies(self) -> tuple[int, ...]:
        """Those of them whose loss would split no island."""
        return tuple(n for n in self.contingencies_listed if not self.network.grid.is_bridge[n])

    @cached_property
    def link_units(self) -> list[int]:
        """In a case as a solver sees it, the positions of the units that stand for links."""
        return [n for n, unit in enumerate(self.units) if isinstance(unit, LinkUnit)]

    @cached_property
    def has_islands(self) -> bool:
        """Whether more than one has something on it."""
        return len(self.buses) > 1 and int(self.network.is_live.sum()) > 1

    @cached_property
    def is_networked(self) -> bool:
        """Whether its network may change the dispatch."""
        has_links = bool(self.links or self.link_units)
        return self.has_line_limits or has_links or bool(self.contingencies) or self.has_islands

    @cached_property
    def has_line_limits(self) -> bool:
        return any(line.online and line.limit_mw is not None for line in self.lines)

    @cached_property
    def rules(self) -> dict[str, str]:
        """Those that it uses, each with its label: see `rules_used`. Units off line use none."""
        rules = {rule: field.label for rule, field in fields_used([self.online_only()])}
        if self.is_networked:
            rules[NETWORK_LIMITS] = "Network limits"
        if self.periods > 1 and "units.pinned_mw" in rules:
            rules[PINS_OVER_TIME] = "Pins over time"
        if self.has_moving_fuel_prices:
            rules[MOVING_FUEL_PRICES] = "Fuel prices that move"
        return rules

    @cached_property
    def stores(self) -> dict[int, Storage]:
        """By the positions of their units, which are on line."""
        return {n: u.storage for n, u in enumerate(self.units) if u.storage and u.online}

    @cached_property
    def budgets(self) -> tuple[Budget, ...]:
        """One for each unit on line that has limits on its energy, and each block of those."""
        return tuple(budgets_of(self.units, self.clock, self.periods))

    @property
    def budgeted_units(self) -> list[int]:
        return list(dict.fromkeys(budget.unit for budget in self.budgets))

    @cached_property
    def has_moving_fuel_prices(self) -> bool:
        return any(fuel.has_moving_price for fuel in self.fuels)

    @cached_property
    def rates(self) -> Rates:
        """Of the pollutants with a price or a cap, and the fuels with a moving price or a cap."""
        counted: list[Counted] = [one for one in self.pollutants if one.is_counted]
        counted += [one for one in self.fuels if one.has_moving_price or one.cap is not None]
        return Rates(counted, self.units, self.periods, self.period_hours)

    @property
    def caps(self) -> list[Counted]:
        """The pollutants, and then the fuels, that have one."""
        return [one for one in self.rates.counted if one.cap is not None]

    def with_cap(self, capped: Counted, cap: float | None) -> Case:
        change = self.with_fuel if isinstance(capped, Fuel) else self.with_pollutant
        return change(capped.name, cap=cap)

    @cached_property
    def total_limits(self) -> dict[str, str]:
        """Those of its `rules` that limit a sum over the whole run, such as budgets and caps."""
        used = fields_used([self.online_only()])
        return {rule: field.label for rule, field in used if field.limits_run_total}

    @property
    def has_run_limits(self) -> bool:
        """Whether a store, or a limit on a total, ties all the periods together."""
        return bool(self.stores or self.total_limits)

    def without_run_limits(self) -> Case:
        if not self.has_run_limits:
            return self
        return self.without_total_limits().with_all_units(storage=None)

    def without_total_limits(self) -> Case:
        return reduce(without_rule, self.total_limits, self)

    def without_budgets(self) -> Case:
        if not self.budgets:
            return self
        return self.with_all_units(min_energy_mwh=None, max_energy_mwh=None)

    def with_stores_free_to_empty(self) -> Case:
        case = self
        for index, storage in self.stores.items():
            freed = replace(storage, initial_mwh=storage.opening_mwh, final_mwh=storage.min_mwh)
            case = case.with_unit(index, storage=freed)
        return case

    def without_costs(self) -> Case:
        return replace(
            self,
            units=tuple(map(_free_of_cost, self.units)),
            pollutants=tuple(replace(one, price=0.0) for one in self.pollutants),
            fuels=tuple(replace(one, price=0.0) for one in self.fuels),
            shed_price=None if self.shed_price is None else 0.0,
            reserve_shortage_price=self.reserve_shortage_price and 0.0,
            reserves=tuple(
                replace(rule, shortage_price=rule.shortage_price and 0.0) for rule in self.reserves
            ),
        )

    @cached_property
    def money_scale(self) -> float:
        """How much of its money a solver takes for 1: see `money`."""
        units = [self.units[index] for index in self.online]
        emitting_price = float(self.rates.per_mwh @ self.rates.mean_prices)
        return money.scale_of(units, emitting_price, self.demands_mw.mean())

    def with_money_times(self, factor: float) -> Case:
        """The same problem in other money."""
        return self if factor == 1 else rows.with_money_times(self, factor)

    def pollutant(self, name: str) -> Pollutant:
        return next(one for one in self.pollutants if one.name == name)

    def with_pollutant(self, name: str, **changes: Any) -> Case:
        pollutants = (replace(p, **changes) if p.name == name else p for p in self.pollutants)
        return replace(self, pollutants=tuple(pollutants))

    def fuel(self, name: str) -> Fuel:
        return next(one for one in self.fuels if one.name == name)

    def with_fuel(self, name: str, **changes: Any) -> Case:
        fuels = (replace(one, **changes) if one.name == name else one for one in self.fuels)
        return replace(self, fuels=tuple(fuels))

    def without_network(self) -> Case:
        return replace(self.with_all_units(bus=""), buses=(), lines=(), links=(), secure_against=())

    def without_security(self) -> Case:
        return replace(self, secure_against=())

    def with_link(self, index: int, **changes: Any) -> Case:
        link = replace(self.links[index], **changes)
        return replace(self, links=(*self.links[:index], link, *self.links[index + 1 :]))

    def with_line(self, index: int, **changes: Any) -> Case:
        line = replace(self.lines[index], **changes)
        return replace(self, lines=(*self.lines[:index], line, *self.lines[index + 1 :]))

    @cached_property
    def figures(self) -> Figures:
        return figures_of(self.units, zoned_give_reserve=self.zoned_units_give_reserve)

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """Its own `reserve_mw`, which has no name, and then each of its `reserves`."""
        own = Reserve("", mw=self.reserve_mw, shortage_price=self.reserve_shortage_price)
        return tuple(
            requirement_of(rule, self.units, self.figures, self.demands_mw, self.period_hours)
            for rule in (own, *self.reserves)
        )

    @property
    def asks_for_reserve(self) -> bool:
        return any(one.is_asked.any() for one in self.requirements)

    def without_requirement(self, position: int) -> Case:
        """By its position among the `requirements`."""
        if not position:
            return replace(self, reserve_mw=0.0, reserve_shortage_price=None)
        return replace(self, reserves=self.reserves[: position - 1] + self.reserves[position:])

    @property
    def chooses_levels(self) -> bool:
        """Whether the highest levels that a store's outputs allow may not be the best ones."""
        has_choice = any(one.initial_mwh is None or one.inflow_mw for one in self.stores.values())
        return has_choice and any(rule.kind == DOWN for rule in self.reserves)

    @cached_property
    def period_limits(self) -> PeriodLimits:
        return period_limits_of(self.units, self.clock, self.periods)

    @property
    def clock(self) -> Clock:
        return Clock(self.start_time, self.period_hours)

    @property
    def has_starts(self) -> bool:
        return any(unit.can_stop and unit.online for unit in self.units)

    @cached_property
    def varies_by_period(self) -> bool:
        """Whether what a unit can give, or costs, depends on the period or on other periods."""
        varies = any(
            u.online and (u.available_mw or u.required_mw or u.extra_price or u.outages)
            for u in self.units
        )
        varies |= bool(self.stores or self.budgets) or self.has_moving_fuel_prices
        varies |= self.periods > 1 and any(unit.pinned_mw for unit in self.units)
        return varies or self.has_starts or self.reserve_within_ramp

    def in_currency(self, text: str) -> str:
        """A text of ours, such as `$/MWh`, in the case's money."""
        return text.replace("$", self.currency)

    @property
    def is_hourly(self) -> bool:
        """Whether the cost is that of one hour, and so also a rate."""
        return not self.is_schedule and self.period_hours == 1

    @property
    def is_schedule(self) -> bool:
        """Whether the demand is a list, so that results have a row for each period."""
        return isinstance(self.demand_mw, tuple | list)

    @property
    def periods(self) -> int:
        return len(self.demand_mw) if isinstance(self.demand_mw, tuple | list) else 1

    @cached_property
    def _demands_mw(self) -> Floats:
        """To copy an array is far quicker than to read a year's tuple again."""
        return np.array(self.demand_mw, dtype=float, ndmin=1)

    @cached_property
    def _reserves_mw(self) -> Floats:
        return np.full(self.periods, self.reserve_mw, dtype=float)

    @property
    def demands_mw(self) -> Floats:
        return self._demands_mw.copy()

    @property
    def reserves_mw(self) -> Floats:
        return self._reserves_mw.copy()

    @property
    def most_periods_at_once(self) -> int:
        """That a solver, a proof or one program of prices can take, with so many units."""
        by_size = limits.UNIT_PERIODS_AT_ONCE // max(len(self.units), 1)
        return max(min(limits.PERIODS_AT_ONCE, by_size), 1)

    @property
    def must_roll(self) -> bool:
        """Whether it is too large to be solved, proven or priced in one piece."""
        return self.periods > self.most_periods_at_once

    @property
    def online(self) -> list[int]:
        """Positions of the units that are on line."""
        return [index for index, unit in enumerate(self.units) if unit.online]

    @property
    def cost_unit(self) -> str:
        return self.in_currency("$/h" if self.is_hourly else "$")

    @property
    def has_ripples(self) -> bool:
        return any(piece.ripple[0] for unit in self.units for piece in unit.curve)

    @property
    def subspaces(self) -> int:
        """How many ways there are to choose an allowed range for every unit (equation 8)."""
        return math.prod(unit.ranges for unit in self.units if unit.online and unit.zones_mw)

    @cached_property
    def net_shares(self) -> Floats:
        """What a MW of each unit adds to the whole system: 1, but a link can only lose some."""
        return np.array([u.efficiency - 1 if isinstance(u, LinkUnit) else 1.0 for u in self.units])

    def delivery(self, outputs_mw: Floats) -> Floats:
        """The share of each unit's next MW that reaches the load."""
        if self.loss is None:
            return np.ones_like(outputs_mw) * self.net_shares
        return np.asarray(1 - 2 * outputs_mw @ self.loss.symmetric_b - self.loss.b0)

    def served_mw(self, outputs_mw: Floats) -> float:
        """The load that one period's outputs serve."""
        loss_mw = self.loss.total_mw(outputs_mw) if self.loss else 0.0
        return float((outputs_mw * self.net_shares).sum() - loss_mw)

    def more_always_serves_more(self, low_mw: Floats, high_mw: Floats) -> bool:
        if self.loss is None:
            return True
        b = self.loss.symmetric_b
        return bool((2 * np.maximum(b * low_mw, b * high_mw).sum(axis=1) + self.loss.b0 < 1).all())

    def windows_mw(self, outputs_mw: Floats, running: Flags, period: int) -> list[Range]:
        """How far each unit can move in one period of a schedule while the others stand."""
        table = self.period_limits
        after = min(period + 1, self.periods - 1)
        windows_mw = []
        for index, unit in enumerate(self.units):
            ran = running[period - 1, index] if period else (unit.hours_before or 1) > 0
            before_mw = outputs_mw[period - 1, index] if period else unit.p_prev_mw
            goes_on = after > period and running[after, index]
            low_mw, high_mw = unit.window_mw(
                before_mw if ran else None, outputs_mw[after, index] if goes_on else None
            )
            if self.varies_by_period:
                start_mw, stop_mw = unit.edge_caps_mw
                stops = after > period and not goes_on and not table.is_out[after, index]
                caps_mw = (math.inf if ran else start_mw, stop_mw if stops else math.inf)
                low_mw = max(low_mw, table.low_mw[period, index])
                high_mw = min(high_mw, table.high_mw[period, index], *caps_mw)
            windows_mw.append((float(low_mw), float(high_mw)))
        return windows_mw

    def online_only(self) -> Case:
        """The same problem without the units that are off line."""
        kept = self.online
        if len(kept) == len(self.units):
            return self
        loss = self.loss and Loss(
            self.loss.b_per_mw[np.ix_(kept, kept)], self.loss.b0[kept], self.loss.b00_mw
        )
        return replace(self, units=tuple(self.units[index] for index in kept), loss=loss)

    def without_zones(self) -> Case:
        """The same case with no zones, so that their units may also give reserve."""
        return self.with_all_units(zones_mw=())

    @property
    def pinned(self) -> list[str]:
        """The names of the units with pins."""
        return [unit.name for unit in self.units if unit.pinned_on or unit.pinned_mw]

    def without_pins(self) -> Case:
        units = (
            replace(u, pinned_on=None, pinned_mw=None) if u.pinned_on or u.pinned_mw else u
            for u in self.units
        )
        return replace(self, units=tuple(units))

    def with_unit(self, index: int, **changes: Any) -> Case:
        unit = replace(self.units[index], **changes)
        return replace(self, units=(*self.units[:index], unit, *self.units[index + 1 :]))

    def with_all_units(self, **changes: Any) -> Case:
        return replace(self, units=tuple(replace(unit, **changes) for unit in self.units))

    def cut(self, first: int, end: int, before_mw: Floats | None = None) -> Case:
        """Periods `first` up to `end` as a case of their own, starting from `before_mw`."""
        units = tuple(self._ending_at(unit, end) for unit in self.units)
        if before_mw is not None:
            units = tuple(
                unit.after(float(output_mw), self.period_hours)
                for unit, output_mw in zip(units, before_mw, strict=True)
            )
        listed = replace(
            self,
            units=units,
            start_time=self.clock.iso(first),
            demand_mw=tuple(self.demands_mw.tolist()),
            reserve_mw=tuple(self.reserves_mw.tolist()),
        )
        return rows.cut_row(listed, slice(first, end))

    def _ending_at(self, unit: Unit, end: int) -> Unit:
        """Energy is kept only in the day, week or month in which the whole case ends."""
        if unit.energy_kept_mwh and end <= block_start(
            self.clock, self.periods - 1, unit.energy_per
        ):
            return replace(unit, energy_kept_mwh=0.0)
        return unit

    def first_period(self) -> Case:
        """The first period as a single dispatch, free of what binds a longer run as a whole."""
        demand_mw = float(self.demands_mw[0])
        reserve_mw = float(self.reserves_mw[0])
        case = self.cut(0, 1)
        if self.periods > 1:
            case = case.without_total_limits().with_stores_free_to_empty()
        return replace(case, demand_mw=demand_mw, reserve_mw=reserve_mw)


def _priced(unit: Unit, prices: dict[str, float]) -> Unit:
    own = tuple((name, prices[name]) for name in unit.fuels_burnt if name in prices)
    return unit if own == unit.fuel_prices else replace(unit, fuel_prices=own)


def _free_of_cost(unit: Unit) -> Unit:
    """It keeps its pieces only if they say what it burns."""
    kept = unit.cost_pieces if unit.has_fuel_use else ()
    return replace(
        unit,
        cost=() if kept else (0.0,),
        valve=None,
        cost_pieces=tuple(replace(piece, cost=(0.0,), valve=None) for piece in kept),
        extra_price=None,
        start_cost=0.0,
        stop_cost=0.0,
    )


def in_steps_of_an_hour(case: Case) -> Case:
    """Ramps are for a period, so a reserve's minutes stay the same share of one."""
    rules = (
        replace(rule, minutes=rule.minutes and rule.minutes / case.period_hours)
        for rule in case.reserves
    )
    return replace(case, period_hours=1.0, reserves=tuple(rules))
