"""Drills as versioned files."""

from __future__ import annotations

from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from engine import limits, locations
from engine.errors import InputError, refusal
from engine.files.json_text import read_json, to_json
from engine.files.storage import write_bytes
from engine.model.case import Case
from engine.model.unit import Unit
from engine.model.validation import validate
from engine.ranges import Range
from engine.schema.place import Place
from engine.schema.plain_data import case_to_dict, plain_record
from engine.training.drill import EVENT_KINDS, TIE_EVENTS, Drill, Event, Live, Step
from engine.training.standards import KINDS, STEP_KINDS, Standard
from engine.wording import quoted, span

DRILL_FORMAT = 4
MOST_LIVE_SECONDS = 4 * 3600
MOST_LIVE_UNITS = 60
_NEWER_EVENTS = ("wind", "line_trip", "line_return")
_NEWEST_LIVE_KEYS = ("control_seconds", "line_heat_minutes", "neighbour_mw")
MOST_EVENTS = 100
LIVE_RANGES = {
    "step_minutes": (1, 60),
    "start_minutes": (0, 60),
    "load_drift": (0, 0.2),
    "wind_drift": (0, 0.5),
    "seed": (0, 1e9),
    "nominal_hz": (10, 400),
    "inertia_s": (1, 20),
    "control_seconds": (10, 600),
    "line_heat_minutes": (0, 120),
    "neighbour_mw": (0, 1e6),
}
_DRILL_KEYS = ("format", "kind", *(field.name for field in fields(Drill)))


def bundled_drills() -> list[Path]:
    """The files that come with the application, in the order of their numbers."""
    return sorted(locations.DRILLS.glob("*.json"))


def editions(drill: Drill) -> list[Drill]:
    """A drill, and if it is bundled, what earlier releases had in its place."""
    return [drill, *(old for old, new in _replaced() if new.exercise == drill.exercise)]


@cache
def _replaced() -> list[tuple[Drill, Drill]]:
    earlier = sorted((locations.DRILLS / "earlier").glob("*.json"))
    return [(load_drill(path), load_drill(locations.DRILLS / path.name)) for path in earlier]


def load_drill(path: Path) -> Drill:
    """Raises an `InputError` if the file cannot be read, or holds no sound drill."""
    return drill_from_dict(read_json(path))


def save_drill(drill: Drill, path: Path) -> None:
    """Writes one JSON file with the case inside, so that it can be passed around."""
    write_bytes(path, to_json(drill_to_dict(drill)))


def drill_to_dict(drill: Drill) -> dict[str, Any]:
    """The file's plain data, marked with the oldest format that holds it."""
    data: dict[str, Any] = plain_record(
        replace(drill, case=replace(drill.case, units=(), loss=None, pollutants=(), reserves=()))
    )
    case = case_to_dict(drill.case)
    return {"format": max(_format_of(drill), case["format"]), "kind": "drill", **data, "case": case}


def _format_of(drill: Drill) -> int:
    """The oldest that holds it."""
    live = drill.live or Live()
    if drill.standards or any(
        getattr(live, key) != getattr(Live, key) for key in _NEWEST_LIVE_KEYS
    ):
        return 3
    events = (event for step in drill.steps for event in step.events)
    return 2 if drill.skills or drill.live or any(e.kind in _NEWER_EVENTS for e in events) else 1


def drill_from_dict(value: object) -> Drill:
    """Checks a file's plain data, and raises an `InputError` that lists its faults."""
    place = Place([])
    data = place.document(value, "drill", DRILL_FORMAT, _DRILL_KEYS)
    case, problems = validate(data.get("case"))
    if case is None:
        raise refusal(place.problems + problems)
    _check_case(case, place, is_live=data.get("live") is not None)
    drill = _drill(data, case, place)
    if not drill.name.strip():
        place.report("name", "the drill needs a name.")
    _check_tie(drill, place)
    place.refuse_if_faulty()
    _refuse_if_unplayable(drill)
    return drill


