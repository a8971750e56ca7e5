"""`solve` and `prove` for a case of any length: in one piece, or in windows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats
from engine.results import solving, virtual_units
from engine.results.diagnosis import diagnose
from engine.results.result import Result
from engine.rolling.joining import Joined
from engine.rolling.needs import Needs, may_have_needs, needs_of, with_energy_unlimited_but_dear
from engine.rolling.rolling import Roller, has_outlook
from engine.rolling.solved import cost_of_sacrifices, is_held_back
from engine.rolling.windows import Window, rolls, windows_of
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.solvers.choosing import settings_for
from engine.solvers.outcome import Frame, Progress, Reached, StopFlag, StoppedError
from engine.solvers.settings import Settings
from engine.solvers.trace import Trace

TO_SAVE_ENERGY = "To save a unit's energy for that date, give it a required output there."
NEGLIGIBLE_SHARE = 1e-4
PASSES_IF_SHORT = 3
"""The run itself, one that finds what each period needs, and the run again with that known."""


def solve(
    case: Case,
    settings: Settings | None = None,
    progress: Progress | None = None,
    stop: StopFlag | None = None,
) -> Result:
    """Dispatch a case. `progress` gets a `Frame` now and then; setting `stop` ends the run.

    A case with a rule that no search supports goes to the exact solver, and a note says so. A long
    one rolls, as any does with `rolling_hours`. If that is stopped, the result is of the periods
    that are done.
    """
    settings = settings or Settings()
    if not rolls(case, settings):
        return solving.solve(case, settings, progress, stop)
    windows = windows_of(case, settings.rolling_hours)
    if len(windows) == 1:
        return replace(solving.solve(case, settings, progress, stop), windows=1)
    solving.prepare_for(case.cut(0, windows[0].end), replace(settings, brief=True))
    return _RollingRun(case, windows, settings, progress, stop).result()


def prove(
    result: Result,
    time_limit_s: float | None = None,
    progress: Progress | None = None,
    stop: StopFlag | None = None,
    *,
    gap_percent: float = 0.0,
) -> Result:
    """The same result with the exact solver's verdict: its bound, status and `proof`."""
    if result.whole_case is not None:
        note = "There is no bound, as the run was not finished."
    elif result.case.must_roll:
        most = result.case.most_periods_at_once
        note = f"There is no bound: the exact solver takes at most {most:,} such periods at once."
    else:
        return solving.prove(result, time_limit_s, progress, stop, gap_percent=gap_percent)
    return replace(result, notes=tuple(dict.fromkeys([*result.notes, note])))


