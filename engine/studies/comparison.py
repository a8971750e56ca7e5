"""Two results side by side: what differs in their cases, their costs and prices, and each unit.

Figures are paired by clock and by name, and never by row.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from engine.model.case import Case
from engine.model.shortage import may_fall_short
from engine.model.unit import Unit
from engine.results.accounts import is_weather
from engine.results.long_run.table import exported
from engine.results.readout import verdict
from engine.results.reserve.figures import listed_positions, rule_prices
from engine.results.reserve.shortage import shortages
from engine.results.result import Result
from engine.results.run_totals import run_totals
from engine.results.totals import shed_mwh
from engine.rules.reserve import title_of
from engine.schema.fields import Field, Sentences
from engine.schema.outage import Outage
from engine.schema.pollutant import Emission
from engine.schema.reserve import UnitNames
from engine.schema.rows import Part, Rows, fields_of
from engine.schema.tables import CASE_TABLES, UNIT_SERIES
from engine.studies.cost_difference import cost_difference_text
from engine.studies.pairing import Pairing, Span
from engine.studies.spans import spans_of
from engine.studies.tripping import outage_text
from engine.studies.tripping.pins import PIN_KEYS
from engine.wording import count, figure, listing

MOST_DIFFERENCES = 200
MOST_UNITS_WITH_PINS = 2
"""The pins of more units than this, as of a held past, share one line."""
Figure = float | None
_PARTS = {
    key: "" if key in ("units", "pollutants") else f"{table.noun.capitalize()} "
    for key, table in CASE_TABLES.items()
}
"""The rows that go by name, and what is said before the name."""
_TOTAL_TITLES = {
    "cost": ("Cost, {measure}", "Cost of the shared time, {measure}"),
    "spent": ("Of which money spent, {measure}", "Money spent in the shared time, {measure}"),
    "shortage cost": (
        "Of which reserve shortage, {measure}",
        "Cost of reserve shortage in the shared time, {measure}",
    ),
    "shed cost": (
        "Of which load shed, {measure}",
        "Cost of load shed in the shared time, {measure}",
    ),
    "burnt": ("{name} burnt, {measure}", "{name} burnt in the shared time, {measure}"),
    "fuel cost": ("{name} cost, {measure}", "{name} cost of the shared time, {measure}"),
    "starts": ("Starts", "Starts in the shared time"),
    "emitted": ("{name}, in all", "{name} in the shared time, {measure}"),
    "curtailed": ("Curtailed, MWh in all", "Curtailed in the shared time, MWh"),
    "shed": ("Load shed, MWh in all", "Load shed in the shared time, MWh"),
    "short": ("Reserve short, MWh in all", "Reserve short in the shared time, MWh"),
}
"""For each kind of total, its row's title: of the whole runs, and of the time that they share."""


class Pair(NamedTuple):
    what: str
    first: Figure
    second: Figure
    is_alike: bool = True
    """Whether the two are in the same measure, and of the same time."""

    @property
    def change(self) -> Figure:
        if self.first is None or self.second is None or not self.is_alike:
            return None
        return self.second - self.first


def _shown(value: Any) -> str:
    if value and isinstance(value, tuple) and all(isinstance(one, str) for one in value):
        return listing(value)
    if isinstance(value, tuple) and all(isinstance(one, tuple) for one in value):
        return "; ".join(map(_pair_shown, value)) or "none"
    if isinstance(value, tuple) and isinstance(value[0], Emission):
        return ", ".join(one.pollutant for one in value)
    if isinstance(value, Outage):
        return outage_text(value)
    if isinstance(value, tuple):
        first_few = ", ".join(map(_shown, value[:6]))
        return f"{first_few}, …" if len(value) > 6 else first_few
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    return (
        f"{value:,.10g}"
        if isinstance(value, int | float)
        else value
        if isinstance(value, str)
        else "given"
    )


def _is_table(field: Field) -> bool:
    """One of the case's own, whose rows are paired by name. A rule's `units` is none."""
    return isinstance(field, Rows) and field.key in _PARTS