def _check_case(case: Case, place: Place, *, is_live: bool) -> None:
    """Reports whatever a case may hold, but a drill's may not."""
    has_pins_or_series = (
        case.pinned
        or any(unit.required_mw for unit in case.units)
        or any(isinstance(bus.load_mw, tuple) for bus in case.buses)
        or any(isinstance(rule.mw, tuple) for rule in case.reserves)
        or any(isinstance(one.price, tuple) for one in case.pollutants)
    )
    if case.is_schedule:
        place.report("case", "a drill's case has one demand; its steps then move the load.")
    if has_pins_or_series:
        place.report(
            "case",
            "a drill's case has no pins, required outputs, or lists of bus loads or reserves.",
        )
    if case.total_limits or case.shed_price is not None:
        place.report(
            "case",
            "a drill's case has no energy budgets, caps, other limits on the whole run, "
            "or price for shedding.",
        )
    if case.fuels or any(unit.outages for unit in case.units):
        place.report("case", "a drill's case has its fuel in its costs, and its outages as events.")
    if case.links or case.has_islands:
        place.report(
            "case", "a drill has one balance to keep, so its case has no links or islands."
        )
    if is_live and case.secure_against:
        place.report(
            "case", "a live shift is judged on its flows as they are, not after a contingency."
        )
    if any(map(_lacks_initial_charge, case.units)):
        place.report("case", "each store of a drill needs an initial state of charge.")
    if is_live and not is_fit_for_live(case):
        place.report(
            "live",
            "a live shift has no stores, moving prices, stop costs or priced emissions, and no "
            "reserve with minutes or a shortage price.",
        )


def _lacks_initial_charge(unit: Unit) -> bool:
    return unit.storage is not None and unit.storage.initial_mwh is None


def _drill(data: dict[str, Any], case: Case, place: Place) -> Drill:
    is_live = data.get("live") is not None
    skills = tuple(
        place.text(one, "skills", 40) for one in place.items(data.get("skills"), "skills", 20)
    )
    listed = place.items(data.get("steps"), "steps", limits.DRILL_STEPS)
    if not listed:
        place.report("steps", "a drill needs at least one step.")
    look_ahead = place.number(data.get("look_ahead", 0), "look_ahead", 0)
    return Drill(
        name=place.text(data.get("name"), "name"),
        briefing=place.text(data.get("briefing"), "briefing", 10 * limits.TEXT_LENGTH),
        lesson=place.text(data.get("lesson"), "lesson", 10 * limits.TEXT_LENGTH),
        look_ahead=int(look_ahead) if look_ahead >= 0 else 0,
        tolerance_mw=place.number(data.get("tolerance_mw", 0.5), "tolerance_mw", 0.001),
        step_seconds=place.number(data.get("step_seconds", 120), "step_seconds", 1),
        exam=place.switch(data.get("exam", False), "exam"),
        guided=place.switch(data.get("guided", False), "guided"),
        skills=skills,
        standards=_standards(data.get("standards"), place, is_live=is_live),
        live=_live(data["live"], place) if is_live else None,
        case=case,
        steps=tuple(
            _step(entry, case, place.within("steps", number, f"Step {number + 1}"))
            for number, entry in enumerate(listed)
        ),
    )


def _check_tie(drill: Drill, place: Place) -> None:
    if drill.has_tie and drill.case.lines:
        place.report("live", "a drill has a tie or lines, not both.")
    if not drill.has_tie and (
        any(event.kind in TIE_EVENTS for step in drill.steps for event in step.events)
        or any(standard.kind in ("interchange", "control") for standard in drill.standards)
    ):
        place.report("live", "its events or standards need a live shift with a neighbour.")


def _refuse_if_unplayable(drill: Drill) -> None:
    """It applies the events, so they must already be known to be sound."""
    if split := [n for n, one in enumerate(drill.situations, 1) if one.has_islands]:
        raise InputError(
            f"Step {split[0]}: that trip splits the network, and a drill has one balance to keep."
        )
    if drill.live and (
        drill.duration_s > MOST_LIVE_SECONDS or len(drill.case.units) > MOST_LIVE_UNITS
    ):
        raise InputError(
            f"A live shift lasts at most {MOST_LIVE_SECONDS // 3600} hours, with at "
            f"most {MOST_LIVE_UNITS} units."
        )


