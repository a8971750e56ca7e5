"""A dispatch's violations, where there is room for only a few."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from operator import itemgetter

from engine.rules.audit import Audit
from engine.rules.facts import Violation
from engine.wording import count


def violation_texts(audit: Audit, most: int) -> list[str]:
    """All of them, in the audit's order. If there are too many, their number and the worst."""
    violations = audit.violations
    if len(violations) <= most:
        return [audit.describe(one) for one in violations]
    opening = f"There are {count(len(violations), 'violation')}, such as these."
    return [opening, *map(audit.describe, _worst_first(violations)[:most])]


def _worst_first(violations: Sequence[Violation]) -> list[Violation]:
    """The largest of each kind, then the next of each, since their measures differ."""
    seen: Counter[str] = Counter()
    ranked = []
    for one in sorted(violations, key=lambda one: one.mw or one.hours or 0.0, reverse=True):
        seen[one.kind] += 1
        ranked.append((seen[one.kind], one))
    return [one for _, one in sorted(ranked, key=itemgetter(0))]
