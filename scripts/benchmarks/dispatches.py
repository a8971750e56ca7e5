"""The benchmark's parts for single dispatches, days without starts, and the window's start."""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from statistics import median

from engine import Result, Settings, load_case, prove, solve
from engine.locations import EXAMPLES, ROOT
from engine.studies.trials import run_trials
from scripts.benchmarks.measuring import arrival_s, header, peak_memory, repeated, row
from scripts.benchmarks.rivals import RIVALS, seconds_to_reach
from scripts.fleets import random_fleet

HIT = 0.01
RIVAL_CAP_S = 10.0


def cases() -> None:
    """Time to come within 0.01 $/h of the optimum, one run at a time."""
    header("Case", "IIA-MU hits", "Time to optimum", "Whole run", "IA-MU", "Exact", *RIVALS)
    optima = json.loads((ROOT / "tests" / "data" / "optima.json").read_text())
    for name, optimum in optima.items():
        case = load_case(EXAMPLES / f"{name}.json")
        target = optimum + HIT
        runs = [solve(case, Settings(seed=seed)) for seed in range(1, 51)]
        ours_s = median(arrival_s(run, target) for run in runs)
        hits = sum(arrival_s(run, target) < math.inf for run in runs)

        def against(times_s: list[float], cap_s: float, ours_s: float = ours_s) -> str:
            middle_s = median(times_s)
            arrived = sum(map(math.isfinite, times_s))
            ratio = (
                f"{middle_s / ours_s:,.0f}×"
                if middle_s < math.inf
                else f"over {cap_s / ours_s:,.0f}×"
            )
            return f"{ratio} ({arrived}/{len(times_s)})"

        plain = [solve(case, Settings(solver="ia-mu", seed=seed)) for seed in range(1, 12)]
        exact = [solve(case, Settings(solver="exact")) for _ in range(3)]
        exact_s = median(r.seconds if r.status == "optimal" else math.inf for r in exact)
        row(
            f"`{name}`",
            f"{hits}/50",
            f"{1000 * ours_s:.2f} ms",
            f"{median(run.seconds for run in runs):.2f} s",
            against([arrival_s(run, target) for run in plain], median(r.seconds for r in plain)),
            f"{exact_s / ours_s:,.0f}× ({exact_s:.2f} s)",
            *(
                against(
                    [
                        seconds_to_reach(rival, case, target, s, RIVAL_CAP_S) or math.inf
                        for s in (1, 2, 3)
                    ],
                    RIVAL_CAP_S,
                )
                for rival in RIVALS
            ),
        )


def fleets() -> None:
    """Each fleet is solved with four seeds, and measured against the exact solver's bound."""
    header(
        "Units",
        "Feasible runs",
        "Fleets proven",
        "Their runs within 1 ppm",
        "Unproven: most above the bound",
        "Median time",
    )
    for size in (10, 20, 40, 100, 300):
        gaps_ppm: dict[bool, list[float]] = {True: [], False: []}
        every_run: list[Result] = []
        for seed in range(100, 112):
            runs = run_trials(random_fleet(size, seed), Settings(), 4)
            proof = prove(min(runs, key=lambda run: run.cost or math.inf), 60).proof
            bound = proof.lower_bound if proof and proof.lower_bound else math.nan
            is_proven = proof is not None and proof.status == "optimal"
            gaps_ppm[is_proven] += [1e6 * ((run.cost or math.inf) / bound - 1) for run in runs]
            every_run += runs
        proven, unproven = gaps_ppm.values()
        row(
            size,
            f"{sum(run.cost is not None for run in every_run)}/{len(every_run)}",
            f"{len(proven) // 4}/12",
            f"{sum(gap <= 1 for gap in proven)}/{len(proven)}",
            f"{max(unproven):.1f} ppm" if unproven else "",
            f"{median(run.seconds for run in every_run):.2f} s",
        )


def _solve_copies(copies: int) -> tuple[float, str]:
    case = load_case(EXAMPLES / "korea_140.json")
    units = tuple(replace(u, name=f"{u.name}.{n}") for n in range(copies) for u in case.units)
    case = replace(case, units=units, demand_mw=copies * float(case.demands_mw[0]))
    seconds = median(solve(case, Settings(seed=seed)).seconds for seed in range(1, 6))
    return seconds, peak_memory()


