"""Two results side by side: what differs in their cases, their costs and prices, and each unit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.model.case import Case
from engine.model.fields import FIELDS
from engine.model.wording import figure
from engine.results.readout import verdict
from engine.results.result import Result

MOST_DIFFERENCES = 200
Figure = float | None


class Pair(NamedTuple):
    what: str
    first: Figure
    second: Figure

    @property
    def change(self) -> Figure:
        return None if self.first is None or self.second is None else self.second - self.first


def _shown(value: Any) -> str:
    if isinstance(value, tuple) and all(isinstance(one, tuple) for one in value):
        return "; ".join("–".join(map(figure, one)) for one in value) or "none"
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value[:6])) + ", …" * (len(value) > 6)
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    return (
        f"{value:,.10g}"
        if isinstance(value, int | float)
        else value
        if isinstance(value, str)
        else "given"
    )


def _changes(first: Any, second: Any, owner: str) -> Iterator[str]:
    for key in first.__dataclass_fields__:
        was, now = getattr(first, key), getattr(second, key)
        if was != now and key not in ("units", "sources", "name"):
            label = (
                FIELDS[key].header
                if key in FIELDS
                else key.removesuffix("_mw").replace("_", " ").capitalize()
            )
            ends = _shown(was), _shown(now)
            yield f"{owner}{label}: " + (
                "differs" if ends[0] == ends[1] else f"{ends[0]} → {ends[1]}"
            )


def case_differences(first: Case, second: Case) -> list[str]:
    ours, theirs = ({unit.name: unit for unit in case.units} for case in (first, second))
    found = list(_changes(first, second, ""))
    for name in ours | theirs:
        if name not in ours or name not in theirs:
            found.append(f"{name} is only in the {'first' if name in ours else 'second'}.")
        elif ours[name] != theirs[name]:
            found += _changes(ours[name], theirs[name], f"{name}, ")
    more = len(found) - MOST_DIFFERENCES
    return found[:MOST_DIFFERENCES] + [f"And {more:,} more."] * (more > 0)


def outputs_by_name(result: Result, period: int) -> dict[str, float]:
    if result.audit is None or period >= result.case.periods:
        return {}
    return dict(
        zip(
            (unit.name for unit in result.case.units),
            result.audit.outputs_mw[period].tolist(),
            strict=True,
        )
    )


def compared(first: Result, second: Result, period: int) -> list[Pair]:
    """The cost, one period's prices, and then its units' outputs."""

    def price(result: Result, key: str) -> Figure:
        return getattr(result.prices[period], key) if period < len(result.prices) else None

    ours, theirs, per_mwh = (
        outputs_by_name(first, period),
        outputs_by_name(second, period),
        first.case.in_currency("$/MWh"),
    )
    return [
        Pair(f"Cost, {first.case.cost_unit}", first.cost, second.cost),
        Pair(f"Marginal price, {per_mwh}", price(first, "energy_up"), price(second, "energy_up")),
        Pair(f"Reserve price, {per_mwh}", price(first, "reserve"), price(second, "reserve")),
        *(Pair(f"{name}, MW", ours.get(name), theirs.get(name)) for name in ours | theirs),
    ]


def comparison_rows(names: tuple[str, str], first: Result, second: Result) -> list[list[object]]:
    rows: list[list[object]] = [
        ["what", "period", *names, "change"],
        ["Status", None, verdict(first), verdict(second), None],
    ]
    for period in range(max(first.case.periods, second.case.periods)):
        cost, *lines = compared(first, second, period)
        rows += [[cost.what, None, *cost[1:], cost.change]] * (period == 0)
        rows += [[line.what, period + 1, *line[1:], line.change] for line in lines]
    return rows + [
        [text, None, None, None, None] for text in case_differences(first.case, second.case)
    ]
