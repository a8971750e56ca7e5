"""What each release promised to programs and scripts. These lists may grow, and never shrink."""

import csv
import dataclasses
import inspect
import json
import re
import threading

import openpyxl
import pytest

import engine
from engine.locations import EXAMPLES
from tests.support import DATA, command, example

CASE = EXAMPLES / "fan_mcdonald_5.json"
NETWORKED_DAY = DATA / "formats" / "case_2.json"
WHOLE_CASE = DATA / "formats" / "case_3_whole.json"
ATTEMPT = DATA / "formats" / "attempt_1.json"

SIGNATURES = {
    "load_case": "path, *, demand_mw=None, network=False",
    "save_case": "case, path",
    "case_from_dict": "data",
    "case_to_dict": "case",
    "solve": "case, settings=None, progress=None, stop=None",
    "prove": "result, time_limit_s=None, progress=None, stop=None, *, gap_percent=0.0",
    "check": "case, outputs_mw, tolerance_mw=0.001, running=None, *, stored_mwh=None, "
    "shed_mw=None, link_flows_mw=None",
    "save_report": "result, path, *, semicolons=False",
    "cut": "case, start=0, periods=None",
    "after": "case, result",
    "Case": "units, demand_mw, reserve_mw=0.0, period_hours=1.0, loss=None, name='', sources=(), "
    "start_time=None, currency='$', reserve_within_ramp=False, buses=(), lines=(), left_out=(), "
    "shed_price=None, pollutants=(), links=(), secure_against=()",
    "Result": "*, case, status, solver, seed=None, audit=None, prices=(), lower_bound=None, "
    "reasons=(), seconds=0.0, seconds_to_best=None, frames=(), proof=None, notes=()",
    "Settings": "*, solver='iia-mu', seed=1, time_limit_s=None, antibodies=None, "
    "outer_iterations=None, inner_iterations=None, stop_when_converged=True, acceleration=True, "
    "migration=True, gap_percent=0.0, exact_step=True",
}
CASE_FLAGS = (
    "--demand --reserve --zones --losses --profile --columns --cost-order --decimal --encoding "
    "--fuel-price --loss-base --sheet --json --pin --network --ignore-lines --availability "
    "--required --from --periods --column --currency --date-order --fill --cap "
    "--emission-price --shed-price --prices --inflow --secure --no-emergency-limits "
    "--after --fix-commitment"
)
SOLVER_FLAGS = (
    "--solver --seed --time-limit --paper-settings --no-acceleration --no-migration --csv "
    "--semicolon --gap --no-exact-step"
)
FLAGS = {
    "solve": f"{CASE_FLAGS} {SOLVER_FLAGS} --prove --operating-sheet",
    "trials": f"{CASE_FLAGS} {SOLVER_FLAGS} --runs",
    "front": f"{CASE_FLAGS} {SOLVER_FLAGS} --pollutant --points",
    "check": f"{CASE_FLAGS} --tolerance",
    "convert": CASE_FLAGS,
    "drills": "--json",
    "exam": "--roster --out --seed --json",
    "grade": "--csv --semicolon --json --skills --exam --marks",
}
RESULT_KEYS = (
    "status cost cost_unit units outputs_mw loss_mw reserve_mw marginal_price marginal_price_down "
    "reserve_price lower_bound gap violations reasons solver seed seconds seconds_to_best "
    "running start_cost notes left_out"
)
REPORT_COLUMNS = (
    "unit period output_mw {} incremental_cost_usd_per_mwh reserve_mw held_by demand_mw loss_mw "
    "reserve_required_mw marginal_price_usd_per_mwh case solver seed status "
    "time state start_cost currency bus left_out"
)
GRADE_COLUMNS = (
    "file trainee drill started exam score steps steps_played secure_steps money_lost hints "
    "retries proven passed missed instructors_trips"
)


def missing(words, present):
    return [word for word in words.split() if word not in present]


def starts_with(path, columns):
    with path.open(encoding="utf-8-sig") as file:
        return next(csv.reader(file))[: len(columns.split())] == columns.split()


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_call_written_for_a_release_still_fits(name):
    released = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters.values()
    now = list(inspect.signature(getattr(engine, name)).parameters.values())
    assert name in engine.__all__
    assert [one.replace(annotation=one.empty) for one in now[: len(released)]] == list(released)
    assert all(one.default is not one.empty for one in now[len(released) :])


