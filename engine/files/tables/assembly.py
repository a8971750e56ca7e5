"""Puts a case together from blocks, each in its role."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import chain
from typing import Any

from engine.files.doubts import warn_of_doubts
from engine.files.reading import Choice, Question, Reading
from engine.files.tables.blocks import Block
from engine.files.tables.columns.accounting import account_for
from engine.files.tables.columns.figures import converted
from engine.files.tables.columns.records import Record
from engine.files.tables.headers.catalogue import SKIP
from engine.files.tables.headers.heading import key_of
from engine.files.tables.headers.words import mentions
from engine.files.tables.names import loosely
from engine.files.tables.network.lines import attach_network, without_other_networks
from engine.files.tables.parts import own_tables
from engine.files.tables.parts.availability import attach_series
from engine.files.tables.parts.case_fuels import name_fuels
from engine.files.tables.parts.emissions import price_emissions, with_limits
from engine.files.tables.parts.fuel import label_of, says_what_it_burns
from engine.files.tables.parts.losses import read_loss
from engine.files.tables.parts.outages import attach_outages
from engine.files.tables.parts.profile import (
    Loads,
    Window,
    loads_of,
    notice_lost_clock,
    parts_of_load,
    refuse_too_large,
    window_of,
)
from engine.files.tables.parts.settings import settings_data, take_setting, take_settings
from engine.files.tables.parts.stores import finish_stores
from engine.files.tables.parts.unit_rows import unit_records
from engine.files.tables.parts.unit_table import unit_tables_among
from engine.files.tables.parts.units import Units, units_of
from engine.files.tables.parts.zones_and_pieces import attach_rows
from engine.files.tables.series.fuel_prices import give_prices, price_unpriced
from engine.files.tables.series.held import values_in
from engine.files.tables.series.loads import with_load_chosen
from engine.files.tables.series.local_time import LocalTime, notice_one_clock
from engine.files.tables.series.roles import Series, series_of
from engine.schema.tables import UNIT_SERIES
from engine.wording import figure, listing


def assemble(
    blocks: list[Block], base: dict[str, Any] | None, demand_mw: float | None, reading: Reading
) -> dict[str, Any]:
    """The data of a case. With a `base` the blocks add to that; without, one holds the units."""
    data = dict(base or {})
    settings: dict[str, Any] = {}
    records: list[Record] = []
    if base is None:
        fleets, blocks = unit_tables_among(blocks, reading)
        for block in (block for block in blocks if block.kind == "loose"):
            take_settings(block, settings, reading)
        fleets = [_without_settings(table, settings, reading) for table in fleets]
        reading.is_own_workbook = "format" in settings
        records = unit_records(fleets, blocks, reading)
        names = [str(record.values["name"]) for record in records]
    else:
        names = [str(unit.get("name")) for unit in base["units"]]
    limits = settings.pop("pollutants", {})
    stated_hours = _stated_hours((data | settings).get("period_hours"))
    hours = stated_hours or 1.0

    fuels = _fuel_names(records, data)
    over_time = (block for block in blocks if block.kind in ("periods", *UNIT_SERIES))
    tables = [series_of(block, names, fuels, reading) for block in over_time]
    price_unpriced(records, tables, reading)
    window = None
    parts: Loads = []
    loads: dict[str, Any] = {}
    tables = _with_loads_chosen(tables, reading, has_demand="demand_mw" in settings)
    if holders := [series for series in tables if series.loads]:
        window = window_of(holders[0], stated_hours, reading)
        refuse_too_large(window, len(names))
        parts = parts_of_load(holders, window, reading)
        loads = loads_of(holders[0], parts, window, reading)
        _doubt_ramps(data.get("units", []), loads, hours, reading)
        hours = window.period_hours
        _doubt_period(holders[0], stated_hours, reading)
        notice_one_clock(holders[0].timeline, window.periods, reading)
    data |= settings_data(
        settings, hours, loads.get("demand_mw") if demand_mw is None else demand_mw
    )
    data |= loads
    if window and not data.get("start_time"):
        notice_lost_clock(window, reading)

    pollutants: dict[str, Any] = {}
    if base is None:
        groups = units_of(records, hours, pollutants, reading)
    else:
        groups = [[dict(unit)] for unit in data["units"]]
    data["units"] = list(chain.from_iterable(groups))
    if with_limits(pollutants, limits, reading):
        data["pollutants"] = pollutants
    _attach_others(blocks, data, window or _own_window(data, hours), reading)
    name_fuels(data, reading)
    network = without_other_networks(blocks, parts, data, reading)
    attach_network(network, parts, data, reading)
    _doubt_areas(records, network, reading)
    for series in sorted(tables, key=lambda one: bool(one.of_weather)):  # Named units first.
        reading.last_table = series.block.name
        _attach_table(series, data, groups, window or _own_window(data, hours), reading)
    reading.last_table = ""
    if not reading.is_own_workbook:  # That is taken as it is.
        _review(data, reading, has_new_units=base is None)
    return data


def _fuel_names(records: list[Record], data: dict[str, Any]) -> list[str]:
    """Of the case's fuels, or of those that the rows may burn."""
    if not records:
        return list(data["fuels"]) if isinstance(data.get("fuels"), dict) else []
    labels = (label_of(record) for record in records if says_what_it_burns(record))
    return list({loosely(label): label for label in labels if label}.values())


