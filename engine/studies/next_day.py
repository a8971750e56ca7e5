"""The day after a plan: the same system, opened where the plan leaves it, with a new forecast."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.model.case import Case
from engine.model.unit import Unit
from engine.planning.carrying import after_periods, with_run_limits_renewed
from engine.planning.cutting import cut, starting_later
from engine.planning.forecast import (
    FUEL_PRICE,
    Forecast,
    Quantity,
    figures_in,
    forecast_of,
    overlaid,
    with_forecast,
)
from engine.planning.longer_plan import LongerPlan
from engine.planning.run import Run, opening_of, run_of
from engine.planning.series import Series, series_in, with_series
from engine.results.result import Result
from engine.schema.unit import RUN
from engine.studies.keeping import with_nothing_kept
from engine.studies.tripping import (
    Switching,
    TripRecord,
    as_asked,
    eased_units,
    outage_text,
    stays_out,
    with_all_in_reach,
    with_outage_moved,
)
from engine.wording import listing, mwh, quantity

_MOST_NAMED = 4
_DAY_IN_NAME = re.compile(r"(?:^| )(\d{4}-\d\d-\d\d(?: from \d{4})?|day (\d+))$")


class NextDay:
    """A plan of up to a day is followed from its end. A longer one moves on by a day, and keeps
    its length. Pins are dropped, and outages stay by date.
    """

    def __init__(self, plan: Result, record: TripRecord) -> None:
        self.today = today = plan.case
        asked = as_asked(today, record)
        self._run = Run(facts=run_of(plan).facts, opening=opening_of(asked))
        self._eased = eased_units(today, record)
        self._before = record.figures_before(today)
        per_day = max(round(24 / today.period_hours), 1)
        self.step = min(today.periods, per_day)
        """The periods from today's start to the next day's."""
        lead = max(map(len, self._before.values()), default=0)
        cycle = per_day if today.start_time else min(lead + today.periods, per_day)
        periods = np.arange(max(today.periods, cycle)) + self.step
        self._sources = np.where(periods < today.periods, periods, periods - cycle)
        """Today's period for each of the next day's. It is negative if today begins later."""
        self.endings = record.release.ending_texts
        """On the release of reserve and the shedding that were only for today."""
        listed = with_nothing_kept(record.release.ended(asked)).without_pins().cut(0, today.periods)
        self._with_gaps = with_series(listed, partial(self._moved, has_gaps=True))
        moved = with_series(listed, partial(self._moved, has_gaps=False))
        self.case = starting_later(moved, today.clock, self.step)
        """With today's figures at the same times of day, and not yet opened."""
        self._taken_from = record.longer_plan and record.longer_plan.moved_on(
            self.step + self.case.periods - today.periods
        )

    @property
    def longer_plan(self) -> LongerPlan | None:
        """The one that today was taken from, if it has the next day too."""
        plan = self._taken_from
        return plan if plan is not None and plan.covers(self.case) else None

    def ends_text(self, *, follows_plan: bool) -> str:
        """What each store must end with, and why. It is empty if there is nothing to say."""
        plan = self.longer_plan
        if plan is not None and follows_plan:
            return ends_by_plan_text(plan.followed_by(self.opened), plan)
        if not (levels := _levels_text(self.opened)):
            return ""
        text = f"{levels}, the same as today."
        if plan is not None:
            return text
        if self._taken_from is not None:
            return f"{text} This day is not in {self._taken_from.title}, so that gives no level."
        if all(self.case.units[index].p_min_mw < 0 for index in self.case.stores):
            return text
        return (
            f"{text} No solved year or month is at hand to give this day's level. To follow "
            "one, open it and choose Plan > Take a day of this case."
        )

    def _moved(self, series: Series, *, has_gaps: bool) -> Any:
        """At a time of day for which today has no figure, it has NaN, or else the first one."""
        if not isinstance(series.value, tuple):
            return series.value
        before = self._before.get(series.address, ())
        figures = (*before, *series.value)
        unknown = math.nan if has_gaps else figures[0]
        return tuple(figures[n] if n >= 0 else unknown for n in self._sources + len(before))

    @property
    def same_as_today(self) -> Forecast:
        """It has gaps at the times of day that today's plan does not cover."""
        return {key: figures_in(self._with_gaps, key) for key in forecast_of(self.case)}

    @property
    def guesses(self) -> list[str]:
        """A sentence, if series that move and are no part of the forecast have such gaps too."""
        others = with_forecast(self._with_gaps, forecast_of(self.case))
        names = [
            one.address[1]
            for one in series_in(others)
            if one.address[1:] and isinstance(one.value, tuple)
            if np.isnan(one.value).any() and np.nanmin(one.value) < np.nanmax(one.value)
        ]
        if not names:
            return []
        return [
            f"Today's plan does not cover the whole day. In the hours that it lacks, check the "
            f"figures of {listing(names, 4)}: they repeat today's first."
        ]

    def with_more(self, known: Forecast, found: Forecast) -> Forecast | None:
        """A forecast with its gaps filled from an older file's; None if that adds nothing.

        Nor does it if it only has periods that today's plan covers too, and may have edited.
        """
        overlap = self.today.periods - self.step
        if np.isnan(list(found.values()))[:, overlap:].all():
            return None
        adds = any(key not in known or np.isnan(known[key]).any() for key in found)
        return overlaid(found, known) if adds else None

    @property
    def opened(self) -> Case:
        """`case`, with what today leaves it."""
        return after_periods(self.case, self._run, self.step)

    @property
    def limits_left(self) -> list[str]:
        """What today leaves of each limit that is for the whole run, such as `Falls 40 MWh`."""
        return caps_and_budgets_left(self.opened)

    @property
    def out_with_no_end(self) -> dict[int, int]:
        """For each unit that has no time to be back, the first period of that outage."""
        case = self.case
        last = case.periods - 1
        return {
            index: next(n for n in range(case.periods) if stays_out(case, index, n))
            for index in range(len(case.units))
            if stays_out(case, index, last)
        }

    def _with_returns(self, case: Case, returns: Mapping[int, float]) -> Case:
        firsts = self.out_with_no_end
        for index, until in returns.items():
            if until < firsts[index]:
                raise InputError(
                    f"{case.units[index].name} cannot be back before "
                    f"{case.clock.name(firsts[index])}."
                )
            case = with_outage_moved(case, index, firsts[index], until)
        return case

    def planned(
        self,
        forecast: Forecast,
        fuel_prices: Mapping[str, float],
        *,
        renews_limits: bool,
        follows_plan: bool = True,
        returns: Mapping[int, float] | None = None,
    ) -> Switching:
        """The next day's case. Limits for the whole run start afresh, or go on from today's use.

        One of `fuel_prices` is for the whole day, in place of any in the forecast. `returns`
        ends outages of `out_with_no_end`, in periods from the day's start. If it follows the
        `longer_plan`, it has that plan's levels at its end, and its share of those limits.
        It also has that plan's series, where the forecast has none.
        """
        prices = {
            Quantity(FUEL_PRICE, name): np.full(self.case.periods, price)
            for name, price in fuel_prices.items()
        }
        plan = self.longer_plan if follows_plan else None
        case = self.case if plan is None else plan.with_its_series(self.case)
        case = self._with_returns(with_forecast(case, forecast | prices), returns or {})
        opened = after_periods(case, self._run, self.step)
        if renews_limits:
            opened = with_run_limits_renewed(opened)
        checked = self._eased | {index for index, unit in enumerate(opened.units) if unit.outages}
        ends = []
        if plan is not None:
            opened = plan.followed_by(opened)
            checked |= set(opened.stores)  # Today may have ended far below the plan.
            ends = [text] if (text := ends_by_plan_text(opened, plan)) else []
        opened = replace(with_tidy_opening(opened), name=name_of_day(self.today.name, opened))
        record = TripRecord(longer_plan=self._taken_from if follows_plan else None)
        made = with_all_in_reach(opened, sorted(checked), record)
        guesses = self.guesses if plan is None else []
        return made._replace(news=(*self.endings, *ends, *made.news, *guesses))