def _pair_shown(pair: tuple[Any, ...]) -> str:
    """A range, or a name with its share."""
    if isinstance(pair[0], str):
        return f"{pair[0]} {figure(pair[1], 6)}"
    return "–".join(map(figure, pair))


def _value_in(row: Any, key: str, period: int) -> Any:
    """What a series holds in a period, or what stands for it where there is none."""
    value = getattr(row, key)
    if isinstance(value, tuple):
        return value[period]
    return UNIT_SERIES[key].empty_in(vars(row)) if value is None else value


class _Differences:
    def __init__(self, pairing: Pairing) -> None:
        self._pairing = pairing
        pieces = ((span.start_s, *pairing.periods_at(span.start_s)) for span in pairing.pieces())
        self._shared = [
            (second, ours, theirs)
            for second, ours, theirs in pieces
            if ours is not None and theirs is not None
        ]

    def between(self, first: Any, second: Any, owner: str) -> Iterator[tuple[str, str]]:
        """Of two cases, or two of their rows: each field's key, and its line."""
        if first == second and self._pairing.is_row_for_row:
            return
        for key, field in fields_of(type(first)).items():
            was = getattr(first, field.attribute)
            now = getattr(second, field.attribute)
            if isinstance(field, Part) and was and now:
                yield from self.between(was, now, owner)
            elif key == "name" or isinstance(field, Sentences) or _is_table(field):
                continue
            elif change := self._change(first, second, field):
                yield key, f"{owner}{field.header}: {change}"

    def of_pins(self, pairs: list[tuple[Unit, Unit]]) -> str:
        """One line for all the units whose pins differ."""
        moments = [
            at_s
            for at_s, ours, theirs in self._shared
            if any(
                _value_in(first, key, ours) != _value_in(second, key, theirs)
                for first, second in pairs
                for key in PIN_KEYS
            )
        ]
        text = f"Pins differ for {listing([first.name for first, _ in pairs], 3)}"
        if len(self._shared) < 2 or not moments:
            return f"{text}."
        begins = self._pairing.moment_text(moments[0])
        return f"{text}, in {count(len(moments), 'period')} from {begins}."

    def _change(self, first: Any, second: Any, field: Field) -> str:
        was = getattr(first, field.attribute)
        now = getattr(second, field.attribute)
        if field.is_by_period and (isinstance(was, tuple) or isinstance(now, tuple)):
            return self._change_over_time(first, second, field.key)
        if was == now:
            return ""
        before, after = (
            field.empty if one is None and isinstance(field, UnitNames) else _shown(one)
            for one in (was, now)
        )
        return "differs" if before == after else f"{before} → {after}"

    def _change_over_time(self, first: Any, second: Any, key: str) -> str:
        values = (
            (at_s, _value_in(first, key, ours), _value_in(second, key, theirs))
            for at_s, ours, theirs in self._shared
        )
        changes = [(at_s, was, now) for at_s, was, now in values if was != now]
        if not changes:
            return ""
        at_s, was, now = changes[0]
        text = f"{_shown(was)} → {_shown(now)}"
        if len(self._shared) > 1:
            text += f" at {self._pairing.moment_text(at_s)}"
        if len(changes) > 1:
            text += f", and differs in {count(len(changes) - 1, 'later period')}"
        return text


