"""Fuels, outages by date and budgets by the calendar, against hand sums and a plain MILP."""

from dataclasses import replace

import pytest

from engine import InputError, Settings, case_from_dict, case_to_dict, check, prove, solve
from engine.commands.results import result_json
from engine.model.calendar import blocks_of
from engine.model.clock import Clock
from engine.model.validation import validate
from engine.training.generator import make_drill
from tests.engine.fuels.plain_fuels import least_cost, small_case
from tests.support import example, make, sampled, unit

EXACT = Settings(solver="exact")
GAS = {"name": "GT", "p_min_mw": 0, "p_max_mw": 50, "fuel": "Gas", "fuel_use": [20, 8]}


def refusal(*arguments, **keys):
    with pytest.raises(InputError) as error:
        make(*arguments, **keys)
    return str(error.value)


def test_fuel_is_paid_for_at_the_price_of_its_period_and_so_is_start_fuel():
    turbine = GAS | {"cost": [0, 4], "can_stop": True, "prev_hours": -5, "start_cost": 100}
    fuels = {"Gas": {"price": [2, 3, 5]}}
    case = make([0, 10, 30], turbine | {"start_fuel": 7}, fuels=fuels, period_hours=0.5)
    result = check(case, [[0], [10], [30]])
    assert result.fuel_used == {"Gas": 7 + 100 / 2 + 260 / 2}
    assert result.audit.start_cost == 100 + 7 * 3
    assert result.cost == pytest.approx(121 + (100 * 3 + 40) / 2 + (260 * 5 + 120) / 2)
    assert result.marginal_price[1:] == [4 + 8 * 3, 4 + 8 * 5]


def test_a_new_fuel_price_changes_every_cost_that_burns_it():
    case = make(10, GAS, fuels={"Gas": {"price": 2}})
    assert [solve(case.with_fuel("Gas", price=p)).cost for p in (2, 3)] == [200, 300]


def test_a_cap_on_one_fuel_moves_a_unit_onto_its_other():
    pieces = [
        {"from_mw": 0, "to_mw": 20, "fuel": "Gas", "fuel_use": [0, 10]},
        {"from_mw": 20, "to_mw": 40, "fuel": "Oil", "fuel_use": [0, 9]},
    ]
    fuels = {"Gas": {"price": 1, "cap": 50}, "Oil": {"price": 2}}
    case = make(22, unit("Dual", 0, 40, cost_pieces=pieces), unit("B", cost=[0, 17]), fuels=fuels)
    # 5 MW on gas and 17 MW from B cost 339 $, and 20 MW on oil with 2 MW from B 394 $.
    assert solve(case, EXACT).cost == pytest.approx(339)
    on_oil = solve(case.with_unit(1, p_max_mw=10), EXACT)
    assert on_oil.cost == pytest.approx(394, abs=0.01)
    assert on_oil.fuel_used == pytest.approx({"Gas": 0, "Oil": 180}, abs=0.01)


def test_a_fuel_over_its_cap_is_a_violation_and_the_least_cap_is_named():
    case = make([10, 20], GAS, fuels={"Gas": {"measure": "GJ", "price": 2, "cap": 250}})
    checked = check(case, [[10], [20]])
    assert result_json(checked)["violations"] == [
        {"kind": "fuel", "unit": None, "period": 2, "mw": 30, "fuel": "Gas"}
    ]
    assert solve(case, EXACT).reasons[0].endswith("The least cap that can be met is 280 GJ.")


def test_the_price_of_a_fuel_cap_is_what_one_more_would_save():
    case = make([30, 30], GAS, unit("B", cost=[0, 40]), fuels={"Gas": {"price": 2, "cap": 300}})
    # A GJ more gives 1/8 MWh at 16 $/MWh, in place of B's at 40.
    assert solve(case).cap_price(case.fuels[0]) == pytest.approx(3)


def test_a_fuel_with_no_price_is_named():
    assert 'GT: it burns "Gas", which has no price' in refusal(10, GAS)
    assert "Gas: this fuel has no price" in refusal(10, GAS, fuels={"Gas": {}})
    case, problems = validate({"demand_mw": 10, "units": [GAS], "fuels": {"Gas": {"cap": 900}}})
    assert (case is not None, [one.is_notice for one in problems]) == (True, [True])


