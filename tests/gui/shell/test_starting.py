import ctypes
import shutil
import sys

import pytest

import main


@pytest.mark.skipif(not shutil.which("apt-get"), reason="the packages' names are Debian's")
def test_a_linux_without_qts_libraries_is_told_what_to_install(monkeypatch, capsys):
    def load(name):
        if "cursor" in name:
            raise OSError(name)

    monkeypatch.setattr(ctypes, "CDLL", load)
    monkeypatch.setattr(sys, "argv", ["dispatch-desk"])
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    assert main.main() == 2
    assert capsys.readouterr().err.endswith("sudo apt-get install -y libxcb-cursor0\n")
