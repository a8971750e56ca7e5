import re
import shutil
import time
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QFileOpenEvent, QTextDocument, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from engine.locations import DRILLS, EXAMPLES, sitting_marker
from engine.training.attempt import save_attempt
from engine.training.course import chapters
from engine.training.drill_file import load_drill
from engine.training.exams.class_marks import mark_class
from engine.training.exams.paper import Stage, load_paper
from engine.training.lazy import DO_NOTHING, lazy_attempt
from engine.training.marking import mark
from engine.training.progress import attempts_folder
from engine.training.scoring import best_moves
from gui.training.debrief import Debrief
from gui.training.exams.cover import FINISHED
from gui.training.exams.printed_marks import pages_of
from gui.widgets import preferences
from gui.widgets.clipped import ReadingBox
from tests.engine.training.exams.sittings import NAMES, begun, master_of, papers_in, sit
from tests.gui.driving import CONTROL, LEFT, PATIENCE_MS, Key, press, shown_column, texts_in

ANA, BO, CY, DI = NAMES
CASED = QTextDocument.FindFlag.FindCaseSensitively


def opened(window, path):
    window.files.open(path)
    return window.workspaces.show_training().currentWidget()


def buttons_on_show(window):
    return {one.text() for one in window.findChildren(QPushButton) if one.isVisible()}


def commit(player, move_mw):
    for position, output_mw in enumerate(move_mw):
        player.desk.map.pick(position)
        player.desk.set_point.setValue(output_mw)
    player.commit.click()


def hand_in(room, user):
    user.will("Hand in")
    room.hand_in.click()


def test_a_paper_is_sat_once_with_everything_else_closed_and_no_debrief(window, tmp_path, qtbot):
    path = papers_in(tmp_path / "exam")[0]
    spare = shutil.copy(path, tmp_path / "spare.ddpaper")
    room = opened(window, path)
    assert ANA in texts_in(room)
    assert re.search(r"steps, with \d+ (minute|second)", room.findChild(ReadingBox).toPlainText())
    assert load_paper(path).stage == Stage.SET
    QTest.mouseClick(room.currentWidget().begin, LEFT)

    title = window.document.title
    for key in (Key.Key_1, Key.Key_N, Key.Key_O):
        press(window, key, CONTROL)
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(EXAMPLES / "five_buses.json")])
    action = Qt.DropAction.CopyAction
    window.dropEvent(QDropEvent(QPointF(), action, dropped, LEFT, Qt.KeyboardModifier.NoModifier))
    window.files.open(DRILLS / "02_limits.json")
    qtbot.wait(1)
    assert (room.player.isVisible(), window.document.title) == (True, title)
    enabled = [one.text() for one in window.menuBar().actions() if one.isEnabled()]
    assert enabled == ["&File", "&View", "&Help"]
    assert not {text.split()[0] for text in buttons_on_show(window)} & {"Hint", "Leave", "Pause"}

    for move_mw in best_moves(room.player.attempt.drill).moves:
        commit(room.player, move_mw)
    assert FINISHED in texts_in(room)
    assert buttons_on_show(window) == {"Close the paper", "Save a copy…"}
    assert mark(load_paper(path).attempt).attempt.passed
    assert not list(attempts_folder().glob("*"))
    assert FINISHED in texts_in(opened(window, spare))
    assert load_paper(spare).stage == Stage.SET
    press(window, Key.Key_1, CONTROL)
    assert window.workspaces.is_dispatching


def test_a_sitting_closes_every_window_and_outlives_its_own(open_window, tmp_path, qtbot, user):
    other = open_window()
    window = open_window()
    path = papers_in(tmp_path / "exam")[0]
    room = opened(window, path)
    room.currentWidget().begin.click()
    commit(room.player, (100, 100, 100, 100))
    qtbot.waitUntil(lambda: "An exam is being sat in another window" in texts_in(other))
    press(other, Key.Key_1, CONTROL)
    assert not other.workspaces.is_dispatching
    user.will("Close")
    window.close()
    room = other.workspaces.show_training().currentWidget()
    qtbot.waitUntil(lambda: "Go on" in buttons_on_show(other))
    assert (ANA in texts_in(room), buttons_on_show(other)) == (True, {"Go on"})
    room.currentWidget().begin.click()
    assert ANA in texts_in(room)
    assert room.player.attempt.step == 1
    hand_in(room, user)
    paper = load_paper(path)
    assert (paper.stage, paper.attempt.step, paper.irregularities) == (Stage.HANDED_IN, 2, ())
    assert not other.workspaces.is_locked


def test_closing_an_earlier_copy_speaks_only_of_that_file(window, tmp_path, user):
    path = papers_in(tmp_path / "exam")[0]
    earlier = shutil.copy(path, tmp_path / "earlier.ddpaper")
    sit(path, [])
    user.will("Close anyway")
    opened(window, earlier).currentWidget().close_paper.click()
    assert "The file that you opened does not have your answers." in user.seen[0]


