"""The pictures of the trainee's first steps."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gui.shell.self_test import wait_while
from gui.training.live.control_room import ControlRoom
from gui.training.player import Player
from scripts.picturing.camera import solve, take

G5 = 4
LIVE_MORNING = 16
COAL_2 = 1
GAS = 2


def pin_below_the_zone(window: Any) -> None:
    """G5 is dragged from the top of its zone to the bottom."""
    panel = window.dispatch.map_panel
    bar = panel.map.bar(G5)
    start, end = (QPoint(round(bar.x(output_mw)), round(bar.y)) for output_mw in (335, 270))
    QTest.mousePress(panel.map, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(panel.map, end)
    QTest.mouseRelease(panel.map, Qt.MouseButton.LeftButton, pos=end)
    wait_while(lambda: window.solving.is_out_of_date or window.solving.is_busy)
    take(panel, "trainee-pinned")


def play_a_step(training: Any) -> None:
    """The first step of the first drill, at equal incremental cost."""
    training.library.course.practise.click()
    player = training.currentWidget()
    assert isinstance(player, Player)
    player.desk.map.output_set.emit(0, 305.0)
    player.desk.map.output_set.emit(1, 120.0)
    take(player, "trainee-drill")
    player.leave.click()


def work_a_shift(training: Any) -> None:
    """As far as 06:08, when Gas takes over AGC from Coal 2."""
    training.library.drills.setCurrentRow(LIVE_MORNING)
    training.library.start.click()
    room = training.currentWidget()
    assert isinstance(room, ControlRoom)
    room.orders.set_point.setValue(400)
    room.map.pick(COAL_2)
    room.orders.agc.click()
    room.advance(8 * 60)
    room.orders.set_point.setValue(205)
    room.map.pick(GAS)
    room.orders.agc.click()
    take(room, "trainee-shift")


def take_pictures(window: Any) -> None:
    """In the order of the page."""
    window.workspaces.show_dispatch()
    solve(window)
    take(window, "trainee-solved")
    pin_below_the_zone(window)
    training = window.workspaces.show_training()
    play_a_step(training)
    work_a_shift(training)
