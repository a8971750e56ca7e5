"""States, starts and stops, with their minimum times and their costs.

The formulation is the tight one that Knueven, Ostrowski and Watson (2020) review. Start and stop
caps are inside the rows of the reserve and of the ramps.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise

from engine.model.timetable import whole_periods
from engine.model.unit import Unit
from engine.solvers.exact.rows.columns import Columns
from engine.solvers.programs.program import Terms


def add_states(columns: Columns) -> None:
    """For all periods at once, since a period's caps depend on whether a stop follows."""
    case = columns.case
    added = [_add_unit(columns, index) for index in range(len(case.units))]
    columns.on, columns.starts, columns.stops = (
        [list(row) for row in zip(*part, strict=True)] for part in zip(*added, strict=True)
    )


def _add_unit(columns: Columns, index: int) -> tuple[list[int], list[int], list[int]]:
    program, case, constants = columns.program, columns.case, columns.constants
    unit, on, starts, stops = case.units[index], [], [], []
    for segments, can_rest in zip(
        columns.segments, columns.can_rest[:, index].tolist(), strict=True
    ):
        can_run = bool(segments[index])
        on.append(program.column(0, 1, whole=True) if can_run and can_rest else constants[can_run])
        if not (can_run or can_rest):
            program.at_least([], 1)
    before = on[0] if unit.hours_before is None else constants[unit.hours_before > 0]
    for was, now in pairwise([before, *on]):
        if was == now or {was, now} <= set(constants):
            starts.append(constants[(was, now) == constants])
            stops.append(constants[(now, was) == constants])
        else:
            starts.append(program.column(0, 1))
            stops.append(program.column(0, 1))
            program.equal([(now, 1), (was, -1), (starts[-1], -1), (stops[-1], 1)])
    if unit.can_stop:
        _add_minimum_times(columns, index, on, starts, stops)
        _add_start_costs(columns, unit, starts, stops)
    return on, starts, stops


def _add_minimum_times(
    columns: Columns, index: int, on: list[int], starts: list[int], stops: list[int]
) -> None:
    case, unit, since = columns.case, columns.case.units[index], 0
    up, down = (
        max(whole_periods(h, case.period_hours, case.periods), 1)
        for h in (unit.min_up_hours, unit.min_down_hours)
    )
    for period, is_out in enumerate(case.timetable.is_out[:, index].tolist()):
        since = period + 1 if is_out else since  # An outage frees a unit from its run.
        recent = starts[max(period + 1 - up, min(since, period)) : period + 1]
        columns.program.at_most([*((start, 1) for start in recent), (on[period], -1)])
        recent = stops[max(period + 1 - down, 0) : period + 1]
        columns.program.at_most([*((stop, 1) for stop in recent), (on[period], 1)], 1)


def _add_start_costs(columns: Columns, unit: Unit, starts: list[int], stops: list[int]) -> None:
    """A start costs the most that it could, less a discount if a stop was recent enough."""
    program, hours = columns.program, columns.case.period_hours
    rested = -(unit.hours_before or 0) if (unit.hours_before or 0) < 0 else 0.0
    rests: dict[float, list[int]] = defaultdict(list)
    for periods in range(1, len(starts)):
        rests[unit.cost_to_start(periods * hours)].append(periods)
    for period, start in enumerate(starts):
        if start == columns.constants[0]:
            continue
        most = unit.cost_to_start(
            math.inf if unit.hours_before is None else rested + period * hours
        )
        paid: Terms = [(program.column(0, 1, most / hours), 1), (start, -1)]
        for cost, lengths in rests.items():
            if cost < most and lengths[0] <= period:
                paid.append((program.column(0, 1, cost / hours), 1))
                program.at_most(
                    [paid[-1], *((stops[period - n], -1) for n in lengths if n <= period)]
                )
        program.equal(paid)
