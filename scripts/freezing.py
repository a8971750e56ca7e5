"""What `build.spec` needs made or left out."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from pathlib import Path

from engine.locations import RESOURCES, ROOT

Entry = tuple[str, str, str]
"""PyInstaller's name in the bundle, source path and kind."""

EXCLUDED_MODULES = [
    "PIL",
    "PySide6.QtDBus",
    "PySide6.QtNetwork",
    "PySide6.QtQml",
    "PySide6.QtQuick",
    "PySide6.QtTest",
    "_hashlib",  # Python has hashes of its own, without OpenSSL.
    "_ssl",
    "_pytest",
    "bottleneck",
    "cffi",
    "dask",
    "hypothesis",
    "llvmlite",
    "numba",
    "matplotlib",
    "mypy",
    "pygments",
    "pymoo",
    "pyqtgraph.examples",
    "pyqtgraph.opengl",
    "pytest",
    "readline",
    "pandas",
    "netCDF4",
    "pyarrow",
    "polars",
    "xarray",
    "pypsa",
    *(
        f"scipy.{part}"
        for part in (
            "constants",
            "fft",
            "integrate",
            "interpolate",
            "ndimage",
            "optimize",
            "signal",
            "spatial",
            "special",
            "stats",
        )
    ),
    "setuptools",
    "tkinter",
    "yaml",
]
_UNUSED_FILES = re.compile(
    r"Qt/translations|PySide6/translations"
    # Qt6Qml.dll and libQt6Qml.so are QtQml.framework on macOS, with a link named QtQml.
    r"|Qt6?(Qml|Quick|Network|Pdf|VirtualKeyboard|EglF)"
    r"|qtvirtualkeyboardplugin"  # Qt offers this only under the GPL.
    r"|plugins/(egldevice|generic|tls|networkinformation|imageformats/(lib)?q(?!svg|ico))"
    r"|platforms/libq(eglfs|linuxfb|minimal|vkkhr|vnc)|libqgtk3|opengl32sw"
    r"|platforms/q(direct2d|minimal)|plugins/styles|plugins/xcbglintegrations"
    # Windows 10 has these, though a conda Python puts its own copies in the way.
    r"|^(api-ms-win-.*|ucrtbase|icu\w+)\.dll$"
)


def compile_search(work: Path) -> str:
    """The folder that holds the prebuilt search."""
    folder = work / "search"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    script = ROOT / "scripts" / "compile_search.py"
    subprocess.run([sys.executable, str(script), str(folder)], check=True)
    return str(folder)


def render_icon(work: Path) -> str | None:
    """The icon in the form that Windows or macOS wants."""
    from PySide6.QtGui import QImageReader

    suffix = {"win32": "ico", "darwin": "icns"}.get(sys.platform)
    if suffix is None:
        return None
    reader = QImageReader(str(RESOURCES / "icons" / "dispatch-desk.svg"))
    reader.setScaledSize(reader.size() * 4)
    path = str(work / f"dispatch-desk.{suffix}")
    if not reader.read().save(path):
        raise RuntimeError(f"Qt could not write {path}.")
    return path


def trimmed(entries: list[Entry]) -> list[Entry]:
    """Without the parts of Qt, and of Windows, that PyInstaller collects and we never load."""
    return [entry for entry in entries if not _UNUSED_FILES.search(Path(entry[0]).as_posix())]


def without_orphans(binaries: list[Entry]) -> list[Entry]:
    """On Linux, drop the system libraries that only the trimmed plugins had asked for."""
    if sys.platform != "linux":
        return binaries
    from PyInstaller.depend.bindepend import get_imports

    def is_system(entry: Entry) -> bool:
        return entry[1].startswith(("/lib", "/usr/lib")) and "python" not in entry[1]

    needed = {name for one in binaries if not is_system(one) for name, _ in get_imports(one[1])}
    return [entry for entry in binaries if not is_system(entry) or entry[0] in needed]


def stripped(binaries: list[Entry], work: Path) -> list[Entry]:
    """Only these carry many debugging symbols, and stripping can break a relocated library."""
    if sys.platform != "linux":
        return binaries
    smaller = []
    for name, source, kind in binaries:
        if re.search(r"scip\.cpython|libpython|lib-dynload", name) and kind != "SYMLINK":
            copy = work / "stripped" / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run(["strip", "--strip-unneeded", "-o", str(copy), source], check=True)
            source = str(copy)
        smaller.append((name, source, kind))
    return smaller
