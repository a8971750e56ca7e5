import json
from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Settings, case_from_dict, case_to_dict, check, cut, load_case, solve
from engine.files.forecasts import as_forecast, read_following, read_forecast
from engine.files.reading import Reading
from engine.files.reports.trip_record import read_record, record_data
from engine.planning.forecast import DEMAND, Quantity
from engine.results.relief import Relief
from engine.studies.next_day import NextDay, part_of
from engine.studies.replanning import (
    Events,
    changed_orders,
    cost_change_text,
    periods_until,
    replanned,
)
from engine.studies.tripping import Switching, TripRecord, pinned_by_user
from engine.studies.tripping.release import Release
from tests.support import DATA, command, make, unit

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


def idle_day(battery=BATTERY):
    case = make([50] * 4, CHEAP, battery, **CLOCK)
    return case, check(case, [[50, 0]] * 4).audit


@pytest.mark.parametrize(
    ("events", "outputs_mw"),
    [
        ({"stored_mwh": {1: 18.0}}, [0, 0, 2]),
        ({"stored_mwh": {1: 36.0}}, [0, 0, -1]),
        ({"stored_mwh": {1: 18.0}, "outputs_mw": {1: 1.5}}, [0, 0.5, 1.5]),
        ({"stored_mwh": {1: 18.0}, "outputs_mw": {1: 0.0}}, [0, 2, 0]),
        ({"stored_mwh": {1: 30.04}, "outputs_mw": {0: 50.04}}, [0, 0, 0]),
    ],
)
def test_a_real_state_of_charge_goes_into_the_held_past(events, outputs_mw):
    case = replanned(*idle_day(), Events(period=3, **events), TripRecord()).case
    assert case.demand_mw == pytest.approx([*np.add(outputs_mw, 50), 50])
    assert planned(case).outputs_mw[:3, 1] == pytest.approx(outputs_mw)


def test_a_difference_is_spread_over_a_past_that_is_held_already():
    weak = BATTERY | {"p_max_mw": 1, "storage": BATTERY["storage"] | {"discharge_efficiency": 0.5}}
    case, plan = idle_day(weak)
    first = replanned(case, plan, Events(period=3), TripRecord())
    events = Events(period=3, stored_mwh={1: 12.0})
    made = replanned(first.case, planned(first.case).audit, events, first.record)
    assert planned(made.case).outputs_mw[:3, 1] == pytest.approx([0, 0.5, 1])
    assert pinned_by_user(made.case, made.record) == []


def test_another_unit_gives_way_where_more_load_would_break_the_reserve():
    case = make([50] * 4, CHEAP, BATTERY, reserve_mw=[55, 0, 0, 0], **CLOCK)
    events = Events(period=1, stored_mwh={1: 24.0})
    made = replanned(case, check(case, [[50, 0]] * 4).audit, events, TripRecord())
    assert made.case.demand_mw == (50,) * 4
    assert planned(made.case).outputs_mw[0] == pytest.approx([49, 1])


def test_an_output_that_is_rounded_past_a_limit_keeps_the_day_whole():
    case = replanned(*idle_day(), Events(period=3, outputs_mw={0: 100.04}), TripRecord()).case
    assert case.demand_mw == (50, 50, 100, 50)


def test_a_state_of_charge_that_no_outputs_explain_opens_the_rest_of_the_day():
    events = Events(period=3, stored_mwh={1: 12.0})
    rest = replanned(*idle_day(BATTERY | {"p_max_mw": 0.5}), events, TripRecord()).case
    assert planned(rest).outputs_mw == pytest.approx(np.array([[53, -3]]))


def test_the_next_day_ends_the_release_that_was_added_and_keeps_a_typed_price():
    rules = [{"name": "Firm", "mw": 5}, {"name": "Soft", "mw": 5, "shortage_price": 70}]
    case = make([50] * 4, CHEAP, reserves=rules, **CLOCK)
    relieved = Relief(2000.0, 9000.0).applied_to(case)
    record = TripRecord(release=Release().with_added(case, relieved))
    for shed_price, kept in ((9000.0, None), (8000.0, 8000)):
        today, read = reopened(Switching(replace(relieved, shed_price=shed_price), record))
        day = following(check(today, [[50]] * 4), read).case
        assert ([one.shortage_price for one in day.reserves], day.shed_price) == ([None, 70], kept)


