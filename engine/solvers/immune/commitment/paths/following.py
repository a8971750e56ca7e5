"""A unit's path in the antibody: how it is written there, and what is read from it."""

from __future__ import annotations

import math

from engine.solvers.immune.commitment.arrays import Antibody, Fleet, Workspace
from engine.solvers.immune.commitment.paths.claims import given_mw, reserve_cap_mw
from engine.solvers.immune.commitment.paths.rests import ORIGIN, period_of_rest
from engine.solvers.immune.commitment.paths.terms import edges_at, start_cost
from engine.solvers.immune.compiled.compiling import inlined
from engine.solvers.immune.compiled.layout import Record, Records


@inlined
def follow(fleet: Fleet, antibody: Antibody, work: Workspace, index: int, last: int) -> None:
    """Walk back from the last label, or rest, and make that the unit's path."""
    cooling = work.cooling[0]
    genes = antibody.genes[index]
    step = last
    for period in range(cooling.end - 1, cooling.first - 1, -1):
        if step < ORIGIN and period_of_rest(step) > period:
            step = work.stages[period_of_rest(step)].rest_parent
        gene = genes[period]
        is_on = step > ORIGIN
        mw = work.labels[step].mw if is_on else 0.0
        if is_on != gene.on:
            cooling.changes += 1
        antibody.markets[period].short_mw -= gene.delivery * (mw - gene.mw)
        for line in range(len(fleet.limits_mw)):
            antibody.flows[period, line].mw += fleet.factors[index, line] * (mw - gene.mw)
        gene.on = is_on
        gene.mw = mw
        if is_on:
            step = work.labels[step].parent
    tally_unit(fleet, antibody, work, index)
    if work.walk[0].next_change < math.inf and not genes[cooling.end - 1].on:
        next_start = int(work.walk[0].next_change)
        rested = -lasted_before(fleet, antibody, index, next_start)
        genes[next_start].paid = start_cost(fleet, fleet.units[index], next_start, rested)


@inlined
def tally_unit(fleet: Fleet, antibody: Antibody, work: Workspace, index: int) -> None:
    """Work out a unit's reserve, and what its starts and stops cost, from its path."""
    unit = fleet.units[index]
    genes = antibody.genes[index]
    cells = fleet.cells[index]
    for period in range(work.cooling[0].first, work.cooling[0].end):
        gene = genes[period]
        edges_mw = 0.0, 0.0
        gene.paid = 0.0
        if gene.on:
            ceiling_mw = cells[period].top_mw
            before_mw = genes[period - 1].mw if period else unit.previous_mw
            if starts_in(unit, genes, period):
                ceiling_mw = min(ceiling_mw, unit.start_mw)
                rested = -lasted_before(fleet, antibody, index, period)
                gene.paid = start_cost(fleet, unit, period, rested)
            elif not math.isnan(before_mw):
                ceiling_mw = min(ceiling_mw, before_mw + unit.reserve_ramp_mw)
            if period + 1 < len(genes) and not (genes[period + 1].on or cells[period + 1].is_out):
                ceiling_mw = min(ceiling_mw, unit.stop_mw)
            edges_mw = edges_at(fleet, unit, gene.mw, (cells[period].bottom_mw, ceiling_mw))
        elif (genes[period - 1].on if period else unit.before > 0) and not cells[period].is_out:
            gene.paid = unit.stop_cost
        for position in range(unit.first_stake, unit.end_stake):
            stake = fleet.stakes[position]
            gives_mw = 0.0
            if gene.on:
                cap_mw = reserve_cap_mw(fleet, antibody, unit, stake, period)
                gives_mw = given_mw(stake, cap_mw, gene.mw, edges_mw)
            gain_mw = gives_mw - work.given_mw[position, period]
            antibody.reserves[period, stake.row].short_mw -= gain_mw
            work.given_mw[position, period] = gives_mw


@inlined
def starts_in(unit: Record, genes: Records, period: int) -> bool:
    """Whether the unit runs in a period, and is known to have been off just before."""
    return bool(genes[period].on and (not genes[period - 1].on if period else unit.before < 0))


@inlined
def lasted_before(fleet: Fleet, antibody: Antibody, index: int, period: int) -> float:
    """How long the unit has been on (+) or off (−) when a period begins; NaN if that is open."""
    unit = fleet.units[index]
    genes = antibody.genes[index]
    if period == 0:
        return float(unit.before)
    sign = 1.0 if genes[period - 1].on else -1.0
    began = period - 1
    long = max(unit.min_up, unit.min_down, fleet.steps[unit.last_step].after) + 1
    while began > 0 and genes[began - 1].on == genes[period - 1].on and period - began < long:
        began -= 1
    if began == 0 and not unit.before * sign < 0:
        return sign * math.inf if math.isnan(unit.before) else sign * period + unit.before
    return sign * (period - began)


@inlined
def next_change(fleet: Fleet, antibody: Antibody, index: int, end: int) -> float:
    """When the state that the unit has just before `end` next ends by choice; infinite if never."""
    genes = antibody.genes[index]
    for period in range(end, len(genes)):
        if genes[period].on != genes[end - 1].on:
            return math.inf if fleet.cells[index, period].is_out else float(period)
    return math.inf
