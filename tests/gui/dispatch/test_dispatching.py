import os
import subprocess
import sys
from dataclasses import replace

import pyqtgraph as pg
import pytest
from PySide6.QtCore import QThread
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QScrollBar,
    QWidget,
)

from engine import Settings, save_case
from engine.locations import ROOT
from gui.files.paper import Paper
from gui.files.printing import report_pdf
from gui.widgets.blocks import Lazy
from gui.widgets.theme import theme
from tests.gui.driving import (
    CONTROL,
    LEFT,
    PATIENCE_MS,
    Key,
    charts,
    drawn_at_mw,
    marker_mw,
    open_example,
    paste,
    press,
    solve,
    study,
    table,
    texts_in,
    type_into,
    view,
)
from tests.support import OPTIMA, command

ENDLESS = Settings(inner_iterations=10**7, stop_when_converged=False)


def test_the_main_job_from_editing_a_zone_to_auditing_the_report(qtbot, window, user, tmp_path):
    assert "Dispatch Desk" in window.windowTitle()
    zone_map, zones = window.dispatch.map_panel.map, table(window, "zones")
    solve(qtbot, window)
    assert marker_mw(zone_map, 4) == pytest.approx(335, abs=1)
    assert [zones.model.text(4, column) for column in range(3)] == ["G5", "260", "335"]

    type_into(zones, 4, 2, "360", enter=False)
    result = solve(qtbot, window)
    assert result.case.units[4].zones_mw[1] == (260, 360)
    assert window.dispatch.summary.badge.value.text() == "✓ Proven optimal"
    assert not 261 < marker_mw(zone_map, 4) < 359
    assert marker_mw(zone_map, 4) == pytest.approx(result.outputs_mw[4], abs=1)
    assert not [mw for mw in drawn_at_mw(zone_map, 4, theme.colours.allowed) if 262 < mw < 358]

    user.will(tmp_path / "report")
    press(window, Key.Key_E, CONTROL)
    save_case(window.document.case, tmp_path / "case.json")
    audited = command("check", tmp_path / "case.json", tmp_path / "report.csv", "--json")
    assert (audited.code, audited.json["cost"]) == (0, pytest.approx(result.cost))
    assert result.cost > OPTIMA["lee_breipohl_15"] + 0.1


def test_an_edit_marks_the_result_out_of_date_and_undo_brings_it_back(qtbot, window):
    window.menus.by_itself.trigger()
    solve(qtbot, window)
    type_into(table(window, "units"), 0, 3, "400")
    assert window.dispatch.summary.badge.value.text() == "Out of date"
    assert window.solving.result.case.units[0].p_max_mw == 455
    press(window, Key.Key_Z, CONTROL)
    assert window.dispatch.summary.badge.value.text() == "✓ Proven optimal"


def test_escape_stops_and_keeps_the_best_so_far(qtbot, window):
    window.solving.settings = ENDLESS
    press(window, Key.Key_F5)
    qtbot.waitUntil(
        lambda: bool(window.solving.frame and window.solving.frame.cost), timeout=PATIENCE_MS
    )
    assert window.progress.isVisible()
    assert drawn_at_mw(window.dispatch.map_panel.map, 2)
    press(window, Key.Key_Escape)
    qtbot.waitUntil(lambda: not window.solving.is_busy, timeout=PATIENCE_MS)
    assert window.dispatch.summary.badge.value.text() == "Best found"
    assert not window.solving.result.audit.violations


def test_closing_in_mid_solve_leaves_no_thread_running(qtbot, window):
    window.solving.settings = ENDLESS
    with qtbot.waitSignal(window.solving.moved, timeout=PATIENCE_MS):
        press(window, Key.Key_F5)
    assert window.close()
    assert [thread.isRunning() for thread in window.findChildren(QThread)] == [False]


def test_an_infeasible_demand_is_explained(qtbot, window):
    window.tools.demand.setFocus()
    window.tools.demand.selectAll()
    QTest.keyClicks(window.tools.demand, "4000")
    solve(qtbot, window)
    assert "458 MW above the capacity" in window.dispatch.summary.remark.said
    assert not window.menus.report.isEnabled()
    press(window, Key.Key_Z, CONTROL)
    assert window.tools.demand.text() == "2650"


