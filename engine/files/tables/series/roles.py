"""What each column of a profile holds: load, reserve, or a unit's availability."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from engine.files.reading import Reading
from engine.files.tables.blocks import Block
from engine.files.tables.columns.accounting import harmless_kinds, subject_of
from engine.files.tables.columns.column import (
    Column,
    headed_columns,
    show,
    which_counts,
    with_answers,
)
from engine.files.tables.headers.catalogue import SKIP, fit
from engine.files.tables.headers.heading import field_words
from engine.files.tables.headers.measures import parse_measure
from engine.files.tables.headers.pollutants import mention_in
from engine.files.tables.headers.words import longest_name_in, mentions, raw_words, words_of
from engine.files.tables.names import NameFinder
from engine.files.tables.series.layout import is_own_series, upright
from engine.files.tables.series.long_form import widened
from engine.files.tables.series.moments import time_columns
from engine.files.tables.series.timeline import Timeline, timeline_of
from engine.schema.tables import UNIT_SERIES

_PRICE_OR_INFLOW = ("extra_price", "c1", "inflow_mw")
_MARKETS = ("market", "grid", "import", "imports", "export", "exports", "exchange")
_RESULT = re.compile(
    r"\b(curt(ail(ed|ment)?)?|spill\w*|dump\w*|dispatched|(un)?used|excess|surplus)\b"
)
_PRICE_WORDS = {"price", "energy", "electricity", "day", "forecast", "other", *_MARKETS}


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
    of_pollutants: list[Column]
    """Their prices."""
    of_fuels: list[tuple[Column, str]]
    """Their prices, each with its fuel's name."""
    unknown: list[Column]
    columns: list[Column]
    """All but those that tell the time."""


def series_of(block: Block, names: list[str], fuels: list[str], reading: Reading) -> Series:
    """Read a table over time, however it is laid out, beside the `names` of units and `fuels`."""
    block = upright(block, reading)
    is_own = is_own_series(block)
    columns = _columns(block, reading)
    times = columns[:1] if is_own else time_columns(columns)
    if not is_own:
        _doubt_rows(block, columns, reading)
    show(block, [c.as_field("time" if c in times else _role(c)) for c in columns], reading)
    if not is_own and (wide := widened(block, columns, times, reading)):
        block = wide[-1].values.block
        columns = with_answers(wide, reading)
        times = columns[: len(times)]
    for column in times:
        reading.ledger.use(*subject_of(column))
    columns = [column for column in columns if column not in times]
    if not is_own:
        _doubt_blanks(columns, reading)
    finder = NameFinder(names)
    words = [raw_words(name) for name in names]
    by_role: dict[str, list[Column]] = defaultdict(list)
    of_units = []
    of_fuels = []
    for column in columns:
        if (column.is_answered and column.key in (SKIP, "area")) or _is_blank(column):
            continue
        role = _role(column)
        if role != "emission_price" and (fuel := _fuel_priced(column, block, fuels, finder)):
            of_fuels.append((column.as_field("fuel_price"), fuel))
        elif role != "emission_price" and (
            owned := _with_its_unit(column, block, columns, finder, words)
        ):
            of_units.append(owned)
        else:
            by_role[role].append(column.as_field(role))
    show(block, [column for column, _ in (*of_units, *of_fuels)], reading)
    is_named = bool(of_units or of_fuels or by_role["emission_price"])
    is_profile = block.kind == "periods" and (block.is_stated or not is_named)
    may_be_load = by_role["demand_mw"] or by_role["reserve_mw"] or (is_profile and by_role[SKIP])
    has_others = bool(of_units or by_role["available_mw"] or by_role["emission_price"])
    is_empty = bool(columns) and all(map(_is_blank, columns))
    may_hold = (has_others or bool(of_fuels) or is_empty) and not (may_be_load or is_own)
    return Series(
        block,
        timeline_of(block, times, reading, may_hold=may_hold, may_skip=not has_others),
        loads=by_role["demand_mw"],
        reserve=_one_reserve(by_role["reserve_mw"]),
        of_units=of_units,
        of_weather=by_role["available_mw"],
        of_pollutants=by_role["emission_price"],
        of_fuels=of_fuels,
        unknown=by_role[SKIP],
        columns=columns,
    )


