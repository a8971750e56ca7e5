"""How much searching a schedule gets. It depends on no clock, so a seed fixes the answer."""

from __future__ import annotations

import math
from dataclasses import dataclass

from engine.solvers.immune.timetabled.arrays import Fleet
from engine.solvers.settings import Settings

ROUNDS, ANTIBODIES = 12, 12
CLONES_A_DAY, CLONES_A_CHOICE, CLONES_A_NEWCOMER = 1900, 10, 30
SWEEPS_A_CLONE = 50


@dataclass(frozen=True)
class Plan:
    newcomers: int
    antibodies: int
    rounds: int
    clones_per_round: int
    accelerate: bool
    migrate: bool
    has_choices: bool

    def survivors(self, round_number: int) -> int:
        """From all the antibodies down to two, in an even number so that both threads have work."""
        share = min((round_number - 1) / (0.7 * self.rounds), 1.0)
        return 2 * max(round(self.antibodies / 2 * (2 / self.antibodies) ** share), 1)

    def share_done(self, round_number: int, of_round: float) -> float:
        first = 0.25 if self.rounds else 1.0
        return (
            first * of_round
            if not round_number
            else first + (1 - first) * (round_number - 1 + of_round) / self.rounds
        )


def plan_for(fleet: Fleet, settings: Settings, effort: float = 1.0) -> Plan:
    size, periods = fleet.cells.shape
    is_free = ~fleet.cells["must_rest"] & (
        ~fleet.cells["must_run"] | ~fleet.units["is_convex"][:, None]
    )
    days = max(periods / 24, 0.5)
    # A large fleet anneals almost to its optimum, and gains little from clones.
    clones = min(
        effort * CLONES_A_DAY * days**0.75 * min((60 / size) ** 0.5, 1),
        CLONES_A_CHOICE * (is_free.sum() + 12 * is_free.any()),
    )
    clones *= 1 if fleet.units["is_convex"].all() else 2
    rounds = (settings.outer_iterations or ROUNDS) if clones else 0
    antibodies = settings.antibodies or max(round(ANTIBODIES / max(days / 2, 1)), 2)
    newcomers = 2 * math.ceil(clones / CLONES_A_NEWCOMER / max(days, 2) / 2 * min(300 / size, 1))
    per_round = (
        settings.inner_iterations // SWEEPS_A_CLONE
        if settings.inner_iterations
        else clones / max(rounds, 1)
    )
    improved = settings.solver == "iia-mu"
    return Plan(
        newcomers=max(newcomers, settings.antibodies or 2),
        antibodies=antibodies,
        rounds=rounds,
        clones_per_round=max(int(per_round), antibodies),
        accelerate=improved and settings.acceleration,
        migrate=improved and settings.migration,
        has_choices=bool(clones),
    )