def ends_by_plan_text(part: Case, plan: LongerPlan) -> str:
    """On the levels and limits that a part has from a plan. It is empty if it has none."""
    sentences = []
    if levels := _levels_text(part):
        sentences.append(f"{levels}, which is what {plan.title} leaves then.")
    if limits := caps_and_budgets_left(part):
        sentences.append(
            f"The share of each cap and budget in {plan.title} is: {listing(limits, _MOST_NAMED)}."
        )
    return " ".join(sentences)


def _levels_text(case: Case) -> str:
    """Such as `Falls must end with at least 40 MWh`, with the largest stores first."""
    stores = sorted(case.stores.items(), key=lambda one: -one[1].capacity_mwh)
    levels = [
        f"{case.units[index].name} {'with' if place else 'must end with at least'} "
        f"{mwh(storage.least_final_mwh, 1)}"
        for place, (index, storage) in enumerate(stores)
    ]
    return listing(levels, _MOST_NAMED) if levels else ""


def outage_texts(case: Case) -> list[str]:
    """A sentence for each outage or derate that falls within the case."""
    return [
        f"{unit.name} is {outage_text(outage)}."
        for unit in case.units
        for outage in unit.outages
        if unit.online
        and range(case.periods)[case.clock.overlapping(outage.from_time, outage.to_time)]
    ]


