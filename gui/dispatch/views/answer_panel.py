"""A panel that is handed either a dispatch or the reason why there is none."""

from __future__ import annotations

from PySide6.QtGui import QShowEvent

from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.standing import Answer
from gui.widgets.panels import Panel


class AnswerPanel(Panel):
    is_of_whole_run = False
    """If so, it is not handed the same dispatch again when another period is selected."""

    def __init__(self, title: str, subject: str, document: Document, solving: Solving) -> None:
        """`subject` ends the sentence "Press Solve to see …"."""
        super().__init__(title)
        self.document = document
        self.solving = solving
        self._subject = subject
        self.answer: Answer | None = None
        solving.changed.connect(self._refresh)
        document.period_selected.connect(self._refresh)
        document.selection_changed.connect(self._follow)

    def show_answer(self, answer: Answer) -> None:
        raise NotImplementedError

    def show_absence(self, reason: str) -> None:
        raise NotImplementedError

    def show_selection(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        standing = self.solving.standing
        was = self.answer
        self.answer = standing.answer(self.document.period)
        if self.answer is None:
            self.show_absence(standing.absence(self._subject))
        elif self._is_news(self.answer, was):
            self.show_answer(self.answer)
        self.show_selection()

    def _is_news(self, answer: Answer, was: Answer | None) -> bool:
        if self.is_of_whole_run and was is not None:
            return answer.result is not was.result
        return answer != was

    def _follow(self) -> None:
        if self.isVisible():
            self.show_selection()
