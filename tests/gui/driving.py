"""Doing things in the window as a user does."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.locations import EXAMPLES
from gui.shell.self_test import wait_while
from gui.widgets.theme import theme
from scripts.touring.ink import ink_of

PATIENCE_MS = 180_000
Key, CONTROL, LEFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.MouseButton.LeftButton


def press(window, key, modifier=Qt.KeyboardModifier.NoModifier):
    # A dialog that has just closed may still be the active window, or be about to become it.
    QApplication.processEvents()
    window.activateWindow()
    wait_while(lambda: QApplication.activeWindow() is not window, PATIENCE_MS / 1000)
    assert QApplication.activeWindow() is window
    QTest.keyClick(QApplication.focusWidget() or window, key, modifier)


def table(window, name):
    return window.dispatch.case_panel.show_table(name)


def click_cell(editor, row, column):
    index = editor.model.index(row, column)
    editor.view.scrollTo(index)
    editor.view.setFocus()
    QTest.mouseClick(editor.view.viewport(), LEFT, pos=editor.view.visualRect(index).center())


def type_into(editor, row, column, text, *, enter=True):
    click_cell(editor, row, column)
    QTest.keyClick(editor.view, Key.Key_F2)
    QTest.keyClicks(QApplication.focusWidget(), text)
    if enter:
        QTest.keyClick(QApplication.focusWidget(), Key.Key_Return)
        QApplication.processEvents()


def paste(editor, text):
    QApplication.clipboard().setText(text)
    QTest.keyClick(editor.view, Key.Key_V, CONTROL)


def open_example(window, name):
    window.files.open(EXAMPLES / f"{name}.json")


def solve(qtbot, window):
    press(window, Key.Key_F5)
    assert window.solving.is_searching
    qtbot.waitUntil(lambda: not window.solving.is_busy, timeout=PATIENCE_MS)
    return window.solving.result


def drawn_at_mw(zone_map, position, colour=None):
    """The outputs at which a row of the map has pixels of a colour: by default, the marker's."""
    image, bar = zone_map.grab().toImage(), zone_map.bar(position)
    wanted = QColor(colour or theme.colours.accent)
    xs = range(int(bar.left) - 8, int(bar.right) + 8)
    return [bar.mw(x + 0.5) for x in xs if image.pixelColor(x, int(bar.y)) == wanted]


def marker_mw(zone_map, position):
    drawn = drawn_at_mw(zone_map, position)
    return sum(drawn) / len(drawn)


def settle(qtbot, window):
    qtbot.waitUntil(lambda: not window.solving.is_busy, timeout=PATIENCE_MS)
    return window.solving.result


def drag(zone_map, position, from_mw, *to_mw, release=True, keys=Qt.KeyboardModifier.NoModifier):
    bar = zone_map.bar(position)
    points = [QPoint(round(bar.x(at_mw)), round(bar.y)) for at_mw in (from_mw, *to_mw)]
    QTest.mousePress(zone_map, LEFT, keys, points[0])
    for point in points[1:]:
        QTest.mouseMove(zone_map, point)
    if release:
        QTest.mouseRelease(zone_map, LEFT, keys, points[-1])


def type_keys(text):
    """To whatever has the keyboard, with no pause. ⇥ is Tab, ⇤ Shift+Tab, and ⏎ Enter."""
    keys = {"⇥": Key.Key_Tab, "⇤": Key.Key_Backtab, "⏎": Key.Key_Return}
    keys |= {"→": Key.Key_Right, "↓": Key.Key_Down, "⎋": Key.Key_Escape, "⌦": Key.Key_Delete}
    for letter in text:
        QTest.keyClick(QApplication.focusWidget(), keys.get(letter, letter))


def click_header(view, column):
    header = view.horizontalHeader()
    at = QPoint(header.sectionViewportPosition(column) + 12, header.height() // 2)
    QTest.mouseClick(header.viewport(), LEFT, pos=at)


def shown_column(view, column):
    return [view.model().index(n, column).data() for n in range(view.model().rowCount())]


def view(window, title):
    QTest.mouseClick(window.dispatch.views.buttons[title], LEFT)
    QApplication.processEvents()
    return window.dispatch.show_view(title)


def charts(window):
    return view(window, "Day").open_page("Charts")


def study(window, title):
    return view(window, "Studies").show_study(title)


def texts_in(part):
    """All that is drawn in a part of the window."""
    QApplication.processEvents()
    return [
        one.text
        for one in ink_of(part.window())
        if part is one.widget or part.isAncestorOf(one.widget)
    ]
