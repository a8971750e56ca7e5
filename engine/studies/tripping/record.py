"""What trips and new plans have written into a case, and what a trip hands back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from engine.model.case import Case
from engine.planning.longer_plan import LongerPlan
from engine.planning.series import Address
from engine.studies.easing import limit_mwh, with_limit
from engine.studies.tripping.pins import (
    Pin,
    pins_in,
)
from engine.studies.tripping.release import Release


class Easing(NamedTuple):
    unit: str
    key: str
    asked_mwh: float | None
    eased_mwh: float | None


class CutOff(NamedTuple):
    """The periods that a new plan had to leave out. The next day needs their figures."""

    start_time: str | None
    periods: int
    """These two are of the case that was left."""
    series: Mapping[Address, tuple[float, ...]]
    """Each ends where that case begins."""


@dataclass(frozen=True)
class TripRecord:
    """What trips have written into a case, and a later one may take back."""

    pins: frozenset[Pin] = frozenset()
    easings: frozenset[Easing] = frozenset()
    cut_off: CutOff | None = None
    release: Release = field(default_factory=Release)
    longer_plan: LongerPlan | None = None
    """The one that the case was taken from. It is too large to be saved with each day."""

    @property
    def periods_past(self) -> int:
        """How many of the first periods its pins reach."""
        return max((pin.period + 1 for pin in self.pins), default=0)

    def figures_before(self, case: Case) -> Mapping[Address, tuple[float, ...]]:
        """Those that were cut off, unless the case has since been given other periods."""
        cut_off = self.cut_off
        if cut_off and (cut_off.start_time, cut_off.periods) == (case.start_time, case.periods):
            return cut_off.series
        return {}

    def still_in(self, case: Case) -> TripRecord:
        """What the user has since changed is theirs."""
        if not (self.pins or self.easings) and self.release == Release():
            return self
        units = {unit.name: unit for unit in case.units}
        easings = (
            one
            for one in self.easings
            if one.unit in units and limit_mwh(units[one.unit], one.key) == one.eased_mwh
        )
        return replace(
            self,
            pins=self.pins & pins_in(case),
            easings=frozenset(easings),
            release=self.release.still_in(case),
        )


class Switching(NamedTuple):
    """The case after a trip or a return, and sentences on what else that changed."""

    case: Case
    record: TripRecord
    news: tuple[str, ...] = ()


def as_asked(case: Case, record: TripRecord) -> Case:
    """With the limits that trips have loosened as the user gave them."""
    positions = {unit.name: index for index, unit in enumerate(case.units)}
    for one in record.easings:
        case = with_limit(case, positions[one.unit], one.key, one.asked_mwh)
    return case


def eased_units(case: Case, record: TripRecord) -> set[int]:
    """The positions of those whose limits trips have loosened."""
    names = {one.unit for one in record.easings}
    return {index for index, unit in enumerate(case.units) if unit.name in names}
