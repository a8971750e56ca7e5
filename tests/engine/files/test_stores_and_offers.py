"""Tables of stores, offers and several fleets, as people head them."""

import pytest

from engine import load_case, solve
from engine.files.reading import Question
from tests.support import command, read

FLEET = "Name,Pmin (MW),Pmax (MW),Cost ($/MWh)\nKiln,0,80,10\nJet,0,200,50"
LOAD = "Hour,Load (MW)\n1,40\n2,120"


def folder_of(tmp_path, **tables):
    for name, text in ({"units": FLEET, "load": LOAD} | tables).items():
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    return tmp_path


def store_in(tmp_path, headers, cells, name="storage", **tables):
    case = load_case(folder_of(tmp_path, **{name: f"{headers}\n{cells}"}, **tables))
    assert not case.left_out
    (store,) = (unit for unit in case.units if unit.storage)
    return store


@pytest.mark.parametrize(
    "headers",
    [
        "name,mw,mwh",
        "Battery,Power,Energy",
        "id,P_max,E_max",
        "Name,Power,Capacity",
        "Name,Capacity,Energy",
        "Name,Capacity (MW),Capacity (MWh)",
        "Storage,Rated power (MW),Rated capacity (MWh)",
        "name,discharge_power_mw,energy_capacity_mwh",
        "Name,Pmax,SOCmax (MWh)",
        "name,P_out,Emax",
        "unit,power_cap,energy_cap",
    ],
)
def test_a_store_is_sized_however_its_headers_are_shortened(tmp_path, headers):
    store = store_in(tmp_path, headers, "Tarn,25,100")
    assert (store.name, store.p_min_mw, store.p_max_mw) == ("Tarn", -25, 25)
    assert store.storage.capacity_mwh == 100


@pytest.mark.parametrize(
    ("headers", "cells", "ways"),
    [
        ("InEff,OutEff", "0.9,0.75", (0.9, 0.75)),
        ("eff_out,eff_in", "75,90", (0.9, 0.75)),
        ("eta_ch,eta_dis", "0.9,0.75", (0.9, 0.75)),
        ("Efficiency (charge),Efficiency (discharge)", "90%,75%", (0.9, 0.75)),
        ("Pumping efficiency (%),Generating efficiency (%)", "90,75", (0.9, 0.75)),
        ("Input efficiency,Efficiency", "0.9,0.75", (0.9, 0.75)),
        ("Charge efficiency,Round-trip efficiency", "0.9,0.675", (0.9, 0.75)),
        ("One-way efficiency", "0.9", (0.9, 0.9)),
        ("rte", "0.64", (0.8, 0.8)),
        ("Efficiency", "64", (0.8, 0.8)),
    ],
)
@pytest.mark.parametrize("is_among_units", [False, True])
def test_each_way_has_its_own_efficiency(tmp_path, headers, cells, ways, is_among_units):
    name = "units" if is_among_units else "assets"
    headers = f"Name,Type,Power (MW),Cost ($/MWh),Energy (MWh),{headers}"
    cells = f"Tarn,battery,25,0,100,{cells}" + "\nJet,gas,200,50" * is_among_units
    storage = store_in(tmp_path, headers, cells, name).storage
    assert (storage.charge_efficiency, storage.discharge_efficiency) == pytest.approx(ways)


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Self-discharge (%/day)", "19", 24),
        ("Daily self-discharge (%)", "19", 24),
        ("self_discharge_per_day", "0.19", 24),
        ("Self-discharge (1/day)", "0.19", 24),
        ("Leak (%/week)", "19", 168),
        ("Self discharge (% per month)", "19", 730),
        ("Standing loss (%/h)", "19", 1),
        ("Self-discharge (%/day)", "19%", 24),
    ],
)
def test_a_leak_over_its_own_time_is_what_was_stated(tmp_path, header, cell, hours):
    store = store_in(tmp_path, f"Name,MW,MWh,{header}", f"Tarn,25,100,{cell}")
    assert store.storage.share_kept(hours) == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("c_eff,d_eff", "0.9,0.8", {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}),
        ("DoD (%)", "80", {"min_mwh": 20}),
        ("Initial level (MWh),End level", "80,free", {"final_mwh": 0}),
        ("Zone", "WEST", {"capacity_mwh": 100}),
        ("SOC min,SOC max,SOC init", "0.1,0.9,0.5", {"min_mwh": 10, "capacity_mwh": 90}),
        ("Max SoC (%),Initial SoC (%)", "80,50", {"capacity_mwh": 80, "initial_mwh": 50}),
        ("Maximum state of charge", "1", {"capacity_mwh": 100}),
        ("Initial level (MWh),Cyclic", "80,FALSE", {"initial_mwh": 80, "final_mwh": 0}),
        ("Initial level (MWh),Cyclic", "80,yes", {"initial_mwh": 80, "final_mwh": None}),
        ("Initial level (MWh),End rule", "80,free", {"final_mwh": 0}),
        ("Initial level (MWh),Free end", "80,no", {"final_mwh": None}),
        ("End condition", "full", {"initial_mwh": 0, "final_mwh": 100}),
        ("Daily inflow (MWh)", "48", {"inflow_mw": (2, 2)}),
        ("Inflow (MWh/day)", "48", {"inflow_mw": (2, 2)}),
        ("Annual inflow (GWh)", "17.52", {"inflow_mw": (2, 2)}),
    ],
)
def test_a_stores_levels_and_inflow(tmp_path, headers, cells, expected):
    storage = store_in(tmp_path, f"Name,MW,MWh,{headers}", f"Tarn,25,100,{cells}").storage
    assert {key: getattr(storage, key) for key in expected} == expected


