"""A run's totals as labelled figures and tables, for the window, the command line and paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from engine.model.case import Case
from engine.model.energy.rates import Counted
from engine.results.accounts import accounts, is_weather, unpriced_texts
from engine.results.charges import running_costs_per_h
from engine.results.network.congestion import security_text
from engine.results.reserve.figures import payments_by_name
from engine.results.reserve.unbacked import unbacked_texts
from engine.results.result import Result
from engine.results.run_totals import HALF_A_CENT, RunTotals, run_totals
from engine.results.totals import amount_text, cap_price_text, sacrifice_texts
from engine.rules.audit import Audit
from engine.rules.energy import given_mwh
from engine.wording import count, money, mw, mwh

MOST_ROWS = 12
NO_FIGURE = "–"


class Total(NamedTuple):
    """One labelled figure. Its `text` has its unit."""

    label: str
    text: str
    explanation: str = ""


class Table(NamedTuple):
    """The first cell of each row is a name, and the others are figures with their units."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


@dataclass(frozen=True)
class Overview:
    """What a dispatch adds up to, besides its cost. What the case cannot have is left out."""

    warnings: Sequence[str] = ()
    figures: Sequence[Total] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()

    @property
    def is_empty(self) -> bool:
        return not (self.warnings or self.figures or self.tables or self.notes)


@lru_cache(maxsize=1)  # The window asks again whenever another period is selected.
def overview_of(result: Result) -> Overview:
    """Empty if there is no dispatch."""
    audit = result.audit
    if audit is None:
        return Overview()
    totals = run_totals(audit)
    tables = [
        _pollutants(result, audit),
        _fuels(result, totals),
        _stores(result, audit),
        _budgets(result, audit),
        _reserve_payments(result, audit),
    ]
    return Overview(
        warnings=[
            *sacrifice_texts(result, audit),
            *(f"Warning: {text}" for text in unbacked_texts(audit)),
        ],
        figures=[*_energies(audit, totals), *_commitment(result, audit, totals)],
        tables=[_trimmed(table) for table in tables if table.rows],
        notes=[*unpriced_texts(result), *security_text(result.case, is_kept=not audit.violations)],
    )


def _trimmed(table: Table) -> Table:
    """Without its empty columns, and no longer than can be taken in."""
    rows = table.rows[:MOST_ROWS]
    kept = [n for n in range(len(table.headings)) if not n or any(r[n] != NO_FIGURE for r in rows)]
    is_cut = len(table.rows) > MOST_ROWS
    cut = f"These are the first {MOST_ROWS} of {len(table.rows):,}. " if is_cut else ""
    return Table(
        [table.headings[n] for n in kept],
        [[row[n] for n in kept] for row in rows],
        f"{cut}{table.note}".strip(),
    )


def _energies(audit: Audit, totals: RunTotals) -> list[Total]:
    case = audit.facts.case
    figures = []
    if case.periods > 1:
        peak = int(case.demands_mw.argmax())
        figures += [
            Total("Demand", mwh(case.demands_mw.sum() * case.period_hours, 1)),
            Total("Peak demand", mw(case.demands_mw[peak], 1)),
            Total("Peak at", case.clock.name(peak)),
        ]
        if case.loss is not None or audit.loss_mw.any():
            lost_mwh = audit.loss_mw.sum() * case.period_hours
            figures.append(Total("Transmission loss", mwh(lost_mwh, 1)))
    if any(map(is_weather, case.units)):
        explanation = "Wind and sun that were available, and were not taken."
        figures.append(Total("Curtailed", mwh(totals.curtailed_mwh, 1), explanation))
    return figures


def _commitment(result: Result, audit: Audit, totals: RunTotals) -> list[Total]:
    case = result.case
    if not case.has_starts:
        return []
    running_cost = running_costs_per_h(audit).sum() * case.period_hours
    figures = [
        Total(
            "Running cost",
            money(running_cost, case.currency),
            "Fuel, emissions and all else that the units pay to run. It is part of the cost.",
        ),
        Total("Starts", f"{totals.starts:,}"),
        Total("Cost of starts", money(audit.start_cost, case.currency), "It is part of the cost."),
    ]
    if stop_cost := float(audit.unit_stop_costs.sum()):
        text = money(stop_cost, case.currency)
        figures.append(Total("Cost of stops", text, "It is part of the cost."))
    shortfalls = [
        one.shortfall
        for one, unit in zip(accounts(result), case.units, strict=True)
        if one.shortfall is not None and one.shortfall > HALF_A_CENT and not unit.storage
    ]
    if shortfalls:
        figures.append(
            Total(
                "Make-whole pay, if in a market",
                money(sum(shortfalls), case.currency),
                f"Paid only the marginal price, {count(len(shortfalls), 'unit')} would fall this "
                "far short of costs, which include starts and no-load costs. A market would make "
                "that up. It adds nothing to the plan's cost.",
            )
        )
    return figures


