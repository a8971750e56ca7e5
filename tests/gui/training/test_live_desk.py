import os
import re
import time

import pytest
from PySide6.QtGui import QPainter, QPicture
from PySide6.QtTest import QTest

from engine.training.attempt import load_attempt
from scripts.touring.faults import unreadable
from scripts.touring.ink import ink_of
from tests.engine.training.lessons_followed import LOOK_EVERY_S, PLAYERS
from tests.gui.driving import CONTROL, LEFT, PATIENCE_MS, Key, press, shown_column, texts_in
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


def live_debrief_of(qtbot, training):
    qtbot.waitUntil(lambda: training.currentWidget().grade is not None, timeout=PATIENCE_MS)
    return training.currentWidget()


def alarms(room, words=""):
    """The rows that have these words, from the top."""
    rows = zip(*(shown_column(room.alarms, column) for column in range(3)), strict=True)
    return [cells for cells in rows if words in cells[2]]


@pytest.mark.parametrize("number", sampled(PLAYERS, always=[17, 18, 20, 22]))
def test_a_live_shift_is_passed_as_its_lesson_teaches(qtbot, training, number):
    def give(kind, target, output_mw=0):
        room.map.pick(target)
        if kind == "set":
            room.map.output_set.emit(target, output_mw)
        elif kind == "shed":
            room.shed.setValue(output_mw)
        else:
            (room.orders.switch if kind == "start" else room.orders.agc).click()

    room = start(qtbot, training, number)
    while not room.shift.is_over:
        PLAYERS[number](room.shift, give)
        room.advance(LOOK_EVERY_S)
    assert "Passed" in live_debrief_of(qtbot, training).heading.text()


# The engine's tests leave every shift on automatic.
@pytest.mark.parametrize("number", sampled(PLAYERS, always=[17]))
def test_a_live_shift_is_failed_on_agc_alone(qtbot, training, number):
    start(qtbot, training, number).advance(3600)
    live_debrief_of(qtbot, training).again.emit()
    room = training.currentWidget()
    for position in range(len(room.shift.plants)):
        room.map.pick(position)
        room.orders.agc.click()
    room.advance(3600)
    debrief = live_debrief_of(qtbot, training)
    assert "Failed" in debrief.heading.text()
    assert debrief.verdicts.item(0).text().startswith("✕")
    assert load_attempt(training.path).passed is False


def test_a_live_exam_has_no_instructors_window_and_no_way_to_pause(qtbot, window, training):
    training.library.exam.setChecked(True)
    room = start(qtbot, training, 16)
    room.instructor.click()
    assert (room.instructor.isVisible(), room.instructors_window) == (False, None)
    room.run.click()
    press(window, Key.Key_Return, CONTROL)
    press(window, Key.Key_1, CONTROL)
    assert (room.isVisible(), room.timer.isActive()) == (False, True)
    room.advance(10)
    room.left.emit()
    left_s = time.time() - 100
    os.utime(training.path, (left_s, left_s))
    training.open_file(training.path, "attempt")
    again = training.currentWidget()
    assert (again.shift.second >= 110, again.timer.isActive()) == (True, True)
    again.timer.stop()


def test_an_alarm_stays_current_and_survives_a_resume(qtbot, training):
    room = start(qtbot, training, 19)
    room.advance(310)
    first = alarms(room)
    room.advance(60)
    later = alarms(room)
    assert (len(first), first[0][:2]) == (len(later), later[0][:2])
    assert first[0] != later[0]
    training.open_file(training.path, "attempt")
    assert sorted(alarms(training.currentWidget())) == sorted(later)


def test_what_is_scored_is_on_screen_and_a_drill_with_no_tie_shows_none_of_it(qtbot, training):
    room = start(qtbot, training, 18)
    turbine = [room.map.model().index(3, column).data() for column in (0, 1, 5, 7, 9, 10, 11, 12)]
    # At its minimum, its price is 60 + 2 × 0.01 × 20.
    assert turbine == ["Turbine", "Off", "20", "200", "80", "60.40", "150", "250"]
    assert room.facts.lines.figures.rows[0][2] == 290
    assert not room.gauges.control.isVisible()
    assert list(unreadable(room.window(), ink_of(room.window()))) == []
    room.left.emit()
    assert start(qtbot, training, 20).gauges.control.isVisible()


def test_the_live_desk_explains_the_fields_words_from_the_glossary(qtbot, training):
    room = start(qtbot, training, 20)
    assert "AGC (automatic generation control): The control that" in room.orders.agc.toolTip()
    assert "ACE (area control error): How many MW" in room.trends.error.toolTip()
    assert "CPS1: The standard that scores" in room.gauges.control.toolTip()


def test_a_trip_raises_alarms_and_the_shift_can_be_taken_over(qtbot, training):
    room = start(qtbot, training, 16)
    room.run.click()
    qtbot.waitUntil(lambda: room.shift.second > 0)
    room.run.click()
    room.instructor.click()
    room.instructors_window.units.show_row(1)
    room.instructors_window.buttons["trip"].click()
    room.advance(20)
    assert any("load is shed" in alarm.text for alarm in room.alarms.unacknowledged)
    room.alarms.acknowledge()
    assert not room.alarms.unacknowledged
    room.advance(1800)
    debrief, first = live_debrief_of(qtbot, training), training.path
    assert load_attempt(first).orders[0].kind == "trip"
    assert debrief.grade.score < 70
    debrief.slider.setValue(24)
    debrief.take_over.click()
    assert training.currentWidget().shift.second == 120
    assert load_attempt(first).is_finished


