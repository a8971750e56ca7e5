"""The immune algorithm that IA-MU and IIA-MU share, and IIA's migration."""

from __future__ import annotations

import math

from engine.immune.antibody import (
    bounds,
    copy,
    delivery,
    lagrangian,
    place,
    refresh,
    remember_if_best,
    self_loss,
    step_to_deliver,
    system_terms,
    window,
    zone_term,
)
from engine.immune.compiling import kernel
from engine.immune.curves import clamp, cost_at, depth_at, locate, reserve_at
from engine.immune.layout import FIRST_ANTIBODY, TRIAL, Fleet, Pool
from engine.immune.randomness import any_scale, pick, signed, uniform

MOST_CLONES = 6
LIFESPAN = 200
MUTATION_DECADES = 4.0
LOST_DIVERSITY = 1e-3


@kernel
def draw(fleet: Fleet, pool: Pool, slot: int, centre: int, share: float) -> None:
    """A new antibody: a share of its outputs are random, and the rest follow `centre`."""
    for period in range(len(fleet.periods)):
        for index in range(len(fleet.units)):
            low_mw, high_mw, _, _ = window(fleet, pool, slot, period, period, index)
            output_mw = pool.genes[centre, period, index].mw
            if uniform(pool.random) < share:
                output_mw = low_mw + uniform(pool.random) * (high_mw - low_mw)
            pool.genes[slot, period, index].mw = clamp(output_mw, low_mw, high_mw)
        pool.totals[slot, period].price = pool.totals[centre, period].price
        refresh(fleet, pool, slot, period)
    pool.ages[slot] = 0


@kernel
def _effect(
    fleet: Fleet, pool: Pool, slot: int, period: int, index: int, output_mw: float
) -> tuple[float, float, float]:
    """What moving one unit adds to its own terms, to the surplus and to the reserve."""
    unit, gene = fleet.units[index], pool.genes[slot, period, index]
    corner = fleet.corners[locate(fleet.corners, unit, output_mw)]
    own = cost_at(corner, output_mw) - gene.cost
    own += zone_term(pool, period, index, depth_at(corner, output_mw))
    own -= zone_term(pool, period, index, gene.depth_mw)
    step_mw = output_mw - gene.mw
    delivered_mw = step_mw * (delivery(unit, gene) - self_loss(fleet, index) * step_mw)
    return own, delivered_mw, reserve_at(unit, output_mw) - reserve_at(unit, gene.mw)


@kernel
def _mature(
    fleet: Fleet, pool: Pool, slot: int, period: int, reach: float
) -> tuple[float, int, float, int, float]:
    """One clone: a unit mutates, and usually a second offsets it.

    Returns the change in the Lagrangian, then each unit with its new output.
    """
    size = len(fleet.units)
    first = pick(pool.random, size)
    low_mw, high_mw = bounds(fleet, pool, slot, period, first)
    spread_mw = (high_mw - low_mw) * reach * any_scale(pool.random, MUTATION_DECADES)
    was_mw = pool.genes[slot, period, first].mw
    first_mw = clamp(was_mw + spread_mw * signed(pool.random), low_mw, high_mw)
    change, surplus_mw, reserve_mw = _effect(fleet, pool, slot, period, first, first_mw)
    second, second_mw = first, first_mw
    if size > 1 and uniform(pool.random) < 0.75:
        second = (first + 1 + pick(pool.random, size - 1)) % size
        gene = pool.genes[slot, period, second]
        cross = 2 * fleet.loss_b[first, second] * (first_mw - was_mw) if len(fleet.loss_b) else 0.0
        share = delivery(fleet.units[second], gene) - cross
        low_mw, high_mw = bounds(fleet, pool, slot, period, second)
        offset_mw = step_to_deliver(share, self_loss(fleet, second), -surplus_mw)
        second_mw = clamp(gene.mw + offset_mw, low_mw, high_mw)
        own, delivered_mw, held_mw = _effect(fleet, pool, slot, period, second, second_mw)
        change += own
        surplus_mw += delivered_mw - cross * (second_mw - gene.mw)
        reserve_mw += held_mw
    total = pool.totals[slot, period]
    change += system_terms(
        pool, period, total.surplus_mw + surplus_mw, total.spare_reserve_mw + reserve_mw
    ) - system_terms(pool, period, total.surplus_mw, total.spare_reserve_mw)
    return change, first, first_mw, second, second_mw