def test_a_live_paper_runs_from_begin_and_has_no_instructors_window(window, tmp_path, user):
    entry = replace(master_of().entries[0], drill=chapters()[-1].test)
    (path,) = papers_in(tmp_path / "exam", replace(master_of(), entries=(entry,)))
    room = opened(window, path)
    room.currentWidget().begin.click()
    assert room.player.timer.isActive()
    assert not [text for text in buttons_on_show(window) if "nstructor" in text]
    room.player.advance(30)
    hand_in(room, user)
    assert load_paper(path).attempt.second >= 31


def test_an_instructor_goes_from_roster_to_printed_and_returned_marks(
    window, qtbot, user, tmp_path
):
    training = window.workspaces.show_training()
    view = training.library.marking
    training.library.tabs.setCurrentWidget(view)
    (tmp_path / "class.csv").write_text(f"No,Name\n1,{ANA}\n2,<b>Bo\n3,{CY}", "utf-8")

    def fill_in(dialog):
        assert dialog.focusWidget() is dialog.roster
        dialog.drill.setCurrentIndex(1)
        dialog.open_roster.click()
        assert dialog.status.text() == "3 names."
        dialog.set.click()
        qtbot.waitUntil(dialog.isHidden, timeout=PATIENCE_MS)

    user.will(fill_in, tmp_path / "class.csv", tmp_path, "OK")
    view.set.click()
    (folder,) = tmp_path.glob("Exam *")
    assert str(folder) in user.seen[-1]
    ana, bo, cy = sorted((folder / "Papers to hand out").iterdir(), key=lambda p: p.name.lower())
    sit(bo, sit(ana))
    for path in (ana, bo):
        shutil.move(path, folder / "Handed in")

    def look_where_it_starts(dialog):
        assert Path(dialog.directory().path()) == folder
        dialog.reject()

    preferences.store("folder", str(folder / "Papers to hand out"))
    user.will(look_where_it_starts)
    view.mark_exam.click()
    user.will(folder / "master.json", folder / "Handed in")
    view.mark_exam.click()
    qtbot.waitUntil(lambda: f"Missing: {CY}" in view.status.text(), timeout=PATIENCE_MS)
    assert shown_column(view.table, 0) == [ANA, "<b>Bo", CY]
    assert shown_column(view.table, 1) == ["1 flag", "1 flag", ""]
    assert [text[:8] for text in shown_column(view.table, 2)] == [
        "✓ passed",
        "✕ failed",
        "nothing ",
    ]

    cell = view.table.visualRect(view.table.model().index(1, 2)).center()
    QTest.mouseClick(view.table.viewport(), LEFT, pos=cell)
    assert f"Flag: Its moves match those of {ANA}." in view.details.item(1).text()
    QTest.mouseDClick(view.table.viewport(), LEFT, pos=cell)
    debrief = training.currentWidget()
    qtbot.waitUntil(lambda: "Failed the exam" in debrief.heading.text(), timeout=PATIENCE_MS)
    debrief.buttons.back.click()
    assert view.isVisible()

    user.will(tmp_path / "marks.pdf", tmp_path / "marks.csv", "Go on")
    for control in (view.print, view.export, view.give_back):
        control.click()
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "marks.pdf").read_bytes())) == 3
    pages = [
        QTextDocumentFragment.fromHtml(page).toPlainText().strip()
        for page in pages_of("Title", view.results)
    ]
    assert ["moves match" in page for page in pages] == [True, False, False]
    assert (pages[1].startswith(ANA), "Passed." in pages[1]) == (True, True)
    assert (pages[2].startswith("<b>Bo"), "Failed." in pages[2]) == (True, True)
    assert "Hardest step" in (tmp_path / "marks by skill.csv").read_text("utf-8")

    debrief = opened(window, folder / "Marked" / f"{ANA} (marked).ddpaper")
    assert isinstance(debrief, Debrief)
    qtbot.waitUntil(lambda: "Passed the exam" in debrief.heading.text(), timeout=PATIENCE_MS)
    assert (buttons_on_show(window), ANA in debrief.heading.text()) == ({"Back"}, True)
    assert load_paper(cy).stage == Stage.SET


def marked_class(window, qtbot, user, folder):
    view = window.workspaces.show_training().library.marking
    user.will(folder / "master.json", folder)
    view.mark_exam.click()
    qtbot.waitUntil(lambda: bool(view.results.marks), timeout=PATIENCE_MS)
    return view