def part_of(
    case: Case, first: int, periods: int, plan: Result | None, record: TripRecord
) -> Switching:
    """Some periods as a case of their own, which opens where a plan of the whole then stands.

    If it ends before the whole does, it has the plan's levels then, and its share of each limit.
    What trips have held stays theirs, and a limit is eased only as far as the part needs.
    """
    asked = as_asked(case, record)
    part = with_nothing_kept(cut(asked, first, periods))
    longer_plan = None
    if plan is not None:
        run = Run(facts=run_of(plan).facts, opening=opening_of(asked))
        if first:
            part = after_periods(part, run, first)
        if periods < case.periods:
            longer_plan = LongerPlan(asked, run, first + periods)
            if first + periods <= min(run.periods, case.periods - 1):
                part = longer_plan.followed_by(part)
        part = with_tidy_opening(part)
    if part.start_time:
        part = replace(part, name=name_of_day(case.name, part))
    pins = frozenset(pin._replace(period=pin.period - first) for pin in record.pins)
    eased = sorted(eased_units(case, record))
    record = TripRecord(pins, release=record.release, longer_plan=longer_plan)
    return with_all_in_reach(part, eased, record.still_in(part))


def name_of_day(name: str, day: Case) -> str:
    """Such as `Island 2027-07-15`, or `Island day 2`, so that no two days are saved as one file."""
    known = _DAY_IN_NAME.search(name)
    stem = name[: known.start()] if known else name
    if (time := day.clock.time(0)) is not None:
        hour = f" from {time:%H%M}" if time.hour or time.minute else ""
        return f"{stem} {time.date().isoformat()}{hour}".strip()
    return f"{stem} day {int(known[2]) + 1 if known and known[2] else 2}".strip()


def with_tidy_opening(case: Case) -> Case:
    """A solver's 18.9999999997 MW goes into the tables as 19."""

    def tidy(unit: Unit) -> Unit:
        storage = unit.storage
        if storage is not None and storage.initial_mwh is not None:
            level_mwh = min(round(storage.initial_mwh, 6), storage.capacity_mwh)
            storage = replace(storage, initial_mwh=level_mwh)
        return replace(
            unit,
            p_prev_mw=unit.p_prev_mw and round(unit.p_prev_mw, 6),
            energy_before_mwh=round(unit.energy_before_mwh, 6),
            storage=storage,
        )

    return replace(case, units=tuple(map(tidy, case.units)))


def caps_and_budgets_left(case: Case) -> list[str]:
    """What is left of each one that is for the whole run, such as `Falls 40 MWh`."""
    left = [
        f"{unit.name} {mwh(_left_mwh(unit), 1)}"
        for unit in case.units
        if unit.online and unit.has_budget and unit.energy_per == RUN
    ]
    return left + [f"{one.name} {quantity(one.cap or 0, one.measure)}" for one in case.caps]


def _left_mwh(unit: Unit) -> float:
    limit_mwh = unit.min_energy_mwh if unit.max_energy_mwh is None else unit.max_energy_mwh
    return max((limit_mwh or 0.0) - unit.energy_before_mwh, 0.0)
