"""What a stress test asks, and what it finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from engine.model.case import Case
from engine.rules.audit import Audit
from engine.rules.reserve import title_of

NEGLIGIBLE_MW = 0.005


@dataclass(frozen=True, kw_only=True)
class Stresses:
    """How far the day strays from its forecast. An amount of 0 is not tried."""

    load_up_percent: float = 5.0
    load_down_percent: float = 5.0
    sun_short_percent: float = 30.0
    wind_short_percent: float = 30.0
    trips: bool = True


class Finding(NamedTuple):
    """How one period fares in one scenario."""

    unserved_mw: float = 0.0
    surplus_mw: float = 0.0
    """What the running units must give, and nothing can absorb."""
    shortages_mw: tuple[tuple[str, float], ...] = ()
    """Each reserve that is short, by its title."""
    is_proven: bool = True
    """Whether no dispatch does better. Otherwise, none was found that does."""
    has_dispatch: bool = True
    """False where the solver found none to measure the failure by."""
    may_move: bool = False
    """Whether a store, a budget, a cap or a ramp might put some of the failure in other periods."""

    @property
    def imbalance_mw(self) -> float:
        return self.unserved_mw + self.surplus_mw

    @property
    def reserve_short_mw(self) -> float:
        """The largest shortage. They do not add up, as one MW can serve several rules."""
        return max((short_mw for _, short_mw in self.shortages_mw), default=0.0)

    @property
    def holds(self) -> bool:
        return self.has_dispatch and not self.imbalance_mw and not self.shortages_mw


NONE_FOUND = Finding(is_proven=False, has_dispatch=False)


@dataclass(frozen=True)
class Scenario:
    """One way in which the day could go."""

    title: str
    condition: str
    """To begin a sentence: `If load is 5% higher`."""
    findings: dict[int, Finding] = field(default_factory=dict)
    """By period. A unit that gives nothing has no trip to try."""
    is_trip: bool = False
    """Then each period is an event by itself, and the findings do not add up."""


@dataclass(frozen=True)
class StressTest:
    """The scenarios, of which the first is the plan as it stands."""

    case: Case
    scenarios: tuple[Scenario, ...]
    is_complete: bool
    first_period: int = 0
    """Those before it are past, and have no findings."""

    @property
    def has_movable_failures(self) -> bool:
        return any(found.may_move for one in self.scenarios for found in one.findings.values())


def shortages_in(audit: Audit) -> list[tuple[tuple[str, float], ...]]:
    """For each period, the reserves that a dispatch leaves short."""
    short_mw = {title_of(one.rule): one.short_mw.tolist() for one in audit.holdings}
    return [
        tuple((title, mw[period]) for title, mw in short_mw.items() if mw[period] > NEGLIGIBLE_MW)
        for period in range(audit.facts.case.periods)
    ]


def unless_negligible(power_mw: float) -> float:
    """Solvers leave dust, which is no failure."""
    return float(power_mw) if power_mw > NEGLIGIBLE_MW else 0.0
