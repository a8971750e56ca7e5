"""The dispatch report: one table with a row for each period and unit, and a total."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.files.reports.opening import opening_columns
from engine.files.tables.writing import RowBlock, save_table, save_workbook
from engine.model.case import Case
from engine.model.shortage import may_fall_short
from engine.ranges import Floats
from engine.results.network.tables import network_tables
from engine.results.prices import price_decimals
from engine.results.readout import UnitTables, state_words
from engine.results.reserve.figures import listed_positions, reserve_prices
from engine.results.result import Result
from engine.rules.audit import Audit

LEAST_ROW_BYTES = 650
"""What a row takes in an unpacked workbook, with the shortest of names and figures."""


def save_report(result: Result, path: str | PathLike[str], *, semicolons: bool = False) -> None:
    """Write the report as CSV, or as a workbook if the name ends in `.xlsx`."""
    audit = result.audit
    if audit is None:
        raise InputError("There is no dispatch to report.")
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    if is_workbook and audit.outputs_mw.size * LEAST_ROW_BYTES > limits.FILE_BYTES:
        raise InputError(
            f"That report has {audit.outputs_mw.size:,} rows, and is too large for a workbook "
            "that can be read back. Save it as CSV."
        )
    rows = _report_rows(result, audit)
    further = network_tables(result, audit)
    if is_workbook:
        save_workbook(Path(path), {"Report": rows, **further})
    else:
        below = (row for table in further.values() for row in ([], *table))
        save_table(Path(path), chain(rows, below), semicolons=semicolons)


def _rounded(value: float | None, decimals: int = 4) -> float | None:
    return None if value is None else round(float(value), decimals)


def _all_rounded(values: Iterable[float | None], decimals: int = 4) -> list[float | None]:
    return [value and round(value, decimals) for value in values]


def _money_decimals(case: Case) -> int:
    """Money that is counted in thousands needs more decimals."""
    return max(4, price_decimals(case) - 2)


def _titles(case: Case) -> list[object]:
    """Of the columns that every report has."""
    return [
        "unit", "period", "output_mw", "cost_usd_per_h" if case.is_hourly else "cost_usd",
        "incremental_cost_usd_per_mwh", "reserve_mw", "held_by", "demand_mw", "loss_mw",
        "reserve_required_mw", "marginal_price_usd_per_mwh", "case", "solver", "seed", "status",
        "time", "state", "start_cost", "currency", "bus", "left_out",
    ]  # fmt: skip


def _report_rows(result: Result, audit: Audit) -> Iterator[list[object] | RowBlock]:
    """A period at a time, as a year has over a million."""
    case = result.case
    decimals = _money_decimals(case)
    further = _further_columns(result, audit)
    opening = opening_columns(case)
    no_opening = [None] * len(opening)
    yield [*_titles(case), *further, *opening]
    tables = UnitTables(audit)
    for period in range(case.periods):
        columns = _period_columns(result, audit, tables, period, decimals)
        columns += [_further_column(values[period]) for values, _ in further.values()]
        columns += no_opening if period else opening.values()
        yield RowBlock(len(case.units), columns)
    totals = (_rounded(in_all, 10) for _, in_all in further.values())
    yield [*_total_row(result, audit, decimals), *totals, *no_opening]


def _run_cells(result: Result) -> list[object]:
    return [result.case.name, result.solver, result.seed, result.status]


def _system_cells(result: Result, audit: Audit, period: int, decimals: int) -> list[object]:
    case = result.case
    return [
        float(case.demands_mw[period]),
        _rounded(audit.loss_mw[period], 6),
        float(case.reserves_mw[period]),
        _rounded(result.prices[period].energy_up, decimals) if result.prices else None,
    ]


def _period_columns(
    result: Result, audit: Audit, tables: UnitTables, period: int, decimals: int
) -> list[object]:
    case = result.case
    units = tables.columns(period, result.prices_in(period))
    return [
        units.names,
        period + 1,
        _all_rounded(units.outputs_mw, 10),  # So that the audit finds the very same cost.
        _all_rounded([cost * case.period_hours for cost in units.costs_per_h], decimals),
        _all_rounded(units.incremental_costs, decimals),
        _all_rounded(units.reserves_mw),
        units.held_by,
        *_system_cells(result, audit, period, decimals),
        *_run_cells(result),
        case.clock.iso(period),
        state_words(audit, period),
        _all_rounded(audit.unit_start_costs[period].tolist(), decimals),
        case.currency,
        [unit.bus or None for unit in case.units],
        None,
    ]


def _further_column(figures: Floats) -> object:
    """Just one cell, if it is the same for all units."""
    cells = [None if math.isnan(one) else one for one in figures.round(10).tolist()]
    return cells[0] if len(set(cells)) == 1 else cells


def _total_row(result: Result, audit: Audit, decimals: int) -> list[object]:
    case = result.case
    label = "Total"
    names = {unit.name.casefold() for unit in case.units}
    while label.casefold() in names:
        label += " of all"
    total: list[object] = [label, None, None, _rounded(audit.cost, decimals), *[None] * 7]
    total += _run_cells(result)
    total += [None, None, _rounded(audit.start_cost, decimals), case.currency, None]
    total.append(" ".join(case.left_out) or None)
    if case.periods == 1:
        total[2] = _rounded(audit.outputs_mw.sum(), 6)
        total[5] = _rounded(audit.reserve_mw[0])
        total[7:11] = _system_cells(result, audit, 0, decimals)
    return total


def _further_columns(result: Result, audit: Audit) -> dict[str, tuple[Floats, float | None]]:
    """Those that only some cases have: a figure for each period and unit, and the total's."""
    case = result.case
    columns: dict[str, tuple[Floats, float | None]] = {}
    in_each_row: dict[str, Floats] = {}
    if case.stores:
        in_each_row["stored_mwh"] = audit.stored_mwh
        in_each_row["stored_price_usd_per_mwh"] = result.store_worths
    if case.shed_price is not None:
        in_each_row["shed_mw"] = np.broadcast_to(audit.shed_mw[:, None], audit.outputs_mw.shape)
    summed = {f"emissions_{name}": amounts for name, amounts in audit.facts.emitted.items()}
    if any(one.price for one in case.pollutants):
        summed["emission_cost"] = audit.unit_emission_costs
    if case.figures.stop_cost.any():
        summed["stop_cost"] = audit.unit_stop_costs
    columns |= {title: (values, None) for title, values in in_each_row.items()}
    columns |= {title: (values, float(values.sum())) for title, values in summed.items()}
    if case.shed_price is not None:
        columns["shed_cost"] = np.full(audit.outputs_mw.shape, np.nan), audit.shed_cost
    return columns | _reserve_columns(result, audit)


def _reserve_columns(result: Result, audit: Audit) -> dict[str, tuple[Floats, float | None]]:
    """Each rule's figures stand in every row of their period, as the demand does."""
    case = result.case
    prices = reserve_prices(result)
    by_period: dict[str, Floats] = {}
    for position in listed_positions(case):
        holding = audit.holdings[position]
        suffix = f"_{holding.rule.name}" if position else ""
        if position:  # The case's own is a released column.
            by_period[f"reserve_required_mw{suffix}"] = holding.required_mw.round(6)
        by_period[f"reserve_held_mw{suffix}"] = holding.held_mw.round(6)
        by_period[f"reserve_short_mw{suffix}"] = holding.short_mw.round(6)
        by_period[f"reserve_price_usd_per_mwh{suffix}"] = prices[position]
    columns: dict[str, tuple[Floats, float | None]] = {
        title: (np.broadcast_to(values[:, None], audit.outputs_mw.shape), None)
        for title, values in by_period.items()
    }
    if may_fall_short(case):
        no_figures = np.full(audit.outputs_mw.shape, np.nan)
        columns["reserve_shortage_cost"] = no_figures, audit.reserve_shortage_cost
    return columns
