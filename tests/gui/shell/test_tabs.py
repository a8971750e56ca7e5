"""Tabs keep to one row, and those that do not fit can still be reached."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.locations import EXAMPLES
from tests.gui.driving import LEFT, Key, table, type_into


@pytest.fixture
def tabs(window):
    window.files.open(EXAMPLES / "utility_day.json")
    QApplication.processEvents()
    return window.dispatch.case_panel.tabs


def in_row(tabs):
    return [title for title, one in tabs.buttons.items() if one.isVisible()]


def menu_of(tabs):
    menu = tabs.row.more.menu()
    menu.aboutToShow.emit()
    return {one.text(): one for one in menu.actions()}


@pytest.mark.parametrize("width", [1366, 911])
def test_each_tab_is_in_the_one_row_or_in_its_menu(window, tabs, width):
    window.resize(width, 600)
    QApplication.processEvents()
    shown = [*(tabs.buttons[title] for title in in_row(tabs)), tabs.row.more]
    assert {one.y() for one in shown} == {0}
    assert all(tabs.row.rect().contains(one.geometry()) for one in shown)
    assert set(tabs.offered) <= {*in_row(tabs), *menu_of(tabs)}
    assert tabs.row.more.text() == f"More tables ({len(tabs.offered) - len(in_row(tabs))}) ▾"
    assert "Losses" not in in_row(tabs)  # It is empty.


def test_a_tab_from_the_menu_joins_the_row_and_stays(tabs):
    menu_of(tabs)["Budgets"].trigger()
    assert tabs.current == "Budgets"
    before = in_row(tabs)
    assert "Budgets" in before
    QTest.mouseClick(tabs.buttons["Units"], LEFT)
    assert in_row(tabs) == before


def test_the_keyboard_turns_through_every_tab(tabs):
    for title in tabs.offered[1:]:
        QTest.keyClick(tabs, Key.Key_Tab, Qt.KeyboardModifier.ControlModifier)
        assert tabs.current == title
        assert title in in_row(tabs)


def test_a_table_with_a_problem_stays_in_the_row(window, tabs):
    type_into(table(window, "outages"), 0, 1, "some day")
    menu_of(tabs)["Budgets"].trigger()
    QApplication.processEvents()
    assert tabs.buttons["Outages"].text() == "Outages ⚠"
    assert "Outages" in in_row(tabs)


def test_the_menu_offers_to_add_only_what_the_case_lacks(tabs):
    entries = menu_of(tabs)
    assert entries["Buses"].isVisible()
    assert not entries["Outages and derates, by date"].isVisible()


def test_a_click_on_a_tab_takes_the_keyboard_from_the_tab_that_had_it(window):
    studies = window.dispatch.show_view("Studies")
    first = studies.buttons[studies.current]
    first.setFocus()
    assert first.hasFocus()
    QTest.mouseClick(studies.buttons["Compare"], LEFT)
    assert [title for title, tab in studies.buttons.items() if tab.hasFocus()] == ["Compare"]
