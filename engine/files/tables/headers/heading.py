"""Splits a header into its field, its number and its measure."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from engine.files.tables.cells.numbers import Cell
from engine.files.tables.headers.catalogue import CATALOGUE, HARMLESS, UNIT_KEYS, fit, measures_for
from engine.files.tables.headers.measures import parse_measure, with_stroke
from engine.files.tables.headers.pollutants import mention_in
from engine.files.tables.headers.words import (
    mentions,
    squashed,
    without_accents,
    word_starts,
    words_of,
)
from engine.files.tables.vocabulary import meanings, spellings
from engine.schema.cost_curve import FUEL_USE_KEYS
from engine.schema.network import Line, Link
from engine.schema.tables import BUDGET_KEYS, SETTING_KEYS, STORAGE_KEYS, columns_of, keys_of

LETTERS = {
    "a": "a",
    "b": "b",
    "c": "c",
    "d": "d",
    "α": "alpha",
    "alfa": "alpha",
    "β": "beta",
    "γ": "gamma",
}
TIME_WORDS = frozenset(
    ("time", "clock", "date", "hour", "hr", "h", "period", "year", "month", "week", "day", "minute")
)
_TOO_ALIKE = (*STORAGE_KEYS, *BUDGET_KEYS, "inflow_mw", "duration_hours", "charge_mw")
"""So many headers nearly spell these that one which does is left out, and not asked about."""
_OWN_KEYS = (*UNIT_KEYS, *keys_of(columns_of(Line)), *keys_of(columns_of(Link)), *SETTING_KEYS)
_CALENDAR_SPAN = re.compile(
    r"(?i)(?<![a-z])(daily|weekly|monthly)"
    r"|(?:/ ?|(?<![a-z])(?:per|each|a)[ _])(day|week|month|d|wk|mo)(?![a-z])"
)
_SIGN_RULE = re.compile(r"(?i)(?=.*[-+±−–])(?:[-+±−–/,;=: ]|on|off|up|down|if|for|ve|or|line)+")
"""Such as (+on/-off), which explains a sign and is no measure."""
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")


@dataclass(frozen=True)
class Heading:
    key: str | None
    """The field, or a letter such as `a` whose meaning is still open."""
    measure: str = ""
    """As it was written; empty if none was."""
    number: int | None = None


@cache
def _known(section: str) -> dict[str | tuple[str, ...], str]:
    """Fields by their squashed spellings, and by their words in alphabetical order."""
    known: dict[str | tuple[str, ...], str] = {}
    spelt = spellings(section)
    if section == "fields":  # A field that has no spellings is still known by its label.
        spelt |= {key: [] for key in _OWN_KEYS if key not in spelt}
    for key, listed in spelt.items():
        field = None if section == "numbered" else CATALOGUE[key]
        own = [*field.labels, key.replace("_", " ")] if field else []
        if key in ("from", "to", *FUEL_USE_KEYS):  # Bare, these more often mean something else.
            own.pop()
        for phrase in (*own, *listed):
            known.setdefault(squashed(phrase), key)
            known.setdefault(tuple(sorted(words_of(phrase))), key)
    if section == "fields":
        for symbol, letter in LETTERS.items():
            for word in (symbol, letter):
                forms = (
                    word,
                    f"{word}i",
                    f"cost{word}",
                    f"{word}coefficient",
                    f"coefficient{word}",
                )
                known |= dict.fromkeys(forms, letter)
    return known


def _look_up(text: str) -> tuple[str | None, int | None]:
    words = words_of(text)
    for spelling in (squashed(text), tuple(sorted(words))):
        for section in ("fields", "series"):
            if key := _known(section).get(spelling):
                return key, None
    numbers = [word for word in words if word.isdigit()]
    if len(numbers) == 1 and len(numbers[0]) <= 2:
        rest = tuple(sorted(word for word in words if not word.isdigit()))
        return _known("numbered").get(rest), int(numbers[0])
    return None, None


def _energy_named(text: str, measure_text: str) -> str | None:
    """Many words name a store's size or a budget only beside a measure such as MWh, or hours."""
    measure = parse_measure(measure_text)
    key = _known("energies").get(tuple(sorted(words_of(text))))
    if measure and measure.dimension == {("time", 1)} and key == "capacity_mwh":
        return "duration_hours"
    return key if measure and measure.dimension == {("power", 1), ("time", 1)} else None


