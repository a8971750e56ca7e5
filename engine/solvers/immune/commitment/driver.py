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
from engine.model.unit import Unit
from engine.ranges import Flags
from engine.rules.audit import Audit, audit_dispatch
from engine.solvers.formulation.model import Schedule
from engine.solvers.immune.commitment.cloning import EXACT_STEP, Cloner
from engine.solvers.immune.commitment.packing import new_antibody, new_workspace, pack
from engine.solvers.immune.commitment.plan import plan_for
from engine.solvers.immune.commitment.recombining import best_mixture, with_margins
from engine.solvers.immune.commitment.redispatch import Redispatcher
from engine.solvers.immune.commitment.scoring import (
    Scored,
    dispatched_at_once,
    polished,
    priced_antibody,
    redispatched_whole,
)
from engine.solvers.immune.commitment.surveying import Survey, survey
from engine.solvers.immune.compiled.loading import load
from engine.solvers.outcome import Frame, Outcome, meets_bound
from engine.solvers.settings import Settings
from engine.solvers.trace import Trace

THREADS = 2
SURVEYS_VOTES = 2
SURVEYS_SHARE_OF_TIME = 0.3
# Shares of the cost: antibodies this close have little to mix, and a smaller gain is none.
AGREED_SHARE = 3e-4
GAINFUL_SHARE = 1e-5
POLL_SECONDS = 0.03
FIRST_TRIES = 2
CLONES_A_FIRST_TRY = 8
Task = Callable[[Cloner], Scored | None]
Prover = Callable[[Schedule | None, Trace], Outcome]
"""A short try at a proof, from a schedule."""


@cache
def prepare() -> None:
    """Compile the annealing, or load it from the cache."""
    case = Case((Unit("any", 0.0, 1.0, (0.0, 1.0)),), 1.0)
    fleet = pack(case)
    load("anneal")(fleet, new_antibody(case), new_workspace(fleet), 0)


def search(
    case: Case, settings: Settings, trace: Trace, prover: Prover, near: Schedule | None = None
) -> Outcome:
    """IIA-MU or IA-MU on whole schedules. `prover` is the exact step; `near` may give a start."""
    with ThreadPoolExecutor(THREADS) as pool:
        return _Population(case, settings, trace, pool).evolve(prover, near)


