import json

import pytest

from tests.support import DATA, command, unit


@pytest.fixture
def files(tmp_path):
    units = [
        unit("Base", 10, 100, (0, 20), can_stop=True),
        unit("Peaker", 5, 100, (100, 50), can_stop=True, p_prev_mw=0),
    ]
    case = {"start_time": "2027-07-14T13:00", "demand_mw": [70, 70], "units": units}
    (tmp_path / "case.json").write_text(json.dumps(case))
    (tmp_path / "meters.csv").write_text("Time,Base,Peaker\n13:00,30,0\n14:00,0,30.5\n")
    return tmp_path / "case.json", tmp_path / "meters.csv"


@pytest.mark.parametrize(("flags", "best_cost"), [([], 1210), (["--tripped", "base@14:00"], 2225)])
def test_the_command_gives_both_costs_with_the_trips_named(files, flags, best_cost):
    found = command("review", *files, *flags, "--json").json
    assert (found["actual_cost"], found["best_cost"]) == pytest.approx((2225, best_cost))


def test_a_trip_that_the_meters_do_not_show_is_refused(files):
    ran = command("review", *files, "--tripped", "Base@13:00")
    assert (ran.code, 'The meters show "Base@14:00"' in ran.err) == (2, True)


def test_check_finds_the_plan_that_is_saved_in_a_case():
    saved = DATA / "formats" / "case_4_plan.json"
    outputs_mw = json.loads(saved.read_text())["plan"]["outputs_mw"]
    assert command("check", saved, saved, "--json").json["outputs_mw"] == outputs_mw


@pytest.mark.parametrize(("names", "best_cost"), [(["Base", "Peaker"], 2225), (["Base"], 1210)])
def test_trips_are_guessed_from_the_saved_plan_if_it_fits(files, names, best_cost):
    plan = {"units": names, "outputs_mw": [[70, 0], [70, 0]]}
    files[0].write_text(json.dumps(json.loads(files[0].read_text()) | {"format": 4, "plan": plan}))
    ran = command("review", *files, "--json")
    assert ran.json["best_cost"] == pytest.approx(best_cost)
    assert ("The saved plan does not fit" in ran.err) == (len(names) == 1)


def test_a_record_of_trips_alone_is_no_plan_that_fails_to_fit(files):
    case = json.loads(files[0].read_text()) | {"format": 4, "plan": {"trips": {"held": {}}}}
    files[0].write_text(json.dumps(case))
    ran = command("review", *files)
    assert (ran.code, "saved plan" in ran.err) == (0, False)


@pytest.mark.parametrize("more", [(), ("--fuel-price", "Gas (B)=5")])
def test_a_fuel_price_names_the_second_fuel_that_it_leaves_alone(files, more):
    fuels = {name: {"price": 3} for name in ("Gas", "Gas (B)", "Gasoil")}
    files[0].write_text(json.dumps(json.loads(files[0].read_text()) | {"fuels": fuels}))
    ran = command("review", *files, "--fuel-price", "gas=4", *more)
    assert ('leaves that of "Gas (B)" alone' in ran.err) == (not more)
