import json

import numpy as np
import pytest

from engine import InputError, Settings, case_to_dict, check, solve
from engine.files.forecasts import as_forecast, read_following, read_forecast
from engine.files.reading import Reading
from engine.planning.forecast import DEMAND, Quantity
from engine.studies.next_day import NextDay
from engine.studies.replanning import Events, changed_orders, periods_until, replanned
from engine.studies.tripping import TripRecord
from tests.support import make, unit

CLOCK = {"start_time": "2027-03-01T00:00", "period_hours": 6}
CHEAP = unit("Cheap", 10, 100, (0, 10), can_stop=True, prev_hours=6)
DEAR = unit("Dear", 10, 100, (0, 30), can_stop=True, prev_hours=-6)
SUN = unit("Sun", 0, 20, (0,), available_mw=[0, 10, 20, 0])
BATTERY = unit("Battery", -5, 5, (0,), storage={"capacity_mwh": 60, "initial_mwh": 30})
SUNSHINE = Quantity("available_mw", "Sun")


def planned(case):
    return solve(case, Settings(solver="exact"))


def following(plan, record=None, *, renews=True):
    day = NextDay(plan, record or TripRecord())
    return day.planned(day.same_as_today, {}, renews_limits=renews)


@pytest.mark.parametrize(("renews", "before_mwh", "cap"), [(True, 0, 900), (False, 240, 780)])
def test_limits_for_the_whole_run_start_afresh_or_keep_what_is_left(renews, before_mwh, cap):
    coal = unit("Coal", max_energy_mwh=500, emissions={"CO2": {"rate": [0, 0.5]}})
    plan = check(make([10] * 4, coal, **CLOCK, pollutants={"CO2": {"cap": 900}}), [[10]] * 4)
    case = following(plan, renews=renews).case
    assert (case.units[0].energy_before_mwh, case.pollutants[0].cap) == (before_mwh, cap)


@pytest.mark.parametrize("clock", [CLOCK, {"period_hours": 6}])
def test_a_plan_of_two_days_moves_on_by_one(clock):
    loads = [1, 2, 3, 4, 5, 6, 7, 8]
    case = following(check(make(loads, unit("G"), **clock), np.c_[loads])).case
    assert (case.demand_mw, case.units[0].p_prev_mw) == ((5, 6, 7, 8) * 2, 4)


def test_a_store_that_stays_out_need_not_refill_but_owes_it_again_once_it_is_back():
    case = make([50] * 4, CHEAP, BATTERY, **CLOCK)
    plan = check(case, [[45, 5], [50, 0], [50, 0], [55, -5]])
    events = Events(period=1, trips=frozenset({1}), returns={1: 9})
    monday = replanned(case, plan.audit, events, TripRecord())
    tuesday = following(planned(monday.case), monday.record)
    wednesday = following(planned(tuesday.case), tuesday.record)
    ends_mwh = [one.case.units[1].storage.least_final_mwh for one in (monday, tuesday, wednesday)]
    assert ends_mwh == [0, 0, 30]


def test_a_unit_that_has_tripped_already_and_a_sun_over_its_forecast_stand_in_the_whole_day():
    case = make([50] * 4, CHEAP | {"min_up_hours": 48}, DEAR, SUN, **CLOCK)
    plan = planned(case)
    events = Events(period=2, trips=frozenset({0}), outputs_mw={0: 0.0, 1: 35.0, 2: 15.0})
    result = planned(replanned(case, plan.audit, events, TripRecord()).case)
    assert result.outputs_mw.T.round(6).tolist() == [[50, 0, 0, 0], [0, 35, 30, 50], [0, 15, 20, 0]]
    assert len(result.case.units[0].outages) == 1


def test_a_real_state_of_charge_opens_the_rest_of_the_day():
    case = make([50] * 4, CHEAP, BATTERY, **CLOCK)
    plan = check(case, [[50, 0]] * 4)
    rest = replanned(case, plan.audit, Events(period=3, stored_mwh={1: 12.0}), TripRecord()).case
    assert planned(rest).outputs_mw[0] == pytest.approx([53, -3])