class _Population:
    def __init__(
        self, case: Case, settings: Settings, trace: Trace, pool: ThreadPoolExecutor
    ) -> None:
        self._case = case
        self._seed = settings.seed
        self._trace = trace
        self._pool = pool
        self._redispatcher = Redispatcher(case, trace)
        self._plan = plan_for(case, self._redispatcher.fleet, settings)
        self._survey: Survey | None = None
        self._antibodies: list[Scored] = []
        self._news: SimpleQueue[Scored] = SimpleQueue()
        self._best: Scored | None = None
        self._newcomers: list[Scored] = []
        """The population while it is first being drawn, for whoever watches."""
        self._elders: list[Schedule] = []
        """Donors to the exact step from outside the population: they keep its choices varied."""
        self._round = 0
        self._passes = 0
        self._batches = 0
        self._done = 0.0
        self._clones = 0
        self._counter = itertools.count(1)

    def evolve(self, prover: Prover, near: Schedule | None) -> Outcome:
        plan = self._plan
        if near is not None and plan.sketches:
            cloner = Cloner(self._redispatcher, (self._seed,), None, accelerate=plan.accelerate)
            self._best = cloner.best_sketch(near, plan.sketches)
            return self._outcome()
        if near is not None and self._case.rates.counted:
            self._adopt(near)
        if not (plan.has_choices or self._case.has_starts):
            if not self._antibodies and (dispatched := dispatched_at_once(self._redispatcher)):
                self._antibodies = [dispatched]
            # Only a store's ways are left to choose, and redispatch may have chosen them badly.
            return (plan.tries_proof and self._prove_leader(prover)) or self._outcome()
        if plan.tries_proof and (proven := self._try_proof(prover)):
            return proven
        self._populate()
        for self._round in range(1, plan.rounds + 1):
            if self._trace.is_set() or not self._antibodies:
                break
            self._clone()
            self._recombine()
        return self._outcome()

    def _populate(self) -> None:
        """Survey the prices, draw the newcomers, and keep donors for the exact step."""
        plan = self._plan
        if plan.survey_samples:
            allowed = Trace(self._trace.seconds_left * SURVEYS_SHARE_OF_TIME, None, self._trace)
            self._survey = survey(self._redispatcher, (self._seed, 0), plan.survey_samples, allowed)
        drawn = self._run([Cloner.newcomer] * plan.newcomers, 0)
        if not plan.recombines:
            return
        if plan.is_lumpy or plan.has_run_limits:
            self._elders = [one.schedule for one in drawn]
        if self._survey is not None:
            self._elders += [*self._survey.donors] * SURVEYS_VOTES

    def _adopt(self, known: Schedule) -> None:
        """A schedule joins the population, if it keeps every rule."""
        if not self._audited(known).violations:
            blank = priced_antibody(self._redispatcher)
            everything = slice(0, self._case.periods)
            self._run([lambda cloner: cloner.adopted(blank, known, everything)], 0)

    def _audited(self, schedule: Schedule) -> Audit:
        outputs_mw, running, stored_mwh = schedule
        return audit_dispatch(self._case, outputs_mw, running=running, stored_mwh=stored_mwh)

    def _try_proof(self, prover: Prover) -> Outcome | None:
        """The exact step on a small case. None if it proves nothing; what it found then stays."""
        self._run([Cloner.newcomer] * FIRST_TRIES, 0)
        self._run(
            [partial(self._mature, one, CLONES_A_FIRST_TRY, []) for one in self._antibodies],
            FIRST_TRIES,
        )
        return self._prove_leader(prover)

    def _prove_leader(self, prover: Prover) -> Outcome | None:
        if not self._antibodies:
            return None
        leader = self._antibodies[0]
        trace = self._trace
        proof = prover(leader.schedule if leader.is_feasible else None, trace)
        if proof.infeasible_because:
            return replace(proof, seconds=trace.seconds)
        if proof.outputs_mw is None or proof.running is None:
            return None
        found = Schedule(proof.outputs_mw, proof.running, proof.stored_mwh)
        cost = self._audited(found).cost
        if not meets_bound(cost, proof.lower_bound):
            everything = slice(0, self._case.periods)
            self._run([lambda cloner: cloner.adopted(leader.antibody, found, everything)], 0)
            return None
        has_gained = not (
            leader.is_feasible and meets_bound(leader.cost * self._case.period_hours, cost)
        )
        self._done = 1.0
        last = replace(
            self._frame(),
            cost=cost,
            outputs_mw=found.outputs_mw,
            running=found.running,
            violation_mw=0.0,
        )
        trace.record(replace(last, gained_by=EXACT_STEP if has_gained else ""))
        return Outcome(
            found.outputs_mw,
            trace.seconds,
            trace.seconds_to_best,
            proof.lower_bound,
            frames=tuple(trace.frames),
            running=found.running,
            proof=proof,
            stored_mwh=found.stored_mwh,
        )

    def _clone(self) -> None:
        plan = self._plan
        parents = self._antibodies[: plan.survivors(self._round)]
        donors = [one.antibody.genes["on"] for one in self._antibodies] if plan.migrate else []
        clones = plan.clones_per_round // max(len(parents), THREADS)
        tasks: list[Task] = [partial(self._mature, one, clones, donors) for one in parents]
        if len(parents) < THREADS:  # They have all become alike.
            tasks.append(Cloner.newcomer if plan.migrate else tasks[0])
        self._run(tasks, len(parents))

    def _mature(
        self, parent: Scored, clones: int, donors: Sequence[Flags], cloner: Cloner
    ) -> Scored:
        first = parent
        for _ in range(clones):
            if self._trace.is_set():
                break
            self._clones = next(self._counter)
            if (child := cloner.clone(parent, donors)) is not parent:
                self._news.put(parent := child)
        if self._case.has_run_limits and parent is not first:
            return redispatched_whole(self._redispatcher, parent)
        return parent

    def _recombine(self) -> None:
        """The exact step on any other case. It is repeated while the best antibody gains."""
        while self._passes < self._plan.most_passes(self._round) and not self._trace.is_set():
            costs = [one.cost for one in self._antibodies]
            if self._plan.is_lumpy and abs(median(costs) - costs[0]) < AGREED_SHARE * abs(costs[0]):
                return
            donors = [one.schedule for one in self._antibodies] + self._elders
            parents = [one for one in self._antibodies[:THREADS] if one.is_feasible]
            tasks = [
                partial(self._mix, one, donors, self._plan.windows(self._passes + turn))
                for turn, one in enumerate(parents)
            ]
            self._run(tasks, len(parents))
            self._passes += 1
            if costs[0] - self._antibodies[0].cost <= GAINFUL_SHARE * abs(costs[0]):
                return

    def _mix(
        self, parent: Scored, donors: list[Schedule], windows: list[slice], cloner: Cloner
    ) -> Scored:
        for window in windows:
            if self._trace.is_set():
                break
            found = best_mixture(self._redispatcher, parent.schedule, donors, window, self._trace)
            moved = with_margins(window, self._case.periods)
            if (
                found
                and (child := cloner.adopted(parent.antibody, found, moved)).rank < parent.rank
            ):
                self._news.put(parent := child)
        return parent

    def _outcome(self) -> Outcome:
        trace = self._trace
        if self._antibodies:
            self._best = self._antibodies[0]
            # Chords overstate a curved rate, so finer ones may yet meet a cap that is very tight.
            may_meet_cap = bool(self._case.caps) and self._case.rates.is_curved.any()
            if (self._best.is_feasible or may_meet_cap) and not trace.is_set():
                self._best = polished(
                    self._redispatcher, self._best, is_dispatched_whole=not self._batches
                )
        self._done = 1.0
        trace.record(self._frame())
        if self._best is None or not self._best.is_feasible:
            why = self._redispatcher.failure
            failure = f"The search could not redispatch its units: {why}." if why else ""
            return Outcome(None, trace.seconds, frames=tuple(trace.frames), failure=failure)
        outputs_mw, running, stored_mwh = self._best.schedule
        frames = tuple(trace.frames)
        return Outcome(
            outputs_mw,
            trace.seconds,
            trace.seconds_to_best,
            frames=frames,
            running=running,
            stored_mwh=stored_mwh,
        )

    def _do(self, task: Task, number: int) -> Scored | None:
        # With a time limit, newcomers must leave some of it for cloning.
        is_late = not self._round and number >= THREADS and self._trace.share_of_limit > 0.4
        if is_late or self._trace.is_set():
            return None
        seed = (self._seed, self._batches, number)
        guide = self._survey.mean if self._survey else None
        found = task(Cloner(self._redispatcher, seed, guide, accelerate=self._plan.accelerate))
        if found is not None:
            self._news.put(found)
        return found

    def _run(self, tasks: Sequence[Task], replaced: int) -> list[Scored]:
        """What the tasks make takes the place of the first few antibodies."""
        self._batches += 1
        futures = [self._pool.submit(self._do, task, number) for number, task in enumerate(tasks)]
        pending = set(futures)
        while pending:
            finished, pending = wait(futures, POLL_SECONDS)
            if self._round or len(tasks) > FIRST_TRIES:
                share = self._plan.share_done(self._round, len(finished) / len(futures))
                self._done = max(self._done, share)
            self._take_news()
        found = [one for future in futures if (one := future.result())]
        ranked = sorted(found + self._antibodies[replaced:], key=lambda one: one.rank)
        distinct: dict[str, Scored] = {}
        for one in ranked:
            distinct.setdefault(f"{one.cost:.8g} {one.rank[0]:.3g}", one)
        self._antibodies = list(distinct.values())[: self._plan.antibodies]
        self._redispatcher.watch_full_lines(one.antibody.genes["mw"].T for one in self._antibodies)
        self._trace.record(self._frame())
        return found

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
        trace = self._trace
        best = self._best
        frame = Frame(
            trace.seconds,
            max(self._done, trace.share_of_limit),
            outer_iteration=self._round,
        )
        if best is None:
            return frame
        (outputs_mw, running, _) = best.schedule
        cost = best.cost * self._case.period_hours
        population = self._antibodies or self._newcomers
        costs = [one.cost * self._case.period_hours for one in population if one.cost < math.inf]
        return replace(
            frame,
            cost=cost if best.is_feasible else None,
            outputs_mw=outputs_mw,
            running=running,
            violation_mw=best.rank[0],
            generation=max(len(self._newcomers) - 1, 0) + self._clones,
            worst_cost=max(costs, default=None),
            median_cost=median(costs) if costs else None,
        )
