import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from engine import Settings, load_case
from gui.document.edits import with_pins
from gui.document.review import draft_of
from gui.document.tables import TABLES
from tests.gui.driving import (
    CONTROL,
    Key,
    press,
    settle,
    shown_column,
    solve,
    table,
    texts_in,
    type_into,
)
from tests.support import unit

COAL = unit("Coal", 10, 100, (0, 10), can_stop=True, prev_hours=12)
PEAKER = unit("Peaker", 10, 100, (5,), fuel="Gas", fuel_use=[0, 10], can_stop=True, prev_hours=-6)
HYDRO = unit("Hydro", 0, 5, (0,), max_energy_mwh=900, energy_per="week")
SUN = unit("Sun", 0, 20, (0,), available_mw=[0, 10, 20, 0])
MONDAY = {
    "name": "Isle",
    "start_time": "2027-03-01T00:00",
    "period_hours": 6,
    "demand_mw": [45, 65, 75, 55],
    "fuels": {"Gas": {"measure": "GJ", "price": 3}},
    "units": [COAL, PEAKER, HYDRO, SUN],
}


@pytest.fixture
def monday(qtbot, window, tmp_path):
    """Coal gives 40, 50, 50 and 50 MW. The plan is saved."""
    path = tmp_path / "monday.json"
    path.write_text(json.dumps(MONDAY))
    window.solving.settings = Settings(solver="exact")
    window.files.open(path)
    assert solve(qtbot, window).cost == pytest.approx(190 * 6 * 10)
    window.files.save()
    return path


def enter(view, row, column, text):
    view.setFocus()
    view.show_row(row, column)
    QTest.keyClick(view, Key.Key_F2)
    QTest.keyClicks(view.focusWidget(), text)
    QTest.keyClick(view.focusWidget(), Key.Key_Return)
    QApplication.processEvents()


def paste(view, text):
    QApplication.clipboard().setText(text)
    QTest.keyClick(view, Key.Key_V, CONTROL)


def go(qtbot, window, user, key, fill=lambda dialog: None, *then):
    def answer(dialog):
        fill(dialog)
        assert dialog.isVisible()
        dialog.accept_button.click()

    user.will(answer, *then)
    press(window, key)
    return settle(qtbot, window)


def reopen(qtbot, window, path):
    window.files.new()
    window.files.open(path)
    qtbot.waitUntil(lambda: window.solving.result is not None)


def trip_coal(period, back=""):
    def fill(dialog):
        dialog.start.setCurrentIndex(period)
        dialog.units.show_row(0, 1)
        QTest.keyClick(dialog.units, Key.Key_Space)
        if back:
            enter(dialog.units, 0, 2, back)

    return fill


def test_the_next_day_takes_a_pasted_load_and_a_new_price_and_spares_mondays_file(
    qtbot, window, user, monday, tmp_path
):
    def fill(dialog):
        paste(dialog.forecast.view, "125\n65\n75\n55\n")
        enter(dialog.prices, 0, 1, "4")
        totals = "Demand: 1,920 MWh, with a peak of 125 MW at 2 Mar 00:00."  # 6 h × 320 MW
        assert {"Tue 2 Mar 2027", totals} <= set(texts_in(dialog))

    saved = monday.read_bytes()
    result = go(qtbot, window, user, Key.Key_F7, fill)
    coal, peaker, hydro, sun = result.case.units
    assert (result.case.start_time, window.document.title) == (
        "2027-03-02T00:00",
        "Isle 2027-03-02",
    )
    assert (coal.p_prev_mw, coal.prev_hours, peaker.prev_hours) == (50, 36, -30)
    assert (hydro.energy_before_mwh, sun.available_mw) == (120, (0, 10, 20, 0))
    assert result.cost == pytest.approx(6 * (250 * 10 + 5 + 20 * 40))
    user.will(tmp_path / "tuesday.json")
    press(window, Key.Key_S, CONTROL)
    assert monday.read_bytes() == saved
    assert load_case(tmp_path / "tuesday.json").fuels[0].price == 4
    press(window, Key.Key_Z, CONTROL)
    assert (window.document.path, settle(qtbot, window).cost) == (monday, pytest.approx(11_400))
    assert window.files.save()  # With no word of someone else's changes.


