"""How much speaks for each field that a column of units might hold.

Each kind of evidence yields fields with weights, and `weigh` adds them up. None knows of any file.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache

from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.columns.accounting import (
    harmless_kinds,
    is_harmless,
    is_owning_cost,
    rule_named,
)
from engine.files.tables.columns.column import Column
from engine.files.tables.headers.catalogue import (
    CATALOGUE,
    GUESSABLE_KEYS,
    POINT_KEYS,
    SIZE_KEYS,
    STORE_SIZE_KEYS,
    SWITCH_KEYS,
    TEXT_KEYS,
    fit,
)
from engine.files.tables.headers.heading import field_words
from engine.files.tables.headers.measures import parse_measure
from engine.files.tables.headers.words import mentions, raw_words, words_of
from engine.files.tables.vocabulary import meanings, spellings
from engine.schema.cost_curve import COST_KEYS
from engine.schema.tables import STORAGE_KEYS

Claims = Iterator[tuple[str, int]]
SPELT = 6
SURE = 4
LIKELY = 3
SOME = 2
SLIGHT = 1
RULED_OUT = -10
MOST_CYCLING_COST_PER_MWH = 2000
"""A store's cost beyond this is that of building it."""
# What else people mean by each field's headers.
_HOMONYMS = {
    "equation": ("c1", "c0"),
    "name": ("count",),
    "zones_mw": ("bus",),
    "online": ("prev_hours", "was_on", "available_share", "available_mw", "p_max_mw"),
    "must_run": ("required_mw",),
    "final_mwh": ("end_rule",),
    "low_mw": ("p_min_mw",),
    "high_mw": ("p_max_mw",),
    "discharge_efficiency": ("efficiency",),
    "prev_hours": ("was_on",),
    "cold_hours": ("cold_after",),
    "efficiency": ("round_trip_efficiency",),
}
# Measures that say what a column is, whatever its words are.
_TELLING = (
    *(("c1", "$/MWh"), ("c2", "$/MW^2/h"), ("c2", "$/MW^2"), ("c0", "$/h")),
    *(("heat_rate", "MBtu/MWh"), ("heat_rate", "GJ/MWh"), ("heat_rate", "Gcal/MWh")),
    *(("fuel_price", "$/MBtu"), ("fuel_price", "$/GJ"), ("fuel_price", "$/Gcal")),
    ("fuel_price", "$/MWh_th"),
    *((key, per) for key in ("ramp_mw", "ramp_up_mw", "ramp_down_mw") for per in ("MW/h", "%/h")),
)


def weigh(column: Column, columns: list[Column]) -> Counter[str]:
    """A header that spells a field is only weighed against what else it is used for."""
    weights: Counter[str] = Counter()
    is_spelt = column.key in CATALOGUE
    proposals = _by_spelling(column) if is_spelt else (*_by_words(column), *_by_measure(column))
    for key, weight in (*proposals, *_by_place(column, columns)):
        weights[key] += weight
    for key in list(weights):
        weights[key] += _by_kind_of_cells(column, key) + (0 if is_spelt else _by_fit(column, key))
    for evidence in (
        _curve_or_price,
        _hours_or_switch,
        _power_or_switch,
        _count_or_name,
        _ranges,
        _by_neighbours,
        _factor_or_measure,
        _of_stores,
    ):
        for key, weight in evidence(column, columns):
            if key in weights:
                weights[key] += weight
    if not is_spelt and column.values.are_figures and not column.values.are_zero:
        for key in _hinted(column):
            weights[key] = max(weights[key], LIKELY)
    return weights


def _hinted(column: Column) -> Iterator[str]:
    """The fields for which some authors write its header, though others mean something else."""
    if "electrical" in harmless_kinds(column):
        return
    for key, listed in spellings("hints").items():
        may_fit = "/" not in column.measure or fit(column.measure, key)
        if may_fit and _terse(column.header) in map(_terse, listed):
            yield key


def _terse(header: str) -> frozenset[str]:
    return field_words(header) | {*re.findall(r"\d+", header.partition("(")[0])}


def _by_spelling(column: Column) -> Claims:
    yield column.key, SPELT
    for key in _HOMONYMS.get(column.key, ()):
        yield key, SURE


@cache
def _phrases() -> dict[str, list[frozenset[str]]]:
    listed = spellings("fields")
    return {
        key: [frozenset(words_of(one)) for one in (CATALOGUE[key].label, *listed[key])]
        for key in GUESSABLE_KEYS
    }


def _by_words(column: Column) -> Claims:
    """A header that holds a field's words among others."""
    words = field_words(column.header)
    block = column.values.block
    if words == {"power"} and block.kind != "details":
        yield "p_max_mw", SURE
    elif words == {"power"} and block.speaks_of("initial", "previous"):
        yield "p_prev_mw", SURE
    if len(column.header) <= 3 and 0 < column.values.largest < 0.3 and not is_harmless(column):
        yield "c2", SOME  # Little else is both so small and so tersely headed.
    if "cost" in words:
        yield "c1", SLIGHT
    for key, phrases in _phrases().items():
        held = [phrase for phrase in phrases if phrase <= words and max(map(len, phrase)) > 2]
        if key.startswith("min_") and "min" not in words:
            held = [phrase for phrase in held if phrase == words]  # There are other down times.
        if words in held or (key in COST_KEYS and words - {"a", "b", "c"} in held):
            yield key, SURE
        elif held:
            yield key, LIKELY if max(map(len, held)) > 1 else SLIGHT


