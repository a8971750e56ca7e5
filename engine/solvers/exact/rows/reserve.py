"""The spinning reserve, under each unit's ceiling: what is available, and its start and stop
caps.
"""

from __future__ import annotations

from engine.model.timetable import whole_periods
from engine.solvers.exact.rows.columns import Columns


def add(columns: Columns, period: int) -> None:
    program, case = columns.program, columns.case
    required_mw = float(case.reserves_mw[period])
    held = [
        program.column(0, unit.reserve_cap_mw)
        if required_mw > 0 and unit.reserve_cap_mw > 0 and segments
        else columns.constants[0]
        for unit, segments in zip(case.units, columns.segments[period], strict=True)
    ]
    columns.held.append(held)
    for index, unit in enumerate(case.units):
        if held[index] != columns.constants[0] or (
            unit.can_stop and columns.segments[period][index]
        ):
            _add_ceiling(columns, period, index)
    program.at_least([(one, 1) for one in held], required_mw)


def _add_ceiling(columns: Columns, period: int, index: int) -> None:
    program, case, unit = columns.program, columns.case, columns.case.units[index]
    on, held, top_mw = (
        columns.on[period][index],
        columns.held[period][index],
        float(case.timetable.high_mw[period, index]),
    )
    if (
        period == 0
        and case.reserve_within_ramp
        and unit.p_prev_mw is not None
        and (unit.hours_before or 0) > 0
    ):
        top_mw = min(top_mw, unit.p_prev_mw + unit.ramps_mw[1])
    start_mw, stop_mw = unit.edge_caps_mw
    cuts = [(columns.starts[period][index], top_mw - start_mw)]
    if period + 1 < case.periods and not case.timetable.is_out[period + 1, index]:
        cuts.append((columns.stops[period + 1][index], top_mw - stop_mw))
    cuts = [cut for cut in cuts if cut[1] > 0]
    runs_on = whole_periods(unit.min_up_hours, case.period_hours, 2) > 1
    for together in [cuts] if runs_on or len(cuts) < 2 else [cuts[:1], cuts[1:]]:
        if together or held != columns.constants[0]:
            program.at_most(
                [(held, 1), (columns.outputs[period][index], 1), (on, -top_mw), *together]
            )
    if program.is_whole[on] and program.high[held] < unit.p_max_mw - unit.p_min_mw:
        program.at_most([(held, 1), (on, -unit.reserve_cap_mw)])
