"""Which of the two searches a case gets."""

from __future__ import annotations

from engine.model.case import Case
from engine.solvers.settings import Settings


def is_annealed(case: Case, settings: Settings) -> bool:
    """Whether it gets the search of whole schedules, and not the paper's.

    The paper's knows nothing of starts, availability or lines. It does better on a day with valve
    points, and a day without the acceleration is left to it too, to be comparable with the paper.
    """
    if not case.is_classic:
        return True
    return case.periods > 1 and settings.accelerates and not case.has_ripples
