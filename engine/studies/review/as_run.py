"""The case as it turned out, so that the best plan has what the dispatcher had, and no more."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.model.case import Case
from engine.model.plant_kinds import WATER, follows_weather, kind_of
from engine.model.unit import Unit
from engine.ranges import Floats
from engine.rules.levels import highest_levels_mwh
from engine.schema.pollutant import Emission, Pollutant
from engine.schema.store import Storage
from engine.studies.review.stops import Stop
from engine.studies.unpinning import with_units_freed


def as_run(case: Case, outputs_mw: Floats, trips: Sequence[Stop]) -> Case:
    """With the metered load, weather and trips, and each store ending where it ended."""
    if lacks_flows(case):
        case = case.without_network()
    case = with_units_freed(case)
    units = (_as_available(case, n, outputs_mw[:, n], trips) for n in range(len(case.units)))
    demand_mw = tuple(case.served_mw(row_mw) for row_mw in outputs_mw)
    case = replace(case, units=tuple(units), demand_mw=demand_mw, shed_price=None)
    return _with_stores_as_ended(case, outputs_mw)


def lacks_flows(case: Case) -> bool:
    """Whether the units' meters are too few to tell how the network was loaded."""
    return bool(case.links) or case.has_islands


def with_water_as_used(case: Case, hydro: Sequence[int], outputs_mw: Floats) -> Case:
    """No unit may use more water than it did. A reservoir is already held by its final level."""
    budgets = defaultdict(list)
    for budget in case.budgets:
        budgets[budget.unit].append(budget)
    used_mwh = outputs_mw.sum(axis=0) * case.period_hours
    for index in hydro:
        own = budgets[index]
        if len(own) > 1:
            case = _with_cap_on_run(case, index, float(used_mwh[index]))
            continue
        least_mwh = min(own[0].least_mwh if own else -math.inf, used_mwh[index])
        case = case.with_unit(
            index,
            min_energy_mwh=float(least_mwh) if least_mwh > 0 else None,
            max_energy_mwh=float(min(own[0].most_mwh if own else math.inf, used_mwh[index])),
            energy_per="run",
            energy_before_mwh=0.0,
            energy_kept_mwh=0.0,
        )
    return case


def water_units(planned: Case, outputs_mw: Floats) -> list[int]:
    """The positions of the hydro units with no store, and of any with a budget and no fuel.

    The case as it turned out will not do: there, any unit that tripped has an availability.
    """
    return [
        index
        for index, unit in enumerate(planned.units)
        if (unit.online or outputs_mw[:, index].any())
        and unit.storage is None
        and not follows_weather(unit)
        and (kind_of(unit) == WATER or (unit.max_energy_mwh is not None and not unit.fuel))
    ]


def _with_cap_on_run(case: Case, index: int, used_mwh: float) -> Case:
    """Its budget is taken by the limit for each day, so the total is capped as an emission is."""
    unit = case.units[index]
    name = f"water at {unit.name}"
    case = case.with_unit(index, emissions=(*unit.emissions, Emission(name, (0.0, 1.0))))
    return replace(case, pollutants=(*case.pollutants, Pollutant(name, "MWh", cap=used_mwh)))


def _as_available(case: Case, index: int, output_mw: Floats, trips: Sequence[Stop]) -> Unit:
    """Where the case has a unit out and its meter has it running, the meter is believed."""
    unit = case.units[index]
    if follows_weather(unit):
        return replace(
            unit,
            online=True,
            available_mw=tuple(output_mw.clip(max=unit.p_max_mw).tolist()),
            outages=(),
            ramp_up_mw=None,
            ramp_down_mw=None,
        )
    is_out = case.period_limits.is_out[:, index]
    ran_while_out = is_out & (output_mw != 0)
    own_trips = [trip.periods for trip in trips if trip.unit == index]
    if not own_trips and not ran_while_out.any():
        return unit
    available_mw = np.where(is_out, 0.0, case.period_limits.high_mw[:, index])
    available_mw[ran_while_out] = output_mw[ran_while_out].clip(unit.p_min_mw, unit.p_max_mw)
    for periods in own_trips:
        available_mw[periods.start : periods.stop] = 0.0
    return replace(unit, online=True, available_mw=tuple(available_mw.tolist()), outages=())


def _with_stores_as_ended(case: Case, outputs_mw: Floats) -> Case:
    for index, storage in case.stores.items():
        ended = _as_ended(storage, outputs_mw[:, index], case.period_hours)
        case = case.with_unit(index, storage=ended)
    return case


def _as_ended(storage: Storage, output_mw: Floats, hours: float) -> Storage:
    """One whose start the case leaves open began as full as its charging allows."""
    if storage.initial_mwh is None:
        if storage.inflow_mw:
            opening_mwh = highest_levels_mwh(storage, output_mw, hours, 0.0)[-1]
        else:
            gained_mwh = -hours * storage.drawn_mw(output_mw).cumsum()
            opening_mwh = storage.capacity_mwh - max(gained_mwh.max(), 0.0)
        storage = replace(storage, initial_mwh=_within(storage, opening_mwh))
    final_mwh = highest_levels_mwh(storage, output_mw, hours, 0.0)[-1]
    return replace(storage, final_mwh=_within(storage, final_mwh))


def _within(storage: Storage, level_mwh: float) -> float:
    return float(min(max(level_mwh, storage.min_mwh), storage.capacity_mwh))
