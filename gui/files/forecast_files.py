"""The files that a system's forecasts have come from, so that the next day can come from them too.

They are kept among the preferences, by the names of the system's units. So they outlast saving and
opening again, and no case file holds a path of this computer.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from engine.files.reading import Answers, Reading
from engine.files.sources import Source, sources_at
from engine.model.case import Case
from gui.widgets import preferences

MOST_FILES = 4


class ForecastFile(NamedTuple):
    """One import: its paths, the role that they were given, if any, and the user's answers."""

    paths: tuple[Path, ...]
    role: str
    answers: Answers
    given_at_s: float = 0.0
    """When the user last chose it."""

    @property
    def name(self) -> str:
        return (self.paths[0] if len(self.paths) == 1 else self.paths[0].parent).name

    def sources(self) -> list[Source]:
        """As the files now are. Raises `InputError` if they are gone."""
        return [replace(one, role=self.role) for path in self.paths for one in sources_at(path)]


def forecast_files(case: Case) -> list[ForecastFile]:
    """The latest first."""
    return _known(_key(unit.name for unit in case.units))


def remember_forecast_file(
    data: dict[str, Any], paths: Sequence[Path], reading: Reading, role: str = ""
) -> None:
    """`data` is the case that the files made, or went into. A saved day is no forecast."""
    demand = data.get("demand_mw")
    units = data.get("units")
    if not (paths and isinstance(demand, list) and isinstance(units, list)):
        return
    hours = data.get("period_hours")
    if (
        role
        or reading.is_import
        or len(demand) * (hours if isinstance(hours, int | float) else 1) > 24
    ):
        names = (str(unit.get("name")) for unit in units if isinstance(unit, dict))
        remember(names, ForecastFile(tuple(paths), role, reading.answers))


def remember(names: Iterable[str], file: ForecastFile) -> None:
    """For the system whose units have these names."""
    key = _key(names)
    file = file._replace(paths=tuple(path.resolve() for path in file.paths))
    file = file._replace(given_at_s=time.time())
    files = [file, *(one for one in _known(key) if one.paths != file.paths)][:MOST_FILES]
    records = [
        [[*map(str, one.paths)], one.role, asdict(one.answers), one.given_at_s] for one in files
    ]
    preferences.store(key, json.dumps(records))


def _key(names: Iterable[str]) -> str:
    digest = hashlib.sha256(json.dumps(sorted(name.strip() for name in names)).encode())
    return f"forecasts/{digest.hexdigest()[:24]}"


def _known(key: str) -> list[ForecastFile]:
    files = []
    with contextlib.suppress(ValueError, TypeError, AttributeError):  # None, or another release's.
        for paths, role, kept, *given in json.loads(preferences.text(key)):
            answers: dict[str, Any] = {
                name: tuple(one) if isinstance(one, list) else one for name, one in kept.items()
            }
            files.append(
                ForecastFile(tuple(map(Path, paths)), role, Answers(**answers), *map(float, given))
            )
    return files
