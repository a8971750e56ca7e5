"""Checks of a unit: its limits, cost and zones."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from engine import limits
from engine.model.clock import Clock
from engine.model.unit import Unit
from engine.model.validation.energy import check_budget, check_emissions, check_storage
from engine.model.validation.outages import check_outages
from engine.model.validation.over_time import check_commitment, check_series
from engine.ranges import Range, merge_ranges
from engine.schema.cost_curve import CostPiece
from engine.schema.place import Place
from engine.schema.rows import read_row
from engine.schema.tables import OWNED_TABLES
from engine.wording import mw, span

_NO_COST = "cost is missing: give its coefficients, cost pieces or a heat rate."


def read_unit(value: object, clock: Clock, place: Place) -> Unit | None:
    """A unit with its pieces in order and its zones merged. Its faults are reported."""
    known = len(place.problems)
    unit = read_row(Unit, value, place, "a unit")
    if unit is None:
        return None
    unread = {problem.field for problem in place.problems[known:]}
    if not unit.name and "name" not in unread:
        place.report("name", "name is missing.")
    if not _are_limits_in_order(unit, place):
        unit = replace(unit, p_min_mw=math.nan, p_max_mw=math.nan)  # So that it is said only once.
    if "cost_pieces" not in unread:
        _check_cost(unit, place)
    if unit.cost_pieces or unit.zones_mw:
        unit = replace(unit, cost_pieces=_pieces(unit, place), zones_mw=_zones(unit, place))
    check_commitment(unit, place)
    check_series(unit, clock, place)
    for check in (check_storage, check_emissions, check_budget, check_outages):
        check(unit, place)
    _check_arches(unit, place)
    if unit.p_min_mw <= unit.p_max_mw and not unit.allowed_mw():
        whole = span(unit.p_min_mw, unit.p_max_mw)
        place.report("p_min_mw", f"its zones cover its whole range of {whole}.")
    return unit


def _are_limits_in_order(unit: Unit, place: Place) -> bool:
    if unit.p_min_mw > unit.p_max_mw:
        place.report(
            "p_min_mw",
            f"{place.name('p_min_mw')} of {mw(unit.p_min_mw)} is above the "
            f"{place.name('p_max_mw')} of {mw(unit.p_max_mw)}.",
        )
        return False
    return True


def _check_cost(unit: Unit, place: Place) -> None:
    if unit.cost_pieces and (unit.cost or unit.valve):
        pieces = place.name("cost_pieces", "cost pieces")
        place.report("c0", f"it has {pieces}, so its own cost and valve must be left empty.")
    elif not (unit.cost_pieces or unit.cost or unit.fuel_use):
        place.report("c1", _NO_COST)


def _pieces(unit: Unit, place: Place) -> tuple[CostPiece, ...]:
    placed = [
        (piece, OWNED_TABLES["pieces"].place_of(place, item))
        for item, piece in enumerate(unit.cost_pieces)
    ]
    for piece, here in placed:
        if not (piece.cost or piece.fuel_use or unit.fuel_use):
            here.report("c1", _NO_COST)
        is_point = piece.from_mw == piece.to_mw and unit.p_min_mw < unit.p_max_mw
        if piece.from_mw > piece.to_mw or is_point:
            here.report("to_mw", f"it ends at {mw(piece.to_mw)}, which is not above its start.")
    if placed and not any(math.isnan(piece.from_mw + piece.to_mw) for piece, _ in placed):
        placed.sort(key=lambda pair: pair[0].from_mw)
        _check_cover(unit, placed, place.name("cost_pieces", "cost pieces"))
    return tuple(piece for piece, _ in placed)


def _check_cover(unit: Unit, placed: list[tuple[CostPiece, Place]], pieces: str) -> None:
    for (before, _), (piece, here) in pairwise(placed):
        if piece.from_mw != before.to_mw:
            here.report(
                "from_mw",
                f"it starts at {mw(piece.from_mw, 9)}, but the piece before ends at "
                f"{mw(before.to_mw, 9)}. The {pieces} must adjoin.",
            )
    first, here = placed[0]
    if first.from_mw > unit.p_min_mw:
        here.report("from_mw", f"{pieces} must reach down to the minimum, {mw(unit.p_min_mw)}.")
    last, here = placed[-1]
    if last.to_mw < unit.p_max_mw:
        here.report("to_mw", f"{pieces} must reach up to the maximum, {mw(unit.p_max_mw)}.")


def _zones(unit: Unit, place: Place) -> tuple[Range, ...]:
    for item, zone in enumerate(unit.zones_mw):
        _check_zone(zone, unit, place.within("zones_mw", item))
    zones = [zone for zone in unit.zones_mw if zone[0] < zone[1]]  # One of no width is padding.
    merged = merge_ranges(zones, touching=False)
    for joined in merged:
        if sum(joined[0] <= start_mw < joined[1] for start_mw, _ in zones) > 1:
            doubt = f"overlapping zones are merged into {span(*joined)}."
            place.within("zones_mw", 0).report("low_mw", doubt, is_notice=True)
    return tuple(merged)


def _check_zone(zone: Range, unit: Unit, place: Place) -> None:
    """Past a limit is only a notice: a derated unit keeps its zones, as in published systems."""
    start_mw, end_mw = zone
    name = f"zone {span(start_mw, end_mw)}"
    if start_mw > end_mw:
        place.report("high_mw", f"{place.name('zones_mw', name)} ends below its start.")
    elif start_mw < end_mw > unit.p_max_mw:
        doubt = f"{name} ends above the unit's maximum of {mw(unit.p_max_mw)}."
        place.report("high_mw", doubt, is_notice=True)
    elif end_mw > start_mw < unit.p_min_mw:
        doubt = f"{name} starts below the unit's minimum of {mw(unit.p_min_mw)}."
        place.report("low_mw", doubt, is_notice=True)


def _check_arches(unit: Unit, place: Place) -> None:
    arches = sum((piece.to_mw - piece.from_mw) * piece.ripple[1] for piece in unit.curve) / math.pi
    if arches > limits.ARCHES_PER_UNIT:
        place.report(
            "valve_f",
            f"its valve ripple has {arches:,.0f} arches; the limit is {limits.ARCHES_PER_UNIT}. "
            "Is f in radians per MW?",
        )
