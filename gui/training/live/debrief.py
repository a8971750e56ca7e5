"""The debrief of a live shift: what was missed and when, and a replay beside the reference's."""

from __future__ import annotations

import math
import threading
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QListWidget, QSizePolicy, QSlider, QWidget

from engine.training.attempt import Attempt
from engine.training.live.judging import first_miss, missed_first
from engine.training.live.logbook import LogRow, logbook
from engine.training.live.record import SAMPLE_S
from engine.training.live.scoring import LiveGrade, cost_scaling, dearest_moments, grade_shift
from engine.training.marking import marked
from gui.document.worker import Worker
from gui.tables.figures import FiguresView
from gui.training.debrief import DebriefButtons, remark_list, show_verdicts
from gui.training.live.replay import Replay
from gui.training.live.trends import Trends
from gui.widgets.blocks import button, column, holder, label, named, row
from gui.widgets.tabs import Tabs

FRAME_MS = 200
"""A replay shows each sample for this long."""
SCORE = "Standards and points"
REPLAY = "Replay"
_COLUMNS = (
    ("Part", None, ""),
    ("Points", 1, ""),
    ("Of", 1, ""),
    ("Played", 2, ""),
    ("Reference", 2, ""),
    (
        "Worse by this\nloses half",
        2,
        "Doing this much worse than the reference loses half of the points.",
    ),
    ("Measured in", None, "The unit of the three figures before it."),
)


