"""Validation of a case: its loads, its list of units and its losses."""

from __future__ import annotations

import math
from dataclasses import fields

import numpy as np

from engine.model import limits
from engine.model.case import Case
from engine.model.errors import Problem, refusal
from engine.model.network.loss import Loss
from engine.model.ranges import Floats
from engine.model.unit import Unit
from engine.model.validation.energy import read_pollutants
from engine.model.validation.grid import with_network
from engine.model.validation.one_unit import read_unit
from engine.model.validation.place import Place
from engine.model.wording import count, figure, mw, quoted

FORMAT_VERSION = 3
CASE_KEYS = ("format", *(field.name for field in fields(Case)))
# Transmission systems lose a few percent of their load.
PLAUSIBLE_LOSS_SHARE = (0.001, 0.2)
KnownUnits = dict[int, tuple[object, tuple[int, int], Unit, list[Problem]]]
"""By the identity of its data: that data, its position and the periods, and what was read."""


def case_from_dict(data: object) -> Case:
    """A case from data laid out as in the case file. Raises `InputError` with every problem."""
    case, problems = validate(data)
    if case is None:
        raise refusal(problems)
    return case


def validate(
    value: object, known: KnownUnits | None = None, *, names_keys: bool = True
) -> tuple[Case | None, list[Problem]]:
    """The case, or None if it has faults; and its faults and notices.

    An editor passes the same `known` each time, so that only changed units are read again.
    """
    place = Place([], names_keys=names_keys)
    if isinstance(value, dict) and not place.version(value.get("format", 1), FORMAT_VERSION):
        return None, place.problems
    data = place.record(value, CASE_KEYS, "a case")
    if data is None:
        return None, place.problems
    listed = place.items(data.get("units"), "units", limits.UNITS)
    if data.get("units") in (None, []):
        place.report("units", "the case has no units.")
    demand = data.get("demand_mw")
    periods = max(len(demand), 1) if isinstance(demand, list | tuple) else 1
    if periods > limits.PERIODS or periods * len(listed) > limits.UNIT_PERIODS:
        place.report(
            "demand_mw",
            f"{count(len(listed), 'unit')} over {periods:,} {place.name('demand_mw', 'periods')} "
            "is past the limit of "
            f"{limits.PERIODS:,} periods, or of {limits.UNIT_PERIODS:,} units × periods.",
        )
        if known is not None:
            known.clear()
        return None, place.problems
    units = _units(listed, periods, place, {} if known is None else known)
    absorbs = any(unit.p_min_mw < 0 for unit in units)
    shed_price = data.get("shed_price")
    case = Case(
        units=units,
        demand_mw=_series(data.get("demand_mw"), "demand_mw", -math.inf if absorbs else 0, place),
        reserve_mw=_series(data.get("reserve_mw", 0), "reserve_mw", 0, place),
        period_hours=place.number(data.get("period_hours", 1), "period_hours"),
        loss=_loss(data.get("loss"), len(listed), place.within("loss", None, "Losses")),
        name=place.text(data.get("name"), "name"),
        sources=_sentences(data.get("sources"), "sources", place),
        left_out=_sentences(data.get("left_out"), "left_out", place),
        start_time=place.text(data.get("start_time"), "start_time", 40).strip() or None,
        currency=place.text(data.get("currency"), "currency", 12).strip() or "$",
        reserve_within_ramp=place.switch(
            data.get("reserve_within_ramp", False), "reserve_within_ramp"
        ),
        shed_price=None if shed_price is None else place.number(shed_price, "shed_price", 0),
        pollutants=read_pollutants(data.get("pollutants"), units, place),
    )
    _check_periods(case, place)
    case = with_network(data, case, place)
    if any(not problem.is_notice for problem in place.problems):
        return None, place.problems
    _check_loss_scale(case, place.within("loss", None, "Losses"))
    return case, place.problems


def _units(listed: list[object], periods: int, place: Place, known: KnownUnits) -> tuple[Unit, ...]:
    units, before = [], dict(known)
    first_with_name: dict[str, int] = {}
    known.clear()
    for index, entry in enumerate(listed):
        kept = before.get(id(entry))
        if (
            kept
            and kept[1] == (index, periods)
            and first_with_name.setdefault(kept[2].name, index) == index
        ):
            known[id(entry)] = kept
            units.append(kept[2])
            place.problems.extend(kept[3])
            continue
        name = entry.get("name") if isinstance(entry, dict) else None
        name = name.strip() if isinstance(name, str) else ""
        is_repeated = name and first_with_name.setdefault(name, index) != index
        here = place.of(quoted(name)[1:-1] or f"Unit {index + 1}", index)
        problems = len(place.problems)
        if is_repeated:
            here.report(
                "name",
                f"duplicate name: units {first_with_name[name] + 1} and {index + 1} both have it.",
            )
        if unit := read_unit(entry, periods, here):
            units.append(unit)
            if name == unit.name and not is_repeated:
                known[id(entry)] = entry, (index, periods), unit, place.problems[problems:]
    return tuple(units)


