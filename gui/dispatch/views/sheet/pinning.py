"""Turns what is typed into the sheet into pins in the draft."""

from __future__ import annotations

from collections import defaultdict

from engine.errors import InputError
from engine.files.tables.cells.numbers import to_switch
from engine.model.case import Case
from engine.results.operating.pins import Pin, pin_meant
from engine.wording import quoted
from gui.dispatch.views.sheet.table import Typed
from gui.document import edits
from gui.document.draft import Draft
from gui.document.review import review
from gui.document.typed import typed_number


def with_typed_pins(draft: Draft, case: Case, typed: Typed) -> Draft:
    """All of them or none: raises `InputError` for the first that cannot be."""
    by_unit: dict[int, dict[int, Pin]] = defaultdict(dict)
    for (index, period), text in typed.items():
        pin = pin_meant(case, index, period, _read(text))
        unit = case.units[index]
        if pin is not None or unit.pinned_on or unit.pinned_mw:
            by_unit[index][period] = pin
    for index, pins in by_unit.items():
        draft = edits.with_pins(draft, case.units[index].name, pins)
    pinned, marks = review(draft)
    if pinned is None:
        raise InputError(marks[0].message)
    return draft


def _read(text: str) -> Pin:
    if not text.strip():
        return None
    if isinstance(number := typed_number(text), float):
        return number
    if isinstance(state := to_switch(text.strip()), bool):
        return state
    raise InputError(f"{quoted(text)} is not an output in MW, “on” or “off”.")
