"""What a column's header means."""

from __future__ import annotations

import difflib
import re
from functools import lru_cache

from engine.files.tables.numbers import Cell, tidy
from engine.model.fields import FIELDS

LETTERS = {"a": "a", "b": "b", "c": "c", "d": "d", "α": "alpha", "β": "beta", "γ": "gamma"}
_UNITS = re.compile(r"(in)?(mw|kw|gw|mwh|mwperh|mwh2|mw2h|mw2|mwhr|mwmin|pu|h|hr|usd|usdh|usdmwh)$")
_ZONE_END = re.compile(
    r"(?:zones?|poz|pz|z|prohibitedzone)\d{0,2}"
    r"(?:(low|lower|lo|l|min|from|start)|(high|upper|hi|h|u|up|max|to|end))\d{0,2}"
)


def _squash(text: str) -> str:
    return re.sub(r"[\W_]", "", tidy(text).lower().replace("×", "x"))


_KEYS = {
    spelling: field.key
    for field in reversed(FIELDS.values())
    for spelling in (*field.spellings.split(), _squash(field.label), _squash(field.key))
}
_KEYS |= {
    spelling: letter
    for symbol, letter in LETTERS.items()
    for word in (symbol, letter)
    for spelling in (word, f"{word}i", f"cost{word}", f"{word}coefficient", f"coefficient{word}")
}
_KEYS["unit"] = "name"


@lru_cache(maxsize=4096)
def key_of(header: Cell) -> str | None:
    """The field that a header names, or a letter such as `a` whose meaning is still open."""
    if not isinstance(header, str) or len(header) > 80:
        return None
    bare = _squash(re.sub(r"\(.*?\)|\[.*?\]|[,/]\s*[kMG]W.*|\$.*", "", header))
    for word in (bare, _UNITS.sub("", bare), _squash(header)):
        if word in _KEYS:
            return _KEYS[word]
        if end := _ZONE_END.fullmatch(word):
            return "low_mw" if end[1] else "high_mw"
        if re.fullmatch(r"(zone|poz|prohibitedzone)\d{1,2}", word):
            return "zones_mw"
    return "name" if header.strip() == "#" else None


def near_miss(header: str) -> str | None:
    """The field that an unknown header is probably a misspelling of."""
    if not header or re.search(r"(?i)\bq|q(min|max)|start|shut|time|emiss", header):
        return None
    if re.search("(?i)prohibit|forbid", header):
        return "zones_mw"
    close = difflib.get_close_matches(_squash(header)[:40], _KEYS, 1, 0.85)
    return _KEYS[close[0]] if close and _KEYS[close[0]] in FIELDS else None


def measure_of(header: str) -> str:
    """The unit of measure in a header, in lower case; empty if it states none."""
    text = tidy(header).lower()
    stated = re.search(r"[(\[](.*)[)\]]", text) or re.search(
        r"[_ ,/]([kmg]w\b.*|p\.?u\.?|%)$", text
    )
    return stated[1].replace(" ", "") if stated else ""


def megawatts_per(header: str) -> float | None:
    """How many MW one of a column's units is; None where that cannot be known."""
    measure = measure_of(header)
    if re.search(r"%|^p\.?u|perunit", measure):
        return None
    return {"kw": 1e-3, "gw": 1e3}.get(measure[:2], 1.0)
