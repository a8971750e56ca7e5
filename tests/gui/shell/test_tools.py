"""The tool bar's boxes say which periods they change."""

from PySide6.QtTest import QTest

from gui.document.review import draft_of
from tests.gui.driving import Key
from tests.support import unit

CASE = {"demand_mw": [50, 60, 70], "start_time": "2027-01-11T00:00", "units": [unit("G")]}


def type_reserve(window, text):
    box = window.tools.reserve
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Key.Key_Return)
    return window.document.case.reserves_mw.tolist()


def test_a_level_reserve_is_set_in_every_period(window):
    window.document.start(draft_of(CASE))
    assert type_reserve(window, "12") == [12, 12, 12]
    assert type_reserve(window, "8") == [8, 8, 8]
    assert window.tools.captions[window.tools.reserve].text() == "Reserve"


def test_a_box_for_one_period_names_it(window):
    window.document.start(draft_of(CASE | {"reserve_mw": [1, 2, 3]}))
    window.document.select_period(1)
    assert type_reserve(window, "12") == [1, 12, 3]
    assert [one.text()[-5:] for one in window.tools.captions.values()] == ["01:00", "01:00"]
