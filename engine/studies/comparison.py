"""Two results side by side: what differs in their cases, their costs and prices, and each unit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.model.case import Case
from engine.model.energy.emissions import Emission
from engine.model.fields import FIELDS
from engine.model.plain_data import SENTENCE_KEYS
from engine.model.wording import figure, listing
from engine.results.readout import verdict
from engine.results.result import Result

MOST_DIFFERENCES = 200
Figure = float | None
_LABELS = {
    "cost": "Cost terms",
    "valve": "Valve ripple",
    "cost_pieces": "Cost pieces",
    "zones_mw": "Zones (MW)",
    "zones_off_mw": "Zones that are off (MW)",
    "loss": "Losses",
    "emissions": "Emissions",
    "storage": "Store",
    "from_bus": "From bus",
    "to_bus": "To bus",
}


class Pair(NamedTuple):
    what: str
    first: Figure
    second: Figure
    is_alike: bool = True
    """Whether the two are in the same measure."""

    @property
    def change(self) -> Figure:
        if self.first is None or self.second is None or not self.is_alike:
            return None
        return self.second - self.first


def _shown(value: Any) -> str:
    if value and isinstance(value, tuple) and all(isinstance(one, str) for one in value):
        return listing(value)
    if isinstance(value, tuple) and all(isinstance(one, tuple) for one in value):
        return "; ".join("–".join(map(figure, one)) for one in value) or "none"
    if isinstance(value, tuple) and isinstance(value[0], Emission):
        return ", ".join(one.pollutant for one in value)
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
        if key == "storage" and was and now:
            yield from _changes(was, now, owner)
        elif was != now and key not in (
            "units",
            "buses",
            "lines",
            "links",
            "pollutants",
            "name",
            *SENTENCE_KEYS,
        ):
            label = FIELDS[key].header if key in FIELDS else _LABELS[key]
            ends = _shown(was), _shown(now)
            yield f"{owner}{label}: " + (
                "differs" if ends[0] == ends[1] else f"{ends[0]} → {ends[1]}"
            )


def case_differences(first: Case, second: Case, names: tuple[str, str]) -> list[str]:
    found = list(_changes(first, second, ""))
    kinds = {"units": "", "buses": "Bus ", "lines": "Line ", "links": "Link ", "pollutants": ""}
    for part, kind in kinds.items():
        ours, theirs = ({one.name: one for one in getattr(case, part)} for case in (first, second))
        for name in ours | theirs:
            if name not in ours or name not in theirs:
                found.append(f"{kind}{name} is only in “{names[0] if name in ours else names[1]}”.")
            elif ours[name] != theirs[name]:
                found += _changes(ours[name], theirs[name], f"{kind}{name}, ")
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


def _shed_mw(result: Result, period: int) -> Figure:
    if result.audit is None or period >= result.case.periods:
        return None
    return float(result.audit.shed_mw[period])


def compared(first: Result, second: Result, period: int) -> list[Pair]:
    """The cost, one period's prices, and then its units' outputs."""

    def pair(what: str, figures: list[Figure], measures: list[str]) -> Pair:
        distinct = list(dict.fromkeys(measures))
        return Pair(f"{what}, {' and '.join(distinct)}", figures[0], figures[1], len(distinct) == 1)

    both = first, second
    prices = [result.prices_in(period) for result in both]
    per_mwh = [result.case.in_currency("$/MWh") for result in both]
    emitted = [result.audit.emissions if result.audit else {} for result in both]
    shed_mw = [_shed_mw(result, period) for result in both]
    may_shed = any(result.case.shed_price is not None for result in both)
    ours, theirs = (outputs_by_name(result, period) for result in both)
    return [
        pair("Cost", [one.cost for one in both], [one.case.cost_unit for one in both]),
        pair("Marginal price", [one.energy_up for one in prices], per_mwh),
        pair("Reserve price", [one.reserve for one in prices], per_mwh),
        *(
            Pair(f"{name}, in all", emitted[0].get(name), emitted[1].get(name))
            for name in emitted[0] | emitted[1]
        ),
        *([Pair("Load shed, MW", shed_mw[0], shed_mw[1])] if may_shed else []),
        *(Pair(f"{name}, MW", ours.get(name), theirs.get(name)) for name in ours | theirs),
    ]


def comparison_rows(names: tuple[str, str], first: Result, second: Result) -> list[list[object]]:
    rows: list[list[object]] = [
        ["what", "period", *names, "change"],
        ["Status", None, verdict(first), verdict(second), None],
    ]
    for period in range(max(first.case.periods, second.case.periods)):
        cost, *lines = compared(first, second, period)
        rows += [[cost.what, None, cost.first, cost.second, cost.change]] * (period == 0)
        rows += [[line.what, period + 1, line.first, line.second, line.change] for line in lines]
    return rows + [
        [text, None, None, None, None] for text in case_differences(first.case, second.case, names)
    ]
