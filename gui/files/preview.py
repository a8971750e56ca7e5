"""What some files make with some answers, and the answers that are remembered for a layout."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.errors import InputError
from engine.files.importing import read_case_data
from engine.files.reading import Answers, Choice, Question, Reading
from engine.files.sources import Source
from engine.files.tables.headers.catalogue import CATALOGUE, SKIP
from engine.files.tables.kinds import KIND_NAMED, KINDS
from engine.wording import quoted
from gui.widgets import preferences

# The others are about one file's contents, and not about how it is laid out.
_REMEMBERED = (
    "columns",
    "column",
    "cost_order",
    "fuel_price",
    "date_order",
    "currency",
    "sheet",
    "table",
    "assume",
    "repeats",
)

Fit = Callable[[dict[str, Any]], dict[str, Any]]


@dataclass(frozen=True)
class Preview:
    sources: Sequence[Source]
    base: dict[str, Any] | None
    reading: Reading
    data: dict[str, Any] | None = None
    error: InputError | None = None
    unanswered_layout: str = ""
    """Answers can change what the tables are, but the next file will come without them."""
    as_read: dict[str, Any] | None = None
    """What `data` was before it was fitted."""
    fit: Fit | None = None
    """Makes of what is read the case that importing it will leave."""

    @staticmethod
    def of(
        sources: Sequence[Source],
        base: dict[str, Any] | None = None,
        answers: Answers | None = None,
        fit: Fit | None = None,
    ) -> Preview:
        reading = Reading(answers or Answers(network=True))
        try:
            data = read_case_data(sources, reading, base=base)
        except InputError as error:
            if (
                answers is None and reading.with_network
            ):  # Its lines are at fault, and can be left out.
                without = Preview.of(sources, base, Answers(), fit)
                without.reading.notice(f"The network is left out. {error}")
                return without
            return Preview(sources, base, reading, error=error, fit=fit)
        return Preview(sources, base, reading, fit(data) if fit else data, as_read=data, fit=fit)

    def answered(self, answers: Answers) -> Preview:
        again = Preview.of(self.sources, self.base, answers, self.fit)
        return replace(again, unanswered_layout=self.unanswered_layout or self._layout)

    def refusal_of(self, choice: Choice) -> str:
        """What to tell the user if a table or a column is not read as they chose; else nothing."""
        subject, _, meaning = choice.value.rpartition("=")
        key = meaning.partition(":")[0]
        tables = self.reading.tables
        if choice.answer == "table" and subject in tables and tables[subject].kind != key:
            wanted = KINDS[KIND_NAMED[key]].label
            return f"{subject} is not read as {quoted(wanted)}: its columns do not fit that."
        columns = (one for table in tables.values() for one in table.columns.values())
        column = next((one for one in columns if one.label == subject), None)
        if choice.answer != "column" or column is None or column.key == key:
            return ""
        if key not in (*CATALOGUE, SKIP):
            return ""
        start = f"{quoted(column.header or subject, 60)} is not "
        if any(warning.startswith(start) for warning in self.reading.warnings):
            return ""  # The reader has given its own reason.
        if key == SKIP:
            return f"{start}left out: the table cannot be read without it."
        return (
            f"{start}taken as the {CATALOGUE[key].label.lower()}: its header and cells do not fit "
            "that in this kind of table. Rename it in the file, or change what the table holds."
        )

    @property
    def _layout(self) -> str:
        """Empty for a table without headers, which could be any other of its width."""
        tables = self.reading.tables.values()
        first = next((one for one in tables if one.kind == "units"), next(iter(tables), None))
        headers = [column.header for column in first.columns.values()] if first else []
        digest = hashlib.sha256(json.dumps([headers, len(self.sources)]).encode()).hexdigest()
        return f"layouts/{digest[:24]}" if any(headers) else ""

    def remember(self) -> None:
        kept = {key: value for key in _REMEMBERED if (value := getattr(self.reading.answers, key))}
        layout = self.unanswered_layout or self._layout
        if layout and (kept or preferences.text(layout)):
            preferences.store(layout, json.dumps(kept))

    def as_remembered(self) -> Preview | None:
        """With the answers that were last given for this layout, if they still fit."""
        try:
            kept = json.loads(preferences.text(self._layout) if self._layout else "")
            given: dict[str, Any] = {
                k: tuple(v) if isinstance(v, list) else v for k, v in kept.items()
            }
            again = self.answered(Answers(**given))
        except (ValueError, TypeError, AttributeError, LookupError):
            return None
        return (
            again if kept and (again.error is None or isinstance(again.error, Question)) else None
        )