def _by_measure(column: Column) -> Claims:
    measure = parse_measure(column.measure or column.header)
    for key, text in _TELLING:
        if measure and (telling := parse_measure(text)) and measure.dimension == telling.dimension:
            yield key, SLIGHT if column.measure else LIKELY


def _by_place(column: Column, columns: list[Column]) -> Claims:
    """Distinct words in the first column are names. P1 and Cost1 among points are points."""
    cells = column.values.filled
    is_first = not any(other.values.filled for other in columns[: column.position])
    are_names = len(set(cells)) == len(cells) > 0 and not column.values.are_figures
    if is_first and column.key not in CATALOGUE and are_names:
        yield "name", SURE
    numbered = re.fullmatch(r"(power|cost) (?:\w\w+ )?\d+", " ".join(words_of(column.header)))
    if numbered and column.key in ("p_prev_mw", *COST_KEYS) and _has_points(columns):
        yield "point_mw" if numbered[1] == "power" else "point_price", SPELT + SOME


def fits_cells(column: Column, key: str) -> bool:
    """A few bad cells are faults in those cells. Most of them are a fault in the guess."""
    values = column.values
    if len(values.filled) < 2 or key in (
        *TEXT_KEYS,
        "equation",
        "heat_rate",
        "zones_mw",
        "emission",
    ):
        return True
    return values.switch_share >= 0.5 if key in SWITCH_KEYS else values.are_figures


def _by_kind_of_cells(column: Column, key: str) -> int:
    if key in (*TEXT_KEYS, "equation"):
        return 0
    if column.key not in CATALOGUE and (not column.values.are_figures or column.values.are_zero):
        return RULED_OUT
    is_dated = column.values.are_dates or column.measure.lower().startswith(("y", "month"))
    if key in (*SWITCH_KEYS, "prev_hours") and is_dated:
        return RULED_OUT
    return SLIGHT if fits_cells(column, key) else -LIKELY


@cache
def _meaningful_words() -> frozenset[str]:
    phrases = (phrase for phrases in _phrases().values() for phrase in phrases)
    words = {word for phrase in phrases for word in phrase if len(word) > 1}
    return frozenset((*words, *meanings("harmless"), *meanings("qualifiers")))


def _by_fit(column: Column, key: str) -> int:
    """Of a guess: whether the measure suits it, and what the header's further words say."""
    if key in ("name", *POINT_KEYS):
        return 0
    if rule_named(column) or is_owning_cost(column):
        return RULED_OUT
    further = field_words(column.header).difference(*_phrases()[key])
    foreign = further & _meaningful_words()
    weight = -SURE * len(foreign) - SLIGHT * max(len(further - foreign) - 2, 0)
    if column.measure and parse_measure(column.measure):
        weight += SOME if fit(column.measure, key) else -LIKELY
    return weight


def _curve_or_price(column: Column, columns: list[Column]) -> Claims:
    is_hourly = fit(column.measure or "?", "c0") and any(other.key == "c1" for other in columns)
    if column.key == "equation":
        yield "c0", SLIGHT if is_hourly and re.search("/|_|per", column.measure) else RULED_OUT
    cells = column.values.filled if column.key == "equation" else []
    says_curve = mentions(column.header, "equation", "curve", "function")
    if cells and all(map(looks_numeric, cells)) and not says_curve:
        yield "equation", -SOME
    elif column.key == "equation":
        yield "c1", RULED_OUT


def _hours_or_switch(column: Column, _: list[Column]) -> Claims:
    """Signed whole numbers are hours in a state. Noughts and ones are not."""
    values = column.values
    if column.key == "online" and not (
        values.are_figures and mentions(column.header, "availability")
    ):
        yield "available_share", RULED_OUT
    elif column.key == "online" and not values.are_whole:
        yield "online", RULED_OUT
    if column.key == "online" and not fit(column.measure or "h", "prev_hours"):
        yield "prev_hours", RULED_OUT
    elif column.key == "online":
        is_signed = values.are_whole and min(values.numbers) < 0 and values.typical_size > 1
        yield "prev_hours", LIKELY if is_signed else -LIKELY
    elif column.key == "prev_hours" and not column.measure and values.switch_share == 1:
        yield "was_on", LIKELY


def _power_or_switch(column: Column, columns: list[Column]) -> Claims:
    """No switch is in MW. With no other size, what is available is the unit's maximum."""
    if column.key not in SWITCH_KEYS:
        return
    is_power = fit(column.measure, "required_mw" if column.key == "must_run" else "p_max_mw")
    if is_power:
        yield from ((key, RULED_OUT) for key in (*SWITCH_KEYS, "available_share"))
    else:
        yield from ((key, -LIKELY) for key in ("required_mw", "available_mw", "p_max_mw"))
    is_sized = column.values.block.kind == "details" or any(c.key in SIZE_KEYS for c in columns)
    yield "p_max_mw" if is_sized else "available_mw", RULED_OUT
    if not mentions(column.header, "available", "availability"):
        yield from (("available_mw", RULED_OUT), ("p_max_mw", RULED_OUT))


