"""What is said of stores, budgets, caps and shedding, and whether its figures are true."""

import re
import threading
from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, case_from_dict, case_to_dict, load_case, solve
from engine.results.readout import unit_lines, unit_reason, verdict
from engine.studies.comparison import compared
from engine.studies.front import front, front_rows
from engine.studies.rule_costs import rule_costs
from engine.studies.sweep import sweep
from engine.training.generator import make_drill
from tests.engine.results.overview_lines import overview_lines
from tests.support import DATA, example, make, unit

EXACT = Settings(solver="exact")
COAL = unit("Coal", 0, 100, (0, 10), emissions={"CO2": {"rate": [0, 1]}})
GAS = unit("Gas", 0, 100, (0, 40), emissions={"CO2": {"rate": [0, 0.5]}})
LOSSY = {
    "capacity_mwh": 100,
    "initial_mwh": 0,
    "charge_efficiency": 0.8,
    "discharge_efficiency": 0.5,
}
BATTERY = unit("Battery", -20, 20, [0], storage=LOSSY)


def reason(result, period, index):
    line = unit_lines(result.audit, period, result.prices[period])[index]
    return unit_reason(result, line, period, index)


def test_a_store_says_why_it_charges_waits_and_gives_and_what_it_earns():
    result = solve(make([50, 100, 150], COAL, GAS | {"cost": [0, 40, 0.1]}, BATTERY))
    assert result.outputs_mw[:, 2] == pytest.approx([-20, 0, 8])
    worth = 0.5 * (40 + 0.2 * 42)
    assert [one.stored[0] for one in result.prices] == pytest.approx([worth] * 3, abs=1e-2)
    assert reason(result, 0, 2) == (
        "Battery charges at 20 MW, and then holds 16 MWh of 100 MWh. A MWh in it is worth 24.20 $, "
        "so charging pays below 19.36 $/MWh, and giving pays above 48.40 $/MWh. The price is "
        "10.00 $/MWh."
    )
    assert reason(result, 1, 2).endswith("so it waits until period 3.")
    assert "earns 187.20 $." in " ".join(overview_lines(result))


def test_a_store_that_runs_at_a_loss_is_not_said_to_follow_the_price():
    pump = BATTERY | {"zones_mw": [[-20, 0]], "storage": LOSSY | {"final_mwh": 5}}
    result = solve(make([50, 50], COAL, pump | {"p_max_mw": 0}))
    period = int(result.outputs_mw[:, 1].argmin())
    assert "its last MW does not pay" in reason(result, period, 1)


@pytest.mark.slow
def test_what_a_mwh_in_a_store_is_worth_is_what_a_little_inflow_would_save():
    case = example("battery_day")
    result = solve(case, Settings(outer_iterations=1, inner_iterations=500))
    for index, running in enumerate(result.audit.running.T.tolist()):
        case = case.with_unit(
            index,
            pinned_on=tuple(running),
            zones_mw=(),
            reserve_max_mw=case.units[index].reserve_cap_mw,
        )
    case = case.with_unit(11, cost=(0.0,))  # With no subsidy, the way that it goes is no choice.
    held, store = solve(case, EXACT), case.units[12].storage
    for period in (2, 12, 19):
        inflow_mw = tuple(0.01 * (np.arange(24) == period))
        saved = (
            held.cost
            - solve(case.with_unit(12, storage=replace(store, inflow_mw=inflow_mw)), EXACT).cost
        )
        assert held.prices[period].stored[0] == pytest.approx(saved / 0.01, abs=0.01)


@pytest.mark.parametrize("hours", [1, 0.25])
def test_a_cap_has_a_price_for_its_last_tonne_and_a_cost_in_all(hours):
    pollutants = {"CO2": {"measure": "t", "cap": 160 * hours}}
    result = solve(make([90, 90], COAL, GAS, pollutants=pollutants, period_hours=hours))
    assert result.cap_prices == {"CO2": pytest.approx(60)}
    assert "price of the cap 60 $/t." in " ".join(overview_lines(result))
    (cap,) = rule_costs(result)
    assert (cap.rule, cap.cost) == ("The cap on CO2", pytest.approx(1200 * hours))
    assert "The cap on emissions adds 60.00 $/MWh" in reason(result, 0, 0)


@pytest.mark.parametrize(
    ("coal", "gas", "says"),
    [
        (
            {"max_energy_mwh": 50},
            {},
            "Coal: gives 50 MWh, reaches its upper limit, price 30.00 $/MWh.",
        ),
        (
            {},
            {"min_energy_mwh": 50},
            "Gas: gives 50 MWh, reaches its lower limit, price 30.00 $/MWh.",
        ),
    ],
)
def test_a_budget_that_binds_has_a_price(coal, gas, says):
    result = solve(make([90, 90], COAL | coal, GAS | gas, period_hours=0.5))
    assert says in overview_lines(result)