def is_fit_for_live(case: Case) -> bool:
    has_more = any(unit.storage or unit.extra_price or unit.stop_cost for unit in case.units)
    rules = (one.rule for one in case.requirements)
    has_more |= any(rule.minutes is not None or rule.shortage_price is not None for rule in rules)
    return not (has_more or case.rates.counted)


def _standards(value: object, place: Place, *, is_live: bool) -> tuple[Standard, ...]:
    kinds = [kind for kind in KINDS if (kind in STEP_KINDS) != is_live]
    found = []
    for entry in place.items(value, "standards", len(KINDS)):
        data = place.record(entry, ("kind", "limit"), "a standard") or {}
        if data.get("kind") in kinds:
            name = f"the limit of the {data['kind']} standard"
            found.append(
                Standard(data["kind"], place.number(data.get("limit"), "limit", 0, name=name))
            )
        else:
            place.report("kind", f"this drill's standards must be among {', '.join(kinds)}.")
    return tuple(found)


def _live(value: object, place: Place) -> Live:
    data = place.record(value, LIVE_RANGES, "live") or {}
    given = {}
    for key, (least, most) in LIVE_RANGES.items():
        given[key] = place.number(data.get(key, getattr(Live, key)), key, least)
        if given[key] > most:
            place.report(key, f"{key} cannot be above {most:g}.")
    return Live(**given)


def _step(value: object, case: Case, place: Place) -> Step:
    data = place.record(value, ("events", "note"), "a step") or {}
    events = [
        _event(e, case, place) for e in place.items(data.get("events"), "events", MOST_EVENTS)
    ]
    return Step(tuple(event for event in events if event), place.text(data.get("note"), "note"))


def _event(value: object, case: Case, place: Place) -> Event | None:
    kind = value.get("kind") if isinstance(value, dict) else None
    if not isinstance(kind, str) or kind not in EVENT_KINDS:
        place.report("kind", f"an event's kind must be one of {', '.join(EVENT_KINDS)}.")
        return None
    needs = EVENT_KINDS[kind][1]
    data = place.record(value, ("kind", *needs), "an event") or {}
    if "line" in needs:
        return _line_event(kind, data.get("line"), case, place)
    unit = next((unit for unit in case.units if unit.name == data.get("unit")), None)
    if "unit" in needs and unit is None:
        place.report("unit", f"the case has no unit {quoted(data.get('unit'))}.")
        return None
    event = Event(kind, unit.name if unit else None)
    if "mw" in needs:
        return replace(event, mw=_event_mw(data.get("mw"), kind, unit, place))
    if "factor" in needs:
        return replace(event, factor=place.number(data.get("factor"), "factor", 0.01))
    if "zone_mw" in needs:
        zone_mw = _zone_mw(data.get("zone_mw"), place)
        return replace(event, zone_mw=zone_mw) if zone_mw else None
    return event


def _line_event(kind: str, name: object, case: Case, place: Place) -> Event | None:
    for line in case.lines:
        if line.name == name:
            return Event(kind, line=line.name)
    place.report("line", f"the case has no line {quoted(name)}.")
    return None


def _event_mw(value: object, kind: str, unit: Unit | None, place: Place) -> float:
    amount_mw = place.number(value, "event_mw", name=f"the MW of the {kind} event")
    if unit and (amount_mw < unit.p_min_mw or amount_mw > unit.p_max_mw):
        state = "derated" if kind == "derate" else "available"
        within = span(unit.p_min_mw, unit.p_max_mw)
        place.report("mw", f"{unit.name} can be {state} only to within {within}.")
    elif not unit and amount_mw < 0 and kind != "interchange":
        place.report("mw", f"the {kind} cannot be negative.")
    return amount_mw


def _zone_mw(value: object, place: Place) -> Range | None:
    ends_mw = [place.number(end, "zone_mw") for end in place.items(value, "zone_mw", 2)]
    if len(ends_mw) != 2 or ends_mw[0] >= ends_mw[1]:
        place.report("zone_mw", "a zone needs a start and a higher end, such as 185-225.")
        return None
    return ends_mw[0], ends_mw[1]
