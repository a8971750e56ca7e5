"""Plays a drill, step by step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from engine.ranges import Floats
from engine.training.attempt import HINT_LEVELS, Attempt
from engine.training.coaching import hint, points_earned, what_is_wrong
from engine.training.live.record import clock_text
from engine.training.scoring import HINT_COSTS, StepScore, score_step
from engine.training.standards import demands
from gui.document.worker import Worker
from gui.plots.canvas import Canvas, dots, set_title, steps
from gui.plots.map_rows import Scene
from gui.training.desk import Desk
from gui.widgets.blocks import action, button, column, commit_typing, holder, label, row
from gui.widgets.clipped import ReadingBox
from gui.widgets.theme import theme

_GUIDE = (
    "Drag a round marker along its bar to set that unit's output. Watch Balance as you drag.",
    "Now close the balance: click the other unit, then press “Take up the rest”.",
    "Secure. Compare the blue prices on the right. Raise the cheaper unit a little, let the "
    "other take up the rest, and repeat until the prices match. Then press “Commit step”.",
)


def leave_button(attempt: Attempt, leave: Callable[[], object]) -> QPushButton:
    """The way out of an attempt. In an exam its text warns that the clock does not stop."""
    text = "Leave (the clock runs on)" if attempt.exam else "Leave"
    return button(text, leave, "The attempt is kept. Go on with it from the history.")


class Player(QWidget):
    """Takes a trainee through a drill step by step, with its hints or an exam's clock."""

    changed = Signal(object)
    """The attempt, whenever it should be saved."""
    left = Signal()

    def __init__(self, attempt: Attempt) -> None:
        super().__init__()
        self.attempt = attempt
        self._has_moved = self._had_free_hint = False
        self._scores: dict[int, StepScore] = {}
        self.desk = Desk()
        self.heading = label(size=1.25, wrap=True)
        self.clock = label(size=1.25)
        self.guide = label(tone="guide", wrap=True)
        self.guide.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 18)
        self.advice = label(tone="guide", wrap=True)
        self.log = ReadingBox("Briefing and event log")
        self.forecast = Canvas("Load forecast", self._draw_forecast)
        self._forecast_plot = self.forecast.add_plot(0, 0, "Step", "Forecast, MW")
        self._forecast_plot.getAxis("bottom").least_step = 1
        self.hint = button(
            "Hint", self._ask_for_hint, "First what is wrong, then what to move, then the answer."
        )
        self.back = button("Step back", self._step_back, "Play the step before again.")
        self.pause = button("Pause", self._toggle_pause, "Stop the clock and hide the map.")
        self.commit = button(
            "Commit step", self._commit, "Send these set-points (Ctrl+Enter).", "primary"
        )
        # A double click, or a key that is held, would also commit the next step unseen.
        self.commit.installEventFilter(self)
        by_key = action(self, "Commit step", self.commit.click, "Ctrl+Return")
        by_key.setAutoRepeat(False)
        self.addAction(by_key)
        self.leave = leave_button(attempt, self._leave)
        buttons = row(self.leave, self.pause, self.back, None, self.hint, self.commit)
        left = column(row((self.heading, 1), self.clock), self.guide, (self.desk, 1), buttons)
        right = column(
            (holder(column(self.desk.instruments, margin=2), card=True), 5),
            (holder(column(self.forecast, margin=2), card=True), 4),
            self.advice,
            (self.log, 3),
        )
        self.setLayout(row((left, 13), (right, 7), margin=10, spacing=10))
        for control in (self.hint, self.back, self.pause):
            control.setVisible(not attempt.exam)

        self._coach = Worker(self)
        self._marker = Worker(self)
        self._coach.finished.connect(self._show_hint)
        self._marker.finished.connect(self._show_scores)
        self.timer = QTimer(self, interval=1000)
        self.timer.timeout.connect(self._tick)
        self.desk.moved.connect(self._on_move)
        self._begin_step(attempt.outputs_now_mw())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return event.type() == QEvent.Type.MouseButtonDblClick

    def showEvent(self, event: QShowEvent) -> None:
        if self.desk.isEnabled():
            self.timer.start()
        self.desk.map.setFocus()

    def hideEvent(self, event: QHideEvent) -> None:
        if not self.attempt.exam:
            self.timer.stop()

    def _leave(self) -> None:
        self._update(self.attempt)
        self.left.emit()

    def _update(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self.changed.emit(attempt)

    def _begin_step(self, outputs_mw: Floats | None = None) -> None:
        attempt = self.attempt
        drill = self.attempt.drill
        self._coach.abandon()
        self._had_free_hint = False
        title = f"Exam. {drill.name}" if attempt.exam else drill.name
        self.heading.setText(f"{title}: step {attempt.step + 1} of {len(drill.steps)}")
        self.desk.facts.finals_mwh = {
            unit.name: unit.storage.least_final_mwh for unit in drill.case.units if unit.storage
        }
        self.desk.start(attempt.case_at(attempt.step), drill.tolerance_mw, outputs_mw)
        self.advice.hide()
        self._show_controls()
        self._show_guide()
        self._write_log()
        self.forecast.refresh()
        if not attempt.exam:
            unscored = [step for step in range(attempt.step) if step not in self._scores]
            self._marker.start(
                lambda _, stop: {step: score_step(attempt, step, stop) for step in unscored},
                needs_search=drill.case.has_ripples,
            )

    @property
    def _next_hint_level(self) -> int:
        """While there is an alarm, the first hint only dwells on it, and is not counted."""
        level = self.attempt.hint_level(self.attempt.step)
        if not level and not self.desk.is_secure:
            return 2 if self._had_free_hint else 0
        return min(level + 1, HINT_LEVELS)

    def _show_controls(self) -> None:
        attempt = self.attempt
        is_playing = self.desk.isEnabled()
        level = attempt.hint_level(attempt.step)
        wanted = self._next_hint_level
        if level == HINT_LEVELS:
            self.hint.setText("Show the answer")
        elif not wanted:
            self.hint.setText("Hint 1 of 3 (free)")
        else:
            self.hint.setText(
                f"Hint {wanted} of 3 (−{HINT_COSTS[wanted] - HINT_COSTS[level]} points)"
            )
        self.hint.setEnabled(is_playing and not self._coach.is_busy)
        self.back.setEnabled(is_playing and attempt.step > 0)
        self.commit.setEnabled(is_playing)
        self.pause.setText("Pause" if is_playing else "Resume")
        seconds = (
            attempt.drill.step_seconds - attempt.seconds_used
            if attempt.exam
            else attempt.seconds_used
        )
        self.clock.setText(clock_text(max(seconds, 0)) + " left" * attempt.exam)

    def _on_move(self) -> None:
        self._has_moved = True
        if self.attempt.exam:  # The clock may run out while the trainee is away.
            self.attempt = replace(self.attempt, pending_mw=tuple(self.desk.outputs_mw.tolist()))
        self._show_controls()
        self._show_guide()

    def _show_guide(self) -> None:
        attempt = self.attempt
        step = self.attempt.drill.steps[self.attempt.step]
        if attempt.drill.guided and attempt.step == 0 and not attempt.exam:
            self.guide.setText(_GUIDE[2 if self.desk.is_secure else int(self._has_moved)])
        else:
            self.guide.setText(step.describe())

    def _write_log(self) -> None:
        drill = self.attempt.drill
        lines = [drill.briefing, demands(drill.standards)]
        for number, step in enumerate(drill.steps[: self.attempt.step + 1]):
            lines += ["", f"Step {number + 1}. {step.describe()}"]
            if number < self.attempt.step and (scored := self._scores.get(number)):
                lines.append(f"→ {points_earned(scored)}. {what_is_wrong(scored)}")
        self.log.setPlainText("\n".join(lines).strip())
        if self.attempt.step:
            self.log.verticalScrollBar().setValue(self.log.verticalScrollBar().maximum())

    def _draw_forecast(self) -> None:
        loads_mw = self.attempt.drill.forecast_mw
        step = self.attempt.step
        steps(self._forecast_plot, loads_mw, theme.colours.accent)
        if any(wind_mw := self.attempt.drill.wind_forecast_mw):
            steps(self._forecast_plot, wind_mw, theme.colours.good)
            set_title(self._forecast_plot, "Blue: load. Green: wind and sun.")
        if step < len(loads_mw):
            dots(self._forecast_plot, [step + 1], [loads_mw[step]], theme.colours.text, 11)

    def _show_scores(self, scores: dict[int, StepScore] | None) -> None:
        self._scores |= scores or {}
        self._write_log()

    def _commit(self) -> None:
        commit_typing()
        self._update(self.attempt.with_move(self.desk.outputs_mw))
        if self.attempt.is_finished:
            self.timer.stop()
        else:
            self._begin_step()

    def _step_back(self) -> None:
        played_mw = np.array(self.attempt.moves[-1])
        self._update(self.attempt.stepped_back())
        self._scores.pop(self.attempt.step, None)
        self._begin_step(played_mw)

    def _ask_for_hint(self) -> None:
        commit_typing()
        wanted = self._next_hint_level
        self._had_free_hint = True
        while self.attempt.hint_level(self.attempt.step) < wanted:
            self._update(self.attempt.with_hint())
        attempt = self.attempt
        outputs_mw = self.desk.outputs_mw.copy()
        self._coach.start(
            lambda _, stop: hint(attempt, outputs_mw, stop),
            needs_search=attempt.drill.case.has_ripples,
        )
        self.advice.setText("Working it out…")
        self.advice.show()
        self._show_controls()

    def _show_hint(self, answer: tuple[str, Floats | None] | None) -> None:
        if answer is not None:
            self.advice.setText(answer[0])
            if self.desk.isEnabled():
                self.desk.show_answer(answer[1])
                self.desk.map.setFocus()
        self._show_controls()

    def _toggle_pause(self) -> None:
        self.desk.setEnabled(not self.desk.isEnabled())
        if self.desk.isEnabled():
            self.desk.refresh()
            self.timer.start()
        else:
            self.desk.map.show_scene(Scene())
            self.timer.stop()
        self._show_controls()

    def _tick(self) -> None:
        self.attempt = replace(self.attempt, seconds_used=self.attempt.seconds_used + 1)
        self._show_controls()
        if self.attempt.exam and self.attempt.seconds_used >= self.attempt.drill.step_seconds:
            self._commit()
        elif self.attempt.exam:
            self._update(self.attempt)  # Leaving and coming back does not wind the clock back.
