import numpy as np
import pytest

from engine.studies.review.metered import Meters, cleared_mw
from engine.studies.review.readout import breach_lines, lead_text, main_reasons, review_lines
from engine.studies.review.reviewing import review
from engine.studies.review.stops import Stop, stops_in
from tests.support import make, unit

BASE = unit("Base", 10, 100, (0, 20))
PEAKER = unit("Peaker", 5, 50, (100, 50), can_stop=True, start_cost=40, p_prev_mw=0)


def day(*units, periods=4, **more):
    return make([60] * periods, *units, start_time="2027-07-14T13:00", **more)


def reviewed(case, *columns, rounding_mw=0.05):
    meters = Meters(np.array(columns, float).T, rounding_mw)
    stops = stops_in(case, cleared_mw(case, meters))
    return review(case, meters, [stop for stop in stops if stop.looks_like_trip])


def test_it_leads_with_both_costs_and_reasons_that_add_up():
    case = day(BASE, PEAKER, unit("Mid", 0, 50, (0, 30)))
    found = reviewed(case, [70, 60, 60, 80], [-0.2, 10, 10, 0.1], [0, 0, 0, 5])
    # The peaker: a start, two hours at no load, and 20 MWh at 30 $ more. Mid: 5 MWh at 10 $ more.
    assert review_lines(found)[:3] == [
        "The run cost 6,790 $. It could have cost 5,900 $, which is 890 $ less (13.1%).",
        "• Peaker ran 14:00–16:00 while Base had room: 840 $",
        "• Mid gave 5 MWh more 16:00–17:00 while Base had room: 50 $",
    ]
    assert breach_lines(found) == []


def test_a_unit_that_ran_in_place_of_another_is_one_reason():
    twin = PEAKER | {"name": "Twin", "cost": [100, 45]}
    found = reviewed(day(BASE, PEAKER, twin), [90, 100, 100, 90], [0, 20, 20, 0], [0] * 4)
    assert main_reasons(found) == [("Peaker ran 14:00–16:00 in place of Twin", 200)]


def test_two_units_that_ran_in_place_of_one_are_one_reason():
    big = PEAKER | {"name": "Big", "cost": [150, 45]}
    small = [PEAKER | {"name": name, "p_max_mw": 20} for name in "XY"]
    pair_mw = [0, 20, 20, 0]
    found = reviewed(day(BASE, big, *small), [90, 100, 100, 90], [0] * 4, pair_mw, pair_mw)
    # A second start, 50 $/h more at no load, and 80 MWh at 5 $ more.
    assert main_reasons(found) == [("X and Y ran 14:00–16:00 in place of Big", 540)]


def test_the_best_plan_has_only_the_sun_water_and_charge_that_were_used():
    case = day(
        unit("Base", 10, 100, (0, 0, 1)),
        unit("Solar", 0, 50, (0,), available_mw=[50, 5]),
        unit("Dam", 0, 50, (0,), max_energy_mwh=90),
        unit("Battery", -1, 1, (0,), storage={"capacity_mwh": 10, "initial_mwh": 5}),
        periods=2,
    )
    found = reviewed(case, [20, 40], [10, 20], [20, 0], [1, 1])
    assert (found.actual_cost, found.best_cost) == pytest.approx((2000, 1800), abs=0.5)
    assert main_reasons(found) == [("Dam gave more 13:00–14:00, and less 14:00–15:00", 200)]
    assert breach_lines(found) == []


def test_over_several_days_the_water_keeps_both_its_total_and_its_daily_limit():
    dam = unit("Dam", 0, 50, (0,), max_energy_mwh=240, energy_per="day")
    case = make([60, 60], unit("Base", 0, 100, (0, 0, 1)), dam, period_hours=24)
    found = reviewed(case, [14, 54], [6, 6])
    assert found.best.outputs_mw[:, 1] == pytest.approx([2, 10], abs=0.01)


