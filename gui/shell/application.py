"""Starts the application."""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

# isort: split
from pyqtgraph.util.garbage_collector import GarbageCollector

from engine import __version__
from engine.locations import APPLICATION, RESOURCES
from gui.document import compiler
from gui.document.worker import join_all
from gui.shell.crashes import report_errors_in
from gui.shell.window import MainWindow
from gui.widgets import preferences
from gui.widgets.theme import theme


def dress(application: QApplication) -> None:
    application.setApplicationName("Dispatch Desk")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName(APPLICATION)
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "dispatch-desk.svg")))
    application.setStyle("Fusion")
    theme.apply(preferences.text("theme") or "system")
    application.styleHints().colorSchemeChanged.connect(lambda: theme.apply(theme.choice))


def open_window(path: str | None, *, self_test: bool, as_json: bool) -> int:
    """Run the window until it closes, or run its self-test. Returns the exit code."""
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & set(
        os.environ
    ):
        if not self_test:
            print("There is no display for the window. See --help for commands.", file=sys.stderr)
            return 2
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if self_test:
        from gui.shell.self_test import run_self_test

        with tempfile.TemporaryDirectory() as home:  # It must not touch the user's settings.
            os.environ["DISPATCH_DESK_HOME"] = home
            with running_window() as window:
                return run_self_test(window, as_json=as_json)
    with running_window() as window:
        report_errors_in(window)
        if path is None:
            window.welcome()
        QTimer.singleShot(50, window, lambda: _once_shown(window, path))
        return QApplication.exec()


@contextlib.contextmanager
def running_window() -> Iterator[MainWindow]:
    """The main window in an application of its own, for as long as the block lasts."""
    application = QApplication(sys.argv[:1])
    dress(application)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Python code on a worker must hand the interpreter back to the window quickly.
    sys.setswitchinterval(0.0005)
    # Qt's objects must die on the window's thread, so only that thread collects garbage.
    collector = GarbageCollector()
    window = MainWindow()
    if sys.platform == "darwin":
        application.installEventFilter(window)
    window.show()
    try:
        yield window
    finally:
        # Left to the interpreter's exit, Qt's objects would die in an order that can crash.
        sys.excepthook = sys.__excepthook__
        join_all(window)
        compiler.cancel()
        collector.timer.stop()
        window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()


def _once_shown(window: MainWindow, path: str | None) -> None:
    from engine.training.exams.records import note_if_unlocked  # It would delay the first paint.

    window.solving.compile_search()
    window.workspaces.follow_sitting()
    if not window.workspaces.is_locked:  # No question may stand before a clock that is running.
        note_if_unlocked()
        window.recovery.offer()
    if path is not None:
        window.files.open(Path(path))
