"""The manual in the window."""

import pytest
from PySide6.QtCore import Qt, QUrl

from engine.locations import ROOT
from gui.shell.help import Manual
from gui.widgets.theme import DARK, LIGHT, theme
from tests.gui.driving import press


@pytest.fixture
def manual(window):
    press(window, Qt.Key.Key_F1)
    return window.findChild(Manual)


def test_the_contents_open_every_page(manual):
    shown = set()
    for position in range(manual.contents.count()):
        manual.contents.setCurrentRow(position)
        shown.add(manual.page.toPlainText().splitlines()[0])
    pages = (ROOT / "docs").rglob("*.md")
    assert shown == {page.read_text("utf-8").splitlines()[0].removeprefix("# ") for page in pages}


def test_a_link_to_another_folder_moves_the_contents_too(manual):
    manual.page.setSource(QUrl("first-steps/planner.md"))
    manual.page.setSource(QUrl("../reference/glossary.md"))
    assert manual.contents.currentItem().text().strip() == "Glossary"


def test_a_search_lists_the_pages_with_the_words_and_enter_goes_to_them(manual, qtbot):
    qtbot.keyClicks(manual.search, "smartscreen")
    qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert manual.contents.currentItem().text().strip() == "Installing"
    assert manual.page.textCursor().selectedText() == "SmartScreen"
    assert manual.contents.item(0).isHidden()


def test_a_link_to_a_heading_brings_it_to_the_top(manual):
    manual.page.setSource(QUrl("reference/installing.md#building"))
    assert manual.page.textCursor().block().text() == "Building"
    assert 0 <= manual.page.cursorRect().top() < 40


def test_a_search_that_finds_nothing_says_so(manual, qtbot):
    qtbot.keyClicks(manual.search, "zone")
    assert not manual.no_match.isVisible()
    qtbot.keyClicks(manual.search, "xyz")
    assert manual.no_match.isVisible()


def test_back_returns_from_a_link(manual):
    manual.page.setSource(QUrl("first-steps/planner.md"))
    manual.back.click()
    assert manual.contents.currentItem().text() == "Contents"


def test_it_is_closed_while_a_paper_is_sat(window, manual):
    window.workspaces.show_training().locked.emit(True)
    assert (manual.isVisible(), window.menus.manual.isEnabled()) == (False, False)
    window.workspaces.show_training().locked.emit(False)
    assert window.menus.manual.isEnabled()


def test_a_search_is_of_the_words_as_they_are_shown(manual):
    manual.search.setText("press solve")  # Solve is bold.
    assert not manual.no_match.isVisible()
    manual.search.setText("../tasks/")
    assert manual.no_match.isVisible()


def test_the_readers_headings_follow_the_theme(manual):
    for choice, colours in (("dark", DARK), ("light", LIGHT)):
        theme.apply(choice)
        assert manual.contents.item(1).foreground().color().name() == colours.text
