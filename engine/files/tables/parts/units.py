"""Makes the case file's units from their records, once the period's length is known."""

from __future__ import annotations

import copy
import math
from typing import Any

from engine import limits
from engine.errors import InputError, Problem, refusal
from engine.files.reading import Question, Reading
from engine.files.tables.columns.accounting import subject_of
from engine.files.tables.columns.figures import Figure, converted
from engine.files.tables.columns.records import Record
from engine.files.tables.columns.shares import ask_about_times
from engine.files.tables.flat_rows import data_in
from engine.files.tables.headers.catalogue import CATALOGUE, UNIT_KEYS
from engine.files.tables.headers.measures import tidied
from engine.files.tables.headers.words import mentions
from engine.files.tables.parts.case_fuels import holders_of
from engine.files.tables.parts.cost_points import point_outputs_mw
from engine.files.tables.parts.costs import cost_of
from engine.files.tables.parts.emissions import emissions_of
from engine.files.tables.parts.fuel import is_of_kind, label_of
from engine.files.tables.parts.starts import START_KEYS, starts_of
from engine.files.tables.parts.stores import with_store_or_budget
from engine.schema.cost_curve import COST_KEYS, FUEL_USE_KEYS, VALVE_KEYS
from engine.schema.tables import BUDGET_KEYS, STORAGE_KEYS
from engine.schema.unit import UnitFields
from engine.wording import figure, quoted

Units = list[dict[str, Any]]
_WORKED_OUT = (
    "p_max_mw",
    "fuel",
    *COST_KEYS,
    *FUEL_USE_KEYS,
    *VALVE_KEYS,
    *START_KEYS,
    *BUDGET_KEYS,
    *STORAGE_KEYS,
)
_PLAIN_KEYS = tuple(key for key in UNIT_KEYS if key not in _WORKED_OUT)
"""Those that are taken as they stand."""


def units_of(
    records: list[Record], period_hours: float, pollutants: dict[str, Any], reading: Reading
) -> list[Units]:
    """The units of each record, which are several if it counts identical ones.

    `pollutants` gains those that they emit.
    """
    ask_about_times({c: None for record in records for c in record.columns.values()}, period_hours)
    groups = []
    faults = []
    total = 0
    for record in records:
        try:
            copies = _copies(record, reading)
            unit = _unit(record, max(copies, 1), period_hours, reading)
            if emissions := emissions_of(record, unit, pollutants, reading):
                unit["emissions"] = emissions
        except Question:
            raise
        except InputError as error:
            faults.append(Problem(str(error)))
            continue
        if (total := total + copies) > limits.UNITS:
            raise InputError(f"The table has more than the limit of {limits.UNITS:,} units.")
        names = [f"{unit.get('name')} {n + 1}" for n in range(copies)]
        groups.append(
            [copy.deepcopy(unit) | {"name": name} for name in names]
            if copies > 1
            else [unit] * copies
        )
    if faults:
        raise refusal(faults)
    return groups


def _copies(record: Record, reading: Reading) -> int:
    given = record.figure("count")
    if given is None:
        return 1
    if not (0 <= given.value <= limits.UNITS and given.value.is_integer()):
        raise InputError(
            f"{record.where}: the number of units must be a whole number up to "
            f"{limits.UNITS:,}, not {figure(given.value)}."
        )
    each = "the row's figures"
    if "p_max_mw" not in record.columns:
        each = "a share of the capacity and the row's other figures"
    reading.notice(
        f"Each row becomes as many units as {record.columns['count'].title} says, each with {each}."
    )
    return int(given.value)


