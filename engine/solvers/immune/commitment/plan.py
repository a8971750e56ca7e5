"""How much searching a schedule gets. It depends on no clock, so a seed fixes the answer."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.model.case import Case
from engine.solvers.immune.commitment.arrays import Fleet
from engine.solvers.settings import Settings

ROUNDS = 12
ANTIBODIES = 12
CLONES_A_DAY = 1900
CLONES_A_CHOICE = 10
CLONES_A_NEWCOMER = 30
SWEEPS_A_CLONE = 50
# The exact step tries a proof up to this many units × periods.
MOST_CELLS_TO_PROVE = 400
# Up to this many units, cloning alone does best: a survey only makes the newcomers too alike.
FEW_UNITS = 20
# Above this many, a fleet anneals almost to its optimum with no survey and no exact step.
MANY_UNITS = 200
# Each window is posed within the whole case, so recombining a longer one would take too long.
MOST_PERIODS_TO_RECOMBINE = 168
MOST_PASSES = 3
# The lengths of the windows, which change from turn to turn.
WINDOW_PERIODS = ((48, 18), (26,))
OVERLAP_PERIODS = 3
# Cloning then gets this share of its usual effort.
CLONES_BESIDE_EXACT_STEP = 0.4
# Where only the sides of zones are to be chosen, this share is enough, and less in a larger fleet.
CLONES_WITHOUT_STARTS = 0.25
MOST_SURVEY_SAMPLES = 100
# A single period with no more iterations than this is only sketched, if it has an answer near it.
MOST_ITERATIONS_TO_SKETCH = 1000
SKETCHES_A_ROUND = 8
# A brief search of two days. Newcomers do most for a large fleet, and clones for a small one.
BRIEF_PERIODS = 48
BRIEF_NEWCOMERS = 6
BRIEF_LONGER_NEWCOMERS = 4
BRIEF_SURVEY_SAMPLES = 30
BRIEF_CLONES_TIMES_UNITS = 600
BRIEF_MOST_CLONES = 50


@dataclass(frozen=True)
class Plan:
    """The size and the length of one search, and the parts that it uses."""

    periods: int
    newcomers: int
    antibodies: int
    rounds: int
    clones_per_round: int
    accelerate: bool
    migrate: bool
    has_choices: bool
    survey_samples: int
    sketches: int
    """If not 0, a run that starts near an answer only anneals this often, and must be quick."""
    tries_proof: bool
    recombines: bool
    is_lumpy: bool
    """Whether tens of units start and stop. Clones then gain little, and recombination much."""
    has_run_limits: bool

    def survivors(self, round_number: int) -> int:
        """From all the antibodies down to two, in an even number so that both threads have work."""
        share = min((round_number - 1) / (0.7 * self.rounds), 1.0)
        return 2 * max(round(self.antibodies / 2 * (2 / self.antibodies) ** share), 1)

    def most_passes(self, round_number: int) -> int:
        """Of the exact step's recombination, by the end of a round."""
        if not self.recombines:
            return 0
        if self.has_run_limits and not self.is_lumpy:
            return math.ceil(MOST_PASSES * round_number / self.rounds)
        if not self.is_lumpy:
            return 1 if round_number == self.rounds else 0
        if round_number == self.rounds:
            return MOST_PASSES
        return 1 if round_number > self.rounds / 2 else 0

    def windows(self, turn: int) -> list[slice]:
        """To recombine in: long ones, and then shorter ones. Neighbours overlap."""
        ends: dict[tuple[int, int], None] = {}
        for length in WINDOW_PERIODS[turn % 2 if self.is_lumpy else 1]:
            spare = max(self.periods - length, 0)
            firsts = np.linspace(0, spare, 1 + math.ceil(spare / (length - OVERLAP_PERIODS)))
            ends |= {
                (at, min(at + length, self.periods)): None for at in map(round, firsts.tolist())
            }
        return [slice(*pair) for pair in ends]

    def share_done(self, round_number: int, of_round: float) -> float:
        first = 0.25 if self.rounds else 1.0
        if round_number == 0:
            return first * of_round
        return first + (1 - first) * (round_number - 1 + of_round) / self.rounds


