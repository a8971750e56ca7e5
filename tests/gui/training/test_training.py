from dataclasses import replace
from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from engine.training.attempt import load_attempt
from engine.training.drill_file import load_drill
from engine.training.own_drills import own_drills
from engine.training.reference import best_plan
from engine.training.scoring import play_best
from engine.training.standards import Standard
from gui.training.debrief import Debrief, remark_list
from gui.training.editing.settings import StandardsSettings
from scripts.touring.faults import unreadable
from scripts.touring.ink import ink_of
from tests.gui.driving import CONTROL, LEFT, PATIENCE_MS, Key, marker_mw, press
from tests.support import sampled


@pytest.fixture
def training(window):
    press(window, Key.Key_2, CONTROL)
    return window.workspaces.show_training()


def start(qtbot, training, number):
    training.library.drills.setCurrentRow(number)
    QTest.mouseClick(training.library.start, LEFT)
    qtbot.wait(1)
    return training.currentWidget()


def drag(desk, position, to_mw):
    bar, viewport = desk.map.bar(position), desk.map
    begin, end = (
        QPoint(round(bar.x(mw)), round(bar.y)) for mw in (desk.outputs_mw[position], to_mw)
    )
    QTest.mousePress(viewport, LEFT, pos=begin)
    for point in ((begin + end) / 2, end):
        QTest.mouseMove(viewport, point)
    QTest.mouseRelease(viewport, LEFT, pos=end)


def debrief_of(qtbot, training):
    debrief = training.currentWidget()
    assert isinstance(debrief, Debrief)
    qtbot.waitUntil(lambda: debrief.grade is not None, timeout=PATIENCE_MS)
    return debrief


def test_the_guided_drill_is_played_with_mouse_drags(qtbot, training):
    player = start(qtbot, training, 0)
    desk, guides = player.desk, [player.guide.text().split()[0]]
    assert desk.balance.value.text() == "75 MW short"
    for coal_mw in (305, 380, 200):
        drag(desk, 0, coal_mw)
        assert marker_mw(desk.map, 0) == pytest.approx(coal_mw, abs=1.5)
        guides.append(player.guide.text().split()[0])
        QTest.mouseClick(desk.map, LEFT, pos=desk.map.box(1).topLeft().toPoint() + QPoint(9, 9))
        QTest.mouseClick(desk.rest, LEFT)
        guides.append(player.guide.text().split()[0])
        assert desk.balance.value.text() == "✓ balanced"
        QTest.mouseClick(player.commit, LEFT)
    debrief = debrief_of(qtbot, training)
    assert guides[:3] == ["Drag", "Now", "Secure."]
    assert [step.points for step in debrief.grade.steps[:2]] == [100, 100]
    assert (
        "Gas ran at 10.50 $/MWh while Coal had room at 9.60" in debrief.remarks.currentItem().text()
    )
    assert debrief.money_lost_plot.items[0].opts["height"][2] == pytest.approx(0.01 * 45**2, abs=1)
    debrief.left.emit()
    assert training.library.history.table.figures.rows[0][2] == debrief.grade.score < 90
    assert training.library.drills.item(0).text().endswith(f"best {debrief.grade.score:.0f}")


def test_a_run_with_no_secure_step_reports_no_money_lost(qtbot, training):
    player = start(qtbot, training, 0)
    for _ in player.attempt.drill.steps:
        QTest.mouseClick(player.commit, LEFT)
    assert debrief_of(qtbot, training).facts.text() == "0 of 3 steps secure  ·  0 hints"


@pytest.mark.parametrize("number", range(1, 9))
def test_every_drill_can_be_won_by_hand(qtbot, training, number):
    player = start(qtbot, training, number)
    while not (attempt := player.attempt).is_finished:
        best_mw = best_plan(
            attempt.drill, attempt.step, attempt.before_mw(attempt.step)
        ).audit.outputs_mw[0]
        for position, output_mw in enumerate(best_mw):
            drag(player.desk, position, output_mw)
        for position in range(len(best_mw)):
            if not player.desk.is_secure:
                player.desk.map.pick(position)
                QTest.keyClick(player.desk.map, Key.Key_R)
                if not player.desk.is_secure:
                    player.desk.set_point.setValue(best_mw[position])
        player.commit.click()
    assert debrief_of(qtbot, training).grade.score >= 97


