"""The dispatch report: one table with a row for each period and unit, and a total."""

from __future__ import annotations

import math
from itertools import zip_longest
from os import PathLike
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.files.reports.opening import opening_columns
from engine.files.tables.writing import save_table, save_workbook
from engine.model.case import Case
from engine.model.shortage import may_fall_short
from engine.ranges import Floats
from engine.results.network.tables import network_tables
from engine.results.prices import price_decimals
from engine.results.readout import state_word, unit_lines
from engine.results.reserve.figures import listed_positions, reserve_prices
from engine.results.result import Result
from engine.rules.audit import Audit


def save_report(result: Result, path: str | PathLike[str], *, semicolons: bool = False) -> None:
    """Write the report as CSV, or as a workbook if the name ends in `.xlsx`."""
    rows = report_rows(result)
    further = network_tables(result, result.audit) if result.audit else {}
    if Path(path).suffix.lower() == ".xlsx":
        save_workbook(Path(path), {"Report": rows, **further})
    else:
        rows += [row for table in further.values() for row in ([], *table)]
        save_table(Path(path), rows, semicolons=semicolons)


def _rounded(value: float | None, decimals: int = 4) -> float | None:
    return None if value is None else round(float(value), decimals)


def _money(case: Case, value: float | None) -> float | None:
    """Money that is counted in thousands needs more decimals."""
    return _rounded(value, max(4, price_decimals(case) - 2))


def report_rows(result: Result) -> list[list[object]]:
    case = result.case
    audit = result.audit
    if audit is None:
        raise InputError("There is no dispatch to report.")
    rows: list[list[object]] = [[
        "unit", "period", "output_mw", "cost_usd_per_h" if case.is_hourly else "cost_usd",
        "incremental_cost_usd_per_mwh", "reserve_mw", "held_by", "demand_mw", "loss_mw",
        "reserve_required_mw", "marginal_price_usd_per_mwh", "case", "solver", "seed", "status",
        "time", "state", "start_cost", "currency", "bus", "left_out",
    ]]  # fmt: skip
    run = [case.name, result.solver, result.seed, result.status]
    for period in range(case.periods):
        system = [
            float(case.demands_mw[period]),
            _rounded(audit.loss_mw[period], 6),
            float(case.reserves_mw[period]),
            _money(case, result.prices[period].energy_up) if result.prices else None,
        ]
        time = case.clock.iso(period)
        rows += [
            [
                line.name,
                period + 1,
                _rounded(line.output_mw, 10),  # So that the audit finds the very same cost.
                _money(case, line.cost_per_h * case.period_hours),
                _money(case, line.incremental_cost),
                _rounded(line.reserve_mw),
                line.held_by,
                *system,
                *run,
                time,
                state_word(audit, period, index),
                _money(case, audit.unit_start_costs[period, index]),
                case.currency,
                case.units[index].bus or None,
                None,
            ]
            for index, line in enumerate(unit_lines(audit, period, result.prices_in(period)))
        ]
    label = "Total"
    names = {unit.name.casefold() for unit in case.units}
    while label.casefold() in names:
        label += " of all"
    total: list[object] = [label, None, None, _money(case, audit.cost), *[None] * 7, *run]
    total += [None, None, _money(case, audit.start_cost), case.currency, None]
    total.append(" ".join(case.left_out) or None)
    if case.periods == 1:
        total[2] = _rounded(audit.outputs_mw.sum(), 6)
        total[5] = _rounded(audit.reserve_mw[0])
        total[7:11] = system
    rows.append(total)
    for title, (values, in_all) in _further_columns(result, audit).items():
        figures = (None if math.isnan(one) else one for one in values.round(10).ravel().tolist())
        for cells, cell in zip(rows, [title, *figures, _rounded(in_all, 10)], strict=True):
            cells.append(cell)
    for title, first_cells in opening_columns(case).items():
        for cells, cell in zip_longest(rows, [title, *first_cells]):
            cells.append(cell)
    return rows


def _further_columns(result: Result, audit: Audit) -> dict[str, tuple[Floats, float | None]]:
    """Those that only some cases have: a figure for each period and unit, and the total's."""
    case = result.case
    columns: dict[str, tuple[Floats, float | None]] = {}
    in_each_row: dict[str, Floats] = {}
    if case.stores:
        in_each_row["stored_mwh"] = audit.stored_mwh
        in_each_row["stored_price_usd_per_mwh"] = result.store_worths
    if case.shed_price is not None:
        in_each_row["shed_mw"] = audit.shed_mw[:, None].repeat(len(case.units), axis=1)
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
        title: (values[:, None].repeat(len(case.units), axis=1), None)
        for title, values in by_period.items()
    }
    if may_fall_short(case):
        no_figures = np.full(audit.outputs_mw.shape, np.nan)
        columns["reserve_shortage_cost"] = no_figures, audit.reserve_shortage_cost
    return columns
