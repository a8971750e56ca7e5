"""The table that a long result leads with: its totals by month, by week or by day."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from engine.model.calendar import Block, blocks_of
from engine.model.case import Case
from engine.model.clock import Clock
from engine.ranges import ROUNDING_HOURS
from engine.results.accounts import is_weather
from engine.results.long_run.series import fuel_outputs_mw
from engine.results.operating.pages import HOURS_IN_DAY
from engine.results.run_totals import RunTotals, totals_of_spans
from engine.rules.audit import Audit
from engine.schema.unit import DAY, MONTH, RUN, WEEK

DAYS_IN_WEEK = 7
MOST_DAYS_BY_DAY = 31
MOST_DAYS_BY_WEEK = 84
SMALL = 100
WHOLE_RUN = "Total"
PART = " (part)"
EXPORTED_DECIMALS = 6
PEAK = "Peak demand"
PEAK_AT = "Peak at"
LEAST_SPILL_MWH = 0.05
"""Less than this is a solver's noise."""


class Measure(NamedTuple):
    """One column of the table."""

    name: str
    unit: str
    values: Sequence[float]
    """For each block, and then for the whole run."""

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def decimals(self) -> int:
        """A little load that is shed must not be shown as none."""
        is_small = max(map(abs, self.values)) < SMALL
        return 2 if is_small and any(0.005 <= abs(one) % 1 < 0.995 for one in self.values) else 0


class TotalsTable(NamedTuple):
    """A row for each block of the calendar, and a last one for the whole run."""

    per: str
    blocks: list[Block]
    titles: list[str]
    measures: list[Measure]
    peak_periods: list[int]
    """For each row, the first in which the demand is at its peak."""

    @property
    def headings(self) -> list[str]:
        return [self.per.title(), *(one.heading for one in self.measures)]

    @property
    def rows(self) -> list[list[str | float]]:
        return [
            [title, *(one.values[row] for one in self.measures)]
            for row, title in enumerate(self.titles)
        ]


def spreadsheet_rows(table: TotalsTable, clock: Clock) -> list[Sequence[object]]:
    """With headings, and without a solver's noise. A month or a day goes by its date, since a
    spreadsheet would have to guess at `Jan 2028` or `14 Jul`.
    """
    titles: list[object] = list(table.titles)
    if clock.start_time is not None and table.per != WEEK:
        for row, block in enumerate(table.blocks):
            day = block.begins.date()
            titles[row] = f"{day}{PART}" if table.titles[row].endswith(PART) else day
    rows = (
        [title, *(exported(one.values[row]) for one in table.measures), clock.iso(peak) or peak + 1]
        for row, (title, peak) in enumerate(zip(titles, table.peak_periods, strict=True))
    )
    return [[*table.headings, PEAK_AT], *rows]


def exported(figure: float) -> float:
    """Without a solver's noise, or a minus before zero."""
    return round(figure, EXPORTED_DECIMALS) + 0


def lasts_over_a_week(clock: Clock, periods: int) -> bool:
    """Whether a run lasts more than a week, in periods that can be counted by the day."""
    hours = periods * clock.period_hours
    is_past_a_week = hours > DAYS_IN_WEEK * HOURS_IN_DAY + ROUNDING_HOURS
    return is_past_a_week and clock.period_hours <= HOURS_IN_DAY


def grain_of(case: Case) -> str:
    """`day`, `week` or `month`: whichever gives a table that can be taken in at once."""
    days = case.periods * case.period_hours / HOURS_IN_DAY
    if days <= MOST_DAYS_BY_DAY:
        return DAY
    return WEEK if days <= MOST_DAYS_BY_WEEK else MONTH


def totals_table(audit: Audit, per: str | None = None) -> TotalsTable:
    """A period counts in the block in which it begins. What the case cannot have is left out."""
    case = audit.facts.case
    per = per or grain_of(case)
    blocks = blocks_of(case.clock, case.periods, per)
    spans = [*blocks, *blocks_of(case.clock, case.periods, RUN)]
    totals = totals_of_spans(audit, [(span.first, span.end) for span in spans])
    energies = [
        Measure(name, "MWh", [float(mw[span.periods].sum()) * case.period_hours for span in spans])
        for name, mw in {
            "Demand": case.demands_mw,
            **fuel_outputs_mw(case, audit.outputs_mw),
        }.items()
    ]
    peaks = [span.first + int(case.demands_mw[span.periods].argmax()) for span in spans]
    measures = [
        *_costs(case, totals),
        *_events(case, totals),
        Measure(PEAK, "MW", case.demands_mw[peaks].tolist()),
        *energies,
        *_amounts(case, totals),
        *_spills(audit, spans),
    ]
    titles = [_title(case.clock, block) for block in blocks]
    return TotalsTable(per, blocks, [*titles, WHOLE_RUN], measures, peaks)


def _title(clock: Clock, block: Block) -> str:
    """Part of a month must not pass for a cheap one."""
    start = clock.time(0)
    begins_late = start is not None and block.begins < start
    return block.title + PART if begins_late or not block.is_finished else block.title


def _costs(case: Case, totals: list[RunTotals]) -> list[Measure]:
    measures = [Measure("Cost", case.currency, [one.cost for one in totals])]
    if case.fuels:
        costs = [sum(one.fuel_costs.values()) for one in totals]
        measures.append(Measure("Fuel cost", case.currency, costs))
    if len(case.fuels) > 1:
        for fuel in case.fuels:
            costs = [one.fuel_costs.get(fuel.name, 0.0) for one in totals]
            measures.append(Measure(f"{fuel.name} cost", case.currency, costs))
    return measures


def _events(case: Case, totals: list[RunTotals]) -> list[Measure]:
    whole = totals[-1]
    rules_give_way = any(one.rule.shortage_price is not None for one in case.requirements)
    measures = []
    if any(unit.can_stop for unit in case.units):
        measures.append(Measure("Starts", "", [one.starts for one in totals]))
    if any(map(is_weather, case.units)):
        measures.append(Measure("Curtailed", "MWh", [one.curtailed_mwh for one in totals]))
    if rules_give_way or whole.reserve_short_mwh:
        measures.append(Measure("Reserve short", "MWh", [one.reserve_short_mwh for one in totals]))
    if case.shed_price is not None:
        measures.append(Measure("Load shed", "MWh", [one.shed_mwh for one in totals]))
    return measures


def _spills(audit: Audit, spans: Sequence[Block]) -> list[Measure]:
    spills_mwh = audit.facts.spills_mw.sum(axis=1) * audit.facts.case.period_hours
    totals_mwh = [max(float(spills_mwh[span.periods].sum()), 0.0) for span in spans]
    return [Measure("Spilled", "MWh", totals_mwh)] if totals_mwh[-1] > LEAST_SPILL_MWH else []


def _amounts(case: Case, totals: list[RunTotals]) -> list[Measure]:
    burnt = [
        Measure(f"{fuel.name} burnt", fuel.measure, [one.fuel_burnt[fuel.name] for one in totals])
        for fuel in case.fuels
    ]
    emitted = [
        Measure(kind.name, kind.measure, [one.emissions[kind.name] for one in totals])
        for kind in case.pollutants
    ]
    return burnt + emitted