def case_differences(first: Case, second: Case, names: tuple[str, str]) -> list[str]:
    """What does not overlap, and then what differs: outages first, and pins last.

    Series are compared where they overlap.
    """
    pairing = Pairing(first, second)
    differences = _Differences(pairing)
    outages: list[str] = []
    others = [line for _, line in differences.between(first, second, "")]
    pins: list[str] = []
    pinned: dict[str, tuple[Unit, Unit]] = {}
    for part, kind in _PARTS.items():
        ours, theirs = ({one.name: one for one in getattr(case, part)} for case in (first, second))
        for name in ours | theirs:
            if len(outages) + len(others) > MOST_DIFFERENCES:
                break
            if name not in ours or name not in theirs:
                others.append(f"{kind}{name} is only in “{names[0 if name in ours else 1]}”.")
                continue
            for key, line in differences.between(ours[name], theirs[name], f"{kind}{name}, "):
                if key in PIN_KEYS:
                    pins.append(line)
                    pinned[name] = (ours[name], theirs[name])
                else:
                    (outages if key == "outages" else others).append(line)
    if len(pinned) > MOST_UNITS_WITH_PINS:
        pins = [differences.of_pins(list(pinned.values()))]
    found = [*pairing.remarks(names), *outages, *others, *pins]
    return [*found[:MOST_DIFFERENCES], "And more."] if len(found) > MOST_DIFFERENCES else found


def commitment_differences(first: Result, second: Result, names: tuple[str, str]) -> list[str]:
    """For each unit that may stop, when it runs in only one of the two, in the time they share."""
    if first.audit is None or second.audit is None:
        return []
    pairing = Pairing(first.case, second.case)
    pieces = [one for one in pairing.pieces() if one.within(pairing.shared).seconds]
    periods = np.array([pairing.periods_at(one.start_s) for one in pieces], int).reshape(-1, 2)
    ours = first.audit.facts.running[periods[:, 0]]
    theirs = second.audit.facts.running[periods[:, 1]]
    others = {unit.name: index for index, unit in enumerate(second.case.units)}
    lines = []
    for index, unit in enumerate(first.case.units):
        other = others.get(unit.name)
        if other is None or not (unit.can_stop or second.case.units[other].can_stop):
            continue
        differs = ours[:, index] != theirs[:, other]
        for name, runs in zip(names, (ours[:, index], theirs[:, other]), strict=True):
            times = [
                pairing.span_text(Span(pieces[span[0]].start_s, pieces[span[-1]].end_s))
                for span in spans_of(differs & runs)
            ]
            if times:
                lines.append(f"{unit.name} runs only in “{name}”: {listing(times)}.")
        if len(lines) > MOST_DIFFERENCES:
            return [*lines[:MOST_DIFFERENCES], "And more."]
    return lines


def outputs_by_name(result: Result, period: int) -> dict[str, float]:
    """In one of the result's own periods."""
    return _mean_outputs_mw(result, {period: 1.0} if period < result.case.periods else {})


def outputs_during(result: Result, case: Case, period: int) -> dict[str, float]:
    """At the time of another case's period. Empty if the result does not cover that time."""
    pairing = Pairing(case, result.case)
    return _mean_outputs_mw(result, pairing.timelines[1].shares(pairing.span_of(0, period)))


def _mean_outputs_mw(result: Result, shares: dict[int, float]) -> dict[str, float]:
    if result.audit is None or not shares:
        return {}
    means_mw = list(shares.values()) @ result.audit.outputs_mw[list(shares)]
    return dict(zip((unit.name for unit in result.case.units), means_mw.tolist(), strict=True))


def _shed_mw(result: Result, period: int) -> Figure:
    return float(result.audit.facts.shed_mw[period].sum()) if result.audit else None


class _Total(NamedTuple):
    """One result's figure for a row of totals."""

    amount: float
    measure: str


def _totals(result: Result, first: float, end: float) -> dict[tuple[str, str], _Total]:
    """By kind, and by the name of the fuel or pollutant, if it is of one."""
    case = result.case
    if result.audit is None:
        return {}
    totals = run_totals(result.audit, first, end)
    money = case.cost_unit if end - first == case.periods else case.currency
    found = {
        ("cost", ""): _Total(totals.cost, money),
        ("spent", ""): _Total(totals.spent, money),
        ("shortage cost", ""): _Total(totals.shortage_cost, money),
        ("shed cost", ""): _Total(totals.shed_cost, money),
        ("starts", ""): _Total(totals.starts, ""),
        ("curtailed", ""): _Total(totals.curtailed_mwh, "MWh"),
        ("shed", ""): _Total(totals.shed_mwh, "MWh"),
        ("short", ""): _Total(totals.reserve_short_mwh, "MWh"),
    }
    for fuel in case.fuels:
        found["burnt", fuel.name] = _Total(totals.fuel_burnt[fuel.name], fuel.measure)
        found["fuel cost", fuel.name] = _Total(totals.fuel_costs[fuel.name], money)
    for one in case.pollutants:
        found["emitted", one.name] = _Total(totals.emissions[one.name], one.measure)
    return found


