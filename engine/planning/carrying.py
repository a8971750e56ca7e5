"""Opens a case where an earlier run stands just before the case's first period: the *seam*.

Auditing a dispatch in two parts, the second opened so, gives the cost and the violations of the
whole. All is matched by clock and by name.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from engine.errors import InputError
from engine.model.calendar import block_start
from engine.model.case import Case
from engine.model.clock import Clock
from engine.model.unit import LONG_HOURS, Unit
from engine.planning.cutting import require_case
from engine.planning.run import Run, UnitOpening, run_of
from engine.ranges import Floats
from engine.results.result import Result
from engine.rules.fuel import burning_of
from engine.schema.fuel import Fuel
from engine.schema.pollutant import Pollutant
from engine.schema.store import Storage
from engine.schema.unit import RUN

Capped = TypeVar("Capped", Pollutant, Fuel)


def after(case: Case, result: Result | Run) -> Case:
    """The case with a result's outputs, hours on or off and states of charge as its opening state,
    and with what the result has spent of each energy budget and cap.

    Unless both have a clock, that is the result's end. A unit that the result does not have keeps
    its own opening state. Raises `InputError` if the result does not reach the case's start.
    """
    require_case(case)
    run = run_of(result)
    return after_periods(case, run, _periods_before(case, run))


def after_periods(case: Case, run: Run, elapsed: float) -> Case:
    """The same, once so many of a run's periods have passed, whatever the clocks say."""
    if not any(unit.name in run.columns for unit in case.units):
        raise InputError("The earlier plan has none of the case's units.")
    seam = _Seam(case, run, elapsed)
    burnt = burning_of(run.facts).burnt if any(one.cap is not None for one in case.fuels) else {}
    return replace(
        case,
        units=tuple(seam.opened(unit) if unit.name in run.columns else unit for unit in case.units),
        pollutants=seam.with_caps_left(case.pollutants, "pollutants", run.facts.emitted),
        fuels=seam.with_caps_left(case.fuels, "fuels", burnt),
    )


def with_run_limits_renewed(case: Case) -> Case:
    """Caps, and budgets for the whole run, as they were before any run drew on them."""
    units = (
        replace(unit, energy_before_mwh=0.0) if unit.energy_per == RUN else unit
        for unit in case.units
    )
    return replace(
        case,
        units=tuple(units),
        pollutants=tuple(_with_spent(one, 0.0) for one in case.pollutants),
        fuels=tuple(_with_spent(one, 0.0) for one in case.fuels),
    )


def _with_spent(row: Capped, spent: float) -> Capped:
    """`spent` takes the place of whatever had been taken off the cap before. No more is taken off
    than there is, so the cap and what is spent always add up to the whole.
    """
    if row.cap is None:
        return replace(row, spent_before=0.0)
    whole = float(f"{row.cap + row.spent_before:.14g}") if row.spent_before else row.cap
    spent = min(spent, max(whole, 0.0))
    return replace(row, cap=whole - spent, spent_before=spent)