def test_a_unit_that_tripped_is_not_held_against_the_dispatcher():
    case = day(BASE | {"can_stop": True}, PEAKER | {"p_max_mw": 100})
    columns = [80, 80, 0, 0], [0, 0, 80, 80]
    found = reviewed(case, *columns)
    assert lead_text(found).endswith("the same, as far as meters can tell.")
    assert "so out in the best plan too: Base 15:00–17:00." in "".join(review_lines(found))
    blamed = review(case, found.meters)
    assert main_reasons(blamed) == [("Peaker ran 15:00–17:00 in place of Base", 5040)]


def test_a_stop_that_the_plan_has_too_is_no_trip():
    case = day(BASE, PEAKER)
    outputs_mw = np.array([[50, 10], [60, 0], [60, 0], [60, 0]], float)
    assert not stops_in(case, outputs_mw, outputs_mw > 0)[0].looks_like_trip
    assert stops_in(case, outputs_mw, np.ones((4, 2), bool))[0].looks_like_trip


def test_a_run_that_was_cheaper_by_breaking_rules_or_holding_less_reserve_says_so():
    thin = reviewed(day(BASE, PEAKER, reserve_mw=20), [70, 90, 70, 70], [0] * 4)
    assert lead_text(thin).endswith(
        "290 $ more. The real run was cheaper, but it held less reserve."
    )
    assert "• Reserve was up to 10 MW short 14:00–15:00" in "\n".join(review_lines(thin))
    over = reviewed(day(BASE, PEAKER), [100.3, 110, 108, 70], [0] * 4)
    assert lead_text(over).endswith("The real run was cheaper, but it broke 1 rule.")
    assert breach_lines(over) == [
        "Period 2 (14 Jul 14:00): Base at 110 MW is 10 MW outside its limits of 10–100 MW. "
        "So too in 1 other period."
    ]


def test_where_no_plan_could_hold_the_reserve_the_best_falls_short_too():
    found = reviewed(day(BASE, reserve_mw=20), [70, 90, 70, 70])
    assert found.best_cost == pytest.approx(6000)
    assert "The best plan leaves it 10 MWh short." in "".join(review_lines(found))


def test_a_unit_that_ran_during_its_outage_is_costed():
    outage = {"outages": [{"from": "2027-07-14T14:00"}]}
    found = reviewed(day(BASE, PEAKER | outage), [100] * 4, [20, 20, 0, 0])
    assert found.actual_cost == pytest.approx(8000 + 40 + 2 * 1100)
    assert "Peaker ran 14:00–15:00, when the case has it out" in "".join(review_lines(found))


@pytest.mark.parametrize("name", ["Sun Valley CT", "River Road", "Wind River 1"])
def test_a_thermal_unit_is_not_taken_for_sun_or_water_by_its_name(name):
    case = day(unit(name, 0, 100, (0, 10)), unit("Peaker", 0, 100, (0, 100)))
    assert reviewed(case, [0] * 4, [50] * 4).best_cost == pytest.approx(4 * 50 * 10)
    meters = Meters(np.array([[10, 40]] * 3 + [[0, 50]], float))
    tripped = review(case, meters, [Stop(0, range(3, 4), True)])
    assert tripped.best_cost == pytest.approx(3 * 50 * 10 + 50 * 100)
    assert "only what was metered" not in "".join(review_lines(tripped))


def test_the_station_load_of_an_idle_store_is_no_charging():
    store = {"capacity_mwh": 20, "initial_mwh": 15}
    case = day(BASE, unit("Battery", -10, 10, [0], storage=store))
    found = reviewed(case, [65, 60, 60, 60], [-5, -0.15, -0.15, -0.15], rounding_mw=0.005)
    assert found.actual.stored_mwh[:, 1] == pytest.approx([20] * 4)
    assert found.best.case.stores[1].final_mwh == pytest.approx(20)
    assert breach_lines(found) == []
