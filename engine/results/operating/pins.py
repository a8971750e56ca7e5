"""What a word or a figure in a cell of the operating sheet pins."""

from __future__ import annotations

from engine.errors import InputError
from engine.model.case import Case
from engine.wording import mw, span

Pin = float | bool | None
"""An output in MW, on or off, or no pin."""


def pin_meant(case: Case, index: int, period: int, typed: Pin) -> Pin:
    """A 0 means off for a unit that cannot run at 0, and off means 0 for one that cannot stop.

    Raises `InputError` for a pin that the unit could not keep, whatever the others do.
    """
    unit = case.units[index]
    limits = case.period_limits
    if typed is None:
        return None
    if limits.is_out[period, index]:
        if not typed:
            return None  # It is so already.
        raise InputError(f"{unit.name} is not available {case.clock.when(period)}.")
    can_run_at_zero = limits.low_mw[period, index] <= 0
    if typed is False or (typed == 0 and not can_run_at_zero):
        return _off(case, index, period)
    if typed is True and not unit.can_stop:
        raise InputError(f"{unit.name} cannot stop, so it is always on. Type an output.")
    if typed is not True:
        _check_output(case, index, period, typed)
    return typed


def _off(case: Case, index: int, period: int) -> Pin:
    unit = case.units[index]
    if unit.required_mw and unit.required_mw[period] > 0:
        required = mw(unit.required_mw[period])
        raise InputError(f"{unit.name} is required to give {required} {case.clock.when(period)}.")
    if unit.can_stop:
        return False
    if unit.p_min_mw > 0:
        raise InputError(f"{unit.name} cannot stop. Tick its Can stop, under Commitment.")
    return 0.0


def _check_output(case: Case, index: int, period: int, output_mw: float) -> None:
    unit = case.units[index]
    low_mw = case.period_limits.low_mw[period, index]
    high_mw = case.period_limits.high_mw[period, index]
    cannot = f"{unit.name} cannot give {mw(output_mw)} {case.clock.when(period)}"
    if not low_mw <= output_mw <= high_mw:
        raise InputError(f"{cannot}: its limits then are {span(low_mw, high_mw)}.")
    for zone_mw in unit.zones_mw:
        if zone_mw[0] < output_mw < zone_mw[1]:
            raise InputError(f"{cannot}: that is inside its prohibited zone, {span(*zone_mw)}.")
