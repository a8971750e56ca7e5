"""Stores, budgets, emissions and moving prices, from our own files and from people's tables."""

import shutil

import pytest

from engine import InputError, case_from_dict, case_to_dict, load_case, save_case
from engine.files.reading import Question
from engine.model.validation import validate
from scripts.fleets import random_commitment, with_whole_run_rules
from tests.support import DATA, OUTSIDE, attached, command, example, make, needs_outside, read, unit

FLEET = "Name,Pmax,c1\nCoal,300,20\nGas,200,50\n"
DAY = "Hour,Load{}\n1,100{}\n2,200{}\n3,150{}\n"


def with_columns(headers, coal, gas):
    return f"Name,Pmax,c1,{headers}\nCoal,300,20,{coal}\nGas,200,50,{gas}\n"


def day_with(header, *cells):
    return DAY.format(f",{header}", *(f",{cell}" for cell in cells))


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_every_new_key_comes_back_from_a_saved_case(suffix, tmp_path):
    cases = [example(name) for name in ("battery_day", "hydro_day", "emission_6")]
    cases += [load_case(DATA / "market_day.json")]
    cases += [with_whole_run_rules(random_commitment(3, seed, 4), seed) for seed in range(4)]
    for case in cases:
        save_case(case, path := tmp_path / f"case.{suffix}")
        assert case_to_dict(load_case(path)) == case_to_dict(case)
        assert case_to_dict(case)["format"] == 3


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"storage": {}}, "A: energy capacity (capacity_mwh) is missing"),
        ({"storage": {"capacity_mwh": 5, "initial_mwh": 9}}, "is above the energy capacity"),
        ({"storage": {"capacity_mwh": 5, "charge_efficiency": 92}}, "For 92%, write 0.92"),
        ({"storage": {"capacity_mwh": 5, "inflow_mw": [1, 2, 3]}}, "lists 3 periods"),
        ({"storage": {"capacity": 5}}, 'Did you mean "capacity_mwh"'),
        ({"min_energy_mwh": 9, "max_energy_mwh": 5}, "is above the most energy"),
        ({"emissions": {"CO2": {"exp": [1, 2.857]}}}, "Is b for each MW?"),
        ({"emissions": {"co2": {"rate": [1]}}}, "differ only in their capitals"),
        ({"emissions": [1, 2]}, "a key for each pollutant"),
        ({"extra_price": [1, "x"]}, "A, period 2: extra price (extra_price) must be a number"),
        ({"can_stop": True, "stop_cost": -1}, "cannot be below 0"),
    ],
)
def test_a_fault_in_a_new_key_is_named(keys, says):
    with pytest.raises(InputError) as caught:
        make([1, 2], unit("A", **keys), pollutants={"CO2": {"cap": 5}})
    assert says in str(caught.value)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Capacity (MWh),Round-trip efficiency (%),Initial SOC (%)", "200,81,25"),
        (
            "Energy capacity (kWh),Charge efficiency,Discharge efficiency,Initial SOC",
            "200000,0.9,0.9,0.25",
        ),
        ("Duration (h),Efficiency,Initial level (MWh)", "4,81%,50"),
        ("Storage_MWh,RTE,Initial energy [MWh]", "200,0.81,50"),
        ("Max energy (MWh),Eff_up,Eff_down,Initial level", "200,90,90,50"),
    ],
)
@pytest.mark.parametrize("is_apart", [False, True])
def test_a_battery_is_read_however_its_columns_are_headed(headers, cells, is_apart):
    blanks = "," * headers.count(",")
    files = [with_columns(headers, blanks, blanks) + f"Battery,50,,{cells}\n"]
    if is_apart:
        files = [FLEET, f"Name,Power (MW),{headers}\nBattery,50,{cells}\n"]
    case, _ = read(*files)
    battery, storage = case.units[2], case.stores[2]
    assert (battery.p_min_mw, battery.p_max_mw, battery.online, case.left_out) == (
        -50,
        50,
        True,
        (),
    )
    assert (storage.capacity_mwh, storage.initial_mwh) == (200, 50)
    assert (storage.charge_efficiency, storage.discharge_efficiency) == pytest.approx((0.9, 0.9))


def test_a_pumped_store_pays_for_giving_alone_and_keeps_its_least_output():
    table = "Name,Pmin,Pmax,c1,Pump load (MW),Reservoir (GWh)\nA,0,900,20,,\nB,30,100,3,80,0.6"
    store = read(table)[0].units[1]
    assert (store.p_min_mw, store.zones_mw, store.storage.capacity_mwh) == (-80, ((0, 30),), 600)
    assert [piece.cost for piece in store.curve] == [(0,), (0, 3)]


def test_a_state_of_charge_that_may_be_percent_or_mwh_is_asked_about():
    with pytest.raises(Question, match="Initial SOC"):
        read(with_columns("Capacity (MWh),Initial SOC", ",", ",") + "Battery,50,0,200,50\n")


