from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from engine import case_to_dict
from gui.document.review import draft_of
from scripts.touring.ink import ink_of
from tests.gui.driving import (
    CONTROL,
    LEFT,
    Key,
    click_cell,
    open_example,
    paste,
    press,
    table,
    type_into,
)
from tests.support import example, unit


def test_a_bad_entry_is_kept_and_marked_with_its_reason(window):
    units = table(window, "units")
    type_into(units, 2, 3, "13o")
    index = units.model.index(2, 3)
    assert (index.data(), index.data(Qt.ItemDataRole.EditRole)) == ("⚠ 13o", "13o")
    assert "G3: maximum" in index.data(Qt.ItemDataRole.ToolTipRole)
    table(window, "zones")
    press(window, Key.Key_F5)
    assert (units.isVisible(), units.view.currentIndex(), window.solving.is_busy) == (
        True,
        index,
        False,
    )


def test_zones_and_losses_follow_a_unit_through_every_edit_and_its_undo(window):
    open_example(window, "gaing_6")
    document, units, original = window.document, table(window, "units"), example("gaing_6")
    type_into(units, 0, 0, "G2")  # For a moment two units share a name.
    assert document.case is None
    type_into(units, 0, 0, "North")
    click_cell(units, 0, 0)
    QTest.mouseClick(units.buttons["Duplicate"], LEFT)
    click_cell(units, 2, 0)
    QTest.mouseClick(units.buttons["Delete"], LEFT)
    QTest.mouseClick(units.buttons["On/off"], LEFT)
    case = document.case
    assert [(u.name, u.online) for u in case.units[:3]] == [
        ("North", True),
        ("North (2)", True),
        ("G3", False),
    ]
    assert case.units[0].zones_mw == case.units[1].zones_mw == original.units[0].zones_mw
    assert case.loss.b_per_mw[2].tolist() == original.loss.b_per_mw[2, [0, 0, 2, 3, 4, 5]].tolist()
    for _ in range(5):
        press(window, Key.Key_Z, CONTROL)
    assert (document.case, document.is_modified) == (original, False)
    for _ in range(5):
        press(window, Key.Key_Y, CONTROL)
    assert document.case == case


def test_a_block_goes_to_and_from_a_spreadsheet_in_one_undo_step(window):
    units = table(window, "units")
    click_cell(units, 14, 0)
    paste(units, "'=1+1\tyes\t-5\t1.200,5\t10\t9,5\r\nNew\tno\t0\t50\t1\t2\r\n")
    *_, first, second = window.document.case.units
    assert (first.name, first.p_min_mw, first.p_max_mw, first.cost[1], second.online) == (
        "=1+1",
        -5,
        1200.5,
        9.5,
        False,
    )
    units.view.selectRow(14)
    QTest.keyClick(units.view, Key.Key_C, CONTROL)
    assert QApplication.clipboard().text().startswith("'=1+1\tyes\t-5\t1200.5\t10\t9.5")
    press(window, Key.Key_Z, CONTROL)
    assert window.document.case == example("lee_breipohl_15")


def test_a_block_that_does_not_fit_is_not_cut_short(window, user):
    zones = table(window, "zones")
    click_cell(zones, 0, 2)
    user.will("OK")
    paste(zones, "1\tno\t3")
    assert ("past the edge" in user.seen[0], window.document.is_modified) == (True, False)


def test_an_equation_fills_the_cost_columns(window):
    type_into(table(window, "units"), 0, 5, "225+8.4P+0.0025P^2")
    assert window.document.case.units[0].cost == (225, 8.4, 0.0025)


def test_a_zone_is_added_to_the_selected_unit_and_a_stray_name_is_kept(window):
    click_cell(table(window, "units"), 2, 0)
    zones = table(window, "zones")
    QTest.mouseClick(zones.buttons["Add"], LEFT)
    paste(zones, "40\t60")
    assert window.document.case.units[2].zones_mw == ((40, 60),)
    type_into(zones, 11, 0, "G99")
    assert (zones.model.index(11, 0).data(), window.document.case) == ("⚠ G99", None)


