"""The start page, the grouped examples, and the title of what is on show."""

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollArea

from engine import save_case
from engine.locations import DRILLS, EXAMPLES, user_data
from gui.files.examples import grouped_examples
from gui.widgets.described import DescribedButton
from tests.gui.driving import LEFT, Key
from tests.support import example


def start_page(window):
    window.menus.start.trigger()
    QApplication.processEvents()
    return window.workspaces.start_page.content


def entry(page, name):
    entries = page.findChildren(DescribedButton)
    return next(one for one in entries if one.accessibleName() == name and one.isVisible())


def test_every_example_is_in_one_group_and_has_a_line():
    listed = [one for group in grouped_examples().values() for one in group]
    assert sorted(one.path for one in listed) == sorted(EXAMPLES.glob("*.json"))
    assert [one.name for one in listed if not 20 < len(one.line) <= 80] == []


def test_the_menu_opens_an_example_from_its_group(window):
    window.menus.examples.aboutToShow.emit()
    networks = next(one for one in window.menus.examples.actions() if one.text() == "Networks")
    first = networks.menu().actions()[0]
    assert "its own price" in first.whatsThis()
    first.trigger()
    assert window.document.case == example("five_buses")


def test_the_page_comes_once_unless_it_is_asked_for(window):
    window.welcome()
    assert window.windowTitle() == "Start[*] – Dispatch Desk"
    assert not window.tools.isVisible()
    QTest.keyClick(window.focusWidget(), Key.Key_Escape)
    window.welcome()
    assert window.workspaces.is_dispatching
    assert window.tools.isVisible()
    page = start_page(window)
    page.every_time.click()
    QTest.mouseClick(page.leave, LEFT)
    window.welcome()
    assert page.isVisible()


def test_the_page_waits_while_there_is_work_to_recover(window):
    record = user_data() / "recovery" / "crashed.json"
    record.parent.mkdir(parents=True)
    record.write_text("{}")
    window.welcome()
    assert window.workspaces.is_dispatching
    record.unlink()
    window.welcome()
    assert window.workspaces.is_at_start


def test_the_page_opens_examples_recent_files_and_the_course(window, tmp_path):
    save_case(example("gaing_6"), path := tmp_path / "R&D.json")
    window.files.open(path)
    page = start_page(window)
    QTest.mouseClick(entry(page, "13 units with valve points"), LEFT)
    assert (window.workspaces.is_dispatching, window.document.case) == (True, example("valve_13"))
    QTest.keyClick(entry(start_page(window), path.name), Key.Key_Return)
    assert (window.workspaces.is_dispatching, window.document.path) == (True, path)
    QTest.mouseClick(start_page(window).course, LEFT)
    assert window.workspaces.currentWidget().content.library.course.isVisible()


def test_the_examples_scroll_no_further_than_the_last(window):
    page = start_page(window)
    QApplication.processEvents()
    area = page.findChildren(QScrollArea)[-1]
    last = area.findChildren(DescribedButton)[-1]
    assert area.widget().height() < max(last.geometry().bottom() + 40, area.height())


def test_the_title_names_the_drill_that_is_played(window):
    window.files.open(DRILLS / "20_live_a_line_to_relieve.json")
    assert window.windowTitle() == "Training[*] – Dispatch Desk"
    training = window.workspaces.show_training()
    training.library.start.click()
    assert window.windowTitle() == "Live: a line to relieve – Drill[*] – Dispatch Desk"
    window.menus.dispatch.trigger()
    assert window.windowTitle().startswith("15 units")
    window.menus.training.trigger()
    training.currentWidget().left.emit()
    assert window.windowTitle() == "Training[*] – Dispatch Desk"
