"""Builds dist/dispatch-desk, which runs without Python, an archive of it, and on Windows
an installer.
"""

from __future__ import annotations

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import ROOT, install_system_packages, run_python, say, set_up
from scripts.installer import find_nsis, make_installer

MOST_MB = 320
DIST = ROOT / "dist"
FOLDER = DIST / "dispatch-desk"
WORK = ROOT / "build" / "build"
"""Where PyInstaller works on build.spec."""
VERSION = re.findall(r'__version__ = "(.*)"', (ROOT / "engine/__init__.py").read_text("utf-8"))[0]


def archive() -> str:
    stem = str(DIST / f"dispatch-desk-{VERSION}-{platform.system()}-{platform.machine()}".lower())
    if sys.platform == "darwin":  # Only ditto keeps an application's links and signature.
        application = str(DIST / "Dispatch Desk.app")
        subprocess.run(
            ["ditto", "-c", "-k", "--keepParent", application, f"{stem}.zip"], check=True
        )
        return f"{stem}.zip"
    return shutil.make_archive(
        stem, "zip" if sys.platform == "win32" else "gztar", DIST, FOLDER.name
    )


def size_mb() -> float:
    return sum(path.lstat().st_size for path in FOLDER.rglob("*") if not path.is_dir()) / 1e6


def installer() -> Path:
    return make_installer(FOLDER, WORK, VERSION, size_mb())


def freeze() -> None:
    if run_python("-m", "PyInstaller", "--noconfirm", "--log-level=WARN", "build.spec", cwd=ROOT):
        sys.exit("The build failed.")
    shutil.move(FOLDER / "_internal" / "licences", FOLDER)
    if sys.platform == "linux":
        shutil.copytree(ROOT / "resources" / "linux", FOLDER, dirs_exist_ok=True)
    say(f"Built {FOLDER} ({size_mb():.0f} MB) and {archive()}")
    if size_mb() >= MOST_MB:
        sys.exit(f"The build should be under {MOST_MB} MB.")


def build() -> None:
    if sys.platform == "win32":
        find_nsis()  # Better to hear now than after the long part.
    set_up("build")
    has_headers = Path(sysconfig.get_path("include"), "Python.h").exists()
    if sys.platform == "linux" and not (
        has_headers and all(map(shutil.which, ("gcc", "g++", "objdump")))
    ):
        install_system_packages(
            [("g++", "gcc-c++", "gcc"), ("python3-dev", "python3-devel", "python")]
        )
    freeze()
    if sys.platform == "win32":
        say(f"Made {installer()}")


if __name__ == "__main__":
    build()