def test_a_pollutants_price_needs_the_newest_format_only_when_it_moves():
    emitter = unit("A", emissions={"CO2": {"rate": [0, 1]}}, cost=[0])
    steady = make([1, 2], emitter, pollutants={"CO2": {"price": 5}})
    moving = steady.with_pollutant("CO2", price=(5.0, 7.0))
    assert [case_to_dict(one)["format"] for one in (steady, moving)] == [3, 4]
    assert solve(moving).cost == 5 + 2 * 7


def with_outage(begins, ends=None, **more):
    return unit("A", 5, 20, outages=[{"from": begins, "to": ends, **more}])


@pytest.mark.parametrize(
    ("begins", "ends", "out"),
    [
        ("2027-07-14 01:00", "2027-07-14 03:00", [1, 2]),
        ("2027-07-14 01:59", "2027-07-14 02:01", [1, 2]),
        ("2027-07-14 02:30", None, [2, 3]),
        ("2027-07-01", "2027-07-14 00:01", [0]),
        ("2027-07-01", "2027-07-14", []),
        ("2027-07-15", None, []),
    ],
)
def test_a_period_that_overlaps_an_outage_at_all_is_in_it(begins, ends, out):
    case = make([9] * 4, with_outage(begins, ends), start_time="2027-07-14 00:00")
    assert case.period_limits.is_out[:, 0].nonzero()[0].tolist() == out


def test_an_outage_keeps_its_date_when_the_run_moves():
    case = make(
        [9] * 4, with_outage("2027-07-27 01:00", "2027-07-27 02:00"), start_time="2027-07-27"
    )
    assert case.cut(1, 4).period_limits.is_out[:, 0].tolist() == [True, False, False]
    assert not replace(case, start_time="2027-07-28").period_limits.is_out.any()


def test_an_outage_is_no_stop_and_overrides_a_pin():
    tripping = with_outage("2027-07-14 01:00") | {"can_stop": True, "prev_hours": 1}
    tripping |= {"min_up_hours": 9, "stop_cost": 500, "pinned_on": True, "cost": [0, 1]}
    case = make([9, 9], tripping, unit("B", cost=[0, 10]), start_time="2027-07-14")
    assert solve(case).cost == 9 + 90


@pytest.mark.parametrize("solver", ["iia-mu", "exact"])
@pytest.mark.parametrize(("available_mw", "moved_mw"), [(3, 3), (0, 0)])
def test_a_derate_limits_a_stores_charging_too(solver, available_mw, moved_mw):
    outage = {"from": "2027-07-14", "to": "2027-07-14 01:00", "available_mw": available_mw}
    storage = {"capacity_mwh": 50, "initial_mwh": 0}
    battery = unit("S", -10, 10, [0], storage=storage, outages=[outage])
    case = make([20, 20], unit("A", cost=[0], extra_price=[1, 9]), battery, start_time="2027-07-14")
    result = solve(case, Settings(solver=solver))
    assert result.outputs_mw[:, 1] == pytest.approx([-moved_mw, moved_mw])


@pytest.mark.parametrize(
    ("given", "start", "words"),
    [
        (("2027-07-15", "2027-07-14"), "2027-07-14", "A, outage 1: it ends at 2027-07-14, before"),
        (("2027-07-14", "2027-07-14"), "2027-07-14", "it ends as it begins"),
        (("soon", None), "2027-07-14", 'such as 2026-06-15 06:00, not "soon"'),
        ((None, None), "2027-07-14", "is missing"),
        (("2027-07-14", None), None, "the outages of A are kept by date"),
    ],
)
def test_a_faulty_outage_is_named(given, start, words):
    assert words in refusal([9, 9], with_outage(*given), start_time=start)


def test_a_pin_above_a_derate_is_refused():
    pinned = with_outage("2027-07-14", available_mw=8) | {"pinned_mw": [None, 9]}
    assert "is derated to 8 MW" in refusal([9, 9], pinned, start_time="2027-07-14")


