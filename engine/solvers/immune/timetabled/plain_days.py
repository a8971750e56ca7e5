"""What annealing gives the search of a day without starts: its first schedule, and a last polish.

Annealing is good at choosing the sides of zones over many hours, and the walker at the last cents.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from engine.model.case import Case
from engine.model.ranges import Floats
from engine.rules.audit import audit_dispatch
from engine.solvers.immune.moves.splicing import spliced
from engine.solvers.immune.timetabled.cloning import Scored, polished
from engine.solvers.immune.timetabled.driver import Population
from engine.solvers.immune.timetabled.packing import follow_losses, new_antibody
from engine.solvers.immune.timetabled.settling import FEASIBLE_MW, Settler
from engine.solvers.settings import Settings
from engine.solvers.trace import Trace

# The share of a search with starts. A larger fleet's clones cost more, so it gets fewer.
EFFORT, UNITS_AT_FULL_EFFORT = 0.15, 15


def annealed_start(
    case: Case,
    settings: Settings,
    trace: Trace,
    share: float,
    hour_after_hour: Callable[[], Floats],
) -> Floats:
    """The best periods of some annealed schedules and of the one that `hour_after_hour` makes."""
    with ThreadPoolExecutor(1) as pool:
        hourly = pool.submit(hour_after_hour)
        brief = Settings(
            seed=settings.seed, antibodies=4, outer_iterations=4, migration=settings.migration
        )
        effort = EFFORT * min(max(UNITS_AT_FULL_EFFORT / len(case.units), 0.5), 1)
        population = Population(case, brief, trace, effort, share)
        population.evolve()
    schedules_mw = population.schedules_mw()
    if not audit_dispatch(case, hourly.result(), FEASIBLE_MW).violations:
        schedules_mw.append(hourly.result())
    return spliced(case, schedules_mw) if schedules_mw else hourly.result()


def polish(case: Case, outputs_mw: Floats | None, trace: Trace) -> Floats | None:
    if outputs_mw is None or trace.is_set():
        return outputs_mw
    settler, antibody, everything = (
        Settler(case, trace),
        new_antibody(case),
        slice(0, case.periods),
    )
    antibody.genes["on"], antibody.genes["mw"] = True, outputs_mw.T
    follow_losses(case, antibody, everything)
    best = polished(settler, Scored(antibody, settler.cost(antibody, everything), 0.0))
    outputs_mw, last = best.antibody.genes["mw"].T.copy(), trace.frames[-1]
    trace.record(
        replace(
            last,
            seconds=trace.seconds,
            cost=best.cost * case.period_hours,
            outputs_mw=outputs_mw,
            gained_by="",
        )
    )
    return outputs_mw