def test_cases_results_and_frames_keep_their_attributes():
    frames = []
    case = example("lee_breipohl_15_losses")
    result = engine.prove(engine.solve(case, None, frames.append, threading.Event()))
    violation = engine.check(case, result.outputs_mw * 0).audit.violations[0]
    for thing, names in (
        (result, "case status solver seed cost outputs_mw lower_bound gap reasons seconds proof"),
        (result, "audit prices seconds_to_best frames cheaper notes cap_prices"),
        (result.audit, "stored_mwh shed_mw shed_cost emissions reserve_mw describe"),
        (result.audit, "unit_stop_costs unit_emission_costs"),
        (result.audit, "running start_cost unit_start_costs violations"),
        (result.audit, "outputs_mw unit_costs_per_h unit_reserves_mw loss_mw surplus_mw cost"),
        (result.prices[0], "energy_up energy_down reserve buses lines stored budgets outages"),
        (violation, "kind unit period mw hours line pollutant lost link island"),
        (frames[0], "seconds fraction_done cost outputs_mw violation_mw outer_iteration"),
        (
            frames[0],
            "lower_bound running generation worst_cost median_cost antibodies_mw gained_by",
        ),
        (frames[0], "shed_mw link_flows_mw"),
        (case, "periods demands_mw reserves_mw is_schedule cost_unit online subspaces"),
        (case.loss, "b_per_mw b0 b00_mw"),
    ):
        assert missing(names, dir(thing)) == []
    assert [field.name for field in dataclasses.fields(case.units[0])][:32] == [
        "name", "p_min_mw", "p_max_mw", "cost", "valve", "cost_pieces", "zones_mw",
        "reserve_max_mw", "p_prev_mw", "ramp_up_mw", "ramp_down_mw", "online", "fuel",
        "available_mw", "required_mw", "can_stop", "min_up_hours", "min_down_hours", "start_cost",
        "start_mw", "stop_mw", "prev_hours", "pinned_on", "pinned_mw", "bus", "zones_off_mw",
        "extra_price", "stop_cost", "min_energy_mwh", "max_energy_mwh", "emissions", "storage",
    ]  # fmt: skip
    assert (isinstance(result, engine.Result), violation.period) == (True, 0)
    assert issubclass(engine.InputError, ValueError)


@pytest.mark.parametrize("name", FLAGS)
def test_a_command_keeps_its_flags(name):
    usage = command(name, "--json=1").err  # A mistake, which is answered with the usage.
    assert missing(FLAGS[name], re.findall(r"--[\w-]+", usage)) == []


def test_the_json_keeps_its_keys(tmp_path):
    solved = command("solve", CASE, "--prove", "--json").json
    (tmp_path / "zeros.json").write_text('{"outputs_mw": [0, 0, 0, 0, 0]}')
    checked = command("check", CASE, tmp_path / "zeros.json", "--json")
    trials = command("trials", CASE, "--runs", 2, "--json").json
    drill = command("drills", DATA / "formats" / "drill_1.json", "--json").json["drills"][0]
    networked = command("solve", NETWORKED_DAY, "--json").json
    graded = command("grade", ATTEMPT, "--json").json
    for record, keys in (
        (networked, f"{RESULT_KEYS} flows_mw bus_prices accounts"),
        (networked["accounts"][0], "name energy_mwh starts revenue cost shortfall spilled_mwh"),
        (solved, f"{RESULT_KEYS} proof"),
        (solved["proof"], RESULT_KEYS),
        (checked.json, RESULT_KEYS),
        (trials["runs"][0], RESULT_KEYS),
        (trials, "runs found best mean worst std hit_rate median_seconds median_seconds_to_best"),
        (drill, "name steps best_score idle_score warnings skills live myopic_score"),
        (drill, "best_passes lazy_passes"),
        (graded, "attempts unread"),
        (graded["attempts"][0], f"{GRADE_COLUMNS} standards skills"),
        (command("convert", CASE, tmp_path / "a.json", "--json").json, "written units periods"),
        (command("solve", tmp_path / "none.json", "--json").json, "error"),
    ):
        assert missing(keys, record) == []
    assert checked.json["violations"][0] == {"kind": "limit", "unit": "G1", "period": 1, "mw": 120}
    assert checked.code == 3


def test_the_json_and_the_report_keep_what_stores_and_pollutants_add(tmp_path):
    case, path = DATA / "formats" / "case_3_stores.json", tmp_path / "out.csv"
    solved = command("solve", case, "--json", "--csv", path).json
    assert missing("stored_mwh stored_prices shed_mw emissions cap_prices", solved) == []
    added = "stored_mwh stored_price_usd_per_mwh shed_mw"
    assert starts_with(path, f"{REPORT_COLUMNS.format('cost_usd')} {added}")
    drawn = command("front", EXAMPLES / "emission_6.json", "--points", 2, "--json", "--csv", path)
    assert missing("pollutant points", drawn.json) == []
    assert missing(f"{RESULT_KEYS} cap", drawn.json["points"][0]) == []
    assert starts_with(path, "point pollutant measure cap emissions cost cap_price status")


