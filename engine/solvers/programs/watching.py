"""Runs a library on a thread of its own.

Python hears Ctrl+C only on its main thread, and not while that thread is inside a library.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from engine.solvers.outcome import StopFlag

Returned = TypeVar("Returned")
POLL_SECONDS = 0.02


def watched(
    work: Callable[[], Returned], interrupt: Callable[[], object], stop: StopFlag
) -> Returned:
    """What `work` returns. It is interrupted once the flag is set, or the caller is."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        try:
            while not stop.is_set() and wait([running], POLL_SECONDS).not_done:
                pass
        finally:
            while not running.done():
                interrupt()
                wait([running], POLL_SECONDS)
    return running.result()
