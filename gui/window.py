"""The main window. It only wires the parts together."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from gui import preferences
from gui.document import Document
from gui.files.additions import Additions
from gui.files.case_files import CaseFiles
from gui.files.recovery import Recovery
from gui.menus import Menus
from gui.panels.workspace import DispatchWorkspace
from gui.solving import Solving
from gui.tools import Tools
from gui.widgets import Lazy, commit_typing, progress_bar
from gui.worker import join_all

if TYPE_CHECKING:
    from gui.training.workspace import TrainingWorkspace

MESSAGE_MS = 15_000


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.solving = Solving(self.document)
        self.files = CaseFiles(self, self.document)
        self.additions = Additions(self, self.document, self.solving, self.files)
        self.recovery = Recovery(self, self.document, self.files)
        self.dispatch = DispatchWorkspace(self.document, self.solving)
        self._training = Lazy(self._build_training)
        self._workspaces = QStackedWidget()
        self._workspaces.addWidget(self.dispatch)
        self._workspaces.addWidget(self._training)
        self.setCentralWidget(self._workspaces)
        self.menus = Menus(self)
        self.tools = Tools(self.menus, self.document, self.solving)
        self.addToolBar(self.tools)
        self.progress = progress_bar()
        self.statusBar().addPermanentWidget(self.progress)
        self.setAcceptDrops(True)
        self._is_closed = False

        self.files.said.connect(self.say)
        self.files.training_file_opened.connect(self._open_for_training)
        self.dispatch.case_panel.pasted_whole_table.connect(self.additions.paste_into)
        self.document.changed.connect(self._show_title)
        self.document.undo_stack.cleanChanged.connect(self._show_title)
        self.document.replaced.connect(self.show_dispatch)
        self.solving.changed.connect(self._show_progress)
        self.solving.moved.connect(self._show_progress)
        self._workspaces.currentChanged.connect(self.menus.refresh)

        room = self.screen().availableSize()
        self.resize((room * 0.92).boundedTo(QSize(1500, 900)))
        if not self.restoreGeometry(preferences.blob("geometry")) and room.height() < 900:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.dispatch.restoreState(preferences.blob("columns"))
        self.dispatch.results.restoreState(preferences.blob("rows"))
        self.files.open_last()
        self.dispatch.case_panel.editors["units"].view.setFocus()

    @property
    def is_dispatching(self) -> bool:
        return self._workspaces.currentWidget() is self.dispatch

    def show_dispatch(self) -> None:
        self._workspaces.setCurrentWidget(self.dispatch)

    def show_training(self) -> TrainingWorkspace:
        commit_typing()
        self._workspaces.setCurrentWidget(self._training)
        return cast("TrainingWorkspace", self._training.content)

    def solve(self) -> None:
        commit_typing()
        if self.document.case is None:
            self.dispatch.case_panel.show_first_problem()
            self.say(f"Mend this first: {self.document.marks[0].message}")
        else:
            self.statusBar().clearMessage()
            self.solving.start()

    def say(self, text: str) -> None:
        self.statusBar().showMessage(text, MESSAGE_MS)

    def _build_training(self) -> TrainingWorkspace:
        from gui.training.workspace import TrainingWorkspace

        return TrainingWorkspace(self.document)

    def _open_for_training(self, path: Path, kind: str) -> None:
        self.show_training().open_file(path, kind)

    def _show_title(self) -> None:
        if not self._is_closed:
            self.setWindowTitle(f"{self.document.title.replace('[*]', '')}[*] – Dispatch Desk")
            self.setWindowModified(self.document.is_modified)

    def _show_progress(self) -> None:
        frame = self.solving.frame if self.solving.is_searching else None
        self.progress.setVisible(self.solving.is_busy)
        self.progress.setMaximum(1000 if frame else 0)
        self.progress.setValue(round(1000 * frame.fraction_done) if frame else 0)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        event.acceptProposedAction()
        # A dialog opened inside the drop would hold up the program that it came from.
        QTimer.singleShot(0, self, lambda: self.files.open(path))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_closed:
            return
        if not self.files.may_discard():
            event.ignore()
            return
        self._is_closed = True
        join_all(self)
        self.recovery.close()
        preferences.store("geometry", self.saveGeometry())
        preferences.store("columns", self.dispatch.saveState())
        preferences.store("rows", self.dispatch.results.saveState())
