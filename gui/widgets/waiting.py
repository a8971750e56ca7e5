"""Long work that the user must wait for, while the window goes on painting."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

POLL_MS = 50


def wait_for(parent: QWidget, text: str, work: Callable[[], object]) -> None:
    """The window takes no input meanwhile. Whatever the work raises is raised here."""
    dialog = QProgressDialog(text, "", 0, 0, parent)
    dialog.setCancelButton(None)
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.show()
    loop = QEventLoop(dialog)
    timer = QTimer(dialog, interval=POLL_MS)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        timer.timeout.connect(lambda: loop.quit() if future.done() else None)
        timer.start()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    timer.stop()
    dialog.close()
    dialog.deleteLater()
    future.result()
