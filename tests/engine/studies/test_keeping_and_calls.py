import pytest

from engine import Settings, case_from_dict, solve
from engine.errors import InputError
from engine.results.operating.orders import orders_of
from engine.results.reserve.unbacked import unbacked_texts
from engine.studies.keeping import remainders, with_energy_kept
from engine.studies.next_day import part_of
from engine.studies.replanning import Events, changed_orders, replanned
from engine.studies.tripping import TripRecord
from tests.support import unit

COAL = unit("Coal", 0, 60, (0, 10))


def case_of(demand_mw, *units, **more):
    data = {"start_time": "2027-03-01T00:00", "demand_mw": demand_mw, "units": [COAL, *units]}
    return case_from_dict(data | more)


def plan_of(*args, **more):
    return solve(case_of(*args, **more), Settings(solver="exact"))


def hydro(**more):
    return unit("Hydro", 0, 14, (0,), **{"max_energy_mwh": 310, "energy_per": "month"} | more)


def test_a_month_is_shared_by_its_days_but_what_the_load_needs_is_not_kept():
    case = case_of([62, 50], hydro(), period_hours=12)
    assert remainders(case)[0].even_share_mwh == 300
    made = part_of(case, 0, 2, None, TripRecord())
    assert with_energy_kept(made, {1: 300}).case.units[1].energy_kept_mwh == 310 - 2 * 12
    with pytest.raises(InputError, match="Hydro cannot keep 400 MWh"):
        with_energy_kept(made, {1: 400})


def test_water_that_is_kept_still_backs_reserve():
    assert not unbacked_texts(plan_of([55, 55], hydro(energy_kept_mwh=310), reserve_mw=12).audit)
    (text,) = unbacked_texts(plan_of([40, 55], hydro(max_energy_mwh=0), reserve_mw=12).audit)
    assert "is 7 MW short at 1 Mar 01:00" in text


def test_a_new_plan_orders_a_running_unit_to_move_and_a_battery_to_pause():
    storage = {"capacity_mwh": 20, "initial_mwh": 20, "final_mwh": 0}
    battery = unit("B", -10, 10, (0,), storage=storage, pinned_mw=[2.3, 0, 4])
    orders = orders_of(plan_of([30, 40, 40], battery), 1)
    assert [one.text for one in orders if one.period == 1] == [
        "Raise Coal from 27.7 to 40 MW",
        "Hold B until 02:00, at 0 MW",
    ]


def test_a_start_that_moves_is_one_row():
    peaker = unit("Peaker", 5, 20, (0, 50), can_stop=True, prev_hours=-5)
    early = plan_of([50, 50, 70, 70], peaker)
    late = plan_of([50, 50, 50, 70], peaker)
    (row,) = changed_orders(late, early, 1)
    assert (row.change, row.period, row.moved_from) == ("Earlier", 2, 3)
    (row,) = changed_orders(early, late, 1)
    assert (row.change, row.period, row.due) == ("Later", 3, 2)


@pytest.mark.parametrize("planned_mw", [50, 60])
def test_a_reading_that_is_taken_as_the_limit_is_named(planned_mw):
    plan = plan_of([planned_mw, 50])
    made = replanned(plan.case, plan.audit, Events(period=1, outputs_mw={0: 60.4}), TripRecord())
    assert "Coal reads 60.4 MW, just past its limit, and is taken as 60 MW." in made.news
