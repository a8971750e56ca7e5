"""One frequency for the whole system: inertia, governors, and load shedding."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

SUBSTEPS = 4
DROOP, GOVERNOR_LAG_S, LOAD_DAMPING = 0.05, 4.0, 1.0
# These are shares of the nominal frequency.
DEAD_BAND, FIRST_SHEDDING, SHEDDING_STEP, RECOVERED, COLLAPSED = 0.0004, -0.02, -0.004, -0.003, 0.1
SHED_SHARE, STAGES, RESTORE_S = 0.06, 8, 90


class Machine(NamedTuple):
    """A unit as the frequency sees it. One that is not spinning has no rating."""

    rating_mw: float
    room_up_mw: float
    room_down_mw: float


@dataclass
class Frequency:
    inertia_s: float
    governors_mw: list[float]
    dead_band: float = DEAD_BAND
    deviation: float = 0.0
    """As a share of the nominal frequency."""
    stages_shed: int = 0
    _recovered_s: int = 0

    @property
    def shed_share(self) -> float:
        return SHED_SHARE * self.stages_shed

    def run_second(self, machines: Sequence[Machine], surplus_mw: float, load_mw: float) -> None:
        """`surplus_mw` is the units' output, without their governors, less the whole load."""
        momentum = (
            2 * self.inertia_s * max(sum(one.rating_mw for one in machines), 0.2 * load_mw, 1.0)
        )
        for _ in range(SUBSTEPS):
            size = max(abs(self.deviation) - self.dead_band, 0.0)
            call = (-size if self.deviation > 0 else size) / DROOP
            self.governors_mw = [
                min(max(was + (call * rating - was) / (GOVERNOR_LAG_S * SUBSTEPS), -down), up)
                for was, (rating, up, down) in zip(self.governors_mw, machines, strict=True)
            ]
            relief_mw = load_mw * (
                self.shed_share - (1 - self.shed_share) * LOAD_DAMPING * self.deviation
            )
            self.deviation += (
                (surplus_mw + sum(self.governors_mw) + relief_mw) / momentum / SUBSTEPS
            )
            self.deviation = min(max(self.deviation, -COLLAPSED), COLLAPSED)
            if (
                self.stages_shed < STAGES
                and self.deviation < FIRST_SHEDDING + SHEDDING_STEP * self.stages_shed
            ):
                self.stages_shed += 1
        self._recovered_s = (
            self._recovered_s + 1 if self.stages_shed and self.deviation > RECOVERED else 0
        )
        if self._recovered_s >= RESTORE_S:
            self.stages_shed, self._recovered_s = self.stages_shed - 1, 0
