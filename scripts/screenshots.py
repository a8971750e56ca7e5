"""Retakes the manual's pictures. It needs a display, such as that of xvfb-run.

Usage: python3 scripts/screenshots.py [SCENE ...]
"""

from __future__ import annotations

import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import enter_environment

SCENES = ("overview", "trainee", "instructor", "planner", "researcher")


def take_pictures(scene: str) -> None:
    """In a window as a new user gets it."""
    from gui.shell.application import running_window
    from gui.widgets.theme import theme

    with running_window() as window:
        window.showNormal()
        window.resize(1366, 768)
        theme.apply("light")
        importlib.import_module(f"scripts.picturing.{scene}").take_pictures(window)
        window.document.mark_saved()


if __name__ == "__main__":
    enter_environment("pictures")
    scenes = sys.argv[1:] or SCENES
    if len(scenes) > 1:  # A process has only one application.
        sys.exit(max(subprocess.run([sys.executable, __file__, one]).returncode for one in scenes))
    with tempfile.TemporaryDirectory() as home:
        os.environ["DISPATCH_DESK_HOME"] = home
        take_pictures(scenes[0])
