"""What losing each line would do to the others, with the outputs as they stand."""

from __future__ import annotations

import heapq
from dataclasses import dataclass

import numpy as np

from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.solvers.outcome import StopFlag

BLOCK = 128
MOST_LISTED = 2_000


@dataclass(frozen=True)
class Outage:
    lost: str
    overloaded: str | None
    """None if losing the line would split the network."""
    flow_mw: float | None = None
    over_mw: float | None = None


def outages(audit: Audit, period: int, stop: StopFlag | None = None) -> list[Outage]:
    """The worst overloads first, and then the lines whose loss would cut buses off."""
    case, flows_mw = audit.facts.case, audit.facts.flows_mw[period]
    grid, names = case.network.grid, [line.name for line in case.lines]
    live, overloads, splits = np.flatnonzero(grid.is_on).tolist(), [], []
    for first in range(0, len(live), BLOCK):
        if stop is not None and stop.is_set():
            break
        for lost, transfer in zip(
            block := live[first : first + BLOCK], grid.transfers(block), strict=True
        ):
            if abs(around := 1 - transfer[lost]) < 1e-8:
                splits.append(Outage(names[lost], None))
                continue
            after_mw = np.abs(flows_mw + transfer * flows_mw[lost] / around)
            after_mw[lost] = 0.0
            for n in np.flatnonzero(after_mw > grid.limits_mw + DEFAULT_TOLERANCE_MW).tolist():
                overloads.append(
                    Outage(
                        names[lost],
                        names[n],
                        float(after_mw[n]),
                        float(after_mw[n] - grid.limits_mw[n]),
                    )
                )
        overloads = heapq.nlargest(MOST_LISTED, overloads, key=lambda one: one.over_mw or 0)
    return overloads + splits
