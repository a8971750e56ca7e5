"""A live shift, second by second, and the record of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.model.case import Case
from engine.model.unit import Unit
from engine.model.wording import mw
from engine.rules.audit import Audit, audit_dispatch
from engine.training.attempt import Order
from engine.training.drill import Drill, Event, Live, after_event, splits_network, standing_still
from engine.training.live.frequency import Frequency
from engine.training.live.plant import Plant
from engine.training.live.weather import Weather

SAMPLE_S = 5
# Automatic control closes this share of the imbalance each second.
CONTROL_GAIN = 0.02
ALARM_SHARE = 0.004


@dataclass(frozen=True, eq=False)
class Sample:
    """The moment at the end of a few seconds. The audit gives its cost, reserve, zones and
    flows.
    """

    second: int
    hz: float
    worst_hz: float
    load_mw: float
    shed_mw: float
    set_mw: tuple[float, ...]
    states: tuple[str, ...]
    start_cost: float
    system: Case
    outputs_mw: tuple[float, ...]
    tops_mw: tuple[float, ...]

    @property
    def wind_mw(self) -> float:
        """What wind and sun could give."""
        return sum(
            top for u, top in zip(self.system.units, self.tops_mw, strict=True) if u.available_mw
        )


class Simulation:
    def __init__(self, drill: Drill, orders: Sequence[Order] = ()) -> None:
        self.drill, self.live = drill, drill.live or Live()
        self.weather, self.system = Weather(drill, self.live), drill.situations[0]
        self._ratings_mw = {unit.name: unit.p_max_mw for unit in drill.case.units}
        self.plants = [
            self._plant(*pair)
            for pair in zip(
                self.system.units, standing_still(drill.case_at(0, None)).tolist(), strict=True
            )
        ]
        self.frequency = Frequency(self.live.inertia_s, [0.0] * len(self.plants))
        self.second, self.duration_s = 0, drill.step_s * len(drill.steps)
        self.orders, self._obeyed = list(orders), 0
        self.samples: list[Sample] = []
        self.news: list[tuple[int, str]] = [(0, drill.steps[0].note)] * bool(drill.steps[0].note)
        self._start_cost = self._worst = self._loss_mw = 0.0
        self.load_mw = self.weather.actual_mw(0)
        self._note()

    def _plant(self, unit: Unit, output_mw: float) -> Plant:
        state = "tripped" if not unit.online else "off" if (unit.hours_before or 0) < 0 else "on"
        since_s = -abs(unit.hours_before or math.inf) * self.drill.step_s
        return Plant(
            unit,
            self.drill.step_s,
            state,
            output_mw,
            output_mw,
            since_s,
            unit.available_mw[0] if unit.available_mw else unit.p_max_mw,
        )

    @property
    def hz(self) -> float:
        return self.live.nominal_hz * (1 + self.frequency.deviation)

    @property
    def planned_surplus_mw(self) -> float:
        """What the set points would leave over, once they are reached."""
        planned_mw = sum(min(p.set_mw, p.top_mw) for p in self.plants if p.state == "on")
        return planned_mw - self.load_mw - self._loss_mw

    def give(self, kind: str, target: int, output_mw: float = 0.0) -> None:
        """An order for now. A later one in the same second takes the place of its like."""
        order = Order(self.second, kind, target, round(output_mw, 1))
        if (
            self.orders
            and replace(self.orders[-1], mw=order.mw) == order
            and self._obeyed == len(self.orders)
        ):
            self.orders.pop()
            self._obeyed -= 1
        self.orders.append(order)
        self._obey()

    def run_to(self, second: int) -> Simulation:
        while self.second < min(second, self.duration_s):
            self._obey()
            self._run_second()
        self._obey()
        return self

    def _happen(self, event: Event, by: str = "") -> None:
        system = after_event(self.system, event, self._ratings_mw)
        if event.line is None or not splits_network(system):
            self.system = system
            self.news += [(self.second, event.describe() + by)] * (
                event.kind not in ("load", "wind")
            )
            for plant, unit in zip(self.plants, system.units, strict=True):
                plant.become(unit, self.second)

    def _obey(self) -> None:
        while (
            self._obeyed < len(self.orders)
            and (order := self.orders[self._obeyed]).second <= self.second
        ):
            self._obeyed += 1
            if order.kind == "line_trip":
                self._happen(
                    Event("line_trip", line=self.system.lines[order.target].name),
                    " (By the instructor.)",
                )
                continue
            plant = self.plants[order.target]
            if order.kind == "trip":
                self._happen(Event("trip", plant.unit.name), " (By the instructor.)")
            elif order.kind == "set":
                plant.set_mw = min(max(order.mw, plant.unit.p_min_mw), plant.unit.p_max_mw)
            elif order.kind in ("auto", "manual"):
                plant.is_auto = order.kind == "auto"
            elif plant.may_switch(self.second) and (order.kind == "stop") == plant.is_spinning:
                plant.state = "stopping" if plant.is_spinning else "starting"
                plant.ready_s = self.second + 60 * self.live.start_minutes
                self._start_cost += (order.kind == "start") * plant.unit.cost_to_start(
                    (self.second - plant.since_s) / plant.step_s
                )

    def _run_second(self) -> None:
        self.second += 1
        step, into_s = divmod(self.second, self.drill.step_s)
        if not into_s and step < len(self.drill.steps):
            self.news += [(self.second, self.drill.steps[step].note)] * bool(
                self.drill.steps[step].note
            )
            for event in self.drill.steps[step].events:
                self._happen(event)
        weather, frequency = self.weather, self.frequency
        for index, plant in enumerate(self.plants):
            top_mw = plant.unit.p_max_mw
            plant.top_mw = (
                min(weather.actual_mw(self.second, index), top_mw)
                if weather.is_windy(index)
                else top_mw
            )
        machines = [plant.run_second(self.second) for plant in self.plants]
        self.load_mw = weather.actual_mw(self.second)
        surplus_mw = sum(plant.base_mw for plant in self.plants) - self.load_mw - self._loss_mw
        frequency.run_second(machines, surplus_mw, self.load_mw)
        self._control(surplus_mw + frequency.shed_share * self.load_mw)
        self._worst = max(self._worst, frequency.deviation, key=abs)
        if self.second % SAMPLE_S == 0 or self.second == self.duration_s:
            self._note()

    def _control(self, surplus_mw: float) -> None:
        """A set point is never driven far ahead of its unit, or into a zone."""
        controlled = [plant for plant in self.plants if plant.is_auto and plant.state == "on"]
        for plant in controlled:
            low_mw, high_mw = min(
                plant.unit.allowed_mw(),
                key=lambda ends: max(ends[0] - plant.set_mw, plant.set_mw - ends[1]),
            )
            wanted_mw = plant.set_mw - CONTROL_GAIN * surplus_mw / len(controlled)
            down_mw, up_mw = plant.ramps_mw_per_s
            plant.set_mw = min(
                max(wanted_mw, plant.base_mw - 10 * down_mw, low_mw),
                plant.base_mw + 10 * up_mw,
                high_mw,
            )

    def _note(self) -> None:
        plants, frequency = self.plants, self.frequency
        outputs_mw = tuple(
            p.base_mw + extra for p, extra in zip(plants, frequency.governors_mw, strict=True)
        )
        if self.system.loss is not None:
            self._loss_mw = round(float(self.system.loss.total_mw(np.array(outputs_mw))), 6)
        self.samples.append(
            Sample(
                self.second,
                self.hz,
                self.live.nominal_hz * (1 + self._worst),
                self.load_mw,
                frequency.shed_share * self.load_mw,
                tuple(p.set_mw for p in plants),
                tuple(p.state for p in plants),
                self._start_cost,
                self.system,
                outputs_mw,
                tuple(p.top_mw for p in plants),
            )
        )
        self._start_cost = self._worst = 0.0


def audited(samples: Sequence[Sample]) -> Audit:
    """Some moments of one system. Ramps and starts are the simulation's to keep, so they are
    left out.
    """
    system, outputs_mw = samples[0].system, np.array([one.outputs_mw for one in samples])
    tops_mw = np.array([one.tops_mw for one in samples]).T.tolist()
    units = tuple(
        replace(
            unit,
            can_stop=True,
            p_prev_mw=None,
            prev_hours=None,
            ramp_up_mw=None,
            ramp_down_mw=None,
            min_up_hours=0.0,
            min_down_hours=0.0,
            start_cost=0.0,
            start_mw=None,
            stop_mw=None,
            available_mw=tuple(top_mw) if unit.available_mw else None,
        )
        for unit, top_mw in zip(system.units, tops_mw, strict=True)
    )
    served_mw = tuple(system.served_mw(row_mw) for row_mw in outputs_mw)
    case = replace(
        system,
        units=units,
        demand_mw=served_mw if len(samples) > 1 else served_mw[0],
        reserve_within_ramp=False,
    )
    return audit_dispatch(
        case,
        outputs_mw,
        0.5,
        [[state in ("on", "stopping") for state in one.states] for one in samples],
    )


def alarms(sample: Sample, audit: Audit, nominal_hz: float) -> dict[str, str]:
    """Each under a key that lasts as long as its cause. `audit` is of that one sample."""
    found = {}
    if abs(sample.hz / nominal_hz - 1) > ALARM_SHARE:
        found["frequency"] = (
            f"Frequency is {'low' if sample.hz < nominal_hz else 'high'}: {sample.hz:.2f} Hz."
        )
    if sample.shed_mw:
        found["shed"] = f"{mw(sample.shed_mw, 0)} of load is shed."
    for one in audit.violations:
        if one.kind in ("zone", "line", "reserve"):
            found[f"{one.kind} {one.unit or one.line}"] = "Vibration: " * (
                one.kind == "zone"
            ) + audit.describe(one)
    return found
