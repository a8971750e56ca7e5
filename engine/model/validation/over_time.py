"""Checks of what a unit does over time: its availability, its pins and its commitment."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from engine.model.clock import Clock
from engine.model.unit import Unit
from engine.ranges import ROUNDING_MW, Flags, Floats
from engine.schema.place import Place
from engine.wording import mw, span


def check_series(unit: Unit, clock: Clock, place: Place) -> None:
    """What is available, what is required and what is pinned must agree."""
    if not (unit.available_mw or unit.required_mw or unit.pinned_mw or unit.pinned_on):
        return
    available_mw = np.array(unit.available_mw or [unit.p_max_mw] * place.periods)
    required_mw = np.array(unit.required_mw or [0.0] * place.periods)
    is_out = unit.is_out(available_mw) & (unit.available_mw is not None)
    most_mw = np.minimum(available_mw, unit.p_max_mw)
    is_short = (required_mw > np.maximum(most_mw, 0) + ROUNDING_MW) & ~is_out
    for period in np.flatnonzero(is_short).tolist():
        fault = (
            f"{mw(required_mw[period])} is required, but only {mw(most_mw[period])} is available."
        )
        report_at(place, clock, "required_mw", period, fault)
    _doubt_availability(unit, available_mw, is_out, clock, place)
    least_mw = np.where(required_mw > 0, np.maximum(unit.p_min_mw, required_mw), unit.p_min_mw)
    _check_pinned_outputs(unit, least_mw, most_mw, is_out, clock, place)
    for period, pin in enumerate(unit.pinned_on or ()):
        if pin is True and is_out[period]:
            report_at(place, clock, "pinned_on", period, "it is pinned on, but is out.")
        elif pin is False and not is_out[period] and (required_mw[period] > 0 or not unit.can_stop):
            report_at(place, clock, "pinned_on", period, "it is pinned off, but must run.")


def report_at(
    place: Place, clock: Clock, key: str, period: int, text: str, *, is_notice: bool = False
) -> None:
    """Of one period in a unit's series, which is named by its time if it has one."""
    place.within(key, period, clock.name(period)).report(key, text, is_notice=is_notice)


def _doubt_availability(
    unit: Unit, available_mw: Floats, is_out: Flags, clock: Clock, place: Place
) -> None:
    for period in np.flatnonzero(available_mw > unit.p_max_mw + 1e-3)[:1].tolist():
        maximum = mw(unit.p_max_mw)
        doubt = f"{mw(available_mw[period])} is available, but its maximum of {maximum} holds."
        report_at(place, clock, "available_mw", period, doubt, is_notice=True)
    if unit.online and is_out.all() and available_mw.any():
        doubt = f"less than its minimum of {mw(unit.p_min_mw)} is available, so it never runs."
        report_at(place, clock, "available_mw", 0, doubt, is_notice=True)


def _check_pinned_outputs(
    unit: Unit, least_mw: Floats, most_mw: Floats, is_out: Flags, clock: Clock, place: Place
) -> None:
    """Only the first fault is reported."""
    for period, pin_mw in enumerate(unit.pinned_mw or ()):
        if pin_mw is None or is_out[period]:
            continue
        faults = [f"inside its zone {span(*z)}" for z in unit.zones_mw if z[0] < pin_mw < z[1]]
        if pin_mw < least_mw[period] or pin_mw > most_mw[period]:
            faults.append(f"outside its limits of {span(least_mw[period], most_mw[period])}")
        if unit.pinned_on and unit.pinned_on[period] is False:
            faults.append("but also pinned off")
        if faults:
            title = clock.name(period) if place.periods > 1 else ""
            here = place.within("pinned_mw", period, title)
            here.report("pinned_mw", f"it is pinned at {mw(pin_mw)}, {faults[0]}.")
            return


def check_commitment(unit: Unit, place: Place) -> None:
    """Its state before the run, and what limits its starts and stops."""
    steps = unit.start_cost if isinstance(unit.start_cost, tuple) else ()
    if any(after[0] < before[0] or after[1] < before[1] for before, after in pairwise(steps)):
        name = place.name("start_cost")
        place.report("start_cost", f"the steps of the {name} must not fall, in hours or in cost.")
    if not unit.can_stop:
        return
    name = place.name("prev_hours")
    if unit.prev_hours == 0:
        place.report("prev_hours", f"{name} of 0 is neither on (+) nor off (−).")
    elif unit.prev_hours is not None and unit.prev_hours < 0 and unit.p_prev_mw:
        fault = f"by its {name} it has been off, but its previous output is {mw(unit.p_prev_mw)}."
        place.report("prev_hours", fault)
    for verb, cap_mw in zip(("start", "stop"), unit.edge_caps_mw, strict=True):
        if cap_mw < unit.p_min_mw:
            doubt = (
                f"its {verb} cap is under its minimum of {mw(unit.p_min_mw)}, so it cannot {verb}."
            )
            place.report(f"{verb}_mw", doubt, is_notice=True)
