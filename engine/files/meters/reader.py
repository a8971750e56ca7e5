"""Reads a sheet of metered outputs into a case's units and periods.

The sheet may be longer or finer than the case, name its units loosely, and have blanks, totals and
other figures. Whatever is guessed, filled in or left out is told to the `Reading`.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.files.json_text import is_json
from engine.files.meters.gaps import filled_mw, lost_readings
from engine.files.meters.layout import MeterTable, meter_table, units_named
from engine.files.meters.names import Match, MeterNames, is_about
from engine.files.meters.timing import Timing, timing_of
from engine.files.reading import Reading
from engine.files.reports.dispatch import read_dispatch
from engine.files.reports.report_tables import kind_headed_by
from engine.files.sources import Source
from engine.files.tables.blocks import is_total
from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.cells.sheet import Row, Sheet
from engine.files.tables.headers.measures import parse_measure
from engine.model.case import Case
from engine.ranges import Floats
from engine.studies.review.metered import LARGEST_STATION_LOAD, Meters, sizes_mw
from engine.studies.spans import spans_of, spans_text, when_text
from engine.wording import listing, mw, quoted, span

LARGEST_OVERLOAD = 1.5
"""Of a unit's size. More is a wrong measure, or a meter that counts up."""
TOTAL_TOLERANCE = 0.03
FINEST_DECIMALS = 4
MOST_NAMES_TRIED = 20
_MARKS = "▲▼ "
_STANDING = re.compile(r"(?i)[·x]|off|out|stop(ped)?|trip(ped)?|stand-?by")
_EITHER_WAY = re.compile(r"(?i)deliver|receiv|\b(del|rec)\b")
"""Some utilities say these from the grid's side, and some from the unit's."""
_ONE_EACH_WAY = 'if there is one each way, end their names with "export" and "import"'
_SYSTEM_FIGURE = re.compile(r"(?i)\b(demand|load|price|spare|reserve|level|charge|soc|loss(es)?)\b")


class _Meter(NamedTuple):
    """A title of the table, by its position, and the unit that it means."""

    position: int
    match: Match


def read_meters(content: bytes, case: Case, reading: Reading) -> Meters:
    """From a table or a workbook, or from one of our own results."""
    if case.periods < 2:
        raise InputError("Meters are reviewed against a schedule. This case has only one period.")
    source = Source(content)
    sheets = [] if is_json(source.text(reading)) else source.sheets(reading)
    if is_json(source.text(reading)) or (sheets and _is_report(sheets[0])):
        return Meters(read_dispatch(content, case, reading).outputs_mw)
    names = MeterNames([unit.name for unit in case.units])
    table = meter_table(_sheet_of_meters(sheets, names, case, reading), names)
    if not table.sheet.rows:
        raise InputError("The sheet names the units, but has no readings.")
    meters = _meters_in(table, names, case, reading)
    timing = timing_of(table, case, reading)
    hours = case.period_hours / timing.per_period
    figures = np.transpose([_figures(table, timing, one.position) for one in meters])
    scales = np.array([_scale(table.measures[one.position], hours) for one in meters])
    _refuse_gaps(figures, case)
    meters = _oriented(figures * scales, meters, case)
    _tell_directions(table, meters, case, reading)
    outputs_mw = _by_unit(figures * scales, meters, timing, case, reading)
    _refuse_wrong_sizes(outputs_mw, case)
    found = Meters(outputs_mw, _rounding(figures) * float(scales.max()))
    _check_total(table, timing, found, case, reading)
    return found


def _is_report(sheet: Sheet) -> bool:
    return bool(sheet.rows) and kind_headed_by(sheet.rows[0]) == "unit"


def _sheet_of_meters(sheets: list[Sheet], names: MeterNames, case: Case, reading: Reading) -> Sheet:
    """Of those that name the most units, the first."""
    counts = {n: units_named(sheet, names) for n, sheet in enumerate(sheets) if sheet.rows}
    if not counts:
        raise InputError("The sheet of meters is empty.")
    if not max(counts.values()):
        units = listing([unit.name for unit in case.units], 3)
        raise InputError(f"The sheet names none of the case's units, such as {units}.")
    sheet = sheets[max(counts, key=counts.__getitem__)]
    if len(counts) > 1:
        reading.notice(f"The meters are read from {sheet.title}.")
    return sheet


