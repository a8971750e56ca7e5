"""What explains, sums, varies or reports a result stays true under each kind of reserve rule."""

import csv
import threading

import numpy as np
import pytest

import engine
from engine.files.reports.kept import keep_result, load_kept
from engine.results.accounts import accounts
from engine.results.readout import FREE, unit_lines, unit_reason
from engine.results.reserve import commitment
from engine.results.states import States
from engine.studies.comparison import case_differences, compared
from engine.studies.front import front, front_rows
from engine.studies.holding import with_most_held
from engine.studies.rule_costs import rule_costs
from engine.studies.sweep import sweep
from engine.studies.tripping import TripRecord, with_trip
from engine.studies.what_if import scrub_range_mw, with_load
from tests.engine.reserves.plain_reserves import tiny_case
from tests.engine.results.overview_lines import overview_lines
from tests.support import command, make, sampled, unit

EXACT = engine.Settings(solver="exact")
BIG = unit("Big", 0, 100, (0, 10))
SMALL = unit("Small", 0, 60, (0, 20))
OTHER = unit("Other", 0, 60, (0, 30))
CAPPED = [one | {"reserve_max_mw": 20} for one in (BIG, SMALL, OTHER)]
LARGEST = {"name": "N-1", "largest_unit": True}
DOWN = {"name": "Down", "kind": "down", "mw": 15, "units": ["Small"]}


def solved(demand, *units, **more):
    return engine.solve(make(demand, *units, **more), EXACT)


def held_by(result, period=0):
    return [line.held_by for line in unit_lines(result.audit, period, result.prices_in(period))]


def why(result, index):
    return States(result, result.audit).sentence(0, index)


def test_a_unit_that_a_rule_holds_names_that_rule():
    assert held_by(solved(90, *CAPPED, reserves=[LARGEST])) == [
        "held down by reserve “N-1”",
        "held down by reserve “N-1”",
        FREE,
    ]
    assert held_by(solved(90, BIG, SMALL, reserves=[DOWN])) == [FREE, "holding reserve “Down”"]
    wind = {"name": "Wind", "output_shares": {"Big": 0.5}}
    result = solved(90, BIG | {"reserve_max_mw": 0}, CAPPED[1] | {"p_max_mw": 90}, reserves=[wind])
    assert result.outputs_mw == pytest.approx([40, 50])
    assert held_by(result) == ["held down by reserve “Wind”", FREE]


@pytest.mark.parametrize("first", sampled(range(0, 600, 60), always=[0]))
def test_in_random_cases_a_free_unit_is_at_the_price_and_the_costs_add_up(first):
    for seed in range(first, first + 60):
        try:
            result = engine.solve(engine.case_from_dict(tiny_case(seed)), EXACT)
        except engine.InputError:
            continue
        if (audit := result.audit) is None:
            continue
        prices = result.prices[0]
        follows_load = any(rule.share_of_load for rule in result.case.reserves)
        for index, line in enumerate(unit_lines(audit, 0, prices)):
            assert why(result, index)
            if line.held_by == FREE and not follows_load:
                assert line.incremental_cost == pytest.approx(prices.energy_up), seed
        of_units = sum(one.cost for one in accounts(result))
        assert of_units + audit.shed_cost + audit.reserve_shortage_cost == pytest.approx(
            result.cost
        )
        assert_no_switch_does_better_than_is_said(result, seed)


def assert_no_switch_does_better_than_is_said(result, seed):
    """With the others only making up the difference, the exact solver finds the least shortage."""
    case = result.case
    running = result.audit.running[0].tolist()
    for index, is_on in enumerate(running):
        said = (commitment.if_stopped if is_on else commitment.if_started)(result.audit)
        has_zones = any(one.zones_mw for one in case.units)
        if has_zones or not (case.units[index].can_stop and said.short_mw[0, index]):
            continue
        data = engine.case_to_dict(case.without_costs())
        data.pop("shed_price", None)
        position = said.position[0, index]
        data["reserve_shortage_price"] = int(position == 0)
        for number, rule in enumerate(data["reserves"], start=1):
            rule["shortage_price"] = int(position == number)
        for number, one in enumerate(data["units"]):
            if one.get("can_stop"):
                one["pinned_on"] = [running[number] != (number == index)]
            if running[number] and number != index:
                output_mw = round(float(result.outputs_mw[number]), 6)
                if is_on:
                    one["required_mw"] = [output_mw]
                elif output_mw:
                    one["available_mw"] = [output_mw]
        least = engine.solve(engine.case_from_dict(data), EXACT).cost
        assert least is None or least > said.short_mw[0, index] - 1e-4, seed


