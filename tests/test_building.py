"""What the build checks and writes, without building."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from scripts import freezing, installer, licences

PACKAGES = Path(np.__file__).parents[1]
DATA = Path(__file__).parent / "data"


def texts_for(*names):
    binaries = [(name, str(PACKAGES / name), "BINARY") for name in names]
    return {name: Path(path) for name, path, _ in licences.licence_files(binaries, [])}


@pytest.fixture(autouse=True)
def without_build_tools(monkeypatch):
    monkeypatch.setattr(licences, "UNSEEN_PACKAGES", set())


def test_a_library_with_no_licence_text_fails_the_build():
    with pytest.raises(licences.NoLicenceError, match="stranger"):
        texts_for("pyscipopt.libs/stranger.dll", "pyscipopt.libs/libscip-1.dll")


def test_intels_libraries_and_python_bring_their_texts():
    texts = texts_for("pyscipopt.libs/libiomp5md-9.dll", "pyscipopt.libs/ipopt-3.dll")
    wanted = {"Intel-runtimes.txt", "Intel-MKL.txt", "python/LICENSE.txt"}
    assert {f"licences/{name}" for name in wanted} <= texts.keys()
    assert all(path.is_file() for path in texts.values())


def collected(system):
    """What PyInstaller collects of the pinned wheels: each name, its source and its kind."""
    entries = []
    for line in (DATA / "wheels" / f"{system}_files.txt").read_text().splitlines():
        if not line.startswith("#"):
            kind, name, *target = line.split()
            entries.append((name, target[0] if target else str(PACKAGES / name), kind))
    return entries


@pytest.mark.parametrize("system", ["linux", "macos", "windows"])
def test_each_systems_libraries_pass_the_check_with_qts_inner_notices(system, monkeypatch):
    monkeypatch.setattr(licences.metadata, "packages_distributions", dict)
    entries = licences.licence_files(freezing.trimmed(collected(system)), [])
    texts = {name: Path(path) for name, path, _ in entries}
    holders = {
        "Dispatch-Desk": "the Dispatch Desk contributors",
        "FreeType": "David Turner",
        "HarfBuzz": "Behdad Esfahbod",
        "libpng": "Glenn Randers-Pehrson",
        "PCRE2": "University of Cambridge",
    }
    for name, holder in holders.items():
        assert holder in texts[f"licences/{name}.txt"].read_text("utf-8")


def test_macos_keeps_only_the_frameworks_and_plugins_in_use_and_no_broken_link():
    kept = freezing.trimmed(collected("macos"))
    names = {name for name, _, _ in kept}
    frameworks = set(re.findall(r"Qt(\w+)\.framework", " ".join(names)))
    assert frameworks == {"Core", "DBus", "Gui", "OpenGL", "OpenGLWidgets", "Svg", "Widgets"}
    plugins = {Path(name).stem for name in names if "/plugins/" in name}
    assert plugins == {"libqcocoa", "libqoffscreen", "libqico", "libqsvg", "libqsvgicon"}
    assert not any(name.endswith(".qm") for name in names)
    links = [target for name, target, kind in kept if kind == "SYMLINK" and "/" not in name]
    assert links and set(links) <= names


@pytest.mark.parametrize("notice", ["FreeType.txt", "HarfBuzz.txt", "libpng.txt", "PCRE2.txt"])
def test_the_build_fails_without_a_notice_of_what_is_inside_qt(notice, tmp_path, monkeypatch):
    shutil.copytree(licences.OURS, tmp_path / "ours", ignore=shutil.ignore_patterns(notice))
    monkeypatch.setattr(licences, "OURS", tmp_path / "ours")
    monkeypatch.setattr(licences.metadata, "packages_distributions", dict)
    with pytest.raises(licences.NoLicenceError, match=notice):
        texts_for("PySide6/Qt6Core.dll", "PySide6/Qt6Gui.dll")


def test_a_part_of_qt_that_is_only_under_the_gpl_fails_the_build():
    names = [
        "PySide6/Qt6Lottie.dll",
        "PySide6/Qt/lib/libQt6WaylandCompositor.so.6",
        "PySide6/Qt/lib/QtQuickTimeline.framework/Versions/A/QtQuickTimeline",
        "PySide6/plugins/platforminputcontexts/qtvirtualkeyboardplugin.dll",
    ]
    with pytest.raises(licences.NoLicenceError, match=", ".join(names)):
        texts_for(*names)


def test_a_set_of_icons_must_bring_its_licence(tmp_path, monkeypatch):
    monkeypatch.setattr(licences, "ICONS", tmp_path)
    monkeypatch.setattr(licences.metadata, "packages_distributions", dict)
    written(tmp_path / "ours.svg")
    written(tmp_path / "lucide" / "save.svg")
    with pytest.raises(licences.NoLicenceError, match="lucide"):
        texts_for()
    notice = written(tmp_path / "lucide" / "LICENSE")
    assert texts_for()["licences/lucide/LICENSE"] == notice


def written(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def system_texts(library):
    """The texts that a library from outside the packages brings, by their names in the build."""
    entries = licences.licence_files([(library.name, str(library), "BINARY")], [])
    return {name: Path(path).read_text() for name, path, _ in entries if "/system/" in name}


@pytest.fixture
def python_home(tmp_path, monkeypatch):
    """A Python installation of its own, on a system without Debian's tools."""
    home = written(tmp_path / "python" / "LICENSE.txt").parent
    monkeypatch.setattr(licences, "sys", SimpleNamespace(base_prefix=str(home)))
    monkeypatch.setattr(licences.metadata, "packages_distributions", dict)
    monkeypatch.setattr(licences.shutil, "which", lambda _: None)
    return home


