"""Runs the search and then the proof, and holds the runs and the result on show."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, auto

from PySide6.QtCore import QObject, QTimer, Signal

from engine import Case, Result, Settings, prove, solve
from engine.files.reports.plan import Plan
from engine.results.best import best_of, with_prices
from engine.results.solving import CHECKED
from engine.rolling.progress import reached_text
from engine.rolling.windows import rolls
from engine.solvers.choosing import settings_for
from engine.solvers.outcome import Frame
from engine.solvers.settings import DEFAULT_PROOF_SECONDS
from engine.studies.long_runs import case_asked, is_long, rolling_if_long, was_rolled
from engine.studies.tripping import TripRecord
from engine.studies.what_if import is_live
from engine.wording import count
from gui.document import compiler, edits
from gui.document.document import Document
from gui.document.following import Follower, SolverChoice
from gui.document.runs import Memory, Run
from gui.document.standing import Standing, State
from gui.document.worker import Worker

MOST_RUNS = 8
COMPILE_POLL_MS = 300


class _LastSolve(Enum):
    """How the last solve that was asked for has been served."""

    AS_ASKED = auto()
    SEARCH_OWED = auto()
    """The exact solver has taken it, and the search follows once it is compiled."""
    STOPPED_EMPTY = auto()
    """Stop ended it before it had anything to show."""


class Solving(QObject):
    """The one owner of the result. Panels ask it to solve, and read its `standing`."""

    changed = Signal()
    """The result, or what is running, has changed."""
    moved = Signal()
    """The live or replayed frame has changed."""
    tried = Signal(object)
    """A drag has made this `Case`."""
    raced = Signal()
    """The rival run has another frame."""
    studies_changed = Signal()
    ghost_changed = Signal()
    compiled_more = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.settings = Settings()
        self.proof_seconds: float | None = DEFAULT_PROOF_SECONDS
        self.rolls_past_a_week = True
        self.result: Result | None = None
        """It has only the first periods of the case, if a rolling run did not reach the end."""
        self._failure: Result | None = None
        self.runs: list[Run] = []
        self.frame: Frame | None = None
        self.proof_frame: Frame | None = None
        self._is_result_held = False
        self.trial: Case | None = None
        """The case as a drag has it, until the drag ends and the document takes it."""
        self.solves_by_itself = True
        self.ghost: tuple[str, Result] | None = None
        """Another result to mark on the zone map, with its name."""
        self._free: Result | None = None
        self._memory = Memory()
        self._follower = Follower(self)
        self._follower.answered.connect(self._on_answered)
        self._follower.solved_in_full.connect(self._on_solved_in_full)
        self._next_drawing_at = 0.0
        self._search = Worker(self)
        self._proof = Worker(self)
        self._search.progressed.connect(self._on_progress)
        self._search.finished.connect(self._on_solved)
        self._search.refused.connect(document.said)
        self._proof.progressed.connect(self._on_proof_progress)
        self._proof.finished.connect(self._on_proven)
        self._pricing = self.new_study_worker()
        self._pricing.finished.connect(self._on_priced)
        self._plan_audit = Worker(self)
        self._plan_audit.finished.connect(self._on_plan_audited)
        self._plan_audit.refused.connect(document.drop_plan)
        self._rival = self.new_study_worker()
        self._rival.progressed.connect(self._on_rival_progress)
        self._rival.finished.connect(self._on_rival_finished)
        self._last_solve = _LastSolve.AS_ASKED
        self._compile_watch = QTimer(self, interval=COMPILE_POLL_MS)
        self._compile_watch.timeout.connect(self._watch_compile)
        document.about_to_be_replaced.connect(self.forget)
        document.changed.connect(self._on_edit)
        document.plan_opened.connect(self._audit_plan)

    @property
    def is_searching(self) -> bool:
        return self._search.is_busy

    @property
    def is_proving(self) -> bool:
        return self._proof.is_busy

    @property
    def is_busy(self) -> bool:
        is_solving = self.is_searching or self.is_proving or self.is_following or self.is_racing
        is_auditing = self._plan_audit.is_busy or self._pricing.is_busy
        return is_solving or self._is_search_owed or is_auditing

    @property
    def is_racing(self) -> bool:
        return self._rival.is_busy

    @property
    def is_following(self) -> bool:
        return self._follower.is_busy

    @property
    def was_stopped_empty(self) -> bool:
        return self._last_solve == _LastSolve.STOPPED_EMPTY

    @property
    def _is_search_owed(self) -> bool:
        return self._last_solve == _LastSolve.SEARCH_OWED

    def _leave(self, state: _LastSolve) -> None:
        if self._last_solve == state:
            self._last_solve = _LastSolve.AS_ASKED

    @property
    def is_out_of_date(self) -> bool:
        case = self.trial or self._document.case
        return self.result is not None and case_asked(self.result) != case

    @property
    def _outcome(self) -> Result | None:
        """The result as its run gave it: where a window failed, that and not what was kept."""
        return self._failure or self.result

    def is_left_to_roll(self, case: Case) -> bool:
        """Whether it is long, and the user has not asked to have it solved in one piece."""
        return is_long(case) and rolls(case, self._settings_for_run(case))

    def _settings_for_run(self, case: Case) -> Settings:
        """The user's settings, with the windows that a long case gets unasked."""
        return rolling_if_long(case, self.settings) if self.rolls_past_a_week else self.settings

    @property
    def standing(self) -> Standing:
        if self._document.case is None:
            return Standing(State.INVALID)
        if self.is_searching or self._plan_audit.is_busy:
            return Standing(State.RUNNING)
        if self.result is None:
            return Standing(State.RUNNING if self.is_following else State.NONE)
        # The follower answers within a frame or two, and an empty view between would flicker.
        if self.is_out_of_date and not self.is_following:
            return Standing(State.OUT_OF_DATE)
        return Standing.of(self._failure or self.result)

    @property
    def free(self) -> Result | None:
        """The result without the pins, if the one on show has pins and that is known."""
        result = self.result
        free = self._free
        if result and free and result.case.pinned and free.case == result.case.without_pins():
            return free
        return None

    def try_case(self, case: Case) -> None:
        """Show a case that a drag has made, without editing the document."""
        self.trial = case
        self.tried.emit(case)
        if is_live(case):
            self._follow(case)
        else:
            self.moved.emit()

    def keep_trial(self, description: str, trip_record: TripRecord | None = None) -> None:
        """End the drag, and make its case one edit that can be undone."""
        trial = self.trial
        document = self._document
        if trial is not None and document.case is not None:
            draft = edits.with_trial(document.draft, document.case, trial)
            document.edit(description, draft, trip_record)
        self.trial = None
        if not self.is_following:
            self._give_way()
        self.solve_again()

    def clear_pins(self) -> None:
        """The past stays as it ran, even where the user had pinned it."""
        past = self._document.trip_record.periods_past
        self._unpin("clearing the pins", range(past, len(self._document.draft.periods)))

    def free_past(self) -> None:
        """Plan the whole run as if its trips had been known."""
        self._unpin("freeing the past", range(self._document.trip_record.periods_past))

    def _unpin(self, description: str, periods: range) -> None:
        self._document.edit(description, edits.without_pins(self._document.draft, periods))
        if (
            self.is_out_of_date
            and self._free is not None
            and self._free.case == self._document.case
        ):
            self._follower.abandon()
            self.show_result(self._free, then_prove=self._free.lower_bound is None)
        else:
            self.solve_again()

    def solve_again(self) -> None:
        """After an edit that asks "what if", whatever the size of the case."""
        case = self._document.case
        if case is None or self.is_following or (self.result and not self.is_out_of_date):
            self.changed.emit()
        elif is_live(case):
            self._follow(case)
        else:
            self.start()

    def _follow(self, case: Case) -> None:
        self._search.abandon()
        self._proof.abandon()
        self._pricing.abandon()
        self._rival.abandon()
        self._plan_audit.abandon()
        self.frame = None
        self._follower.follow(case, self._choose_solver(case), self.result, self._free)

    def _on_answered(self, result: Result | None) -> None:
        self.show_result(result or self._outcome)

    def _on_solved_in_full(self, result: Result, free: Result | None) -> None:
        quick = self.result
        self._free = free
        self.runs = [
            Run(replace(self.settings, solver=result.solver), result.case, list(result.frames))
        ]
        if (
            quick
            and quick.case == result.case
            and quick.cost is not None
            and quick.cost + 1e-6 < (result.cost or math.inf)
        ):
            result = quick
        self.show_result(
            result, then_prove=result.solver != "exact" and result.status != "infeasible"
        )

    @property
    def activity(self) -> str:
        """A sentence on what is running, or nothing."""
        if self._is_search_owed:
            return "The search is still being prepared, so the exact solver answers meanwhile."
        if self.is_searching:
            return self._search_activity()
        if self._plan_audit.is_busy:
            return "The saved plan is being audited…"
        return "The exact solver is checking this answer…" if self.is_proving else ""

    def _search_activity(self) -> str:
        run = self.runs[-1]
        if self.reached:
            return f"{self.reached}. Stop (Esc) keeps what is done."
        if run.settings.solver != "exact" and self.is_preparing and compiler.is_busy(run.case):
            return "The search is being prepared, which is done only once. The run then begins."
        return f"{run.label}: solving…"

    @property
    def reached(self) -> str:
        """The date that a rolling run has come to, and the time left. Else nothing."""
        if self.is_searching and self.frame is not None:
            return reached_text(self.runs[-1].case, self.frame)
        return ""

    def _choose_solver(self, case: Case) -> SolverChoice:
        """Until the search is compiled, the exact solver answers, and the search is owed.

        A long run waits instead, as the exact solver would take far longer than the compile.
        """
        settings = self._settings_for_run(case)
        can_search = not compiler.is_busy(case)
        if can_search or settings.solver == "exact" or is_long(case):
            self._last_solve = _LastSolve.AS_ASKED
            if not can_search:
                self._compile_watch.start()
            return SolverChoice(settings, can_search)
        self._last_solve = _LastSolve.SEARCH_OWED
        self._compile_watch.start()
        return SolverChoice(replace(settings, solver="exact"), can_search)

    def compile_search(self) -> None:
        if compiler.is_busy():
            self._compile_watch.start()

    def _watch_compile(self) -> None:
        is_dragging = self.trial is not None
        if self._is_search_owed and not (is_dragging or compiler.is_busy(self._document.case)):
            self._leave(_LastSolve.SEARCH_OWED)
            if self.is_searching or self.is_following or not self.is_out_of_date:
                self.start()
            self.changed.emit()
        if not (compiler.is_busy() or self._is_search_owed):
            self._compile_watch.stop()
        self.compiled_more.emit()

    @property
    def is_preparing(self) -> bool:
        return self._compile_watch.isActive()

    def start(self) -> None:
        """Solve the document's case, in place of whatever is being solved."""
        if (case := self._document.case) is None:
            return
        settings = self._choose_solver(case).settings
        self._proof.abandon()
        self._pricing.abandon()
        self._follower.abandon()
        self._rival.abandon()
        self._plan_audit.abandon()
        self.runs = [*self._earlier_runs(case), Run(settings_for(case, settings), case)]
        self.frame = self.proof_frame = None
        self._search.start(
            lambda report, stop: solve(case, settings, report, stop),
            needs_search=settings.solver != "exact",
            case=case,
        )
        self.changed.emit()

    def _earlier_runs(self, case: Case) -> list[Run]:
        """Curves of different cases cannot be compared."""
        return [run for run in self.runs if run.case == case and run.frames][1 - MOST_RUNS :]

    def race(self, solver: str) -> None:
        """Run another search on the same case and seed, for its curve. The result stays."""
        own = [run.settings for run in self.runs if not run.is_rival] or [self.settings]
        case = self._document.case
        settings = replace(own[-1], solver=solver)
        if case is None or self.is_searching or self.is_following:
            return
        earlier = [run for run in self._earlier_runs(case) if run.settings != settings]
        self.runs = [*earlier, Run(settings, case, is_rival=True)]
        self._rival.start(lambda report, stop: solve(case, settings, report, stop), case=case)
        self.changed.emit()

    def _on_rival_progress(self, frame: Frame) -> None:
        self.runs[-1].add(frame)
        self.raced.emit()

    def _on_rival_finished(self, result: Result | None) -> None:
        if result is not None:
            self.runs[-1].frames = list(result.frames)
        self._remember()
        self.changed.emit()

    def show_ghost(self, ghost: tuple[str, Result] | None) -> None:
        if ghost != self.ghost:
            self.ghost = ghost
            self.ghost_changed.emit()

    def new_study_worker(self) -> Worker:
        """A worker that Stop reaches, for a panel that solves many times."""
        worker = Worker(self)
        worker.started.connect(self.studies_changed)
        worker.finished.connect(self.studies_changed)
        return worker

    @property
    def can_stop(self) -> bool:
        return any(worker.is_busy for worker in self.findChildren(Worker))

    def stop(self) -> None:
        """Stop every worker. Each keeps the best that it has."""
        self._leave(_LastSolve.SEARCH_OWED)
        for worker in self.findChildren(Worker):
            worker.stop()

    def forget(self) -> None:
        """Drop the result, the runs and all work, as another case is about to open."""
        for worker in self.findChildren(Worker):
            worker.abandon()
        self._follower.abandon()
        self.runs = []
        self.trial = None
        self._free = None
        self._leave(_LastSolve.SEARCH_OWED)
        self._memory = Memory()
        self.show_result(None)

    def forget_earlier_runs(self) -> None:
        self._rival.abandon()
        self.runs = [run for run in self.runs if not run.is_rival][-1:]
        self.changed.emit()

    def replay(self, frame: Frame | None) -> None:
        """Show an earlier frame of the search, or with None the result again."""
        self.frame = frame
        self.moved.emit()

    def show_result(self, result: Result | None, *, then_prove: bool = False) -> None:
        """Where the exact solver has a cheaper dispatch, that is shown, if this one gives way."""
        if result is not None and self._gives_way(result):
            self._show_cheaper(result)
            return
        self._proof.abandon()
        self._plan_audit.abandon()
        self._leave(_LastSolve.STOPPED_EMPTY)
        self._failure = result if result and result.kept else None
        result = result and (result.kept or result)
        self.result = result
        self.frame = None
        self.proof_frame = None
        if (
            result
            and result.cost is not None
            and result.solver != CHECKED
            and not result.case.pinned
        ):
            self._free = result.cheaper or result
        seconds = self.proof_seconds
        if result is not None and then_prove and seconds is not None and self._may_prove(result):
            self._proof.start(
                lambda report, stop: prove(result, seconds, report, stop), needs_search=False
            )
        self._remember()
        self.changed.emit()

    def _gives_way(self, result: Result) -> bool:
        """An audited dispatch, a saved plan and one that is being dragged are the user's own."""
        is_in_use = self.trial is not None or self._is_result_held
        return result.cheaper is not None and result.solver != CHECKED and not is_in_use

    @contextmanager
    def result_held(self) -> Iterator[None]:
        """While a dialog goes on from the result on show, no cheaper one takes its place."""
        self._is_result_held = True
        try:
            yield
        finally:
            self._is_result_held = False
        if not self.is_out_of_date:
            self._give_way()

    def _give_way(self) -> None:
        """To a cheaper dispatch that came in while the result was in use."""
        if self.result and self._gives_way(self.result):
            self._show_cheaper(self.result)

    def _show_cheaper(self, result: Result) -> None:
        best = best_of(result)
        self.show_result(best)
        if not best.prices:
            self._pricing.start(lambda _report, stop: with_prices(best, stop), needs_search=False)

    def _on_priced(self, priced: Result | None) -> None:
        if priced is not None and self.result is not None and priced.audit is self.result.audit:
            self.show_result(priced)

    def _may_prove(self, result: Result) -> bool:
        """The exact solver takes a case in one piece, which is what rolling is there to avoid."""
        return not (was_rolled(result) or self.is_left_to_roll(result.case))

    def _remember(self) -> None:
        result = self._outcome
        if result and not self.is_following and case_asked(result) == self._document.case:
            self._memory.keep(result, self.runs)
            self._offer_as_plan()

    def _offer_as_plan(self) -> None:
        """A dispatch that breaks a rule, or ends early, never becomes the document's plan."""
        result = self.result
        if result is None or result.audit is None or result.audit.violations:
            return
        if result.audit.facts.case == self._document.case:
            self._document.take_plan(Plan.of_result(result))

    def _audit_plan(self, plan: Plan) -> None:
        self._plan_audit.start(lambda _report, stop: plan.audited(stop), needs_search=False)
        self.changed.emit()

    def _on_plan_audited(self, result: Result | None) -> None:
        """No proof is stored, so the plan is optimal only if the exact solver proves it again."""
        if result is None or result.audit is None:
            self.changed.emit()
            return
        if violations := result.audit.violations:
            self._document.said.emit(
                f"The saved plan is shown, but it has {count(len(violations), 'violation')} of "
                "the case's rules as they now stand. Press Solve (F5) for a new one."
            )
        elif not result.case.pinned:
            self._free = result
        self._memory.keep(result, [])  # The case may have been edited meanwhile.
        is_current = result.case == self._document.case
        self.show_result(result, then_prove=is_current and not self._plan_audit.was_stopped)

    def show_audited(self, result: Result) -> None:
        """Show the user's own dispatch, and have the exact solver look for a cheaper one."""
        self._leave(_LastSolve.SEARCH_OWED)
        self._search.abandon()
        self._follower.abandon()
        self.show_result(result, then_prove=True)

    def take_cheaper(self) -> None:
        """Show the cheaper dispatch that the proof found, in place of the user's own."""
        if self.result is not None and self.result.cheaper is not None:
            self._show_cheaper(self.result)

    def _on_edit(self) -> None:
        self._leave(_LastSolve.STOPPED_EMPTY)
        case = self._document.case
        if not self.is_searching:
            self.frame = None
        if case is not None and case == self.trial:  # A drag has ended, and was followed.
            self._remember()
        else:
            was_following = self.is_following
            self.trial = None
            self._follower.abandon()
            if case is not None:
                self._catch_up(case, was_following=was_following)
                self._offer_as_plan()  # An undo may have made the result current again.
        self.changed.emit()

    def _catch_up(self, case: Case, *, was_following: bool) -> None:
        """Bring back the result that the case had before, or else solve it if that is quick."""
        if self.is_searching and self.runs[-1].case == case:
            return
        is_due = self.result is not None and (self.is_out_of_date or was_following)
        if (is_due or self.is_searching) and (known := self._memory.recall(case)) is not None:
            self._search.abandon()
            self._rival.abandon()
            result, self.runs = known
            is_open = result.proof is None and result.status in ("feasible", "not_found")
            self.show_result(result, then_prove=is_open and result.solver != "exact")
        elif is_due and self._may_follow(case):
            self._follow(case)

    def _may_follow(self, case: Case) -> bool:
        """An edit is solved unasked, unless that would replace a search or a user's dispatch."""
        is_users = self.result is not None and self.result.solver == CHECKED
        return self.solves_by_itself and is_live(case) and not (self.is_searching or is_users)

    def _on_progress(self, frame: Frame) -> None:
        if frame.reached is None:  # A rolling run has no curve to draw or replay.
            self.runs[-1].add(frame)
        self.frame = frame
        if time.perf_counter() >= self._next_drawing_at:
            started = time.perf_counter()
            self.moved.emit()
            # A huge fleet is drawn less often, so that the window stays mostly free.
            self._next_drawing_at = started + 4 * (time.perf_counter() - started)

    def _on_solved(self, result: Result | None) -> None:
        is_empty = result is None or (result.status == "not_found" and result.kept is None)
        if self._search.was_stopped and is_empty:
            # That says nothing of the case, so it takes the place of no result.
            self.runs = self.runs[:-1]
            self.frame = None
            self._last_solve = _LastSolve.STOPPED_EMPTY
            self.changed.emit()
            return
        if result is None:
            self.show_result(self._outcome)
            return
        self.runs[-1].frames = list(result.frames)
        # A schedule with a plain fault may fail in an earlier period, which the proof then finds.
        is_open = result.solver != "exact" and (
            result.status != "infeasible" or result.case.periods > 1
        )
        self.show_result(result, then_prove=is_open and not self._search.was_stopped)

    def _on_proof_progress(self, frame: Frame) -> None:
        self.proof_frame = frame
        self.moved.emit()

    def _on_proven(self, result: Result | None) -> None:
        self.show_result(result or self._outcome)
