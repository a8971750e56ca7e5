"""The operating sheet: units down, periods across, and the system's figures around them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntFlag

import numpy as np

from engine.model.case import Case
from engine.ranges import Floats, Indices
from engine.results.accounts import energy_prices
from engine.results.operating.orders import derated, out_of_service
from engine.results.operating.pages import Span
from engine.results.operating.rounding import rounded
from engine.results.result import Result
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.wording import decimals_in, figure, fixed

TOTALS = ("MWh", "Starts")
"""The headings of the two columns that follow the periods."""
DEMAND_LABEL = "Demand"
SHED_LABEL = "Load shed"
SMALL_UNIT_MW = 10
"""Where no unit is larger, whole MW would say too little."""
SMALL_UNIT_ON_PAPER_MW = 100
"""The same on paper, which has wider columns, and no cell to click for its exact figure."""


class Mark(IntFlag):
    """What a cell says beside its figure."""

    NONE = 0
    OFF = 1
    OUT = 2
    """Out of service. Sun that has set is only off."""
    STARTS = 4
    STOPS = 8
    """The last period of a run: the unit stops as it ends."""
    PINNED = 16
    SHORT = 32
    """Load is shed, or a reserve is not held."""
    DERATED = 64
    PAST = 128
    """Before a re-plan, and held as it ran."""
    BREAKS_RULE = 256
    """On the demand, the outputs do not balance it."""


_UNPINNED = ~Mark.PINNED.value
SIGNS = {
    Mark.STARTS: "▲",
    Mark.STOPS: "▼",
    Mark.OFF: "·",
    Mark.OUT: "out",
    Mark.DERATED: "*",
    Mark.BREAKS_RULE: "✕",
}
FAULTY_MARKS = Mark.SHORT | Mark.BREAKS_RULE
# On paper and in a workbook, which have no colour.
BOLD_MARKS = Mark.STARTS | Mark.STOPS | FAULTY_MARKS
SHADED_MARKS = Mark.OUT | Mark.PAST | FAULTY_MARKS
LEGEND = "In MW.  ▲ starts   ▼ then stops   · off   out: out of service   boxed: pinned"


@dataclass(frozen=True, eq=False)
class SheetRow:
    """A unit's outputs, or one figure of the system. Arrays have an entry for each period."""

    label: str
    measure: str
    values: Floats
    """NaN where there is no figure."""
    marks: Indices
    decimals: int
    unit: int | None = None
    """The position in the case of the unit whose outputs these are."""
    energy_mwh: float | None = None
    starts: int | None = None

    @property
    def title(self) -> str:
        """A unit's name, or else the label with its measure."""
        return self.label if self.unit is not None else f"{self.label}, {self.measure}"

    @property
    def short_title(self) -> str:
        """For a sheet that says elsewhere that its figures are in MW."""
        return self.label if self.measure == "MW" else self.title

    def value(self, column: int) -> float | None:
        value = float(self.values[column])
        return None if math.isnan(value) else value

    def mark(self, column: int) -> Mark:
        return Mark(int(self.marks[column]))

    def text(self, column: int) -> str:
        """The cell as it is read, such as `▲5`. No commas, as 24 must fit across a page."""
        sign = SIGNS[Mark.BREAKS_RULE] if Mark.BREAKS_RULE in self.mark(column) else ""
        return sign + self._figure_text(column)

    def _figure_text(self, column: int) -> str:
        mark = self.mark(column)
        for state in (Mark.OUT, Mark.OFF):
            if state in mark:
                return SIGNS[state]
        if (value := self.value(column)) is None:
            return ""
        text = _rounded_text(value, self.decimals).replace(",", "")
        if Mark.BREAKS_RULE in mark and self.unit is not None:  # Rounded, it might look lawful.
            text = figure(value).replace(",", "")
        # Neither a shortage nor an output that is ordered may read as 0.
        elif Mark.SHORT in mark and abs(value) < 1:
            text = f"{value:.1g}"
        elif self.unit is not None and text == "0" and rounded(value, 1):
            text = _rounded_text(value, 1)
        if Mark.DERATED in mark:
            text += SIGNS[Mark.DERATED]
        before = SIGNS[Mark.STARTS] if Mark.STARTS in mark else ""
        after = SIGNS[Mark.STOPS] if Mark.STOPS in mark else ""
        return f"{before}{text}{after}"

    def total_texts(self) -> tuple[str, str]:
        """Under the `TOTALS`."""
        energy = "" if self.energy_mwh is None else _rounded_text(self.energy_mwh, self.decimals)
        return energy, str(self.starts or "")


