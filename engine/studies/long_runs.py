"""What counts as a long case, how one is solved unasked, and what a study says if it needs less."""

from __future__ import annotations

from dataclasses import replace

from engine.errors import InputError
from engine.model.case import Case
from engine.results.result import Result
from engine.rolling.windows import USUAL_HOURS
from engine.solvers.settings import Settings

WEEK_HOURS = 168


def is_long(case: Case) -> bool:
    """Past a week. No more periods than a week of hours are quick in one piece, however long."""
    is_past_a_week = min(case.periods * case.period_hours, case.periods) > WEEK_HOURS
    return is_past_a_week or case.must_roll


def rolling_if_long(case: Case, settings: Settings) -> Settings:
    """A case that must roll is left to the engine, which fits the windows to its size."""
    if settings.rolling_hours is None and is_long(case) and not case.must_roll:
        return replace(settings, rolling_hours=USUAL_HOURS)
    return settings


def require_one_piece(case: Case, study: str) -> None:
    """Raises `InputError` if the case is too large for a study that solves it in one piece."""
    if case.must_roll:
        raise InputError(
            f"{study} takes at most {case.most_periods_at_once:,} periods of this case, which has "
            f"{case.periods:,}. Take a part of it with --from and --periods."
        )


def was_rolled(result: Result) -> bool:
    """One window that covers the whole case is a solve in one piece."""
    is_whole = result.whole_case is None and result.kept is None
    return result.windows is not None and not (result.windows == 1 and is_whole)


def case_asked(result: Result) -> Case:
    """The case that was to be solved, though the result may have only its first periods."""
    return result.whole_case or result.case
