"""A measure, such as cents/kWh, as a dimension and a scale."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache

from engine.files.tables.cells.numbers import tidy
from engine.files.tables.vocabulary import folded, meanings, spellings

Dimension = frozenset[tuple[str, int]]

# Each is so many of its dimensions' own measures: MW, hours, whole money, and for fuel MBtu (a
# million Btu), GJ, Gcal, MWh, tonnes and cubic metres. spellings.toml has their other spellings.
# fmt: off
_ATOMS: dict[str, tuple[float, str]] = {
    "w": (1e-6, "power"), "kw": (1e-3, "power"), "mw": (1, "power"), "gw": (1e3, "power"),
    "万kw": (10, "power"), "万kwh": (10, "power time"),
    "wh": (1e-6, "power time"), "kwh": (1e-3, "power time"), "mwh": (1, "power time"),
    "gwh": (1e3, "power time"), "twh": (1e6, "power time"),
    "s": (1 / 3600, "time"), "min": (1 / 60, "time"), "h": (1, "time"), "d": (24, "time"),
    "week": (168, "time"), "yr": (1, "year"), "month": (1 / 12, "year"), "period": (1, "period"),
    "%": (0.01, "share"), "pu": (1, "share"), "rad": (1, ""), "start": (1, ""), "k": (1e3, ""),
    "money": (1, "money"),
    "cent": (0.01, "money"), "pence": (0.01, "money"), "mills": (1e-3, "money"),
    "btu": (1e-6, "btu"), "kbtu": (1e-3, "btu"), "mmbtu": (1, "btu"), "therm": (0.1, "btu"),
    "kj": (1e-6, "joule"), "mj": (1e-3, "joule"), "gj": (1, "joule"), "tj": (1e3, "joule"),
    "kcal": (1e-6, "calorie"), "mcal": (1e-3, "calorie"), "gcal": (1, "calorie"),
    "kwhth": (1e-3, "thermal"), "mwhth": (1, "thermal"),
    "g": (1e-6, "mass"), "kg": (1e-3, "mass"), "t": (1, "mass"), "lb": (4.5359237e-4, "mass"),
    "shortton": (0.90718474, "mass"),
    "ton": (1, "ton"),  # Short or metric? It converts to neither.
    "l": (1e-3, "volume"), "m3": (1, "volume"), "nm3": (1, "volume"),
    "gal": (3.785411784e-3, "volume"), "bbl": (0.158987294928, "volume"),
    "cf": (0.028316846592, "volume"), "mcf": (28.316846592, "volume"),
    "": (1, ""),
}
# fmt: on
GJ_PER = {"btu": 1.05505585262, "joule": 1.0, "calorie": 4.1868, "thermal": 3.6}
YEAR_HOURS = 8760
FUEL_MEASURES = {
    "btu": "MBtu",
    "joule": "GJ",
    "calorie": "Gcal",
    "thermal": "MWh_th",
    "mass": "t",
    "volume": "m3",
    "ton": "ton",
}


@dataclass(frozen=True)
class Measure:
    """A unit of measure, such as $/MWh: what it measures, and its size in our own units."""

    dimension: Dimension
    scale: float = 1.0
    currency: str = ""

    def has(self, dimension: str) -> bool:
        return any(name == dimension for name, _ in self.dimension)


@cache
def _spellings() -> tuple[dict[str, str], re.Pattern[str]]:
    known = {atom: atom for atom in _ATOMS if atom}
    known |= {one: atom for one, atom in meanings("measures").items() if atom != "/"}
    for label, others in spellings("currencies").items():
        known |= dict.fromkeys((folded(label), *others), label)
    longest_first = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    return known, re.compile(rf"({longest_first})(?:\^?(-?[123])(?!\d))?|(\d+)")


@lru_cache(maxsize=4096)
def parse_measure(text: str) -> Measure | None:
    """None if any part is unknown. All that follows the first stroke divides."""
    text = with_stroke(folded(tidy(text))).replace("m^3", "m3").replace("_", " ")
    text = re.sub(r"^\W*(per[ -]?unit|p\. ?u\b\.?)|\bp\.u\.?", "pu", text)
    text = re.sub(rf"\b({'|'.join(_words_for_per())})\b", "/", text)
    text = re.sub(r"(?<=[^\s/])p(?=(gj|[km]wh?|mmbtu|hr?|min)$)", "/", text)  # As in $pGJ.
    text = re.sub(r"\b(19|20)\d\d\b|(?<=\d),(?=000)", "", text)  # The year of a price.
    text = re.sub(r"\b([km]?wh?)[ -]?th\b", r"\1th", text).replace("'000", "1000")
    text = re.sub(r"\bmetric[ -]ton(ne)?s?\b", "t", re.sub(r"\bshort[ -]tons?\b", "shortton", text))
    if len(text) > 60 or re.search(r"10\s*\^|\de-?\d|[x×]\s*\d", text):
        return None  # Whether the figures were multiplied, or are to be, is anyone's guess.
    powers: Counter[str] = Counter()
    scale = 1.0
    currency = ""
    for position, part in enumerate(text.split("/")):
        for word in re.split(r"[\s*·⋅×.,;()\[\]]+|-(?!\d)", part):
            atoms = _atoms(word)
            if atoms is None:
                return None
            for atom, exponent in atoms:
                size, dimensions = (
                    (float(atom), "") if atom.isdigit() else _ATOMS.get(atom, (1, "money"))
                )
                if not size:
                    return None
                if dimensions == "money" and atom not in _ATOMS:
                    currency = atom
                    if powers["money"]:  # Such as EUR ct.
                        continue
                elif dimensions == "money" and powers["money"]:
                    dimensions = ""
                currency = "£" if atom == "pence" else currency
                exponent = -exponent if position else exponent
                scale *= size**exponent
                powers.update(dict.fromkeys(dimensions.split(), exponent))
    return Measure(frozenset((name, n) for name, n in powers.items() if n), tidied(scale), currency)


def with_stroke(text: str) -> str:
    """An underscore between two measures is "per", as in usd_mwh, but not as in eur_ct."""
    if "_" not in text or re.search(r"(?i)/|_(k|1000|per)_", text):  # Thousands of which?
        return text
    spaced = text.replace("_", " ")
    for at in (found.start() for found in re.finditer("_", text[:60])):
        left = parse_measure(spaced[:at])
        right = parse_measure(spaced[at:])
        if left and right and left.dimension and right.dimension and not right.has("money"):
            return f"{spaced[:at]}/{spaced[at + 1 :]}"
    return text


@cache
def _words_for_per() -> list[str]:
    return spellings("measures")["/"]


def _atoms(word: str) -> list[tuple[str, int]] | None:
    known, pattern = _spellings()
    found = list(pattern.finditer(word))
    if sum(len(one[0]) for one in found) != len(word):
        return None
    atoms = [(one[3] or known[one[1]], int(one[2] or 1)) for one in found]
    # Almost any word can be spelt with the shortest measures.
    weak = sum(len(one[0]) == 1 and one[0].isalpha() and one[0] not in "hk" for one in found)
    return (
        None
        if len(found) > 3 or (weak and len(found) > 1 and not re.search(r"[\d$€£]", word))
        else atoms
    )


def tidied(value: float) -> float:
    """Without the dust of binary arithmetic, so that 2.5 cents/kWh is 25 $/MWh to the last
    digit.
    """
    return float(f"{value:.14g}")
