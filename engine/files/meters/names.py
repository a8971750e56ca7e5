"""Which unit a meter's title means, and in what measure it reads."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from engine.files.tables.names import NameFinder, from_text
from engine.files.tables.vocabulary import folded

_MEASURE = re.compile(r"(?i)(?<![^\W\d_])[kmg]wh?(?![^\W\d_])")
_FILLER = re.compile(r"[kmg]wh?|output|meter(ed)?|net|gross|actual|generation|power|avg|no|unit")
_FLOW_SIGNS = {"discharge": 1, "discharging": 1, "charge": -1, "charging": -1, "pumping": -1}
LEAST_LIKENESS = 0.85


class Match(NamedTuple):
    """A unit, by its position."""

    unit: int
    is_guess: bool = False
    flow: int = 0
    """For a store with a meter each way: 1 for what it gives, and -1 for what it takes."""


def measure_in(text: str) -> str | None:
    """Such as `kWh`, if a title has a measure of power or of energy in it."""
    found = _MEASURE.search(text)
    return found[0] if found else None


class MeterNames:
    """`TURBINE_01 (MW)` is Turbine 1. `Turb 1`, `T1` and `Turbin 1` are guesses at it."""

    def __init__(self, names: Sequence[str]) -> None:
        self._finder = NameFinder(names)
        self._by_numbers: dict[tuple[int, ...], list[tuple[int, list[str]]]] = defaultdict(list)
        for index, name in enumerate(names):
            words, numbers = _parts(name)
            self._by_numbers[numbers].append((index, words))
        self._found: dict[str, Match | None] = {}

    def match(self, title: str) -> Match | None:
        """None if it is like no unit's name, or like several."""
        if title not in self._found:
            self._found[title] = self._match(title)
        return self._found[title]

    def _match(self, title: str) -> Match | None:
        if (index := self._finder.find(title)) is not None:
            return Match(index)
        if not re.search(r"[^\W\d_]", title):
            return None
        words, numbers = _parts(from_text(title))
        flow = _FLOW_SIGNS.get(words[-1], 0) if len(words) > 1 else 0
        letters = "".join(words[:-1] if flow else words)
        candidates = self._by_numbers.get(numbers, [])
        same = [index for index, own in candidates if "".join(own) == letters]
        like = same or [index for index, own in candidates if _is_like(letters, own, numbers)]
        return Match(like[0], not same, flow) if len(like) == 1 else None


def _parts(title: str) -> tuple[list[str], tuple[int, ...]]:
    text = folded(title)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLER.fullmatch(word)]
    return words, tuple(map(int, re.findall(r"\d{1,18}", text)))


def _is_like(letters: str, words: list[str], numbers: tuple[int, ...]) -> bool:
    name = "".join(words)
    if not letters or not name:
        return False
    are_initials = letters == "".join(word[0] for word in words) and bool(numbers or words[1:])
    is_short_for = len(letters) > 2 and name.startswith(letters)
    return (
        are_initials or is_short_for or SequenceMatcher(a=letters, b=name).ratio() >= LEAST_LIKENESS
    )
