"""A unit's starts and stops, from the columns that the textbooks and tools have for them."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.columns.column import answer_for
from engine.files.tables.columns.figures import converted
from engine.files.tables.columns.records import Record
from engine.files.tables.headers.catalogue import SKIP
from engine.files.tables.headers.measures import tidied
from engine.files.tables.parts.case_fuels import BURNS
from engine.files.tables.parts.fuel import amount_of, priced_fuel
from engine.model.unit import LONG_HOURS
from engine.ranges import ROUNDING_HOURS
from engine.wording import quoted

_TIERS = ("hot", "warm", "cold")
_COSTS = (
    "start_cost",
    "start_fuel",
    *(f"{tier}_start{fuel}" for tier in _TIERS for fuel in ("", "_fuel")),
)
_PLAIN = ("min_up_hours", "min_down_hours", "start_mw", "stop_mw", "prev_hours")
START_KEYS = (*_PLAIN, "can_stop", "start_cost", "start_fuel", "stop_cost")
"""The fields that are worked out here."""
_ALL = (*_COSTS, *_PLAIN, "can_stop", "must_run", "was_on", "state_hours")


class _Outlay(NamedTuple):
    money: float = 0.0
    fuel: float = 0.0


def starts_of(
    record: Record, period_hours: float, high_mw: float, reading: Reading
) -> dict[str, Any]:
    values = record.values
    stop_cost = record.figure("stop_cost")
    if all(values.get(key) is None for key in _ALL) and not (stop_cost and stop_cost.value):
        return {}
    data = {key: converted(values.get(key), period_hours, high_mw) for key in _PLAIN}
    for key in ("can_stop", "must_run", "was_on"):
        if isinstance(values.get(key), str | float):
            raise InputError(
                f"{record.where}: {record.columns[key].title} must be yes or no, not "
                f"{quoted(values[key])}."
            )
    data["can_stop"] = values.get("can_stop")
    if data["can_stop"] is None:
        data["can_stop"] = "can_stop" not in record.columns and not values.get("must_run")
        reading.notice(
            "The table has columns for starts and stops, so the solver may stop its units."
        )
    if data["prev_hours"] is None:
        data["prev_hours"] = _hours_in_state(record, period_hours, high_mw)
    down_hours = data["min_down_hours"] if isinstance(data["min_down_hours"], float) else 0.0
    data |= _start_costs(record, period_hours, high_mw, down_hours, reading)
    if stop_cost and stop_cost.value:
        outlay = _money_and_fuel(record, period_hours, high_mw, "stop_cost") or _Outlay()
        data["stop_cost"] = tidied(_in_money(record, outlay, reading))
    return {key: value for key, value in data.items() if value is not None}


def _hours_in_state(record: Record, period_hours: float, high_mw: float) -> Any:
    """Before the run: above 0 if it was on, and below if off."""
    if (was_on := record.values.get("was_on")) is None:
        return converted(record.values.get("state_hours"), period_hours, high_mw)
    lasted = record.figure("state_hours")
    hours = max(abs(lasted.converted(period_hours)), ROUNDING_HOURS) if lasted else LONG_HOURS
    return hours if was_on else -hours


def _money_and_fuel(
    record: Record, period_hours: float, high_mw: float, *keys: str
) -> _Outlay | None:
    """The sums of those that are given, each in money or in fuel."""
    given = {key: one for key in keys if (one := record.figure(key)) is not None}
    money = 0.0
    fuel = 0.0
    for key, one in given.items():
        if one.basis.fuel and one.value:
            fuel += one.converted(period_hours, high_mw) * amount_of(record, one.basis.fuel, key)
        else:
            money += one.converted(period_hours, high_mw)
    return _Outlay(money, fuel) if given else None


def _in_money(record: Record, outlay: _Outlay, reading: Reading) -> float:
    if not outlay.fuel:
        return outlay.money
    reading.notice(
        "Fuel for a stop, or for a colder start beyond the hottest's, is kept in money, and will "
        "not follow the fuel's price."
    )
    return outlay.money + outlay.fuel * priced_fuel(record).price


def _start_costs(
    record: Record, period_hours: float, high_mw: float, down_hours: float, reading: Reading
) -> dict[str, Any]:
    """`start_fuel` is what every start burns, and `start_cost` all the rest."""
    outlay = partial(_money_and_fuel, record, period_hours, high_mw)
    given = record.values.get("start_cost")
    if isinstance(given, list):
        steps = [[hours, converted(cost, period_hours, high_mw)] for hours, cost in given]
        return {"start_cost": steps} | _burning(record, (outlay("start_fuel") or _Outlay()).fuel)
    base = outlay("start_cost", "start_fuel")
    outlays = {
        tier: one for tier in _TIERS if (one := outlay(f"{tier}_start", f"{tier}_start_fuel"))
    }
    if base is None and not outlays:
        return {}
    money, fuel = base or _Outlay()
    least_fuel = min((one.fuel for one in outlays.values()), default=0.0)
    tiers = {
        tier: money + _in_money(record, _Outlay(one.money, one.fuel - least_fuel), reading)
        for tier, one in outlays.items()
    }
    if len(set(tiers.values())) > 1:
        cost = _steps(record, tiers, period_hours, down_hours, reading)
    else:
        cost = tidied(max(tiers.values())) if tiers else money
    return {"start_cost": cost} | _burning(record, fuel + least_fuel)


def _burning(record: Record, fuel: float) -> dict[str, Any]:
    return {"start_fuel": tidied(fuel), BURNS: priced_fuel(record)} if fuel else {}


def _steps(
    record: Record,
    tiers: dict[str, float],
    period_hours: float,
    down_hours: float,
    reading: Reading,
) -> Any:
    steps: dict[float, float] = {}
    for tier, cost in tiers.items():
        after = record.figure(f"{tier}_after")
        beyond = record.figure("cold_hours") if tier == "cold" else None
        if not steps:
            hours = 0.0  # The hottest start applies until another is reached.
        elif after is not None:
            hours = after.converted(period_hours)
        elif beyond is not None:
            hours = down_hours + beyond.converted(period_hours) + period_hours
            reading.notice(
                f"A start is cold after more hours off than the minimum down time plus "
                f"{record.columns['cold_hours'].title}."
            )
        else:
            raise Question(
                f"No column says after how many hours off a start is {tier}. Add one "
                f'headed "{tier.capitalize()} after (h)", or:',
                "column",
                _one_start_cost(record),
            )
        # A colder start never comes sooner, nor costs less.
        hours = max([hours, *steps])
        steps[hours] = max([tidied(cost), *steps.values()])
    return [list(step) for step in steps.items()] if len(steps) > 1 else max(steps.values())


def _one_start_cost(record: Record) -> dict[str, str]:
    """Choices that keep one tier and leave out the others."""
    by_tier = {
        tier: [c for key, c in record.columns.items() if key.startswith(f"{tier}_start")]
        for tier in _TIERS
    }
    choices = {}
    for tier in filter(by_tier.get, _TIERS):
        others = [column for other in _TIERS if other != tier for column in by_tier[other]]
        choices[answer_for(others, SKIP)] = f"take every start as {tier}"
    return choices
