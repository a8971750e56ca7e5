"""The benchmark's parts for rolling runs. Their cases are read from a folder beside the project."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from engine import Case, Result, Settings, cut, load_case, solve
from scripts.benchmarks.measuring import header, peak_memory, row
from scripts.environment import ROOT

CASES = ROOT.parent / "shared" / "cases"
ROLLING = Settings(rolling_hours=(24, 24))
HIGHS = replace(ROLLING, solver="exact")
GAP_PERCENT = 0.1
MONTH_DAYS = 31
SECONDS_A_WINDOW = 20


def _cases(*names: str) -> Iterator[tuple[str, Case]]:
    for name in names:
        if (path := CASES / f"{name}.json").exists():
            yield f"`{name}`", load_case(path)


def _timed(case: Case, settings: Settings) -> tuple[Result, float]:
    """With the audit and the prices, but not the loading of the solver."""
    solve(cut(case, 0, 2), replace(settings, time_limit_s=1))
    started = time.perf_counter()
    result = solve(case, settings)
    return result, time.perf_counter() - started


def _cost(result: Result) -> str:
    return "none found" if result.cost is None or result.whole_case else f"{result.cost:,.0f} $"


def _race(name: str, case: Case, highs: Settings) -> None:
    ours, ours_s = _timed(case, ROLLING)
    theirs, theirs_s = _timed(case, highs)
    times = f"{ours_s:.1f} s", f"{theirs_s:.0f} s"
    row(name, _cost(ours), times[0], _cost(theirs), times[1], f"{theirs_s / ours_s:.0f}×")


def fortnights() -> None:
    """HiGHS gets our model of the same windows, and stops within 0.1% of its bound in each."""
    header("Case", "IIA-MU", "Time", "HiGHS", "Time", "Sooner by")
    for name, case in _cases("rts_fortnight", "rts_fortnight_lines"):
        _race(name, case, replace(HIGHS, gap_percent=GAP_PERCENT))


def month() -> None:
    header("Case", "IIA-MU", "Time", "HiGHS", "Time", "Sooner by")
    for name, year in _cases("utility_year"):
        highs = replace(HIGHS, time_limit_s=SECONDS_A_WINDOW * MONTH_DAYS)
        _race(f"January of {name}", cut(year, 0, 24 * MONTH_DAYS), highs)


def years() -> None:
    header("Case", "Cost", "Time", "As a multiple of `rts_fortnight`", "Peak memory")
    for _, case in _cases("rts_fortnight"):
        solve(case, ROLLING)  # A process's first run is slower, which would flatter the multiples.
    fortnight_s = math.nan
    for name, case in _cases("rts_fortnight", "rts_year", "utility_year", "water_year"):
        result, seconds = _timed(case, ROLLING)
        fortnight_s = seconds if math.isnan(fortnight_s) else fortnight_s
        row(name, _cost(result), f"{seconds:.1f} s", f"{seconds / fortnight_s:.1f}", peak_memory())
