"""Makes a drill from any case. Each step is kept only once best play has won it."""

from __future__ import annotations

import random
from dataclasses import replace
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.model.case import Case, in_steps_of_an_hour
from engine.model.unit import Unit
from engine.ranges import Floats
from engine.results.accounts import is_weather
from engine.rules.audit import audit_dispatch
from engine.schema.store import Storage
from engine.schema.unit import RUN
from engine.solvers.outcome import StopFlag
from engine.studies.holding import with_most_held
from engine.training.checking import check_drill, opening_surplus_mw
from engine.training.drill import (
    Drill,
    Event,
    Step,
    standing_still,
    with_move,
    with_times_in_steps,
)
from engine.training.live.scoring import OVERLOADS, RESERVE, ZONES, parts_of
from engine.training.reference import best_plan, optimum
from engine.training.standards import KINDS, STEP_KINDS, Standard
from engine.wording import listing, mw

# Steps, the largest change of load as a share of the units' room, and the other events.
DIFFICULTIES = {
    "easy": (4, 0.15, ()),
    "normal": (6, 0.2, ("fuel", "derate", "reserve")),
    "hard": (8, 0.3, ("fuel", "derate", "reserve", "zone", "trip", "trip", "return")),
}
_AIMS: dict[str, tuple[str, ...]] = {
    "incremental cost": ("fuel",),
    "losses": ("fuel",),
    "limits": ("derate",),
    "zones": ("zone",),
    "reserve": ("reserve",),
    "largest unit": ("derate",),
    "ramps": ("trip", "return"),
    "starts": ("trip",),
    "frequency": ("trip",),
    "area control error": ("trip",),
    "CPS1": ("trip",),
    "load shedding": ("derate",),
    "wind": ("wind",),
    "lines": ("line_trip",),
    "storage": ("fuel",),
}
TRIES = 24
DRAFTS = 6
MOST_EASY_UNITS = 20
FREE_UNITS = 5
"""All that an easy drill leaves the trainee, of a fleet larger than `MOST_EASY_UNITS`."""


def _as_it_stands(hour: Case) -> Case:
    """One period with no calendar: its prices are part of the costs, and a derate is a limit."""
    table = hour.with_all_units(available_mw=None, required_mw=None).period_limits
    units = []
    for index, unit in enumerate(hour.units):
        changes: dict[str, Any] = {"outages": (), "energy_per": RUN}
        changes |= {"energy_before_mwh": 0.0, "energy_kept_mwh": 0.0}
        if unit.outages and table.is_out[0, index]:
            changes["online"] = False
        elif unit.outages:
            high_mw = float(table.high_mw[0, index])
            changes["p_min_mw"] = float(table.low_mw[0, index])
            changes["p_max_mw"] = high_mw
            changes["available_mw"] = unit.available_mw and (min(unit.available_mw[0], high_mw),)
        units.append(replace(unit.with_fuel_in_costs(), **changes))
    pollutants = (replace(one, price=float(np.ravel(one.price)[0])) for one in hour.pollutants)
    return replace(hour, units=tuple(units), fuels=(), pollutants=tuple(pollutants))


def _as_first_step(case: Case) -> Case:
    """The first period alone, with its units' times counted in steps."""
    first = _as_it_stands(case.without_pins().without_total_limits().first_period())
    hours = case.period_hours
    units = (
        replace(
            with_times_in_steps(u, hours),
            required_mw=None,
            storage=u.storage and _in_steps(u.storage, hours),
        )
        for u in first.units
    )
    buses = (
        replace(b, load_mw=b.load_mw[0]) if isinstance(b.load_mw, tuple) else b for b in first.buses
    )
    rules = (replace(r, mw=r.mw[0]) if isinstance(r.mw, tuple) else r for r in first.reserves)
    return in_steps_of_an_hour(
        replace(
            first, units=tuple(units), buses=tuple(buses), reserves=tuple(rules), shed_price=None
        )
    )


def _by_the_clock(drafted: Case, period_hours: float) -> Case:
    """With what a step stands for. It undoes `in_steps_of_an_hour`."""
    rules = (replace(r, minutes=r.minutes and r.minutes * period_hours) for r in drafted.reserves)
    return replace(drafted, period_hours=period_hours, reserves=tuple(rules))


def _in_steps(storage: Storage, hours: float) -> Storage:
    """Counted in steps, and to end where it began."""
    return replace(
        storage,
        capacity_mwh=storage.capacity_mwh / hours,
        min_mwh=storage.min_mwh / hours,
        initial_mwh=storage.opening_mwh / hours,
        final_mwh=None,
        loss_per_hour=1 - storage.share_kept(hours),
    )


