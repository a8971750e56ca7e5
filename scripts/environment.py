"""Sets up `.venv` with pinned versions, and Qt's system libraries. Standard library only."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

# This runs on whatever Python the user has, and the imports below fail on an old one.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("Dispatch Desk needs Python 3.11 or later.")

import tomllib

from gui.shell.system_libraries import FONT, Packages, advice, install_command, missing_packages
from scripts.platforms import obstacle, this_platform

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PINS = ROOT / "scripts" / "constraints.txt"


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def set_up(*extras: str, needs_qt: bool = True) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + [
        package for extra in extras for package in project["optional-dependencies"][extra]
    ]
    digest = hashlib.sha256(PINS.read_bytes() + repr(wanted).encode()).hexdigest()[:16]
    stamp = VENV / f"installed-{digest}"
    if not (stamp.exists() and PYTHON.exists()):
        _install(wanted)
        stamp.touch()
    if needs_qt and sys.platform == "linux":
        missing = missing_packages()
        if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
            missing.append(FONT)
        if missing:
            install_system_packages(missing)


def _install(wanted: list[str]) -> None:
    reason = obstacle(this_platform())
    if reason:
        sys.exit(reason)
    say(f"Setting up {VENV}. This happens once, and may take a few minutes.")
    if not PYTHON.exists() or not _succeeds(str(PYTHON), "-c", "import pip"):
        if importlib.util.find_spec("ensurepip") is None:
            install_system_packages([("python3-venv", "python3-pip", "python-pip")])
        if not _succeeds(sys.executable, "-m", "venv", "--clear", str(VENV)):
            sys.exit(f"Python could not make {VENV}. Its reason is above.")
    if not _succeeds(str(PYTHON), "-m", "pip", "install", "--quiet", "-c", str(PINS), *wanted):
        sys.exit(
            "pip could not install the packages. Its reason is above. "
            "If it could not connect: the first start needs the internet."
        )


def enter_environment(*extras: str) -> None:
    """For a script that needs the libraries itself: run it again inside the environment."""
    if Path(sys.prefix).resolve() != VENV.resolve():
        set_up(*extras)
        sys.exit(run_python(*sys.argv))


def run_python(*arguments: str, cwd: Path | None = None) -> int:
    """Run the environment's Python. Ctrl+C is the child's to handle."""
    child = subprocess.Popen([str(PYTHON), *arguments], cwd=cwd)
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return child.wait()
    finally:
        signal.signal(signal.SIGINT, previous)


def _succeeds(*command: str) -> bool:
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode == 0


def install_system_packages(missing: list[Packages]) -> None:
    command = install_command(missing)
    if command is None:
        say(advice(missing))
        return
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or (shutil.which("sudo") and _succeeds(*prefix, "true")):
        say("Installing system packages.")
        if command[0] == "apt-get":
            _succeeds(*prefix, "apt-get", "update", "-qq")
        if _succeeds(*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command):
            return
    sys.exit(advice(missing))