def _rounded_text(value: float, decimals: int) -> str:
    return fixed(float(rounded(value, decimals)), decimals)


def legend_of(rows: Sequence[SheetRow]) -> str:
    """The rarer signs are explained only where they are used."""
    rare = {
        Mark.DERATED: "   * derated",
        Mark.PAST: "   grey: past",
        Mark.BREAKS_RULE: "   ✕ breaks a rule",
    }
    used = (text for mark, text in rare.items() if any((row.marks & mark).any() for row in rows))
    return LEGEND + "".join(used)


def faults_of(audit: Audit, row: SheetRow, period: int) -> list[str]:
    """The rules that a cell breaks, in the audit's words. The cell is marked as breaking one."""
    return [
        audit.describe(one)
        for one in audit.violations
        if one.period == period
        and (one.kind == "balance" if row.unit is None else one.unit == row.label)
    ]


def sheet_rows(result: Result, span: Span, held: int = 0) -> list[SheetRow]:
    """The sheet over some periods, whose totals are of those periods alone.

    The first `held` periods of the run are marked as past, and not as the pins that hold them.
    """
    is_past = np.array(span.periods) < held
    return [
        replace(row, marks=np.where(is_past, row.marks & _UNPINNED | Mark.PAST.value, row.marks))
        for row in _rows(result, span)
    ]


def _rows(result: Result, span: Span) -> list[SheetRow]:
    case = result.case
    audit = result.audit
    if audit is None:
        return blank_rows(case, span)
    decimals = mw_decimals(case)
    demand_marks, unit_marks = _marks_of_violations(audit, span)
    rows = [_power_row(case, DEMAND_LABEL, case.demands_mw[span.rows], demand_marks)]
    if audit.shed_mw.max() > DEFAULT_TOLERANCE_MW:
        shed_mw = audit.shed_mw[span.rows]
        marks = Mark.SHORT.value * (shed_mw > DEFAULT_TOLERANCE_MW)
        rows.append(_power_row(case, SHED_LABEL, shed_mw, marks))
    marks = _marks_of_case(case, span) | _marks_of_dispatch(audit, span) | unit_marks
    outputs_mw = audit.outputs_mw[span.rows]
    # An audited dispatch may give an output to a unit that is off. That figure must be seen.
    marks[np.abs(outputs_mw) > DEFAULT_TOLERANCE_MW] &= ~(Mark.OFF.value | Mark.OUT.value)
    energies_mwh = outputs_mw.sum(axis=0) * case.period_hours
    starts = np.count_nonzero(marks & Mark.STARTS.value, axis=0)
    for index, unit in enumerate(case.units):
        row = SheetRow(
            unit.name,
            "MW",
            outputs_mw[:, index],
            marks[:, index],
            decimals,
            unit=index,
            energy_mwh=float(energies_mwh[index]),
            starts=int(starts[index]),
        )
        rows.append(row)
        if index in case.stores:
            levels_mwh = audit.stored_mwh[span.rows, index]
            word = "SoC" if unit.p_min_mw < 0 else "level"  # A reservoir has no state of charge.
            rows.append(_plain_row(f"{unit.name} {word}", "MWh", levels_mwh, decimals))
    if case.loss is not None:
        rows.append(_power_row(case, "Losses", audit.loss_mw[span.rows]))
    return [*rows, *_reserve_rows(audit, span), *_price_rows(result, span)]


def blank_rows(case: Case, span: Span) -> list[SheetRow]:
    """What is known with no dispatch: the demand, the outages and the pins."""
    page = case.cut(span.first, span.end)  # A year's limits would take too long at each edit.
    marks = _marks_of_case(page, Span(0, page.periods, span.title))
    pins_mw = page.period_limits.pinned_mw
    decimals = mw_decimals(case)
    units = (
        SheetRow(unit.name, "MW", pins_mw[:, index], marks[:, index], decimals, unit=index)
        for index, unit in enumerate(case.units)
    )
    return [_power_row(case, DEMAND_LABEL, case.demands_mw[span.rows]), *units]