def test_a_trip_holds_the_past_lists_the_changes_and_goes_on_into_the_next_day(
    qtbot, window, user, monday
):
    result = go(qtbot, window, user, Key.Key_F6, trip_coal(2, "06:00"))
    assert result.outputs_mw[:, :2].T.round(6).tolist() == [[40, 50, 0, 0], [0, 0, 50, 50]]
    listed = window.planner.changed_orders
    assert listed.isVisible()
    assert shown_column(listed.orders, 2) == [
        "Take Coal out of service, until 2 Mar 06:00",
        "Start Peaker, to 50 MW",
    ]
    assert "12,060.00 $ more than planned" in listed.remark.text()
    assert "Outputs at 1 Mar 12:00 are compared too" in listed.compared.text()
    listed.close()

    result = go(qtbot, window, user, Key.Key_F7)
    assert result.outputs_mw[:, 0] == pytest.approx([0, 50, 50, 50])
    assert not result.case.pinned
    assert json.loads(monday.read_text())["plan"]["outputs_mw"][3][:2] == [0, 50]


def test_a_second_new_plan_takes_a_return_a_real_output_and_a_forecast(qtbot, window, user, monday):
    go(qtbot, window, user, Key.Key_F6, trip_coal(1))
    window.planner.changed_orders.close()

    def fill(dialog):
        dialog.start.setCurrentIndex(2)
        assert dialog.units.model().index(0, 1).data() == "is out"
        assert dialog.units.model().index(0, 1).data(Qt.ItemDataRole.CheckStateRole) is None
        enter(dialog.units, 0, 2, "18:00")
        enter(dialog.units, 1, 4, "47")
        paste(dialog.forecast.view, "Time\tLoad (MW)\n2027-03-01 18:00\t60\n2027-03-02 00:00\t1\n")
        assert "It lacks 1 period" in dialog.forecast.origin.text()

    result = go(qtbot, window, user, Key.Key_F6, fill)
    assert result.outputs_mw[:, :2].T.round(6).tolist() == [[40, 0, 0, 55], [0, 47, 50, 0]]
    assert result.case.demand_mw == (45, 62, 75, 60)
    press(window, Key.Key_Z, CONTROL)
    assert not window.planner.changed_orders.isVisible()
    assert settle(qtbot, window).outputs_mw[3, 0] == 0


def test_a_past_that_breaks_a_rule_is_left_out_and_the_next_day_is_still_whole(
    qtbot, window, user, monday, tmp_path
):
    def fill(dialog):
        dialog.start.setCurrentIndex(2)
        enter(dialog.units, 0, 4, "104")

    type_into(table(window, "fuels"), 0, 2, "5")
    result = go(qtbot, window, user, Key.Key_F6, fill, "Save")
    assert "Save the whole day first?" in user.seen[-1]
    assert (load_case(monday).periods, load_case(monday).fuels[0].price) == (4, 5)
    assert (result.case.start_time, result.case.units[0].p_prev_mw) == ("2027-03-01T12:00", 104)
    assert "The plan now begins at 1 Mar 12:00" in window.planner.changed_orders.remark.text()
    assert window.document.path is None
    window.planner.changed_orders.close()
    user.will(tmp_path / "rest.json")
    window.files.save()
    reopen(qtbot, window, tmp_path / "rest.json")
    result = go(qtbot, window, user, Key.Key_F7)
    assert result.case.demand_mw == (45, 65, 75, 55)


def test_the_next_day_comes_from_the_profile_unasked_even_after_reopening(
    qtbot, window, user, monday, tmp_path
):
    days = ((day, hour) for day in (1, 2) for hour in (0, 6, 12, 18))
    rows = [f"2027-03-0{day} {hour:02}:00,{day * 20 + hour},{day}" for day, hour in days]
    (tmp_path / "week.csv").write_text("\n".join(["Time,Load (MW),Sun (MW)", *rows]))
    user.will(tmp_path / "week.csv")
    window.additions.attach("profile")
    user.will(lambda dialog: dialog.accept_button.click())
    window.planner.take_day.trigger()
    assert settle(qtbot, window).case.demand_mw == (20, 26, 32, 38)
    user.will(tmp_path / "first.json")
    window.files.save()
    window.files.open(tmp_path / "first.json")
    qtbot.waitUntil(lambda: window.solving.result is not None)
    case = go(qtbot, window, user, Key.Key_F7).case
    assert (case.demand_mw, case.units[3].available_mw) == ((40, 46, 52, 58), (2,) * 4)