def make_drill(
    case: Case, seed: int, difficulty: str, stop: StopFlag | None = None, skill: str = ""
) -> Drill:
    """With a `skill` that the case allows, most events call for that one.

    Some cases need no thought, as where merit order is the optimum. Best play passes a drill of
    such a case, and so does a lazy play, which `check_drill` names.
    """
    if case.links or case.has_islands:
        raise InputError(
            "A drill has one balance to keep, so its case can have no links or islands."
        )
    chance = random.Random(seed)
    title = ", ".join(filter(None, (difficulty, skill, f"seed {seed}")))
    winnable = []
    for _ in range(DRAFTS):
        draft = _draft(case, chance, difficulty, stop, skill)
        drill = replace(
            draft,
            case=_by_the_clock(draft.case, case.period_hours),
            name=f"{case.name or 'Own case'} ({title})",
        )
        check = check_drill(drill, stop)
        if not check.doubts:
            return drill
        if not check.warnings:
            winnable.append((len(check.lazy_passing), drill))
    if not winnable:
        raise InputError(f"No sound drill could be made from this case. {check.warnings[0]}")
    return min(winnable, key=lambda pair: pair[0])[1]


def opened_in_balance(drill: Drill, stop: StopFlag | None = None) -> Drill:
    """A live shift whose units start at the cheapest outputs for its first step, if it needs it.

    The same units run as before, unless they cannot meet that step.
    """
    if not drill.live or not opening_surplus_mw(drill):
        return drill
    first = drill.case_at(0, None)
    demand_mw = float(first.demands_mw[0]) + drill.schedule_mw[0]
    free = tuple(replace(unit, p_prev_mw=None, prev_hours=None) for unit in first.units)
    committed = tuple(
        replace(unit, can_stop=False, online=unit.online and not _is_off(before))
        for unit, before in zip(free, first.units, strict=True)
    )
    for units in (committed, free):
        audit = optimum(replace(first, units=units, demand_mw=demand_mw), stop).audit
        if audit is not None:
            placed = map(_placed, drill.case.units, audit.outputs_mw[0].tolist())
            return replace(drill, case=replace(drill.case, units=tuple(placed)))
    return drill


def _is_off(unit: Unit) -> bool:
    return (unit.hours_before or 0) < 0


def _placed(unit: Unit, output_mw: float) -> Unit:
    """It keeps the time for which it has been on or off, unless it changes state."""
    placed = replace(unit, p_prev_mw=output_mw, prev_hours=None)
    if _is_off(placed) != _is_off(unit):
        return placed
    return replace(placed, prev_hours=unit.prev_hours)


def opening_changes(drill: Drill, opened: Drill) -> str:
    """What `opened_in_balance` changed, for the instructor. Starts and stops come first."""
    switched = []
    moved = []
    for before, after in zip(drill.case.units, opened.case.units, strict=True):
        output = mw(after.p_prev_mw or 0.0, 0)
        if _is_off(before) != _is_off(after):
            state = "off (it ran)" if _is_off(after) else f"at {output} (it was off)"
            switched.append(f"{after.name} {state}")
        elif abs((after.p_prev_mw or 0.0) - (before.p_prev_mw or 0.0)) > drill.tolerance_mw:
            was = "" if before.p_prev_mw is None else f" (was {before.p_prev_mw:,.0f})"
            moved.append(f"{after.name} at {output}{was}")
    changes = switched + moved
    return f"To be in balance, the shift opens with {listing(changes, 6)}." if changes else ""


def usual_standards(drill: Drill) -> tuple[Standard, ...]:
    """Those that its case and its events can test."""
    if not drill.live:
        kinds = STEP_KINDS if drill.case.stores else ("secure",)
        return tuple(Standard(kind, KINDS[kind].usual_limit) for kind in kinds)
    parts = parts_of(replace(drill, standards=(Standard("shedding", 0),)))
    is_wanted = {
        "frequency": not drill.has_tie,
        "recovery": any(event.kind == "trip" for step in drill.steps for event in step.events),
        "interchange": drill.has_tie,
        "control": drill.has_tie,
        "reserve": parts[RESERVE].points > 0,
        "overload": parts[OVERLOADS].points > 0,
        "zones": parts[ZONES].points > 0,
        "shedding": True,
        "cost": True,
    }
    return tuple(Standard(kind, KINDS[kind].usual_limit) for kind in KINDS if is_wanted.get(kind))