@pytest.mark.parametrize("settings", [Settings(), EXACT])
@pytest.mark.parametrize(
    ("case", "says"),
    [
        (
            make([90, 90], COAL, GAS, pollutants={"CO2": {"measure": "t", "cap": 50}}),
            "The cap of 50 t on CO2 cannot be met. The least cap that can be met is 90 t.",
        ),
        (
            make([90, 110, 110], COAL, BATTERY),
            "Battery runs dry. At best, 16 MWh of load cannot be served",
        ),
        (
            make([50, 50], COAL, BATTERY | {"storage": LOSSY | {"final_mwh": 40}}),
            "Battery must end with 40 MWh, but can hold at most 32 MWh by then.",
        ),
        (
            make([150, 150], COAL, GAS | {"max_energy_mwh": 60}),
            "The load cannot be served within the energy budget of Gas.",
        ),
        (
            make([50, 50], COAL | {"min_energy_mwh": 300}),
            "Coal must give 300 MWh, but can give only 200",
        ),
    ],
)
def test_an_impossible_day_names_its_cause(case, says, settings):
    result = solve(case, settings)
    assert (result.status, says in result.reasons[0]) == ("infeasible", True), result.reasons


@pytest.mark.parametrize("settings", [Settings(), EXACT])
def test_shed_load_sets_the_price_and_is_never_a_plain_success(settings):
    result = solve(make([90, 130], COAL, shed_price=500), settings)
    assert result.audit.shed_mw == pytest.approx([0, 30])
    assert [one.energy_up for one in result.prices] == [10, 500]
    assert verdict(result).startswith("sheds 30 MWh of load")
    assert (
        overview_lines(result)[0]
        == "30 MWh of load is not served, in period 2. That is 15,000.00 $ of the cost."
    )


def test_load_is_shed_at_the_bus_that_a_full_line_cuts_off():
    data = case_to_dict(make(50, COAL)) | {"shed_price": 500}
    data["units"][0]["bus"] = "a"
    data["buses"] = [{"name": "a", "load_mw": 10}, {"name": "b", "load_mw": 40}]
    data["lines"] = [{"name": "L", "from": "a", "to": "b", "reactance_pu": 0.1, "limit_mw": 25}]
    result = solve(case_from_dict(data))
    assert result.audit.facts.shed_mw[0] == pytest.approx([0, 15])
    assert result.prices[0].buses == pytest.approx((10, 500))


def test_the_trade_off_finds_the_hollow_that_a_zone_makes():
    """Coal cannot run between 20 and 80 MW, so the middle caps all cost as much as 20 MW does."""
    case = make(100, COAL | {"zones_mw": [[20, 80]]}, GAS)
    points = front(case, "CO2", 11, Settings())
    assert [one.case.pollutant("CO2").cap for one in points] == pytest.approx(
        np.linspace(50, 100, 11)
    )
    coal_mw = [0, 10, 20, 20, 20, 20, 20, 20, 80, 90, 100]
    assert [one.cost for one in points] == pytest.approx([4000 - 30 * mw for mw in coal_mw])


@pytest.mark.parametrize("levels", [{"initial_mwh": 20, "final_mwh": 60}, {"initial_mwh": 20}, {}])
def test_a_sweep_and_a_drill_let_a_store_serve_the_first_period(levels):
    store = unit("S", -20, 20, [0], storage={"capacity_mwh": 100} | levels)
    case, points = make([205, 50, 50, 50], COAL, GAS, store), []
    sweep(case, (50, 205), 2, points.append, threading.Event())
    assert [point.status for point in points] == ["optimal"] * 2
    assert make_drill(case, 1, "easy").case.units[2].p_prev_mw > 0


def test_a_comparison_and_a_front_show_the_load_that_is_shed():
    case = make(100, COAL, GAS, shed_price=20)
    points = front(case, "CO2", 2, Settings())
    titles, cleanest, _ = front_rows(points, "CO2")
    assert cleanest[titles.index("shed_mwh")] == pytest.approx(50)
    pairs = {pair.what: pair.change for pair in compared(*points, 0)}
    assert pairs["Load shed, MW"] == pytest.approx(-50)


@pytest.mark.parametrize(
    "case", [example("emission_6"), load_case(DATA / "emission_10.json")], ids=["smooth", "rippled"]
)
def test_the_search_meets_the_least_cap_that_it_names(case):
    name = case.pollutants[0].name
    said = solve(case.with_pollutant(name, cap=0.01)).reasons[0]
    least = float(re.search(r"met is ([\d,.]+) ", said)[1].replace(",", ""))
    assert (
        solve(case.with_pollutant(name, cap=least), Settings(exact_step=False)).status == "feasible"
    )


def test_a_case_that_shedding_cannot_mend_says_that_it_was_tried():
    case = make(100, COAL | {"p_min_mw": 50}, shed_price=500, pollutants={"CO2": {"cap": 10}})
    assert solve(case).reasons == (
        "The cap of 10 on CO2 cannot be met. The least cap that can be met is 50.",
        "That is so even with load shed.",
    )


def test_a_units_cost_and_the_running_cost_count_the_price_of_what_is_emitted():
    coal = COAL | {"can_stop": True, "start_cost": 7}
    result = solve(make([50, 20], coal, pollutants={"CO2": {"price": 3}}), EXACT)
    assert unit_lines(result.audit, 1)[0].cost_per_h == pytest.approx(20 * (10 + 3))
    assert "Running cost: 910.00 $" in " ".join(overview_lines(result))
