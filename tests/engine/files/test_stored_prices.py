"""A rolling run reopens with the prices that its windows gave, until anything is changed."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import engine
from engine import limits
from engine.files.reports.kept import keep_result, load_kept
from engine.files.reports.plan import Plan, save_with_plan
from engine.model.validation import case_from_dict
from engine.results.result import OutagePrice, Prices
from engine.rules.audit import audit_dispatch
from engine.schema.plain_data import case_to_dict
from engine.solvers.settings import Settings
from tests.support import make, unit

SAMPLES = Path(__file__).parents[2] / "data" / "formats"
PERIODS = 2017
EVERY_KIND = Prices(
    30.0, None, 0.0, (1.5, np.nan), ((3, 2.5),), (7.0,), (20.0,), (OutagePrice(0, 1, 4.0),), (None,)
)


def with_water(periods):
    water = unit("Water", cost=(0, 10), max_energy_mwh=20 * periods)
    return make([50] * periods, water, unit("Gas", cost=(0, 30)))


@pytest.fixture(scope="module")
def year():
    case = with_water(PERIODS)
    audit = audit_dispatch(case, np.tile([20 - 1 / 3, 30 + 1 / 3], (PERIODS, 1)))
    prices = tuple(Prices(30.0 + n, 30.0, 0.0, budgets=(20.0,)) for n in range(PERIODS))
    return engine.Result(case=case, status="feasible", solver="iia-mu", audit=audit, prices=prices)


def saved(result, folder):
    path = folder / "case.json"
    assert save_with_plan(case_to_dict(result.case), path, Plan.of_result(result), None)
    return json.loads(path.read_text())


def reopened(data):
    return Plan.read(data["plan"], case_from_dict(data))


def test_a_year_is_saved_and_saved_again_with_its_prices(year, tmp_path):
    again = reopened(saved(year, tmp_path)).audited()
    assert again.prices == year.prices
    assert reopened(saved(again, tmp_path)).audited().prices == year.prices


def test_a_year_is_kept_with_its_prices(year):
    kept = load_kept(keep_result("Year", year))
    assert (kept.prices, kept.notes) == (year.prices, ())


def test_every_kind_of_price_is_stored(year, tmp_path):
    plan = reopened(saved(replace(year, prices=(EVERY_KIND,) * PERIODS), tmp_path))
    assert repr(plan.prices[-1]) == repr(EVERY_KIND)


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data["units"][1].update(cost=[0, 31]),
        lambda data: data["plan"]["outputs_mw"].__setitem__(5, [19, 31]),
        lambda data: data["plan"]["prices"]["energy_up"].pop(),
        lambda data: data["plan"].update(prices=[1]),
        lambda data: data["plan"].pop("prices"),
    ],
)
def test_an_edited_file_has_its_dispatch_but_no_prices(year, tmp_path, edit):
    edit(data := saved(year, tmp_path))
    result = reopened(data).audited()
    assert (result.status, result.prices) == ("feasible", ())
    assert "There are no prices" in result.notes[-1]


def test_prices_give_way_to_the_dispatch_in_a_full_file(year, tmp_path, monkeypatch):
    saved(replace(year, prices=()), tmp_path)
    monkeypatch.setattr(limits, "JSON_BYTES", (tmp_path / "case.json").stat().st_size + 1000)
    assert saved(year, tmp_path)["plan"].keys() == {"units", "outputs_mw", "running"}
    assert load_kept(keep_result("Year", year)).prices == ()


def test_solving_again_for_prices_is_something_to_save(year):
    assert not Plan.of_result(year).is_same_as(Plan.of(year.audit))
    assert Plan.of(year.audit).is_same_as(Plan.of_result(year))


def test_only_a_run_in_windows_stores_its_prices(tmp_path):
    case = with_water(6)
    whole = engine.solve(case, Settings(solver="exact"))
    assert "prices" not in saved(whole, tmp_path)["plan"]
    rolled = engine.solve(case, Settings(solver="exact", rolling_hours=(2, 1)))
    assert reopened(saved(rolled, tmp_path)).prices == rolled.prices


def test_the_samples_keep_their_prices():
    plan = reopened(json.loads((SAMPLES / "case_4_prices.json").read_text()))
    assert [one.energy_up for one in plan.prices] == pytest.approx([30] * 6, abs=0.1)
    path = SAMPLES / "kept_1_prices.json"
    data = json.loads(path.read_text())
    assert Plan.read(data, plan.case).prices == load_kept(path).prices == plan.prices
