"""Times that repeat, and the answers that leave no dead end."""

import shlex

import pytest

from engine import load_case, solve
from engine.files.reading import Question
from tests.engine.files.test_stores_and_offers import FLEET, folder_of
from tests.support import attached, command


@pytest.mark.parametrize(
    "profile",
    [
        "Hour,Zone,Load\n1,A,30\n2,A,50\n1,B,20\n2,B,40",
        "Zone,Hour,Load\n1,1,30\n2,1,20\n1,2,50\n2,2,40",
        ",Region,Hour,Load\n0,A,1,30\n1,A,2,50\n2,B,1,20\n3,B,2,40",
        "Area,Hour,Load\nA,1,30\n,2,50\nB,1,20\n,2,40",
        "Area,Slot,Load\nA,t1,30\nB,t1,20\nA,t2,50\nB,t2,40",
        "Area,Load\nA,30\nA,50\nB,20\nB,40",
        "Day,Hour,Node,Load\n1,24,A,30\n1,24,B,20\n2,1,A,50\n2,1,B,40",
    ],
)
def test_a_row_for_each_area_and_period_adds_up(profile):
    assert attached("profile", profile)["demand_mw"] == [50, 90]


@pytest.mark.parametrize(
    "profile",
    [
        "Hour,Load\n1,30\n2,50\n1,20\n2,40",
        "Time,Load\n00:00,30\n01:00,50\n00:00,20\n01:00,40",
        "R,Load\nUpland,30\nDelta,20\nUpland,50\nDelta,40",
        "R,NP,Load\nUpland,1,30\nDelta,1,20\nUpland,2,50\nDelta,2,40",
        "North\nHour,Load\n1,30\n2,50\nSouth\nHour,Load\n1,20\n2,40",
    ],
)
def test_a_time_that_repeats_is_a_question_and_not_a_later_period(profile):
    with pytest.raises(Question) as asked:
        attached("profile", profile)
    adding = next(c for c, text in asked.value.options.items() if "add" in text or "area" in text)
    answer = (adding.value,) if adding.answer == "column" else adding.value
    assert attached("profile", profile, **{adding.answer: answer})["demand_mw"] == [50, 90]


def test_whole_days_of_hours_follow_one_another_with_a_warning(tmp_path):
    load = "\n".join(["Hour,Load", *(f"{n % 24 + 1},{50 + n}" for n in range(48))])
    ran = command("convert", folder_of(tmp_path, load=load), tmp_path / "out.json")
    assert "Warning: The times in load.csv come round again" in ran.err
    assert load_case(tmp_path / "out.json").demand_mw == tuple(range(50, 98))


DEAD_ENDS = {
    "stores with no energy": {"storage": "Name,MW,Foo\nTarn,25,100"},
    "stores with no power": {"storage": "Name,Bar,MWh\nTarn,25,100"},
    "details of no unit": {"extra": "Name,Ramp up\nTarn,25"},
    "details that disagree": {"extra": "Name,Cost ($/MWh)\nKiln,25"},
    "no cost": {"units": "Name,Pmax\nKiln,300"},
    "no fuel price": {"units": "Name,Pmax,Heat rate (MBtu/MWh)\nKiln,300,9"},
    "no heat rate": {
        "units": "Name,Pmax,Fuel,X1\nKiln,300,gas,9",
        "fuels": "Fuel,Price ($/GJ)\ngas,4",
    },
    "efficiencies of no way": {"storage": "Name,MW,MWh,eff1,eff2\nTarn,25,100,0.9,0.8"},
    "two loads": {"more": "Hour,Demand\n1,5\n2,6"},
    "two fleets": {"west": FLEET},
    "lines with no buses": {"grid": "From,To,X\n1,2,0.1"},
    "lines with no reactance": {"grid": "From bus,To bus,Foo\n1,2,0.1"},
    "a rule for the end": {"storage": "Name,MW,MWh,End rule\nTarn,25,100,whenever"},
    "levels with no measure": {"storage": "Name,MW,MWh,SOC min,SOC max\nTarn,25,100,10,90"},
    "one name twice": {"units": "Name,Pmin,Pmax,c1\nKiln,0,300,9\nKiln,0,300,9"},
    "a count": {"units": "Name,num_available,Pmax,c1\nKiln,3,300,9\nJet,2,50,40"},
    "costs by number": {
        "units": "Unit #,Pmax\n1,300\n2,50",
        "costs": "Unit #,C ($/MWh),Cu ($/MWh)\n1,9,1\n2,40,2",
    },
    "a rate of charge": {"storage": "Name,MW,MWh,Charging rate\nTarn,25,100,1"},
    "labels out of order": {
        "units": "Name,Pmax\nKiln,300\nJet,50",
        "costs": "index,Ref,Cost ($/MWh)\n1,Jet,40\n2,Kiln,9",
    },
    "half a zone": {"units": "Name,Pmax,c1,Zone low\nKiln,300,9,20"},
}