def test_what_cannot_be_read_is_named_and_the_dialog_keeps_the_rest(qtbot, window, user, monday):
    def answer(dialog):
        enter(dialog.forecast.view, 0, 1, "70")
        for text in ("lots", "-3", "66"):
            enter(dialog.forecast.view, 1, 1, text)
            dialog.accept_button.click()

    user.will(answer, "OK", "OK")
    press(window, Key.Key_F7)
    assert "“Demand, MW” at 2 Mar 06:00 must be a number" in user.seen[-2]
    assert "Period 2" in user.seen[-1]
    assert settle(qtbot, window).case.demand_mw == (70, 66, 75, 55)


def test_without_a_plan_it_says_to_solve_first(window, user, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(MONDAY))
    window.files.open(tmp_path / "case.json")
    user.will("OK")
    press(window, Key.Key_F7)
    assert "Press Solve (F5)" in user.seen[-1]


def test_what_was_spent_of_a_cap_is_out_of_sight_until_there_is_some(window):
    column = TABLES["fuels"].keys.index("spent_before")
    for spent, is_hidden in (({}, True), ({"spent_before": 40}, False)):
        window.document.start(draft_of(MONDAY | {"fuels": {"Gas": {"price": 3, "cap": 9} | spent}}))
        assert table(window, "fuels").view.isColumnHidden(column) == is_hidden


@pytest.mark.parametrize("way", ["with its plan", "unsolved", "recovered"])
def test_a_reopened_new_plan_is_planned_again_from_an_earlier_hour(
    qtbot, window, user, monday, home, way
):
    go(qtbot, window, user, Key.Key_F6, lambda dialog: dialog.start.setCurrentIndex(3))
    window.planner.changed_orders.close()
    if way == "unsolved":
        dearer = TABLES["fuels"].with_texts(window.document.draft, {(0, 2): "5"})
        window.document.edit("a new price", dearer)
    if way == "recovered":
        window.recovery.write()
        (own,) = home.glob("recovery/*.json")
        own.rename(own.with_stem("crashed"))
        user.will("Restore them")
        window.recovery.offer()
    else:
        window.files.save()
        window.files.new()
        window.files.open(monday)
    solve(qtbot, window)
    result = go(qtbot, window, user, Key.Key_F6, trip_coal(1, "12:00"))
    assert result.outputs_mw[:, 0] == pytest.approx([40, 0, 50, 50])
    window.planner.changed_orders.close()
    window.files.save()
    window.files.open(monday)
    assert {pin.period for pin in window.document.trip_record.pins} == {0}


def test_the_forecasts_gas_price_takes_the_place_of_todays_until_it_is_put_aside(
    qtbot, window, user, monday
):
    table_text = "Load (MW)\tGas price ($/GJ)\n" + "125\t7\n" * 4

    def fill(dialog):
        paste(dialog.forecast.view, table_text)
        assert shown_column(dialog.prices, 1) == ["forecast"]
        dialog.forecast.reset.click()
        assert shown_column(dialog.prices, 1) == ["3"]
        paste(dialog.forecast.view, table_text)

    assert go(qtbot, window, user, Key.Key_F7, fill).case.fuels[0].price == 7


def test_a_known_return_is_shown_and_can_be_cleared_and_given_on_the_next_day(
    qtbot, window, user, monday
):
    go(qtbot, window, user, Key.Key_F6, trip_coal(1, "18:00"))
    window.planner.changed_orders.close()

    def fill(dialog):
        dialog.start.setCurrentIndex(2)
        model = dialog.units.model()
        assert model.index(0, 2).data() == "18:00"
        assert "06:00–12:00" in model.headerData(4, Qt.Orientation.Horizontal)
        dialog.units.show_row(0, 2)
        QTest.keyClick(dialog.units, Key.Key_Delete)

    assert go(qtbot, window, user, Key.Key_F6, fill).outputs_mw[3, 0] == 0
    window.planner.changed_orders.close()
    result = go(qtbot, window, user, Key.Key_F7, lambda one: enter(one.returns, 0, 1, "12:00"))
    assert result.outputs_mw[:, 0] == pytest.approx([0, 0, 50, 50])