def test_each_rule_pays_its_price_for_what_a_unit_holds():
    """Small gives 15 MW at a loss of 10 $/MWh, which is the price of its downward reserve."""
    result = solved(90, BIG, SMALL, reserves=[DOWN])
    assert [one.revenue for one in accounts(result)] == pytest.approx([750, 15 * 10 + 15 * 10])
    assert "Down: pays the units 150.00 $/h." in overview_lines(result)


def test_a_unit_is_on_for_the_rule_that_would_be_short_without_it():
    spare = unit("Spare", 10, 80, (100, 50), can_stop=True)
    assert why(solved(70, BIG, spare, reserves=[LARGEST]), 1) == (
        "Spare is on: without it reserve “N-1” would be about 70 MW short."
    )
    inertia = {"name": "Inertia", "kind": "running", "mw": 130}
    assert "“Inertia” would be about 30 MW short" in why(
        solved(70, BIG, spare, reserves=[inertia]), 1
    )


def test_a_cheap_unit_is_off_because_its_minimum_would_take_the_downward_reserve():
    cheap = unit("Cheap", 50, 80, (0, 1), can_stop=True)
    result = solved(70, BIG, cheap, reserves=[{"name": "Down", "kind": "down", "mw": 45}])
    assert why(result, 1) == "Cheap is off: with it reserve “Down” would be about 25 MW short."


def test_a_store_names_the_rule_that_needs_what_it_has_left():
    storage = {"capacity_mwh": 90, "initial_mwh": 90, "final_mwh": 0}
    battery = unit("Battery", -20, 20, (0, 0), storage=storage)
    result = solved(50, BIG, battery, reserves=[{"name": "Fast", "mw": 5, "units": ["Battery"]}])
    line = unit_lines(result.audit, 0, result.prices[0])[1]
    assert (line.output_mw, line.held_by) == (pytest.approx(15), "holding reserve “Fast”")
    assert unit_reason(result, line, 0, 1).endswith("but reserve “Fast” needs what it has left.")


def test_what_each_rule_costs_covers_each_and_all_together():
    """Two rules ask for the same 15 MW, at 10 $/MWh, and one asks for 5 MW more."""
    result = solved(90, BIG, SMALL, reserves=[DOWN, DOWN | {"name": "More", "mw": 20}])
    assert {one.rule: one.cost for one in rule_costs(result)} == pytest.approx(
        {"Reserve “Down”": 0, "Reserve “More”": 50, "All the reserve rules": 200}, abs=1e-6
    )


def test_a_comparison_pairs_the_rules_by_name_and_counts_shortages_in_the_shared_time():
    spin = {"name": "Spin", "mw": 30, "shortage_price": 100}
    first = solved([150, 150], BIG, SMALL, reserves=[spin])
    other = spin | {"output_shares": {"Big": 0.05}, "units": ["Big", "Small"]}
    second = solved([150], BIG, SMALL, reserves=[DOWN, other])
    pairs = {one.what: (one.first, one.second) for one in compared(first, second, 0)}
    assert pairs["Cost of the shared time, $"] == pytest.approx((2000 + 2000, 2000 + 2500))
    assert pairs["Reserve “Spin” short, MW"] == pytest.approx((20, 25))
    assert pairs["Reserve “Down” held, MW"] == (None, pytest.approx(50))
    differences = case_differences(first.case, second.case, ("a", "b"))
    assert "Reserve rule Spin, Output shares: none → Big 0.05" in differences
    assert "Reserve rule Spin, From units: all → Big and Small" in differences


def test_a_sweep_keeps_what_a_ramp_reaches_in_a_rules_minutes():
    """15 MW a quarter of an hour is 10 MW in ten minutes."""
    rule = {"name": "Spin", "mw": 10, "minutes": 10, "shortage_price": 100}
    case = make([50, 60], BIG | {"ramp_up_mw": 15}, reserves=[rule], period_hours=0.25)
    points = []
    sweep(case, (50, 95), 2, points.append, threading.Event())
    assert [one.cost_per_h for one in points] == pytest.approx([500, 950 + 5 * 100])
    assert [one.is_short_of_reserve for one in points] == [False, True]


