"""Some of a case's periods as a case of their own."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from numbers import Integral

from engine.errors import InputError
from engine.model.calendar import UNDATED_START, block_start
from engine.model.case import Case
from engine.model.clock import Clock
from engine.schema.unit import DAY, RUN
from engine.wording import count, quoted


def cut(case: Case, start: str | datetime | int = 0, periods: int | None = None) -> Case:
    """So many periods from a time, or from a period's index, with every series cut to them.

    Without `periods` it goes on to the end. Outages keep their dates. The opening state, the caps
    and the stores' ends stay as they are: `after` sets them. Raises `InputError`.
    """
    require_case(case)
    first = _first_period(case, start)
    left = case.periods - first
    periods = left if periods is None else periods
    if not isinstance(periods, Integral) or periods < 1:
        raise InputError(f"The number of periods must be a whole number from 1, not {periods!r}.")
    if periods > left:
        raise InputError(
            f"The case has only {count(left, 'period')} from {case.clock.name(first)}."
        )
    return starting_later(case.cut(first, first + periods), case.clock, first)


def require_case(case: object) -> None:
    """Raises `InputError` if a script has passed something else, such as a result."""
    if not isinstance(case, Case):
        raise InputError(
            "The first argument must be a Case, as `load_case` or `case_from_dict` gives, and not "
            f"a {type(case).__name__}."
        )


def starting_later(case: Case, clock: Clock, first: int) -> Case:
    """The case as it begins at a period of a clock. What a unit has given in a day, a week or a
    month that is then over no longer counts.
    """
    start_time, over = later_start(clock, first, {u.energy_per for u in case.units if u.has_budget})
    units = (
        replace(unit, energy_before_mwh=0.0)
        if unit.energy_before_mwh and unit.energy_per in over
        else unit
        for unit in case.units
    )
    return replace(case, units=tuple(units), start_time=start_time)


def later_start(clock: Clock, first: int, spans: Collection[str]) -> tuple[str | None, list[str]]:
    """For a case that begins at a period, and has budgets over some `spans`: its start time, and
    those of the spans whose first day, week or month is then over.
    """
    over = [span for span in spans if block_start(clock, first, span)]
    return _start_time_at(clock, first, spans), over


def _start_time_at(clock: Clock, period: int, spans: Collection[str]) -> str | None:
    """Periods that are only numbered stay so, unless budgets over those `spans` need to know
    where in the calendar they now begin.
    """
    if clock.start_time is not None or not period or set(spans) <= {RUN}:
        return clock.iso(period)
    if set(spans) <= {RUN, DAY} and clock.seconds(period) % 86_400 == 0:
        return None
    return Clock(UNDATED_START, clock.period_hours).iso(period)


def _first_period(case: Case, start: str | datetime | int) -> int:
    if isinstance(start, Integral):
        if not 0 <= int(start) < case.periods:
            raise InputError(f"The case's periods are 0 to {case.periods - 1}, and not {start}.")
        return int(start)
    try:
        time = start if isinstance(start, datetime) else datetime.fromisoformat(str(start).strip())
    except ValueError:
        raise InputError(
            "The start must be a date and time such as 2026-06-15 06:00, or a period's index, "
            f"and not {quoted(start)}."
        ) from None
    clock = case.clock
    if clock.start_time is None:
        raise InputError("The case has no start time, so the start must be a period's index.")
    wanted = Clock(time.isoformat(), case.period_hours)
    lead_s = wanted.seconds_after(clock)
    first = round(lead_s / (3600 * case.period_hours))
    if not 0 <= first < case.periods or clock.seconds(first) != lead_s:
        raise InputError(
            f"No period begins at {wanted.dated(0)}. The case runs from {clock.dated(0)} to "
            f"{clock.dated(case.periods)}."
        )
    return first