@pytest.mark.parametrize(("key", "name"), [(Key.Key_E, "report.csv"), (Key.Key_P, "report.pdf")])
def test_an_export_after_an_edit_says_which_case_it_describes(
    qtbot, window, user, tmp_path, key, name
):
    solve(qtbot, window)
    type_into(table(window, "units"), 0, 3, "lots")
    user.will(tmp_path / name)
    press(window, key, CONTROL)
    assert "as it was solved" in window.statusBar().currentMessage()


def test_an_audit_asks_which_of_a_papers_columns_is_meant(qtbot, window, user):
    def choose(dialog):
        assert dialog.comboBoxItems() == ["PSO", "GA"]
        dialog.setTextValue("GA")
        dialog.accept()

    open_example(window, "fan_mcdonald_5")
    rows = [f"P{number} (MW),200,{230 + number}" for number in range(1, 6)]
    QApplication.clipboard().setText("\n".join(["Unit,PSO,GA", *rows]))
    user.will(choose)
    window.menus.audit_pasted.trigger()
    qtbot.waitUntil(lambda: not window.solving.is_busy, timeout=PATIENCE_MS)
    assert window.solving.result.audit.outputs_mw[0].tolist() == [231, 232, 233, 234, 235]


def test_a_pasted_dispatch_shows_its_faults_and_the_optimum(qtbot, window, monkeypatch):
    open_example(window, "fan_mcdonald_5")
    QApplication.clipboard().setText("255\n210\n250\n230\n230")
    window.menus.audit_pasted.trigger()
    qtbot.waitUntil(lambda: not window.solving.is_busy, timeout=PATIENCE_MS)
    remark = window.dispatch.summary.remark.said
    assert "G1 at 255 MW is 15 MW inside its zone" in remark
    assert "11,492.51 $/h: proven optimal" in remark
    printed = []
    monkeypatch.setattr(Paper, "paragraph", lambda paper, text, *_, **__: printed.append(text))
    report_pdf(window.solving.result, 0)
    assert "The exact solver has 11,492.51 $/h: proven optimal." in printed
    assert drawn_at_mw(window.dispatch.map_panel.map, 0, theme.colours.bad)[0] == pytest.approx(
        255, abs=2
    )


def test_a_selection_changed_on_the_map_is_selected_everywhere(qtbot, window):
    solve(qtbot, window)
    zone_map = window.dispatch.map_panel.map
    QTest.mouseClick(zone_map, LEFT, pos=zone_map.box(4).center().toPoint())
    units = view(window, "Units")
    dispatch = units.table.view
    assert table(window, "units").view.currentIndex().row() == dispatch.currentIndex().row() == 4
    assert dispatch.figures.index(4, 2).data() == "above zone 260–335 MW"
    plot = units.unit.curves.cost_plot
    zones = [item.getRegion() for item in plot.items if isinstance(item, pg.LinearRegionItem)]
    assert zones == [(180, 200), (260, 335), (390, 420)]
    assert plot.listDataItems()[-1].getData()[0] == pytest.approx([335])


def run_study(qtbot, window, title):
    page = study(window, title)
    QTest.mouseClick(page.run_button, LEFT)
    qtbot.waitUntil(lambda: not page.worker.is_busy, timeout=PATIENCE_MS)
    return page


def test_trials_compare_four_methods_and_export(qtbot, window, user, tmp_path):
    study(window, "Trials").runs.setValue(2)
    trials = run_study(qtbot, window, "Trials")
    assert [len(dots.getData()[0]) for dots in trials.cost_plot.listDataItems()] == [2] * 4
    assert trials.table.figures.rows[0][:3] == ("IIA-MU", "2 of 2", 100)
    first, *_, last = (
        dots.opts["brush"].color().name() for dots in trials.cost_plot.listDataItems()
    )
    assert (first, last) == theme.colours.series[:2]  # As in the convergence plot.
    assert sum(text.startswith("Median") for text in texts_in(trials.table)) == 2
    user.will(tmp_path / "trials.csv")
    trials.export.click()
    assert len((tmp_path / "trials.csv").read_text().splitlines()) == 9


def test_escape_stops_trials_too(qtbot, window):
    window.solving.settings = ENDLESS
    trials = study(window, "Trials")
    trials.run_button.click()
    press(window, Key.Key_Escape)
    qtbot.waitUntil(trials.run_button.isEnabled, timeout=PATIENCE_MS)
    assert (trials.trials, window.menus.stop.isEnabled()) == ({}, False)