@pytest.mark.parametrize(
    ("start", "hours", "periods", "per", "expected"),
    [
        ("2027-07-14 22:00", 1, 27, "day", [(0, 2, True), (2, 26, True), (26, 27, False)]),
        ("2027-07-17 00:00", 24, 9, "week", [(0, 2, True), (2, 9, True)]),
        ("2028-01-31 00:00", 24, 31, "month", [(0, 1, True), (1, 30, True), (30, 31, False)]),
        ("2027-07-14 00:00", 1 / 12, 289, "day", [(0, 288, True), (288, 289, False)]),
        ("2027-07-14 00:00", 7, 5, "day", [(0, 4, True), (4, 5, False)]),
        (None, 24, 8, "week", [(0, 7, True), (7, 8, False)]),
    ],
)
def test_blocks_follow_the_calendar(start, hours, periods, per, expected):
    blocks = blocks_of(Clock(start, hours), periods, per)
    assert [(one.first, one.end, one.is_finished) for one in blocks] == expected


def test_a_daily_limit_holds_in_each_day_and_counts_what_went_before():
    river = unit("River", cost=[0], max_energy_mwh=120, energy_per="day", energy_before_mwh=60)
    case = make(
        [20] * 4, river, unit("B", cost=[0, 10]), start_time="2027-07-14 12:00", period_hours=12
    )
    assert solve(case).cost == pytest.approx(10 * (4 * 240 - 60 - 120 - 120))
    audit = check(case, [[10, 10], [5, 15], [5, 15], [10, 10]]).audit
    assert list(map(audit.describe, audit.violations)) == [
        "River gives 180 MWh on 14 Jul, with 60 MWh before the run, which is 60 MWh over its most "
        "of 120 MWh."
    ]


@pytest.mark.parametrize("seed", sampled(range(60), always=range(4)))
def test_both_solvers_find_the_optimum_of_a_plain_model(seed):
    data = small_case(seed)
    case = case_from_dict(data)
    optimum = least_cost(data)
    proven = solve(case, EXACT)
    assert (proven.status, proven.cost) == ("optimal", pytest.approx(optimum, abs=0.02))
    brief = Settings(exact_step=False, outer_iterations=3, inner_iterations=600)
    found = solve(case, brief)
    assert optimum - 0.02 <= found.cost <= 1.02 * optimum
    assert found.frames[-1].cost == pytest.approx(found.cost)


@pytest.mark.slow
def test_the_utilitys_day_comes_near_its_optimum():
    result = solve(example("utility_day"))
    assert result.cost == pytest.approx(166_065.14, rel=5e-4)
    printed = result_json(result)
    for key in ("running", "marginal_price", "stored_mwh", "stored_prices", "shed_mw", "fuel_used"):
        assert getattr(result, key) == printed[key]


def test_a_steady_price_leaves_a_single_period_to_the_papers_search():
    curved = GAS | {"fuel_use": [20, 8, 0.05], "zones_mw": [[10, 20]]}
    result = prove(solve(make(45, curved, unit("B", cost=[0, 19]), fuels={"Gas": {"price": 2}})))
    # At 15 MW its incremental cost would be B's. Either edge of the zone costs 2.5 $/h more.
    assert (result.status, result.cost) == ("optimal", pytest.approx(210 + 35 * 19))


@pytest.mark.slow
def test_a_drill_has_the_first_periods_fuel_in_its_costs_and_leaves_out_a_unit_that_is_out():
    out = unit("Out", outages=[{"from": "2027-07-01"}])
    others = unit("B", 0, 90, [0, 15, 0.05]), unit("C", 0, 90, [0, 17, 0.02]), out
    fuels = {"Gas": {"price": [3, 2]}}
    case = make([120, 130], GAS, *others, fuels=fuels, start_time="2027-07-14")
    drilled = make_drill(case, 1, "easy").case
    assert (drilled.units[0].cost, drilled.fuels, drilled.units[3].online) == ((60, 24), (), False)
