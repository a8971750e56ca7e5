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
_GIVES = re.compile(
    r"discharg(e|ed|ing)|export(s|ed)?|exp|out|outflow|deliver(ed|y)|del|inject(ed|ion)"
    r"|generat(ed|ing)|sent|einspeisung|abgabe|entladung|entladen"
)
_TAKES = re.compile(
    r"charg(e|ed|ing)|import(s|ed)?|imp|in|input|inflow|received|rec|withdraw(n|al)"
    r"|pump(ed|ing)|consum(ed|ption)|bezug|ladung|laden"
)
_IN_MEASURE = re.compile(r"(?i)(?<![^\W\d_])in[ _]+[kmg]wh?(?![^\W\d_])")
_OUTPUT = re.compile(r"(?i)output|generation")
_OPPOSITE_OF_OUTPUT = re.compile(r"(?i)input|consum|pump")
LEAST_LIKENESS = 0.85


class Match(NamedTuple):
    """A unit, by its position."""

    unit: int
    is_guess: bool = False
    flow: int = 0
    """For a unit with a meter each way: 1 for what it gives, and -1 for what it takes."""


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

    def matches(self, titles: Sequence[str]) -> list[Match | None]:
        """Of a whole sheet, where a title may tell its direction only beside its opposite.

        `BESS in kWh` is the net figure unless there is a `BESS out kWh`, and so is `BESS output`
        unless there is a `BESS input`.
        """
        found = [self.match(title) for title in titles]
        named = [(n, titles[n], one) for n, one in enumerate(found) if one]
        giving = {one.unit for _, _, one in named if one.flow > 0}
        fed = {
            one.unit
            for _, title, one in named
            if one.flow < 0 and _OPPOSITE_OF_OUTPUT.search(title)
        }
        for position, title, one in named:
            if not one.flow and one.unit in fed - giving and _OUTPUT.search(title):
                found[position] = one._replace(flow=1)
            elif one.flow < 0 and one.unit not in giving:
                plain = self.match(_IN_MEASURE.sub("", title))
                found[position] = plain or one
        return found

    def _match(self, title: str) -> Match | None:
        if (index := self._finder.find(title)) is not None:
            return Match(index)
        if not re.search(r"[^\W\d_]", title):
            return None
        words, numbers = _parts(from_text(title))
        candidates = self._by_numbers.get(numbers, [])
        if _IN_MEASURE.search(title) and any(_flow_of(word) for word in words if word != "in"):
            words = [word for word in words if word != "in"]
        whole = "".join(words)
        is_own_name = any("".join(own) == whole for _, own in candidates)
        flow, words = (0, words) if is_own_name else _without_flow(words)
        letters = "".join(words)
        same = [index for index, own in candidates if "".join(own) == letters]
        like = same or [index for index, own in candidates if _is_like(letters, own, numbers)]
        return Match(like[0], not same, flow) if len(like) == 1 else None


def is_about(title: str, name: str) -> bool:
    """Whether a title has all of a unit's name in it, as `BESS A+` has."""
    words, numbers = _parts(title)
    own_words, own_numbers = _parts(name)
    return bool(own_words) and {*own_words, *own_numbers} <= {*words, *numbers}


def _flow_of(word: str) -> int:
    return 1 if _GIVES.fullmatch(word) else -1 if _TAKES.fullmatch(word) else 0


def _without_flow(words: list[str]) -> tuple[int, list[str]]:
    """The direction that the last or the first word tells, and the words of the name."""
    if len(words) > 1:
        for word, rest in ((words[-1], words[:-1]), (words[0], words[1:])):
            if flow := _flow_of(word):
                return flow, [one for one in rest if one != "energy"] or rest
    return 0, words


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
