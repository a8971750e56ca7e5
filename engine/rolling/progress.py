"""How far a rolling run has come, in words."""

from __future__ import annotations

from engine.model.case import Case
from engine.model.clock import day_text
from engine.solvers.outcome import Frame

MOST_SECONDS_SHOWN = 90


def reached_text(case: Case, frame: Frame) -> str:
    """Such as `Reached 14 Mar, about 2 min left`. Empty for a run in one piece."""
    if frame.reached is None:
        return ""
    time = case.clock.time(frame.reached.periods)
    where = f"period {frame.reached.periods:,}" if time is None else day_text(time)
    left_s = frame.seconds * (1 / frame.fraction_done - 1)
    left = f"{left_s:.0f} s" if left_s <= MOST_SECONDS_SHOWN else f"{left_s / 60:.0f} min"
    if frame.passes_done == 1:
        return f"Finding what each day needs, about {left} left"
    again = " again" if frame.passes_done else ""
    return f"Reached {where}{again}, about {left} left"
