"""Validation of a unit: its limits, cost and zones."""

from __future__ import annotations

import math
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

from engine.model import limits
from engine.model.cost_curve import CostPiece
from engine.model.fields import COST_KEYS, OPTIONAL_MW_KEYS
from engine.model.ranges import Range, merge_ranges
from engine.model.unit import BUDGET_KEYS, Unit
from engine.model.validation.energy import read_budgets, read_emissions, read_storage
from engine.model.validation.over_time import read_series, read_starts
from engine.model.validation.place import Place
from engine.model.wording import mw, quoted, span

UNIT_KEYS = tuple(field.name for field in fields(Unit))
PIECE_KEYS = tuple(field.name for field in fields(CostPiece))


def read_unit(value: object, periods: int, place: Place) -> Unit | None:
    data = place.record(value, UNIT_KEYS, "a unit")
    if data is None:
        return None
    name = data.get("name")
    if name is None or (isinstance(name, str) and not name.strip()):
        place.report("name", "name is missing.")
    low_mw = place.number(data.get("p_min_mw"), "p_min_mw")
    high_mw = place.number(data.get("p_max_mw"), "p_max_mw")
    if low_mw > high_mw:
        place.report(
            "p_min_mw",
            f"{place.name('p_min_mw')} of {mw(low_mw)} is above the "
            f"{place.name('p_max_mw')} of {mw(high_mw)}.",
        )
        low_mw = high_mw = math.nan
    optional: dict[str, Any] = {
        key: place.number(data[key], key, -math.inf if key == "p_prev_mw" else 0)
        for key in OPTIONAL_MW_KEYS
        if data.get(key) is not None
    }
    has_pieces = data.get("cost_pieces") not in (None, [])
    if has_pieces and (data.get("cost") is not None or data.get("valve") is not None):
        pieces = place.name("cost_pieces", "cost pieces")
        place.report("c0", f"it has {pieces}, so its own cost and valve must be left empty.")
    unit = Unit(
        name=place.text(name, "name").strip(),
        p_min_mw=low_mw,
        p_max_mw=high_mw,
        cost=() if has_pieces else _cost(data.get("cost"), place),
        valve=_valve(data.get("valve"), place),
        cost_pieces=_pieces(data.get("cost_pieces"), low_mw, high_mw, place),
        zones_mw=_zones(data.get("zones_mw"), low_mw, high_mw, place),
        zones_off_mw=_zones_off(data.get("zones_off_mw"), place),
        online=place.switch(data.get("online", True), "online"),
        bus=place.label(data.get("bus"), "bus"),
        fuel=place.text(data.get("fuel"), "fuel").strip(),
        **optional,
    )
    if starts := read_starts(data, unit, place):
        unit = replace(unit, **starts)
    if series := read_series(data, periods, unit, place):
        unit = replace(unit, **series)
    if not data.keys().isdisjoint((*BUDGET_KEYS, "storage", "emissions")):
        unit = replace(
            unit,
            storage=read_storage(data.get("storage"), periods, unit, place),
            emissions=read_emissions(data.get("emissions"), unit, place),
            **read_budgets(data, place),
        )
    if not unit.online and (unit.min_energy_mwh or 0) > 0:
        doubt = "it is off line, so its least energy is not required."
        place.report("min_energy_mwh", doubt, is_notice=True)
    _check_arches(unit, place)
    if low_mw <= high_mw and not unit.allowed_mw():
        place.report("p_min_mw", f"its zones cover its whole range of {span(low_mw, high_mw)}.")
    return unit


def _cost(value: object, place: Place) -> tuple[float, ...]:
    if value is None or value == []:
        place.report("c1", "cost is missing: give its coefficients, or cost pieces.")
        return ()
    if not isinstance(value, list | tuple) or len(value) > len(COST_KEYS):
        place.report("c0", "cost must be a list of one to four numbers, constant first.")
        return ()
    terms = [place.number(term, key) for term, key in zip(value, COST_KEYS, strict=False)]
    while len(terms) > 1 and terms[-1] == 0:
        terms.pop()
    return tuple(terms)


def _valve(value: object, place: Place) -> tuple[float, float] | None:
    if value is None:
        return None
    if not isinstance(value, list | tuple) or len(value) != 2:
        place.report("valve_e", "valve must be a list of two numbers, [e, f].")
        return None
    return place.number(value[0], "valve_e"), place.number(value[1], "valve_f")


