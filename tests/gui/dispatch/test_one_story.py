"""A cost, a state or a verdict reads the same wherever the window shows it."""

import json

import pytest

from engine import Settings
from gui.document.tables import UNITS_TABLE
from tests.gui.driving import charts, solve, study, table, type_into, view
from tests.support import unit

GAS = unit("Gas", 0, 100, [0, 30])


def opened(window, tmp_path, name="case", **case):
    (tmp_path / f"{name}.json").write_text(json.dumps(case))
    window.files.open(tmp_path / f"{name}.json")


def solved(qtbot, window, tmp_path, name="case", **case):
    opened(window, tmp_path, name, **case)
    window.solving.settings = Settings(solver="exact")
    solve(qtbot, window)


def cost_at_full_output(curves):
    return curves.cost_plot.listDataItems()[0].yData[-2]


def test_a_curve_is_never_drawn_without_its_fuel(window, tmp_path):
    turbine = unit("Turbine", 0, 20, [0, 4], fuel="Oil", fuel_use=[0, 10])
    opened(
        window, tmp_path, demand_mw=[50, 60], fuels={"Oil": {"price": [7, 5]}}, units=[GAS, turbine]
    )
    window.document.select("units", "Turbine")
    curves = view(window, "Units").unit.curves
    assert cost_at_full_output(curves) == pytest.approx(20 * (4 + 10 * 7))
    maximum = [one.column for one in UNITS_TABLE.columns].index("p_max_mw")
    type_into(table(window, "units"), 0, maximum, "lots")
    window.document.select("units", "Turbine")
    assert "depends on the case's prices" in curves.when_empty


def test_the_table_and_the_curve_count_emissions(qtbot, window, tmp_path):
    emits = {"emissions": {"CO2": {"rate": [0, 1]}}}
    units = [unit("Coal", 0, 100, [0, 10], **emits), GAS]
    pollutants = {"CO2": {"price": 2}}
    solved(qtbot, window, tmp_path, demand_mw=[120, 0], pollutants=pollutants, units=units)
    page = view(window, "Units")
    assert page.table.view.figures.rows[0][3] == pytest.approx(100 * (10 + 2))
    assert cost_at_full_output(page.unit.curves) == pytest.approx(100 * (10 + 2))
    assert page.unit.curves.keys[0].text == "with the price of CO2"


def test_the_sentence_splits_off_what_a_cap_adds(qtbot, window, tmp_path):
    emits = {"emissions": {"CO2": {"rate": [0, 1]}}}
    oil = unit("Oil", 10, 50, [0, 40], can_stop=True, **emits)
    units = [unit("Coal", 0, 100, [0, 10], **emits), GAS, oil]
    pollutants = {"CO2": {"price": 2, "cap": 60}}
    solved(qtbot, window, tmp_path, demand_mw=[50, 50], pollutants=pollutants, units=units)
    window.document.select("units", "Oil")
    # A tonne more would let Coal, at 12 $, replace Gas, at 30 $.
    said = view(window, "Units").unit.reason.toPlainText()
    assert "it costs 60.00 $/MWh" in said
    assert "Its own cost is 42.00 $/MWh, and caps and budgets add 18.00 $/MWh." in said


def test_night_is_no_outage_and_down_time_begins_at_the_stop(qtbot, window, tmp_path):
    units = [
        unit("Solar", 0, 30, [0], available_mw=[0, 5, 10]),
        GAS,
        unit("Peaker", 10, 50, [0, 90], can_stop=True, p_prev_mw=20, min_down_hours=3),
    ]
    solved(qtbot, window, tmp_path, demand_mw=[120, 50, 50], reserve_mw=5, units=units)
    page = view(window, "Units")
    assert page.table.view.figures.rows[0][2] == "off, not available"
    assert page.unit.reason.toPlainText().startswith("Solar is off")
    assert window.dispatch.summary.reserve.value.text() == "30 MW, 5 required"
    window.document.select("units", "Peaker")
    window.document.select_period(1)
    assert page.unit.reason.toPlainText().endswith("Its minimum down time of 3 h begins here.")
    keys = [key.text for key in charts(window).commitment.chart.keys]
    assert "minimum down time" in keys
    assert "off" not in keys


def test_a_proof_by_the_study_of_rules_reaches_the_summary(qtbot, window):
    window.solving.proof_seconds = None
    assert solve(qtbot, window).status == "feasible"
    page = study(window, "Prices and rules")
    page.run_button.click()
    qtbot.waitUntil(page.run_button.isEnabled, timeout=60_000)
    assert window.dispatch.summary.badge.value.text() == "✓ Proven optimal"
    assert "Status: proven optimal." in page.text.toPlainText()


def test_a_kept_result_has_the_whole_of_the_cases_name(qtbot, window, tmp_path):
    name = "Fifteen units with zones and a reserve"
    solved(qtbot, window, tmp_path, name, demand_mw=50, units=[GAS])
    compare = study(window, "Compare")
    compare.keep.click()
    assert compare.table.figures.columns[1].header.split() == name.split()
