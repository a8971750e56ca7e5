"""Sets up `.venv` with pinned versions, and Qt's system libraries. Standard library only."""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PINS = ROOT / "scripts" / "constraints.txt"

# What Qt loads on Linux, and its package under apt-get, dnf and pacman.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL", "libglvnd"),
    "libGL.so.1": ("libgl1", "mesa-libGL", "libglvnd"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}
FONT = ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")
INSTALLERS = ("apt-get install -y", "dnf install -y", "pacman -S --noconfirm --needed")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def set_up(*extras: str, needs_qt: bool = True) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs on whatever Python the user has)
        sys.exit("Dispatch Desk needs Python 3.11 or later.")
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + [
        package for extra in extras for package in project["optional-dependencies"][extra]
    ]
    digest = hashlib.sha256(PINS.read_bytes() + repr(wanted).encode()).hexdigest()[:16]
    stamp = VENV / f"installed-{digest}"
    if not (stamp.exists() and PYTHON.exists()):
        say(f"Setting up {VENV}. This happens once, and may take a few minutes.")
        if not PYTHON.exists() or not _succeeds(str(PYTHON), "-c", "import pip"):
            if importlib.util.find_spec("ensurepip") is None:
                install_system_packages([("python3-venv", "python3-pip", "python-pip")])
            _or_exit(sys.executable, "-m", "venv", "--clear", str(VENV))
        _or_exit(str(PYTHON), "-m", "pip", "install", "--quiet", "-c", str(PINS), *wanted)
        stamp.touch()
    if needs_qt and sys.platform == "linux":
        missing = [packages for library, packages in QT_LIBRARIES.items() if not _loads(library)]
        if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
            missing.append(FONT)
        if missing:
            install_system_packages(missing)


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


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _succeeds(*command: str) -> bool:
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode == 0


def _or_exit(*command: str) -> None:
    if not _succeeds(*command):
        sys.exit("Setting up failed: see above. The first start needs the internet.")


def install_system_packages(missing: list[tuple[str, str, str]]) -> None:
    kind = next((n for n, line in enumerate(INSTALLERS) if shutil.which(line.split()[0])), None)
    if kind is None:
        say(f"Install your system's equivalents of: {' '.join(names[0] for names in missing)}")
        return
    command = INSTALLERS[kind].split() + sorted({names[kind] for names in missing})
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or (shutil.which("sudo") and _succeeds(*prefix, "true")):
        say("Installing system packages.")
        if kind == 0:
            _succeeds(*prefix, "apt-get", "update", "-qq")
        if _succeeds(*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command):
            return
    sys.exit(
        f"Some system packages are missing. Run this, then try again:\n  sudo {' '.join(command)}"
    )
