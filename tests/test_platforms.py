"""What a user is told where a pinned package has no wheel."""

import platform
import runpy
import sys
import sysconfig
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging import tags
from packaging.requirements import Requirement

from scripts import environment, platforms
from scripts.platforms import Platform, obstacle

TAGS = Path(__file__).parent / "data" / "wheels" / "tags.txt"
PYTHON = (3, 12)
SYSTEMS = [
    *(("win32", machine, ()) for machine in ("amd64", "arm64", "win32")),
    *(("darwin", cpu, (major, 0)) for cpu in ("arm64", "x86_64") for major in (13, 14, 26)),
    *(
        ("linux", machine, glibc)
        for machine in ("x86_64", "aarch64", "i686")
        for glibc in ((), (2, 33), (2, 34), (2, 38), (2, 39))
    ),
]


def read_wheels():
    wheels = defaultdict(set)
    for line in TAGS.read_text().splitlines():
        if not line.startswith("#"):
            pin, system, *pythons = line.split()
            for python in pythons:
                wheels[pin] |= tags.parse_tag(f"{python}-{system}")
    return wheels


def pins_for(python):
    markers = {"python_full_version": "{}.{}.0".format(*python)}
    lines = environment.PINS.read_text().splitlines()
    pins = (Requirement(line) for line in lines if not line.startswith("#"))
    return {
        f"{pin.name}{pin.specifier}"
        for pin in pins
        if pin.marker is None or pin.marker.evaluate(markers)
    }


def accepted_tags(here):
    """The wheels that pip would take."""
    if here.system == "win32":
        systems = ["win32" if here.machine == "win32" else f"win_{here.machine}"]
    elif here.system == "darwin":
        systems = list(tags.mac_platforms(here.system_version, here.machine))
    elif here.system_version:
        minors = range(here.system_version[1] + 1)
        systems = [f"manylinux_2_{minor}_{here.machine}" for minor in minors]
    else:
        systems = [f"musllinux_1_2_{here.machine}"]
    abi = "cp{}{}".format(*here.python) + ("" if here.is_standard_python else "t")
    return set(tags.cpython_tags(here.python, [abi], systems))


def test_the_listed_wheels_are_those_of_todays_pins():
    assert read_wheels().keys() <= pins_for((3, 11)) | pins_for((3, 12))


@pytest.mark.parametrize(
    ("python", "is_standard"), [*(((3, minor), True) for minor in range(11, 17)), ((3, 14), False)]
)
def test_a_platform_is_refused_just_where_a_pin_has_no_wheel(python, is_standard):
    wheels = read_wheels()
    needed = pins_for(python) & wheels.keys()
    for system in SYSTEMS:
        here = Platform(*system, python, is_standard)
        accepted = accepted_tags(here)
        lacking = [pin for pin in needed if accepted.isdisjoint(wheels[pin])]
        assert (obstacle(here) is not None) == bool(lacking), (here, lacking)


@pytest.mark.parametrize(
    ("here", "told"),
    [
        (Platform("win32", "arm64", (), PYTHON), "SCIP .* Windows on ARM.* x64 Python"),
        (Platform("win32", "win32", (), PYTHON), "is 32-bit.*64-bit"),
        (Platform("darwin", "arm64", (13, 6), PYTHON), "macOS 13.6.* macOS 14 or later"),
        (Platform("darwin", "x86_64", (15, 1), PYTHON), "numba .* Intel Macs.* Rosetta"),
        (Platform("linux", "x86_64", (2, 31), PYTHON), "glibc 2.31.* glibc 2.34.* Ubuntu 22.04"),
        (Platform("linux", "aarch64", (2, 36), PYTHON), "glibc 2.36.* glibc 2.39.* Debian 13"),
        (Platform("linux", "x86_64", (), PYTHON), "is not glibc"),
        (Platform("linux", "x86_64", (2, 36), (3, 16)), "3.16 is too new.* 3.11 to 3.15"),
        (Platform("freebsd14", "amd64", (), PYTHON), "no package for freebsd14"),
    ],
)
def test_setting_up_names_the_cause_before_it_makes_anything(here, told, tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "this_platform", lambda: here)
    monkeypatch.setattr(environment, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(environment, "_succeeds", lambda *_: pytest.fail("It began to set up."))
    with pytest.raises(SystemExit, match=told):
        environment.set_up()


@pytest.mark.parametrize(
    ("system", "found"),
    [("win32", ("amd64", ())), ("darwin", ("arm64", (13, 6))), ("linux", ("arm64", (2, 31)))],
)
def test_the_platform_is_that_of_the_running_python(system, found, monkeypatch):
    monkeypatch.setattr(platforms, "sys", SimpleNamespace(**vars(sys) | {"platform": system}))
    monkeypatch.setattr(platform, "machine", lambda: "arm64")
    monkeypatch.setattr(platform, "mac_ver", lambda: ("13.6.1", (), "arm64"))
    monkeypatch.setattr(platform, "libc_ver", lambda: ("glibc", "2.31"))
    monkeypatch.setattr(sysconfig, "get_platform", lambda: "win-amd64")
    assert platforms.this_platform() == Platform(system, *found, sys.version_info[:2])


def test_the_platform_that_runs_these_tests_is_not_refused():
    assert obstacle(platforms.this_platform()) is None


def test_an_old_python_is_told_so_before_an_import_can_fail(monkeypatch):
    with monkeypatch.context() as old, pytest.raises(SystemExit, match=r"Python 3\.11 or later"):
        old.setattr(sys, "version_info", (3, 8, 10))
        old.setitem(sys.modules, "gui.shell.system_libraries", None)
        runpy.run_path(environment.__file__)
