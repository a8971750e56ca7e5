import threading

import numpy as np
import pytest

from engine import InputError, Settings, check, solve
from engine.studies.stress.findings import Stresses
from engine.studies.stress.pickup import Pickup
from engine.studies.stress.readout import lead_text, stress_rows
from engine.studies.stress.redispatch import best_redispatch
from engine.studies.stress.scenarios import stress
from tests.support import example, make, unit

ONLY_TRIPS = Stresses(load_up_percent=0, load_down_percent=0)
STANDBY = unit("Standby", 10, 100, (0, 90), can_stop=True)


def findings(test, title, key):
    scenario = next(one for one in test.scenarios if one.title == title)
    return {period: round(getattr(one, key), 3) for period, one in scenario.findings.items()}


def test_load_lost_surplus_and_reserve_are_told_apart_and_no_unit_starts():
    case = make([50, 80, 100], unit("A", 48, 104), STANDBY, reserve_mw=[0, 22, 4], shed_price=1)
    test = stress(check(case, [[50, 0], [80, 0], [100, 0]]), Stresses(trips=False))
    assert findings(test, "Load 5% higher", "unserved_mw") == {0: 0, 1: 0, 2: 1}
    assert findings(test, "Load 5% higher", "reserve_short_mw") == {0: 0, 1: 2, 2: 4}
    assert findings(test, "Load 5% lower", "surplus_mw") == {0: 0.5, 1: 0, 2: 0}
    assert lead_text(test) == (
        "If load is 5% higher, 1 MW of load cannot be served and reserve is 4 MW short in "
        "period 3. Of 2 scenarios, load is lost in 1 and output cannot be absorbed in 1."
    )
    assert ["Load 5% higher", 2, None, "reserve short", 0, 0, 2, "Reserve", ""] in stress_rows(test)


def test_sun_and_wind_fall_short_by_the_amounts_given():
    sun = unit("Farm", 0, 50, (0,), fuel="Solar", available_mw=[0, 50])
    wind = unit("Hill wind", 0, 20, (0,), available_mw=[20, 20])
    case = make([58, 100], unit("Windsor", 0, 40), sun, wind)
    amounts = Stresses(sun_short_percent=40, wind_short_percent=25, trips=False)
    test = stress(check(case, [[38, 0, 20], [30, 50, 20]]), amounts)
    assert findings(test, "Sun 40% short", "unserved_mw") == {0: 0, 1: 10}
    assert findings(test, "Wind 25% short", "unserved_mw") == {0: 3, 1: 0}


def test_a_trip_is_picked_up_within_ramps_state_of_charge_and_water():
    storage = {"capacity_mwh": 20, "initial_mwh": 12, "final_mwh": 0, "discharge_efficiency": 0.5}
    case = make(
        [70, 70],
        unit("A"),
        unit("B", ramp_up_mw=15, p_prev_mw=10),
        unit("Battery", -10, 10, (0,), storage=storage),
        unit("Dam", 0, 30, (0,), max_energy_mwh=25),
        STANDBY,
    )
    test = stress(check(case, [[36, 20, 4, 10, 0], [50, 20, 0, 0, 0]]), ONLY_TRIPS)
    # First B reaches 25, the battery gives 6 and the dam 25. Then they give 35, 2 and 15.
    assert findings(test, "A trips", "unserved_mw") == {0: 14, 1: 18}
    assert findings(test, "Battery trips", "unserved_mw") == {0: 0}
    assert "Standby trips" not in [one.title for one in test.scenarios]
    assert lead_text(test).startswith("If A trips in period 2, 18 MW of load cannot be served.")


def test_a_trip_whose_pickup_would_end_in_a_zone_or_overload_a_line_loses_load():
    zoned = make([50, 50], unit("A"), unit("B", zones_mw=[[45, 70]]))
    test = stress(check(zoned, [[30, 20]] * 2), ONLY_TRIPS)
    assert findings(test, "A trips", "unserved_mw") == {0: 5, 1: 5}
    line = {"name": "L", "from": "N", "to": "S", "reactance_pu": 0.1, "limit_mw": 35}
    buses = [{"name": "N"}, {"name": "S", "load_mw": 1}]
    wired = make([50, 30], unit("A", bus="S"), unit("B", bus="N"), buses=buses, lines=[line])
    test = stress(check(wired, [[30, 20], [10, 20]]), ONLY_TRIPS)
    assert findings(test, "A trips", "unserved_mw") == {0: 15, 1: 0}


