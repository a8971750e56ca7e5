"""The columns of a table of fuel, on screen and on paper."""

from __future__ import annotations

from collections.abc import Sequence

from engine.results.operating.fuel import FuelLine
from gui.tables.figures import Column
from gui.tables.rows import Value

FUEL_COLUMNS = (
    Column("Fuel"),
    Column("Day"),
    Column("Unit"),
    Column("Burnt", 1, "While running, and for starts."),
    Column("Measure"),
    Column("Cost, $", 0, "At the price of each period."),
)
"""One for each field of a `FuelLine`."""


def fuel_table(lines: Sequence[FuelLine]) -> tuple[list[Column], list[list[Value]]]:
    """The columns that the lines use, and their cells."""
    used = [n for n in range(len(FUEL_COLUMNS)) if any(line[n] is not None for line in lines)]
    return [FUEL_COLUMNS[n] for n in used], [[line[n] for n in used] for line in lines]