def test_the_sweep_marks_only_loads_that_failed_and_rules_are_costed(qtbot, window):
    sweep = study(window, "Sweep")
    sweep.count.setValue(8)
    for box, end_mw in zip(sweep.ends, (400, 3900), strict=True):
        box.setValue(end_mw)
    items = run_study(qtbot, window, "Sweep").cost_plot.items
    # The minimums sum to 960 MW, and 3,400 MW leaves too little reserve.
    shaded = [one.getRegion() for one in items if isinstance(one, pg.LinearRegionItem)]
    assert shaded == [(400, 900), (3400, 3900)]
    assert "loads tried and proven unservable" in [key.text for key in sweep.canvas.keys]
    assert "Reserve: 0.00 $/h" in run_study(qtbot, window, "Prices and rules").text.toPlainText()


def test_the_sweep_of_a_case_with_a_battery_starts_at_no_load(window):
    open_example(window, "battery_day")
    assert study(window, "Sweep").ends[0].value() == 0


def test_a_pasted_profile_is_scheduled_and_the_slider_drives_the_views(qtbot, window):
    paste(table(window, "periods"), "08:00\t09:00\t10:00\n2000\t2650\t2900")
    result = solve(qtbot, window)
    assert window.dispatch.summary.cost.value.text().endswith(" $")
    stack = charts(window).schedule.stack_plot.listDataItems()
    assert stack[0].yData[::2] == pytest.approx([2000, 2650, 2900])
    dispatch = view(window, "Units").table.view
    window.dispatch.period_bar.slider.setValue(3)
    assert sum(row[1] for row in dispatch.figures.rows) == pytest.approx(2900)
    view(window, "Overview")
    assert marker_mw(window.dispatch.map_panel.map, 4) == pytest.approx(
        result.outputs_mw[2, 4], abs=1
    )


def test_the_plots_can_still_be_saved_after_their_menu_has_been_opened(window):
    menu = window.menus.pictures
    for _ in range(3):
        menu.popup(window.pos())
        menu.hide()
        assert "Save “Zone map” as PNG…" in [one.text() for one in menu.actions()]
        assert len(menu.actions()) == 2
    assert window.dispatch.convergence.plot.actions()[0].text() == "Save “Convergence” as PNG…"


def test_plots_export_as_png_and_the_report_as_one_pdf_page(qtbot, window, user, tmp_path):
    solve(qtbot, window)
    window.menus.pictures.aboutToShow.emit()
    assert len(window.menus.pictures.actions()) == 2
    for number, action in enumerate(window.menus.pictures.actions()):
        user.will(tmp_path / f"{number}.png")
        action.trigger()
        image = QImage(str(tmp_path / f"{number}.png"))
        colours = {
            image.pixelColor(x, y).name()
            for x in range(0, image.width(), 5)
            for y in range(image.height())
        }
        assert theme.colours.accent in colours
    user.will(tmp_path / "report.pdf")
    window.menus.pdf.trigger()
    assert b"/Count 1\n" in (tmp_path / "report.pdf").read_bytes()


def test_the_papers_settings_are_a_preset(window):
    window.dispatch.case_panel.settings.content.paper.click()
    assert window.solving.settings == replace(
        Settings(), outer_iterations=50, inner_iterations=5000, stop_when_converged=False
    )


def test_every_control_has_an_accessible_name(window):
    for _ in range(2):  # Some hold others.
        for page in window.dispatch.findChildren(Lazy):
            assert page.content
    window.workspaces.show_training().library.start.click()
    kinds = (
        QAbstractButton,
        QAbstractItemView,
        QAbstractSlider,
        QAbstractSpinBox,
        QComboBox,
        QLineEdit,
    )

    def is_qts_own(control):
        owner = control.parentWidget()
        is_inner = (
            isinstance(owner, kinds)
            or owner.inherits("QComboBoxPrivateContainer")
            or owner.inherits("QTabBar")
        )
        return (
            is_inner
            or isinstance(control, QScrollBar | QHeaderView)
            or control.objectName().startswith("qt_")
        )

    controls = [
        one
        for one in window.findChildren(QWidget)
        if isinstance(one, kinds) and not is_qts_own(one)
    ]
    assert len(controls) > 60
    assert [one for one in controls if not one.accessibleName()] == []


def test_the_self_test_passes_from_the_real_command_line(tmp_path):
    ran = subprocess.run(
        [sys.executable, ROOT / "main.py", "--self-test"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ,
    )
    assert (ran.returncode, ran.stdout) == (0, "Self-test passed.\n"), ran.stderr
