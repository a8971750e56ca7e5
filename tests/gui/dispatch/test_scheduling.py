import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine import Settings
from gui.document.tables import UNITS_TABLE
from gui.plots.profile import ProfilePlot
from tests.gui.driving import (
    CONTROL,
    LEFT,
    Key,
    charts,
    click_cell,
    open_example,
    paste,
    press,
    settle,
    solve,
    table,
    texts_in,
)
from tests.support import DATA, command, example

BRIEF = Settings(outer_iterations=2, inner_iterations=500)


def test_a_plain_case_shows_nothing_of_starts(window):
    assert window.dispatch.views.offered == ["Overview", "Units", "Studies"]
    assert {"Commitment", "Available", "Required", "Buses"}.isdisjoint(
        window.dispatch.case_panel.tabs.offered
    )


@pytest.mark.parametrize("name", ["sun_and_wind_day", "rts_july"])
def test_the_tables_hold_the_whole_case(window, name):
    open_example(window, name)
    assert window.document.case == example(name)


def test_the_list_of_starts_pins_the_start_that_it_explains(qtbot, window):
    open_example(window, "kazarlis_10")
    window.solving.settings, window.solving.proof_seconds = BRIEF, None
    solve(qtbot, window)
    panel = charts(window).commitment
    panel.shows.setCurrentIndex(panel.shows.findData("starts"))
    panel.starts.show_row(0)
    name, period = window.document.selected("units"), window.document.period
    window.document.select_period(23)
    QTest.mouseClick(panel.pin, LEFT)
    pins = next(unit.pinned_on for unit in window.document.case.units if unit.name == name)
    assert {n: pin for n, pin in enumerate(pins) if pin is not None} == {period: False}


def test_a_day_is_solved_explained_pinned_exported_and_audited(qtbot, window, user, tmp_path):
    open_example(window, "sun_and_wind_day")
    window.solving.settings, window.solving.proof_seconds = BRIEF, None
    free = solve(qtbot, window)
    panel = charts(window).commitment
    chart = panel.chart
    QTest.mouseClick(
        chart.viewport(),
        LEFT,
        pos=chart.mapFromScene(chart.plot.vb.mapViewToScene(QPointF(20, 0))),
    )
    assert (window.solving.is_busy, window.document.is_modified) == (False, False)
    QTest.mouseClick(panel.pin, LEFT)
    pinned, name = settle(qtbot, window), window.document.selected("units")
    index = [unit.name for unit in free.case.units].index(name)
    assert (free.audit.running[19, index], pinned.audit.running[19, index]) == (True, False)
    assert panel.why.said == f"{name} is off at 15 Jun 19:00: it is pinned so."
    assert f"{pinned.cost - free.cost:,.2f} $ over" in window.dispatch.summary.remark.said
    user.will(tmp_path / "report.csv", tmp_path / "case.json", tmp_path / "report.pdf")
    window.menus.report.trigger()
    window.files.save()
    window.menus.pdf.trigger()
    audited = command("check", tmp_path / "case.json", tmp_path / "report.csv", "--json").json
    assert (audited["status"], audited["cost"], audited["running"]) == (
        "feasible",
        pytest.approx(pinned.cost),
        pinned.audit.running.tolist(),
    )
    assert b"/Count 3\n" in (tmp_path / "report.pdf").read_bytes()
    press(window, Key.Key_Z, CONTROL)
    assert (window.solving.standing.result, window.solving.is_busy) == (free, False)


def test_starts_and_availability_take_pasted_blocks_and_mark_contradictions(window):
    paste(table(window, "periods"), "2000\n2650\n2900")
    click_cell(starts := table(window, "starts"), 7, UNITS_TABLE.keys.index("can_stop"))
    paste(starts, "yes\t3\t2\t4: 100; 8: 250")
    paste(table(window, "available_mw"), "Hour\tG3\tG4\n1\t100\t130\n2\t50\t0\n3\t130\t90")
    units = window.document.case.units
    assert (units[7].min_up_hours, units[7].start_cost) == (3, ((4, 100), (8, 250)))
    assert (units[2].available_mw, units[3].available_mw) == ((100, 50, 130), (130, 0, 90))
    paste(table(window, "required_mw"), "Hour\tG3\n1\t0\n2\t60\n3\t0")
    assert table(window, "required_mw").model.index(1, 0).data() == "⚠ 60"
    press(window, Key.Key_Z, CONTROL)
    click_cell(periods := table(window, "periods"), 0, 0)
    periods.buttons["Delete"].click()
    assert window.document.case.units[2].available_mw == (50, 130)


def test_a_new_period_length_offers_to_rescale_the_ramps(window, user):
    open_example(window, "day_5")
    was_mw = window.document.case.units[0].ramp_up_mw
    field = table(window, "periods").parent().fields["period_hours"]
    user.will("Rescale the ramps")
    field.selectAll()
    QTest.keyClicks(field, "00:15\r")
    assert window.document.case.units[0].ramp_up_mw == was_mw / 4


def test_answers_are_remembered_for_a_layout(window, user, tmp_path):
    (path := tmp_path / "fleet.csv").write_text("Name,Pmax,Price (groats/MWh)\nA,500,2\n")

    def answer(dialog):
        assert not dialog.accept_button.isEnabled()
        dialog.source.columns.measure_boxes[2].setEditText("cents/kWh")
        dialog.source.columns.measure_boxes[2].lineEdit().editingFinished.emit()
        assert dialog.units.figures.rows[0][:4] == ("A", 0, 500, 20)
        dialog.accept_button.click()

    user.will(answer, lambda dialog: dialog.accept_button.click(), "Discard")
    window.files.open(path)
    path.write_text("Name,Pmax,Price (groats/MWh)\nB,300,3\n")
    window.files.open(path)
    assert window.document.draft.column("c1") == [30]


def test_several_files_make_a_case_from_chosen_days_with_a_gap_filled(window, user, tmp_path):
    hours = [
        f"2026-01-{1 + n // 24:02} {n % 24:02}:00,{200 + n}" for n in range(24 * 20) if n != 50
    ]
    (tmp_path / "load.csv").write_text("\n".join(["Time,Load", *hours]))

    def choose(dialog):
        dialog.period_chooser.periods.setValue(24)
        dialog.period_chooser.first.setValue(49)
        dialog.question.buttons[0].click()
        dialog.accept_button.click()

    user.will(choose)
    window.files.open(DATA / "tables" / "plain.csv", tmp_path / "load.csv")
    case = window.document.case
    assert (case.start_time, case.demand_mw) == ("2026-01-03T00:00", tuple(range(248, 272)))


def test_the_summary_says_when_the_exact_step_gave_the_proof(qtbot, window):
    open_example(window, "zones_on_24_buses")
    solve(qtbot, window)
    assert "by the search and its exact step" in " ".join(texts_in(window.dispatch.summary))
    window.dispatch.case_panel.tabs.show_page("Settings")
    switch = window.dispatch.case_panel.settings.content.switches["exact_step"]
    QTest.keyClick(switch, Key.Key_Space)
    solve(qtbot, window)
    said = " ".join(texts_in(window.dispatch.summary))
    assert "by the exact solver" in said
    assert "exact step" not in said


def test_the_load_table_has_the_room_before_its_plot(window):
    open_example(window, "utility_day")
    rows = table(window, "periods").view
    plot = window.findChild(ProfilePlot)
    for height, has_plot in [(500, False), (730, True)]:
        window.resize(911, height)
        QApplication.processEvents()
        assert plot.isVisible() == has_plot
        assert rows.viewport().height() > 4 * rows.rowHeight(0)
