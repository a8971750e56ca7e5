"""Why one dispatch cost more than another that served the same load.

In each period, every MW that a unit gave *over* the best plan took the place of a MW that another
gave *under* it. Such a trade carries its share of both units' differences in cost, so the trades
add up to the whole. They are then gathered by their cause.

Water and stored energy cost nothing in the period in which they are used. So that moving them
does not show as a large gain in one hour and a large loss in another, they are counted at a usual
price, which is then taken out again over the whole run.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from engine.ranges import Flags, Floats
from engine.rules.audit import Audit
from engine.studies.spans import spans_of, spans_text
from engine.wording import listing, mwh

LEAST_TRADE_MW = 1e-6
NOTABLE_SHARE = 0.25
"""A sentence names the periods in which at least this share of the most MW was moved."""


class Reason(NamedTuple):
    """Something that the real run did otherwise, and what that cost. It may have saved."""

    text: str
    cost: float


class _Kind(Enum):
    RAN = auto()
    STOOD = auto()
    TIMING = auto()
    LOADING = auto()


class _Cause(NamedTuple):
    kind: _Kind
    unit: int
    periods: range = range(0)
    """For which it ran, or stood, unlike in the best plan."""


class _Trade(NamedTuple):
    period: int
    over: int
    under: int
    mw: float


@dataclass
class _Account:
    cost: float = 0.0
    trades: list[_Trade] = field(default_factory=list)
    commitments: list[_Cause] = field(default_factory=list)
    """There are several where some units ran in place of others."""


def reasons_for(actual: Audit, best: Audit, hydro: Sequence[int]) -> list[Reason]:
    """The dearest first. What they leave over is of transmission losses, and of colder starts."""
    comparison = _Comparison(actual, best, hydro)
    accounts = comparison.accounts()
    reasons = (Reason(comparison.text(one, own), own.cost) for one, own in accounts.items())
    return sorted(reasons, key=lambda reason: -reason.cost)


def _switching_costs(audit: Audit) -> Floats:
    return audit.unit_start_costs + audit.unit_stop_costs


class _Comparison:
    """Arrays are the real run's less the best plan's, with a row for each period."""

    def __init__(self, actual: Audit, best: Audit, hydro: Sequence[int]) -> None:
        self._case = case = actual.facts.case
        self._more_mw = actual.outputs_mw - best.outputs_mw
        self._more_switching = _switching_costs(actual) - _switching_costs(best)
        self._timed = {*case.stores, *hydro}
        is_timed = np.isin(np.arange(len(case.units)), list(self._timed))
        more_cost = actual.unit_spending - best.unit_spending - self._more_switching
        price = _usual_price(more_cost[:, ~is_timed], self._more_mw[:, ~is_timed])
        self._energy_values = price * self._more_mw * is_timed
        self._more_cost = more_cost + self._energy_values
        self._commitments = {
            (period, cause.unit): cause
            for kind, cells in (
                (_Kind.RAN, actual.running & ~best.running),
                (_Kind.STOOD, best.running & ~actual.running),
            )
            for cause in _causes(kind, cells & ~is_timed)
            for period in cause.periods
        }

    def accounts(self) -> dict[_Cause, _Account]:
        accounts: dict[_Cause, _Account] = defaultdict(_Account)
        trades = [one for period in range(self._case.periods) for one in self._trades(period)]
        swaps = self._swaps(trades)
        for trade in trades:
            cause = self._cause_of(trade)
            account = accounts[swaps.get(cause, cause)]
            account.trades.append(trade)
            for cell in ((trade.period, trade.over), (trade.period, trade.under)):
                account.cost += float(self._more_cost[cell] * trade.mw / abs(self._more_mw[cell]))
        for period, index in np.argwhere(self._more_switching).tolist():
            if (found := self._cause_of_switch(period, index)) is not None:
                account = accounts[swaps.get(found, found)]
                account.cost += float(self._more_switching[period, index])
        for index in self._timed:
            accounts[_Cause(_Kind.TIMING, index)].cost -= float(self._energy_values[:, index].sum())
        for cause, first in swaps.items():
            accounts[first].commitments.append(cause)
        return {cause: account for cause, account in accounts.items() if account.cost}

    def _trades(self, period: int) -> Iterator[_Trade]:
        """Units whose state differs are paired first, and then the largest differences."""
        left_mw = np.abs(self._more_mw[period])
        order = sorted(
            np.flatnonzero(left_mw > LEAST_TRADE_MW).tolist(),
            key=lambda n: ((period, n) in self._commitments, n not in self._timed, left_mw[n]),
        )
        overs = [index for index in order if self._more_mw[period, index] > 0]
        unders = [index for index in order if self._more_mw[period, index] < 0]
        while overs and unders:
            pair = [overs[-1], unders[-1]]
            trade = _Trade(period, overs[-1], unders[-1], float(left_mw[pair].min()))
            yield trade
            left_mw[pair] -= trade.mw
            for waiting in (overs, unders):
                if left_mw[waiting[-1]] <= LEAST_TRADE_MW:
                    waiting.pop()

    def _cause_of(self, trade: _Trade) -> _Cause:
        for index in (trade.over, trade.under):
            if (trade.period, index) in self._commitments:
                return self._commitments[trade.period, index]
        for index in (trade.over, trade.under):
            if index in self._timed:
                return _Cause(_Kind.TIMING, index)
        return _Cause(_Kind.LOADING, trade.over)

    def _cause_of_switch(self, period: int, index: int) -> _Cause | None:
        if index in self._timed:
            return _Cause(_Kind.TIMING, index)
        return self._commitments.get((period, index)) or self._commitments.get((period - 1, index))

    def _swaps(self, trades: list[_Trade]) -> dict[_Cause, _Cause]:
        """Units that ran and units that stood are one cause, if one mostly traded with the other.

        Apart, one would show a whole start as a loss, and the other a whole start as a gain.
        Each cause is given the first of its swap.
        """
        traded_mw: dict[_Cause, dict[_Cause | None, float]] = defaultdict(
            lambda: defaultdict(float)
        )
        for trade in trades:
            ran = self._commitments.get((trade.period, trade.over))
            stood = self._commitments.get((trade.period, trade.under))
            for cause, other in ((ran, stood), (stood, ran)):
                if cause is not None:
                    traded_mw[cause][other] += trade.mw
        swaps = {cause: [cause] for cause in traded_mw}
        for cause, by_mw in traded_mw.items():
            other = max(by_mw, key=by_mw.__getitem__)
            if other is not None and swaps[cause] is not swaps[other]:
                joined = swaps[cause] + swaps[other]
                swaps |= dict.fromkeys(joined, joined)
        return {cause: swap[0] for cause, swap in swaps.items()}

    def text(self, cause: _Cause, account: _Account) -> str:
        case = self._case
        name = case.units[cause.unit].name
        if cause.kind == _Kind.TIMING:
            return self._timing_text(cause.unit)
        if len(account.commitments) > 1:
            return self._swap_text(account.commitments)
        partner = _main_partner(cause.unit, account.trades)
        other = "other units" if partner is None else case.units[partner].name
        if cause.kind == _Kind.LOADING:
            moved_mw = np.zeros(case.periods)
            for trade in account.trades:
                moved_mw[trade.period] += trade.mw
            energy = mwh(moved_mw.sum() * case.period_hours, 1)
            return f"{name} gave {energy} more {self._when(moved_mw)} while {other} had room"
        when = spans_text(case, [cause.periods])
        if cause.kind == _Kind.STOOD:
            return f"{name} stood idle {when} while {other} gave more"
        return f"{name} ran {when} while {other} had room"

    def _swap_text(self, causes: list[_Cause]) -> str:
        names: dict[_Kind, dict[str, None]] = {_Kind.RAN: {}, _Kind.STOOD: {}}
        has_run = np.zeros(self._case.periods, bool)
        for cause in sorted(causes, key=lambda one: (one.periods.start, one.unit)):
            names[cause.kind][self._case.units[cause.unit].name] = None
            has_run[cause.periods.start : cause.periods.stop] |= cause.kind == _Kind.RAN
        ran = listing(list(names[_Kind.RAN]), 3)
        stood = listing(list(names[_Kind.STOOD]), 3)
        return f"{ran} ran {spans_text(self._case, spans_of(has_run))} in place of {stood}"

    def _timing_text(self, index: int) -> str:
        name = self._case.units[index].name
        more_mw = self._more_mw[:, index]
        ways = [
            f"{word} {self._when(moved_mw)}"
            for word, moved_mw in (("more", more_mw), ("less", -more_mw))
            if moved_mw.max() > LEAST_TRADE_MW
        ]
        return f"{name} gave {', and '.join(ways)}" if ways else f"{name} started or stopped"

    def _when(self, moved_mw: Floats) -> str:
        """The two spans in which most was moved."""
        spans = spans_of(moved_mw >= NOTABLE_SHARE * moved_mw.max())
        largest = sorted(spans, key=lambda span: -moved_mw[span.start : span.stop].sum())[:2]
        text = spans_text(self._case, sorted(largest, key=lambda span: span.start))
        return f"mostly {text}" if len(spans) > len(largest) else text


def _causes(kind: _Kind, cells: Flags) -> list[_Cause]:
    columns = enumerate(cells.T)
    return [_Cause(kind, index, span) for index, column in columns for span in spans_of(column)]


def _usual_price(more_cost: Floats, more_mw: Floats) -> float:
    """For a MW through one period: the median of the units' differences in cost over in output."""
    is_moved = (np.abs(more_mw) > LEAST_TRADE_MW) & (more_cost != 0)
    return float(np.median(more_cost[is_moved] / more_mw[is_moved])) if is_moved.any() else 0.0


def _main_partner(index: int, trades: list[_Trade]) -> int | None:
    traded_mw: dict[int, float] = defaultdict(float)
    for trade in trades:
        if index in (trade.over, trade.under):
            traded_mw[trade.under if index == trade.over else trade.over] += trade.mw
    return max(traded_mw, key=traded_mw.__getitem__, default=None)
