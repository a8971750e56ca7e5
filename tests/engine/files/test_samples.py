"""Small tables as people type them, and real ones, through the command line."""

import json
import shlex

import numpy as np
import pytest

from engine import load_case, solve
from engine.rules.costs import costs_per_h
from tests.support import DATA, OUTSIDE, command, needs_outside

TABLES = DATA / "tables"
EXPECTED = json.loads((TABLES / "expected.json").read_text("utf-8"))


def cost_at(unit, output_mw):
    return costs_per_h([unit], np.array([[float(output_mw)]]))[0, 0]


def converted(tmp_path, *arguments):
    ran = command("convert", *arguments[:1], tmp_path / "out.json", *arguments[1:])
    assert ran.code == 0, ran.err
    return load_case(tmp_path / "out.json"), ran.err


def assert_holds(thing, wanted):
    for key, value in wanted.items():
        if key == "units":
            for unit, keys in zip(thing.units, value, strict=True):
                assert_holds(unit, keys)
        elif key == "at":
            assert {mw: cost_at(thing, mw) for mw in value} == pytest.approx(value)
        elif key == "start_after":
            assert {hours: thing.cost_to_start(float(hours)) for hours in value} == value
        else:
            assert json.loads(json.dumps(getattr(thing, key))) == value


@pytest.mark.parametrize("sample", EXPECTED, ids=lambda sample: " ".join(sample["args"]))
def test_a_sample_gives_its_case_or_its_question(sample, tmp_path, monkeypatch):
    monkeypatch.chdir(TABLES)
    if "asks" in sample:
        ran = command("convert", sample["args"][0], tmp_path / "out.json", *sample["args"][1:])
        assert (ran.code, sample["asks"] in ran.err) == (2, True), ran.err
    else:
        assert_holds(converted(tmp_path, *sample["args"])[0], sample["case"])


@needs_outside
def test_the_rts_tables_give_the_curves_of_the_librarys_day(tmp_path):
    files = ("--profile", OUTSIDE / "rts_load.csv", "--availability", OUTSIDE / "rts_wind.csv")
    window = ("--from", "2020-07-06", "--periods", 24)
    case, notes = converted(tmp_path, OUTSIDE / "rts_gen.csv", *files, *window)
    assert (case.start_time, case.periods) == ("2020-07-06T00:00", 24)
    assert case.demand_mw[0] == pytest.approx(4382.13, abs=0.005)
    assert sum(unit.available_mw is not None for unit in case.units) == 4
    assert "a store with no energy capacity, which is set off line" in notes
    units = {unit.name: unit for unit in case.units}
    assert [cost_at(units["101_CT_1"], mw) for mw in (8, 20)] == pytest.approx(
        [1085.78, 2298.06], abs=0.01
    )
    for known in load_case(OUTSIDE / "uc_rts_2020-07-06.json").units[:73]:
        if "NUCLEAR" not in known.name:
            points_mw = [known.p_min_mw, *(piece.to_mw for piece in known.curve)]
            ours = [cost_at(units[known.name], mw) for mw in points_mw]
            assert ours == pytest.approx([cost_at(known, mw) for mw in points_mw], rel=1e-4)


@needs_outside
def test_the_course_folder_opens_after_one_question(tmp_path):
    asked = command("convert", OUTSIDE / "course_day", tmp_path / "out.json")
    assert (asked.code, "disagree" in asked.err) == (2, True)
    offered = next(line for line in asked.err.splitlines() if "--column Existing_Cap_MW" in line)
    case, _ = converted(tmp_path, OUTSIDE / "course_day", *shlex.split(offered.split(": ")[0]))
    unit = next(unit for unit in case.units if unit.p_max_mw == 600)
    assert (unit.p_min_mw, unit.curve[0].cost[1]) == pytest.approx((217.2, 22.7264), abs=1e-4)


@needs_outside
def test_the_minpower_folder_keeps_its_minimum_up_time():
    result = solve(load_case(OUTSIDE / "minpower_day"))
    assert result.cost == pytest.approx(26_475)
    assert np.flatnonzero(result.audit.running[:, 0]).tolist() == [4, 5]


@needs_outside
def test_zones_headed_by_letters_and_a_fleet_between_markers(tmp_path):
    profile = ("--profile", OUTSIDE / "new_york_load.csv", "--periods", 2)
    case, _ = converted(tmp_path, OUTSIDE / "brazil_thermal.csv", *profile)
    first = case.units[0]
    assert case.demand_mw[0] == 16_469
    assert (first.p_min_mw, first.p_max_mw, first.cost[1]) == (520, 640, 31.17)
    assert first.name.startswith("ANGRA 1")
