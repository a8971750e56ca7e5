"""The examples that come with the application, grouped by what they show."""

from __future__ import annotations

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from engine.files.json_text import read_json
from engine.locations import EXAMPLES, RESOURCES


class Example(NamedTuple):
    path: Path
    name: str
    line: str
    """What it shows."""


def _example(stem: str, line: str) -> Example:
    path = EXAMPLES / f"{stem}.json"
    return Example(path, read_json(path)["name"], line)


@cache
def grouped_examples() -> dict[str, list[Example]]:
    """By the group's title, in the order of the index."""
    index = tomllib.loads((RESOURCES / "examples.toml").read_text(encoding="utf-8"))
    return {
        title: [_example(stem, line) for stem, line in lines.items()]
        for title, lines in index.items()
    }
