import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest

from engine.locations import EXAMPLES
from gui.document.tables import UNITS_TABLE
from tests.gui.driving import (
    CONTROL,
    LEFT,
    Key,
    click_cell,
    drag,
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
from tests.support import OPTIMA, command


@pytest.fixture
def zone_map(qtbot, window):
    solve(qtbot, window)
    return window.dispatch.map_panel.map


def test_a_drag_is_followed_then_proven_and_is_one_undoable_pin(
    qtbot, window, zone_map, user, tmp_path
):
    summary, shown = window.dispatch.summary, []
    window.solving.changed.connect(lambda: shown.append(summary.badge.value.text()))
    drag(zone_map, 4, 335, 320, 300, 280, release=False)  # Into the zone, past its middle.
    result = settle(qtbot, window)
    assert (shown[0], shown[-1], result.outputs_mw[4]) == ("Best found", "✓ Proven optimal", 260)
    assert not window.document.is_modified
    QTest.mouseRelease(zone_map, LEFT)
    extra = result.cost - OPTIMA["lee_breipohl_15"]
    assert f"G5, at {extra:.2f} $/h over the free optimum" in summary.remark.said
    user.will(tmp_path / "report.csv")
    window.menus.report.trigger()
    assert ",pinned," in (tmp_path / "report.csv").read_text().splitlines()[5]
    ran = command("solve", EXAMPLES / "lee_breipohl_15.json", "--pin", "G5=260", "--json")
    assert ran.json["cost"] == pytest.approx(result.cost)
    press(window, Key.Key_Z, CONTROL)
    assert settle(qtbot, window).cost == pytest.approx(OPTIMA["lee_breipohl_15"])


def test_pins_that_leave_no_dispatch_show_why_and_clear_in_one_step(qtbot, window, zone_map):
    for position in (0, 1, 5, 6):
        drag(zone_map, position, zone_map.scene.rows[position].output_mw or 350, 300, 100)
        settle(qtbot, window)
    assert "above the capacity" in window.dispatch.summary.remark.said
    window.dispatch.summary.unpin.click()
    assert settle(qtbot, window).cost == pytest.approx(OPTIMA["lee_breipohl_15"])


def test_zones_are_moved_drawn_and_switched_and_a_unit_tripped(qtbot, window, zone_map):
    drag(zone_map, 4, 390, 380, 370)
    drag(zone_map, 6, 200, 220, 250, keys=Qt.KeyboardModifier.ShiftModifier)
    for position, text in ((4, "Switch the zone 180–200 MW off"), (2, "Trip G3")):
        next(one for one in zone_map.menu_for(position).actions() if text in one.text()).trigger()
    units = settle(qtbot, window).case.units
    assert [*units[4].zones_mw[1], *units[6].zones_mw[0]] == pytest.approx(
        [370, 420, 200, 250], abs=1
    )
    assert (units[4].zones_off_mw, units[2].online) == (((180, 200),), False)
    assert (window.document.undo_stack.count(), window.solving.is_out_of_date) == (4, False)


def test_the_keyboard_does_the_same(qtbot, window, zone_map):
    zone_map.setFocus()
    for key in [Key.Key_Down] * 5 + [Key.Key_Left, Key.Key_Z, Key.Key_Left, Key.Key_Plus]:
        press(window, key)
    unit = settle(qtbot, window).case.units[4]
    assert (unit.pinned_mw, unit.zones_mw[0]) == ((260,), (179, 200))
    assert zone_map.bar(4).high_mw - zone_map.bar(4).low_mw == pytest.approx(470 / 1.5)


def test_scrubbing_ends_on_the_newest_demand(qtbot, window, zone_map):
    slider = window.dispatch.period_bar.scrubbers["demand_mw"]
    slider.setSliderDown(True)
    for demand_mw in range(2000, 2400, 10):
        slider.setValue(demand_mw)
        qtbot.wait(1)
    slider.setSliderDown(False)
    result = settle(qtbot, window)
    assert (result.case.demand_mw, result.status, window.document.undo_stack.count()) == (
        2390,
        "optimal",
        1,
    )


def test_a_name_typed_after_the_menu_item_names_the_result_and_not_a_unit(window, zone_map):
    click_cell(table(window, "units"), 2, 0)
    actions = window.findChildren(QAction)
    next(one for one in actions if "Keep or compare" in one.text()).trigger()
    type_keys("Base case⏎")
    assert window.document.case.units[2].name == "G3"
    assert study(window, "Compare").boxes[0].findText("Base case") > 0


def test_a_kept_result_is_compared_drawn_and_exported(qtbot, window, zone_map, user, tmp_path):
    page = study(window, "Compare")
    page.name.setText("=Before")
    page.keep.click()
    type_into(table(window, "units"), 0, 3, "400")
    settle(qtbot, window)
    assert page.differences.toPlainText() == "G1, Maximum (MW): 455 → 400"
    assert page.proof.text().startswith("Both are proven optimal")
    assert texts_in(page.table.horizontalHeader()) == ["What", "=Before", "On show", "Change"]
    assert page.table.figures.rows[3] == pytest.approx(("G1, MW", 450, 400, -50))
    user.will(tmp_path / "compared.csv")
    page.export.click()
    exported = (tmp_path / "compared.csv").read_text("utf-8-sig")
    assert exported.startswith("what,period,'=Before,On show,change")
    page.ghost.click()
    view(window, "Overview")
    assert zone_map.scene.rows[0].best_mw == pytest.approx(450)


def test_a_kept_result_outlasts_the_window_until_it_is_deleted(
    qtbot, window, zone_map, user, open_window
):
    study(window, "Compare").keep.click()
    window.close()
    again = open_window()
    page = study(again, "Compare")
    assert "Press Solve (F5) to see the comparison." in texts_in(page)
    page.boxes[1].setCurrentIndex(1)
    page.boxes[0].setCurrentIndex(0)
    open_example(again, "gaing_6")
    solve(qtbot, again)
    study(again, "Compare")
    assert page.table.figures.rows[0][2] == pytest.approx(OPTIMA["lee_breipohl_15"])
    user.will("Delete")
    page.forget.click()
    assert study(open_window(), "Compare").boxes[0].count() == 1


def test_uncovered_trips_are_listed_and_marked(window, zone_map):
    window.dispatch.map_panel.trips.trigger()
    assert [zone_map.scene.rows[n].warning for n in (6, 7)] == ["⚠ 230 MW short", ""]
    figures = view(window, "Units").table.view.figures
    short = next(n for n, one in enumerate(figures.columns) if one.header.startswith("Short if"))
    assert [figures.rows[n][short] for n in (6, 7)] == pytest.approx([465 - 235, 0])


def test_a_small_screen_shows_every_filled_column_of_the_first_example(window):
    units = table(window, "units").view
    last = UNITS_TABLE.keys.index("reserve_max_mw")
    assert units.columnViewportPosition(last) + units.columnWidth(last) <= units.viewport().width()


def test_a_case_with_problems_is_saved_and_opens_with_them_marked(window, user, tmp_path):
    type_into(table(window, "units"), 2, 2, "abc")
    type_into(table(window, "zones"), 0, 0, "Nobody")
    marks = {mark.message for mark in window.document.marks}
    user.will(tmp_path / "unfinished.json")
    assert window.files.save()
    open_example(window, "gaing_6")
    window.files.open(tmp_path / "unfinished.json")
    assert (len(marks), {mark.message for mark in window.document.marks}) == (2, marks)


def test_a_dragged_edge_says_what_it_changed(window):
    zone_map, said = window.dispatch.map_panel.map, []
    zone_map.said.connect(said.append)
    drag(zone_map, 4, 335, 300, 271)
    low_mw, high_mw = window.document.case.units[4].zones_mw[1]
    assert (low_mw, high_mw) == pytest.approx((260, 271), abs=1)
    assert said == [
        f"You changed G5's prohibited zone from 260–335 MW to 260–{high_mw:g} MW. Ctrl+Z undoes it."
    ]


def test_no_edge_is_caught_while_a_solve_is_under_way(qtbot, window):
    window.solving.start()
    drag(window.dispatch.map_panel.map, 4, 260, 240, 220)
    assert settle(qtbot, window).case.units[4].zones_mw[1] == (260, 335)