@kernel
def clone_and_select(fleet: Fleet, pool: Pool, slot: int, rank: int) -> None:
    """Better antibodies get more clones and smaller mutations. The best clone may take over."""
    standing = (rank + 1) / pool.run[0].antibodies
    period = pick(pool.random, len(fleet.periods))
    best = (-1e-9, -1, 0.0, -1, 0.0)
    for _ in range(math.ceil(MOST_CLONES / (rank + 1))):
        clone = _mature(fleet, pool, slot, period, 1 + standing)
        if clone[0] < best[0]:
            best = clone
    pool.ages[slot] += 1
    if best[1] >= 0:
        place(fleet, pool, slot, period, best[1], best[2])
        place(fleet, pool, slot, period, best[3], best[4])
        pool.ages[slot] = 0


@kernel
def retire_if_aged(fleet: Fleet, pool: Pool, slot: int) -> None:
    """An antibody that has long stopped improving gives way to a new one, unless it leads."""
    if pool.ages[slot] > LIFESPAN * len(fleet.periods) and slot != pool.run[0].leader:
        draw(fleet, pool, slot, slot, 1.0)


@kernel
def migrate_if_alike(fleet: Fleet, pool: Pool) -> None:
    """Migration: when most antibodies have become the leader's twins, redraw those around it."""
    run = pool.run[0]
    twins = 0
    for slot in range(FIRST_ANTIBODY, FIRST_ANTIBODY + run.antibodies):
        twins += int(_is_twin(fleet, pool, slot))
    if 2 * twins >= run.antibodies - 1:
        share = min(0.5, 4 / len(fleet.units))
        for slot in range(FIRST_ANTIBODY, FIRST_ANTIBODY + run.antibodies):
            if _is_twin(fleet, pool, slot):
                draw(fleet, pool, slot, run.leader, share)


@kernel
def _is_twin(fleet: Fleet, pool: Pool, slot: int) -> bool:
    leader = pool.run[0].leader
    for period in range(len(fleet.periods)):
        for index in range(len(fleet.units)):
            unit = fleet.units[index]
            apart_mw = pool.genes[slot, period, index].mw - pool.genes[leader, period, index].mw
            if abs(apart_mw) > LOST_DIVERSITY * (unit.high_mw - unit.low_mw):
                return False
    return slot != leader


@kernel
def offer(pool: Pool, candidate: int, slot: int) -> None:
    """Selection: the candidate replaces an antibody if its Lagrangian is lower."""
    if lagrangian(pool, candidate) < lagrangian(pool, slot) - 1e-9:
        copy(pool, candidate, slot)
        pool.ages[slot] = 0


@kernel
def leave_zones(fleet: Fleet, pool: Pool, slot: int, period: int) -> None:
    """Move each unit that is in a zone to the nearer edge that it can reach."""
    for index in range(len(fleet.units)):
        gene = pool.genes[slot, period, index]
        if gene.depth_mw > 0:
            corner = fleet.corners[gene.corner]
            low_mw, high_mw = bounds(fleet, pool, slot, period, index)
            fall_mw = gene.mw - corner.zone_low_mw if corner.zone_low_mw >= low_mw else math.inf
            rise_mw = corner.zone_high_mw - gene.mw if corner.zone_high_mw <= high_mw else math.inf
            edge_mw = corner.zone_low_mw if fall_mw < rise_mw else corner.zone_high_mw
            place(fleet, pool, slot, period, index, clamp(edge_mw, low_mw, high_mw))


@kernel
def round_off_leader(fleet: Fleet, pool: Pool) -> None:
    """Multipliers reach feasibility only in the limit, so try a copy with the rest rounded off."""
    copy(pool, pool.run[0].leader, TRIAL)
    size = len(fleet.units)
    for period in range(len(fleet.periods)):
        leave_zones(fleet, pool, TRIAL, period)
        total = pool.totals[TRIAL, period]
        start = pick(pool.random, size)
        # Units between corners go first, since they are the ones that follow the load.
        for turn in range(2 * size):
            index = (start + turn) % size
            unit, gene = fleet.units[index], pool.genes[TRIAL, period, index]
            if turn < size and gene.mw == fleet.corners[gene.corner].mw:
                continue
            low_mw, high_mw = bounds(fleet, pool, TRIAL, period, index)
            high_mw = min(high_mw, max(gene.mw, unit.knee_mw) + max(total.spare_reserve_mw, 0.0))
            share, self_b = delivery(unit, gene), self_loss(fleet, index)
            output_mw = gene.mw + step_to_deliver(share, self_b, -total.surplus_mw)
            if gene.mw > unit.knee_mw and total.spare_reserve_mw < 0:
                output_mw = min(output_mw, gene.mw + total.spare_reserve_mw)
            output_mw = clamp(output_mw, low_mw, high_mw)
            if depth_at(fleet.corners[locate(fleet.corners, unit, output_mw)], output_mw) == 0:
                place(fleet, pool, TRIAL, period, index, output_mw)
    remember_if_best(fleet, pool, TRIAL)
