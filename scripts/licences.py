"""Gathers the licence of everything in a build, and fails if a package or a library has none."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path

from engine.locations import RESOURCES, ROOT
from scripts.freezing import Entry

OURS = RESOURCES / "licences"
ICONS = RESOURCES / "icons"
# Its start-up code, and numba's compiled helpers, are in the build without being imported.
UNSEEN_PACKAGES = {"pyinstaller", "numba"}
# Their wheels carry no licence text, so resources/licences does.
COVERED_BY_US = re.compile("(?i)pyside6|shiboken6|dispatch.desk")
DEBIAN_DOCS = Path("/usr/share/doc")
_OF_WINDOWS = re.compile("Intel|Microsoft")

Texts = dict[str, Path]
"""Files, by their names in the build's folder of licences."""


class NoLicenceError(RuntimeError):
    pass


def licence_files(binaries: list[Entry], modules: list[Entry]) -> list[Entry]:
    """PyInstaller's entries for the build's folder of licences."""
    texts = {"Dispatch-Desk.txt": ROOT / "LICENSE"} | _of_icons() | _of_python()
    owners_of = metadata.packages_distributions()
    tops = {re.split(r"[./\\]", name)[0] for name, _, _ in (*binaries, *modules)}
    for package in UNSEEN_PACKAGES.union(*(owners_of.get(top, ()) for top in tops)):
        texts |= (own := _of_package(package))
        if not own and not COVERED_BY_US.match(package):
            raise NoLicenceError(f"{package} is in the build, but has no licence text.")
    libraries = [(name, Path(source)) for name, source, kind in binaries if kind == "BINARY"]
    found = {name: _of_library(name, source) for name, source in libraries}
    if bare := [name for name, own in found.items() if not own]:
        raise NoLicenceError(
            f"These are in the build, but have no licence text: {', '.join(bare)}. "
            "Add theirs to resources/licences, and list them in libraries.toml there."
        )
    for own in found.values():
        texts |= own
    if lost := [str(path) for path in texts.values() if not path.is_file()]:
        raise NoLicenceError(f"The build needs these licence texts: {', '.join(lost)}.")
    # On Linux SCIP has its parts within it, so their texts go with every build.
    texts |= {path.name: path for path in OURS.glob("*.txt") if not _OF_WINDOWS.match(path.name)}
    return [(f"licences/{name}", str(path), "DATA") for name, path in texts.items()]


def _of_icons() -> Texts:
    """Each set of icons is someone else's, and has a folder."""
    folders = (path for path in ICONS.iterdir() if any(path.glob("*.svg")))
    return {f"{folder.name}/LICENSE": folder / "LICENSE" for folder in folders}


def _of_python() -> Texts:
    """Each kind of installation keeps it somewhere else."""
    folders = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    for path in (one for folder in folders for one in sorted(folder.glob("LICENSE*.txt"))):
        if path.is_file():
            return {"python/LICENSE.txt": path}
    raise NoLicenceError("Python's own licence text is not in its installation.")


def _of_package(package: str) -> Texts:
    return {
        "/".join([package, *file.parts[1:]]): Path(str(file.locate()))
        for file in metadata.files(package) or ()
        if ".dist-info" in file.parts[0] and re.search("(?i)licen[cs]e|copying|sbom", str(file))
    }


def _of_library(name: str, source: Path) -> Texts:
    """Empty if nothing accounts for it."""
    if own := _listed(name):
        return own
    if "site-packages" in source.parts:
        return {}
    if Path(sys.base_prefix, "conda-meta").is_dir():
        return _of_conda_package(source) or _of_debian_package(source)
    # Python's own text also covers the libraries that its installers bring.
    is_pythons = sys.base_prefix != "/usr" and source.is_relative_to(sys.base_prefix)
    return _of_python() if is_pythons else _of_debian_package(source)


def _listed(name: str) -> Texts:
    path = Path(name)
    texts = Texts()
    is_qt_plugin = path.parts[0] == "PySide6" and "plugins" in path.parts
    title = f"{path.parent.name}/{path.name}" if is_qt_plugin else path.name
    for pattern, entries in tomllib.loads((OURS / "libraries.toml").read_text("utf-8")).items():
        for entry in entries if re.match(f"(?i)(lib)?({pattern})", title) else ():
            texts |= {entry: OURS / entry} if entry.endswith(".txt") else _of_package(entry)
    return texts


def _of_conda_package(source: Path) -> Texts:
    for record in Path(sys.base_prefix, "conda-meta").glob("*.json"):
        package = json.loads(record.read_text("utf-8"))
        if any(Path(sys.base_prefix, file) == source for file in package["files"]):
            if package["name"] == "python":
                return _of_python()
            folder = Path(package["extracted_package_dir"], "info", "licenses")
            texts = (path for path in folder.rglob("*") if path.is_file())
            own = f"system/{package['name']}"
            return {f"{own}/{path.relative_to(folder).as_posix()}": path for path in texts}
    return {}


def _of_debian_package(source: Path) -> Texts:
    if not shutil.which("dpkg-query"):
        return {}
    query = ["dpkg-query", "-S", f"*/{source.name}"]
    owners = subprocess.run(query, capture_output=True, text=True).stdout
    texts = {
        f"system/{package}.txt": DEBIAN_DOCS / package / "copyright"
        for package in re.findall(r"(?m)^[\w.+-]+(?=:)", owners)
    }
    return {name: path for name, path in texts.items() if path.is_file()}
