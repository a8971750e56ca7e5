"""Validation of buses, lines and links."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np

from engine.model import limits
from engine.model.case import Case
from engine.model.network.parts import ALL_LINES, FILE_KEYS, Bus, Line, Link
from engine.model.network.placed import bus_loads_mw
from engine.model.validation.place import Place
from engine.model.wording import count, figure, mw, quoted

_LINE_KEYS, _LINK_KEYS = (
    tuple(FILE_KEYS.get(field.name, field.name) for field in fields(kind)) for kind in (Line, Link)
)
_KINDS = {"buses": "Bus", "lines": "Line", "links": "Link"}


def with_network(data: dict[str, Any], case: Case, place: Place) -> Case:
    if not any(map(data.get, _KINDS)):
        _secured(data.get("secure_against"), (), place)
        return case
    known = len(place.problems)
    listed = [
        place.items(data.get(key), key, most)
        for key, most in (("buses", limits.BUSES), ("lines", limits.LINES), ("links", limits.LINKS))
    ]
    if max(map(len, listed)) * case.periods > limits.LINE_PERIODS:
        place.report("", f"the limit is {limits.LINE_PERIODS:,} buses or lines × periods.")
    if len(place.problems) > known:
        return case
    buses = tuple(
        _bus(entry, case.periods, _at(place, "buses", n, entry))
        for n, entry in enumerate(listed[0])
    )
    names = {bus.name for bus in buses}
    lines = tuple(
        _line(entry, names, _at(place, "lines", n, entry)) for n, entry in enumerate(listed[1])
    )
    links = tuple(
        _link(entry, names, _at(place, "links", n, entry)) for n, entry in enumerate(listed[2])
    )
    for part, titles in (
        ("buses", [b.name for b in buses]),
        ("lines", [one.name for one in lines]),
        ("links", [one.name for one in links]),
    ):
        first: dict[str, int] = {}
        for index, title in enumerate(titles):
            if not title or first.setdefault(title, index) != index:
                _at(place, part, index, {"name": title}).report(
                    "", "duplicate name." if title else "name is missing."
                )
    for index, unit in enumerate(case.units):
        if unit.bus not in names:
            fault = f"no bus is called {quoted(unit.bus)}." if unit.bus else "its bus is missing."
            place.of(quoted(unit.name)[1:-1], index).report("bus", fault)
    if len(buses) > 1 and case.loss is not None:
        parts = "lines" if lines else "several buses"
        place.within("loss", None).report("", f"a case has {parts} or a loss formula, not both.")
    secured = _secured(data.get("secure_against"), lines, place)
    case = replace(case, buses=buses, lines=lines, links=links, secure_against=secured)
    if all(problem.is_notice for problem in place.problems[known:]):
        _check_whole(case, place)
    return case


def _at(place: Place, part: str, index: int, entry: object) -> Place:
    name = entry.get("name") if isinstance(entry, dict) else None
    kind = _KINDS[part]
    return place.of(f"{kind} {quoted(str(name))[1:-1] if name else index + 1}").within(part, index)


def _bus(value: object, periods: int, place: Place) -> Bus:
    data = place.record(value, ("name", "load_mw"), "a bus") or {}
    name, load = place.label(data.get("name"), "name"), data.get("load_mw", 0)
    if not isinstance(load, list | tuple):
        return Bus(name, place.number(load, "load_mw"))
    if len(load) != periods:
        place.report(
            "load_mw",
            f"{place.name('load_mw')} lists {count(len(load), 'period')}, "
            f"but {place.name('demand_mw')} has {periods}.",
        )
        return Bus(name)
    return Bus(name, tuple(place.number(one, "load_mw") for one in load))


def _ends(data: dict[str, Any], buses: set[str], place: Place) -> tuple[str, str]:
    ends = [place.label(data.get(key), key) for key in ("from", "to")]
    for key, end in zip(("from", "to"), ends, strict=True):
        if end not in buses:
            place.report(
                key, f"no bus is called {quoted(end)}." if end else f'its "{key}" bus is missing.'
            )
    if ends[0] and ends[0] == ends[1]:
        place.report("to", "both its ends are at one bus.")
    return ends[0], ends[1]


def _line(value: object, buses: set[str], place: Place) -> Line:
    data = place.record(value, _LINE_KEYS, "a line") or {}
    ends = _ends(data, buses, place)
    limit_mw, emergency_limit_mw = (
        None if data.get(key) is None else place.number(data[key], key, 0)
        for key in ("limit_mw", "emergency_limit_mw")
    )
    if limit_mw is not None and emergency_limit_mw is not None and emergency_limit_mw < limit_mw:
        place.report(
            "emergency_limit_mw",
            f"its emergency limit of {mw(emergency_limit_mw)} is under its usual limit. It should "
            "be in MW, and is seldom the lower.",
            is_notice=True,
        )
    reactance = place.number(data.get("reactance_pu"), "reactance_pu")
    if abs(reactance) < 1e-9:
        place.report(
            "reactance_pu", "it has no reactance. Give it a small one, or make its two buses one."
        )
    return Line(
        place.label(data.get("name"), "name"),
        *ends,
        reactance,
        limit_mw,
        place.number(data.get("shift_deg", 0), "shift_deg"),
        place.switch(data.get("online", True), "online"),
        emergency_limit_mw,
    )


def _link(value: object, buses: set[str], place: Place) -> Link:
    data = place.record(value, _LINK_KEYS, "a link") or {}
    link = Link(
        place.label(data.get("name"), "name"),
        *_ends(data, buses, place),
        place.number(data.get("max_mw"), "max_mw"),
        place.number(data.get("min_mw", 0), "min_mw"),
        place.number(data.get("efficiency", 1), "efficiency"),
        place.switch(data.get("online", True), "online"),
    )
    least, most, efficiency = map(place.name, ("min_mw", "max_mw", "efficiency"))
    if link.min_mw > link.max_mw:
        place.report(
            "min_mw", f"{least} is {figure(link.min_mw)}, above {most}, {figure(link.max_mw)}."
        )
    if link.efficiency <= 0 or link.efficiency > 1:
        place.report(
            "efficiency",
            f"{efficiency} is {figure(link.efficiency)}, but must be a share above 0 and at most "
            "1, such as 0.97.",
        )
    elif link.efficiency < 1 and link.min_mw < 0:
        place.report(
            "min_mw",
            f"a link with losses carries power one way, so {least} cannot be below 0. Add a second "
            "link for the way back.",
        )
    return link


def _secured(value: object, lines: tuple[Line, ...], place: Place) -> str | tuple[str, ...]:
    key = "secure_against"
    if value == ALL_LINES:
        if not lines:
            place.report(key, "the case is to be secure against the loss of a line, but has none.")
        return ALL_LINES
    if not isinstance(value, list | tuple | None):
        place.report(key, f'{key} must be "all" or a list of lines, not {quoted(value)}.')
        return ()
    names = dict.fromkeys(place.label(one, key) for one in place.items(value, key, limits.LINES))
    known = {line.name for line in lines}
    for name in [name for name in names if name not in known][:20]:
        place.report(
            key, f"no line is called {quoted(name)}, so its loss cannot be guarded against."
        )
    return tuple(names)


def _check_whole(case: Case, place: Place) -> None:
    is_unshared = (bus_loads_mw(case.buses, case.periods).sum(axis=1) == 0) & (case.demands_mw != 0)
    if is_unshared.any():
        when = f" in period {is_unshared.argmax() + 1}" * case.is_schedule
        place.within("buses", 0).report(
            "load_mw",
            f"the buses' loads add up to 0{when}, so the demand cannot be shared among them.",
        )
    if (islands := int(case.network.is_live.sum())) > limits.ISLANDS:
        place.within("buses", 0).report(
            "name",
            f"the lines leave {islands:,} islands with something on them, and the limit is "
            f"{limits.ISLANDS}. Are some lines missing?",
        )
    try:
        case.network.grid.flows_mw(np.zeros((1, len(case.buses))))
    except RuntimeError:
        place.within("lines", 0).report(
            "reactance_pu", "the lines' reactances cancel, so the flows have no single answer."
        )