def mw_decimals(case: Case) -> int:
    """To which the sheet rounds its outputs."""
    return 0 if any(unit.p_max_mw >= SMALL_UNIT_MW for unit in case.units) else 1


def in_tenths(case: Case, rows: Sequence[SheetRow]) -> list[SheetRow]:
    """For paper: a small system's MW to one decimal, as its orders have them."""
    is_small = all(unit.p_max_mw < SMALL_UNIT_ON_PAPER_MW for unit in case.units)
    return [replace(row, decimals=1) if is_small and row.measure == "MW" else row for row in rows]


def _plain_row(label: str, measure: str, values: Floats, decimals: int) -> SheetRow:
    return SheetRow(label, measure, values, np.zeros(len(values), int), decimals)


def _power_row(case: Case, label: str, values_mw: Floats, marks: Indices | None = None) -> SheetRow:
    marks = np.zeros(len(values_mw), int) if marks is None else marks
    energy_mwh = float(values_mw.sum() * case.period_hours)
    return SheetRow(label, "MW", values_mw, marks, mw_decimals(case), energy_mwh=energy_mwh)


def _marks_of_case(case: Case, span: Span) -> Indices:
    limits = case.period_limits
    is_out = out_of_service(case)[span.rows]
    is_pinned = ~np.isnan(limits.pinned_mw[span.rows])
    for index, unit in enumerate(case.units):
        if unit.pinned_on:
            is_pinned[:, index] |= [pin is not None for pin in unit.pinned_on[span.rows]]
    return np.asarray(
        Mark.OUT.value * is_out
        | Mark.DERATED.value * derated(case)[span.rows]
        | Mark.OFF.value * (limits.must_rest[span.rows] & ~is_out)
        | Mark.PINNED.value * (is_pinned & ~limits.is_out[span.rows])
    )


def _marks_of_dispatch(audit: Audit, span: Span) -> Indices:
    facts = audit.facts
    return np.asarray(
        Mark.OFF.value * ~facts.running[span.rows]
        | Mark.STARTS.value * (facts.starts[span.rows] & facts.case.figures.can_stop)
        | Mark.STOPS.value * facts.stops_next[span.rows]
    )


def _marks_of_violations(audit: Audit, span: Span) -> tuple[Indices, Indices]:
    """For the demand, and for the units."""
    places = {unit.name: index for index, unit in enumerate(audit.facts.case.units)}
    of_demand = np.zeros(len(span.periods), int)
    of_units = np.zeros((len(span.periods), len(places)), int)
    for one in audit.violations:
        if one.period not in span.periods:
            continue
        if one.unit is not None:
            of_units[one.period - span.first, places[one.unit]] = Mark.BREAKS_RULE
        elif one.kind == "balance":
            of_demand[one.period - span.first] = Mark.BREAKS_RULE
    return of_demand, of_units


def _reserve_rows(audit: Audit, span: Span) -> list[SheetRow]:
    """What each rule holds beyond what it requires."""
    case = audit.facts.case
    rows = []
    for holding in audit.holdings:
        if holding.rule.name or holding.required_mw.any():
            spare_mw = holding.spare_mw[span.rows]
            marks = Mark.SHORT.value * (spare_mw < -DEFAULT_TOLERANCE_MW)
            label = f"{holding.rule.name or 'Reserve'} spare"
            rows.append(SheetRow(label, "MW", spare_mw, marks, mw_decimals(case)))
    return rows


def _price_rows(result: Result, span: Span) -> list[SheetRow]:
    if not result.prices:
        return []
    case = result.case
    prices = energy_prices(result)[span.rows]
    is_low = np.nan_to_num(np.abs(prices)).max() < 100 * case.money_scale
    decimals = decimals_in(case.money_scale, 1 if is_low else 0)
    return [_plain_row("Price", case.in_currency("$/MWh"), prices, decimals)]
