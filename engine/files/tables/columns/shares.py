"""Columns that hold shares, and do not say so or say so wrongly."""

from __future__ import annotations

from dataclasses import replace

from engine.files.reading import Reading
from engine.files.tables.blocks import Block
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.letters import numbers_in, typical_size
from engine.files.tables.headers.catalogue import fit
from engine.files.tables.headers.measures import Measure, parse_measure

_MAY_BE_SHARES = ("p_min_mw", "ramp_mw", "ramp_up_mw", "ramp_down_mw", "point_mw")
LEAST_RATING_MW = 10


def with_shares_known(block: Block, columns: list[Column], reading: Reading) -> list[Column]:
    """No fleet of large units has all its minimums, or its ramps, under 1 MW or under 1%."""
    sizes = [
        c
        for c in columns
        if c.key in ("p_max_mw", "total_mw")
        and (fit(c.measure or "MW", c.key) or [None])[0] == parse_measure("MW")
    ]
    is_large = any(typical_size(block, column) >= LEAST_RATING_MW for column in sizes)
    known = []
    for column in columns:
        measure = parse_measure(column.measure) or Measure(frozenset())
        says_percent = measure.has("share") and measure.scale == 0.01
        is_open = says_percent or (not column.measure and (is_large or column.key == "efficiency"))
        if is_open and not column.is_answered and column.key in (*_MAY_BE_SHARES, "efficiency"):
            alike = [c for c in columns if c.key == column.key]
            numbers = [number for one in alike for number in numbers_in(block, one)]
            is_fraction = all(0 <= n <= 1 for n in numbers) and any(
                0 < n < 1 or (says_percent and n) for n in numbers
            )
            # A quick unit can cover its range several times in an hour.
            is_quick = column.key.startswith("ramp") and says_percent and not measure.has("time")
            if (
                not is_fraction
                and is_quick
                and 0 < max(numbers, default=0) < 10
                and min(filter(None, numbers)) < 1
            ):
                column = replace(column, measure="pu")
                reading.notice(
                    f"The figures under {column.title} are read as multiples of the "
                    f"maximum: as percentages, the units could hardly move."
                )
            elif is_fraction:
                column = replace(column, measure="pu/h" if measure.has("time") else "pu")
                reading.notice(
                    f"No figure under {alike[0].title} is above 1, so they are read as shares of 1."
                )
            elif column.key == "efficiency":
                column = replace(column, measure="%")
        known.append(column)
    return known
