"""The main window. It only wires the parts together."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QFileOpenEvent
from PySide6.QtWidgets import QMainWindow, QWidget

from engine.locations import sitting_marker
from gui.dispatch.planning.planner import Planner
from gui.document import compiler
from gui.document.document import Document
from gui.document.solving import Solving
from gui.document.worker import join_all
from gui.files.additions import Additions
from gui.files.case_files import CaseFiles
from gui.files.recovery import Recovery
from gui.shell.menus import Menus
from gui.shell.tools import Tools
from gui.shell.workspaces import SHOWS_START, Workspaces
from gui.widgets import preferences
from gui.widgets.blocks import commit_typing, label, progress_bar
from gui.widgets.direction import left_to_right

MESSAGE_MS = 15_000


class MainWindow(QMainWindow):
    """Wires the document, the files, the menus and the workspaces together."""

    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.solving = Solving(self.document)
        self.files = CaseFiles(self, self.document)
        self.additions = Additions(self, self.document, self.solving, self.files)
        self.recovery = Recovery(self, self.document, self.files)
        self.workspaces = Workspaces(self.document, self.solving, self._build_start_page)
        self.dispatch = self.workspaces.dispatch
        self.setCentralWidget(self.workspaces)
        self.planner = Planner(self, self.document, self.solving, self.files)
        self.dispatch.plan_actions += [self.planner.replan, self.planner.next_day]
        self.menus = Menus(
            self, self.workspaces, self.files, self.additions, self.planner, self.solve
        )
        self.tools = Tools(self.menus, self.document, self.solving)
        self.addToolBar(self.tools)
        self.menuBar().setNativeMenuBar(False)  # A native one has no corner.
        self.menuBar().setCornerWidget(self.tools.switch)
        self.progress = progress_bar()
        self.preparing = label(
            "Preparing the search for this computer, which happens once:", "muted"
        )
        self.preparing.hide()
        self.reached = label(tone="muted")
        self.reached.hide()
        self.statusBar().addPermanentWidget(self.preparing)
        self.statusBar().addPermanentWidget(self.reached)
        self.statusBar().addPermanentWidget(self.progress)
        self.setAcceptDrops(True)
        self._is_closed = False

        self.document.said.connect(self.say)
        self.document.retraced.connect(self.statusBar().clearMessage)
        self.document.about_to_be_replaced.connect(self.statusBar().clearMessage)
        self.files.said.connect(self.say)
        self.planner.moved_on.connect(self.dispatch.show_sheet)
        self.dispatch.map_panel.map.said.connect(self.say)
        self.files.training_file_opened.connect(self.workspaces.open_for_training)
        self.dispatch.case_panel.pasted_whole_table.connect(self.additions.paste_into)
        self.tools.table_wanted.connect(self.dispatch.case_panel.open_table)
        self.workspaces.locked.connect(self.files.set_locked)
        self.workspaces.retitled.connect(self._show_title)
        self.document.changed.connect(self._show_title)
        self.document.undo_stack.cleanChanged.connect(self._show_title)
        self.solving.changed.connect(self._show_progress)
        self.solving.moved.connect(self._show_progress)
        self.solving.compiled_more.connect(self._show_progress)

        room = self.screen().availableSize()
        self.resize((room * 0.92).boundedTo(QSize(1500, 900)))
        if not self.restoreGeometry(preferences.blob("geometry")) and room.height() < 900:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.files.open_last()
        self.dispatch.case_panel.show_table("units")

    def _build_start_page(self) -> QWidget:
        from gui.shell.start_page import StartPage  # Most starts do without it.

        return StartPage(self.workspaces, self.files, self.menus.manual.trigger)

    def welcome(self) -> None:
        """Show the start page: once, unless the user asks for more, and never over urgent work."""
        choice = preferences.text(SHOWS_START)
        if choice != "no" and not (self.recovery.has_records or sitting_marker().exists()):
            preferences.store(SHOWS_START, choice or "no")
            self.workspaces.show_start()

    def solve(self) -> None:
        commit_typing()
        if self.document.case is None:
            self.dispatch.case_panel.show_first_problem()
            self.say(f"Mend this first: {self.document.marks[0].message}")
        else:
            self.statusBar().clearMessage()
            self.solving.start()

    def say(self, text: str) -> None:
        self.statusBar().showMessage(left_to_right(text), MESSAGE_MS)

    def _show_title(self) -> None:
        if not self._is_closed:
            title = self.workspaces.title.replace("[*]", "")
            self.setWindowTitle(f"{title}[*] – Dispatch Desk")
            self.setWindowModified(self.workspaces.is_dispatching and self.document.is_modified)

    def _show_progress(self) -> None:
        reached = self.solving.reached
        self.reached.setText(reached)
        self.reached.setVisible(bool(reached))
        is_preparing = self.solving.is_preparing and not reached
        self.preparing.setVisible(is_preparing)
        if is_preparing:
            self.progress.show()
            self.progress.setMaximum(1000)
            self.progress.setValue(round(1000 * compiler.share_done()))
            return
        frame = self.solving.frame if self.solving.is_searching else None
        self.progress.setVisible(self.solving.is_searching or self.solving.is_proving)
        self.progress.setMaximum(1000 if frame else 0)
        self.progress.setValue(round(1000 * frame.fraction_done) if frame else 0)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """On macOS a double-clicked file comes to the application as an event."""
        if isinstance(event, QFileOpenEvent):
            path = Path(event.file())
            QTimer.singleShot(0, self, lambda: self.files.open(path))
        return isinstance(event, QFileOpenEvent)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # A dialog opened inside the drop would hold up the program that it came from.
        QTimer.singleShot(0, self, lambda: self.files.open(*paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_closed:
            return
        if not (self.files.may_discard() and self.workspaces.may_close()):
            event.ignore()
            return
        self._is_closed = True
        join_all(self)
        self.recovery.close()
        preferences.store("geometry", self.saveGeometry())
        self.dispatch.remember_layout()