def test_a_thermal_units_energy_is_not_taken_for_a_store():
    case, _ = read(with_columns("Energy (GWh)", 1200, 300))
    assert (case.stores, "Energy (GWh)" in case.left_out[0]) == ({}, True)


def test_a_reservoir_takes_its_inflow_from_the_profile_or_else_may_be_emptied():
    units = with_columns("Reservoir (MWh)", "", "") + "Hydro,50,0,400\n"
    fed = read(units, day_with("Hydro inflow (MW)", 5, 6, 7))[0].stores[2]
    assert (fed.inflow_mw, fed.initial_mwh) == ((5, 6, 7), None)
    case, notices = read(units)
    assert (case.stores[2].initial_mwh, case.stores[2].final_mwh) == (400, 0)
    assert "No inflow is given" in " ".join(notices)


def test_budgets_and_stop_costs_are_read():
    case, _ = read(
        with_columns("Max energy (GWh),Min energy (MWh),Shutdown cost", "1.5,,80", ",40,0")
    )
    assert [(u.max_energy_mwh, u.min_energy_mwh, u.stop_cost) for u in case.units] == [
        (1500, None, 80),
        (None, 40, 0),
    ]


@pytest.mark.parametrize(
    ("header", "cell", "name", "measure", "rate"),
    [
        ("CO2 (t/MWh)", 0.9, "CO2", "t", (0, 0.9)),
        ("Emission factor (tCO2/MWh)", 0.9, "CO2", "t", (0, 0.9)),
        ("Carbon intensity (gCO2/kWh)", 900, "CO2", "kg", (0, 900)),
        ("NOx_lb_per_MWh", 1.5, "NOx", "lb", (0, 1.5)),
        ("SO₂ [kg/h]", 4, "SO2", "kg", (4,)),
    ],
)
def test_an_emission_rate_is_read_in_its_measure(header, cell, name, measure, rate):
    case, _ = read(with_columns(header, cell, 0))
    assert [(one.name, one.measure) for one in case.pollutants] == [(name, measure)]
    assert (case.units[0].emissions[0].rate, case.units[1].emissions, case.left_out) == (
        rate,
        (),
        (),
    )


def test_a_factor_for_fuel_is_multiplied_by_the_heat_rate_and_the_start_fuel():
    units = "Name,Pmax,Fuel,Heat rate (Btu/kWh),Start fuel (MMBtu)\nA,100,Gas,8000,50"
    fuels = "Fuel,Price ($/MMBtu),CO2 (kg/MMBtu)\nGas,3,53"
    (emission,) = read(units, fuels)[0].units[0].emissions
    assert (emission.rate, emission.per_start) == ((0, 424), 2650)


@pytest.mark.parametrize("header", ["CO2", "CO2 (t/MMBtu)", "CO2 price ($/t)"])
def test_emissions_that_cannot_be_worked_out_are_left_out(header):
    case, _ = read(with_columns(header, 0.9, 0.4))
    assert (case.pollutants, header in case.left_out[0]) == ((), True)


def test_an_answer_gives_the_terms_of_a_curved_rate():
    answers = (
        "k0=emission:lb NOx/h",
        "k2=emission:lb NOx/MW²h",
        "k3=exp_a:lb NOx/h",
        "k4=exp_b:lb NOx",
    )
    case, _ = read(with_columns("k0,k2,k3,k4", "9,0.1,0.25,0.01", "1,0,0,0"), column=answers)
    assert case_to_dict(case)["units"][0]["emissions"] == {
        "NOx": {"rate": [9, 0, 0.1], "exp": [0.25, 0.01]}
    }


def test_rows_give_a_cap_a_price_and_the_value_of_lost_load():
    rows = "CO2 cap (t),9\nCarbon price ($/tCO2),50\nValue of lost load ($/MWh),3000\n"
    case, _ = read(with_columns("CO2 (kg/MWh)", 900, 400) + rows)
    assert (case.pollutants[0].cap, case.pollutants[0].price, case.shed_price) == (9000, 0.05, 3000)


@pytest.mark.parametrize(
    "header", ["Market price (cents/kWh)", "Price (c/kWh)", "Spot price (c/kWh)"]
)
def test_a_price_in_the_profile_goes_to_the_market(header):
    case, _ = read(FLEET + "Market,80,\n", day_with(header, 3, -1, 6))
    assert (case.units[2].extra_price, case.units[2].available_mw, case.left_out) == (
        (30, -10, 60),
        None,
        (),
    )


def test_a_price_beside_a_units_own_cost_is_left_out_until_it_is_explained():
    files = FLEET, day_with("Gas price ($/MWh)", 45, 55, 60)
    assert "has a cost already" in read(*files)[0].left_out[0]
    for answer, cost in (("extra_price", (0, 50)), ("c1", (0,))):
        gas = read(*files, column=(f"Gas price ($/MWh)={answer}",))[0].units[1]
        assert (gas.cost, gas.extra_price) == (cost, (45, 55, 60))