def test_a_table_of_stores_opens_alone_and_its_price_is_no_running_cost():
    case, notes = read("Battery,Power (kW),Energy (kWh),Cost ($/kWh)\nA,500,2000,300")
    assert (case.units[0].storage.capacity_mwh, any(case.units[0].cost)) == (2, False)
    assert "Cost ($/kWh)" in notes[0]


@pytest.mark.parametrize(
    "offers",
    [
        "Unit,Price ($/MWh),Quantity (MW)\nOak,5,40\nOak,30,40\nOak,90,20\nElm,15,30\nElm,45,50",
        "Unit,Block,MW,Price\nOak,1,40,5\n,2,40,30\n,3,20,90\nElm,1,30,15\n,2,50,45",
        "Generator,Volume,Offer price\nOak,20,90\nElm,30,15\nOAK,40,5\nElm,50,45\nOak,40,30",
        "Unit,From MW,To MW,Price\nOak,0,40,5\nOak,40,80,30\nOak,80,100,90\n"
        "Elm,0,30,15\nElm,30,80,45",
        "Unit,Cumulative MW,Price\nOak,40,5\nOak,80,30\nOak,100,90\nElm,30,15\nElm,80,45",
    ],
)
def test_offers_with_a_row_for_each_block(offers):
    case, _ = read(offers, "Demand,130")
    assert [(unit.name, unit.p_max_mw) for unit in case.units] == [("Oak", 100), ("Elm", 80)]
    assert solve(case).cost == pytest.approx(40 * 5 + 30 * 15 + 40 * 30 + 20 * 45)


def test_offers_of_several_hours_are_not_taken_for_blocks():
    with pytest.raises(Question, match='change with "Hour"'):
        read("Unit,Hour,Quantity,Price\nA,1,100,5\nA,2,90,9")


@pytest.mark.parametrize("table", ["name,mw,mwh\nB,20,80", "name,mw,hours,eff\nB,20,4,0.81"])
def test_a_table_of_stores_is_known_whatever_it_is_called(tmp_path, table):
    assert load_case(folder_of(tmp_path, assets=table)).stores[2].capacity_mwh == 80


def test_blocks_that_all_rise_may_be_widths_or_ends():
    offers = "Unit,MW,Price\nOak,40,5\nOak,60,30"
    with pytest.raises(Question, match="rise") as asked:
        read(offers)
    sizes = [read(offers, column=(one,))[0].units[0].p_max_mw for one in asked.value.choices]
    assert sizes == [100, 60]


def test_offers_give_their_costs_to_a_table_of_units():
    units = "Name,Pmin,Pmax\nOak,20,100"
    case, _ = read(units, "Unit,MW,Price\nOak,60,5\nOak,40,30", "Demand,70")
    assert (case.units[0].p_min_mw, solve(case).cost) == (20, pytest.approx(600))


def test_water_needs_no_column_of_cost_and_joins_the_other_units(tmp_path):
    case = load_case(folder_of(tmp_path, hydro_plants="Name,Capacity (MW)\nHigh Falls,50"))
    assert [unit.name for unit in case.units] == ["High Falls", "Kiln", "Jet"]
    assert solve(case).cost == pytest.approx(700)


