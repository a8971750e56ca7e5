"""Buses, and what joins them. In a file, the ends of a line or a link are `from` and `to`."""

from __future__ import annotations

from dataclasses import dataclass

from engine.model.ranges import Range
from engine.model.unit import Unit

BASE_MVA = 100.0
FILE_KEYS = {"from_bus": "from", "to_bus": "to"}
ALL_LINES = "all"


@dataclass(frozen=True)
class Bus:
    name: str
    load_mw: float | tuple[float, ...] = 0.0


@dataclass(frozen=True)
class Line:
    name: str
    from_bus: str
    to_bus: str
    reactance_pu: float
    limit_mw: float | None = None
    shift_deg: float = 0.0
    online: bool = True
    emergency_limit_mw: float | None = None

    @property
    def limit_after_loss_mw(self) -> float | None:
        return self.limit_mw if self.emergency_limit_mw is None else self.emergency_limit_mw


@dataclass(frozen=True)
class Link:
    """A line whose flow is chosen. The flow is what leaves `from_bus`."""

    name: str
    from_bus: str
    to_bus: str
    max_mw: float
    min_mw: float = 0.0
    efficiency: float = 1.0
    online: bool = True

    @property
    def range_mw(self) -> Range:
        return (self.min_mw, self.max_mw) if self.online else (0.0, 0.0)

    def as_unit(self) -> LinkUnit:
        return LinkUnit(
            self.name,
            *self.range_mw,
            cost=(0.0,),
            reserve_max_mw=0.0,
            bus=self.from_bus,
            to_bus=self.to_bus,
            efficiency=self.efficiency,
        )


@dataclass(frozen=True)
class LinkUnit(Unit):
    """A link as a solver sees it: a free unit, whose output is taken from `bus` to `to_bus`."""

    to_bus: str = ""
    efficiency: float = 1.0
