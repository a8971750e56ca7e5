"""A set point is typed after one click, on the box or on the unit."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest

from engine.locations import DRILLS
from engine.training.attempt import Attempt
from engine.training.course import chapters
from engine.training.drill_file import load_drill
from gui.training.lesson import Lesson
from gui.training.live.control_room import ControlRoom
from gui.training.live.unit_orders import UnitOrders
from gui.training.player import Player
from tests.gui.driving import LEFT, Key


def shown(qtbot, kind, drill):
    qtbot.addWidget(page := kind(Attempt(drill=load_drill(DRILLS / f"{drill}.json"))))
    with qtbot.waitActive(page):
        page.show()
        page.activateWindow()
    return page


def enter(page, text):
    for key in [*text, Key.Key_Return]:
        QTest.keyClick(page.focusWidget(), key)


@pytest.mark.parametrize("share_of_width", [0.1, 0.95])
def test_a_click_on_the_box_selects_its_number(qtbot, application, share_of_width):
    player = shown(qtbot, Player, "01_equal_incremental_cost")
    line = player.desk.set_point.lineEdit()
    QTest.mouseClick(line, LEFT, pos=QPoint(round(share_of_width * line.width()), 8))
    enter(player, "305")
    assert player.desk.outputs_mw[0] == 305


def test_a_digit_on_the_map_begins_a_set_point(qtbot, application):
    player = shown(qtbot, Player, "01_equal_incremental_cost")
    player.desk.map.pick(1)
    enter(player, "120")
    assert player.desk.outputs_mw[1] == 120


def test_a_digit_with_ctrl_begins_none(qtbot, application):
    player = shown(qtbot, Player, "01_equal_incremental_cost")
    player.desk.map.setFocus()
    pressed = QKeyEvent(
        QKeyEvent.Type.KeyPress, Key.Key_1, Qt.KeyboardModifier.ControlModifier, "1"
    )
    application.sendEvent(player.desk.map, pressed)
    assert player.focusWidget() is player.desk.map


def test_a_digit_in_the_live_table_begins_a_set_point(qtbot, application):
    room = shown(qtbot, ControlRoom, "17_live_morning")
    room.map.setFocus()
    enter(room, "400")
    assert room.findChild(UnitOrders).set_point.value() == 400
    assert room.map.scene.rows[0].best_mw == 400


def test_the_first_lesson_gives_a_load_that_a_price_can_meet(qtbot, application):
    qtbot.addWidget(lesson := Lesson())
    lesson.show_chapter(chapters()[0])
    lesson.move_to(10.44)
    assert lesson.reading.text().endswith("give 425 MW in all. The load is 425 MW.")