def test_with_no_clock_a_trip_ends_at_a_period_and_an_order_is_cancelled():
    case = make([50, 50, 150, 50], CHEAP, DEAR, unit("Last", cost=(0, 90)))
    plan = planned(case)
    events = Events(period=1, trips=frozenset({1}), returns={1: 3})
    result = planned(replanned(case, plan.audit, events, TripRecord()).case)
    assert result.case.units[1].available_mw == (100, 0, 0, 100)
    cancelled = [one.was for one in changed_orders(plan, result, 1) if one.change == "Cancelled"]
    assert cancelled == ["Start Dear, to 50 MW", "Stop Dear"]


@pytest.mark.parametrize(
    ("events", "words"),
    [
        (Events(period=2, trips=frozenset({0}), returns={0: 1}), "back later than it trips"),
        (Events(period=2, returns={0: 3}), "is not out, and does not trip"),
        (Events(period=2, outputs_mw={0: 500.0}), "Cheap cannot be at 500 MW"),
        (Events(period=2, stored_mwh={1: 61.0}), "Battery cannot hold 61 MWh"),
    ],
)
def test_what_cannot_have_happened_is_refused(events, words):
    case = make([50] * 4, CHEAP, BATTERY, **CLOCK)
    with pytest.raises(InputError, match=words):
        replanned(case, check(case, [[50, 0]] * 4).audit, events, TripRecord())


@pytest.mark.parametrize(
    ("text", "until"),
    [("18", 3), ("15:00", 2.5), ("06:00", 5), ("2027-03-03 00:00", 8), ("x", None)],
)
def test_a_time_to_be_back_is_the_next_such(text, until):
    assert periods_until(make([50] * 4, CHEAP, **CLOCK), 2, text, text) == until


def read(text, first=0):
    case = make([50] * 4, CHEAP, SUN, **CLOCK)
    forecast = read_forecast([as_forecast(text.encode())], case, first, Reading())
    return {key: figures.tolist() for key, figures in forecast.items()}


def dated(header, day):
    return f"Time,{header}\n" + "".join(f"2027-03-0{day} {6 * n:02}:00,{n + 5}\n" for n in range(4))


def test_a_forecast_brings_just_what_it_has_for_the_periods_to_come():
    assert read("Load (MW)\n1\n2\n3\n4\n", 2) == {DEMAND: [3, 4]}
    assert read(dated("Sun (MW)", 1), 1) == {SUNSHINE: [6, 7, 8]}
    longer = make([1, 2, 3, 4], SUN, period_hours=6, start_time="2027-03-01T00:00")
    assert read(json.dumps(case_to_dict(longer)), 2) == {DEMAND: [3, 4], SUNSHINE: [20, 0]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (dated("Load (MW)", 2), "runs from 2 Mar 2027 00:00"),
        (dated("Sun (MW)", 2), "No period begins at"),
        ("Load (MW)\n1\n2\n3\n", "has 3 periods, but 4 are needed"),
        ("Time,Load (MW)\n00:00,1\n01:00,2\n02:00,3\n03:00,4\n", "periods of 1 h"),
    ],
)
def test_a_forecast_for_other_times_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_in_a_profile_without_dates_the_next_day_follows_todays_load():
    day = NextDay(check(make([3, 4], unit("G")), [[3], [4]]), TripRecord())
    week = as_forecast(b"Load (MW)\n1\n2\n3\n4\n5\n6\n7\n8\n")
    assert read_following([week], day, Reading(), is_new=False)[DEMAND].tolist() == [5, 6]
    with pytest.raises(InputError, match="nothing that follows"):
        read_following([as_forecast(b"Load (MW)\n3\n4\n")], day, Reading(), is_new=False)
