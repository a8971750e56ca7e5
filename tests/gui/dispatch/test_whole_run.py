"""Stores, emissions and shedding, typed, solved, read and exported in the window."""

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from engine import Settings, load_case, save_case
from gui.document.review import review
from gui.document.tables import UNITS_TABLE
from gui.files.recovery_record import Origin, restored, stored
from gui.files.stored_draft import draft_to_open, unfinished_data
from tests.gui.driving import (
    CONTROL,
    LEFT,
    Key,
    charts,
    open_example,
    press,
    settle,
    solve,
    study,
    table,
    texts_in,
    type_into,
    type_keys,
    view,
)
from tests.support import DATA, command, example, make, unit

BRIEF = Settings(outer_iterations=2, inner_iterations=500)
NEW_TABS = {"Stores", "Inflow", "Budgets", "Prices", "Emissions", "Pollutants"}


def ask_for(window, text):
    actions = window.dispatch.case_panel.more.menu().actions()
    next(one for one in actions if one.text().startswith(text)).trigger()


def test_a_plain_case_shows_nothing_of_them(window):
    assert NEW_TABS.isdisjoint(window.dispatch.case_panel.tabs.offered)
    assert "Trade-off" not in view(window, "Studies").offered
    table(window, "periods")
    assert not any("Shed" in text for text in texts_in(window.dispatch.case_panel))


@pytest.mark.parametrize("name", ["battery_day", "hydro_day", "emission_6", "market_day"])
def test_the_tables_and_a_recovery_file_hold_the_whole_case(window, name):
    case = load_case(DATA / f"{name}.json") if name == "market_day" else example(name)
    window.files.open(DATA / f"{name}.json") if name == "market_day" else open_example(window, name)
    assert window.document.case == case
    assert review(restored(stored(window.document.draft, Origin(None, "")))[0])[0] == case


@pytest.mark.slow
def test_a_battery_is_typed_solved_understood_exported_and_audited(qtbot, window, user, tmp_path):
    open_example(window, "kazarlis_10")
    window.solving.settings, window.solving.proof_seconds = BRIEF, None
    ask_for(window, "Stores")
    type_keys("Battery⇥-100⇥100⇥400⇥⇥200⇥⇥95%⇥0.95⏎")
    storage = window.document.case.stores[10]
    assert (storage.capacity_mwh, storage.initial_mwh, storage.charge_efficiency) == (
        400,
        200,
        0.95,
    )
    result = solve(qtbot, window)
    assert result.cost < 563_937 - 5000
    view(window, "Overview")
    assert any(text.endswith("of 400 MWh") for text in texts_in(window.dispatch.map_panel))

    day = charts(window)
    assert {"state of charge, Battery", "worth of a MWh in Battery"} <= set(texts_in(day))
    assert day.schedule.stack_plot.viewRange()[1][0] < -50
    units = view(window, "Units")
    window.document.select("units", "Battery")
    assert "charging pays below" in units.unit.reason.toPlainText()

    user.will(report := tmp_path / "report.csv")
    press(window, Key.Key_E, CONTROL)
    save_case(window.document.case, tmp_path / "case.json")
    checked = command("check", tmp_path / "case.json", report, "--json").json
    assert (checked["status"], checked["cost"]) == ("feasible", pytest.approx(result.cost))


def test_a_fault_in_a_store_is_marked_in_its_cell_and_survives_saving(window):
    open_example(window, "battery_day")
    column = UNITS_TABLE.keys.index("charge_efficiency")
    type_into(table(window, "stores"), 12, column, "92")
    (mark,) = window.document.marks
    assert (mark.row, mark.column, "write 0.92" in mark.message) == (12, column, True)
    assert window.dispatch.case_panel.tabs.buttons["Stores"].text() == "Stores ⚠"
    assert review(draft_to_open(unfinished_data(window.document.draft)))[1] == [mark]
    press(window, Key.Key_Z, CONTROL)
    assert window.document.case == example("battery_day")


def test_a_pollutant_that_is_typed_gets_a_row_and_one_typed_twice_is_marked(window):
    emissions, name = table(window, "emissions"), window.document.case.units[0].name
    for column, text in enumerate((name, "C02", "", "0.9")):
        type_into(emissions, 0, column, text)
    type_into(emissions, 0, 1, "CO2")
    type_into(table(window, "pollutants"), 0, 3, "5000")
    assert [(one.name, one.cap) for one in window.document.case.pollutants] == [("CO2", 5000)]
    for column, text in enumerate((name, "CO2")):
        type_into(table(window, "emissions"), 1, column, text)
    (mark,) = window.document.marks
    assert (mark.table, mark.row, "listed twice" in mark.message) == ("emissions", 1, True)


def test_an_impossible_day_offers_shedding_which_is_not_shown_as_success(qtbot, window, tmp_path):
    save_case(make([50, 130], unit("A")), path := tmp_path / "short.json")
    window.files.open(path)
    assert solve(qtbot, window).status == "infeasible"
    QTest.mouseClick(window.dispatch.summary.shed, LEFT)
    assert settle(qtbot, window).audit.shed_mw == pytest.approx([0, 30])
    said = " ".join(texts_in(window.dispatch.summary))
    assert ("Load is shed" in said, "Proven optimal" in said) == (True, False)
    assert "load shed" in texts_in(charts(window))
    press(window, Key.Key_Z, CONTROL)
    assert window.document.case.shed_price is None


def test_moving_along_the_trade_off_moves_the_map_and_a_click_keeps_the_cap(qtbot, window):
    open_example(window, "emission_6")
    panel = study(window, "Trade-off")
    panel.count.setValue(5)
    QTest.mouseClick(panel.run_button, LEFT)
    qtbot.waitUntil(lambda: not panel.worker.is_busy, timeout=60_000)
    qtbot.wait(20)
    cleanest_mw, wanted = panel.map.scene.rows[0].output_mw, panel.results[3]
    place = QPointF(wanted.audit.emissions["NOx"], wanted.cost)
    at = panel.canvas.mapFromScene(panel.plot.vb.mapViewToScene(place))
    QTest.mouseMove(panel.canvas.viewport(), at)
    qtbot.waitUntil(
        lambda: panel.map.scene.rows[0].output_mw == wanted.outputs_mw[0] != cleanest_mw
    )
    QTest.mouseClick(panel.canvas.viewport(), LEFT, pos=at)
    assert window.document.case == wanted.case
    assert settle(qtbot, window).cost == pytest.approx(wanted.cost)
    assert panel.status.text() == ""
