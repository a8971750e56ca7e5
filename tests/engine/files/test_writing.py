import csv
import errno
import gc
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, case_to_dict, check, load_case, save_case, save_report, solve
from engine.files.reading import Reading
from engine.files.reports.dispatch import read_dispatch
from engine.locations import EXAMPLES, ROOT
from scripts.fleets import random_fleet
from tests.support import command, damaged, example, make, unit

AWKWARD = [
    "=1+1",
    "Total",
    'Zürich; "Süd", 2',
    "-5",
    "007",
    "'quoted",
    "<b>G1",
    "B0",
    "@SUM(A1)",
    "Name",
]


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_an_example_comes_back_unchanged(tmp_path, path, suffix):
    saved, again = tmp_path / f"case{suffix}", tmp_path / "again.json"
    notes = command("convert", path, saved).err
    assert notes == "" or path.stem == "korea_140"  # Two of its published zones pass a limit.
    assert command("convert", saved, again).err == notes
    assert load_case(again) == load_case(path)


def test_a_term_that_is_cleared_from_our_workbook_is_still_noted(tmp_path):
    save_case(make(50, unit("A")), path := tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(path)
    book["Units"]["F2"] = None
    book.save(path)
    noted = command("convert", path, tmp_path / "case.json").err
    assert noted == "Note: An empty cell under Linear cost is taken as 0.\n"


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("demand_mw", [100, [100]])
@pytest.mark.parametrize("reserve_mw", [0, [5]])
def test_a_demand_of_one_period_stays_a_list_or_a_number(tmp_path, suffix, demand_mw, reserve_mw):
    case = make(demand_mw, unit("A", 0, 200, available_mw=[150]), reserve_mw=reserve_mw)
    save_case(case, tmp_path / f"case{suffix}")
    assert case_to_dict(load_case(tmp_path / f"case{suffix}"))["demand_mw"] == demand_mw


NAMES = st.sampled_from(
    [*AWKWARD, "1", "2", "Demand", "Pmax", "#1", "Base MVA", "-", "a b c d"]
) | st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6)


@settings(max_examples=120)
@given(
    st.lists(NAMES, min_size=1, max_size=4, unique=True),
    st.integers(0, 50),
    st.sampled_from([1, 1, 2, 3]),
    NAMES,
)
def test_any_case_comes_back_from_a_workbook(tmp_path, names, seed, periods, title):
    case = random_fleet(len(names), seed, periods=periods)
    units = tuple(
        replace(u, name=name, online=seed % 3 > 0)
        for u, name in zip(case.units, names, strict=True)
    )
    case = replace(case, units=units, name=title, sources=(title,), period_hours=0.25)
    save_case(case, tmp_path / "case.xlsx")
    assert load_case(tmp_path / "case.xlsx") == case


@pytest.mark.parametrize(
    ("name", "semicolons"), [("r.csv", False), ("r.csv", True), ("r.xlsx", False)]
)
@pytest.mark.parametrize("demand_mw", [123.456, [100, 140.5]])
def test_a_report_is_audited_again_to_the_same_cost(tmp_path, name, semicolons, demand_mw):
    result = solve(
        make(demand_mw, *(unit(n, -20, 50, [0, 10 + i, 0.1]) for i, n in enumerate(AWKWARD)))
    )
    save_report(result, tmp_path / name, semicolons=semicolons)
    audited = check(
        result.case, read_dispatch((tmp_path / name).read_bytes(), result.case, Reading())[0]
    )
    assert (audited.status, audited.cost) == ("feasible", pytest.approx(result.cost, abs=1e-6))


def test_in_a_report_names_stay_text_and_negative_numbers_stay_numbers(tmp_path):
    result = solve(make(10, unit("=1+1", -20, 0, [0, 50]), unit("É"), name="=case"))
    save_report(result, tmp_path / "r.csv")
    save_report(result, tmp_path / "r.xlsx")
    assert (tmp_path / "r.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["unit"], row["output_mw"]) for row in rows] == [
        ("'=1+1", "-20"),
        ("É", "30"),
        ("Total", "10"),
    ]
    assert [rows[-1][key] for key in ("case", "demand_mw", "solver", "seed", "status")] == [
        "'=case",
        "10",
        "iia-mu",
        "1",
        "feasible",
    ]
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx").active[2]
    assert [(c.value, c.data_type) for c in (cells[0], cells[2])] == [("=1+1", "s"), (-20, "n")]