def _unit(record: Record, copies: int, period_hours: float, reading: Reading) -> dict[str, Any]:
    values = record.values
    high_mw = _maximum(record, copies, reading)
    rating_mw = high_mw if isinstance(high_mw, float) else math.nan
    cells: dict[str, Any] = {"p_max_mw": high_mw, "p_min_mw": 0.0}
    for key in _PLAIN_KEYS:
        source = "ramp_mw" if key.startswith("ramp") and values.get(key) is None else key
        if source in values:
            cells[key] = converted(values[source], period_hours, rating_mw)
            _doubt_ramp(record, source, period_hours, reading)
    if cells["p_min_mw"] is None and record.columns["p_min_mw"].values.blanks_are_zeros:
        cells["p_min_mw"] = 0.0
        reading.notice(f"An empty cell under {record.columns['p_min_mw'].title} is taken as 0.")
    low_mw = cells["p_min_mw"] if isinstance(cells["p_min_mw"], float) else 0.0
    unit = data_in(UnitFields, cells) | {
        "zones_mw": zones_of(record, rating_mw),
        "fuel": label_of(record) or None,
    }
    unit |= cost_of(record, low_mw, rating_mw, reading)
    if reading.is_own_workbook and values.get("fuel_price") is None:
        # It is in the fuel's own measure, and does not say that the unit can stop.
        burnt = converted(values.pop("start_fuel", None), period_hours, rating_mw)
        unit |= {"start_fuel": burnt} if burnt else {}
    unit |= starts_of(record, period_hours, rating_mw, reading)
    unit |= _availability(record, unit, period_hours, rating_mw, reading)
    if isinstance(values.get("online"), bool) and record.columns["online"].header == "On line":
        given = (key for key in BUDGET_KEYS if key in values)  # We wrote this table.
        return unit | {key: converted(values[key], 1.0, math.nan) for key in given}
    unit = with_store_or_budget(unit, record, period_hours, reading)
    if is_of_kind(record, "storage", "pump") and "storage" not in unit:
        _account_for_unsized_store(unit, record, reading)
    return unit


def _availability(
    record: Record, unit: dict[str, Any], period_hours: float, rating_mw: float, reading: Reading
) -> dict[str, Any]:
    """A capacity factor limits wind and sun. Of another unit it tells only how much that ran."""
    found: dict[str, Any] = {}
    if is_out := record.values.get("offline"):
        found["online"] = False if is_out is True else is_out
    if (share := record.figure("available_share")) is not None and share.value != 1:
        column = record.columns["available_share"]
        is_free = "cost" in unit and _is_free(unit) and not is_of_kind(record, "hydro", "storage")
        is_limit = column.is_answered or mentions(column.header, "max")
        if is_free or is_limit or is_of_kind(record, "wind", "solar"):
            reading.notice(f"Where there is no profile, {column.title} holds in every period.")
            found["available_mw"] = tidied(share.value * rating_mw)
        else:
            rule = "the capacity factor of what is neither wind nor sun"
            reading.ledger.leave_out(*subject_of(column), rule=rule)
    for key in ("available_mw", "required_mw"):
        if (limit := record.figure(key)) and (limit.value or key == "available_mw"):
            reading.notice(
                f"Where there is no profile, {record.columns[key].title} holds in every period."
            )
            found[key] = limit.converted(period_hours, rating_mw)
    return found


def _is_free(unit: dict[str, Any]) -> bool:
    return not any(any(one.get("cost", ())) or "fuel_use" in one for one in holders_of(unit))


def _account_for_unsized_store(unit: dict[str, Any], record: Record, reading: Reading) -> None:
    values = record.values
    is_labelled = values.get("kind") or values.get("fuel")  # A name alone is too little.
    fate = "given no limit on its energy"
    if _is_free(unit) and is_labelled and values.get("online") is None:
        unit["online"] = False
        fate = "set off line"
    rule = f"a store with no energy capacity, which is {fate}"
    reading.ledger.leave_out(quoted(values["name"]), rule=rule)


def _maximum(record: Record, copies: int, reading: Reading) -> object:
    values = record.values
    if "p_max_mw" in values:
        return converted(values["p_max_mw"], 1.0, math.nan)
    if "total_mw" in values:
        total = values["total_mw"]
        return total.value / copies if isinstance(total, Figure) else total
    if (energy := record.figure("capacity_mwh")) and (hours := record.figure("duration_hours")):
        return tidied(energy.value / hours.value) if hours.value else None
    return max(point_outputs_mw(record, 0.0, math.nan, reading).values(), default=None)


def _doubt_ramp(record: Record, key: str, period_hours: float, reading: Reading) -> None:
    if not key.startswith("ramp"):
        return
    value = record.values[key]
    column = record.columns[key]
    is_timeless = isinstance(value, Figure) and not value.basis.hours
    is_per_period = "period" in column.measure or column.header == CATALOGUE[key].header
    if is_timeless and period_hours != 1 and not is_per_period:
        reading.notice(
            f"{column.title} gives no time, so it is read as so much a period of "
            f"{figure(period_hours)} h."
        )


def zones_of(record: Record, rating_mw: float) -> list[list[Any]]:
    values = record.values
    zones = [zone for cell in values.get("zones_mw", ()) for zone in cell]
    pairs = zip(values.get("low_mw", ()), values.get("high_mw", ()), strict=False)
    zones += [pair for pair in pairs if pair != (None, None)]
    return [[converted(end, 1.0, rating_mw) for end in zone] for zone in zones]
