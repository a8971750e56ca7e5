import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

from engine import load_case, save_case
from engine.locations import ROOT
from gui.shell.crashes import report_errors_in
from scripts.touring.faults import unreadable
from scripts.touring.ink import ink_of
from tests.gui.driving import CONTROL, LEFT, Key, paste, press, table, type_into
from tests.support import DATA, example


@pytest.fixture
def saved(window, tmp_path):
    save_case(example("gaing_6"), path := tmp_path / "mine.json")
    window.files.open(path)
    type_into(table(window, "units"), 0, 3, "490")
    return path


def test_closing_asks_about_edits_and_the_next_start_reopens_the_case(
    window, saved, user, open_window
):
    window.dispatch.columns.moveSplitter(400, 1)
    sizes = window.dispatch.columns.sizes()
    user.will("Cancel", "Save")
    assert [window.close(), window.close()] == [False, True]
    again = open_window()
    assert again.document.case.units[0].p_max_mw == 490
    assert (again.files.recent(), again.dispatch.columns.sizes()) == (
        [saved],
        pytest.approx(sizes, abs=3),
    )


def test_an_example_is_saved_as_a_new_file(window, user, tmp_path):
    type_into(table(window, "units"), 0, 3, "450", enter=False)
    user.will(tmp_path / "new")
    press(window, Key.Key_S, CONTROL)
    assert load_case(tmp_path / "new.json").units[0].p_max_mw == 450
    assert (window.isWindowModified(), window.windowTitle()) == (False, "new[*] – Dispatch Desk")


def test_someone_elses_change_is_not_silently_overwritten(window, saved, user):
    save_case(example("valve_13"), saved)
    user.will("Cancel")
    assert (window.files.save(), load_case(saved)) == (False, example("valve_13"))
    user.will("Overwrite")
    assert (window.files.save(), load_case(saved)) == (True, window.document.case)


def test_a_failed_save_says_why_and_keeps_the_window_open(window, saved, user):
    saved.chmod(0o444)
    user.will("Save", "OK")
    assert not window.close()
    assert ("read-only" in user.seen[1], window.document.is_modified) == (True, True)


def test_a_bad_file_leaves_the_document_alone(window, saved, user, tmp_path):
    (tmp_path / "bad.json").write_text('{"demand_mw": 5, "unit": []}')
    user.will("OK")
    window.files.open(tmp_path / "bad.json")
    assert ('Did you mean "units"' in user.seen[0], window.document.case.units[0].p_max_mw) == (
        True,
        490,
    )


def test_a_dropped_table_with_no_header_is_asked_about(qtbot, window, user, tmp_path):
    (tmp_path / "fleet.csv").write_text("455,150,16.19\n130,20,16.6\n")

    def name_columns(dialog):
        assert not dialog.accept_button.isEnabled()
        for box, key in zip(
            dialog.source.columns.field_boxes, ("p_max_mw", "p_min_mw", "c1"), strict=True
        ):
            box.setCurrentIndex(box.findData(key))
        assert "no names" in dialog.notices.toPlainText()
        dialog.demand.setText("400")
        dialog.accept_button.click()

    user.will(name_columns)
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(tmp_path / "fleet.csv")])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            window,
            kind(
                QPointF(5, 5),
                Qt.DropAction.CopyAction,
                dropped,
                LEFT,
                Qt.KeyboardModifier.NoModifier,
            ),
        )
    qtbot.waitUntil(lambda: window.document.title == "fleet")
    assert [(u.p_min_mw, u.cost) for u in window.document.case.units] == [
        (150, (0, 16.19)),
        (20, (0, 16.6)),
    ]
    assert (window.document.path, window.document.is_modified) == (None, True)


def test_a_table_is_given_its_kind_and_the_answer_is_taken_back(window, user, tmp_path):
    (tmp_path / "a.csv").write_text("Name,Pmax,c1\nKiln,300,9")
    (tmp_path / "b.csv").write_text("Name,Power,Capacity\nTarn,25,100")
    (tmp_path / "c.csv").write_text("Hour,Load\n1,40\n2,50")

    def choose(dialog, kind):
        dialog.source.name_box.setCurrentText("b.csv")
        dialog.source.kind_box.setCurrentIndex(dialog.source.kind_box.findData(kind))

    def answer(dialog):
        choose(dialog, "skip")
        assert dialog.units.model().rowCount() == 1
        dialog.take_back.click()
        assert dialog.source.kind_box.currentData() != "skip"
        choose(dialog, "stores")
        dialog.accept_button.click()

    user.will(answer)
    window.files.open(tmp_path)
    assert window.document.case.units[1].storage.capacity_mwh == 100


def test_a_pasted_table_with_headers_is_previewed(window, user):
    def choose_order(dialog):
        dialog.question.buttons[1].click()
        assert [box.currentData() for box in dialog.source.columns.field_boxes] == [
            "name",
            "p_max_mw",
            "c2",
            "c1",
            "c0",
        ]
        dialog.accept_button.click()

    user.will(choose_order)
    paste(table(window, "units"), "Unit\tPmax\ta\tb\tc\nA\t100\t1\t8\t2")
    assert window.document.draft.units[0][4:7] == (2, 8, 1)
    assert window.document.marks[0].message == "Demand is missing."