def test_a_name_cannot_be_split_into_a_formula_by_another_separator(tmp_path):
    save_report(solve(make(10, unit("A;=1+1"))), tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text("utf-8").splitlines()[1].startswith('"A;=1+1",')


DISPATCHES = [
    '{"outputs_mw": [10.5, 20, 0]}',
    '{"units": ["C", "B", "A"], "outputs_mw": [0, 20, 10.5]}',
    "10.5, 20, 0",
    "10.5\n20\n0",
    "B,20\nA,10.5",
    "My plan\nUnit;Pmax;Output (MW)\nb;100;20\na;100;10,5\nTotal;200;30,5",
    "A\tB\tC\n10.5\t20\t0",
    "P1 (MW)\t10.5\nP2 (MW)\t20\nP3 (MW)\t0\nTC ($/h)\t310",
    "unit,MW\n1,10.5\n2,20\n3,0",
    "A 10.5\nB 20\nC 0",
    "name,output (kW)\nA,10500\nB,20000",
    "Name,Period,Output (MW),Unit\nA,1,10.5,MW\nB,1,20,MW",
    "Bus,Period,Generator,Output,Load (MW)\nNorth,1,A,10.5,3\nSouth,1,B,20,4",
]
THREE = make(30.5, unit("A"), unit("B"), unit("C", online=False))


@pytest.mark.parametrize("text", DISPATCHES)
def test_a_dispatch_in_the_forms_that_people_have(text):
    assert read_dispatch(text.encode(), THREE, Reading())[0].tolist() == [[10.5, 20, 0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A,10", "lacks an output for B"),
        ("A,1\nB,2\nA,3", "twice"),
        ("A,1\nB,2\nX,3", 'no unit "X"'),
        ("A,1,2\nB,3,4", "needs 1 column of outputs"),
        ('{"outputs_mw": [1, NaN, 0]}', "finite"),
        ("A,1\nB,lots", "Line 2"),
    ],
)
def test_a_doubtful_dispatch_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_dispatch(text.encode(), THREE, Reading())


@settings(max_examples=800)
@given(damaged(DISPATCHES))
def test_any_bytes_give_a_dispatch_or_a_message(content):
    try:
        assert read_dispatch(content, THREE, Reading())[0].shape == (1, 3)
    except InputError as error:
        assert str(error)


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "case.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk is full"):
        save_case(example("gaing_6"), tmp_path / "case.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("case.json", "old")]


needs_full_device = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")


@needs_full_device
@pytest.mark.filterwarnings("error")  # A file that is left open fails again when it is collected.
@pytest.mark.parametrize("sheets_that_fit", [0, 1])
@pytest.mark.parametrize("name", ["gaing_6", "korea_140"])
def test_a_workbook_with_no_room_for_its_temporary_files_leaves_nothing(
    tmp_path, monkeypatch, name, sheets_that_fit
):
    def temporary_file():
        path = Path(make_temporary_file())
        if len(list(tmp_path.glob("openpyxl.*"))) > sheets_that_fit:
            path.unlink()
            path.symlink_to("/dev/full")
        return str(path)

    make_temporary_file = openpyxl.worksheet._writer.create_temporary_file
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(openpyxl.worksheet._writer, "create_temporary_file", temporary_file)
    (tmp_path / "case.xlsx").write_text("old")
    ran = command("convert", EXAMPLES / f"{name}.json", tmp_path / "case.xlsx")
    gc.collect()
    assert (ran.code, "case.xlsx: the disk is full" in ran.err) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("case.xlsx", "old")]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
@pytest.mark.parametrize("arguments", ["solve", "trials --runs 1", "front --points 2"])
def test_each_table_says_when_the_disk_is_full(tmp_path, monkeypatch, arguments, name):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    save_case(make(50, unit("A", emissions={"CO2": {"rate": [0, 1]}})), case := tmp_path / "a.json")
    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setattr(openpyxl.worksheet._writer, "create_temporary_file", full)
    ran = command(*arguments.split(), case, "--solver", "exact", "--csv", tmp_path / name)
    assert (ran.code, f"{name}: the disk is full" in ran.err) == (2, True)
    assert list(tmp_path.iterdir()) == [case]


@needs_full_device
def test_output_that_is_sent_to_a_full_disk_is_answered_in_a_sentence():
    program = "import sys, engine.commands as commands; sys.exit(commands.run(['none', '--json']))"
    with Path("/dev/full").open("w") as full:
        ran = subprocess.run(
            [sys.executable, "-c", program], stdout=full, stderr=subprocess.PIPE, cwd=ROOT
        )
    assert ran.stderr.endswith(b"Error: Cannot write the output: the disk is full.\n")
    assert ran.returncode == 2


def test_a_read_only_file_is_not_replaced(tmp_path):
    (path := tmp_path / "case.json").write_text("old")
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        save_case(example("gaing_6"), path)
    assert path.read_text() == "old"


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's extended attributes")
def test_saving_over_a_file_keeps_its_group_and_extended_attributes(tmp_path):
    path = tmp_path / "case.json"
    path.write_text("old")
    group = 4321 if os.geteuid() == 0 else os.getgroups()[-1]
    os.chown(path, -1, group)
    os.utime(path, (0, 0))
    try:
        os.setxattr(path, "user.course", b"EE301")
    except OSError:
        pytest.skip("this disk has no extended attributes")
    save_case(example("gaing_6"), path)
    assert (path.stat().st_gid, os.getxattr(path, "user.course")) == (group, b"EE301")
    assert (load_case(path), path.stat().st_mtime > 0) == (example("gaing_6"), True)


def test_a_brief_lock_on_windows_is_waited_out(tmp_path, monkeypatch):
    lock, really_replace = PermissionError(errno.EACCES, "in use"), os.replace
    lock.winerror, locks = 32, [lock] * 2

    def replace_unless_locked(*paths):
        if locks:
            raise locks.pop()
        really_replace(*paths)

    monkeypatch.setattr(os, "replace", replace_unless_locked)
    save_case(example("gaing_6"), tmp_path / "case.json")
    assert (locks, load_case(tmp_path / "case.json")) == ([], example("gaing_6"))
