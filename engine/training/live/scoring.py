"""The score of a live shift, part by part, against the reference operator."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.model.ranges import Floats
from engine.model.wording import figure, listing, money, mw
from engine.solvers.outcome import StopFlag
from engine.training.attempt import Attempt
from engine.training.drill import Drill
from engine.training.live.operator import reference_play
from engine.training.live.simulation import SAMPLE_S, Simulation, audited

FREE_SHARE = 0.002
MOMENT_S = 120


class Part(NamedTuple):
    title: str
    points: float
    measure: str
    half: float
    """The excess over the reference, for each hour of the shift, that loses half the points."""


PARTS = (
    Part("Frequency", 30, "Hz·min outside the band", 3.0),
    Part("Load shed", 20, "% of an hour's load", 0.5),
    Part("Time in zones", 10, "min", 6.0),
    Part("Overloads", 10, "min", 6.0),
    Part("Time to restore reserve", 10, "min", 15.0),
    Part("Cost", 20, "% of an hour's cost", 1.5),
)


@dataclass(frozen=True, eq=False)
class LiveGrade:
    attempt: Attempt
    played: Simulation
    reference: Simulation
    faults: Floats
    reference_faults: Floats
    """Each has a row for each sample played, and a column for each part."""

    @cached_property
    def _halves(self) -> Floats:
        return np.array([part.half for part in PARTS]) * self.played.duration_s / 3600

    @cached_property
    def points(self) -> list[float]:
        """Cheapness counts only as far as the load was served at its frequency."""
        shares = 1 / (
            1 + np.maximum((self.faults - self.reference_faults).sum(axis=0), 0) / self._halves
        )
        shares[-1] *= min(shares[:2])
        done = self.played.second / self.played.duration_s
        return [
            round(done * part.points * float(share), 1)
            for part, share in zip(PARTS, shares, strict=True)
        ]

    @property
    def score(self) -> float:
        return round(sum(self.points), 1)

    def losses(self, every_s: int) -> Floats:
        """What each stretch of the shift lost to the reference in each part, weighted by its
        points.
        """
        excess = (
            (self.faults - self.reference_faults) / self._halves * [part.points for part in PARTS]
        )
        firsts = np.arange(0, len(excess), max(every_s // SAMPLE_S, 1))
        return np.maximum(np.add.reduceat(excess, firsts), 0) if len(excess) else excess


def _faults(shift: Simulation, scales: tuple[float, float]) -> Floats:
    nominal_hz, minutes, rows = shift.live.nominal_hz, SAMPLE_S / 60, [np.zeros((0, len(PARTS)))]
    for _, group in groupby(shift.samples[1:], key=lambda sample: id(sample.system)):
        audit = audited(samples := list(group))
        broken = {kind: np.zeros(len(samples)) for kind in ("zone", "line", "reserve")}
        for one in audit.violations:
            if one.kind in broken:
                broken[one.kind][one.period] = minutes
        hz, load_mw, shed_mw, starts = np.array(
            [(s.worst_hz, s.load_mw, s.shed_mw, s.start_cost) for s in samples]
        ).T
        # Energy that was not made is charged at the average cost, so that falling short saves
        # nothing.
        unmade_mw = load_mw - audit.facts.case.demands_mw
        cost = (
            audit.unit_costs_per_h.sum(axis=1) + unmade_mw * scales[1] / scales[0]
        ) * minutes / 60 + starts
        off_hz = np.maximum(np.abs(hz - nominal_hz) - FREE_SHARE * nominal_hz, 0)
        rows.append(
            np.array(
                [
                    off_hz * minutes,
                    100 * shed_mw * minutes / 60 / scales[0],
                    *broken.values(),
                    100 * cost / scales[1],
                ]
            ).T
        )
    return np.vstack(rows).round(9)


def grade_shift(attempt: Attempt, stop: StopFlag | None = None) -> LiveGrade:
    drill = attempt.drill
    played = Simulation(drill, attempt.orders).run_to(attempt.second)
    reference = reference_play(drill, attempt.orders, stop)
    first = audited(reference.samples[:1])
    scales = max(float(np.mean(drill.forecast_mw)), 1.0), max(abs(first.cost), 1.0)
    faults = _faults(played, scales)
    return LiveGrade(attempt, played, reference, faults, _faults(reference, scales)[: len(faults)])


def grade_play(drill: Drill, shift: Simulation) -> LiveGrade:
    return grade_shift(Attempt(drill=drill, orders=tuple(shift.orders), second=shift.second))


def clock_text(second: float) -> str:
    return "{}:{:02}".format(*divmod(int(second), 60))


def dearest_moments(graded: LiveGrade, most: int = 3) -> list[tuple[int, str]]:
    """Each moment's second, and what went wrong then. They are in the order of time."""
    losses, moments = graded.losses(MOMENT_S), []
    totals = losses.sum(axis=1)
    for _ in range(most):
        if not len(totals) or totals.max() < 0.2:
            break
        stretch, size = int(totals.argmax()), MOMENT_S // SAMPLE_S
        part, span_of = int(losses[stretch].argmax()), slice(stretch * size, (stretch + 1) * size)
        at = (
            1
            + span_of.start
            + int((graded.faults - graded.reference_faults)[span_of, part].argmax())
        )
        moments.append((graded.played.samples[at].second, _in_words(graded, at, part)))
        totals[max(stretch - 1, 0) : stretch + 2] = 0
    return sorted(moments)


def _in_words(graded: LiveGrade, at: int, part: int) -> str:
    ours, theirs = graded.played.samples[at], graded.reference.samples[at]
    audit, kind = audited([ours]), {2: "zone", 3: "line", 4: "reserve"}.get(part)
    what = [audit.describe(one) for one in audit.violations if one.kind == kind][:1] or [
        {
            0: (
                f"Frequency was {ours.worst_hz:.2f} Hz, against the reference's "
                f"{theirs.worst_hz:.2f}."
            ),
            1: f"{mw(ours.shed_mw, 0)} of load was shed.",
        }.get(
            part,
            f"The units cost "
            f"{money(audit.cost - audited([theirs]).cost, ours.system.cost_unit)} more "
            f"than the reference's."
            if not ours.start_cost
            else f"A start cost {money(ours.start_cost, ours.system.currency)}.",
        )
    ]
    news = [text for second, text in graded.played.news if 0 <= ours.second - second < MOMENT_S][
        -1:
    ]
    gaps_mw = np.array(theirs.outputs_mw) - ours.outputs_mw
    apart = [
        f"{ours.system.units[n].name} at {mw(theirs.outputs_mw[n], 0)} (yours: "
        f"{figure(ours.outputs_mw[n], 0) if ours.states[n] == 'on' else ours.states[n]})"
        for n in np.argsort(-np.abs(gaps_mw))[:2]
        if abs(gaps_mw[n]) > 2
    ]
    return " ".join([*news, *what, *[f"The reference had {listing(apart)}."] * bool(apart)])