def _calendar_budget(header: str) -> Heading | None:
    """Such as Daily energy, Max energy per week (GWh) or Water limit (MWh/day)."""
    if not (said := _CALENDAR_SPAN.search(header)):
        return None
    word = (said[1] or said[2]).lower()
    span = meanings("spans").get(word) or {"d": "day", "wk": "week", "mo": "month"}.get(word, word)
    bare, stated = _stated(_CALENDAR_SPAN.sub(" ", header))
    for text, measure in _readings(bare):
        bound = _known("budgets").get(tuple(sorted(words_of(text))))
        given = f"{measure} {stated}".strip()
        if bound and (fit(given, bound) or (not given and mentions(text, "energy"))):
            return Heading(f"{span}_{bound}", given)
    return None


def _is_measure(text: str) -> bool:
    measure = parse_measure(text)
    return measure is not None and bool(measure.dimension or "/" in text)


def _stated(header: str) -> tuple[str, str]:
    """The header without its brackets, and what they say of the measure."""
    inside = [text.strip() for text in _BRACKETS.findall(header) if not _SIGN_RULE.fullmatch(text)]
    bare = _BRACKETS.sub(" ", header)
    remarks = [
        text
        for text in inside
        if _is_measure(text)
        or not (parse_measure(text) or _look_up(text)[0] or not text.strip("-–*0123456789 "))
    ]
    # "Linear (c)" and "Pmin (min)" name the field again.
    own = _look_up(bare)[0]
    remarks = [
        t
        for t in remarks
        if not (own and _look_up(t)[0] in (own, *LETTERS) and own.endswith(("_mw", "0", "1", "2")))
    ]
    if any(map(_is_measure, remarks)):  # Then mere words are no part of it.
        remarks = [
            t for t in remarks if parse_measure(t) or not re.fullmatch(r"[A-Za-z]+( [A-Za-z]+)+", t)
        ]
    return bare, " ".join(remarks)


@lru_cache(maxsize=16384)
def heading_of(header: Cell) -> Heading:
    """The field and the measure that a header spells, judged without its column's cells."""
    if not isinstance(header, str) or len(header) > 120:
        return Heading(None)
    header = re.sub(r"_\{[a-z]\}", "", without_accents(header))  # LaTeX's index of the unit.
    header = re.sub(r"(?i)^(gens?|units?)_(?=[a-d]$)", "", header)
    if header.strip() == "#":
        return Heading("name")
    mention = mention_in(header)
    if mention and (mention.per or mention.words <= meanings("emission_words").keys()):
        return Heading("emission")
    if budget := _calendar_budget(header):
        return budget
    bare, stated = _stated(header)
    # In ramp_mw_min, "ramp_mw" spells a field too, but its mw belongs to the measure.
    rates = [
        (t, m) for t, m in _readings(bare) if with_stroke(m) != m and fit(m, _look_up(t)[0] or "")
    ]
    for text, measure in (*rates, *_readings(bare)):
        said = f"{measure} {stated}".strip()
        if key := _energy_named(text, said):
            return Heading(key, said)
        key, number = _look_up(text)
        may_be_fuels = key == "fuel" or (key in ("c1", "equation") and not fit(said, "c1"))
        if may_be_fuels and fit(said, "fuel_price"):
            key = "fuel_price"
        if key is not None and not (stated and re.fullmatch(r"[A-Za-z](_[A-Za-z])+", measure)):
            is_each = words_of(measure)[:1] == ("per",) and len(words_of(measure)) == 1
            return Heading(key, stated if is_each and stated else said, number)
    if key := _look_up(header)[0]:
        return Heading(key)
    # The last letter of "North" is no hour, nor that of "N.Y.C." a cent.
    measures = (one for _, one in _readings(bare) if re.search(r"[A-Za-z]{2}|[^A-Za-z\s.]", one))
    return Heading(None, stated or next(measures, ""))


def _readings(bare: str) -> Iterator[tuple[str, str]]:
    """The ways to take a measure off a header's end or its start."""
    signs = re.findall(r"[%$€£¢]", bare)
    if not signs:
        yield bare, ""
    number = found[0] if (found := re.search(r"[\s_]\d{1,2}\s*$", bare)) else ""
    text = bare.removesuffix(number)
    cuts = word_starts(text)
    for cut in reversed(cuts[1:]):
        is_within_measure = re.search(r"[/$€£¢%]\W*$", text[:cut])
        if is_within_measure or re.fullmatch(r"(?i)[^\W\dhw]\W*", text[cut:]):
            continue  # The P of Fuel_P is no penny, nor the C of EffC a cent.
        if _is_measure(text[cut:]) or re.fullmatch(r"(?i)per[\s_]unit\s*", text[cut:]):
            yield text[:cut] + number, text[cut:].strip()
    for cut in cuts[1:]:
        if re.fullmatch(r"(?i)([kmg]w|%)[\s_]*", text[:cut]):
            yield text[cut:] + number, text[:cut].strip(" _")
    if glued := re.fullmatch(r"(.{3,}?)([kmg]w|mwh|pu|hr?)\s*", text):
        yield glued[1], glued[2]
    # What follows a sign of money or a stroke is a measure, even if it is not one that we know.
    if unknown := re.fullmatch(r"(.+?)([$€£].*|\s\S+/.*|[\s_]per[\s_].*)", text):
        yield unknown[1], unknown[2].strip(" _")
    if signs:
        yield bare, "".join(signs)


