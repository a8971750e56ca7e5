import json

import pytest
from PySide6.QtWidgets import QApplication

from engine.schema.plain_data import case_to_dict
from engine.studies.replanning import Events, replanned
from gui.document.review import draft_of
from tests.gui.driving import open_example, settle, shown_column, solve, study, view
from tests.support import unit

METERS = "Time\tBase\t<b>Peaker\n13:00\t80\t0\n14:00\t0\t80\n15:00\t0\t80\n"


@pytest.fixture
def planned(qtbot, window, tmp_path):
    units = [
        unit("Base", 10, 100, (0, 20), can_stop=True),
        unit("<b>Peaker", 5, 100, (100, 50), can_stop=True, p_prev_mw=0),
    ]
    case = {"start_time": "2027-07-14T13:00", "demand_mw": [80, 98, 70], "units": units}
    (tmp_path / "case.json").write_text(json.dumps(case))
    window.files.open(tmp_path / "case.json")
    solve(qtbot, window)
    return window


def finish(qtbot, page):
    qtbot.waitUntil(lambda: not page.worker.is_busy, timeout=60_000)


def test_a_single_dispatch_is_offered_neither_study(qtbot, window):
    open_example(window, "gaing_6")
    settle(qtbot, window)
    assert not {"Stress", "Actual against best"} & set(view(window, "Studies").offered)


@pytest.mark.slow
def test_the_stress_test_shows_scenarios_down_and_hours_across(qtbot, planned, user, tmp_path):
    page = study(planned, "Stress")
    page.load_up.setValue(10)
    page.run_button.click()
    finish(qtbot, page)
    assert page.lead.toPlainText().startswith("If Base trips at 14:00, 98 MW of load cannot be")
    assert shown_column(page.table, 0)[1:] == ["Load 10% higher", "Load 5% lower", "Base trips"]
    assert shown_column(page.table, 3) == ["✓", "−7.8", "✓", "−98"]
    user.will(tmp_path / "stress.csv")
    page.export.click()
    assert "load lost,7.8," in (tmp_path / "stress.csv").read_text()
    tabs = view(planned, "Studies")
    tabs.offer("Trade-off", True)
    QApplication.processEvents()
    assert len({tabs.buttons[title].y() for title in tabs.offered}) == 1


@pytest.mark.slow
def test_pasted_meters_are_reviewed_and_a_trip_can_be_unticked(qtbot, planned, user, tmp_path):
    page = study(planned, "Actual against best")
    QApplication.clipboard().setText(METERS)
    page.paste.click()
    finish(qtbot, page)
    assert page.text.toPlainText().startswith(
        "The run cost 9,800 $. The best plan found costs 9,800"
    )
    (trip,) = page.trip_menu.actions()
    assert (trip.text(), trip.isChecked()) == ("Base 14:00–16:00", True)
    trip.trigger()
    finish(qtbot, page)
    reason = "<b>Peaker ran 14:00–16:00 in place of Base: 5,000 $"
    assert reason in page.text.toPlainText()
    QApplication.clipboard().setText("nothing of use")
    user.will("OK")
    page.paste.click()
    assert reason in page.text.toPlainText()
    user.will(tmp_path / "review.csv")
    page.export.click()
    assert "Base,best,80,80,80" in (tmp_path / "review.csv").read_text()


@pytest.mark.slow
def test_a_day_that_was_planned_again_is_stressed_from_then_on(qtbot, planned):
    document = planned.document
    audit = planned.solving.standing.answer(0).audit
    made = replanned(document.case, audit, Events(period=2), document.trip_record)
    document.edit("re-planning", draft_of(case_to_dict(made.case)), made.record)
    solve(qtbot, planned)
    page = study(planned, "Stress")
    page.run_button.click()
    finish(qtbot, page)
    assert page.lead.toPlainText().startswith("If Base trips at 15:00, 70 MW of load cannot be")
    assert [page.table.isColumnHidden(column) for column in (2, 3, 4)] == [True, True, False]


@pytest.mark.slow
def test_the_stress_table_opens_on_the_period_of_its_lead(qtbot, window):
    demands_mw = [50] * 40 + [99] + [50] * 7
    window.document.start(draft_of({"demand_mw": demands_mw, "units": [unit("G", 10, 100)]}))
    solve(qtbot, window)
    page = study(window, "Stress")
    page.run_button.click()
    finish(qtbot, page)
    assert "in period 41" in page.lead.toPlainText()
    assert page.table.viewport().rect().contains(page.table.visualRect(page.model.index(0, 42)))
