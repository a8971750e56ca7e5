import pytest

from engine import Settings, load_case
from gui.dispatch.summary import Summary
from gui.dispatch.views.sheet.page import SheetPanel
from gui.document.review import draft_of
from tests.gui.dispatch.test_planning import enter, go, reopen
from tests.gui.driving import Key, settle, shown_column, solve
from tests.support import unit

WEEK = {
    "start_time": "2027-03-01T00:00",
    "period_hours": 12,
    "demand_mw": [50] * 14,
    "units": [
        unit("Coal", 0, 100, (0, 10)),
        unit("Hydro", 0, 14, (0,), max_energy_mwh=700, energy_per="week"),
    ],
}


def water_mwh(result):
    return pytest.approx(12 * result.outputs_mw[:, 1].sum(), abs=1e-4)


@pytest.mark.slow
def test_a_weeks_water_is_shared_and_what_is_kept_comes_back(qtbot, window, user, tmp_path):
    window.solving.settings = Settings(solver="exact")
    window.document.start(draft_of(WEEK))
    user.will(lambda dialog: dialog.accept_button.click())
    window.planner.take_day.trigger()
    assert water_mwh(settle(qtbot, window)) == 100
    user.will(tmp_path / "monday.json")
    window.files.save()
    hydro = load_case(tmp_path / "monday.json").units[1]
    assert (hydro.max_energy_mwh, hydro.energy_kept_mwh) == (700, 600)
    reopen(qtbot, window, tmp_path / "monday.json")

    def keep_less(dialog):
        shown = [shown_column(dialog.keeping.view, n) for n in (1, 2, 3)]
        assert shown == [["600.0"], ["5"], ["500"]]
        enter(dialog.keeping.view, 0, 3, "450")

    def keep_nothing(dialog):
        dialog.saves.setChecked(False)
        dialog.keeping.keeps.click()

    assert water_mwh(go(qtbot, window, user, Key.Key_F7, keep_less)) == 150
    wednesday = go(qtbot, window, user, Key.Key_F7, keep_nothing)
    assert water_mwh(wednesday) == 14 * 24
    assert wednesday.case.units[1].max_energy_mwh == 700


def test_reserve_with_no_water_behind_it_is_warned_of(qtbot, window):
    units = [WEEK["units"][0], WEEK["units"][1] | {"energy_before_mwh": 700}]
    window.solving.settings = Settings(solver="exact")
    window.document.start(
        draft_of(WEEK | {"units": units, "demand_mw": [50, 95], "reserve_mw": 12})
    )
    solve(qtbot, window)
    for text in (window.findChild(Summary).remark, window.findChild(SheetPanel).warning):
        assert "Hydro has too little energy" in text.said
        assert "the reserve is 7 MW short at 1 Mar 12:00" in text.said
