"""The manual's glossary, for tooltips to draw on."""

from __future__ import annotations

import re
from functools import cache

from engine.locations import ROOT

MOST_ENTRIES = 2


@cache
def _entries() -> list[tuple[re.Pattern[str], str]]:
    """For each entry that has words in bold: what finds them, and its sentence."""
    page = (ROOT / "docs" / "reference" / "glossary.md").read_text("utf-8")
    entries = []
    for words, meaning in re.findall(r"^\| (\*\*.+?) \| (.+) \|$", page, re.MULTILINE):
        terms = re.findall(r"\*\*(.+?)\*\*", words)
        spellings = (term if term.isupper() else f"(?i:{term})" for term in terms)
        name = f"{terms[0]} ({terms[1]})" if terms[0].isupper() and terms[1:] else terms[0]
        entries.append((re.compile(rf"\b(?:{'|'.join(spellings)})s?\b"), f"{name}: {meaning}."))
    return entries


def explanations(text: str) -> list[str]:
    """The entries for the first few of the field's words in a text."""
    found = ((match.start(), entry) for words, entry in _entries() if (match := words.search(text)))
    return [entry for _, entry in sorted(found)[:MOST_ENTRIES]]