@lru_cache(maxsize=4096)
def field_words(header: str) -> frozenset[str]:
    """A header's words, without its measure and any numbers."""
    text = _BRACKETS.sub(" ", without_accents(header[:120]))
    text = text.strip().removesuffix(heading_of(header).measure) or text
    words = (meanings("abbreviations").get(word, word) for word in words_of(text))
    return frozenset(" ".join(w for w in words if not w.isdigit() and w != "clock").split())


@cache
def _phrases_in(table: str) -> list[tuple[str, str | frozenset[str]]]:
    return [
        (key, one[1:] if one.startswith("@") else frozenset(words_of(one, table)))
        for key, listed in spellings(f"tables.{table}.fields").items()
        for one in listed
    ]


@lru_cache(maxsize=4096)
def headings_in(table: str, header: str) -> dict[int, Heading]:
    """What a header may spell in one kind of table, by the order in which those are listed."""
    usual = heading_of(header)
    readings = dict(_readings_in(table, without_accents(header[:120])))
    found = {}
    for rank, (key, phrase) in enumerate(_phrases_in(table)):
        measure = readings.get(phrase) if isinstance(phrase, frozenset) else None
        if phrase == usual.key:
            found[rank] = Heading(key, usual.measure)
        elif measure and (fit(measure, key) or key == HARMLESS):
            found[rank] = Heading(key, measure)
        elif measure == "" and not (phrase == {"unit"} and measures_for(key)):
            found[rank] = Heading(key)
    return found


def _readings_in(table: str, header: str) -> Iterator[tuple[frozenset[str], str]]:
    """Its words and its measure. Those in brackets count, and "daily" is part of the measure."""
    stated = [text for text in _BRACKETS.findall(header) if _is_measure(text)]
    bare = _BRACKETS.sub(lambda found: "" if found[1] in stated else f" {found[1]} ", header)
    whole = [("unit", bare)] if _is_measure(bare) and len(bare) > 1 else []
    for text, measure in (*_readings(bare), *whole):
        words = frozenset(words_of(text, table))
        spans = words & meanings("spans").keys()
        parts = (measure, *stated, *(f"/{meanings('spans')[word]}" for word in spans))
        yield (
            words - spans,
            " ".join(parts[: None if "/" not in header else 1 + len(stated)]).strip(),
        )


def key_of(header: Cell) -> str | None:
    """The field that a header spells; None if it spells none."""
    return heading_of(header).key


def is_time_header(header: Cell) -> bool:
    """Whether it heads dates, times or periods' numbers, as Hour does and Load by hour does not."""
    if not isinstance(header, str) or len(header) > 80:
        return False
    key = None if squashed(header) == "timeperiod" else key_of(header)
    words = words_of(_BRACKETS.sub(" ", header))
    is_other = mentions(header, "load", "reserve", "wind", "solar", "price", "forecast", "other")
    return (
        key in (None, "start_time")
        and not is_other
        and not TIME_WORDS.isdisjoint(words[:1] + words[-1:])
    )


def may_head_price(header: str) -> bool:
    """Among fuels, whether it speaks of a price in any words, as Delivered price does."""
    measure = parse_measure(heading_of(header).measure or header)
    says_so = mentions(header, "price", "cost") or bool(measure and measure.has("money"))
    return says_so and not (mention_in(header) or is_time_header(header))


def near_miss(header: str) -> str | None:
    """The field that an unknown header is probably a misspelling of."""
    if not header or re.search(r"(?i)\bq|q(min|max)|shut|emiss", header):
        return None
    if re.search("(?i)prohibit|forbid", header):
        return "zones_mw"
    known = {
        spelling: key for spelling, key in _known("fields").items() if isinstance(spelling, str)
    }
    close = difflib.get_close_matches(squashed(_BRACKETS.sub("", header))[:40], known, 1, 0.87)
    # Another word that we know is no slip of the pen: "Max up time" is not "Min up time".
    words = set(words_of(header)) & {"max", "average", "cost"}
    label = CATALOGUE[known[close[0]]].label if close and known[close[0]] in CATALOGUE else ""
    if close and known[close[0]] in _TOO_ALIKE:
        return None
    return known[close[0]] if label and words <= set(words_of(f"{label} {close[0]}")) else None
