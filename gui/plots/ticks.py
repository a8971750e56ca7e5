"""Which ticks an axis gets, on screen and on paper: three or more if they fit, or else two.

Each scale offers its choices, from the finest to the coarsest, and a `Ruler` picks one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from engine.model.clock import Clock

MOST_TICKS = 60
TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672, 1344, 2688, 5376)
TICK_PERIODS = (1, 2, 4, 6, 12, 24, 48, 96, 168, 336, 672, 1344, 2688, 5376, 10752)


class Tick(NamedTuple):
    """A place on an axis, and its label."""

    value: float
    text: str


@dataclass(frozen=True)
class Ruler:
    """An axis from `low` to `high`. All its lengths are in pixels."""

    low: float
    high: float
    length: float
    extent: Callable[[str], float]
    """How much of the axis a label covers."""
    usual_gap: float
    least_gap: float
    overhang: float
    """How far a label may reach past an end. One that would go further is moved in."""

    def label_start(self, centre: float, extent: float) -> float:
        """Where the label of a tick begins."""
        return max(min(centre - extent / 2, self.length + self.overhang - extent), -self.overhang)

    def choose(self, choices: Iterable[Sequence[Tick]]) -> Sequence[Tick]:
        """The finest with room to spare; or else the roundest that fits; or else its two ends."""
        shown = [[one for one in ticks if self.low <= one.value <= self.high] for ticks in choices]
        several = [ticks for ticks in shown if len(ticks) >= 3]
        if roomy := next((ticks for ticks in several if self._gap(ticks) >= self.usual_gap), None):
            return roomy
        ends = [[ticks[0], ticks[-1]] for ticks in reversed(shown) if len(ticks) >= 2]
        fitting = (ticks for ticks in several[::-1] + ends if self._gap(ticks) >= self.least_gap)
        return next(fitting, next((ticks[:1] for ticks in reversed(shown) if ticks), []))

    def _gap(self, ticks: Sequence[Tick]) -> float:
        """The narrowest between two labels."""
        spans = []
        for value, text in ticks:
            extent = self.extent(text)
            centre = self.length * (value - self.low) / (self.high - self.low)
            start = self.label_start(centre, extent)
            spans.append((start, start + extent))
        return min(start - end for (_, end), (start, _) in pairwise(spans))


def round_ticks(
    low: float, high: float, describe: Callable[[float, float], str], least_step: float = 0.0
) -> Iterator[list[Tick]]:
    """At 1, 2 or 5 times a power of ten. `describe` is given a value and the step."""
    decade = 10.0 ** math.floor(math.log10(max((high - low) / 20, least_step)))
    for factor in (1, 2, 5, 10, 20, 50, 100):
        if (step := decade * factor) >= least_step:
            yield [Tick(value, describe(value, step)) for value in _multiples(step, low, high)]


def log_ticks(low: float, high: float, describe: Callable[[float], str]) -> Iterator[list[Tick]]:
    """For an axis of common logarithms. `describe` is given the amount itself."""
    if high - low < 1:
        for ticks in round_ticks(10**low, 10**high, lambda amount, _: describe(amount)):
            yield [Tick(math.log10(amount), text) for amount, text in ticks]
        return
    decades = range(math.floor(low), math.ceil(high) + 1)
    for factors, step in (((1, 2, 5), 1), ((1, 3), 1), ((1,), 1), ((1,), 2), ((1,), 3)):
        amounts = [factor * 10.0**decade for decade in decades[::step] for factor in factors]
        yield [Tick(math.log10(amount), describe(amount)) for amount in amounts]


def decimals_for(step: float) -> int:
    """As many as tell one tick from the next."""
    return max(0, math.ceil(-math.log10(step) - 1e-9))


def clock_ticks(low: float, high: float, clock: Clock) -> Iterator[list[Tick]]:
    """For an axis on which each period is centred on its number. Midnight has the date."""
    begins = clock.time(0)
    if begins is None:
        for step in TICK_PERIODS:
            yield [Tick(value, f"{value:,.0f}") for value in _multiples(step, max(low, 1), high)]
        return
    hours = clock.period_hours
    midnight = 0.5 - (begins.hour + begins.minute / 60) / hours
    gaps = [gap_hours / hours for gap_hours in TICK_HOURS if gap_hours >= hours]
    if not gaps or high - low < 3 * gaps[0]:
        yield [_time_tick(edge, clock) for edge in _multiples(1, max(low, 0.5), high, 0.5)]
    for gap in gaps:
        yield [_time_tick(at, clock) for at in _multiples(gap, max(low, 0.5), high, midnight)]


def thinned_ticks(ticks: Sequence[Tick]) -> Iterator[Sequence[Tick]]:
    """All of them, then every second, and so on."""
    return (ticks[::step] for step in range(1, max(len(ticks), 2)))


def _time_tick(value: float, clock: Clock) -> Tick:
    text = clock.short(value - 0.5)
    return Tick(value, text[:-6] if text.endswith("00:00") else text[-5:])


def _multiples(step: float, low: float, high: float, origin: float = 0.0) -> list[float]:
    """None if they are too many to read."""
    first = math.ceil((low - origin) / step)
    last = math.floor((high - origin) / step)
    return [] if last - first > MOST_TICKS else [origin + n * step for n in range(first, last + 1)]
