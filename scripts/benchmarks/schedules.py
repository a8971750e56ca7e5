"""The benchmark's parts for starts and stops."""

from __future__ import annotations

import math
from dataclasses import replace
from statistics import median

from engine.files.importing import load_case
from engine.locations import EXAMPLES
from engine.results.solving import prove, solve
from engine.solvers.settings import Settings
from scripts.benchmarks.measuring import arrival_s, header, peak_memory, repeated, row
from scripts.environment import ROOT

OUTSIDE = ROOT.parent / "shared" / "outside"
HIGHS_SECONDS = 150.0
# Each case, its optimum or best known cost, and the share above it that counts as a hit.
DAYS = (
    (EXAMPLES / "kazarlis_10.json", 563_937.6875, 0.01 / 563_937),
    (ROOT / "tests" / "data" / "kazarlis_100.json", 5_598_160, 3e-4),
    (EXAMPLES / "sun_and_wind_day.json", 437_010.43, 2e-4),
    (OUTSIDE / "uc_rts_2020-07-06.json", 3_729_195, 2e-4),
    (OUTSIDE / "uc_rts_2020-01-27.json", 1_231_464, 15e-4),
    (OUTSIDE / "uc_ca_2014-09-01_reserves_3.json", 48_410, 5e-4),
    (OUTSIDE / "uc_ferc_2015-01-01_lw.json", 84_789_687, 2e-4),
)


def starts() -> None:
    """The days of the Power Grid Library are left out if they are not beside the project."""
    header(
        "Case", "Target", "Seeds within it", "Median above the best known", "Time", "Peak memory"
    )
    for path, best, share in DAYS:
        if path.exists():
            case = load_case(path)
            runs = [replace(solve(case, Settings(seed=seed)), frames=()) for seed in range(1, 11)]
            above = [(run.cost or math.inf) / best - 1 for run in runs]
            row(
                f"`{path.stem}`",
                f"{share:.2%}" if share > 1e-6 else "0.01 $",
                f"{sum(one <= share for one in above)}/10",
                f"{median(above):.3%}",
                f"{median(run.seconds for run in runs):.1f} s",
                peak_memory(),
            )
    case = load_case(DAYS[0][0])
    base_s, long_s = solve(case).seconds, solve(repeated(case, 10)).seconds
    print(
        f"\nTen times the periods take {long_s / base_s:.1f} times as long, and ten "
        f"times the units {solve(load_case(DAYS[1][0])).seconds / base_s:.1f}."
    )


def race() -> None:
    """HiGHS gets our model from cold, on one thread, as the exact solver runs it."""
    header(
        "Case", "HiGHS after 150 s", "IIA-MU is as cheap after", "Sooner by", "Gap after `--prove`"
    )
    for path, _, _ in DAYS[3:6]:
        if path.exists():
            case = load_case(path)
            theirs = solve(case, Settings(solver="exact", time_limit_s=HIGHS_SECONDS)).cost
            runs = [solve(case, Settings(seed=seed)) for seed in (1, 2, 3)]
            ours_s = median(arrival_s(run, (theirs or math.inf) + 0.01) for run in runs)
            proven = prove(runs[0])
            row(
                f"`{path.stem}`",
                f"{theirs:,.0f}" if theirs else "no schedule",
                f"{ours_s:.1f} s" if ours_s < math.inf else "not reached",
                f"{HIGHS_SECONDS / ours_s:.0f}×" if ours_s < math.inf else "",
                f"{(proven.gap or 0) / (proven.cost or 1):.2%}",
            )
