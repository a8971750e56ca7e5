"""HiGHS as a back end. It takes no squares, and is the quicker on starts and stops.

At the root of a large program it heeds neither a time limit nor a request to stop, so such a
program is solved in a process of its own, which can be ended.
"""

from __future__ import annotations

import contextlib
import math
import pickle
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from engine.locations import own_command
from engine.solvers.programs.linear import new_highs
from engine.solvers.programs.program import Answer, BackEndError, Program
from engine.solvers.trace import Trace

WORKER_FLAG = "--solve-program"
MOST_ENTRIES_IN_PROCESS = 40_000
GRACE_SECONDS = 0.5


def solve_with_highs(
    program: Program, trace: Trace, allowed_gap: float, gap_share: float
) -> Answer:
    options = {
        "mip_abs_gap": allowed_gap,
        "mip_rel_gap": gap_share,
        "time_limit": min(max(trace.seconds_left, 0.0), 1e9),
    }
    if len(program.values) <= MOST_ENTRIES_IN_PROCESS:
        return _solve(program, options, trace.is_set, lambda _: None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "task").write_bytes(pickle.dumps((program, options)))
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            own_command(WORKER_FLAG, name),
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            start_new_session=True,
        ) as worker:
            try:
                while worker.poll() is None and not trace.is_set():
                    time.sleep(0.02)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    worker.wait(GRACE_SECONDS * (trace.seconds_left <= 0))
                has_failed = bool(worker.poll())
            finally:
                worker.kill()
        if has_failed:
            raise BackEndError("HiGHS gave up, or ran out of memory")
        news = folder / "answer"
        return pickle.loads(news.read_bytes()) if news.exists() else Answer(-math.inf, [])


def work_in(folder: Path) -> None:
    """The other process. It leaves each better answer in the folder, and ends if that goes."""

    def tell(answer: Answer) -> None:
        (folder / "next").write_bytes(pickle.dumps(answer))
        (folder / "next").replace(folder / "answer")

    program, options = pickle.loads((folder / "task").read_bytes())
    tell(_solve(program, options, lambda: not folder.exists(), tell))


def _solve(
    program: Program,
    options: dict[str, float],
    is_stopped: Callable[[], bool],
    tell: Callable[[Answer], None],
) -> Answer:
    highs = new_highs(**options)
    highs.passModel(
        len(program.cost),
        len(program.row_low),
        len(program.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        *map(
            np.array,
            (
                program.cost,
                program.low,
                program.high,
                program.row_low,
                program.row_high,
                program.row_starts[:-1],
                program.columns,
                program.values,
            ),
        ),
        np.array(program.is_whole, np.int32),
    )
    if program.start:
        highs.setSolution(
            len(program.start),
            np.array(list(program.start), np.int32),
            np.array(list(program.start.values()), float),
        )
    known = Answer(-math.inf, [])

    def on_pause(event: Any) -> None:
        nonlocal known
        if known.bound < (bound := event.data_out.mip_dual_bound) < math.inf:
            tell(known := replace(known, bound=bound))
        if is_stopped():
            event.interrupt()

    def on_solution(event: Any) -> None:
        nonlocal known
        tell(known := replace(known, solutions=[np.array(event.data_out.mip_solution)]))

    highs.cbMipInterrupt.subscribe(on_pause)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.run()
    status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status == statuses.kInfeasible and not program.start:
        return Answer(math.inf, [])
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
        raise BackEndError(highs.modelStatusToString(status))
    found = (
        [np.array(highs.getSolution().col_value)]
        if info.primal_solution_status == highspy.kSolutionStatusFeasible
        else []
    )
    if any(program.is_whole):
        return Answer(info.mip_dual_bound, found)
    return Answer(
        info.objective_function_value if status == statuses.kOptimal else -math.inf, found
    )