def _pollutants(result: Result, audit: Audit) -> Table:
    case = result.case
    rows = []
    for one in case.pollutants:
        paid = float((audit.facts.emitted[one.name].sum(axis=1) * one.price).sum())
        cost = money(paid, case.cost_unit) if one.price else NO_FIGURE
        rows.append([one.name, _amount(case, audit.emissions[one.name], one), cost])
        rows[-1] += _cap_cells(result, one)
    headings = ["Pollutant", "Emitted", "Cost", "Cap", "Price of the cap"]
    return Table(headings, rows, _cap_note(result, case.pollutants, "emitted"))


def _fuels(result: Result, totals: RunTotals) -> Table:
    case = result.case
    rows = []
    for one in case.fuels:
        cost = money(totals.fuel_costs[one.name], case.cost_unit) if one.price else NO_FIGURE
        rows.append([one.name, _amount(case, totals.fuel_burnt[one.name], one), cost])
        rows[-1] += _cap_cells(result, one)
    headings = ["Fuel", "Burnt", "Cost", "Cap", "Price of the cap"]
    return Table(headings, rows, _cap_note(result, case.fuels, "burnt"))


def _amount(case: Case, total: float, counted: Counted) -> str:
    return amount_text(total, counted) + (" an hour" if case.is_hourly else "")


def _cap_cells(result: Result, capped: Counted) -> list[str]:
    if capped.cap is None:
        return [NO_FIGURE, NO_FIGURE]
    cap = amount_text(capped.cap, capped)
    if not result.prices:
        return [cap, NO_FIGURE]
    price = result.cap_price(capped)
    return [cap, "none" if price is None else cap_price_text(result.case, capped, max(price, 0))]


def _cap_note(result: Result, counted: Sequence[Counted], used: str) -> str:
    prices = [result.cap_price(one) for one in counted if one.cap is not None]
    if not (prices and result.prices):
        return ""
    note = "A cap's price is what tightening it would cost, with the units in these states."
    return f"{note} With none, no less can be {used}." if None in prices else note


def _stores(result: Result, audit: Audit) -> Table:
    case = result.case
    everyone = accounts(result) if case.stores else []
    rows = []
    for index in case.stores:
        outputs_mw = audit.outputs_mw[:, index]
        out_mwh, in_mwh, spilled_mwh = (
            float(one_mw.clip(0).sum()) * case.period_hours
            for one_mw in (outputs_mw, -outputs_mw, audit.facts.spills_mw[:, index])
        )
        earned = everyone[index].earnings
        rows.append([case.units[index].name, mwh(out_mwh, 1)])
        rows[-1] += [mwh(one, 1) if round(one, 1) else NO_FIGURE for one in (in_mwh, spilled_mwh)]
        rows[-1].append(NO_FIGURE if earned is None else money(earned, case.currency))
    note = ""
    if case.has_starts and any((everyone[n].earnings or 0) < -HALF_A_CENT for n in case.stores):
        note = "Earnings are at the marginal prices, which count no start that a store saves."
    return Table(["Store", "Gives", "Takes in", "Spills", "Earns"], rows, note)


def _budgets(result: Result, audit: Audit) -> Table:
    """Only those that bind."""
    case = result.case
    rows = []
    for budget, price in zip(case.budgets, result.prices_in(0).budgets, strict=False):
        if not price:
            continue
        total_mwh = given_mwh(audit.facts, budget)
        rows.append(
            [
                f"{case.units[budget.unit].name}{budget.when}",
                mwh(total_mwh, 1),
                "its lower limit" if budget.is_nearer_least(total_mwh) else "its upper limit",
                mwh(budget.kept_mwh, 1) if budget.kept_mwh else NO_FIGURE,
                money(price, case.in_currency("$/MWh"), case.money_scale),
            ]
        )
    note = "A budget's price is what tightening it by a MWh would cost."
    return Table(["Energy budget", "Gives", "Reaches", "Kept for later", "Price"], rows, note)


def _reserve_payments(result: Result, audit: Audit) -> Table:
    rows = [
        [name, money(paid, result.case.cost_unit)] for name, paid in payments_by_name(result, audit)
    ]
    return Table(["Reserve rule", "Pays the units"], rows)
