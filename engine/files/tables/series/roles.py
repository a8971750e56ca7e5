"""What each column of a profile holds: load, reserve, or a unit's availability."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

from engine.files.reading import Reading
from engine.files.tables.blocks import Block
from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.columns.column import Column, headed_columns, which_counts, with_answers
from engine.files.tables.columns.letters import numbers_in
from engine.files.tables.headers.catalogue import SKIP, fit
from engine.files.tables.headers.measures import parse_measure
from engine.files.tables.headers.words import mentions, raw_words, words_of
from engine.files.tables.names import NameFinder
from engine.files.tables.series.layout import is_own_series, upright
from engine.files.tables.series.moments import time_columns
from engine.files.tables.series.timeline import Timeline, timeline_of
from engine.model.errors import InputError
from engine.model.unit import SERIES_KEYS
from engine.model.wording import listing

SERIES_ANSWERS = ("demand_mw", "reserve_mw", "available_mw", "required_mw", "time")


@dataclass(frozen=True)
class Series:
    """A table over time, with its columns sorted by their roles."""

    block: Block
    timeline: Timeline
    loads: list[Column]
    reserve: Column | None
    of_units: list[tuple[Column, int]]
    """Each with the position of its unit among the names."""
    of_weather: list[Column]
    """Wind or sun that belongs to no unit."""
    unknown: list[Column]


def series_of(block: Block, names: list[str], reading: Reading) -> Series:
    block = upright(block)
    is_own = is_own_series(block)
    columns = [
        c
        for c in headed_columns(block)
        if c.header or any(row[c.position] is not None for row in block.rows)
    ]
    if is_own:
        columns = [Column(c.position, c.header, SKIP, "MW" * bool(c.position)) for c in columns]
    columns = with_answers(columns, reading, SERIES_ANSWERS)
    times = columns[:1] if is_own else time_columns(block, columns)
    finder, words = NameFinder(names), [raw_words(name) for name in names]
    loads, reserves, of_units, of_weather, unknown = [], [], [], [], []
    for column in columns:
        if column in times or (column.is_answered and column.key == SKIP):
            continue
        is_plain = (
            column.key in ("demand_mw", "reserve_mw", "reserve_max_mw") and block.kind == "periods"
        )
        may_be_area = column.header.isdecimal() and block.kind == "periods"
        index = None if is_plain or may_be_area else _unit_named(column, finder, words)
        if index is not None:
            key = (
                column.key
                if column.key in SERIES_KEYS
                else block.kind
                if block.kind in SERIES_KEYS
                else "available_mw"
            )
            is_whole_name = finder.find(column.header) == index and not (
                is_own or column.is_answered
            )
            of_units.append(
                (replace(column, key=key, measure="" if is_whole_name else column.measure), index)
            )
        elif column.key in ("reserve_mw", "reserve_max_mw") or (
            mentions(column.header, "reserve") and not column.is_answered
        ):
            reserves.append(column.as_field("reserve_mw"))
        elif column.key == "demand_mw" or (
            mentions(column.header, "load")
            and not mentions(column.header, "price", "other", "factor")
        ):
            loads.append(column.as_field("demand_mw"))
        elif column.key == "available_mw" or (
            mentions(column.header, "wind", "solar")
            and not mentions(column.header, "other", "price")
        ):
            of_weather.append(column.as_field("available_mw"))
        else:
            unknown.append(column)
    reserves = [column for column in reserves if column.is_answered] or reserves
    if len(reserves) > 1:
        raise which_counts("The profile has several columns of reserve. Which counts?", reserves)
    return Series(
        block,
        timeline_of(block, times, reading),
        loads,
        next(iter(reserves), None),
        of_units,
        of_weather,
        unknown,
    )


def _unit_named(column: Column, finder: NameFinder, names: list[list[str]]) -> int | None:
    """By the whole header; or else by the longest name whose words the header holds in a row."""
    for text in (column.header, re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", column.header)):
        if (index := finder.find(text)) is not None:
            return index
    if mentions(column.header, "load", "reserve", "price", "other"):
        return None
    header = f" {' '.join(raw_words(column.header))} "
    held = [
        (len(name), n)
        for n, name in enumerate(names)
        if name and not name[0].isdecimal() * (len(name) == 1) and f" {' '.join(name)} " in header
    ]
    longest = [index for size, index in held if size == max(held)[0]]
    return longest[0] if len(longest) == 1 else None


def with_load_chosen(series: Series, reading: Reading) -> Series:
    """Settle which columns add up to the load, in a table that must hold it."""
    loads, unknown, reserve = series.loads, series.unknown, series.reserve
    if not loads:
        loads = [c.as_field("demand_mw") for c in unknown if _may_be_load(series.block, c)]
        unknown = [column for column in unknown if column.as_field("demand_mw") not in loads]
    loads = [column for column in loads if column.is_answered] or loads
    if not loads or (len(loads) > 2 and not series.block.headers):
        raise InputError('It is not clear which figures are the load. Head them "Demand".')
    if len(loads) == 2 and not series.block.headers:
        first, second = (numbers_in(series.block, column) for column in loads)
        if any(held > load / 2 for load, held in zip(first, second, strict=False)):
            raise InputError('There are two series. Head them "Demand" and "Reserve".')
        reading.notice("The second series is read as the reserve required.")
        loads, reserve = loads[:1], loads[1].as_field("reserve_mw")
    if len(loads) > 1 and not loads[0].is_answered:
        loads = _parts_of_load(series.block, loads, reading)
    return replace(series, loads=loads, unknown=unknown, reserve=reserve)


def _may_be_load(block: Block, column: Column) -> bool:
    is_other = mentions(column.header, "price", "cost", "other", "hydro", "storage", "emission")
    is_power = parse_measure(column.measure or "MW") is None or fit(
        column.measure or "MW", "demand_mw"
    )
    return (
        not is_other
        and bool(is_power)
        and any(looks_numeric(row[column.position]) for row in block.rows[:200])
    )


def _parts_of_load(block: Block, loads: list[Column], reading: Reading) -> list[Column]:
    """Areas add up. Two accounts of one load do not."""
    if any(
        mentions(c.header, "forecast", "actual", "residual", "scenario", "peak")
        or "net" in raw_words(c.header)
        for c in loads
    ):
        raise which_counts(
            "The profile has more than one account of the load. Which counts?", loads
        )
    head = replace(block, rows=block.rows[:200])
    sums = [sum(numbers_in(head, column)) for column in loads]
    totals = [
        c
        for c, own in zip(loads, sums, strict=True)
        if len(loads) > 2 and math.isclose(2 * own, sum(sums), rel_tol=1e-4)
    ]
    totals = [column for column in loads if mentions(column.header, "total")] or totals
    if len(totals) == 1:
        reading.notice(
            f"{totals[0].title} is read as the whole load, and the other loads as its parts."
        )
        return totals
    if len({words_of(column.header) for column in loads}) < len(loads):
        raise which_counts("The profile has the load twice. Which counts?", loads)
    reading.notice(f"The load is the sum of {listing([column.title for column in loads], 12)}.")
    return loads
