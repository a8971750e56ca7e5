"""What the benchmark's parts share. Each part prints a Markdown table."""

from __future__ import annotations

import math
import sys
from dataclasses import replace
from pathlib import Path

from engine.model.case import Case
from engine.results.result import Result


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def arrival_s(result: Result, target: float) -> float:
    if result.cost is None or result.cost > target:
        return math.inf
    return next(f.seconds for f in result.frames if f.cost is not None and f.cost <= target + 1e-6)


def repeated(case: Case, times: int) -> Case:
    demand_mw, reserve_mw = (tuple(a.tolist() * times) for a in (case.demands_mw, case.reserves_mw))
    return replace(case, demand_mw=demand_mw, reserve_mw=reserve_mw)


def peak_memory() -> str:
    """Of this process so far."""
    if sys.platform != "linux":
        return "not measured"
    lines = Path("/proc/self/status").read_text().splitlines()
    return (
        f"{next(int(line.split()[1]) for line in lines if line.startswith('VmHWM')) / 1000:.0f} MB"
    )
