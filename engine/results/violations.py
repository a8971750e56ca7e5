"""A dispatch's violations, where there is room for only a few."""

from __future__ import annotations

from heapq import nlargest

from engine.rules.audit import Audit
from engine.wording import count


def violation_texts(audit: Audit, most: int) -> list[str]:
    """All of them, in the audit's order. If there are too many, their number and the largest."""
    violations = audit.violations
    if len(violations) <= most:
        return [audit.describe(one) for one in violations]
    largest = nlargest(most, violations, key=lambda one: one.mw or one.hours or 0.0)
    opening = f"There are {count(len(violations), 'violation')}, and these are the largest."
    return [opening, *map(audit.describe, largest)]
