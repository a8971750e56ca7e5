"""What the build checks and writes, without building."""

from pathlib import Path

import numpy as np
import pytest

from scripts import installer, licences

PACKAGES = Path(np.__file__).parents[1]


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


def test_the_uninstaller_removes_files_by_name_and_folders_only_once_empty(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "a$b.dll").touch()
    assert installer.removals(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\inner\a$$b.dll"',
        r'RMDir "$INSTDIR\inner"',
    ]
