"""The flags, keys and columns for stores, pollutants and shedding."""

import csv
import json

import numpy as np
import pytest

from engine import save_case
from engine.locations import EXAMPLES
from scripts.fleets import with_whole_run_rules
from tests.support import DATA, command, make, random_networked_day, unit

SIX = EXAMPLES / "emission_6.json"


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """It has lines, stores, a cap and load that must be shed."""
    path = tmp_path_factory.mktemp("day") / "day.json"
    save_case(with_whole_run_rules(random_networked_day(0), 0), path)
    return path, "--shed-price", 35


def test_a_cap_and_a_price_take_the_place_of_the_cases_own():
    capped = command("solve", SIX, "--cap", "nox=0.2", "--json").json
    assert (capped["cost"], capped["emissions"]) == (
        pytest.approx(610.9788, abs=1e-4),
        {"NOx": pytest.approx(0.2)},
    )
    price = f"NOx={capped['cap_prices']['NOx']}"
    priced = command("solve", SIX, "--emission-price", price, "--json").json
    assert priced["outputs_mw"] == pytest.approx(capped["outputs_mw"], abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (("solve", SIX, "--cap", "CO2=5"), 'no pollutant is called "CO2". The case has NOx'),
        (("solve", SIX, "--cap", "5"), "--cap takes NAME=CAP"),
        (("solve", SIX, "--emission-price", "NOx=-5"), "cannot be below 0"),
        (("front", EXAMPLES / "gaing_6.json"), "has no emissions"),
        (("front", SIX, "--pollutant", "SO2"), "The case has NOx"),
    ],
)
def test_a_wrong_name_or_figure_is_refused(arguments, says):
    ran = command(*arguments)
    assert (ran.code, says in ran.err) == (2, True), ran.err


@pytest.mark.parametrize(
    ("path", "cleanest", "cheapest"),
    [(SIX, 0.194203, 600.1114), (DATA / "emission_10.json", 3932.243, 111_497.63)],
)
def test_the_front_runs_from_the_published_cleanest_to_the_cheapest(
    path, cleanest, cheapest, tmp_path
):
    points = command("front", path, "--points", 6, "--json", "--csv", tmp_path / "f.csv").json[
        "points"
    ]
    amounts, costs = [one["emissions"]["NOx"] for one in points], [one["cost"] for one in points]
    assert (amounts[0], costs[-1]) == pytest.approx((cleanest, cheapest), rel=1e-6)
    assert (np.diff(amounts) > 0).all()
    assert (np.diff(costs) < 0).all()
    rows = list(csv.DictReader((tmp_path / "f.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["cost"]) for row in rows] == costs
    assert len(command("front", path, "--points", 3).out.splitlines()) == 4


@pytest.mark.parametrize("name", ["report.csv", "report.xlsx", "result.json"])
def test_check_audits_a_report_with_its_levels_and_its_shedding(day, name, tmp_path):
    report = tmp_path / name
    solved = command("solve", *day, "--json", "--csv", tmp_path / name.replace("json", "csv"))
    if name.endswith("json"):
        report.write_text(solved.out)
    found, checked = solved.json, command("check", day[0], report, *day[1:], "--json").json
    assert sum(found["shed_mw"]) > 1
    assert np.sum(found["bus_shed_mw"], axis=1) == pytest.approx(found["shed_mw"])
    assert (checked["status"], checked["cost"]) == ("feasible", pytest.approx(found["cost"]))
    assert found["stored_mwh"][0][0] is found["stored_prices"][0][0] is None
    assert checked["stored_mwh"][-1][-1] == pytest.approx(found["stored_mwh"][-1][-1])


def test_check_does_not_believe_a_level_that_the_outputs_do_not_give(day, tmp_path):
    found = command("solve", *day, "--json").json
    found["stored_mwh"][2][-1] += 500
    (path := tmp_path / "result.json").write_text(json.dumps(found))
    ran = command("check", day[0], path, *day[1:], "--json")
    assert (ran.code, {one["kind"] for one in ran.json["violations"]}) == (3, {"storage"})


def test_an_impossible_case_offers_shedding_only_where_it_might_help(tmp_path):
    save_case(make(50, unit("A", 20, 100)), path := tmp_path / "case.json")
    assert "add --shed-price 1000" in command("solve", path, "--demand", 130).out
    assert "--shed-price" not in command("solve", path, "--demand", 10).out
    assert "sheds 30 MWh" in command("solve", path, "--demand", 130, "--shed-price", 1000).out
    assert {"shed_mw", "emissions", "stored_mwh"}.isdisjoint(command("solve", path, "--json").json)
