"""Fixes the unit commitment of a case, so that only the economic dispatch is left to solve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.planning.run import Run, run_of
from engine.results.result import Result


def with_commitment(case: Case, result: Result | Run) -> Case:
    """The case with a result's starts and stops as pins, matched by clock and by name.

    What the case itself settles stays so: an outage, a required output or a pin of its own. Units
    and periods that the result does not have are left free. Raises `InputError` if that is all.
    """
    run = run_of(result)
    periods = run.periods_under(case)
    if (periods < 0).all():
        raise InputError(
            f"The plan runs {run.span_text}, and has no time in common with the case, which "
            f"starts at {case.clock.dated(0)}."
        )
    if not any(unit.name in run.columns for unit in case.units):
        raise InputError("The plan has none of the case's units.")
    limits = case.period_limits
    is_open = (periods >= 0)[:, np.newaxis] & ~limits.must_run & ~limits.must_rest
    units = list(case.units)
    for index, unit in enumerate(units):
        if unit.name in run.columns and is_open[:, index].any():
            states = run.facts.running[periods, run.columns[unit.name]].tolist()
            own_pins = unit.pinned_on or (None,) * case.periods
            pins = (
                state if is_free else pin
                for state, is_free, pin in zip(states, is_open[:, index], own_pins, strict=True)
            )
            units[index] = replace(unit, pinned_on=tuple(pins))
    return replace(case, units=tuple(units))
