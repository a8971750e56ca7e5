"""The benchmark's parts for secure dispatches, islands and links."""

from __future__ import annotations

import logging
import math
import multiprocessing
import sys
import time
import warnings
from dataclasses import replace
from multiprocessing.connection import Connection
from statistics import median

from engine.files.importing import load_case
from engine.locations import EXAMPLES
from engine.model.case import Case
from engine.model.network.grid import grid_of
from engine.results.solving import solve
from scripts.benchmarks.energy import DATA, race_highs
from scripts.benchmarks.measuring import header, peak_memory, row
from scripts.benchmarks.networks import for_pypsa
from scripts.benchmarks.schedules import OUTSIDE

SHED_PRICE = 1000.0
RIVALS_SECONDS = 120
RIVALS_BYTES = 12_000_000_000


def _secured(name: str) -> Case:
    """As the published costs have it: no line may pass its usual limit after a loss."""
    case = load_case(OUTSIDE / f"pglib_opf_case{name}.m", network=True)
    lines = tuple(replace(line, emergency_limit_mw=None) for line in case.lines)
    return replace(case, lines=lines, secure_against="all", shed_price=SHED_PRICE)


def _hush() -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")


def _secure_in_pypsa(name: str, pipe: Connection) -> None:
    """It says when it begins, and then how long it took."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (RIVALS_BYTES, RIVALS_BYTES))
    _hush()
    network = for_pypsa(case := _secured(name))
    buses = [bus.name for bus in case.buses]
    loads_mw = case.network.loads_mw[0].clip(0)
    network.add("Generator", buses, " shed", bus=buses, p_nom=loads_mw, marginal_cost=SHED_PRICE)
    pipe.send("begun")
    started = time.perf_counter()
    try:
        _, condition = network.optimize.optimize_security_constrained(
            branch_outages=[case.lines[n].name for n in case.contingencies],
            solver_options={"output_flag": False},
            progress=False,
        )
    except MemoryError:
        condition = "out of memory"
    pipe.send(time.perf_counter() - started if condition == "optimal" else condition)


def _rivals_time_s(name: str) -> float | str:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    (rival := context.Process(target=_secure_in_pypsa, args=(name, theirs))).start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(RIVALS_SECONDS) else f"not done in {RIVALS_SECONDS} s"
    except EOFError:
        return "failed"
    finally:
        rival.kill()


def secure() -> None:
    solve(load_case(EXAMPLES / "five_buses.json"))  # Loads the libraries.
    header("Case", "Contingencies", "Cost", "Time", "Peak memory", "PyPSA")
    for name in ("118_ieee", "793_goc", "1354_pegase", "2869_pegase"):
        case = _secured(name)
        times_s = []
        for _ in range(3):
            grid_of.cache_clear()
            started = time.perf_counter()
            result = solve(replace(case))
            times_s.append(time.perf_counter() - started)
        seconds = median(times_s)
        theirs = _rivals_time_s(name) if result.cost else "not run"
        row(
            f"`{name}`",
            f"{len(case.contingencies):,}",
            f"{result.cost:,.3f}" if result.cost else result.status,
            f"{seconds:.2f} s",
            peak_memory(),
            theirs if isinstance(theirs, str) else f"{theirs / seconds:.0f}×",
        )


def islands() -> None:
    race_highs({EXAMPLES / "islands_day.json": 5e-4, DATA / "secure_24.json": 5e-4})


def germany() -> None:
    """Each is timed from the folder to the prices."""
    import pypsa

    def ours() -> float:
        grid_of.cache_clear()
        return solve(load_case(OUTSIDE / "scigrid_de")).cost or math.nan

    def theirs() -> float:
        network = pypsa.Network(OUTSIDE / "scigrid_de")
        network.optimize(solver_options={"output_flag": False}, progress=False)
        return float(network.objective or math.nan)

    _hush()
    header("`scigrid_de`", "Cost", "Median of three")
    for title, method in (("Dispatch Desk", ours), ("PyPSA with HiGHS", theirs)):
        times_s = []
        for _ in range(3):
            started = time.perf_counter()
            cost = method()
            times_s.append(time.perf_counter() - started)
        row(title, f"{cost:,.2f}", f"{median(times_s):.1f} s")