def _reserve_figure(name: str, key: str, result: Result, period: int) -> Figure:
    """None if the result's case has no such rule. Its own reserve is the one with no name."""
    names = [one.rule.name for one in result.case.requirements]
    if result.audit is None or name not in names:
        return None
    if key == "price":
        return rule_prices(result.case, result.prices_in(period))[names.index(name)]
    return float(getattr(result.audit.holdings[names.index(name)], key)[period])


class Comparison:
    """The figures of two results. Over a span of several periods, a figure is their mean."""

    def __init__(self, first: Result, second: Result) -> None:
        self._results = first, second
        self.pairing = Pairing(first.case, second.case)

    def of_whole_runs(self) -> list[Pair]:
        """Totals over different times have no change, so those of the shared time follow them."""
        pairing = self.pairing
        pairs = list(self._of_totals(None))
        if pairing.covers_same_time:
            return pairs
        pairs = [pair._replace(is_alike=False) for pair in pairs]
        return pairs + list(self._of_totals(pairing.shared) if pairing.shared.seconds else ())

    def _of_totals(self, shared: Span | None) -> Iterator[Pair]:
        """Over the shared time, or with None over each one's whole run."""
        sides = []
        for result, timeline in zip(self._results, self.pairing.timelines, strict=True):
            first, end = map(timeline.periods_until, shared or timeline.whole)
            sides.append(_totals(result, first, end))
        for kind, name in self._rows_of_totals():
            totals = [side.get((kind, name)) for side in sides]
            measures = list(dict.fromkeys(total.measure for total in totals if total))
            title = _TOTAL_TITLES[kind][shared is not None]
            what = title.format(name=name, measure=" and ".join(filter(None, measures)))
            ours, theirs = (total.amount if total else None for total in totals)
            yield Pair(what.removesuffix(", "), ours, theirs, len(measures) == 1)

    def _rows_of_totals(self) -> list[tuple[str, str]]:
        """Only those that either result has a use for."""
        cases = [result.case for result in self._results]
        audits = [result.audit for result in self._results if result.audit]
        rows = [("cost", "")]
        penalties = [("shortage cost", "")] * any(map(shortages, audits))
        penalties += [("shed cost", "")] * any(map(shed_mwh, audits))
        if penalties:
            rows += [("spent", ""), *penalties]
        for fuel in (fuel for case in cases for fuel in case.fuels):
            rows += [("burnt", fuel.name), ("fuel cost", fuel.name)]
        if any(case.has_starts for case in cases):
            rows.append(("starts", ""))
        rows += [("emitted", one.name) for case in cases for one in case.pollutants]
        if any(is_weather(unit) for case in cases for unit in case.units):
            rows.append(("curtailed", ""))
        if any(map(shed_mwh, audits)):
            rows.append(("shed", ""))
        if any(map(may_fall_short, cases)):
            rows.append(("short", ""))
        return list(dict.fromkeys(rows))

    def during(self, span: Span) -> list[Pair]:
        """The prices, each reserve rule, what is shed, and each unit's output."""
        per_mwh = self._in_currency("$/MWh")
        energy = self._means(span, lambda result, n: result.prices_in(n).energy_up)
        reserve = self._means(span, lambda result, n: result.prices_in(n).reserve)
        pairs = [
            _measured("Marginal price", energy, *per_mwh),
            _measured("Reserve price", reserve, *per_mwh),
            *self._of_reserve_rules(span),
        ]
        if any(result.case.shed_price is not None for result in self._results):
            shed_mw = self._means(span, _shed_mw)
            pairs.append(Pair("Load shed, MW", shed_mw[0], shed_mw[1]))
        ours, theirs = map(_mean_outputs_mw, self._results, self._shares(span))
        return pairs + [
            Pair(f"{name}, MW", ours.get(name), theirs.get(name)) for name in ours | theirs
        ]

    def _of_reserve_rules(self, span: Span) -> Iterator[Pair]:
        cases = [result.case for result in self._results]
        rules = (case.requirements[n].rule for case in cases for n in listed_positions(case))
        for name, title in {rule.name: title_of(rule) for rule in rules}.items():
            for word in ("required", "held", "short"):
                means_mw = self._means(span, partial(_reserve_figure, name, f"{word}_mw"))
                yield Pair(f"{title} {word}, MW", means_mw[0], means_mw[1])
            if name:
                prices = self._means(span, partial(_reserve_figure, name, "price"))
                yield _measured(f"{title} price", prices, *self._in_currency("$/MWh"))

    def caption(self, span: Span, names: tuple[str, str]) -> str:
        """The time that `during` is of, and whose figures are then means, or missing."""
        if all(result.case.periods == 1 for result in self._results):
            return ""
        sentences = [f"Prices and outputs are for {self.pairing.span_text(span)}."]
        for name, result, shares in zip(names, self._results, self._shares(span), strict=True):
            if shares and not result.prices:
                sentences.append(f"“{name}” has no prices.")
            if not shares:
                sentences.append(f"“{name}” does not cover that time.")
            elif len(shares) > 1:
                sentences.append(f"Those of “{name}” are means of {len(shares)} periods.")
        return " ".join(sentences)

    def _in_currency(self, text: str) -> list[str]:
        return [result.case.in_currency(text) for result in self._results]

    def _shares(self, span: Span) -> list[dict[int, float]]:
        return [timeline.shares(span) for timeline in self.pairing.timelines]

    def _means(self, span: Span, figure_in: Callable[[Result, int], Figure]) -> list[Figure]:
        """One for each result. It has none if any of its periods has none."""
        means: list[Figure] = []
        for result, shares in zip(self._results, self._shares(span), strict=True):
            figures = ((figure_in(result, period), share) for period, share in shares.items())
            terms = [value * share for value, share in figures if value is not None]
            means.append(sum(terms) if shares and len(terms) == len(shares) else None)
        return means


