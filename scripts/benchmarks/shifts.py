"""The benchmark's part for live shifts."""

from __future__ import annotations

import time

from engine.files.importing import load_case
from engine.locations import EXAMPLES
from engine.training.attempt import Order
from engine.training.drill import Drill, Live, Step
from engine.training.live.simulation import Simulation
from scripts.benchmarks.measuring import header, row


def shift() -> None:
    """An hour of the 15-unit system under automatic control, replayed from its orders."""
    case = load_case(EXAMPLES / "lee_breipohl_15.json")
    drill = Drill(name="An hour", case=case, steps=(Step(),) * 12, live=Live())
    orders = [Order(0, "auto", index) for index in range(len(case.units))]
    started = time.perf_counter()
    Simulation(drill, orders).run_to(3600)
    seconds = time.perf_counter() - started
    header("Shift", "Replay", "Faster than the clock")
    row("15 units, one hour", f"{seconds:.2f} s", f"{3600 / seconds:,.0f}×")
