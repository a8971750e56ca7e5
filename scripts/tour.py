"""Tours the window, lists what is clipped, overlapping or untrue, and writes contact sheets."""

from __future__ import annotations

import argparse
import itertools
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import ROOT, enter_environment

SCREENS = {"1024x600": (1024, 600, 1), "1366x768": (1366, 768, 1), "150%": (1366, 768, 1.5)}
"""Width and height in pixels, and the scale."""
THEMES = ("light", "dark")
SHEET_COLUMNS = 3
SHEET_PICTURES = 12
CAPTION = 22


def write_sheet(pictures: list[tuple[str, Any]], path: Path) -> None:
    from PySide6.QtGui import QImage, QPainter

    width = pictures[0][1].width() + 8
    height = pictures[0][1].height() + CAPTION
    rows = math.ceil(len(pictures) / SHEET_COLUMNS)
    sheet = QImage(SHEET_COLUMNS * width, rows * height, QImage.Format.Format_RGB32)
    sheet.fill(0xC0C0C0)
    with QPainter(sheet) as painter:
        for number, (caption, picture) in enumerate(pictures):
            row, column = divmod(number, SHEET_COLUMNS)
            picture.setDevicePixelRatio(1)
            painter.drawText(column * width + 4, row * height + CAPTION - 6, caption)
            painter.drawImage(column * width, row * height + CAPTION, picture)
    path.parent.mkdir(parents=True, exist_ok=True)
    sheet.save(str(path))


def tour(screen: str, look: str, paths: list[Path], sheets: Path | None) -> int:
    """One screen in one theme, since a process has only one scale. Returns its faults' number."""
    width, height, scale = SCREENS[screen]
    os.environ |= {"QT_SCALE_FACTOR": str(scale), "QT_QPA_PLATFORM": "offscreen"}
    from engine.commands.shells import write_utf8
    from gui.shell.application import running_window
    from gui.widgets.theme import theme
    from scripts.touring.faults import faults_in
    from scripts.touring.offscreen import use_no_screen
    from scripts.touring.stops import KINDS, stops

    use_no_screen()
    write_utf8()
    size = (round(width / scale), round(height / scale))
    faults = 0
    seen = 0
    with running_window() as window:
        theme.apply(look)
        window.showNormal()
        window.resize(*size)
        for case, of_case in itertools.groupby(
            stops(window, paths or KINDS), lambda stop: stop.case
        ):
            pictures = []
            for stop in of_case:
                found = faults_in(window, has_dispatch=stop.has_dispatch)
                if (window.width(), window.height()) != size:
                    found.append(f"the window needs {window.width()} by {window.height()}")
                    window.resize(*size)
                for fault in found:
                    print(f"{screen} {look}, {case}, {stop.state}, {stop.view}: {fault}")
                faults = faults + len(found)
                seen = seen + 1
                if sheets is not None:
                    pictures.append((f"{stop.state}: {stop.view}", window.grab().toImage()))
            for first in range(0, len(pictures), SHEET_PICTURES):
                name = f"{screen.rstrip('%')}-{look}-{case}-{first // SHEET_PICTURES + 1:02}.png"
                write_sheet(pictures[first : first + SHEET_PICTURES], (sheets or ROOT) / name)
        window.document.mark_saved()
        window.close()  # Windows cannot delete its lock file until then.
    print(f"{screen} {look}: {seen} stops, {faults} faults")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, help="in place of one of each kind")
    parser.add_argument("--only", nargs=2, metavar=("SCREEN", "THEME"))
    parser.add_argument("--no-sheets", action="store_true")
    options = parser.parse_args()
    if options.only is None:
        commands = (
            [sys.executable, *sys.argv, "--only", *pair]
            for pair in itertools.product(SCREENS, THEMES)
        )
        return max([subprocess.run(command).returncode for command in commands])
    with tempfile.TemporaryDirectory() as home:
        os.environ["DISPATCH_DESK_HOME"] = home
        sheets = None if options.no_sheets else ROOT / "build" / "tour"
        return min(tour(options.only[0], options.only[1], options.cases, sheets), 1)


if __name__ == "__main__":
    if "--no-sheets" not in sys.argv:  # The tests have their own environment.
        enter_environment()
    sys.exit(main())
