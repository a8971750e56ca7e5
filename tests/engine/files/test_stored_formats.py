"""Files as released versions wrote them. Never change these samples; add new ones beside them."""

import json

import pytest

from engine import load_case
from engine.files.reports.kept import load_kept
from engine.schema.plain_data import case_to_dict
from engine.training.attempt import load_attempt
from engine.training.drill import EVENT_KINDS
from engine.training.drill_file import drill_to_dict, load_drill
from engine.training.live.scoring import grade_shift
from engine.training.marking import mark
from engine.training.scoring import grade
from tests.support import DATA, OPTIMA, command, example, make, unit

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


def stored(name):
    return json.loads((FORMATS / name).read_text("utf-8"))


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize(
    "name", ["case_3_whole", "case_1_names", "case_4_reserves", "case_4_fuels"]
)
def test_a_case_keeps_every_key_and_every_name(name, suffix):
    assert case_to_dict(load_case(FORMATS / f"{name}.{suffix}")) == stored(f"{name}.json")


@pytest.mark.parametrize(
    ("case", "dispatch", "cost"),
    [
        ("case_3_whole.json", "report_3.csv", 75393.4973),
        ("case_3_whole.json", "report_3_semicolons.csv", 75393.4973),
        ("case_3_whole.json", "report_3.xlsx", 75393.4973),
        ("case_3_whole.json", "result_3.json", 75393.4973),
        ("case_1_names.json", "report_1_names.csv", 30 * (10 + 11 + 12) + 10 * 13),
    ],
)
def test_a_released_report_still_passes_its_check(case, dispatch, cost):
    checked = command("check", FORMATS / case, FORMATS / dispatch, "--json")
    assert (checked.code, checked.err) == (0, "")
    assert checked.json["cost"] == pytest.approx(cost, abs=1e-4)


def test_a_kept_result_keeps_its_stores_its_shedding_and_its_links():
    kept, data = load_kept(FORMATS / "kept_1_whole.json"), stored("kept_1_whole.json")
    assert kept.case == load_case(FORMATS / "case_3_whole.json")
    assert (kept.status, kept.cost) == ("optimal", pytest.approx(75393.4973))
    assert kept.audit.facts.shed_mw.tolist() == data["bus_shed_mw"]
    assert kept.audit.facts.link_flows_mw.tolist() == data["link_flows_mw"]
    assert kept.audit.stored_mwh[:, 3] == pytest.approx([10.301638, 5])


def test_a_kept_result_keeps_what_one_bus_sheds():
    kept = load_kept(FORMATS / "kept_1_shed.json")
    assert (kept.status, kept.cost) == ("optimal", pytest.approx(23475.2268))
    assert kept.audit.shed_mw == pytest.approx([0, 23.7672])


@pytest.mark.parametrize("name", ["drill_3_stores.json", "drill_3_live.json"])
def test_a_drill_of_format_3_keeps_every_key(name):
    assert drill_to_dict(load_drill(FORMATS / name)) == stored(name)


def test_an_exam_keeps_the_outputs_that_were_not_yet_committed():
    exam = load_attempt(FORMATS / "attempt_3_exam.json")
    assert exam.drill == load_drill(FORMATS / "drill_3_stores.json")
    assert (exam.is_running_exam, exam.trainee, exam.seconds_used) == (True, "Trainee 1", 42)
    assert exam.moves == ((270, 0, 0, 0),)
    assert exam.outputs_now_mw().tolist() == [274.944, 0, 0, 15.056]


def test_an_attempt_with_stores_keeps_its_score_its_verdict_and_its_skills():
    attempt = load_attempt(FORMATS / "attempt_3_steps.json")
    for one in (attempt, mark(attempt).attempt):
        assert (one.score, one.passed, one.skills) == (67.6, False, (("storage", 67.6),))


def test_an_attempt_of_format_4_keeps_its_score():
    attempt = load_attempt(FORMATS / "attempt_4.json")
    assert (attempt.old_rules, grade(attempt).score) == (False, 2.2)
