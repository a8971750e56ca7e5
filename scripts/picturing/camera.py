"""What every scene needs: a solved case, and a picture of it."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from gui.shell.self_test import wait_while
from gui.shell.window import MainWindow
from scripts.environment import ROOT

IMAGES = ROOT / "docs" / "images"


def solve(window: MainWindow) -> None:
    window.solve()
    wait_while(lambda: window.solving.is_busy)


def take(widget: QWidget, name: str) -> None:
    """Of the window, a dialog or a panel, once it has settled."""
    wait_while(lambda: True, 0.3)
    widget.grab().save(str(IMAGES / f"{name}.png"))