@pytest.mark.parametrize("name", DEAD_ENDS)
def test_each_question_goes_away_when_answered_and_some_answers_lead_to_a_case(name, tmp_path):
    (folder := tmp_path / "tables").mkdir()
    start = "convert", folder_of(folder, **DEAD_ENDS[name]), tmp_path / "out.json"

    def leads_to_a_case(flags, earlier):
        ran = command(*start, *flags)
        question, *lines = ran.err.splitlines() or [""]
        assert question not in earlier
        offers = [shlex.split(line.split(": ")[0]) for line in lines if line.startswith("  --")]
        ends = [leads_to_a_case([*flags, *offer], [*earlier, question]) for offer in offers]
        return bool(earlier and ran.code == 0) or any(ends)

    assert leads_to_a_case([], [])


def test_the_user_can_say_what_any_table_and_column_holds(tmp_path):
    (folder := tmp_path / "tables").mkdir()
    folder_of(folder, odd="Was,Pmax (MW),Viel\nTarn,100,25000", mystery="Wann,Wert\n1,7\n2,8")
    flags = (
        *(
            "--table",
            "odd.csv=stores",
            "--table",
            "load.csv=skip",
            "--table",
            "mystery.csv=profile",
        ),
        *("--column", "odd.csv/Pmax (MW)=capacity_mwh:MWh", "--column", "Viel=p_max_mw:kW"),
        *("--column", "Was=name", "--assume", "odd.csv/round_trip_efficiency=81%"),
    )
    ran = command("convert", folder, tmp_path / "out.json", *flags)
    assert ran.code == 0, ran.err
    case = load_case(tmp_path / "out.json")
    assert (case.demand_mw, [unit.p_max_mw for unit in case.units]) == ((7, 8), [80, 200, 25])
    storage = case.units[2].storage
    assert (storage.capacity_mwh, storage.charge_efficiency) == (100, 0.9)


def test_a_refusal_says_how_the_tables_were_read_and_how_to_change_that(tmp_path):
    ran = command("solve", folder_of(tmp_path, units="Name,Pmin,Pmax,c1\nKiln,300,0,9"))
    assert "units.csv=units: Name=name, Pmin=p_min_mw, Pmax=p_max_mw and c1=c1" in ran.err
    assert ran.err.strip().endswith("--table NAME=KIND or --column HEADER=FIELD[:MEASURE].")
    assert '"units.csv"' in command("solve", tmp_path, "--table", "unit=stores").err


def test_one_answer_settles_all_the_terse_headers(tmp_path):
    units = "Name,Pmax,Pmin,Cg,C_UP,T_UP,T_DN,R_max\nKiln,300,50,9,800,3,2,90"
    (folder := tmp_path / "tables").mkdir()
    start = "convert", folder_of(folder, units=units), tmp_path / "out.json"
    flags = shlex.split(command(*start).err.splitlines()[1].split(": ")[0])
    assert command(*start, *flags).code == 0
    (kiln,) = load_case(tmp_path / "out.json").units
    assert (kiln.cost[1], kiln.start_cost, kiln.ramp_up_mw) == (9, 800, 90)
    assert (kiln.min_up_hours, kiln.min_down_hours) == (3, 2)


@pytest.mark.parametrize(
    ("name", "text", "key", "values"),
    [
        ("availability", "Kiln,Jet\n70,100\n60,100\n", "available_mw", (70, 60)),
        ("cf", "Unit,t1,t2\nKiln,0.5,0.25", "available_mw", (40, 20)),
        ("prices", "Kiln,Jet\n7,1\n6,1\n", "extra_price", (7, 6)),
    ],
)
def test_a_table_is_known_by_its_name_where_its_headers_only_name_units(
    tmp_path, name, text, key, values
):
    assert getattr(load_case(folder_of(tmp_path, **{name: text})).units[0], key) == values


def test_areas_that_links_join_become_buses(tmp_path):
    tables = {
        "units": "Name,Zone,Pmax,c1\nKiln,North,300,10\nJet,South,300,50",
        "load": "Hour,North load,South load\n1,20,100\n2,30,40",
        "transmission": "Source,Sink,Capacity (MW)\nNorth,South,60",
    }
    # Kiln gives its own area's load and what the link carries; Jet gives the other 40 MW.
    assert solve(load_case(folder_of(tmp_path, **tables))).cost == pytest.approx(150 * 10 + 40 * 50)