def _opening(case: Case, difficulty: str, stop: StopFlag | None) -> Drill:
    """A drill with no steps yet, whose units stand at their cheapest outputs."""
    case = _as_first_step(case)
    start = optimum(case, stop)
    if start.audit is None and case.stores:
        case = case.with_stores_free_to_empty()
        start = optimum(case, stop)
    if start.audit is not None and difficulty == "easy" and len(case.units) > MOST_EASY_UNITS:
        case = with_most_held(start.audit, FREE_UNITS)
        start = optimum(case, stop)
    if start.audit is None:
        raise InputError(" ".join(["A drill needs a case that can be served.", *start.reasons]))
    starts_mw = zip(case.units, start.audit.outputs_mw[0].tolist(), strict=True)
    drill = Drill(
        name="A draft",
        briefing="You take over the units where the last shift left them. Follow the load and "
        "the events, keep every rule, and spend as little as you can.",
        case=replace(case, units=tuple(u.after(p, 1.0) for u, p in starts_mw)),
        steps=(),
    )
    return replace(drill, standards=usual_standards(drill))


def _event_kinds(case: Case, usual: tuple[str, ...], skill: str) -> tuple[str, ...]:
    """What to draw from. A kind is listed more often to make it likelier."""
    kinds = _AIMS.get(skill, ()) * 6 + usual
    if any(map(is_weather, case.units)):
        kinds += ("wind",)
    if case.lines and usual:
        kinds += ("line_trip",)
    return kinds


def _draft(
    case: Case, chance: random.Random, difficulty: str, stop: StopFlag | None, skill: str
) -> Drill:
    """Draws each step until best play wins it, and standing still does not."""
    steps, swing, usual_kinds = DIFFICULTIES[difficulty]
    drill = _opening(case, difficulty, stop)
    kinds = _event_kinds(drill.case, usual_kinds, skill)
    swing *= 1.5 if skill in ("limits", "ramps", "starts") else 1.0
    before_mw: Floats | None = None
    for step in range(steps):
        now = drill.case_at(step - 1, before_mw) if step else drill.case
        for tried in range(TRIES):
            events = [_load_event(now, chance, swing * 0.8**tried, drill.tolerance_mw)]
            if kinds and step and tried < TRIES // 2:
                events += _other_event(now, chance, chance.choice(kinds))
            longer = replace(drill, steps=(*drill.steps, Step(tuple(events))))
            if longer.situations[-1].has_islands:
                continue
            plan = best_plan(longer, step, before_mw, stop)
            idle = audit_dispatch(plan.case, standing_still(plan.case), drill.tolerance_mw)
            if plan.audit is not None and idle.violations:
                drill = longer
                before_mw = with_move(before_mw, plan.audit.outputs_mw[0])
                break
        else:
            raise InputError("These units have too little room to move for a drill.")
    return drill


def _load_event(case: Case, chance: random.Random, swing: float, tolerance_mw: float) -> Event:
    windows_mw = [unit.opening_window_mw for unit in case.units if unit.online]
    room_mw = min(sum(high - low for low, high in windows_mw), 2 * abs(case.demands_mw[0]) + 100)
    change_mw = max(room_mw * swing * chance.uniform(0.3, 1), 4 * tolerance_mw)
    return Event(
        "load", mw=float(max(round(case.demands_mw[0] + chance.choice((-1, 1)) * change_mw), 0))
    )


def _other_event(case: Case, chance: random.Random, kind: str) -> list[Event]:
    if kind == "reserve":
        most_mw = case.figures.reserve_cap_mw.sum()
        raised_mw = round(case.reserves_mw[0] + most_mw * chance.uniform(0.05, 0.25))
        return [Event(kind, mw=float(raised_mw))] if raised_mw > case.reserves_mw[0] else []
    if kind == "line_trip":
        live = [line.name for line in case.lines if line.online]
        return [Event(kind, line=chance.choice(live))] if live else []
    units = [
        u
        for u in case.units
        if u.online != (kind == "return")
        and u.p_max_mw > u.p_min_mw + 10
        and is_weather(u) == (kind == "wind")
    ]
    if not units:
        return []
    unit = chance.choice(units)

    def along(share: float) -> float:
        return float(round(unit.p_min_mw + share * (unit.p_max_mw - unit.p_min_mw)))

    if kind == "fuel":
        return [Event(kind, unit.name, factor=chance.choice((0.85, 0.9, 1.1, 1.2)))]
    if kind in ("derate", "wind"):
        return [Event(kind, unit.name, mw=along(chance.uniform(0.5, 0.8)))]
    if kind == "zone":
        start = chance.uniform(0.2, 0.7)
        return [Event(kind, unit.name, zone_mw=(along(start), along(start + 0.15)))]
    return [Event(kind, unit.name)]
