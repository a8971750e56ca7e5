"""A cell, with each of its figures multiplied by a factor."""

from __future__ import annotations

from engine.files.tables.cells.numbers import Cell, steps_text, to_steps
from engine.files.tables.cells.unit_lists import list_cell, list_in
from engine.files.tables.flat_rows import series_cell, series_in
from engine.schema.fields import Field, Steps, is_number, times
from engine.schema.reserve import UnitShares
from engine.schema.series import CellSeries
from engine.wording import exact_text


def scaled_text(field: Field, cell: Cell, factor: float) -> str | None:
    """As it would be typed. None for a cell with no figure: a name, a tick, a date or a blank."""
    if isinstance(cell, float):
        return exact_text(times(cell, factor))
    if not isinstance(cell, str):
        return None
    if isinstance(field, CellSeries) and isinstance(figures := series_in(cell), list):
        return str(series_cell(times(tuple(figures), factor)))
    if isinstance(field, Steps) and isinstance(steps := to_steps(cell, "point"), list):
        hours_and_costs = tuple(map(tuple, steps))  # Only the costs change.
        return steps_text(field.with_money_times(hours_and_costs, factor))
    if isinstance(field, UnitShares) and isinstance(shares := list_in(field, cell), dict):
        scaled = {name: times(one, factor) for name, one in shares.items() if is_number(one)}
        return str(list_cell(shares | scaled))
    return None