def test_a_figure_is_assumed_for_any_table_and_refused_for_none(tmp_path):
    (folder := tmp_path / "tables").mkdir()
    units = "Name,Bus,Pmax,c1\nKiln,1,300,10"
    folder_of(folder, units=units, buses="Bus,Load\n1,0\n2,1", grid="From bus,To bus\n1,2")
    start = "convert", folder, tmp_path / "out.json", "--assume"
    assert "names no table" in command(*start, "gird.csv/reactance_pu=0.1").err
    assert command(*start, "grid.csv/reactance_pu=0.1").code == 0
    assert load_case(tmp_path / "out.json").lines[0].reactance_pu == 0.1


def test_a_setting_may_have_a_measure_and_a_remark(tmp_path):
    settings = "Parameter,Value,Unit,Description\nVOLL,3,$/kWh,What a blackout costs"
    assert load_case(folder_of(tmp_path, parameters=settings)).shed_price == 3000


def test_a_profile_of_wind_stays_beside_a_load_that_is_given_by_its_flag(tmp_path):
    (folder := tmp_path / "tables").mkdir()
    folder_of(folder, units=f"{FLEET}\nHill,0,30,0", wind="Hour,Hill\n1,12\n2,7")
    (tmp_path / "other.csv").write_text("Hour,Load\n1,55\n2,66")
    command("convert", folder, tmp_path / "out.json", "--profile", tmp_path / "other.csv")
    case = load_case(tmp_path / "out.json")
    assert (case.demand_mw, case.units[2].available_mw) == ((55, 66), (12, 7))


def test_a_measure_alone_leaves_a_guessed_column_its_field(tmp_path):
    (folder := tmp_path / "tables").mkdir()
    folder_of(folder, units="Name,Pmax,c1,RR\nKiln,300,9,2", load="Hour,MW\n1,40\n2,50")
    flags = "--column", "RR=same:MW/min", "--column", "MW=same:GW"
    command("convert", folder, tmp_path / "out.json", *flags)
    case = load_case(tmp_path / "out.json")
    assert (case.units[0].ramp_up_mw, case.demand_mw) == (120, (40_000, 50_000))


@pytest.mark.parametrize(
    "costs",
    [
        "Technology,Cost ($/MWh)\nGas,50\nCoal,10\nOil,90",
        "index,Gens_c,Gens_b,Gens_a\n1,20,10,0\n2,20,50,0",
    ],
)
def test_costs_in_a_table_of_their_own_go_by_type_or_else_by_place(tmp_path, costs):
    units = "Name,Type,Pmax\nKiln,coal,80\nJet,Gas,200"
    case = load_case(folder_of(tmp_path, units=units, prices=costs))
    assert [unit.cost[1] for unit in case.units] == [10, 50]


def test_measures_are_read_where_p_stands_for_per(tmp_path):
    units = (
        "Name,Pmax,Efficiency,FuelCost_$pGJ,RampUp_pctCapphr,Emissions_tonneCO2pGJ\n"
        "Kiln,300,0.5,3,20,0.1"
    )
    (kiln,) = load_case(folder_of(tmp_path, units=units)).units
    assert (kiln.curve[0].cost[1], kiln.ramp_up_mw) == pytest.approx((3 * 3.6 / 0.5, 60))
    assert kiln.emissions[0].rate[1] == pytest.approx(0.1 * 3.6 / 0.5)


def test_a_day_of_bare_periods_gets_a_warning(tmp_path):
    load = "\n".join(["Interval,Load", *(f"{n},{50 + n}" for n in range(48))])
    ran = command("convert", folder_of(tmp_path, load=load), tmp_path / "out.json")
    assert '"Period length (h), 0.5"' in ran.err
    folder_of(tmp_path, load=load, units=f"{FLEET}\nPeriod length (h), 0.5")
    (tmp_path / "out.json").unlink()
    assert load_case(tmp_path).period_hours == 0.5


def test_a_cost_for_each_hour_beside_a_marginal_cost_is_the_constant(tmp_path):
    units = "Name,Pmax,cost_per_hour,marginal_cost\nKiln,300,1000,2"
    assert load_case(folder_of(tmp_path, units=units)).units[0].cost == (1000, 2)


def test_numbers_of_buses_beside_an_empty_corner_are_headers_and_not_loads():
    assert attached("profile", ",607,1493\n1,30,20\n2,50,40\n3,9,1")["demand_mw"] == [50, 90, 10]


def test_a_table_that_is_called_wind_holds_wind_under_a_header_of_mere_power(tmp_path):
    case = load_case(folder_of(tmp_path, wind_2011="Hour,Output (MW)\n1,12\n2,7"))
    assert (case.demand_mw, case.units[-1].available_mw) == ((40, 120), (12, 7))


def test_a_blank_column_of_availability_leaves_its_unit_as_it_is(tmp_path):
    case = load_case(folder_of(tmp_path, availability="Hour,Kiln,Jet\n1,,70\n2,,60"))
    assert [unit.available_mw for unit in case.units] == [None, (70, 60)]
