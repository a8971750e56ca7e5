"""Many seeds of one solver, on all cores."""

from __future__ import annotations

import os
import statistics
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from engine.model.case import Case
from engine.results.result import Result
from engine.rolling.solving import solve
from engine.solvers.choosing import is_annealed, settings_for
from engine.solvers.outcome import StopFlag, proof_tolerance
from engine.solvers.settings import Settings

MOST_RUNS = 10_000


@dataclass(frozen=True)
class Summary:
    """Costs are over the runs that found a dispatch. The hit rate is over all runs."""

    runs: int
    found: int
    best: float | None
    mean: float | None
    worst: float | None
    std: float | None
    hit_rate: float | None
    median_seconds: float | None
    median_seconds_to_best: float | None


def run_trials(
    case: Case,
    settings: Settings,
    runs: int,
    progress: Callable[[Result], None] | None = None,
    stop: StopFlag | None = None,
) -> list[Result]:
    """Seeds from `settings.seed` up. Runs that a stop cut short are left out."""

    def run(seed: int) -> Result | None:
        if stop is not None and stop.is_set():
            return None
        result = replace(solve(case, replace(settings, seed=seed), None, stop), frames=())
        if stop is not None and stop.is_set():
            return None
        if result.whole_case is not None:  # The cost of only some periods is none to rank by.
            result = replace(
                result, case=case, status="not_found", audit=None, prices=(), whole_case=None
            )
        if progress is not None:
            progress(result)
        return result

    # The search releases the interpreter lock, so threads are enough.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    is_exact = settings_for(case, settings).solver == "exact"
    with ThreadPoolExecutor(1 if is_exact else cores) as pool:
        results = pool.map(run, range(settings.seed, settings.seed + runs))
        return [result for result in results if result is not None]


def summarise(results: Sequence[Result], target: float | None = None) -> Summary:
    """A hit is a run within the proof's tolerance of `target`, by default the best of the runs."""
    costs = [result.cost for result in results if result.cost is not None]
    seconds = statistics.median(result.seconds for result in results) if results else None
    if not costs:
        return Summary(len(results), 0, None, None, None, None, None, seconds, None)
    target = min(costs) if target is None else target
    tolerance = proof_tolerance(target, results[0].case.money_scale)
    return Summary(
        runs=len(results),
        found=len(costs),
        best=min(costs),
        mean=statistics.mean(costs),
        worst=max(costs),
        std=statistics.stdev(costs) if len(costs) > 1 else 0.0,
        hit_rate=sum(cost <= target + tolerance for cost in costs) / len(results),
        median_seconds=seconds,
        median_seconds_to_best=statistics.median(
            result.seconds_to_best or 0.0 for result in results if result.cost is not None
        ),
    )


def variants(settings: Settings, case: Case) -> list[Settings]:
    """IIA-MU, each of its operations switched off, and IA-MU.

    An exact step would hide what the others do, so it goes first, if the case has one.
    """
    full = replace(settings, solver="iia-mu", acceleration=True, migration=True)
    first = [full]
    if full.has_exact_step and is_annealed(case.online_only(), full):
        first.append(full := replace(full, exact_step=False))
    return [
        *first,
        replace(full, migration=False),
        replace(full, acceleration=False),
        replace(full, solver="ia-mu"),
    ]


def trial_rows(trials: dict[str, list[Result]]) -> list[list[object]]:
    """A header, and a row for each run of each method, to export."""
    header: list[object] = [
        "case",
        "method",
        "seed",
        "status",
        "cost",
        "seconds",
        "seconds_to_best",
    ]
    return [header] + [
        [run.case.name, method, run.seed, run.status, run.cost, run.seconds, run.seconds_to_best]
        for method, runs in trials.items()
        for run in runs
    ]
