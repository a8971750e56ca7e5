import json
import subprocess
import sys

import pytest

from engine import save_case
from engine.locations import EXAMPLES, ROOT
from tests.support import OPTIMA, command, make, unit

FIFTEEN = EXAMPLES / "lee_breipohl_15.json"
KEYS = {
    "status",
    "cost",
    "units",
    "outputs_mw",
    "loss_mw",
    "reserve_mw",
    "marginal_price",
    "reserve_price",
    "lower_bound",
    "violations",
    "reasons",
    "solver",
    "seed",
    "seconds",
    "seconds_to_best",
}


@pytest.mark.slow
def test_the_program_prints_only_json_and_never_imports_qt():
    program = [
        sys.executable,
        "-X",
        "importtime",
        ROOT / "main.py",
        "solve",
        FIFTEEN,
        "--prove",
        "--json",
    ]
    ran = subprocess.run(program, capture_output=True, text=True, check=True)
    answer = json.loads(ran.stdout)
    assert answer.keys() >= KEYS
    assert (answer["status"], answer["solver"]) == ("optimal", "iia-mu")
    assert answer["cost"] == pytest.approx(OPTIMA["lee_breipohl_15"], abs=0.01)
    assert "PySide6" not in ran.stderr


def test_the_table_is_readable_and_says_best_found_without_a_proof():
    lines = command("solve", FIFTEEN).out.splitlines()
    assert {"Cost: 32,544.97 $/h", "Status: best found"} <= set(lines)
    assert next(line for line in lines if line.startswith("G5")).endswith("above zone 260–335 MW")


def test_a_terminal_gets_a_progress_bar(capsys, monkeypatch):
    from engine.commands import run

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run(["solve", str(FIFTEEN)])
    assert "\r[" in capsys.readouterr().err


def test_check_audits_the_json_and_the_report_that_solve_wrote(tmp_path):
    solved = command("solve", FIFTEEN, "--csv", tmp_path / "r.csv", "--json")
    (tmp_path / "r.json").write_text(solved.out)
    for name in ("r.csv", "r.json"):
        checked = command("check", FIFTEEN, tmp_path / name, "--json")
        assert (checked.code, checked.json["cost"]) == (0, pytest.approx(solved.json["cost"]))
    short = command("check", FIFTEEN, tmp_path / "r.csv", "--demand", 2651, "--json")
    assert (short.code, short.json["violations"]) == (
        3,
        [{"kind": "balance", "unit": None, "period": 1, "mw": pytest.approx(1)}],
    )
    assert "made for a demand of 2,650 MW" in short.err
    assert (
        command("check", FIFTEEN, tmp_path / "r.csv", "--demand", 2651, "--tolerance", 2).code == 0
    )


def test_exit_codes_tell_infeasible_from_not_found(tmp_path):
    units = [unit("A", zones_mw=[[30, 70]]), unit("B", 0, 40)]
    (path := tmp_path / "c.json").write_text(
        json.dumps({"demand_mw": 65, "reserve_mw": 20, "units": units})
    )
    flags = (["--reserve", 0], ["--demand", 999], [], ["--prove"])
    assert [command("solve", path, *one).code for one in flags] == [0, 3, 4, 3]


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "absent.json"],
        ["solve", FIFTEEN, "--demand", "nan"],
        ["solve", FIFTEEN, "--seed", "-1"],
        ["trials", FIFTEEN, "--runs", "0"],
        ["convert", FIFTEEN, "out.doc"],
        ["grade", FIFTEEN],
        ["drills", FIFTEEN],
        ["solve", FIFTEEN, "--csv", FIFTEEN],
        ["solve", EXAMPLES],
        ["sovle", FIFTEEN],
    ],
)
def test_bad_input_exits_with_two_and_a_cause(arguments):
    ran = command(*arguments, "--json")
    assert ran.code == 2
    assert ran.json["error"] in ran.err


def test_a_list_of_demands_gives_lists(tmp_path):
    (path := tmp_path / "c.json").write_text(
        json.dumps({"demand_mw": [10], "period_hours": 2, "units": [unit("A")]})
    )
    answer = command("solve", path, "--json").json
    assert [answer[key] for key in ("outputs_mw", "loss_mw", "marginal_price", "cost")] == [
        [[10]],
        [0],
        [10.2],
        202,
    ]


def test_trials_run_consecutive_seeds(tmp_path):
    answer = command(
        "trials", FIFTEEN, "--runs", 3, "--seed", 5, "--csv", tmp_path / "t.csv", "--json"
    ).json
    assert [run["seed"] for run in answer["runs"]] == [5, 6, 7]
    assert answer["best"] <= answer["mean"] <= answer["worst"] < 32_544.982
    assert (answer["std"] < 0.01, answer["hit_rate"]) == (True, 1)
    assert len((tmp_path / "t.csv").read_text().splitlines()) == 4


