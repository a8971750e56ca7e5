"""Reads a new forecast for a case, from a profile or from a longer case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.doubts import PEAK_DOUBT
from engine.files.importing import read_case_data
from engine.files.json_text import is_json
from engine.files.ledger import Entry, Fate
from engine.files.reading import Question, Reading
from engine.files.sources import Source
from engine.model.case import Case
from engine.model.validation.whole_case import case_from_dict
from engine.planning.forecast import DEMAND, PRICED, Forecast, from_period, lined_up
from engine.planning.series import with_periods
from engine.schema.plain_data import case_to_dict
from engine.schema.tables import UNIT_SERIES
from engine.studies.next_day import NextDay

CLOCK_KEPT = (
    "The file's clocks have changed, but a case's never do, so the times here are an hour off "
    "the file's."
)
_ROUNDING_SHARE = 0.002
"""How far rounding may move a load that has been scaled."""
_NO_LOAD = -1.0
"""Stands in for the demand while a file is read, to tell whether the file gives one."""


def as_forecast(content: bytes, name: str = "") -> Source:
    """A file or pasted text that is said to be a forecast: a case file, or else a profile."""
    source = Source(content, name)
    return source if is_json(source.text(Reading())) else replace(source, role="profile")


def read_forecast(sources: Sequence[Source], case: Case, first: int, reading: Reading) -> Forecast:
    """What some files have for a case's periods from `first` on. Raises `InputError` if nothing."""
    source = _source(sources, case, first, reading)
    # The load to come may well be an hour early or late, so only the past can tell the clock.
    past = case.cut(0, first) if first else case
    source = _across_clock_change(sources, source, past, range(first, case.periods), reading)
    source = _with_prices_listed(source, None if _is_profile(sources) else case)
    return _as_given(lined_up(source, case, first))


def read_following(
    sources: Sequence[Source], day: NextDay, reading: Reading, *, is_new: bool
) -> Forecast:
    """For the next day. In a longer file without dates, today is found by its load. A file of one
    day without dates is today's own, unless it is said to be new.
    """
    case = day.case
    source = _source(sources, case, 0, reading)
    wanted = range(day.step, day.step + case.periods)
    source = _across_clock_change(sources, source, day.today, wanted, reading)
    if _is_profile(sources):
        source = _with_prices_listed(source)
    else:
        source = _with_prices_listed(source, case if is_new else _today_in(sources, day, reading))
    is_dated = source.start_time is not None and case.start_time is not None
    begins = None if is_dated else _place_of(day.today, source)
    if begins is not None and begins + day.step < source.periods:
        return _as_given(from_period(source, case, begins + day.step, case.periods))
    if is_dated or is_new:
        return _as_given(lined_up(source, case))
    raise InputError("The file has no dates, and nothing that follows today's load.")


def _across_clock_change(
    sources: Sequence[Source], by_date: Case, today: Case, wanted: range, reading: Reading
) -> Case:
    """The rows for some periods, counted from today's start. They are those read `by_date`,
    unless today's load shows that the files' times are an hour off.

    A case on standard time has its 00:00 where a file in summer time has 01:00.
    """
    hour = round(1 / today.period_hours)
    if by_date.start_time is None or today.start_time is None or today.period_hours > 1:
        return by_date

    def case_of(periods: range) -> Case:
        start_time = today.clock.iso(periods.start)
        return replace(with_periods(today, [0] * len(periods)), start_time=start_time)

    try:
        around = case_of(range(-hour, wanted.stop + hour))
        source = _source(sources, around, 0, Reading(reading.answers))
        dated_mw = lined_up(by_date, case_of(wanted))[DEMAND]
    except InputError:
        return by_date
    if source.start_time is None or source.period_hours != by_date.period_hours:
        return by_date
    lead = round(today.clock.seconds_after(source.clock) / (3600 * today.period_hours))
    places = [one for one in (lead - hour, lead, lead + hour) if _has_load_at(source, one, today)]
    if len(places) != 1 or (first := places[0] + wanted.start) >= source.periods:
        return by_date
    rows = source.cut(first, min(first + len(wanted), source.periods))
    if np.array_equal(rows.demands_mw, dated_mw[: rows.periods]):
        return by_date
    reading.warn(CLOCK_KEPT)
    return replace(rows, start_time=today.clock.iso(wanted.start))


def _has_load_at(source: Case, first: int, today: Case) -> bool:
    """Whether most of today's load is the source's from a period on, even if it has been scaled."""
    loads_mw = source.demands_mw[first : first + today.periods]
    if first < 0 or len(loads_mw) < today.periods or loads_mw.min() <= 0:
        return False
    scales = today.demands_mw / loads_mw
    return bool(np.isclose(scales, np.median(scales), rtol=_ROUNDING_SHARE).mean() > 0.5)


def _is_profile(sources: Sequence[Source]) -> bool:
    return all(source.role for source in sources)


def _today_in(sources: Sequence[Source], day: NextDay, reading: Reading) -> Case:
    """As the files have it. A price that they do not move must not undo one that was typed."""
    try:
        return _source(sources, day.today, 0, Reading(reading.answers))
    except InputError:
        return day.today


def _with_prices_listed(source: Case, known: Case | None = None) -> Case:
    """A steady price is a part of the forecast too, unless it is the one that is `known`."""

    def listed(key: str, row: Any) -> Any:
        is_known = known and any(
            (one.name, one.price) == (row.name, row.price) for one in getattr(known, key)
        )
        if is_known or isinstance(row.price, tuple):
            return row
        return replace(row, price=(row.price,) * source.periods)

    tables: Any = {key: tuple(listed(key, row) for row in getattr(source, key)) for key in PRICED}
    return replace(source, **tables)


