"""Files as released versions wrote them. Never change these samples; add new ones beside them."""

import json

import pytest

from engine import load_case
from engine.files.reports.kept import load_kept
from engine.model.plain_data import case_to_dict
from engine.training.attempt import load_attempt
from engine.training.drill import EVENT_KINDS
from engine.training.drill_file import load_drill
from engine.training.live.scoring import grade_shift
from engine.training.marking import mark
from engine.training.scoring import grade
from tests.support import DATA, OPTIMA, example, make, unit

FORMATS = DATA / "formats"


@pytest.mark.parametrize("name", ["case_1.json", "case_1.xlsx"])
def test_a_case_of_format_1_opens_whole(name):
    pieces = [
        {"from_mw": 10, "to_mw": 50, "cost": [5, 9], "fuel": "gas"},
        {"from_mw": 50, "to_mw": 120, "cost": [1, 9.5], "valve": [20, 0.08]},
    ]
    expected = make(
        [120, 150],
        unit(
            "Zoned",
            20,
            100,
            [50, 8, 0.01, 1e-6],
            valve=[30, 0.06],
            zones_mw=[[40, 55]],
            p_prev_mw=60,
            ramp_up_mw=30,
            ramp_down_mw=25,
        ),
        unit("Two fuels", 10, 120, cost_pieces=pieces, reserve_max_mw=35),
        unit("Spare", -5, 40, online=False),
        reserve_mw=[10, 20],
        period_hours=0.5,
        name="Every key",
        sources=["Made up"],
        loss={
            "B": [[1e-4, 1e-5, 0], [1e-5, 2e-4, 0], [0, 0, 3e-4]],
            "B0": [0.001, 0, 0],
            "B00": 0.1,
        },
    )
    assert load_case(FORMATS / name) == expected


def test_a_drill_of_format_1_opens_whole():
    drill = load_drill(FORMATS / "drill_1.json")
    assert {event.kind for step in drill.steps for event in step.events} == set(
        list(EVENT_KINDS)[:7]
    )
    assert drill.forecast_mw == [880, 1040, 1130, 1180, 1100, 1060, 1150, 960]


def test_an_attempt_of_format_1_keeps_its_score():
    """One best move, one with a first hint, and one 10 MW short: (100 + 95 + 10) / 3."""
    assert grade(load_attempt(FORMATS / "attempt_1.json")).score == 68.3


@pytest.mark.parametrize("name", ["case_2.json", "case_2.xlsx"])
def test_a_case_of_format_2_opens_whole(name):
    case = load_case(FORMATS / name)
    assert case_to_dict(case) == json.loads((FORMATS / "case_2.json").read_text("utf-8"))
    assert (case.units[1].required_mw, case.lines[0].shift_deg) == ((10, 0), 1)


def test_a_live_attempt_of_format_2_keeps_its_drill_and_its_score():
    attempt = load_attempt(FORMATS / "attempt_2.json")
    assert attempt.drill == load_drill(FORMATS / "drill_2.json")
    assert grade_shift(attempt).score == pytest.approx(80.9, abs=0.2)


def test_a_kept_result_of_format_1_opens_whole_and_is_audited_again(tmp_path):
    kept = load_kept(FORMATS / "kept_1.json")
    assert (kept.case, kept.status, kept.solver, kept.seed) == (
        example("fan_mcdonald_5"),
        "optimal",
        "iia-mu",
        1,
    )
    assert kept.cost == pytest.approx(OPTIMA["fan_mcdonald_5"])
    data = json.loads((FORMATS / "kept_1.json").read_text("utf-8"))
    data["outputs_mw"][0][0] -= 50
    (tmp_path / "edited.json").write_text(json.dumps(data))
    assert load_kept(tmp_path / "edited.json").audit.violations


@pytest.mark.parametrize("name", ["case_3.json", "case_3.xlsx"])
def test_a_case_of_format_3_opens_whole(name):
    assert load_case(FORMATS / name) == make(50, unit("A"), left_out=["A levy.", "=A store."])


def test_a_live_attempt_of_format_3_keeps_its_drill_its_score_and_its_verdict():
    attempt = load_attempt(FORMATS / "attempt_3.json")
    assert attempt.drill == load_drill(FORMATS / "drill_3.json")
    assert (attempt.drill.has_tie, attempt.orders[-1].kind) == (True, "shed")
    marked = mark(attempt).attempt
    assert (marked.score, marked.passed) == (pytest.approx(attempt.score, abs=0.2), False)


@pytest.mark.parametrize("name", ["case_3_stores.json", "case_3_stores.xlsx"])
def test_a_case_of_format_3_keeps_its_stores_budgets_and_pollutants(name):
    case = load_case(FORMATS / name)
    assert case_to_dict(case) == json.loads((FORMATS / "case_3_stores.json").read_text("utf-8"))
    assert (case.stores[1].inflow_mw, case.caps[0].cap, case.shed_price) == ((1, 2), 500, 900)
