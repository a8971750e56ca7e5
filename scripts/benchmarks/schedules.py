"""The benchmark's parts for starts and stops."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from statistics import median
from typing import Any
from unittest import mock

import numpy as np

from engine.files.importing import load_case
from engine.locations import EXAMPLES
from engine.model.case import Case
from engine.results.result import Result
from engine.results.solving import prove, solve
from engine.rules.audit import audit_dispatch
from engine.solvers.exact import model
from engine.solvers.exact.relaxation import Relaxation
from engine.solvers.programs import highs
from engine.solvers.programs.linear import new_highs
from engine.solvers.settings import Settings
from scripts.benchmarks.measuring import arrival_s, header, peak_memory, repeated, row
from scripts.environment import ROOT
from scripts.fleets import congested_day, small_day

OUTSIDE = ROOT.parent / "shared" / "outside"
HIGHS_SECONDS = 150.0
# Each case, its optimum or best known cost, and the share above it that counts as a hit.
DAYS = (
    (EXAMPLES / "kazarlis_10.json", 563_937.6875, 0.01 / 563_937),
    (ROOT / "tests" / "data" / "kazarlis_100.json", 5_598_160, 3e-4),
    (EXAMPLES / "sun_and_wind_day.json", 437_010.43, 2e-4),
    (OUTSIDE / "uc_rts_2020-07-06.json", 3_729_195, 2e-4),
    (OUTSIDE / "uc_rts_2020-01-27.json", 1_230_475, 8e-4),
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
    base_s = solve(case).seconds
    long_s = solve(repeated(case, 10)).seconds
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


def congested() -> None:
    """The exact solver has HiGHS on our model, and a clock on each schedule that it finds."""
    header("Case", "Least cost", "Seeds within 0.02%", "After", "Whole run", "HiGHS", "Sooner by")
    cases = {"`congested_118`": load_case(ROOT / "tests" / "data" / "congested_118.json")}
    for name in ("118_ieee__api", "24_ieee_rts__api"):
        if (path := OUTSIDE / f"pglib_opf_case{name}.m").exists():
            cases[f"A day on `{name}`"] = congested_day(load_case(path, network=True), 7)
    for name, case in cases.items():
        runs = [solve(case, Settings(seed=seed)) for seed in range(1, 11)]
        exact, found = timed_exact(case)
        target = 1.0002 * min(one.cost or math.inf for one in (exact, *runs))
        times_s = sorted(arrival_s(run, target) for run in runs)
        theirs_s = next((at for at, cost in found if cost <= target), math.inf)
        row(
            name,
            f"{target / 1.0002:,.0f}, {'proven' if exact.status == 'optimal' else 'best found'}",
            f"{sum(map(math.isfinite, times_s))}/10",
            f"{times_s[8]:.1f} s",
            f"{median(run.seconds for run in runs):.1f} s",
            f"{theirs_s:.1f} s" if theirs_s < math.inf else "not in 60 s",
            f"{min(theirs_s, 60) / times_s[8]:.0f}×",
        )


def timed_exact(case: Case, **limits: Any) -> tuple[Result, list[tuple[float, float]]]:
    """Its result, and when HiGHS first held each schedule that passes the audit, with its cost.

    The solver itself reports only at the end of a round, which would be unfair to HiGHS.
    """
    found = []
    started = time.perf_counter()
    posed: list[Any] = []

    def remember(relaxation: Relaxation, *more: Any) -> Any:
        posed[:] = [pose(relaxation, *more)]
        return posed[0]

    def on_solution(event: Any) -> None:
        solution = posed[0].solution(np.array(event.data_out.mip_solution))
        audit = audit_dispatch(
            posed[0].model.case,  # In which shedding is a unit.
            solution.outputs_mw,
            running=solution.running,
            stored_mwh=solution.stored_mwh,
        )
        if not audit.violations:
            found.append((time.perf_counter() - started, audit.cost))

    def listening(**options: object) -> Any:
        solver = new_highs(**options)
        solver.cbMipImprovingSolution.subscribe(on_solution)
        return solver

    pose = model._Posed
    with (
        mock.patch.object(model, "_Posed", remember),
        mock.patch.object(highs, "new_highs", listening),
        mock.patch.object(highs, "MOST_ENTRIES_IN_PROCESS", math.inf),
    ):
        return solve(case, Settings(solver="exact", **limits)), found


def small() -> None:
    """Forty random days of 3 to 10 units, each timed from the case to a proven answer."""
    header("Method", "Proven", "Median time", "Ratio")
    methods: dict[str, Callable[[Case], Result]] = {
        "HiGHS alone": lambda case: solve(case, Settings(solver="exact")),
        "IIA-MU, then `--prove`": lambda case: prove(solve(case)),
        "The same, with no exact step": lambda case: prove(solve(case, Settings(exact_step=False))),
    }
    solve(small_day(0))
    base_s = None
    for name, method in methods.items():
        times_s = []
        proven = 0
        for case in map(small_day, range(100, 140)):
            started = time.perf_counter()
            proven += method(case).status in ("optimal", "infeasible")
            times_s.append(time.perf_counter() - started)
        base_s = base_s or median(times_s)
        row(name, f"{proven}/40", f"{median(times_s):.2f} s", f"{median(times_s) / base_s:.2f}×")