def _count_or_name(column: Column, columns: list[Column]) -> Claims:
    """Beside another name, "Units" counts them, unless it merely numbers the rows."""
    if column.key != "name" or sum(other.key == "name" for other in columns) < 2:
        return
    numbers = column.values.numbers
    repeats = len(set(numbers)) < len(numbers)
    says_count = mentions(column.header, "units") or (mentions(column.header, "number") and repeats)
    if says_count and numbers != list(range(1, len(numbers) + 1)):
        yield "count", LIKELY


def _ranges(column: Column, columns: list[Column]) -> Claims:
    """A mere "Zone" with no ranges of MW is a zone of the map. A mere "Low" may be a limit."""
    is_bare = len(field_words(column.header)) == 1 and "poz" not in column.header.lower()
    keys = {other.key for other in columns}
    are_zones = {"low_mw", "high_mw"} <= keys and not SIZE_KEYS.isdisjoint(keys)
    if column.key in ("low_mw", "high_mw") and not (are_zones or mentions(column.header, "zone")):
        limit = _HOMONYMS[column.key][0]
        yield from ((key, RULED_OUT) for key in {column.key, limit} & {column.key, *keys})
    cells = (str(cell).removesuffix(".0") for cell in column.values.filled)
    if column.key == "zones_mw" and is_bare and not any(re.search(r"\d\D+\d", c) for c in cells):
        yield "zones_mw", RULED_OUT


def _by_neighbours(column: Column, columns: list[Column]) -> Claims:
    keys = [other.key for other in columns]
    if "state_hours" in keys and mentions(column.header, "status"):
        yield "was_on", LIKELY
    if "hot_after" in keys or "warm_after" in keys:
        yield "cold_after", LIKELY
    if "no_load_fuel" in keys and mentions(column.header, "incremental"):
        yield "heat_rate", SURE
    if not _has_points(columns):
        yield from ((key, RULED_OUT) for key in POINT_KEYS)
    measure = parse_measure(column.measure)
    if measure and measure.dimension and sum(key in SIZE_KEYS for key in keys) > 1:
        # Beside a size in MW, one in MWh is a store's, and one in starts a day is no size.
        yield from ((key, RULED_OUT) for key in SIZE_KEYS if not fit(column.measure, key))


def _factor_or_measure(column: Column, columns: list[Column]) -> Claims:
    """A mere factor gives way to a column that has the same thing in a real measure."""
    factor = parse_measure("factor")
    if parse_measure(column.measure) != factor:
        return
    for other in columns:
        measure = other.measure or "MW" * ("mw" in raw_words(other.header))
        if measure and parse_measure(other.measure) != factor and not other.values.are_zero:
            for key, weight in weigh(other, columns).items():
                if weight >= LIKELY and fit(measure, key):
                    yield from ((one, RULED_OUT) for one in (key, *_HOMONYMS.get(key, ())))


def _of_stores(column: Column, columns: list[Column]) -> Claims:
    """An efficiency that only stores have is theirs. A volume of water is no energy."""
    size_keys = (*STORE_SIZE_KEYS, "power_to_energy", "max_energy_mwh", "max_mwh")
    sizes = [other.values.by_row for other in columns if other.key in size_keys]
    if column.key in ("efficiency", "discharge_efficiency"):
        rows = zip(column.values.by_row, *sizes, strict=True)
        is_theirs = sizes and all(any(size) for cell, *size in rows if cell is not None)
        yield "round_trip_efficiency", LIKELY if is_theirs else RULED_OUT
        keys = {other.key for other in columns}
        if "fuel_price" in keys and "charge_efficiency" not in keys and not sizes:
            yield "discharge_efficiency", RULED_OUT
    if column.key not in CATALOGUE and column.values.block.kind == "stores":
        yield "efficiency", RULED_OUT
    if column.key in ("c1", "equation") and column.values.block.kind == "stores":
        found = fit(column.measure or "$/MWh", "c1")
        if not found or found[0].scale * column.values.typical_size > MOST_CYCLING_COST_PER_MWH:
            yield from (("c1", RULED_OUT), ("equation", RULED_OUT))
    if mentions(column.header, "limit") and not column.is_answered:
        yield "inflow_mw", RULED_OUT  # The most that could flow in is not what does.
    if column.key in (*STORAGE_KEYS, "max_mwh", "duration_hours", "inflow_mw", "charge_mw"):
        is_unfit = column.measure and not fit(column.measure, column.key)
        if is_unfit or not column.values.are_figures:
            yield column.key, RULED_OUT


def _has_points(columns: list[Column]) -> bool:
    keys = [column.key for column in columns]
    are_several = keys.count("point_mw") > 1 and columns[0].values.block.kind != "stores"
    return "point_mw" in keys and (are_several or "point_price" in keys)