def _source(sources: Sequence[Source], case: Case, first: int, reading: Reading) -> Case:
    """Only the periods wanted are read if it has them all, as a year may have gaps elsewhere."""
    start = case.clock.iso(first)
    if start is not None:
        window = Reading(replace(reading.answers, start=start, periods=case.periods - first))
        try:
            source = _case_in(sources, case, first, window)
        except Question:
            raise
        except InputError:
            pass
        else:
            reading.warnings += _warnings_in(window, sources)
            return source
    whole = Reading(replace(reading.answers, start=None, periods=None))
    try:
        source = _case_in(sources, case, first, whole)
    except Question as question:
        if question.answer != "periods":
            raise
        span = f"{case.clock.name(first)} to {case.clock.name(case.periods - 1)}"
        raise InputError(f"The file does not have all the periods from {span}.") from None
    reading.warnings += _warnings_in(whole, sources)
    return source


def _warnings_in(reading: Reading, sources: Sequence[Source]) -> list[str]:
    """The load's size is left to `doubts_of`, which knows the hour, and sees typed figures too."""
    warnings = [one for one in reading.warnings if not one.startswith(PEAK_DOUBT)]
    warnings += reading.ledger.left_out
    if _is_profile(sources) and Entry(Fate.LEFT_OUT) in reading.ledger.entries.values():
        warnings.append("If a column is a unit's forecast, head it with that unit's name.")
    return warnings


def _place_of(today: Case, source: Case) -> int | None:
    """The one period from which most of today's load is the source's, if half of it is."""
    if source.periods < today.periods:
        return None
    windows_mw = np.lib.stride_tricks.sliding_window_view(source.demands_mw, today.periods)
    matches = (windows_mw == today.demands_mw).sum(axis=1)
    is_sure = 2 * matches.max() >= today.periods and (matches == matches.max()).sum() == 1
    return int(matches.argmax()) if is_sure else None


def _as_given(forecast: Forecast) -> Forecast:
    if np.nanmax(forecast[DEMAND]) == np.nanmin(forecast[DEMAND]) == _NO_LOAD:
        del forecast[DEMAND]
    if not forecast:
        raise InputError("No column is of the load or of a price, or is headed with a unit's name.")
    return forecast


def _case_in(sources: Sequence[Source], case: Case, first: int, reading: Reading) -> Case:
    """Just the clock and the series of what the files make, with the case's units if they have
    none of their own.
    """
    is_profile = _is_profile(sources)
    if is_profile:
        data = _profile_data(sources, case, first, reading)
    else:
        data = read_case_data(sources, reading)
    if "demand_mw" not in data or not isinstance(data.get("units"), list):
        raise InputError("The file holds no forecast.")
    units = [unit for unit in data["units"] if isinstance(unit, dict)]
    names = {unit.name for unit in case.units}
    for unit in units if is_profile else ():
        if unit.get("name") not in names:
            reading.warn(f"{unit.get('name')} is no unit of the case, and is left out.")
    kept = {key: data.get(key) for key in ("demand_mw", "reserve_mw", "period_hours", "start_time")}
    kept |= {key: _prices(data.get(key), key, case, reading) for key in PRICED}
    return case_from_dict(kept | {"units": [_with_series_alone(unit) for unit in units]})


def _profile_data(
    sources: Sequence[Source], case: Case, first: int, reading: Reading
) -> dict[str, Any]:
    """With no load to set the clock, its columns are matched to the case's by their dates."""
    start_time = case.clock.iso(first)
    try:
        data = read_case_data(sources, reading, base=_bare(case, first))
        if start_time is None or _NO_LOAD not in data["demand_mw"]:
            return data
    except InputError as error:  # Prices by the day, say, can be read only against a clock.
        if start_time is None or isinstance(error, Question):
            raise
    return read_case_data(sources, reading, base=_bare(case, first) | {"start_time": start_time})


def _prices(rows: Any, key: str, case: Case, reading: Reading) -> dict[str, Any]:
    """Those that the files give for the case's fuels, or for its pollutants."""
    prices = {}
    for own in getattr(case, key):
        row = rows.get(own.name) if isinstance(rows, dict) else None
        if not isinstance(row, dict) or row.get("price") is None:
            continue
        measure = str(row.get("measure") or own.measure)
        if own.measure and measure.casefold() != own.measure.casefold():
            reading.warn(
                f"Its price of {own.name} is per {measure}, and the case's per {own.measure}, so "
                "it is left out."
            )
        else:
            prices[own.name] = {"price": row["price"]}
    return prices


def _bare(case: Case, first: int) -> dict[str, Any]:
    """The case's units with no series, and its fuels and pollutants with no prices, so that
    whatever they then have is the file's.
    """
    units = case_to_dict(case)["units"]
    for unit in units:
        for key in (*UNIT_SERIES, "outages"):
            unit.pop(key, None)
            unit.get("storage", {}).pop(key, None)
    return {
        "units": units,
        "demand_mw": [_NO_LOAD] * (case.periods - first),
        "period_hours": case.period_hours,
        **{
            key: {one.name: {"measure": one.measure} for one in getattr(case, key)}
            for key in PRICED
        },
    }


def _with_series_alone(unit: dict[str, Any]) -> dict[str, Any]:
    """The rest of it is no part of a forecast, and need not be sound."""
    kept = {key: unit.get(key) for key in ("name", "available_mw", "required_mw", "extra_price")}
    storage = unit.get("storage")
    if isinstance(storage, dict) and storage.get("inflow_mw") is not None:
        kept["storage"] = {"capacity_mwh": 1, "inflow_mw": storage["inflow_mw"]}
    return kept | {"p_min_mw": -1, "p_max_mw": unit.get("p_max_mw"), "cost": [0]}
