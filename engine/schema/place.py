"""A place in an input, which reads values there and notes what is wrong with them."""

from __future__ import annotations

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from engine import limits
from engine.errors import InputError, Problem, refusal
from engine.wording import figure, quoted

LIKENESS = 0.6
"""The least share of letters in common at which a known key is offered for an unknown one."""


@dataclass(frozen=True)
class Place:
    """Where in a case a value is being read. Its problems are noted here, and not raised."""

    problems: list[Problem]
    title: str = ""
    unit: int | None = None
    part: str = ""
    item: int | None = None
    names_keys: bool = True
    """Whether messages give a field's key too, for someone who edits the file and not tables."""
    labels: Mapping[str, str] | None = None
    """What messages call some fields."""
    periods: int = 1

    def of(self, title: str, unit: int | None = None) -> Place:
        """Another place in the same input."""
        return Place(
            self.problems, title, unit, "", None, self.names_keys, self.labels, self.periods
        )

    def name(self, key: str, words: str = "") -> str:
        """A field in a sentence: by its column, or by `words`, and perhaps by its key."""
        words = words or (self.labels or {}).get(key, key)
        return f"{words} ({key})" if self.names_keys and words != key else words

    def within(self, part: str, item: int | None, title: str = "") -> Place:
        return replace(
            self, part=part, item=item, title=", ".join(filter(None, (self.title, title)))
        )

    def report(self, field: str, message: str, *, is_notice: bool = False) -> None:
        text = f"{self.title}: {message}" if self.title else message[0].upper() + message[1:]
        self.problems.append(Problem(text, field, self.unit, self.part, self.item, is_notice))

    def number(
        self,
        value: object,
        field: str,
        least: float = -math.inf,
        *,
        name: str = "",
        is_whole: bool = False,
    ) -> float:
        """The value as a number. A bad one is reported and reads as NaN, which fails no test."""
        most = limits.POWER_MW if field.endswith("_mw") else limits.COEFFICIENT
        if value is None:
            fault = "is missing"
        elif isinstance(value, bool) or not isinstance(
            value, int | float | np.integer | np.floating
        ):
            fault = f"must be a number, not {quoted(value)}"
        elif isinstance(value, float | np.floating) and not math.isfinite(value):
            fault = f"must be a finite number, not {value}"
        elif not -most <= cast(float, value) <= most:
            fault = f"is too large: the limit is {most:g}"
        elif float(value) < least:
            fault = f"is {figure(float(value))}, but cannot be below {figure(least)}"
        elif is_whole and not float(value).is_integer():
            fault = f"must be a whole number, not {value}"
        else:
            return float(value)
        self.report(field, f"{name or self.name(field)} {fault}.")
        return math.nan

    def text(self, value: object, field: str, most: int = limits.TEXT_LENGTH) -> str:
        if value is None:
            return ""
        if not isinstance(value, str):
            self.report(field, f"{field} must be text in quotes, not {quoted(value)}.")
        elif len(value) > most:
            self.report(field, f"{self.name(field)} is longer than {most:,} characters.")
        elif any(
            (c < " " and c not in "\t\n\r") or "\ud800" <= c <= "\udfff" or c in "\ufffe\uffff"
            for c in value
        ):
            self.report(field, f"{self.name(field)} holds a control character or a broken one.")
        else:
            return value
        return ""

    def label(self, value: object, field: str) -> str:
        """A name, which for a bus is often a whole number."""
        return self.text(quoted(value) if type(value) is int else value, field).strip()

    def switch(self, value: object, field: str) -> bool:
        if not isinstance(value, bool):
            choices = "true or false" if self.names_keys else "yes or no"
            self.report(field, f"{self.name(field)} must be {choices}, not {quoted(value)}.")
        return value is True

    def items(self, value: object, field: str, most: int, words: str = "") -> list[Any]:
        """The value as a list. A missing one is empty."""
        if value is None:
            return []
        if not isinstance(value, list | tuple):
            self.report(field, f"{field} must be a list, not {quoted(value)}.")
        elif len(value) > most:
            self.report(
                field,
                f"{self.name(field, words)}: there are {len(value):,}, and the limit is {most:,}.",
            )
        else:
            return list(value)
        return []

    def record(self, value: object, keys: Collection[str], what: str) -> dict[str, Any] | None:
        """The value as an object whose keys are all known."""
        if not isinstance(value, dict):
            self.report("", f"{what} must be an object in braces, not {quoted(value)}.")
            return None
        for key in [key for key in value if key not in keys][:20]:
            by_lower_case = {known.lower(): known for known in keys}
            close = difflib.get_close_matches(str(key)[:60].lower(), by_lower_case, 1, LIKENESS)
            hint = f' Did you mean "{by_lower_case[close[0]]}"?' if close else ""
            self.report("", f"unknown key {quoted(key)}.{hint}")
        return value

    def can_read(self, version: float, newest: int) -> bool:
        """Whether this release reads a format. One that is NaN has been reported already."""
        if version > newest:
            self.report(
                "format",
                f"this file has format {version:.0f}, which is newer than the format {newest} "
                "that this release reads. Please update Dispatch Desk.",
            )
        return version <= newest

    def document(
        self, value: object, kind: str, newest: int, keys: Collection[str]
    ) -> dict[str, Any]:
        """The top object of a stored file of some kind, in a version that this release reads."""
        found = value.get("kind") if isinstance(value, dict) else None
        if not isinstance(value, dict) or found != kind:
            cause = f"its kind is {quoted(found)}" if found else f'it lacks "kind": "{kind}"'
            raise InputError(f"This is not a Dispatch Desk {kind}: {cause}.")
        version = self.number(value.get("format", 1), "format", 1, is_whole=True)
        if not self.can_read(version, newest):
            self.refuse_if_faulty()
        return self.record(value, keys, f"the {kind}") or {}

    @property
    def has_faults(self) -> bool:
        """Whether anything worse than a notice has been reported, anywhere in the input."""
        return any(not problem.is_notice for problem in self.problems)

    def refuse_if_faulty(self) -> None:
        if self.has_faults:
            raise refusal(self.problems)
