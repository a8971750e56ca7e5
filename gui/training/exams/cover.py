"""The page of a paper before it is begun, and after it is handed in."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from engine.locations import PAPER_SUFFIX
from engine.training.drill import Drill
from engine.training.exams.paper import Stage
from engine.training.exams.sitting import Sitting
from engine.training.standards import demands
from engine.wording import count
from gui.widgets import dialogs
from gui.widgets.blocks import button, column, holder, label, row
from gui.widgets.clipped import ReadingBox

FINISHED = "✓ Finished. You must still send it to your instructor."
_RULES = (
    "You have one sitting. The clock starts when you press Begin, and runs on if you close the "
    "window. Dispatch, practice, hints, the editor and the manual stay closed until you hand in. "
    "Your marks and your debrief come back from your instructor."
)


def notice_card(*parts: QWidget, buttons: tuple[QPushButton | None, ...] = ()) -> QWidget:
    """A few paragraphs in the middle of the window."""
    card = holder(column(*parts, row(*buttons), margin=28, spacing=14), card=True)
    return holder(column(None, row((column(), 2), (card, 5), (column(), 2)), None, margin=10))


def _timing(drill: Drill) -> str:
    if drill.live:
        minutes = drill.duration_s / 60
        return f"A live shift of {minutes:g} minutes. You can speed its clock up, but not pause it."
    minutes, seconds = divmod(round(drill.step_seconds), 60)
    parts = ((minutes, "minute"), (seconds, "second"))
    allowed = " and ".join(count(number, noun) for number, noun in parts if number)
    return (
        f"{count(len(drill.steps), 'step')}, with {allowed} for each. "
        "When a step's time runs out, the outputs are committed as they stand."
    )


class Cover(QWidget):
    begun = Signal()
    left = Signal()

    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self._sitting = sitting
        paper = sitting.paper
        self.name = label(paper.trainee, size=1.8, wrap=True)
        self.text = label(tone="guide", wrap=True)
        self.begin = button(
            "Begin" if paper.stage == Stage.SET else "Go on", self.begun.emit, tone="primary"
        )
        self.save = button("Save a copy…", self._save_copy, "To send to your instructor.")
        self.close_paper = button("Close the paper", self._close)
        title = label(f"Exam: {paper.attempt.drill.name}", size=1.25, wrap=True)
        if paper.stage == Stage.HANDED_IN:
            self._show_where()
            began = paper.attempt.started[:16].replace("T", " at ")
            when = label(
                f"It was begun on {began}. If that was not you, tell your instructor.", "muted"
            )
            finished = label(FINISHED, "good", size=1.25, wrap=True)
            parts: tuple[QWidget, ...] = (finished, when, self.text)
            last = self.save
        else:
            parts = self._briefing()
            last = self.begin
        card = notice_card(title, self.name, *parts, buttons=(self.close_paper, None, last))
        self.setLayout(column(card))

    def _briefing(self) -> tuple[QWidget, ...]:
        paper = self._sitting.paper
        drill = paper.attempt.drill
        briefing = ReadingBox("Briefing", share=0.4)
        paragraphs = (drill.briefing, demands(drill.standards), _timing(drill))
        briefing.setPlainText("\n\n".join(filter(None, paragraphs)))
        self.text.setText(
            _RULES
            if paper.stage == Stage.SET
            else "This paper has been begun, and its clock is running. "
            "If it was begun on another computer, the instructor will be told."
        )
        check = label("If this is not your name, tell your instructor.", "muted")
        return check, briefing, self.text

    def _show_where(self) -> None:
        sitting = self._sitting
        self.text.setText(
            f"The answers are in this file:\n{sitting.path}\n\nSend it to your instructor, or save "
            "a copy and send that. Your marks and your debrief will come back as a file."
            if sitting.is_in_file
            else "The answers are kept on this computer, but are not in the file that you opened. "
            "Save a copy, and send that to your instructor."
        )

    def _save_copy(self) -> None:
        paper = self._sitting.paper
        name = f"{paper.trainee} handed in"
        if chosen := dialogs.file_to_save(self, "Save the paper", name, f"Paper (*{PAPER_SUFFIX})"):
            with dialogs.reporting(self):
                self._sitting.save_as(chosen[0])
                self._show_where()

    def _close(self) -> None:
        is_unsaved = self._sitting.paper.stage == Stage.HANDED_IN and not self._sitting.is_in_file
        question = (
            "The file that you opened does not have your answers. If you have no copy that does, "
            "save one now, or open the paper again on this computer later."
        )
        if not is_unsaved or dialogs.ask(self, question, "Close anyway", "Cancel") != "Cancel":
            self.left.emit()
