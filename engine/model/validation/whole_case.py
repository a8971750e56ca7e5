"""Reads a whole case, and checks its size, its clock and its losses."""

from __future__ import annotations

import numpy as np

from engine import limits
from engine.errors import Problem, refusal
from engine.model.case import Case
from engine.model.clock import Clock, unchecked_clock
from engine.model.unit import Unit
from engine.model.validation.energy import with_all_pollutants
from engine.model.validation.fuels import check_fuels
from engine.model.validation.grid import check_network
from engine.model.validation.one_unit import read_unit
from engine.model.validation.outages import check_outages_in_run
from engine.model.validation.reserves import check_reserves
from engine.schema.case import FORMAT, PLAN
from engine.schema.place import Place
from engine.schema.plain_data import periods_in
from engine.schema.rows import fields_of, read_values
from engine.schema.tables import COLUMNS, NEWEST_FORMAT
from engine.wording import count, figure, mw, quoted

_KEYS = (FORMAT.key, PLAN, *fields_of(Case))
_LABELS = {key: column.label.lower() for key, column in COLUMNS.items()}
# Transmission systems lose a few percent of their load.
PLAUSIBLE_LOSS_SHARE = (0.001, 0.2)
KnownUnits = dict[int, tuple[object, tuple[int, int, Clock], Unit, list[Problem]]]
"""By the identity of its data: that data, its position, periods and clock, and what was read."""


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
    periods = max(periods_in(value), 1) if isinstance(value, dict) else 1
    place = Place([], names_keys=names_keys, labels=_LABELS, periods=periods)
    known = {} if known is None else known
    if isinstance(value, dict) and not place.can_read(_format_of(value, place), NEWEST_FORMAT):
        return None, place.problems
    data = place.record(value, _KEYS, "a case")
    listed = None if data is None else _listed_units(data, place)
    if data is None or listed is None:
        known.clear()
        return None, place.problems
    clock = unchecked_clock(data.get("start_time"), data.get("period_hours") or 1.0, periods)
    units = _units(listed, clock, place, known)
    if len(units) < len(listed):  # The loss matrix is for them all, and cannot be judged.
        data = data | {"loss": None}
    case = Case(**read_values(Case, data, place, units=units))
    case = with_all_pollutants(case, place)
    _check_clock(case, place)
    check_network(case, place)
    check_reserves(case, place)
    check_fuels(case, place)
    if not place.has_faults:
        check_outages_in_run(case, place)
    if place.has_faults:
        return None, place.problems
    _check_loss_scale(case, place.within("loss", None, "Losses"))
    return case, place.problems


def _format_of(data: dict[str, object], place: Place) -> float:
    given = data.get(FORMAT.key)
    return float(FORMAT.default if given is None else FORMAT.read(given, place, {}))


def _listed_units(data: dict[str, object], place: Place) -> list[object] | None:
    """None if the case is too large to read."""
    listed = place.items(data.get("units"), "units", limits.UNITS)
    if data.get("units") in (None, []):
        place.report("units", "the case has no units.")
    if place.periods <= limits.PERIODS and place.periods * len(listed) <= limits.UNIT_PERIODS:
        return listed
    place.report(
        "demand_mw",
        f"{count(len(listed), 'unit')} over {place.periods:,} {place.name('demand_mw', 'periods')} "
        f"is past the limit of {limits.PERIODS:,} periods, or of {limits.UNIT_PERIODS:,} units × "
        "periods.",
    )
    return None


def _units(listed: list[object], clock: Clock, place: Place, known: KnownUnits) -> tuple[Unit, ...]:
    periods = place.periods
    units = []
    before = dict(known)
    first_with_name: dict[str, int] = {}
    known.clear()
    for index, entry in enumerate(listed):
        kept = before.get(id(entry))
        if (
            kept
            and kept[1] == (index, periods, clock)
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
        if unit := read_unit(entry, clock, here):
            units.append(unit)
            if name == unit.name and not is_repeated:
                known[id(entry)] = entry, (index, periods, clock), unit, place.problems[problems:]
    return tuple(units)


def _check_clock(case: Case, place: Place) -> None:
    if case.period_hours <= 0:
        place.report("period_hours", f"{place.name('period_hours')} must be above zero.")
    try:
        if case.period_hours > 0:
            case.clock.time(case.periods)
    except (ValueError, OverflowError):
        place.report(
            "start_time",
            f"{place.name('start_time')} must be a date and time such as 2026-06-15 06:00, not "
            f"{quoted(case.start_time)}.",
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
