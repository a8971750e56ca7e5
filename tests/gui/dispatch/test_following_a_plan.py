"""Days that are taken from a solved run follow it, day after day."""

import json

import pytest
from PySide6.QtTest import QTest

from engine import Settings, check, load_case
from engine.files.reading import Answers
from gui.files.forecast_files import ForecastFile, remember
from tests.gui.dispatch.test_planning import go, reopen
from tests.gui.driving import Key, settle, shown_column
from tests.support import unit

LAKE_MW = [1, 2, 3, 4, 5, 6, 7]
CANAL_MW = [0, 1, 9, 2, 0, 0, 2]
TANK_MW = [3, 0, 1, 5, 0, 0, 1]
WEEK = {
    "name": "Isle",
    "start_time": "2027-03-01T00:00",
    "period_hours": 12,
    "demand_mw": [50 + day for day in range(7) for _ in range(2)],
    "units": [
        unit("Coal", 0, 100, (0, 10)),
        unit(
            "Lake", 0, 20, (0,), storage={"capacity_mwh": 900, "initial_mwh": 800, "final_mwh": 0}
        ),
        unit("Canal", 0, 20, (0,), max_energy_mwh=24 * 14, energy_per="week"),
        unit("Tank", 0, 20, (0, 1), max_energy_mwh=24 * 10),
    ],
}


@pytest.fixture
def week(qtbot, window, tmp_path):
    """The lake ends its days with 776, 728, 656, 560, 440, 296 and 128 MWh."""
    path = tmp_path / "week.json"
    path.write_text(json.dumps(WEEK))
    window.solving.settings = Settings(solver="exact")
    window.files.open(path)
    days = zip(LAKE_MW, CANAL_MW, TANK_MW, strict=True)
    outputs_mw = [[50 + n - sum(day), *day] for n, day in enumerate(days) for _ in range(2)]
    window.solving.show_result(check(window.document.case, outputs_mw))
    settle(qtbot, window)
    return path


def take(qtbot, window, user, date, look=lambda dialog: None):
    def answer(dialog):
        dialog.chooser.date.setFocus()
        dialog.chooser.date.selectAll()
        QTest.keyClicks(dialog.chooser.date, date)
        QTest.keyClick(dialog.chooser.date, Key.Key_Tab)
        look(dialog)
        dialog.accept_button.click()

    user.will(answer)
    window.planner.take_day.trigger()
    return settle(qtbot, window)


def next_day(qtbot, window, user, *, follows=True):
    """The result, and what the dialog said of the day's end."""
    said = []

    def fill(dialog):
        dialog.saves.setChecked(False)
        if not follows:
            dialog.follows.click()
        said.append(dialog.ends.text())

    return go(qtbot, window, user, Key.Key_F7, fill), said[0]


def mean_mw(result):
    return pytest.approx(result.outputs_mw[:, 1:].mean(axis=0).tolist(), abs=0.01)


@pytest.mark.slow
def test_each_day_gets_the_plans_levels_and_budgets(qtbot, window, user, week):
    def look(dialog):
        assert "Lake must end with at least 728" in dialog.ends.text()
        assert shown_column(dialog.keeping.view, 3) == ["312"]

    assert mean_mw(take(qtbot, window, user, "2027-03-02", look)) == [2, 1, 0]
    wednesday, said = next_day(qtbot, window, user)
    assert mean_mw(wednesday) == [3, 9, 1]
    assert "656" in said
    assert "what the plan of “Isle” leaves" in said
    assert mean_mw(next_day(qtbot, window, user)[0]) == [4, 2, 5]
    window.document.undo_stack.undo()
    window.solving.start()
    settle(qtbot, window)
    thursday, said = next_day(qtbot, window, user, follows=False)
    assert (thursday.case.stores[1].final_mwh, "the same as today" in said) == (656, True)


@pytest.mark.slow
def test_the_dialog_says_when_there_is_no_plan_to_follow(qtbot, window, user, week, tmp_path):
    take(qtbot, window, user, "2027-03-07")
    user.will(tmp_path / "sunday.json")
    window.files.save()
    assert "This day is not in the plan of “Isle”" in next_day(qtbot, window, user)[1]
    window.document.mark_saved()
    reopen(qtbot, window, tmp_path / "sunday.json")
    assert "No solved year or month is at hand" in next_day(qtbot, window, user)[1]


def test_a_plan_that_is_not_saved_is_saved_before_a_day_takes_its_place(qtbot, window, user, week):
    assert window.document.is_modified
    day = take(qtbot, window, user, "2027-03-04")
    assert (day.case.start_time, day.case.periods) == ("2027-03-04T00:00", 2)
    assert (load_case(week).periods, "plan" in json.loads(week.read_text())) == (14, True)


def test_the_peak_day_is_one_click_and_the_file_to_be_saved_is_named(qtbot, window, user, week):
    def look(dialog):
        assert dialog.saves.text().endswith("to “week.json”")
        dialog.chooser.peak.click()

    day = take(qtbot, window, user, "2027-03-02", look).case
    assert (day.start_time, day.demand_mw) == ("2027-03-07T00:00", (56, 56))


@pytest.mark.slow
def test_the_plans_load_gives_way_only_to_a_newer_file(qtbot, window, user, week, tmp_path):
    def give(load_mw):
        path = tmp_path / f"{load_mw}.json"
        path.write_text(json.dumps(WEEK | {"demand_mw": [load_mw] * 14}))
        remember((one["name"] for one in WEEK["units"]), ForecastFile((path,), "", Answers()))

    give(70)
    take(qtbot, window, user, "2027-03-02")
    assert next_day(qtbot, window, user)[0].case.demand_mw == (52, 52)
    give(80)
    assert next_day(qtbot, window, user)[0].case.demand_mw == (80, 80)