def test_the_live_desk_says_what_its_flows_are_while_out_of_balance(qtbot, training):
    room = start(qtbot, training, 18)
    room.shed.setValue(30)
    room.advance(5)
    assert "loads scaled to" in room.instruments.note.text()
    assert room.instruments.note.isVisible()


def test_the_cost_is_shown_in_play_and_the_debrief_says_why_its_points_were_cut(qtbot, training):
    room = start(qtbot, training, 18)
    # Coast at 200 MW, Hill at 90 and City at 60.
    assert room.gauges.cost.value.text() == f"{3220 + 2262.4 + 2516:,.0f} $/h"
    room.left.emit()
    room = start(qtbot, training, 17)
    for position in (0, 2):
        room.map.pick(position)
        room.orders.agc.click()
    room.shed.setValue(60)
    room.advance(1800)
    debrief = live_debrief_of(qtbot, training)
    _, points, of, *_ = debrief.parts.figures.rows[1]
    assert f"“Load shed” earned {100 * points / of:.0f}%" in debrief.scaling.text()
    qtbot.wait(50)  # Until the new texts are laid out.
    assert list(unreadable(debrief.window(), ink_of(debrief.window()))) == []


def test_an_alarm_sounds_whenever_the_frequency_is_scored_as_outside_its_band(qtbot, training):
    room = start(qtbot, training, 16)
    seen = set()
    for _ in range(60):
        room.advance(5)
        is_outside = abs(room.shift.hz - 50) > 0.1
        is_sounding = any(times.endswith("now") for _, times, _ in alarms(room, "Frequency"))
        assert room.trends.frequency.value.text().startswith("⚠") == is_outside
        seen.add((is_outside, is_sounding))
    assert seen == {(False, False), (True, True)}


def test_a_cleared_alarm_keeps_the_figure_of_its_time(qtbot, training):
    room = start(qtbot, training, 16)
    for shed_mw in (15, 25, 0, 10, 0):
        room.shed.setValue(shed_mw)
        room.advance(10)
    assert alarms(room, "shed") == [("▲ Urgent", "06:00:05 – 06:00:45", "15 MW of load is shed.")]


def test_a_derated_unit_shows_no_set_point_above_its_rating(qtbot, training):
    room = start(qtbot, training, 18)
    for position in (0, 2):
        room.map.pick(position)
        room.orders.agc.click()
    room.advance(1190)
    room.map.output_set.emit(1, 320)
    room.advance(20)
    assert shown_column(room.map, 3)[1] == "240.0"


def test_a_low_plot_still_has_two_figures_on_its_axis(qtbot, window, training):
    window.resize(1366, 745)
    room = start(qtbot, training, 18)
    qtbot.wait(50)
    axis = room.trends.load.plot.getAxis("left")
    picture = QPicture()
    with QPainter(picture) as painter:
        *_, figures = axis.generateDrawSpecs(painter)
    assert len(figures) >= 2


def test_a_high_frequency_alarm_clears_when_a_low_one_begins(qtbot, training):
    room = start(qtbot, training, 16)
    room.shed.setValue(100)
    room.map.output_set.emit(0, 120)
    room.advance(20)
    room.shed.setValue(0)
    room.map.output_set.emit(1, 100)
    room.advance(90)
    low, high = alarms(room, "Frequency is")
    assert re.fullmatch(".* – now Frequency is low.*", " ".join(low))
    assert re.fullmatch(r".* – 06:\S+ Frequency is high.*", " ".join(high))


def test_an_overload_is_marked_in_the_table_on_the_diagram_and_first_among_the_alarms(
    qtbot, training
):
    room = start(qtbot, training, 19)
    room.advance(420)
    assert room.clock.text() == "14:07:00"
    # With West out, East has 6/13 of Dam's 445 MW, against a limit of 160.
    assert shown_column(room.facts.lines, 3) == ["⚠ 128", "–", "73", "52"]
    assert "⚠ East: 205.1 MW, 128%" in texts_in(room.instruments)
    assert [cells[:2] for cells in alarms(room)] == [
        ("▲ Urgent", "14:05:00 – now"),
        ("▲ Urgent", "14:05:00"),
        ("○ Notice", "14:00:00"),
    ]


def test_an_urgent_alarm_stands_above_a_later_warning_until_it_clears(qtbot, training):
    room = start(qtbot, training, 18)
    room.shed.setValue(1)
    room.map.output_set.emit(1, 145)
    room.map.output_set.emit(0, 150)
    room.advance(90)
    assert alarms(room).index(*alarms(room, "shed")) < alarms(room).index(*alarms(room, "Vibra"))
    assert (shown_column(room.map, 1)[1], shown_column(room.map, 2)[1]) == ("In zone", "⚠ 145.0")
    room.shed.setValue(0)
    room.advance(5)
    assert alarms(room).index(*alarms(room, "shed")) > alarms(room).index(*alarms(room, "Vibra"))


def test_the_reserve_against_the_largest_unit_leaves_out_its_own(qtbot, training):
    gauges = start(qtbot, training, 18).gauges
    # Coast gives 200 of 450 MW, and City 60 of 240. Hill has a zone, so it holds none.
    assert gauges.reserve.value.text() == "430 MW, 50 required"
    assert gauges.largest.caption.text() == "Largest unit, Coast"
    assert (gauges.largest.value.text(), gauges.cover.value.text()) == ("200 MW", "⚠ 180 MW")
