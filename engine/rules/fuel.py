"""What units burn, what that costs, and that it stays under each fuel's cap."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from engine.model.unit import Unit
from engine.ranges import ROUNDING_MW, Floats
from engine.rules.facts import Facts, Violation
from engine.schema.fuel import Fuel
from engine.wording import quantity


class Burning(NamedTuple):
    """Arrays have a row for each period and a column for each unit."""

    prices: dict[str, Floats]
    """For each fuel, by period alone."""
    burnt: dict[str, Floats]
    """For each fuel, in running and in starts."""
    costs_per_h: dict[int, Floats]
    """For each unit that burns some, by period: its own cost and its fuel's."""
    start_costs: Floats
    """Of start fuel alone."""


def burning_of(facts: Facts) -> Burning:
    case = facts.case
    prices = {one.name: np.full(case.periods, one.price or 0.0) for one in case.fuels}
    burnt = {name: np.zeros(facts.outputs_mw.shape) for name in prices}
    found = Burning(prices, burnt, {}, np.zeros(facts.outputs_mw.shape))
    for index, unit in enumerate(case.units if prices else ()):
        if unit.has_fuel_use:
            _add_running(found, facts, index, unit)
        if unit.start_fuel and unit.can_stop:
            amounts = unit.start_fuel * facts.starts[:, index]
            burnt[unit.fuel][:, index] += amounts
            found.start_costs[:, index] = amounts * prices[unit.fuel]
    return found


def _add_running(found: Burning, facts: Facts, index: int, unit: Unit) -> None:
    """Where two pieces meet, the cheaper in that period applies. Past its ends a curve goes on."""
    outputs_mw = facts.outputs_mw[:, index]
    pieces = unit.pieces
    on_curve_mw = outputs_mw.clip(pieces[0].from_mw, pieces[-1].to_mw)
    uses_per_h = [polyval(outputs_mw, piece.fuel_use or 0.0) for piece in pieces]
    costs_per_h = []
    for piece, use_per_h in zip(pieces, uses_per_h, strict=True):
        e, f = piece.valve or (0.0, 0.0)
        cost = polyval(outputs_mw, piece.cost or 0.0) + use_per_h * found.prices.get(piece.fuel, 0)
        cost += np.abs(e * np.sin(f * (piece.from_mw - outputs_mw)))
        away_mw = np.maximum(piece.from_mw - on_curve_mw, on_curve_mw - piece.to_mw)
        costs_per_h.append(np.where(away_mw <= ROUNDING_MW, cost, np.inf))
    found.costs_per_h[index] = np.min(costs_per_h, axis=0)
    chosen = np.argmin(costs_per_h, axis=0)
    hours = facts.case.period_hours * facts.running[:, index]
    for number, (piece, use_per_h) in enumerate(zip(pieces, uses_per_h, strict=True)):
        if piece.fuel_use:
            found.burnt[piece.fuel][:, index] += use_per_h * hours * (chosen == number)


def over_caps(facts: Facts, burning: Burning) -> list[Violation]:
    case = facts.case
    found = []
    for fuel, per_mwh in zip(case.rates.counted, case.rates.per_mwh, strict=True):
        if isinstance(fuel, Fuel) and fuel.cap is not None:
            excess = float(burning.burnt[fuel.name].sum() - fuel.cap)
            if excess > facts.tolerance_mwh * per_mwh:
                found.append(Violation("fuel", None, case.periods - 1, excess, fuel=fuel.name))
    return found


def describe(facts: Facts, violation: Violation) -> str:
    fuel = facts.case.fuel(violation.fuel or "")
    excess, cap = (quantity(one or 0, fuel.measure) for one in (violation.mw, fuel.cap))
    return f"{fuel.name} is {excess} over its cap of {cap}."