def conda_package(home, name, library, *texts):
    unpacked = home.parent / "pkgs" / name
    record = {"name": name, "files": [f"lib/{library}"], "extracted_package_dir": str(unpacked)}
    written(home / "conda-meta" / f"{name}-1.0.json", json.dumps(record))
    for text in texts:
        written(unpacked / "info" / "licenses" / text, f"{text} of {name}")
    return home / "lib" / library


@pytest.fixture
def debian(tmp_path, monkeypatch, python_home):
    """Two packages own libtwo.so, and that of libbare.so has no copyright file."""
    owners = {
        "*/libtwo.so": "libtwo++1:amd64: /usr/lib/libtwo.so\ntwo-dev: /opt/libtwo.so\n",
        "*/libbare.so": "bare: /usr/lib/libbare.so\n",
    }

    def dpkg_query(arguments, **_):
        assert arguments[:2] == ["dpkg-query", "-S"]
        return SimpleNamespace(stdout=owners.get(arguments[2], ""))

    for package in ("libtwo++1", "two-dev"):
        written(tmp_path / "doc" / package / "copyright", f"of {package}")
    monkeypatch.setattr(licences, "DEBIAN_DOCS", tmp_path / "doc")
    monkeypatch.setattr(licences.shutil, "which", lambda name: name)
    monkeypatch.setattr(subprocess, "run", dpkg_query)


def test_a_conda_library_brings_the_texts_of_its_own_package(python_home):
    conda_package(python_home, "other", "libother.so", "LICENSE")
    library = conda_package(python_home, "one", "libone.so", "LICENSE", "inner/LICENSE")
    assert system_texts(library) == {
        "licences/system/one/LICENSE": "LICENSE of one",
        "licences/system/one/inner/LICENSE": "inner/LICENSE of one",
    }


def test_pythons_text_covers_only_its_own_libraries(python_home):
    assert system_texts(python_home / "DLLs" / "libbrought.dll") == {}
    assert system_texts(conda_package(python_home, "python", "libown.so")) == {}
    for library in (conda_package(python_home, "bare", "libbare.so"), python_home / "libstray.so"):
        with pytest.raises(licences.NoLicenceError, match=library.name):
            system_texts(library)


@pytest.mark.parametrize("is_conda", [False, True])
def test_a_debian_library_brings_the_copyright_of_each_owner(debian, python_home, is_conda):
    if is_conda:
        conda_package(python_home, "other", "libother.so", "LICENSE")
    assert system_texts(python_home.parent / "lib" / "libtwo.so") == {
        "licences/system/libtwo++1.txt": "of libtwo++1",
        "licences/system/two-dev.txt": "of two-dev",
    }


@pytest.mark.parametrize("name", ["libbare.so", "libunowned.so"])
def test_a_debian_library_with_no_copyright_fails_the_build(debian, tmp_path, name):
    with pytest.raises(licences.NoLicenceError, match=name):
        system_texts(tmp_path / "lib" / name)


@pytest.fixture
def nsis(tmp_path, monkeypatch):
    """Stands in for NSIS, where its own installer puts it, and keeps what it is asked."""
    name = "makensis.exe" if sys.platform == "win32" else "makensis"
    program = written(tmp_path / "programs" / "NSIS" / name)
    program.chmod(0o755)
    stand_in = SimpleNamespace(program=program, returncode=0, arguments=[])

    def run(arguments):
        stand_in.arguments = arguments
        return stand_in

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PROGRAMFILES(X86)", str(tmp_path / "programs"))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    monkeypatch.setattr(subprocess, "run", run)
    return stand_in


def test_the_installers_script_is_given_all_that_it_does_not_define(nsis, tmp_path):
    folder = written(tmp_path / "dist" / "Dispatch Desk" / "é.dll").parent
    out = installer.make_installer(folder, tmp_path, "1.2.3", 312.5)
    program, _, *defines, script = nsis.arguments
    given = dict(one.removeprefix("-D").split("=", 1) for one in defines)
    assert (Path(program), out) == (nsis.program, tmp_path / "dist/Dispatch Desk-1.2.3-setup.exe")
    assert (given["VERSION"], given["SIZE_KB"]) == ("1.2.3", "312500")
    assert (given["FOLDER"], given["OUT"]) == (str(folder), str(out))
    assert Path(given["REMOVALS"]).read_text("utf-8") == 'Delete "$INSTDIR\\é.dll"\n'
    terms = Path(given["TERMS"]).read_text("utf-8-sig")
    assert terms.startswith("MIT License") and "may not reverse engineer" in terms
    text = Path(script).read_text("utf-8")
    own = re.findall(r"(?m)^!define (\w+)", text)
    own += " ".join(re.findall(r"(?m)^!macro \w+(.*)", text)).split()
    assert set(re.findall(r"\$\{([A-Z_]+)\}", text)) - set(own) == given.keys()


def test_the_build_stops_if_nsis_fails_or_is_missing(nsis, tmp_path):
    nsis.returncode = 1
    with pytest.raises(SystemExit, match="could not be made"):
        installer.make_installer(tmp_path / "programs", tmp_path, "1.2.3", 1)
    nsis.program.unlink()
    with pytest.raises(SystemExit, match="needs NSIS"):
        installer.make_installer(tmp_path / "programs", tmp_path, "1.2.3", 1)


def test_the_uninstaller_removes_files_by_name_and_folders_only_once_empty(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "a$b.dll").touch()
    assert installer.removals(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\inner\a$$b.dll"',
        r'RMDir "$INSTDIR\inner"',
    ]
