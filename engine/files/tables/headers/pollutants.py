"""Headers such as `CO2 (t/MWh)`, `Emissions NOX Lbs/MMBTU` and `Carbon price`."""

from __future__ import annotations

import re
from typing import NamedTuple

from engine.files.tables.headers.words import raw_words, without_accents

UNNAMED = "Emissions"
_NAMES = {
    r"co2[ _-]?e(q)?|ghg": "CO2e",
    r"co2|carbon": "CO2",
    r"nox": "NOx",
    r"so2": "SO2",
    r"sox": "SOx",
    r"ch4|methane": "CH4",
    r"n2o": "N2O",
    r"pm[ _]?10": "PM10",
    r"pm[ _]?2[.,_]?5": "PM2.5",
    r"mercury": "Hg",
}
_NAMES_BESIDE_EMISSIONS = {"co": "CO", r"part(iculates?)?|pm": "PM", r"vocs?": "VOC", "hg": "Hg"}
TON = "ton"
"""Short or metric? It converts to neither."""
_MASSES = {
    **dict.fromkeys(("t", "tonne", "tonnes"), "t"),
    **dict.fromkeys(("ton", "tons"), TON),
    "shortton": "short ton",
    "longton": "long ton",
    **dict.fromkeys(("lb", "lbs"), "lb"),
    **{label: label for label in ("g", "kg", "kt")},
}
TONNES_IN = {"g": 1e-6, "kg": 1e-3, "t": 1.0, "kt": 1e3, "lb": 4.5359237e-4}
TONNES_IN |= {"short ton": 0.90718474, "long ton": 1.0160469088}
_KINDS_OF_TON = {"short": "shortton", "us": "shortton", "long": "longton", "metric": "tonne"}
_KIND_OF_TON = re.compile(rf"(?i)(?<![a-z])({'|'.join(_KINDS_OF_TON)})[ _-]?ton(?:ne)?s?(?![a-z])")
_AMOUNT = re.compile(
    rf"(?i)(?<![a-z])({'|'.join(_MASSES)})[\s_.]*(?:(?:/|(?<![a-z])per(?![a-z]))[\s_]*([^()\[\]]+))?[\s)\]]*$"
)


class Mention(NamedTuple):
    """What a header or a label says of a pollutant, such as CO2 (kg/MWh)."""

    pollutant: str
    mass: str
    """`TON`, or one of `TONNES_IN`; empty if it states none."""
    per: str
    """What follows the stroke."""
    words: frozenset[str]
    """The rest of its words."""


def with_tons_joined(text: str) -> str:
    """With one word for a kind of ton, such as shortton for "short tons"."""
    return _KIND_OF_TON.sub(lambda found: _KINDS_OF_TON[found[1].lower()], text)


def mention_in(text: str) -> Mention | None:
    """None if it speaks of no pollutant."""
    text = re.sub(r"(?<=[a-z\d])p(?=GJ|MWh|MMBtu)", " /", without_accents(text))
    text = re.sub(r"(?i)(?<!per)_(?=[kmg]wh|gj|mmbtu)", " /", text) if "/" not in text else text
    names = _NAMES | _NAMES_BESIDE_EMISSIONS if re.search("(?i)emis", text) else _NAMES
    for pattern, name in names.items():
        whole = rf"(?i)(?<![a-z])({'|'.join(_MASSES)})?(?:{pattern})(?![a-z\d])"
        rest, found = re.subn(whole, r"\1 ", text)
        if found:
            return with_amount(name, rest)
    return with_amount(UNNAMED, text) if re.search("(?i)emiss?i", text) else None


def with_amount(pollutant: str, text: str) -> Mention:
    """The mention of a known pollutant, with any mass and divisor that the text states."""
    text = with_tons_joined(text)
    found = _AMOUNT.search(text)
    words = frozenset(raw_words(text[: found.start()] if found else text))
    if found is None:
        return Mention(pollutant, "", "", words)
    return Mention(pollutant, _MASSES[found[1].lower()], (found[2] or "").strip(), words)
