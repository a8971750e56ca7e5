"""The dialog that sets an exam from a drill and a roster."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import count as numbers
from pathlib import Path

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from engine.errors import InputError
from engine.files.storage import make_folder
from engine.training.drill import Drill
from engine.training.exams.master import MASTER_FILE
from engine.training.exams.paper import file_stem
from engine.training.exams.roster import load_roster, roster_from_text
from engine.training.exams.setting import Exam, save_exam, set_exam
from engine.wording import count
from gui.document.worker import Worker, join_all
from gui.widgets import dialogs, preferences
from gui.widgets.blocks import button, choice_box, column, label, named, progress_bar, row, set_tone

TO_HAND_OUT = "Papers to hand out"
HANDED_IN = "Handed in"
_ROSTERS = "Tables and lists (*.csv *.txt *.tsv *.xlsx *.xls *.ods)"


class SettingDialog(QDialog):
    def __init__(self, parent: QWidget, drills: Sequence[Drill], chosen: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set an exam")
        self._drills = drills
        self._names: list[str] = []
        self.folder = Path()
        self.outcome = ""
        """What was written and what to do next, once the exam is set."""
        titles = {str(number): f"{number + 1}. {drill.name}" for number, drill in enumerate(drills)}
        self.drill = choice_box("Drill", titles)
        self.drill.setMinimumWidth(1)
        self.drill.setCurrentIndex(chosen)
        self.roster = named(QPlainTextEdit(preferences.text("roster")), "Roster")
        self.roster.setPlaceholderText("One name on each line")
        self.roster.setTabChangesFocus(True)
        self.open_roster = button(
            "Open a roster…", self._open_roster, "A table, or a name on each line."
        )
        self.status = label(wrap=True)
        self._bar = progress_bar()
        self.set = button("Set the exam…", self._set, "Choose where to keep it.", "primary")
        explanation = "Each trainee gets a paper with figures of its own. All are about as hard."
        self.setLayout(
            column(
                label(explanation, "muted", wrap=True),
                row(label("Drill"), (self.drill, 1)),
                row(label("Roster: type or paste the names"), None, self.open_roster),
                (self.roster, 1),
                self.status,
                row(self._bar, None, button("Cancel", self.reject), self.set),
                margin=12,
            )
        )
        self.resize(560, 500)
        self._worker = Worker(self)
        self._worker.progressed.connect(self._show_progress)
        self._worker.finished.connect(self._save)
        self._worker.refused.connect(self._show_fault)
        self.roster.textChanged.connect(self._read_names)
        self.roster.setFocus()
        self.roster.moveCursor(QTextCursor.MoveOperation.End)
        self._read_names()

    def done(self, result: int) -> None:
        join_all(self)
        preferences.store("roster", self.roster.toPlainText())
        super().done(result)

    def _open_roster(self) -> None:
        for path in dialogs.files_to_open(self, "Open a roster", _ROSTERS):
            with dialogs.reporting(self, f"“{path.name}” cannot be read as a roster."):
                self.roster.setPlainText("\n".join(load_roster(path)))

    def _read_names(self) -> None:
        text = self.roster.toPlainText()
        self._names = []
        try:
            self._names = roster_from_text(text) if text.strip() else []
            self._say(f"{count(len(self._names), 'name')}.")
        except InputError as error:
            self._show_fault(str(error))
        self.set.setEnabled(bool(self._names))

    def _say(self, text: str, tone: str = "muted") -> None:
        self.status.setText(text)
        set_tone(self.status, tone)

    def _show_fault(self, message: str) -> None:
        self._say(message, "bad")

    def _set(self) -> None:
        drill = self._drills[self.drill.currentIndex()]
        names = self._names
        chosen = dialogs.folder_to_open(self, "Choose where to keep the exam's folder")
        if not chosen:
            return
        self.folder = _new_folder(chosen[0], drill)

        def work(report: Callable[[int], None], stop: threading.Event) -> Exam:
            return set_exam(drill, names, None, report, stop)

        self._worker.start(work, needs_search=drill.needs_search)
        self._show_busy()
        self._show_progress(0)

    def _show_busy(self) -> None:
        self._bar.setVisible(self._worker.is_busy)
        for control in (self.drill, self.roster, self.open_roster, self.set):
            control.setEnabled(not self._worker.is_busy)

    def _show_progress(self, done: int) -> None:
        self._bar.setValue(1000 * done // len(self._names))
        self._say(f"Drawing and checking the papers: {done} of {len(self._names)} are ready…")

    def _save(self, exam: Exam | None) -> None:
        self._show_busy()
        if exam is None:
            return
        if exam.warning and dialogs.ask(self, exam.warning, "Set it anyway", "Cancel") == "Cancel":
            self._show_fault(exam.warning)
            return
        try:
            make_folder(self.folder / HANDED_IN)
            save_exam(exam.master, self.folder, TO_HAND_OUT)
        except InputError as error:
            self._show_fault(str(error))
            return
        preferences.store("folder", str(self.folder))
        self.outcome = "\n\n".join(
            [
                f"The exam is set, with {count(len(self._names), 'paper')}, in {self.folder}",
                f"Give each trainee their own file from “{TO_HAND_OUT}”, and put what comes back "
                f"in “{HANDED_IN}”. Keep {MASTER_FILE} from them: you mark against it.",
                *exam.notes,
            ]
        )
        self.accept()


def _new_folder(parent: Path, drill: Drill) -> Path:
    name = f"Exam {datetime.now().astimezone():%Y-%m-%d} {file_stem(drill.name[:60])}"
    names = (f"{name} ({number})" if number > 1 else name for number in numbers(1))
    return next(parent / one for one in names if not (parent / one).exists())
