"""The population of schedules: newcomers, then rounds of cloning in which the weaker retire.

Each task has its own seed and sees only the last round's antibodies, so the answer does not
depend on how the threads take turns.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache, partial
from queue import SimpleQueue
from statistics import median

from engine.model.case import Case
from engine.model.ranges import Flags, Floats
from engine.model.unit import Unit
from engine.solvers.immune.compiled.loading import load
from engine.solvers.immune.timetabled.cloning import Cloner, Scored, polished, settled_at_once
from engine.solvers.immune.timetabled.packing import new_antibody, new_bench, pack
from engine.solvers.immune.timetabled.plan import plan_for
from engine.solvers.immune.timetabled.settling import Settler
from engine.solvers.outcome import Frame, Outcome
from engine.solvers.settings import Settings
from engine.solvers.trace import Trace

THREADS = 2
SCOUTS = 4
POLL_SECONDS = 0.03
Task = Callable[[Cloner], Scored | None]


@cache
def prepare_timetabled() -> None:
    """Compile the annealing, or load it from the cache."""
    case = Case((Unit("any", 0.0, 1.0, (0.0, 1.0)),), 1.0)
    fleet = pack(case)
    load("anneal")(fleet, new_antibody(case), new_bench(fleet), 0)


def search_timetabled(case: Case, settings: Settings, trace: Trace) -> Outcome:
    population = Population(case, settings, trace)
    best = population.evolve()
    if best is None or not best.is_feasible:
        return Outcome(None, trace.seconds, frames=tuple(trace.frames), failure=population.failure)
    genes = best.antibody.genes.T
    return Outcome(
        genes["mw"].copy(),
        trace.seconds,
        trace.seconds_to_best,
        frames=tuple(trace.frames),
        running=genes["on"].copy(),
    )


class Population:
    def __init__(
        self, case: Case, settings: Settings, trace: Trace, effort: float = 1.0, share: float = 1.0
    ) -> None:
        """It makes `effort` times the usual clones, and is a `share` of the whole run."""
        self._share = share
        self._case, self._seed, self._trace = case, settings.seed, trace
        self._settler = Settler(case, trace)
        self._plan = plan_for(self._settler.fleet, settings, effort)
        self._antibodies: list[Scored] = []
        self._news: SimpleQueue[Scored] = SimpleQueue()
        self._best: Scored | None = None
        self._newcomers: list[Scored] = []
        """The population while it is first being drawn, for whoever watches."""
        self._round = 0
        self._done = 0.0
        self._clones = 0
        self._counter = itertools.count(1)

    @property
    def failure(self) -> str:
        why = self._settler.failure
        return f"The search could not settle its outputs: {why}." if why else ""

    def evolve(self) -> Scored | None:
        plan = self._plan
        with ThreadPoolExecutor(THREADS) as pool:
            if plan.has_choices or self._case.has_starts:
                self._find_full_lines()
                self._run(pool, [Cloner.newcomer] * plan.newcomers, 0)
            elif settled := settled_at_once(self._settler):
                self._antibodies = [settled]
            for self._round in range(1, plan.rounds + 1):
                if self._trace.is_set() or not self._antibodies:
                    break
                parents = self._antibodies[: plan.survivors(self._round)]
                donors = [
                    one.antibody.genes["on"] for one in self._antibodies[: plan.antibodies]
                ] * plan.migrate
                clones = plan.clones_per_round // max(len(parents), THREADS)
                tasks: list[Task] = [partial(self._mature, one, clones, donors) for one in parents]
                if len(parents) < THREADS:  # They have all become alike.
                    tasks.append(Cloner.newcomer if plan.migrate else tasks[0])
                self._run(pool, tasks, len(parents))
        if self._antibodies:
            best = self._antibodies[0]
            self._best = (
                polished(self._settler, best)
                if best.is_feasible and not self._trace.is_set()
                else best
            )
        self._done = 1.0
        self._trace.record(self._frame())
        return self._best

    def _find_full_lines(self) -> None:
        for attempt in range(SCOUTS * self._case.has_line_limits):
            scout = Cloner(
                self._settler, (self._seed, 0, 0, attempt), accelerate=self._plan.accelerate
            ).newcomer()
            if scout is None or not self._settler.watch_full_lines([scout.antibody.genes["mw"].T]):
                return

    def schedules_mw(self) -> list[Floats]:
        """The outputs of each antibody that is feasible."""
        everyone = [self._best, *self._antibodies]
        return [one.antibody.genes["mw"].T for one in everyone if one and one.is_feasible]

    def _mature(
        self, parent: Scored, clones: int, donors: Sequence[Flags], cloner: Cloner
    ) -> Scored:
        for _ in range(clones):
            if self._trace.is_set():
                break
            self._clones = next(self._counter)
            if (child := cloner.clone(parent, donors)) is not parent:
                self._news.put(parent := child)
        return parent

    def _do(self, task: Task, number: int) -> Scored | None:
        # With a time limit, newcomers must leave some of it for cloning.
        if self._trace.is_set() or (
            not self._round and number >= THREADS and self._trace.share_of_limit > 0.4
        ):
            return None
        seed = (self._seed, self._round, number)
        found = task(Cloner(self._settler, seed, accelerate=self._plan.accelerate))
        if found is not None:
            self._news.put(found)
        return found

    def _run(self, pool: ThreadPoolExecutor, tasks: Sequence[Task], replaced: int) -> None:
        futures = [pool.submit(self._do, task, number) for number, task in enumerate(tasks)]
        is_over = False
        while not is_over:
            finished, pending = wait(futures, POLL_SECONDS)
            is_over, self._done = (
                not pending,
                self._plan.share_done(self._round, len(finished) / len(futures)),
            )
            self._take_news()
        found = [one for future in futures if (one := future.result())] + self._antibodies[
            replaced:
        ]
        distinct = {
            f"{one.cost:.8g} {one.rank[0]:.3g}": one
            for one in sorted(found, key=lambda one: one.rank, reverse=True)
        }
        self._antibodies = sorted(distinct.values(), key=lambda one: one.rank)[
            : self._plan.antibodies
        ]
        self._settler.watch_full_lines(one.antibody.genes["mw"].T for one in self._antibodies)
        self._trace.record(self._frame())

    def _take_news(self) -> None:
        was = self._best
        while not self._news.empty():
            one = self._news.get()
            if not self._round:
                self._newcomers.append(one)
            if one.short_mw < math.inf and (self._best is None or one.rank < self._best.rank):
                self._best = one
        if self._best is not None and self._best is not was:
            self._trace.record(replace(self._frame(), gained_by=self._best.made_by))
        elif self._trace.report_is_due:
            self._trace.report(self._frame())

    def _frame(self) -> Frame:
        trace, best = self._trace, self._best
        frame = Frame(
            trace.seconds,
            max(self._share * self._done, trace.share_of_limit),
            outer_iteration=self._round,
        )
        if best is None:
            return frame
        genes, cost = best.antibody.genes.T, best.cost * self._case.period_hours
        population = self._antibodies or self._newcomers
        costs = [one.cost * self._case.period_hours for one in population if one.cost < math.inf]
        return replace(
            frame,
            cost=cost if best.is_feasible else None,
            outputs_mw=genes["mw"].copy(),
            running=genes["on"].copy(),
            violation_mw=best.rank[0],
            generation=max(len(self._newcomers) - 1, 0) + self._clones,
            worst_cost=max(costs, default=None),
            median_cost=median(costs) if costs else None,
        )
