"""What a planner would doubt in a forecast, while it can still be typed over."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.model.case import Case
from engine.planning.forecast import DEMAND, Forecast, Quantity
from engine.ranges import Floats
from engine.wording import count, mw

LEAST_PEAK_SHARE = 0.01
"""Of what the units can give. A lower peak is likely to be in GW, or per unit."""
SLIGHT_EXCESS_MW = 1e-3
SPIKE_SHARE = 0.2
"""Of the larger neighbour. A real peak or trough is far rounder."""


class Doubt(NamedTuple):
    """Some figures of one series. Its periods are of the case, and its text names the first."""

    quantity: Quantity
    periods: list[int]
    text: str


def doubts_of(case: Case, forecast: Forecast, first: int) -> list[Doubt]:
    """In a forecast for the periods from `first` on. It may have gaps."""
    return [*_of_load(case, forecast[DEMAND], first), *_of_availability(case, forecast, first)]


def _of_load(case: Case, loads_mw: Floats, first: int) -> Iterator[Doubt]:
    capacity_mw = sum(max(unit.p_max_mw, 0.0) for unit in case.units if unit.online)
    limit = f"the units can give {mw(capacity_mw)}"
    yield from _of_excess(case, DEMAND, loads_mw, first, capacity_mw, limit)
    yield from _of_spikes(case, loads_mw, first, capacity_mw)
    peak = int(np.nan_to_num(loads_mw).argmax())
    if loads_mw[peak] < LEAST_PEAK_SHARE * capacity_mw:
        text = f"Demand peaks at only {mw(loads_mw[peak])}, but {limit}. Is it in MW?"
        yield Doubt(DEMAND, [first + peak], text)


def _of_spikes(case: Case, loads_mw: Floats, first: int, capacity_mw: float) -> Iterator[Doubt]:
    """A slip of the finger leaves one load far above both its neighbours, or far below."""
    if case.period_hours > 1:
        return
    neighbours_mw = np.sort([loads_mw[:-2], loads_mw[2:]], axis=0)
    own_mw = loads_mw[1:-1]
    beyond_mw = np.maximum(neighbours_mw[0] - own_mw, own_mw - neighbours_mw[1])
    is_spike = beyond_mw > SPIKE_SHARE * np.abs(neighbours_mw).max(axis=0)
    places = np.flatnonzero(is_spike & (own_mw <= capacity_mw)) + 1  # More has its own doubt.
    if len(places):
        before, own, after = map(mw, loads_mw[places[0] - 1 : places[0] + 2].tolist())
        when = case.clock.when(first + int(places[0]))
        text = f"Demand is {own} {when}, between {before} and {after}. Is that right?"
        yield Doubt(DEMAND, (first + places).tolist(), text)


def _of_availability(case: Case, forecast: Forecast, first: int) -> Iterator[Doubt]:
    for unit in case.units:
        quantity = Quantity("available_mw", unit.name)
        if quantity in forecast:
            most_mw = max(unit.p_max_mw, 0.0)
            limit = f"its maximum is {mw(most_mw)}"
            yield from _of_excess(case, quantity, forecast[quantity], first, most_mw, limit)


def _of_excess(
    case: Case, quantity: Quantity, figures_mw: Floats, first: int, most_mw: float, limit: str
) -> Iterator[Doubt]:
    periods = (first + np.flatnonzero(figures_mw > most_mw + SLIGHT_EXCESS_MW)).tolist()
    if periods:
        figure = f"{mw(figures_mw[periods[0] - first])} {case.clock.when(periods[0])}"
        text = f"{quantity.owner or 'Demand'} is {figure}, but {limit}."
        if len(periods) > 1:
            text += f" It is too high in {count(len(periods), 'period')}."
        yield Doubt(quantity, periods, text)