@pytest.mark.slow
def test_the_quick_answer_to_a_trip_is_the_exact_solvers():
    plan = solve(example("battery_day").cut(16, 20), Settings(solver="exact", gap_percent=1))
    for period in (0, 3):
        pickup = Pickup(plan.audit, period)
        for index in np.flatnonzero(plan.audit.outputs_mw[period]):
            (exact,) = best_redispatch(pickup.case.with_unit(index, online=False), None)
            assert pickup.after_trip(index)[:2] == pytest.approx(exact[:2], abs=1e-3)


def test_a_stopped_test_says_so_and_a_broken_plan_is_refused():
    case = make([50, 50], unit("A"), unit("B"))
    stop = threading.Event()
    test = stress(check(case, [[25, 25]] * 2), Stresses(), lambda n, _: n and stop.set(), stop)
    assert [one.title for one in test.scenarios] == ["As planned", "Load 5% higher"]
    assert lead_text(test) == "Stopped before all was tried. Nothing had failed so far."
    with pytest.raises(InputError, match="keeps every rule"):
        stress(check(case, [[25, 20]] * 2), Stresses())


@pytest.mark.parametrize("clock", [{}, {"start_time": "2027-07-12T00:00"}])
def test_water_that_the_past_has_spent_is_not_used_again(clock):
    case = make([100, 100, 102, 102], unit("A"), unit("Dam", 0, 20, max_energy_mwh=24), **clock)
    plan = check(case, [[90, 10], [90, 10], [100, 2], [100, 2]])
    test = stress(plan, Stresses(load_up_percent=3, load_down_percent=0), first_period=2)
    # Two hours of 105.06 MW, against 200 MWh from A and the 4 MWh that the dam has left.
    assert sum(findings(test, "Load 3% higher", "unserved_mw").values()) == pytest.approx(6.12)
    assert {tuple(one.findings) for one in test.scenarios} == {(2, 3)}


def test_a_failure_that_water_could_move_leads_with_its_energy():
    only_higher = Stresses(load_down_percent=0, trips=False)
    units = unit("A"), unit("Dam", 0, 20, max_energy_mwh=10)
    test = stress(check(make([100] * 4, *units), [[100, 0]] * 4), only_higher)
    assert lead_text(test).startswith(
        "If load is 5% higher, 10 MWh of load cannot be served in all. In one possible placement, "
    )
    assert {row[-1] for row in stress_rows(test) if row[3] == "load lost"} == {"one possible"}
    units = unit("A"), unit("Dam", 0, 2, max_energy_mwh=10)
    bound = stress(check(make([50, 100], *units), [[50, 0], [100, 0]]), only_higher)
    assert lead_text(bound).startswith("If load is 5% higher, 3 MW of load cannot be served in per")


def test_where_lost_load_may_move_so_may_a_shortage_of_reserve():
    case = make([100] * 4, unit("A"), unit("Dam", 0, 20, max_energy_mwh=10), reserve_mw=20)
    test = stress(check(case, [[100, 0]] * 4), Stresses(load_down_percent=0, trips=False))
    assert lead_text(test).startswith(
        "If load is 5% higher, 10 MWh of load cannot be served in all"
    )
    assert all(one.may_move for one in test.scenarios[1].findings.values())


def test_a_shortage_of_reserve_stays_in_the_periods_that_cause_it():
    sun = unit("Farm", 0, 20, (0,), fuel="Solar", available_mw=[0, 10, 10, 0], reserve_max_mw=0)
    dam = unit("Dam", 0, 20, max_energy_mwh=40, reserve_max_mw=0)
    case = make([100, 110, 110, 100], unit("A"), dam, sun, reserve_mw=10)
    plan = check(case, [[90, 10, 0], [90, 10, 10], [90, 10, 10], [90, 10, 0]])
    test = stress(plan, Stresses(load_down_percent=0, trips=False))
    assert findings(test, "Sun 30% short", "reserve_short_mw") == {0: 0, 1: 3, 2: 3, 3: 0}
    assert findings(test, "Load 5% higher", "reserve_short_mw") == {0: 5, 1: 5.5, 2: 5.5, 3: 5}
