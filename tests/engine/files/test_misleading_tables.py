"""Headers and rows that look like one thing, and are another."""

import pytest

from engine.files.reading import Question
from tests.support import read, workbook

FLEET = "Name,Pmin (MW),Pmax (MW),Cost ($/MWh)\nKiln,0,80,10\nJet,0,200,50"
LOAD = "Hour,Load (MW)\n1,40\n2,120\n3,90"


def book(**tables):
    return workbook(
        **{name: [row.split(",") for row in text.split("\n")] for name, text in tables.items()}
    )


def store_of(table, **answers):
    case, _ = read(book(Fleet=FLEET, Load=LOAD, Storage=table), **answers)
    return case.units[-1]


def test_q_is_the_energy_of_a_store_that_has_no_other():
    held = store_of("name,p_max,q_min,q_max,q_0\nTarn,25,10,100,50").storage
    assert (held.min_mwh, held.capacity_mwh, held.initial_mwh) == (10, 100, 50)


def test_q_beside_a_stores_energy_is_one_question():
    table = "name,p_max,capacity_mwh,Qmin,Qmax\nTarn,25,100,10,90"
    with pytest.raises(Question) as asked:
        store_of(table)
    first = next(iter(asked.value.options))
    held = store_of(table, column=(first.value, *first.more)).storage
    assert (held.min_mwh, held.capacity_mwh) == (10, 90)


@pytest.mark.parametrize(
    ("headers", "cells"), [("q_min,q_max", "-10,10"), ("q_min_mvar,q_max_mvar", "0,10")]
)
def test_a_stores_reactive_power_is_no_energy(headers, cells):
    held = store_of(f"name,p_max,e_max,{headers}\nTarn,25,100,{cells}").storage
    assert (held.min_mwh, held.capacity_mwh) == (0, 100)


def test_p_0_of_a_store_is_a_question():
    table = "name,p_0,p_max,q_min,q_max\nTarn,20,25,10,100"
    with pytest.raises(Question, match="p_0") as asked:
        store_of(table)
    store = store_of(table, column=(next(iter(asked.value.choices)),))
    assert (store.p_min_mw, store.p_max_mw, store.p_prev_mw) == (-20, 25, None)


def test_a_stores_numbered_powers_are_no_blocks_of_an_offer():
    table = "name,p_0,p_1,q_min,q_max,q_0\nTarn,20,25,10,100,50"
    store = store_of(table, column=("p_0=charge_mw", "p_1=p_max_mw"))
    assert (store.p_min_mw, store.p_max_mw, store.storage.initial_mwh) == (-20, 25, 50)
    with pytest.raises(Question):
        store_of("name,p_1,p_2,q_max\nTarn,20,25,100")


GREEN = "name,type,pmax,cost\nJet,gas,200,50\nRoof,solar,10,0\nField,solar,30,0"


@pytest.mark.parametrize("cells", [("0", "20"), ("0", "0.5")])
def test_a_column_of_sun_is_shared_by_the_solar_units(cells):
    case, _ = read(GREEN, "hour,load,solar\n1,90,{}\n2,90,{}".format(*cells))
    assert [unit.available_mw for unit in case.units] == [None, (0, 5), (0, 15)]


def test_the_chosen_account_of_the_sun_goes_to_the_solar_units():
    profile = "hour,load,solar forecast,solar actual\n1,90,0,0\n2,90,24,20"
    case, _ = read(GREEN, profile, column=("solar actual=available_mw",))
    assert [unit.available_mw for unit in case.units] == [None, (0, 5), (0, 15)]


def test_sun_that_the_units_have_already_is_added_only_if_the_user_says_so():
    files = GREEN, "hour,load,solar\n1,90,0\n2,90,20", "hour,Roof,Field\n1,0,0\n2,8,12"
    with pytest.raises(Question, match="twice") as asked:
        read(*files)
    without, added = (read(*files, column=(answer,))[0] for answer in asked.value.choices)
    assert [unit.available_mw for unit in without.units] == [None, (0, 8), (0, 12)]
    assert added.units[3].available_mw == (0, 20)


@pytest.mark.parametrize(
    "header", ["solar_curtailment", "Wind spilled (MW)", "FieldDispatched", "Load curtailed"]
)
def test_a_result_is_neither_a_unit_nor_an_availability_nor_a_load(header):
    case, _ = read(GREEN, f"hour,load,{header}\n1,90,0\n2,90,7")
    assert [unit.available_mw for unit in case.units] == [None] * 3
    assert case.demand_mw == (90, 90)
    assert header in case.left_out[0]


