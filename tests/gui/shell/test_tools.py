"""The tool bar: its icons, its fit, and boxes that say which periods they change."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from engine import load_case
from gui.document.review import draft_of
from gui.widgets.icons import set_icon
from gui.widgets.theme import theme
from tests.gui.driving import LEFT, Key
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


def test_the_save_button_saves(window, user, tmp_path):
    user.will(path := tmp_path / "mine.json")
    QTest.mouseClick(window.tools.save, LEFT)
    assert load_case(path) == window.document.case


def test_a_narrow_bar_gives_up_words_and_no_button(window):
    window.document.start(draft_of(CASE | {"reserve_mw": [1, 2, 3]}))
    window.resize(911, 512)
    QApplication.processEvents()
    buttons = [one for one in window.tools.findChildren(QToolButton) if one.accessibleName()]
    assert [one.accessibleName() for one in buttons if not one.isVisible()] == []
    assert window.tools.save.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonIconOnly


def test_icons_follow_the_theme_and_fade_when_disabled(application):
    def strongest(mode):
        image = button.icon().pixmap(16, mode).toImage()
        pixels = (image.pixelColor(x, y) for x in range(16) for y in range(16))
        return max(pixels, key=QColor.alpha)

    set_icon(button := QToolButton(), "save")
    try:
        theme.apply("dark")
        assert strongest(QIcon.Mode.Normal).lightness() > 200
    finally:
        theme.apply("system")
    assert strongest(QIcon.Mode.Normal).lightness() < 60
    assert strongest(QIcon.Mode.Disabled).alpha() < 150 < strongest(QIcon.Mode.Normal).alpha()
