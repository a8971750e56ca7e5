"""The case that an RTS-GMLC folder makes: its day-ahead run, over all the days of its series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.errors import InputError, about
from engine.files.doubts import NO_PROFILE
from engine.files.reading import Reading
from engine.files.sources import RTS_POINTERS, Source
from engine.files.systems.rts_gmlc.folder import Folder, Record
from engine.files.tables.assembly import assemble
from engine.files.tables.blocks import Block
from engine.files.tables.listing import listed_tables
from engine.files.tables.parts.stores import NO_INFLOW
from engine.ranges import Floats
from engine.schema.reserve import DOWN, UP
from engine.wording import figure, quoted

Data = dict[str, Any]
RESERVE_SHORTAGE_PRICE = 4000.0
_NEEDED = ("gen.csv", "bus.csv", "branch.csv")
_COMMITMENT_KEYS = ("can_stop", "min_up_hours", "min_down_hours", "start_cost", "stop_cost")
_RAMP_KEYS = ("ramp_up_mw", "ramp_down_mw")


def read_rts_folder(sources: Sequence[Source], reading: Reading) -> Data:
    """The case's data, with its series, network, stores and reserves."""
    folder = Folder(sources, reading)
    data = _from_tables(folder)
    loads_mw = _bus_loads_mw(folder)
    if (span := folder.span) is None:
        raise InputError(f"{RTS_POINTERS} points to no day-ahead load of an area in bus.csv.")
    period_hours = 24 / span.periods_a_day
    units = _units(folder, data["units"], period_hours)
    data |= {
        "name": "RTS-GMLC",
        "start_time": f"{span.first_day}T00:00",
        "period_hours": period_hours,
        "demand_mw": sum(loads_mw.values(), np.zeros(span.periods)).round(6).tolist(),
        "units": units,
        "buses": [
            {"name": bus, "load_mw": mw.round(6).tolist() if np.ptp(mw) else float(mw[0])}
            for bus, mw in loads_mw.items()
        ],
        "links": [_link(row, reading) for row in folder.table("dc_branch.csv")],
        "reserves": _reserves(folder, {unit["name"] for unit in units}),
    }
    if folder.source("simulation_objects.csv"):
        reading.ledger.pass_over("simulation_objects.csv")
    if any(row.text("Simulation") == "REAL_TIME" for row in folder.table(RTS_POINTERS)):
        reading.ledger.leave_out("the REAL_TIME series", rule="dispatch in real time")
    folder.leave_out_the_rest()
    reading.notice(
        "An RTS-GMLC folder, with its day-ahead series. Each area's load is shared among its "
        "buses in proportion to their MW Load. No unit has a state before the first period."
    )
    return data


def _from_tables(folder: Folder) -> Data:
    """Units, fuels, stores and lines are ordinary tables."""
    reading = folder.reading
    blocks: list[Block] = []
    for name in (*_NEEDED, "storage.csv"):
        if source := folder.source(name):
            with about(name):
                blocks += source.blocks(reading, among_others=True)
        elif name in _NEEDED:
            raise InputError(f"The RTS-GMLC folder has no {name} beside {RTS_POINTERS}.")
    answers = replace(reading.answers, start=None, periods=None)
    own = replace(reading, answers=answers, warnings=[], assumptions=[])
    data = assemble(listed_tables(blocks, own), None, None, own)
    for notice in own.assumptions:
        reading.notice(notice)
    for warning in own.warnings:
        if not warning.startswith((NO_PROFILE, NO_INFLOW)):  # Their series are yet to come.
            reading.warn(warning)
    return data


def _bus_loads_mw(folder: Folder) -> dict[str, Floats]:
    by_area: dict[str, list[Record]] = {}
    for bus in folder.table("bus.csv"):
        by_area.setdefault(bus.text("Area"), []).append(bus)
    loads_mw = {}
    for area, buses in by_area.items():
        area_mw = folder.series("Area", area, "MW Load")
        total_mw = sum(bus.number("MW Load") for bus in buses)
        if area_mw is None and total_mw:
            raise InputError(f"{RTS_POINTERS} points to no day-ahead load of area {quoted(area)}.")
        if area_mw is not None and area_mw.any() and not total_mw:
            raise InputError(f"bus.csv gives no bus of area {quoted(area)} a share of its load.")
        for bus in buses:
            share = bus.number("MW Load") / total_mw if total_mw else 0.0
            loads_mw[bus.text("Bus ID")] = np.zeros(1) if area_mw is None else share * area_mw
    return loads_mw