def _doubt_rows(block: Block, columns: list[Column], reading: Reading) -> None:
    """A few rows that each have an ID may as well be the loads of one period."""
    is_id = raw_words(columns[0].header)[-1:] == ["id"] and columns[0].key in ("name", "bus")
    if is_id and len(columns) == 2 and len(block.rows) < 24 and not block.is_stated:
        reading.warn(
            f"Each row of {block.name} is read as a period. If they are loads at one time, "
            "say that it holds buses."
        )


def _doubt_blanks(columns: list[Column], reading: Reading) -> None:
    """A spare column may be empty. An empty inflow, or a table of dates alone, has lost data."""
    blanks = [column for column in columns if _is_blank(column) and not column.is_answered]
    for column in blanks:
        if len(blanks) == len(columns) or mentions(column.header, "inflow"):
            reading.warn(f"{column.title} has no figures, so the case is read without it.")


def _is_blank(column: Column) -> bool:
    rows = column.values.block.rows
    return column.key == SKIP and all(row[column.position] is None for row in rows)


def _with_its_unit(
    column: Column, block: Block, columns: list[Column], finder: NameFinder, names: list[list[str]]
) -> tuple[Column, int] | None:
    """The column as a field of the unit that it names, and that unit's position."""
    is_plain = column.key in ("demand_mw", "reserve_mw", "reserve_max_mw")
    if block.kind == "periods" and (is_plain or column.header.isdecimal()):
        return None
    index = _unit_named(column, finder, names)
    key = _price_or_inflow(column, block, columns)
    if key and index is None:
        index = _owner(column, key, names)
    if index is None:
        return None
    is_whole_name = finder.find(column.header) == index and not column.is_answered
    if key is None:
        key = next(k for k in (column.key, block.kind, "available_mw") if k in UNIT_SERIES)
        is_whole_name &= not is_own_series(block)
    return replace(column, key=key, measure="" if is_whole_name else column.measure), index


def _fuel_priced(column: Column, block: Block, fuels: list[str], finder: NameFinder) -> str | None:
    """The fuel whose price a column holds, as Gas price ($/MMBtu) does."""
    if not fuels or is_own_series(block) or (column.is_answered and column.key != "fuel_price"):
        return None
    index = longest_name_in(column.header, [raw_words(fuel) for fuel in fuels])
    if index is None and len(fuels) == 1 and column.key == "fuel_price":
        index = 0
    if index is None or column.is_answered:
        return None if index is None else fuels[index]
    if column.measure and not fit(column.measure, "c1"):
        return fuels[index] if fit(column.measure, "fuel_price") else None
    # For a MWh, or with no measure, it may as well be the price of a unit's output.
    words = field_words(column.header) - field_words(fuels[index])
    says_price = bool(words) or block.speaks_of("price")
    is_units = finder.find(fuels[index]) is not None and not block.speaks_of("fuel")
    is_fuels = says_price and words <= {"price", "fuel", "cost"} and not is_units
    return fuels[index] if is_fuels else None


def _one_reserve(reserves: list[Column]) -> Column | None:
    reserves = [column for column in reserves if column.is_answered] or reserves
    if len(reserves) > 1:
        raise which_counts("The profile has several columns of reserve. Which counts?", reserves)
    return next(iter(reserves), None)


def _columns(block: Block, reading: Reading) -> list[Column]:
    columns = [c for c in headed_columns(block) if c.header or c.values.filled]
    if is_own_series(block):
        measure = "" if block.kind == "extra_price" else "MW"
        columns = [replace(c, key=SKIP, measure=measure if c.position else "") for c in columns]
    # Load H is an area's, and WindCF a capacity factor.
    columns = [replace(c, measure="") if c.measure in ("H", "CF", "cf") else c for c in columns]
    return with_answers(_with_weather_named(block, with_answers(columns, reading)), reading)


def _with_weather_named(block: Block, columns: list[Column]) -> list[Column]:
    """In a table that is called wind or sun, a column that is headed as mere power holds that."""
    bare = [c for c in columns if c.header and field_words(c.header) <= {"power", "value", "unit"}]
    if block.subject not in ("wind", "solar") or len(bare) != 1 or bare[0].is_answered:
        return columns
    return [replace(c, header=f"{block.subject} {c.header}") if c in bare else c for c in columns]