def test_cost_pieces_and_losses_are_edited(window):
    window.document.start(
        draft_of({"demand_mw": 250, "units": [unit("G1", 50, 200), unit("G2", 50, 200)]})
    )
    units, pieces = table(window, "units"), table(window, "pieces")
    paste(pieces, "G1\t50\t100\t0\t9\nG1\t100\t200\t-100\t10")
    assert "must be left empty" in window.document.marks[0].message
    click_cell(table(window, "units"), 0, 4)
    paste(units, "\t\t\n")
    assert [units.model.index(row, 5).data() for row in (0, 1)] == ["2 pieces", "10"]
    paste(table(window, "loss"), "0.0001\t0\n0\t0.0002")
    type_into(table(window, "loss"), 3, 0, "1.5")
    case = window.document.case
    assert (
        [p.to_mw for p in case.units[0].cost_pieces],
        case.loss.b_per_mw[1, 1],
        case.loss.b00_mw,
    ) == ([100, 200], 0.0002, 1.5)


def test_five_thousand_units_are_filtered_and_only_visible_rows_are_drawn(window, monkeypatch):
    window.document.start(
        draft_of(
            {"demand_mw": 9, "units": [unit(f"U{n}", zones_mw=[[9, 20]]) for n in range(5000)]}
        )
    )
    panel, painted = window.dispatch.map_panel, []
    monkeypatch.setattr(
        "gui.plots.map_painter.MapPainter.paint_row", lambda _, __, row, ___: painted.append(row)
    )
    panel.map.select("U4999")
    panel.map.grab()
    assert (len(painted) < 100, painted[-1].unit.name) == (True, "U4999")
    units = table(window, "units")
    for field in (units.filter, panel.filter):
        field.setText("u499")
    assert units.model.rowCount() - 1 == len(panel.map.scene.rows) == 11


def test_names_are_never_read_as_markup(window):
    data = case_to_dict(example("fan_mcdonald_5"))
    data["units"][0] |= {"name": "<b>G1", "p_min_mw": 999}
    window.document.start(draft_of(data))
    assert "&lt;b&gt;G1" in table(window, "units").model.index(0, 2).data(
        Qt.ItemDataRole.ToolTipRole
    )
    assert {label.textFormat() for label in window.dispatch.findChildren(QLabel)} == {
        Qt.TextFormat.PlainText
    }


def test_a_figure_that_the_frozen_names_cut_is_not_drawn(qtbot, window):
    units = table(window, "units")
    view, model = units.view, units.model
    column = next(n for n in range(model.columnCount()) if model.index(1, n).data() == "10.22")
    assert "10.22" in [ink.text for ink in ink_of(window) if ink.widget is view.viewport()]
    view.setFixedWidth(320)
    qtbot.wait(1)
    covered = view.columnViewportPosition(column) - view.columnWidth(0) + 30
    view.horizontalScrollBar().setValue(covered)
    drawn = [ink.text for ink in ink_of(window) if ink.widget is view.viewport()]
    assert ("10.22" in drawn, "0.000183" in drawn) == (False, True)


def test_a_figure_at_the_edge_is_drawn_whole_or_as_an_arrow_and_keeps_its_shade(qtbot, window):
    units = table(window, "units")
    view, model = units.view, units.model
    column = next(n for n in range(model.columnCount()) if model.index(1, n).data() == "10.22")
    model.setData(model.index(0, column), "not a figure")
    view.setColumnWidth(column, 150)
    view.setFixedWidth(view.width() - view.viewport().width() + 400)

    def drawn_with(seen):
        qtbot.wait(1)
        left = view.columnViewportPosition(column)
        view.setColumnWidth(0, view.columnWidth(0) + view.viewport().width() - seen - left)
        return {ink.text for ink in ink_of(window) if ink.widget is view.viewport()}

    assert {"10.22", "▸"} <= drawn_with(60)
    assert not any(text.startswith("10.") for text in drawn_with(25))
    shade = view.viewport().grab().toImage().pixelColor(view.viewport().width() - 22, 3)
    assert shade.red() > shade.green() + 20
