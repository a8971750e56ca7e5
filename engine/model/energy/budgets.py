"""Limits on the energy that a unit gives, over the run or in each block of the calendar."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from engine.model.calendar import Block, blocks_of
from engine.model.clock import Clock
from engine.model.unit import Unit
from engine.schema.unit import DAY, MONTH, RUN, WEEK


class Budget(NamedTuple):
    """What one unit may give in one block. What it gave before the run is already taken off."""

    unit: int
    block: Block
    least_mwh: float
    most_mwh: float
    before_mwh: float
    when: str
    """For within a sentence, with its space: ` on 14 Jul`. Empty for the whole run."""
    kept_mwh: float = 0.0
    """For the rest of the block, after the run. It is already taken off the most."""

    @property
    def first(self) -> int:
        return self.block.first

    @property
    def end(self) -> int:
        return self.block.end

    @property
    def periods(self) -> slice:
        return self.block.periods

    def is_nearer_least(self, given_mwh: float) -> bool:
        return given_mwh - self.least_mwh < self.most_mwh - given_mwh - 1e-3


def budgets_of(units: Sequence[Unit], clock: Clock, periods: int) -> Iterator[Budget]:
    """By unit, and then by time. A block that outlasts the run has no least."""
    blocks_per = cache(lambda per: blocks_of(clock, periods, per))
    for index, unit in enumerate(units):
        if not (unit.has_budget and unit.online):
            continue
        for block in blocks_per(unit.energy_per):
            given_mwh = 0.0 if block.first else unit.energy_before_mwh
            least_mwh = unit.min_energy_mwh if block.is_finished else None
            left_mwh = math.inf if unit.max_energy_mwh is None else unit.max_energy_mwh - given_mwh
            goes_on = block.end == periods and not block.is_finished
            kept_mwh = min(unit.energy_kept_mwh, max(left_mwh, 0.0)) if goes_on else 0.0
            owed_mwh = -math.inf if least_mwh is None else least_mwh - given_mwh
            limits_mwh = owed_mwh, left_mwh - kept_mwh
            if block.end == periods and unit.last_block_mwh is not None:
                limits_mwh = unit.last_block_mwh
            yield Budget(
                index,
                block,
                *limits_mwh,
                given_mwh,
                _when(block.title, unit.energy_per, is_dated=clock.start_time is not None),
                kept_mwh,
            )


def _when(title: str, per: str, *, is_dated: bool) -> str:
    if per == RUN:
        return ""
    if not is_dated:
        return f" in {title.lower()}"
    return {DAY: f" on {title}", WEEK: f" in the w{title[1:]}", MONTH: f" in {title}"}[per]
