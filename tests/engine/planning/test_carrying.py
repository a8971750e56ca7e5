from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from engine import InputError, after, case_from_dict, case_to_dict, check, cut, load_case, save_case
from engine.planning.carrying import with_run_limits_renewed
from scripts.fleets import small_day, with_reserve_rules, with_whole_run_rules
from tests.support import make, sampled, unit

MONDAY = "2027-03-01T00:00"
PEAK = unit("Peak", 10, 50, (0, 30), can_stop=True, prev_hours=-5)
BASE = unit("Base", cost=(0, 10))


def random_day(seed):
    """Over the end of a month, with fuel, outages, and budgets by the calendar."""
    random = np.random.default_rng([seed, 34])
    data = case_to_dict(with_reserve_rules(with_whole_run_rules(small_day(seed), seed), seed))
    data |= {
        "start_time": "2027-02-28T09:00",
        "period_hours": float(random.choice([1, 0.5, 2])),
        "reserve_within_ramp": bool(seed % 2),
        "fuels": {"Gas": {"price": random.uniform(2, 5, 24).tolist(), "cap": 4000}},
    }
    for one in data["units"]:
        if "cost" in one and random.random() < 0.5:
            one |= {"fuel": "Gas", "fuel_use": [3, 0.7], "start_fuel": 9}
        if random.random() < 0.4:
            begins, ends = sorted(random.choice(range(10, 21), 2, replace=False))
            one["outages"] = [{"from": f"2027-02-28T{begins}:00", "to": f"2027-02-28T{ends}:00"}]
        if random.random() < 0.5:
            one.pop("min_energy_mwh", None)
            one["max_energy_mwh"] = 3 * one["p_max_mw"]
            one["energy_before_mwh"] = 7
            one["energy_per"] = str(random.choice(["run", "day", "week", "month"]))
        if random.random() < 0.3:
            for key in ("prev_hours", "p_prev_mw"):
                one.pop(key, None)
        elif random.random() < 0.2:
            one["can_stop"] = False
    return case_from_dict(data)


def random_dispatch(case, seed):
    """It breaks many rules, but keeps each store within its capacity."""
    random = np.random.default_rng(seed)
    table = case.period_limits
    running = np.cumsum(random.random(table.is_out.shape) < 0.15, axis=0) % 2 == seed % 2
    running = (running | ~case.figures.can_stop) & ~table.is_out
    outputs_mw = random.uniform(table.low_mw, table.high_mw) * running
    levels_mwh = np.full(outputs_mw.shape, np.nan)
    for index, storage in case.stores.items():
        levels_mwh[:, index] = random.uniform(0, storage.capacity_mwh, case.periods)
    return outputs_mw, running, levels_mwh


def faults(result, lead):
    return {
        (one.kind, one.unit, one.period + lead, one.pollutant, one.reserve): one.mw or one.hours
        for one in result.audit.violations
    }


@pytest.mark.parametrize("seed", sampled(range(150), always=range(12)))
def test_a_dispatch_audited_in_three_parts_costs_and_breaks_what_the_whole_does(seed):
    case = random_day(seed)
    for index, storage in case.stores.items():
        case = case.with_unit(index, storage=replace(storage, initial_mwh=storage.opening_mwh))
    outputs_mw, running, levels_mwh = random_dispatch(case, seed)
    whole = check(case, outputs_mw, running=running, stored_mwh=levels_mwh)
    seams = sorted(np.random.default_rng(seed).choice(range(1, 24), 2, replace=False).tolist())
    cost = 0.0
    found = {}
    result = None
    for first, end in zip([0, *seams], [*seams, 24], strict=True):
        part = cut(case, first, end - first)
        part = after(part, result) if result else part
        rows = slice(first, end)
        result = check(part, outputs_mw[rows], running=running[rows], stored_mwh=levels_mwh[rows])
        cost += result.cost
        found |= faults(result, first)
    assert cost == pytest.approx(whole.cost, rel=1e-10)

    def is_comparable(key):
        # A part ends with the run's limits, and a stop cap is judged on the other side of a seam.
        kind, _, period, *_ = key
        at_seam = period + 1 in seams and kind in ("storage", "energy", "emission", "fuel", "stop")
        return not at_seam and not (kind == "stop" and period in seams)

    expected = {key: size for key, size in faults(whole, 0).items() if is_comparable(key)}
    found = {key: size for key, size in found.items() if is_comparable(key)}
    for key in [key for key in expected if key[0] in ("emission", "fuel")]:
        assert found[key] <= expected[key] + 1e-6  # A cap that is overspent is left at 0.
        found[key] = expected[key]
    assert found == pytest.approx(expected, abs=1e-6)


