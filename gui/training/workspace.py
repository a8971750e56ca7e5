"""Leads from the library to the player to the debrief, and saves the attempt as it goes."""

from __future__ import annotations

import time
import uuid
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget

from engine.errors import InputError
from engine.training.attempt import Attempt, load_attempt, save_attempt
from engine.training.drill import Drill
from engine.training.drill_file import load_drill
from engine.training.exams.paper import Stage, load_paper
from engine.training.exams.sitting import Sitting
from engine.training.marking import mark
from engine.training.progress import attempts_folder
from gui.document.document import Document
from gui.document.worker import Worker, join_all
from gui.training.debrief import Debrief
from gui.training.exams.room import ExamRoom
from gui.training.library import Library
from gui.training.live.control_room import ControlRoom
from gui.training.live.debrief import LiveDebrief
from gui.training.player import Player
from gui.widgets import dialogs

LIBRARY_TITLE = "Training"


class TrainingWorkspace(QStackedWidget):
    """Moves between the library, a drill and its debrief, and saves the attempt as it goes."""

    locked = Signal(bool)
    """Whether a paper is open that has not been handed in."""
    retitled = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.library = Library(document)
        self.addWidget(self.library)
        self.path: Path | None = None
        """Where the attempt on show is kept. None for someone else's, which is only looked at."""
        self.title = LIBRARY_TITLE
        """The name of what is on show."""
        self._has_warned = False
        self._unscored: tuple[Path, Attempt] | None = None
        """The finished attempt on show, until its debrief has scored it."""
        self.library.started.connect(self._start)
        self.library.history.chosen.connect(lambda path: self.open_file(path, "attempt"))
        self.library.marking.replayed.connect(self._review)

    def show_course(self) -> None:
        """A drill that is under way stays on show."""
        self.library.tabs.setCurrentWidget(self.library.course)

    def open_file(self, path: Path, kind: str) -> None:
        openers = {
            "drill": self._open_drill,
            "attempt": self._open_attempt,
            "paper": self._open_paper,
            "master": self._open_master,
        }
        with dialogs.reporting(self, f"“{path.name}” cannot be opened."):
            openers[kind](path)

    def _open_drill(self, path: Path) -> None:
        self.library.add(load_drill(path))
        self._show(None)

    def _open_attempt(self, path: Path) -> None:
        attempt = load_attempt(path)
        self._show(None)  # What is on show is saved where it belongs.
        self.path = path if path.parent == attempts_folder() else None
        if self.path is not None and attempt.exam and not attempt.is_finished:
            attempt = attempt.after_absence(time.time() - path.stat().st_mtime)
            self._save(attempt)
        self._go_on(attempt)

    def _open_paper(self, path: Path) -> None:
        paper = load_paper(path)
        if paper.stage == Stage.MARKED:
            self._review(paper.attempt)
        else:
            self.enter_exam_room(Sitting(paper, path))

    def _open_master(self, path: Path) -> None:
        self._show(None)
        self.library.tabs.setCurrentWidget(self.library.marking)
        self.library.marking.mark_against(path)

    def enter_exam_room(self, sitting: Sitting | None = None) -> None:
        """Without a sitting, that which is running on this computer."""
        room = ExamRoom(sitting)
        room.locked.connect(self.locked)
        room.left.connect(lambda: self.locked.emit(False))
        self._show(room, "Exam")
        room.enter()

    def may_close(self) -> bool:
        page = self.currentWidget()
        return not isinstance(page, ExamRoom) or page.may_close()

    def _review(self, attempt: Attempt) -> None:
        debrief = LiveDebrief if attempt.drill.live else Debrief
        self._show(debrief(attempt, is_review=True), f"{attempt.drill.name} – Review")

    def _start(self, drill: Drill, exam: bool) -> None:
        """A running exam cannot be dropped for a new one, nor for practice with its hints."""
        attempt = Attempt(drill=drill, exam=exam, trainee=self.library.trainee.text().strip())
        earlier = self.library.history.exams_of(drill)
        path = next((path for path, one in earlier if one.is_running_exam), None)
        question = "Your exam of this drill is not finished. Practice opens again after it."
        if path is None:
            self._begin(replace(attempt, retries=len(earlier) if exam else 0))
        elif exam or dialogs.ask(self, question, "Go on with the exam", "Cancel") != "Cancel":
            self.open_file(path, "attempt")

    def _begin(self, attempt: Attempt) -> None:
        now = datetime.now().astimezone()
        self.path = attempts_folder() / f"{now:%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:6]}.json"
        attempt = replace(attempt, started=now.isoformat(timespec="seconds"))
        self._save(attempt)
        self._go_on(attempt)

    def _go_on(self, attempt: Attempt) -> None:
        if attempt.is_finished or self.path is None:
            debrief = LiveDebrief(attempt) if attempt.drill.live else Debrief(attempt)
            if isinstance(debrief, LiveDebrief):
                debrief.taken_over.connect(self._begin)
            debrief.graded.connect(self._on_graded)
            debrief.again.connect(lambda: self._start(attempt.drill, attempt.exam))
            self._show(debrief, f"{attempt.drill.name} – Debrief")
            if self.path is not None and attempt.score is None:
                self._unscored = self.path, attempt
        else:
            player = ControlRoom(attempt) if attempt.drill.live else Player(attempt)
            player.changed.connect(self._on_change)
            self._show(player, f"{attempt.drill.name} – {'Exam' if attempt.exam else 'Drill'}")

    def _on_change(self, attempt: Attempt) -> None:
        self._save(attempt)
        if attempt.is_finished:
            self._go_on(attempt)

    def _on_graded(self, attempt: Attempt) -> None:
        self._unscored = None
        self._save(attempt)

    def _score_unseen(self, path: Path, attempt: Attempt) -> None:
        """A debrief that is left too soon still gets its verdict into the history."""

        def keep(scored: Attempt | None) -> None:
            if scored is not None:
                self._write(scored, path)
                self.library.history.reload()
            worker.deleteLater()

        worker = Worker(self)
        worker.finished.connect(keep)
        worker.start(
            lambda _, stop: mark(attempt, stop).attempt, needs_search=attempt.drill.needs_search
        )

    def _show(
        self,
        page: Player | Debrief | ControlRoom | LiveDebrief | ExamRoom | None,
        title: str = LIBRARY_TITLE,
    ) -> None:
        self.title = title
        self.retitled.emit()
        old = self.widget(1)
        if page is not None:
            page.left.connect(lambda: self._show(None))
            self.addWidget(page)
        self.setCurrentWidget(page or self.library)
        if old is not None:
            join_all(old)
            self.removeWidget(old)
            old.deleteLater()
        if self._unscored is not None:
            self._score_unseen(*self._unscored)
            self._unscored = None

    def _save(self, attempt: Attempt) -> None:
        if self.path is not None:
            self._write(attempt, self.path)

    def _write(self, attempt: Attempt, path: Path) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            save_attempt(attempt, path)
        except (InputError, OSError) as error:
            if not self._has_warned:
                self._has_warned = True
                dialogs.ask(self, f"This attempt cannot be kept, but you can play on.\n\n{error}")
