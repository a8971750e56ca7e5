"""The run's totals, in the summary's card and on the command line."""

import json

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from engine import Settings
from tests.gui.driving import LEFT, Key, solve
from tests.support import command, unit

# Coal emits 1 short ton for each MWh, and may emit 100 of the 130 MWh. Gas gives the other 30, at
# 20 $/MWh more, which is the cap's price.
DAY = {
    "demand_mw": [50, 80],
    "start_time": "2027-07-14T06:00",
    "pollutants": {"CO2": {"measure": "short ton", "cap": 100}},
    "units": [
        unit("Coal", p_min_mw=0, p_max_mw=100, cost=[0, 10], emissions={"CO2": {"rate": [0, 1]}}),
        unit("Gas", p_min_mw=0, p_max_mw=100, cost=[0, 30]),
    ],
}
FIGURES = [["Demand", "130 MWh"], ["Peak demand", "80 MW"], ["Peak at", "14 Jul 07:00"]]
TABLE = [
    ["Pollutant", "Emitted", "Cap", "Price of the cap"],
    ["CO2", "100 short tons", "100 short tons", "20 $ per short ton"],
]


def saved(tmp_path, **changes):
    (tmp_path / "day.json").write_text(json.dumps(DAY | changes))
    return tmp_path / "day.json"


def solved(qtbot, window, path):
    window.files.open(path)
    window.solving.settings = Settings(solver="exact")
    solve(qtbot, window)
    return window.dispatch.summary


def test_the_card_has_labelled_figures_and_tables_and_copies_them(qtbot, window, tmp_path):
    summary = solved(qtbot, window, saved(tmp_path))
    assert summary.emitted.value.text() == "100 short tons"
    QTest.mouseClick(summary.totals, LEFT)
    shown = [one.text() for one in summary.card.body.findChildren(QLabel)]
    assert shown[:-1] == [cell for row in FIGURES + TABLE for cell in row]
    QTest.keyClick(summary.card, Key.Key_Escape)
    assert not summary.card.isVisible()
    QTest.mouseClick(summary.totals, LEFT)
    QTest.mouseClick(summary.card.copy, LEFT)
    copied = [line.split("\t") for line in QApplication.clipboard().text().splitlines() if line]
    assert copied == FIGURES + TABLE


def test_the_command_line_prints_the_same(tmp_path):
    printed = command("solve", saved(tmp_path), "--solver", "exact").out
    lines = [line.split() for line in printed.splitlines()]
    assert [row for row in FIGURES + TABLE if " ".join(row).split() not in lines] == []


def test_a_long_runs_table_on_the_command_line_says_when_each_peak_is(tmp_path):
    path = saved(tmp_path, demand_mw=[5, 8] * 8, period_hours=12, pollutants={"CO2": {}})
    lines = command("solve", path, "--solver", "exact").out.splitlines()
    assert "Peak at" in next(line for line in lines if line.startswith("Day"))
    assert "15 Jul 18:00" in next(line for line in lines if "15 Jul" in line)


@pytest.mark.parametrize("width", [910, 1024])
def test_a_crowded_summary_fits_a_small_screen(qtbot, window, tmp_path, width):
    path = saved(tmp_path, demand_mw=[50, 260], reserve_mw=20, shed_price=1e5)
    window.resize(width, 560)
    summary = solved(qtbot, window, path)
    QApplication.processEvents()
    assert summary.badge.value.text() == "⚠ Load is shed"
    assert summary.release.isVisible()
    assert summary.layout().minimumSize().width() <= summary.width() <= window.width() == width
    assert summary.remark.width() > 150
