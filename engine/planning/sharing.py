"""Gives a part of a plan the plan's own ends: its stores' levels, and its share of each limit.

Left with those of the whole run, one day could spend a year's water, or owe a year's refilling.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from engine.model.case import Case
from engine.model.unit import Unit
from engine.planning.carrying import Capped
from engine.planning.run import Run
from engine.ranges import Floats
from engine.rules.fuel import burning_of
from engine.schema.store import Storage
from engine.schema.unit import RUN


def with_share_of_plan(part: Case, whole: Case, run: Run, first: int) -> Case:
    """`part` is cut from `whole` at period `first`, and the run of `whole` lasts to its end.

    Each store must end at the run's level. Of each cap, and each budget for the whole run, the
    part gets what the run uses in it, and a share by time of what the run has to spare. What has
    been added to the part since it was cut stays as it is.
    """
    share = _Share(whole, run, slice(first, first + part.periods))
    has_fuel_cap = any(fuel.cap is not None for fuel in whole.fuels)
    burnt = burning_of(run.facts).burnt if has_fuel_cap else {}
    return replace(
        part,
        units=tuple(map(share.of_unit, part.units)),
        pollutants=share.of_caps(part.pollutants, whole.pollutants, run.facts.emitted),
        fuels=share.of_caps(part.fuels, whole.fuels, burnt),
    )


class _Share:
    def __init__(self, whole: Case, run: Run, periods: slice) -> None:
        self._whole = whole
        self._facts = run.facts
        self._columns = run.columns
        self._periods = periods
        # A run that ends early cannot tell what is to spare.
        is_whole = run.periods == whole.periods
        self._of_spare = (periods.stop - periods.start) / whole.periods if is_whole else 0.0

    def of_unit(self, unit: Unit) -> Unit:
        if (index := self._columns.get(unit.name)) is None:
            return unit
        whole = self._whole.units[index]
        if unit.storage is not None:
            unit = replace(unit, storage=self._of_store(unit.storage, index))
        if not all(one.has_budget and one.energy_per == RUN for one in (unit, whole)):
            return unit
        given_mwh = self._facts.outputs_mw[:, index] * self._facts.running[:, index]
        given_mwh = given_mwh * self._whole.period_hours
        most_mwh = unit.max_energy_mwh
        least_mwh = unit.min_energy_mwh
        if most_mwh is not None and whole.max_energy_mwh is not None:
            most_mwh = self._most(whole.max_energy_mwh - whole.energy_before_mwh, given_mwh)
        if least_mwh is not None and whole.min_energy_mwh is not None:
            least_mwh = self._least(whole.min_energy_mwh - whole.energy_before_mwh, given_mwh)
            if unit.p_min_mw >= 0:
                least_mwh = max(least_mwh, 0.0)
        return replace(
            unit, min_energy_mwh=least_mwh, max_energy_mwh=most_mwh, energy_before_mwh=0.0
        )

    def _of_store(self, storage: Storage, index: int) -> Storage:
        levels_mwh = self._facts.stored_mwh[:, index].clip(storage.min_mwh, storage.capacity_mwh)
        if math.isnan(levels_mwh[-1]):
            return storage
        if storage.initial_mwh is None:  # The run began where it ends.
            storage = replace(storage, initial_mwh=float(levels_mwh[-1]))
        final_mwh = _rounded_down(float(levels_mwh[self._periods.stop - 1]))
        return replace(storage, final_mwh=max(final_mwh, storage.min_mwh))

    def of_caps(
        self, rows: tuple[Capped, ...], wholes: tuple[Capped, ...], amounts: Mapping[str, Floats]
    ) -> tuple[Capped, ...]:
        """Of pollutants or fuels. `amounts` has each one's periods by units."""
        caps = {
            whole.name: self._most(whole.cap, amounts[whole.name].sum(axis=1))
            for whole in wholes
            if whole.cap is not None and whole.name in amounts
        }
        return tuple(
            replace(row, cap=caps[row.name], spent_before=0.0)
            if row.cap is not None and row.name in caps
            else row
            for row in rows
        )

    def _most(self, limit: float, used: Floats) -> float:
        spare = max(limit - float(used.sum()), 0.0)
        return 0.0 - _rounded_down(-float(used[self._periods].sum()) - spare * self._of_spare)

    def _least(self, limit: float, used: Floats) -> float:
        return 0.0 - self._most(-limit, -used)


def _rounded_down(value: float) -> float:
    """To a figure that is fit for the tables, and that the run still meets."""
    return math.floor(round(1000 * value, 4)) / 1000