def test_convert_joins_tables_and_prints_its_notices(tmp_path):
    (tmp_path / "u.csv").write_text("name,pmax,a,b,c\nA,100,50,8,0.01")
    (tmp_path / "z.csv").write_text("unit,from,to\nA,10,20")
    assert "--demand" in command("convert", tmp_path / "u.csv", tmp_path / "c.json").err
    ran = command(
        "convert",
        tmp_path / "u.csv",
        tmp_path / "c.json",
        "--demand",
        5,
        "--zones",
        tmp_path / "z.csv",
    )
    assert "a + b·P + c·P²" in ran.err
    line = "    " + json.dumps(unit("A", cost=[50, 8, 0.01], zones_mw=[[10, 20]]))
    assert line in (tmp_path / "c.json").read_text().splitlines()


def test_a_result_too_long_to_read_prints_its_totals_and_says_where_the_rest_is(monkeypatch):
    monkeypatch.setattr("engine.commands.results.MOST_OUTPUTS_PRINTED", 4)
    printed = command("solve", EXAMPLES / "fan_mcdonald_5.json").out
    assert "For all 5 outputs, add --csv FILE or --json." in printed
    assert ("Cost: " in printed, "Held by" in printed) == (True, False)


def day_file(path, periods=2, **more):
    path.write_text(json.dumps({"demand_mw": [50] * periods, "units": [unit("A")], **more}))
    return path


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"start_time": "2026-08-01T08:00"}, "6 Jul 2026 08:00, and the case's at 1 Aug 2026"),
        ({"start_time": "2026-07-06T08:00", "period_hours": 0.5}, "period 2 is at 6 Jul 2026 09"),
        ({"start_time": "2026-07-06T08:00+02:00"}, ""),
        ({}, ""),
    ],
)
def test_check_says_when_a_report_is_for_other_times(tmp_path, changes, words):
    july = day_file(tmp_path / "july.json", start_time="2026-07-06T08:00")
    command("solve", july, "--solver", "exact", "--csv", tmp_path / "r.csv")
    checked = command("check", day_file(tmp_path / "other.json", **changes), tmp_path / "r.csv")
    assert checked.code == 0
    assert words in checked.err
    assert ("other times" in checked.err) == bool(words)


@pytest.mark.parametrize("periods", [2, 4])
@pytest.mark.parametrize(
    "text", ["unit,period,output_mw\nA,1,50\nA,2,50\nA,3,50", "[[50], [50], [50]]"]
)
def test_check_says_when_the_periods_differ(tmp_path, periods, text):
    (tmp_path / "d.txt").write_text(text if "unit" in text else f'{{"outputs_mw": {text}}}')
    checked = command("check", day_file(tmp_path / "c.json", periods), tmp_path / "d.txt")
    assert f"has 3 periods, but the case has {periods}." in checked.err


def test_check_asks_which_of_a_papers_columns_to_audit(tmp_path):
    save_case(make(100, unit("A"), unit("B")), tmp_path / "case.json")
    (tmp_path / "paper.csv").write_text("Unit,PSO,GA\nA,60,30\nB,50,70\n")
    check = "check", tmp_path / "case.json", tmp_path / "paper.csv"
    question = command(*check).err
    assert "figures under PSO and GA. Which column holds the outputs?" in question
    assert "GA=output_mw" in question
    ran = command(*check, "--column", "GA=output_mw", "--json")
    assert (ran.code, json.loads(ran.out)["outputs_mw"]) == (0, [30, 70])
    (tmp_path / "paper.csv").write_text("Unit,PSO,GA\nA,60,\nB,40,\n")
    assert 'no column of figures headed "GA"' in command(*check, "--column", "GA=output_mw").err
    (tmp_path / "paper.csv").write_text("A,60,30\nB,50,70\n")
    assert "needs 1 column of outputs beside the units' names, but has more" in command(*check).err


@pytest.mark.parametrize(("outputs", "is_rounding"), [("33.33 66.66", True), ("33 66", False)])
def test_check_offers_a_tolerance_only_for_a_tiny_imbalance(tmp_path, outputs, is_rounding):
    save_case(make(100, unit("A"), unit("B")), tmp_path / "case.json")
    (tmp_path / "paper.txt").write_text(outputs)
    check = "check", tmp_path / "case.json", tmp_path / "paper.txt"
    ran = command(*check)
    assert (ran.code, "add --tolerance 0.1." in ran.err) == (3, is_rounding)
    assert (command(*check, "--tolerance", 0.1).code == 0) == is_rounding
