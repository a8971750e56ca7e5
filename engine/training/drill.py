"""A drill is a case, a briefing and a timeline of events."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Floats, Range, merge_ranges
from engine.model.unit import Unit
from engine.model.wording import figure, mw, span

# For each kind of event: its label, and which of an event's fields it uses.
EVENT_KINDS = {
    "load": ("Load moves to", ("mw",)),
    "reserve": ("Reserve required becomes", ("mw",)),
    "trip": ("Unit trips", ("unit",)),
    "derate": ("Unit is derated to", ("unit", "mw")),
    "return": ("Unit returns in full", ("unit",)),
    "zone": ("Vibration alarm: new zone", ("unit", "zone_mw")),
    "fuel": ("Fuel price is multiplied by", ("unit", "factor")),
}


@dataclass(frozen=True)
class Event:
    kind: str
    unit: str | None = None
    mw: float | None = None
    zone_mw: Range | None = None
    factor: float | None = None

    def describe(self) -> str:
        amount, change = mw(self.mw or 0), 100 * ((self.factor or 1) - 1)
        return {
            "load": f"Load moves to {amount}.",
            "reserve": f"Reserve required is now {amount}.",
            "trip": f"{self.unit} has tripped.",
            "derate": f"{self.unit} is derated to {amount}.",
            "return": f"{self.unit} is back in full service.",
            "zone": f"Vibration alarm: keep {self.unit} out of {span(*self.zone_mw or (0, 0))}.",
            "fuel": f"{self.unit}'s fuel is {figure(abs(change), 1)}% "
            + ("dearer." if change > 0 else "cheaper."),
        }[self.kind]


@dataclass(frozen=True)
class Step:
    events: tuple[Event, ...] = ()
    note: str = ""

    def describe(self) -> str:
        note = self.note + "." * self.note[-1:].isalnum()
        news = filter(None, [note, *(event.describe() for event in self.events)])
        return " ".join(news) or "Nothing has changed."


@dataclass(frozen=True, kw_only=True)
class Drill:
    name: str
    briefing: str = ""
    lesson: str = ""
    """Shown in the debrief."""
    look_ahead: int = 0
    """How many further steps of the load forecast a move is judged on."""
    tolerance_mw: float = 0.5
    step_seconds: float = 120.0
    """The clock of each step in an exam."""
    exam: bool = False
    """Whether it can be played only as an exam."""
    guided: bool = False
    case: Case
    steps: tuple[Step, ...]

    @cached_property
    def situations(self) -> tuple[Case, ...]:
        """The system at each step, once its events have happened."""
        case = replace(self.case, period_hours=1.0)
        ratings_mw = {unit.name: unit.p_max_mw for unit in case.units}
        situations = []
        for step in self.steps:
            for event in step.events:
                case = _after(case, event, ratings_mw)
            situations.append(case)
        return tuple(situations)

    @property
    def forecast_mw(self) -> list[float]:
        return [float(case.demands_mw[0]) for case in self.situations]

    def case_at(self, step: int, before_mw: Floats | None, horizon: int = 0) -> Case:
        """The problem of a step for one who stood at `before_mw`, with some steps of forecast.

        `before_mw` is None at the first step, where the case's previous outputs count.
        """
        case = self.situations[step]
        units = []
        for index, unit in enumerate(case.units):
            was_mw = unit.p_prev_mw if before_mw is None else float(before_mw[index])
            if was_mw is not None:
                # A returning unit starts from its minimum, and a derated one is run back at once.
                was_mw = min(max(was_mw, unit.p_min_mw), unit.p_max_mw)
            units.append(replace(unit, p_prev_mw=was_mw))
        loads_mw = tuple(self.forecast_mw[step : step + horizon + 1])
        demand_mw = loads_mw if len(loads_mw) > 1 else loads_mw[0]
        return replace(case, units=tuple(units), demand_mw=demand_mw)


def standing_still(case: Case) -> Floats:
    """The set-points at the start of a step."""
    return np.array(
        [
            (unit.p_min_mw if unit.p_prev_mw is None else unit.p_prev_mw) if unit.online else 0.0
            for unit in case.units
        ]
    )


def _after(case: Case, event: Event, ratings_mw: dict[str, float]) -> Case:
    if event.kind == "load":
        return replace(case, demand_mw=event.mw or 0.0)
    if event.kind == "reserve":
        return replace(case, reserve_mw=event.mw or 0.0)
    units = (
        _changed(u, event, ratings_mw[u.name]) if u.name == event.unit else u for u in case.units
    )
    return replace(case, units=tuple(units))


def _changed(unit: Unit, event: Event, rating_mw: float) -> Unit:
    if event.kind == "trip":
        return replace(unit, online=False)
    if event.kind == "return":
        return replace(unit, online=True, p_max_mw=rating_mw)
    if event.kind == "derate":
        return replace(unit, p_max_mw=event.mw or 0.0)
    if event.zone_mw is not None:
        zones_mw = merge_ranges([*unit.zones_mw, event.zone_mw], touching=False)
        return replace(unit, zones_mw=tuple(zones_mw))
    factor = event.factor or 1.0
    curve = tuple(
        replace(
            piece,
            cost=tuple(term * factor for term in piece.cost),
            valve=piece.valve and (piece.valve[0] * factor, piece.valve[1]),
        )
        for piece in unit.curve
    )
    if unit.cost_pieces:
        return replace(unit, cost_pieces=curve)
    return replace(unit, cost=curve[0].cost, valve=curve[0].valve)
