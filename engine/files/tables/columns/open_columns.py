"""Questions about columns of units that the evidence leaves open, likeliest answers first."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

from engine.files.reading import Choice, Question
from engine.files.tables.blocks import Block
from engine.files.tables.columns.accounting import is_harmless, rule_named
from engine.files.tables.columns.column import Column, answer_for
from engine.files.tables.columns.evidence import LIKELY, fits_cells
from engine.files.tables.headers.catalogue import (
    BURN_NOTHING,
    CATALOGUE,
    HARMLESS,
    IMPORT_KEYS,
    POINT_KEYS,
    PRICED_KEYS,
    SIZE_KEYS,
    SKIP,
    STORE_SIZE_KEYS,
    TEXT_KEYS,
    fit,
    measures_for,
)
from engine.files.tables.headers.heading import key_of, near_miss
from engine.files.tables.headers.measures import parse_measure
from engine.files.tables.headers.words import mentions, words_of
from engine.files.tables.kinds import KINDS
from engine.wording import listing, quoted

Weights = Counter[str]
MOST_OFFERED = 8
MOST_C_RATE = 4
_RATES = {"heat_rate", "efficiency", "point_average", "point_increment"}
_WAYS = ("charge_efficiency", "discharge_efficiency", "round_trip_efficiency")
_ENERGY_COSTS = {"c1", "equation", *_RATES, *POINT_KEYS}
_STARTS = {key for key in IMPORT_KEYS if "start" in key and key != "start_mw"}
# The fields that say the same as each, in other terms.
_EQUIVALENTS: dict[str, Collection[str]] = {
    **dict.fromkeys(("p_max_mw", "total_mw"), SIZE_KEYS),
    **dict.fromkeys(("heat_rate", "efficiency"), _ENERGY_COSTS),
    **dict.fromkeys(("ramp_up_mw", "ramp_down_mw"), ("ramp_mw",)),
    "c1": {*_ENERGY_COSTS, "fuel_price"},
    "c0": ("equation", "no_load_fuel", *POINT_KEYS),
    "c2": _ENERGY_COSTS - {"c1"},
    "ramp_mw": ("ramp_up_mw", "ramp_down_mw"),
    "start_cost": _STARTS,
    "prev_hours": ("was_on", "state_hours"),
}


def is_vacant(key: str, keys: Collection[str]) -> bool:
    """Whether a table with those fields still lacks this one."""
    if key == "fuel_price" and _RATES.isdisjoint(keys):
        return False
    return {key, *_EQUIVALENTS.get(key, ())}.isdisjoint(keys)


def ask_about_doubts(
    columns: list[Column], weights: list[Weights], elsewhere: Collection[str]
) -> None:
    """Raise a question if any column is in doubt. One answer can settle all that are unknown."""
    keys = {*elsewhere, *(column.key for column in columns)}
    doubts = {}
    for column in (c for c in columns if not (c.is_answered or c.key == HARMLESS)):
        ranked = [(k, w) for k, w in weights[column.position].most_common() if is_vacant(k, keys)]
        if column.key in IMPORT_KEYS:
            _ask_if_misfit(column, [key for key, weight in ranked if weight > 0])
            _ask_if_unsaid(column, keys)
        elif likely := _likely_fields(column, ranked, keys):
            doubts[column] = likely
        else:
            _ask_if_whole_cost(column, columns)
    if doubts:
        raise _which_fields(doubts)


def _likely_fields(column: Column, ranked: list[tuple[str, int]], keys: set[str]) -> list[str]:
    if column.values.block.kind == "stores" and "efficiency" in words_of(column.header, "stores"):
        vacant = [key for key in _WAYS if key not in keys]
        return vacant if len(vacant) > 1 else []
    likely = [k for k, weight in ranked if weight >= LIKELY and k not in ("name", *POINT_KEYS)]
    if likely:
        return likely if SIZE_KEYS.isdisjoint(likely) else []  # Sizes have their own question.
    meant = None if key_of(column.header) or is_harmless(column) else near_miss(column.header)
    return [meant] if meant in IMPORT_KEYS and meant not in (*keys, "name", "kind") else []


def _which_fields(doubts: dict[Column, list[str]]) -> Question:
    """It asks about the first, and offers the likeliest field for each of them at once."""
    first = next(iter(doubts))
    question = _which_field(f"What does the column {first.title} hold?", first, doubts[first])
    offers: dict[str, dict[str, str]] = {}
    for column, likely in doubts.items():
        if key := next((key for key in likely if is_vacant(key, offers)), None):
            offers[key] = column.offer(key)
    if len(offers) > 1:
        answers, meanings = zip(*(one.popitem() for one in offers.values()), strict=True)
        all_at_once = Choice("column", answers[0], answers[1:])
        question.options = {all_at_once: ";\n".join(meanings)} | question.options
    return question


def _which_field(text: str, column: Column, keys: list[str]) -> Question:
    choices = {answer: words for key in keys for answer, words in column.offer(key).items()}
    return Question(text, "column", choices | column.offer_to_skip)


def _ask_if_misfit(column: Column, others: list[str]) -> None:
    if not fits_cells(column, column.key):
        cells = listing([quoted(cell) for cell in dict.fromkeys(column.values.filled)], 3)
        raise _which_field(
            f"{column.title} would be read as {CATALOGUE[column.key].label}, but it holds {cells}. "
            f"What is it?",
            column,
            [key for key in others if fits_cells(column, key)],
        )


def _ask_if_whole_cost(column: Column, columns: list[Column]) -> None:
    """A total for each MWh that is more than the costs that were read."""
    parts = [other for other in columns if other.key in _ENERGY_COSTS or other.key == "vom"]
    is_total = mentions(column.header, "total") and mentions(column.header, "cost")
    if is_total and fit(column.measure or "?", "c1") and {c.key for c in parts} <= {"c1", "vom"}:
        read = sum(sum(part.values.numbers) for part in parts)
        if parts and sum(column.values.numbers) > 1.02 * read:
            text = (
                f"{column.title} is more than {listing([c.title for c in parts])}. Does it count?"
            )
            raise _which_field(text, column, ["c1"])


def _ask_if_unsaid(column: Column, others: set[str]) -> None:
    """Headers that mean different things to different authors."""
    is_stores_p0 = column.values.block.kind == "stores" and "0" in words_of(column.header)
    if column.key == "p_prev_mw" and is_stores_p0 and not column.values.are_zero:
        text = f"Is {column.title} a limit on a store's power, or its output before the run?"
        keys = [key for key in ("p_max_mw", "charge_mw") if is_vacant(key, others)]
        raise _which_field(text, column, [*keys, "p_prev_mw"])
    if column.measure:
        return
    is_plain_cost = mentions(column.header, "cost") and not mentions(
        column.header, "marginal", "incremental"
    )
    if column.key == "point_price" and is_plain_cost:
        raise Question(
            f"Is {column.title} the cost of an hour at its point, or a price up to it?",
            "column",
            {
                column.answer(column.key, "$/h"): "the cost of an hour",
                column.answer(column.key, "$/MWh"): "a price for each MWh",
            },
        )
    is_rate = column.key == "charge_mw" and mentions(column.header, "rate")
    if is_rate and 0 < column.values.largest <= MOST_C_RATE:
        text = f"Is {column.title} in MW, or a multiple of the store's energy?"
        raise _which_field(text, column, ["charge_mw", "power_to_energy"])
    # c2 is the quadratic term to some authors, and only the second term to others.
    is_numbered = column.key in ("c2", "c3") and re.match(r"(?i)[ac]_?\d\b", column.header)
    if is_numbered and column.values.typical_size >= 1:
        raise Question(
            f"The column {column.title} is very large for {CATALOGUE[column.key].label}. "
            "Which power of P does each cost column multiply?",
            "columns",
        )


def ask_for_what_is_missing(
    columns: list[Column], weights: list[Weights], elsewhere: Collection[str]
) -> None:
    block = columns[0].values.block
    keys = [*elsewhere, *(column.key for column in columns)]

    def ask(text: str, key: str, others: dict[Choice, str] | None = None) -> Question:
        def merit(column: Column) -> tuple[int, float]:
            size = column.values.typical_size if key == "p_max_mw" else 0.0
            return max(weights[column.position][key], 0), size

        likely = [column for column in columns if not is_harmless(column)]
        likely = [c for c in likely if block.kind == "stores" or not rule_named(c)]
        return which_column(text, sorted(likely, key=merit, reverse=True), [key], others)

    if keys.count("low_mw") != keys.count("high_mw"):
        lone = [column for column in columns if column.key in ("low_mw", "high_mw")]
        choices = {answer_for(lone, SKIP): "leave them out"} if lone else {}
        raise Question("The zones' columns do not come in pairs.", "column", choices)
    if block.kind == "details" and not block.speaks_of("cost"):
        return
    if SIZE_KEYS.isdisjoint(keys) and not {*STORE_SIZE_KEYS} <= {*keys}:
        raise ask("No column is known to hold the maximum output. Which does?", "p_max_mw")
    if block.kind == "stores":
        if {*STORE_SIZE_KEYS, "max_mwh", "max_energy_mwh", "power_to_energy"}.isdisjoint(keys):
            lasts = {_assumed(block, f"duration_hours={n}"): f"each lasts {n} h" for n in (2, 4, 8)}
            raise ask(
                "No column is known to hold the stores' energy. Which does?", "capacity_mwh", lasts
            )
        return
    if {*PRICED_KEYS, "fuel_price"}.isdisjoint(keys) and not _all_burn_nothing(columns):
        free = {_assumed(block, "c1=0"): "none, as they cost nothing"}
        raise ask("No column is known to hold a cost. Which does?", "c1", free)
    rate = next((column for column in columns if column.key in ("heat_rate", "efficiency")), None)
    if rate and "fuel_price" not in keys:
        raise ask(
            f"{rate.title} needs a fuel price, and no column is known to hold one. Add a column, "
            'or a table headed "Fuel" and "Price ($/MBtu)", or choose:',
            "fuel_price",
            {
                Choice("column", rate.answer(SKIP)): f"leave out {rate.title}",
                _assumed(block, "fuel_price=1 $/MBtu"): "one price for all fuel, to change later",
            },
        )


def _assumed(block: Block, answer: str) -> Choice:
    return Choice("assume", f"{block.name}/{answer}" if block.sheet.title else answer)


def _all_burn_nothing(columns: list[Column]) -> bool:
    block = columns[0].values.block
    labels = [column.position for column in columns if column.key in ("name", "kind", "fuel")]
    texts = (" ".join([block.subject, *map(row.text, labels)]) for row in block.sample)
    return all(mentions(text, *BURN_NOTHING) for text in texts)


def which_column(
    text: str, columns: list[Column], keys: Sequence[str], others: dict[Choice, str] | None = None
) -> Question:
    """For a field that a table lacks. It offers the spare columns, and to do without the table."""
    block = columns[0].values.block if columns else None
    known = KINDS[block.kind].keys if block else ()
    spare = [c for c in columns if c.key not in known and not c.is_answered and c.values.filled]
    offers = [column.offer(key) for column in spare for key in keys if _could_be_in(column, key)]
    choices = {a: words for offer in offers[:MOST_OFFERED] for a, words in offer.items()}
    without = block.offer(SKIP) if block and block.sheet.title else {}
    return Question(text, "column" if choices else "columns", choices, (others or {}) | without)


def _could_be_in(column: Column, key: str) -> bool:
    """Authors are loose about what money is for, but do not write MW for money."""
    if key in TEXT_KEYS or not column.values.are_figures:
        return key in TEXT_KEYS
    if key in ("fuel_price", *SIZE_KEYS) and min(column.values.numbers, default=0.0) < 0:
        return False
    measure = parse_measure(column.measure)
    is_money = "$" in next(iter(measures_for(key)), "")
    return not (measure and measure.dimension) or measure.has("money") == is_money
