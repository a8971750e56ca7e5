"""What the benchmark's parts share. Each part prints a Markdown table."""

from __future__ import annotations

import math
import sys
from pathlib import Path

from engine import case_from_dict, case_to_dict
from engine.model.case import Case
from engine.results.result import Result

_BY_PERIOD = {"demand_mw", "reserve_mw", "available_mw", "required_mw", "extra_price", "inflow_mw"}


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
    """The same day, over and over, with its caps grown to match."""
    data = case_to_dict(case)
    stores = [unit["storage"] for unit in data["units"] if "storage" in unit]
    for holder in (data, *data["units"], *stores):
        for key in holder.keys() & _BY_PERIOD:
            if isinstance(holder[key], list):
                holder[key] = holder[key] * times
    for pollutant in data.get("pollutants", {}).values():
        if "cap" in pollutant:
            pollutant["cap"] *= times
    return case_from_dict(data)


def peak_memory() -> str:
    """Of this process so far."""
    if sys.platform != "linux":
        return "not measured"
    lines = Path("/proc/self/status").read_text().splitlines()
    return (
        f"{next(int(line.split()[1]) for line in lines if line.startswith('VmHWM')) / 1000:.0f} MB"
    )