def _meters_in(table: MeterTable, names: MeterNames, case: Case, reading: Reading) -> list[_Meter]:
    """A guess counts only for a unit that no title names outright."""
    matches = [_Meter(n, one) for n, one in enumerate(names.matches(table.titles)) if one]
    named = {one.match.unit for one in matches if not one.match.is_guess}
    whole = {one.match.unit for one in matches if not one.match.flow and not one.match.is_guess}
    meters: dict[tuple[int, int], _Meter] = {}
    for meter in matches:
        unit, is_guess, flow = meter.match
        if (is_guess and unit in named) or (flow and unit in whole):
            continue
        title = quoted(table.titles[meter.position])
        if (first := meters.setdefault((unit, flow), meter)) is not meter:
            other = quoted(table.titles[first.position])
            raise InputError(
                f"Both {other} and {title} mean {case.units[unit].name}. Keep one, or add them "
                f"up in one column. Or, {_ONE_EACH_WAY}."
            )
        if is_guess:
            reading.notice(f"{title} is taken for {case.units[unit].name}.")
    _account_for_the_rest(table, list(meters.values()), case, reading)
    return list(meters.values())


def _account_for_the_rest(
    table: MeterTable, meters: list[_Meter], case: Case, reading: Reading
) -> None:
    """A unit with no meter, beside a meter with no unit, is likely a name to mend."""
    taken = {one.position for one in meters}
    metered = {one.match.unit for one in meters}
    first = len(table.time_headers)
    strays = [
        quoted(title)
        for position, title in enumerate(table.titles)
        if position not in taken
        and not (is_total(title) or _SYSTEM_FIGURE.search(title.replace("_", " ")))
        and any(looks_numeric(row[first + position]) for row in table.sheet.rows)
    ]
    missing = [case.units[index].name for index in case.online if index not in metered]
    if missing and strays:
        for name in missing[:MOST_NAMES_TRIED]:
            if len(own := [title for title in strays if is_about(title, name)]) > 1:
                raise InputError(
                    f"{listing(own)} seem to be meters of one unit, {name}. Put its net output "
                    f"in one column, headed {quoted(name)}. Or, {_ONE_EACH_WAY}."
                )
        raise InputError(
            f"The sheet has no readings for {listing(missing)}, and the case has no unit "
            f"{listing(strays)}. Give the meters the units' names."
        )
    if missing:
        reading.warn(
            f"The sheet has no readings for {listing(missing)}, so they are taken as 0 MW."
        )
    if strays:
        reading.warn(f"The case has no unit {listing(strays)}, so that is left out of the load.")


def _oriented(readings_mw: Floats, meters: list[_Meter], case: Case) -> list[_Meter]:
    """A tie's "import" is what it gives. That shows where the unit cannot take so much."""
    flows = np.array([one.match.flow for one in meters])
    means_mw = flows * np.abs(np.nan_to_num(readings_mw)).mean(axis=0)
    net_mw = np.bincount([one.match.unit for one in meters], means_mw, len(case.units))
    only_gives = np.array([unit.p_min_mw >= 0 for unit in case.units])
    is_turned = only_gives & (net_mw < -LARGEST_STATION_LOAD * sizes_mw(case))
    return [
        _Meter(position, match._replace(flow=-match.flow) if is_turned[match.unit] else match)
        for position, match in meters
    ]


def _tell_directions(table: MeterTable, meters: list[_Meter], case: Case, reading: Reading) -> None:
    """With a warning where the words could as well mean the opposite, or one way is missing."""
    ways = {(one.match.unit, one.match.flow) for one in meters}
    for position, (index, _, flow) in meters:
        if not flow:
            continue
        unit = case.units[index]
        title = table.titles[position]
        text = f"{quoted(title)} is read as what {unit.name} {'gives' if flow > 0 else 'takes'}."
        goes_both_ways = unit.p_min_mw < 0
        if goes_both_ways and (index, -flow) not in ways:
            reading.warn(f"{text} It has no meter the other way.")
        elif goes_both_ways and (unit.storage is None or _EITHER_WAY.search(title)):
            reading.warn(f"{text} If it is the other way about, swap the two headers.")
        else:
            reading.notice(text)


def _figures(table: MeterTable, timing: Timing, position: int) -> list[float]:
    """As the sheet has them, with NaN for a blank."""
    return [math.nan if row is None else _figure(table, row, position) for row in timing.rows]


def _figure(table: MeterTable, row: Row, position: int) -> float:
    cell = table.sheet.cell(row, len(table.time_headers) + position)
    if isinstance(cell, str):
        cell = cell.strip(_MARKS)
        if _STANDING.fullmatch(cell):
            return 0.0
    number = table.sheet.number(Row(row.line, [cell]), 0)
    if number is None:
        return math.nan
    if not isinstance(number, float) or not math.isfinite(number):
        raise InputError(
            f"{table.sheet.where(row)}: {quoted(cell)}, for {quoted(table.titles[position])}, is "
            "not a reading. Mend it, or leave it blank."
        )
    return number


