"""What a result's file says of the time before its first period, so that a chain of runs adds up.

JSON has it under one key. A report has it in further columns, in the rows of its first period.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from engine.errors import InputError
from engine.files.reports.report_tables import figure_in
from engine.files.tables.cells.sheet import Row, Sheet
from engine.model.case import Case
from engine.model.unit import LONG_HOURS
from engine.planning.run import CAPPED, Opening, UnitOpening, opening_of
from engine.schema.unit import RUN

OPENING = "opening"
PERIOD_HOURS = "period_hours"
_SPENT_PREFIXES = {"pollutants": "emitted_before_", "fuels": "burnt_before_"}


def opening_counts(case: Case) -> bool:
    """Whether more of the past bears on the case than the outputs of one period."""
    return case.has_starts or case.has_run_limits


def opening_json(case: Case) -> dict[str, Any]:
    """For a result's JSON."""
    if not opening_counts(case):
        return {}
    opening = opening_of(case)
    units = opening.units.values()
    return {
        OPENING: {
            "prev_hours": [_finite(one.hours) for one in units],
            "energy_before_mwh": [one.energy_mwh for one in units],
            "energy_per": [one.energy_per for one in units],
            "stored_mwh": [one.stored_mwh for one in units],
            "spent": opening.spent,
        }
    }


def opening_columns(case: Case) -> dict[str, list[Any]]:
    """For a report: those that the case needs, each with a cell for each unit."""
    columns: dict[str, list[Any]] = {}
    if stated := opening_json(case).get(OPENING):
        columns["prev_hours"] = stated["prev_hours"]
        if case.budgets:
            columns |= {key: stated[key] for key in ("energy_before_mwh", "energy_per")}
        if case.stores:
            columns["initial_mwh"] = stated["stored_mwh"]
        for kind, prefix in _SPENT_PREFIXES.items():
            for name, amount in stated["spent"][kind].items():
                columns[prefix + name] = [amount] * len(case.units)
    # The times of two periods tell their length, and so does the header of an hour's cost.
    if not case.is_hourly and (case.periods == 1 or (stated and case.start_time is None)):
        columns[PERIOD_HOURS] = [case.period_hours] * len(case.units)
    return columns


def _finite(hours: float | None) -> float | None:
    return None if hours is None else min(max(hours, -LONG_HOURS), LONG_HOURS)


def opening_in_json(data: Any, names: list[str]) -> Opening:
    """From what stands under `OPENING`. Raises `InputError`."""

    def figure(value: Any) -> float | None:
        if value is not None and not math.isfinite(value):
            raise ValueError
        return None if value is None else float(value)

    try:
        keys = ("prev_hours", "energy_before_mwh", "energy_per", "stored_mwh")
        rows = zip(names, *(data[key] for key in keys), strict=True)
        units = {
            name: UnitOpening(figure(hours), figure(energy) or 0.0, str(per), figure(level))
            for name, hours, energy, per, level in rows
        }
        spent = {
            kind: {name: figure(amount) or 0.0 for name, amount in data["spent"][kind].items()}
            for kind in CAPPED
        }
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise InputError(f"Its {OPENING} is not as `solve` writes it. Mend or delete it.") from None
    return Opening(units, spent)


def opening_in_report(table: Sheet, first_rows: Mapping[str, Row]) -> Opening | None:
    """From each unit's row of the first period. None if the report does not say."""
    titles = table.rows[0].texts
    if "prev_hours" not in titles or not first_rows:
        return None

    def figure(row: Row, title: str) -> float | None:
        value = figure_in(table, row, titles, title) if title in titles else math.nan
        return None if math.isnan(value) else value

    units = {
        name: UnitOpening(
            figure(row, "prev_hours"),
            figure(row, "energy_before_mwh") or 0.0,
            row.text(titles.index("energy_per")) if "energy_per" in titles else RUN,
            figure(row, "initial_mwh"),
        )
        for name, row in first_rows.items()
    }
    any_row = next(iter(first_rows.values()))
    spent = {
        kind: {
            title.removeprefix(prefix): figure(any_row, title) or 0.0
            for title in titles
            if title.startswith(prefix)
        }
        for kind, prefix in _SPENT_PREFIXES.items()
    }
    return Opening(units, spent)