class _RollingRun:
    def __init__(
        self,
        case: Case,
        windows: list[Window],
        settings: Settings,
        progress: Progress | None,
        stop: StopFlag | None,
    ) -> None:
        self._case = case
        self._windows = windows
        self._settings = settings
        self._progress = progress
        self._trace = Trace(settings.time_limit_s, None, stop)
        self._may_lack_energy = False
        self._reached: Reached | None = None
        self._windows_solved = 0
        solver = settings_for(case, settings).solver
        seed = None if solver == "exact" else settings.seed
        self._nothing = Result(case=case, status="not_found", solver=solver, seed=seed, windows=0)

    def result(self) -> Result:
        try:
            if reasons := diagnose(virtual_units.as_solvers_see(self._case), self._trace):
                found = replace(self._nothing, status="infeasible", reasons=reasons)
            else:
                found = self._best_of_passes()
        except StoppedError:
            found = replace(self._nothing, notes=(f"{self._why_ended} before its first window.",))
        return replace(found, seconds=self._trace.seconds)

    @property
    def _why_ended(self) -> str:
        return (
            "The run reached its time limit"
            if self._trace.seconds_left <= 0
            else "The run was stopped"
        )

    def _best_of_passes(self) -> Result:
        """A run that spends energy too early is made again, with each day's needs known."""
        first = self._rolled(None)
        if not self._may_lack_energy or self._trace.is_set():
            return first
        try:
            sparing = self._sparing_run()
            if sparing is None or (first.audit and not _gives_up_more(first.audit, sparing)):
                return first
            best = min(first, self._rolled(needs_of(self._case, sparing)), key=_rank)
        except StoppedError:
            return first
        if best.audit is None or not _gives_up_more(best.audit, sparing):
            return best
        return replace(best, notes=(*best.notes, _want_of_energy(best.audit, sparing)))

    def _sparing_run(self) -> Audit | None:
        """None if unlimited energy would not give a dispatch either."""
        unlimited = with_energy_unlimited_but_dear(self._case)
        roller = Roller(unlimited, self._windows, self._settings, self._trace)
        joined = Joined(unlimited)
        self._windows_solved = len(self._windows)
        for window in self._windows:
            if (solved := roller.solve(window)) is None:
                return None
            joined.add(solved, roller.case)
            self._report(self._reached)  # This pass's own dispatch is not the user's.
        return joined.audited(unlimited.periods)

    def _report(self, reached: Reached | None) -> None:
        self._reached = reached
        self._windows_solved += 1
        passes = PASSES_IF_SHORT if self._may_lack_energy else 1
        if self._progress is not None:
            share = self._windows_solved / (passes * len(self._windows))
            self._progress(
                Frame(
                    self._trace.seconds,
                    share,
                    passes_done=(self._windows_solved - 1) // len(self._windows),
                    reached=reached,
                )
            )

    def _rolled(self, needs: Needs | None) -> Result:
        roller = Roller(self._case, self._windows, self._settings, self._trace, needs)
        is_planned = has_outlook(self._case, self._windows) and may_have_needs(self._case)
        joined = Joined(self._case)
        for window in self._windows:
            try:
                solved = roller.solve(window)
            except StoppedError:
                if not joined.periods:
                    raise
                return self._audited(joined, f"{self._why_ended}.")
            if solved is None and (reasons := roller.proven_faults(window)):
                return replace(self._nothing, status="infeasible", reasons=reasons)
            if solved is None:
                self._may_lack_energy |= is_planned and window.first > 0
                return self._failed(joined, _why_unsolved(self._case, window, roller.failure))
            joined.add(solved, roller.case)
            # A unit that is off for want of its minimum's energy shows no value in that energy.
            if is_planned and window.first and (solved.audit.shed_cost > 0 or is_held_back(solved)):
                self._may_lack_energy = True
            self._report(joined.reached)
        return self._audited(joined)

    def _audited(self, joined: Joined, why_cut_short: str = "", periods: int = 0) -> Result:
        """The windows' dispatch counts only if it passes the audit from end to end."""
        audit = joined.audited(periods or joined.periods)
        case = audit.facts.case
        if audit.violations:
            fault = (
                f"The windows break a rule where they join. {audit.describe(audit.violations[0])} "
                "Try a longer look-ahead."
            )
            sound = audit.violations[0].period
            if not sound and case is self._case:  # A cycle that does not close is dated so.
                sound = self._windows[-1].first
            kept = self._audited(joined, fault, sound) if sound else None
            return replace(self._nothing, notes=(fault,), kept=kept)
        result = replace(
            self._nothing,
            case=case,
            status="feasible",
            audit=audit,
            prices=joined.prices_for(case),
            seconds=self._trace.seconds,
            seconds_to_best=self._trace.seconds,
            windows=sum(window.first < case.periods for window in self._windows),
        )
        if case.periods == self._case.periods:
            return result
        note = (
            f"{why_cut_short} These are only the first {case.periods:,} of its "
            f"{self._case.periods:,} periods, up to {case.clock.name(case.periods)}."
        )
        return replace(result, notes=(note,), whole_case=self._case)

    def _failed(self, joined: Joined, why: str) -> Result:
        kept = self._audited(joined, why) if joined.periods else None
        windows = kept.windows if kept else 0
        return replace(
            self._nothing, notes=(why,), kept=kept and (kept.kept or kept), windows=windows
        )


def _rank(result: Result) -> tuple[int, float]:
    """A run that gets further is better, and then a cheaper one."""
    done = result.kept or result
    return (0, 0.0) if done.cost is None else (-done.case.periods, done.cost)


def _why_unsolved(case: Case, window: Window, failure: Result | None) -> str:
    """It proves nothing of the whole run, which might have come to the window in another state."""
    text = f"No dispatch was found for the window that begins {case.clock.when(window.first)}."
    causes = [*failure.reasons[:3], *failure.notes[:1]] if failure else []
    advice = TO_SAVE_ENERGY if case.has_run_limits and window.first else ""
    return " ".join([text, *causes, "A longer look-ahead may find one.", advice]).strip()


def _gives_up_more(audit: Audit, sparing: Audit) -> bool:
    """Whether it sheds more load or reserve, by enough to matter."""
    more = cost_of_sacrifices(audit) - cost_of_sacrifices(sparing)
    return more > NEGLIGIBLE_SHARE * abs(audit.cost)


def _given_up_mw(audit: Audit) -> Floats:
    return np.asarray(audit.shed_mw + sum(one.short_mw for one in audit.holdings))


def _want_of_energy(audit: Audit, sparing: Audit) -> str:
    more_mw = _given_up_mw(audit) - _given_up_mw(sparing)[: len(audit.outputs_mw)]
    when = audit.facts.case.clock.when(int((more_mw > DEFAULT_TOLERANCE_MW).argmax()))
    return (
        f"Load or reserve is given up for want of energy, first {when}. If some was spent earlier "
        "on a day that could do without it, give that unit a required output on this date."
    )