EDIT_AND_DIE = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from gui.shell.window import MainWindow
application = QApplication()
window = MainWindow()
window.dispatch.case_panel.show_table("units").model.type_into({(0, 3): sys.argv[1]}, "typing")
QTimer.singleShot(1000, lambda: os._exit(9))
application.exec()
"""


def test_edits_of_two_killed_windows_are_offered_and_a_live_windows_are_not(
    window, saved, user, open_window
):
    assert window.recovery.write()
    doomed = [
        subprocess.Popen([sys.executable, "-c", EDIT_AND_DIE, text], cwd=ROOT, env=os.environ)
        for text in ("444", "oops")
    ]
    assert [process.wait() for process in doomed] == [9, 9]
    user.will("Restore them", "Restore them")
    windows = [open_window() for _ in range(3)]
    for one in windows:
        one.recovery.offer()
    assert {one.document.draft.units[0][3] for one in windows} == {444, "oops", 500}


def test_damaged_settings_and_recovery_files_do_not_stop_the_start(home, open_window, user):
    (home / "recovery").mkdir(parents=True)
    (home / "settings.ini").write_bytes(
        b"[General]\nlast=\\0,@Variant(\xff\ngeometry=7\ncolumns=@ByteArray(xx)\n[\x00\x01"
    )
    (home / "recovery" / "a.json").write_text('{"draft": {"sources": 5}}')
    window = open_window()
    user.will("OK")
    window.recovery.offer()
    assert window.document.case == example("lee_breipohl_15")


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_shown_and_logged_and_the_document_stays(
    qtbot, window, saved, user, home, monkeypatch
):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    report_errors_in(window)
    user.will("OK")
    QTimer.singleShot(0, lambda: 1 / 0)
    qtbot.waitUntil(lambda: bool(user.seen))
    assert "Traceback" not in user.seen[0]
    assert "ZeroDivisionError" in (home / "errors.log").read_text()
    assert (window.isVisible(), window.document.case.units[0].p_max_mw) == (True, 490)


def test_a_recovery_file_of_format_1_is_restored_whole(home, window, user):
    (home / "recovery").mkdir(parents=True)
    shutil.copy(DATA / "formats" / "recovery_1.json", home / "recovery")
    user.will("Restore them")
    window.recovery.offer()
    press(window, Key.Key_Shift)  # Gives the window back the keyboard.
    units = table(window, "units")
    assert (units.model.text(2, 2), window.document.case) == ("abc", None)
    type_into(units, 2, 2, "20")
    assert window.document.case == example("lee_breipohl_15")


def test_a_recovery_file_of_format_2_is_restored_whole(home, window, user):
    (home / "recovery").mkdir(parents=True)
    shutil.copy(DATA / "formats" / "recovery_2.json", home / "recovery")
    user.will("Restore them")
    window.recovery.offer()
    assert window.document.case == load_case(DATA / "formats" / "case_2.json")


def test_an_imports_question_has_the_width_of_its_dialog(window, user):
    def look(dialog):
        QApplication.processEvents()
        question = next(one for one in dialog.findChildren(QLabel) if "?" in one.text())
        assert question.width() > 0.9 * dialog.width()
        assert list(unreadable(dialog, ink_of(dialog))) == []
        dialog.reject()

    user.will(look)
    paste(table(window, "units"), "Unit\tPmax\ta\tb\tc\nA\t100\t1\t8\t2")


def test_what_is_left_out_is_at_the_top_of_the_preview_and_stays_beside_the_status(window, user):
    def look(dialog):
        QApplication.processEvents()
        assert dialog.warnings.y() < dialog.source.y()
        assert "no profile" in dialog.warnings.toPlainText()
        assert "emissions" in dialog.warnings.toPlainText()
        dialog.demand.setText("90")
        dialog.accept()

    mark = window.dispatch.summary.left_out
    assert not mark.isVisible()
    user.will(look)
    window.files.paste_case("Name,Pmax,c1,CO2\nCoal,100,10,0.9\nWind,50,0,0")
    assert (mark.isVisible(), "CO2" in mark.toolTip()) == (True, True)
    user.will("Forget this warning")
    mark.click()
    assert (mark.isVisible(), window.document.case.left_out) == (False, ())
    window.document.undo_stack.undo()
    assert mark.isVisible()


def test_a_recovery_file_of_format_3_is_restored_whole(home, window, user):
    (home / "recovery").mkdir(parents=True)
    shutil.copy(DATA / "formats" / "recovery_3.json", home / "recovery")
    user.will("Restore them")
    window.recovery.offer()
    assert window.document.case == load_case(DATA / "formats" / "case_3.json")


def test_a_recovery_file_of_format_4_is_restored_whole(home, window, user):
    (home / "recovery").mkdir(parents=True)
    shutil.copy(DATA / "formats" / "recovery_4.json", home / "recovery")
    user.will("Restore them")
    window.recovery.offer()
    assert window.document.case == load_case(DATA / "formats" / "case_3_stores.json")
