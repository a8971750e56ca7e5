import json

import pytest

from engine import load_case
from tests.support import command, unit

GAS = unit("Gas 1", 10, 100, (0, 1), fuel="Gas", fuel_use=[0, 2], can_stop=True, prev_hours=5)
HYDRO = unit("Hydro", 0, 20, (0,), max_energy_mwh=70, energy_per="week", energy_before_mwh=10)
SPARE = unit("Spare", 5, 50, (50, 40), can_stop=True, prev_hours=-7)
CASE = {
    "start_time": "2027-03-01T00:00",
    "demand_mw": [50, 60, 70, 80],
    "fuels": {"Gas": {"price": [4, 5, 6, 7], "cap": 1000}},
    "units": [GAS, HYDRO, SPARE | {"available_mw": [50, 49, 48, 47]}],
}
EXACT = ("--solver", "exact")


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(CASE))
    return tmp_path / "case.json"


def solved(case, name, *flags):
    path = case.with_name(name)
    if name.endswith(".json"):
        path.write_text(command("solve", case, *EXACT, *flags, "--json").out)
    else:
        command("solve", case, *EXACT, *flags, "--csv", path)
    return path


def converted(case, *flags):
    ran = command("convert", case, case.with_name("out.json"), *flags)
    assert ran.code == 0, ran.err
    return load_case(case.with_name("out.json"))


@pytest.mark.parametrize("name", ["first.json", "first.csv", "first.xlsx"])
def test_a_case_opens_after_json_or_a_report(case, name):
    first = solved(case, name, "--periods", 2)
    rest = converted(case, "--from", "2027-03-01 02:00", "--after", first)
    gas, hydro, spare = rest.units
    assert (gas.p_prev_mw, gas.prev_hours, spare.prev_hours) == (pytest.approx(40), 7, -9)
    assert hydro.energy_before_mwh == pytest.approx(10 + 40)
    assert rest.fuels[0].cap == pytest.approx(1000 - 2 * (30 + 40))


def test_a_chain_of_results_adds_up(case):
    first = solved(case, "1.json", "--periods", 1)
    second = solved(case, "2.json", "--from", 2, "--periods", 1, "--after", first)
    third = converted(case, "--from", 3, "--after", second)
    assert (third.units[2].prev_hours, third.units[1].energy_before_mwh) == (-9, pytest.approx(50))
    assert third.fuels[0].cap == pytest.approx(860)


def test_a_plan_that_ends_too_soon_is_named_with_both_times(case):
    ran = command("solve", case, "--from", 4, "--after", solved(case, "a.json", "--periods", 2))
    assert ran.code == 2
    assert "a.json: The earlier plan ends at 1 Mar 2027 02:00" in ran.err
    assert "start at 1 Mar 2027 03:00" in ran.err


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"outputs_mw": None, "status": "infeasible"}, "There is no dispatch"),
        ({"start_time": "Monday"}, "is not one such as"),
        ({"period_hours": 0}, "cannot last 0 h"),
        ({"units": ["A", "B", "C"]}, "none of the case's units"),
        ({"opening": {"prev_hours": 3}}, "opening is not as"),
    ],
)
def test_a_damaged_plan_is_refused(case, changes, words):
    plan = case.with_name("plan.json")
    plan.write_text(json.dumps({"outputs_mw": [[30, 20, 0]]} | changes))
    ran = command("solve", case, "--after", plan)
    assert (ran.code, words in ran.err) == (2, True)


def test_a_fixed_commitment_stays_when_gas_becomes_dearer_than_the_spare(case):
    plan = solved(case, "plan.csv")
    flags = (*EXACT, "--fuel-price", "gas=100", "--json", "--from", 4)
    assert command("solve", case, *flags).json["running"] == [[True, True, True]]
    fixed = command("solve", case, *flags, "--fix-commitment", plan).json
    assert (fixed["running"], fixed["cost"]) == ([[True, True, False]], pytest.approx(60 * 201))


def test_the_price_of_an_unknown_fuel_is_refused(case):
    assert "The case has Gas" in command("solve", case, "--fuel-price", "Oil=3").err
    assert "takes NAME=PRICE" in command("solve", case, "--fuel-price", "Gas").err