class _Seam:
    """An earlier run, up to the moment at which a case begins."""

    def __init__(self, case: Case, run: Run, elapsed: float) -> None:
        self._run = run
        self._facts = run.facts
        self._hours = run.clock.period_hours
        self._elapsed = elapsed
        """With a fraction, if the case begins within one of the run's periods."""
        self._last = math.ceil(self._elapsed) - 1
        self._shares = np.clip(self._elapsed - np.arange(run.periods), 0.0, 1.0)
        """How much of each period lies before the seam."""
        self._clock = run.clock
        if run.clock.start_time is None and case.start_time is not None:
            start_time = Clock(case.start_time, self._hours).iso(-round(elapsed))
            self._clock = Clock(start_time, self._hours)
        self._block_starts: dict[str, int] = {}

    def opened(self, unit: Unit) -> Unit:
        column = self._run.columns[unit.name]
        opening = self._run.opening.units.get(unit.name, UnitOpening(hours=0.0))
        changes: dict[str, Any] = {}
        if self._facts.running[self._last, column]:
            changes["p_prev_mw"] = float(self._facts.outputs_mw[self._last, column])
        else:
            # One that cannot stop was out, and comes back free of its ramp.
            changes["p_prev_mw"] = 0.0 if unit.can_stop else None
        if unit.can_stop:
            changes["prev_hours"] = self._hours_in_state(column, opening)
        if unit.has_budget:
            changes["energy_before_mwh"] = self._given_mwh(column, opening, unit.energy_per)
        if unit.storage is not None:
            changes["storage"] = self._store(column, opening, unit.storage)
        return replace(unit, **changes)

    def _hours_in_state(self, column: int, opening: UnitOpening) -> float:
        """On (+) or off (−). An outage counts as off."""
        states = self._facts.running[: self._last + 1, column]
        sign = 1.0 if states[-1] else -1.0
        others = np.flatnonzero(states != states[-1])
        if len(others):
            hours = (self._elapsed - int(others[-1]) - 1) * self._hours
        else:
            before_hours = math.inf if opening.hours is None else max(sign * opening.hours, 0.0)
            hours = before_hours + self._elapsed * self._hours
        return sign * min(round(hours, 9), LONG_HOURS)

    def _given_mwh(self, column: int, opening: UnitOpening, per: str) -> float:
        """In the block of its budget that the case begins in."""
        if per not in self._block_starts:
            self._block_starts[per] = block_start(self._clock, math.floor(self._elapsed), per)
        first = self._block_starts[per]
        given_mw = self._facts.outputs_mw[first:, column] * self._facts.running[first:, column]
        before_mwh = opening.energy_mwh if first == 0 and opening.energy_per == per else 0.0
        return before_mwh + float(self._shares[first:] @ given_mw) * self._hours

    def _store(self, column: int, opening: UnitOpening, storage: Storage) -> Storage:
        """One that was to end where it began must end where the earlier run does."""
        levels_mwh = self._facts.stored_mwh[:, column]
        if np.isnan(levels_mwh).any():
            return storage
        start_mwh = levels_mwh[-1] if opening.stored_mwh is None else opening.stored_mwh
        edges_mwh = np.append(start_mwh, levels_mwh)
        level_mwh = float(np.interp(self._elapsed, np.arange(len(edges_mwh)), edges_mwh))
        final_mwh = storage.least_final_mwh
        if storage.initial_mwh is None:
            final_mwh = max(final_mwh, min(float(levels_mwh[-1]), storage.capacity_mwh))
        level_mwh = min(max(level_mwh, 0.0), storage.capacity_mwh)
        return replace(storage, initial_mwh=level_mwh, final_mwh=final_mwh)

    def with_caps_left(
        self, rows: tuple[Capped, ...], kind: str, amounts: Mapping[str, Floats]
    ) -> tuple[Capped, ...]:
        """Of pollutants or fuels. `amounts` has each one's periods by units."""

        def spent(name: str) -> float:
            before = self._run.opening.spent.get(kind, {}).get(name, 0.0)
            if name not in amounts:
                return before
            return before + float(self._shares @ amounts[name].sum(axis=1))

        return tuple(_with_spent(row, spent(row.name)) for row in rows)


def _periods_before(case: Case, run: Run) -> float:
    """How many of the run's periods have passed as the case begins."""
    if case.start_time is None or run.clock.start_time is None:
        return run.periods
    lead_s = case.clock.seconds_after(run.clock)
    if lead_s <= 0:
        raise InputError(
            f"The earlier plan begins at {run.clock.dated(0)}, which is not before the case's "
            f"start at {case.clock.dated(0)}."
        )
    if lead_s > run.clock.seconds(run.periods):
        raise InputError(
            f"The earlier plan ends at {run.clock.dated(run.periods)}, and does not reach the "
            f"case's start at {case.clock.dated(0)}."
        )
    elapsed = lead_s / (3600 * run.clock.period_hours)
    return round(elapsed) if run.clock.seconds(round(elapsed)) == lead_s else elapsed
