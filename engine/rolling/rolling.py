"""Solves a run's windows in turn."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from engine.model.case import Case
from engine.model.period_limits import whole_periods
from engine.planning.carrying import after_periods
from engine.planning.cutting import cut
from engine.planning.run import Run, opening_of
from engine.results.result import Result
from engine.results.solving import solve_window
from engine.rolling.guidance import LOOSE, OVERDRAFT, TIGHT, Guide, Guided, Terms
from engine.rolling.needs import Needs
from engine.rolling.offers import is_short, overriding_price, with_extra_prices
from engine.rolling.outlook import is_planned_by_period, outlook_of
from engine.rolling.solved import (
    Solved,
    cost_of_sacrifices,
    is_held_back,
    is_stinted,
    spilling_stores,
)
from engine.rolling.windows import Window
from engine.rules.audit import SOLVER_TOLERANCE_MW
from engine.solvers.outcome import raise_if_stopped
from engine.solvers.settings import Settings
from engine.solvers.trace import Trace

MOST_STEPS_BACK = 3
MOST_LENGTHENING = 2
OTHER_OPENING_SHARES = (0.5, 0.0, 1.0)
"""Of a store that may choose its level, if the first window has no dispatch from the outlook's."""
OUTLOOKS_AHEAD = 8
"""An outlook serves for one part in so many of the windows that are left."""
LAST_WINDOW_REBATE = 1e-3
"""In $/MWh. It keeps a store that ends where it began from ending any higher."""


