"""Makes the Windows installer from a built folder, with NSIS. Standard library only."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath

ROOT = Path(__file__).resolve().parent.parent
SCRIPT = ROOT / "resources" / "windows" / "installer.nsi"


def find_nsis() -> str:
    usual = (Path(os.environ.get(key, ""), "NSIS") for key in ("PROGRAMFILES(X86)", "PROGRAMFILES"))
    found = shutil.which("makensis") or shutil.which(
        "makensis", path=os.pathsep.join(map(str, usual))
    )
    return found or sys.exit("The installer needs NSIS: winget install NSIS.NSIS")


def removals(folder: Path) -> str:
    """Each file by its name, and each folder after what is in it."""
    lines = []
    for path in sorted(folder.rglob("*"), reverse=True):
        name = str(PureWindowsPath(path.relative_to(folder))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"\n')
    return "".join(lines)


def terms() -> str:
    """Our licence, then the conditions on which Intel's and Microsoft's libraries are passed on."""
    paragraphs = (ROOT / "LICENSE").read_text("utf-8").strip().split("\n\n")
    # The installer's box is narrow, and wraps the lines itself.
    ours = [paragraph.replace("\n", " ") for paragraph in paragraphs]
    return "\n\n".join([*ours, SCRIPT.with_name("terms.txt").read_text("utf-8")])


def make_installer(folder: Path, work: Path, version: str, size_mb: float) -> Path:
    """`work` is PyInstaller's, and holds the icon."""
    out = folder.with_name(f"{folder.name}-{version}-setup.exe")
    listed = work / "removals.nsh"
    listed.write_text(removals(folder), "utf-8")
    agreement = work / "terms.txt"
    agreement.write_text(terms(), "utf-8-sig", newline="\r\n")
    facts = {
        "VERSION": version,
        "ICON": work / "dispatch-desk.ico",
        "FOLDER": folder,
        "OUT": out,
        "SIZE_KB": round(1000 * size_mb),
        "TERMS": agreement,
        "REMOVALS": listed,
    }
    defines = (f"-D{name}={value}" for name, value in facts.items())
    if subprocess.run([find_nsis(), "-V2", *defines, str(SCRIPT)]).returncode:
        sys.exit("The installer could not be made.")
    return out
