import gc
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QProgressDialog

from gui.shell.application import dress
from gui.shell.window import MainWindow


class User:
    """Answers the real modal dialogs as they come up, from a list that the test fills."""

    def __init__(self):
        self.answers, self.seen, self.errors = [], [], []
        self._in_hand = []
        self.timer = QTimer(interval=5)
        self.timer.timeout.connect(self._look)
        self.timer.start()

    def will(self, *answers):
        """A button's text, a path for a file dialog, or a function of the dialog."""
        self.answers += answers

    def _look(self):
        dialog = QApplication.activeModalWidget()
        if dialog not in (None, *self._in_hand) and not isinstance(dialog, QProgressDialog):
            self._in_hand.append(dialog)
            QTimer.singleShot(0, lambda: self._answer(dialog))

    def _answer(self, dialog):
        QApplication.processEvents()  # On Windows, the dialog has yet to be given the keyboard.
        self.seen.append(dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle())
        try:
            answer = self.answers.pop(0)
            if isinstance(answer, Path):
                assert isinstance(dialog, QFileDialog)
                dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
                dialog.focusWidget().setText(str(answer))
                dialog.accept()
            elif callable(answer):
                answer(dialog)
            else:
                next(button for button in dialog.buttons() if button.text() == answer).click()
        except Exception as error:
            self.errors.append((self.seen[-1], repr(error)))
            dialog.hide()
        self._in_hand.remove(dialog)


@pytest.fixture(scope="session")
def application(qapp):
    dress(qapp)
    return qapp


@pytest.fixture
def user(application):
    made = User()
    yield made
    made.timer.stop()
    assert (made.errors, made.answers) == ([], [])


@pytest.fixture
def open_window(qtbot, user):
    opened = []

    def open_one():
        opened.append(window := MainWindow())
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 730)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    # What outlives a test is set aside, or each collection would take longer than most tests do.
    gc.collect()
    gc.freeze()
    gc.disable()  # As in the application: a worker's thread must not collect Qt's objects.
    yield open_one
    for window in opened:
        window.document.mark_saved()
        window.close()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()


@pytest.fixture
def window(open_window):
    return open_window()