def test_the_keyboard_nudges_hints_cost_and_a_step_can_be_retried(qtbot, window, training):
    player = start(qtbot, training, 2)
    desk = player.desk
    for _ in range(3):
        press(window, Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert desk.outputs_mw[0] == 250
    press(window, Key.Key_Right)
    assert desk.outputs_mw[0] == 340
    drag(desk, 0, 300)
    assert "inside its zone" in desk.alarms.text()
    for cost, counted in (("free", ()), ("−15", (2,)), ("−25", (3,))):
        assert cost in player.hint.text()
        player.hint.click()
        qtbot.waitUntil(player.hint.isEnabled, timeout=PATIENCE_MS)
        assert player.attempt.hints == counted
    assert desk.map.scene.rows[0].best_mw == pytest.approx(250)
    press(window, Key.Key_Return, CONTROL)
    player.pause.click()
    assert (desk.map.scene.rows, player.timer.isActive()) == ([], False)
    player.pause.click()
    player.back.click()
    kept = load_attempt(training.path)
    assert (kept.moves, kept.hints, kept.retries) == ((), (3,), 1)


def test_an_exam_has_no_help_commits_on_time_and_survives_a_restart(qtbot, training, open_window):
    training.library.add(replace(training.library.drill, name="Test", exam=True, step_seconds=20))
    player = start(qtbot, training, training.library.drills.count() - 1)
    assert not any(control.isVisible() for control in (player.hint, player.back, player.pause))
    player.timer.stop()
    for _ in range(21):
        player.timer.timeout.emit()
    again = open_window().workspaces.show_training()
    again.library.history.open.click()
    resumed = again.currentWidget().attempt
    assert (resumed.exam, resumed.step, resumed.seconds_used >= 1) == (True, 1, True)


def test_an_instructor_makes_edits_and_marks_a_drill(qtbot, training, user, tmp_path):
    library = training.library
    library.seed.setValue(1)  # It starts at random, and a few seeds give a drill that is doubted.
    library.make.click()
    qtbot.waitUntil(library.make.isEnabled, timeout=PATIENCE_MS)
    assert len(library.drill.case.units) == 15

    def edit(editor):
        editor.add_step.click()
        value = editor.controls(editor.table.rowCount() - 1)[3]
        for text, verdict in (
            ("many", "Step 5: the MW"),
            ("9000", "Step 5 cannot be won"),
            ("2700", "Every step"),
        ):
            value.setText(text)
            qtbot.waitUntil(
                lambda verdict=verdict: verdict in editor.verdict.text(), timeout=PATIENCE_MS
            )
        editor.save.click()
        editor.reject()

    user.will(edit, tmp_path / "drill.json")
    library.edit.click()
    assert load_drill(tmp_path / "drill.json").forecast_mw[4] == 2700
    start(qtbot, training, library.drills.count() - 1).left.emit()
    user.will(training.path, tmp_path / "class.csv")
    library.marking.mark_attempts.click()
    qtbot.waitUntil(library.marking.export.isEnabled, timeout=PATIENCE_MS)
    library.marking.export.click()
    assert "15 units" in (tmp_path / "class.csv").read_text("utf-8")


# The engine's tests play every drill. These have losses, a start, wind and a line that trips.
@pytest.mark.parametrize("number", sampled(range(16), always=(4, 10, 12, 15)))
def test_a_drill_is_won_by_its_answers_and_lost_by_standing_still(qtbot, training, number):
    player = start(qtbot, training, number)
    best = play_best(player.attempt.drill)
    for move_mw in best.attempt.moves:
        for position, output_mw in enumerate(move_mw):
            player.desk.map.pick(position)
            player.desk.set_point.setValue(output_mw)
        player.commit.click()
    debrief = debrief_of(qtbot, training)
    assert debrief.grade.score > 97
    debrief.buttons.again.click()
    player = training.currentWidget()
    for _ in best.steps:
        player.commit.click()
    debrief = debrief_of(qtbot, training)
    assert debrief.grade.score < 50
    assert "MW" in debrief.remarks.currentItem().text()


def test_an_instructors_drill_stays_in_the_list_until_it_is_removed(training, open_window, user):
    training.library.add(replace(training.library.drill, name="Mine"))
    library = open_window().workspaces.show_training().library
    library.drills.setCurrentRow(library.drills.count() - 1)
    assert library.drill.name == "Mine"
    user.will("Remove")
    library.remove.click()
    assert own_drills() == []


def test_a_lesson_ends_with_a_question_and_leads_to_practice(qtbot, training):
    course = training.library.course
    lesson = course.lesson
    lesson.instruments.curves.price_dragged.emit(10.8)
    assert "500 MW" in lesson.reading.text()
    assert "price: drag this line" in [key.text for key in lesson.instruments.curves.keys]
    for typed, verdict in (("many", "Type a number"), ("200", "Too low"), ("250 MW", "Right")):
        lesson.answer.setText(typed)
        QTest.keyClick(lesson.answer, Key.Key_Return)
        qtbot.waitUntil(lambda verdict=verdict: verdict in lesson.verdict.text())
    assert "the practice" in course.next.text()
    for number in range(1, 10):
        lesson.reading.clear()
        course.chapters.setCurrentRow(number)
        qtbot.waitUntil(lambda: bool(lesson.reading.text()), timeout=PATIENCE_MS)
    course.test.click()
    assert training.currentWidget().attempt.exam


@pytest.mark.parametrize(
    ("title", "at_the_end", "drawn", "wrong", "right"),
    [
        ("Area control error", "an ACE of -125 MW", "you lose 120 MW", "40", "-40 MW"),
        ("CPS1", "49.95 Hz scores 490%", "the mean must reach this", "350", "50%"),
        ("Load shedding", "Relays shed nothing", "relays shed load", "50", "49.5 Hz"),
    ],
)
def test_a_live_lesson_follows_its_slider_and_marks_its_question(
    qtbot, window, training, title, at_the_end, drawn, wrong, right
):
    course = training.library.course
    lesson = course.lesson
    (item,) = course.chapters.findItems(title, Qt.MatchFlag.MatchContains)
    course.chapters.setCurrentItem(item)
    assert at_the_end not in lesson.reading.text()
    QTest.keyClick(lesson.slider, Key.Key_End)
    assert at_the_end in lesson.reading.text()
    qtbot.wait(20)
    ink = ink_of(window)
    assert drawn in {one.text for one in ink}
    assert list(unreadable(window, ink)) == []
    for typed, verdict in ((wrong, "Too high"), (right, f"Right: {right}.")):
        lesson.answer.setText(typed)
        QTest.keyClick(lesson.answer, Key.Key_Return)
        qtbot.waitUntil(lambda verdict=verdict: verdict in lesson.verdict.text())
    assert item.text().endswith("lesson")


def test_the_editor_writes_a_live_drill_with_a_lines_trip(training, user, tmp_path):
    def edit(editor):
        editor.live.click()
        editor.live_settings.boxes["nominal_hz"].setValue(60)
        editor.standards.limits["overload"].setValue(2.5)
        _, kind, line, *_ = editor.controls(1)
        kind.setCurrentIndex(kind.findData("line_trip"))
        line.setCurrentText("South")
        editor.save.click()
        editor.reject()

    training.library.drills.setCurrentRow(14)
    user.will(edit, tmp_path / "drill.json")
    training.library.edit.click()
    drill = load_drill(tmp_path / "drill.json")
    assert (drill.step_s, drill.steps[1].events[0].line) == (300, "South")
    assert (drill.live.nominal_hz, Standard("overload", 2.5) in drill.standards) == (60, True)


@pytest.mark.parametrize(
    ("number", "clicks", "minutes", "ramp_mw"),
    [(15, 1, 5, 70 / 12), (15, 1, 30, 35), (15, 2, 30, 70), (17, 0, 10, 800), (17, 1, 5, 4800)],
)
def test_the_editor_keeps_ramps_by_the_clock(
    training, user, tmp_path, number, clicks, minutes, ramp_mw
):
    """Hill ramps 70 MW in an hourly step, and Turbine 400 MW in one of five minutes."""

    def edit(editor):
        for _ in range(clicks):
            editor.live.click()
        editor.live_settings.boxes["step_minutes"].setValue(minutes)
        editor.save.click()
        editor.reject()

    training.library.drills.setCurrentRow(number)
    user.will(edit, tmp_path / "drill.json")
    training.library.edit.click()
    units = load_drill(tmp_path / "drill.json").case.units
    (ramped,) = (unit for unit in units if unit.name in ("Hill", "Turbine"))
    assert ramped.ramp_up_mw == pytest.approx(ramp_mw)


def test_out_of_balance_the_desk_shows_flows_that_the_units_could_send_and_says_so(qtbot, training):
    desk = start(qtbot, training, 14).desk
    desk.map.output_set.emit(0, 80)
    # Coast sends 80 MW to City, as Hill's 20 MW meet its own fifth of the load.
    flows_mw = pytest.approx([160 / 3, 80 / 3, 80 / 3])
    assert [line.flow_mw for line in desk.instruments.diagram.scene.lines] == flows_mw
    assert [cells[1] for cells in desk.facts.lines.figures.rows] == flows_mw
    assert "scaled to the 100 MW that the units give, not 350 MW" in desk.instruments.note.text()
    desk.map.output_set.emit(0, 330)
    assert desk.instruments.note.text() == ""


def test_a_shift_left_while_it_is_being_scored_still_gets_its_verdict(qtbot, training):
    start(qtbot, training, 16).advance(3600)
    first = training.path
    training.currentWidget().again.emit()
    qtbot.waitUntil(lambda: load_attempt(first).passed is False, timeout=PATIENCE_MS)
    assert load_attempt(training.path).score is None


def test_starting_an_unfinished_exam_again_takes_it_up_at_real_time(qtbot, training):
    training.library.exam.setChecked(True)
    room = start(qtbot, training, 19)
    room.advance(310)
    first = training.path
    room.left.emit()
    assert training.library.history.table.figures.rows[0][-1] == "exam, left at 5:10"
    room = start(qtbot, training, 19)
    room.timer.stop()
    assert (training.path, room.speed.currentText()) == (first, "1× speed")
    assert room.shift.second >= 310
    room.left.emit()
    training.library.trainee.setText("Another")
    assert start(qtbot, training, 19).shift.second == 0


def test_outputs_set_in_an_exam_survive_leaving_and_count_when_time_runs_out(qtbot, training):
    training.library.exam.setChecked(True)
    player = start(qtbot, training, 0)
    player.desk.map.output_set.emit(0, 275)
    next(b for b in player.findChildren(QPushButton) if b.text().startswith("Leave")).click()
    assert start(qtbot, training, 0).desk.outputs_mw[0] == 275
    assert load_attempt(training.path).after_absence(130).moves[0][0] == 275


def test_practice_waits_for_a_running_exam_of_the_same_drill(qtbot, training, user):
    training.library.trainee.setText("Trainee")
    training.library.exam.setChecked(True)
    start(qtbot, training, 0).left.emit()
    training.library.trainee.setText("trainee")
    training.library.exam.setChecked(False)
    user.will("Cancel")
    assert start(qtbot, training, 0) is training.library
    user.will("Go on with the exam")
    assert start(qtbot, training, 0).attempt.exam


def test_the_forecasts_steps_are_numbered_whole(qtbot, window, training):
    player = start(qtbot, training, 0)
    qtbot.wait(50)
    drawn = {ink.text for ink in ink_of(window) if ink.widget is player.forecast.viewport()}
    assert {"1", "2", "3"} <= drawn
    assert "1.5" not in drawn


@pytest.mark.parametrize("is_live", [False, True])
def test_each_standard_has_its_own_place_in_the_editor(qtbot, is_live):
    qtbot.addWidget(settings := StandardsSettings())
    settings.show_standards((), is_live=is_live)
    settings.show()
    parts = [*settings.ticks.values(), *settings.limits.values()]
    boxes = [part.geometry() for part in parts if part.isVisible()]
    assert len(boxes) == (18 if is_live else 4)
    assert not any(first.intersects(second) for first, second in combinations(boxes, 2))


def test_a_drill_made_live_says_what_changed_and_that_it_was_saved(training, user, tmp_path):
    def edit(editor):
        editor.live.click()
        editor.save.click()
        assert "Gas at 50 MW (was 140)" in editor.changes.text()
        assert editor.confirmation.text() == "✓ Saved as “night.json”."
        editor.exam.click()
        assert editor.confirmation.text() == ""
        editor.exam.click()
        editor.reject()

    library = training.library
    library.drills.setCurrentRow(11)
    user.will(edit, tmp_path / "night.json")
    library.edit.click()
    assert (
        library.drills.currentItem().text().endswith(". Live: Through the night  ·  your own, live")
    )


def test_a_remark_is_drawn_to_its_last_word_at_any_width(qtbot, application):
    qtbot.addWidget(remarks := remark_list("Remarks"))
    remarks.addItem(
        "Step 2: 1 of 100. Output is 160 MW above the demand. Line Direct (Coast–City) is "
        "145.3 MW over its limit of 220 MW. Line Direct holds the cheap power back."
    )
    remarks.show()
    for width in range(300, 520, 3):
        remarks.resize(width, 200)
        remarks.doItemsLayout()
        assert "".join(ink.text for ink in ink_of(remarks)).endswith("back."), width