def test_a_file_of_prices_adds_to_an_open_case():
    assert case_from_dict(attached("prices", "Hour,B\n1,-7")).units[1].extra_price == (-7,)


@needs_outside
def test_the_rts_tables_open_with_their_stores_and_emissions(tmp_path):
    for name in ("rts_gen.csv", "rts_tables/storage.csv"):
        shutil.copy(OUTSIDE / name, tmp_path)
    case = load_case(tmp_path, demand_mw=4000)
    units = {one.name: one for one in case.units}
    battery, storage = units["313_STORAGE_1"], units["313_STORAGE_1"].storage
    assert (battery.p_min_mw, battery.p_max_mw, storage.capacity_mwh, storage.initial_mwh) == (
        -50,
        50,
        150,
        75,
    )
    assert storage.charge_efficiency * storage.discharge_efficiency == pytest.approx(0.85)
    assert storage.inflow_mw is None
    rate = next(one.rate for one in units["101_CT_1"].emissions if one.pollutant == "CO2")
    assert rate[0] + 8 * rate[1] == pytest.approx(160 * 8 * 13.114)


@needs_outside
def test_the_course_folder_opens_with_its_pumped_store(tmp_path):
    answer = "--column", "Existing_Cap_MW=p_max_mw"
    assert command("convert", OUTSIDE / "course_day", tmp_path / "out.json", *answer).code == 0
    case = load_case(tmp_path / "out.json")
    ((index, storage),) = case.stores.items()
    assert (case.units[index].p_min_mw, storage.capacity_mwh, storage.charge_efficiency) == (
        -100,
        400,
        0.866,
    )
    assert [(one.name, one.measure) for one in case.pollutants] == [("CO2", "ton")]


@needs_outside
def test_scigrid_opens_with_its_stores_and_nothing_left_out():
    case = load_case(OUTSIDE / "scigrid_de")
    assert (len(case.stores), case.left_out) == (38, ())


def from_folder(tmp_path, **tables):
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return load_case(tmp_path, demand_mw=None if "load" in tables else 100)


@pytest.mark.parametrize("label", ["Hourly CO2 limit (t)", "Annual CO2 cap (t)", "CO2 cap (t/MWh)"])
def test_a_cap_that_is_not_on_the_run_is_left_out(label, tmp_path):
    case = from_folder(tmp_path, units=with_columns("CO2 (t/MWh)", 1, 0.4) + f"{label},200\n")
    assert (case.caps, label in case.left_out[0]) == ([], True)


@pytest.mark.parametrize(
    ("header", "rate"),
    [("CO2 (t/MWh fuel)", 0.85), ("CO2 content of fuel (t/MWh)", 0.85), ("CO2 (t/MWh)", 0.34)],
)
def test_a_rate_for_a_mwh_of_fuel_counts_the_efficiency(header, rate, tmp_path):
    units = f"Name,Pmax,Efficiency (%),Fuel price (EUR/MWh),{header}\nCoal,200,40,20,0.34\n"
    assert from_folder(tmp_path, units=units).units[0].emissions[0].rate == pytest.approx((0, rate))


@pytest.mark.parametrize(("other", "budget_mwh"), [("", 0), (500, None)])
def test_a_budget_of_0_is_meant_where_no_budget_is_an_empty_cell(other, budget_mwh, tmp_path):
    case = from_folder(tmp_path, units=with_columns("Max energy (MWh)", other, 0))
    assert case.units[1].max_energy_mwh == budget_mwh


def test_a_table_of_reservoirs_gets_no_pumps_and_a_table_of_inflows_is_no_availability(tmp_path):
    lake = from_folder(
        tmp_path,
        units=FLEET,
        load=DAY.format("", "", "", ""),
        reservoirs="Name,Pmax (MW),Storage capacity (MWh)\nLake,100,1000\n",
        inflows="Hour,Lake (MW)\n1,10\n2,20\n3,30\n",
    ).units[2]
    assert (lake.p_min_mw, lake.available_mw, lake.storage.inflow_mw) == (0, None, (10, 20, 30))


def test_a_table_of_batteries_may_give_its_two_powers(tmp_path):
    stores = "Battery,Max charge (MW),Max discharge (MW),Capacity (MWh)\nB1,20,30,80\n"
    store = from_folder(tmp_path, units=FLEET, storage=stores).units[2]
    assert (store.name, store.p_min_mw, store.p_max_mw, store.storage.capacity_mwh) == (
        "B1",
        -20,
        30,
        80,
    )


def test_a_doubt_of_a_units_period_names_its_time_and_follows_the_clock():
    data = {"demand_mw": [9, 9], "units": [unit("Sun", 0, 30, available_mw=[20, 224])]}
    known = {}
    for start_time, when in {"2027-07-16T10:00": "16 Jul 11:00", None: "period 2"}.items():
        _, (doubt,) = validate(data | {"start_time": start_time}, known)
        assert doubt.message.startswith(f"Sun, {when}: 224 MW is available")
