"""The reserve rules that most control rooms have, worked out for a fleet."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import count

from engine.model.plant_kinds import SUN, WIND, kind_of
from engine.model.unit import Unit
from engine.schema.reserve import DOWN, RUNNING, Reserve

NO_WIND_OR_SUN = (
    "No unit is wind or sun by its fuel or its name, so the rule has only its share of the load. "
    "Choose such units under Output shares."
)


@dataclass(frozen=True)
class Preset:
    """`rule_for` takes the units and the demand in each period."""

    title: str
    rule_for: Callable[[Sequence[Unit], Sequence[float]], Reserve]
    needs_wind_or_sun: bool = False

    def caveat(self, rule: Reserve) -> str:
        """What the user should know of the rule that it made, if anything."""
        return NO_WIND_OR_SUN if self.needs_wind_or_sun and not rule.output_shares else ""


def _shares(units: Sequence[Unit], *, wind: float, sun: float) -> tuple[tuple[str, float], ...]:
    shares = {WIND: wind, SUN: sun}
    return tuple((unit.name, shares[kind]) for unit in units if (kind := kind_of(unit)) in shares)


def _largest_unit(units: Sequence[Unit], demands_mw: Sequence[float]) -> Reserve:
    return Reserve("Largest unit", largest_unit=True)


def _three_plus_five(units: Sequence[Unit], demands_mw: Sequence[float]) -> Reserve:
    shares = _shares(units, wind=0.05, sun=0.05)
    return Reserve("3+5", share_of_load=0.03, output_shares=shares)


def _operating(units: Sequence[Unit], demands_mw: Sequence[float]) -> Reserve:
    shares = _shares(units, wind=0.5, sun=0.25)
    return Reserve("Operating", share_of_load=0.1, output_shares=shares)


def _downward(units: Sequence[Unit], demands_mw: Sequence[float]) -> Reserve:
    return Reserve("Downward", DOWN, share_of_load=0.05)


def _running_capacity(units: Sequence[Unit], demands_mw: Sequence[float]) -> Reserve:
    """It is kept for inertia, which wind, sun and stores are not counted on to give."""
    weather = dict(_shares(units, wind=1, sun=1))
    turning = tuple(unit.name for unit in units if unit.name not in weather and not unit.storage)
    return Reserve(
        "Running capacity",
        RUNNING,
        mw=float(round(max([0.0, *demands_mw]) / 2)),
        units=turning if 0 < len(turning) < len(units) else None,
    )


PRESETS = (
    Preset("Cover the largest unit", _largest_unit),
    Preset("3% of load, and 5% of wind and sun", _three_plus_five, needs_wind_or_sun=True),
    Preset("10% of load, 25% of sun and 50% of wind", _operating, needs_wind_or_sun=True),
    Preset("Downward reserve: 5% of load", _downward),
    Preset("A least running capacity: half the peak load", _running_capacity),
)


def named_apart(rule: Reserve, taken: Collection[object]) -> Reserve:
    """With a number after its name, if another rule has that name."""
    if rule.name not in taken:
        return rule
    names = (f"{rule.name} ({number})" for number in count(2))
    return replace(rule, name=next(name for name in names if name not in taken))