@pytest.mark.parametrize("kind", ["workbook", "profile"])
def test_a_window_cuts_every_series_wherever_the_load_comes_from(case, kind):
    flags = []
    reserves = [{"name": "Up", "mw": [4, 5, 6, 7]}]
    spare = CASE["units"][2]
    case.write_text(json.dumps(CASE | {"fuels": {}, "reserves": reserves, "units": [spare]}))
    if kind == "workbook":
        command("convert", case, case := case.with_suffix(".xlsx"))
    else:
        rows = "".join(f"2027-03-01 0{n}:00,{50 + 10 * n}\n" for n in (1, 2, 3))
        case.with_name("load.csv").write_text(f"Time,Load (MW)\n{rows}")
        flags = ["--profile", case.with_name("load.csv")]
    part = converted(case, *flags, "--from", "2027-03-01 02:00", "--periods", 2)
    assert (part.demand_mw, part.reserves[0].mw) == ((70, 80), (6, 7))
    assert part.units[0].available_mw == (48, 47)


def test_a_case_that_was_saved_with_its_plan_is_an_earlier_plan(case):
    saved = case.with_name("monday.json")
    saved.write_text(json.dumps(CASE | {"plan": {"outputs_mw": [[45, 5, 0]] * 4}}))
    hydro = converted(case, "--from", 4, "--after", saved).units[1]
    assert (hydro.p_prev_mw, hydro.energy_before_mwh) == (5, 10 + 15)
    assert "a case with no plan" in command("solve", case, "--from", 4, "--after", case).err


def test_the_operating_sheet_is_written_but_never_over_the_case(case):
    sheet = case.with_name("sheet.csv")
    command("solve", case, *EXACT, "--operating-sheet", sheet)
    rows = {line.split(",")[0]: line.split(",")[1:5] for line in sheet.read_text().splitlines()}
    assert [float(cell) for cell in rows["Hydro"]] == [0, 20, 20, 20]
    assert "overwrite the case" in command("solve", case, "--operating-sheet", case).err


def write_tank(case, **changes):
    """Its unit starts at once. It then burns 10 + 8 × 50 and emits 50 in each hour."""
    emissions = {"CO₂ (t)": {"rate": [0, 1], "per_start": 77}}
    burner = unit("A", 10, 60, (0,), fuel="Gas", fuel_use=[10, 8], start_fuel=500, can_stop=True)
    burner |= {"prev_hours": -5, "emissions": emissions, "max_energy_mwh": 900}
    limits = {"fuels": {"Gas": {"price": 3, "cap": 5000}}, "pollutants": {"CO₂ (t)": {"cap": 999}}}
    case.write_text(
        json.dumps(CASE | limits | {"demand_mw": [50] * 4, "units": [burner]} | changes)
    )


@pytest.mark.parametrize(
    ("suffix", "flags"), [(".json", ()), (".csv", ()), (".csv", ("--semicolon",)), (".xlsx", ())]
)
def test_a_chain_counts_one_start_and_all_that_was_spent(case, suffix, flags):
    write_tank(case, period_hours=0.5)
    last = solved(case, f"1{suffix}", "--periods", 1, *flags)
    for n in (2, 3):
        last = solved(case, f"{n}{suffix}", "--from", n, "--periods", 1, "--after", last, *flags)
    rest = converted(case, "--from", 4, "--after", last)
    assert [one.cap for one in rest.caps] == pytest.approx([999 - 77 - 75, 5000 - 500 - 615])
    assert (rest.units[0].prev_hours, rest.units[0].energy_before_mwh) == (1.5, pytest.approx(75))
    assert "Warning" not in command("solve", case, *EXACT, "--from", 4, "--after", last).err


def test_a_report_of_half_an_hour_does_not_reach_the_next_hour(case):
    write_tank(case, period_hours=0.5)
    report = solved(case, "half.csv", "--periods", 1)
    write_tank(case)
    ran = command("solve", case, "--from", "01:00", "--after", report)
    assert (ran.code, "ends at 1 Mar 2027 00:30" in ran.err) == (2, True)


def test_a_report_that_does_not_say_how_it_opened_gets_a_warning(case):
    write_tank(case)
    report = case.with_name("old.csv")
    report.write_text("unit,period,output_mw,time\nA,1,50,2027-03-01T01:00\n")
    warned = command("solve", case, *EXACT, "--from", 3, "--after", report).err
    assert "Warning: old.csv does not say what came before it" in warned
    assert "Warning: The dispatch does not say how long" in warned


def test_an_operating_sheet_of_another_kind_is_refused_before_solving(case):
    ran = command("solve", case, "--operating-sheet", case.with_name("x.pdf"))
    assert (ran.code, ran.out, case.with_name("x.pdf").exists()) == (2, "", False)
    assert "a .csv or an .xlsx file" in ran.err