def test_a_rehearsal_on_an_absent_trainees_paper_shows_in_the_table(window, qtbot, user, tmp_path):
    ana, bo, cy, di = papers_in(tmp_path / "exam")
    sit(cy, [])
    sit(ana, [])
    for path in (bo, cy, di):
        path.unlink()
    view = marked_class(window, qtbot, user, tmp_path / "exam")
    assert shown_column(view.table, 1) == ["", "", "1 flag", ""]
    assert f"Flags for {CY}." in view.status.text()
    view.table.selectRow(2)
    assert "someone rehearsed on it" in view.details.item(1).text()


def test_printed_marks_space_their_headings_and_say_how_many_of_all_went_wrong(window, tmp_path):
    ana, bo, _, di = papers_in(tmp_path / "exam")
    sit(ana)
    sit(bo, [(0, 0, 0, 0)])
    di.unlink()
    printed = QTextDocument()
    printed.setHtml(pages_of("Title", mark_class([tmp_path / "exam"], master_of()))[0])
    assert "1 of 2" in printed.toPlainText()
    heading = printed.find("Flags", printed.find(DI, 0, CASED), CASED)
    assert heading.blockFormat().topMargin() > 0


def test_a_skill_keeps_its_capitals_in_the_class_table(window, qtbot, user, tmp_path):
    drill = load_drill(DRILLS / "30_live_a_low_frequency.json")
    save_attempt(lazy_attempt(DO_NOTHING, drill), tmp_path / "attempt.json")
    view = window.workspaces.show_training().library.marking
    user.will(tmp_path / "attempt.json")
    view.mark_attempts.click()
    qtbot.waitUntil(lambda: bool(view.results.marks), timeout=PATIENCE_MS)
    assert {"CPS1", "Area control error"} <= {one.header for one in view.table.figures.columns}


def test_a_damaged_paper_says_so(window, qtbot, user, tmp_path):
    path = papers_in(tmp_path / "exam")[0]
    path.write_bytes(path.read_bytes()[:-30] + b'"}')
    user.will("OK")
    window.eventFilter(window, QFileOpenEvent(str(path)))  # As a double click comes on macOS.
    qtbot.waitUntil(lambda: bool(user.seen))
    assert "seal is broken" in user.seen[0]
    assert not window.workspaces.is_locked


@pytest.mark.parametrize(("others", "has_unnamed"), [((), True), (("Bo",), False)])
def test_progress_is_kept_for_each_name(window, others, has_unnamed):
    attempts_folder().mkdir(parents=True)
    passed = mark(replace(best_moves(chapters()[0].test), exam=True)).attempt
    for name in ("Ana", "", *others):
        attempt = replace(passed, trainee=name, passed=name == "Ana")
        save_attempt(attempt, Path(attempts_folder(), f"by {name}.json"))
    library = window.workspaces.show_training().library
    library.trainee.setText("ana ")
    library.course.lesson.learnt.emit()
    assert library.history.table.model().rowCount() == 1 + has_unnamed
    assert "✓" in library.course.chapters.item(0).text()
    library.trainee.setText("Cy")
    assert library.history.table.model().rowCount() == 0
    assert "not begun" in library.course.chapters.item(0).text()


def test_an_open_editor_is_frozen_during_a_sitting(window, tmp_path, qtbot, user):
    library = window.workspaces.show_training().library

    def meanwhile(editor):
        sitting = begun(papers_in(tmp_path / "exam")[0])
        qtbot.waitUntil(lambda: not editor.isEnabled())
        sitting.hand_in()
        qtbot.waitUntil(editor.isEnabled)
        editor.reject()

    user.will(meanwhile)
    library.edit.click()
    assert not window.workspaces.is_locked


def test_a_sitting_that_another_computer_abandoned_ends_with_its_cover(
    window, tmp_path, monkeypatch
):
    begun(papers_in(tmp_path / "exam")[0])
    sitting_marker().with_name("lock").write_text("4242\ndispatch-desk\nelsewhere\nabc\ndef\n")
    tomorrow_s = time.time() + 86_400
    monkeypatch.setattr(time, "time", lambda: tomorrow_s)
    window.workspaces.follow_sitting()
    assert FINISHED in texts_in(window)
    assert not window.workspaces.is_locked


def test_a_double_click_commits_one_step_and_handing_in_commits_the_last(window, tmp_path, user):
    path = papers_in(tmp_path / "exam")[0]
    room = opened(window, path)
    room.currentWidget().begin.click()
    player = room.player
    for number, move_mw in enumerate(best_moves(player.attempt.drill).moves):
        assert player.attempt.step == number
        for position, output_mw in enumerate(move_mw):
            player.desk.map.pick(position)
            player.desk.set_point.setValue(output_mw)
        if number < 3:
            QTest.mouseClick(player.commit, LEFT)
            QTest.mouseDClick(player.commit, LEFT)
            QTest.mouseRelease(player.commit, LEFT)
    hand_in(room, user)
    assert "step 4 of 4" in user.seen[0]
    assert mark(load_paper(path).attempt).attempt.passed