def test_hours_are_counted_back_into_the_earlier_runs_own_opening():
    case = make([50] * 6, BASE, PEAK, PEAK | {"name": "Late"}, start_time=MONDAY)
    plan = check(case, [[50, 0, 0]] * 2 + [[30, 0, 20]] * 4)
    opened = after(cut(case, "2027-03-01 05:00", 1), plan)
    assert [(one.p_prev_mw, one.prev_hours) for one in opened.units] == [
        (30, None),
        (0, -10),
        (20, 3),
    ]


def test_a_stop_at_the_seam_is_held_to_its_cap():
    case = make([50] * 2, BASE, PEAK | {"stop_mw": 15}, start_time=MONDAY)
    plan = check(case, [[30, 20], [50, 0]])
    (fault,) = check(after(cut(case, 1), plan), [[50, 0]]).audit.violations
    assert (fault.kind, fault.mw) == ("stop", 5)


@pytest.mark.parametrize(("stated", "final_mwh"), [({"initial_mwh": 30}, 30), ({}, 40)])
def test_a_store_opens_at_its_level_and_must_end_where_it_had_to(stated, final_mwh):
    store = unit("Store", -20, 20, (0,), storage={"capacity_mwh": 40, **stated})
    case = make([50] * 2, BASE, store, start_time=MONDAY)
    storage = after(cut(case, 1), check(case, [[40, 10], [60, -10]])).units[1].storage
    assert (storage.initial_mwh, storage.final_mwh) == (final_mwh - 10, final_mwh)


def test_budgets_and_caps_carry_by_the_calendar_from_run_to_run():
    limit = {"max_energy_mwh": 900, "energy_before_mwh": 5}
    units = [unit(per, **limit, energy_per=per) for per in ("run", "day", "week", "month")]
    units[0]["emissions"] = {"CO2": {"rate": [0, 0.5]}}
    case = make(
        [4] * 6,
        *units,
        period_hours=12,
        start_time="2027-02-27T00:00",  # A Saturday, so that week and month end after two days.
        pollutants={"CO2": {"cap": 100}},
    )
    plan = check(cut(case, 0, 1), [[1] * 4])
    seen = []
    for first in range(1, 6):
        part = after(after(cut(case, first, 1), plan), plan)
        seen.append([*(one.energy_before_mwh for one in part.units), part.pollutants[0].cap])
        plan = check(part, [[1] * 4])
    assert seen == [
        [17, 17, 17, 17, 94],
        [29, 0, 29, 29, 88],
        [41, 12, 41, 41, 82],
        [53, 0, 0, 0, 76],
        [65, 12, 12, 12, 70],
    ]


def test_a_case_of_other_periods_opens_within_one_of_the_plans():
    hydro = unit("Hydro", max_energy_mwh=500)
    plan = check(make([30, 60], hydro, PEAK, start_time=MONDAY), [[30, 0], [40, 20]])
    later = make([60], PEAK, hydro, start_time="2027-03-01T01:15", period_hours=0.25)
    peak, hydro = after(later, plan).units
    assert (peak.prev_hours, hydro.p_prev_mw, hydro.energy_before_mwh) == (0.25, 40, 30 + 10)


def test_with_no_clock_the_plans_end_is_taken():
    case = make([50, 60], BASE, PEAK)
    assert after(case, check(case, [[50, 0], [45, 15]])).units[1].p_prev_mw == 15


