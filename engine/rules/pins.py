"""A unit is on, or off, where it is pinned so."""

from __future__ import annotations

from engine.rules.facts import Facts, Violation


def check(facts: Facts) -> list[Violation]:
    return [
        Violation("pin", unit.name, period, abs(float(facts.outputs_mw[period, index])))
        for index, unit in enumerate(facts.case.units)
        for period, pin in enumerate(unit.pinned_on or ())
        if unit.online and pin not in (None, facts.running[period, index])
    ]


def describe(facts: Facts, violation: Violation) -> str:
    unit, index, _ = facts.culprit(violation)
    state, pin = ("on", "off") if facts.running[violation.period, index] else ("off", "on")
    return f"{unit.name} is {state}, but is pinned {pin}."