class LiveDebrief(QWidget):
    """Replays a finished shift beside the reference operator's, with its points and verdicts."""

    graded = Signal(object)
    again = Signal()
    taken_over = Signal(object)
    left = Signal()

    def __init__(self, attempt: Attempt, *, is_review: bool = False) -> None:
        """A review is only looked at: nothing in it leads to playing or saving the drill."""
        super().__init__()
        self._attempt = attempt
        self.grade: LiveGrade | None = None
        self._is_led_by_log = False
        self.heading = label("Scoring…", size=1.6, wrap=True)
        self.missed = label(tone="bad", size=1.25)
        self.reason = label(wrap=True)
        self.clock = named(label(size=1.25), "Time of day")
        self._trends = column()
        self.parts = FiguresView("Parts of the score", _COLUMNS, "Scoring…")
        self.scaling = label(tone="muted", wrap=True)
        self.verdicts = remark_list("Standards")
        self.moments = remark_list("The dearest moments")
        self.replay = Replay(has_lines=bool(attempt.drill.case.lines))
        self.map = self.replay.map
        self.pages = Tabs({SCORE: self._score_page(), REPLAY: self.replay}, tone="view")
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Moment to replay")
        self.slider.setPageStep(60 // SAMPLE_S)
        self.play = button("Play", self._toggle, "Run the replay from this moment.")
        self.timer = QTimer(self, interval=FRAME_MS)
        self.take_over = button(
            "Take over from here", self._take_over, "Play on from this moment, as a new attempt."
        )
        self.buttons = DebriefButtons(attempt, self.left.emit, self.again.emit, is_review=is_review)
        self.setLayout(
            column(
                self.heading,
                row(self.missed, (self.reason, 1), spacing=12),
                (self._trends, 1),
                row(self.play, self.clock, (self.slider, 1), self.take_over),
                (self.pages, 2),
                self.buttons,
                margin=8,
            )
        )
        self.take_over.setVisible(not is_review)
        self.pages.show_page(REPLAY if is_review else SCORE)
        for control in (self.play, self.slider, self.take_over):
            control.setEnabled(False)
        self.slider.valueChanged.connect(self._show_moment)
        self.timer.timeout.connect(self._show_next_frame)
        self.replay.moment_chosen.connect(self._go_to_log_row)
        self.pages.changed.connect(self._show_moment)

        def work(_: object, stop: threading.Event) -> tuple[LiveGrade, list[LogRow]]:
            graded = grade_shift(attempt, stop)
            return graded, logbook(graded.played, graded.reference)

        worker = Worker(self)
        worker.finished.connect(self._show_grade)
        worker.start(work, needs_search=attempt.drill.needs_search)

    def _score_page(self) -> QWidget:
        lesson = label(self._attempt.drill.lesson, "guide", wrap=True)
        for part in (self.verdicts, self.parts, self.moments):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        moments = column(label("The dearest moments"), (self.moments, 1))
        points = column((self.parts, 1), self.scaling)
        page = holder(column((row((self.verdicts, 3), (points, 6), (moments, 3)), 1), lesson))
        lesson.setVisible(bool(self._attempt.drill.lesson))
        return page

    def _show_grade(self, answer: tuple[LiveGrade, list[LogRow]] | None) -> None:
        if answer is None:
            return
        graded, log = answer
        self.grade = graded
        shift = graded.played
        self.trends = Trends(shift, graded.reference)
        self._trends.addWidget(self.trends)
        self.replay.show_log(log, shift)
        marks = marked(graded)
        verdicts = missed_first(marks.verdicts)
        show_verdicts(replace(marks, verdicts=verdicts), self.heading, self.verdicts)
        for line, text in zip((self.missed, self.reason), first_miss(verdicts, shift), strict=True):
            line.setText(text)
            line.setVisible(bool(text))
        self._show_points(graded)
        moments = dearest_moments(graded)
        self.moments.addItems(
            [f"{shift.time_of_day(second)}  {text}" for second, text in moments]
            or ["No moment cost you much against the reference."]
        )
        missed_s = [one.second for one in verdicts if one.second is not None]
        dearest_s = [second for second, _ in moments]
        self._link(self.verdicts, missed_s)
        self._link(self.moments, dearest_s)
        self.slider.setRange(0, len(shift.samples) - 1)
        self.slider.setEnabled(True)
        self.play.setEnabled(True)
        self._go_to([*missed_s, *dearest_s, 0][0])
        self._show_moment()
        self.graded.emit(marks.attempt)

    def _show_points(self, graded: LiveGrade) -> None:
        totals = (
            faults.sum(axis=0).tolist() for faults in (graded.faults, graded.reference_faults)
        )
        self.parts.show_rows(
            [
                (part.title, points, part.points, ours, theirs, half, part.measure)
                for part, points, ours, theirs, half in zip(
                    graded.parts, graded.points, *totals, graded.halves.tolist(), strict=True
                )
                if part.points
            ]
        )
        self.scaling.setText(cost_scaling(graded))
        self.scaling.setVisible(bool(self.scaling.text()))

    def _link(self, listed: QListWidget, seconds: list[int]) -> None:
        """The first items each have a moment. A click goes to it, and a double click replays it."""

        def go() -> None:
            if 0 <= listed.currentRow() < len(seconds):
                self._go_to(seconds[listed.currentRow()])

        listed.currentRowChanged.connect(go)
        listed.itemClicked.connect(go)
        listed.itemActivated.connect(lambda: self.pages.show_page(REPLAY))

    def _go_to(self, second: int) -> None:
        """To the first sample that shows what happened then."""
        self.slider.setValue(math.ceil(second / SAMPLE_S))

    def _go_to_log_row(self, second: int) -> None:
        self._is_led_by_log = True
        self._go_to(second)
        self._is_led_by_log = False

    def _toggle(self) -> None:
        if self.timer.isActive():
            self.timer.stop()
        else:
            if self.slider.value() == self.slider.maximum():
                self.slider.setValue(0)
            self.pages.show_page(REPLAY)
            self.timer.start()
        self.play.setText("Pause" if self.timer.isActive() else "Play")

    def _show_next_frame(self) -> None:
        self.slider.setValue(self.slider.value() + 1)
        if self.slider.value() == self.slider.maximum():
            self._toggle()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.timer.isActive():
            self._toggle()

    def _show_moment(self) -> None:
        if self.grade is None:
            return
        shift = self.grade.played
        ours = shift.samples[self.slider.value()]
        self.replay.show_moment(ours, self.grade.reference_at(self.slider.value()))
        if not self._is_led_by_log:
            self.replay.follow_in_log(ours.second)
        self.clock.setText(shift.time_of_day(ours.second))
        self.take_over.setEnabled(ours.second < shift.second)
        self.trends.show_moment(ours)
        self.trends.mark(ours.second)

    def _take_over(self) -> None:
        self.taken_over.emit(self._attempt.taken_over_at(self.slider.value() * SAMPLE_S))
