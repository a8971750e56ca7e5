"""Retakes the manual's pictures. It needs a display, such as that of xvfb-run."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import ROOT, enter_environment


def take_pictures() -> None:
    from engine.locations import EXAMPLES
    from gui.shell.application import running_window
    from gui.shell.self_test import wait_while
    from gui.training.player import Player
    from gui.widgets.theme import theme

    with running_window() as window:
        window.showNormal()
        window.resize(1366, 768)

        def solve() -> None:
            window.solve()
            wait_while(lambda: window.solving.is_busy)

        def take(name: str) -> None:
            wait_while(lambda: True, 0.3)
            window.grab().save(str(ROOT / "docs" / "images" / f"{name}.png"))

        theme.apply("light")
        for solver in (1, 0):
            window.tools.solver.setCurrentIndex(solver)
            solve()
        take("dispatch")

        theme.apply("dark")
        window.files.open(EXAMPLES / "day_15_zones.json")
        window.dispatch.case_panel.show_table("periods")
        window.dispatch.show_page("Schedule")
        solve()
        window.document.select_unit("G5")
        window.document.select_period(8)
        take("day")

        theme.apply("light")
        training = window.workspaces.show_training()
        training.library.drills.setCurrentRow(8)
        training.library.start.click()
        player = training.currentWidget()
        assert isinstance(player, Player)
        player.desk.map.output_set.emit(1, 310.0)
        take("training")


if __name__ == "__main__":
    enter_environment()
    with tempfile.TemporaryDirectory() as home:
        os.environ["DISPATCH_DESK_HOME"] = home
        take_pictures()