def _sentences(value: object, key: str, place: Place) -> tuple[str, ...]:
    listed = place.items([value] if isinstance(value, str) else value, key, 1000)
    return tuple(place.text(one, key, 10 * limits.TEXT_LENGTH) for one in listed)


def _series(value: object, key: str, least: float, place: Place) -> float | tuple[float, ...]:
    if not isinstance(value, list | tuple):
        return place.within("periods", 0).number(value, key, least)
    if not value:
        place.report(key, f"{key} is an empty list.")
    return tuple(
        place.within("periods", period, f"Period {period + 1}").number(entry, key, least)
        for period, entry in enumerate(place.items(value, key, limits.PERIODS))
    )


def _check_periods(case: Case, place: Place) -> None:
    if case.period_hours <= 0:
        place.report("period_hours", f"{place.name('period_hours')} must be above zero.")
    if isinstance(case.reserve_mw, tuple) and 0 < len(case.reserve_mw) != case.periods > 0:
        place.report(
            "reserve_mw",
            f"{place.name('reserve_mw')} lists {len(case.reserve_mw)} periods, "
            f"but {place.name('demand_mw')} has {case.periods}.",
        )
    try:
        if case.period_hours > 0:
            case.clock.time(case.periods)
    except (ValueError, OverflowError):
        place.report(
            "start_time",
            f"{place.name('start_time')} must be a date and time such as 2026-06-15 06:00, not "
            f"{quoted(case.start_time)}.",
        )


def _loss(value: object, size: int, place: Place) -> Loss | None:
    data = None if value is None else place.record(value, ("B", "B0", "B00"), "loss")
    if data is None or not size:
        return None
    if size > limits.UNITS_WITH_LOSSES:
        place.report("B", f"the limit is {limits.UNITS_WITH_LOSSES:,} units with a loss matrix.")
        return None
    matrix = np.zeros((size, size))
    rows = data.get("B")
    if isinstance(rows, list | tuple) and len(rows) == size:
        for row, entries in enumerate(rows):
            matrix[row] = _loss_row(entries, size, f"B row {row + 1}", row, place)
    elif rows is not None:
        place.report("B", f"B must be a matrix of {size} rows, one for each unit.")
    linear = data.get("B0")
    return Loss(
        matrix,
        np.zeros(size) if linear is None else _loss_row(linear, size, "B0", size, place),
        place.within("loss", size + 1).number(data.get("B00", 0), "0", name="B00"),
    )


def _loss_row(value: object, size: int, name: str, row: int, place: Place) -> Floats:
    """One row of coefficients. A problem's field is its column."""
    here = place.within("loss", row)
    if not isinstance(value, list | tuple) or len(value) != size:
        here.report("0", f"{name} must be a list of {size} numbers, one for each unit.")
        return np.zeros(size)
    if set(map(type, value)) == {float}:  # A million entries are checked in bulk.
        entries = np.array(value)
        if (np.abs(entries) <= limits.COEFFICIENT).all():
            return entries
    return np.array(
        [
            here.number(entry, str(column), name=f"{name}, column {column + 1}")
            for column, entry in enumerate(value)
        ]
    )


def _check_loss_scale(case: Case, place: Place) -> None:
    running = case.online_only()
    if running.loss is None or not running.loss.b_per_mw.any():
        return
    low_mw, high_mw = np.array([(unit.p_min_mw, unit.p_max_mw) for unit in running.units]).T
    room_mw = max((high_mw - low_mw).sum(), 1e-9)
    loading = np.clip((case.demands_mw.max() - low_mw.sum()) / room_mw, 0, 1)
    outputs_mw = low_mw + loading * (high_mw - low_mw)
    loss_mw = float(running.loss.total_mw(outputs_mw))
    share = loss_mw / max(np.abs(outputs_mw).sum(), 1e-9)
    if not PLAUSIBLE_LOSS_SHARE[0] <= share <= PLAUSIBLE_LOSS_SHARE[1]:
        place.report(
            "B",
            f"they come to about {mw(loss_mw, 2)}, {figure(100 * share, 2)}% of the output, which "
            "is implausible. Check the scale of B: it must be in 1/MW, which is per unit divided "
            "by the base (often 100 MVA).",
            is_notice=True,
        )