@pytest.mark.parametrize(
    "headers", ["available_capacity_mw,must_run_mw", "Availability (MW),Must run (%)"]
)
def test_available_and_must_run_output_are_no_switches(headers):
    case, _ = read(f"name,pmax,cost,{headers}\nA,100,10,90,30\nB,200,20,150,0", LOAD)
    assert [unit.available_mw for unit in case.units] == [(90,) * 3, (150,) * 3]
    assert [unit.required_mw for unit in case.units] == [(30,) * 3, None]
    assert not any(unit.can_stop for unit in case.units)


def test_the_available_capacity_is_the_maximum_where_there_is_no_other():
    case, _ = read("name,available_capacity_mw,cost\nA,90,10\nB,150,20", LOAD)
    assert [unit.p_max_mw for unit in case.units] == [90, 150]


def test_other_switches_in_mw_are_left_out():
    case, _ = read("name,pmax,cost,Unavailable (MW)\nA,100,10,1\nB,200,20,0", LOAD)
    assert all(unit.online for unit in case.units)
    assert "Unavailable" in case.left_out[0]


@pytest.mark.parametrize(
    "profile",
    [
        f"{LOAD}\nTotal,250\nAverage,83\nMax,120\nPeak,120",
        f"{LOAD}\nPeak load,120\nLoad factor,0.7\nEnergy (24 h),250",
        f"{LOAD}\nPromedio,83\nEND",
        "Hour,Load\nH1,40\nH2,120\nAverage,80\nH3,90",
        "Date,Hour,Load\n2024-01-01,1,40\n2024-01-01,2,120\n2024-01-01,3,90\n,Max,120",
        "No,Load\n1,40\n2,120\n3,90\nAverage 3h,83\nPeak,120",
        "Period,Load\nBase,40\nShoulder,120\nPeak,90",
    ],
)
def test_a_summary_of_the_periods_is_no_period(profile):
    assert read(FLEET, profile)[0].demand_mw == (40, 120, 90)


@pytest.mark.parametrize(
    "row", ["END", "END,0,0,0", "end,end,end,end", "<EOF>,,,", "END,,,,checked", "Max,0,200,50"]
)
def test_a_closing_row_is_no_unit(row):
    assert [unit.name for unit in read(f"{FLEET}\n{row}")[0].units] == ["Kiln", "Jet"]


@pytest.mark.parametrize("name", ["End", "Peak", "Max"])
def test_a_unit_with_figures_of_its_own_may_have_any_name(name):
    assert read(f"{FLEET}\n{name},0,30,90")[0].units[2].name == name


def test_noon_is_not_taken_for_a_summary():
    with pytest.raises(Question, match="Noon"):
        read(FLEET, "Time,Load\n10:00,40\n11:00,120\nNoon,90")


@pytest.mark.parametrize(
    ("headers", "cells", "cost", "ramp_mw"),
    [
        ("cost_usd_mwh,ramp_mw_min", "10,2", (0, 10), 120),
        ("marginal_cost_eur_ct_kwh,ramp_mw_15_min", "2,10", (0, 20), 40),
        ("heat_rate_btu_kwh,price_eur_mmbtu,ramp_pct_min", "9000,2,1", (0, 18), 120),
        ("cost_usd_h,price_usd_mwh,c2_usd_mw2_h,ramp_mw_h", "5,10,0.1,50", (5, 10, 0.1), 50),
        ("Cost (USD_MWh_e),fom_usd_kw_yr,ramp_mw_per_min", "10,30,2", (0, 10), 120),
    ],
)
def test_an_underscore_between_measures_is_per(headers, cells, cost, ramp_mw):
    case, _ = read(f"name,pmax_mw,{headers}\nA,200,{cells}", LOAD)
    assert (case.units[0].curve[0].cost, case.units[0].ramp_up_mw, case.left_out) == (
        cost,
        ramp_mw,
        (),
    )


def test_an_underscore_is_per_in_a_rate_of_emission():
    plain, stroked = (
        read(f"name,pmax,cost,{header}\nA,500,10,0.5")[0].units[0].emissions
        for header in ("co2_t_mwh", "CO2 (t/MWh)")
    )
    assert plain and plain == stroked


