"""The time at which a unit is back, as both dialogs take it."""

from __future__ import annotations

from engine.errors import InputError
from engine.model.case import Case
from engine.studies.replanning import periods_until
from engine.wording import quoted
from gui.document.typed import typed_start

BACK_AT = (
    "Back at",
    "Such as 18:00, or a date and time, or a period's number. Empty: it stays out.",
)


def typed_return(case: Case, index: int, period: int, text: str) -> float:
    """In periods from the case's start. Raises `InputError` if it cannot be read."""
    clock = case.clock
    until = periods_until(case, period, text, typed_start(text, clock) or "")
    if until is None:
        wanted = "a time such as 18:00 or 2027-07-15 06:00"
        raise InputError(
            f"{case.units[index].name}: “Back at” must be "
            f"{wanted if clock.start_time else 'the number of a period'}, not {quoted(text)}."
        )
    return until
