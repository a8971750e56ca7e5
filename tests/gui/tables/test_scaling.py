"""Any selection of cells can be scaled by a percentage."""

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from gui.document.review import draft_of
from tests.gui.driving import CONTROL, Key, click_cell, click_header, press, table
from tests.support import unit

CASE = {
    "demand_mw": [100, 120],
    "reserves": [{"name": "7", "mw": [10, 30], "output_shares": {"Sun": 0.2}}],
    "units": [
        unit("1", 10, 200, [0, 8], can_stop=True, start_cost=[[0, 100], [8, 300]]),
        unit("Sun", 0, 50, [0], available_mw=[20, 40]),
    ],
}


def scale_all(window, user, name, typed):
    shown = []

    def answer(dialog):
        QTest.keyClicks(dialog.percent, typed)
        shown.append(dialog.example.text())
        dialog.ok.click() if dialog.ok.isEnabled() else dialog.reject()

    user.will(answer)
    editor = table(window, name)
    click_cell(editor, 0, 0)
    editor.view.selectAll()
    press(window, Key.Key_Percent, CONTROL)
    return shown[0]


def test_figures_are_scaled_in_one_step_and_all_else_is_left(window, user):
    window.document.start(draft_of(CASE))
    before = window.document.case
    assert scale_all(window, user, "periods", "5") == "100 becomes 105"
    assert scale_all(window, user, "reserves", "+10 %") == "10; 30 becomes 11; 33"
    scale_all(window, user, "starts", "50")
    scale_all(window, user, "available_mw", "-25")
    assert "Type 5 for 5% more" in scale_all(window, user, "periods", "-101")
    case = window.document.case
    (rule,) = case.reserves
    assert (case.demand_mw, case.units[1].available_mw) == ((105, 126), (15, 30))
    assert (rule.name, rule.mw, dict(rule.output_shares)) == ("7", (11, 33), {"Sun": 0.22})
    first = case.units[0]
    assert (first.name, first.p_max_mw, first.start_cost) == ("1", 200, ((0, 150), (8, 450)))
    for _ in range(4):
        press(window, Key.Key_Z, CONTROL)
    assert window.document.case == before


def test_a_selection_with_no_figure_is_told_so(window, user):
    user.will("OK")
    click_cell(table(window, "units"), 0, 0)
    press(window, Key.Key_Percent, CONTROL)
    assert user.seen[0].startswith("Select the figures to scale.")


def test_a_header_selects_its_periods_and_the_dialog_names_them(window, user):
    places = []

    def answer(dialog):
        places.append(dialog.place.text())
        QTest.keyClicks(dialog.percent, "10")
        dialog.ok.click()

    window.document.start(draft_of(CASE | {"demand_mw": [120, 100], "reserve_mw": 10}))
    editor = table(window, "periods")
    click_cell(editor, 1, 1)
    user.will(answer)
    press(window, Key.Key_Percent, CONTROL)
    click_header(editor.view, 0)
    user.will(answer)
    press(window, Key.Key_Percent, CONTROL)
    assert places == ["Reserve: Period 2", "Demand: all 2 periods"]
    case = window.document.case
    assert (case.demand_mw, case.reserve_mw, editor.model.sorting) == ((132, 110), (10, 11), None)
    header = editor.view.horizontalHeader()
    header.customContextMenuRequested.emit(header.rect().topLeft())
    menu = editor.view.findChild(QMenu)
    menu.actions()[0].trigger()
    menu.close()
    assert editor.model.order[:2] == [1, 0]