def _without_settings(table: Block, settings: dict[str, Any], reading: Reading) -> Block:
    """A table of units, once the settings among its rows are in `settings`."""
    if table.kind == "details":
        return table
    rows = [row for row in table.rows if not take_setting(table.sheet, row, settings, reading)]
    return replace(table, rows=rows)


def _stated_hours(period_hours: Any) -> float | None:
    hours = converted(period_hours, 1.0, math.nan)
    return float(hours) if isinstance(hours, int | float) and hours > 0 else None


def _attach_table(
    series: Series, data: dict[str, Any], groups: list[Units], window: Window, reading: Reading
) -> None:
    """Give the units their series, and add those that columns of wind and sun make."""
    give_prices(series, data, window, reading)
    used = [*(column for column, _ in series.of_units), *series.of_weather, *series.of_pollutants]
    if used:
        data["units"] += attach_series(series, groups, window, reading)
        for column in series.of_pollutants:
            prices = values_in(series, replace(column, measure=""), window, 0.0, reading)
            price_emissions(column, prices, data, reading)
    elif series.block.kind == "available_mw":
        reading.warn("The table of availability names no unit.")
    used += [column for column, _ in series.of_fuels]
    account_for(series.columns, [*used, *series.loads, *filter(None, [series.reserve])], reading)


def _review(data: dict[str, Any], reading: Reading, *, has_new_units: bool) -> None:
    warn_of_doubts(data, reading, of_units=has_new_units)
    if has_new_units:
        finish_stores(data["units"], reading)
        _take_currency(data, reading)
        _drop_mere_labels(data, reading)


def _drop_mere_labels(data: dict[str, Any], reading: Reading) -> None:
    """They are no reason for a newer format."""
    units = data["units"]
    if "buses" not in data and any(unit.get("bus") for unit in units):
        reading.notice("The units' buses are left out, as there are no tables of buses and lines.")
    has_day = any(
        unit.get(key) for unit in units for key in ("can_stop", "available_mw", "storage")
    )
    for unit in units:
        if "buses" not in data:
            unit.pop("bus", None)
        if not (has_day or "fuels" in data):
            unit.pop("fuel", None)


def _own_window(data: dict[str, Any], period_hours: float) -> Window:
    demand = data.get("demand_mw")
    start_time = data.get("start_time")
    size = len(demand) if isinstance(demand, list) else 1
    return Window(range(size), period_hours, start_time if isinstance(start_time, str) else None)