def test_reserve_that_is_released_with_the_button_is_firm_on_the_next_day(qtbot, window, user):
    window.solving.settings = Settings(solver="exact")
    window.document.start(draft_of(MONDAY | {"reserve_mw": [0, 0, 0, 190]}))
    solve(qtbot, window)
    (release,) = (b for b in window.findChildren(QPushButton) if "Release reserve" in b.text())
    release.click()
    assert settle(qtbot, window).case.reserve_shortage_price is not None
    go(qtbot, window, user, Key.Key_F7, lambda dialog: dialog.saves.setChecked(False))
    assert window.document.case.reserve_shortage_price is None


def test_clear_pins_leaves_the_past_which_has_a_command_of_its_own(qtbot, window, user, monday):
    document = window.document
    unpin = window.dispatch.summary.unpin
    replanned = go(qtbot, window, user, Key.Key_F6, trip_coal(2)).case
    window.planner.changed_orders.close()
    assert (unpin.isVisible(), window.menus.clear_pins.isEnabled()) == (False, False)
    document.edit("pinning", with_pins(document.draft, "Peaker", {2: 60.0}))
    solve(qtbot, window)
    assert unpin.isVisible()
    unpin.click()
    assert (settle(qtbot, window).case, document.trip_record.periods_past) == (replanned, 2)
    window.workspaces.show_training()
    assert not window.menus.free_past.isEnabled()
    window.menus.dispatch.trigger()
    window.menus.free_past.trigger()
    assert not settle(qtbot, window).case.pinned
    assert not window.menus.free_past.isEnabled()


def test_a_re_plan_reopens_at_its_first_hour_to_come_with_no_old_news(qtbot, window, user, monday):
    go(qtbot, window, user, Key.Key_F6, trip_coal(2))
    window.files.save()
    assert window.statusBar().currentMessage().startswith("Saved")
    reopen(qtbot, window, monday)
    assert (window.document.period, window.statusBar().currentMessage()) == (2, "")


@pytest.mark.parametrize(("key", "day"), [(Key.Key_F7, "2 Mar"), (Key.Key_F6, "1 Mar")])
def test_an_impossible_load_or_sun_is_named_by_its_hour_until_it_is_typed_over(
    window, user, monday, key, day
):
    def answer(dialog):
        panel = dialog.forecast
        paste(panel.view, "Load (MW)\tSun (MW)\n45\t0\n65\t224\n75\t20\n763\t0\n")
        assert panel.origin.text() == "From the clipboard."
        assert panel.doubts.text() == (
            f"Demand is 763 MW at {day} 18:00, but the units can give 225 MW. "
            f"Sun is 224 MW at {day} 06:00, but its maximum is 20 MW."
        )
        cell = panel.view.currentIndex()
        assert (cell.data(), bool(cell.data(Qt.ItemDataRole.BackgroundRole))) == ("763", True)
        enter(panel.view, 3, 1, "76.3")
        enter(panel.view, 1, 2, "12")
        assert not panel.doubts.isVisible()
        paste(panel.view, "Load (MW)\n0.045\n0.065\n0.075\n0.055\n")
        assert "peaks at only 0.075 MW" in panel.doubts.text()
        dialog.reject()

    user.will(answer)
    press(window, key)


def test_a_column_that_is_not_read_comes_with_a_remedy_that_works(window, user, monday):
    def answer(dialog):
        rows = "50000\t0\n50000\t7000\n" * 2
        paste(dialog.forecast.view, f"Demand kW\tWest Ridge kW\n{rows}")
        assert "head it with that unit's name" in dialog.forecast.origin.text()
        paste(dialog.forecast.view, f"Demand kW\tSun kW\n{rows}")
        assert dialog.forecast.origin.text() == "From the clipboard."
        assert shown_column(dialog.forecast.view, 2) == ["0", "7"] * 2
        dialog.reject()

    user.will(answer)
    press(window, Key.Key_F7)


def test_a_forecast_of_another_day_cannot_be_used(window, user, monday, tmp_path):
    rows = [f"2027-02-02 {hour:02}:00,50" for hour in (0, 6, 12, 18)]
    (path := tmp_path / "old.csv").write_text("\n".join(["Time,Load", *rows]))

    def answer(dialog):
        dialog.forecast.choose.click()
        dialog.reject()

    user.will(answer, path, "OK")
    press(window, Key.Key_F7)
    assert "“old.csv” cannot be used." in user.seen[-1]
