"""The instructor's tab: set an exam, mark a class, and review, print and return its marks."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QModelIndex, QUrl, Signal
from PySide6.QtGui import QColor, QDesktopServices
from PySide6.QtWidgets import QListWidgetItem, QWidget

from engine.files.storage import write_bytes
from engine.files.tables.writing import save_table
from engine.training.drill import Drill, skill_title
from engine.training.exams.class_marks import ClassMarks, mark_class, return_marks
from engine.training.exams.class_table import ClassTable, TraineeRow, class_table
from engine.training.exams.master import MASTER_FILE, Master, load_master
from engine.training.marking import Marked
from engine.wording import count, listing
from gui.document.worker import Worker
from gui.files.exports import ask_for_table
from gui.tables.figures import FiguresView
from gui.training.debrief import remark_list
from gui.training.exams.printed_marks import began_text, printed_marks
from gui.training.exams.setting import SettingDialog
from gui.widgets import dialogs, preferences
from gui.widgets.blocks import button, column, holder, label, row
from gui.widgets.theme import theme

FIRST_DRILL_COLUMN = 2
_WHEN_EMPTY = (
    "For instructors. Set an exam to write a paper for each trainee. "
    "When the papers come back, mark the exam, and the class's marks will be here."
)


class ClassView(QWidget):
    replayed = Signal(object)
    """An attempt to look at."""
    setting_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.results = ClassMarks([], {})
        self._class = ClassTable([], [], [])
        self._exam_folder = Path()
        self._listed: list[Marked] = []
        """The attempt that each line of the details is about."""
        self.set = button(
            "Set an exam…", self.setting_asked.emit, "From a drill and a roster of names."
        )
        self.mark_exam = button(
            "Mark an exam…", self._mark_exam, "Choose its master, then the folder of papers."
        )
        self.mark_attempts = button(
            "Mark attempts…", self._mark_attempts, "Copies that trainees saved from a debrief."
        )
        self.replay = button("Replay", self._replay_selected, "Or double-click an attempt.")
        self.print = button("Print…", self._print, "A PDF: the class, and a page for each trainee.")
        self.export = button("Export…", self._export, "A table of marks, and one of skills.")
        self.give_back = button(
            "Return marks…", self._return_marks, "A file for each trainee, with their debrief."
        )
        self.status = label(wrap=True)
        self.table = FiguresView("Class", (), _WHEN_EMPTY)
        self._table_slot = column(self.table, margin=2)
        self.details = remark_list("The trainee's attempts and flags")
        self.unread = remark_list("Files that were not marked")
        self._lists = holder(row((self.details, 3), (self.unread, 2)))
        buttons = (self.set, self.mark_exam, self.mark_attempts, None)
        self.setLayout(
            column(
                row(*buttons, self.replay, self.print, self.export, self.give_back),
                self.status,
                (holder(self._table_slot, card=True), 3),
                (self._lists, 2),
                margin=8,
            )
        )
        self.details.itemActivated.connect(self._replay_selected)
        self._worker = Worker(self)
        self._worker.progressed.connect(self._say)
        self._worker.finished.connect(self._show_results)
        self._worker.refused.connect(lambda message: dialogs.ask(self, message))
        self._show_results(self.results)

    @property
    def _title(self) -> str:
        master = self.results.master
        return f"Exam: {master.drill.name}" if master else "Class results"

    def set_exam(self, drills: Sequence[Drill], chosen: int) -> None:
        dialog = SettingDialog(self, drills, chosen)
        if dialog.exec() and dialogs.ask(self, dialog.outcome, "Open the folder", "OK") != "OK":
            QDesktopServices.openUrl(QUrl.fromLocalFile(dialog.folder))
        dialog.deleteLater()

    def _mark_exam(self) -> None:
        # After a paper was opened, the last folder is one below the master's.
        above = Path(preferences.text("folder")).parent
        if (above / MASTER_FILE).is_file():
            preferences.store("folder", str(above))
        for path in dialogs.files_to_open(self, "Choose the exam's master", "Master (*.json)"):
            self.mark_against(path)

    def mark_against(self, master_path: Path) -> None:
        """Asks where the papers are, and marks them."""
        with dialogs.reporting(self, f"“{master_path.name}” cannot be opened."):
            master = load_master(master_path)
            if folders := dialogs.folder_to_open(self, "Choose the folder of handed-in papers"):
                self._exam_folder = master_path.parent
                preferences.store("folder for saving", str(master_path.parent))
                self._mark(folders, master)

    def _mark_attempts(self) -> None:
        title = "Choose the attempts"
        if paths := dialogs.files_to_open(self, title, "Attempts (*.json)", several=True):
            self._mark(paths, None)

    def _mark(self, paths: Sequence[Path], master: Master | None) -> None:
        def work(report: Callable[[str], None], stop: threading.Event) -> ClassMarks:
            return mark_class(paths, master, lambda n, of: report(f"Marking {n} of {of}…"), stop)

        self._say("Marking…")
        self._worker.start(work, needs_search=master is None or master.drill.needs_search)

    def _say(self, text: str) -> None:
        """Under the summary of the marks, which stays."""
        lines = (_summary(self._title, self.results, self._class), text)
        self.status.setText("\n".join(filter(None, lines)))
        self.status.setVisible(any(lines))

    def _show_results(self, results: ClassMarks | None) -> None:
        self.results = results = results or self.results
        self._class = class_table(results)
        self._show_table()
        self._say("")
        self.unread.clear()
        self.unread.addItems([f"Not marked: {p.name}. {why}" for p, why in results.unread.items()])
        self.unread.setVisible(bool(results.unread))
        self._lists.setVisible(bool(self._class.rows or results.unread))
        for control in (self.replay, self.print, self.export, self.give_back):
            control.setEnabled(bool(results.marks))
        self.give_back.setVisible(results.master is not None)
        self._show_trainee()

    def _show_table(self) -> None:
        """Its columns are the class's drills and skills, so each class has a table of its own."""
        skill_titles = map(skill_title, self._class.skills)
        columns: list[tuple[str, int | None, str]] = [
            ("Trainee", None, ""),
            ("Flags", None, "Things to look into. They change no score."),
            *((drill, None, "Double-click to replay.") for drill in self._class.drills),
            *((title[:1].upper() + title[1:], 1, "Out of 100.") for title in skill_titles),
        ]
        table = FiguresView("Class", columns, _WHEN_EMPTY)
        table.show_rows(list(map(self._class.cells, self._class.rows)))
        table.selectRow(0)
        table.selectionModel().currentChanged.connect(self._show_trainee)
        table.activated.connect(self._replay_cell)
        self._table_slot.replaceWidget(self.table, table)
        self.table.hide()
        self.table.deleteLater()
        self.table = table

    @property
    def _trainee(self) -> TraineeRow | None:
        return self._class.rows[max(self.table.current_row, 0)] if self._class.rows else None

    def _show_trainee(self) -> None:
        self.details.clear()
        self._listed = []
        if (trainee := self._trainee) is None:
            return
        for one in trainee.marks:
            self.details.addItem(
                f"{trainee.name}, {one.attempt.drill.name}: {one.attempt.score:g} of 100, "
                f"{one.outcome}. Begun {began_text(one) or 'at no stated time'}, in {one.file}."
            )
            for flag in one.flags:
                self._show_flag(flag)
            self._listed += [one] * (1 + len(one.flags))
        if not trainee.marks:
            self.details.addItem(f"Nothing of {trainee.name}'s has been marked.")
        if trainee.absence:
            self._show_flag(trainee.absence)
        self.replay.setEnabled(bool(trainee.marks))

    def _show_flag(self, flag: str) -> None:
        item = QListWidgetItem(f"      Flag: {flag}")
        item.setForeground(QColor(theme.colours.bad))
        self.details.addItem(item)

    def _replay_cell(self, index: QModelIndex) -> None:
        if (trainee := self._trainee) is None or not trainee.marks:
            return
        drills = dict(enumerate(self._class.drills, FIRST_DRILL_COLUMN))
        if index.column() not in drills:
            self.replayed.emit(trainee.marks[0].attempt)
        elif one := trainee.by_drill.get(drills[index.column()]):
            self.replayed.emit(one.attempt)

    def _replay_selected(self) -> None:
        if self._listed:
            self.replayed.emit(self._listed[max(self.details.currentRow(), 0)].attempt)

    def _print(self) -> None:
        if chosen := dialogs.file_to_save(self, "Print the marks", self._title, "PDF (*.pdf)"):
            with dialogs.reporting(self):
                write_bytes(chosen[0], printed_marks(self._title, self.results))
                self._say(f"Wrote {chosen[0]}. Open it to print it.")

    def _export(self) -> None:
        if (chosen := ask_for_table(self, "Export the marks", self._title)) is None:
            return
        path, semicolons = chosen
        skills = path.with_stem(f"{path.stem} by skill")
        question = f"Replace {skills.name}?"
        if skills.exists() and dialogs.ask(self, question, "Replace", "Cancel") == "Cancel":
            return
        with dialogs.reporting(self):
            save_table(path, self.results.table, semicolons=semicolons)
            save_table(skills, self.results.skills_table, semicolons=semicolons)
            self._say(f"Wrote {path}, and beside it {skills.name}.")

    def _return_marks(self) -> None:
        waiting = [*self.results.missing, *self.results.still_sitting]
        question = (
            f"Nothing has been handed in by {listing(waiting)}. A returned paper shows its events "
            "and answers, which would help anyone who has yet to sit the exam."
        )
        if waiting and dialogs.ask(self, question, "Go on", "Cancel") == "Cancel":
            return
        folder = self._exam_folder / "Marked"
        with dialogs.reporting(self):
            papers = count(return_marks(self.results, folder), "marked paper")
            self._say(f"Wrote {papers} in {folder}. Give each trainee their own.")


def _summary(title: str, results: ClassMarks, table: ClassTable) -> str:
    if not (table.rows or results.unread):
        return ""
    passed = sum(bool(one.attempt.passed) for one in results.counted_marks)
    sentences = [f"{title}. {len(results.counted_marks)} marked, and {passed} passed."]
    if flagged := [row.name for row in table.rows if row.flag_count]:
        sentences.append(f"Flags for {listing(flagged)}.")
    if results.missing:
        sentences.append(f"Missing: {listing(results.missing, 8)}.")
    if results.unread:
        sentences.append(f"{count(len(results.unread), 'file')} could not be marked.")
    return " ".join(sentences).replace("..", ".")  # A name may end in a full stop.
