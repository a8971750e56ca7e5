"""The benchmark's part for the live desk. It needs a display."""

from __future__ import annotations

import os
import tempfile
import time
from statistics import median

from PySide6.QtCore import QEventLoop, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.files.importing import load_case
from engine.locations import EXAMPLES
from engine.schema.plain_data import case_to_dict
from gui.document.review import draft_of
from gui.shell.application import running_window
from gui.shell.self_test import wait_while
from gui.shell.window import MainWindow
from scripts.benchmarks.measuring import header, row

# Each case, and a unit that can be dragged anywhere and still leave a dispatch.
DRAGGED = {"lee_breipohl_15": 0, "korea_140": 0, "largest_unit_15": 2}


def desk() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["DISPATCH_DESK_HOME"] = home
        with running_window() as window:
            window.showNormal()
            window.resize(1366, 730)
            header("Action", "Median time, to the paint", "In frames of 60 Hz")
            for name, index in DRAGGED.items():
                window.files.open(EXAMPLES / f"{name}.json")
                _report(f"A move of a marker, `{name}`", _drag_times_s(window, index))
            data = case_to_dict(load_case(EXAMPLES / "korea_140.json"))
            data["units"] = [data["units"][n % 140] | {"name": f"G{n}"} for n in range(5000)]
            window.document.start(draft_of(data))
            model = window.dispatch.case_panel.show_table("units").model
            times_s = []
            for number in range(21):
                started = time.perf_counter()
                model.type_into({(number, 4): str(1000 + number)}, "typing")
                QApplication.processEvents()
                times_s.append(time.perf_counter() - started)
            _report("An edit at 5,000 units", times_s)


def _report(action: str, times_s: list[float]) -> None:
    row(action, f"{1000 * median(times_s):.0f} ms", f"{60 * median(times_s):.1f}")


def _drag_times_s(window: MainWindow, index: int) -> list[float]:
    solving = window.solving
    zone_map = window.dispatch.map_panel.map
    loop = QEventLoop()
    times_s: list[float] = []
    window.solve()
    wait_while(lambda: solving.is_busy)
    held = zone_map.scene.rows[index]
    bar = zone_map.bar(index)
    at = QPoint(round(bar.x(held.output_mw or 0)), round(bar.y))
    QTest.mousePress(zone_map, Qt.MouseButton.LeftButton, pos=at)
    solving.changed.connect(loop.quit)
    for step in range(60):
        share = 0.2 + 0.3 * (step % 2) + 0.005 * step
        at.setX(
            round(bar.x(held.unit.p_min_mw + share * (held.unit.p_max_mw - held.unit.p_min_mw)))
        )
        started = time.perf_counter()
        QTest.mouseMove(zone_map, at)
        if not solving.is_out_of_date:
            raise RuntimeError("The move changed nothing, so there is nothing to time.")
        while solving.is_out_of_date:
            loop.exec()
        QApplication.processEvents()
        times_s.append(time.perf_counter() - started)
    solving.changed.disconnect(loop.quit)
    QTest.mouseRelease(zone_map, Qt.MouseButton.LeftButton, pos=at)
    wait_while(lambda: solving.is_busy)
    window.document.mark_saved()
    return times_s
