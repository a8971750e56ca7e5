"""Whether a run rolls, and where its windows lie."""

from __future__ import annotations

from typing import NamedTuple

from engine.errors import InputError
from engine.model.case import Case
from engine.solvers.settings import Settings
from engine.wording import count, figure

USUAL_HOURS = (24.0, 24.0)


class Window(NamedTuple):
    """The periods from `first` up to `end` are solved, and those up to `kept_end` are kept."""

    first: int
    kept_end: int
    end: int

    @property
    def kept(self) -> int:
        return self.kept_end - self.first


def rolls(case: Case, settings: Settings) -> bool:
    return settings.rolling_hours is not None or case.must_roll


def windows_of(case: Case, rolling_hours: tuple[float, float] | None) -> list[Window]:
    """Hours are rounded to whole periods. Raises `InputError` if a window would be too large."""
    step_hours, ahead_hours = rolling_hours or USUAL_HOURS
    step = max(round(min(step_hours / case.period_hours, case.periods)), 1)
    ahead = round(min(ahead_hours / case.period_hours, case.periods - step))
    most = case.most_periods_at_once
    if step + ahead > most and rolling_hours is not None:
        raise InputError(
            f"A window of {figure(step_hours)} + {figure(ahead_hours)} h has "
            f"{count(step + ahead, 'period')}. With {count(len(case.units), 'unit')}, at most "
            f"{most:,} can be solved at once."
        )
    if step + ahead > most:
        step = max(most // 2, 1)
        ahead = most - step
    return [
        Window(first, min(first + step, case.periods), min(first + step + ahead, case.periods))
        for first in range(0, case.periods, step)
    ]