def test_the_json_and_the_report_keep_what_links_and_security_add(tmp_path):
    case, path = DATA / "formats" / "case_3_links.json", tmp_path / "out.xlsx"
    solved = command("solve", case, "--json", "--csv", path).json
    assert missing("link_flows_mw outage_prices outages_passed_over", solved) == []
    for sheet, columns in (
        ("Links", "link period from to flow_mw delivered_mw price_per_mwh"),
        ("Outages", "lost period fills emergency_limit_mw price_per_mwh"),
    ):
        assert [cell.value for cell in openpyxl.load_workbook(path)[sheet][1]] == columns.split()
    assert engine.load_case(case.with_suffix(".xlsx")) == engine.load_case(case)


def test_tables_keep_their_columns_in_order(tmp_path):
    path = tmp_path / "out.csv"
    for arguments, columns in (
        (("solve", CASE), REPORT_COLUMNS.format("cost_usd_per_h")),
        (("solve", DATA / "formats" / "case_1.json"), REPORT_COLUMNS.format("cost_usd")),
        (("trials", CASE, "--runs", 1), "case method seed status cost seconds seconds_to_best"),
        (("grade", ATTEMPT), GRADE_COLUMNS),
    ):
        assert command(*arguments, "--csv", path).code == 0
        assert starts_with(path, columns)


def test_a_workbook_report_keeps_its_sheets_of_lines_and_buses(tmp_path):
    assert command("solve", NETWORKED_DAY, "--csv", tmp_path / "out.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    for sheet, columns in (
        ("Report", REPORT_COLUMNS.format("cost_usd")),
        ("Lines", "line period from to flow_mw limit_mw price_per_mwh"),
        ("Buses", "bus period load_mw price_per_mwh"),
    ):
        assert [cell.value for cell in book[sheet][1]][: len(columns.split())] == columns.split()


def test_the_json_keeps_every_key_that_a_whole_case_gave():
    released = json.loads((DATA / "formats" / "result_3.json").read_text("utf-8"))
    solved = command("solve", WHOLE_CASE, "--solver", "exact", "--json").json
    assert released.keys() <= solved.keys()
    assert released["accounts"][0].keys() <= solved["accounts"][0].keys()
    assert released["outage_prices"][0][0].keys() <= solved["outage_prices"][0][0].keys()
    for key in ("outputs_mw", "flows_mw", "link_flows_mw", "bus_shed_mw", "stored_mwh"):
        assert list(map(len, solved[key])) == list(map(len, released[key]))


def test_a_whole_cases_workbooks_keep_every_sheet_and_column(tmp_path):
    case = engine.load_case(WHOLE_CASE)
    result = engine.solve(case, engine.Settings(solver="exact"))
    engine.save_case(case, tmp_path / "case_3_whole.xlsx")
    engine.save_report(result, tmp_path / "report_3.xlsx")
    for name in ("case_3_whole.xlsx", "report_3.xlsx"):
        now = openpyxl.load_workbook(tmp_path / name)
        for sheet in openpyxl.load_workbook(DATA / "formats" / name):
            released = next(sheet.values)
            assert next(now[sheet.title].values)[: len(released)] == released


def test_the_table_of_skills_keeps_its_columns(tmp_path):
    attempt, path = DATA / "formats" / "attempt_3_steps.json", tmp_path / "skills.csv"
    assert command("grade", attempt, "--skills", path).code == 0
    lines = path.read_text("utf-8-sig").splitlines()
    assert lines[0] == "Trainee,storage"
    assert lines[3].startswith("Drill,Hardest step,Went wrong,Attempts,What happened")


def test_the_parts_of_a_case_keep_their_attributes():
    case = engine.load_case(WHOLE_CASE)
    for part, names in (
        (case.buses[0], "name load_mw"),
        (case.lines[0], "name from_bus to_bus reactance_pu limit_mw shift_deg online"),
        (case.lines[0], "emergency_limit_mw"),
        (case.links[0], "name from_bus to_bus max_mw min_mw efficiency online"),
        (case.pollutants[0], "name measure price cap"),
        (case.units[0].emissions[0], "pollutant rate exp per_start"),
        (case.units[1].cost_pieces[0], "from_mw to_mw cost valve fuel"),
        (case.units[3].storage, "capacity_mwh min_mwh initial_mwh final_mwh inflow_mw"),
        (case.units[3].storage, "charge_efficiency discharge_efficiency loss_per_hour"),
    ):
        assert missing(names, dir(part)) == []


@pytest.mark.parametrize("version", ["1", "2", "3_whole"])
def test_a_released_case_is_still_written_as_it_was(tmp_path, version):
    sample = DATA / "formats" / f"case_{version}.json"
    engine.save_case(engine.load_case(sample), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == sample.read_bytes()
