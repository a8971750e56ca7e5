"""Draws a variant of a drill: other loads and costs, like units swapped, and events moved.

A figure or a unit that the drill's prose mentions is left alone, so that the prose stays true.
"""

from __future__ import annotations

import random
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine.model.case import Case
from engine.schema.reserve import Reserve
from engine.training.drill import Drill, Event, Step, after_event

LOAD_SCALE = 0.03
"""All loads move together by up to this share. Each then moves by up to half as much again."""
EVENT_SCALE = 0.04
COST_SCALE = 0.03
_FORECASTS = ("load", "wind", "interchange")


def variant(
    drill: Drill,
    chance: random.Random,
    spread: float,
    *,
    load_spread: float = 1.0,
    cost_spread: float = 1.0,
) -> Drill:
    """With a `spread` of 1 the figures move by the shares above, and with less they move less.

    For all loads together it is multiplied by `load_spread`, and for costs by `cost_spread`.
    """
    load_scale = spread * load_spread * LOAD_SCALE * chance.uniform(-1, 1)
    steps = [
        _with_other_figures(step, drill, chance, spread, load_scale)
        # A live shift opens in balance with its first step.
        if number or not drill.live
        else step
        for number, step in enumerate(drill.steps)
    ]
    if chance.random() < spread / 2:
        _move_events(steps, chance)
    drawn = replace(
        drill,
        steps=tuple(steps),
        case=_with_other_costs(drill.case, chance, spread * cost_spread),
        live=drill.live and replace(drill.live, seed=float(chance.randrange(10**6))),
    )
    return _with_like_units_swapped(drawn, chance)


def _prose(drill: Drill) -> str:
    return " ".join([drill.name, drill.briefing, drill.lesson, *(s.note for s in drill.steps)])


def _with_other_figures(
    step: Step, drill: Drill, chance: random.Random, spread: float, load_scale: float
) -> Step:
    mentioned = set(re.findall(r"\d+(?:\.\d+)?", _prose(drill).replace(",", "")))
    units = {unit.name: unit for unit in drill.case.units}

    def varied(event: Event) -> Event:
        draw = spread * chance.uniform(-1, 1)
        if event.factor and f"{100 * abs(event.factor - 1):g}" not in mentioned:
            return replace(
                event, factor=max(round(1 + (event.factor - 1) * (1 + draw / 5), 2), 0.01)
            )
        if not event.mw or f"{abs(event.mw):g}" in mentioned:
            return event
        scale = load_scale + draw * LOAD_SCALE / 2 if event.kind == "load" else draw * EVENT_SCALE
        amount_mw = _rounded_mw(event.mw * (1 + scale))
        if unit := units.get(event.unit or ""):
            amount_mw = min(max(amount_mw, unit.p_min_mw), unit.p_max_mw)
        return replace(event, mw=amount_mw)

    return replace(step, events=tuple(map(varied, step.events)))


def _rounded_mw(amount_mw: float) -> float:
    """To three digits or to a whole MW, as a person would state it."""
    return float(round(amount_mw) if abs(amount_mw) >= 100 else f"{amount_mw:.3g}")


def _move_events(steps: list[Step], chance: random.Random) -> None:
    """The surprises of one step come a step sooner or later, where no note speaks of either."""

    def surprises(step: Step) -> tuple[Event, ...]:
        return tuple(event for event in step.events if event.kind not in _FORECASTS)

    silent = [number for number, step in enumerate(steps) if number and not step.live_note]
    moves = [
        (old, new)
        for old in silent
        for new in (old - 1, old + 1)
        if new in silent and surprises(steps[old]) and not surprises(steps[new])
    ]
    if moves:
        old, new = chance.choice(moves)
        moved = surprises(steps[old])
        staying = tuple(event for event in steps[old].events if event not in moved)
        steps[old] = replace(steps[old], events=staying)
        steps[new] = replace(steps[new], events=steps[new].events + moved)


def _with_other_costs(case: Case, chance: random.Random, spread: float) -> Case:
    ratings_mw = {unit.name: unit.p_max_mw for unit in case.units}
    for name in ratings_mw:
        factor = round(1 + spread * COST_SCALE * chance.uniform(-1, 1), 3)
        case = after_event(case, Event("fuel", name, factor=factor), ratings_mw)
    return case


def _named_by(rule: Reserve) -> list[str]:
    covered = () if isinstance(rule.largest_unit, bool) else rule.largest_unit
    return [*(rule.units or ()), *dict(rule.output_shares), *covered]


def _with_like_units_swapped(drill: Drill, chance: random.Random) -> Drill:
    """Like units, such as Coal 1 and Coal 2, change places. The names keep their order."""
    units = drill.case.units
    prose = _prose(drill)
    in_rules = {name for rule in drill.case.reserves for name in _named_by(rule)}
    alike = defaultdict(list)
    for position, unit in enumerate(units):
        is_mentioned = re.search(rf"(?<!\w){re.escape(unit.name)}(?!\w)", prose)
        if not is_mentioned and unit.name not in in_rules:
            alike[re.sub(r"\d+", "", unit.name), unit.fuel].append(position)
    order = list(range(len(units)))
    for positions in alike.values():
        for new, old in zip(positions, chance.sample(positions, len(positions)), strict=True):
            order[new] = old
    names = {units[old].name: units[new].name for new, old in enumerate(order)}
    loss = drill.case.loss
    case = replace(
        drill.case,
        units=tuple(replace(units[old], name=names[units[old].name]) for old in order),
        loss=loss
        and replace(loss, b_per_mw=loss.b_per_mw[np.ix_(order, order)], b0=loss.b0[order]),
    )

    def renamed(step: Step) -> Step:
        events = (replace(event, unit=event.unit and names[event.unit]) for event in step.events)
        return replace(step, events=tuple(events))

    return replace(drill, case=case, steps=tuple(map(renamed, drill.steps)))
