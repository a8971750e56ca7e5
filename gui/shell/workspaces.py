"""The Dispatch and Training workspaces and the start page, of which one is on show."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from engine.locations import sitting_marker
from gui.dispatch.workspace import DispatchWorkspace
from gui.document.document import Document
from gui.document.solving import Solving
from gui.widgets.blocks import Lazy, commit_typing

if TYPE_CHECKING:
    from gui.training.workspace import TrainingWorkspace


WATCH_MS = 1000
SHOWS_START = "shows start page"
"""The preference. It is missing until the page has been shown once."""


class Workspaces(QStackedWidget):
    locked = Signal(bool)
    retitled = Signal()

    def __init__(
        self, document: Document, solving: Solving, build_start_page: Callable[[], QWidget]
    ) -> None:
        super().__init__()
        self.document = document
        self.solving = solving
        self.dispatch = DispatchWorkspace(document, solving)
        self._training = Lazy(self._build_training)
        self.addWidget(self.dispatch)
        self.addWidget(self._training)
        self.start_page = Lazy(build_start_page)
        self.addWidget(self.start_page)
        self.currentChanged.connect(self.retitled)
        self.is_locked = False
        """While an exam's paper is open, here or in another window."""
        document.replaced.connect(self.show_dispatch)
        self._watch = QTimer(self, interval=WATCH_MS)
        self._watch.timeout.connect(self.follow_sitting)
        self._watch.start()

    def follow_sitting(self) -> None:
        """A sitting closes every window on the computer, and outlives the one that began it."""
        if not self.is_locked and sitting_marker().exists():
            self.show_training().enter_exam_room()

    def may_close(self) -> bool:
        if self.is_locked and not self.show_training().may_close():
            return False
        self._watch.stop()
        return True

    def _lock(self, is_locked: bool) -> None:
        self.is_locked = is_locked
        self.locked.emit(is_locked)

    @property
    def is_dispatching(self) -> bool:
        return self.currentWidget() is self.dispatch

    @property
    def is_at_start(self) -> bool:
        return self.currentWidget() is self.start_page

    @property
    def title(self) -> str:
        """The name of what is on show."""
        if self.is_dispatching:
            return self.document.title
        if self.is_at_start:
            return "Start"
        return cast("TrainingWorkspace", self._training.content).title

    def show_start(self) -> None:
        if not self.is_locked:
            commit_typing()
            self.setCurrentWidget(self.start_page)

    def show_course(self) -> None:
        self.show_training().show_course()

    def show_dispatch(self) -> None:
        if not self.is_locked:
            self.setCurrentWidget(self.dispatch)

    def show_training(self) -> TrainingWorkspace:
        commit_typing()
        self.setCurrentWidget(self._training)
        return cast("TrainingWorkspace", self._training.content)

    def _build_training(self) -> TrainingWorkspace:
        from gui.training.workspace import TrainingWorkspace

        training = TrainingWorkspace(self.document)
        training.locked.connect(self._lock)
        training.retitled.connect(self.retitled)
        return training

    def open_for_training(self, path: Path, kind: str) -> None:
        self.show_training().open_file(path, kind)