def _measured(what: str, figures: list[Figure], *measures: str) -> Pair:
    distinct = list(dict.fromkeys(measures))
    return Pair(f"{what}, {' and '.join(distinct)}", figures[0], figures[1], len(distinct) == 1)


def compared(first: Result, second: Result, period: int) -> list[Pair]:
    """The totals, and then the prices and outputs at the time of one of the first's periods."""
    comparison = Comparison(first, second)
    return comparison.of_whole_runs() + comparison.during(comparison.pairing.span_of(0, period))


def _exported(pair: Pair) -> list[Figure]:
    figures = (pair.first, pair.second, pair.change)
    return [None if one is None else exported(one) for one in figures]


def comparison_rows(names: tuple[str, str], first: Result, second: Result) -> list[list[object]]:
    """For export, with the totals first. Its periods are the `Pairing`'s pieces, so no figure in
    it is a mean.
    """
    comparison = Comparison(first, second)
    rows: list[list[object]] = [
        ["what", "period", *names, "change", "time", "hours"],
        ["Status", None, verdict(first), verdict(second), None, None, None],
    ]
    for pair in comparison.of_whole_runs():
        rows.append([pair.what, None, *_exported(pair), None, None])
    for number, span in enumerate(comparison.pairing.pieces(), start=1):
        when = comparison.pairing.clock_at(span.start_s).start_time, span.seconds / 3600
        for pair in comparison.during(span):
            rows.append([pair.what, number, *_exported(pair), *when])
    remarks = [
        cost_difference_text(first, second, names),
        *case_differences(first.case, second.case, names),
        *commitment_differences(first, second, names),
    ]
    return rows + [[text, *[None] * 6] for text in remarks if text]
