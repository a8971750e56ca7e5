"""The words of a header or a name, as spellings.toml understands them."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache

from engine.files.tables.cells.numbers import tidy
from engine.files.tables.vocabulary import meanings, spellings

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_PHRASES = {
    r"['’]s\b": "",
    r"o\s*(&|and|\+|_|y)\s*m(?![a-z])": "om",
    r"start[\s_-]?up": "start",
    r"\bat 0?0:00|\b(start|beginning) of (the )?(day|run|week)": "initial",
    r"^\s*(cost|fuel)[\s_]+per[\s_]+start": r"start \1",
    r"\bend of (the )?(day|run|week)": "final",
    r"state[\s_-]*(of)?[\s_-]*(charge|energy)|(?-i:S[Oo]C)": "soc",
    r"shut[\s_-]?down": "stop",
    r"[cs]o[2₂]|(?<![a-z])nox": "emission",
}
# Elsewhere in such a table these words are passed over, as in "Starts on" and "Back in service".
_PHRASES_IN = {"outages": {r"^\s*(date|time)[\s_]+(on|in)([\s_]+service)?\s*$": r"\1 back"}}


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKD", tidy(text).replace("ß", "ss").replace("×", "x"))
    return "".join(c for c in text if not unicodedata.combining(c))


def squashed(text: str) -> str:
    """Only its letters and digits, in lower case and without accents, to compare spellings."""
    return re.sub(r"[\W_]", "", without_accents(text).lower())


def word_starts(text: str) -> list[int]:
    """Where a word or a sign begins."""
    return [found.start() for found in re.finditer(rf"{_WORD.pattern}|[^\w\s]", text)]


def raw_words(text: str) -> list[str]:
    """Its words as written, in lower case, before `words_of` gives them their meanings."""
    return [word.lower() for word in _WORD.findall(without_accents(text))]


@cache
def _glued() -> re.Pattern[str]:
    part = f"({'|'.join(sorted(meanings('glued'), key=len, reverse=True))})"
    return re.compile(f"{part}{part}{part}?")


def _unglued(word: str) -> list[str]:
    """The words in such as TOTALDEMAND."""
    found = None if word in meanings("words") else _glued().fullmatch(word)
    return [part for part in found.groups() if part] if found else [word]


@cache
def _known_in(table: str) -> dict[str, str]:
    own = meanings(f"tables.{table}.words")
    usual = meanings("words").items()
    return {one: " ".join(own.get(w, w) for w in words.split()) for one, words in usual} | own


@lru_cache(maxsize=16384)
def words_of(text: str, table: str = "") -> tuple[str, ...]:
    """What each word stands for, in that kind of table, without those that are passed over."""
    for pattern, word in (_PHRASES | _PHRASES_IN.get(table, {})).items():
        text = re.sub(pattern, f" {word} ", text, flags=re.IGNORECASE)
    known = _known_in(table)
    raw = [part for word in raw_words(text) for part in _unglued(word)]
    words = tuple(part for word in raw for part in known.get(word, word).split())
    return words or (() if {*raw} <= meanings("particles").keys() else ("unit",))


def mentions(text: str, *words: str) -> bool:
    """Whether any of its words means one of these, in any spelling or language that we know."""
    return not set(words).isdisjoint(words_of(text))


def names_areas(header: str) -> bool:
    return not {*raw_words(header), *words_of(header)}.isdisjoint(spellings("loads")["area"])


def longest_name_in(
    text: str, names: list[list[str]], *, may_be_number: bool = False
) -> int | None:
    """The position of the name whose words the text holds in a row. None if two are as long."""
    header = f" {' '.join(raw_words(text))} "
    held = [
        (len(name), n)
        for n, name in enumerate(names)
        if name and (may_be_number or not "".join(name).isdecimal())
        if f" {' '.join(name)} " in header
    ]
    longest = [index for size, index in held if size == max(held)[0]]
    return longest[0] if len(longest) == 1 else None
