"""The tour finds nothing wrong in the window, and does find what is put there for it."""

import subprocess
import sys

import pytest
from PySide6.QtWidgets import QLineEdit

from engine.locations import EXAMPLES, ROOT
from gui.widgets.blocks import label
from scripts.touring.faults import faults_in
from tests.gui.driving import table, type_into


@pytest.mark.slow
@pytest.mark.parametrize(
    ("screen", "theme", "cases"),
    [
        ("150%", "light", ["utility_day", "zones_on_24_buses"]),  # This has the least room.
        ("1024x600", "dark", ["battery_day"]),
        ("1366x768", "light", ["lee_breipohl_15_losses"]),
        pytest.param("150%", "light", [], marks=pytest.mark.sweep),
        pytest.param("1024x600", "dark", [], marks=pytest.mark.sweep),
        pytest.param("1366x768", "light", [], marks=pytest.mark.sweep),
    ],
)
def test_no_stop_of_the_tour_has_a_fault(screen, theme, cases):
    tour = [sys.executable, ROOT / "scripts" / "tour.py", "--no-sheets", "--only", screen, theme]
    paths = [EXAMPLES / f"{name}.json" for name in cases]
    ran = subprocess.run([*tour, *paths], stdout=subprocess.PIPE, encoding="utf-8")
    assert ran.returncode == 0, ran.stdout
    assert " 0 faults" in ran.stdout


@pytest.mark.parametrize(
    ("make", "width", "y", "fault"),
    [
        (lambda: label("Far too long for it"), 40, 150, "is clipped"),
        (lambda: QLineEdit("169.6999999999998"), 60, 150, "is clipped"),
        (lambda: label("#" * 60), 600, 30, "overlaps"),
        (lambda: label("No single outage overloads a line."), 300, 150, "result that is not there"),
        (lambda: label("Press Solve (F5)."), 300, 150, "button that would do nothing"),
        (lambda: label("p_min_mw is missing"), 300, 150, "not the user's language"),
    ],
)
def test_the_tour_sees_each_kind_of_fault(qtbot, window, make, width, y, fault):
    type_into(table(window, "units"), 0, 3, "lots")
    qtbot.wait(10)
    assert faults_in(window, has_dispatch=False) == []
    planted = make()
    planted.setParent(window.dispatch.convergence if y > 100 else window.dispatch.views)
    planted.setGeometry(5, y, width, 24)
    planted.show()
    assert any(fault in text for text in faults_in(window, has_dispatch=False))