def scale() -> None:
    header("Units", "Median time", "Ratio", "Peak memory of the process")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        measured = list(pool.map(_solve_copies, (1, 10)))
    for size, (seconds, memory) in zip((140, 1400), measured, strict=True):
        row(size, f"{seconds:.2f} s", f"{seconds / measured[0][0]:.1f}×", memory)


def days() -> None:
    header(
        "Case",
        "Target",
        "Seeds at or under it",
        "Best",
        "Worst",
        "Time",
        "Exact, same time",
        "Its bound",
    )
    for name, target in (("day_5", 43_000), ("day_10", 1_016_300)):
        case = load_case(EXAMPLES / f"{name}.json")
        runs = run_trials(case, Settings(), 10)
        costs = [r.cost or math.inf for r in runs]
        seconds = median(r.seconds for r in runs)
        exact = solve(case, Settings(solver="exact", time_limit_s=seconds))
        figures = (min(costs), max(costs), exact.cost or math.nan, exact.lower_bound or math.nan)
        best, worst, exact_cost, bound = (f"{figure:,.2f}" for figure in figures)
        under = f"{sum(cost <= target for cost in costs)}/10"
        row(f"`{name}`", f"{target:,}", under, best, worst, f"{seconds:.0f} s", exact_cost, bound)
    print()
    days_with_zones()


def days_with_zones() -> None:
    header(
        "Day with zones and reserve", "Proof", "IIA-MU above the bound", "Time", "With `--prove`"
    )
    day = load_case(EXAMPLES / "day_15_zones.json")
    for case in (day, *(random_fleet(n, 1, ripples=False, periods=24) for n in (5, 10, 20, 30))):
        result = prove(solve(case), 120)
        proof = result.proof or result
        above = math.nan if result.gap is None else 100 * result.gap / (result.cost or 1)
        row(
            case.name,
            proof.status,
            f"{above:.4f}%",
            f"{result.seconds:.1f} s",
            f"{result.seconds + (0 if result.is_proven_by_exact_step else proof.seconds):.1f} s",
        )
    optimum = solve(day, Settings(solver="exact")).cost or math.nan
    for way, exact_step in (("With", True), ("Without", False)):
        runs = [solve(day, Settings(seed=seed, exact_step=exact_step)) for seed in range(1, 21)]
        excess = [max((run.cost or math.inf) - optimum, 0) for run in runs]
        print(
            f"\n{way} the exact step, {sum(one <= HIT for one in excess)} of 20 seeds reach the "
            f"first day's optimum, in {median(r.seconds for r in runs):.1f} s. The worst is "
            f"{max(excess):.2f} $ above it."
        )
    day_s = solve(day).seconds
    week_s = solve(repeated(day, 7)).seconds
    print(f"\nA week takes {week_s:.1f} s, {week_s / day_s:.1f} times as long as a day.")


_QUIT_AT_FIRST_PAINT = """
import os
from PySide6 import QtCore, QtWidgets
class Watcher(QtCore.QObject):
    def eventFilter(self, watched, event):
        if event.type() == QtCore.QEvent.Type.Paint:
            QtCore.QTimer.singleShot(0, lambda: os._exit(0))
        return False
def watched_exec(*_):
    watcher = Watcher()
    for widget in QtWidgets.QApplication.allWidgets():
        widget.installEventFilter(watcher)
    QtCore.QEventLoop().exec()
QtWidgets.QApplication.exec = watched_exec
"""
_BARE = (
    "import pyqtgraph; a = QtWidgets.QApplication(); w = pyqtgraph.PlotWidget(); w.show(); a.exec()"
)


def window() -> None:
    """From starting the process to the first paint. It needs a display."""
    header("Window", "Median time", "Ratio")
    times_s: dict[str, list[float]] = {_BARE: [], "import main; main.main()": []}
    with tempfile.TemporaryDirectory() as home:
        # The libraries have bytecode. Ours must too, or each start would compile it again.
        environment = os.environ | {"DISPATCH_DESK_HOME": home, "PYTHONDONTWRITEBYTECODE": ""}
        for _ in range(9):
            for program, measured in times_s.items():
                started = time.perf_counter()
                command = [sys.executable, "-c", _QUIT_AT_FIRST_PAINT + program]
                subprocess.run(command, cwd=ROOT, env=environment, check=True)
                measured.append(time.perf_counter() - started)
    bare_s, ours_s = map(median, times_s.values())
    row("Bare PySide6 and pyqtgraph", f"{bare_s:.2f} s", "1.0×")
    row("Dispatch Desk", f"{ours_s:.2f} s", f"{ours_s / bare_s:.1f}×")
