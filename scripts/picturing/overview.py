"""The pictures of the README, and of the pages on tasks."""

from __future__ import annotations

from typing import Any

from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from engine.locations import EXAMPLES
from gui.shell.self_test import wait_while
from gui.training.player import Player
from gui.widgets.theme import theme
from scripts.picturing.camera import IMAGES, solve, take


def film_a_drag(window: Any) -> None:
    """G5 is dragged down across its zones, and back."""
    zone_map = window.dispatch.map_panel.map
    frames = []
    window.dispatch.map_panel.fill.click()
    window.resize(980, 520)
    wait_while(lambda: True, 0.3)
    area = window.dispatch.rect().translated(window.dispatch.mapTo(window, QPoint()))
    bar = zone_map.bar(4)
    path_mw = [*range(335, 150, -6), *range(155, 460, 9)]
    QTest.mousePress(
        zone_map, Qt.MouseButton.LeftButton, pos=QPoint(round(bar.x(335)), round(bar.y))
    )
    for output_mw in path_mw:
        QTest.mouseMove(zone_map, QPoint(round(bar.x(output_mw)), round(bar.y)))
        wait_while(lambda: window.solving.is_out_of_date)
        frames.append(Image.fromqpixmap(window.grab(area)).convert("RGB"))
    QTest.mouseRelease(zone_map, Qt.MouseButton.LeftButton)
    window.document.undo_stack.undo()
    window.dispatch.map_panel.fill.click()
    window.resize(1366, 768)
    palette = frames[5].quantize(96)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(
        IMAGES / "drag.gif",
        save_all=True,
        append_images=rest,
        duration=110,
        loop=0,
    )


def take_pictures(window: Any) -> None:
    theme.apply("light")
    solve(window)
    window.dispatch.convergence.race.click()
    wait_while(lambda: window.solving.is_busy)
    take(window, "dispatch")

    film_a_drag(window)

    window.solving.proof_seconds = None
    window.files.open(EXAMPLES / "zones_on_24_buses.json")
    window.dispatch.case_panel.show_table("lines")
    solve(window)
    window.dispatch.show_view("Network")
    take(window, "network")

    window.files.open(EXAMPLES / "battery_day.json")
    window.dispatch.case_panel.show_table("stores")
    window.dispatch.show_view("Day").open_page("Charts")
    solve(window)
    window.document.select("units", "Battery")
    window.document.select_period(13)
    take(window, "stores")

    theme.apply("dark")
    window.files.open(EXAMPLES / "rts_july.json")
    window.dispatch.case_panel.show_table("starts")
    window.dispatch.show_view("Day").open_page("Charts")
    solve(window)
    window.document.select("units", "315_CT_6")
    window.document.select_period(41)
    take(window, "day")

    theme.apply("light")
    training = window.workspaces.show_training()
    training.library.drills.setCurrentRow(8)
    training.library.start.click()
    player = training.currentWidget()
    assert isinstance(player, Player)
    player.desk.map.output_set.emit(1, 310.0)
    take(window, "training")
