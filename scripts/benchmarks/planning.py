"""The benchmark's part for a small utility's plans."""

from __future__ import annotations

import math
from statistics import median

from engine import Case, Settings, load_case, solve
from engine.locations import EXAMPLES, ROOT
from scripts.benchmarks.measuring import arrival_s, header, row
from scripts.benchmarks.schedules import timed_exact

DAY_OPTIMUM = 166_065.14
DAY_PERCENT = 0.05
THREE_DAYS_TARGET = 385_575
HIGHS_SECONDS = 300.0


def utility() -> None:
    header("Case", "Target", "Seeds", "After", "Whole run", "Worst cost", "HiGHS", "Sooner by")
    day = load_case(EXAMPLES / "utility_day.json")
    _race("utility_day", day, DAY_OPTIMUM * (1 + DAY_PERCENT / 100))
    three_days = load_case(ROOT / "tests" / "data" / "utility_three_days.json")
    _race("utility_three_days", three_days, THREE_DAYS_TARGET)


def _race(name: str, case: Case, target: float) -> None:
    """The ninth of ten seeds to reach a target, against HiGHS on our model from cold."""
    runs = [solve(case, Settings(seed=seed)) for seed in range(1, 11)]
    times_s = sorted(arrival_s(run, target) for run in runs)
    _, found = timed_exact(case, time_limit_s=HIGHS_SECONDS, gap_percent=DAY_PERCENT)
    theirs_s = next((at for at, cost in found if cost <= target), math.inf)
    row(
        f"`{name}`",
        f"{target:,.0f} $",
        f"{sum(map(math.isfinite, times_s))}/10",
        f"{times_s[8]:.2f} s",
        f"{median(run.seconds for run in runs):.1f} s",
        f"{max(run.cost or math.inf for run in runs):,.0f} $",
        f"{theirs_s:.1f} s" if theirs_s < math.inf else f"not in {HIGHS_SECONDS:.0f} s",
        f"{'' if theirs_s < math.inf else 'over '}{min(theirs_s, HIGHS_SECONDS) / times_s[8]:.0f}×",
    )