def _doubt_period(series: Series, stated_hours: float | None, reading: Reading) -> None:
    """So many periods may well be one day's."""
    length = series.timeline.length
    says_hours = any(mentions(header, "hour", "hr", "h") for header in series.block.headers)
    if length in (48, 96, 288) and not (series.timeline.period_hours or stated_hours or says_hours):
        reading.warn(
            f"The profile has no times, so each of its {length} periods is taken as an hour. "
            f'If they are one day, add a row "Period length (h), {24 / length:.6g}" to the units.'
        )


def _doubt_areas(records: list[Record], blocks: list[Block], reading: Reading) -> None:
    """Area 2 need not be bus 2."""
    column = records[0].columns.get("bus") if records else None
    has_buses = any(block.kind == "buses" and "bus" in block.keys for block in blocks)
    if column and has_buses and not column.is_answered and key_of(column.header) != "bus":
        reading.warn(f"The units have no column of buses, so {column.title} is taken for one.")


def _doubt_ramps(
    units: list[dict[str, Any]], loads: dict[str, Any], old_hours: float, reading: Reading
) -> None:
    if loads.get("period_hours", old_hours) != old_hours and any(
        u.get("ramp_up_mw") or u.get("ramp_down_mw") for u in units
    ):
        reading.notice(
            f"The case's ramps were given for periods of {figure(old_hours)} h, and the "
            f"profile's last {figure(loads['period_hours'])} h. Importing does not rescale them."
        )


def _take_currency(data: dict[str, Any], reading: Reading) -> None:
    currencies = reading.currencies
    if len(currencies) > 1 and "currency" not in data and reading.answers.currency is None:
        raise Question(
            f"The tables have money in {listing(currencies)}, and nothing is converted. "
            f"Make them one currency, or:",
            "currency",
            {label: f"it is all in {label}" for label in currencies},
        )
    if label := reading.answers.currency or next(iter(currencies), None):
        data.setdefault("currency", label)


def _with_loads_chosen(tables: list[Series], reading: Reading, *, has_demand: bool) -> list[Series]:
    """Only the tables that hold the load keep their `loads`, and those come first."""
    profiles = [series for series in tables if series.block.kind == "periods"]
    holders = [series for series in profiles if series.loads] or [
        series
        for series in profiles
        if any(column.values.are_figures for column in series.unknown)
        and (
            series.block.is_stated
            or not (has_demand or series.of_units or series.of_pollutants or series.of_fuels)
        )
    ]
    blocks = [series.block for series in holders]
    if len(blocks) > 1 and not all(block.is_stated for block in blocks):
        names = [block.name for block in blocks]
        others = {
            Choice("table", f"{'+'.join(n for n in names if n != name)}={SKIP}"): f"{name} alone"
            for name in names
        }
        others[Choice("table", f"{'+'.join(names)}=profile")] = "all of them, added up"
        raise Question("Several tables may hold the load. Which counts?", "table", others=others)
    rest = [replace(one, loads=[]) for one in tables if not any(one is held for held in holders)]
    return [with_load_chosen(series, reading) for series in holders] + rest


def _attach_others(
    blocks: list[Block], data: dict[str, Any], window: Window, reading: Reading
) -> None:
    units = data["units"]
    if any(block.kind == "zones" and block.is_stated for block in blocks):
        for unit in units:
            unit["zones_mw"] = []
    for block in blocks:
        if block.kind in ("zones", "pieces"):
            attach_rows(block, units, reading)
        elif own_tables.is_as_written(block, reading):
            own_tables.attach_own_table(block, data, reading)
        elif block.kind == "outages":
            local = LocalTime(data.get("start_time"), window.timeline, window.periods.start)
            attach_outages(block, units, local, reading)
        elif block.kind == "loss":
            data["loss"] = read_loss(
                block.sheet, block.rows, [str(u.get("name")) for u in units], reading
            )