def _scale(measure: str | None, hours: float) -> float:
    """To MW. An energy is that of one reading's time."""
    parsed = parse_measure(measure or "MW")
    return 1.0 if parsed is None else parsed.scale / (hours if parsed.has("time") else 1.0)


def _refuse_gaps(figures: Floats, case: Case) -> None:
    is_blank = np.asarray(np.isnan(figures).reshape(case.periods, -1).all(axis=1))
    if is_blank.any():
        raise InputError(f"The meters have no readings {spans_text(case, spans_of(is_blank))}.")


def _by_unit(
    readings_mw: Floats, meters: list[_Meter], timing: Timing, case: Case, reading: Reading
) -> Floats:
    hours = case.period_hours / timing.per_period
    is_missed = np.isnan(readings_mw).all(axis=1)
    has_blanks = np.isnan(readings_mw[~is_missed]).any(axis=0)
    has_zeros = (readings_mw == 0).any(axis=0)
    # A sheet shows a unit that stands by zeros, or by blanks. A column of both has lost some.
    has_rests = np.isnan(readings_mw).mean(axis=0) > 0.2
    blanks_are_off = ~has_zeros & has_blanks & (has_rests.any() or not has_zeros.any())
    outputs_mw = np.zeros((case.periods, len(case.units)))
    filled = []
    for column_mw, (_, match), is_off in zip(readings_mw.T, meters, blanks_are_off, strict=True):
        unit = case.units[match.unit]
        is_lost = is_missed | lost_readings(column_mw, unit, hours, blanks_are_off=is_off)
        is_lost &= not np.isnan(column_mw).all()
        means_mw = filled_mw(column_mw, is_lost).reshape(case.periods, -1).mean(axis=1)
        # A meter of one direction may be written in negatives. One with both signs is a net one.
        is_negated = (match.flow < 0 or unit.p_min_mw < 0) and means_mw.max() <= 0
        sign = match.flow * (-1 if is_negated else 1)
        outputs_mw[:, match.unit] += (sign or 1) * means_mw
        if is_lost.any():
            periods = spans_of(np.asarray(is_lost.reshape(case.periods, -1).any(axis=1)))
            filled.append(f"{unit.name} {spans_text(case, periods)}")
    if filled:
        reading.warn(f"Blanks are filled in from their neighbours: {listing(filled)}.")
    if has_blanks.any():
        reading.notice(f"{'Any other' if filled else 'A'} blank is taken as 0 MW.")
    return outputs_mw


def _refuse_wrong_sizes(outputs_mw: Floats, case: Case) -> None:
    size_mw = sizes_mw(case)
    takes_power = [unit.p_min_mw < 0 for unit in case.units]
    least_mw = -np.where(takes_power, LARGEST_OVERLOAD, LARGEST_STATION_LOAD) * size_mw
    is_wrong = (outputs_mw > LARGEST_OVERLOAD * size_mw + 1) | (outputs_mw < least_mw - 1)
    if is_wrong.any():
        period, index = np.argwhere(is_wrong)[0].tolist()
        unit = case.units[index]
        raise InputError(
            f"{unit.name} reads {mw(outputs_mw[period, index])} {when_text(case, period)}, far "
            f"outside its {span(unit.p_min_mw, unit.p_max_mw)}. If the readings are in kW or kWh, "
            "say so in their headers. Each must be for its own time, and not a running total."
        )


def _rounding(figures: Floats) -> float:
    """Half of the last digit that any reading needs."""
    known = figures[~np.isnan(figures)]
    for decimals in range(FINEST_DECIMALS):
        if np.allclose(known, known.round(decimals), rtol=0, atol=1e-9):
            return 0.5 * 10.0**-decimals
    return 0.0


def _check_total(
    table: MeterTable, timing: Timing, meters: Meters, case: Case, reading: Reading
) -> None:
    """A total that is not the units' sum shows a meter that is missing, or has the wrong sign."""
    totals = [position for position, title in enumerate(table.titles) if is_total(title)]
    if len(totals) != 1:
        return
    try:
        figures = np.array(_figures(table, timing, totals[0]))
    except InputError:
        return
    scale = _scale(table.measures[totals[0]], case.period_hours / timing.per_period)
    total_mw = scale * figures.reshape(case.periods, -1).mean(axis=1)
    sum_mw = meters.outputs_mw.sum(axis=1)
    allowed_mw = TOTAL_TOLERANCE * np.abs(sum_mw) + meters.error_mw(len(case.units))
    if (differs := np.abs(total_mw - sum_mw) > allowed_mw).any():
        period = int(differs.argmax())
        reading.warn(
            f"{quoted(table.titles[totals[0]])} is {mw(total_mw[period], 1)} "
            f"{when_text(case, period)}, but the units add up to {mw(sum_mw[period], 1)}. "
            "Their sum is taken as the load."
        )
