"""The score of a live shift, part by part, against the reference operator.

    excess_k = max(Σ_t (fault_kt − reference's fault_kt), 0)
    share_k = 1 / (1 + excess_k / (half_k × the shift's hours))
    score = done × Σ_k points_k × share_k

Here k is a part and t a sample. The cost's share is also multiplied by the lower of the balance's
and the shedding's. `done` is the share of the shift that was played, and 0 after a blackout.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.ranges import Floats
from engine.solvers.outcome import StopFlag
from engine.training.attempt import Attempt
from engine.training.drill import Drill, Live
from engine.training.live.operator import reference_play
from engine.training.live.record import SAMPLE_S, Sample, audited
from engine.training.live.simulation import Simulation
from engine.training.live.time_of_day import tells_only_the_time
from engine.training.standards import KINDS
from engine.wording import figure, listing, money, mw

FREE_SHARE = 0.002
FREE_ERROR_MW = 15
MOMENT_S = 120


class Part(NamedTuple):
    title: str
    points: float
    measure: str
    half: float
    """The excess over the reference, for each hour of the shift, that loses half the points."""
    skills: tuple[str, ...]


BALANCE, SHEDDING, ZONES, OVERLOADS, RESERVE, COST = range(6)
_OF_BALANCE = KINDS["frequency"].skills
_OF_COST = KINDS["cost"].skills
PARTS = (
    Part("Frequency", 30, "Hz·min outside the band", 3.0, _OF_BALANCE),
    Part("Load shed", 20, "% of an hour's load", 0.5, KINDS["shedding"].skills),
    Part("Time in zones", 10, "min", 6.0, ("zones",)),
    Part("Overloads", 10, "min", 6.0, ("lines",)),
    Part("Time to restore reserve", 10, "min", 15.0, ("reserve", "starts", "largest unit")),
    Part("Cost", 20, "% of an hour's cost", 1.5, _OF_COST),
)
_WITH_TIE = Part(
    "Area control error", 30, "MW·min outside the band", 600.0, (*_OF_BALANCE, "area control error")
)


def is_in_band(hz: float, live: Live) -> bool:
    """Whether a frequency is near enough to the nominal to cost no points."""
    return abs(hz / live.nominal_hz - 1) <= FREE_SHARE


def parts_of(drill: Drill) -> list[Part]:
    """A part that a drill cannot test has no points, and the others share them.

    Drills from before standards keep the points that their attempts were given.
    """
    parts = [_WITH_TIE if drill.has_tie else PARTS[BALANCE], *PARTS[1:]]
    if not drill.standards:
        return parts
    for standard in drill.standards:
        if standard.kind == "cost" and standard.limit:
            parts[COST] = parts[COST]._replace(half=standard.limit)
        elif standard.kind == "shedding":
            shift_mwh = float(np.mean(drill.forecast_mw)) * drill.step_s * len(drill.steps) / 3600
            half = max(100 * standard.limit / max(shift_mwh, 1.0), parts[SHEDDING].half)
            parts[SHEDDING] = parts[SHEDDING]._replace(half=half)
    systems = drill.situations
    is_tested = {
        ZONES: any(unit.zones_mw for system in systems for unit in system.units),
        OVERLOADS: any(system.has_line_limits for system in systems),
        RESERVE: any(system.asks_for_reserve for system in systems),
    }
    points = [part.points if is_tested.get(n, True) else 0 for n, part in enumerate(parts)]
    return [
        part._replace(points=100 * own / sum(points))
        for part, own in zip(parts, points, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class LiveGrade:
    """A played shift beside the reference operator's, and the points that follow from the two."""

    attempt: Attempt
    played: Simulation
    reference: Simulation
    faults: Floats
    reference_faults: Floats
    """Each has a row for each sample played, and a column for each part."""

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.attempt.drill)

    @cached_property
    def halves(self) -> Floats:
        """For each part, the excess that loses half of its points in a shift of this length."""
        return np.array([part.half for part in self.parts]) * self.played.duration_s / 3600

    @cached_property
    def excesses(self) -> Floats:
        """By how much each part did worse than the reference, over the whole shift."""
        return np.maximum((self.faults - self.reference_faults).sum(axis=0), 0)

    @cached_property
    def own_shares(self) -> Floats:
        """What each part's excess alone would leave of its points."""
        return 1 / (1 + self.excesses / self.halves)

    @cached_property
    def shares(self) -> list[float]:
        """Of each part's points. Cheapness counts only as far as the load was served."""
        shares = self.own_shares.copy()
        shares[COST] *= min(shares[BALANCE], shares[SHEDDING])
        done = 0.0 if self.played.collapse else self.played.second / self.played.duration_s
        return [done * float(share) for share in shares]

    @property
    def points(self) -> list[float]:
        pairs = zip(self.parts, self.shares, strict=True)
        return [round(part.points * share, 1) for part, share in pairs]

    @property
    def score(self) -> float:
        # Rounded parts can add up to a little more or less than the whole.
        whole = [round(part.points, 1) for part in self.parts]
        return 100.0 if self.points == whole else min(round(sum(self.points), 1), 100.0)

    def reference_at(self, position: int) -> Sample:
        return self.reference.samples[min(position, len(self.reference.samples) - 1)]

    def points_lost(self, every_s: int) -> Floats:
        """What each window of the shift lost to the reference in each part, weighted by its
        points.
        """
        excess = (
            (self.faults - self.reference_faults)
            / self.halves
            * [part.points for part in self.parts]
        )
        firsts = np.arange(0, len(excess), max(every_s // SAMPLE_S, 1))
        return np.maximum(np.add.reduceat(excess, firsts), 0) if len(excess) else excess


def _faults(shift: Simulation, scales: tuple[float, float]) -> Floats:
    groups = groupby(shift.samples[1:], key=lambda sample: id(sample.system))
    rows = [_faults_in_one_system(tuple(group), shift.live, scales) for _, group in groups]
    return np.vstack([np.zeros((0, len(PARTS))), *rows]).round(9)


@lru_cache(maxsize=64)
def _faults_in_one_system(
    samples: tuple[Sample, ...], live: Live, scales: tuple[float, float]
) -> Floats:
    """Remembered, as a check grades each shift after every step, and all beside one reference."""
    load_scale_mw, cost_scale_per_h = scales
    minutes = SAMPLE_S / 60
    audit = audited(samples)
    broken = {kind: np.zeros(len(samples)) for kind in ("zone", "line", "reserve")}
    for one in audit.violations:
        if one.kind in broken:
            broken[one.kind][one.period] = minutes
    hz, load_mw, shed_mw, starts = np.array(
        [(s.worst_hz, s.load_mw, s.shed_mw, s.start_cost) for s in samples]
    ).T
    # Energy that was not made is charged at the average cost, so that falling short saves nothing.
    unmade_mw = load_mw + [one.schedule_mw for one in samples] - audit.facts.case.demands_mw
    cost_per_h = audit.unit_costs_per_h.sum(axis=1) + unmade_mw * cost_scale_per_h / load_scale_mw
    cost = cost_per_h * minutes / 60 + starts
    outside = np.abs(hz - live.nominal_hz) - FREE_SHARE * live.nominal_hz
    if live.neighbour_mw:
        outside = np.abs([one.control_error_mw for one in samples]) - FREE_ERROR_MW
    return np.array(
        [
            np.maximum(outside, 0) * minutes,
            100 * shed_mw * minutes / 60 / load_scale_mw,
            *broken.values(),
            100 * cost / cost_scale_per_h,
        ]
    ).T


def grade_shift(
    attempt: Attempt, stop: StopFlag | None = None, *, played: Simulation | None = None
) -> LiveGrade:
    """Replays the attempt's orders, unless they are `played`, beside the reference operator."""
    drill = attempt.drill
    played = played or Simulation(drill, attempt.orders, old_rules=attempt.old_rules)
    played.run_to(attempt.second)
    reference = reference_play(drill, attempt.orders, stop, old_rules=attempt.old_rules)
    first = reference.samples[0].audit
    scales = max(float(np.mean(drill.forecast_mw)), 1.0), max(abs(first.cost), 1.0)
    faults = _faults(played, scales)
    reference_faults = np.zeros_like(faults)  # Its own shift may have ended sooner.
    known = _faults(reference, scales)[: len(faults)]
    reference_faults[: len(known)] = known
    reference_faults[len(known) :, COST] = faults[len(known) :, COST]
    return LiveGrade(attempt, played, reference, faults, reference_faults)


def dearest_moments(graded: LiveGrade, most: int = 3) -> list[tuple[int, str]]:
    """Each moment's second, and what went wrong then. They are in the order of time."""
    # A zone crossed sooner than the reference crossed it costs nothing in the end.
    points_lost = graded.points_lost(MOMENT_S) * (graded.excesses > 0)
    moments = []
    totals = points_lost.sum(axis=1)
    for _ in range(most):
        if not len(totals) or totals.max() < 0.2:
            break
        window = int(totals.argmax())
        size = MOMENT_S // SAMPLE_S
        part = int(points_lost[window].argmax())
        samples_of = slice(window * size, (window + 1) * size)
        at = (
            1
            + samples_of.start
            + int((graded.faults - graded.reference_faults)[samples_of, part].argmax())
        )
        moments.append((graded.played.samples[at].second, _in_words(graded, at, part)))
        totals[max(window - 1, 0) : window + 2] = 0
    return sorted(moments)


def cost_scaling(graded: LiveGrade) -> str:
    """Why the cost's points are not simply those of its figure, if they are not."""
    if graded.reference.collapse and graded.reference.second < graded.played.second:
        ended = graded.reference.time_of_day(graded.reference.second)
        return f"The reference's system blacked out at {ended}, so costs are compared until then."
    worst = min((BALANCE, SHEDDING), key=lambda part: graded.shares[part])
    kept_percent = round(100 * graded.own_shares[worst])
    if kept_percent == 100 or graded.played.collapse:
        return ""
    return (
        f"Cheapness counts only as far as the load was served: “{graded.parts[worst].title}” "
        f"earned {kept_percent}% of its points, so the cost's are cut to {kept_percent}% too."
    )


def _what_went_wrong(ours: Sample, theirs: Sample, part: int, has_tie: bool) -> str:
    kind = {ZONES: "zone", OVERLOADS: "line", RESERVE: "reserve"}.get(part)
    for violation in ours.audit.violations:
        if violation.kind == kind:
            return ours.audit.describe(violation)
    if part == BALANCE and has_tie:
        return f"The ACE (area control error) was {mw(ours.control_error_mw, 0)}."
    if part == BALANCE:
        return (
            f"Frequency reached {ours.worst_hz:.2f} Hz, and the reference's {theirs.worst_hz:.2f}."
        )
    if part == SHEDDING:
        return f"{mw(ours.shed_mw, 0)} of load was shed."
    extra = money(ours.audit.cost - theirs.audit.cost, ours.system.cost_unit)
    return f"The units cost {extra} more than the reference's."


def _starts_in_words(ours: Sample, reference: Simulation) -> list[str]:
    """What the starts cost, and what the reference operator did with each of those units."""
    units = ours.system.units
    starting = [index for index, state in enumerate(ours.states) if state == "starting"]
    names = listing([units[index].name for index in starting]) or "a unit"
    sentences = [f"Starting {names} cost {money(ours.start_cost, ours.system.currency)}."]
    for index in starting:
        starts_s = [
            order.second
            for order in reference.orders
            if (order.kind, order.target) == ("start", index)
        ]
        sentences.append(
            f"The reference started {units[index].name} at {reference.time_of_day(starts_s[0])}."
            if starts_s
            else f"The reference never started {units[index].name}."
        )
    return sentences


def _in_words(graded: LiveGrade, at: int, part: int) -> str:
    ours = graded.played.samples[at]
    theirs = graded.reference_at(at)
    recent = [text for second, text in graded.played.news if 0 <= ours.second - second < MOMENT_S]
    news = [text for text in recent if not tells_only_the_time(text)][-1:]
    if part == COST and ours.start_cost:
        return " ".join([*news, *_starts_in_words(ours, graded.reference)])
    what = _what_went_wrong(ours, theirs, part, graded.attempt.drill.has_tie)
    gaps_mw = np.array(theirs.outputs_mw) - ours.outputs_mw
    apart = [
        f"{ours.system.units[n].name} at {mw(theirs.outputs_mw[n], 0)} (this shift: "
        f"{figure(ours.outputs_mw[n], 0) if ours.states[n] == 'on' else ours.states[n]})"
        for n in np.argsort(-np.abs(gaps_mw))[:2]
        if abs(gaps_mw[n]) > 2 and theirs.second == ours.second
    ]
    return " ".join([*news, what, *[f"The reference had {listing(apart)}."] * bool(apart)])
