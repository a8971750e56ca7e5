"""A case of more than a week, in the window."""

import threading

import pytest

import engine
from gui.dispatch.settings import ONE_PIECE, WINDOWS
from gui.dispatch.studies.view import STUDIES
from gui.document.standing import State
from tests.gui.dispatch.test_dates import start
from tests.gui.driving import Key, press, settle, solve, study, view
from tests.support import unit

HOURS = 8 * 24
COAL = unit("Coal", cost=(0, 10))


def choose(window, way):
    panel = window.dispatch.case_panel.settings.content
    panel.way.setCurrentIndex(panel.way.findData(way))
    return panel


@pytest.fixture
def paused_after_two_days(monkeypatch):
    def solve_until_stopped(case, settings, report, stop: threading.Event):
        def pause(frame):
            report(frame)
            if frame.reached.periods == 48:
                stop.wait(30)

        return engine.solve(case, settings, pause, stop)

    monkeypatch.setattr("gui.document.solving.solve", solve_until_stopped)


def stop_after_two_days(qtbot, window):
    press(window, Key.Key_F5)
    solving = window.solving
    qtbot.waitUntil(
        lambda: bool(solving.frame and solving.frame.reached.periods == 48), timeout=90_000
    )
    assert window.reached.text().startswith("Reached ")
    assert window.reached.text() in window.dispatch.summary.remark.said
    press(window, Key.Key_Escape)
    return settle(qtbot, window)


def test_past_a_week_it_rolls_and_is_not_sent_to_the_exact_solver(qtbot, window):
    start(window, [50] * HOURS, COAL)
    result = solve(qtbot, window)
    assert (result.windows, result.proof) == (8, None)
    assert result.cost == pytest.approx(50 * 10 * HOURS)
    assert window.solving.standing.state == State.FOUND
    view(window, "Overview")
    assert "solved in windows" in window.dispatch.convergence.plot.progress.remark


def test_the_user_may_choose_the_windows_or_one_piece(qtbot, window):
    start(window, [50] * HOURS, COAL)
    choose(window, WINDOWS).step.setValue(96)
    assert solve(qtbot, window).windows == 2
    choose(window, ONE_PIECE)
    assert solve(qtbot, window).windows is None


@pytest.mark.slow
def test_stop_keeps_the_days_that_are_done(qtbot, window, paused_after_two_days):
    start(window, [50] * HOURS, COAL)
    result = stop_after_two_days(qtbot, window)
    summary = window.dispatch.summary
    assert result.cost == pytest.approx(50 * 10 * 48)
    assert not window.solving.is_out_of_date
    assert window.document.plan is None
    assert "only the first 48 of its 192 periods" in summary.remark.said

    window.document.select_period(100)
    assert summary.remark.said.startswith("The selected period is not solved")
    assert not summary.price.isVisible()
    for title in ("Overview", "Day", "Units"):
        view(window, title)
    for title in list(STUDIES)[:-1]:
        study(window, title)


@pytest.mark.slow
def test_a_window_that_fails_keeps_the_days_before_and_offers_shedding(qtbot, window):
    slow = unit("Slow", cost=(0, 20), ramp_up_mw=0.55, ramp_down_mw=10, p_prev_mw=0)
    start(window, [50] * 96 + [150] * 96, COAL, slow)  # Slow needs four days of warning.
    choose(window, WINDOWS).look_ahead.setValue(0)
    kept = solve(qtbot, window)
    summary = window.dispatch.summary
    assert kept.case.periods == 96
    assert summary.remark.said.startswith("No dispatch was found for the window that begins")
    summary.shed.click()
    assert settle(qtbot, window).case.periods == HOURS


def test_a_study_of_many_solves_asks_for_a_shorter_case(window):
    start(window, [50] * HOURS, COAL)
    for title in ("Prices and rules", "Stress", "Actual against best", "Trials"):
        page = study(window, title)
        assert not page.run_button.isEnabled()
        assert "Take a day" in page.invitation("")
    assert study(window, "Sweep").run_button.isEnabled()
    choose(window, ONE_PIECE)
    assert study(window, "Trials").run_button.isEnabled()


@pytest.mark.slow
def test_two_rolled_runs_compare_and_the_difference_is_not_proven(qtbot, window):
    start(window, [50] * HOURS, COAL, unit("Gas", cost=(0, 30)))
    solve(qtbot, window)
    compare = study(window, "Compare")
    compare.keep.click()
    window.solving.try_case(window.document.case.with_unit(0, online=False))
    window.solving.keep_trial("switching off")
    settle(qtbot, window)
    assert compare.table.figures.rows[0][3] == pytest.approx((30 - 10) * 50 * HOURS)
    assert compare.proof.text().startswith("The difference in cost is not proven")


@pytest.mark.slow
def test_next_day_says_that_a_partial_run_is_no_plan(qtbot, window, user, paused_after_two_days):
    start(window, [50] * HOURS, COAL)
    stop_after_two_days(qtbot, window)
    user.will(lambda dialog: dialog.accept())
    press(window, Key.Key_F7)
    assert "The run on show ends early" in user.seen[-1]


def test_next_day_asks_for_a_shorter_case_than_one_that_must_roll(window, user):
    start(window, [50] * 2017, COAL)
    user.will(lambda dialog: dialog.accept())
    press(window, Key.Key_F7)
    assert user.seen[-1].startswith("Next day needs a shorter case than these 2,017 periods.")


@pytest.mark.slow
def test_a_long_run_waits_for_the_search_to_be_compiled(qtbot, window, monkeypatch):
    start(window, [50] * HOURS, COAL)
    window.solving.settings = engine.Settings()
    monkeypatch.setattr("gui.document.compiler.is_busy", lambda case=None: True)
    press(window, Key.Key_F5)
    assert window.solving.runs[-1].settings.solver == "iia-mu"
    assert window.dispatch.summary.remark.said.startswith("The search is being prepared")
    press(window, Key.Key_Escape)
    assert settle(qtbot, window) is None


def test_a_long_report_is_written_while_the_window_waits(window, user, tmp_path, monkeypatch):
    monkeypatch.setattr("gui.files.exports.MOST_ROWS_UNANNOUNCED", 1)
    start(window, [10, 20], COAL)
    window.solving.show_result(engine.check(window.document.case, [[10], [20]]))
    user.will(tmp_path / "report.csv")
    window.menus.report.trigger()
    assert ",300" in (tmp_path / "report.csv").read_text().splitlines()[-1]