def _units(folder: Folder, listed: list[Data], period_hours: float) -> list[Data]:
    # A unit's first row is its store. A second is the tail of a pumped one.
    stores = {row.text("GEN UID"): row.text("Storage") for row in folder.table("storage.csv")[::-1]}
    units = []
    for unit in listed:
        if not unit.get("p_max_mw") and not unit.get("p_min_mw"):  # A synchronous condenser.
            folder.reading.ledger.pass_over(unit["name"], "gen.csv")
            continue
        for key in _RAMP_KEYS:  # The tables were read with no clock, and so for an hour.
            if isinstance(unit.get(key), float):
                unit[key] *= period_hours
        if "storage" in unit:
            _take_inflow(folder, unit, stores.get(unit["name"]) or unit["name"])
        _take_limits(folder, unit)
        units.append(unit)
    return units


def _take_inflow(folder: Folder, unit: Data, store: str) -> None:
    """Its pointer names the store, and its column the unit."""
    inflow_mw = folder.series("Generator", store, "Natural_Inflow", unit["name"])
    if inflow_mw is not None:
        unit["storage"]["inflow_mw"] = inflow_mw.tolist()


def _take_limits(folder: Folder, unit: Data) -> None:
    """Wind and PV may be curtailed. Hydro and rooftop PV have a series for their minimum too."""
    name = unit["name"]
    available_mw = folder.series("Generator", name, "PMax MW")
    required_mw = folder.series("Generator", name, "PMin MW")
    if available_mw is not None:
        unit["available_mw"] = available_mw.tolist()
    if required_mw is not None:
        unit["required_mw"] = required_mw.tolist()
    is_free_to_start = not any(unit.get(key) for key in ("p_min_mw", *_COMMITMENT_KEYS[1:]))
    if available_mw is not None and is_free_to_start:
        for key in _COMMITMENT_KEYS:
            unit.pop(key, None)
    if required_mw is not None and unit.pop("storage", None):
        rule = "the reservoirs of units whose output follows a series"
        folder.reading.ledger.leave_out(name, "storage.csv", rule=rule)
    if available_mw is None and "storage" not in unit and unit.get("fuel") in ("Wind", "Solar"):
        folder.reading.warn(f"{NO_PROFILE}: {name}.")


def _link(row: Record, reading: Reading) -> Data:
    """Its MW Load is the most that it carries, either way."""
    reading.ledger.leave_out(row.text("UID"), "dc_branch.csv", rule="the losses of a DC link")
    most_mw = abs(row.number("MW Load"))
    return {
        "name": row.text("UID"),
        "from": row.text("From Bus"),
        "to": row.text("To Bus"),
        "min_mw": -most_mw,
        "max_mw": most_mw,
    }


def _reserves(folder: Folder, names: set[str]) -> list[Data]:
    areas = {bus.text("Bus ID"): bus.text("Area") for bus in folder.table("bus.csv")}
    generators = [row for row in folder.table("gen.csv") if row.text("GEN UID") in names]
    rules = []
    for row in folder.table("reserves.csv"):
        name = row.text("Reserve Product")
        direction = row.text("Direction").lower()
        if direction not in (UP, DOWN):
            raise InputError(f"{row.place}: Direction must be Up or Down, not {quoted(direction)}.")
        series_mw = folder.series("Reserve", name, "Requirement")
        eligible = [
            generator.text("GEN UID")
            for generator in generators
            if generator.text("Category") in row.items("Eligible Device SubCategories")
            and areas.get(generator.text("Bus ID")) in row.items("Eligible Regions")
        ]
        rules.append(
            {
                "name": name,
                "kind": direction,
                "minutes": row.number("Timeframe (sec)") / 60,
                "mw": row.number("Requirement (MW)") if series_mw is None else series_mw.tolist(),
                "units": eligible,
                "shortage_price": RESERVE_SHORTAGE_PRICE,
            }
        )
    if rules:
        folder.reading.notice(
            "The folder gives no price for a shortage of reserve, so "
            f"{figure(RESERVE_SHORTAGE_PRICE)} $/MWh is assumed."
        )
    return _stacked(rules, folder.reading)


def _stacked(products: list[Data], reading: Reading) -> list[Data]:
    """A MW serves one product, but counts towards every rule of ours.

    So a product's rule also asks for the faster products that only its own units can give.
    """
    rules = []
    for position, product in enumerate(products):
        total_mw = np.array(product["mw"])
        units = set(product["units"])
        for other_position, other in enumerate(products):
            is_faster = (other["minutes"], other_position) < (product["minutes"], position)
            if not is_faster or other["kind"] != product["kind"]:
                continue
            if units.issuperset(other["units"]):
                total_mw = total_mw + other["mw"]
                reading.notice(
                    f"{product['name']} includes the faster reserves that its units hold, so that "
                    "they are not counted twice."
                )
            elif units.intersection(other["units"]):
                rule = "separate headroom for reserves whose units only partly overlap"
                for one in (other, product):
                    reading.ledger.leave_out(one["name"], "reserves.csv", rule=rule)
        rules.append(product | {"mw": total_mw.round(6).tolist()})
    return rules
