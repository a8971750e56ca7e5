"""What `solve` says of a folder of tables."""

import json

import pytest

from tests.support import command


def folder_at(path):
    path.mkdir(parents=True)
    (path / "units.csv").write_text("Name,Pmax,Cost ($/MWh),CO2\nKiln,100,10,2\n")
    (path / "load.csv").write_text("Hour,Load (MW)\n1,40\n2,60\n")
    return path


@pytest.mark.parametrize("inner", ["in", "Data", "input/csv"])
def test_a_folder_whose_name_says_nothing_gives_way_to_the_one_above(tmp_path, inner):
    command("convert", folder_at(tmp_path / "Isle v1.2" / inner), tmp_path / "case.json")
    assert json.loads((tmp_path / "case.json").read_text())["name"] == "Isle v1.2"


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_what_is_left_out_is_said_once(tmp_path, flags):
    ran = command("solve", folder_at(tmp_path / "Isle"), *flags)
    assert (ran.err if flags else ran.out + ran.err).count("change the answer") == 1