def test_two_tables_that_share_names_are_one_fleet_only_if_the_user_says_so(tmp_path):
    folder = folder_of(tmp_path, west=FLEET)
    assert "--table units.csv+west.csv=units" in command("solve", folder).err
    ran = command("solve", folder, "--table", "units.csv+west.csv=units", "--json")
    assert ran.json["cost"] == pytest.approx(1600)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Name,Pmax,c1,online_year\nA,500,1,1998", {"online": True}),
        ("Name,Pmax,c1,Online\nA,500,1,1998-04-01\nB,9,1,2001-01-01", {"online": True}),
        ("Name,Pmax,c1,Out of service\nA,500,1,yes\nB,9,1,", {"online": False}),
        ("Name,Pmax,c1,Out of service\nA,500,1,no\nB,9,1,x", {"online": True}),
        ("Name,Pmax,c1,Offline\nA,500,1,outage\nB,9,1,running", {"online": False}),
        ("Name,low,Pmax,c1\nA,50,500,1", {"p_min_mw": 50, "zones_mw": ()}),
        ("Name,Pmin,Pmax,low,high,c1\nA,0,500,50,70,1", {"zones_mw": ((50, 70),)}),
        ("Name,Pmax,c1,Ramp up\nA,500,1,NaN\nB,9,1,nan", {"ramp_up_mw": None}),
        ("Name,Pmax,c1,Ramp up\nA,500,1,inf\nB,9,1,4", {"ramp_up_mw": None}),
        ("Name,Pmax,c1,r_up,r_dn\nA,500,1,60,70", {"ramp_up_mw": 60, "ramp_down_mw": 70}),
        ("Name,Pmax,HR,Fuel price ($/MBtu)\nA,500,7,4", {"cost": (0, 28)}),
        ("Name,Pmax,c1,Capacity factor (%)\nWind,500,0,30\nB,900,9,100", {"available_mw": (150,)}),
        (",Output (kW),,Ramp,,\nName,Min,Max,Up,Down,c1\nA,1000,9000,2,3,1", {"p_max_mw": 9}),
        ("Name,Output,,Ramp,,c1\n,Min,Max,Up,Down\nA,1,900,20,30,1", {"ramp_down_mw": 30}),
        ("Name,Output,,c1\n,Min,Max\n,kW,kW\nA,1000,9000,1", {"p_min_mw": 1}),
    ],
)
def test_columns_that_are_easily_taken_for_others(table, expected):
    unit = read(table)[0].units[0].with_fuel_in_costs()
    assert {key: getattr(unit, key) for key in expected} == expected


def test_the_capacity_factor_of_a_thermal_unit_is_no_limit():
    case, _ = read("Name,Pmax,c1,CF\nCoal,500,20,0.6")
    assert (case.units[0].available_mw, '"CF"' in case.left_out[0]) == (None, True)


def test_times_with_no_measure_are_asked_about_once_where_a_period_is_not_an_hour():
    units = "Name,Pmax,c1,min_up,min_down\nA,500,1,4,2"
    load = "Time,Load\n00:00,10\n00:30,20"
    with pytest.raises(Question, match=r"min_up.*min_down") as asked:
        read(units, load)
    cases = [read(units, load, column=(one,))[0] for one in asked.value.choices]
    assert [case.units[0].min_up_hours for case in cases] == [4, 2]
    assert read(units.replace("up,min_down", "up_hours,min_down (h)"), load)[0].period_hours == 0.5


@pytest.mark.parametrize(("prices", "cost"), [((60, 60), 54 * 160), ((0, 60), 400 + 5400 + 1400)])
def test_a_carbon_price_in_a_profile(prices, cost):
    units = "Name,Pmax,Cost ($/MWh),CO2 (kg/MWh)\nKiln,100,10,1000\nJet,100,30,400"
    load = f"Hour,Load,Carbon price ($/t)\n1,40,{prices[0]}\n2,120,{prices[1]}"
    case, _ = read(units, load)
    dearer = 20 * (70 - 54) if prices[0] else 0  # Jet gives only 100 of the 120 MW.
    assert (solve(case).cost, case.left_out) == (pytest.approx(cost + dearer), ())


def test_a_store_with_an_energy_and_a_duration_needs_no_power(tmp_path):
    store = store_in(tmp_path, "Name,Energy (MWh),Duration (h)", "Tarn,100,4")
    assert (store.p_min_mw, store.p_max_mw, store.storage.capacity_mwh) == (-25, 25, 100)


def test_a_store_may_have_a_row_for_each_of_its_figures(tmp_path):
    rows = "capacity_mwh,400\ncharge_rate_max_mw,80\ndischarge_rate_max_mw,100"
    store = store_in(tmp_path, "parameter,value", rows, name="battery")
    assert (store.p_min_mw, store.p_max_mw, store.storage.capacity_mwh) == (-80, 100, 400)


def test_a_greatest_capacity_beside_a_nominal_one_is_the_state_of_charge(tmp_path):
    headers = "label,capacity inflow,capacity outflow,nominal capacity,capacity max"
    store = store_in(tmp_path, headers, "Tarn,20,25,1000,0.9")
    assert (store.p_min_mw, store.p_max_mw, store.storage.capacity_mwh) == (-20, 25, 900)
