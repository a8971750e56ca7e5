"""Keeps a part of a week's or a month's energy for the days that a plan does not cover.

A plan sees no worth in what is left when it ends, and so would spend it all.
"""

from __future__ import annotations

import calendar
import math
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from engine.errors import InputError
from engine.model.calendar import UNDATED_START
from engine.model.case import Case
from engine.model.energy.budgets import Budget
from engine.planning.longer_plan import LongerPlan
from engine.schema.unit import MONTH, WEEK
from engine.studies.easing import reach_mw
from engine.studies.tripping import Switching
from engine.wording import mwh


class Remainder(NamedTuple):
    """What a unit has left in the week or the month in which a case ends."""

    unit: int
    budget: Budget
    days_planned: float
    days_after: float
    planned_mwh: float | None = None
    """What a longer plan gives in the case's part of the week or the month."""
    planned_after_mwh: float = math.inf
    """And in the rest of it. It is infinite if that plan ends sooner, and so cannot tell."""

    @property
    def left_mwh(self) -> float:
        return max(self.budget.most_mwh + self.budget.kept_mwh, 0.0)

    @property
    def even_share_mwh(self) -> float:
        """For the days after the case."""
        share = self.days_after / (self.days_planned + self.days_after)
        return math.floor(round(10 * self.left_mwh * share, 6)) / 10

    @property
    def suggested_mwh(self) -> float:
        """To keep. The case gets what a longer plan gives in it, and a share by time of what that
        has to spare. With no such plan it gets an even share.
        """
        if self.planned_mwh is None or not self.days_after:
            return self.even_share_mwh
        unused_mwh = max(self.left_mwh - self.planned_mwh, 0.0)
        spare_mwh = max(unused_mwh - self.planned_after_mwh, 0.0)
        share = self.days_planned / (self.days_planned + self.days_after)
        return math.floor(round(10 * (unused_mwh - spare_mwh * share), 4)) / 10


def remainders(case: Case, plan: LongerPlan | None = None) -> list[Remainder]:
    """One for each unit that has a most energy for each week or month. `plan` covers the case."""
    start = datetime.fromisoformat(case.start_time or UNDATED_START)
    found = []
    for budget in case.budgets:
        per = case.units[budget.unit].energy_per
        if per in (WEEK, MONTH) and budget.end == case.periods and budget.most_mwh < math.inf:
            begins = budget.block.begins
            days = 7 if per == WEEK else calendar.monthrange(begins.year, begins.month)[1]
            passed_s = (start - begins).total_seconds() + case.clock.seconds(case.periods)
            days_planned = (budget.end - budget.first) * case.period_hours / 24
            days_after = max(days - passed_s / 86_400, 0.0)
            one = Remainder(budget.unit, budget, days_planned, days_after)
            found.append(one if plan is None else _as_planned(one, case, plan))
    return found


def _as_planned(one: Remainder, case: Case, plan: LongerPlan) -> Remainder:
    if (given_mwh := plan.given_mwh(case.units[one.unit].name, case)) is None:
        return one
    end = case.periods + case.clock.periods_begun_before(86_400 * one.days_after)
    after_mwh = float(given_mwh[case.periods : end].sum()) if end <= len(given_mwh) else math.inf
    planned_mwh = float(given_mwh[one.budget.periods].sum())
    return one._replace(planned_mwh=planned_mwh, planned_after_mwh=after_mwh)


def with_nothing_kept(case: Case) -> Case:
    """What an earlier plan kept back is there to be used again."""
    is_kept = any(unit.energy_kept_mwh for unit in case.units)
    return case.with_all_units(energy_kept_mwh=0.0) if is_kept else case


def with_energy_kept(made: Switching, kept_mwh: Mapping[int, float]) -> Switching:
    """By the units' positions. What the case cannot do without is not kept. Raises `InputError`."""
    case = made.case
    news = []
    for one in remainders(made.case):
        name = case.units[one.unit].name
        if not (asked_mwh := kept_mwh.get(one.unit, 0.0)) or not one.days_after:
            continue
        if not 0 <= asked_mwh <= round(one.left_mwh, 1) + 0.05:
            raise InputError(
                f"{name} cannot keep {mwh(asked_mwh)}. It has {mwh(one.left_mwh, 1)} left."
            )
        lowest_mw, _ = reach_mw(made.case, one.unit)
        needed_mwh = float(lowest_mw[one.budget.periods].sum()) * case.period_hours
        spare_mwh = max(math.floor(round(10 * (one.left_mwh - needed_mwh), 6)) / 10, 0.0)
        keeps_mwh = min(asked_mwh, spare_mwh)
        case = case.with_unit(one.unit, energy_kept_mwh=keeps_mwh)
        text = f"{name} keeps {mwh(keeps_mwh, 1)} of its {mwh(one.left_mwh, 1)} for later"
        if needed_mwh > 0 and keeps_mwh < asked_mwh:
            text += f", and no more, as this plan needs {mwh(needed_mwh, 1)}"
        news.append(f"{text}.")
    return made._replace(case=case, news=(*made.news, *news))
