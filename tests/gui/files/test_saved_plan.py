"""Cheap costs 10 $/MWh up to 100 MW. Dear costs 20, and 50 $ to start. The load is 80, then 130."""

import json

import pytest

from engine import Settings, check, limits, load_case, save_case
from gui.document.standing import State
from tests.gui.driving import CONTROL, Key, open_example, press, settle, solve, texts_in
from tests.support import DATA, make, unit

CASE = make(
    [80, 130],
    unit("Cheap", 0, 100, [0, 10]),
    unit("Dear", 10, 100, [0, 20], can_stop=True, start_cost=50, p_prev_mw=0),
)
BEST = 10 * 180 + 20 * 30 + 50
SAMPLE = DATA / "formats" / "case_4_plan.json"


@pytest.fixture
def path(tmp_path, window):
    window.solving.settings = Settings(solver="exact")
    save_case(CASE, tmp_path / "day.json")
    window.files.open(tmp_path / "day.json")
    return tmp_path / "day.json"


def status(window):
    return window.statusBar().currentMessage()


def open_edited(qtbot, window, path, edit):
    data = json.loads(SAMPLE.read_text())
    edit(data)
    path.write_text(json.dumps(data))
    window.files.open(path)
    return settle(qtbot, window)


def rename(window):
    window.document.edit("renaming", window.document.draft.with_settings(name="Other"))


def test_a_solved_schedule_is_saved_with_its_plan_and_reopens_solved(
    qtbot, window, open_window, path
):
    solve(qtbot, window)
    assert window.isWindowModified()
    press(window, Key.Key_S, CONTROL)
    assert status(window).endswith("with its plan")
    assert not window.isWindowModified()
    assert path.read_text() == SAMPLE.read_text()
    assert load_case(path) == CASE

    later = open_window()
    result = settle(qtbot, later)
    assert (result.cost, result.status, later.solving.runs) == (pytest.approx(BEST), "optimal", [])
    assert [one.energy_up for one in result.prices] == pytest.approx([10, 20])
    assert "This is the saved plan" in " ".join(texts_in(later.dispatch))
    assert "Saved plan" in texts_in(later.dispatch)
    later.solving.settings = Settings(solver="exact")
    solve(qtbot, later)
    assert not later.document.is_modified


def test_a_rolled_run_reopens_with_the_prices_of_its_windows(qtbot, window, open_window, tmp_path):
    save_case(load_case(DATA / "formats" / "case_4_prices.json"), path := tmp_path / "run.json")
    window.files.open(path)
    window.solving.settings = Settings(solver="exact", rolling_hours=(2, 1))
    solve(qtbot, window)
    prices = window.solving.result.prices
    press(window, Key.Key_S, CONTROL)
    assert "prices" in json.loads(path.read_text())["plan"]
    later = open_window()
    assert settle(qtbot, later).prices == prices
    assert not later.document.is_modified


def test_nothing_that_a_file_claims_for_its_plan_is_believed(qtbot, window, path):
    claims = {"outputs_mw": [[80, 0], [90, 40]], "cost": 1, "lower_bound": 1e9, "status": "optimal"}
    result = open_edited(qtbot, window, path, lambda data: data["plan"].update(claims))
    assert (result.cost, result.lower_bound) == pytest.approx((BEST + 100, BEST))
    assert window.solving.standing.state == State.FOUND


def test_a_plan_follows_its_units_by_name(qtbot, window, path):
    result = open_edited(qtbot, window, path, lambda data: data["units"].reverse())
    assert result.outputs_mw.tolist() == [[0, 80], [30, 100]]


def test_a_plan_that_now_breaks_a_rule_is_shown_as_that(qtbot, window, path):
    result = open_edited(qtbot, window, path, lambda data: data.update(demand_mw=[80, 140]))
    assert [one.kind for one in result.audit.violations] == ["balance"]
    assert "1 violation of the case's rules" in status(window)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"demand_mw": [80, 90, 70]}, "has 2 periods, but the case has 3"),
        ({"units": [unit("Cheap", 0, 200)]}, "It has 2 units, and the case 1"),
        ({"plan": "tomorrow"}, "needs a list"),
        ({"plan": {"outputs_mw": [[80, 0], [100, float("nan")]]}}, "Output 2"),
    ],
)
def test_a_case_opens_without_a_plan_that_does_not_fit(qtbot, window, path, change, cause):
    assert open_edited(qtbot, window, path, lambda data: data.update(change)) is None
    assert status(window).startswith("The saved plan no longer fits the case")
    assert cause in status(window)
    assert window.document.case is not None


def test_a_plan_waits_until_the_cases_problems_are_mended(qtbot, window, path):
    assert open_edited(qtbot, window, path, lambda data: data.update(period_hours=-1)) is None
    assert "once the case's problems are mended" in status(window)
    window.document.edit("mending", window.document.draft.with_settings(period_hours=1.0))
    assert settle(qtbot, window).cost == pytest.approx(BEST)


def test_closing_asks_about_a_new_plan_but_not_about_an_examples(qtbot, window, user, path):
    solve(qtbot, window)
    user.will("Cancel", "Discard")
    assert not window.close()
    assert user.seen == ["Save the new plan with “day”?"]
    open_example(window, "fan_mcdonald_5")
    window.document.start(
        window.document.draft.with_table("periods", window.document.draft.periods * 2)
    )
    assert solve(qtbot, window).case.periods == 2
    assert not window.document.is_modified


def test_a_plan_of_an_earlier_case_is_not_saved(qtbot, window, path):
    solve(qtbot, window)
    window.document.edit("longer", window.document.draft.with_settings(period_hours=2.0))
    window.files.save()
    assert "without a plan, as the case has changed" in status(window)
    assert "plan" not in json.loads(path.read_text())
    assert json.loads(path.read_text())["format"] == 2


def test_a_dispatch_that_breaks_a_rule_does_not_replace_the_plan(qtbot, window, path):
    open_edited(qtbot, window, path, dict)
    window.solving.show_audited(check(CASE, [[0, 0], [0, 0]]))
    assert not window.document.is_modified
    window.files.save()
    assert path.read_text() == SAMPLE.read_text()


def test_a_plan_never_makes_a_file_too_large_to_open(qtbot, window, path, monkeypatch):
    solve(qtbot, window)
    monkeypatch.setattr(limits, "JSON_BYTES", path.stat().st_size + 10)
    window.files.save()
    assert "without its plan" in status(window)
    assert load_case(path) == CASE


def test_a_crash_keeps_the_plan_which_is_written_only_once(
    qtbot, home, window, open_window, user, path
):
    solve(qtbot, window)
    window.recovery.write()
    (plan_file,) = home.glob("recovery/*.plan")
    written = plan_file.stat().st_ino
    rename(window)
    window.recovery.write()
    window.document.undo_stack.undo()
    window.recovery.write()
    assert plan_file.stat().st_ino == written
    for left in (plan_file, plan_file.with_suffix(".json")):
        left.with_stem("crashed").write_bytes(left.read_bytes())

    later = open_window()
    user.will("Restore them")
    later.recovery.offer()
    assert settle(qtbot, later).cost == pytest.approx(BEST)
    assert list(home.glob("recovery/crashed.*")) == []
