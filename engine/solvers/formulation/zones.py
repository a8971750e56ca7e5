"""Limits, zones and costs: a running unit is in one of its ranges, and pays for what it fills.

output = Σ (low × switch + filled),   Σ switch = on,   filled ≤ width × switch
"""

from __future__ import annotations

import numpy as np

from engine.ranges import Indices
from engine.solvers.formulation.model import Model, Ranges
from engine.solvers.programs.program import ONE

MOST_GATED_SLOTS = 4


def add(model: Model, ranges: Ranges) -> None:
    program = model.program
    cells = (ranges.periods, ranges.units)
    ranges = _priced(model, ranges)
    model.switches = model.on[cells]
    flat = np.ravel_multi_index(cells, model.on.shape)
    is_known = (model.switches == ONE) & (np.bincount(flat)[flat] == 1)
    if is_known.all():
        _add_known(model, ranges)
    else:
        _add_known(model, ranges.only(is_known))
        model.switches[~is_known] = _add_choices(model, ranges.only(~is_known))
    program.pay(model.switches, ranges.low_cost_per_h)
    model.emitters.append((model.switches, ranges.low_emitted))

    model.before[0] = program.numbers(np.where(np.isnan(model.entry_mw), 0.0, model.entry_mw))
    model.before[1:] = model.outputs[:-1]
    model.was_low_mw[0] = model.was_high_mw[0] = model.entry_mw
    model.was_low_mw[1:] = model.low_mw[:-1]
    model.was_high_mw[1:] = model.high_mw[:-1]


def _priced(model: Model, ranges: Ranges) -> Ranges:
    """With the extra prices, those of the pollutants, and what fuels cost above their lowest."""
    extra = model.case.period_limits.extra_prices[model.periods]
    prices = model.case.rates.prices[model.periods]
    if not (extra.any() or prices.any()):
        return ranges
    extra = extra[ranges.periods, ranges.units]
    prices = prices[ranges.periods]
    slots = ranges.slots
    at_low = extra * ranges.low_mw + (ranges.low_emitted * prices).sum(axis=1)
    per_mw = extra[slots.owners] + (slots.emitting * prices[slots.owners]).sum(axis=1)
    return ranges._replace(
        low_cost_per_h=ranges.low_cost_per_h + at_low,
        slots=slots._replace(slopes=slots.slopes + per_mw),
    )


def _add_known(model: Model, ranges: Ranges) -> None:
    """Where a unit must run in one range, its output is just the total of its slots."""
    cells = (ranges.periods, ranges.units)
    slots = ranges.slots
    filled = model.program.variables(len(slots.owners), 0.0, slots.widths_mw, slots.slopes)
    model.emitters.append((filled, slots.emitting))
    model.outputs[cells] = model.program.totals(ranges.low_mw, slots.owners)
    model.low_mw[cells] = ranges.low_mw
    model.high_mw[cells] = ranges.low_mw + ranges.widths_mw


def _add_choices(model: Model, ranges: Ranges) -> Indices:
    """Returns the ranges' switches."""
    program = model.program
    widths_mw = ranges.widths_mw
    switches = model.on[ranges.periods, ranges.units]
    cells = np.zeros(model.on.shape, bool)
    cells[ranges.periods, ranges.units] = True
    on = model.on[cells]
    size = int(cells.sum())
    owners = (cells.cumsum().reshape(cells.shape) - 1)[ranges.periods, ranges.units]

    has_several = np.bincount(owners, minlength=size) > 1
    is_choice = has_several[owners]
    switches[is_choice] = program.variables(is_choice.sum(), 0, 1, whole=True)
    one_range = program.rows(has_several.sum(), (on[has_several], -1), low=0, high=0)
    program.enter(one_range[(has_several.cumsum() - 1)[owners[is_choice]]], switches[is_choice], 1)

    least_mw = np.full(size, np.inf)
    most_mw = np.full(size, -np.inf)
    np.minimum.at(least_mw, owners, ranges.low_mw)
    np.maximum.at(most_mw, owners, ranges.low_mw + widths_mw)
    model.low_mw[cells] = least_mw
    model.high_mw[cells] = most_mw
    resting_mw = np.where(on == ONE, np.nan, 0.0)
    outputs = program.variables(size, np.fmin(least_mw, resting_mw), np.fmax(most_mw, resting_mw))
    model.outputs[cells] = outputs

    sums = program.rows(size, (outputs, -1), low=0, high=0)
    program.enter(sums[owners], switches, ranges.low_mw)
    filled, fillers = _add_filling(model, ranges, switches)
    program.enter(sums[owners[fillers]], filled, 1)
    return switches


def _add_filling(model: Model, ranges: Ranges, switches: Indices) -> tuple[Indices, Indices]:
    """Variables that fill the ranges, and the range of each.

    Behind a switch each slot needs a column and a row. So a range of many is one column, at its
    first slope, and the rest of its cost is a variable above the line of each further slot. That
    cannot be done where a cap must know what each slot emits.
    """
    program = model.program
    slots = ranges.slots
    widths_mw = ranges.widths_mw
    can_merge = ~model.case.rates.is_curved[ranges.units] if model.case.caps else True
    counts = np.bincount(slots.owners, minlength=len(switches))
    is_first = np.diff(slots.owners, prepend=-1) > 0
    is_merged = ((switches != ONE) & (counts > MOST_GATED_SLOTS) & can_merge)[slots.owners]
    has_column = is_first | ~is_merged
    fillers = slots.owners[has_column]
    most_mw = np.where(is_merged, widths_mw[slots.owners], slots.widths_mw)[has_column]
    filled = program.variables(len(fillers), 0.0, most_mw, slots.slopes[has_column])
    model.emitters.append((filled, slots.emitting[has_column]))
    is_gated = switches[fillers] != ONE
    gating = (filled[is_gated], 1), (switches[fillers[is_gated]], -most_mw[is_gated])
    program.rows(is_gated.sum(), *gating, high=0)

    extras = np.zeros(len(switches), int)
    extras[slots.owners[is_first & is_merged]] = program.variables(
        (is_first & is_merged).sum(), cost=1
    )
    steeper = slots.slopes - slots.slopes[is_first][is_first.cumsum() - 1]
    offsets = slots.sum_before(steeper * slots.widths_mw) - steeper * slots.sum_before(
        slots.widths_mw
    )
    owners = slots.owners[~has_column]
    program.rows(
        len(owners),
        (extras[owners], 1),
        (filled[has_column.cumsum()[~has_column] - 1], -steeper[~has_column]),
        (switches[owners], -offsets[~has_column]),
        low=0,
    )
    return filled, fillers