def test_a_leak_in_pct_day_compounds():
    held = store_of("name,mw,mwh,self_discharge_pct_day\nTarn,25,100,19").storage
    assert (1 - held.loss_per_hour) ** 24 == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("headers", "key"),
    [
        ("MinGenFactor,MinGen (MW)", "p_min_mw"),
        ("MinGenFactor,Min stable output level (MW)", "p_min_mw"),
        ("MinGenFactor,MinGenMW", "p_min_mw"),
        ("RampFactor,Ramp (MW/h)", "ramp_up_mw"),
        ("StartCostFactor,Start cost ($)", "start_cost"),
    ],
)
def test_a_measured_column_wins_over_a_factor(headers, key):
    case, _ = read(f"name,pmax,cost,{headers}\nA,200,10,0.3,40", LOAD)
    assert getattr(case.units[0], key) == 40
    assert "Factor" in case.left_out[0]


def test_a_factor_with_no_rival_is_a_share_of_the_maximum():
    assert read("name,pmax,cost,MinGenFactor\nA,500,10,0.3")[0].units[0].p_min_mw == 150


@pytest.mark.parametrize(
    ("headers", "cells", "cost"),
    [
        ("a,b,c", "0.5,20,100", (100, 20, 0.5)),
        ("a,b,c", "2,20,0.01", (2, 20, 0.01)),
        ("a,b,c", "0.004,2,0.2", (0.2, 2, 0.004)),
        ("a ($),b ($/MW),c ($/MW2)", "1,8,2", (1, 8, 2)),
        ("a ($/MW^2h),b,c", "1,8,2", (2, 8, 1)),
        ("a (quadratic),b (linear),c (constant)", "1,8,2", (2, 8, 1)),
        ("a (fixed cost),b,c", "1,8,2", (1, 8, 2)),
        ("a_quadratic,b_linear,c_constant", "1,8,2", (2, 8, 1)),
        ("a_usd_mw2h,b_usd_mwh,c_usd_h", "1,8,2", (2, 8, 1)),
    ],
)
def test_headers_or_figures_settle_the_order_of_a_cost(headers, cells, cost):
    assert read(f"name,pmax,{headers}\nA,500,{cells}")[0].units[0].cost == cost


@pytest.mark.parametrize(
    "table",
    ["pmax,a,b,c\n500,0,20,2", "pmax,a,b,c\n0.1,0.5,20,100", "pmax,a ($/h),b,c\n500,0.004,8,300"],
)
def test_the_order_of_a_cost_is_asked_where_either_may_be_meant(table):
    with pytest.raises(Question, match="which is the constant"):
        read(table)


AT_BUSES = "Name,Bus,Pmax,Cost\nKiln,1,80,10\nJet,2,200,50"
BUSES = "Bus,Load\n1,30\n2,50"
LINES = "From,To,X,Limit\n1,2,0.1,100"


@pytest.mark.parametrize(
    "sheets",
    [
        {"A": AT_BUSES, "Branch": LINES},
        {"A": AT_BUSES, "Nodes": BUSES, "Branch": "From bus,To bus,Length\n1,2,30"},
        {"A": FLEET, "Nodes": BUSES, "Branch": LINES},
    ],
)
def test_lines_that_do_not_fit_the_chosen_sheet_are_left_out(sheets):
    case, _ = read(book(**sheets, B=AT_BUSES, Load=LOAD), sheet="A")
    assert not case.lines
    assert "the lines in Branch" in case.left_out[0]


def test_the_chosen_sheet_keeps_a_network_that_fits_it():
    case, _ = read(book(A=AT_BUSES, B=AT_BUSES, Nodes=BUSES, Branch=LINES), sheet="A")
    assert len(case.lines) == 1


def test_each_sheet_has_its_own_network():
    system = f"{AT_BUSES}\n{BUSES}\n{LINES}"
    case, _ = read(book(A=system.replace("0.1,100", "0.1,70"), B=system), sheet="A")
    assert [line.limit_mw for line in case.lines] == [70]


def test_lines_that_the_user_names_are_asked_about():
    with pytest.raises(Question, match="table of buses"):
        read(book(A=AT_BUSES, B=AT_BUSES, Branch=LINES), sheet="A", table=("Branch=lines",))


def test_times_saved_as_day_numbers_get_a_warning():
    _, notices = read(FLEET, "Time,Load\n45365.25,40\n45365.5,120\n45365.75,90")
    assert "day numbers" in notices[0]