def test_the_cleanest_dispatch_does_not_give_up_reserve_to_be_clean():
    units = (
        BIG | {"emissions": {"CO2": {"rate": [0, 1]}}},
        SMALL | {"emissions": {"CO2": {"rate": [0, 0.5]}}},
    )
    rule = {"name": "Spin", "mw": 20, "units": ["Small"], "shortage_price": 100}
    results = front(make(80, *units, reserves=[rule]), "CO2", 2, EXACT)
    assert results[0].outputs_mw == pytest.approx([40, 40], abs=1e-4)
    assert [row[-1] for row in front_rows(results, "CO2")] == ["reserve_short_mwh", 0, 0]


def test_a_share_follows_a_dragged_load_and_the_slider_reaches_what_zoned_units_hold():
    rule = {"name": "Spin", "share_of_load": 0.1}
    case = make(50, BIG | {"zones_mw": [[10, 20]]}, reserves=[rule], zoned_units_give_reserve=True)
    result = engine.solve(with_load(case, 0, "demand_mw", 80.0), EXACT)
    assert result.reserves["Spin"]["required_mw"] == pytest.approx(8)
    assert scrub_range_mw(case, "reserve_mw")[1] >= 100


def test_units_that_are_held_keep_their_part_of_each_rule():
    off = unit("Off", 10, 50, (500, 90), can_stop=True)
    spin = {"name": "Spin", "mw": 85, "units": ["Small", "Other", "Off"]}
    inertia = {"name": "Inertia", "kind": "running", "mw": 200}
    result = solved(130, BIG, SMALL, OTHER, off, reserves=[spin, inertia])
    smaller = engine.case_from_dict(engine.case_to_dict(with_most_held(result.audit, 2)))
    assert [rule.mw for rule in smaller.reserves] == pytest.approx([85 - 60, 200 - 60])
    assert engine.solve(smaller, EXACT).cost == pytest.approx(result.cost)


def test_a_store_that_is_tripped_no_longer_counts_for_downward_reserve():
    battery = unit("Battery", -20, 20, (0, 0), storage={"capacity_mwh": 90, "initial_mwh": 0})
    rule = DOWN | {"units": ["Battery"], "shortage_price": 1}
    result = solved([50, 50], BIG, battery, reserves=[rule])
    tripped = with_trip(result.case, 1, 1, result.audit, TripRecord())
    assert engine.solve(tripped.case, EXACT).reserves["Down"]["held_mw"] == pytest.approx([20, 0])


def test_a_kept_result_has_the_levels_that_leave_room_for_downward_reserve():
    storage = {"capacity_mwh": 50, "initial_mwh": 50, "final_mwh": 0, "inflow_mw": [60, 60]}
    dam = unit("Dam", -20, 20, (0, 0), storage=storage)
    result = solved([50, 50], BIG, dam, reserves=[DOWN | {"units": ["Dam"]}])
    assert load_kept(keep_result("kept", result)).status == "optimal"


NAMES = [
    "a,b;c",
    'say "x"',
    "=1+1",
    "output_mw",
    "period",
    "shed_mw",
    "1,5",
    "Total",
    "Ü (kW)",
    "unit",
]


@pytest.mark.parametrize("flags", [["r.csv"], ["r.csv", "--semicolon"], ["r.xlsx"]])
def test_the_report_has_each_rule_after_its_released_columns_and_is_read_back(tmp_path, flags):
    rules = [{"name": name, "mw": 30.5, "shortage_price": 2.5} for name in NAMES]
    case = make([100.25, 150], BIG, SMALL, reserve_mw=5, reserves=rules)
    engine.save_case(case, path := tmp_path / "case.json")
    report = tmp_path / flags[0]
    command("solve", path, "--solver", "exact", "--csv", report, *flags[1:])
    checked = command("check", path, report, "--json")
    assert (checked.code, checked.err) == (0, "")
    assert checked.json["cost"] == pytest.approx(1005 + 2000 + len(NAMES) * 20.5 * 2.5)
    if flags == ["r.csv"]:
        *rows, total = csv.DictReader(report.read_text("utf-8-sig").splitlines())
        assert list(total).index("left_out") == 20
        keys = ("required_mw", "held_mw", "short_mw", "price_usd_per_mwh")
        assert [float(rows[-1][f"reserve_{key}_a,b;c"]) for key in keys] == [30.5, 10, 20.5, 2.5]
        of_units = np.sum([float(row["cost_usd"]) for row in rows])
        assert of_units + float(total["reserve_shortage_cost"]) == float(total["cost_usd"])
