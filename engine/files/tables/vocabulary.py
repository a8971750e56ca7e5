"""The words that tables use, which are data: see resources/spellings.toml."""

from __future__ import annotations

import tomllib
import unicodedata
from functools import cache
from typing import Any

from engine.locations import RESOURCES


@cache
def _file() -> dict[str, Any]:
    return tomllib.loads((RESOURCES / "spellings.toml").read_text("utf-8"))


def folded(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    return "".join(
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )


def _entries(table: dict[str, str]) -> dict[str, list[str]]:
    return {
        meaning: [" ".join(folded(one).split()) for one in listed.split(",") if one.strip()]
        for meaning, listed in table.items()
    }


def spellings(section: str) -> dict[str, list[str]]:
    """Each meaning's spellings."""
    return _entries(_file()[section])


@cache
def meanings(section: str) -> dict[str, str]:
    """Each spelling's meaning. For `words`, over all the languages."""
    tables = _file()[section].values() if section == "words" else [_file()[section]]
    found: dict[str, str] = {}
    for table in tables:
        for meaning, listed in _entries(table).items():
            for spelling in listed:
                found.setdefault(spelling, meaning)
    return found
