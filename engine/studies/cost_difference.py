"""How far a difference in cost between two results is proven.

Each optimum lies between its result's cost less its gap, and that cost. So if the second costs d
more than the first, its optimum is from d − (its own gap) to d + (the first's gap) more.
"""

from __future__ import annotations

from engine.results.result import Result
from engine.studies.pairing import Pairing
from engine.wording import money

_NOT_PROVEN = "The difference in cost is not proven"


def cost_difference_text(first: Result, second: Result, names: tuple[str, str]) -> str:
    """A sentence or two. Empty if the two costs have no difference to speak of."""
    pairing = Pairing(first.case, second.case)
    if first.cost is None or second.cost is None or not pairing.shared.seconds:
        return ""
    if first.case.currency != second.case.currency:
        return ""
    named = list(zip(names, (first, second), strict=True))
    if broken := [name for name, result in named if result.audit and result.audit.violations]:
        return f"{_NOT_PROVEN}: {_subject(broken, 'breaks', 'break')} the rules."
    if not pairing.covers_same_time:
        return (
            "They cover different times, so only the totals of the shared time have a change. "
            f"{_NOT_PROVEN}, as a bound holds only for a whole run."
        )
    if unbounded := [name for name, result in named if result.gap is None]:
        return f"{_NOT_PROVEN}: {_subject(unbounded, 'has', 'have')} no bound."
    if first.status == second.status == "optimal":
        return "Both are proven optimal, so the difference in cost is proven too."
    return _against_gaps(
        second.cost - first.cost, first.gap or 0.0, second.gap or 0.0, first.case.cost_unit
    )


def _subject(names: list[str], singular: str, plural: str) -> str:
    quoted_names = " and ".join(f"“{name}”" for name in names)
    return f"{quoted_names} {singular if len(names) == 1 else plural}"


def _against_gaps(change: float, first_gap: float, second_gap: float, unit: str) -> str:
    size = "smaller" if abs(change) <= first_gap + second_gap else "larger"
    return (
        f"The difference in cost, {money(abs(change), unit)}, is {size} than the two results' "
        f"gaps together, {money(first_gap + second_gap, unit)}. Between their optima, the change "
        f"may be anything from {money(change - second_gap, unit)} to "
        f"{money(change + first_gap, unit)}."
    )
