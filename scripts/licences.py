"""Gathers the licence of everything in a build, and fails if a package has none."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from engine.locations import RESOURCES
from scripts.freezing import Entry

# Its start-up code, and numba's compiled helpers, are in the build without being imported.
UNSEEN_PACKAGES = {"pyinstaller", "numba"}
# Their wheels carry no licence text, so resources/licences does.
COVERED_BY_US = re.compile("(?i)pyside6|shiboken6|dispatch.desk")


def licence_files(binaries: list[Entry], modules: list[Entry]) -> list[Entry]:
    sources = {path.name: path for path in (RESOURCES / "licences").iterdir()}
    sources["python/LICENSE.txt"] = Path(sysconfig.get_path("stdlib"), "LICENSE.txt")
    sources["python/LICENSE"] = Path(sys.base_prefix, "LICENSE.txt")
    owners_of = metadata.packages_distributions()
    tops = {re.split(r"[./\\]", name)[0] for name, _, _ in (*binaries, *modules)}
    for package in UNSEEN_PACKAGES.union(*(owners_of.get(top, ()) for top in tops)):
        texts = [
            file
            for file in metadata.files(package) or ()
            if ".dist-info" in file.parts[0] and re.search("(?i)licen[cs]e|copying|sbom", str(file))
        ]
        if not texts and not COVERED_BY_US.match(package):
            raise RuntimeError(f"{package} is in the build, but has no licence text.")
        sources |= {"/".join([package, *f.parts[1:]]): Path(str(f.locate())) for f in texts}
    if shutil.which("dpkg-query"):
        names = [
            f"*/{name}" for name, source, _ in binaries if source.startswith(("/lib", "/usr/lib"))
        ]
        owners = subprocess.run(["dpkg-query", "-S", *names], capture_output=True, text=True).stdout
        for package in re.findall(r"(?m)^[\w.+-]+(?=:)", owners):
            sources[f"system/{package}.txt"] = Path("/usr/share/doc", package, "copyright")
    return [
        (f"licences/{name}", str(path), "DATA") for name, path in sources.items() if path.is_file()
    ]