class Roller:
    """Solves windows, each from the one before it."""

    def __init__(
        self,
        case: Case,
        windows: list[Window],
        settings: Settings,
        trace: Trace,
        needs: Needs | None = None,
    ) -> None:
        """Raises `StoppedError` once the trace is set, as each method does."""
        self._windows = windows
        self._settings = settings
        self._trace = trace
        self._needs = needs
        self._is_by_period = is_planned_by_period(case)
        self._has_outlook = has_outlook(case, windows)
        self._guide = self._new_guide(case, 0)
        self._guide_ends = self._end_of_guide(0)
        self._cycles = [n for n, one in case.stores.items() if one.initial_mwh is None]
        self.case = case
        """With a level for each store to begin at."""
        self._least_final_mwh = {n: case.stores[n].least_final_mwh for n in self._cycles}
        self._rebate = LAST_WINDOW_REBATE * case.money_scale
        if self._cycles:
            self._open_cycles(self._guide.opening_level_mwh)
        self.recent: list[Solved] = []
        """The last few windows, to which a later one may go back."""
        self.failure: Result | None = None
        """The last try at a window that has no dispatch."""

    def solve(self, window: Window) -> Solved | None:
        """What it returns may begin at an earlier window, whose place it then takes."""
        raise_if_stopped(self._trace)
        solved = self._from_here_or_earlier(window)
        for share in OTHER_OPENING_SHARES if self._cycles and not window.first else ():
            if solved is None:
                self._open_cycles(partial(self._level_at_mwh, share))
                self._guide_ends = 0
                solved = self._from_here_or_earlier(window)
        if solved and self._ends_too_high(solved):
            self._rebate = overriding_price(solved.opened)
            self.recent.pop()
            solved = self._from_here_or_earlier(solved.window)
        return solved

    def _from_here_or_earlier(self, window: Window) -> Solved | None:
        for steps_back in range(min(len(self.recent), MOST_STEPS_BACK) + 1):
            earlier = self.recent[: len(self.recent) - steps_back]
            first = self.recent[-steps_back].window.first if steps_back else window.first
            has_start = bool(earlier) or not first
            if not has_start or window.end - first > self.case.most_periods_at_once:
                break
            before = earlier[-1] if earlier else None
            if solved := self._best_try(window._replace(first=first), before):
                if longer := self._longer_view(solved):
                    solved = self._best_try(longer, before) or solved
                self.recent = [*earlier[-MOST_STEPS_BACK:], solved]
                return solved
        return None

    def proven_faults(self, window: Window) -> tuple[str, ...]:
        """Of a window that has failed. The first opens as the run does, and its loose guidance asks
        no more than the run, so what is proven of it is proven of the whole.
        """
        is_relaxation = not (window.first or self._cycles or self.case.caps)
        return self.failure.reasons if self.failure and is_relaxation else ()

    def _longer_view(self, solved: Solved) -> Window | None:
        """If a start or a stop that is to be kept binds its unit beyond the window's end."""
        window = solved.window
        if window.end == window.kept_end:  # With no look-ahead, each step is planned by itself.
            return None
        case = solved.opened
        facts = solved.audit.facts
        hours = np.maximum(
            facts.starts[: window.kept] * case.figures.min_up_hours,
            facts.stops[: window.kept] * case.figures.min_down_hours,
        ).max(axis=1)
        if (np.arange(window.kept) + hours / case.period_hours).max() <= case.periods:
            return None
        bound = window.kept + whole_periods(hours.max(), case.period_hours, self.case.periods)
        length = min(bound, MOST_LENGTHENING * case.periods, self.case.most_periods_at_once)
        end = min(window.first + length, self.case.periods)
        return window._replace(end=end) if end > window.end else None

    def _best_try(self, window: Window, before: Solved | None) -> Solved | None:
        """Guidance is loosened if it leaves no dispatch, or makes the window give something up."""
        opened = self._opened(window.first, window.end, before)
        if not self._guide.first <= window.first < self._guide_ends:
            rest = self._opened(window.first, self.case.periods, before)
            self._guide = self._new_guide(rest, window.first)
            self._guide_ends = self._end_of_guide(window.first)
        best = None
        for guided, settings in self._tries(opened, window):
            if (solved := self._try(window, opened, guided, settings)) is None:
                continue
            if best is not None:
                return min(best, solved, key=lambda one: cost_of_sacrifices(one.audit))
            if not is_held_back(solved):
                return self._on_better_terms(solved) or solved
            best = solved
        return best

    def _try(
        self, window: Window, opened: Case, guided: Guided, settings: Settings
    ) -> Solved | None:
        result = solve_window(guided.case, settings, window.kept, self._trace)
        if result.audit is not None:
            return Solved(window, opened, guided, result, result.audit)
        raise_if_stopped(self._trace)
        self.failure = result
        return None

    def _on_better_terms(self, solved: Solved) -> Solved | None:
        """Where the outlook has plainly valued some energy too high, or given it too little."""
        if spilling := spilling_stores(solved):
            terms = Terms(untolled=spilling)
        elif is_stinted(solved):
            terms = OVERDRAFT
        else:
            return None
        window = solved.window
        guided = self._guided(solved.opened, window, terms)
        again = self._try(window, solved.opened, guided, self._settings_for(window, is_brief=True))
        if again is None or spilling_stores(again):
            return None
        return (
            again if cost_of_sacrifices(again.audit) <= cost_of_sacrifices(solved.audit) else None
        )

    def _tries(self, opened: Case, window: Window) -> Iterator[tuple[Guided, Settings]]:
        brief = self._settings_for(window, is_brief=True)
        tight = self._guided(opened, window, TIGHT)
        self.failure = None
        yield tight, brief
        loose = self._guided(opened, window, LOOSE)
        if loose.case != tight.case:
            self._guide_ends = window.first  # The run may now leave the outlook's path.
            self.failure = None
            yield loose, brief
        if self.failure is not None and self.failure.status != "infeasible":
            yield loose, self._settings_for(window, is_brief=False)

    def _settings_for(self, window: Window, *, is_brief: bool) -> Settings:
        """A time limit is shared among the windows that are left. A last try may use it all."""
        limit_s = None
        if self._settings.time_limit_s is not None:
            sharers = self._windows_from(window.first) + 1 if is_brief else 1
            limit_s = max(self._trace.seconds_left / sharers, 1e-3)
        return replace(self._settings, rolling_hours=None, time_limit_s=limit_s, brief=is_brief)

    def _windows_from(self, period: int) -> int:
        return len(self._windows) - period // self._windows[0].kept

    def _opened(self, first: int, end: int, before: Solved | None) -> Case:
        case = cut(self.case, first, end - first)
        if before is None:
            return case
        run = Run(facts=before.audit.facts, opening=opening_of(before.opened))
        return _with_stops_foreseen(after_periods(case, run, before.window.kept), before)

    def _new_guide(self, rest: Case, first: int) -> Guide:
        if not self._has_outlook:
            return Guide(rest, first, None)
        needs = self._needs.since(first) if self._needs else None
        outlook = outlook_of(rest, needs, by_period=self._is_by_period, stop=self._trace)
        return Guide(rest, first, outlook)

    def _end_of_guide(self, first: int) -> int:
        windows = self._windows_from(first)
        served = max(windows // OUTLOOKS_AHEAD, 1) if self._has_outlook else windows
        return first + served * self._windows[0].kept

    def _open_cycles(self, level_of: Callable[[int], float]) -> None:
        """No window sees both ends of the run, so where a cycle begins is chosen beforehand."""
        for index in self._cycles:
            level_mwh = level_of(index)
            storage = replace(self.case.stores[index], initial_mwh=level_mwh, final_mwh=level_mwh)
            self.case = self.case.with_unit(index, storage=storage)
        self._guide = replace(self._guide, rest=self.case)

    def _level_at_mwh(self, share: float, index: int) -> float:
        """So far from the least that a store may end with, to its capacity."""
        least_mwh = self._least_final_mwh[index]
        return least_mwh + share * (self.case.stores[index].capacity_mwh - least_mwh)

    def _ends_too_high(self, solved: Solved) -> bool:
        """Whether the run ends with more in a store than it began with, and none can be spilled."""
        stores = ((index, self.case.stores[index]) for index in self._cycles)
        return solved.window.end == self.case.periods and any(
            solved.audit.stored_mwh[-1, index] > storage.least_final_mwh + SOLVER_TOLERANCE_MW
            for index, storage in stores
            if not storage.inflow_mw
        )

    def _guided(self, opened: Case, window: Window, terms: Terms) -> Guided:
        """In the last window, each cycle is closed too."""
        guided = self._guide.guided(opened, window, terms)
        case = guided.case
        for index in self._cycles if window.end == self.case.periods else ():
            rebated = with_extra_prices(case.units[index], np.full(case.periods, -self._rebate))
            case = case.with_unit(index, extra_price=rebated.extra_price)
        return replace(guided, case=case)


def has_outlook(case: Case, windows: list[Window]) -> bool:
    """Whether some energy outlasts the windows, and so is planned over the whole run."""
    ends = {window.end for window in windows}
    has_cut_budget = any(not ends.isdisjoint(range(b.first + 1, b.end)) for b in case.budgets)
    has_store = any(
        is_planned_by_period(case) or not is_short(case.units[index], storage)
        for index, storage in case.stores.items()
    )
    return has_store or has_cut_budget or bool(case.caps)


def _with_stops_foreseen(case: Case, before: Solved) -> Case:
    """A unit holds less reserve just before a stop, and that period is already kept. So one with a
    stop cap may stop at once only if the window before planned that, or had reserve to spare.
    """
    if not before.opened.asks_for_reserve:
        return case
    running = before.audit.running
    seam = before.window.kept
    goes_on = running[seam - 1] & running[min(seam, len(running) - 1)]
    is_held = goes_on & (case.figures.stop_mw < case.period_limits.high_mw[0])
    room_mw = case.figures.stop_mw - before.audit.outputs_mw[seam - 1]
    lost_mw = (before.audit.unit_reserves_mw[seam - 1] - room_mw)[
        is_held & (room_mw >= -SOLVER_TOLERANCE_MW)
    ].clip(0)
    asked = zip(before.audit.holdings, before.opened.requirements, strict=True)
    if all(one.spare_mw[seam - 1] >= lost_mw.sum() for one, of in asked if of.is_asked[seam - 1]):
        return case
    units = list(case.units)
    for index in (is_held & ~case.period_limits.must_rest[0]).nonzero()[0].tolist():
        later_pins = (units[index].pinned_on or (None,) * case.periods)[1:]
        units[index] = replace(units[index], pinned_on=(True, *later_pins))
    return replace(case, units=tuple(units))
