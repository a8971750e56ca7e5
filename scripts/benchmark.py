"""Measures quality, speed and memory, and prints the tables of docs/reference/benchmarks.md.

Usage: python3 scripts/benchmark.py [PART ...]
Every answer has passed the audit, and every ratio is between figures of the same run.
"""

import importlib
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import enter_environment

PARTS = {
    **dict.fromkeys(("cases", "fleets", "scale", "days", "window"), "dispatches"),
    **dict.fromkeys(("starts", "race", "congested", "small"), "schedules"),
    **dict.fromkeys(("stores", "emissions"), "energy"),
    **dict.fromkeys(("secure", "islands", "germany"), "security"),
    "reserves": "reserves",
    "utility": "planning",
    **dict.fromkeys(("fortnights", "month", "years"), "rolling"),
    "desk": "desk",
    "lines": "networks",
    **dict.fromkeys(("shift", "papers"), "shifts"),
    "sweeps": "sweeps",
}

if __name__ == "__main__":
    enter_environment("benchmark", "check")
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"Unknown part: {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    for name in sys.argv[1:] or PARTS:
        print(f"\n## {name}\n", flush=True)
        getattr(importlib.import_module(f"scripts.benchmarks.{PARTS[name]}"), name)()
