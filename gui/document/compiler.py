"""Compiles the search in another process, where it can neither slow the window nor hold it open."""

from __future__ import annotations

import subprocess
import threading
from functools import cache

from engine.locations import own_command
from engine.model.case import Case
from engine.solvers.immune.compiled.cache import is_compiled

WAITING = "Preparing the search for this computer. This happens once, in about half a minute…"


@cache
def start() -> subprocess.Popen[bytes] | None:
    if is_compiled():
        return None
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        own_command("--prepare"),
        stdin=quiet,
        stdout=quiet,
        stderr=quiet,
    )


def is_busy(case: Case | None = None) -> bool:
    """Whether the search that a case needs is still being compiled."""
    process = start()
    return process is not None and process.poll() is None and not is_compiled(case)


def wait(stop: threading.Event, case: Case | None) -> bool:
    """False if stopped first."""
    while is_busy(case):
        if stop.wait(0.03):
            return False
    return True


def cancel() -> None:
    if start.cache_info().currsize and (process := start()) is not None:
        process.kill()
        process.wait()
    start.cache_clear()