def _role(column: Column) -> str:
    """Of a column that names no unit."""
    header = column.header
    if column.is_answered:
        key = "available_mw" if column.key == "required_mw" else column.key
        return SKIP if key in (*_PRICE_OR_INFLOW, "fuel_price") else key
    if "electrical" in harmless_kinds(column) or _is_result(column):
        return SKIP
    if (said := mention_in(header.partition("/")[0])) and said.words & {"price", "tax", "cost"}:
        return SKIP if "wh" in header.lower() else "emission_price"
    if column.key == "demand_mw":
        numbers = column.values.numbers  # A first column may only number the loads.
        is_label = column.position == 0 and len(numbers) > 2 and set(numbers) == {1}
        return SKIP if is_label else column.key
    if column.key in ("reserve_mw", "reserve_max_mw") and not _is_no_power(column):
        return "reserve_mw"
    if not column.values.are_figures or _is_no_power(column):
        return SKIP
    if mentions(header, "reserve"):
        return "reserve_mw"
    if mentions(header, "load") and not mentions(header, "other"):
        return "demand_mw"
    return "available_mw" if _is_weather(column) else SKIP


def _is_weather(column: Column) -> bool:
    headers = map(str.lower, column.values.block.headers)
    is_sunday = column.header.lower() == "sun" and "sat" in headers
    return mentions(column.header, "wind", "solar") and not (is_sunday or _is_other(column))


def _is_no_power(column: Column) -> bool:
    measure = parse_measure(column.measure)
    return mentions(column.header, "price", "cost") or bool(measure and measure.has("money"))


def _is_result(column: Column) -> bool:
    """What some dispatch curtailed or used is not what there was to use."""
    words = raw_words(column.header)
    return bool(_RESULT.search(" ".join(words))) and {"before", "pre", "without"}.isdisjoint(words)


def _is_other(column: Column) -> bool:
    """Such as a wind speed, or the solar capacity that is installed."""
    words = set(words_of(column.header))
    if "factor" in raw_words(column.header) or words & {"available", "availability"}:
        return False
    return not words.isdisjoint(("other", "capacity", "installed"))


def _price_or_inflow(column: Column, block: Block, columns: list[Column]) -> str | None:
    """By the answer, the table's role, the header, or the name of a table that has no load."""
    if column.is_answered:
        return column.key if column.key in _PRICE_OR_INFLOW else None
    if block.kind != "periods":
        return block.kind if block.kind in ("extra_price", "inflow_mw") else None
    has_load = any(mentions(other.header, "load") for other in columns)
    title = "" if has_load else f"{block.sheet.name} {block.sheet.file}"
    if mentions(column.header, "inflow"):
        return "inflow_mw" if fit(column.measure or "MW", "inflow_mw") else None
    if mentions(title, "inflow"):
        return "inflow_mw"
    if column.measure:
        return "extra_price" if fit(column.measure, "extra_price") else None
    is_price = mentions(f"{column.header} {title}", "price", "cost")
    return "extra_price" if is_price and not mentions(column.header, "fuel") else None


def _owner(column: Column, key: str, names: list[list[str]]) -> int | None:
    """The unit that a price or an inflow names. A price that names none is the one market's."""
    if (index := longest_name_in(column.header, names)) is not None or key == "inflow_mw":
        return index
    markets = [n for n, name in enumerate(names) if not set(name).isdisjoint(_MARKETS)]
    is_bare = field_words(column.header) <= _PRICE_WORDS
    return markets[0] if len(markets) == 1 and (is_bare or column.is_answered) else None


def _unit_named(column: Column, finder: NameFinder, names: list[list[str]]) -> int | None:
    """By the whole header; or else by the longest name whose words the header holds in a row."""
    for text in (column.header, re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", column.header)):
        if (index := finder.find(text)) is not None:
            return index
    if mentions(column.header, "load", "reserve") or _is_no_power(column) or _is_other(column):
        return None
    is_result = _is_result(column) and not column.is_answered
    return None if is_result else longest_name_in(column.header, names)
