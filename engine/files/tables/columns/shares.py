"""Columns that hold shares, and do not say so or say so wrongly."""

from __future__ import annotations

from dataclasses import replace

from engine.files.reading import Question, Reading
from engine.files.tables.columns.column import Column
from engine.files.tables.headers.catalogue import fit
from engine.files.tables.headers.measures import Measure, parse_measure
from engine.files.tables.headers.words import mentions

_MAY_BE_SHARES = ("p_min_mw", "ramp_mw", "ramp_up_mw", "ramp_down_mw", "point_mw")
_LEVELS = ("min_mwh", "initial_mwh", "final_mwh")
LEAST_RATING_MW = 10
SLOWEST_PERIODS = 100
"""No fleet takes longer than this to cross its range."""
_RAMP_MEASURES = {
    "pu/min": "shares of the maximum in a minute",
    "MW/min": "MW in a minute",
    "%/min": "percent of the maximum in a minute",
    "pu/h": "shares of the maximum in an hour",
    "MW/period": "MW in a period, slow as that is",
}


def with_shares_known(columns: list[Column], reading: Reading) -> list[Column]:
    """No fleet of large units has all its minimums, or its ramps, under 1 MW or under 1%."""
    sizes = (column for column in columns if column.key in ("p_max_mw", "total_mw"))
    size = next((column for column in sizes if _is_in_mw(column)), None)
    is_large = size is not None and size.values.typical_size >= LEAST_RATING_MW
    known = []
    for column in columns:
        measure = parse_measure(column.measure) or Measure(frozenset())
        says_percent = measure.has("share") and measure.scale == 0.01
        is_efficiency = column.key.endswith("efficiency")
        is_always = is_efficiency or column.key in _LEVELS
        is_open = says_percent or (not column.measure and (is_large or is_always))
        is_open &= not column.is_answered or (
            is_efficiency and not column.measure and column.key != "efficiency"
        )
        if is_open and (is_always or column.key in _MAY_BE_SHARES):
            alike = [other for other in columns if other.key == column.key]
            column = _as_shares(column, alike, measure, reading)
        known.append(column)
    if size is not None:
        _ask_about_slow_ramps(columns, known, size)
    return known


def _is_in_mw(column: Column) -> bool:
    found = fit(column.measure or "MW", column.key)
    return found is not None and found[0].scale == 1


def _as_shares(column: Column, alike: list[Column], stated: Measure, reading: Reading) -> Column:
    numbers = [number for one in alike for number in one.values.numbers if number]
    if not numbers:
        return replace(column, measure="%") if column.key.endswith("efficiency") else column
    if (
        min(numbers) > 0
        and max(numbers) <= 1
        and (min(numbers) < 1 or column.measure or column.key.endswith("_efficiency"))
    ):
        reading.notice(
            f"No figure under {alike[0].title} is above 1, so they are read as shares of 1."
        )
        return replace(column, measure="pu/h" if stated.has("time") else "pu")
    # A quick unit can cover its range several times in an hour.
    is_quick = column.key.startswith("ramp") and column.measure and not stated.has("time")
    if is_quick and max(numbers) < 10 and min(numbers) < 1:
        reading.notice(
            f"The figures under {column.title} are read as multiples of the "
            f"maximum: as percentages, the units could hardly move."
        )
        return replace(column, measure="pu")
    is_charge = column.key in _LEVELS and mentions(column.header, "soc", "charge")
    if is_charge and not column.measure and max(numbers) <= 100:
        choices = {column.answer(column.key, one): one for one in ("%", "MWh")}
        raise Question(f"What are the figures of {column.title} in?", "column", choices)
    return replace(column, measure="%") if column.key.endswith("efficiency") else column


def _ask_about_slow_ramps(given: list[Column], read: list[Column], size: Column) -> None:
    ramps = [c for c in given if c.key.startswith("ramp") and not (c.measure or c.is_answered)]
    for ramp in ramps:
        is_share = read[ramp.position].measure == "pu"
        periods = [
            1 / step if is_share else size_mw / step
            for step, size_mw in zip(ramp.values.by_row, size.values.by_row, strict=True)
            if isinstance(step, float) and isinstance(size_mw, float) and step > 0
        ]
        if 2 * sum(one > SLOWEST_PERIODS for one in periods) >= len(periods) > 0:
            headers = "+".join(column.header for column in ramps)
            raise Question(
                f"By {ramp.title}, units would need days to cross their range. What is it in?",
                "column",
                {f"{headers}=same:{measure}": words for measure, words in _RAMP_MEASURES.items()},
            )