def test_money_spent_is_told_apart_from_the_price_of_a_shortage():
    case = make([50] * 4, CHEAP, DEAR, reserve_mw=60, reserve_shortage_price=100, **CLOCK)
    old = check(case, [[40, 10]] * 4)
    new = check(case, [[40, 10]] * 3 + [[50, 0]])
    assert cost_change_text(old, new) == (
        "The money spent in the whole run is now 15,600.00 $: 1,200.00 $ less than planned. "
        "Apart from that, reserve that is short is priced at 6,000.00 $, against 0.00 $ in the "
        "plan."
    )


def test_the_stored_sample_with_a_spent_cap_and_trips_opens_whole():
    path = DATA / "formats" / "case_4_trips.json"
    case = load_case(path)
    stored = json.loads(path.read_text())["plan"]
    record = read_record(stored["trips"], case)
    assert (case.fuels[0].cap, case.fuels[0].spent_before) == (9000, 1000)
    assert (record_data(record), pinned_by_user(case, record)) == (stored["trips"], [])
    assert command("check", path, path, "--json").json["cost"] == 6 * (500 + 3 * 50 * 30)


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


def reopened(made):
    case = case_from_dict(case_to_dict(made.case))
    return case, read_record(json.loads(json.dumps(record_data(made.record))), case)


def owing_days(days, **outage):
    owing = unit("Owing", 0, 20, (0, 50), min_energy_mwh=200, energy_per="day", outages=[outage])
    return make([50] * 4 * days, CHEAP, owing, **CLOCK)


def test_a_days_outage_eases_that_day_alone_and_leaves_the_daily_minimum_as_typed():
    case = owing_days(3, **{"from": "2027-03-09"})
    events = Events(period=0, trips=frozenset({1}), returns={1: 4})
    made = replanned(case, planned(case).audit, events, TripRecord())
    plan = planned(made.case)
    assert 6 * plan.outputs_mw[:, 1].reshape(3, 4).sum(axis=1) == pytest.approx([0, 200, 200])
    later = following(plan).case.units[1]  # Even with no record of the trip.
    assert (later.min_energy_mwh, later.energy_before_mwh) == (200, 0)
    assert planned(made.case.with_unit(1, energy_before_mwh=0.0)).status == "infeasible"


def test_a_daily_minimum_is_back_on_the_day_after_a_planned_outage():
    plan = planned(owing_days(1, **{"from": "2027-03-02T06:00", "to": "2027-03-03"}))
    given_mwh = []
    for _ in range(2):
        plan = planned(following(plan).case)
        given_mwh.append(6 * plan.outputs_mw[:, 1].sum())
    assert given_mwh == pytest.approx([120, 200])


def test_a_minimum_that_was_lowered_for_a_later_day_comes_back_after_reopening():
    case = owing_days(2, **{"from": "2027-03-09"})
    events = Events(period=4, trips=frozenset({1}), returns={1: 8})
    case, record = reopened(replanned(case, planned(case).audit, events, TripRecord()))
    later = planned(following(planned(case), record).case)
    assert 6 * later.outputs_mw[:, 1].reshape(2, 4).sum(axis=1) == pytest.approx([0, 200])


def moving_day():
    coal = CHEAP | {
        "bus": "N",
        "fuel": "Gas",
        "fuel_use": [0, 1],
        "emissions": {"CO2": {"rate": [0, 1]}},
    }
    case = make(
        [50, 51, 52, 53],
        coal,
        **CLOCK,
        fuels={"Gas": {"measure": "GJ", "price": [1, 2, 3, 4]}},
        pollutants={"CO2": {"measure": "t", "cap": 12_000}},
        reserves=[{"name": "Up", "mw": [5, 6, 7, 8]}],
        buses=[{"name": "N", "load_mw": [9, 10, 11, 12]}],
    )
    return check(case, np.c_[case.demands_mw])


