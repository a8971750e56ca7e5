"""Where every pinned package has a wheel, and what to tell a user elsewhere.

Standard library only. tests/test_platforms.py holds these limits against the wheels' own tags.
"""

from __future__ import annotations

import platform
import re
import sys
import sysconfig
from typing import NamedTuple

Version = tuple[int, ...]

NEWEST_PYTHON = (3, 15)
OLDEST_MACOS = (14, 0)
OLDEST_GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}
_SYSTEMS_WITH_THAT_GLIBC = {
    "x86_64": "Ubuntu 22.04, Debian 12 or RHEL 9",
    "aarch64": "Ubuntu 24.04, Debian 13 or RHEL 10",
}
# macOS 11 and later give this number to a Python that was built before them.
_HIDDEN_MACOS = (10, 16)


class Platform(NamedTuple):
    """What decides which wheels pip can install."""

    system: str
    """As `sys.platform` names it."""
    machine: str
    """The processor that this Python was built for, as a wheel's tag names it."""
    system_version: Version
    """That of macOS, or of glibc. Empty on Windows, and on a Linux without glibc."""
    python: Version
    is_standard_python: bool = True
    """CPython, and not its free-threaded build."""


def this_platform() -> Platform:
    """The platform of the Python that is running."""
    machine = platform.machine()
    version = ""
    if sys.platform == "win32":
        # On an ARM computer, platform.machine() says ARM64 even to an x64 Python.
        machine = sysconfig.get_platform().removeprefix("win-")
    elif sys.platform == "darwin":
        version = platform.mac_ver()[0]
    else:
        library, library_version = platform.libc_ver()
        version = library_version if library == "glibc" else ""
        if sys.maxsize < 2**32:
            machine = f"32-bit {machine}"
    is_free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
    return Platform(
        system=sys.platform,
        machine=machine,
        system_version=tuple(map(int, re.findall(r"\d+", version)[:2])),
        python=tuple(sys.version_info[:2]),
        is_standard_python=sys.implementation.name == "cpython" and not is_free_threaded,
    )


def obstacle(here: Platform) -> str | None:
    """Why the packages cannot be installed here, and what to do. None if they can."""
    checks = {"win32": _on_windows, "darwin": _on_macos, "linux": _on_linux}
    if here.system in checks:
        reason = checks[here.system](here) or _of_python(here)
    else:
        reason = f"PySide6 has no package for {here.system}. Use Windows, macOS or Linux."
    return reason and f"Dispatch Desk cannot be set up here. {reason}"


def _on_windows(here: Platform) -> str | None:
    if here.machine == "amd64":
        return None
    remedy = 'Install the "Windows installer (64-bit)" from python.org, and run this with it.'
    if here.machine == "arm64":
        return (
            "This Python is built for ARM, and the solver SCIP has no package for Windows on ARM. "
            f"Windows 11 can run the x64 Python instead. {remedy}"
        )
    return f"This Python is 32-bit, and PySide6 has no package for 32-bit Windows. {remedy}"


def _on_macos(here: Platform) -> str | None:
    if here.machine != "arm64":
        return (
            "This Python is running as an Intel program, and numba has no package for Intel Macs. "
            "On Apple silicon, use the Python from python.org, in a Terminal that is not opened "
            "with Rosetta. On an Intel Mac, use Windows or Linux in a virtual machine."
        )
    if here.system_version != _HIDDEN_MACOS and here.system_version < OLDEST_MACOS:
        return (
            f"This is macOS {_dotted(here.system_version)}, and PySide6 needs "
            f"macOS {OLDEST_MACOS[0]} or later. Update macOS, and run this again."
        )
    return None


def _on_linux(here: Platform) -> str | None:
    if here.machine not in OLDEST_GLIBC:
        return (
            f"PySide6 has no package for Linux on {here.machine}. "
            "Use a 64-bit system and Python, on x86-64 or ARM."
        )
    oldest = OLDEST_GLIBC[here.machine]
    if here.system_version >= oldest:
        return None
    found = f"glibc {_dotted(here.system_version)}" if here.system_version else "not glibc"
    return (
        f"This system's C library is {found}, and PySide6 needs glibc {_dotted(oldest)} or later. "
        f"Use a system such as {_SYSTEMS_WITH_THAT_GLIBC[here.machine]}, or a later one."
    )


def _of_python(here: Platform) -> str | None:
    remedy = f"Install the standard Python, 3.11 to {_dotted(NEWEST_PYTHON)}, and run this with it."
    if here.python > NEWEST_PYTHON:
        return f"Python {_dotted(here.python)} is too new for PySide6, SCIP and numba. {remedy}"
    if not here.is_standard_python:
        return f"PySide6 has no package for a free-threaded Python, or for PyPy. {remedy}"
    return None


def _dotted(version: Version) -> str:
    return ".".join(map(str, version))
