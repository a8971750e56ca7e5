"""An antibody's life: it is annealed, settled, and then bettered by clones of its stretches."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.model.ranges import Flags, Floats
from engine.solvers.immune.compiled.layout import Records
from engine.solvers.immune.compiled.loading import load
from engine.solvers.immune.timetabled.arrays import Antibody
from engine.solvers.immune.timetabled.mutation import Mutation
from engine.solvers.immune.timetabled.packing import follow_losses, new_antibody, new_bench
from engine.solvers.immune.timetabled.settling import FEASIBLE_MW, Settler

CELLS_AT_A_TIME = 60_000
REPAIRS = 5
MOST_POLISHES, FINEST = 10, 0.002
# At a stiffness of 1, the output of a typical unit moves the price by as much as the price itself.
STIFFEST = 100.0
NEWCOMER_GROWTH, CLONE_GROWTH, QUENCHING_GROWTH = 1.08, 1.15, 3.0
SHORTEST_STRETCH, LONGEST_STRETCH = 5, 24
# A clone whose annealed cost is more than this share above its parent's is not worth settling.
HOPELESS_SHARE = 3e-4


@dataclass(frozen=True, eq=False)
class Scored:
    antibody: Antibody
    cost: float
    short_mw: float
    made_by: str = "acceleration"

    @property
    def is_feasible(self) -> bool:
        return self.short_mw <= FEASIBLE_MW

    @cached_property
    def rank(self) -> tuple[float, float, int]:
        """Of two that cost the same, the one that commits later is the better plan."""
        on = self.antibody.genes["on"]
        earliness = int(on.sum(axis=0) @ np.arange(on.shape[1], 0, -1))
        return 0.0 if self.is_feasible else self.short_mw, float(f"{self.cost:.11g}"), earliness


class Cloner:
    """One for each task, with its own random numbers."""

    def __init__(self, settler: Settler, seed: Sequence[int], *, accelerate: bool) -> None:
        self._settler, self._case, self._fleet = settler, settler.case, settler.fleet
        self._random, self._accelerate = np.random.default_rng(seed), accelerate
        self._bench = new_bench(self._fleet)
        self._bench.random[0] = self._random.integers(2**63)
        self._has_starts = bool(self._fleet.units["can_stop"].any())
        self._anneal = load("anneal")
        self._unit_mw = max(float(np.abs(self._fleet.cells["top_mw"]).mean()), 1e-3)

    def newcomer(self) -> Scored | None:
        """None if it is stopped, or some unit has no path."""
        antibody, periods = (
            self._settler.watched.copy_of(new_antibody(self._case)),
            slice(0, self._case.periods),
        )
        antibody.markets["price"] = self._settler.price
        share = self._unit_mw / max(float(np.abs(self._case.demands_mw).max()), self._unit_mw)
        self._bench.run["has_paths"] = False
        if not self._cool(
            antibody, periods, share * 10 ** self._random.uniform(-1, 0), NEWCOMER_GROWTH
        ):
            return None
        return self._settled(antibody, periods, math.inf)

    def clone(self, parent: Scored, donors: Sequence[Flags]) -> Scored:
        """The parent with a stretch mutated and annealed again, if that is better; else the
        parent.
        """
        settler, clone, periods = (
            self._settler,
            self._settler.watched.copy_of(parent.antibody),
            self._stretch(parent),
        )
        line_prices = clone.flows["price"][periods].copy()
        is_graft = Mutation(self._fleet, clone, periods, settler.price, self._random).apply(donors)
        self._bench.run["has_paths"] = True
        is_whole = self._cool(clone, periods, 10 ** self._random.uniform(-2.3, 0.2), CLONE_GROWTH)
        genes = clone.genes[:, periods]
        genes["bias"] = genes["tilt"] = 0.0
        if not is_whole or settler.would_settle_alike(genes, parent.antibody.genes[:, periods]):
            return parent
        to_beat = settler.cost(parent.antibody, periods) if parent.is_feasible else math.inf
        owed = parent.antibody.markets["price"][periods] @ clone.markets["short_mw"][periods]
        owed += (
            line_prices * clone.flows["mw"][periods] - np.abs(line_prices) * self._fleet.limits_mw
        ).sum()
        if settler.cost(clone, periods) + owed > to_beat + HOPELESS_SHARE * abs(to_beat):
            return parent
        child = replace(
            self._settled(clone, periods, to_beat), made_by="migration" if is_graft else "cloning"
        )
        return child if child.rank < parent.rank else parent

    def _stretch(self, parent: Scored) -> slice:
        """Around a period that is still short, if there is one."""
        random, markets = self._random, parent.antibody.markets
        longest = LONGEST_STRETCH if self._has_starts else LONGEST_STRETCH / 2
        length = int(SHORTEST_STRETCH * (longest / SHORTEST_STRETCH) ** random.random())
        short = np.flatnonzero(shortfalls_mw(markets) > FEASIBLE_MW)
        middle = int(random.choice(short) if len(short) else random.integers(len(markets)))
        return slice(max(middle - length // 2, 0), min(middle + (length + 1) // 2, len(markets)))

    def _cool(self, antibody: Antibody, periods: slice, stiffness: float, growth: float) -> bool:
        run, stop = self._bench.run[0], self._settler.stop
        run["first"], run["end"], run["calm_sweeps"] = periods.start, periods.stop, 0
        run["penalty"] = stiffness * self._settler.price / self._unit_mw
        run["reserve_penalty"] = run["penalty"] * 10 ** self._random.uniform(0.2, 1)
        run["growth"], run["calm_mw"] = (
            growth if self._accelerate else QUENCHING_GROWTH,
            0.02 * self._unit_mw,
        )
        antibody.markets["stride"][periods] = antibody.markets["reserve_stride"][periods] = 0.0
        self._bench.idle[:] = 0
        left = math.ceil(math.log(STIFFEST / stiffness, run["growth"]))
        cells = len(antibody.genes) * (periods.stop - periods.start)
        at_a_time = min(max(CELLS_AT_A_TIME // cells, 1), 4 if self._case.loss else left)
        while left > 0 and not stop.is_set():
            done = self._anneal(self._fleet, antibody, self._bench, min(at_a_time, left))
            if self._case.loss:
                follow_losses(self._case, antibody, periods)
            left = left - done if done == at_a_time else 0
        return bool(run["has_paths"]) and not stop.is_set()

    def _settled(self, antibody: Antibody, periods: slice, to_beat: float) -> Scored:
        """Where the states leave a period short, aim a little beyond it and anneal again."""
        settler, markets = self._settler, antibody.markets[periods]
        is_settled = settler.settle(antibody, periods)
        for attempt in range(REPAIRS):
            is_short = is_settled and shortfalls_mw(markets).max() > FEASIBLE_MW
            if not is_short or settler.cost(antibody, periods) > to_beat:
                break
            margin_mw = 0.02 * 3**attempt * self._unit_mw
            for wanted, short in (("demand_mw", "short_mw"), ("reserve_mw", "reserve_short_mw")):
                markets[wanted] += markets[short] + np.sign(markets[short].round(7)) * margin_mw
            markets["margin_mw"] = margin_mw * (markets["overload_mw"] > FEASIBLE_MW)
            self._cool(antibody, periods, 1.0, CLONE_GROWTH)
            markets["margin_mw"] = 0.0
            markets["reserve_mw"] = self._case.reserves_mw[periods]
            follow_losses(self._case, antibody, periods)
            is_settled = settler.settle(antibody, periods)
        short_mw = shortfalls_mw(antibody.markets)
        total_mw = float(short_mw[short_mw > FEASIBLE_MW].sum()) if is_settled else math.inf
        return Scored(antibody, settler.cost(antibody, slice(None)), total_mw)


def shortfalls_mw(markets: Records) -> Floats:
    return np.asarray(
        np.abs(markets["short_mw"]) + markets["reserve_short_mw"] + markets["overload_mw"]
    )


def polished(settler: Settler, scored: Scored) -> Scored:
    """Settle a feasible antibody again and again, on slots that get finer as it moves less."""
    everything, slot_scale = slice(0, settler.case.periods), 1.0
    spans_mw = np.maximum(
        np.ptp([settler.fleet.cells["low_mw"], settler.fleet.cells["top_mw"]], axis=(0, 2)), 1e-9
    )
    for _ in range(
        MOST_POLISHES if settler.curves.any_is_curved else int(settler.case.periods > 1)
    ):
        antibody = settler.watched.copy_of(scored.antibody)
        if slot_scale < FINEST or not settler.settle(antibody, everything, slot_scale):
            break
        moved = np.abs(antibody.genes["mw"] - scored.antibody.genes["mw"]).max(axis=1) / spans_mw
        again = Scored(
            antibody,
            settler.cost(antibody, everything),
            float(shortfalls_mw(antibody.markets).max()),
        )
        is_better = again.rank < scored.rank
        has_gained = is_better and scored.cost - again.cost > 1e-8 * abs(scored.cost)
        slot_scale = (
            min(slot_scale, max(slot_scale / 10, 8 * moved.max()))
            if has_gained
            else slot_scale / 10
        )
        scored = again if is_better else scored
    return scored


def settled_at_once(settler: Settler) -> Scored | None:
    """Where no unit has a choice and the costs are convex, there is nothing to search for."""
    antibody, everything, cells = (
        new_antibody(settler.case),
        slice(0, settler.case.periods),
        settler.fleet.cells,
    )
    on = antibody.genes["on"] = ~cells["must_rest"]
    low_mw, room_mw = cells["low_mw"] * on, (cells["high_mw"] - cells["low_mw"]) * on
    shares = (settler.case.demands_mw - low_mw.sum(axis=0)) / np.maximum(room_mw.sum(axis=0), 1e-9)
    antibody.genes["mw"] = low_mw + room_mw * np.clip(shares, 0, 1)
    follow_losses(settler.case, antibody, everything)
    if not settler.settle(antibody, everything, 4.0):
        return None
    return Scored(
        antibody, settler.cost(antibody, everything), float(shortfalls_mw(antibody.markets).max())
    )
