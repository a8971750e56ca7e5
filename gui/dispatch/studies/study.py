"""What the panels that solve many times have in common: Run, Stop and a progress bar."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from engine.model.case import Case
from gui.document import compiler
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import Work
from gui.widgets.blocks import button, commit_typing, label, progress_bar


class Study(QWidget):
    needs_search = True
    """Whether its work must wait for the search to be compiled."""
    takes_long_case = False
    """Most solve the whole case many times over, which for a year would take hours."""

    def __init__(self, document: Document, solving: Solving, verb: str, explanation: str) -> None:
        super().__init__()
        self.document = document
        self.solving = solving
        self.case: Case | None = None
        self.worker = solving.new_study_worker()
        self.run_button = button(verb, self.run, explanation)
        self.stop_button = button("Stop", self.worker.stop, "Stop, and keep what is finished.")
        self.bar = progress_bar()
        self.status = label(tone="muted")
        self.buttons = (self.run_button, self.stop_button)
        self.progress = (self.bar, self.status)
        """These come and go, so they stand last in a row, where they move nothing."""
        self.controls = (*self.buttons, *self.progress)
        self.worker.finished.connect(self.show_state)
        document.changed.connect(self.show_state)
        solving.studies_changed.connect(self.show_state)
        document.replaced.connect(self._forget)
        self.show_state()

    def prepare(self, case: Case) -> bool:
        """Whether to go on. What is on show is cleared only after this."""
        return True

    def begin(self, case: Case) -> Work:
        """Get ready for a run, and return its work."""
        raise NotImplementedError

    def clear(self) -> None:
        raise NotImplementedError

    def can_run(self) -> bool:
        return self.document.case is not None and not self.why_too_long

    @property
    def why_too_long(self) -> str:
        """How to get a case that it can take. Empty if it can take this one."""
        case = self.document.case
        if case is None or self.takes_long_case or not self.solving.is_left_to_roll(case):
            return ""
        text = (
            f"This study needs a shorter case than these {case.periods:,} periods.\n"
            "Take a day or a week with Plan > Take a day of this case."
        )
        if case.must_roll:
            return text
        return f"{text}\nOr choose “In one piece” under Settings, which is much slower."

    def show_progress(self, done: int, total: int) -> None:
        self.bar.setRange(0, total)
        self.bar.setValue(done)
        self.status.clear()

    @property
    def is_stale(self) -> bool:
        return self.case is not None and self.case != self.document.case

    def show_state(self) -> None:
        is_busy = self.worker.is_busy
        self.run_button.setEnabled(not is_busy and self.can_run())
        self.stop_button.setEnabled(is_busy)
        self.bar.setVisible(is_busy)
        is_waiting = is_busy and self.needs_search and compiler.is_busy(self.case)
        waiting = "Preparing the search…" if is_waiting else ""
        self.status.setText("Out of date: the case has changed." if self.is_stale else waiting)

    def invitation(self, text: str) -> str:
        """What an empty page says. It asks for no button that cannot be pressed."""
        if self.worker.is_busy:
            return "Solving…"
        if self.document.case is None:
            return "Mend the problems under the tables first."
        return self.why_too_long or text

    def run(self) -> None:
        commit_typing()
        case = self.document.case
        if case is not None and self.can_run() and self.prepare(case):
            self.start(case)

    def start(self, case: Case) -> None:
        self.clear()
        self.case = case
        self.bar.setRange(0, 0)
        self.worker.start(self.begin(case), needs_search=self.needs_search, case=case)
        self.show_state()

    def _forget(self) -> None:
        self.case = None
        self.clear()
        self.show_state()
