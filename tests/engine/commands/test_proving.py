"""`solve --prove`, where the exact solver beats the search."""

import csv
import json
from dataclasses import replace

import pytest

from engine import check
from tests.support import command, unit


@pytest.fixture
def case(tmp_path, monkeypatch):
    """All 100 MW from A costs 1,000 $/h. The search is made to end at 80 and 20 MW, for 1,400."""
    units = [unit("A", cost=[0, 10], p_min_mw=0), unit("B", cost=[0, 30], p_min_mw=0)]
    (tmp_path / "two.json").write_text(json.dumps({"demand_mw": 100, "units": units}))
    monkeypatch.setattr(
        "engine.rolling.solving.solve",
        lambda case, *_: replace(check(case, [80, 20]), solver="iia-mu", seed=1),
    )
    return tmp_path / "two.json"


def test_the_printout_and_the_report_are_of_the_best(case, tmp_path):
    lines = command("solve", case, "--prove", "--csv", tmp_path / "out.csv").out.splitlines()
    assert (
        "This is the exact solver's dispatch, 400.00 $/h (29%) cheaper than IIA-MU's 1,400.00 $/h."
        in lines[:3]
    )
    assert {"Cost: 1,000.00 $/h", "Status: proven optimal"} <= set(lines)
    total = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))[-1]
    assert (float(total["cost_usd_per_h"]), total["solver"]) == (1000, "exact")


def test_the_json_is_still_the_searchs_with_the_best_under_proof(case):
    ran = command("solve", case, "--prove", "--json")
    assert (ran.json["solver"], ran.json["cost"]) == ("iia-mu", 1400)
    assert ran.json["proof"]["cost"] == pytest.approx(1000)
    assert 'under "proof"' in ran.err
