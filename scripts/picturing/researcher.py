"""The pictures of the researcher's first steps."""

from __future__ import annotations

from typing import Any

from PySide6.QtWidgets import QApplication

from engine.locations import EXAMPLES
from gui.shell.self_test import wait_while
from scripts.picturing.camera import solve, take

HOPFIELD_DISPATCH_MW = "449.4 450 130 130 335 455 464.9 60 25 20 20 55 25 15 15"


def take_pictures(window: Any) -> None:
    window.files.open(EXAMPLES / "lee_breipohl_15.json")
    solve(window)
    take(window, "researcher-solved")

    window.dispatch.convergence.race.click()
    wait_while(lambda: window.solving.is_busy)
    take(window.dispatch.convergence, "researcher-race")

    trials = window.dispatch.show_view("Studies").show_study("Trials")
    trials.run_button.click()
    wait_while(lambda: not trials.run_button.isEnabled())
    take(trials, "researcher-trials")

    window.dispatch.show_view("Overview")
    QApplication.clipboard().setText(HOPFIELD_DISPATCH_MW)
    window.menus.audit_pasted.trigger()
    wait_while(lambda: window.solving.is_busy)
    take(window, "researcher-audit")
