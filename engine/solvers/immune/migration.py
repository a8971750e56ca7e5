"""IIA's migration, which restores the population's diversity."""

from __future__ import annotations

from engine.solvers.immune.clonal import draw
from engine.solvers.immune.compiled.compiling import kernel
from engine.solvers.immune.compiled.layout import FIRST_ANTIBODY, Fleet, Pool

LOST_DIVERSITY = 1e-3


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
                pool.migrants[slot] = True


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