def plan_for(case: Case, fleet: Fleet, settings: Settings) -> Plan:
    """What the settings ask for, and otherwise what suits the case."""
    size, periods = fleet.cells.shape
    has_choice = ~fleet.cells["must_run"] | ~fleet.units["is_convex"][:, None]
    choices = int((has_choice & ~fleet.cells["must_rest"]).sum())
    has_exact_step = settings.has_exact_step
    recombines = has_exact_step and size <= MANY_UNITS and periods <= MOST_PERIODS_TO_RECOMBINE
    is_small = size * periods <= MOST_CELLS_TO_PROVE and not case.has_ripples
    is_lumpy = case.has_starts and FEW_UNITS < size <= MANY_UNITS
    days = max(periods / 24, 0.5)
    clones = _usual_clones(case, fleet, choices, days)
    newcomers = 2 * math.ceil(clones / CLONES_A_NEWCOMER / max(days, 2) / 2 * min(300 / size, 1))
    if recombines and is_lumpy:
        clones *= CLONES_BESIDE_EXACT_STEP
    rounds = (settings.outer_iterations or ROUNDS) if choices else 0
    antibodies = settings.antibodies or max(round(ANTIBODIES / max(days / 2, 1)), 2)
    per_round = clones / max(rounds, 1)
    if settings.inner_iterations:
        per_round = settings.inner_iterations // SWEEPS_A_CLONE
    survey_samples = 0
    if settings.accelerates and (is_lumpy or case.is_networked or case.has_run_limits):
        survey_samples = min(max(rounds * int(per_round) // 2, 10), MOST_SURVEY_SAMPLES)
    usual = Plan(
        periods=periods,
        newcomers=max(newcomers, settings.antibodies or 2),
        antibodies=antibodies,
        rounds=rounds,
        clones_per_round=max(int(per_round), antibodies),
        accelerate=settings.accelerates,
        migrate=settings.migrates,
        has_choices=choices > 0,
        survey_samples=survey_samples,
        sketches=_sketches(case, settings),
        tries_proof=has_exact_step and is_small and (choices > 0 or bool(case.stores)),
        recombines=recombines,
        is_lumpy=is_lumpy,
        has_run_limits=case.has_run_limits,
    )
    is_left_open = not (
        settings.antibodies or settings.outer_iterations or settings.inner_iterations
    )
    return _brief(usual, size) if settings.brief and is_left_open else usual


def _brief(usual: Plan, size: int) -> Plan:
    """For one window of a rolling run, which has hundreds."""
    clones = min(BRIEF_CLONES_TIMES_UNITS // size, BRIEF_MOST_CLONES, usual.clones_per_round)
    newcomers = BRIEF_NEWCOMERS if usual.periods <= BRIEF_PERIODS else BRIEF_LONGER_NEWCOMERS
    return replace(
        usual,
        newcomers=min(usual.newcomers, newcomers),
        antibodies=2,
        rounds=min(usual.rounds, 1),
        clones_per_round=max(clones, 2),
        survey_samples=min(usual.survey_samples, BRIEF_SURVEY_SAMPLES),
        recombines=False,
    )


def _sketches(case: Case, settings: Settings) -> int:
    """Only with a tiny budget, and where the annealing alone already knows every rule."""
    rounds = settings.outer_iterations or ROUNDS
    is_brief = rounds * (settings.inner_iterations or math.inf) <= MOST_ITERATIONS_TO_SKETCH
    is_plain = not (case.varies_by_period or case.is_networked or case.rates.counted)
    if case.periods == 1 and is_plain and is_brief and not settings.has_exact_step:
        return SKETCHES_A_ROUND * rounds
    return 0


def _usual_clones(case: Case, fleet: Fleet, choices: int, days: float) -> float:
    """Over all the rounds, where cloning has no help from the exact step."""
    size = len(fleet.units)
    # A large fleet anneals almost to its optimum, and gains little from clones.
    clones: float = CLONES_A_DAY * days**0.75 * min((60 / size) ** 0.5, 1)
    clones = min(clones, CLONES_A_CHOICE * (choices + 12)) if choices else 0
    if not fleet.units["is_convex"].all():
        clones *= 2
    if not (case.has_starts or case.is_networked or case.has_ripples):
        clones *= CLONES_WITHOUT_STARTS * min(max(15 / size, 0.4), 1)
    return clones
