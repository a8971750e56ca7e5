"""What the rules share. Arrays have a row for each period of the window, and a column for each
unit. A *cell* is one unit in one period.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.model.case import Case
from engine.ranges import Flags, Floats, Indices
from engine.solvers.programs.program import ONE, Program


class Slots(NamedTuple):
    """Convex costs as steps of output, each at one price. In the order of their owners."""

    owners: Indices
    widths_mw: Floats
    slopes: Floats
    emitting: Floats
    """For each MW, with a column for each pollutant and fuel that the case's `rates` count."""

    def sum_before(self, values: Floats) -> Floats:
        """For each slot, the sum of some values over its owner's earlier slots."""
        before = np.cumsum(values) - values
        return np.asarray(before - before[np.searchsorted(self.owners, self.owners)])


class Ranges(NamedTuple):
    """Where units may run: each range is a cell's, and its slots fill it from `low_mw` up."""

    periods: Indices
    units: Indices
    low_mw: Floats
    low_cost_per_h: Floats
    low_emitted: Floats
    slots: Slots

    @property
    def widths_mw(self) -> Floats:
        return np.asarray(
            np.bincount(self.slots.owners, self.slots.widths_mw, len(self.units)), float
        )

    def only(self, is_kept: Flags) -> Ranges:
        at = is_kept[self.slots.owners]
        owners = is_kept.cumsum()[self.slots.owners] - 1
        slots = Slots._make(part[at] for part in self.slots._replace(owners=owners))
        return Ranges._make([*(part[is_kept] for part in self[:-1]), slots])


class Slices(NamedTuple):
    """Variables for reserve, each of which is a cell's from `top_mw` − `width_mw` to `top_mw`."""

    variables: Indices
    periods: Indices
    units: Indices
    top_mw: Floats
    width_mw: Floats

    def filled_mw(self, held_mw: Floats) -> Floats:
        """Their values, if the cells hold so much."""
        above_mw = held_mw[self.periods, self.units] - (self.top_mw - self.width_mw)
        return np.asarray(above_mw.clip(0, self.width_mw))


NO_SLICES = Slices._make(np.zeros((5, 0), int))


class Schedule(NamedTuple):
    """A dispatch of the whole run, as yet unaudited."""

    outputs_mw: Floats
    running: Flags
    stored_mwh: Floats | None = None
    """Needed only around a window of a case with stores."""


class Ties(NamedTuple):
    """Rows that tie the units together, each in one period."""

    periods: Indices
    rows: Indices
    faults: Indices
    """If the rule is soft, variables for how far each row is under its limits, and over."""

    def joined(self, more: Ties) -> Ties:
        return Ties._make(np.concatenate(pair, axis=-1) for pair in zip(self, more, strict=True))


NO_TIES = Ties(np.zeros(0, int), np.zeros(0, int), np.zeros((2, 0), int))


@dataclass(eq=False)
class Model:
    """A program with the variables that the rules share, for one window of a case."""

    case: Case
    periods: slice
    program: Program
    on: Indices
    was_on: Indices
    starts: Indices
    stops: Indices
    stops_next: Indices
    """By choice: an outage is no stop."""
    entry_mw: Floats
    """Each unit's output just before the window; NaN if it did not run, or that is unknown."""

    def __post_init__(self) -> None:
        shape = self.on.shape
        self.switches = np.zeros(0, int)
        """For each range, whether its unit is in it."""
        self.outputs, self.before, self.held = np.zeros((3, *shape), int)
        """A cell's output, that of the period before, and its reserve where that needs a column."""
        self.held_down = np.zeros(shape, int)
        self.up_slices = self.down_slices = NO_SLICES
        self.levels, self.discharges, self.ways = np.zeros((3, *shape), int)
        """Of the stores, as in `storage`."""
        self.charge_rows = np.zeros(shape, int)
        """Where a cell has a discharge, the row whose slack is what it charges."""
        self.emitters: list[tuple[Indices, Floats]] = []
        """Variables, and what each emits or burns, as in `Slots.emitting`."""
        self.low_mw, self.high_mw, self.was_low_mw, self.was_high_mw = np.zeros((4, *shape))
        """The ends of those outputs while the unit runs."""

    def start_at(self, known: Schedule, is_in_range: Flags) -> dict[int, float]:
        """A known schedule, as values of the columns that are whole numbers."""
        variables = np.concatenate([self.on.ravel(), self.ways.ravel(), self.switches])
        flags = np.concatenate([known.running.ravel(), known.outputs_mw.ravel() > 0, is_in_range])
        values = flags[variables > ONE].astype(float)
        columns = self.program.columns_of(variables[variables > ONE])
        return dict(zip(columns.tolist(), values.tolist(), strict=True))

    def soften(self, periods: Indices, rows: Indices, fault_price: float | Floats | None) -> Ties:
        """With a price, the rows may be missed at that price for each MW."""
        if fault_price is None:
            return Ties(periods, rows, np.zeros((2, len(rows)), int))
        costs = np.full((2, len(rows)), fault_price).ravel()
        under, over = faults = self.program.variables(len(costs), cost=costs).reshape(2, -1)
        self.program.enter(rows, under, 1.0)
        self.program.enter(rows, over, -1.0)
        return Ties(periods, rows, faults)

    def weighted_sums(
        self, periods: Indices, weights: Floats, low_mw: Floats, high_mw: Floats
    ) -> Indices:
        """low ≤ Σ weight × output ≤ high, for each row of weights and its period."""
        rows = self.program.rows(len(periods), low=low_mw, high=high_mw)
        self.program.enter(
            rows.repeat(weights.shape[1]), self.outputs[periods].ravel(), weights.ravel()
        )
        return rows
