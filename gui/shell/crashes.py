"""An unexpected error gets a plain dialog and a log entry. The document stays open."""

from __future__ import annotations

import sys
import traceback
from datetime import datetime
from types import TracebackType

from PySide6.QtCore import QTimer

from engine import __version__
from engine.locations import user_data
from gui.shell.window import MainWindow
from gui.widgets import dialogs


def report_errors_in(window: MainWindow) -> None:
    seen: set[str] = set()

    def report(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(error))
        if details in seen:  # A fault in painting would come back with every repaint.
            window.say("Something went wrong again. See the log.")
            return
        seen.add(details)
        log = user_data() / "errors.log"
        try:
            log.parent.mkdir(parents=True, exist_ok=True)
            with log.open("a", encoding="utf-8", errors="replace") as file:
                file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} version {__version__}\n{details}\n")
            where = f"The details are in {log}."
        except OSError:
            where = "The details could not be written to the log."
        window.recovery.write()
        text = f"Something went wrong inside Dispatch Desk. Your case is still open.\n\n{where}"
        QTimer.singleShot(0, window, lambda: dialogs.ask(window, text, details=details))

    sys.excepthook = report
