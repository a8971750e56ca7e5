"""Units' names on their way through a spreadsheet."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence

_STARTS_FORMULA = ("=", "+", "-", "@", "\t", "\r", "'")


def as_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.startswith(_STARTS_FORMULA) else text


def from_text(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_STARTS_FORMULA) else text


def _loosely(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return name.lstrip("0") if name.isdigit() else name  # A spreadsheet turns 007 into 7.


class NameFinder:
    """Finds a unit by its name: exactly, or else ignoring case and spacing if that is unique."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: index for index, name in enumerate(names)}
        counts = Counter(map(_loosely, names))
        self._loose = {_loosely(n): i for i, n in enumerate(names) if counts[_loosely(n)] == 1}

    def find(self, text: str) -> int | None:
        for name in (from_text(text), text):
            if name in self._exact:
                return self._exact[name]
        return self._loose.get(_loosely(from_text(text)))