def test_after_the_past_is_cut_off_twice_and_reopened_the_next_day_is_whole():
    plan = moving_day()
    record = TripRecord()
    for period in (2, 1):
        events = Events(period=period, outputs_mw={0: 104.0})
        case, record = reopened(replanned(plan.case, plan.audit, events, record))
        plan = check(case, np.c_[case.demands_mw])
    assert case.pollutants[0].cap == 12_000 - 6 * (50 + 104 + 104)
    made = following(plan, record)
    day = made.case
    assert (day.demand_mw, day.fuels[0].price) == ((50, 51, 52, 53), (1, 2, 3, 4))
    assert (day.reserves[0].mw, day.buses[0].load_mw) == ((5, 6, 7, 8), (9, 10, 11, 12))
    assert (day.pollutants[0].cap, made.news) == (12_000, ())


def test_hours_that_nobody_knows_are_gaps_in_the_forecast_and_named_elsewhere():
    rest = cut(moving_day().case, 2)
    day = NextDay(check(rest, [[52], [53]]), TripRecord())
    assert np.isnan(day.same_as_today[Quantity("fuels", "Gas")]).tolist() == [1, 1, 0, 0]
    assert "check the figures of N and Up" in day.guesses[0]


def test_edits_to_the_past_do_not_throw_the_morning_away():
    case = make([50] * 4, CHEAP, DEAR, **CLOCK)
    edited = replace(case, demand_mw=(55,) * 4, reserve_mw=60.0).with_unit(
        0, available_mw=(45,) * 4, pinned_mw=(20, None, None, None)
    )
    made = replanned(edited, planned(case).audit, Events(period=2), TripRecord())
    assert planned(made.case).outputs_mw.T.round(6).tolist() == [[50, 50, 45, 45], [0, 0, 10, 10]]
    assert made.news == ("Your edits to the periods before 1 Mar 12:00 are left out.",)


@pytest.mark.parametrize(
    ("text", "gas", "carbon"),
    [
        (dated("Gas price ($/GJ)", 2), (5, 6, 7, 8), 0),
        (dated("CO2 price ($/t)", 2), (1, 2, 3, 4), (5, 6, 7, 8)),
        ("Load (MW),Gas price ($/GJ),CO2 price ($/t)\n" + "50,13,9\n" * 4, 13, 9),
        ("Date,Gas price ($/GJ)\n2027-03-01,11\n2027-03-02,13\n2027-03-03,15\n", 13, 0),
    ],
)
def test_prices_come_with_the_forecast(text, gas, carbon):
    day = NextDay(moving_day(), TripRecord())
    found = read_following([as_forecast(text.encode())], day, Reading(), is_new=True)
    case = day.planned(day.same_as_today | found, {}, renews_limits=True).case
    assert (case.fuels[0].price, case.pollutants[0].price) == (gas, carbon)


@pytest.mark.parametrize(("price", "taken"), [(3, False), ([3] * 4 + [5] * 4, True)])
def test_a_longer_cases_steady_price_does_not_undo_one_that_was_typed(price, taken):
    burner = unit("G", fuel="Gas", fuel_use=[0, 1])
    week = make([50] * 8, burner, **CLOCK, fuels={"Gas": {"price": price}})
    day = NextDay(check(cut(week, 0, 4).with_fuel("Gas", price=4.0), [[50]] * 4), TripRecord())
    source = as_forecast(json.dumps(case_to_dict(week)).encode())
    found = read_following([source], day, Reading(), is_new=False)
    assert (Quantity("fuels", "Gas") in found) == taken


@pytest.mark.parametrize(
    "data", [[], {"held": {"Cheap": 3}}, {"eased": [{"key": "cost"}]}, {"cut_off": {"series": 1}}]
)
def test_a_damaged_record_of_trips_is_refused(data):
    with pytest.raises(InputError, match="not as it was written"):
        read_record(data, make([50], CHEAP | {"pinned_mw": 50}))


def test_a_day_taken_from_a_new_plan_has_its_own_minimum_and_knows_its_held_past():
    case = owing_days(3, **{"from": "2027-03-09"})
    events = Events(period=5, trips=frozenset({1}), returns={1: 8})
    made = replanned(case, planned(case).audit, events, TripRecord())
    plan = planned(made.case)
    second, third = (part_of(made.case, first, 4, plan, made.record) for first in (4, 8))
    assert {pin.period for pin in second.record.pins} == {0}
    assert planned(second.case).status == "optimal"
    assert 6 * planned(third.case).outputs_mw[:, 1].sum() == pytest.approx(200)