def _pieces(value: object, low_mw: float, high_mw: float, place: Place) -> tuple[CostPiece, ...]:
    found, pieces = [], place.name("cost_pieces", "cost pieces")
    listed = place.items(value, "cost_pieces", limits.PIECES_PER_UNIT, "cost pieces")
    for item, entry in enumerate(listed):
        here = place.within("pieces", item, f"cost piece {item + 1}")
        data = here.record(entry, PIECE_KEYS, "a cost piece")
        if data is None:
            continue
        fuel = data.get("fuel")
        piece = CostPiece(
            here.number(data.get("from_mw"), "from_mw", name=here.name("from_mw", "its start")),
            here.number(data.get("to_mw"), "to_mw", name=here.name("to_mw", "its end")),
            _cost(data.get("cost"), here),
            _valve(data.get("valve"), here),
            here.text(quoted(fuel) if type(fuel) is int else fuel, "fuel"),
        )
        if piece.from_mw > piece.to_mw or (piece.from_mw == piece.to_mw and low_mw < high_mw):
            here.report("to_mw", f"it ends at {mw(piece.to_mw)}, which is not above its start.")
        found.append((piece, here))
    if not found or any(math.isnan(piece.from_mw + piece.to_mw) for piece, _ in found):
        return tuple(piece for piece, _ in found)
    found.sort(key=lambda pair: pair[0].from_mw)
    for (before, _), (piece, here) in pairwise(found):
        if piece.from_mw != before.to_mw:
            here.report(
                "from_mw",
                f"it starts at {mw(piece.from_mw, 9)}, but the piece before ends at "
                f"{mw(before.to_mw, 9)}. The {pieces} must adjoin.",
            )
    if found[0][0].from_mw > low_mw:
        found[0][1].report("from_mw", f"{pieces} must reach down to the minimum, {mw(low_mw)}.")
    if found[-1][0].to_mw < high_mw:
        found[-1][1].report("to_mw", f"{pieces} must reach up to the maximum, {mw(high_mw)}.")
    return tuple(piece for piece, _ in found)


def _zones(value: object, low_mw: float, high_mw: float, place: Place) -> tuple[Range, ...]:
    zones = []
    for item, entry in enumerate(place.items(value, "zones_mw", limits.ZONES_PER_UNIT, "zones")):
        here = place.within("zones", item)
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            here.report("low_mw", f"zone {item + 1} of zones_mw must be a pair, [low, high].")
            continue
        start_mw = here.number(entry[0], "low_mw", name=f"the start of zone {item + 1}")
        end_mw = here.number(entry[1], "high_mw", name=f"the end of zone {item + 1}")
        zone = f"zone {span(start_mw, end_mw)}"
        if start_mw > end_mw:
            here.report("high_mw", f"{here.name('zones_mw', zone)} ends below its start.")
        if not start_mw < end_mw:
            continue  # A zone of no width is padding.
        zones.append((start_mw, end_mw))
        # Only notices: a derated unit keeps its zones, and published systems have such zones.
        if end_mw > high_mw:
            doubt = f"{zone} ends above the unit's maximum of {mw(high_mw)}."
            here.report("high_mw", doubt, is_notice=True)
        elif start_mw < low_mw:
            doubt = f"{zone} starts below the unit's minimum of {mw(low_mw)}."
            here.report("low_mw", doubt, is_notice=True)
    merged = merge_ranges(zones, touching=False)
    for joined in merged:
        if sum(joined[0] <= start_mw < joined[1] for start_mw, _ in zones) > 1:
            doubt = f"overlapping zones are merged into {span(*joined)}."
            place.within("zones", 0).report("low_mw", doubt, is_notice=True)
    return tuple(merged)


def _check_arches(unit: Unit, place: Place) -> None:
    arches = sum((piece.to_mw - piece.from_mw) * piece.ripple[1] for piece in unit.curve) / math.pi
    if arches > limits.ARCHES_PER_UNIT:
        place.report(
            "valve_f",
            f"its valve ripple has {arches:,.0f} arches; the limit is {limits.ARCHES_PER_UNIT}. "
            "Is f in radians per MW?",
        )


def _zones_off(value: object, place: Place) -> tuple[Range, ...]:
    zones = []
    listed = place.items(value, "zones_off_mw", limits.ZONES_PER_UNIT, "zones that are off")
    for item, zone in enumerate(listed):
        here = place.within("zones_off", item, "a zone that is off")
        if isinstance(zone, list | tuple) and len(zone) == 2:
            zones.append((here.number(zone[0], "low_mw"), here.number(zone[1], "high_mw")))
        else:
            here.report("low_mw", "it must be a list of two numbers.")
    return tuple(zones)