def test_a_cut_of_numbered_periods_keeps_its_place_in_the_calendar():
    case = make([9] * 48, unit("Hydro", max_energy_mwh=50, energy_per="day"))
    assert [(one.first, one.end) for one in cut(case, 18, 12).budgets] == [(0, 6), (6, 12)]
    assert cut(case, 24).start_time is None


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ("2027-03-01T03:00", "ends at 1 Mar 2027 02:00.*start at 1 Mar 2027 03:00"),
        ("2027-02-28T00:00", "begins at 1 Mar 2027 00:00.*start at 28 Feb 2027 00:00"),
    ],
)
def test_a_plan_that_does_not_reach_the_start_is_refused_with_both_times(start, words):
    plan = check(make([50, 50], BASE, start_time=MONDAY), [[50], [50]])
    with pytest.raises(InputError, match=words):
        after(make([50], BASE, start_time=start), plan)


@pytest.mark.parametrize("start", [1, np.int64(1), "2027-03-01 01:00", datetime(2027, 3, 1, 1)])
def test_a_cut_takes_every_series(start):
    gas = unit("G", fuel="Gas", fuel_use=[0, 8], available_mw=[70, 80, 90])
    case = make([1, 2, 3], gas, start_time=MONDAY, fuels={"Gas": {"price": [4, 5, 6]}})
    part = cut(case, start, 2)
    assert part.start_time == "2027-03-01T01:00"
    assert (part.demand_mw, part.units[0].available_mw) == ((2, 3), (80, 90))
    assert check(part, [[2], [3]]).cost == pytest.approx(5 * 10 + 13 * 0.01 + 16 * 5 + 24 * 6)


@pytest.mark.parametrize(
    ("start", "periods", "words"),
    [
        (2, 1, "periods are 0 to 1"),
        (1, 2, "only 1 period from 1 Mar 01:00"),
        (0, 0, "whole number from 1"),
        ("noon", 1, "must be a date and time"),
        ("2027-03-01 00:30", 1, "No period begins at 1 Mar 2027 00:30"),
    ],
)
def test_a_cut_outside_the_case_is_refused(start, periods, words):
    with pytest.raises(InputError, match=words):
        cut(make([1, 2], BASE, start_time=MONDAY), start, periods)


def capped_day():
    gas = unit("G", fuel="Gas", fuel_use=[0, 8], emissions={"CO2": {"rate": [0, 0.5]}})
    limits = {"fuels": {"Gas": {"price": 3, "cap": 2500}}, "pollutants": {"CO2": {"cap": 200}}}
    return make([50] * 6, gas, start_time=MONDAY, **limits)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_cap_is_taken_off_once_though_the_case_is_saved_in_between(tmp_path, suffix):
    case = capped_day()
    first = check(cut(case, 0, 2), [[50]] * 2)
    save_case(after(cut(case, 2), first), tmp_path / f"rest{suffix}")
    rest = load_case(tmp_path / f"rest{suffix}")
    second = check(cut(rest, 0, 2), [[50]] * 2)
    assert [one.cap for one in after(rest, first).caps] == [200 - 50, 2500 - 800]
    for source, start in ((rest, 2), (case, 4)):
        assert [one.cap for one in after(cut(source, start), second).caps] == [100, 2500 - 1600]


def test_a_cap_that_was_overspent_is_renewed_as_it_was_given():
    case = capped_day().with_fuel("Gas", cap=500.1)
    rest = after(cut(case, 2), check(cut(case, 0, 2), [[50]] * 2))
    assert [one.cap for one in rest.caps] == [150, 0]
    assert with_run_limits_renewed(rest).caps == case.caps


def test_arguments_of_the_wrong_kind_are_refused():
    case = make([50], BASE)
    result = check(case, [[50]])
    with pytest.raises(InputError, match=r"must be a Result.*not a dict"):
        after(case, {"outputs_mw": [50]})
    for call in (lambda: after(result, case), lambda: cut(result)):
        with pytest.raises(InputError, match=r"must be a Case.*not a Result"):
            call()
